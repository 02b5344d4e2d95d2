// The search dialog. The engine and the index are fetched when it first opens.

/** @typedef {import("./search-engine.js").Piece} Piece */
/** @typedef {import("./search-engine.js").Result} Result */
/** @typedef {(query: string) => { count: number, results: Result[] }} Finder */

const MOST_SHOWN = 30;

const dialog = /** @type {HTMLDialogElement} */ (document.querySelector("dialog.search"));
const input = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
const list = /** @type {HTMLElement} */ (dialog.querySelector("[role=listbox]"));
const status = /** @type {HTMLElement} */ (dialog.querySelector("[role=status]"));
const settings = /** @type {Record<string, string>} */ (dialog.dataset);

/** @type {Finder | undefined} */
let find;
let isLoading = false;
let failures = 0;
let selected = 0;

async function load() {
  isLoading = true;
  status.textContent = settings.loading;
  try {
    // Some browsers remember that a module failed to load, so each new try names it differently.
    const engineUrl = failures > 0 ? `${settings.engine}#${failures}` : settings.engine;
    /** @type {[typeof import("./search-engine.js"), Response]} */
    const [engine, response] = await Promise.all([import(engineUrl), fetch(settings.index, { cache: "no-cache" })]);
    const entries = engine.prepare(await response.json());
    find = (query) => engine.search(entries, query, MOST_SHOWN);
    update();
  } catch {
    failures += 1;
    status.textContent = settings.failed;
  }
  isLoading = false;
}

/**
 * @param {string} tag
 * @param {Piece[]} pieces
 */
function marked(tag, pieces) {
  const element = document.createElement(tag);
  for (const { text, isMatch } of pieces) {
    element.append(isMatch ? Object.assign(document.createElement("mark"), { textContent: text }) : text);
  }
  return element;
}

/**
 * @param {Result} result
 * @param {number} position
 */
function option(result, position) {
  const link = Object.assign(document.createElement("a"), { href: result.url, id: `gen:result-${position}`, tabIndex: -1 });
  link.setAttribute("role", "option");
  link.append(marked("strong", result.title), marked("small", [{ text: result.note, isMatch: false }]), marked("span", result.excerpt));
  return link;
}

/** @param {number} position It wraps around. */
function select(position) {
  const options = [...list.children];
  selected = (position + options.length) % options.length || 0;
  options.forEach((one, at) => one.setAttribute("aria-selected", String(at === selected)));
  input.setAttribute("aria-activedescendant", options[selected]?.id ?? "");
  options[selected]?.scrollIntoView({ block: "nearest" });
}

function update() {
  if (!find) {
    if (!isLoading) load();
    return;
  }
  const { count, results } = find(input.value);
  list.replaceChildren(...results.map(option));
  input.setAttribute("aria-expanded", String(count > 0));
  const shown = count > results.length ? `${results.length} / ${count}` : count;
  status.textContent = count > 0 ? `${settings.results}: ${shown}` : input.value.trim() && settings.none;
  select(0);
}

function open() {
  if (!dialog.open) dialog.showModal();
  input.focus();
  input.select();
  update();
}

document.querySelectorAll(".search-button").forEach((button) => button.addEventListener("click", open));

addEventListener("keydown", (event) => {
  const { target, key } = event;
  const isTyping = target instanceof HTMLElement && (target.isContentEditable || target.matches("input, textarea, select"));
  if (event.ctrlKey || event.metaKey ? key === "k" : key === "/" && !isTyping) {
    event.preventDefault();
    open();
  }
});

input.addEventListener("input", update);

input.addEventListener("keydown", (event) => {
  // An input method uses these keys to choose its characters. Safari shows that only by the code.
  if (event.isComposing || event.keyCode === 229) return;
  if (event.key === "ArrowDown") select(selected + 1);
  else if (event.key === "ArrowUp") select(selected - 1);
  else if (event.key === "Enter") list.querySelectorAll("a")[selected]?.click();
  else if (event.key === "Escape") dialog.close();
  else return;
  event.preventDefault();
});

// Only a click on the backdrop has the dialog itself as its target.
dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close());
list.addEventListener("click", (event) => event.ctrlKey || event.metaKey || dialog.close());
