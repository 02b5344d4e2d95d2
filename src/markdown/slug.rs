//! Text as a part of a URL.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::HeadingIds;

/// Lower-case letters, marks and digits of any script, with one `-` for each run of anything else.
/// It may be empty.
pub(crate) fn slugify(text: &str) -> String {
    let mut slug = String::with_capacity(text.len());
    let mut in_word = false;
    for c in composed(text).to_lowercase().chars() {
        // Variation selectors and the keycap are marks, but only choose how an emoji is drawn.
        if matches!(c, '\'' | '’' | 'ʼ' | '\u{fe00}'..='\u{fe0f}' | '\u{20e3}') {
            continue;
        }
        let is_kept = c.is_alphanumeric() || in_word && is_combining_mark(c);
        if is_kept {
            if !in_word && !slug.is_empty() {
                slug.push('-');
            }
            slug.push(c);
        }
        in_word = is_kept;
    }
    into_composed(slug)
}

/// The id that a generator gives a heading, before it is made unique. It may be empty in MkDocs's styles.
pub(super) fn heading_id(text: &str, style: HeadingIds) -> String {
    let (id, fallback) = match style {
        HeadingIds::GitHub => (dashed(text, is_word_character), "section"),
        HeadingIds::MkDocsUnicode => (dashed(text.trim(), |c| c.is_alphanumeric() || c == '_'), ""),
        HeadingIds::MkDocsCased => {
            let kept =
                composed(text.trim()).replace(|c: char| !c.is_alphanumeric() && !"_- ".contains(c), "");
            (kept.replace(' ', "-"), "")
        }
        HeadingIds::PythonUnicode => {
            let kept =
                text.replace(|c: char| !c.is_alphanumeric() && !c.is_whitespace() && !"_-".contains(c), "");
            (with_single_dashes(&dashed(&spaced(kept.trim()), |_| true)), "")
        }
        HeadingIds::MdBook => (dashed(&spaced(text.trim()), |c| c.is_alphanumeric() || c == '_'), "section"),
        HeadingIds::Hugo => (dashed(text.trim(), |c| is_letter_or_digit(c) || c == '_'), "heading"),
        HeadingIds::ZolaSafe => (text.replace(|c: char| c.is_ascii_whitespace(), "_"), "section"),
        HeadingIds::HugoAscii => {
            let ascii: String = text.trim().nfd().filter(char::is_ascii).collect();
            (dashed(&ascii, is_word_character), "heading")
        }
        HeadingIds::Blackfriday => {
            let lowered: String = text.chars().filter_map(|c| c.to_lowercase().next()).collect();
            let words = lowered
                .split(|c: char| !c.is_alphanumeric() || is_combining_mark(c))
                .filter(|word| !word.is_empty());
            (words.collect::<Vec<_>>().join("-"), "heading")
        }
        HeadingIds::Kramdown => {
            let text = text.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
            (dashed(text, |c| c.is_ascii_alphanumeric()), "section")
        }
        HeadingIds::KramdownGfm => {
            let is_joiner = |c: char| matches!(c, '\u{200c}' | '\u{200d}');
            let kept = text
                .to_lowercase()
                .replace(|c| is_joiner(c) || !is_word_character(c) && !"- \t".contains(c), "");
            (kept.replace([' ', '\t'], "-"), "section")
        }
        HeadingIds::MkDocs => {
            let kept = text
                .nfkd()
                .filter(|&c| c.is_ascii_alphanumeric() || c.is_ascii_whitespace() || "-_".contains(c));
            (with_single_dashes(&dashed(kept.collect::<String>().trim(), |_| true)), "")
        }
        HeadingIds::Zola => {
            let ascii = deunicode::deunicode_with_tofu(text, "-").to_lowercase();
            let words = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            (words.collect::<Vec<_>>().join("-"), "section")
        }
    };
    if id.is_empty() { fallback.to_owned() } else { id }
}

fn spaced(text: &str) -> String {
    text.replace(char::is_whitespace, " ")
}

fn with_single_dashes(id: &str) -> String {
    let mut bytes = id.as_bytes().to_vec();
    bytes.dedup_by(|a, b| (*a, *b) == (b'-', b'-'));
    String::from_utf8(bytes).unwrap_or_default()
}

/// As Go has them: no vowel sign is a letter, and only a decimal digit is a digit.
fn is_letter_or_digit(c: char) -> bool {
    if c.is_numeric() {
        !c.is_alphabetic() && is_word_character(c)
    } else {
        c.is_alphabetic() && !is_combining_mark(c)
    }
}

/// In lower case, with a `-` for each space, and without what is neither that nor kept.
fn dashed(text: &str, is_kept: impl Fn(char) -> bool) -> String {
    let mut id = String::with_capacity(text.len());
    let mut add = |c: char| match c {
        ' ' | '-' => id.push('-'),
        c if is_kept(c) => id.push(c),
        _ => {}
    };
    if text.is_ascii() {
        text.bytes().for_each(|byte| add(char::from(byte.to_ascii_lowercase())));
        return id;
    }
    composed(text).to_lowercase().chars().for_each(add);
    into_composed(id)
}

/// What the ids of one heading have in common. Generators differ over punctuation: `don't` is `don-t`
/// in Zola and `dont` on GitHub.
pub(crate) fn letters(id: &str) -> String {
    id.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

#[inline]
pub(super) fn is_word_character(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { regex_syntax::is_word_character(c) }
}

/// The text in Unicode's normal form C.
pub(super) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

fn into_composed(text: String) -> String {
    match composed(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(changed) => changed,
    }
}
