//! String and Symbol.

use super::number::too_large;
use super::{Call, format, position, search};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::object::{Ruby, symbol, view};
use crate::languages::mote::scanner::is_space;
use crate::languages::mote::unsupported;
use crate::value::Value;

fn is_blank(character: char) -> bool {
    is_space(character) || character == '\0'
}

pub(super) fn symbol_method(call: &mut Call, name: &str) -> Result<Value> {
    Ok(match call.name {
        "to_sym" | "length" | "size" | "empty?" | "start_with?" | "end_with?" | "[]" => method(call, name)?,
        "name" => name.into(),
        "upcase" | "downcase" | "capitalize" | "swapcase" => symbol(&method(call, name)?.to_string()),
        _ => Value::UNDEFINED,
    })
}

pub(super) fn method(call: &mut Call, text: &str) -> Result<Value> {
    if !matches!(call.name, "empty?" | "bytesize" | "start_with?" | "end_with?") {
        call.vm.charge_scan(text.len())?;
    }
    let characters = || text.chars().map(|character| Value::from(character.to_string()));
    let lines = || text.split_inclusive('\n').map(Value::from);
    Ok(match call.name {
        "+" => [text, call.text(0)?].concat().into(),
        "*" => {
            call.vm.check_size(text.len().saturating_mul(call.count(0)?))?;
            text.repeat(call.count(0)?).into()
        }
        "%" => {
            let argument = call.argument(0)?;
            let values = if let Ruby::Array = view(argument) {
                call.items_of(argument)?
            } else {
                vec![argument.clone()]
            };
            format::format(call, text, &values)?
        }
        "length" | "size" => Value::count(text.chars().count()),
        "bytesize" => Value::count(text.len()),
        "empty?" => text.is_empty().into(),
        "to_str" | "+@" | "-@" => call.receiver.clone(),
        "to_sym" | "intern" => call.vm.allocate(text.len()).map(|()| symbol(text))?,
        "to_i" => to_i(text, call.radix()?)?,
        "to_f" => float_prefix(text).replace('_', "").parse().unwrap_or(0.0).into(),
        "ord" => text
            .chars()
            .next()
            .map(u32::from)
            .ok_or_else(|| Diagnostic::error("an empty string has no `ord`"))?
            .into(),
        "upcase" => text.to_uppercase().into(),
        "downcase" => lowercase(text).into(),
        "capitalize" => {
            let (first, others) = text.split_at(text.ceil_char_boundary(1));
            let upper = first.to_uppercase();
            let (head, tail) = upper.split_at(upper.ceil_char_boundary(1));
            [head, &lowercase(tail), &lowercase(others)].concat().into()
        }
        "swapcase" => {
            let swapped = |c: char| {
                if c.is_uppercase() { c.to_lowercase().to_string() } else { c.to_uppercase().to_string() }
            };
            text.chars().map(swapped).collect::<String>().into()
        }
        "casecmp?" => (lowercase(text) == lowercase(call.text(0)?)).into(),
        "casecmp" => (text.to_ascii_lowercase().cmp(&call.text(0)?.to_ascii_lowercase()) as i32).into(),
        "strip" => text.trim_matches(is_blank).into(),
        "lstrip" => text.trim_start_matches(is_blank).into(),
        "rstrip" => text.trim_end_matches(is_blank).into(),
        "chomp" => match call.text_or(0, "\n")? {
            "\n" => ["\r\n", "\n", "\r"].iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text).into(),
            "" => return Err(unsupported("`chomp` with an empty string")),
            end => text.strip_suffix(end).unwrap_or(text).into(),
        },
        "chop" => text.strip_suffix("\r\n").or(text.strip_suffix(|_| true)).unwrap_or(text).into(),
        "chr" => text[..text.ceil_char_boundary(1)].into(),
        "delete_prefix" => text.strip_prefix(call.text(0)?).unwrap_or(text).into(),
        "delete_suffix" => text.strip_suffix(call.text(0)?).unwrap_or(text).into(),
        "include?" => text.contains(call.text(0)?).into(),
        "start_with?" | "end_with?" => {
            let ends = (0..call.rest(0).len()).map(|at| call.text(at)).collect::<Result<Vec<_>>>()?;
            ends.iter()
                .any(|end| if call.name == "end_with?" { text.ends_with(end) } else { text.starts_with(end) })
                .into()
        }
        "reverse" => text.chars().rev().collect::<String>().into(),
        "chars" => call.array(characters())?,
        "each_char" => call.give_each(characters())?,
        "bytes" => call.array(text.bytes().map(|byte| u32::from(byte).into()))?,
        "lines" => call.array(lines())?,
        "each_line" => call.give_each(lines())?,
        "ljust" | "rjust" | "center" => justify(call, text)?,
        "[]" | "slice" if matches!(view(call.argument(0)?), Ruby::Integer(_) | Ruby::Range(_)) => {
            slice(call, text)?
        }
        "tr" => translate(text, call.text(0)?, call.text(1)?)?.into(),
        "delete" => translate(text, call.text(0)?, "")?.into(),
        "count" => {
            let set = CharacterSet::new(call.text(0)?)?;
            Value::count(text.chars().filter(|c| set.position(*c).is_some()).count())
        }
        "squeeze" => {
            let set = call.optional(0).map(|_| CharacterSet::new(call.text(0)?)).transpose()?;
            let mut characters: Vec<_> = text.chars().collect();
            characters.dedup_by(|a, b| a == b && set.as_ref().is_none_or(|set| set.position(*a).is_some()));
            String::from_iter(characters).into()
        }
        name if name.ends_with('!')
            || matches!(name, "<<" | "[]=" | "concat" | "insert" | "prepend" | "replace" | "clear") =>
        {
            let error = unsupported(format!("changing a String in place with `{name}`"));
            return Err(error.help("assign a new string, as in `text += \"…\"` or `text = text.strip`"));
        }
        _ => search::string_method(call, text)?,
    })
}

/// Letter by letter: Ruby has no rule for a final sigma.
fn lowercase(text: &str) -> String {
    text.chars().flat_map(char::to_lowercase).collect()
}

/// The length of the digits with which `text` starts. Single underscores may stand between them.
fn digits_length(text: &str, radix: u32) -> usize {
    let is_digit = |at: usize| text.as_bytes().get(at).is_some_and(|byte| char::from(*byte).is_digit(radix));
    (0..)
        .find(|&at| !(is_digit(at) || (at > 0 && text[at..].starts_with('_') && is_digit(at + 1))))
        .unwrap_or(0)
}

fn sign_length(text: &str) -> usize {
    usize::from(text.starts_with(['+', '-']))
}

fn to_i(text: &str, radix: u32) -> Result<Value> {
    let text = text.trim_start_matches(is_space);
    let (sign, mut digits) = text.split_at(sign_length(text));
    if let (2, Some("0b" | "0B")) | (8, Some("0o" | "0O")) | (16, Some("0x" | "0X")) =
        (radix, digits.get(..2))
    {
        digits = &digits[2..];
    }
    let digits = digits[..digits_length(digits, radix)].replace('_', "");
    i64::from_str_radix(&format!("{sign}0{digits}"), radix).map(Value::from).map_err(|_| too_large())
}

/// As much of the start of `text` as is a decimal number.
pub(super) fn float_prefix(text: &str) -> &str {
    let text = text.trim_start_matches(is_space);
    let digits = |from: usize| Some(from + digits_length(&text[from..], 10)).filter(|end| *end > from);
    let mut end = digits(sign_length(text)).unwrap_or(sign_length(text));
    if text[end..].starts_with('.') {
        end = digits(end + 1).unwrap_or(end);
    }
    if text[end..].starts_with(['e', 'E']) {
        end = digits(end + 1 + sign_length(&text[end + 1..])).unwrap_or(end);
    }
    &text[..end]
}

fn justify(call: &mut Call, text: &str) -> Result<Value> {
    let missing = usize::try_from(call.integer(0)?).unwrap_or(0).saturating_sub(text.chars().count());
    let padding = call.text_or(1, " ")?;
    if padding.is_empty() {
        return Err(Diagnostic::error("the padding cannot be empty"));
    }
    call.vm.check_size(missing.saturating_mul(padding.len()) / padding.chars().count())?;
    let before = match call.name {
        "ljust" => 0,
        "rjust" => missing,
        _ => missing / 2,
    };
    let pad = |count| padding.chars().cycle().take(count);
    Ok(pad(before).chain(text.chars()).chain(pad(missing - before)).collect::<String>().into())
}

fn slice(call: &Call, text: &str) -> Result<Value> {
    let count = text.chars().count();
    let found = match call.arguments {
        [index] if index.as_i64().is_some() => {
            position(call.integer(0)?, || count).filter(|at| *at < count).map(|at| (at, 1))
        }
        _ => call.slice(count)?,
    };
    Ok(found.map(|(start, length)| text.chars().skip(start).take(length).collect::<String>()).into())
}

/// Characters as `tr` and `delete` name them: `a-z`, or `^a-z` for all others.
struct CharacterSet {
    ranges: Vec<(u32, u32)>,
    is_negated: bool,
}

impl CharacterSet {
    fn new(written: &str) -> Result<Self> {
        let listed = written.strip_prefix('^').filter(|rest| !rest.is_empty());
        Ok(Self { ranges: Self::ranges(listed.unwrap_or(written))?, is_negated: listed.is_some() })
    }

    fn ranges(written: &str) -> Result<Vec<(u32, u32)>> {
        let (characters, mut ranges): (Vec<_>, _) = (written.chars().collect(), Vec::new());
        let mut rest = &characters[..];
        loop {
            let (first, last, length) = match *rest {
                [] => return Ok(ranges),
                ['\\', escaped @ ('\\' | '-' | '^'), ..] => (escaped, escaped, 2),
                [first, '-', last, ..] if first > last => {
                    return Err(Diagnostic::error(format!("invalid range `{first}-{last}`")));
                }
                [first, '-', last, ..] => (first, last, 3),
                [only, ..] => (only, only, 1),
            };
            ranges.push((first.into(), last.into()));
            rest = &rest[length..];
        }
    }

    /// Where the set last names `character`. All of a negated set counts as past its end.
    fn position(&self, character: char) -> Option<u32> {
        let (code, mut passed, mut found) = (u32::from(character), 0_u32, None);
        for &(first, last) in &self.ranges {
            found = (first..=last).contains(&code).then(|| passed.saturating_add(code - first)).or(found);
            passed = passed.saturating_add(last - first + 1);
        }
        if self.is_negated { found.is_none().then_some(u32::MAX) } else { found }
    }
}

fn translate(text: &str, from: &str, to: &str) -> Result<String> {
    let (from, to) = (CharacterSet::new(from)?, CharacterSet::ranges(to)?);
    let replacement = |mut position: u32| {
        for &(first, last) in &to {
            if position <= last - first {
                return char::from_u32(first + position);
            }
            position -= last - first + 1;
        }
        char::from_u32(to.last()?.1)
    };
    Ok(text
        .chars()
        .filter_map(|character| from.position(character).map_or(Some(character), replacement))
        .collect())
}
