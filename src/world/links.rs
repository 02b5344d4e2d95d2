//! Links between pages. Each answer is a recorded read, so a link follows its target.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::anchors::Anchors;
use super::{Area, World};
use crate::diagnostic::Diagnostic;
use crate::paths;
use crate::paths::url::{self, encode_link};
use crate::site::is_page;
use crate::template::lookup;
use crate::value::{Key, Value};

impl World {
    /// What `link`, written in the file `from`, should become, and what is wrong with it.
    pub(super) fn resolve_link(&self, from: &str, link: &str) -> (Option<String>, Option<Diagnostic>) {
        let (path, suffix) = link.split_at(link.find(['?', '#']).unwrap_or(link.len()));
        let decoded = url::decode(path);
        let name = match decoded.strip_prefix("@/").or(decoded.strip_prefix('/')) {
            Some(rest) => lookup::join("content", rest),
            None if path.is_empty() => from.to_owned(),
            None => lookup::beside(from, &decoded),
        };
        let ask = |area, key: &str| self.read(area, &Key::new(key)).unwrap_or_default();
        let means_page = is_page(&format!("content/{decoded}")) || path.is_empty();
        if path.starts_with('/') && !(means_page && ask(Area::Url, &name).is_true()) {
            return (Some(format!("{}{suffix}", ask(Area::Rooted, path))), None);
        }
        let url = ask(Area::Url, &name);
        let Some(url) = url.as_str() else {
            let is_missing = means_page || path.starts_with("@/");
            let warning = || {
                Diagnostic::warning("broken-link", format!("the link `{link}` leads to no page"))
                    .note(format!("{name} is missing or a draft"))
            };
            return (None, is_missing.then(warning));
        };
        let anchor = suffix.split_once('#').map(|(_, anchor)| url::decode(anchor));
        // Browsers give these a meaning on any page.
        let anchor = anchor.filter(|anchor| {
            means_page && !matches!(anchor.as_str(), "" | "top") && !anchor.starts_with(":~:")
        });
        let (mut suffix, mut warning) = (suffix.to_owned(), None);
        if let Some(anchor) = anchor {
            match ask(Area::Anchor, &format!("{name}\0{anchor}")).as_str() {
                None => {
                    warning = Some(Diagnostic::warning(
                        "broken-anchor",
                        format!("{name} has no heading or anchor `#{anchor}`"),
                    ))
                }
                Some(found) if found == anchor => {}
                Some(found) => suffix.replace_range(suffix.find('#').unwrap_or(0).., &format!("#{found}")),
            }
        }
        (Some(if path.is_empty() { suffix } else { format!("{url}{suffix}") }), warning)
    }

    /// The page made from the input `name`, however its accents are spelled.
    pub(super) fn page_named(&self, name: &str) -> Option<usize> {
        self.pages.find(self.input_named(name)?)
    }

    fn input_named(&self, name: &str) -> Option<usize> {
        let decomposed = || self.inputs.find(&name.nfd().collect::<String>());
        self.inputs.find(name).or_else(|| self.inputs.find(&paths::composed(name))).or_else(decomposed)
    }

    /// The URL of a page, a file beside a page or a static file, by its input's name; or null.
    pub(super) fn url_of_input(&self, name: &str) -> Value {
        let Some(input) = self.input_named(name) else { return Value::NULL };
        if let Some(id) = self.pages.find(input) {
            return Value::text(self.pages.all[id].url.clone());
        }
        let attachments = &self.pages.attachments;
        let attached = attachments
            .binary_search_by_key(&input, |(input, _)| *input)
            .ok()
            .map(|at| attachments[at].1.as_str());
        let output = attached.or(self.inputs.files[input].name.strip_prefix("static/"));
        output.map(|output| Value::text(self.inputs.settings.base_url.url_of(output))).into()
    }

    /// The page's anchor that `anchor` means, or null. One that cannot be known counts as there.
    pub(super) fn find_anchor(&self, name: &str, anchor: &str) -> Value {
        let page = self.page_named(name).filter(|&id| !self.pages.all[id].is_templated);
        let anchors = page
            .and_then(|id| self.anchors.get(&id, || self.with_outline(id, Anchors::of).ok().map(Arc::new)));
        anchors.map_or_else(|| anchor.into(), |anchors| anchors.find(anchor).into())
    }

    /// A path from the site's root as a URL from the host's root. One that starts with the base path
    /// is taken to have it already, unless the site has a folder of that name.
    pub(super) fn rooted(&self, path: &str) -> String {
        let (base, encoded) = (&self.inputs.settings.base_url.path, encode_link(path));
        let has_folder = |top: &str| self.inputs.has_under(&format!("{top}{}", url::decode(base)));
        if encoded.starts_with(base.as_str())
            && (base == "/" || !["content", "static", "templates"].into_iter().any(has_folder))
        {
            return encoded;
        }
        format!("{base}{}", encoded.trim_start_matches("./").trim_start_matches('/'))
    }
}
