//! JSON as Python's `json.dumps` writes it.

use std::fmt::Write;

use minijinja::Value;
use minijinja::value::ValueKind;

use super::errors::invalid;
use super::{Outcome, data, meter, print};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;

/// For a function that a Jinja template calls. It needs that template's render to be under way.
pub(crate) fn python_json(value: &crate::value::Value, indent: Option<usize>) -> Result<String> {
    let text = meter::check_size(indent.unwrap_or(0))
        .and_then(|()| dumps(&data::wrap(value.clone()), indent.map(|width| " ".repeat(width)).as_deref()));
    text.map_err(|error| Diagnostic::error(error.detail().unwrap_or_default()))
}

/// With sorted keys, as Jinja's `tojson` has them.
pub(super) fn dumps(value: &Value, indent: Option<&str>) -> Outcome<String> {
    Style::new(indent).write(value)
}

pub(super) struct Style<'a> {
    indent: Option<&'a str>,
    pub comma: &'a str,
    pub colon: &'a str,
    pub sorts: bool,
    /// Whether all other characters are escaped.
    pub is_ascii: bool,
}

impl<'a> Style<'a> {
    pub fn new(indent: Option<&'a str>) -> Self {
        Self {
            indent,
            comma: if indent.is_some() { "," } else { ", " },
            colon: ": ",
            sorts: true,
            is_ascii: true,
        }
    }

    pub fn write(&self, value: &Value) -> Outcome<String> {
        let mut out = String::new();
        write_value(&mut out, value, self, 0).map(|()| out)
    }
}

fn write_value(out: &mut String, value: &Value, style: &Style, depth: usize) -> Outcome<()> {
    meter::check_nesting(depth)?;
    meter::check_size(out.len())?;
    match value.kind() {
        _ if value.is_undefined() || data::is_callable(value) => {
            return Err(invalid(format!("cannot write {} as JSON", print::noun(value))));
        }
        ValueKind::None => out.push_str("null"),
        ValueKind::Bool => out.push_str(if value.is_true() { "true" } else { "false" }),
        ValueKind::Number => {
            out.push_str(&print::repr(value)?.replace("inf", "Infinity").replace("nan", "NaN"))
        }
        ValueKind::Map | ValueKind::Seq | ValueKind::Iterable => {
            let (is_map, mut is_empty) = (value.kind() == ValueKind::Map, true);
            let new_line = |out: &mut String, depth| {
                out.extend(
                    style
                        .indent
                        .into_iter()
                        .flat_map(|indent| ["\n"].into_iter().chain([indent].repeat(depth))),
                );
            };
            out.push(if is_map { '{' } else { '[' });
            for entry in print::entries(value, style.sorts)? {
                let (key, item) = entry?;
                if !std::mem::take(&mut is_empty) {
                    out.push_str(style.comma);
                }
                new_line(out, depth + 1);
                if let Some(key) = key {
                    write_string(
                        out,
                        &key.as_str().map_or_else(|| dumps(&key, None), |key| Ok(key.to_owned()))?,
                        style.is_ascii,
                    );
                    out.push_str(style.colon);
                }
                with_stack(|| write_value(out, &item, style, depth + 1))?;
            }
            if !is_empty {
                new_line(out, depth);
            }
            out.push(if is_map { '}' } else { ']' });
        }
        _ => write_string(out, &print::text(value)?, style.is_ascii),
    }
    Ok(())
}

fn write_string(out: &mut String, text: &str, is_ascii: bool) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            ' '..='~' => out.push(c),
            '\u{7f}'.. if !is_ascii => out.push(c),
            _ => c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(out, "\\u{unit:04x}")),
        }
    }
    out.push('"');
}
