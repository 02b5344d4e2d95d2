//! A source to a flat list of text and tags.

use std::ops::Range;

use memchr::memmem::Finder;

use super::expression::Parser;
use super::tag::{Opening, Tag};
use super::{Input, lexer, with_dollar_hint};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::template::tree::Placement;

/// `texts[n]` comes before `tags[n]`, and one more text ends the source. A text may be empty.
#[derive(Default)]
pub(super) struct Pieces {
    pub texts: Vec<Range<usize>>,
    pub tags: Vec<Scanned>,
}

pub(super) struct Scanned {
    pub tag: Tag,
    pub span: Span,
    pub dash_left: bool,
    pub dash_right: bool,
    pub follows_dollar: bool,
    /// Set by the whitespace rules.
    pub placement: Placement,
    /// Set by the whitespace rules: the line break that went with the tag's line.
    pub removed_break: Option<&'static str>,
}

pub(super) fn scan(input: &Input) -> Result<Pieces> {
    let scanner = Scanner { input, text: &input.source.text, finder: Finder::new(&input.delimiters.open) };
    let (mut pieces, mut at) = (Pieces::default(), input.start);
    loop {
        let start = match pieces.tags.last() {
            Some(Scanned { tag: Tag::Open(Opening::Raw), span, .. }) => Some(scanner.end_of_raw(at, *span)?),
            _ => scanner.next_tag(at),
        };
        pieces.texts.push(at..start.unwrap_or(scanner.text.len()));
        let Some(start) = start else { return Ok(pieces) };
        let follows_dollar = scanner.text[..start].ends_with('$');
        let tag = scanner
            .tag(start)
            .map_err(|error| if follows_dollar { with_dollar_hint(error) } else { error })?;
        at = tag.span.end as usize;
        pieces.tags.push(Scanned { follows_dollar, ..tag });
    }
}

struct Scanner<'a> {
    input: &'a Input<'a>,
    text: &'a str,
    finder: Finder<'a>,
}

impl Scanner<'_> {
    fn find_opening(&self, from: usize) -> Option<usize> {
        self.finder.find(&self.text.as_bytes()[from..]).map(|offset| from + offset)
    }

    fn next_tag(&self, mut from: usize) -> Option<usize> {
        let open = self.finder.needle();
        loop {
            let first = self.find_opening(from)?;
            // Of a run of braces, the last two open the tag.
            let start =
                (first..).find(|&at| !self.text.as_bytes()[at + 1..].starts_with(open) || open.len() < 2)?;
            let verbatim =
                &self.input.verbatim[self.input.verbatim.partition_point(|range| range.end <= start)..];
            let is_workflow_expression =
                self.input.is_yaml && open == b"{{" && start == first && self.text[..start].ends_with('$');
            match verbatim.first() {
                Some(range) if range.contains(&start) => from = range.end,
                _ if is_workflow_expression => from = start + open.len(),
                _ => return Some(start),
            }
        }
    }

    fn end_of_raw(&self, mut from: usize, opening: Span) -> Result<usize> {
        while let Some(start) = self.find_opening(from) {
            let inside = &self.text[start + self.finder.needle().len()..];
            let after_end = inside.strip_prefix('-').unwrap_or(inside).trim_start().strip_prefix("end");
            let after_raw = after_end
                .filter(|rest| rest.starts_with(char::is_whitespace))
                .and_then(|rest| rest.trim_start().strip_prefix("raw"));
            if after_raw.map(str::trim_start).is_some_and(|rest| {
                rest.strip_prefix('-').unwrap_or(rest).starts_with(&self.input.delimiters.close)
            }) {
                return Ok(start);
            }
            from = start + 1;
        }
        Err(Diagnostic::error("this `raw` is never closed")
            .at(self.input.source, opening)
            .help("only `end raw` ends it"))
    }

    fn tag(&self, start: usize) -> Result<Scanned> {
        let (source, close) = (self.input.source, &self.input.delimiters.close);
        let mut inside = start + self.finder.needle().len();
        let (opening, rest) = (Span::from(start..inside), &self.text[inside..]);
        let scanned = |tag, end, dash_left, dash_right| Scanned {
            tag,
            span: (start..end).into(),
            dash_left,
            dash_right,
            follows_dollar: false,
            placement: Placement::Inline,
            removed_break: None,
        };
        if rest.trim_start().starts_with("--") {
            let length = rest.find(close).ok_or_else(|| {
                Diagnostic::error(format!("this comment has no closing `{close}`")).at(source, opening)
            })?;
            return Ok(scanned(Tag::Comment, inside + length + close.len(), false, false));
        }
        let dash_left =
            rest.strip_prefix('-').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
        inside += usize::from(dash_left);
        let lexed = lexer::tag_tokens(source, inside, close, opening)?;
        let tag = Parser::new(self.input, &lexed.tokens)
            .tag()
            .map_err(|error| lexer::note_opening(error, source, opening))?;
        Ok(scanned(tag, lexed.end, dash_left, lexed.trims_right))
    }
}
