//! Values as Python prints them.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::sync::LazyLock;

use minijinja::value::ValueKind;
use minijinja::{AutoEscape, State, Value};
use regex::Regex;

use super::data::{self, Data, Function};
use super::errors::invalid;
use super::{Outcome, arguments, meter};
use crate::limits::with_stack;
use crate::value as own;

pub(super) fn escapes(state: &State) -> bool {
    *state.auto_escape() != AutoEscape::None
}

/// Fails as printing `value` would if it is undefined. Only that error knows its name.
pub(super) fn require_defined(state: &mut State, value: &Value) -> Outcome<()> {
    if value.is_undefined() { state.format(value.clone()).map(drop) } else { Ok(()) }
}

pub(super) fn noun(value: &Value) -> &'static str {
    match value.kind() {
        _ if data::is_callable(value) => "a function",
        ValueKind::Undefined => "nothing",
        ValueKind::None => "None",
        ValueKind::Bool => "a boolean",
        ValueKind::Number if value.is_integer() => "an integer",
        ValueKind::Number => "a float",
        ValueKind::String => "a string",
        ValueKind::Seq | ValueKind::Iterable if value.is_tuple() => "a tuple",
        ValueKind::Seq | ValueKind::Iterable => "a list",
        ValueKind::Map => "a dict",
        _ if value.downcast_object_ref::<data::Moment>().is_some() => "a date",
        _ => "an object",
    }
}

/// Python's `str` of a value that is no list or map. Those print as JSON.
pub(crate) fn python_text(value: &own::Value) -> String {
    match value.0 {
        own::Repr::Float(number) => float(number),
        own::Repr::Null | own::Repr::Bool(_) => data::wrap(value.clone()).to_string(),
        _ => value.to_string(),
    }
}

/// Python's `str`.
pub(super) fn text(value: &Value) -> Outcome<Cow<'_, str>> {
    match (value.as_str(), value.kind()) {
        (Some(text), _) => Ok(text.into()),
        (_, ValueKind::Undefined) => Ok("".into()),
        _ => repr(value).map(Cow::from),
    }
}

pub(super) fn defined_text<'a>(state: &mut State, value: &'a Value) -> Outcome<Cow<'a, str>> {
    require_defined(state, value)?;
    text(value)
}

pub(super) fn repr(value: &Value) -> Outcome<String> {
    let mut out = String::new();
    with_stack(|| write_repr(&mut out, value, 0, false)).map(|()| out)
}

/// For the places where minijinja prints a value itself.
pub(super) fn show(value: Value, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&repr(&value).unwrap_or_default())
}

/// `text`, which is safe if `model` is.
pub(super) fn like(model: &Value, text: impl Into<String>) -> Value {
    if model.is_safe() { Value::from_safe_string(text.into()) } else { text.into().into() }
}

pub(super) fn float(number: f64) -> String {
    let scientific = format!("{number:e}");
    match scientific.split_once('e').map(|(digits, exponent)| (digits, exponent.parse().unwrap_or(0))) {
        None => scientific.to_lowercase(),
        Some((_, -4..16)) if number.fract() == 0.0 => format!("{number}.0"),
        Some((_, -4..16)) => number.to_string(),
        Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
    }
}

fn write_repr(out: &mut String, value: &Value, depth: usize, sorts: bool) -> Outcome<()> {
    if value.as_object().is_some() {
        meter::check_nesting(depth)?;
        meter::check_size(out.len())?;
    }
    match value.kind() {
        _ if value.downcast_object_ref::<Function>().is_some() => {
            return Err(invalid("cannot print a function"));
        }
        ValueKind::Undefined => out.push_str("Undefined"),
        ValueKind::String if value.is_safe() => _ = write!(out, "Markup({})", quoted(&text(value)?)),
        ValueKind::String => out.push_str(&quoted(&text(value)?)),
        ValueKind::Number if !value.is_integer() => out.push_str(&float(value.clone().try_into()?)),
        ValueKind::Map if data::is_callable(value) => {
            _ = write!(out, "<Macro {}>", repr(&value.get_attr("name")?)?)
        }
        // A module prints what it rendered.
        ValueKind::Map if value.as_object().is_some_and(|map| map.type_name().ends_with("::Module")) => {
            _ = write!(out, "{value}")
        }
        ValueKind::Map | ValueKind::Seq | ValueKind::Iterable => {
            let (open, close) = brackets(value);
            out.push_str(open);
            for (position, entry) in entries(value, sorts)?.enumerate() {
                let (key, item) = entry?;
                meter::check_size(out.len())?;
                out.push_str(if position > 0 { ", " } else { "" });
                if let Some(key) = key {
                    with_stack(|| write_repr(out, &key, depth + 1, sorts))?;
                    out.push_str(": ");
                }
                with_stack(|| write_repr(out, &item, depth + 1, sorts))?;
            }
            out.push_str(close);
        }
        _ => _ = write!(out, "{value}"),
    }
    Ok(())
}

fn brackets(value: &Value) -> (&'static str, &'static str) {
    match value.kind() {
        ValueKind::Map => ("{", "}"),
        _ if value.is_tuple() || super::sequences::is_group(value) => {
            ("(", if value.len() == Some(1) { ",)" } else { ")" })
        }
        _ => ("[", "]"),
    }
}

type Entry = Outcome<(Option<Value>, Value)>;

/// The items of a list, or the keys and values of a map.
pub(super) fn entries(value: &Value, sorts: bool) -> Outcome<Box<dyn Iterator<Item = Entry>>> {
    if value.kind() != ValueKind::Map {
        return Ok(Box::new(value.try_iter()?.checked().map(|item| Ok((None, item?)))));
    }
    let mut pairs = value.downcast_object_ref().map_or_else(|| arguments::pairs(value), Data::pairs)?;
    if sorts {
        pairs.sort_by(|a, b| a.0.cmp(&b.0));
    }
    Ok(Box::new(pairs.into_iter().map(|(key, value)| Ok((Some(key), value)))))
}

pub(super) fn is_printable(c: char) -> bool {
    static HIDDEN: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"[\pC\pZ]").ok());
    match c.is_ascii() {
        true => !c.is_ascii_control(),
        false => !HIDDEN.as_ref().is_some_and(|hidden| hidden.is_match(c.encode_utf8(&mut [0; 4]))),
    }
}

fn quoted(text: &str) -> String {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    let mut out = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' | '\\' => out.extend(c.escape_default()),
            _ if c == quote => out.extend(['\\', c]),
            _ if is_printable(c) => out.push(c),
            '\0'..='\u{ff}' => _ = write!(out, "\\x{:02x}", u32::from(c)),
            '\0'..='\u{ffff}' => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => _ = write!(out, "\\U{:08x}", u32::from(c)),
        }
    }
    out.push(quote);
    out
}

/// Python's `pprint`, for a value that starts at `column` and has `following` characters after it.
pub(super) fn pretty(out: &mut String, value: &Value, column: usize, following: usize) -> Outcome<()> {
    const WIDTH: usize = 80;
    let mut line = String::new();
    write_repr(&mut line, value, 0, true)?;
    let is_container = matches!(value.kind(), ValueKind::Map | ValueKind::Seq | ValueKind::Iterable);
    if !is_container || data::is_callable(value) || column + line.chars().count() + following <= WIDTH {
        out.push_str(&line);
        return meter::check_size(out.len());
    }
    let ((open, close), entries) = (brackets(value), entries(value, true)?.collect::<Outcome<Vec<_>>>()?);
    out.push_str(open);
    for (position, (key, item)) in entries.iter().enumerate() {
        if position > 0 {
            out.extend([",\n", &" ".repeat(column + 1)]);
        }
        let label = key.as_ref().map(repr).transpose()?.map_or_else(String::new, |key| key + ": ");
        out.push_str(&label);
        let following = if position + 1 == entries.len() { following + close.len() } else { 1 };
        with_stack(|| pretty(out, item, column + 1 + label.chars().count(), following))?;
    }
    out.push_str(close);
    Ok(())
}
