//! The navigation that the setting `nav` spells out.

use super::{Entry, Navigation, ROOT};
use crate::config::{NavItem, NavTarget};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::inputs::Inputs;
use crate::limits::with_stack;
use crate::paths::composed;
use crate::paths::url::{encode_link, is_external};
use crate::site::display::humanize;
use crate::site::{Name, Pages};

struct Builder<'a> {
    navigation: &'a mut Navigation,
    inputs: &'a Inputs,
    pages: &'a Pages,
    found: &'a mut Vec<Diagnostic>,
}

pub(super) fn add_all(
    navigation: &mut Navigation,
    inputs: &Inputs,
    pages: &Pages,
    items: &[NavItem],
    found: &mut Vec<Diagnostic>,
) {
    navigation.add(Entry::default());
    Builder { navigation, inputs, pages, found }.add(items, ROOT);
}

impl Builder<'_> {
    fn add(&mut self, items: &[NavItem], parent: usize) {
        for item in items {
            let is_label = matches!(item.target, NavTarget::None);
            let target = self.target(item);
            // An entry whose page is not there stays only for the sake of its children.
            if target.is_none() && !is_label && item.children.is_empty() {
                continue;
            }
            let mut entry = target.unwrap_or_default();
            if let Some(title) = &item.title {
                entry.title = title.into();
            } else if let (NavTarget::Page(path), true) = (&item.target, entry.title.is_empty()) {
                entry.title = humanize(Name::of(path).location().1);
            }
            entry.id = [&self.navigation.entries[parent].id, "/", &entry.title].concat().into();
            let added = self.navigation.add(Entry { parent: Some(parent), ..entry });
            with_stack(|| self.add(&item.children, added));
        }
    }

    fn target(&mut self, item: &NavItem) -> Option<Entry> {
        let link = |url: String, title: &str| Entry {
            url: Some(url.into()),
            title: title.into(),
            ..Entry::default()
        };
        let base = &self.inputs.settings.base_url;
        match &item.target {
            NavTarget::None => None,
            NavTarget::Url(url) if is_external(url) => Some(link(encode_link(url), url)),
            NavTarget::Url(url) => {
                let rest = url.strip_prefix(&base.path).unwrap_or(url.trim_start_matches('/'));
                Some(link(format!("{}{}", base.path, encode_link(rest)), url))
            }
            NavTarget::Page(written) => {
                let (path, anchor) = written.split_at(written.find('#').unwrap_or(written.len()));
                let input = self.input(path, item)?;
                match self.pages.find(input).map(|id| Entry::of_page(self.pages, id)) {
                    Some(entry) if anchor.is_empty() => Some(entry),
                    Some(entry) => Some(link(format!("{}{}", entry.url?, encode_link(anchor)), &entry.title)),
                    // A draft gives no entry, and a file such as a PDF gives a link.
                    None => {
                        let (_, output) =
                            self.pages.attachments.iter().find(|(copied, _)| *copied == input)?;
                        Some(link(base.url_of(output).into(), path))
                    }
                }
            }
        }
    }

    fn input(&mut self, path: &str, item: &NavItem) -> Option<usize> {
        let name = format!("content/{}", path.trim_start_matches("./").trim_start_matches('/'));
        let input = self.inputs.find(&name).or_else(|| self.inputs.find(&composed(&name)));
        if input.is_none() {
            let known = self.inputs.files.iter().filter_map(|file| file.name.strip_prefix("content/"));
            let warning =
                Diagnostic::warning("broken-link", format!("`nav` names `{path}`, which is no page"));
            self.found.push(item.locate(warning.hint(did_you_mean(path, known))));
        }
        input
    }
}
