//! `to_s` and `inspect`, as in Ruby 3.1.

use std::fmt::Write;

use super::compare::deeper;
use super::object::{Ruby, class_of, items, table, view};
use super::unsupported;
use crate::diagnostic::Result;
use crate::template::vm::Vm;
use crate::value::Value;

pub(super) fn to_s(vm: &mut Vm, value: &Value) -> Result<String> {
    let mut text = String::new();
    write(vm, &mut text, value).map(|()| text)
}

pub(super) fn write(vm: &mut Vm, out: &mut String, value: &Value) -> Result<()> {
    match view(value) {
        Ruby::Nil => {}
        Ruby::String(text) | Ruby::Symbol(text) => out.push_str(text),
        Ruby::Date(date) if class_of(value) == "Date" => out.push_str(&date.to_string()),
        Ruby::Regexp(_) => return Err(unsupported("printing a Regexp")),
        _ => inspect(vm, out, value, 0)?,
    }
    vm.check_size(out.len())
}

pub(super) fn inspect(vm: &mut Vm, out: &mut String, value: &Value, depth: usize) -> Result<()> {
    match view(value) {
        Ruby::Nil => out.push_str("nil"),
        Ruby::Bool(_) | Ruby::Integer(_) => value.write(out)?,
        Ruby::Float(number) => out.push_str(&float(number)),
        Ruby::String(text) => quote(out, text),
        Ruby::Symbol(name) => {
            out.push(':');
            if is_bare_symbol(name) { out.push_str(name) } else { quote(out, name) }
        }
        Ruby::Date(date) if class_of(value) == "Time" => out.push_str(&date.format("%Y-%m-%d %H:%M:%S %z")?),
        Ruby::Date(_) => value.write(out)?,
        Ruby::Range(range) => {
            let [start, end] = [range.start, range.end].map(Value::from);
            let _ = write!(out, "{start}{}{end}", if range.is_exclusive { "..." } else { ".." });
        }
        Ruby::Regexp(regexp) => out.push_str(&regexp.literal),
        Ruby::Class(name) => out.push_str(name),
        Ruby::Array | Ruby::Hash => deeper(vm, depth, |vm, depth| collection(vm, out, value, depth))?,
        Ruby::Enumerator(_) => {
            return Err(unsupported("printing an Enumerator").help("add a block, or `.to_a`"));
        }
        Ruby::Opaque(what) => return Err(unsupported(format!("printing {what}"))),
    }
    vm.check_size(out.len())
}

fn collection(vm: &mut Vm, out: &mut String, value: &Value, depth: usize) -> Result<()> {
    let (open, close, entries): (_, _, Vec<_>) = match view(value) {
        Ruby::Array => ('[', ']', items(vm, value)?.into_iter().map(|item| (None, item)).collect()),
        _ => {
            ('{', '}', table(vm, value)?.entries.into_values().map(|(key, item)| (Some(key), item)).collect())
        }
    };
    out.push(open);
    for (position, (key, item)) in entries.iter().enumerate() {
        out.push_str(if position > 0 { ", " } else { "" });
        if let Some(key) = key {
            inspect(vm, out, key, depth)?;
            out.push_str("=>");
        }
        inspect(vm, out, item, depth)?;
    }
    out.push(close);
    Ok(())
}

/// The digits of a number in scientific form, and its exponent.
pub(super) fn split_exponent(scientific: &str) -> (&str, i32) {
    let (digits, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
    (digits, exponent.parse().unwrap_or(0))
}

pub(super) fn float(number: f64) -> String {
    if !number.is_finite() {
        return if number.is_nan() {
            "NaN"
        } else if number > 0.0 {
            "Infinity"
        } else {
            "-Infinity"
        }
        .to_owned();
    }
    let scientific = format!("{number:e}");
    let (digits, suffix) = match split_exponent(&scientific) {
        (_, exponent) if (-4..15).contains(&exponent) || (exponent == 15 && number.fract() != 0.0) => {
            (number.to_string(), String::new())
        }
        (digits, exponent) => (digits.to_owned(), format!("e{exponent:+03}")),
    };
    format!("{digits}{}{suffix}", if digits.contains('.') { "" } else { ".0" })
}

fn is_bare_symbol(name: &str) -> bool {
    const OPERATORS: &str = "+ - * / % ** == === != =~ !~ ! < <= > >= <=> << >> & | ^ ~ [] []= +@ -@";
    let word = name.strip_suffix(['?', '!', '=']).unwrap_or(name);
    let is_word = word.starts_with(|c: char| !c.is_ascii_digit())
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii());
    is_word || OPERATORS.split(' ').any(|operator| operator == name)
}

/// Each control character that has a letter of its own after `\`.
pub(super) const ESCAPES: [(char, char); 8] = [
    ('\n', 'n'),
    ('\t', 't'),
    ('\r', 'r'),
    ('\x1b', 'e'),
    ('\x07', 'a'),
    ('\x08', 'b'),
    ('\x0b', 'v'),
    ('\x0c', 'f'),
];

fn quote(out: &mut String, text: &str) {
    out.push('"');
    for (at, character) in text.char_indices() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '#' if text[at + 1..].starts_with(['{', '$', '@']) => out.push_str("\\#"),
            _ if let Some((_, letter)) = ESCAPES.iter().find(|(known, _)| *known == character) => {
                out.extend(['\\', *letter])
            }
            _ if (character.is_control() && character != '\u{85}')
                || matches!(character, '\u{2028}' | '\u{2029}') =>
            {
                let _ = write!(out, "\\u{:04X}", u32::from(character));
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}
