//! The inputs that settings add: top sections and the redirects.

use std::collections::BTreeMap;

use super::{Input, Layer, Place};
use crate::config::{REDIRECTS, Settings};

/// Adds to the project's own inputs, and leaves them sorted, with one of each name, and with their languages.
pub(super) fn apply(settings: &Settings, files: &mut Vec<Input>) {
    let find_languages =
        |files: &mut [Input]| files.iter_mut().for_each(|file| file.find_language(&settings.languages));
    find_languages(files);
    let mut added = if settings.pages.top_sections { missing_sections(settings, files) } else { Vec::new() };
    added.extend((!settings.redirects.is_empty()).then(|| REDIRECTS.to_owned()));
    let listed = files.len();
    files.extend(added.into_iter().map(|name| Input::new(Layer::Project, name.into(), Place::Embedded(&[]))));
    find_languages(&mut files[listed..]);
    if !files.is_sorted_by(|a, b| a.name < b.name) {
        files.sort_by(|a, b| a.name.cmp(&b.name));
        files.dedup_by(|later, first| later.name == first.name);
    }
}

/// Splits the name of a file that may be a page into its path below `content/` and its extension.
fn split_page(name: &str) -> Option<(&str, &str)> {
    let (path, extension) = name.strip_prefix("content/")?.rsplit_once('.')?;
    ["md", "markdown", "mdown", "html"].contains(&extension).then_some((path, extension))
}

/// An `_index.md` for each top folder, of each language, that has pages below it but none of its own.
fn missing_sections(settings: &Settings, files: &[Input]) -> Vec<String> {
    let mut has_page = BTreeMap::<(usize, &str), bool>::new();
    for file in files {
        let Some((path, extension)) = split_page(file.shared_name()) else { continue };
        let (top, rest) = path.split_once('/').unwrap_or((path, "index"));
        if matches!(rest, "index" | "_index") {
            has_page.insert((file.language(), top), true);
        } else if settings.pages.html || extension != "html" {
            has_page.entry((file.language(), top)).or_default();
        }
    }
    let name = |(language, folder)| match language {
        0 => format!("content/{folder}/_index.md"),
        _ => format!("content/{folder}/_index.{}.md", settings.languages[language].code),
    };
    has_page.into_iter().filter(|(_, has)| !has).map(|(section, _)| name(section)).collect()
}
