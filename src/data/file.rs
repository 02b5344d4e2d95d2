//! Reading a whole file as text or as data.

use super::{Format, Options, decode, is_binary, parse};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Value, reads};

/// The text of a file for `read`, or its data for `load`.
pub(crate) fn file_value(
    name: &str,
    bytes: Vec<u8>,
    is_data: bool,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Value> {
    if is_binary(&bytes) {
        return Err(Diagnostic::error(format!("`{name}` is binary, not text")));
    }
    let source: Source = decode(name, bytes, options, warnings)?;
    if !is_data {
        return Ok(source.text.into());
    }
    parse(Format::of_file(&source), &source, options, warnings)
}

/// Runs `work` with the default options. Its warnings go to the enclosing [`reads::collect_warnings`].
pub(crate) fn with_warnings<T>(work: impl FnOnce(&Options, &mut Vec<Diagnostic>) -> T) -> T {
    let mut warnings = Vec::new();
    let result = work(&Options::default(), &mut warnings);
    warnings.into_iter().for_each(reads::warn);
    result
}
