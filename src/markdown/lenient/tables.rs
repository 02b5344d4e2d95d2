//! Tables that are none in GitHub's Markdown, or lose cells there.

use super::{Edit, for_each_block};

fn is_rule(line: &str) -> bool {
    line.contains(['-', '='])
        && line.contains(['|', '+'])
        && line.bytes().all(|byte| b"|-=:+ \t".contains(&byte))
}

/// The offsets of a row's pipes that are not escaped, each with where the code span starts that it is in.
fn pipes(row: &str) -> Vec<(usize, Option<usize>)> {
    let (bytes, mut found, mut at, mut code) = (row.as_bytes(), Vec::new(), 0, 0..0);
    while let Some(byte) = bytes.get(at) {
        let run = bytes[at..].iter().take_while(|byte| **byte == b'`').count();
        match byte {
            b'\\' if at >= code.end || bytes.get(at + 1) == Some(&b'|') => at += 1,
            b'|' => found.push((at, code.contains(&at).then_some(code.start))),
            b'`' if at >= code.end => {
                let mut end = at + run;
                let mut runs = bytes[end..].chunk_by(|a, b| (*a == b'`') == (*b == b'`'));
                let is_closed = runs.any(|next| {
                    end += next.len();
                    next[0] == b'`' && next.len() == run
                });
                // Looking on from each later run would take quadratic time.
                code = if is_closed { at..end } else { bytes.len()..bytes.len() };
            }
            _ => {}
        }
        at += run.max(1);
    }
    found
}

fn cell_count(row: &str) -> usize {
    let row = row.trim();
    let inner = pipes(row).into_iter().filter(|(at, code)| code.is_none() && (1..row.len() - 1).contains(at));
    inner.count() + 1
}

/// A pipe in a code span of a table, which does not end the cell.
pub(super) fn pipes_in_code(text: &str, edits: &mut Vec<Edit>) {
    if !(text.contains('|') && text.contains('`')) {
        return;
    }
    for_each_block(text, |block| {
        let is_own_rule = |line: &str| line.contains('|') && is_rule(line.trim_start_matches([' ', '>']));
        let rule = block.iter().position(|(_, line)| is_own_rule(line));
        // The rule tells whether this is a table: the span itself may or may not have been read as code.
        let (first, place) = match rule {
            Some(at) => (at.saturating_sub(1), block[at].0 + block[at].1.find('-').unwrap_or(0)),
            None => return,
        };
        let rows =
            block[first..].iter().enumerate().take_while(|(at, (_, row))| *at < 2 || !starts_block(row));
        rows.for_each(|(_, &(start, row))| escape_pipes(row, start, place, edits));
    });
}

fn escape_pipes(row: &str, start: usize, place: usize, edits: &mut Vec<Edit>) {
    let in_code = pipes(row).into_iter().filter(|(_, code)| code.is_some());
    edits.extend(in_code.map(|(at, _)| (place, start + at..start + at, "\\".to_owned())));
}

/// Whether a line is a fence, a heading or an item, any of which ends a table.
fn starts_block(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', '>']);
    let marker = line.split(' ').next().unwrap_or_default();
    let is_number = marker.strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u32>().is_ok());
    line.starts_with("~~~")
        || line.starts_with("```") && !line.trim_start_matches('`').contains('`')
        || is_number
        || ["-", "+", "*"].contains(&marker)
        || marker.starts_with('#') && marker.bytes().all(|byte| byte == b'#')
}

/// In kramdown, lines that start with `|` are a table with or without a header, and others with one. Any number of rules of any
/// width may stand between them, and the longest row gives the number of columns.
pub(super) fn kramdown_rules(text: &str, edits: &mut Vec<Edit>) {
    if !text.contains('|') {
        return;
    }
    for_each_block(text, |block| {
        let lines = match block {
            [lines @ .., (_, attributes)] if attributes.starts_with("{:") => lines,
            lines => lines,
        };
        let rows = Vec::from_iter(lines.iter().filter(|(_, line)| !is_rule(line)));
        let columns = rows.iter().map(|(_, row)| cell_count(row)).max().unwrap_or(0);
        let has_rule = lines.get(1).is_some_and(|(_, line)| {
            line.contains('|') && line.starts_with(['-', ':', '|']) && is_rule(line)
        });
        let is_row = |row: &str| {
            row.starts_with('|')
                || has_rule && row.contains('|') && !row.starts_with([' ', '\t', '>']) && !starts_block(row)
        };
        if columns < 2 || rows.iter().any(|(_, row)| !is_row(row)) {
            return;
        }
        let &(start, first) = rows[0];
        let rule = lines.iter().find(|(at, line)| *at == start + first.len() + 1 && is_rule(line));
        let has_header =
            rule.is_some() && rows.len() > 1 || rule.is_some_and(|(_, rule)| cell_count(rule) == columns);
        if !has_header {
            edits.push((
                start,
                start..start,
                format!("{}|\n{}|\n", "| ".repeat(columns), "|-".repeat(columns)),
            ));
        } else if cell_count(first) < columns {
            let (end, bar) =
                (start + first.trim_end().len(), if first.trim_end().ends_with('|') { "" } else { "|" });
            edits.push((start, end..end, format!("{bar}{}", " |".repeat(columns - cell_count(first)))));
        }
        if rows.len() == lines.len() {
            rows.iter().for_each(|&&(at, row)| escape_pipes(row, at, start, edits));
        }
        for line @ &(at, written) in lines.iter().filter(|(_, line)| is_rule(line)) {
            if has_header && Some(line) == rule {
                let own = written.split(['|', '+']).map(str::trim).filter(|cell| !cell.is_empty());
                let cells =
                    own.map(|cell| cell.replace(['=', ' '], "-")).chain(std::iter::repeat("-".to_owned()));
                let rule = format!("|{}|", Vec::from_iter(cells.take(columns)).join("|"));
                edits.extend((rule != written).then_some((start, at..at + written.len(), rule)));
            } else {
                edits.push((start, at..text.len().min(at + written.len() + 1), String::new()));
            }
        }
    });
}
