//! Blocks that Python-Markdown finds where CommonMark finds none.

use super::{Edit, for_each_block};
use crate::markdown::text::lines;

/// `[name]: https://example.org` right below a line of text.
pub(super) fn link_definitions(text: &str, edits: &mut Vec<Edit>) {
    if !text.contains("]:") {
        return;
    }
    let is_definition = |line: &str| {
        let Some((label, rest)) = line.strip_prefix('[').and_then(|rest| rest.split_once("]:")) else {
            return false;
        };
        let mut words = rest.split_whitespace();
        !label.contains([']', '^'])
            && words.next().is_some()
            && words.next().is_none_or(|title| title.starts_with(['"', '\'', '(']))
    };
    let mut follows_text = false;
    for (start, line) in lines(text) {
        edits.extend((follows_text && is_definition(line)).then(|| (start, start..start, "\n".to_owned())));
        follows_text = !line.trim().is_empty() && !is_definition(line);
    }
}

/// A fence right below a line of a list's item belongs to the item, although it is not indented.
pub(super) fn fences_in_items(text: &str, edits: &mut Vec<Edit>) {
    // The start of the item at hand and the width of its marker; the open fence, and its first edit.
    let (mut item, mut fence) = (None::<(usize, usize)>, None::<(&str, usize)>);
    let mut has_fence = false;
    for (start, line) in lines(text) {
        if item.is_none()
            && fence.is_none()
            && !line.starts_with(|first| matches!(first, '`' | '~' | '-' | '+' | '*' | '0'..='9'))
        {
            continue;
        }
        let signs = &line[..line.len() - line.trim_start_matches(['`', '~']).len()];
        let is_in_fence = fence.is_some();
        match fence {
            Some((opener, _)) if closes(line, opener) => fence = None,
            Some(_) => {}
            None if signs.len() >= 3 && !line[signs.len()..].contains('`') => {
                (fence, has_fence) = (Some((signs, edits.len())), true)
            }
            None if line.trim().is_empty() || line.starts_with('#') => item = None,
            // A list cannot start right below a line of text.
            None if let Some(width) = marker_width(line)
                && (item.is_some() || start == 0 || text[..start].ends_with("\n\n")) =>
            {
                (item, has_fence) = (Some((start, width)), false)
            }
            None => {}
        }
        let needs_margin = !line.is_empty() && (is_in_fence || has_fence && !line.starts_with([' ', '\t']));
        if let Some((place, width)) = item.filter(|_| needs_margin) {
            edits.push((place, start..start, " ".repeat(width)));
        }
    }
    edits.truncate(fence.map_or(edits.len(), |(_, first)| first));
}

fn closes(line: &str, opener: &str) -> bool {
    line.trim().strip_prefix(opener).is_some_and(|rest| rest.chars().all(|sign| opener.starts_with(sign)))
}

/// How far the text of an item is indented, if `line` starts one.
fn marker_width(line: &str) -> Option<usize> {
    let (marker, text) = line.split_once(' ')?;
    let is_number = marker.strip_suffix('.').is_some_and(|number| number.parse::<u16>().is_ok());
    let gap = text.len() - text.trim_start_matches(' ').len();
    ((is_number || ["-", "+", "*"].contains(&marker)) && gap < 4).then_some(marker.len() + 1 + gap)
}

/// A block from `\begin{…}` to `\end{…}` is a formula.
pub(super) fn environments(text: &str, edits: &mut Vec<Edit>) {
    if !text.contains("\\begin{") {
        return;
    }
    // The lines of a formula between dollars may be parted by blank ones.
    let mut dollars = 0;
    for_each_block(text, |block| {
        // It may be all that a tab or an admonition holds.
        let is_text = |(_, line): &(usize, &str)| {
            !["///", "!!!", "???", "==="].iter().any(|sign| line.trim_start().starts_with(sign))
        };
        let [(start, first), (last_start, last)] =
            [block.iter().find(|line| is_text(line)), block.iter().rfind(|line| is_text(line))]
                .map(|line| line.copied().unwrap_or_default());
        let name = first.trim_start().strip_prefix("\\begin{").and_then(|rest| rest.split_once('}'));
        if dollars % 2 == 0
            && name.is_some_and(|(name, _)| last.trim_end().ends_with(&format!("\\end{{{name}}}")))
        {
            let (margin, end) = (&first[..first.len() - first.trim_start().len()], last_start + last.len());
            edits.push((start + margin.len(), start..start, format!("{margin}$$\n")));
            edits.push((start + margin.len(), end..end, format!("\n{margin}$$")));
        }
        dollars += block.iter().map(|(_, line)| line.matches("$$").count()).sum::<usize>();
    });
}
