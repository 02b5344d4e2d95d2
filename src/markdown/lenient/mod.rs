//! What kramdown or Python-Markdown accepts and CommonMark does not, respelled as CommonMark.

mod kramdown;
mod python;
mod tables;

use std::cell::LazyCell;
use std::ops::Range;

use super::Settings;
use super::source::raw_ranges;
use super::text::{Text, lines};

/// The place that must be outside code, and the edit.
type Edit = (usize, Range<usize>, String);

/// The text with the forms that `settings` allow respelled, if it has any.
pub(super) fn respelled(text: &Text, settings: &Settings) -> Option<Text<'static>> {
    type Finder = fn(&str, &mut Vec<Edit>);
    let finders: [(bool, Finder); 8] = [
        (settings.spaces_in_links, spaces_in_links),
        (settings.tight_headings, tight_headings),
        (settings.headless_tables, tables::kramdown_rules),
        (settings.pipes_in_code, tables::pipes_in_code),
        (settings.kramdown_extensions, kramdown::extensions),
        (settings.python_markdown, python::link_definitions),
        (settings.python_markdown, python::fences_in_items),
        (settings.python_markdown && settings.math && settings.math_brackets, python::environments),
    ];
    let (raw, mut end) = (LazyCell::new(|| raw_ranges(text, settings)), 0);
    let is_raw = |at: usize| {
        raw.get(raw.partition_point(|range| range.end <= at)).is_some_and(|range| range.start <= at)
    };
    let mut edits = Vec::new();
    finders.into_iter().filter(|(is_on, _)| *is_on).for_each(|(_, find)| find(text, &mut edits));
    if settings.kramdown_extensions {
        kramdown::markers(text, is_raw, &mut edits);
    }
    edits.first()?;
    edits.sort_by_key(|(_, range, _)| range.start);
    edits.retain(|(at, range, _)| {
        let is_kept = !is_raw(*at) && range.start >= end;
        end = if is_kept { range.end } else { end };
        is_kept
    });
    Some(text.edited(edits.into_iter().map(|(_, range, replacement)| (range, replacement))))
}

/// `[a](My CV.pdf)`, with or without a title.
fn spaces_in_links(text: &str, edits: &mut Vec<Edit>) {
    const LONGEST_TARGET: usize = 1024;
    for start in memchr::memmem::find_iter(text.as_bytes(), "](").map(|at| at + 2) {
        let rest = super::text::head(&text[start..], LONGEST_TARGET);
        let Some(length) = rest.find(['(', ')', '<', '>', '"', '\'', '\n']) else { continue };
        let target = rest[..length].trim_end();
        let has_end =
            rest[length..].starts_with(')') || rest[length..].starts_with('"') && target.len() < length;
        if has_end && target.contains(' ') && !target.starts_with(' ') {
            edits.push((start, start..start, "<".to_owned()));
            edits.push((start, start + target.len()..start + target.len(), ">".to_owned()));
        }
    }
}

/// `#Heading`, and `##Heading##`.
fn tight_headings(text: &str, edits: &mut Vec<Edit>) {
    for (start, line) in lines(text).filter(|(_, line)| line.starts_with('#')) {
        let title = line.trim_start_matches('#');
        let level = line.len() - title.len();
        if level <= 6 && title.starts_with(|first: char| !first.is_whitespace()) {
            edits.push((start, start + level..start + level, " ".to_owned()));
        } else if level <= 6 && title.starts_with('\u{a0}') {
            edits.push((start, start + level..start + level + '\u{a0}'.len_utf8(), " ".to_owned()));
        }
        // A lone `#` at the end is more likely that of `C#`.
        let end = line.trim_end().trim_end_matches('#').len();
        if end > level && line.trim_end().len() - end > 1 {
            edits.push((start, start + end..start + end, " ".to_owned()));
        }
    }
}

/// The runs of lines that are not blank, each line with its offset.
fn for_each_block(text: &str, visit: impl FnMut(&[(usize, &str)])) {
    let all = Vec::from_iter(lines(text));
    all.split(|(_, line)| line.trim().is_empty()).filter(|block| !block.is_empty()).for_each(visit);
}
