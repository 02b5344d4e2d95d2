//! Headings: `{#id .class}` attributes, unique ids and plain titles.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use pulldown_cmark::{Event, Tag, TagEnd};

use super::document::{Document, Spanned, content, depth_after};
use super::raw::{Scanner, Token};
use super::{Heading, slug, words};

/// Moves a trailing attribute block of the heading `events[start..]`, not yet ended, into its tag.
pub(super) fn take_attributes<'s>(events: &mut Vec<Spanned<'s>>, start: usize, source: &'s str) {
    let Some((Event::Text(_), last)) = events.last() else { return };
    let heading_start = events[start].1.start;
    let Some(unclosed) = source.get(heading_start..last.end).and_then(|text| text.strip_suffix('}')) else {
        return;
    };
    let Some((before, block)) = unclosed.rsplit_once('{') else { return };
    let words = block.strip_prefix(':').unwrap_or(block).split_ascii_whitespace();
    let Some(attributes) = words.map(Attribute::parse).collect::<Option<Vec<_>>>() else { return };
    let only_pairs = attributes.iter().all(|attribute| matches!(attribute, Attribute::Pair(..)));
    if only_pairs || before.ends_with(['\\', '$', '{']) {
        return;
    }

    // The block may span several events, as an underscore splits text.
    let brace = heading_start + before.len();
    let mut depth = 0;
    let holder = (start + 1..events.len()).find(|&at| {
        let (event, range) = &events[at];
        depth = depth_after(event, depth);
        depth == 0 && range.contains(&brace) && matches!(event, Event::Text(_))
    });
    let Some(holder) = holder else { return };
    let kept = without_closing_hashes(&source[events[holder].1.start..brace]);
    if kept.is_empty() && holder == start + 1 {
        return;
    }
    events.truncate(holder + 1);
    events[holder].0 = Event::Text(kept.into());
    events[holder].1.end = brace;
    if let Event::Start(Tag::Heading { id, classes, attrs, .. }) = &mut events[start].0 {
        for attribute in attributes {
            match attribute {
                Attribute::Id(name) => *id = Some(slug::composed(name).into()),
                Attribute::Class(name) => classes.push(name.into()),
                Attribute::Pair(name, value) => attrs.push((name.into(), Some(value.into()))),
            }
        }
    }
}

fn without_closing_hashes(text: &str) -> &str {
    let text = text.trim_ascii_end();
    text.trim_end_matches('#').strip_suffix(' ').map_or(text, str::trim_ascii_end)
}

enum Attribute<'s> {
    Id(&'s str),
    Class(&'s str),
    Pair(&'s str, &'s str),
}

impl<'s> Attribute<'s> {
    fn parse(word: &'s str) -> Option<Self> {
        let is_name = |name: &str| {
            name.starts_with(slug::is_word_character)
                && name.chars().all(|c| slug::is_word_character(c) || "-:.".contains(c))
        };
        let (attribute, name) = if let Some(name) = word.strip_prefix('#') {
            (Self::Id(name), name.trim_start_matches('-'))
        } else if let Some(name) = word.strip_prefix('.') {
            (Self::Class(name), name)
        } else {
            let (name, value) = word.split_once('=').filter(|(_, value)| !value.contains('}'))?;
            let value = value.trim_matches(['"', '\'']);
            match name {
                "id" => (Self::Id(value), value),
                "class" => (Self::Class(value), value),
                _ => (Self::Pair(name, value), name),
            }
        };
        is_name(name).then_some(attribute)
    }
}

/// The ids in use, each with the last number that was appended to it.
#[derive(Default)]
struct Ids(HashMap<String, usize, RandomState>);

impl Ids {
    /// Takes `wanted`, or else the first free one of `wanted-1`, `wanted-2` and so on.
    fn claim(&mut self, wanted: String) -> String {
        let mut id = wanted;
        if let Some(&last) = self.0.get(&id) {
            let (mut number, wanted) = (last, id.clone());
            while self.0.contains_key(&id) {
                number += 1;
                id = format!("{wanted}-{number}");
            }
            self.0.insert(wanted, number);
        }
        self.0.insert(id.clone(), 0);
        id
    }
}

/// Gives each heading an id of its own, and returns the anchors in raw HTML. Ids that the author
/// wrote are served first, wherever they stand.
pub(super) fn assign_ids(document: &mut Document) -> Vec<String> {
    let mut ids = Ids::default();
    ids.0.extend(document.footnotes.ids().map(|id| (id, 0)));
    let anchors = if document.has_raw_html { raw_anchors(&document.events, &mut ids) } else { Vec::new() };
    let mut unnamed = Vec::new();
    for (at, (event, _)) in document.events.iter_mut().enumerate() {
        match event {
            Event::Start(Tag::Heading { id: Some(id), .. }) => *id = ids.claim(id.to_string()).into(),
            Event::Start(Tag::Heading { level, .. }) => unnamed.push((at, *level)),
            _ => {}
        }
    }
    ids.0.reserve(unnamed.len());
    for (at, level) in unnamed {
        let wanted = slug::heading_id(&words::text_of(content(&document.events, at, TagEnd::Heading(level))));
        if let Event::Start(Tag::Heading { id, .. }) = &mut document.events[at].0 {
            *id = Some(ids.claim(wanted).into());
        }
    }
    anchors
}

fn raw_anchors(events: &[Spanned], ids: &mut Ids) -> Vec<String> {
    let mut anchors = Vec::new();
    let mut scanner = Scanner::default();
    for (event, _) in events {
        let (Event::Html(html) | Event::InlineHtml(html)) = event else { continue };
        for (token, _) in scanner.tokens(html) {
            let Token::Open(element) = token else { continue };
            for attribute in element.attributes().filter(|attribute| !attribute.value.is_empty()) {
                if attribute.is("id") {
                    ids.0.insert(attribute.text().into_owned(), 0);
                }
                if attribute.is("id") || attribute.is("name") && element.is("a") {
                    anchors.push(attribute.text().into_owned());
                }
            }
        }
    }
    anchors
}

pub(super) fn list(document: &Document) -> impl Iterator<Item = Heading> {
    document.events.iter().enumerate().filter_map(|(at, (event, _))| {
        let Event::Start(Tag::Heading { level, id, .. }) = event else { return None };
        let title = title(content(&document.events, at, TagEnd::Heading(*level)));
        Some(Heading { level: *level as u8, id: id.as_deref().unwrap_or_default().to_owned(), title })
    })
}

/// A heading that is only a picture is called by the picture's description.
fn title(content: &[Spanned]) -> String {
    let title = words::one_line(&words::text_of(content));
    let description = content.windows(2).find_map(|pair| match (&pair[0].0, &pair[1].0) {
        (Event::Start(Tag::Image { .. }), Event::Text(text)) if title.is_empty() => Some(text),
        _ => None,
    });
    description.map_or(title, |text| words::one_line(text))
}
