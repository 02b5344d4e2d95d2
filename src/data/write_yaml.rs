//! Values as YAML that readers of versions 1.1 and 1.2 agree on.

use std::fmt::Write;

use granit_parser::Event;

use super::input::is_odd_space;
use super::yaml::parser;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limits, with_stack};
use crate::value::{Repr, Value, write_float};

/// YAML allows a key 1024 characters unless it follows a `?`.
const LONGEST_SIMPLE_KEY: usize = 1000;

/// Block style, with no `---` and no final line break.
pub(crate) fn to_yaml(value: &Value) -> Result<String> {
    let mut out = String::new();
    match value.as_str() {
        // Text on its own goes into a line that the template wrote, perhaps between brackets.
        Some(text) if text.contains([',', '[', ']', '{', '}', '\n']) => write_quoted(&mut out, text),
        _ => write_node(&mut out, value, 0, true)?,
    }
    Ok(out)
}

/// Whether `yaml` is a list or a map in block style.
pub(crate) fn is_block_yaml(yaml: &str, limits: Limits) -> bool {
    let first = parser(yaml, limits).map_while(Result::ok).find(|(event, _)| event.is_node());
    !yaml.starts_with(['[', '{'])
        && matches!(first, Some((Event::SequenceStart { .. } | Event::MappingStart { .. }, _)))
}

/// A result of [`to_yaml`] on one line, in the form that may stand between brackets.
pub(crate) fn to_flow_yaml(yaml: &str, limits: Limits) -> String {
    // For each open collection: whether it is a map, and how many nodes it has had.
    let (mut out, mut open) = (String::new(), Vec::<(bool, usize)>::new());
    for next in parser(yaml, limits) {
        let Ok((event, _)) = next else { return yaml.to_owned() };
        let mut is_key = false;
        if let (true, Some((is_map, count))) = (event.is_node(), open.last_mut()) {
            is_key = *is_map && *count % 2 == 0;
            out.push_str(if *count == 0 {
                ""
            } else if *is_map && !is_key {
                ": "
            } else {
                ", "
            });
            *count += 1;
        }
        match event {
            Event::Scalar { value, style, .. } => {
                out.push_str(if is_key && value.len() > LONGEST_SIMPLE_KEY { "? " } else { "" });
                let is_plain = style.is_plain() && !value.contains([',', '[', ']', '{', '}', '?']);
                if is_plain { out.push_str(&value) } else { write_quoted(&mut out, &value) }
            }
            Event::SequenceStart { .. } | Event::MappingStart { .. } => {
                let is_map = matches!(event, Event::MappingStart { .. });
                out.push(if is_map { '{' } else { '[' });
                open.push((is_map, 0));
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                out.extend(open.pop().map(|(is_map, _)| if is_map { '}' } else { ']' }));
            }
            _ => {}
        }
    }
    out
}

/// Writes from the current column on, with later lines at `indent`.
fn write_node(out: &mut String, value: &Value, indent: usize, is_last: bool) -> Result<()> {
    match &value.0 {
        Repr::Undefined | Repr::Null => out.push_str("null"),
        Repr::Bool(_) | Repr::Int(_) | Repr::Date(_) => value.write(out)?,
        Repr::Float(number) => write_number(out, *number),
        Repr::Text(text) | Repr::Safe(text) if suits_block(text, is_last) => write_block(out, text, indent),
        Repr::Text(text) | Repr::Safe(text) => write_line(out, text),
        Repr::List(items) if items.is_empty() => out.push_str("[]"),
        Repr::Map(map) if map.is_empty() => out.push_str("{}"),
        Repr::List(items) => {
            for (position, item) in items.iter().enumerate() {
                if position > 0 {
                    new_line(out, indent);
                }
                out.push_str("- ");
                with_stack(|| write_node(out, item, indent + 2, is_last && position + 1 == items.len()))?;
            }
        }
        Repr::Map(map) => {
            for (position, (key, item)) in map.iter().enumerate() {
                if position > 0 {
                    new_line(out, indent);
                }
                write_key(out, key, indent);
                if item.extent().depth > 0 {
                    new_line(out, indent + 2)
                } else {
                    out.push(' ')
                }
                with_stack(|| write_node(out, item, indent + 2, is_last && position + 1 == map.len()))?;
            }
        }
        Repr::Object(_) | Repr::Function(_) => {
            return Err(Diagnostic::error(format!("cannot write {} as YAML", value.kind().noun())));
        }
    }
    Ok(())
}

fn new_line(out: &mut String, indent: usize) {
    out.push('\n');
    out.extend(std::iter::repeat_n(' ', indent));
}

fn write_key(out: &mut String, key: &str, indent: usize) {
    let start = out.len();
    write_line(out, key);
    if out.len() - start > LONGEST_SIMPLE_KEY {
        out.insert_str(start, "? ");
        new_line(out, indent);
    }
    out.push(':');
}

/// YAML 1.1 wants a point in every float and a sign on its exponent.
fn write_number(out: &mut String, number: f64) {
    let mut text = String::new();
    write_float(&mut text, number);
    match (text.as_str(), text.split_once('e')) {
        ("NaN", _) => out.push_str(".nan"),
        ("inf", _) => out.push_str(".inf"),
        ("-inf", _) => out.push_str("-.inf"),
        (_, None) => out.push_str(&text),
        (_, Some((digits, exponent))) => {
            let point = if digits.contains('.') { "" } else { ".0" };
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            out.extend([digits, point, "e", sign, exponent]);
        }
    }
}

/// Whether `text` has several lines that a `|` block keeps exactly. A block at the very end cannot
/// hold a final line break, since the output has none.
fn suits_block(text: &str, is_last: bool) -> bool {
    text.contains('\n')
        && !text.starts_with([' ', '\t', '\n'])
        && !text.ends_with(if is_last { "\n" } else { "\n\n" })
        && !text.split('\n').any(|line| line.ends_with([' ', '\t']))
        && !text.contains(|c| c != '\n' && c != '\t' && needs_escape(c))
}

fn write_block(out: &mut String, text: &str, indent: usize) {
    out.push_str(if text.ends_with('\n') { "|" } else { "|-" });
    for line in text.lines() {
        new_line(out, if line.is_empty() { 0 } else { indent });
        out.push_str(line);
    }
}

fn write_line(out: &mut String, text: &str) {
    if is_safe_plain(text) { out.push_str(text) } else { write_quoted(out, text) }
}

/// Whether every reader takes `text` without quotes for that same text. In doubt it says no.
fn is_safe_plain(text: &str) -> bool {
    const WORDS: [&str; 11] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null", ".inf", ".nan"];
    const IN_NUMBERS_AND_DATES: &str = "0123456789abcdefABCDEFxXoOtTzZ+-_.,: ";
    let undashed = text.strip_prefix("--").or_else(|| text.strip_prefix('-')).unwrap_or(text);
    let starts_well = undashed.starts_with(|c: char| c.is_alphanumeric() || "_./$(".contains(c));
    let could_be_number =
        !text.starts_with(char::is_alphabetic) && text.chars().all(|c| IN_NUMBERS_AND_DATES.contains(c));
    starts_well
        && !could_be_number
        && !WORDS
            .iter()
            .any(|word| undashed.eq_ignore_ascii_case(word) && (undashed == text || word.starts_with('.')))
        && !text.starts_with("...")
        && !text.ends_with(|c| c == ' ' || c == ':' || is_odd_space(c))
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(needs_escape)
}

/// Control characters, and those that YAML 1.1 forbids or takes for line breaks.
fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            _ if needs_escape(c) => _ = write!(out, "\\u{:04X}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out.push('"');
}
