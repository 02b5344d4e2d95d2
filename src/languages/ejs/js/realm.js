// Tells whether a render has changed the built-in objects, which all renders on a thread share.
//
// A compiled function belongs to its realm, so a new realm per render would mean compiling anew.
// Templates may extend prototypes all the same: the engine is then replaced after their render.

/* global reflect */
/* exported watchRealm */

/** The globals that are checked after every render. Using any other counts as a change. */
const CHECKED_GLOBALS = new Set(
  `globalThis undefined NaN Infinity Object Function Array String Number Boolean Symbol BigInt RegExp Date Math JSON
  Map Set Promise Iterator Intl console Error TypeError RangeError SyntaxError ReferenceError URIError EvalError
  InternalError AggregateError SuppressedError parseInt parseFloat isNaN isFinite eval escape unescape
  encodeURI decodeURI encodeURIComponent decodeURIComponent`.split(/\s+/),
);

/** @param {PropertyKey} key */
const isName = (key) => typeof key === "string" && /^[a-z]\w*$/i.test(key);

/** Objects whose prototypes no global leads to. */
const samples = () => [
  function* () {},
  async function () {},
  async function* () {},
  [].values(),
  ""[Symbol.iterator](),
  "".matchAll(/./g),
  new Map().values(),
  new Set().values(),
  [].values().drop(0),
  Iterator.from({ next: () => ({ done: true, value: undefined }) }),
  ...["concat", "zip", "zipKeyed"].map((name) => reflect.get(Iterator, name)?.([])),
];

/**
 * Returns a function that removes a render's global variables, and says whether all else is as it was.
 * @param {(owner: object, methods: object) => void} install
 */
function watchRealm(install) {
  const { defineProperty, getOwnPropertySymbols, getPrototypeOf, freeze, hasOwn, keys } = Object;
  let isChanged = false;
  /** @type {Set<unknown>} */
  const shared = new Set();

  for (const name of Object.getOwnPropertyNames(globalThis).filter((name) => !CHECKED_GLOBALS.has(name))) {
    let value = reflect.get(globalThis, name);
    const get = () => ((isChanged = true), value);
    defineProperty(globalThis, name, { get, set: (replacement) => (value = replacement), enumerable: false });
  }

  // Assignments and deletions show in the check. Other changes are noted as they are made.
  /** @type {(change: Function, isMethod: boolean) => (this: unknown, ...values: unknown[]) => unknown} */
  const noting = (change, isMethod) =>
    ({
      /** @param {unknown[]} values */
      change(...values) {
        isChanged ||= shared.has(isMethod ? this : values[0]);
        return reflect.apply(change, this, values);
      },
    }).change;
  for (const name of [
    "defineProperty",
    "defineProperties",
    "setPrototypeOf",
    "freeze",
    "seal",
    "preventExtensions",
  ]) {
    install(Object, { [name]: noting(reflect.get(Object, name), false) });
  }
  for (const name of ["__defineGetter__", "__defineSetter__"]) {
    install(Object.prototype, { [name]: noting(reflect.get(Object.prototype, name), true) });
  }
  install(Error, { captureStackTrace: noting(reflect.get(Error, "captureStackTrace"), false) });

  /** @type {(() => boolean)[]} */
  const checks = [];
  [globalThis, ...samples().map((sample) => sample && getPrototypeOf(sample))].forEach((root) =>
    shared.add(root),
  );
  // The loop also visits what it adds.
  for (const owner of /** @type {Set<Record<PropertyKey, unknown>>} */ (shared)) {
    if (Object(owner) !== owner) continue;
    // Methods are most of the objects, and nobody has a use for changing one.
    if (typeof owner === "function" && !hasOwn(owner, "prototype") && owner !== Function.prototype) {
      freeze(owner);
      continue;
    }
    shared.add(getPrototypeOf(owner));
    const [names, values, accessors] = /** @type {[PropertyKey[], unknown[], PropertyKey[]]} */ ([
      [],
      [],
      [],
    ]);
    for (const key of reflect.ownKeys(owner)) {
      const { value, get, set, configurable, writable } = reflect.getOwnPropertyDescriptor(owner, key) ?? {};
      const setter = set && configurable ? noting(set, true) : set;
      if (setter !== set) defineProperty(owner, key, { set: setter });
      [value, get, setter].forEach((part) => shared.add(part));
      if (get) accessors.push(key);
      else if (configurable || writable) values[names.push(key) - 1] = value;
    }
    // Written out as code, the comparisons run faster than in a loop.
    const tests = [
      ...names.map(
        (key, at) => `${isName(key) ? `owner.${String(key)}` : `owner[names[${at}]]`} === values[${at}]`,
      ),
      ...accessors.map((_, at) => `hasOwn(owner, accessors[${at}])`),
      `keys(owner).length === ${keys(owner).length}`,
      `symbols(owner).length === ${getOwnPropertySymbols(owner).length}`,
    ];
    const check = Function(
      "owner, names, values, accessors, hasOwn, keys, symbols",
      `return ${tests.join("&&")}`,
    );
    checks.push(check.bind(undefined, owner, names, values, accessors, hasOwn, keys, getOwnPropertySymbols));
  }
  shared.delete(undefined);

  const global = globalThis;
  return () => {
    if (isChanged) return false;
    const variables = keys(global);
    for (let at = variables.length; at--;) reflect.deleteProperty(global, variables[at]);
    for (let at = checks.length; at--;) if (!checks[at]()) return false;
    return true;
  };
}
