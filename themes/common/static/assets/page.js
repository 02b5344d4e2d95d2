// Comforts for reading. A page is complete without them.

const labels = document.body.dataset;

/** @param {HTMLPreElement} block */
function addCopyButton(block) {
  const frame = Object.assign(document.createElement("div"), { className: "code" });
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: labels.copy });
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    const code = /** @type {HTMLElement} */ (block.cloneNode(true));
    // Of a shell session, the prompts are no part of the commands.
    code.querySelectorAll(".gp").forEach((prompt) => prompt.remove());
    await navigator.clipboard.writeText(code.textContent ?? "");
    button.textContent = labels.copied ?? "";
    setTimeout(() => (button.textContent = labels.copy ?? ""), 1500);
  });
  block.replaceWith(frame);
  frame.append(block, button);
}

/** @param {Element} heading */
function addAnchor(heading) {
  const link = Object.assign(document.createElement("a"), { className: "anchor", tabIndex: -1 });
  link.href = `#${encodeURIComponent(heading.id)}`;
  // It is for the mouse: the table of contents has the same links, and the heading keeps its name.
  link.setAttribute("aria-hidden", "true");
  heading.append(link);
}

/**
 * Marks the entry of the heading that was last scrolled past.
 * @param {HTMLAnchorElement[]} links
 */
function followReading(links) {
  const headings = links.map((link) => document.getElementById(decodeURIComponent(link.hash.slice(1))));
  const mark = () => {
    const passed = headings.map((heading) => heading !== null && heading.getBoundingClientRect().top < 120);
    const current = passed.lastIndexOf(true);
    links.forEach((link, at) => (link.ariaCurrent = at === current ? "location" : null));
  };
  addEventListener("scroll", mark, { passive: true });
  mark();
}

/** @param {HTMLElement} sidebar */
function revealCurrentPage(sidebar) {
  const top = sidebar.querySelector("[aria-current]")?.getBoundingClientRect().top ?? 0;
  // Not scrollIntoView, which would also move the place where Tab starts.
  if (top > innerHeight * 0.8) sidebar.scrollTop += top - innerHeight / 2;
}

// The clipboard is there only on secure origins.
if (navigator.clipboard) {
  for (const block of document.querySelectorAll("pre")) if (block.closest(".prose")) addCopyButton(block);
}
document.querySelectorAll(".prose :is(h2, h3, h4)[id]").forEach(addAnchor);

// Not every browser lets the keyboard reach what scrolls sideways.
const wide = [...document.querySelectorAll(".prose :is(pre, table)")].filter((box) => box.scrollWidth > box.clientWidth);
wide.forEach((box) => box.setAttribute("tabindex", "0"));

followReading([...(document.querySelector(".toc")?.querySelectorAll("a") ?? [])]);

const sidebar = document.getElementById("gen:sidebar");
if (sidebar) {
  revealCurrentPage(sidebar);
  sidebar.addEventListener("toggle", () => revealCurrentPage(sidebar));
}
