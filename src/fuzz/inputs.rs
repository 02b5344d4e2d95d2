//! Pages and data files.

use super::LIMITS;
use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::markdown;

const OPTIONS: data::Options = data::Options { encoding: None, limits: LIMITS };

fn checked<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(Diagnostic::assert_sound).ok()
}

fn decoded(bytes: &[u8]) -> Option<Source> {
    let mut warnings = Vec::new();
    let source = checked(data::decode("input", bytes.to_vec(), &OPTIONS, &mut warnings));
    warnings.iter().for_each(Diagnostic::assert_sound);
    source
}

/// The front matter of a page and of a template, in any encoding.
pub fn front_matter(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    for read in [data::page_front_matter, data::template_front_matter] {
        let Some(front) = checked(read(&source, &OPTIONS)).flatten() else { continue };
        assert!(front.range.end <= front.body_start && source.text.is_char_boundary(front.body_start));
        for key in front.values.as_map().expect("front matter is a map").keys() {
            let span = data::key_span(front.format, &source, front.range.clone(), &[key]);
            assert!(front.range.contains(&(span.start as usize)), "`{key}` is not in the front matter");
        }
    }
}

/// A data file in each format.
pub fn data(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    for format in [Format::Toml, Format::Json, Format::Yaml, Format::Csv, Format::of_text(&source.text)] {
        let mut warnings = Vec::new();
        checked(data::parse(format, &source, &OPTIONS, &mut warnings));
        warnings.iter().for_each(Diagnostic::assert_sound);
    }
}

/// A page's body.
pub fn markdown(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    let options = markdown::Options { highlighter: None, limits: &LIMITS };
    let mut link = |target: &str, range| text.get(range).map(|_| format!("/{target}"));
    if let Ok(html) = markdown::render(text, options, &mut link) {
        let anchors = markdown::outline(text).headings.into_iter().map(|heading| heading.id);
        for id in anchors.filter(|id| id.chars().all(char::is_alphanumeric)) {
            assert!(html.contains(&format!("id=\"{id}\"")), "the outline has `{id}`, but not:\n{html}");
        }
        assert!(markdown::summary(text, options, &mut link).is_ok(), "a part fails where the whole does not");
    }
    markdown::first_heading(text);
    markdown::plain_text(text);
    assert!(markdown::code_ranges(text).into_iter().all(|range| text.get(range).is_some()));
}
