//! What an entry of the navigation takes from its page.

use ecow::EcoString;

use super::Entry;
use crate::site::{Page, Pages};
use crate::value::Kind;

impl Entry {
    /// The entry of a page, without its place in the tree.
    pub(super) fn of_page(pages: &Pages, id: usize) -> Entry {
        let page = &pages.all[id];
        let url = page.visibility.redirect.is_none().then(|| page.url.clone());
        Entry { title: title(page), url, page: Some(id), ..Entry::default() }
    }
}

fn title(page: &Page) -> EcoString {
    let is_text = |kind| matches!(kind, Kind::Text | Kind::Int | Kind::Float | Kind::Date);
    let short = page.values.get("nav_title").filter(|title| is_text(title.kind()));
    let is_untitled =
        page.title == page.slug && page.file.meta.get("title").is_none_or(|title| title.is_null());
    let written = short.map(|title| one_line(&title.to_string())).filter(|title| !title.is_empty());
    let written = written.or_else(|| (!is_untitled).then(|| one_line(&page.title)));
    written.filter(|title| !title.is_empty()).unwrap_or_else(|| humanize(&page.slug))
}

fn one_line(text: &str) -> EcoString {
    Vec::from_iter(text.split_whitespace()).join(" ").into()
}

/// A file's name as words: `02-getting_started` gives `Getting started`.
pub(super) fn humanize(name: &str) -> EcoString {
    let after_number = name.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = after_number.trim_start_matches(['-', '_', ' ']);
    let is_numbered = (1..=3).contains(&(name.len() - after_number.len()))
        && rest.len() < after_number.len()
        && rest.starts_with(|c: char| !c.is_numeric());
    let words = if is_numbered { rest } else { name }.split(['-', '_']).filter(|word| !word.is_empty());
    let words = Vec::from_iter(words).join(" ");
    let mut characters = words.trim().chars();
    characters.next().map_or(name.into(), |first| first.to_uppercase().chain(characters).collect())
}

#[test]
fn a_name_loses_its_number_and_its_dashes() {
    let names = ["02-getting_started", "_docs", "2024-plans", "1-2-3", "éa", "-"];
    assert_eq!(names.map(humanize), ["Getting started", "Docs", "2024 plans", "1 2 3", "Éa", "-"]);
}
