//! Footnotes: their numbers, their order at the end of the page and their ids.

use std::collections::HashMap;

use pulldown_cmark::{Tag, TagEnd};

use super::Settings;
use super::event::{Event, Spanned};

#[derive(Default)]
pub(super) struct Footnotes {
    /// The index of the first definition among the events.
    pub start: Option<usize>,
    /// One for each `FootnoteReference`, in order.
    pub marks: Vec<Mark>,
    /// How often each footnote is referred to, in order.
    pub mark_counts: Vec<usize>,
    /// What stands for each footnote in its ids, in order.
    names: Vec<String>,
}

/// A reference to a footnote.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub number: usize,
    /// Which of the references to this footnote it is, from 1.
    pub occurrence: usize,
}

impl Footnotes {
    /// Moves the definitions to the end, in the order of their first reference. Those that nothing
    /// refers to follow, so that no text is lost, unless kramdown would hide them.
    pub fn gather(events: &mut Vec<Spanned>, settings: &Settings) -> Self {
        let (mut definitions, by_label) = take_definitions(events);
        let mut footnotes = Self { start: Some(events.len()), ..Self::default() };
        let mut numbers: Vec<Option<usize>> = vec![None; definitions.len()];
        let mut all = 0..if settings.kramdown_extensions { 0 } else { definitions.len() };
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
                    let is_first = |label: &str| by_label.get(&fold(label)) == Some(&index);
                    let number = footnotes.names.len() + 1;
                    footnotes.names.push(match definitions[index].first() {
                        _ if !settings.footnote_labels => number.to_string(),
                        Some((Event::Start(Tag::FootnoteDefinition(label)), _))
                            if is_name(label) && is_first(label) =>
                        {
                            label.to_string()
                        }
                        _ => format!(":{number}"),
                    });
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
        let notes = (1..=self.mark_counts.len()).map(|number| self.note_id(number));
        notes.chain(self.marks.iter().map(|mark| self.mark_id(*mark)))
    }

    /// No id that is made from a heading's text has a colon.
    pub fn note_id(&self, number: usize) -> String {
        format!("fn:{}", self.names[number - 1])
    }

    pub fn mark_id(&self, Mark { number, occurrence }: Mark) -> String {
        match occurrence {
            1 => format!("fnref:{}", self.names[number - 1]),
            _ => format!("fnref:{}:{occurrence}", self.names[number - 1]),
        }
    }
}

/// Whether a label can stand in an id and a URL as it is.
fn is_name(label: &str) -> bool {
    label.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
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
