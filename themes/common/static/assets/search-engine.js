// Searches search.json, for projects that keep that file. It finds pages by parts of their text.
// Matching substrings, and not words, serves scripts without spaces too.

/** @typedef {{ url: string, title: string, note: string, keywords: string, text: string }} Page */
/** @typedef {{ page: Page, title: string, keywords: string, text: string }} Entry A page, and its folded fields. */
/** @typedef {{ text: string, isMatch: boolean }} Piece */
/** @typedef {{ url: string, note: string, title: Piece[], excerpt: Piece[] }} Result */

const UNSPACED = "[\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}]";
const HAS_UNSPACED = new RegExp(UNSPACED, "u");
// A line of the source may end in the middle of a word, and leaves a space there.
const LINE_END_IN_UNSPACED = new RegExp(`(${UNSPACED}) (?=${UNSPACED})`, "gu");
const MOST_COUNTED = 8;

/** @type {Map<string, string>} */
const foldedCharacters = new Map([["’", "'"], ["‘", "'"], ["ς", "σ"], ["ı", "i"], ["ł", "l"], ["Ł", "l"]]);

/** @param {string} character */
function foldCharacter(character) {
  let folded = foldedCharacters.get(character);
  if (folded === undefined) {
    folded = character.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").normalize("NFC").toLowerCase();
    folded = folded.replace(/[ァ-ヶ]/, (katakana) => String.fromCharCode(katakana.charCodeAt(0) - 0x60));
    if (folded.length !== character.length) folded = character;
    foldedCharacters.set(character, folded);
  }
  return folded;
}

/**
 * Drops case, accents, width and the kind of kana. The length stays, so a match's position holds in the original.
 * @param {string} text
 */
const fold = (text) => text.replace(/\P{ASCII}/gu, foldCharacter).toLowerCase();

/** @param {string} text */
function tidy(text) {
  const composed = text.normalize("NFC").replace(/[\uff66-\uff9f]+/g, (kana) => kana.normalize("NFKC"));
  return composed.replace(/\s{2,}|[^\S ]/g, " ").trim();
}

/**
 * @param {Page[]} pages
 * @returns {Entry[]}
 */
export function prepare(pages) {
  return pages.map((written) => {
    const body = written.text.slice(`${written.text}\n`.startsWith(`${written.title}\n`) ? written.title.length : 0);
    const [title, keywords, text] = [written.title, written.keywords, body.replace(LINE_END_IN_UNSPACED, "$1")].map(tidy);
    return { page: { ...written, title, keywords, text }, title: fold(title), keywords: fold(keywords), text: fold(text) };
  });
}

/**
 * The first few places where `term` starts a word. In a script without spaces, any place may.
 * @param {string} text
 * @param {string} term
 */
function wordStarts(text, term) {
  const isWord = /^[a-z0-9]/.test(term);
  const found = [];
  for (let at = text.indexOf(term); at >= 0 && found.length < MOST_COUNTED; at = text.indexOf(term, at + term.length)) {
    if (!isWord || !/[a-z0-9]/.test(text.charAt(at - 1))) found.push(at);
  }
  return found;
}

/**
 * How well an entry matches, as numbers of falling importance; or null if it lacks a term.
 * @param {Entry} entry
 * @param {string[]} terms
 * @param {string} phrase
 */
function rank({ title, keywords, text }, terms, phrase) {
  if (!terms.every((term) => title.includes(term) || keywords.includes(term) || text.includes(term))) return null;
  /** @param {string} field */
  const termsIn = (field) => terms.filter((term) => wordStarts(field, term).length > 0).length;
  const inTitle = termsIn(title);
  return [
    Number(title === phrase),
    inTitle,
    Number(inTitle > 0 && title.includes(phrase)),
    termsIn(keywords),
    Number(terms.length > 1 && text.includes(phrase)),
    terms.reduce((sum, term) => sum + wordStarts(text, term).length, 0),
    Number(title.includes(phrase)),
  ];
}

/**
 * @param {string} text
 * @param {string[]} terms
 * @returns {Piece[]}
 */
function markTerms(text, terms) {
  const longestFirst = [...terms].sort((a, b) => b.length - a.length);
  const pattern = longestFirst.map((term) => term.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
  let end = 0;
  return fold(text).split(new RegExp(`(${pattern})`)).map((part, at) => {
    end += part.length;
    return { text: text.slice(end - part.length, end), isMatch: at % 2 === 1 };
  });
}

/**
 * The text around the best match.
 * @param {Entry} entry
 * @param {string[]} wanted In order of preference.
 */
function excerpt(entry, wanted) {
  const places = wanted.map((term) => wordStarts(entry.text, term)[0] ?? entry.text.indexOf(term));
  const at = places.find((place) => place >= 0);
  const text = at === undefined ? entry.page.keywords || entry.page.text : entry.page.text;
  const match = at ?? 0;
  const reach = HAS_UNSPACED.test(text.slice(match, match + 40)) ? 20 : 45;
  const [start, end] = [Math.max(0, match - reach), match + reach * 2.6];
  // A cut leaves out the part of a word, or of a surrogate pair, that it would split.
  const before = start > 0 ? `…${text.slice(start, match).replace(/^\S{0,15} |^[\udc00-\udfff]/, "")}` : text.slice(0, match);
  const after = end < text.length ? `${text.slice(match, end).replace(/ \S{0,15}$|[\ud800-\udbff]$/, "")}…` : text.slice(match);
  return before + after;
}

/**
 * The words of a query that is written without spaces.
 * @param {string} query
 */
function segment(query) {
  if (!HAS_UNSPACED.test(query) || !Intl.Segmenter) return [];
  const segments = [...new Intl.Segmenter(undefined, { granularity: "word" }).segment(query)];
  return segments.filter((part) => part.isWordLike).map((part) => fold(part.segment));
}

/**
 * The number of pages that hold every term of `query`, and the best `most` of them.
 * @param {Entry[]} entries
 * @param {string} query
 * @param {number} most
 * @returns {{ count: number, results: Result[] }}
 */
export function search(entries, query, most) {
  const phrase = fold(tidy(query));
  for (const terms of [phrase.split(" ").filter(Boolean), segment(tidy(query))]) {
    const found = entries.flatMap((entry) => {
      const score = terms.length > 0 && rank(entry, terms, phrase);
      return score ? [{ entry, score }] : [];
    });
    if (found.length === 0) continue;
    found.sort((a, b) => b.score.map((part, at) => part - a.score[at]).find(Boolean) ?? 0);
    const results = found.slice(0, most).map(({ entry }) => ({
      url: entry.page.url,
      note: entry.page.note,
      title: markTerms(entry.page.title, terms),
      excerpt: markTerms(excerpt(entry, [phrase, ...terms]), terms),
    }));
    return { count: found.length, results };
  }
  return { count: 0, results: [] };
}
