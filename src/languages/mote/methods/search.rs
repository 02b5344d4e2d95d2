//! The methods that look for a string or a regular expression.

use std::ops::Range;

use super::{Call, position};
use crate::diagnostic::Result;
use crate::languages::mote::object::{Ruby, view};
use crate::languages::mote::scanner::is_space;
use crate::languages::mote::{print, unsupported};
use crate::value::Value;

struct Match<'t> {
    whole: Range<usize>,
    groups: Vec<Option<&'t str>>,
}

type Matches<'t> = Box<dyn Iterator<Item = Match<'t>> + 't>;

fn matches<'t>(call: &Call, pattern: &'t Value, text: &'t str) -> Result<Matches<'t>> {
    Ok(match view(pattern) {
        Ruby::String(part) => Box::new(
            text.match_indices(part)
                .map(|(at, part)| Match { whole: at..at + part.len(), groups: Vec::new() }),
        ),
        Ruby::Regexp(regexp) => Box::new(regexp.matches(text).map(|found| Match {
            whole: found.get(0).map_or(0..0, |whole| whole.range()),
            groups: found.iter().skip(1).map(|group| group.map(|group| group.as_str())).collect(),
        })),
        _ => return Err(call.wrong(pattern, "a String or a Regexp")),
    })
}

pub(super) fn regexp_method(call: &mut Call) -> Result<Value> {
    Ok(match call.name {
        "match?" if call.argument(0)?.is_nothing() => false.into(),
        "match?" | "=~" => call.send(call.argument(0)?, call.name, std::slice::from_ref(call.receiver))?,
        _ => Value::UNDEFINED,
    })
}

pub(super) fn string_method(call: &mut Call, text: &str) -> Result<Value> {
    let first = |call: &Call| {
        matches(call, call.argument(0)?, text).map(|mut all| all.next().map(|found| found.whole))
    };
    let characters_before = |at: usize| Value::count(text[..at].chars().count());
    Ok(match call.name {
        "sub" | "gsub" => substitute(call, text)?,
        "split" => split(call, text)?,
        "match?" | "=~" if call.argument(0)?.as_str().is_some() => {
            return Err(
                unsupported(format!("`{}` with a String", call.name)).help("write the pattern as `/…/`")
            );
        }
        "match?" => first(call)?.is_some().into(),
        "index" | "=~" => first(call)?.map(|found| characters_before(found.start)).into(),
        "rindex" => text.rfind(call.text(0)?).map(characters_before).into(),
        "[]" | "slice" => {
            let group = if call.argument(0)?.as_str().is_some() { 0 } else { call.integer_or(1, 0)? };
            let found = matches(call, call.argument(0)?, text)?.next();
            let part = found.and_then(|found| match position(group, || found.groups.len() + 1)? {
                0 => Some(&text[found.whole]),
                group => *found.groups.get(group - 1)?,
            });
            part.into()
        }
        "partition" | "rpartition" => {
            let found = match call.name {
                "partition" => first(call)?.unwrap_or(text.len()..text.len()),
                _ => call.text(0).map(|part| text.rfind(part).map_or(0..0, |at| at..at + part.len()))?,
            };
            call.array([&text[..found.start], &text[found.clone()], &text[found.end..]].map(Value::from))?
        }
        "scan" => {
            let mut all = Vec::new();
            for Match { whole, groups } in matches(call, call.argument(0)?, text)? {
                call.vm.allocate(whole.len() * groups.len().max(1))?;
                let item = if groups.is_empty() {
                    text[whole].into()
                } else {
                    call.array(groups.into_iter().map(Value::from))?
                };
                call.push(&mut all, item)?;
            }
            call.array(all)?
        }
        _ => Value::UNDEFINED,
    })
}

fn substitute(call: &mut Call, text: &str) -> Result<Value> {
    let (mut out, mut copied) = (String::new(), 0);
    let replacement = call.optional(1);
    match replacement.map(view) {
        None => call.need_block()?,
        Some(Ruby::Hash) => {}
        Some(_) => drop(call.text(1)?),
    }
    for found in matches(call, call.argument(0)?, text)?.take(if call.name == "sub" { 1 } else { usize::MAX })
    {
        out.push_str(&text[copied..found.whole.start]);
        copied = found.whole.end;
        if let Some(template) = replacement.and_then(Value::as_str) {
            expand(call, &mut out, template, text, &found)?;
        } else {
            let whole = [text[found.whole].into()];
            let value = if let Some(hash) = replacement {
                call.send(hash, "[]", &whole)?
            } else {
                call.give(&whole)?
            };
            print::write(call.vm, &mut out, &value)?;
        }
        call.vm.charge(1)?;
    }
    out.push_str(&text[copied..]);
    Ok(out.into())
}

/// Appends a replacement, with its `\1` and the like filled in.
fn expand(call: &Call, out: &mut String, template: &str, text: &str, found: &Match) -> Result<()> {
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('\\') {
        out.push_str(before);
        let (part, length) = match after.as_bytes().first() {
            Some(b'0' | b'&') => (&text[found.whole.clone()], 1),
            Some(digit @ b'1'..=b'9') => {
                (found.groups.get(usize::from(digit - b'1')).copied().flatten().unwrap_or_default(), 1)
            }
            Some(b'`') => (&text[..found.whole.start], 1),
            Some(b'\'') => (&text[found.whole.end..], 1),
            Some(b'k' | b'+') => return Err(unsupported(format!("`\\{}` in a replacement", &after[..1]))),
            next => ("\\", usize::from(next == Some(&b'\\'))),
        };
        out.push_str(part);
        call.vm.check_size(out.len())?;
        rest = &after[length..];
    }
    out.push_str(rest);
    call.vm.check_size(out.len())
}

fn split(call: &mut Call, text: &str) -> Result<Value> {
    let limit = call.integer_or(1, 0)?;
    let pattern = call.optional(0).filter(|pattern| !pattern.is_nothing() && pattern.as_str() != Some(" "));
    let text = if pattern.is_none() && limit != 1 { text.trim_start_matches(is_space) } else { text };
    let separators = match pattern {
        Some(pattern) => matches(call, pattern, text)?,
        None => blanks(text),
    };
    let (mut parts, mut start, mut count) = (Vec::<Value>::new(), 0, 1);
    for Match { whole, groups } in separators {
        if count == limit {
            break;
        }
        if whole.is_empty() && whole.start == start {
            continue;
        }
        for part in [&text[start..whole.start]].into_iter().chain(groups.into_iter().flatten()) {
            call.vm.allocate(part.len())?;
            call.push(&mut parts, part.into())?;
        }
        (start, count) = (whole.end, count + 1);
    }
    parts.extend((!text.is_empty()).then(|| text[start..].into()));
    while limit == 0 && parts.pop_if(|last| last.as_str() == Some("")).is_some() {}
    call.array(parts)
}

/// The runs of white space.
fn blanks(text: &str) -> Matches<'_> {
    let mut end = 0;
    Box::new(std::iter::from_fn(move || {
        let start = end + text[end..].find(is_space)?;
        end = text.len() - text[start..].trim_start_matches(is_space).len();
        Some(Match { whole: start..end, groups: Vec::new() })
    }))
}
