//! Literals and comments in the languages of configuration and markup.

use std::fmt::Write;

use super::{Language, comment, is_unprintable};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::value::{Repr, Value};

/// The languages here that `function` knows.
pub(super) fn languages_of(function: &str) -> &'static [&'static str] {
    match function {
        "comment" => &["yaml", "toml", "hcl", "html", "xml"],
        "literal" => &["hcl"],
        _ => &[],
    }
}

pub(super) fn is_hcl(language: &str) -> bool {
    ["hcl", "terraform", "tf"].iter().any(|name| name.eq_ignore_ascii_case(language))
}

/// `None` for any other language.
pub(super) fn comment(text: &str, language: &str) -> Option<Value> {
    match language.to_ascii_lowercase().as_str() {
        "html" | "xml" => {
            let text =
                comment::lines(text, Language::Shell).join("\n").replace("--", "- -").replace("--", "- -");
            Some(Value::safe(&if text.is_empty() { text } else { format!("<!-- {text} -->") }))
        }
        name if is_hcl(name) || matches!(name, "yaml" | "yml" | "toml") => {
            Some(comment::line(text, Language::Shell).into())
        }
        _ => None,
    }
}

pub(super) fn hcl(value: &Value) -> Result<String> {
    let joined = |parts: Result<Vec<String>>| parts.map(|parts| parts.join(", "));
    with_stack(|| {
        Ok(match &value.0 {
            Repr::Null | Repr::Undefined => "null".to_owned(),
            Repr::Float(number) if !number.is_finite() => {
                return Err(Diagnostic::error(format!("HCL has no literal for {number}")));
            }
            Repr::Bool(_) | Repr::Int(_) | Repr::Float(_) => value.to_string(),
            Repr::List(items) => format!("[{}]", joined(items.iter().map(hcl).collect())?),
            Repr::Map(map) if map.is_empty() => "{}".to_owned(),
            Repr::Map(map) => {
                let entries =
                    map.iter().map(|(key, item)| Ok(format!("{} = {}", hcl_string(key), hcl(item)?)));
                format!("{{ {} }}", joined(entries.collect())?)
            }
            _ => hcl_string(&value.to_text()?),
        })
    })
}

/// `${` would start an interpolation, and `%{` a directive.
fn hcl_string(text: &str) -> String {
    let mut out = String::from('"');
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            '$' | '%' if rest.starts_with('{') => out.extend([c, c]),
            // Parsers differ on a longer run of these before a brace.
            '$' | '%' if rest.strip_prefix(c).is_some_and(|rest| rest.starts_with('{')) => {
                _ = write!(out, "\\u{:04x}", u32::from(c))
            }
            _ if is_unprintable(c) => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}
