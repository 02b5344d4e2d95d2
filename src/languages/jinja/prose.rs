//! Jinja's filters for plain text.

use minijinja::{State, Value};

use super::arguments::{bind, flag_or, integer_or, most, size_or, string_or};
use super::errors::invalid;
use super::filters::Filter;
use super::print::{self, like, text};
use super::strings::{self, capitalized, is_space, is_word, lines};
use super::{Outcome, markup, meter};

pub(super) const ALL: &[(&str, Filter)] = &[
    ("string", |_, value, _| Ok(like(value, text(value)?))),
    ("upper", |_, value, _| Ok(like(value, text(value)?.to_uppercase()))),
    ("lower", |_, value, _| Ok(like(value, text(value)?.to_lowercase()))),
    ("capitalize", |_, value, _| Ok(like(value, capitalized(&text(value)?)))),
    ("title", |_, value, _| {
        let ends_word = |c| is_space(c) || "-({[<".contains(c);
        Ok(text(value)?.split_inclusive(ends_word).map(capitalized).collect::<String>().into())
    }),
    ("trim", |state, value, arguments| {
        strings::call_method(state, &like(value, text(value)?), "strip", arguments)
    }),
    ("center", |_, value, arguments| {
        let width = size_or(&bind(arguments, ["width"])?[0], 80)?;
        Ok(like(value, strings::padded(&text(value)?, "center", width, ' ')))
    }),
    ("wordcount", |_, value, _| {
        Ok(text(value)?.split(|c| !is_word(c)).filter(|word| !word.is_empty()).count().into())
    }),
    ("replace", replace),
    ("indent", indent),
    ("truncate", truncate),
    ("wordwrap", wrap),
];

fn replace(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [old, new, count] = bind(arguments, ["old", "new", "count"])?;
    if new.is_undefined() {
        return Err(invalid("`replace` needs the old text and the new"));
    }
    if print::escapes(state) && [value, &old, &new].iter().any(|part| part.is_safe()) {
        let (value, new) = (markup::html(value)?, markup::html(&new)?);
        return strings::replaced(&value, &text(&old)?, &new, most(&count)?).map(Value::from_safe_string);
    }
    strings::replaced(&text(value)?, &text(&old)?, &text(&new)?, most(&count)?).map(Value::from)
}

fn indent(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [width, first, blank] = bind(arguments, ["width", "first", "blank"])?;
    let margin = match width.as_str() {
        Some(margin) => margin.to_owned(),
        None => " ".repeat(size_or(&width, 4)?),
    };
    let (whole, mut out) = (text(value)? + "\n", String::new());
    for (number, line) in lines(&whole, true).enumerate() {
        let is_indented = match number {
            0 => first.is_true(),
            _ => blank.is_true() || !line.trim_end_matches(['\r', '\n']).is_empty(),
        };
        out.extend([if is_indented { &margin } else { "" }, line]);
        meter::check_size(out.len())?;
    }
    out.pop();
    Ok(like(value, out))
}

fn truncate(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [length, kills_words, end, leeway] = bind(arguments, ["length", "killwords", "end", "leeway"])?;
    let (whole, length, ending) = (text(value)?, integer_or(&length, 255)?, string_or(&end, "...")?);
    let room = usize::try_from(length.saturating_sub(ending.chars().count() as i64));
    let room = room.map_err(|_| invalid("the length is less than that of the ending"))?;
    if whole.chars().count() as i64 <= length.saturating_add(integer_or(&leeway, 5)?) {
        return Ok(value.clone());
    }
    let start: String = whole.chars().take(room).collect();
    let kept = start.rsplit_once(' ').filter(|_| !kills_words.is_true()).map_or(&*start, |(words, _)| words);
    let ending = if value.is_safe() && !end.is_safe() { markup::escaped(ending) } else { ending.to_owned() };
    Ok(like(value, kept.to_owned() + &ending))
}

fn wrap(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [width, long_words, separator, hyphens] =
        bind(arguments, ["width", "break_long_words", "wrapstring", "break_on_hyphens"])?;
    let width = Some(size_or(&width, 79)?).filter(|width| *width > 0);
    let wrapper = Wrapper {
        width: width.ok_or_else(|| invalid("the width must be 1 or more"))?,
        breaks_long_words: flag_or(&long_words, true),
        breaks_on_hyphens: flag_or(&hyphens, true),
    };
    let (whole, separator) = (text(value)?, string_or(&separator, "\n")?);
    let (mut out, mut before) = (String::new(), "");
    for line in lines(&whole, false) {
        // A line is laid out as a list of its characters.
        meter::check_size(line.len() * size_of::<char>())?;
        state.consume_fuel(1 + line.len() as u64 / 4)?;
        wrapper.wrap(line, |part| {
            out.extend([std::mem::replace(&mut before, separator), part]);
            meter::check_size(out.len())
        })?;
    }
    Ok(out.into())
}

/// Breaks lines where Python's `textwrap` does.
struct Wrapper {
    width: usize,
    breaks_long_words: bool,
    breaks_on_hyphens: bool,
}

impl Wrapper {
    /// Whether a line may break before `text[at]`.
    fn may_break(&self, text: &[char], at: usize) -> bool {
        let get =
            |offset: isize| at.checked_add_signed(offset).and_then(|at| text.get(at)).copied().unwrap_or(' ');
        let is_letter = |offset| is_word(get(offset)) && !get(offset).is_numeric();
        let is_hyphen = |offset| get(offset) == '-';
        let ends_word = |offset| is_word(get(offset)) || "!\"'&.,?".contains(get(offset));
        let in_compound = is_hyphen(-1)
            && is_letter(-2)
            && (is_letter(-3) || is_hyphen(-3) && is_letter(-4))
            && is_letter(0)
            && (is_letter(1) || is_hyphen(1) && is_letter(2));
        let at_dash = |start: isize| {
            ends_word(start - 1) && is_hyphen(start) && is_hyphen(start + 1) && is_word(get(start + 2))
        };
        get(-1).is_ascii_whitespace() != get(0).is_ascii_whitespace()
            || self.breaks_on_hyphens && (in_compound || at_dash(0) || at_dash(-2))
    }

    /// Gives `put` each part of the line, and at least one.
    fn wrap(&self, line: &str, mut put: impl FnMut(&str) -> Outcome<()>) -> Outcome<()> {
        let text: Vec<char> = line.chars().collect();
        let mut breaks: Vec<_> = (1..text.len()).filter(|at| self.may_break(&text, *at)).collect();
        breaks.push(text.len());
        let next_break = |after: usize| breaks.get(breaks.partition_point(|at| *at <= after)).copied();
        let (mut is_first, mut start) = (true, 0);
        while let Some(first_end) = next_break(start) {
            if !is_first && text[start].is_ascii_whitespace() {
                start = first_end;
            }
            let (mut end, limit) = (start, start + self.width);
            while let Some(next) = next_break(end).filter(|next| *next <= limit) {
                end = next;
            }
            match next_break(end).filter(|next| next - end > self.width) {
                Some(_) if self.breaks_long_words => {
                    let hyphen = text[end..limit].iter().rposition(|c| *c == '-');
                    let hyphen = hyphen
                        .filter(|at| self.breaks_on_hyphens && text[end..end + at].iter().any(|c| *c != '-'));
                    end = hyphen.map_or(limit, |at| end + at + 1);
                }
                Some(next) if end == start => end = next,
                _ => {}
            }
            if let kept = String::from_iter(&text[start..end]).trim_ascii_end()
                && !kept.is_empty()
            {
                put(kept)?;
                is_first = false;
            }
            start = end;
        }
        if is_first { put("") } else { Ok(()) }
    }
}
