//! Markdown as people write it: HTML, summaries, outlines and highlighted code.
//!
//! A text goes through `expand`, which runs its includes and shortcodes, and `blocks`, which rewrites the
//! blocks that the parser lacks. `document` parses the result and finishes its events, and `html` writes
//! them. Each pass runs only if `signs` shows that the text may need it.

mod attributes;
mod bare_links;
mod blocks;
mod cjk;
mod containers;
mod context;
mod document;
mod escape;
mod event;
mod expand;
mod fence;
mod footnotes;
mod heading_id;
mod headings;
mod highlight;
mod host;
mod html;
mod images;
mod inline;
mod lenient;
mod limits;
mod links;
mod math;
mod outline;
mod placeholders;
mod raw;
mod sections;
mod settings;
mod signs;
mod slug;
mod source;
mod summary;
mod tab_ids;
#[cfg(test)]
mod tests;
mod tex;
mod text;
mod unique_ids;
mod words;

use std::ops::Range;

use crate::diagnostic::Result;
use crate::limits::{Limits, exceeded};
use document::Document;
use html::Part;
use source::{Notes, Source};
use text::Text;

pub(crate) use self::limits::check_limits;
pub(crate) use highlight::{Highlighter, highlight_stylesheet};
pub(crate) use host::{Base, File, Host, NoProject, Place, Target};
pub(crate) use images::{Image, ImageUse};
pub(crate) use outline::{Facts, Heading, Outline, detached_outline, outline, title};
pub(crate) use raw::anchors_in_html;
pub(crate) use sections::{Section, sections};
pub(crate) use settings::{HeadingIds, Settings, TabIds};
pub(crate) use signs::{may_have_h1, needs_project};
pub(crate) use slug::{letters, slugify};
pub(crate) use unique_ids::with_unique_ids;
pub(crate) use words::one_line;

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub highlighter: Option<&'a Highlighter>,
    pub host: &'a dyn Host,
    /// The title in the page's front matter.
    pub title: Option<&'a str>,
    /// Whether the text is HTML, in which only includes and shortcodes have a meaning.
    pub is_html: bool,
}

impl<'a> Options<'a> {
    /// For a text that belongs to no page.
    pub fn new(settings: &'a Settings, limits: &'a Limits) -> Self {
        Self { settings, limits, highlighter: None, host: &NoProject, title: None, is_html: false }
    }
}

/// Whether a page of this name is written in HTML.
pub(crate) fn is_html(name: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(_, end)| end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm"))
}

/// Hands `read` the document, and the warnings about it.
fn with_document<T>(
    text: &str,
    options: Options,
    read: impl FnOnce(Document, Notes) -> Result<T>,
) -> Result<T> {
    let mut notes = Notes::default();
    let source = Source::new(text, options, &mut notes)?;
    let document = Document::parse(&source, options, &mut notes);
    read(document, notes)
}

/// The HTML of the text. Only this reports what is wrong with it.
pub(crate) fn render(text: &str, options: Options) -> Result<String> {
    // A page was checked when it was read.
    if !options.host.is_project() {
        check_limits(text, options.limits)?;
    }
    with_document(text, options, |mut document, notes| {
        document.check_nesting(&document.events, options)?;
        headings::prepare(&mut document, options);
        notes.warnings.into_iter().for_each(|(warning, place)| options.host.warn(warning, &place));
        check_size(html::write(&document, &document.events, Part::Page, options)?, options)
    })
}

/// The HTML of a part of a page whose tags are expanded. Its links are resolved where it is put in.
fn render_fragment(text: Text, options: Options, notes: &mut Notes) -> Result<String> {
    check_limits(&text, options.limits).map_err(|error| options.host.locate(error, &text.place(0..0)))?;
    let options = Options { is_html: false, ..options };
    let source = Source::of_expanded(text, options.settings, notes);
    let mut document = Document::parse(&source, options, notes);
    document.check_nesting(&document.events, options)?;
    headings::assign_ids(&mut document, options.settings);
    if options.settings.single_h1 {
        headings::demote(&mut document.events);
    }
    html::write(&document, &document.events, Part::Fragment, options)
}

/// The HTML of the text before `<!--more-->`, else of the first paragraph that has text. Summaries
/// share a page, so their tags are balanced and they have no heading ids and no footnotes.
pub(crate) fn summary(text: &str, options: Options) -> Result<String> {
    with_document(text, options, |document, _| {
        let events = summary::select(&document, options.settings);
        document.check_nesting(&events, options)?;
        check_size(summary::balance(&html::write(&document, &events, Part::Summary, options)?), options)
    })
}

fn check_size(html: String, options: Options) -> Result<String> {
    if html.len() > options.limits.size {
        let error = exceeded("size", options.limits.size, "the HTML of this text is too large");
        return Err(options.host.locate(error, &Place::default()));
    }
    Ok(html)
}

/// The words of the text on one line.
pub(crate) fn plain_text(text: &str, options: Options) -> Result<String> {
    with_document(text, options, |document, _| Ok(words::one_line(&words::text_of(&document.events))))
}

/// Where a template's tags have no meaning: in code, includes and shortcodes. The ranges are in order.
pub(crate) fn verbatim_ranges(text: &str, settings: &Settings) -> Vec<Range<usize>> {
    let mut ranges = source::code_ranges(text, settings);
    ranges.extend(expand::tag_ranges(text, settings));
    ranges.sort_by_key(|range| range.start);
    ranges
        .dedup_by(|next, kept| (next.start < kept.end).then(|| kept.end = kept.end.max(next.end)).is_some());
    ranges
}
