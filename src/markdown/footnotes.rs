//! Footnotes: their numbers, their order at the end of the page and their ids.

use std::collections::HashMap;
use std::fmt;

use pulldown_cmark::{Tag, TagEnd};

use super::event::{Event, Spanned};

#[derive(Default)]
pub(super) struct Footnotes {
    /// The index of the first definition among the events.
    pub start: Option<usize>,
    /// One for each `FootnoteReference`, in order.
    pub marks: Vec<Mark>,
    /// How often each footnote is referred to, in order.
    pub mark_counts: Vec<usize>,
}

/// A reference to a footnote. It displays as its id.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub number: usize,
    /// Which of the references to this footnote it is, from 1.
    pub occurrence: usize,
}

/// A footnote's number, displayed as its id. No id made from a heading's text has a colon.
pub(super) struct NoteId(pub usize);

impl fmt::Display for NoteId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fn:{}", self.0)
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.occurrence {
            1 => write!(f, "fnref:{}", self.number),
            occurrence => write!(f, "fnref:{}:{occurrence}", self.number),
        }
    }
}

impl Footnotes {
    /// Moves the definitions to the end, in the order of their first reference. Those that nothing
    /// refers to follow, so that no text is lost.
    pub fn gather(events: &mut Vec<Spanned>) -> Self {
        let (mut definitions, by_label) = take_definitions(events);
        let mut footnotes = Self { start: Some(events.len()), ..Self::default() };
        let mut numbers: Vec<Option<usize>> = vec![None; definitions.len()];
        let mut all = 0..definitions.len();
        let mut at = 0;
        loop {
            let (index, is_reference) = match events.get(at) {
                Some((Event::FootnoteReference(label), _)) => (by_label.get(&fold(label)).copied(), true),
                Some(_) => (None, false),
                None => match all.find(|&index| numbers[index].is_none()) {
                    None => return footnotes,
                    unused => (unused, false),
                },
            };
            if let Some(index) = index {
                let number = *numbers[index].get_or_insert_with(|| {
                    events.append(&mut definitions[index]);
                    footnotes.mark_counts.push(0);
                    footnotes.mark_counts.len()
                });
                if is_reference {
                    footnotes.mark_counts[number - 1] += 1;
                    footnotes.marks.push(Mark { number, occurrence: footnotes.mark_counts[number - 1] });
                }
            } else if let (Event::FootnoteReference(label), _) = &events[at] {
                events[at].0 = Event::Text(format!("[^{label}]").into());
            }
            at += 1;
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = String> {
        let notes = (1..=self.mark_counts.len()).map(|number| NoteId(number).to_string());
        notes.chain(self.marks.iter().map(Mark::to_string))
    }
}

/// Removes the definitions. The map gives the first one of each label.
fn take_definitions<'s>(events: &mut Vec<Spanned<'s>>) -> (Vec<Vec<Spanned<'s>>>, HashMap<String, usize>) {
    let mut definitions: Vec<Vec<Spanned>> = Vec::new();
    let mut by_label = HashMap::new();
    let mut open = Vec::new();
    for spanned in std::mem::replace(events, Vec::with_capacity(events.len())) {
        if let Event::Start(Tag::FootnoteDefinition(label)) = &spanned.0 {
            by_label.entry(fold(label)).or_insert(definitions.len());
            open.push(definitions.len());
            definitions.push(Vec::new());
        }
        let is_last = matches!(spanned.0, Event::End(TagEnd::FootnoteDefinition));
        open.last().map_or(&mut *events, |&index| &mut definitions[index]).push(spanned);
        if is_last {
            open.pop();
        }
    }
    (definitions, by_label)
}

/// Labels match without regard to case; both steps are needed to equate `ẞ`, `ß` and `SS`.
fn fold(label: &str) -> String {
    label.to_lowercase().to_uppercase()
}
