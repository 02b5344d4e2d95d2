//! A text that is put together from others, and knows where each part of it was written.

use std::borrow::Cow;
use std::ops::{Deref, Range};

use ecow::EcoString;

use super::Place;

#[derive(Clone, Default)]
pub(super) struct Text<'t> {
    text: Cow<'t, str>,
    /// In order. With none, this is the text as it was handed in.
    pieces: Vec<Piece>,
}

#[derive(Clone)]
struct Piece {
    start: usize,
    origin: Place,
    /// Whether it is a copy of the text at `origin.range.start`. If not, it stands for all of `origin`.
    is_copy: bool,
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl<'t> Text<'t> {
    /// The parser keeps a CR in some places, such as titles and inline HTML, so each line ends in LF.
    pub fn new(text: &'t str) -> Self {
        Self { text: text.into(), pieces: Vec::new() }.with_unified_line_ends()
    }

    pub fn of_file(name: EcoString, text: String, start: usize) -> Text<'static> {
        let origin = Place { file: Some(name), range: start..start };
        let text = text.get(start..).unwrap_or_default().to_owned().into();
        Text { text, pieces: vec![Piece { start: 0, origin, is_copy: true }] }.with_unified_line_ends()
    }

    fn with_unified_line_ends(self) -> Self {
        if memchr::memchr(b'\r', self.as_bytes()).is_none() {
            return self;
        }
        let ends = memchr::memchr_iter(b'\r', self.as_bytes());
        self.edited(ends.map(|at| (at..at + 1, if self[at + 1..].starts_with('\n') { "" } else { "\n" })))
    }

    /// A copy in which each range is replaced. The ranges are in order.
    pub fn edited(&self, edits: impl IntoIterator<Item = (Range<usize>, impl AsRef<str>)>) -> Text<'static> {
        let (mut out, mut copied) = (Text::default(), 0);
        for (range, replacement) in edits {
            out.copy(self, copied..range.start);
            copied = range.end;
            out.insert(replacement.as_ref(), &self.place(range));
        }
        out.copy(self, copied..self.len());
        out
    }

    /// Appends a part of `from`.
    pub fn copy(&mut self, from: &Text, range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        let first = from.pieces.partition_point(|piece| piece.start <= range.start);
        let shift = self.len();
        self.add(from.piece_at(range.start).moved(range.start, shift));
        for piece in from.pieces[first..].iter().take_while(|piece| piece.start < range.end) {
            self.add(Piece { start: piece.start - range.start + shift, ..piece.clone() });
        }
        self.text.to_mut().push_str(&from[range]);
    }

    /// Appends text that stands for what was written at `origin`.
    pub fn insert(&mut self, text: &str, origin: &Place) {
        if !text.is_empty() {
            self.add(Piece { start: self.len(), origin: origin.clone(), is_copy: false });
            self.text.to_mut().push_str(text);
        }
    }

    /// Appends all of `from`, with `margin` before each line but the first.
    pub fn copy_indented(&mut self, from: &Text, margin: &str) {
        let mut copied = 0;
        for end in memchr::memchr_iter(b'\n', from.as_bytes()).filter(|_| !margin.is_empty()) {
            self.copy(from, copied..end + 1);
            copied = end + 1;
            self.insert(margin, &from.place(copied..copied));
        }
        self.copy(from, copied..from.len());
    }

    pub fn truncate(&mut self, length: usize) {
        self.text.to_mut().truncate(length);
        self.pieces.truncate(self.pieces.partition_point(|piece| piece.start < length));
    }

    fn add(&mut self, piece: Piece) {
        let continues = self.pieces.last().is_some_and(|last| {
            last.is_copy
                && piece.is_copy
                && last.origin.file == piece.origin.file
                && last.origin.range.start + (piece.start - last.start) == piece.origin.range.start
        });
        if !continues {
            self.pieces.push(piece);
        }
    }

    fn piece_at(&self, offset: usize) -> &Piece {
        static WHOLE: Piece = Piece { start: 0, origin: Place { file: None, range: 0..0 }, is_copy: true };
        let after = self.pieces.partition_point(|piece| piece.start <= offset);
        after.checked_sub(1).map_or(&WHOLE, |at| &self.pieces[at])
    }

    /// Where a range of this text was written.
    pub fn place(&self, range: Range<usize>) -> Place {
        let (first, last) = (self.piece_at(range.start), self.piece_at(range.end.saturating_sub(1)));
        let start = first.origin.range.start + if first.is_copy { range.start - first.start } else { 0 };
        let end = match last.is_copy {
            _ if range.is_empty() || last.origin.file != first.origin.file => start,
            true => last.origin.range.start + (range.end - last.start),
            false => last.origin.range.end,
        };
        Place { file: first.origin.file.clone(), range: start..end.max(start) }
    }
}

impl Piece {
    /// The part from `offset` on, as a piece that starts at `start`.
    fn moved(&self, offset: usize, start: usize) -> Piece {
        let mut origin = self.origin.clone();
        if self.is_copy {
            origin.range.start += offset - self.start;
        }
        Piece { start, origin, is_copy: self.is_copy }
    }
}

/// Each line with its offset, without its line end.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        start += length + 1;
        Some((start - length - 1, &rest[..length]))
    })
}

/// At most the first `length` bytes. Searching only these keeps the cost of a scan linear.
pub(super) fn head(text: &str, length: usize) -> &str {
    &text[..text.floor_char_boundary(length)]
}
