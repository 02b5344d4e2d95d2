//! The navigation that follows the folders of `content/`.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::{Entry, Navigation, ROOT};
use crate::config::NavOrder;
use crate::inputs::Inputs;
use crate::limits::with_stack;
use crate::site::display::humanize;
use crate::site::{Name, Page, Pages};

/// Docusaurus and Just the Docs have their own names for a weight.
const WEIGHT_KEYS: [&str; 3] = ["weight", "sidebar_position", "nav_order"];

/// A page, a folder, or both: a folder takes its index, or else the page of its name beside it.
#[derive(Default)]
struct Node<'a> {
    page: Option<usize>,
    below: HashMap<&'a str, Node<'a>>,
}

pub(super) fn add_all(navigation: &mut Navigation, inputs: &Inputs, pages: &Pages) {
    let mut top = Node::default();
    let all = pages.sections.iter().map(|section| section.page).chain(pages.listed.iter().copied());
    let flag = |id: usize, key| pages.all[id].values.get(key).map(|flag| flag.is_true());
    for id in all.filter(|&id| flag(id, "unlisted") != Some(true) && flag(id, "in_nav") != Some(false)) {
        let (folder, name) = Name::of_input(inputs, pages.all[id].input).location();
        let parts = folder.split('/').chain([name]).filter(|part| !part.is_empty());
        parts.fold(&mut top, |node, part| node.below.entry(part).or_default()).page.get_or_insert(id);
    }
    // The root leads to the home page, whether a page or a template makes that.
    let home = top.page.map(|id| Entry::of_page(pages, id)).unwrap_or_default();
    navigation.add(Entry {
        url: Some(inputs.settings.base_url.url_of(&inputs.settings.languages[pages.language].folder)),
        ..home
    });
    add_children(navigation, (inputs, pages), &top, ROOT);
}

/// Adds all that is below `node`, in the order of `pages.nav_order`.
fn add_children(navigation: &mut Navigation, (inputs, pages): (&Inputs, &Pages), node: &Node, parent: usize) {
    let keyed = node.below.iter().map(|(name, child)| {
        let page = child.page.map(|id| &pages.all[id]);
        // Those without a weight or a date come last.
        let weight = page.and_then(weight).unwrap_or(f64::INFINITY);
        let (weight, date, key) = match inputs.settings.pages.nav_order {
            NavOrder::Weight => (weight, None, natural_key(name)),
            NavOrder::NewestFirst => {
                let title = page.filter(|page| page.date.is_none()).map_or(*name, |page| &page.title);
                (weight, page.and_then(|page| page.date).map(|date| date.instant()), natural_key(title))
            }
            NavOrder::FilesFirst if page.is_none_or(|page| Name::of_input(inputs, page.input).is_index()) => {
                (1.0, None, name.as_bytes().to_vec())
            }
            NavOrder::FilesFirst => (0.0, None, format!("{name}.").into_bytes()),
        };
        (weight, (Reverse(date), key, *name), child)
    });
    let mut children: Vec<_> = keyed.collect();
    children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    for (_, (.., name), child) in children {
        let folder = || Entry { title: humanize(name), ..Entry::default() };
        let entry = child.page.map_or_else(folder, |id| Entry::of_page(pages, id));
        let id = [&navigation.entries[parent].id, "/", name].concat().into();
        let added = navigation.add(Entry { id, parent: Some(parent), ..entry });
        if !child.below.is_empty() {
            with_stack(|| add_children(navigation, (inputs, pages), child, added));
        }
    }
}

fn weight(page: &Page) -> Option<f64> {
    let values = page.values.as_map()?;
    let written =
        WEIGHT_KEYS.into_iter().find_map(|key| values.get_str(key).filter(|value| !value.is_null()))?;
    let number: f64 = written.as_f64().or_else(|| written.as_str()?.trim().parse().ok())?;
    // Adding zero makes -0 equal to 0.
    number.is_finite().then_some(number + 0.0)
}

/// Orders names so that numbers count as numbers, and a README comes first.
fn natural_key(name: &str) -> Vec<u8> {
    const DIGITS: usize = 10;
    let lowered = if name.eq_ignore_ascii_case("readme") { String::new() } else { name.to_lowercase() };
    let mut key = Vec::with_capacity(lowered.len() + DIGITS);
    for run in lowered.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let padding = if run[0].is_ascii_digit() { DIGITS.saturating_sub(run.len()) } else { 0 };
        key.extend(std::iter::repeat_n(b'0', padding).chain(run.iter().copied()));
    }
    key
}
