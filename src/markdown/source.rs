//! The text to parse, and the way back to the text as it was written.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, OffsetIter, Options, Parser, Tag};

use super::code_tags;

/// The parser keeps a CR in some places, such as titles and inline HTML, so it is never shown one.
pub(super) struct Source<'t> {
    pub text: Cow<'t, str>,
    /// Where an LF stood for CRLF, before anything was inserted.
    shortened: Vec<usize>,
    /// Where `text` has something inserted, and the offset at which that was done.
    inserted: Vec<(Range<usize>, usize)>,
}

impl<'t> Source<'t> {
    pub fn new(original: &'t str) -> Self {
        let mut source = Self { text: original.into(), shortened: Vec::new(), inserted: Vec::new() };
        if let Some(at) = memchr::memchr2(b'\r', b'{', original.as_bytes()) {
            if memchr::memchr(b'\r', &original.as_bytes()[at..]).is_some() {
                source.unify_line_ends();
            }
            source.insert(code_tags::fences(&source.text, || source.code_ranges().collect()));
        }
        source
    }

    fn unify_line_ends(&mut self) {
        let mut text = String::with_capacity(self.text.len());
        let mut pieces = self.text.split('\r');
        text.extend(pieces.next());
        for piece in pieces {
            if piece.starts_with('\n') {
                self.shortened.push(text.len());
            } else {
                text.push('\n');
            }
            text.push_str(piece);
        }
        self.text = text.into();
    }

    fn insert(&mut self, insertions: Vec<(usize, String)>) {
        if insertions.is_empty() {
            return;
        }
        let (mut text, mut copied) = (String::new(), 0);
        for (at, piece) in insertions {
            text.extend([&self.text[copied..at], &piece]);
            self.inserted.push((text.len() - piece.len()..text.len(), at));
            copied = at;
        }
        self.text = (text + &self.text[copied..]).into();
    }

    /// Heading attributes are not asked for: the parser would take any trailing braces for them.
    pub fn parser(&self) -> OffsetIter<'_> {
        const EXTENSIONS: Options = Options::ENABLE_TABLES
            .union(Options::ENABLE_FOOTNOTES)
            .union(Options::ENABLE_STRIKETHROUGH)
            .union(Options::ENABLE_TASKLISTS)
            .union(Options::ENABLE_GFM);
        Parser::new_ext(&self.text, EXTENSIONS).into_offset_iter()
    }

    /// Where `text` has code spans, fences and indented code, in order.
    pub fn code_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let is_code = |event: &Event| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_)));
        self.parser().filter_map(move |(event, range)| is_code(&event).then_some(range))
    }

    /// Where a range of `text` lies in the text as it was written.
    pub fn original(&self, range: Range<usize>) -> Range<usize> {
        let shift = |offset: usize| {
            let earlier = &self.inserted[..self.inserted.partition_point(|(piece, _)| piece.start < offset)];
            let offset = earlier.last().map_or(offset, |(piece, at)| at + offset.saturating_sub(piece.end));
            offset + self.shortened.partition_point(|&at| at < offset)
        };
        shift(range.start)..shift(range.end)
    }
}
