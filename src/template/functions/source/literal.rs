//! A value as source code that reads back as the same value.

use std::fmt::Write;

use super::Language::{self, C, Go, Java, Python, Rust, Shell, TypeScript};
use super::is_unprintable;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::value::{Kind, Map, Repr, Value};

/// Above this, JavaScript's numbers skip integers.
const LARGEST_SAFE_INTEGER: u64 = (1 << 53) - 1;

pub(super) fn literal(value: &Value, language: Language) -> Result<String> {
    if language == Rust && !is_one_type(&[value]) {
        return Err(impossible("a list or map whose items differ in type", language));
    }
    write(value, language)
}

fn write(value: &Value, language: Language) -> Result<String> {
    Ok(match (&value.0, language) {
        (Repr::Null | Repr::Undefined, Rust | Python) => "None".into(),
        (Repr::Null | Repr::Undefined, TypeScript | Java) => "null".into(),
        (Repr::Null | Repr::Undefined, Go) => "nil".into(),
        (Repr::Null | Repr::Undefined, C) => "NULL".into(),
        (Repr::Bool(flag), Python) => if *flag { "True" } else { "False" }.into(),
        (Repr::Bool(flag), _) => flag.to_string(),
        (Repr::Int(number), _) => integer(*number, language),
        (Repr::Float(number), _) => float(*number, language),
        (Repr::List(items), _) => with_stack(|| list(items, language))?,
        (Repr::Map(entries), _) => with_stack(|| map(entries, language))?,
        (_, Shell) => shell_word(&value.to_text()?)?,
        _ => string(&value.to_text()?, language),
    })
}

fn impossible(what: &str, language: Language) -> Diagnostic {
    Diagnostic::error(format!("{language:?} has no literal for {what}"))
        .help("`json` turns any value into text, which `literal` can then write")
}

fn integer(number: i64, language: Language) -> String {
    let is_long = i32::try_from(number).is_err();
    match language {
        C if number == i64::MIN => format!("({}LL - 1)", number + 1),
        C if is_long => format!("{number}LL"),
        Java if is_long => format!("{number}L"),
        Rust if is_long => format!("{number}_i64"),
        TypeScript if number.unsigned_abs() > LARGEST_SAFE_INTEGER => format!("{number}n"),
        _ => number.to_string(),
    }
}

fn float(number: f64, language: Language) -> String {
    let [not_a_number, infinity, negative_infinity] = match language {
        // Go's constants have no negative zero.
        Go if number == 0.0 && number.is_sign_negative() => return "math.Copysign(0, -1)".into(),
        _ if number.is_finite() => return format!("{number:?}"),
        Rust => ["f64::NAN", "f64::INFINITY", "f64::NEG_INFINITY"],
        Python => [r#"float("nan")"#, r#"float("inf")"#, r#"float("-inf")"#],
        TypeScript => ["NaN", "Infinity", "-Infinity"],
        Go => ["math.NaN()", "math.Inf(1)", "math.Inf(-1)"],
        Java => ["Double.NaN", "Double.POSITIVE_INFINITY", "Double.NEGATIVE_INFINITY"],
        C => ["NAN", "INFINITY", "-INFINITY"],
        Shell => ["nan", "inf", "-inf"],
    };
    match number {
        f64::INFINITY => infinity,
        f64::NEG_INFINITY => negative_infinity,
        _ => not_a_number,
    }
    .into()
}

fn string(text: &str, language: Language) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        let code = u32::from(c);
        let _ = match (c, language) {
            ('"' | '\\', _) => write!(out, "\\{c}"),
            ('\n', _) => out.write_str("\\n"),
            ('\r', _) => out.write_str("\\r"),
            ('\t', _) => out.write_str("\\t"),
            // Two question marks start a trigraph.
            ('?', C) if out.ends_with('?') => out.write_str("\\?"),
            // Older Java compilers read source in the locale's encoding.
            (_, Java) if !c.is_ascii() => {
                c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))
            }
            _ if !is_unprintable(c) => out.write_char(c),
            (_, Rust) => write!(out, "\\u{{{code:x}}}"),
            (_, C) => c.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| write!(out, "\\{byte:03o}")),
            _ => write!(out, "\\u{code:04x}"),
        };
    }
    out + "\""
}

fn shell_word(text: &str) -> Result<String> {
    if text.contains('\0') {
        return Err(impossible("text with a NUL character", Shell));
    }
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

fn list(items: &[Value], language: Language) -> Result<String> {
    if language == Shell && items.iter().any(|item| item.kind() == Kind::List) {
        return Err(impossible("a list of lists", language));
    }
    let written = items.iter().map(|item| write(item, language)).collect::<Result<Vec<_>>>()?;
    let joined = written.join(if language == Shell { " " } else { ", " });
    Ok(match language {
        Rust => format!("vec![{joined}]"),
        Python | TypeScript => format!("[{joined}]"),
        Go => format!("[]any{{{joined}}}"),
        // A lone null would be taken for the array of arguments.
        Java if joined == "null" => "java.util.Collections.singletonList(null)".into(),
        Java => format!("java.util.Arrays.asList({joined})"),
        C => format!("{{{joined}}}"),
        Shell => joined,
    })
}

fn map(entries: &Map, language: Language) -> Result<String> {
    let written = entries.iter().map(|(name, value)| {
        let (key, item) = (string(name, language), write(value, language)?);
        Ok(match language {
            Java if value.is_null() => return Err(impossible("a map that holds null", language)),
            Java => format!("java.util.Map.entry({key}, {item})"),
            Rust => format!("({key}, {item})"),
            // Written plainly, this key would set the prototype.
            TypeScript if name.as_str() == "__proto__" => format!("[{key}]: {item}"),
            _ => format!("{key}: {item}"),
        })
    });
    let joined = written.collect::<Result<Vec<_>>>()?.join(", ");
    Ok(match language {
        Rust => format!("std::collections::BTreeMap::from([{joined}])"),
        Python | TypeScript => format!("{{{joined}}}"),
        Go => format!("map[string]any{{{joined}}}"),
        Java => format!("java.util.Map.ofEntries({joined})"),
        C | Shell => return Err(impossible("a map", language)),
    })
}

/// Whether the values, and all that they hold at each depth, have one type in Rust.
fn is_one_type(values: &[&Value]) -> bool {
    let kind = |value: &Value| if value.kind() == Kind::Date { Kind::Text } else { value.kind() };
    let inner = values.iter().flat_map(|value| {
        value.as_list().into_iter().flatten().chain(value.as_map().into_iter().flat_map(Map::values))
    });
    values.is_empty()
        || values.iter().all(|value| kind(value) == kind(values[0]))
            && with_stack(|| is_one_type(&inner.collect::<Vec<_>>()))
}
