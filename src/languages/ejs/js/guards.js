// Holds the built-in functions that QuickJS cannot interrupt to gen's limits.

/* global reflect */
/* exported installGuards */

/** Walking an array of fewer items takes too little time to check. */
const LONG_ARRAY = 1 << 16;

/** Each visits every index below `length`, also of an array that holds nothing. */
const ARRAY_WALKS = `concat copyWithin every fill filter flat flatMap forEach includes indexOf join lastIndexOf map
  reduce reduceRight reverse shift slice some sort splice toLocaleString unshift`.split(/\s+/);

/** Each turns the exception that stops a late script into a rejection, and lets the script go on. */
const PROMISE_MAKERS = ["all", "allSettled", "any", "race", "resolve", "try"];

/** @param {(owner: object, methods: object) => void} install */
function installGuards(install) {
  const { apply } = reflect;
  /** @param {ArrayLike<unknown> | undefined} array */
  const checkLength = (array) => {
    if (!array || !(array.length > LONG_ARRAY)) return;
    host.checkSize(Math.min(array.length, Number.MAX_SAFE_INTEGER));
    host.checkTime();
  };
  for (const name of ARRAY_WALKS) {
    const walk = reflect.get(Array.prototype, name);
    const walksArguments = name === "concat";
    const guarded = {
      /** @this {unknown[]} @param {unknown[]} values */
      [name](...values) {
        if (this?.length > LONG_ARRAY) checkLength(this);
        if (walksArguments) for (const value of values) if (Array.isArray(value)) checkLength(value);
        return apply(walk, this, values);
      },
    };
    install(Array.prototype, guarded);
  }
  for (const name of PROMISE_MAKERS) {
    const make = reflect.get(Promise, name);
    const guarded = {
      /** @param {unknown[]} values */
      [name](...values) {
        host.checkTime();
        return apply(make, this, values);
      },
    };
    install(Promise, guarded);
  }
  const guardedPromise = new Proxy(Promise, {
    construct: (target, values, made) => (host.checkTime(), reflect.construct(target, values, made)),
  });
  install(Promise.prototype, { constructor: guardedPromise });
  install(globalThis, { Promise: guardedPromise });
}
