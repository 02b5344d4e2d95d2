//! Lines, and what they look like.

use std::ops::Range;

use crate::data::input::{is_odd_space, is_space};
use crate::diagnostic::{Diagnostic, Source};

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Without the spaces at its end.
    pub text: &'a str,
    pub start: usize,
    /// Where the next line starts.
    pub next: usize,
}

pub(super) fn lines(text: &str, range: Range<usize>) -> impl Iterator<Item = Line<'_>> {
    let mut next = range.start;
    std::iter::from_fn(move || {
        let (start, rest) = (next, &text[next..range.end]);
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        next += if rest[length..].starts_with("\r\n") { length + 2 } else { rest.len().min(length + 1) };
        let text = rest[..length].trim_end_matches(is_space);
        (!rest.is_empty()).then_some(Line { text, start, next })
    })
}

impl<'a> Line<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn error(&self, message: String, source: &Source) -> Diagnostic {
        Diagnostic::error(message).at(source, self.start..self.end())
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_blank_or_comment(&self) -> bool {
        self.is_blank() || self.text.starts_with('#')
    }

    /// Without its indentation, unless that makes a code block of it.
    pub fn unindented(&self) -> &'a str {
        if self.text.starts_with("    ") {
            return self.text;
        }
        self.text.trim_start_matches(|c| c == ' ' || is_odd_space(c))
    }

    /// The one word, or several in lower case, that this starts with before a `:` or `=`.
    pub fn key(&self) -> Option<&'a str> {
        let (key, rest) = self.text.split_once([':', '='])?;
        let key = key.strip_prefix('{').unwrap_or(key).trim_matches(is_space).trim_matches(['"', '\'']);
        let symbols = if key.starts_with(char::is_lowercase) { "_-. " } else { "_-." };
        let is_key = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || symbols.contains(c));
        (is_key && !rest.starts_with("//")).then_some(key)
    }

    pub fn is_setting(&self) -> bool {
        self.key().is_some()
    }

    /// Whether this could be a mistake for a fence.
    pub fn resembles_fence(&self) -> bool {
        let text = self.text.trim_start();
        ["---", "+++"].iter().any(|fence| text.starts_with(fence))
            || ["--", "++", "..", "...", "....", ";;;", "—", "–", "—-", "–-"].contains(&text)
    }
}
