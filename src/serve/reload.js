// `gen serve` adds this to each page. It reloads the page after a build, and shows the errors of one.

/**
 * The server's state: the version of its files, and the errors of its last build, if any.
 * @typedef {{ version: string, errors: string }} Edition
 */

const RETRY_MILLISECONDS = 500;

const tag = document.querySelector("script[data-gen-version]");
const ownVersion = tag?.getAttribute("data-gen-version");

/** @type {HTMLDialogElement | undefined} */
let dialog;
let shownErrors = "";

/**
 * Styles are set through the DOM, which a page's content security policy allows.
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {string} style
 * @param {string} [text]
 * @returns {HTMLElementTagNameMap[Name]}
 */
function element(name, style, text = "") {
  const made = document.createElement(name);
  made.style.cssText = `all: revert; ${style}`;
  made.textContent = text;
  return made;
}

/**
 * @param {string} errors
 * @returns {void}
 */
function show(errors) {
  if (errors === shownErrors) return;
  shownErrors = errors;
  dialog?.remove();
  if (!errors) return;

  const box = element(
    "dialog",
    `box-sizing: border-box; width: min(64rem, 94vw); padding: 20px 24px; border: 0;
     border-top: 6px solid #ff6b6b; border-radius: 8px; background: #1c1c22; color: #f2f2f5;
     color-scheme: dark; font: 16px/1.5 system-ui, sans-serif; text-align: left;
     box-shadow: 0 0 0 100vmax #0009`,
  );
  const close = element("button", "float: right; font: inherit; padding: 2px 12px", "Close");
  close.addEventListener("click", () => box.close());
  box.id = "gen-errors";
  box.lang = "en";
  box.dir = "ltr";
  box.setAttribute("role", "alertdialog");
  box.setAttribute("aria-label", "The build failed");
  box.append(
    close,
    element("h2", "margin: 0 0 16px; font-size: 20px", "The build failed"),
    element("pre", "margin: 0; overflow-x: auto; font: 14px/1.4 ui-monospace, monospace", errors),
  );
  document.documentElement.append(box);
  box.showModal();
  dialog = box;
}

/**
 * A service worker may answer every reload with the same old page, which must not reload without end.
 * @param {string} version
 * @returns {boolean}
 */
function isFirstReloadFor(version) {
  const key = `gen-reload ${location.pathname}`;
  const attempt = `${ownVersion} ${version}`;
  try {
    if (sessionStorage.getItem(key) === attempt) return false;
    sessionStorage.setItem(key, attempt);
  } catch {
    // Where storage is forbidden, so are service workers.
  }
  return true;
}

/** @returns {void} */
function connect() {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/.gen/reload`);
  socket.addEventListener("message", (event) => {
    /** @type {Edition} */
    const edition = JSON.parse(event.data);
    show(edition.errors);
    if (edition.version !== ownVersion && isFirstReloadFor(edition.version)) location.reload();
  });
  socket.addEventListener("close", () => setTimeout(connect, RETRY_MILLISECONDS));
}

show(tag?.getAttribute("data-gen-errors") ?? "");
connect();
