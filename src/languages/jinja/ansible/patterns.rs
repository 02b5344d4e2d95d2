//! Ansible's filters and tests that take Python's regular expressions.

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex};
use foldhash::HashMap;
use minijinja::{State, Value};

use super::super::arguments::{self, bind, integer_or, string, string_or};
use super::super::containers::{list, tuple};
use super::super::errors::invalid;
use super::super::filters::Filter;
use super::super::{Outcome, meter, print};

pub(super) const ALL: &[(&str, Filter)] = &[
    ("regex_replace", replace),
    ("regex_search", search),
    ("regex_findall", find_all),
    ("regex_escape", |_, value, arguments| {
        let special = match string_or(&bind(arguments, ["re_type"])?[0], "python")? {
            "python" => "()[]{}?*+-|^$\\.&~# \t\n\r\x0b\x0c",
            "posix_basic" => "].[^$*\\",
            _ => return Err(invalid("`re_type` must be python or posix_basic")),
        };
        let text = print::text(value)?;
        Ok(text
            .chars()
            .flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c]))
            .collect::<String>()
            .into())
    }),
];

/// A part of a replacement.
enum Piece {
    Text(char),
    Group(usize),
}

fn failed(error: fancy_regex::Error) -> minijinja::Error {
    invalid(format!("this regular expression failed: {error}"))
}

fn compile(pattern: &str, ignores_case: &Value, is_multiline: &Value, text: &str) -> Outcome<Rc<Regex>> {
    const MOST_KEPT: usize = 128;
    const STEPS_TO_COMPILE: usize = 20;
    thread_local! {
        static COMPILED: RefCell<HashMap<String, Rc<Regex>>> = RefCell::default();
    }
    meter::charge(STEPS_TO_COMPILE + text.len() / 256)?;
    let flag = |value: &Value, flag| if value.is_true() { flag } else { "" };
    let translated = translate(pattern, text.ends_with('\n'));
    let translated = [flag(ignores_case, "(?i)"), flag(is_multiline, "(?m)"), &translated].concat();
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.get(&translated) {
            return Ok(regex.clone());
        }
        let regex = Regex::new(&translated);
        let regex =
            regex.map_err(|error| invalid(format!("`{pattern}` is no valid regular expression: {error}")))?;
        if compiled.len() >= MOST_KEPT {
            compiled.clear();
        }
        Ok(compiled.entry(translated).or_insert(Rc::new(regex)).clone())
    })
}

/// Respells what Python reads in another way. Its `$` also matches before a final line break.
fn translate(pattern: &str, has_final_break: bool) -> String {
    let (mut out, mut class_start, mut characters) = (String::new(), None, pattern.char_indices());
    while let Some((at, c)) = characters.next() {
        let rest = &pattern[at + c.len_utf8()..];
        match (c, class_start) {
            ('\\', _) => match characters.next() {
                Some((_, 'Z')) => out.push_str("\\z"),
                Some((_, next)) if !next.is_ascii() || "<>'\"".contains(next) => out.push(next),
                next => out.extend([c].into_iter().chain(next.map(|(_, next)| next))),
            },
            // Python has no POSIX classes, so one that is written here is meant as such.
            ('[', Some(_))
                if let Some((name, _)) = rest.strip_prefix(':').and_then(|rest| rest.split_once(":]")) =>
            {
                out.push(c);
                out.extend(characters.by_ref().take(name.chars().count() + 3).map(|(_, c)| c));
            }
            ('[', None) => {
                class_start = Some(at + 1 + usize::from(rest.starts_with('^')));
                out.push(c);
            }
            (']', Some(start)) if at > start => {
                class_start = None;
                out.push(c);
            }
            ('[' | ']' | '&' | '~', Some(_)) => out.extend(['\\', c]),
            ('$', None) if has_final_break => out.push_str("(?:$|(?=\\n\\z))"),
            ('{', None) if !starts_count(rest) && !out.ends_with(['p', 'P', 'x']) => out.push_str("\\{"),
            ('{', None) if rest.starts_with(',') => out.push_str("{0"),
            _ => out.push(c),
        }
    }
    out
}

fn starts_count(rest: &str) -> bool {
    let is_count =
        |count: &str| !count.is_empty() && count.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    rest.split_once('}').is_some_and(|(count, _)| is_count(count))
}

fn group_number(regex: &Regex, name: &str) -> Outcome<usize> {
    let number = name.parse().ok().filter(|number| *number < regex.captures_len());
    let found = number.or_else(|| regex.capture_names().position(|known| known == Some(name)));
    found.ok_or_else(|| invalid(format!("the pattern has no group `{name}`")))
}

/// Reads `\1`, `\g<name>` and the escapes of control characters.
fn pieces(regex: &Regex, mut rest: &str) -> Outcome<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let digits = rest.bytes().take(2).take_while(u8::is_ascii_digit).count();
        let (piece, length) = match (c, rest.chars().next()) {
            ('\\', Some('1'..='9')) => (Piece::Group(group_number(regex, &rest[..digits])?), digits),
            ('\\', Some('g'))
                if let Some((name, _)) = rest.strip_prefix("g<").and_then(|rest| rest.split_once('>')) =>
            {
                (Piece::Group(group_number(regex, name)?), name.len() + 3)
            }
            ('\\', Some(next)) if let Some(at) = "\\nrt0".find(next) => {
                (Piece::Text(char::from(b"\\\n\r\t\0"[at])), 1)
            }
            ('\u{1}'..='\u{7}', _) if (c as usize) < regex.captures_len() => {
                return Err(invalid(format!(
                    "`\\{0}` in a string is a control character; write `\\\\{0}` for the group",
                    c as u8
                )));
            }
            _ => (Piece::Text(c), 0),
        };
        pieces.push(piece);
        rest = &rest[length..];
    }
    Ok(pieces)
}

/// Whether the replacement names its groups as gen's own `regex_replace` does.
pub(super) fn has_dollar_groups(arguments: &[Value]) -> bool {
    let [pattern, replacement] = arguments else { return false };
    let (Some(pattern), Some(replacement)) = (pattern.as_str(), replacement.as_str()) else { return false };
    let follows = |mark: char| replacement.match_indices(mark).map(|(at, _)| &replacement[at + 1..]);
    let is_group = |rest: &str| {
        let name = rest
            .trim_start_matches('{')
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default();
        let is_numbered =
            name.starts_with('0') || name.starts_with(|c: char| c.is_ascii_digit()) && pattern.contains('(');
        rest.starts_with('$') || is_numbered || pattern.contains(&format!("<{name}>"))
    };
    follows('$').any(is_group)
        && !follows('\\').any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()) || rest.starts_with("g<"))
}

fn group<'t>(captures: &Captures<'t, str>, number: usize) -> Option<&'t str> {
    captures.get(number).map(|found| found.as_str())
}

/// All matches. As in Python, an empty one may stand right after another.
fn matches<'t>(regex: &Regex, text: &'t str, most: usize) -> Outcome<Vec<Captures<'t, str>>> {
    let (mut all, mut start) = (Vec::new(), 0);
    while start <= text.len() && all.len() < most {
        let Some(captures) = regex.captures_from_pos(text, start).map_err(failed)? else { break };
        let Some(found) = captures.get(0) else { break };
        let step = text[found.end()..].chars().next().map_or(1, char::len_utf8);
        start = found.end() + if found.start() == found.end() { step } else { 0 };
        all.push(captures);
        meter::charge(1).and_then(|()| meter::check_length(all.len() * regex.captures_len()))?;
    }
    Ok(all)
}

fn replace(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let names = ["pattern", "replacement", "ignorecase", "multiline", "count", "mandatory_count"];
    let [pattern, replacement, ignores_case, is_multiline, count, mandatory] = bind(arguments, names)?;
    let text = print::text(value)?;
    let regex = compile(string_or(&pattern, "")?, &ignores_case, &is_multiline, &text)?;
    let pieces = pieces(&regex, &print::text(&replacement)?)?;
    let most = usize::try_from(integer_or(&count, 0)?).ok().filter(|count| *count > 0).unwrap_or(usize::MAX);
    let (all, mandatory) = (matches(&regex, &text, most)?, integer_or(&mandatory, 0)?);
    if mandatory != 0 && mandatory != all.len() as i64 {
        return Err(invalid(format!(
            "the pattern must match {mandatory} times, and matches {} times",
            all.len()
        )));
    }
    let (mut out, mut copied) = (String::new(), 0);
    for (captures, found) in all.iter().filter_map(|captures| Some((captures, captures.get(0)?))) {
        out.push_str(&text[copied..found.start()]);
        for piece in &pieces {
            match piece {
                Piece::Text(c) => out.push(*c),
                Piece::Group(number) => out.push_str(group(captures, *number).unwrap_or_default()),
            }
            meter::check_size(out.len())?;
        }
        copied = found.end();
    }
    Ok((out + &text[copied..]).into())
}

fn search(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (positional, named) = arguments::split(arguments)?;
    let [ignores_case, is_multiline] = bind(&arguments::joined(&[], named), ["ignorecase", "multiline"])?;
    let (pattern, groups) =
        positional.split_first().ok_or_else(|| invalid("`regex_search` needs a pattern"))?;
    let text = print::text(value)?;
    let regex = compile(string(pattern)?, &ignores_case, &is_multiline, &text)?;
    let Some(captures) = matches(&regex, &text, 1)?.pop() else { return Ok(().into()) };
    if groups.is_empty() {
        return Ok(group(&captures, 0).into());
    }
    let wanted = groups.iter().map(|reference| match pieces(&regex, string(reference)?)?[..] {
        [Piece::Group(number)] => Ok(group(&captures, number)),
        _ => Err(invalid("name a group as '\\\\1' or '\\\\g<name>'")),
    });
    wanted.collect::<Outcome<Vec<_>>>().map(list)
}

fn find_all(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [pattern, is_multiline, ignores_case] = bind(arguments, ["regex", "multiline", "ignorecase"])?;
    let text = print::text(value)?;
    let regex = compile(string(&pattern)?, &ignores_case, &is_multiline, &text)?;
    let found = matches(&regex, &text, usize::MAX)?.into_iter().map(|captures| {
        let text_of = |number| group(&captures, number).unwrap_or_default();
        Ok(match regex.captures_len() {
            count @ (1 | 2) => Value::from(text_of(count - 1)),
            count => tuple((1..count).map(text_of)),
        })
    });
    arguments::collected(found).map(list)
}

/// `how` is the method of Python's patterns to use, unless the call names another.
pub(super) fn test(value: &Value, arguments: &[Value], how: &str) -> Outcome {
    let [pattern, ignores_case, is_multiline, method] =
        bind(arguments, ["pattern", "ignorecase", "multiline", "match_type"])?;
    let (text, pattern) = (print::text(value)?, string_or(&pattern, "")?);
    let pattern = match string_or(&method, how)? {
        "search" => pattern.to_owned(),
        "match" => format!("\\A(?:{pattern})"),
        "fullmatch" => format!("\\A(?:{pattern})\\Z"),
        _ => return Err(invalid("`match_type` must be search, match or fullmatch")),
    };
    Ok(compile(&pattern, &ignores_case, &is_multiline, &text)?.is_match(&*text).map_err(failed)?.into())
}
