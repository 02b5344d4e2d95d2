//! Hugo's front matter in JSON: an object with no fence around it.

use serde::de::IgnoredAny;

use super::line::{Line, lines};
use super::{FrontMatter, mistakes, values};
use crate::data::{Format, Options};
use crate::diagnostic::{Result, Source};

/// Reads a page whose `first` line starts with `{`. An object that ends its last line is front matter.
pub(super) fn read(source: &Source, options: &Options, first: &Line) -> Result<Option<FrontMatter>> {
    let (text, format) = (source.text.as_str(), Format::Json);
    let start = first.end() - first.unindented().len();
    let mut objects = serde_json::Deserializer::from_str(&text[start..]).into_iter::<IgnoredAny>();
    if let Some(Ok(_)) = objects.next() {
        let range = start..start + objects.byte_offset();
        let rest_of_line = lines(text, range.end..text.len()).next();
        if rest_of_line.is_none_or(|rest| rest.is_blank()) {
            let body_start = rest_of_line.map_or(text.len(), |rest| rest.next);
            let (values, warnings) = values::read(source, options, format, range.clone())?;
            return Ok(Some(FrontMatter { values, format, range, body_start, warnings }));
        }
    }
    let has_quoted_key = || {
        let key = text[start + 1..].trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'));
        key.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
    };
    let is_in_sentence = first.text.contains('}') && !first.text.ends_with(['}', ',']);
    if is_in_sentence || !has_quoted_key() && !mistakes::starts_with_page_keys(text, start..text.len()) {
        return Ok(None);
    }
    // It is broken, and reading on says where.
    let error = values::read(source, options, format, start..text.len()).err();
    error.map_or(Ok(None), |error| Err(error.help(mistakes::IF_IT_IS_TEXT)))
}
