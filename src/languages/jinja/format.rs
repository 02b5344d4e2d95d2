//! Python's `%` and `str.format`. minijinja lays out the single fields.

use minijinja::formatting::{FormatStyle, format};
use minijinja::value::ValueKind;
use minijinja::{State, Value};

use super::arguments::{self, integer, string};
use super::data::Moment;
use super::errors::invalid;
use super::print::{self, like};
use super::{Outcome, markup, meter, operators, session};

/// Rust's formatter panics on a precision past 16 bits.
const WIDEST: usize = 60_000;

fn check_widths(spec: &str) -> Outcome<()> {
    let mut widths = spec.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    match widths.all(|digits| digits.parse().is_ok_and(|width: usize| width <= WIDEST)) {
        true => Ok(()),
        false => Err(invalid(format!("a width or precision in a format may be {WIDEST} at most"))),
    }
}

/// Safe text stays safe, so what goes into it is escaped.
fn append(out: &mut String, pattern: &Value, value: &Value, text: &str) -> Outcome<()> {
    match pattern.is_safe() && !value.is_safe() {
        true => out.push_str(&markup::escaped(text)),
        false => out.push_str(text),
    }
    meter::check_size(out.len())
}

pub(super) fn printf(state: &mut State, pattern: &Value, values: &Value) -> Outcome {
    let mut queue =
        if values.is_tuple() { arguments::items(state, values)? } else { vec![values.clone()] }.into_iter();
    let mut next = || queue.next().ok_or_else(|| invalid("not enough arguments for the format string"));
    let (mut out, mut rest) = (String::new(), string(pattern)?);
    while let Some((text, field)) = rest.split_once('%') {
        out.push_str(text);
        let keyed = field.strip_prefix('(').and_then(|field| field.split_once(')'));
        let field = keyed.map_or(field, |(_, after)| after);
        let (spec, after) =
            field.split_at(field.find(|c| !"#0- +.*123456789hlL".contains(c)).unwrap_or(field.len()));
        let conversion =
            after.chars().next().ok_or_else(|| invalid("the format string ends inside a `%`"))?;
        rest = &after[conversion.len_utf8()..];
        if conversion == '%' {
            out.push('%');
            continue;
        }
        let mut spec = spec.replace(['h', 'l', 'L'], "");
        while spec.contains('*') {
            spec = spec.replacen('*', &integer(&next()?)?.to_string(), 1);
        }
        check_widths(&spec)?;
        let value = match keyed {
            Some((key, _)) => Some(values.get_item(&key.into())?)
                .filter(|value| !value.is_undefined())
                .ok_or_else(|| invalid(format!("the format string needs the key `{key}`")))?,
            None => next()?,
        };
        print::require_defined(state, &value)?;
        let (conversion, shown) = match (conversion, operators::as_float(&value)) {
            ('s', _) => ('s', print::text(&value)?.into_owned().into()),
            ('r' | 'a', _) => ('s', print::repr(&value)?.into()),
            ('d' | 'i' | 'u', _) if value.is_integer() => ('d', value.clone()),
            ('d' | 'i' | 'u', Some(number)) => ('d', Value::from(number as i128)),
            _ => (conversion, value.clone()),
        };
        append(
            &mut out,
            pattern,
            &value,
            &format(FormatStyle::Printf, &format!("%{spec}{conversion}"), &[shown])?,
        )?;
    }
    if next().is_ok() && (values.is_tuple() || !matches!(values.kind(), ValueKind::Map | ValueKind::Seq)) {
        return Err(invalid("too many arguments for the format string"));
    }
    Ok(like(pattern, out + rest))
}

pub(super) fn braces(state: &mut State, pattern: &Value, positional: &[Value], named: &Value) -> Outcome {
    Ok(like(pattern, Fields { state, positional, named, next: 0 }.fill(pattern, true)?))
}

struct Fields<'a, 'template, 'env> {
    state: &'a mut State<'template, 'env>,
    positional: &'a [Value],
    named: &'a Value,
    next: usize,
}

impl Fields<'_, '_, '_> {
    fn fill(&mut self, pattern: &Value, may_nest: bool) -> Outcome<String> {
        let (mut out, mut rest) = (String::new(), string(pattern)?);
        while let Some(start) = rest.find(['{', '}']) {
            out.push_str(&rest[..start]);
            rest = &rest[start..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                out.push_str(&rest[..1]);
                rest = &rest[2..];
                continue;
            }
            let mut depth = 0;
            let end = rest.find(|c| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                depth <= 0
            });
            let end = end
                .filter(|end| *end > 0)
                .ok_or_else(|| invalid("a brace in the format string has no partner"))?;
            let (field, spec) = rest[1..end].split_once(':').unwrap_or((&rest[1..end], ""));
            let (path, conversion) = field.split_once('!').unwrap_or((field, ""));
            let value = self.value(path)?;
            let spec = if may_nest { self.fill(&spec.into(), false)? } else { spec.to_owned() };
            append(&mut out, pattern, &value, &formatted(&value, conversion, &spec)?)?;
            rest = &rest[end + 1..];
        }
        Ok(out + rest)
    }

    fn value(&mut self, path: &str) -> Outcome {
        let key = |part: &str| part.parse::<usize>().map_or_else(|_| part.into(), Value::from);
        let mut parts = path.split(['.', '[']).map(|part| part.trim_end_matches(']'));
        let name = parts.next().unwrap_or_default();
        let position = if name.is_empty() { Some(self.next) } else { name.parse().ok() };
        self.next += usize::from(name.is_empty());
        let first = match position {
            Some(position) => self.positional.get(position).cloned(),
            None => self.named.get_item(&name.into()).ok().filter(|value| !value.is_undefined()),
        };
        let first = first.ok_or_else(|| invalid(format!("there is no argument for `{{{path}}}`")))?;
        let value = parts.try_fold(first, |owner, part| owner.get_item(&key(part)))?;
        print::require_defined(self.state, &value).map(|()| value)
    }
}

fn formatted(value: &Value, conversion: &str, spec: &str) -> Outcome<String> {
    let shown = match (conversion, value.downcast_object_ref::<Moment>()) {
        ("r" | "a", _) => print::repr(value)?.into(),
        ("", Some(moment)) if !spec.is_empty() => return moment.0.format(spec).map_err(session::fail),
        ("", _) if operators::as_float(value).is_some() => value.clone(),
        _ => print::text(value)?.into_owned().into(),
    };
    check_widths(spec)?;
    match (spec.strip_suffix('%'), operators::as_float(&shown)) {
        _ if spec.is_empty() => Ok(print::text(&shown)?.into_owned()),
        (Some(spec), Some(number)) => {
            let text = format(FormatStyle::StrFormat, &format!("{{:{spec}f}}"), &[(number * 100.0).into()])?;
            // The sign takes one place of the padding.
            let digits_end = text.rfind(|c: char| c.is_ascii_digit()).map_or(text.len(), |at| at + 1);
            let (number, padding) = text.split_at(digits_end);
            Ok(match padding.strip_prefix(' ') {
                Some(padding) => format!("{number}%{padding}"),
                None => format!("{}%{padding}", number.strip_prefix(' ').unwrap_or(number)),
            })
        }
        _ => format(FormatStyle::StrFormat, &format!("{{:{spec}}}"), &[shown]),
    }
}
