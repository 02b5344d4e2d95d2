//! Refuses data whose values would exceed the limit `size`, before a parser takes the memory for them.

use super::Format;
use super::input::Input;
use crate::diagnostic::Result;
use crate::limits::exceeded;
use crate::value::Value;

/// The `toml` crate holds all tokens, all events and a tree of its own at once.
const WEIGHT_OF_TOML_BYTE: usize = 8;
const WEIGHT_OF_TOML_ITEM: usize = 96;

pub(super) fn check(format: Format, input: &Input) -> Result<()> {
    let (text, limit) = (input.text().as_bytes(), input.limits.size);
    let most_items = limit / if format == Format::Toml { WEIGHT_OF_TOML_ITEM } else { size_of::<Value>() };
    if text.len() <= most_items {
        return Ok(());
    }
    // Each item has a mark before it. Marks inside strings count too, but are few in any real text.
    let starts_item = |at: &usize| match (format, text[*at]) {
        (Format::Env, byte) => byte == b'\n',
        (Format::Csv, byte) => matches!(byte, b',' | b';' | b'\t' | b'|' | b'\n'),
        (_, b',' | b'[' | b'{') | (Format::Yaml | Format::Toml, b'\n') | (Format::Toml, b'.') => true,
        // A list inside a list, on one line.
        (Format::Yaml, b'-') => text.get(at + 1) == Some(&b' ') && *at > 1 && text[at - 2] == b'-',
        _ => false,
    };
    let longest = if format == Format::Toml { limit / WEIGHT_OF_TOML_BYTE } else { usize::MAX };
    match (0..text.len()).filter(starts_item).nth(most_items).or((text.len() > longest).then_some(longest)) {
        None => Ok(()),
        Some(at) => Err(input.place(exceeded("size", limit, "this data holds too many values"), at..at)),
    }
}
