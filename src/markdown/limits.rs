//! Refuses text whose parsed form would exceed the limit `size`, before the parser takes the memory for it.

use crate::diagnostic::Result;
use crate::limits::{Limits, exceeded};

/// What each line, table cell and character of markup counts.
const WEIGHT_OF_PART: usize = 128;
/// Shorter text is not looked at: even tables of empty cells make little of it.
const HARMLESS: usize = 16 << 10;
/// Parts that a page may have however low the limit is set.
const ALWAYS_ALLOWED: usize = 1 << 16;

pub(crate) fn check_limits(text: &str, limits: &Limits) -> Result<()> {
    if text.len() <= HARMLESS {
        return Ok(());
    }
    let most = (limits.size / WEIGHT_OF_PART).max(ALWAYS_ALLOWED);
    let cells = table_cells(text);
    if cells.saturating_add(text.len()) > most && cells.saturating_add(marks(text)) > most {
        return Err(exceeded("size", limits.size, "this Markdown has too many lines, cells and marks"));
    }
    Ok(())
}

/// No fewer than the parser makes, which fills each short row up to the width of the header.
fn table_cells(text: &str) -> usize {
    if memchr::memchr(b'|', text.as_bytes()).is_none() {
        return 0;
    }
    let (mut cells, mut columns) = (0_usize, 0);
    for line in text.lines().flat_map(|line| line.split('\r')) {
        if line.trim_ascii().is_empty() {
            columns = 0;
        } else if line.bytes().all(|byte| b"|-:> \t".contains(&byte)) {
            columns = columns.max(line.split('|').filter(|cell| cell.contains('-')).count());
        }
        cells = cells.saturating_add(columns);
    }
    cells
}

fn marks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_mark = |at: &usize| match (bytes[*at], bytes.get(at + 1)) {
        (b'\r', next) => next != Some(&b'\n'),
        (b'-' | b'+' | b'#', next) => matches!(next, Some(b' ' | b'\t')),
        // The end of a list item's number.
        (b'.' | b')', Some(b' ' | b'\t')) => bytes[..*at].last().is_some_and(u8::is_ascii_digit),
        // A bare link counts twice, like any other.
        (b':' | b'/', next) => next == Some(&b'/'),
        (b'w', next) => next == Some(&b'w'),
        (byte, _) => b"\n*_~`[]<>!&\\".contains(&byte),
    };
    (0..bytes.len()).filter(is_mark).count()
}
