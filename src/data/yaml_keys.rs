//! Finding where a key is written in YAML or JSON.

use std::ops::Range;

use granit_parser::{Event, Span};

use super::yaml::{parser, range_of};
use crate::limits::Limits;

pub(super) fn find_key(text: &str, path: &[&str]) -> Option<Range<usize>> {
    let mut events = parser(text, Limits::default()).map_while(Result::ok);
    let (mut current, _) = events.find(|(event, _)| event.is_node())?;
    let mut found = None;
    for step in path {
        let Some((span, value)) = find_child(&mut events, &current, step) else { break };
        (current, found) = (value, Some(range_of(&span)));
    }
    found
}

/// Reads on, in the collection that `parent` opened, to the first event of the child `step`.
fn find_child<'a>(
    events: &mut impl Iterator<Item = (Event<'a>, Span)>,
    parent: &Event,
    step: &str,
) -> Option<(Span, Event<'a>)> {
    let is_map = matches!(parent, Event::MappingStart { .. });
    let mut position = (depth_change(parent) > 0).then_some(0)?;
    loop {
        let (first, span) = events.next().filter(|(event, _)| event.is_node())?;
        let (is_wanted, value) = match is_map {
            true => (first.scalar().is_some_and(|(key, _)| key == step), events.next()?.0),
            false => (step.parse::<usize>() == Ok(position), first),
        };
        if is_wanted {
            return Some((span, value));
        }
        let mut depth = depth_change(&value);
        while depth > 0 {
            depth += depth_change(&events.next()?.0);
        }
        position += 1;
    }
}

fn depth_change(event: &Event) -> isize {
    match event {
        Event::SequenceStart { .. } | Event::MappingStart { .. } => 1,
        Event::SequenceEnd { .. } | Event::MappingEnd { .. } => -1,
        _ => 0,
    }
}
