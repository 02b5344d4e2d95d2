//! The inputs that settings rename or add: translations, top sections and the redirects.

use std::collections::BTreeMap;

use ecow::{EcoString, eco_format};

use super::{Input, Layer, Place};
use crate::config::{PageSettings, REDIRECTS, Settings};

/// Changes the project's own inputs, and leaves them sorted, with one of each name.
pub(super) fn apply(settings: &Settings, files: &mut Vec<Input>) {
    let pages = &settings.pages;
    if !pages.languages.is_empty() {
        files.iter_mut().for_each(|file| move_translation(pages, file));
    }
    let mut added = if pages.top_sections { missing_sections(pages, files) } else { Vec::new() };
    added.extend((!settings.redirects.is_empty()).then(|| REDIRECTS.to_owned()));
    files.extend(added.into_iter().map(|name| Input::new(Layer::Project, name.into(), Place::Embedded(&[]))));
    if !files.is_sorted_by(|a, b| a.name < b.name) {
        files.sort_by(|a, b| a.name.cmp(&b.name));
        files.dedup_by(|later, first| later.name == first.name);
    }
}

/// Splits the name of a file that may be a page into its path below `content/` and its extension.
fn split_page(name: &str) -> Option<(&str, &str)> {
    let (path, extension) = name.strip_prefix("content/")?.rsplit_once('.')?;
    ["md", "markdown", "html"].contains(&extension).then_some((path, extension))
}

/// `content/a.fr.md` becomes `content/fr/a.md`.
fn translation_name(pages: &PageSettings, name: &str) -> Option<EcoString> {
    let (path, extension) = split_page(name)?;
    let (path, suffix) = path.rsplit_once('.')?;
    let (_, folder) = pages.languages.iter().find(|(code, _)| code.eq_ignore_ascii_case(suffix))?;
    let slash = if folder.is_empty() { "" } else { "/" };
    Some(eco_format!("content/{folder}{slash}{}.{extension}", pages.split_language(path).1))
}

fn move_translation(pages: &PageSettings, file: &mut Input) {
    if let Some(name) = translation_name(pages, &file.name) {
        let old = std::mem::replace(&mut file.name, name);
        if matches!(file.place, Place::Folder) {
            file.place = Place::Mounted(old);
        }
    }
}

/// What a link means by a name that no input has: a translation by the name of its file, or a file that
/// lay beside a translation.
pub(super) fn meant_by(pages: &PageSettings, name: &str) -> Option<EcoString> {
    let (_, default) = pages.languages.first()?;
    let shared = || {
        let (language, path) = pages.split_language(name.strip_prefix("content/")?);
        let slash = if default.is_empty() { "" } else { "/" };
        (!language.is_empty()).then(|| eco_format!("content/{default}{slash}{path}"))
    };
    translation_name(pages, name).or_else(shared)
}

/// An `_index.md` for each top folder, of each language, that has pages below it but none of its own.
fn missing_sections(pages: &PageSettings, files: &[Input]) -> Vec<String> {
    let mut has_page = BTreeMap::<&str, bool>::new();
    for (path, extension) in files.iter().filter_map(|file| split_page(&file.name)) {
        let (language, below) = pages.split_language(path);
        let (top, rest) = below.split_once('/').unwrap_or((below, "index"));
        let folder = &path[..path.len() - below.len() + top.len()];
        if matches!(rest, "index" | "_index") {
            has_page.insert(folder, true);
        } else if pages.html || extension != "html" {
            has_page.entry(folder).or_default();
        }
        if !language.is_empty() {
            *has_page.entry(language).or_default() |= matches!(below, "index" | "_index" | "");
        }
    }
    has_page
        .into_iter()
        .filter(|(_, has)| !has)
        .map(|(folder, _)| format!("content/{folder}/_index.md"))
        .collect()
}
