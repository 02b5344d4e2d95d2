// The search dialog. The engine and the index are fetched when it first opens.

/** @typedef {import("./search-index.js").Piece} Piece */
/** @typedef {import("./search-index.js").Result} Result */
/** @typedef {import("./search-index.js").Answer} Answer */
/** @typedef {(query: string) => Promise<Answer>} Finder */

/** The most results of an index in one file. */
const MOST_SHOWN = 30;
/** The milliseconds to wait for another key before a query fetches anything. */
const PAUSE = 120;

const dialog = /** @type {HTMLDialogElement} */ (document.querySelector("dialog.search"));
const input = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
const list = /** @type {HTMLElement} */ (dialog.querySelector("[role=listbox]"));
const status = /** @type {HTMLElement} */ (dialog.querySelector("[role=status]"));
const settings = /** @type {Record<string, string>} */ (dialog.dataset);

/** @type {Promise<Finder> | undefined} */
let finder;
/** @type {Answer | undefined} The answer that is shown. */
let answer;
/** The update under way. Each waits for the one before. */
let updating = Promise.resolve();
let queries = 0;
let failures = 0;
let selected = 0;

/** @returns {Promise<Finder>} */
async function load() {
  // Some browsers remember that a module failed to load, so each new try names it differently.
  const engineUrl = failures > 0 ? `${settings.engine}#${failures}` : settings.engine;
  if (settings.pieces) return /** @type {typeof import("./search-index.js")} */ (await import(engineUrl)).open(settings.pieces);
  /** @type {[typeof import("./search-engine.js"), Response]} */
  const [engine, response] = await Promise.all([import(engineUrl), fetch(settings.index, { cache: "no-cache" })]);
  const entries = engine.prepare(await response.json());
  return async (query) => {
    const { count, results } = engine.search(entries, query, MOST_SHOWN);
    return { count, next: async () => results.splice(0) };
  };
}

function fail() {
  failures += 1;
  finder = undefined;
  status.textContent = settings.failed;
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
  if (selected === options.length - 1) showMore();
}

/** @param {Result[]} results */
function append(results) {
  const [count, before] = [answer?.count ?? 0, list.children.length];
  list.append(...results.map((result, at) => option(result, before + at)));
  input.setAttribute("aria-expanded", String(count > 0));
  const shown = count > list.children.length ? `${list.children.length} / ${count}` : count;
  status.textContent = count > 0 ? `${settings.results}: ${shown}` : input.value.trim() && settings.none;
}

/** @param {number} number Which query this is. A later one makes it give up. */
async function search(number) {
  const find = await (finder ??= load());
  if (settings.pieces && input.value.trim()) await new Promise((resolve) => setTimeout(resolve, PAUSE));
  const found = number === queries ? await find(input.value) : undefined;
  const results = number === queries ? await found?.next() : undefined;
  if (number !== queries || !results) return;
  answer = found;
  list.replaceChildren();
  append(results);
  select(0);
}

function update() {
  status.textContent = settings.loading;
  updating = search((queries += 1)).catch(fail);
}

/** Adds the next few results once the end of the list is near. */
function showMore() {
  const extend = async () => {
    const [shown, rest] = [answer, list.scrollHeight - list.scrollTop - list.clientHeight];
    if (!shown || list.children.length >= shown.count || rest > list.clientHeight / 4) return;
    const results = await shown.next();
    if (shown === answer) append(results);
  };
  updating = updating.then(extend).catch(fail);
}

function open() {
  if (!dialog.open) dialog.showModal();
  input.focus();
  input.select();
  if (!finder) update();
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
list.addEventListener("scroll", showMore);

input.addEventListener("keydown", (event) => {
  // An input method uses these keys to choose its characters. Safari shows that only by the code.
  if (event.isComposing || event.keyCode === 229) return;
  if (event.key === "ArrowDown") select(selected + 1);
  else if (event.key === "ArrowUp") select(selected - 1);
  else if (event.key === "Enter") updating.then(() => list.querySelectorAll("a")[selected]?.click());
  else if (event.key === "Escape") dialog.close();
  else return;
  event.preventDefault();
});

// Only a click on the backdrop has the dialog itself as its target.
dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close());
list.addEventListener("click", (event) => event.ctrlKey || event.metaKey || dialog.close());
