//! The methods of Python's `str`.

use minijinja::{ErrorKind, State, Value};

use super::arguments::{
    self, bind, collected, integer_or, is_given, items, most, size_or, string, string_or,
};
use super::containers::{dict, list, tuple};
use super::errors::invalid;
use super::print::{self, like};
use super::{Outcome, format, markup, meter};

pub(super) fn call_method(state: &mut State, owner: &Value, name: &str, arguments: &[Value]) -> Outcome {
    let text = string(owner)?;
    let parts = |state: &State, parts: &mut dyn Iterator<Item = &str>| {
        let parts = collected(parts.map(|part| Ok(like(owner, part))))?;
        state.consume_fuel((parts.len() + text.len() / 32) as u64).map(|()| parts)
    };
    if let Some(answer) = question(text, name) {
        return bind(arguments, []).map(|[]| answer.into());
    }
    let changed = match name {
        "upper" => text.to_uppercase(),
        "lower" => text.to_lowercase(),
        "casefold" => text.to_uppercase().to_lowercase().replace('ς', "σ"),
        "capitalize" => capitalized(text),
        "title" => text.split_inclusive(|c| !is_cased(c)).map(capitalized).collect(),
        "swapcase" => {
            let swap = |c: char| {
                if c.is_uppercase() { c.to_lowercase().to_string() } else { c.to_uppercase().to_string() }
            };
            text.chars().map(swap).collect()
        }
        "strip" | "lstrip" | "rstrip" => {
            let [characters] = bind(arguments, ["chars"])?;
            let characters = is_given(&characters).then(|| string(&characters)).transpose()?;
            let goes = |c| characters.map_or_else(|| is_space(c), |characters| characters.contains(c));
            let text = if name == "rstrip" { text } else { text.trim_start_matches(goes) };
            if name == "lstrip" { text } else { text.trim_end_matches(goes) }.to_owned()
        }
        "removeprefix" => text.strip_prefix(string(&bind(arguments, [""])?[0])?).unwrap_or(text).to_owned(),
        "removesuffix" => text.strip_suffix(string(&bind(arguments, [""])?[0])?).unwrap_or(text).to_owned(),
        "replace" => {
            let [old, new, count] = bind(arguments, ["old", "new", "count"])?;
            let escapes = owner.is_safe() && !new.is_safe();
            let new = if escapes { markup::escaped(string(&new)?) } else { string(&new)?.to_owned() };
            replaced(text, string(&old)?, &new, most(&count)?)?
        }
        "center" | "ljust" | "rjust" => {
            let [width, fill] = bind(arguments, ["width", "fillchar"])?;
            let fill =
                string_or(&fill, " ")?.parse().map_err(|_| invalid("the fill must be one character"))?;
            padded(text, name, size_or(&width, 0)?, fill)
        }
        "zfill" => {
            let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
            let width = size_or(&bind(arguments, ["width"])?[0], 0)?.saturating_sub(sign.len());
            sign.to_owned() + &padded(digits, "rjust", width, '0')
        }
        "expandtabs" => without_tabs(text, size_or(&bind(arguments, ["tabsize"])?[0], 8)?)?,
        "split" | "rsplit" => {
            let [separator, limit] = bind(arguments, ["sep", "maxsplit"])?;
            let mut all = parts(state, &mut split(text, &separator, most(&limit)?, name == "rsplit")?)?;
            if name == "rsplit" {
                all.reverse();
            }
            return Ok(list(all));
        }
        "splitlines" => {
            let keeps_ends = bind(arguments, ["keepends"])?[0].is_true();
            return parts(state, &mut lines(text, keeps_ends)).map(list);
        }
        "partition" | "rpartition" => {
            let [separator] = bind(arguments, ["sep"])?;
            let separator = string(&separator)?;
            let found =
                if name == "partition" { text.split_once(separator) } else { text.rsplit_once(separator) };
            let three = match found {
                Some((before, after)) => [before, separator, after],
                None if name == "partition" => [text, "", ""],
                None => ["", "", text],
            };
            return parts(state, &mut three.into_iter()).map(tuple);
        }
        "join" => {
            let all = items(state, &bind(arguments, ["iterable"])?[0])?;
            return markup::join(state, &all, owner, owner.is_safe());
        }
        "format" => {
            let (positional, named) = arguments::split(arguments)?;
            let named = dict(named.into_iter().map(|(name, value)| (name.into(), value)));
            return format::braces(state, owner, positional, &named);
        }
        "format_map" => return format::braces(state, owner, &[], &bind(arguments, ["mapping"])?[0]),
        "startswith" | "endswith" | "count" | "find" | "rfind" | "index" | "rindex" => {
            return search(state, text, name, arguments);
        }
        _ => return Err(ErrorKind::UnknownMethod.into()),
    };
    meter::made(state, like(owner, changed))
}

fn question(text: &str, name: &str) -> Option<bool> {
    let all = |test: fn(char) -> bool| !text.is_empty() && text.chars().all(test);
    Some(match name {
        "isalpha" => all(char::is_alphabetic),
        "isalnum" => all(char::is_alphanumeric),
        "isdigit" | "isdecimal" => all(|c| c.is_ascii_digit()),
        "isnumeric" => all(char::is_numeric),
        "isspace" => all(is_space),
        "isascii" => text.is_ascii(),
        "isprintable" => text.chars().all(print::is_printable),
        "islower" => text.contains(is_cased) && !text.contains(char::is_uppercase),
        "isupper" => text.contains(is_cased) && !text.contains(char::is_lowercase),
        "istitle" => {
            text.contains(is_cased) && text.split(|c| !is_cased(c)).all(|word| word == capitalized(word))
        }
        "isidentifier" => all(is_word) && !text.starts_with(char::is_numeric),
        _ => return None,
    })
}

fn is_cased(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase()
}

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || ('\x1c'..='\x1f').contains(&c)
}

pub(super) fn capitalized(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1.min(text.len())));
    first.to_uppercase() + &rest.to_lowercase()
}

pub(super) fn replaced(text: &str, old: &str, new: &str, limit: usize) -> Outcome<String> {
    meter::check_size(text.matches(old).take(limit).count().saturating_mul(new.len()))?;
    Ok(text.replacen(old, new, limit))
}

pub(super) fn padded(text: &str, method: &str, width: usize, fill: char) -> String {
    let missing = width.saturating_sub(text.chars().count());
    let before = match method {
        "ljust" => 0,
        "rjust" => missing,
        _ => missing / 2 + (missing & width & 1),
    };
    let run = |count| std::iter::repeat_n(fill, count);
    run(before).chain(text.chars()).chain(run(missing - before)).collect()
}

fn without_tabs(text: &str, width: usize) -> Outcome<String> {
    meter::check_size(text.matches('\t').count().saturating_mul(width))?;
    let (mut out, mut column) = (String::new(), 0);
    for c in text.chars() {
        let (shown, count) = if c == '\t' { (' ', width - column % width.max(1)) } else { (c, 1) };
        out.extend(std::iter::repeat_n(shown, count));
        column = if matches!(c, '\n' | '\r') { 0 } else { column + count };
    }
    Ok(out)
}

pub(super) fn lines(mut text: &str, keeps_ends: bool) -> impl Iterator<Item = &str> {
    let is_break = |c| matches!(c, '\n'..='\r' | '\x1c'..='\x1e' | '\u{85}' | '\u{2028}' | '\u{2029}');
    std::iter::from_fn(move || {
        let (end, mark) = text.match_indices(is_break).next().unwrap_or((text.len(), ""));
        let next = end + if text[end..].starts_with("\r\n") { 2 } else { mark.len() };
        let line = (!text.is_empty()).then(|| &text[..if keeps_ends { next } else { end }]);
        text = &text[next..];
        line
    })
}

/// The parts in the order in which they are found.
fn split<'a>(
    text: &'a str,
    separator: &'a Value,
    mut limit: usize,
    from_end: bool,
) -> Outcome<Box<dyn Iterator<Item = &'a str> + 'a>> {
    if is_given(separator) {
        return match (string(separator)?, limit.saturating_add(1)) {
            ("", _) => Err(invalid("the separator is empty")),
            (separator, count) if from_end => Ok(Box::new(text.rsplitn(count, separator))),
            (separator, count) => Ok(Box::new(text.splitn(count, separator))),
        };
    }
    let mut rest = text;
    Ok(Box::new(std::iter::from_fn(move || {
        rest = if from_end { rest.trim_end_matches(is_space) } else { rest.trim_start_matches(is_space) };
        let cut = match (limit, from_end) {
            (0, _) => None,
            (_, true) => rest.rsplit_once(is_space).map(|(others, word)| (word, others)),
            (_, false) => rest.split_once(is_space),
        };
        let (word, others) = cut.unwrap_or((rest, ""));
        (rest, limit) = (others, limit.saturating_sub(1));
        Some(word).filter(|word| !word.is_empty())
    })))
}

fn search(state: &State, text: &str, name: &str, arguments: &[Value]) -> Outcome {
    let [wanted, start, end] = bind(arguments, ["sub", "start", "end"])?;
    let offset = |index: i64| {
        let index = if index < 0 { (index + text.chars().count() as i64).max(0) } else { index };
        text.char_indices().nth(index as usize).map_or(text.len(), |(offset, _)| offset)
    };
    let start = offset(integer_or(&start, 0)?);
    let part =
        &text[start..if is_given(&end) { offset(integer_or(&end, 0)?).max(start) } else { text.len() }];
    let found = match name {
        "startswith" | "endswith" => {
            let choices = if wanted.as_object().is_some() { items(state, &wanted)? } else { vec![wanted] };
            let choices = choices.iter().map(string).collect::<Outcome<Vec<_>>>()?;
            let fits =
                |edge| if name == "startswith" { part.starts_with(edge) } else { part.ends_with(edge) };
            return Ok(choices.into_iter().any(fits).into());
        }
        "count" => return Ok(part.matches(string(&wanted)?).count().into()),
        "find" | "index" => part.find(string(&wanted)?),
        _ => part.rfind(string(&wanted)?),
    };
    match found {
        Some(at) => Ok(text[..start + at].chars().count().into()),
        None if name.ends_with("find") => Ok((-1).into()),
        None => Err(invalid(format!("the string does not hold `{wanted}`"))),
    }
}
