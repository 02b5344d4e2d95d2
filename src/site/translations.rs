//! Which files of `content/` a language has, and which pages translate each other.

use foldhash::{HashMap, HashSet};

use super::name::{Name, is_page, upward};
use super::page::Page;
use super::pages::Pages;
use crate::config::Bundles;
use crate::inputs::Inputs;

/// The keys with which a page names what it translates, in place of its file's name.
const KEYS: [&str; 3] = ["translation_key", "translationKey", "translationkey"];

/// The inputs in `content/` that a language is built from, in order: its own, the default language's pages
/// that stand in for missing ones, and the files beside its pages. `left_out` is sorted.
pub(super) fn inputs_of(inputs: &Inputs, language: usize, left_out: &[usize]) -> Vec<usize> {
    let mut all = inputs.under("content/");
    if inputs.settings.languages.all.len() == 1 {
        return all;
    }
    let file = |input: usize| &inputs.files[input];
    let may_be_page = |input: usize| {
        let name = file(input).shared_name();
        let settings = &inputs.settings.pages;
        is_page(name) || settings.has_own_extension(name) || settings.html && name.ends_with(".html")
    };
    let location = |input| Name::of_input(inputs, input).location();
    let own = || {
        all.iter()
            .copied()
            .filter(|input| file(*input).language() == language && left_out.binary_search(input).is_err())
    };
    let translated: HashSet<_> = own().filter(|&input| may_be_page(input)).map(location).collect();
    let has_fallback = inputs.settings.languages[language].has_fallback;
    let has_page = |input: usize| {
        let stands_in =
            || has_fallback && file(input).language() == 0 && !translated.contains(&location(input));
        (file(input).language() == language || stands_in()) && left_out.binary_search(&input).is_err()
    };

    // For the folder of each bundle: whether the index that this language would have there is left out.
    // Its files must then stay out too, since they may be those of a draft.
    let mut is_left_out = HashMap::<&str, bool>::default();
    let has_bundles = !left_out.is_empty() && inputs.settings.pages.bundles != Bundles::None;
    for wanted in [0, language].into_iter().filter(|_| has_bundles) {
        for &input in all.iter().filter(|&&input| may_be_page(input) && file(input).language() == wanted) {
            let name = Name::of_input(inputs, input);
            if name.is_index() && !name.folder.is_empty() {
                is_left_out
                    .insert(name.folder, !name.is_section_index() && left_out.binary_search(&input).is_ok());
            }
        }
    }
    let is_hidden = |input: usize| {
        upward(Name::of_input(inputs, input).folder).find_map(|folder| is_left_out.get(folder)) == Some(&true)
    };
    let replaced: HashSet<_> =
        own().filter(|&input| !is_hidden(input)).map(|input| file(input).shared_name()).collect();

    // For the folder of each index: whether its files go with this language. Those of a section stay
    // with the default one.
    let mut takes_files = HashMap::<&str, bool>::default();
    for &input in all.iter().filter(|&&input| may_be_page(input)) {
        let name = Name::of_input(inputs, input);
        if name.is_index() && !name.folder.is_empty() {
            let takes = if name.is_section_index() { language == 0 } else { has_page(input) };
            *takes_files.entry(name.folder).or_default() |= takes;
        }
    }
    let has_file = |input: usize| match file(input).language() {
        0 if language == 0 || !replaced.contains(file(input).shared_name()) => {
            let mut folders = upward(Name::of_input(inputs, input).folder);
            folders.find_map(|folder| takes_files.get(folder).copied()).unwrap_or(language == 0)
        }
        other => other == language && !is_hidden(input),
    };
    let wanted: Vec<_> =
        all.iter().map(|&input| if may_be_page(input) { has_page(input) } else { has_file(input) }).collect();
    let mut wanted = wanted.into_iter();
    all.retain(|_| wanted.next() == Some(true));
    all
}

impl Page {
    /// What a page and its translations have in common.
    pub fn translation_key(&self, inputs: &Inputs) -> String {
        let given = KEYS.iter().find_map(|key| self.values.get(key).filter(|key| key.is_true()));
        given.map_or_else(
            || <[_; 2]>::from(Name::of_input(inputs, self.input).location()).join("/"),
            |key| format!("\0{key}"),
        )
    }
}

impl Pages {
    /// Whether the page is one of the default language's that stands in for a translation.
    pub fn is_fallback(&self, inputs: &Inputs, page: &Page) -> bool {
        inputs.files[page.input].language() != self.language
    }

    /// The page with this [translation key](Page::translation_key), unless it only redirects.
    pub fn translation(&self, inputs: &Inputs, key: &str) -> Option<&Page> {
        let index = || {
            let pages =
                self.all.iter().enumerate().rev().filter(|(_, page)| page.visibility.redirect.is_none());
            pages.map(|(id, page)| (page.translation_key(inputs), id)).collect()
        };
        self.by_translation_key.get_or_init(index).get(key).map(|&id| &self.all[id])
    }

    /// The inputs that only their front matter shows to be in the way of the fallback: translations that are
    /// drafts, and pages that are translated under another name.
    pub(super) fn misjudged_for_fallback(&self, inputs: &Inputs) -> Vec<usize> {
        if !inputs.settings.languages[self.language].has_fallback {
            return Vec::new();
        }
        let (fallbacks, own): (Vec<_>, Vec<_>) =
            self.all.iter().partition(|page| self.is_fallback(inputs, page));
        let translated: HashSet<_> = own.iter().map(|page| page.translation_key(inputs)).collect();
        let repeated =
            fallbacks.into_iter().filter(|page| translated.contains(&page.translation_key(inputs)));
        // A section that is a draft may hide the pages below it, and so must stay.
        let is_leaf = |page: &Page| !Name::of_input(inputs, page.input).is_section_index();
        let drafts = self
            .hidden
            .iter()
            .filter(|page| page.is_draft && is_leaf(page) && !self.is_fallback(inputs, page));
        repeated.chain(drafts).map(|page| page.input).collect()
    }
}
