//! Front matter that other generators accept: YAML with mistakes, and keys without fences.

use super::line::{Line, lines};
use super::{FrontMatter, values};
use crate::data::{Format, Options};
use crate::diagnostic::{Diagnostic, Source};
use crate::value::{Map, Value};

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

/// What can be read of front matter that has `error`, key by key. A key that hides the page thus still does.
pub(super) fn salvaged(source: &Source, options: &Options, error: Diagnostic) -> FrontMatter {
    let all = || lines(&source.text, 0..source.text.len());
    let opening = all().find(|line| !line.is_blank() && !line.text.starts_with("<!--"));
    let start = opening.map_or(0, |line| if line.resembles_fence() { line.next } else { line.start });
    let format = if opening.is_some_and(|line| line.text.trim().starts_with("++")) {
        Format::Toml
    } else {
        Format::Yaml
    };
    let rest = || all().skip_while(|line| line.start < start);
    let closing = rest().find(|line| line.resembles_fence() && !line.text.starts_with(' '));
    let closing = closing.or_else(|| rest().find(Line::is_blank));
    let (end, body_start) =
        closing.map_or((source.text.len(), source.text.len()), |line| (line.start, line.next));

    let is_key = |line: &Line| line.is_setting() && !line.text.starts_with([' ', '\t', '-', '#']);
    let keys = Vec::from_iter(lines(&source.text, start..end).filter(is_key));
    let mut map = Map::default();
    for (position, line) in keys.iter().enumerate() {
        let range = line.start..keys.get(position + 1).map_or(end, |next| next.start);
        match values::read(source, options, format, range).ok().and_then(|(values, _)| values.entries()) {
            Some(entries) => map.extend(entries),
            None => {
                let text = line.text.split_once([':', '=']).map_or("", |(_, text)| text.trim());
                map.extend(line.key().filter(|_| !text.is_empty()).map(|key| (key, text)));
            }
        }
    }
    let warning = error
        .into_warning("invalid-front-matter")
        .note("each key is read on its own, and the last of a name wins");
    FrontMatter { values: map.into(), format, range: start..end, body_start, warnings: vec![warning] }
}
