// The locale methods and the core of `Intl`, which QuickJS lacks, for American and British English.
// Another locale or an unknown option is an error, so that no text comes out wrong.

/* global wallClock, padded */
/* exported installLocales */

/** @typedef {string | string[] | undefined} Locales */

const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** @type {(locales: Locales) => string} */
const firstLocale = (locales) => `${[locales].flat()[0] ?? "en"}`.toLowerCase();

/** @param {string} what */
function unsupported(what) {
  return new RangeError(
    `gen does not support ${what}; it formats for en-US and en-GB, and has date(value, format)`,
  );
}

/** @param {Locales} locales */
function isBritish(locales) {
  const locale = firstLocale(locales);
  if (!["en", "en-us", "en-gb", "default"].includes(locale)) throw unsupported(`the locale ${locale}`);
  return locale === "en-gb";
}

/** @param {object} options */
function refuse(options) {
  const given = Object.entries(options).find(([, value]) => value !== undefined);
  if (given) throw unsupported(`the option ${given[0]}: ${given[1]}`);
}

/** @type {Record<string, Intl.DateTimeFormatOptions>} */
const DATE_STYLES = {
  full: { weekday: "long", year: "numeric", month: "long", day: "numeric" },
  long: { year: "numeric", month: "long", day: "numeric" },
  medium: { year: "numeric", month: "short", day: "numeric" },
  short: { year: "2-digit", month: "numeric", day: "numeric" },
};
/** @type {Record<string, Intl.DateTimeFormatOptions>} */
const TIME_STYLES = {
  medium: { minute: "2-digit", second: "2-digit" },
  short: { minute: "2-digit" },
};
/** @type {Intl.DateTimeFormatOptions} */
const PLAIN_DATE = { year: "numeric", month: "numeric", day: "numeric" };

/** @type {(name: string, width: string | undefined) => string | undefined} */
const shortened = (name, width) => width && name.slice(0, { narrow: 1, short: 3 }[width]);

/** @type {(parts: unknown[], separator: string) => string} */
const joined = (parts, separator) => parts.filter(Boolean).join(separator);

/** @type {(wall: Date, british: boolean, options: Intl.DateTimeFormatOptions) => string} */
function datePart(wall, british, { weekday, year, month, day }) {
  const isNamed = Boolean(month) && month !== "numeric" && month !== "2-digit";
  const isPadded = british && !isNamed && (day ? day === month : Boolean(year));
  /** @type {(number: number, width: string | undefined) => string | undefined} */
  const digits = (number, width) =>
    width && (width === "2-digit" || isPadded ? padded(number % 100) : `${number}`);
  const dayName = shortened(WEEKDAYS[wall.getUTCDay()], weekday);
  const y = year === "numeric" ? `${wall.getUTCFullYear()}` : digits(wall.getUTCFullYear(), year);
  const d = digits(wall.getUTCDate(), day);
  if (!isNamed) {
    const m = digits(wall.getUTCMonth() + 1, month);
    if (!m && !y) return joined(british ? [dayName, d] : [d, dayName], " ");
    return joined([dayName, joined(british ? [d, m, y] : [m, d, y], "/")], british && !y ? " " : ", ");
  }
  const m = shortened(MONTHS[wall.getUTCMonth()], month);
  if (british) return joined([dayName, joined([d, m === "Sep" ? "Sept" : m, y], " ")], y ? ", " : " ");
  return joined([dayName, d ? joined([`${m} ${d}`, y], ", ") : joined([m, y], " ")], ", ");
}

/** @type {(wall: Date, british: boolean, options: Intl.DateTimeFormatOptions) => string} */
function timePart(wall, british, { hour, minute, second, hour12 = !british }) {
  const hours = wall.getUTCHours();
  const shown = hour12 ? hours % 12 || 12 : hours || (british ? 0 : 24);
  const h = hour && (hour === "2-digit" || (!hour12 && !(british && minute)) ? padded(shown) : `${shown}`);
  const clock = joined(
    [h, minute && padded(wall.getUTCMinutes()), second && padded(wall.getUTCSeconds())],
    ":",
  );
  const half = hours < 12 ? "AM" : "PM";
  return joined([clock, hour && hour12 && (british ? half.toLowerCase() : half)], " ");
}

/**
 * @param {Date} date
 * @param {Locales} locales
 * @param {Intl.DateTimeFormatOptions | undefined} options
 * @param {"date" | "time" | "both" | "either"} needs The parts to show if the options name none.
 */
function formatDate(date, locales, options, needs) {
  const british = isBritish(locales);
  const { dateStyle, timeStyle, timeZone, ...given } = options ?? {};
  if (timeStyle && !TIME_STYLES[timeStyle]) refuse({ timeStyle });
  /** @type {(style: string) => Intl.DateTimeFormatOptions} */
  const styledTime = (style) => ({
    hour: british && !given.hour12 ? "2-digit" : "numeric",
    ...TIME_STYLES[style],
  });
  const styled = dateStyle === "short" && british ? PLAIN_DATE : DATE_STYLES[dateStyle ?? ""];
  const { weekday, year, month, day, hour, minute, second, hour12, ...rest } = {
    ...styled,
    ...(timeStyle && styledTime(timeStyle)),
    ...given,
  };
  refuse(rest);
  const hasGap =
    (weekday && !day && (month || year)) ||
    (day && year && !month) ||
    (second && !minute) ||
    (minute && !hour && !second);
  if (hasGap) throw unsupported(`the combination ${Object.keys(given).join(", ")}`);
  const wall = wallClock(date, timeZone);
  if (Number.isNaN(wall.getTime())) return "Invalid Date";
  const [hasDate, hasTime] = [weekday || year || month || day, hour || minute || second];
  const isBare = !hasDate && !hasTime;
  const addsDate = needs === "date" ? !hasDate : needs !== "time" && isBare;
  const addsTime = needs === "time" ? !hasTime : needs === "both" && isBare;
  const parts = [
    datePart(wall, british, addsDate ? PLAIN_DATE : { weekday, year, month, day }),
    timePart(wall, british, { hour12, ...(addsTime ? styledTime("medium") : { hour, minute, second }) }),
  ];
  return joined(parts, month === "long" ? " at " : year || month || day || addsDate ? ", " : " ");
}

/** @type {Record<string, [american: string, british: string, decimals: number]>} */
const CURRENCIES = {
  USD: ["$", "US$", 2],
  EUR: ["€", "€", 2],
  GBP: ["£", "£", 2],
  JPY: ["¥", "JP¥", 0],
  INR: ["₹", "₹", 2],
};

/**
 * The digits of `magnitude` times ten to the `power`. Its shortest decimal form is rounded, halves up.
 * @type {(magnitude: number | bigint, power: number) => string}
 */
function scaledDigits(magnitude, power) {
  const [mantissa, exponent = "0"] = `${magnitude}`.split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const [digits, shift] = [BigInt(whole + fraction), Number(exponent) + power - fraction.length];
  const scale = 10n ** BigInt(Math.abs(shift));
  return `${shift >= 0 ? digits * scale : (digits + scale / 2n) / scale}`;
}

/** @type {(number: number | bigint, locales: Locales, options?: Intl.NumberFormatOptions) => string} */
function formatNumber(number, locales, options) {
  const british = isBritish(locales);
  const {
    style = "decimal",
    currency,
    useGrouping = true,
    minimumIntegerDigits = 1,
    ...precision
  } = options ?? {};
  const { minimumFractionDigits, maximumFractionDigits, ...rest } = precision;
  const money = style === "currency" ? CURRENCIES[`${currency}`.toUpperCase()] : undefined;
  if (!money && style !== "decimal" && style !== "percent") refuse({ currency, style });
  refuse(rest);
  const least = minimumFractionDigits ?? Math.min(money?.[2] ?? 0, maximumFractionDigits ?? Infinity);
  const most = maximumFractionDigits ?? Math.max(least, money?.[2] ?? (style === "percent" ? 0 : 3));
  if (!(least >= 0 && least <= most && most <= 100))
    throw new RangeError("the fraction digits are out of range");
  let text = Number.isNaN(number) ? "NaN" : "∞";
  if (typeof number === "bigint" || Number.isFinite(number)) {
    const scaled = scaledDigits(number < 0 ? -number : number, most + (style === "percent" ? 2 : 0));
    const digits = scaled.padStart(most + minimumIntegerDigits, "0");
    const [whole, fraction] = [digits.slice(0, digits.length - most), digits.slice(digits.length - most)];
    const grouped = useGrouping ? whole.replace(/\B(?=(\d{3})+$)/g, ",") : whole;
    text = joined([grouped, fraction.replace(/0+$/, "").padEnd(least, "0")], ".");
  }
  const sign = number < 0 || Object.is(number, -0) ? "-" : "";
  return `${sign}${money?.[british ? 1 : 0] ?? ""}${text}${style === "percent" ? "%" : ""}`;
}

/** The ASCII characters that are no letters or digits, in the order of Unicode's default collation. */
const PUNCTUATION = "\t\n\v\f\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$";
const ACCENTS = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304";
/** @type {Record<string, string>} */
const EXPANSIONS = { ß: "ss\u036f", æ: "ae\u036f", œ: "oe\u036f", ø: "o\u0338", ł: "l\u0338", đ: "d\u0338" };

/**
 * Three texts that sort as `text` does: by its letters, then its accents, then its case.
 * @type {(text: string, numeric: boolean | undefined) => string[]}
 */
function collationKeys(text, numeric) {
  const decomposed = text.normalize("NFD");
  const lower = decomposed.toLowerCase().replace(/[ßæœøłđ]/g, (letter) => EXPANSIONS[letter]);
  const letters = lower
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[^\da-z\x80-\uffff]/g, (sign) => String.fromCharCode(PUNCTUATION.indexOf(sign) + 1));
  /** @type {(all: string, digits: string) => string} */
  const byLength = (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`;
  return [
    numeric ? letters.replace(/0*(\d+)/g, byLength) : letters,
    lower
      .replace(/[^\u0300-\u036f]/g, "\0")
      .replace(/[^\0]/g, (mark) => String.fromCharCode(ACCENTS.indexOf(mark) + 1 || 99))
      .replace(/\0+$/, ""),
    decomposed
      .replace(/[\u0300-\u036f]/g, "")
      .replace(/\P{Lu}/gu, "0")
      .replace(/[^0]/gu, "1")
      .replace(/0+$/, ""),
  ];
}

/** @type {(a: string, b: string, locales: Locales, options?: Intl.CollatorOptions) => number} */
function collate(a, b, locales, options) {
  // These languages sort by the default rules.
  if (!/^(default|en|de|fr|it|nl|pt)\b/.test(firstLocale(locales)))
    throw unsupported(`the locale ${locales}`);
  const { numeric, sensitivity = "variant", ...rest } = options ?? {};
  refuse(rest);
  const isPlain = !numeric && /^[\d a-z]*$/i.test(a + b);
  const [lowerA, lowerB] = [a.toLowerCase(), b.toLowerCase()];
  if (isPlain && lowerA !== lowerB) return lowerA < lowerB ? -1 : 1;
  const [left, right] = [collationKeys(a, numeric), collationKeys(b, numeric)];
  const levels = { base: [0], accent: [0, 1], case: [0, 2], variant: [0, 1, 2] }[sensitivity];
  const level = levels.find((level) => left[level] !== right[level]);
  return level === undefined ? 0 : left[level] < right[level] ? -1 : 1;
}

/** @param {(owner: object, methods: object) => void} install */
function installLocales(install) {
  for (const [name, needs] of /** @type {const} */ ([
    ["", "both"],
    ["Date", "date"],
    ["Time", "time"],
  ])) {
    install(Date.prototype, {
      /** @type {(this: Date, locales: Locales, options?: Intl.DateTimeFormatOptions) => string} */
      [`toLocale${name}String`](locales, options) {
        return formatDate(this, locales, options, needs);
      },
    });
  }
  for (const { prototype } of [Number, BigInt]) {
    install(prototype, {
      /** @type {(this: number, locales: Locales, options?: Intl.NumberFormatOptions) => string} */
      toLocaleString(locales, options) {
        return formatNumber(this.valueOf(), locales, options);
      },
    });
  }
  install(String.prototype, {
    /** @type {(other: unknown, locales: Locales, options?: Intl.CollatorOptions) => number} */
    localeCompare(other, locales, options) {
      return collate(`${this}`, `${other}`, locales, options);
    },
  });
  const intl = {};
  install(intl, {
    /** @type {(locales: Locales, options?: Intl.DateTimeFormatOptions) => object} */
    DateTimeFormat: function (locales, options) {
      return {
        format: (/** @type {Date} */ date) =>
          formatDate(new Date(date ?? Date.now()), locales, options, "either"),
      };
    },
    /** @type {(locales: Locales, options?: Intl.NumberFormatOptions) => object} */
    NumberFormat: function (locales, options) {
      return {
        format: (/** @type {unknown} */ value) =>
          formatNumber(typeof value === "bigint" ? value : Number(value), locales, options),
      };
    },
    /** @type {(locales: Locales, options?: Intl.CollatorOptions) => object} */
    Collator: function (locales, options) {
      return {
        compare: (/** @type {unknown} */ a, /** @type {unknown} */ b) =>
          collate(`${a}`, `${b}`, locales, options),
      };
    },
  });
  install(globalThis, { Intl: intl });
}
