//! Headings: `{#id .class}` attributes, unique ids and plain titles.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use pulldown_cmark::{HeadingLevel, Tag, TagEnd};

use super::attributes::Attributes;
use super::document::Document;
use super::event::{Event, Node, Spanned, content, depth_after};
use super::raw::{Scanner, Token};
use super::{Heading, HeadingIds, Options, Settings, heading_id, tab_ids, words};

/// Moves a trailing attribute list of the heading `events[start..]`, not yet ended, into its tag.
pub(super) fn take_attributes<'s>(
    events: &mut Vec<Spanned<'s>>,
    start: usize,
    source: &'s str,
    style: HeadingIds,
) {
    let Some((Event::Text(_), last)) = events.last() else { return };
    let heading_start = events[start].1.start;
    let Some(heading) = source.get(heading_start..last.end).filter(|text| text.ends_with('}')) else {
        return;
    };
    // Hugo takes any `name=value`. With a colon, so does gen.
    let is_hugos = style.is_of_hugo();
    let parse = |list: &str| {
        Attributes::parse_whole(list)
            .or_else(|| is_hugos.then(|| Attributes::parse_whole(&format!("{{:{}", &list[1..])))?)
    };
    let mut lists = heading.rmatch_indices('{').take(4).map(|(at, _)| (at, parse(&heading[at..])));
    let Some((at, Some(attributes))) = lists.find(|(_, list)| list.is_some()) else { return };
    if heading[..at].ends_with(['\\', '$', '{']) {
        return;
    }

    // The list may span several events, as an underscore splits text.
    let brace = heading_start + at;
    let mut depth = 0;
    let holder = (start + 1..events.len()).find(|&at| {
        let (event, range) = &events[at];
        depth = depth_after(event, depth);
        depth == 0 && range.contains(&brace) && matches!(event, Event::Text(_))
    });
    let Some(holder) = holder else { return };
    let kept = without_closing_hashes(&source[events[holder].1.start..brace]);
    // Right after an image, the list is the image's.
    let follows_image =
        matches!(events[holder - 1].0, Event::End(TagEnd::Image)) && events[holder].1.start == brace;
    if kept.is_empty() && holder == start + 1 || follows_image {
        return;
    }
    events.truncate(holder + 1);
    events[holder].0 = Event::Text(kept.into());
    events[holder].1.end = brace;
    attributes.attach(events, start);
}

fn without_closing_hashes(text: &str) -> &str {
    let text = text.trim_ascii_end();
    text.trim_end_matches('#').strip_suffix(' ').map_or(text, str::trim_ascii_end)
}

/// The ids in use, each with the last number that was appended to it.
#[derive(Default)]
pub(super) struct Ids(HashMap<String, usize, RandomState>);

impl Ids {
    pub fn has(&self, id: &str) -> bool {
        self.0.contains_key(id)
    }

    /// Takes `wanted`, or else the first free one of `wanted-1`, `wanted-2` and so on.
    pub fn claim(&mut self, wanted: String, style: HeadingIds) -> String {
        let mut id = wanted;
        if self.0.contains_key(&id) || id.is_empty() {
            let is_mkdocs = style.is_of_python_markdown();
            // Python-Markdown counts on from a number that the id ends in.
            let numbered =
                id.rsplit_once('_').and_then(|(stem, number)| Some((stem, number.parse::<u32>().ok()?)));
            let (stem, first) = numbered.filter(|_| is_mkdocs).unwrap_or((&id, 0));
            let (stem, wanted) = (format!("{stem}{}", if is_mkdocs { '_' } else { '-' }), id.clone());
            let mut number = self.0.get(&id).map_or(0, |&last| last.max(first as usize));
            while self.0.contains_key(&id) || id.is_empty() {
                number += 1;
                id = format!("{stem}{number}");
            }
            self.0.insert(wanted, number);
        }
        self.0.insert(id.clone(), 0);
        id
    }
}

/// What the author wrote in raw HTML and in attribute lists.
#[derive(Default)]
pub(super) struct Written {
    pub anchors: Vec<String>,
    pub has_h1: bool,
}

/// Gives the headings of a page their ids and their final levels.
pub(super) fn prepare(document: &mut Document, options: Options) -> Written {
    let written = assign_ids(document, options.settings);
    if options.settings.single_h1 {
        if !written.has_h1 {
            promote_title(&mut document.events, options.title);
        }
        let kept = title_heading(&document.events, options.title).filter(|_| !written.has_h1);
        let level = HeadingLevel::H1;
        let rest = kept.map_or(0, |at| at + content(&document.events, at, TagEnd::Heading(level)).len() + 2);
        demote(&mut document.events[rest..]);
    }
    written
}

fn levels<'e>(events: &'e [Spanned]) -> impl Iterator<Item = (usize, HeadingLevel)> + 'e {
    events.iter().enumerate().filter_map(|(at, (event, _))| match event {
        Event::Start(Tag::Heading { level, .. }) => Some((at, *level)),
        _ => None,
    })
}

/// Raises a subheading to the first level if it opens the text, is its title and stands above all others.
fn promote_title(events: &mut [Spanned], title: Option<&str>) {
    let Some((at, level)) = levels(events).next().filter(|(_, level)| *level != HeadingLevel::H1) else {
        return;
    };
    let heading = content(events, at, TagEnd::Heading(level));
    let (text, end) = (text_of_heading(heading), at + 1 + heading.len());
    let is_title = !text.is_empty() && title.is_none_or(|title| words::one_line(title) == text);
    if is_title && opens_text(events, at) && levels(events).skip(1).all(|(_, other)| other > level) {
        for at in [at, end] {
            if let Some((Event::Start(Tag::Heading { level, .. }) | Event::End(TagEnd::Heading(level)), _)) =
                events.get_mut(at)
            {
                *level = HeadingLevel::H1;
            }
        }
    }
}

/// The first heading, if it stands for the page as a whole and not for its first part.
fn title_heading(events: &[Spanned], title: Option<&str>) -> Option<usize> {
    let mut all = levels(events);
    let (at, level) = all.next().filter(|(_, level)| *level == HeadingLevel::H1)?;
    let is_title =
        |title| words::one_line(title) == text_of_heading(content(events, at, TagEnd::Heading(level)));
    (title.is_none_or(is_title) || opens_text(events, at) && all.all(|(_, other)| other != level))
        .then_some(at)
}

/// Whether nothing but images and raw HTML comes before `events[at]`.
fn opens_text(events: &[Spanned], at: usize) -> bool {
    events[..at].split(|(event, _)| matches!(event, Event::Html(_))).all(|run| !words::has_text(run))
}

/// Moves all headings down a level if any is of the first.
pub(super) fn demote(events: &mut [Spanned]) {
    if levels(events).all(|(_, level)| level != HeadingLevel::H1) {
        return;
    }
    for (event, _) in events {
        if let Event::Start(Tag::Heading { level, .. }) | Event::End(TagEnd::Heading(level)) = event {
            *level = HeadingLevel::try_from(*level as usize + 1).unwrap_or(*level);
        }
    }
}

/// Gives each heading an id of its own. Ids that the author wrote are served first, wherever they stand.
pub(super) fn assign_ids(document: &mut Document, settings: &Settings) -> Written {
    let (mut ids, style) = (Ids::default(), settings.heading_ids);
    ids.0.extend(document.footnotes.ids().map(|id| (id, 0)));
    let mut written =
        if document.has_raw_html { written_in(&document.events, &mut ids) } else { Written::default() };
    let (mut unnamed, mut has_attributes) = (Vec::new(), false);
    for (at, (event, _)) in document.events.iter_mut().enumerate() {
        match event {
            Event::Start(Tag::Heading { id: Some(id), .. }) => *id = ids.claim(id.to_string(), style).into(),
            Event::Start(tag @ Tag::Heading { .. }) => unnamed.push((at, tag.to_end())),
            Event::Start(tag @ Tag::DefinitionListTitle) if settings.term_ids && !has_attributes => {
                unnamed.push((at, tag.to_end()));
            }
            _ => {}
        }
        has_attributes = matches!(event, Event::Attributes(_));
    }
    ids.0.reserve(unnamed.len());
    let mut others = Vec::new();
    let in_html = (style == HeadingIds::KramdownGfm).then(|| heading_id::in_html(&document.events));
    for (at, end) in unnamed {
        let style =
            if in_html.as_ref().is_some_and(|inside| inside[at]) { HeadingIds::Kramdown } else { style };
        let claimed = ids.claim(heading_id::wanted(content(&document.events, at, end), style), style);
        match &mut document.events[at].0 {
            Event::Start(Tag::Heading { id, .. }) => *id = Some(claimed.into()),
            _ => others.push((at, claimed)),
        }
    }
    if let Some(kind) = settings.tab_ids.filter(|_| document.source.signs.blocks) {
        let wanted = tab_ids::wanted(&document.events, kind, style);
        others.extend(wanted.into_iter().map(|(at, id)| (at, ids.claim(id, style))));
        others.sort_unstable();
    }
    written.anchors.extend(others.iter().map(|(_, id)| id.clone()));
    if !others.is_empty() {
        insert_ids(document, others);
    }
    document.ids = ids;
    written
}

/// Gives the event at each index, which is no heading, its id.
fn insert_ids(document: &mut Document, ids: Vec<(usize, String)>) {
    let mut ids = ids.into_iter().peekable();
    for (at, (event, range)) in std::mem::take(&mut document.events).into_iter().enumerate() {
        if let Some((_, id)) = ids.next_if(|(next, _)| *next == at) {
            let attributes = Attributes { id: Some(id), ..Attributes::default() };
            document.events.push((Event::Attributes(Box::new(attributes)), range.clone()));
        }
        document.events.push((event, range));
    }
    let is_note = |(event, _): &Spanned| matches!(event, Event::Start(Tag::FootnoteDefinition(_)));
    document.footnotes.start = document.events.iter().position(is_note);
}

fn written_in(events: &[Spanned], ids: &mut Ids) -> Written {
    let (mut written, mut scanner) = (Written::default(), Scanner::default());
    for (event, _) in events {
        let listed = match event {
            Event::Attributes(attributes) => attributes.id.clone(),
            Event::Open(node) if let Node::Admonition(admonition) = &**node => {
                admonition.attributes.id.clone()
            }
            _ => None,
        };
        ids.0.extend(listed.clone().map(|id| (id, 0)));
        written.anchors.extend(listed);
        let (Event::Html(html) | Event::InlineHtml(html)) = event else { continue };
        for (token, _) in scanner.tokens(html) {
            let Token::Open(element) = token else { continue };
            written.has_h1 |= element.is("h1");
            for anchor in element.anchors() {
                ids.0.extend(anchor.is("id").then(|| (anchor.text().into_owned(), 0)));
                written.anchors.push(anchor.text().into_owned());
            }
        }
    }
    written
}

pub(super) fn list(events: &[Spanned]) -> impl Iterator<Item = Heading> {
    events.iter().enumerate().filter_map(|(at, (event, _))| {
        let Event::Start(Tag::Heading { level, id, .. }) = event else { return None };
        let title = text_of_heading(content(events, at, TagEnd::Heading(*level)));
        Some(Heading { level: *level as u8, id: id.as_deref().unwrap_or_default().to_owned(), title })
    })
}

/// The text of the first heading that has any, unless it is a subheading further down. With
/// `python_markdown`, a subheading must also stand above all others.
pub(super) fn title(events: &[Spanned], settings: &Settings) -> Option<String> {
    let mut texts = levels(events)
        .map(|(at, level)| (at, level, text_of_heading(content(events, at, TagEnd::Heading(level)))));
    let (at, level, text) = texts.find(|(.., text)| !text.is_empty())?;
    let has_peer =
        || settings.python_markdown && levels(events).any(|other| other.0 != at && other.1 <= level);
    (level == HeadingLevel::H1 || opens_text(events, at) && !has_peer()).then_some(text)
}

/// A heading that is only an image is called by the image's description.
fn text_of_heading(content: &[Spanned]) -> String {
    let title = words::one_line(&words::text_of(content));
    let description = content.windows(2).find_map(|pair| match (&pair[0].0, &pair[1].0) {
        (Event::Start(Tag::Image { .. }), Event::Text(text)) if title.is_empty() => Some(text),
        _ => None,
    });
    description.map_or(title, |text| words::one_line(text))
}
