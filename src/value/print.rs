//! Values as text.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::{Repr, Value};
use crate::byte_chunk::Chunk;
use crate::diagnostic::{Diagnostic, Result};

impl Value {
    /// Appends the value as `{{ value }}` prints it, unescaped.
    #[inline(always)]
    pub(crate) fn write(&self, out: &mut String) -> Result<()> {
        match &self.0 {
            Repr::Text(text) | Repr::Safe(text) => out.push_str(text),
            Repr::Int(number) => write_int(out, *number),
            _ => return self.write_other(out),
        }
        Ok(())
    }

    fn write_other(&self, out: &mut String) -> Result<()> {
        match &self.0 {
            Repr::Undefined | Repr::Null => {}
            Repr::Bool(flag) => out.push_str(if *flag { "true" } else { "false" }),
            Repr::Float(number) => write_float(out, *number),
            Repr::Date(date) => out.push_str(&date.to_string()),
            Repr::Function(_) => {
                return Err(Diagnostic::error("cannot print a function").help("call it by adding `()`"));
            }
            _ => {
                let json = serde_json::to_string(&self.to_plain()?);
                out.push_str(&json.map_err(|error| Diagnostic::error(error.to_string()))?);
            }
        }
        Ok(())
    }

    /// Appends the value, escaped for HTML unless it is safe.
    #[inline(always)]
    pub(crate) fn write_html(&self, out: &mut String) -> Result<()> {
        match &self.0 {
            Repr::Text(text) => escape_html(out, text),
            Repr::List(_) | Repr::Map(_) | Repr::Object(_) => return self.write_container_html(out),
            _ => return self.write(out),
        }
        Ok(())
    }

    #[cold]
    fn write_container_html(&self, out: &mut String) -> Result<()> {
        self.to_text().map(|text| escape_html(out, &text))
    }

    /// The value as `{{ value }}` prints it, unescaped.
    pub(crate) fn to_text(&self) -> Result<Cow<'_, str>> {
        if let Some(text) = self.as_str() {
            return Ok(text.into());
        }
        let mut text = String::new();
        self.write(&mut text)?;
        Ok(text.into())
    }
}

#[inline]
fn write_int(out: &mut String, number: i64) {
    // A few digits are quicker to push than to copy.
    let Ok(small @ 0..10_000) = u16::try_from(number) else {
        return out.push_str(itoa::Buffer::new().format(number));
    };
    let digit = |place: u16| char::from(b'0' + (small / place % 10) as u8);
    if small >= 100 {
        if small >= 1000 {
            out.push(digit(1000));
        }
        out.push(digit(100));
    }
    if small >= 10 {
        out.push(digit(10));
    }
    out.push(digit(1));
}

/// Appends the shortest form that reads back as the same float.
pub(crate) fn write_float(out: &mut String, number: f64) {
    let _ = write!(out, "{number:?}");
}

/// Appends `text` with `& < > " '` as entities.
#[inline]
pub(crate) fn escape_html(out: &mut String, text: &str) {
    let mut copied = 0;
    // Most values are a word or two, and not worth a chunk.
    let is_short = text.len() < Chunk::SIZE;
    if is_short && !text.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\'')) {
        return out.push_str(text);
    }
    for start in (0..text.len()).step_by(Chunk::SIZE) {
        let chunk = Chunk::of(&text.as_bytes()[start..], b' ');
        let mut special = chunk.is_within(b'&', b'\'') | chunk.is(b'<') | chunk.is(b'>') | chunk.is(b'"');
        while special != 0 {
            let at = start + special.trailing_zeros() as usize;
            out.push_str(&text[copied..at]);
            out.push_str(match text.as_bytes()[at] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'>' => "&gt;",
                b'"' => "&quot;",
                _ => "&#39;",
            });
            (copied, special) = (at + 1, special & (special - 1));
        }
    }
    out.push_str(&text[copied..]);
}

/// Shows the value as a template prints it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_text() {
            Ok(text) => f.pad(&text),
            Err(_) => write!(f, "<{}>", self.kind().name()),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Undefined | Repr::Null => f.write_str(self.kind().name()),
            Repr::Text(text) | Repr::Safe(text) => text.fmt(f),
            _ => fmt::Display::fmt(self, f),
        }
    }
}
