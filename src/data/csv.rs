//! CSV to a list of maps, with the separator and the header row found from the text.

use std::ops::Range;

use super::format::has_extension;
use super::input::{Doubt, Input, is_space};
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Key, Map, Value};

/// In rising order of preference: commas often stand inside the cells of other dialects.
const SEPARATORS: [u8; 4] = *b"|,;\t";
/// How many rows decide the separator and the header.
const SAMPLE: usize = 100;

/// A row that holds some text.
struct Row {
    cells: csv::StringRecord,
    /// The number of cells up to the last that holds text.
    width: usize,
    range: Range<usize>,
    follows_empty_row: bool,
}

#[derive(Clone, Copy)]
struct Dialect {
    separator: u8,
    quoting: bool,
    /// Where the rows start.
    start: usize,
}

pub(super) fn read(input: &Input) -> Result<Value> {
    let text = input.text();
    let dialect =
        declared_dialect(text).unwrap_or_else(|| detect_dialect(text, has_extension(input.name(), "tsv")));
    let mut rows: Vec<Row> = split(text, dialect).collect();
    if let Err(error) = rows.iter().try_for_each(|row| check_quotes(input, row)) {
        // Many programs that write tabs never quote, and then a quote is a character like any other.
        rows = split(text, Dialect { quoting: false, ..dialect }).collect();
        if dialect.separator != b'\t' {
            return Err(error);
        }
        if rows.iter().flat_map(|row| &row.cells).any(|cell| unquote(cell).is_some()) {
            input.warn(Doubt::Quotes, 0..0, || {
                error.into_warning("csv-quotes").help("all quotes in this file are read as text")
            });
        }
    }
    let (titles, table) = rows.split_at(header_position(&rows));
    let Some((header, body)) = table.split_first() else { return Ok(Vec::new().into()) };
    warn_of_doubtful_header(input, titles, header, body);
    records(input, header, body)
}

fn warn_of_doubtful_header(input: &Input, titles: &[Row], header: &Row, body: &[Row]) {
    let is_plain_title = header.follows_empty_row && titles.iter().all(|row| row.width == 1);
    if !titles.is_empty() && !is_plain_title {
        input.warn(Doubt::Title, header.range.clone(), || {
            Diagnostic::warning(
                "csv-header",
                "this row is read as the header, and what is above it as a title",
            )
            .help("if that is right, remove the title, or keep it to one cell with an empty row below")
        });
    }
    if starts_with_header(body) {
        input.warn(Doubt::Title, header.range.clone(), || {
            Diagnostic::warning("csv-header", "this row is read as the header, but may be a title")
                .help("remove it if it is a title, and else the empty row below it")
        });
    }
    if let Some(row) = body.iter().find(|row| header.width > 1 && row.cells == header.cells) {
        input.warn(Doubt::RepeatedHeader, row.range.clone(), || {
            Diagnostic::warning("csv-header", "this row repeats the header, and is read as data")
                .help("remove it")
        });
    }
}

/// Whether the first of `rows` stands apart from what is above, and has words over a column of numbers.
fn starts_with_header(rows: &[Row]) -> bool {
    let [first, below @ ..] = &rows[..rows.len().min(SAMPLE)] else { return false };
    let is_number = |cell: &str| cell.trim().parse::<f64>().is_ok();
    let has_numbers = |column| below.iter().all(|row| row.cells.get(column).is_some_and(is_number));
    first.follows_empty_row
        && below.first().is_some_and(|second| !second.follows_empty_row)
        && first.cells.iter().all(|cell| cell.trim().starts_with(char::is_alphabetic))
        && (0..first.width).any(has_numbers)
}

/// Excel's first line `sep=;`, which a spreadsheet may have quoted or padded with separators.
fn declared_dialect(text: &str) -> Option<Dialect> {
    let line = text.split_inclusive('\n').next()?;
    let (word, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let (&separator, padding) = rest.as_bytes().split_first()?;
    let is_declaration = word.eq_ignore_ascii_case("sep=")
        && (separator.is_ascii_punctuation() && separator != b'"' || b"\t ".contains(&separator))
        && padding.iter().all(|byte| *byte == separator || b"\" \n".contains(byte));
    is_declaration.then_some(Dialect { separator, quoting: true, start: line.len() })
}

/// The separator under which most rows are as long as the header.
fn detect_dialect(text: &str, is_tsv: bool) -> Dialect {
    let dialect = |separator| Dialect { separator, quoting: true, start: 0 };
    let score = |separator| {
        let rows: Vec<Row> = split(text, dialect(separator)).take(SAMPLE).collect();
        let table = &rows[header_position(&rows)..];
        let header = table.first().filter(|header| header.cells.len() > 1)?;
        let fitting = table.iter().filter(|row| header.fits(row)).count();
        let is_named = is_tsv && separator == b'\t';
        // One column of a TSV file may hold commas, so only a flawless table overrules the name.
        (!is_tsv || is_named || fitting == rows.len()).then_some((
            is_named,
            fitting,
            header.cells.iter().all(|cell| is_whole_name(cell, separator)),
            header.width,
        ))
    };
    let scored = SEPARATORS.into_iter().filter_map(|separator| Some((separator, score(separator)?)));
    let best = scored.max_by_key(|(_, score)| *score);
    dialect(best.map_or(if is_tsv { b'\t' } else { b',' }, |(separator, _)| separator))
}

/// Whether a cell of a header reads as one name. It does not if the separator has cut through brackets,
/// as in `colour (r;g;b)`, or has left a comma that is no punctuation, as in `id,r;g;b`.
fn is_whole_name(cell: &str, separator: u8) -> bool {
    let count = |marks: [char; 3]| cell.matches(marks).count();
    let outside = cell.split(['(', '[', '{']).next().unwrap_or_default();
    let joins_names = separator != b'\t' && outside.split(',').skip(1).any(|rest| !rest.starts_with(' '));
    count(['(', '[', '{']) == count([')', ']', '}']) && (separator == b',' || !joins_names)
}

fn split(text: &str, dialect: Dialect) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(dialect.separator)
        .quoting(dialect.quoting)
        .from_reader(&text.as_bytes()[dialect.start..]);
    let mut end = dialect.start;
    std::iter::from_fn(move || {
        let (mut cells, last_end) = (csv::StringRecord::new(), end);
        // Reading fails only on I/O or on bytes that are not UTF-8, and this is a string.
        while reader.read_record(&mut cells).ok()? {
            let start = text.len() - text[end..].trim_start_matches('\n').len();
            end = dialect.start + reader.position().byte() as usize;
            let has_open_quote = || text[start..end].matches('"').count() % 2 == 1;
            let width = cells.len() - cells.iter().rev().take_while(|cell| is_blank(cell)).count();
            if width > 0 || has_open_quote() {
                return Some(Row { cells, width, range: start..end, follows_empty_row: start > last_end });
            }
        }
        None
    })
}

fn is_blank(cell: &str) -> bool {
    cell.trim().is_empty()
}

impl Row {
    /// Whether `row` has a cell for each name of this header, and no text beyond.
    fn fits(&self, row: &Row) -> bool {
        row.cells.len() >= self.width && row.width <= self.width
    }

    /// The cells, each with where it is written if its quotes are in order.
    fn placed<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (&'a str, Range<usize>)> {
        let mut next = self.range.start;
        self.cells.iter().map(move |cell| {
            let is_quoted = text.as_bytes().get(next) == Some(&b'"');
            let quotes = if is_quoted { 2 + cell.matches('"').count() } else { 0 };
            let range = next..next + cell.len() + quotes;
            next = range.end + 1;
            (cell, range)
        })
    }
}

/// How many rows are titles. They are narrower than the header, and either have one cell each
/// or end in an empty row. Most of the rows below must fit the header.
fn header_position(rows: &[Row]) -> usize {
    let rows = &rows[..rows.len().min(SAMPLE)];
    let mut widest_title = 0;
    let mut position = 0;
    for (at, row) in rows.iter().enumerate() {
        if at > 0 && row.width > widest_title && (widest_title == 1 || row.follows_empty_row) {
            let fitting = rows[at..].iter().filter(|below| row.fits(below)).count();
            let has_table = fitting > 1 && fitting * 2 > rows.len() - at;
            let is_certain = row.follows_empty_row && widest_title == 1;
            if has_table || is_certain && at + 1 == rows.len() {
                position = at;
            }
        }
        widest_title = widest_title.max(row.width);
    }
    position
}

/// The `csv` crate makes the best of any quotes, so that one left open would swallow rows unseen.
fn check_quotes(input: &Input, row: &Row) -> Result<()> {
    let text = input.text();
    if !text[row.range.clone()].contains('"') {
        return Ok(());
    }
    for (cell, range) in row.placed(text) {
        let is_quoted = text.as_bytes().get(range.start) == Some(&b'"');
        if is_quoted && text.get(range.clone()) != Some(&format!("\"{}\"", cell.replace('"', "\"\""))) {
            let message = "this quote is not closed at the end of its cell";
            return Err(input
                .error(message, range.start..range.start + 1)
                .help("close it right before the separator, and write a quote inside a cell as \"\""));
        }
    }
    Ok(())
}

/// The name of each column. Only the first may have an empty one, as row labels do.
fn column_names(input: &Input, header: &Row, body: &[Row]) -> Result<Vec<Option<Key>>> {
    let has_row_labels = body.iter().any(|row| !is_blank(&row.cells[0]));
    let mut seen = Map::default();
    let mut names = Vec::new();
    for (cell, range) in header.placed(input.text()) {
        let name = unpad(cell).trim_matches(is_space);
        let is_column = !name.is_empty() || names.is_empty() && has_row_labels;
        if is_column && seen.insert(name, Value::NULL).is_some() {
            return Err(input.error(format!("duplicate column `{name}`"), range));
        }
        names.push(is_column.then(|| Key::new(name)));
    }
    Ok(names)
}

/// Drops the space after a separator, and the quotes that it hid from the `csv` crate.
fn unpad(cell: &str) -> &str {
    let Some(cell) = cell.strip_prefix(' ').map(|cell| cell.trim_start_matches(' ')) else { return cell };
    unquote(cell).unwrap_or(cell)
}

fn unquote(cell: &str) -> Option<&str> {
    cell.strip_prefix('"')?.strip_suffix('"').filter(|inner| !inner.contains('"'))
}

fn records(input: &Input, header: &Row, body: &[Row]) -> Result<Value> {
    let names = column_names(input, header, body)?;
    let width = header.width;
    // A separator at the end of every row is a habit. At the end of one, a cell has moved.
    let is_even = body.iter().all(|row| row.cells.len() == body[0].cells.len());
    let is_bare = |range: &Range<usize>| input.text().as_bytes().get(range.start) != Some(&b'"');
    let is_padded = |row: &Row| {
        let mut bare =
            row.placed(input.text()).skip(1).filter(|(cell, range)| !cell.is_empty() && is_bare(range));
        bare.all(|(cell, _)| cell.starts_with(' '))
    };
    let has_padding = header.cells.get(1).is_some_and(|name| name.starts_with(' '))
        && is_padded(header)
        && body.iter().all(is_padded);
    let record = |row: &Row| {
        if !header.fits(row) && row.cells.len() != names.len() || row.cells.len() > names.len() && !is_even {
            return Err(ragged(input, row, width));
        }
        let mut map = Map::with_capacity(width);
        for (name, (cell, range)) in names.iter().zip(row.placed(input.text())) {
            match name {
                Some(name) if has_padding && is_bare(&range) => {
                    _ = map.insert(name.clone(), unpad(cell.trim_end_matches(' ')))
                }
                Some(name) => _ = map.insert(name.clone(), cell),
                None if is_blank(cell) => {}
                None => return Err(input.error("the header has no name for the column of this cell", range)),
            }
        }
        Ok(Value::from(map))
    };
    body.iter().map(record).collect()
}

fn ragged(input: &Input, row: &Row, columns: usize) -> Diagnostic {
    let count = row.cells.len();
    let message = format!(
        "this row has {count} cell{}, but the header has {columns}",
        if count == 1 { "" } else { "s" }
    );
    input.error(message, row.range.clone()).help(match count > columns {
        true => "put a cell that holds the separator in double quotes, with no space before them",
        false => "an empty cell still needs its separator",
    })
}
