//! The settings between fences at the top of a page or a template.

use std::ops::Range;

use super::input::Input;
use super::yaml::{self, Plain};
use super::{Format, Options};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Key, Kind, Map, Value};

pub(crate) struct FrontMatter {
    /// Always a map.
    pub values: Value,
    pub format: Format,
    /// The text between the fences.
    pub range: Range<usize>,
    pub body_start: usize,
}

/// YAML between `---` lines, or TOML between `+++` lines.
pub(crate) fn page_front_matter(source: &Source, options: &Options) -> Result<Option<FrontMatter>> {
    front_matter(source, options, &[("---", Format::Yaml), ("+++", Format::Toml)])
}

/// TOML between `+++` lines. A template may well start with `---`, to make a YAML file.
pub(crate) fn template_front_matter(source: &Source, options: &Options) -> Result<Option<FrontMatter>> {
    front_matter(source, options, &[("+++", Format::Toml)])
}

struct Line<'a> {
    /// Without the blanks at its end.
    text: &'a str,
    start: usize,
    /// Where the next line starts.
    next: usize,
}

fn lines(text: &str, range: Range<usize>) -> impl Iterator<Item = Line<'_>> {
    let mut next = range.start;
    std::iter::from_fn(move || {
        let (start, rest) = (next, &text[next..range.end]);
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        next += if rest[length..].starts_with("\r\n") { length + 2 } else { rest.len().min(length + 1) };
        (!rest.is_empty()).then(|| Line { text: rest[..length].trim_end(), start, next })
    })
}

impl Line<'_> {
    fn error(&self, message: String, source: &Source) -> Diagnostic {
        Diagnostic::error(message).at(source, self.start..self.start + self.text.len())
    }

    /// Whether this starts with one word, or several in lower case, and then `:` or `=`.
    fn is_setting(&self) -> bool {
        self.text.split_once([':', '=']).is_some_and(|(key, rest)| {
            let key = key.trim().trim_matches(['"', '\'']);
            let symbols = if key.starts_with(char::is_lowercase) { "_-. " } else { "_-." };
            let is_key = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || symbols.contains(c));
            is_key && !rest.starts_with("//")
        })
    }

    /// Whether this could be a slip for a fence.
    fn resembles_fence(&self) -> bool {
        let text = self.text.trim_start();
        ["---", "+++"].iter().any(|fence| text.starts_with(fence))
            || ["--", "++", "..", "...", "....", "—", "–"].contains(&text)
    }
}

fn front_matter(
    source: &Source,
    options: &Options,
    fences: &[(&str, Format)],
) -> Result<Option<FrontMatter>> {
    let text = source.text.as_str();
    let mut rest = lines(text, 0..text.len());
    let Some(opening) = rest.find(|line| !line.text.is_empty()) else { return Ok(None) };
    let written = opening.text.trim_start_matches(' ');
    // Four spaces start a code block.
    let is_code = opening.text.len() - written.len() >= 4;
    let Some(&(fence, format)) = fences.iter().find(|(fence, _)| !is_code && written.starts_with(fence))
    else {
        return Ok(None);
    };
    if written != fence {
        if rest.next().is_some_and(|line| line.is_setting()) && rest.any(|line| line.resembles_fence()) {
            return Err(
                opening.error(format!("front matter must open with a line of just `{fence}`"), source)
            );
        }
        return Ok(None);
    }
    let closing = rest.find(|line| line.text == fence || format == Format::Yaml && line.text == "...");
    let block = Block { source, options, format, fence, opening };
    let range = block.opening.next..closing.as_ref().map_or(text.len(), |line| line.start);
    let error = match closing.map(|closing| (block.values(range.clone()), closing.next)) {
        Some((Ok(values), body_start)) => {
            let is_headings = values.as_map().is_some_and(Map::is_empty) && block.is_headings(range.clone());
            return Ok((!is_headings).then_some(FrontMatter { values, format, range, body_start }));
        }
        Some((Err(error), _)) => Some(error),
        None => None,
    };
    if block.is_prose(range.clone(), error.is_some()) { Ok(None) } else { Err(block.explain(range, error)) }
}

/// Text after an opening fence.
struct Block<'a> {
    source: &'a Source,
    options: &'a Options,
    format: Format,
    fence: &'a str,
    opening: Line<'a>,
}

impl Block<'_> {
    fn values(&self, range: Range<usize>) -> Result<Value> {
        let mut input = Input::new(self.source, range, self.options.limits);
        input.keeps_large_integers = true;
        let mut values = super::read(self.format, &input)?;
        if values.is_null() {
            values = Map::default().into();
        }
        let Some(map) = values.as_map() else {
            let start = input.text().len() - input.text().trim_start().len();
            let message = format!("front matter must be a map, not {}", values.kind().noun());
            return Err(input.error(message, start..start).help(
                "between `---` lines write `key: value`, with a space; `key = value` goes between `+++` lines",
            ));
        };
        if self.format == Format::Yaml
            && TEXT_FIELDS.iter().filter_map(|key| map.get_str(key)).any(has_typed_scalar)
        {
            values = with_spellings(map, &yaml::read(&input, Plain::Spelled)?);
        }
        // What is left to warn of is an unknown tag, which here is a slip: `title: !important news`.
        input.into_warnings().next().map_or(Ok(values), |warning| Err(warning.into_error()))
    }

    /// Whether what YAML takes for comments is headings between two Markdown rules.
    fn is_headings(&self, range: Range<usize>) -> bool {
        let mut lines = lines(&self.source.text, range);
        self.format == Format::Yaml
            && lines.next().is_some_and(|line| line.text.is_empty())
            && lines.any(|line| line.text.starts_with('#'))
    }

    /// Whether text that did not read as front matter is Markdown below a rule.
    fn is_prose(&self, range: Range<usize>, is_closed: bool) -> bool {
        let mut lines = lines(&self.source.text, range).peekable();
        if self.format != Format::Yaml {
            false
        } else if lines.peek().is_some_and(|line| line.text.is_empty()) {
            // A paragraph may start with "Note:".
            let first = lines.find(|line| !line.text.is_empty() && !line.text.starts_with('#'));
            first.is_none_or(|line| !line.is_setting() || line.text.starts_with(char::is_uppercase))
        } else {
            !lines.take_while(|line| is_closed || !line.text.is_empty()).any(|line| line.is_setting())
        }
    }

    /// Blames a mistyped closing fence if there is one: `error` would then be about the body.
    fn explain(&self, range: Range<usize>, error: Option<Diagnostic>) -> Diagnostic {
        let fence = self.fence;
        let slip = lines(&self.source.text, range.clone()).find(Line::resembles_fence);
        match (slip.filter(|line| error.is_none() || self.values(range.start..line.start).is_ok()), error) {
            (Some(line), _) => line.error(
                format!("front matter must close with a line of just `{fence}`, not `{}`", line.text),
                self.source,
            ),
            (None, Some(error)) => error,
            (None, None) => self
                .opening
                .error("this front matter is not closed".to_owned(), self.source)
                .hint(format!("end it with a line of just `{fence}`")),
        }
    }
}

/// The fields of a page that are text, even where YAML would see a number or a boolean.
const TEXT_FIELDS: [&str; 5] = ["title", "slug", "tags", "categories", "taxonomies"];

fn has_typed_scalar(value: &Value) -> bool {
    matches!(value.kind(), Kind::Bool | Kind::Int | Kind::Float)
        || value.as_list().is_some_and(|items| items.iter().any(has_typed_scalar))
        || value.as_map().is_some_and(|map| map.values().any(has_typed_scalar))
}

/// Takes the text fields from a second reading, which finds them behind aliases and merges too.
fn with_spellings(typed: &Map, spelled: &Value) -> Value {
    let field = |(key, value): (&Key, &Value)| {
        let text = TEXT_FIELDS.contains(&key.as_str()).then(|| spelled.get(key)).flatten();
        (key.clone(), text.unwrap_or_else(|| value.clone()))
    };
    typed.iter().map(field).collect()
}
