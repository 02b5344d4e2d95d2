//! Liquid's expressions, which are evaluated as they are read.

use std::cmp::Ordering;

use super::Interpreter;
use crate::diagnostic::Result;
use crate::limits::exceeded;
use crate::value::{Key, Kind, Value};

/// The part of a tag that is still to be read.
pub(super) struct Input<'t>(pub &'t str);

impl<'t> Input<'t> {
    pub fn take(&mut self, token: &str) -> bool {
        let is_word = |rest: &&str| token.ends_with(char::is_alphabetic) && rest.starts_with(is_name_part);
        let rest = self.0.trim_start().strip_prefix(token).filter(|rest| !is_word(rest));
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    pub fn name(&mut self) -> Option<&'t str> {
        let rest = self.0.trim_start();
        let name;
        (name, self.0) = rest.split_at(rest.find(|c| !is_name_part(c)).unwrap_or(rest.len()));
        Some(name).filter(|name| !name.is_empty())
    }

    fn quoted(&mut self) -> Option<&'t str> {
        let rest = self.0.trim_start();
        let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let text;
        (text, self.0) = rest[1..].split_once(quote)?;
        Some(text)
    }

    /// A string in which a backslash escapes the quote, as in the parameters of `include` alone.
    pub fn escaped(&mut self) -> Option<String> {
        let rest = self.0.trim_start();
        let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let mut is_escaped = false;
        let length = rest[1..].find(|c| {
            let is_end = c == quote && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            is_end
        })?;
        self.0 = &rest[length + 2..];
        Some(rest[1..length + 1].replace(&format!("\\{quote}"), &quote.to_string()))
    }

    fn number(&mut self) -> Option<Value> {
        let rest = self.0.trim_start();
        let length = rest.find(|c: char| !c.is_ascii_digit() && c != '-' && c != '.').unwrap_or(rest.len());
        let digits = rest[..length].split("..").next()?;
        let number = digits
            .parse::<i64>()
            .map(Value::from)
            .or_else(|_| digits.parse::<f64>().map(Value::from))
            .ok()?;
        self.0 = Some(&rest[digits.len()..]).filter(|after| !after.starts_with(is_name_part))?;
        Some(number)
    }
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '?')
}

/// Only `nil` and `false` are false.
pub(super) fn is_true(value: &Value) -> bool {
    !value.is_nothing() && value.as_bool() != Some(false)
}

pub(super) fn text_of(value: &Value) -> String {
    match value.kind() {
        _ if value.is_nothing() => String::new(),
        Kind::List => items(value).iter().map(text_of).collect(),
        Kind::Map => String::new(),
        _ => value.to_string(),
    }
}

/// What a loop goes over: a list's items, a map's pairs, or the value itself.
pub(super) fn items(value: &Value) -> Vec<Value> {
    match value.kind() {
        _ if value.is_nothing() => Vec::new(),
        Kind::List => {
            (0..value.len().unwrap_or(0)).filter_map(|position| value.item(position).ok()).collect()
        }
        Kind::Map => {
            let pair = |key: Key| vec![key.as_str().into(), field(value, &key)].into();
            value.keys().into_iter().map(pair).collect::<Vec<Value>>()
        }
        _ => vec![value.clone()],
    }
}

pub(super) fn field(value: &Value, name: &str) -> Value {
    if let Some(own) = value.identity().and_then(|_| super::page::field(value, name)) {
        return own;
    }
    let own = (value.kind() == Kind::Map).then(|| value.field(&Key::new(name)).ok()).flatten();
    own.filter(Value::is_defined).unwrap_or_else(|| match (name, value.kind()) {
        ("size", _) => {
            value.as_str().map(|text| text.chars().count()).or(value.len()).map(Value::count).into()
        }
        ("first", Kind::List) => index(value, &0.into()),
        ("last", Kind::List) => index(value, &(-1).into()),
        _ => Value::NULL,
    })
}

fn index(value: &Value, position: &Value) -> Value {
    match (position.as_i64(), value.kind()) {
        (Some(position), Kind::List) => {
            let position = if position < 0 { position + value.len().unwrap_or(0) as i64 } else { position };
            usize::try_from(position).ok().and_then(|position| value.item(position).ok()).into()
        }
        _ => field(value, &text_of(position)),
    }
}

pub(super) fn equals(left: &Value, right: &Value) -> bool {
    if left.is_nothing() || right.is_nothing() {
        return left.is_nothing() && right.is_nothing();
    }
    left.equals(right).unwrap_or(false)
}

impl Interpreter<'_, '_> {
    /// A value with its filters.
    pub(super) fn filtered(&mut self, input: &mut Input) -> Result<Value> {
        let mut value = self.value(input)?;
        while input.take("|") {
            let (name, mut arguments) = (input.name().unwrap_or_default(), Vec::new());
            while input.take(if arguments.is_empty() { ":" } else { "," }) {
                arguments.push(self.value(input)?);
            }
            value = self.filter(name, value, &arguments)?;
            self.step(value.as_str().map_or(0, str::len) / 64 + value.len().unwrap_or(0))?;
        }
        Ok(value)
    }

    /// Comparisons joined by `and` and `or`, which bind from the right.
    pub(super) fn condition(&mut self, input: &mut Input) -> Result<bool> {
        loop {
            let holds = self.comparison(input)?;
            if !input.take(if holds { "and" } else { "or" }) {
                return Ok(holds);
            }
        }
    }

    fn comparison(&mut self, input: &mut Input) -> Result<bool> {
        let left = self.value(input)?;
        let operators = ["==", "!=", "<>", "<=", ">=", "<", ">", "contains"];
        let Some(operator) = operators.into_iter().find(|operator| input.take(operator)) else {
            return Ok(is_true(&left));
        };
        if let Some(word) = ["empty", "blank"].into_iter().find(|word| input.take(word)) {
            let is_empty =
                left.as_str().map(str::len).or(left.len()) == Some(0) || word == "blank" && !is_true(&left);
            return Ok(is_empty == (operator == "=="));
        }
        let right = self.value(input)?;
        let order = || left.order(&right).ok().flatten();
        Ok(match operator {
            "==" => equals(&left, &right),
            "!=" | "<>" => !equals(&left, &right),
            "<" => order().is_some_and(Ordering::is_lt),
            "<=" => order().is_some_and(Ordering::is_le),
            ">" => order().is_some_and(Ordering::is_gt),
            ">=" => order().is_some_and(Ordering::is_ge),
            _ if let Some(text) = left.as_str() => text.contains(&text_of(&right)),
            _ => items(&left).iter().any(|item| equals(item, &right)),
        })
    }

    pub(super) fn value(&mut self, input: &mut Input) -> Result<Value> {
        if let Some(literal) = input.quoted().map(Value::from).or_else(|| input.number()) {
            return Ok(literal);
        }
        // Liquid lets the braces of an output pass inside a tag.
        if input.take("{{") {
            let value = self.deeper(|this| this.filtered(input));
            input.take("}}");
            return value;
        }
        if input.take("(") {
            return self.deeper(|this| this.range(input));
        }
        let mut value = match input.name().unwrap_or("nil") {
            "nil" | "null" => Value::NULL,
            word @ ("true" | "false") => (word == "true").into(),
            name if let Some(value) = self.variables.get(name) => value.clone(),
            "site" if input.take("[") || input.take(".[") => {
                let name = text_of(&self.deeper(|this| this.value(input))?);
                input.take("]");
                self.site_field(&name)?
            }
            "site" if input.take(".") => self.site_field(input.name().unwrap_or_default())?,
            "page" => self.expander.options.host.variable("page")?,
            "jekyll" => Value::record([("environment", "production".into())]),
            _ => Value::NULL,
        };
        loop {
            if input.0.starts_with(".[") {
                input.take(".");
            } else if input.0.starts_with('.') && !input.0.starts_with("..") && input.take(".") {
                value = field(&value, input.name().unwrap_or_default());
            } else if input.0.starts_with('[') && input.take("[") {
                value = index(&value, &self.deeper(|this| this.value(input))?);
                input.take("]");
            } else {
                return Ok(value);
            }
        }
    }

    fn range(&mut self, input: &mut Input) -> Result<Value> {
        let first = self.value(input)?;
        let last = if input.take("..") { self.value(input)? } else { Value::NULL };
        input.take(")");
        let [first, last] = [first, last].map(|end| text_of(&end).parse::<i64>().unwrap_or(0));
        let length = usize::try_from(last.saturating_sub(first)).unwrap_or(0);
        self.check_size(length.saturating_mul(size_of::<Value>()))?;
        self.step(length)?;
        Ok((first..=last).map(Value::from).collect())
    }

    pub(super) fn check_size(&self, bytes: usize) -> Result<()> {
        let size = self.expander.options.limits.size;
        if bytes > size { Err(exceeded("size", size, "this makes too large a value")) } else { Ok(()) }
    }
}
