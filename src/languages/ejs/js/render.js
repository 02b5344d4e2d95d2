// Runs compiled templates: their scope, `include` and escaping.

/* global Data, LazyProxy, lazyObject, layered, reflect, installDates, installGuards, installLocales, watchRealm */
/* exported start */

/** @type {Record<string, string>} */
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&#34;", "'": "&#39;" };
const SPECIAL = /[&<>"']/g;
const globalObject = globalThis;

/** @param {string} character */
const entity = (character) => ENTITIES[character];

const escapeMarkup = Object.freeze((/** @type {unknown} */ value) =>
  value === undefined || value === null ? "" : String(value).replace(SPECIAL, entity),
);

// Adding to a string gets slower with the number of its pieces, so a long output is set aside in whole chunks.
const CHUNK_LENGTH = 1 << 18;
const { slice } = String.prototype;

/** @type {(kept: string, chunk: string) => string} */
const keep = Object.freeze((kept, chunk) => {
  host.checkSize(kept.length + chunk.length);
  return kept + reflect.apply(slice, chunk, []);
});

class Render {
  constructor() {
    this.data = new Data();
    /** @type {Record<string, unknown>} */
    this.globals = Object.create(null);
    /** @type {Compiled[]} */
    this.compiled = [];
  }

  /**
   * gen's globals and functions. They come after the data and after JavaScript's own globals.
   * @param {number} template
   */
  surroundings(template) {
    /** @type {Record<string, unknown>} */
    const found = Object.create(null);
    /** @param {string} name */
    const find = (name) => {
      if (name in found) return found[name];
      const global = (this.globals[name] ??= this.data.adopt(host.global(name)));
      return (found[name] = global === undefined ? this.hostFunction(template, name) : global);
    };
    return new LazyProxy(found, {
      has: (_, name) => typeof name === "string" && !(name in globalObject) && find(name) !== undefined,
      // An assignment without `var` makes a global, as it would if gen had no such name.
      set: (_, name, value) => reflect.set(globalObject, name, value),
    });
  }

  /** @type {(template: number, name: string) => Function | undefined} */
  hostFunction(template, name) {
    if (!host.hasFunction(template, name)) return undefined;
    /** @param {unknown[]} values */
    const call = (...values) => this.data.adopt(host.call(template, name, this.data.allToHost(values)));
    // Whoever prints it meant data of this name.
    call.toString = () => {
      throw new ReferenceError(`${name} is not defined`);
    };
    return call;
  }

  /** @type {(template: number, fields: Fields, depth: number) => unknown} */
  run(template, fields, depth) {
    /** @type {Include} */
    const include = (path, data) => {
      if (typeof path !== "string")
        throw new TypeError(`the path of an include must be a string, not ${typeof path}`);
      const included = host.include(template, path, depth);
      return this.run(included, data ? layered(fields, this.data.fieldsOf(data)) : fields, depth + 1);
    };
    const compiled = (this.compiled[template] ??= host.compile(template).call(this.surroundings(template)));
    return compiled(lazyObject(fields), include, [
      escapeMarkup,
      (/** @type {number} */ at) => host.mark(template, at),
      keep,
      CHUNK_LENGTH,
    ]);
  }
}

/**
 * Adds methods as the built-in ones are: they can be replaced, and no loop lists them.
 * @type {(owner: object, methods: object) => void}
 */
function install(owner, methods) {
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(owner, name, { value, writable: true, enumerable: false, configurable: true });
  }
}

function start() {
  installDates(install);
  installGuards(install);
  installLocales(install);
  const random = Math.random;
  install(Math, { random: () => (host.markVolatile(), random()) });

  /** @param {unknown} value */
  const shown = (value) =>
    typeof value === "object" && !(value instanceof Error) ? JSON.stringify(value) : String(value);
  /** @param {unknown[]} values */
  const log = (...values) => host.warn(values.map(shown).join(" "));
  const console = {};
  install(console, { log, info: log, warn: log, error: log, debug: log, dir: log });
  install(globalThis, { console, performance: { now: () => host.now() } });
  // QuickJS lacks these, and they would print as nothing.
  for (const name of ["lastMatch", ..."123456789&".split("").map((group) => `$${group}`)]) {
    const get = () => {
      throw new TypeError(`gen does not support RegExp.${name}; use what match() returns`);
    };
    Object.defineProperty(RegExp, name, { get });
  }
  // Enough to reach the template from inside the library, and then the includes that led there.
  reflect.set(Error, "stackTraceLimit", 48);

  const wellFormed = String.prototype.toWellFormed;
  /** @type {{ promise: unknown, reason: unknown }[]} The rejections that nothing has handled yet. */
  const rejections = [];
  return {
    /** @type {(promise: unknown, reason: unknown, isHandled: boolean) => void} */
    track(promise, reason, isHandled) {
      if (!isHandled) rejections[rejections.length] = { promise, reason };
      else for (let at = rejections.length; at--;) if (rejections[at]?.promise === promise) return void delete rejections[at];
    },
    settle() {
      for (let at = 0; at < rejections.length; at++) if (rejections[at]) throw rejections[at].reason;
      rejections.length = 0;
    },
    render() {
      const render = new Render();
      return wellFormed.call(`${render.run(0, render.data.model(), 0) ?? ""}`);
    },
    reset: watchRealm(install),
  };
}
