//! Bytes to text, and text to values: encodings, TOML, JSON, YAML, CSV, `.env` and front matter.

mod csv;
mod dotenv;
mod encoding;
mod file;
mod format;
mod front_matter;
mod input;
mod json;
mod limits;
mod merge;
mod sniff;
#[cfg(test)]
mod tests;
mod toml;
pub(crate) mod validate;
mod write_toml;
mod write_yaml;
mod yaml;
pub(crate) mod yaml_1_1;
mod yaml_flat;
mod yaml_keys;
mod yaml_scalar;
mod yaml_spelling;

use std::ops::Range;

use encoding_rs::Encoding;

use crate::diagnostic::{Cause, Diagnostic, Result, Source, Span};
use crate::limits::Limits;
use crate::value::Value;
use input::Input;

pub(crate) use encoding::{decode, encoding_named};
pub(crate) use file::{file_value, with_warnings};
pub(crate) use format::Format;
pub(crate) use front_matter::{FrontMatter, page_front_matter, template_front_matter};
pub(crate) use merge::{merge_deep, merge_layers};
pub(crate) use sniff::is_binary;
pub(crate) use write_toml::to_toml;
pub(crate) use write_yaml::{is_block_yaml, to_flow_yaml, to_yaml};

/// The settings that decide how a file is read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// The encoding of files that are not Unicode.
    pub encoding: Option<&'static Encoding>,
    pub limits: Limits,
    /// Whether a mistake in a page's front matter, or a repeated key in YAML, is only a warning.
    pub is_lenient: bool,
    /// Whether lines such as `Title: Home` at the top of a page are its front matter.
    pub has_bare_front_matter: bool,
}

/// Reads a whole data file.
pub(crate) fn parse(
    format: Format,
    source: &Source,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Value> {
    let mut input = Input::new(source, 0..source.text.len(), options.limits);
    if input.text().starts_with("```") {
        let error = input.error("this data is wrapped in a Markdown fence", 0..3);
        return Err(error.help("remove this line and the closing one"));
    }
    let value = read(format, &input).or_else(|error| {
        if !options.is_lenient || format != Format::Yaml || error.is_caused_by(Cause::Limit) {
            return Err(error);
        }
        input.allows_duplicates = true;
        let value = read(format, &input)?;
        warnings.push(error.into_warning("duplicate-key").note("the last of a name wins"));
        Ok(value)
    });
    warnings.extend(input.into_warnings());
    value
}

fn read(format: Format, input: &Input) -> Result<Value> {
    self::limits::check(format, input)?;
    match format {
        Format::Toml => toml::read(input),
        Format::Json => json::read(input),
        Format::Yaml => yaml::read(input, yaml::Plain::Typed),
        Format::Csv => csv::read(input),
        Format::Env => dotenv::read(input),
    }
}

/// Where the key at `path` is written inside `range`, else the nearest key that encloses it,
/// else the start of `range`. Positions in a list are "0", "1" and so on. This parses again.
pub(crate) fn key_span(format: Format, source: &Source, range: Range<usize>, path: &[&str]) -> Span {
    let input = Input::new(source, range, Limits::default());
    let found = match format {
        Format::Toml => toml::find_key(input.text(), path),
        Format::Yaml | Format::Json => yaml_keys::find_key(input.text(), path),
        Format::Csv | Format::Env => None,
    };
    input.span(found.unwrap_or_default())
}
