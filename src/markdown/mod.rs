//! Markdown as GitHub reads it: HTML, summaries, outlines and highlighted code.

mod bare_links;
mod code_tags;
mod document;
mod escape;
mod footnotes;
mod headings;
mod highlight;
mod html;
mod limits;
mod links;
mod outline;
mod raw;
mod slug;
mod source;
mod summary;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use document::Document;
use html::{Part, Writer};
use source::Source;

pub(crate) use self::limits::check_limits;
pub(crate) use highlight::{Highlighter, highlight_stylesheet};
pub(crate) use outline::{Heading, Outline, outline};
pub(crate) use slug::slugify;

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub highlighter: Option<&'a Highlighter>,
    pub limits: &'a Limits,
}

/// Called for each destination that has no scheme and does not start with `//`, with the byte range
/// of the link (in raw HTML, of the attribute). `Some` replaces the destination.
pub(crate) type Links<'a> = &'a mut dyn FnMut(&str, Range<usize>) -> Option<String>;

/// An error that has no place yet, and the bytes of the text that caused it.
#[derive(Debug)]
pub(crate) struct SpannedError {
    pub error: Diagnostic,
    pub range: Range<usize>,
}

pub(crate) fn render(text: &str, options: Options, links: Links) -> Result<String, SpannedError> {
    check_limits(text, options.limits).map_err(|error| SpannedError { error, range: 0..0 })?;
    let source = Source::new(text);
    let mut document = Document::parse(&source);
    document.check_nesting(&document.events, options.limits)?;
    headings::assign_ids(&mut document);
    let html = Writer::new(&document, Part::Page, options.highlighter, links).write(&document.events);
    check_size(html, options.limits)
}

/// The HTML of the text before `<!--more-->`, else of the first paragraph that has text. Summaries
/// share a page, so their tags are balanced and they have no heading ids and no footnotes.
pub(crate) fn summary(text: &str, options: Options, links: Links) -> Result<String, SpannedError> {
    let source = Source::new(text);
    let document = Document::parse(&source);
    let events = summary::select(&document);
    document.check_nesting(&events, options.limits)?;
    let html = Writer::new(&document, Part::Summary, options.highlighter, links).write(&events);
    check_size(summary::balance(&html), options.limits)
}

fn check_size(html: String, limits: &Limits) -> Result<String, SpannedError> {
    if html.len() > limits.size {
        let error = crate::limits::exceeded("size", limits.size, "the HTML of this text is too large");
        return Err(SpannedError { error, range: 0..0 });
    }
    Ok(html)
}

/// The plain text of the first heading that has any.
pub(crate) fn first_heading(text: &str) -> Option<String> {
    let source = Source::new(text);
    let document = Document::parse(&source);
    headings::list(&document).map(|heading| heading.title).find(|title| !title.is_empty())
}

/// The words of the text on one line.
pub(crate) fn plain_text(text: &str) -> String {
    let source = Source::new(text);
    words::one_line(&words::text_of(&Document::parse(&source).events))
}

/// Code spans, fences and indented code, in order.
pub(crate) fn code_ranges(text: &str) -> Vec<Range<usize>> {
    let source = Source::new(text);
    source.code_ranges().map(|range| source.original(range)).collect()
}
