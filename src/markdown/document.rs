//! The parser's events as one list, in the shape that the rest of the module relies on.

use std::ops::Range;

use pulldown_cmark::{CowStr, Event, OffsetIter, Tag, TagEnd};

use super::footnotes::Footnotes;
use super::source::Source;
use super::{SpannedError, bare_links, headings};
use crate::limits::{self, Limits};

/// An event and its place in [`Source::text`].
pub(super) type Spanned<'s> = (Event<'s>, Range<usize>);

pub(super) struct Document<'s> {
    pub source: &'s Source<'s>,
    /// As the parser gives them, except that an HTML block is a single `Html`, an image holds exactly
    /// one `Text`, bare links are links, and footnote definitions come last, by number.
    pub events: Vec<Spanned<'s>>,
    pub footnotes: Footnotes,
    pub has_raw_html: bool,
    deepest: usize,
}

impl<'s> Document<'s> {
    pub fn parse(source: &'s Source<'s>) -> Self {
        let text = &*source.text;
        let mut events: Vec<Spanned> = Vec::with_capacity((text.len() / 16).min(4096) + 4);
        let (mut depth, mut deepest, mut heading_start) = (0, 0, 0);
        let (mut has_raw_html, mut has_footnotes) = (false, false);
        let mut parser = source.parser();
        while let Some(spanned) = parser.next() {
            // An event is large, and is copied least often if it is stored before it is looked at.
            let at = events.len();
            events.push(spanned);
            match &events[at] {
                (Event::Start(Tag::HtmlBlock), _) => {
                    has_raw_html = true;
                    events[at].0 = Event::Html(html_block(&mut parser));
                }
                (Event::Start(Tag::Image { .. }), range) => {
                    let rest = [Event::Text(description(&mut parser)), Event::End(TagEnd::Image)];
                    events.extend(rest.map(|event| (event, range.clone())));
                    deepest = deepest.max(depth + 1);
                }
                (Event::Start(tag), _) => {
                    depth += 1;
                    deepest = deepest.max(depth);
                    match tag {
                        Tag::Heading { .. } => heading_start = at,
                        Tag::FootnoteDefinition(_) => has_footnotes = true,
                        _ => {}
                    }
                }
                (Event::End(TagEnd::Heading(_)), _) => {
                    depth -= 1;
                    let end = events.pop();
                    headings::take_attributes(&mut events, heading_start, text);
                    events.extend(end);
                }
                (Event::End(_), _) => depth -= 1,
                (Event::InlineHtml(_), _) => has_raw_html = true,
                _ => {}
            }
        }
        if bare_links::may_occur(&events, text) {
            events = bare_links::link(events, text);
            deepest += 1;
        }
        let footnotes = if has_footnotes { Footnotes::gather(&mut events) } else { Footnotes::default() };
        Self { source, events, footnotes, has_raw_html, deepest }
    }

    /// The events before the footnotes.
    pub fn body(&self) -> &[Spanned<'s>] {
        &self.events[..self.footnotes.start.unwrap_or(self.events.len())]
    }

    /// Fails at the first of `events`, a part of this document, that lies too deep.
    pub fn check_nesting(&self, events: &[Spanned], limits: &Limits) -> Result<(), SpannedError> {
        if self.deepest <= limits.nesting {
            return Ok(());
        }
        let mut depth = 0;
        for (event, range) in events {
            depth = depth_after(event, depth);
            if depth > limits.nesting {
                let error = limits::exceeded("nesting", limits.nesting, "this Markdown is nested too deeply");
                return Err(SpannedError { error, range: self.source.original(range.clone()) });
            }
        }
        Ok(())
    }
}

/// The number of open tags after `event`, given the number before it.
pub(super) fn depth_after(event: &Event, depth: usize) -> usize {
    match event {
        Event::Start(_) => depth + 1,
        Event::End(_) => depth.saturating_sub(1),
        _ => depth,
    }
}

/// The events after `events[start]` that come before the first `end`.
pub(super) fn content<'e, 's>(events: &'e [Spanned<'s>], start: usize, end: TagEnd) -> &'e [Spanned<'s>] {
    let rest = &events[start + 1..];
    let length = rest.iter().position(|(event, _)| matches!(event, Event::End(tag) if *tag == end));
    &rest[..length.unwrap_or(rest.len())]
}

/// Joins the lines of an HTML block, since a tag may span several.
fn html_block<'s>(parser: &mut OffsetIter<'s>) -> CowStr<'s> {
    let mut html = String::new();
    while let Some((Event::Html(line) | Event::Text(line), _)) = parser.next() {
        html.push_str(&line);
    }
    html.into()
}

/// The text of an image's `alt`.
fn description<'s>(parser: &mut OffsetIter<'s>) -> CowStr<'s> {
    let mut text = String::new();
    let mut depth = 1;
    for (event, _) in parser {
        depth = depth_after(&event, depth);
        match event {
            _ if depth == 0 => break,
            Event::Text(piece) | Event::Code(piece) | Event::InlineHtml(piece) => text.push_str(&piece),
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            _ => {}
        }
    }
    text.into()
}
