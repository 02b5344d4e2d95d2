//! The types of YAML scalars, by the core schema of YAML 1.2.

use std::ops::Range;

use super::input::Input;
use crate::diagnostic::Result;
use crate::value::{Kind, Value};

pub(super) fn is_null(text: &str) -> bool {
    matches!(text, "" | "~" | "null" | "Null" | "NULL")
}

/// The value of a scalar with neither quotes nor tag.
pub(super) fn plain(input: &Input, text: &str, range: Range<usize>) -> Result<Value> {
    Ok(match text {
        _ if is_null(text) => Value::NULL,
        "true" | "True" | "TRUE" => true.into(),
        "false" | "False" | "FALSE" => false.into(),
        _ if !matches!(text.as_bytes()[0], b'0'..=b'9' | b'-' | b'+' | b'.') => text.into(),
        _ => match integer_digits(text) {
            Some((digits, radix)) => input.integer(digits, radix, range)?,
            None => float(text).map_or_else(|| text.into(), Value::from),
        },
    })
}

/// The value of a scalar with a standard tag; `name` is "int" for `!!int`.
pub(super) fn tagged(input: &Input, name: &str, text: &str, range: Range<usize>) -> Result<Value> {
    let wanted = match name {
        "null" => Kind::Null,
        "bool" => Kind::Bool,
        "int" => Kind::Int,
        "float" => Kind::Float,
        "map" | "set" => Kind::Map,
        "seq" | "omap" | "pairs" => Kind::List,
        _ => return Ok(text.into()),
    };
    let value = match wanted {
        Kind::Float => float(text).map(Value::from),
        Kind::Int if integer_digits(text).is_some() => Some(plain(input, text, range.clone())?),
        _ => Some(plain(input, text, range.clone())?).filter(|value| value.kind() == wanted),
    };
    value.ok_or_else(|| {
        input.error(format!("`{text}` is tagged !!{name} but is not {}", wanted.noun()), range)
    })
}

fn integer_digits(text: &str) -> Option<(&str, u32)> {
    let (digits, unsigned, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, digits, 16),
        Some(("0o", digits)) => (digits, digits, 8),
        _ => (text, text.strip_prefix(['-', '+']).unwrap_or(text), 10),
    };
    (!unsigned.is_empty() && unsigned.chars().all(|c| c.is_digit(radix))).then_some((digits, radix))
}

fn float(text: &str) -> Option<f64> {
    match text {
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => Some(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Some(f64::NEG_INFINITY),
        ".nan" | ".NaN" | ".NAN" => Some(f64::NAN),
        // Rust's grammar adds only `inf` and `nan`. What overflows, like the commit 12e4567, stays text.
        _ => text.parse().ok().filter(|number: &f64| number.is_finite()),
    }
}
