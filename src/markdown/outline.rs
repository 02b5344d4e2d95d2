//! What other pages may need to know of a page's body.

use serde::{Deserialize, Serialize};

use super::document::{Document, Spanned};
use super::html::{Part, Writer};
use super::source::Source;
use super::{headings, summary, words};
use crate::value::Digest;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub level: u8,
    pub id: String,
    /// Plain text.
    pub title: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// With the ids that [`render`](super::render) writes.
    pub headings: Vec<Heading>,
    /// Ids and `<a name>`s in raw HTML, and the ids of footnotes.
    pub other_anchors: Vec<String>,
    /// Each Chinese or Japanese character counts as a word.
    pub word_count: usize,
    pub reading_minutes: usize,
    /// Changes whenever [`summary`](super::summary()) would, given equal options and link answers.
    pub summary: Digest,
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
