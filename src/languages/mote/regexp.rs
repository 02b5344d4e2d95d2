//! Ruby's regular expressions, as far as they can be written for the `regex` crate.

use regex::{Captures, Regex, RegexBuilder};

use super::unsupported;
use crate::diagnostic::Result;

/// The most bytes of a compiled expression.
const LARGEST: usize = 16 << 20;

pub(super) struct Regexp {
    /// As `inspect` shows it.
    pub literal: String,
    /// What its memory and the work of compiling it count for.
    pub steps: usize,
    regex: Regex,
}

impl Regexp {
    pub fn new(source: &str, flags: &str) -> Result<Regexp> {
        if let Some(flag) = flags.chars().find(|flag| !"imu".contains(*flag)) {
            return Err(unsupported(format!("the regular expression flag `{flag}`")));
        }
        let mut builder = RegexBuilder::new(&translate(source)?);
        builder
            .multi_line(true)
            .case_insensitive(flags.contains('i'))
            .dot_matches_new_line(flags.contains('m'));
        // The crate does not tell its size, other than by refusing it.
        let mut bytes = 16 << 10;
        let regex = loop {
            match builder.size_limit(bytes).build() {
                Err(regex::Error::CompiledTooBig(_)) if bytes < LARGEST => bytes *= 4,
                built => break built,
            }
        };
        let regex = regex.map_err(|error| {
            let reason = error.to_string().lines().next_back().unwrap_or_default().replace("error: ", "");
            unsupported(format!("this regular expression: {reason}"))
        })?;
        let flags: String = "mi".chars().filter(|flag| flags.contains(*flag)).collect();
        Ok(Regexp { literal: format!("/{source}/{flags}"), steps: bytes / 32, regex })
    }

    /// Unlike the crate, Ruby finds an empty match right after another, and no line after the last line break.
    pub fn matches<'t>(&self, text: &'t str) -> impl Iterator<Item = Captures<'t>> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let found = (from <= text.len()).then(|| self.regex.captures_at(text, from))??;
            let whole = found.get(0)?;
            if whole.start() == text.len() && text.ends_with('\n') && self.literal.starts_with("/^") {
                return None;
            }
            let next_character = text[whole.end()..].chars().next().map_or(1, char::len_utf8);
            from = whole.end() + if whole.is_empty() { next_character } else { 0 };
            Some(found)
        })
    }
}

/// Ruby's shorthand classes are ASCII, and its POSIX classes Unicode. The crate has it the other way.
const CLASSES: [(&str, &str); 15] = [
    (r"\d", "[0-9]"),
    (r"\D", "[^0-9]"),
    (r"\w", "[0-9A-Za-z_]"),
    (r"\W", "[^0-9A-Za-z_]"),
    (r"\s", r"[ \t-\r]"),
    (r"\S", r"[^ \t-\r]"),
    (r"\h", "[0-9A-Fa-f]"),
    (r"\H", "[^0-9A-Fa-f]"),
    (r"\e", r"\x1B"),
    ("[:alpha:]", r"\p{Alphabetic}"),
    ("[:alnum:]", r"\p{Alphabetic}\d"),
    ("[:digit:]", r"\d"),
    ("[:upper:]", r"\p{Uppercase}"),
    ("[:lower:]", r"\p{Lowercase}"),
    ("[:space:]", r"\s"),
];

/// What the crate would read differently, or not at all.
const REFUSED: [&str; 12] = ["(?=", "(?!", "(?<", "(?>", "(?m", "(?-", "(?x", "[:", r"\Z", "++", "*+", "?+"];

fn translate(source: &str) -> Result<String> {
    let (mut out, mut rest, mut open_classes) = (String::new(), source, 0_usize);
    while let Some(character) = rest.chars().next() {
        let is_in_class = open_classes > 0;
        let is_class =
            |(ruby, _): &&(&str, &str)| rest.starts_with(ruby) && (is_in_class || character == '\\');
        if let Some((ruby, translated)) = CLASSES.iter().find(is_class) {
            out.push_str(translated);
            rest = &rest[ruby.len()..];
            continue;
        }
        let is_refused = |text: &&&str| rest.starts_with(**text) && is_in_class == text.starts_with('[');
        if let Some(text) =
            REFUSED.iter().find(is_refused).or((is_in_class && rest.starts_with("--")).then_some(&"--"))
        {
            return Err(unsupported(format!("`{text}` in a regular expression")));
        }
        rest = &rest[character.len_utf8()..];
        match character {
            '\\' if rest.starts_with(|c: char| !c.is_ascii_alphanumeric()) => {
                let (escaped, after) = rest.split_at(rest.ceil_char_boundary(1));
                out.push_str(&regex::escape(escaped));
                rest = after;
            }
            '~' => out.push_str(r"\~"),
            _ => out.push(character),
        }
        match character {
            '[' => open_classes += 1,
            ']' => open_classes = open_classes.saturating_sub(1),
            _ => {}
        }
    }
    Ok(out)
}
