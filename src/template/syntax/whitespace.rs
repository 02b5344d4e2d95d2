//! The rules on lines and dashes that can be applied before a template runs.

use std::ops::Range;

use super::Input;
use super::scanner::{Pieces, Scanned};
use super::tag::{Opening, Tag};
use crate::template::tree::{Expr, ExprKind, Placement, Trim};

pub(super) fn apply(pieces: &mut Pieces, input: &Input) {
    let text = input.source.text.as_str();
    if !input.is_alioth {
        let lines = lines(pieces, text);
        lines.into_iter().for_each(|line| place(pieces, line, text));
    }
    for (position, tag) in pieces.tags.iter_mut().enumerate() {
        let trim = Trim { start: tag.dash_left, end: tag.dash_right };
        if input.is_alioth && matches!(tag.tag, Tag::Print(_) | Tag::Call { .. }) {
            tag.placement = Placement::Trimmed(trim);
            continue;
        }
        // A dash on the inner side of a body trims what the body produces, and so waits for run time.
        if trim.start && !matches!(tag.tag, Tag::End(_) | Tag::Else | Tag::ElseIf(_)) {
            let before = &mut pieces.texts[position];
            before.end = before.start + text[before.clone()].trim_ascii_end().len();
        }
        if trim.end && !matches!(tag.tag, Tag::Open(_) | Tag::Else | Tag::ElseIf(_)) {
            let after = &mut pieces.texts[position + 1];
            after.start = after.end - text[after.clone()].trim_ascii_start().len();
        }
    }
}

/// A line of the template that holds at least one tag.
struct Line {
    tags: Range<usize>,
    /// The text before the first tag.
    before: Range<usize>,
    /// The text after the last tag, without the line break.
    after: Range<usize>,
    line_break: &'static str,
}

fn lines(pieces: &Pieces, text: &str) -> Vec<Line> {
    let (mut lines, mut first) = (Vec::new(), 0);
    for next in 1..=pieces.tags.len() {
        let following = pieces.texts[next].clone();
        let (length, line_break) = match text[following.clone()].split_once('\n') {
            Some((rest, _)) if rest.ends_with('\r') => (rest.len() - 1, "\r\n"),
            Some((rest, _)) => (rest.len(), "\n"),
            None if next == pieces.tags.len() => (following.len(), ""),
            None => continue,
        };
        let leading = pieces.texts[first].clone();
        let start = text[leading.clone()].rfind('\n').map_or(leading.start, |at| leading.start + at + 1);
        lines.push(Line {
            tags: first..next,
            before: start..leading.end,
            after: following.start..following.start + length,
            line_break,
        });
        first = next;
    }
    lines
}

fn place(pieces: &mut Pieces, line: Line, text: &str) {
    let is_blank =
        |range: &Range<usize>| text[range.clone()].bytes().all(|byte| byte == b' ' || byte == b'\t');
    if !is_blank(&line.before) {
        return;
    }
    let indent = &text[line.before.clone()];
    let between = line.tags.start + 1..line.tags.end;
    let has_no_text = is_blank(&line.after) && pieces.texts[between.clone()].iter().all(is_blank);
    let tags = &mut pieces.tags[line.tags.clone()];

    if has_no_text && let Some(lone) = lone_tag(tags) {
        lone.placement = Placement::Alone { indent: indent.into(), line_break: line.line_break };
    } else if has_no_text && !tags.iter().any(prints) {
        tags.iter_mut().for_each(|tag| tag.removed_break = Some(line.line_break));
    } else {
        if prints(&tags[0]) && !tags[0].dash_left && !indent.is_empty() {
            tags[0].placement = Placement::First(indent.into());
        }
        return;
    }
    pieces.texts[line.tags.start].end = line.before.start;
    pieces.texts[between].iter_mut().for_each(|blank| blank.end = blank.start);
    pieces.texts[line.tags.end].start = line.after.end + line.line_break.len();
}

fn prints(tag: &Scanned) -> bool {
    matches!(tag.tag, Tag::Print(_) | Tag::Call { .. })
}

/// The `call`, `super()` or empty block that has this line to itself, comments aside.
fn lone_tag(tags: &mut [Scanned]) -> Option<&mut Scanned> {
    if tags.iter().any(|tag| tag.dash_left || tag.dash_right) {
        return None;
    }
    let mut others = tags.iter_mut().filter(|tag| !matches!(tag.tag, Tag::Comment));
    let first = others.next()?;
    let is_alone = match (&first.tag, others.next().map(|second| &second.tag)) {
        (Tag::Call { .. } | Tag::Print(Expr { kind: ExprKind::Super, .. }), None) => true,
        (Tag::Open(Opening::Block(_)), Some(Tag::End(_))) => others.next().is_none(),
        _ => false,
    };
    is_alone.then_some(first)
}
