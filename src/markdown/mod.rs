//! Markdown as GitHub reads it: HTML, summaries, outlines and highlighted code.

mod bare_links;
mod document;
mod escape;
mod footnotes;
mod headings;
mod highlight;
mod html;
mod links;
mod raw;
mod slug;
mod source;
mod summary;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

use pulldown_cmark::{Event, Tag};
use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::limits::{self, Limits};
use crate::value::Digest;
use document::{Document, Spanned};
use html::{Part, Writer};
use source::Source;

pub(crate) use highlight::{Highlighter, highlight_stylesheet};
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
pub(crate) struct Fault {
    pub error: Diagnostic,
    pub range: Range<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub level: u8,
    pub id: String,
    /// Plain text.
    pub title: String,
}

/// What other pages may need to know of a page's body.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// With the ids that [`render`] writes.
    pub headings: Vec<Heading>,
    /// Ids and `<a name>`s in raw HTML, and the ids of footnotes.
    pub other_anchors: Vec<String>,
    /// Each Chinese or Japanese character counts as a word.
    pub word_count: usize,
    pub reading_minutes: usize,
    /// Changes whenever [`summary`] would, given equal options and link answers.
    pub summary: Digest,
}

pub(crate) fn render(text: &str, options: Options, links: Links) -> Result<String, Fault> {
    let source = Source::new(text);
    let mut document = Document::parse(&source);
    document.check_nesting(&document.events, options.limits)?;
    headings::assign_ids(&mut document);
    let html = Writer::new(&document, Part::Page, options.highlighter, links).write(&document.events);
    check_size(html, options.limits)
}

/// The HTML of the text before `<!--more-->`, else of the first paragraph that has text. Summaries
/// share a page, so their tags are balanced and they have no heading ids and no footnotes.
pub(crate) fn summary(text: &str, options: Options, links: Links) -> Result<String, Fault> {
    let source = Source::new(text);
    let document = Document::parse(&source);
    let events = summary::select(&document);
    document.check_nesting(&events, options.limits)?;
    let html = Writer::new(&document, Part::Summary, options.highlighter, links).write(&events);
    check_size(summary::balance(&html), options.limits)
}

fn check_size(html: String, limits: &Limits) -> Result<String, Fault> {
    if html.len() > limits.size {
        let error = limits::exceeded("size", limits.size, "the HTML of this text is too large");
        return Err(Fault { error, range: 0..0 });
    }
    Ok(html)
}

pub(crate) fn outline(text: &str) -> Outline {
    let source = Source::new(text);
    let mut document = Document::parse(&source);
    let mut other_anchors = headings::assign_ids(&mut document);
    other_anchors.extend(document.footnotes.ids());
    let count = words::Count::of(&document.events);
    Outline {
        headings: headings::list(&document).collect(),
        other_anchors,
        word_count: count.total(),
        reading_minutes: count.reading_minutes(),
        summary: summary_digest(&document, &summary::select(&document)),
    }
}

/// Hashes the HTML rather than the source, so that `_a_` for `*a*` is no change. Colours follow from
/// the HTML; the answers for links follow from their destinations as written.
fn summary_digest(document: &Document, events: &[Spanned]) -> Digest {
    let mut destinations = String::new();
    let mut note = |destination: &str, _| {
        destinations.extend(["\0", destination]);
        None
    };
    let html = Writer::new(document, Part::Summary, None, &mut note).write(events);
    Digest::of((html + &destinations).as_bytes())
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
    document::parser(&source)
        .filter(|(event, _)| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))))
        .map(|(_, range)| source.original(range))
        .collect()
}
