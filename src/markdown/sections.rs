//! The plain text under each heading, for a search index.

use pulldown_cmark::{Tag, TagEnd};

use super::event::{Event, Spanned, content};
use super::{Options, headings, with_document, words};
use crate::diagnostic::Result;

/// Each text is on one line. What stands before the first heading has neither id nor heading.
#[derive(Clone, Default)]
pub(crate) struct Section {
    pub id: String,
    pub heading: String,
    pub text: String,
}

pub(crate) fn sections(text: &str, options: Options) -> Result<Vec<Section>> {
    with_document(text, options, |mut document, _| {
        headings::prepare(&mut document, options);
        Ok(of_events(&document.events))
    })
}

/// The headings must have their ids.
pub(super) fn of_events(mut events: &[Spanned]) -> Vec<Section> {
    let line = |events: &[Spanned]| words::one_line(&words::text_of(events));
    let (mut sections, mut current) = (Vec::new(), Section::default());
    loop {
        let next = events.iter().enumerate().find_map(|(at, (event, _))| match event {
            Event::Start(Tag::Heading { level, id, .. }) => Some((at, *level, id)),
            _ => None,
        });
        sections.push(Section { text: line(&events[..next.map_or(events.len(), |(at, ..)| at)]), ..current });
        let Some((at, level, id)) = next else { return sections };
        let heading = content(events, at, TagEnd::Heading(level));
        current = Section {
            id: id.as_deref().unwrap_or_default().to_owned(),
            heading: line(heading),
            text: String::new(),
        };
        events = &events[at + 1 + heading.len()..];
    }
}
