//! The text to parse, with one kind of line end.

use std::borrow::Cow;
use std::ops::Range;

/// The parser keeps a CR in some places, such as titles and inline HTML, so it is never shown one.
pub(super) struct Source<'t> {
    pub text: Cow<'t, str>,
    /// Where `text` has an LF that stood for CRLF.
    shortened: Vec<usize>,
}

impl<'t> Source<'t> {
    pub fn new(original: &'t str) -> Self {
        let mut shortened = Vec::new();
        if memchr::memchr(b'\r', original.as_bytes()).is_none() {
            return Self { text: original.into(), shortened };
        }
        let mut text = String::with_capacity(original.len());
        let mut pieces = original.split('\r');
        text.extend(pieces.next());
        for piece in pieces {
            if piece.starts_with('\n') {
                shortened.push(text.len());
            } else {
                text.push('\n');
            }
            text.push_str(piece);
        }
        Self { text: text.into(), shortened }
    }

    /// Where a range of `text` lies in the text as it was written.
    pub fn original(&self, range: Range<usize>) -> Range<usize> {
        let shift = |offset| offset + self.shortened.partition_point(|&at| at < offset);
        shift(range.start)..shift(range.end)
    }
}
