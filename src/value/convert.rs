//! Conversions between Rust's types and values.

use std::sync::Arc;

use ecow::EcoString;
use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::{Date, Digest, Key, Kind, List, Map, Repr, Value};
use crate::diagnostic::Error;
use crate::limits::with_stack;

impl Value {
    /// Converts anything that serde can write as JSON. Convert once to render many times.
    ///
    /// # Errors
    /// If `value` fails to serialize, or holds an integer that does not fit an `i64`.
    pub fn from_serialize(value: &(impl Serialize + ?Sized)) -> Result<Value, Error> {
        from_json(serde_json::to_value(value).map_err(|error| Error::new(error.to_string()))?)
    }

    pub(crate) fn text(text: EcoString) -> Value {
        Value(Repr::Text(text))
    }

    /// A length or a position.
    pub(crate) fn count(count: usize) -> Value {
        Value(Repr::Int(i64::try_from(count).unwrap_or(i64::MAX)))
    }

    /// A map with fixed keys.
    pub(crate) fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
        Map::from_iter(fields).into()
    }
}

/// `EcoString::from` copies byte by byte unless the optimizer sees through it. This is one `memcpy`.
pub(super) fn copied(text: &str) -> EcoString {
    let mut copy = EcoString::with_capacity(text.len());
    copy.push_str(text);
    copy
}

fn from_json(json: serde_json::Value) -> Result<Value, Error> {
    use serde_json::Value as Json;
    Ok(match json {
        Json::Null => Value::NULL,
        Json::Bool(flag) => flag.into(),
        Json::Number(number) if number.is_f64() => number.as_f64().into(),
        Json::Number(number) => number
            .as_i64()
            .ok_or_else(|| Error::new(format!("{number} does not fit a 64-bit integer")))?
            .into(),
        Json::String(text) => text.into(),
        Json::Array(items) => items.into_iter().map(from_json).collect::<Result<_, _>>()?,
        Json::Object(entries) => entries
            .into_iter()
            .map(|(key, value)| Ok((key, from_json(value)?)))
            .collect::<Result<_, Error>>()?,
    })
}

macro_rules! value_from {
    ($($source:ty => |$name:ident| $repr:expr,)*) => {$(
        impl From<$source> for Value {
            fn from($name: $source) -> Value {
                Value($repr)
            }
        }
    )*};
}

value_from! {
    bool => |flag| Repr::Bool(flag),
    i32 => |number| Repr::Int(number.into()),
    u32 => |number| Repr::Int(number.into()),
    i64 => |number| Repr::Int(number),
    f64 => |number| Repr::Float(number),
    &str => |text| Repr::Text(copied(text)),
    String => |text| Repr::Text(copied(&text)),
    Key => |key| Repr::Text(key.into()),
    Digest => |digest| Repr::Text(digest.to_token()),
    Date => |date| Repr::Date(date),
    Vec<Value> => |items| Repr::List(Arc::new(items.into())),
    List => |list| Repr::List(Arc::new(list)),
    Map => |map| Repr::Map(Arc::new(map)),
}

/// `None` becomes null.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::NULL, Into::into)
    }
}

/// Collects a list.
impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Value {
        Vec::from_iter(items).into()
    }
}

/// Collects a map.
impl<K: AsRef<str>> FromIterator<(K, Value)> for Value {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(entries: I) -> Value {
        entries.into_iter().map(|(key, value)| (Key::new(key.as_ref()), value)).collect::<Map>().into()
    }
}

/// A date is written as text. A function cannot be written.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let failed = |error: crate::diagnostic::Diagnostic| S::Error::custom(error.message());
        match &self.0 {
            Repr::Undefined | Repr::Null => serializer.serialize_unit(),
            Repr::Bool(flag) => serializer.serialize_bool(*flag),
            Repr::Int(number) => serializer.serialize_i64(*number),
            Repr::Float(number) => serializer.serialize_f64(*number),
            Repr::Date(date) => serializer.collect_str(date),
            Repr::Text(text) | Repr::Safe(text) => serializer.serialize_str(text),
            Repr::Function(_) => Err(S::Error::custom("cannot print a function")),
            _ if self.kind() == Kind::List => {
                with_stack(|| serializer.collect_seq(self.to_list().map_err(failed)?.iter()))
            }
            _ => with_stack(|| {
                serializer.collect_map(
                    self.to_map().map_err(failed)?.iter().map(|(key, value)| (key.as_str(), value)),
                )
            }),
        }
    }
}
