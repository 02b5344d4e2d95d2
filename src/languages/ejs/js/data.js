// gen's lists and maps as arrays and objects. Each is a proxy that fetches a part when it is first
// used, so that a render depends on that part alone. Changes stay in the proxy's target.

/* global dateFromHost, dateToHost */
/* exported Data, lazyObject, layered, ABSENT, reflect */

// Templates may replace the globals.
const LazyProxy = Proxy;
const reflect = Reflect;
const { create, defineProperty, hasOwn, setPrototypeOf } = Object;
const captureStackTrace = reflect.get(Error, "captureStackTrace");

// The kinds in convert.rs.
const [LIST, MAP, DATE, HANDLE] = [0, 1, 2, 3];

const ABSENT = Symbol();

/**
 * Where the fields of a lazy object come from. `field` gives ABSENT for a key that is not there.
 * @typedef {{ field(key: string): unknown, keys(): string[] }} Fields
 */

/** @param {unknown} value */
const ordinary = (value) => ({ value, writable: true, enumerable: true, configurable: true });

/**
 * Once its keys are needed or it is changed, all of them are laid out on the target, each with a
 * getter until it is read. From then on the engine itself keeps their order.
 * @implements {ProxyHandler<object>}
 */
class ObjectHandler {
  /**
   * @param {Fields} source
   * @param {{ isChanged: boolean }} owner
   */
  constructor(source, owner) {
    this.source = source;
    this.owner = owner;
    /** @type {Record<string, unknown>} */
    this.fetched = create(null);
    /** @type {Set<unknown> | undefined} Once laid out, the keys that still have their getters. */
    this.unread = undefined;
  }

  /** @param {string} key */
  fetch(key) {
    const fetched = this.fetched;
    return key in fetched ? fetched[key] : (fetched[key] = this.source.field(key));
  }

  /**
   * The field, unless the target answers for it. A page has fields that its keys do not list.
   * @param {object} target
   * @param {string | symbol} key
   */
  offTarget(target, key) {
    return typeof key === "symbol" || (this.unread && hasOwn(target, key)) ? ABSENT : this.fetch(key);
  }

  /** @param {object} target */
  layOut(target) {
    if (this.unread) return target;
    this.unread = new Set();
    for (const key of this.source.keys()) {
      /** @type {(this: object, value: unknown) => void} */
      const set = function (value) {
        defineProperty(this, key, ordinary(value));
      };
      this.unread.add(key);
      if (key in this.fetched) this.load(target, key);
      else
        defineProperty(target, key, {
          get: () => this.load(target, key),
          set,
          enumerable: true,
          configurable: true,
        });
    }
    return target;
  }

  /** @type {(target: object, key: string) => unknown} */
  load(target, key) {
    if (this.unread?.delete(key)) defineProperty(target, key, ordinary(this.fetch(key)));
    return this.fetch(key);
  }

  /** @param {object} target */
  change(target) {
    this.owner.isChanged = true;
    return this.layOut(target);
  }

  /** @type {(target: object, key: string | symbol, receiver: unknown) => unknown} */
  get(target, key, receiver) {
    const value = this.offTarget(target, key);
    return value === ABSENT ? reflect.get(target, key, receiver) : value;
  }

  /** @type {(target: object, key: string | symbol) => boolean} */
  has(target, key) {
    return this.offTarget(target, key) !== ABSENT || key in target;
  }

  /** @param {object} target */
  ownKeys(target) {
    return reflect.ownKeys(this.layOut(target));
  }

  /** @type {(target: object, key: string | symbol) => PropertyDescriptor | undefined} */
  getOwnPropertyDescriptor(target, key) {
    const value = this.unread ? ABSENT : this.offTarget(target, key);
    return value === ABSENT ? reflect.getOwnPropertyDescriptor(target, key) : ordinary(value);
  }

  /** @type {(target: object, key: string | symbol, value: unknown, receiver: unknown) => boolean} */
  set(target, key, value, receiver) {
    return reflect.set(this.change(target), key, value, receiver);
  }

  /** @type {(target: object, key: string | symbol, descriptor: PropertyDescriptor) => boolean} */
  defineProperty(target, key, descriptor) {
    // A descriptor may leave the value out, so the getter must first give way to it.
    this.change(target);
    if (descriptor.writable && "value" in descriptor) this.unread?.delete(key);
    else if (this.unread?.has(key)) reflect.get(target, key);
    return reflect.defineProperty(target, key, descriptor);
  }

  /** @type {(target: object, key: string | symbol) => boolean} */
  deleteProperty(target, key) {
    const isGone = reflect.deleteProperty(this.change(target), key);
    if (isGone && typeof key === "string") this.fetched[key] = ABSENT;
    this.unread?.delete(key);
    return isGone;
  }

  /** @param {object} target */
  preventExtensions(target) {
    Object.values(this.change(target));
    return reflect.preventExtensions(target);
  }
}

/**
 * @param {string | symbol} key
 * @returns {key is string}
 */
const isIndex = (key) => typeof key === "string" && key.charCodeAt(0) <= 57 && `${+key >>> 0}` === key;

/**
 * Anything but reading moves all items to the target, and the handler then steps aside.
 * @implements {ProxyHandler<unknown[]>}
 */
class ArrayHandler {
  /**
   * @param {number} handle
   * @param {Data} data
   */
  constructor(handle, data) {
    this.handle = handle;
    this.data = data;
    /** @type {unknown[]} */
    this.items = [];
    /** @type {number | undefined} */
    this.count = undefined;
  }

  /** @param {number} position */
  item(position) {
    return (this.items[position] ??= this.data.adopt(host.item(this.handle, position)));
  }

  /** @param {unknown[]} target */
  fill(target) {
    for (let at = 0, count = host.length(this.handle); at < count; at++) target[at] = this.item(at);
    this.data.isChanged = true;
    setPrototypeOf(this, null);
    return target;
  }

  /** @type {(target: unknown[], key: string | symbol, receiver: unknown) => unknown} */
  get(target, key, receiver) {
    if (key === "length") return (this.count ??= host.length(this.handle));
    return isIndex(key) ? this.item(+key) : reflect.get(target, key, receiver);
  }

  /** @type {(target: unknown[], key: string | symbol) => boolean} */
  has(target, key) {
    return isIndex(key) ? this.item(+key) !== undefined : key in target;
  }
}

for (const trap of [
  "ownKeys",
  "getOwnPropertyDescriptor",
  "set",
  "defineProperty",
  "deleteProperty",
  "preventExtensions",
]) {
  const forward = reflect.get(reflect, trap);
  /** @type {(this: ArrayHandler, target: unknown[], ...rest: unknown[]) => unknown} */
  const value = function (target, ...rest) {
    return forward(this.fill(target), ...rest);
  };
  defineProperty(ArrayHandler.prototype, trap, { value });
}

/**
 * An object without a prototype, whose changes do not reach `fields`.
 * @param {Fields} fields
 */
function lazyObject(fields) {
  return new LazyProxy(create(null), new ObjectHandler(fields, { isChanged: false }));
}

/**
 * The fields of `below`, and those of `above` over them.
 * @param {Fields} below
 * @param {Fields} above
 * @returns {Fields}
 */
function layered(below, above) {
  return {
    field(key) {
      const value = above.field(key);
      return value === ABSENT ? below.field(key) : value;
    },
    keys: () => [...below.keys(), ...above.keys()],
  };
}

/** The data of one render. */
class Data {
  constructor() {
    /** Whether any of it may differ from what gen holds. */
    this.isChanged = false;
    /** @type {object[]} */
    this.byHandle = [];
    /** @type {Map<unknown, number>} */
    this.handles = new Map();
    /** @type {Map<unknown, ObjectHandler>} */
    this.handlers = new Map();
  }

  /**
   * @param {Given} given
   * @returns {unknown}
   */
  adopt(given) {
    if (typeof given !== "object" || given === null) return given;
    const [kind, handle] = given;
    if (kind === DATE) return dateFromHost(handle, given[2], given[3], given[4]);
    if (this.byHandle[handle]) return this.byHandle[handle];
    const handler = kind === MAP ? this.handler(handle) : undefined;
    const proxy = handler ? new LazyProxy({}, handler) : new LazyProxy([], new ArrayHandler(handle, this));
    if (handler) this.handlers.set(proxy, handler);
    this.handles.set(proxy, handle);
    return (this.byHandle[handle] = proxy);
  }

  /** @param {number} handle */
  handler(handle) {
    /** @param {string} key */
    const field = (key) => {
      const given = key.isWellFormed() ? host.field(handle, key) : undefined;
      return given === undefined ? ABSENT : this.adopt(given);
    };
    return new ObjectHandler({ field, keys: () => host.keys(handle) }, this);
  }

  /**
   * The own fields of any value as they are now. Those of gen's data stay unread.
   * @param {unknown} value
   * @returns {Fields}
   */
  fieldsOf(value) {
    const handler = this.handlers.get(value);
    if (handler && !handler.unread) return fetchedBy(handler);
    const [owner, copy] = [Object(value), create(null)];
    const keys = Object.keys(owner);
    for (const key of keys) if (!handler?.unread?.has(key)) copy[key] = owner[key];
    return {
      field: (key) => (key in copy ? copy[key] : handler ? handler.fetch(key) : ABSENT),
      keys: () => keys,
    };
  }

  /** The fields of the model. */
  model() {
    return fetchedBy(this.handler(0));
  }

  /** @param {unknown[]} values */
  allToHost(values) {
    try {
      return values.map((value) => this.toHost(value));
    } catch (error) {
      // A trace from deep in a value is cut off before it reaches the template.
      if (error instanceof Error) captureStackTrace(error);
      throw error;
    }
  }

  /**
   * @param {unknown} value
   * @returns {Taken}
   */
  toHost(value, depth = 0) {
    if (typeof value === "function" || typeof value === "symbol") {
      throw new TypeError(`gen's functions cannot take a ${typeof value}`);
    }
    if (typeof value === "bigint") return Number(value);
    if (typeof value !== "object" || value === null) return /** @type {Taken} */ (value);
    if (value instanceof Date) return dateToHost(value, HANDLE, DATE);
    if (!this.isChanged && this.handles.has(value)) return [HANDLE, this.handles.get(value)];
    host.checkNesting(depth + 1);
    const isList = Array.isArray(value) || value instanceof Set;
    const parts = isList ? [...value] : (value instanceof Map ? [...value] : Object.entries(value)).flat();
    return [isList ? LIST : MAP, ...parts.map((part) => this.toHost(part, depth + 1))];
  }
}

/**
 * @param {ObjectHandler} handler
 * @returns {Fields}
 */
function fetchedBy(handler) {
  return { field: (key) => handler.fetch(key), keys: () => handler.source.keys() };
}
