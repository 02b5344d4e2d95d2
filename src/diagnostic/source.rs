//! Source text and places in it.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

/// The decoded text of a file, under the name that messages give it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    /// It must not change once a place in it has been located.
    pub text: String,
    /// The position after each [`STRIDE`] bytes, so that N errors in a large file cost N and not N².
    milestones: OnceLock<Box<[Position]>>,
}

const STRIDE: usize = 4096;

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug)]
struct Position {
    line: usize,
    column: usize,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

/// A place that no longer needs its source, so that it can be stored and shown later.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Location {
    pub(super) file: String,
    pub(super) point: Option<Point>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Point {
    pub line: usize,
    pub column: usize,
    /// The line, or the part of a long line around the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub marked: (usize, usize),
}

/// How much of a line is kept on each side of a place. Minified files have only one line.
const EXCERPT_REACH: usize = 160;

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), milestones: OnceLock::new() }
    }

    /// Any span is accepted: one that is out of range or splits a character is moved.
    pub fn locate(&self, span: Span) -> Location {
        let text = self.text.as_str();
        let start = text.floor_char_boundary(span.start as usize);
        let reach = text.ceil_char_boundary(start.saturating_sub(EXCERPT_REACH))
            ..text.floor_char_boundary(start + EXCERPT_REACH);
        let from =
            text[reach.start..start].rfind(['\r', '\n']).map_or(reach.start, |at| reach.start + at + 1);
        let to = text[start..reach.end].find(['\r', '\n']).map_or(reach.end, |at| start + at);
        let Position { line, column } = self.position(start);
        let end = text.floor_char_boundary((span.end as usize).clamp(start, to));
        let point =
            Point { line, column, excerpt: text[from..to].to_owned(), marked: (start - from, end - from) };
        Location { file: self.name.clone(), point: Some(point) }
    }

    fn position(&self, offset: usize) -> Position {
        let (first, stride) = (Position { line: 1, column: 1 }, offset / STRIDE);
        let milestones = || {
            let passed = (0..self.text.len() / STRIDE).scan(first, |position, stride| {
                *position = self.advanced(*position, stride * STRIDE..(stride + 1) * STRIDE);
                Some(*position)
            });
            passed.collect()
        };
        let nearest = stride.checked_sub(1).map_or(first, |at| self.milestones.get_or_init(milestones)[at]);
        self.advanced(nearest, stride * STRIDE..offset)
    }

    /// A line ends with LF, CRLF or CR.
    fn advanced(&self, from: Position, over: Range<usize>) -> Position {
        let bytes = self.text.as_bytes();
        over.fold(from, |Position { line, column }, at| match bytes[at] {
            b'\r' if bytes.get(at + 1) == Some(&b'\n') => Position { line, column: column + 1 },
            b'\r' | b'\n' => Position { line: line + 1, column: 1 },
            _ => Position { line, column: column + usize::from(self.text.is_char_boundary(at)) },
        })
    }

    /// The text of line `number`, counted from 1, less its indentation.
    pub fn line_span(&self, number: usize) -> Span {
        let before = self.text.split_inclusive('\n').take(number.saturating_sub(1));
        let start: usize = before.map(str::len).sum();
        let line = self.text[start..].lines().next().unwrap_or_default();
        (start + line.len() - line.trim_start().len()..start + line.len()).into()
    }
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(range.start), end: narrow(range.end) }
    }
}

impl Point {
    /// Whether [`Source::locate`] could have made it. The renderer panics on any other.
    pub fn is_sound(&self) -> bool {
        self.excerpt.get(self.marked.0..self.marked.1).is_some()
            && !self.excerpt.contains(['\r', '\n'])
            && (1..=u32::MAX as usize).contains(&self.line)
    }
}

impl Location {
    pub(super) fn whole_file(file: &str) -> Self {
        Self { file: file.to_owned(), point: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.point {
            Some(point) => write!(f, "{}:{}:{}", self.file, point.line, point.column),
            None => f.write_str(&self.file),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let source = Source::new("a", "x\r\né漢 y\n");
        assert_eq!(source.locate((9..10).into()).to_string(), "a:2:4");
    }

    #[test]
    fn every_place_in_a_long_file_has_its_line_whatever_ends_lines() {
        for end in ["\n", "\r\n", "\r"] {
            let line = format!("é漢x{end}");
            let source = Source::new("a", line.repeat(STRIDE));
            for number in 0..STRIDE {
                let at = number * line.len() + "é漢".len();
                let point = source.locate((at..at + 1).into()).point.unwrap();
                assert_eq!((point.line, point.column, &*point.excerpt), (number + 1, 3, "é漢x"));
            }
        }
    }

    #[test]
    fn a_span_out_of_range_or_inside_a_character_is_moved() {
        let source = Source::new("a", "é");
        assert_eq!(source.locate((1..1).into()).to_string(), "a:1:1");
        assert_eq!(source.locate((50..60).into()).to_string(), "a:1:2");
    }

    #[test]
    fn a_long_line_is_cut_but_keeps_its_column() {
        let source = Source::new("a", "x".repeat(100_000));
        let point = source.locate((50_000..50_001).into()).point.unwrap();
        assert_eq!((point.column, point.excerpt.len()), (50_001, 2 * EXCERPT_REACH));
    }
}
