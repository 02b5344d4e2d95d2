//! Front matter that other generators accept: YAML with mistakes, and keys without fences.

use std::ops::Range;

use super::line::{Line, lines};
use super::{FrontMatter, values};
use crate::data::input::Input;
use crate::data::{Format, Options};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Map, Value};

/// The keys with which some generator hides a page.
const HIDING_KEYS: &str = "draft published publish publishdate pubdate expirydate unpublishdate build _build \
    render headless hidden unlisted private";

/// Lines such as `Title: Home` at the very top, as in MultiMarkdown. An indented one goes on with a value.
pub(super) fn bare(source: &Source) -> Option<FrontMatter> {
    let (mut entries, mut end) = (Vec::<(String, String)>::new(), 0);
    for line in lines(&source.text, 0..source.text.len()).take_while(|line| !line.is_blank()) {
        let is_key = |key: &str| {
            !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        };
        match (line.unindented().split_once(':'), entries.last_mut()) {
            (_, Some((_, value))) if line.text.starts_with("    ") => value.extend([" ", line.text.trim()]),
            (Some((key, value)), _) if is_key(key) && !value.starts_with("//") => {
                entries.push((key.to_lowercase(), value.trim().to_owned()))
            }
            _ => break,
        }
        end = line.next;
    }
    let values = entries.into_iter().map(|(key, value)| (key, Value::from(value.trim()))).collect();
    (end > 0).then(|| FrontMatter {
        values,
        format: Format::Yaml,
        range: 0..end,
        body_start: end,
        warnings: Vec::new(),
    })
}

/// What can be read of front matter that has `error`, key by key. The error stands if a key that may hide
/// the page is in doubt.
pub(super) fn salvaged(source: &Source, options: &Options, error: Diagnostic) -> Result<FrontMatter> {
    let (format, range, body_start) = extent(source);
    let (mut map, mut hiding) = (Map::default(), foldhash::HashSet::default());
    for entry in entries(&source.text, range.clone(), format) {
        let is_hiding = lines(&source.text, entry.clone()).any(|line| may_hide(&line));
        let mut input = Input::new(source, entry.clone(), options.limits);
        input.allows_duplicates = !is_hiding;
        let Some(values) = values::of_input(input, format).ok().and_then(|(values, _)| values.entries())
        else {
            if is_hiding {
                return Err(error);
            }
            let first = lines(&source.text, entry).next().filter(|line| !line.text.starts_with('['));
            let pair = first.and_then(|line| Some((line.key()?, line.text.split_once([':', '='])?.1.trim())));
            map.extend(pair.filter(|(_, text)| !text.is_empty()));
            continue;
        };
        for (key, value) in values {
            if hiding.contains(&key) && map.get_str(&key) != Some(&value) {
                return Err(error);
            }
            hiding.extend(is_hiding.then(|| key.clone()));
            map.insert(key, value);
        }
    }
    let warning = error
        .into_warning("invalid-front-matter")
        .note("each key is read on its own, and the last of a name wins");
    Ok(FrontMatter { values: map.into(), format, range, body_start, warnings: vec![warning] })
}

/// The format and the range of broken front matter, and where the body starts.
fn extent(source: &Source) -> (Format, Range<usize>, usize) {
    let all = || lines(&source.text, 0..source.text.len());
    let opening = all().find(|line| !line.is_blank() && !line.text.starts_with("<!--"));
    let start = opening.map_or(0, |line| if line.resembles_fence() { line.next } else { line.start });
    let is_toml = opening.is_some_and(|line| line.text.trim().starts_with("++"));
    let rest = || all().skip_while(|line| line.start < start);
    let closing = rest().find(|line| line.resembles_fence() && !line.text.starts_with(' '));
    let closing = closing.or_else(|| rest().find(Line::is_blank));
    let (end, body_start) =
        closing.map_or((source.text.len(), source.text.len()), |line| (line.start, line.next));
    (if is_toml { Format::Toml } else { Format::Yaml }, start..end, body_start)
}

/// Cuts `range` before each key of the top level. All of TOML's tables are one entry.
fn entries(text: &str, range: Range<usize>, format: Format) -> Vec<Range<usize>> {
    let indent = |line: &Line| line.text.len() - line.text.trim_start().len();
    let top = lines(text, range.clone()).find(Line::is_setting).map_or(0, |line| indent(&line));
    let mut starts = vec![range.start];
    for line in lines(text, range.clone()) {
        let content = line.text.trim_start();
        if format == Format::Toml && content.starts_with('[') && !content.contains(',') {
            starts.push(line.start);
            break;
        }
        let is_top = format == Format::Toml || indent(&line) <= top;
        starts
            .extend((is_top && line.is_setting() && !content.starts_with(['-', '#'])).then_some(line.start));
    }
    starts.push(range.end);
    starts.dedup();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Whether a line sets such a key, perhaps between braces or with a wrong sign after it.
fn may_hide(line: &Line) -> bool {
    let is_setting = |part: &str| {
        let part = part.trim_start_matches([' ', '\t', '-', '"', '\'', '[']);
        let (key, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_alphabetic() && c != '_').unwrap_or(part.len()));
        let is_sentence = rest.trim().starts_with(char::is_alphabetic) && rest.trim().contains(' ');
        !is_sentence && HIDING_KEYS.split(' ').any(|known| known.eq_ignore_ascii_case(key))
    };
    let inner = line.text.split_once('{').into_iter().flat_map(|(_, inner)| inner.split([',', '{']));
    [line.text].into_iter().chain(inner).any(is_setting)
}
