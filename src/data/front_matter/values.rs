//! The text of front matter as a map.

use std::ops::Range;

use crate::data::input::Input;
use crate::data::yaml::{self, Plain};
use crate::data::{self, Format, Options};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Key, Kind, Map, Value};

/// The map, and the warnings about it.
pub(super) fn read(
    source: &Source,
    options: &Options,
    format: Format,
    range: Range<usize>,
) -> Result<(Value, Vec<Diagnostic>)> {
    of_input(Input::new(source, range, options.limits), format)
}

pub(super) fn of_input(mut input: Input, format: Format) -> Result<(Value, Vec<Diagnostic>)> {
    (input.keeps_large_integers, input.text_fields) = (true, &TEXT_FIELDS);
    let mut values = data::read(format, &input)?;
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
    if format == Format::Yaml && TEXT_FIELDS.iter().filter_map(|key| map.get_str(key)).any(has_typed_scalar) {
        values = with_spellings(map, &yaml::read(&input, Plain::Spelled)?);
    }
    let warnings = input.take_spelling_warnings();
    // All else that a data file is warned of is a mistake here, as the unknown tag in `title: !important news` is.
    input.into_warnings().next().map_or(Ok((values, warnings)), |warning| Err(warning.into_error()))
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
