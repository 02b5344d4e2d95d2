//! The terms of a taxonomy, such as the tags.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::page::{Page, terms};
use super::pages::Pages;
use crate::diagnostic::Result;
use crate::inputs::Inputs;
use crate::markdown::slugify;
use crate::paths::{SlugStyle, folded};
use crate::value::{Digest, Value};

pub(crate) struct Taxonomy {
    /// Sorted by name, whatever its case. Each has `name`, `slug` and `pages`.
    pub terms: Value,
    /// By [`key_of`].
    position_of: HashMap<String, usize>,
    style: SlugStyle,
}

/// A term before it has a slug.
struct Term<'a> {
    name: &'a str,
    pages: Vec<usize>,
}

impl Taxonomy {
    /// Collects the taxonomy `name`. `page_list` makes a term's `pages` of their positions.
    pub fn collect(
        inputs: &Inputs,
        pages: &Pages,
        name: &str,
        page_list: impl Fn(Vec<usize>) -> Value,
    ) -> Result<Taxonomy> {
        let sections = pages.sections.iter().map(|section| &section.page);
        let members =
            || pages.listed.iter().chain(sections.clone().filter(|_| inputs.settings.pages.section_terms));
        let written = members().map(|&id| {
            let page = &pages.all[id];
            let terms = if name == "tags" { Ok(page.tags.clone()) } else { terms(&page.values, name) };
            terms.map_err(|error| page.locate(inputs, name, error))
        });
        let written: Vec<_> = written.collect::<Result<_>>()?;
        let mut by_key = HashMap::<_, Term>::default();
        let style = inputs.settings.pages.term_slugs;
        for (&id, names) in members().zip(&written) {
            for name in names.as_list().unwrap_or_default().iter().filter_map(Value::as_str) {
                let term = by_key.entry(key_of(name, style)).or_insert(Term { name, pages: Vec::new() });
                // The least spelling, so that it does not change with the order of the posts.
                term.name = term.name.min(name);
                if term.pages.last() != Some(&id) {
                    term.pages.push(id);
                }
            }
        }
        let mut sorted: Vec<_> = by_key.into_iter().collect();
        sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let keys: Vec<_> = sorted.iter().map(|(key, _)| key.to_string()).collect();
        let wanted = sorted.iter().map(|(key, term)| {
            if style == SlugStyle::Keep { plain_slug(key) } else { styled_slug(term.name, style) }
        });
        let wanted = wanted.collect();
        let terms = sorted.into_iter().zip(slugs(&keys, wanted)).map(|((_, term), slug)| {
            Value::record([
                ("name", term.name.into()),
                ("slug", slug.into()),
                ("pages", page_list(term.pages)),
            ])
        });
        Ok(Taxonomy { terms: terms.collect(), position_of: keys.into_iter().zip(0..).collect(), style })
    }

    /// The terms that `page` has in this taxonomy, each once, in the page's order.
    pub(crate) fn terms_of(&self, page: &Page, name: &str) -> Result<Value> {
        let (written, mut seen) = (terms(&page.values, name)?, HashSet::default());
        let positions = written
            .as_list()
            .unwrap_or_default()
            .iter()
            .filter_map(|term| self.position_of.get(&*key_of(term.as_str()?, self.style)));
        positions
            .filter(|position| seen.insert(**position))
            .map(|&position| self.terms.item(position))
            .collect()
    }
}

/// What the spellings of one term share. Under another generator's slugs, all that it gives one page are one.
fn key_of(name: &str, style: SlugStyle) -> Cow<'_, str> {
    let slug = (style != SlugStyle::Keep).then(|| styled_slug(name, style)).filter(|slug| !slug.is_empty());
    slug.map_or_else(|| folded(name), |slug| folded(&slug).into_owned().into())
}

fn styled_slug(name: &str, style: SlugStyle) -> String {
    // Dots alone would name another folder.
    Vec::from_iter(style.file(name).split('/').filter(|part| part.contains(|c| c != '.'))).join("/")
}

fn plain_slug(key: &str) -> String {
    slugify(&key.replace('+', " plus ").replace('#', if key.starts_with('#') { " " } else { " sharp " }))
}

/// A different, non-empty slug for each key. Of keys with one slug, the one that is spelled like it
/// keeps it. The others get a hash of their own name, which does not move when terms are added.
fn slugs(keys: &[String], mut slugs: Vec<String>) -> Vec<String> {
    const LONGEST: usize = 200;
    slugs.iter_mut().for_each(|slug| slug.truncate(slug.floor_char_boundary(LONGEST)));
    let mut order = Vec::from_iter(0..keys.len());
    order.sort_by_key(|&at| slugs[at] != keys[at]);
    let mut taken = HashSet::from_iter([String::new()]);
    for at in order {
        while !taken.insert(slugs[at].clone()) {
            let hash = Digest::of(keys[at].as_bytes()).to_string();
            slugs[at] = format!("{}-{}", slugs[at], &hash[..6]).trim_start_matches('-').to_owned();
        }
    }
    slugs
}
