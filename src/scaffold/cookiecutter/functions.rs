//! The filters and functions that Cookiecutter adds to Jinja.

use regex::Regex;

use crate::diagnostic::{Diagnostic, Result};
use crate::template::jinja::{native_function, python_json, python_text};
use crate::value::{Map, Value};

const LONGEST_RANDOM_STRING: i64 = 1 << 20;

pub(super) fn all() -> Map {
    type Function = fn(&[Value]) -> Result<Value>;
    let functions: [(&str, Function); 4] =
        [("jsonify", jsonify), ("slugify", slugify), ("random_ascii_string", random_string), ("uuid4", uuid)];
    functions.into_iter().map(|(name, function)| (name, native_function(function))).collect()
}

/// Named arguments come as a map after the first argument. One that was left out is undefined.
fn bind<const N: usize>(function: &str, arguments: &[Value], parameters: [&str; N]) -> Result<[Value; N]> {
    let (positional, named) = match arguments {
        [before @ .., last] if !before.is_empty() || function == "random_ascii_string" => {
            last.entries().map_or((arguments, Vec::new()), |named| (before, named))
        }
        _ => (arguments, Vec::new()),
    };
    if positional.len() > N {
        return Err(Diagnostic::error(format!(
            "too many arguments for `{function}`: name those after the first"
        )));
    }
    let mut values =
        std::array::from_fn(|position| positional.get(position).cloned().unwrap_or(Value::UNDEFINED));
    for (name, value) in named {
        let position = parameters.iter().position(|parameter| *parameter == name);
        values[position
            .ok_or_else(|| Diagnostic::error(format!("gen's `{function}` has no parameter `{name}`")))?] =
            value;
    }
    Ok(values)
}

fn jsonify(arguments: &[Value]) -> Result<Value> {
    let [value, indent] = bind("jsonify", arguments, ["obj", "indent"])?;
    let indent =
        if indent.is_defined() { indent.as_i64().map(|width| width.max(0) as usize) } else { Some(4) };
    python_json(&value, indent).map(Value::from)
}

/// What the package python-slugify makes.
fn slugify(arguments: &[Value]) -> Result<Value> {
    let parameters = [
        "value",
        "separator",
        "lowercase",
        "max_length",
        "word_boundary",
        "save_order",
        "stopwords",
        "regex_pattern",
        "replacements",
        "allow_unicode",
    ];
    let [
        value,
        separator,
        lowercase,
        longest,
        whole_words,
        in_order,
        stopwords,
        pattern,
        replacements,
        unicode,
    ] = bind("slugify", arguments, parameters)?;
    let replace = |text: String| {
        let pairs = replacements
            .items()
            .into_iter()
            .flatten()
            .filter_map(|pair| <[Value; 2]>::try_from(pair.items()?).ok());
        pairs.fold(text, |text, [old, new]| text.replace(&old.to_string(), &new.to_string()))
    };
    let mut text = replace(python_text(&value)).replace('\'', "-");
    if !unicode.is_true() {
        // Emoji are dropped, not named.
        text = deunicode::deunicode_with_tofu(
            &text.replace(|c| matches!(c, '\u{2600}'..='\u{27bf}' | '\u{1f000}'..='\u{1faff}'), ""),
            "",
        );
    }
    text = htmlize::unescape(text).replace('\'', "");
    let fold = |text: String| {
        if lowercase.is_defined() && !lowercase.is_true() { text } else { text.to_lowercase() }
    };
    let unwanted = pattern.as_str().unwrap_or(if unicode.is_true() { r"[\W_]+" } else { "[^-a-zA-Z0-9]+" });
    let unwanted = Regex::new(unwanted)
        .map_err(|error| Diagnostic::error(format!("cannot read `regex_pattern`: {error}")))?;
    text = unwanted.replace_all(&without_digit_commas(&fold(text)), "-").into_owned();
    let stopwords: Vec<_> =
        stopwords.items().into_iter().flatten().map(|word| fold(word.to_string())).collect();
    let words: Vec<_> = text
        .split('-')
        .filter(|word| !word.is_empty() && !stopwords.iter().any(|stop| stop == word))
        .collect();
    text = replace(words.join("-"));
    if let Some(longest) =
        longest.as_i64().and_then(|length| usize::try_from(length).ok()).filter(|length| *length > 0)
    {
        let kept = if whole_words.is_true() {
            words_within(&text, longest, in_order.is_true())
        } else {
            String::new()
        };
        text = if kept.is_empty() { text.chars().take(longest).collect() } else { kept }
            .trim_matches('-')
            .to_owned();
    }
    Ok(text.replace('-', separator.as_str().unwrap_or("-")).into())
}

fn without_digit_commas(text: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_in_number = |at: usize| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    text.char_indices().filter(|(at, c)| *c != ',' || !is_in_number(*at)).map(|(_, c)| c).collect()
}

fn words_within(slug: &str, longest: usize, stops_at_first_misfit: bool) -> String {
    let (mut kept, mut length) = (Vec::new(), 0);
    for word in slug.split('-') {
        if length + word.chars().count() <= longest {
            length += word.chars().count() + 1;
            kept.push(word);
        } else if stops_at_first_misfit {
            break;
        }
    }
    kept.join("-")
}

/// Templates make secret keys of these, so they come from the system.
fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| Diagnostic::error(format!("cannot get random numbers: {error}")))?;
    Ok(bytes)
}

fn random_string(arguments: &[Value]) -> Result<Value> {
    let [length, punctuation] = bind("random_ascii_string", arguments, ["length", "punctuation"])?;
    let length = length.as_i64().filter(|length| (0..=LONGEST_RANDOM_STRING).contains(length));
    let length = length
        .ok_or_else(|| Diagnostic::error(format!("the length must be from 0 to {LONGEST_RANDOM_STRING}")))?;
    let is_allowed =
        |byte: &u8| byte.is_ascii_alphabetic() || punctuation.is_true() && byte.is_ascii_punctuation();
    let mut text = String::new();
    while text.len() < length as usize {
        text.extend(random_bytes::<256>()?.into_iter().filter(is_allowed).map(char::from));
    }
    Ok(text[..length as usize].into())
}

fn uuid(_: &[Value]) -> Result<Value> {
    let mut bytes = random_bytes::<16>()?;
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x40, bytes[8] & 0x3f | 0x80);
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    Ok([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").into())
}
