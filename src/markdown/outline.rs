//! What other pages may need to know of a page's body.

use pulldown_cmark::Tag;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::event::{Event, Spanned};
use super::host::Detached;
use super::html::{self, Part};
use super::raw::{Scanner, Token};
use super::{Options, Section, headings, sections, summary, with_document, words};
use crate::diagnostic::Result;
use crate::paths::url::is_external;
use crate::value::Digest;

const LONGEST_PLAIN_SUMMARY: usize = 1500;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub level: u8,
    pub id: String,
    /// Plain text.
    pub title: String,
}

/// What every rebuild asks of every outline.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Facts {
    /// Whether it has a heading of the first level, in Markdown or in HTML.
    pub has_h1: bool,
    /// Each Chinese or Japanese character counts as a word.
    pub word_count: usize,
    pub reading_minutes: usize,
    /// Changes whenever [`summary`](super::summary()) would, given equal options and answers of the host.
    pub summary: Digest,
    /// Changes with the outline's `headings`.
    pub headings: Digest,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// They come first, so that they can be decoded without the rest.
    pub facts: Facts,
    /// The summary, if it is short and asks the host nothing. Lists then need not parse the page. It comes
    /// second, for the same reason.
    pub plain_summary: Option<String>,
    /// With the ids that [`render`](super::render) writes.
    pub headings: Vec<Heading>,
    /// Ids and `<a name>`s in raw HTML and attribute lists, and the ids of footnotes.
    pub other_anchors: Vec<String>,
    /// The local destinations of its links, each followed by a line end.
    pub destinations: String,
    /// The same for the names in its wikilinks and `ref`s.
    pub names: String,
}

/// The headings and counts of the text. It has no summary, destinations or names.
pub(crate) fn outline(text: &str, options: Options) -> Result<Outline> {
    let options = Options { highlighter: None, ..options };
    with_document(text, options, |mut document, _| Ok(of_document(&mut document, options)))
}

/// The outline that the text has by itself: without its includes, and with no shortcode of the project.
/// Unless the text [`needs_project`](super::needs_project), that is its true one.
/// The same parse fills `sections`, if they are wanted.
pub(crate) fn detached_outline(
    text: &str,
    options: Options,
    sections: Option<&mut Vec<Section>>,
) -> Result<Outline> {
    let host = Detached::default();
    let options = Options { highlighter: None, host: &host, ..options };
    with_document(text, options, |mut document, _| {
        let names = host.names.take().into_iter().flat_map(|name| [name, "\n".to_owned()]).collect();
        let events = summary::select(&document, options.settings);
        let html = html::write(&document, &events, Part::Summary, options)?;
        let is_plain = html.len() <= LONGEST_PLAIN_SUMMARY.min(options.limits.size)
            && events.iter().all(|(event, _)| needs_no_host(event))
            && document.check_nesting(&events, options).is_ok();
        // Only a marker in raw HTML can leave a tag open.
        let balanced = || if document.has_raw_html { summary::balance(&html) } else { html.clone() };
        let plain_summary = (is_plain && String::is_empty(&names)).then(balanced);
        let (summary, destinations) = (summary_digest(&document, &events, html), destinations(&document));
        drop(events);
        let outline = of_document(&mut document, options);
        if let Some(sections) = sections {
            *sections = sections::of_events(&document.events);
        }
        Ok(Outline {
            facts: Facts { summary, ..outline.facts },
            plain_summary,
            destinations,
            names,
            ..outline
        })
    })
}

/// Whether an event gives the same HTML in any project that has no hooks.
fn needs_no_host(event: &Event) -> bool {
    match event {
        Event::Start(Tag::Link { dest_url, .. }) => is_external(dest_url),
        Event::Start(tag) => matches!(tag, Tag::Paragraph | Tag::Emphasis | Tag::Strong | Tag::Strikethrough),
        Event::End(_) | Event::Text(_) | Event::Code(_) | Event::SoftBreak | Event::HardBreak => true,
        _ => false,
    }
}

fn of_document(document: &mut Document, options: Options) -> Outline {
    let written = headings::prepare(document, options);
    let mut other_anchors = written.anchors;
    other_anchors.extend(document.footnotes.ids());
    let (count, headings) =
        (words::Count::of(&document.events), Vec::from_iter(headings::list(&document.events)));
    let facts = Facts {
        has_h1: written.has_h1 || headings.iter().any(|heading| heading.level == 1),
        headings: Digest::of(&postcard::to_allocvec(&headings).unwrap_or_default()),
        word_count: count.total(),
        reading_minutes: count.reading_minutes(),
        summary: Digest::default(),
    };
    Outline { facts, headings, other_anchors, ..Outline::default() }
}

fn destinations(document: &Document) -> String {
    let (mut all, mut scanner) = (String::new(), Scanner::default());
    let mut add = |destination: &str| {
        let path = destination.split(['#', '?', '\n']).next().unwrap_or_default();
        if !path.is_empty() && !is_external(path) {
            all.extend([path, "\n"]);
        }
    };
    for (event, _) in &document.events {
        match event {
            Event::Start(Tag::Link { dest_url, .. }) => add(dest_url),
            Event::Html(html) | Event::InlineHtml(html) => {
                for (token, _) in scanner.tokens(html) {
                    let Token::Open(element) = token else { continue };
                    let href = element.attributes().find(|attribute| element.is("a") && attribute.is("href"));
                    href.into_iter().for_each(|href| add(&href.text()));
                }
            }
            _ => {}
        }
    }
    all
}

/// Hashes the HTML rather than the source, so that `_a_` for `*a*` is no change. Colours follow from
/// the HTML; the answers for links follow from their destinations as written.
fn summary_digest(document: &Document, events: &[Spanned], mut seen: String) -> Digest {
    for (event, range) in events {
        // The HTML has a destination escaped, and a wikilink that leads nowhere shows as it was written.
        if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event {
            let is_wikilink = dest_url.starts_with("name:");
            seen.extend(["\0", if is_wikilink { &document.source.text[range.clone()] } else { dest_url }]);
        }
    }
    Digest::of(seen.as_bytes())
}

/// The plain text of the heading that the text opens with, or else of its first heading if that is
/// of the first level.
pub(crate) fn title(text: &str, options: Options) -> Option<String> {
    let host = Detached { finds_nothing: true, ..Detached::default() };
    let options = Options { host: &host, ..options };
    let title_of = |text| {
        with_document(text, options, |document, _| Ok(headings::title(&document.events, options.settings)))
            .ok()?
    };
    // Most texts open with a heading that means the same whatever follows it.
    let first = text.trim_start_matches(['\n', '\r']).split(['\n', '\r']).next()?;
    let stands_alone = first.starts_with(if options.settings.python_markdown { "# " } else { "#" })
        && !first.contains(['[', '{', '%', '$']);
    stands_alone.then(|| title_of(first)).flatten().or_else(|| title_of(text))
}
