//! Code as HTML with CSS classes.

mod cache;
mod classes;
mod grammars;
mod languages;
mod matcher;
mod prefilter;
mod session;
mod styles;
#[cfg(test)]
mod tests;
mod textmate;
mod tokenizer;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::value::Digest;
use cache::Cache;
use classes::Spans;
use languages::Language;

pub(crate) use classes::highlight_stylesheet;
pub(super) use languages::language_of_fence;

// A pattern's cost can grow with the square of a line's length, and the cube of a run of blanks.
const LONGEST_LINE: usize = 2000;
const LONGEST_GAP: usize = 160;
const LARGEST_BLOCK: usize = 256 << 10;

type Stored = Box<dyn Fn() -> Option<Vec<u8>> + Send + Sync>;

/// Highlights blocks and remembers them by hash. Nothing is loaded until a block needs it.
pub(crate) struct Highlighter {
    stored: Stored,
    cache: OnceLock<Mutex<Cache>>,
}

impl Highlighter {
    /// `stored` gives the bytes of an earlier [`export`](Self::export). It is called at most once.
    pub fn new(stored: Stored) -> Self {
        Self { stored, cache: OnceLock::new() }
    }

    /// The most recently used blocks, or `None` if none is new since the last export.
    pub fn export(&self) -> Option<Vec<u8>> {
        self.cache.get()?;
        self.cache().export()
    }

    /// The HTML of `code`, or `None` if it is to stay plain.
    pub(super) fn highlight(&self, language: &str, code: &str) -> Option<Arc<str>> {
        let language = Language::named(language)?;
        if code.is_empty() || is_too_large(code) {
            return None;
        }
        let key = Digest::of([language.name(), "\0", code].concat().as_bytes());
        if let Some(html) = self.cache().get(key) {
            return Some(html);
        }
        let mut spans = Spans::for_code(code);
        match language {
            Language::Grammar(name) => {
                tokenizer::paint(languages::grammar_for(name, code), code, &mut spans)?
            }
            Language::ShellSession => session::paint(code, &mut spans)?,
        }
        let html: Arc<str> = spans.finish().into();
        self.cache().insert(key, html.clone());
        Some(html)
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        let load = || Mutex::new(Cache::new(cache::CAPACITY, (self.stored)().as_deref()));
        self.cache.get_or_init(load).lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn is_language(name: &str) -> bool {
    Language::named(name).is_some()
}

fn is_too_large(code: &str) -> bool {
    let has_long_gap =
        |line: &str| line.split(|c: char| !c.is_whitespace()).any(|gap| gap.len() > LONGEST_GAP);
    code.len() > LARGEST_BLOCK
        || code
            .split('\n')
            .any(|line| line.len() > LONGEST_LINE || line.len() > LONGEST_GAP && has_long_gap(line))
}
