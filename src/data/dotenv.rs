//! `.env` files to a map of text.

use std::ops::Range;

use super::input::{Doubt, Input};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::check_size;
use crate::value::{Map, Value};

pub(super) fn read(input: &Input) -> Result<Value> {
    let mut reader = Reader { input, rest: input.text(), variables: Map::default(), size: 0 };
    while let Some(first) = reader.skip_space() {
        if first == '#' { _ = reader.take_line() } else { reader.assignment()? }
    }
    Ok(reader.variables.into())
}

struct Reader<'a> {
    input: &'a Input<'a>,
    rest: &'a str,
    variables: Map,
    /// The bytes that references have expanded to.
    size: usize,
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '-')
}

impl<'a> Reader<'a> {
    fn skip_space(&mut self) -> Option<char> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.chars().next()
    }

    fn take(&mut self, length: usize) -> (&'a str, Range<usize>) {
        let (start, (taken, rest)) = (self.input.text().len() - self.rest.len(), self.rest.split_at(length));
        self.rest = rest;
        (taken, start..start + length)
    }

    fn take_line(&mut self) -> (&'a str, Range<usize>) {
        self.take(self.rest.find('\n').unwrap_or(self.rest.len()))
    }

    fn assignment(&mut self) -> Result<()> {
        if let Some(rest) = self.rest.strip_prefix("export").filter(|rest| rest.starts_with([' ', '\t'])) {
            self.rest = rest.trim_start_matches([' ', '\t']);
        }
        let (name, place) = self.take(self.rest.find(|c| !is_name_character(c)).unwrap_or(self.rest.len()));
        let value = self.rest.trim_start_matches([' ', '\t']).strip_prefix('=').filter(|_| !name.is_empty());
        self.rest =
            value.ok_or_else(|| self.input.invalid(".env", "expected `NAME=value`", place.clone()))?;
        let value = self.value()?;
        match self.variables.insert(name, value) {
            Some(_) => Err(self.input.duplicate_key(name, place)),
            None => Ok(()),
        }
    }

    fn value(&mut self) -> Result<String> {
        let trimmed = self.rest.trim_start_matches([' ', '\t']);
        let Some(quote) = trimmed.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            let (line, place) = self.take_line();
            let comment =
                line.match_indices('#').map(|(at, _)| at).find(|at| line[..*at].ends_with([' ', '\t']));
            return self.expand(line[..comment.unwrap_or(line.len())].trim_ascii(), false, place);
        };
        self.rest = trimmed;
        let (_, opening) = self.take(1);
        let mut is_escaped = false;
        let end = self.rest.find(|c| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\' && quote == '"';
                c == quote
            }
        });
        let (text, place) =
            self.take(end.ok_or_else(|| self.input.invalid(".env", "this quote is never closed", opening))?);
        self.take(1);
        let (after, after_place) = self.take_line();
        if !after.trim_ascii().is_empty() && !after.trim_ascii().starts_with('#') {
            return Err(self.input.invalid(".env", "text follows the closing quote", after_place));
        }
        if quote == '"' { self.expand(text, true, place) } else { Ok(text.to_owned()) }
    }

    /// Replaces `${NAME}`, `${NAME:-fallback}` and `$NAME` with a variable from an earlier line.
    fn expand(&mut self, mut rest: &str, has_escapes: bool, place: Range<usize>) -> Result<String> {
        let mut out = String::new();
        while let Some(c) = rest.chars().next() {
            rest = &rest[c.len_utf8()..];
            let escape = rest.chars().next().and_then(|next| "$\\\"nrt".find(next));
            match (c, escape) {
                ('\\', Some(at)) if has_escapes || at == 0 => {
                    out.push(char::from(b"$\\\"\n\r\t"[at]));
                    rest = &rest[1..];
                }
                ('$', _) if let Some((value, length)) = self.reference(rest, &place) => {
                    self.size += value.len();
                    check_size(self.size, self.input.limits.size)
                        .map_err(|error| self.input.place(error, place.clone()))?;
                    out.push_str(&value);
                    rest = &rest[length..];
                }
                _ => out.push(c),
            }
        }
        Ok(out)
    }

    /// The value and the length of the reference that follows a `$`.
    fn reference(&self, text: &str, place: &Range<usize>) -> Option<(String, usize)> {
        let known = |name: &str| self.variables.get_str(name).map(Value::to_string);
        let Some(braced) = text.strip_prefix('{') else {
            let length = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len());
            return Some((known(&text[..length])?, length));
        };
        let inside =
            &braced[..braced.find(['}', '$', '\n']).filter(|end| braced[*end..].starts_with('}'))?];
        let value = match inside.split_once(":-") {
            Some((name, fallback)) => {
                known(name).filter(|value| !value.is_empty()).or(Some(fallback.to_owned()))
            }
            None => known(inside),
        };
        if value.is_none() {
            self.input.warn(Doubt::UnsetVariable, place.clone(), || {
                Diagnostic::warning(
                    "unset-variable",
                    format!("no earlier line sets `{inside}`, so `${{{inside}}}` stays as it is"),
                )
                .help("the environment is not read; put the value in single quotes if it is meant as text")
            });
        }
        Some((value?, inside.len() + 2))
    }
}
