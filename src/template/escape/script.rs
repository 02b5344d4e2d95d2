//! JavaScript and JSON inside markup: its strings and comments, and a value's form in each.

use std::borrow::Cow;
use std::fmt::Write;

use super::context::{Context, Element, Inner, State};
use super::{Concern, Hints, Origin};
use crate::diagnostic::{Diagnostic, Result};
use crate::template::functions::strip_html;
use crate::value::{Kind, Repr, Value};

/// After these, a `/` starts a regular expression.
const BEFORE_OPERAND: [&str; 14] = [
    "return",
    "typeof",
    "instanceof",
    "in",
    "of",
    "case",
    "delete",
    "void",
    "throw",
    "else",
    "do",
    "yield",
    "await",
    "default",
];
const BEFORE_NAME: [&str; 7] = ["var", "let", "const", "function", "class", "new", "extends"];

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

impl Context {
    pub(super) fn follow_script(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            let length =
                if self.inner.is_script_code() { self.code_token(text) } else { self.quoted_token(text) };
            text = &text[length.min(text.len())..];
        }
    }

    fn code_token(&mut self, text: &[u8]) -> usize {
        let follows_value = matches!(self.inner, Inner::JsAfterValue | Inner::JsName);
        let (inner, length) = match text {
            [byte, ..] if byte.is_ascii_whitespace() => (self.inner, 1),
            [byte, ..] if is_name_byte(*byte) => return self.word(text),
            [b'/', second @ (b'/' | b'*'), ..] => {
                self.detail = follows_value.into();
                (if *second == b'/' { Inner::JsLineComment } else { Inner::JsBlockComment }, 2)
            }
            [b'/', ..] if !follows_value => (Inner::JsRegex, 1),
            [b'"', ..] => (Inner::JsDouble, 1),
            [b'\'', ..] => (Inner::JsSingle, 1),
            [b'`', ..] => (Inner::JsTemplate, 1),
            [b'+', b'+', ..] | [b'-', b'-', ..] => (Inner::JsAfterValue, 2),
            [b')' | b']', ..] => (Inner::JsAfterValue, 1),
            [b'.', b'.', b'.', ..] => (Inner::JsOperand, 3),
            [b'.', ..] => (Inner::JsName, 1),
            [b';', ..] => (Inner::JsStatement, 1),
            [b'{', ..] => {
                self.braces <<= 1;
                (Inner::JsOperand, 1)
            }
            [b'}', ..] => {
                let closes_substitution = self.braces & 1 == 1;
                self.braces >>= 1;
                (if closes_substitution { Inner::JsTemplate } else { Inner::JsStatement }, 1)
            }
            _ => (Inner::JsOperand, 1),
        };
        self.inner = inner;
        length
    }

    fn word(&mut self, text: &[u8]) -> usize {
        let length = text.iter().take_while(|byte| is_name_byte(**byte)).count();
        let is_among = |words: &[&str]| words.iter().any(|word| word.as_bytes() == &text[..length]);
        self.inner = match self.inner {
            _ if length == text.len() => Inner::JsName,
            Inner::JsName => Inner::JsAfterValue,
            _ if is_among(&BEFORE_OPERAND) => Inner::JsOperand,
            _ if is_among(&BEFORE_NAME) => Inner::JsName,
            _ => Inner::JsAfterValue,
        };
        length
    }

    /// A step inside a string, a regular expression or a comment.
    fn quoted_token(&mut self, text: &[u8]) -> usize {
        let (inner, length) = match (self.inner, text) {
            (Inner::JsLineComment, [b'\n' | b'\r', ..]) => (self.leave_comment(), 1),
            (Inner::JsBlockComment, [b'*', b'/', ..]) => (self.leave_comment(), 2),
            (Inner::JsLineComment | Inner::JsBlockComment, _) => (self.inner, 1),
            (_, [b'\\', b'\r', b'\n', ..]) => (self.inner, 3),
            (_, [b'\\', ..]) => (self.inner, 2),
            (Inner::JsDouble, [b'"', ..])
            | (Inner::JsSingle, [b'\'', ..])
            | (Inner::JsTemplate, [b'`', ..])
            | (Inner::JsRegex, [b'/', ..]) => (Inner::JsAfterValue, 1),
            (Inner::JsTemplate, [b'$', b'{', ..]) => {
                self.braces = self.braces << 1 | 1;
                (Inner::JsOperand, 2)
            }
            (Inner::JsRegex, [b'[', ..]) => (Inner::JsClass, 1),
            (Inner::JsClass, [b']', ..]) => (Inner::JsRegex, 1),
            // No regular expression spans lines, so its `/` was a division.
            (Inner::JsRegex | Inner::JsClass, [b'\n', ..]) => (Inner::JsStatement, 1),
            _ => (self.inner, 1),
        };
        self.inner = inner;
        length
    }

    fn leave_comment(&mut self) -> Inner {
        if std::mem::take(&mut self.detail) == 1 { Inner::JsAfterValue } else { Inner::JsOperand }
    }

    /// `value` as an expression, unless the template has written it as code.
    pub(super) fn script_code<'v>(
        &mut self,
        value: &'v Value,
        hints: Hints,
    ) -> Result<(Cow<'v, str>, Option<Concern>)> {
        let is_operand = self.inner == Inner::JsOperand;
        let (code, concern) = match (value.kind(), value.as_str()) {
            (_, Some(text)) if self.is_code(value, text, hints) => {
                let decodes = value.is_safe() && self.state == State::Value;
                (if decodes { htmlize::unescape_attribute(text) } else { text.into() }, None)
            }
            (_, Some(_)) => {
                let concern = match self.inner {
                    Inner::JsName => Some(Concern::NotAName),
                    Inner::JsStatement if self.element != Element::Json => Some(Concern::TextAsStatement),
                    _ => None,
                };
                (self.json(&Value::from(&*self.text_of(value, hints.origin)?))?.into(), concern)
            }
            (Kind::Null | Kind::Undefined, _) if !is_operand || hints.origin == Origin::Literal => {
                ("".into(), None)
            }
            (Kind::Int | Kind::Bool | Kind::Function, _) => (value.to_text()?, None),
            _ => (self.json(value)?.into(), None),
        };
        // Code is taken to close all that it opens, so its last character tells what may follow.
        match code.trim_ascii_end().as_bytes().last() {
            Some(b'"' | b'\'' | b'`' | b'/' | b'}') => self.inner = Inner::JsAfterValue,
            Some(&last) if is_name_byte(last) && self.inner != Inner::JsName => {
                self.inner = Inner::JsAfterValue
            }
            Some(&last) if last != b'{' => self.follow_script(&[last]),
            _ => {}
        }
        Ok((code, concern))
    }

    /// Whether a string is code, a name or a separator, and not data to put in quotes.
    fn is_code(&self, value: &Value, text: &str, hints: Hints) -> bool {
        let is_made_of = |others: &str| text.chars().all(|c| c.is_ascii_whitespace() || others.contains(c));
        let is_json = matches!(self.element, Element::Json | Element::JsonLd);
        let is_name = text.bytes().all(|byte| is_name_byte(byte) || byte == b'.')
            && !text.contains(char::is_whitespace);
        let takes_name = self.inner == Inner::JsName
            || hints.is_named
            || self.inner == Inner::JsStatement
                && (self.state == State::Value || b".[;".contains(&hints.next));
        match hints.origin {
            Origin::Trusted | Origin::Code => true,
            _ if value.is_safe() => hints.origin != Origin::Escaped && !text.trim_start().starts_with('<'),
            Origin::Literal if !is_json => true,
            Origin::Literal if serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() => true,
            _ if is_made_of(",;") && (self.inner != Inner::JsOperand || hints.origin == Origin::Literal) => {
                true
            }
            Origin::Crafted if is_numbers(text) && (!text.is_empty() || hints.next == b']') => true,
            _ => is_name && takes_name && !is_json,
        }
    }

    fn json(&self, value: &Value) -> Result<String> {
        if let Repr::Float(number) = value.0
            && !number.is_finite()
            && !matches!(self.element, Element::Json | Element::JsonLd)
        {
            return Ok(number.to_string().replace("inf", "Infinity"));
        }
        let json = serde_json::to_string(&value.to_plain()?)
            .map_err(|error| Diagnostic::error(error.to_string()))?;
        let ends_script = |c: char| self.state != State::Value && matches!(c, '<' | '>' | '&' | '\'');
        let mut out = String::with_capacity(json.len());
        for c in json.chars() {
            if ends_script(c) || is_awkward(c) { write_escape(&mut out, c) } else { out.push(c) }
        }
        Ok(out)
    }

    /// The text that a script should get. Markup stays markup, except in JSON-LD, which holds none.
    fn text_of<'v>(&self, value: &'v Value, origin: Origin) -> Result<Cow<'v, str>> {
        let Some(markup) = value.as_str().filter(|_| value.is_safe()) else { return value.to_text() };
        Ok(match origin {
            _ if self.state == State::Value => htmlize::unescape_attribute(markup),
            Origin::Trusted | Origin::Code if !markup.starts_with('<') => markup.into(),
            _ if self.element == Element::JsonLd && markup.contains('<') => {
                strip_html(markup).trim().to_owned().into()
            }
            Origin::Escaped if self.element != Element::JsonLd => markup.into(),
            _ if markup.contains('<') => markup.into(),
            _ => htmlize::unescape(markup),
        })
    }

    /// `value` inside a string, a regular expression or a comment.
    pub(super) fn script_text<'v>(&self, value: &'v Value, origin: Origin) -> Result<Cow<'v, str>> {
        let (text, in_element) = (self.text_of(value, origin)?, self.state != State::Value);
        let is_regex = matches!(self.inner, Inner::JsRegex | Inner::JsClass);
        let is_prepared = origin == Origin::Trusted || value.is_safe() && !is_regex && !text.contains('\\');
        if is_prepared && self.stays_inside(&text) {
            return Ok(text);
        }
        if text.is_empty() && self.inner == Inner::JsRegex {
            return Ok("(?:)".into());
        }
        let mut out = String::with_capacity(text.len());
        for (at, c) in text.char_indices() {
            let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
            match (self.inner, c) {
                (Inner::JsLineComment, '\n' | '\r' | '\u{2028}' | '\u{2029}') => out.push(' '),
                (Inner::JsBlockComment, '/') if before.is_empty() || before.ends_with('*') => {
                    out.push_str(" /")
                }
                (Inner::JsBlockComment, '*') if after.is_empty() => out.push_str("* "),
                (Inner::JsLineComment | Inner::JsBlockComment, _) if c != '<' => out.push(c),
                (_, '\\' | '\n' | '\r' | '\t') => out.extend(c.escape_default()),
                (_, '<' | '>' | '&' | '"' | '\'') if in_element => write_escape(&mut out, c),
                (Inner::JsDouble, '"')
                | (Inner::JsSingle, '\'')
                | (Inner::JsTemplate, '`')
                | (Inner::JsClass, '-') => write_escape(&mut out, c),
                (Inner::JsTemplate, '$') if after.is_empty() || after.starts_with('{') => {
                    write_escape(&mut out, c)
                }
                (Inner::JsTemplate, '{') if before.is_empty() => write_escape(&mut out, c),
                _ if is_regex && "^$.*+?()[]{}|/".contains(c) => out.extend(['\\', c]),
                _ if is_awkward(c) => write_escape(&mut out, c),
                _ => out.push(c),
            }
        }
        Ok(out.into())
    }

    /// Whether `text`, printed as it is, leaves this string or comment open and valid.
    fn stays_inside(&self, text: &str) -> bool {
        let (mut context, mut rest) = (*self, text.as_bytes());
        let takes_lines = matches!(self.inner, Inner::JsTemplate | Inner::JsBlockComment);
        while !rest.is_empty() {
            let length = context.quoted_token(rest);
            if context.inner.is_script_code() || length > rest.len() || rest[0] < b' ' && !takes_lines {
                return false;
            }
            rest = &rest[length..];
        }
        true
    }
}

/// Whether `text` is numbers with commas between them, as `join` and `date` make.
fn is_numbers(text: &str) -> bool {
    let is_number =
        |number: &str| number.parse::<f64>().is_ok() && number.ends_with(|c: char| c.is_ascii_digit());
    text.is_empty() || text.split(',').map(str::trim).all(is_number)
}

/// A character that JSON or XML cannot hold, or that older JavaScript takes for a line break.
fn is_awkward(c: char) -> bool {
    c < ' ' || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
}

/// The form of escape that both JavaScript and JSON read.
fn write_escape(out: &mut String, c: char) {
    _ = write!(out, "\\u{:04x}", u32::from(c));
}
