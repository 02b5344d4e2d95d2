//! The settings at the top of a page or a template.

mod braced;
mod fenced;
mod lenient;
mod line;
mod mistakes;
mod values;

use std::ops::Range;

use super::{Format, Options};
use crate::diagnostic::{Cause, Diagnostic, Result, Source};
use crate::value::Value;
use fenced::Block;
use line::lines;

pub(crate) struct FrontMatter {
    /// Always a map.
    pub values: Value,
    pub format: Format,
    /// The text between the fences, or the JSON object.
    pub range: Range<usize>,
    pub body_start: usize,
    pub warnings: Vec<Diagnostic>,
}

/// YAML between `---` lines, TOML between `+++` lines, or a JSON object.
pub(crate) fn page_front_matter(source: &Source, options: &Options) -> Result<Option<FrontMatter>> {
    match read(source, options, Owner::Page) {
        Ok(None) if options.has_bare_front_matter => Ok(lenient::bare(source)),
        Err(error) if options.is_lenient && !error.is_caused_by(Cause::Limit) => {
            lenient::salvaged(source, options, error).map(Some)
        }
        result => result,
    }
}

/// TOML between `+++` lines. A template may well start with `---`, to make a YAML file.
pub(crate) fn template_front_matter(source: &Source, options: &Options) -> Result<Option<FrontMatter>> {
    read(source, options, Owner::Template)
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Page,
    Template,
}

impl Owner {
    fn fences(self) -> &'static [(&'static str, Format)] {
        match self {
            Owner::Page => &[("---", Format::Yaml), ("+++", Format::Toml)],
            Owner::Template => &[("+++", Format::Toml)],
        }
    }
}

fn read(source: &Source, options: &Options, owner: Owner) -> Result<Option<FrontMatter>> {
    let Some(opening) = lines(&source.text, 0..source.text.len()).find(|line| !line.is_blank()) else {
        return Ok(None);
    };
    let written = opening.unindented();
    if let Some(&(fence, format)) = owner.fences().iter().find(|(fence, _)| written == *fence) {
        return Block { source, options, format, fence, opening }.read();
    }
    if owner == Owner::Page && written.starts_with('{') {
        return braced::read(source, options, &opening);
    }
    mistakes::of_opening(source, opening, owner).map_or(Ok(None), Err)
}
