// Dates that never ask the machine for its zone. Local time is that of `site.timezone`, or UTC.
// A date from the data keeps the offset that its author wrote.

/* exported dateFromHost, dateToHost, installDates, wallClock, padded */

const SystemDate = Date;
const { getTime, setTime, toUTCString } = Date.prototype;
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** @type {WeakMap<Date, { handle: number, time: number, offset: number, text: string }>} */
const origins = new WeakMap();

/** @type {(handle: number, time: number, zone: string, text: string) => Date} */
function dateFromHost(handle, time, zone, text) {
  const date = new SystemDate(time);
  const minutes = Number(zone.slice(0, 3)) * 60 + Number(zone[0] + zone.slice(3, 5));
  origins.set(date, { handle, time, offset: minutes * MINUTE, text });
  return date;
}

/**
 * Where a date came from, if it is from the data and has not been set since.
 * @param {Date} date
 */
function unchangedOrigin(date) {
  const origin = origins.get(date);
  return origin?.time === getTime.call(date) ? origin : undefined;
}

/** @type {(date: Date, asHandle: number, asDate: number) => Taken} */
function dateToHost(date, asHandle, asDate) {
  const [origin, time] = [unchangedOrigin(date), getTime.call(date)];
  if (Number.isNaN(time)) throw new RangeError("Invalid time value");
  return origin ? [asHandle, origin.handle] : [asDate, Math.floor(time / 1000), offsetOf(date) / 1000];
}

/** @type {(date: Date, zone?: string) => number} */
function offsetOf(date, zone) {
  return (
    (zone === undefined ? origins.get(date)?.offset : undefined) ?? host.zoneOffset(getTime.call(date), zone)
  );
}

/**
 * A date whose UTC fields are the local ones of `date`.
 * @type {(date: Date, zone?: string) => Date}
 */
function wallClock(date, zone) {
  return new SystemDate(getTime.call(date) + offsetOf(date, zone));
}

/**
 * The moment at which the local clock shows `wall`. If it does twice or never, the earlier offset counts.
 * @param {number} wall
 */
function fromWallClock(wall) {
  const offsets = [wall - DAY, wall + DAY].map((time) => host.zoneOffset(time, undefined));
  return (
    wall - (offsets.find((offset) => host.zoneOffset(wall - offset, undefined) === offset) ?? offsets[0])
  );
}

/** @param {unknown} value */
function parseDate(value) {
  const text = `${value}`.replace(/\(.*\)/, "").trim();
  const isIsoDay = /^([+-]\d\d)?\d{4}(-\d\d){0,2}$/.test(text);
  const hasZone = /(\d|\b)(Z|UTC?|GMT|[ECMP][SD]T)\b|:\d\d(\.\d+)?\s*([AP]M\s*)?[+-]\d/i.test(text);
  if (isIsoDay || hasZone) return SystemDate.parse(text);
  return fromWallClock(SystemDate.parse(/\dT\d/.test(text) ? `${text}Z` : `${text} Z`));
}

/** @param {unknown[]} values */
function timeOf(values) {
  const [first] = values;
  if (values.length === 0) return host.now();
  if (values.length > 1) return fromWallClock(SystemDate.UTC(.../** @type {[number]} */ (values)));
  if (first instanceof SystemDate) return getTime.call(first);
  const primitive = Object(first) === first ? /** @type {string} */ (first) + "" : first;
  if (typeof primitive !== "string") return Number(primitive);
  return typeof first?.valueOf() === "number" ? Number(first) : parseDate(primitive);
}

/** @type {(number: number, width?: number) => string} */
const padded = (number, width = 2) => `${number}`.padStart(width, "0");

/**
 * The two halves of `toString`, or nothing for an invalid date.
 * @param {Date} date
 */
function halves(date) {
  if (Number.isNaN(getTime.call(date))) return undefined;
  const [weekday, day, month, year, time] = toUTCString.call(wallClock(date)).split(/,? /);
  const offset = offsetOf(date) / MINUTE;
  const [hours, minutes] = [Math.abs(offset) / 60, Math.abs(offset) % 60].map((part) =>
    padded(Math.floor(part)),
  );
  const zone = `GMT${offset < 0 ? "-" : "+"}${hours}${minutes}${offset ? "" : " (Coordinated Universal Time)"}`;
  return [`${weekday} ${month} ${day} ${year}`, `${time} ${zone}`];
}

/** @param {(owner: object, methods: object) => void} install */
function installDates(install) {
  const prototype = SystemDate.prototype;
  for (const part of ["FullYear", "Month", "Date", "Day", "Hours", "Minutes", "Seconds", "Milliseconds"]) {
    const [get, set] = ["get", "set"].map((verb) => Reflect.get(prototype, `${verb}UTC${part}`));
    install(prototype, {
      /** @this {Date} */
      [`get${part}`]() {
        return get.call(wallClock(this));
      },
    });
    if (!set) continue;
    install(prototype, {
      /** @type {(this: Date, ...values: number[]) => number} */
      [`set${part}`](...values) {
        const [wall, offset] = [set.apply(wallClock(this), values), origins.get(this)?.offset];
        return setTime.call(this, offset === undefined ? fromWallClock(wall) : wall - offset);
      },
    });
  }
  /** @type {ThisType<Date> & object} */
  const methods = {
    getYear() {
      return this.getFullYear() - 1900;
    },
    /** @param {number} year */
    setYear(year) {
      return this.setFullYear(year >= 0 && year < 100 ? 1900 + Number(year) : year);
    },
    getTimezoneOffset() {
      return (getTime.call(this) - getTime.call(wallClock(this))) / MINUTE;
    },
    toString() {
      return unchangedOrigin(this)?.text ?? halves(this)?.join(" ") ?? "Invalid Date";
    },
    toDateString() {
      return halves(this)?.[0] ?? "Invalid Date";
    },
    toTimeString() {
      return halves(this)?.[1] ?? "Invalid Date";
    },
  };
  install(prototype, methods);

  /** @param {unknown[]} values */
  const constructor = function Date(...values) {
    if (!new.target) return `${new SystemDate(host.now())}`;
    const date = Object.setPrototypeOf(new SystemDate(timeOf(values)), new.target.prototype);
    const origin = values.length === 1 && origins.get(/** @type {globalThis.Date} */ (values[0]));
    if (origin) origins.set(date, origin);
    return date;
  };
  Object.defineProperty(constructor, "prototype", { value: prototype, writable: false });
  install(constructor, {
    now: () => host.now(),
    parse: (/** @type {unknown} */ text) => parseDate(text),
    UTC: SystemDate.UTC,
  });
  install(prototype, { constructor });
  install(globalThis, { Date: constructor });
}
