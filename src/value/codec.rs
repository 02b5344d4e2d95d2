//! A compact binary form of plain values, for hashing them and for keeping them in the cache.
//!
//! Values that a template could tell apart have different forms: type, safety and key order count.

use super::{Date, Key, Map, Repr, Value};
use crate::limits::with_stack;

const UNDEFINED: u8 = 0;
const NULL: u8 = 1;
const FALSE: u8 = 2;
const TRUE: u8 = 3;
const INT: u8 = 4;
const FLOAT: u8 = 5;
const DATE: u8 = 6;
const TEXT: u8 = 7;
const SAFE: u8 = 8;
const LIST: u8 = 9;
const MAP: u8 = 10;
const LAZY: u8 = 11;
const REFERENCE: u8 = 12;

/// Finds the object whose identity is the field of this name, with this text.
pub(crate) type Resolver<'a> = &'a dyn Fn(&str, &str) -> Option<Value>;

/// Appends `value`. An object or function has no form: it leaves a marker that does not decode.
pub(crate) fn encode(out: &mut Vec<u8>, value: &Value) {
    encode_as::<false>(out, value);
}

/// Like [`encode`], but writes an object that has an identity as a reference to it.
pub(crate) fn encode_with_references(out: &mut Vec<u8>, value: &Value) {
    encode_as::<true>(out, value);
}

fn encode_as<const REFERENCES: bool>(out: &mut Vec<u8>, value: &Value) {
    let mut tagged = |tag, bytes: &[u8]| {
        out.push(tag);
        out.extend_from_slice(bytes);
    };
    match &value.0 {
        Repr::Undefined => out.push(UNDEFINED),
        Repr::Null => out.push(NULL),
        Repr::Bool(flag) => out.push(if *flag { TRUE } else { FALSE }),
        Repr::Int(number) => tagged(INT, &number.to_le_bytes()),
        Repr::Float(number) => tagged(FLOAT, &number.to_le_bytes()),
        Repr::Date(date) => tagged(DATE, &date.to_bytes()),
        Repr::Text(text) | Repr::Safe(text) => {
            out.push(if value.is_safe() { SAFE } else { TEXT });
            encode_text(out, text);
        }
        Repr::List(list) => {
            out.push(LIST);
            encode_count(out, list.len());
            with_stack(|| list.iter().for_each(|item| encode_as::<REFERENCES>(out, item)));
        }
        Repr::Map(map) => {
            out.push(MAP);
            encode_count(out, map.len());
            with_stack(|| {
                for (key, value) in map.iter() {
                    encode_text(out, key);
                    encode_as::<REFERENCES>(out, value);
                }
            });
        }
        Repr::Object(object) if REFERENCES && let Some(name) = object.identity() => {
            out.push(REFERENCE);
            encode_text(out, name);
            encode_text(out, value.get(name).unwrap_or_default().as_str().unwrap_or_default());
        }
        Repr::Object(_) | Repr::Function(_) => out.push(LAZY),
    }
}

pub(crate) fn encode_text(out: &mut Vec<u8>, text: &str) {
    encode_count(out, text.len());
    out.extend_from_slice(text.as_bytes());
}

#[inline]
pub(crate) fn encode_count(out: &mut Vec<u8>, mut count: usize) {
    while count >= 0x80 {
        out.push(count as u8 | 0x80);
        count >>= 7;
    }
    out.push(count as u8);
}

/// Has serde write a slice in one piece, and not byte by byte.
pub(crate) fn as_bytes<S: serde::Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

/// Has serde write and read a vector of bytes in one piece.
pub(crate) mod owned_bytes {
    use serde::{Deserialize, Deserializer, Serializer};

    pub(crate) fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytes)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        <&[u8]>::deserialize(deserializer).map(<[u8]>::to_vec)
    }
}

/// Takes one value off the front of `input`.
pub(crate) fn decode(input: &mut &[u8]) -> Option<Value> {
    decode_with_references(input, &|_, _| None)
}

pub(crate) fn decode_with_references(input: &mut &[u8], resolve: Resolver) -> Option<Value> {
    Some(match *input.split_off_first()? {
        NULL => Value::NULL,
        FALSE => false.into(),
        TRUE => true.into(),
        INT => i64::from_le_bytes(decode_array(input)?).into(),
        FLOAT => f64::from_le_bytes(decode_array(input)?).into(),
        DATE => Date::from_bytes(decode_array(input)?)?.into(),
        TEXT => decode_text(input)?.into(),
        SAFE => Value::safe(decode_text(input)?),
        LIST => {
            let count = decode_count(input)?;
            with_stack(|| {
                (0..count).map(|_| decode_with_references(input, resolve)).collect::<Option<Value>>()
            })?
        }
        MAP => {
            let count = decode_count(input)?;
            let mut map = Map::with_capacity(count.min(input.len()));
            with_stack(|| {
                (0..count).try_for_each(|_| {
                    map.insert(Key::new(decode_text(input)?), decode_with_references(input, resolve)?);
                    Some(())
                })
            })?;
            map.into()
        }
        REFERENCE => resolve(decode_text(input)?, decode_text(input)?)?,
        _ => return None,
    })
}

fn decode_array<const N: usize>(input: &mut &[u8]) -> Option<[u8; N]> {
    input.split_off(..N)?.try_into().ok()
}

fn decode_text<'a>(input: &mut &'a [u8]) -> Option<&'a str> {
    let length = decode_count(input)?;
    std::str::from_utf8(input.split_off(..length)?).ok()
}

#[inline]
pub(crate) fn decode_count(input: &mut &[u8]) -> Option<usize> {
    let mut count = 0;
    for shift in (0..usize::BITS).step_by(7) {
        let byte = *input.split_off_first()?;
        count |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(count);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(value: &Value) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(&mut bytes, value);
        bytes
    }

    #[test]
    fn every_plain_value_reads_back_and_no_prefix_does() {
        let date = Date::parse("2020-02-19 02:12:52.5 +0200").unwrap();
        let list = Value::from(vec![Value::NULL, true.into(), 1.into(), 1.5.into(), date.into()]);
        let value = Value::record([("a", list), ("b", "é".repeat(200).into()), ("c", Value::safe("<"))]);
        let bytes = encoded(&value);
        assert_eq!(encoded(&decode(&mut &bytes[..]).unwrap()), bytes);
        assert!((0..bytes.len()).all(|length| decode(&mut &bytes[..length]).is_none()));
    }
}
