//! JSON to values.

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::input::Input;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::value::{Key, List, Map, Value};

pub(super) fn read(input: &Input) -> Result<Value> {
    let findings = Findings::default();
    let mut parser = serde_json::Deserializer::from_str(input.text());
    parser.disable_recursion_limit();
    let value = Builder { levels_left: input.limits.nesting, findings: &findings }
        .deserialize(&mut parser)
        .and_then(|value| parser.end().map(|()| value))
        .map_err(|error| explain(input, &error, findings.problem.take()))?;
    if findings.has_large_number.get()
        && let Some(range) = find_large_integer(input.text())
    {
        input.warn_of_large_integer(range);
    }
    Ok(value)
}

/// What the visitor saw. It cannot report this itself, since serde tells it no positions.
#[derive(Default)]
struct Findings {
    problem: Cell<Option<Problem>>,
    has_large_number: Cell<bool>,
}

enum Problem {
    TooDeep,
    Duplicate(Key),
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    levels_left: usize,
    findings: &'a Findings,
}

impl Builder<'_> {
    fn fail<E: de::Error>(self, problem: Problem) -> E {
        self.findings.problem.set(Some(problem));
        E::custom("refused")
    }

    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        let levels_left = self.levels_left.checked_sub(1).ok_or_else(|| self.fail(Problem::TooDeep))?;
        Ok(Self { levels_left, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NULL)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        i64::try_from(number).map_or_else(|_| self.visit_f64(number as f64), |number| Ok(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        if number.abs() >= i64::MAX as f64 {
            self.findings.has_large_number.set(true);
        }
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        with_stack(|| {
            let mut list = List::default();
            while let Some(item) = items.next_element_seed(inner)? {
                list.push(item);
            }
            Ok(list.into())
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        with_stack(|| {
            let mut map = Map::default();
            while let Some(key) = entries.next_key::<Key>()? {
                if map.get(&key).is_some() {
                    return Err(self.fail(Problem::Duplicate(key)));
                }
                map.insert(key, entries.next_value_seed(inner)?);
            }
            Ok(map.into())
        })
    }
}

fn explain(input: &Input, error: &serde_json::Error, problem: Option<Problem>) -> Diagnostic {
    let text = input.text();
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let end = text.ceil_char_boundary(line_start + error.column());
    match problem {
        Some(Problem::TooDeep) => {
            let bracket = text[..end].rfind(['[', '{']).unwrap_or(end);
            return input.too_deep(bracket..bracket + 1);
        }
        Some(Problem::Duplicate(key)) => {
            let last_string =
                tokens(&text[..end]).filter(|token| text[token.clone()].starts_with('"')).last();
            return input.duplicate_key(&key, last_string.unwrap_or(end..end));
        }
        None => {}
    }
    let start = if error.is_eof() { text.trim_end().len() } else { text.floor_char_boundary(end.max(1) - 1) };
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let hint = match text[start..].chars().next() {
        None if start == 0 => Some("the file is empty; write {} or []"),
        Some('N' | 'I') => Some("JSON has no NaN, Infinity or None; write null"),
        Some('/' | '#') => Some("JSON has no comments"),
        Some('\'' | '“' | '”') => Some("JSON strings take straight double quotes"),
        Some('{' | '[') if cause == "trailing characters" => {
            Some("a file holds one value; put several in a list")
        }
        _ => None,
    };
    input.invalid("JSON", cause, start..end.max(start)).hint(hint.map(str::to_owned))
}

/// serde_json hands over a large integer as a float, so only the text tells the two apart.
fn find_large_integer(text: &str) -> Option<Range<usize>> {
    tokens(text).find(|token| {
        let token = &text[token.clone()];
        token.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit()) && token.parse::<i64>().is_err()
    })
}

/// The strings and numbers of valid JSON, or of a start of it.
fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = text.as_bytes();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(|byte| matches!(byte, b'"' | b'-' | b'0'..=b'9'))?;
        end = start + 1;
        if bytes[start] == b'"' {
            while *bytes.get(end)? != b'"' {
                end += if bytes[end] == b'\\' { 2 } else { 1 };
            }
            end += 1;
        } else {
            end += bytes[end..].iter().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
        }
        Some(start..end)
    })
}
