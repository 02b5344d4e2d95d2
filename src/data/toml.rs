//! TOML to values.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue, Error};

use super::input::Input;
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Date, Map, Value};

/// The `toml` crate's own bound on nested brackets, and on the parts of one dotted key.
const PARSER_NESTING: usize = 80;

pub(super) fn read(input: &Input) -> Result<Value> {
    with_parsed(input.text(), |parsed| table(input, &parsed.map_err(|error| explain(input, &error))?, 1))
}

pub(super) fn is_valid(text: &str) -> bool {
    with_parsed(text, |parsed| parsed.is_ok())
}

pub(super) fn find_key(text: &str, path: &[&str]) -> Option<Range<usize>> {
    with_parsed(text, |parsed| {
        let root = DeValue::Table(parsed.ok()?);
        let (mut current, mut found) = (&root, None);
        for step in path {
            let child = match current {
                DeValue::Table(table) => table
                    .iter()
                    .find(|(key, _)| key.get_ref() == step)
                    .map(|(key, value)| (key.span(), value)),
                DeValue::Array(items) => {
                    step.parse::<usize>().ok().and_then(|at| items.get(at)).map(|item| (item.span(), item))
                }
                _ => None,
            };
            let Some((span, value)) = child else { break };
            (current, found) = (value.get_ref(), Some(span));
        }
        found
    })
}

/// Dotted keys inside brackets multiply the parser's bound, and dropping its tree recurses,
/// so the work gets a stack for the deepest tree that the text could make.
pub(super) fn with_parsed<T>(text: &str, work: impl FnOnce(Result<DeTable, Error>) -> T) -> T {
    let deepest = PARSER_NESTING * (PARSER_NESTING + 3);
    let levels = memchr::memchr3_iter(b'.', b'[', b'{', text.as_bytes()).take(deepest).count();
    let stack = (256 << 10) + levels * (4 << 10);
    stacker::maybe_grow(stack, stack, || work(DeTable::parse(text).map(Spanned::into_inner)))
}

fn table(input: &Input, entries: &DeTable, depth: usize) -> Result<Value> {
    let mut map = Map::with_capacity(entries.len());
    for (key, item) in entries {
        map.insert(key.get_ref().as_ref(), value(input, item, depth)?);
    }
    Ok(map.into())
}

/// Converts an item that is inside `depth` tables and arrays.
fn value(input: &Input, item: &Spanned<DeValue>, depth: usize) -> Result<Value> {
    match item.get_ref() {
        DeValue::String(text) => Ok(text.as_ref().into()),
        DeValue::Boolean(flag) => Ok((*flag).into()),
        DeValue::Integer(number) => input.integer(number.as_str(), number.radix(), item.span()),
        DeValue::Float(number) => match number.as_str().parse::<f64>() {
            Ok(float) if !float.is_infinite() || number.as_str().ends_with("inf") => Ok(float.into()),
            _ => Err(input.number_out_of_range(item.span())),
        },
        DeValue::Datetime(time) if time.date.is_none() => Ok(input.text()[item.span()].into()),
        DeValue::Datetime(date) => {
            Date::parse(&date.to_string()).map(Value::from).map_err(|error| input.place(error, item.span()))
        }
        DeValue::Array(_) | DeValue::Table(_) if depth >= input.limits.nesting => {
            Err(input.too_deep(item.span()))
        }
        DeValue::Array(items) => items.iter().map(|item| value(input, item, depth + 1)).collect(),
        DeValue::Table(entries) => table(input, entries, depth + 1),
    }
}

fn explain(input: &Input, error: &Error) -> Diagnostic {
    let cause = error.message();
    if cause.contains("recurs") {
        let range = error.span().unwrap_or_else(|| most_dotted_line(input.text()));
        if input.limits.nesting <= PARSER_NESTING {
            return input.too_deep(range);
        }
        let what = format!("this data is nested too deeply: TOML takes {PARSER_NESTING} levels at most");
        return input.error(what, range).help("JSON and YAML may nest as far as the limit `nesting` allows");
    }
    let range = error.span().unwrap_or_default();
    match input.text().get(range.clone()) {
        Some(key) if cause == "duplicate key" => input.duplicate_key(key.trim_matches(['"', '\'']), range),
        _ => input.invalid("TOML", cause, range),
    }
}

/// The parser gives no place for a key with too many parts.
fn most_dotted_line(text: &str) -> Range<usize> {
    let mut end = 0;
    let lines = text.split_inclusive('\n').map(|line| {
        end += line.len();
        (line.split('=').next().unwrap_or_default().matches('.').count(), end - line.len()..end)
    });
    lines.max_by_key(|(dots, _)| *dots).map(|(_, range)| range).unwrap_or_default()
}
