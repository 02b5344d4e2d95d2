//! Text as a part of a URL.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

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

/// The id that GitHub gives a heading: each space becomes a `-`, and other punctuation is dropped.
pub(super) fn heading_id(text: &str) -> String {
    let mut id = String::with_capacity(text.len());
    for c in composed(text).to_lowercase().chars() {
        if c == ' ' || c == '-' {
            id.push('-');
        } else if is_word_character(c) {
            id.push(c);
        }
    }
    if id.is_empty() { "section".to_owned() } else { into_composed(id) }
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
