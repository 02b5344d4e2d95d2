//! Blocks that Python-Markdown finds where CommonMark finds none.

use super::{Edit, for_each_block};
use crate::markdown::text::lines;

/// `[name]: https://example.org` right below a line of text.
pub(super) fn link_definitions(text: &str, edits: &mut Vec<Edit>) {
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
