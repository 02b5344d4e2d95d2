//! Finding the line of a template that made a line of output, for languages whose engines do not tell.

use std::sync::LazyLock;

use regex::Regex;

use crate::diagnostic::Span;

/// How many lines of output on each side help to tell equal lines apart.
const REACH: usize = 3;

/// The line of `source` whose text, tags aside, is most like the line `line` of `output` and its neighbours.
pub(super) fn nearest_line(source: &str, output: &str, line: usize) -> Span {
    static TAG: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}|<%.*?%>").ok());
    let (Some(tag), mut start) = (&*TAG, 0) else { return Span::default() };
    let mut lines = Vec::new();
    for text in source.split_inclusive('\n') {
        let pieces: Vec<_> = tag.split(text).map(str::trim).filter(|piece| !piece.is_empty()).collect();
        if !pieces.is_empty() || text.contains("{{") || text.contains("<%=") || text.contains("<%-") {
            lines.push((
                start + text.len() - text.trim_start().len()..start + text.trim_end().len(),
                pieces,
                tag.is_match(text),
            ));
        }
        start += text.len();
    }
    let output: Vec<_> = output.split('\n').collect();
    let likeness = |own: Option<usize>, made: Option<usize>| {
        let ((_, pieces, has_tag), mut rest) = (lines.get(own?)?, output.get(made?)?.trim());
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        if !has_tag && length != rest.len() {
            return None;
        }
        for piece in pieces {
            rest = rest.split_once(piece)?.1;
        }
        Some(length + 1)
    };
    let score = |own: usize| {
        let around = (1..=REACH).flat_map(|by| {
            [likeness(own.checked_sub(by), line.checked_sub(by)), likeness(Some(own + by), Some(line + by))]
        });
        (
            likeness(Some(own), Some(line)).map(|length| length.min(4)),
            around.flatten().sum::<usize>() + likeness(Some(own), Some(line)).unwrap_or(0),
        )
    };
    (0..lines.len())
        .rev()
        .max_by_key(|own| score(*own))
        .map_or_else(Span::default, |own| lines[own].0.clone().into())
}
