//! Hugo's taxonomies, feeds and menus.

use super::Site;
use crate::config::import::document::Node;
use crate::config::import::translation::Translation;
use crate::paths::SlugStyle;
use crate::template::lookup::join;
use crate::value::Value;

impl Site<'_> {
    pub(super) fn lists(&self, out: &mut Translation) {
        self.feeds(out);
        // The pages that describe its terms have the terms' feeds.
        for name in self.taxonomies(out) {
            out.rule(&format!("content/{}/**", globset::escape(&name)), [("feed", false.into())]);
            out.keys(&[(&name.to_lowercase(), &[&name, &format!("params.{name}")])]);
        }
        self.menu(out);
        out.set("pages.first_page_redirect", !self.get("pagination.disableAliases").is_on());
        if let Some(size) = self.pager_size() {
            out.rule(
                "{templates/index.html,templates/tags/term.html,layouts/section.html}",
                [("per_page", size.into())],
            );
        }
    }

    fn pager_size(&self) -> Option<i64> {
        self.get("pagination.pagerSize").or(self.get("paginate")).number().filter(|size| *size > 0)
    }

    /// Which lists have pages is up to the templates. Those of a module are not at hand.
    pub(super) fn pager_redirects(&self, out: &mut Translation, themes: &[String]) {
        if themes.iter().any(|theme| theme.contains('/')) || self.layouts_mention(out, themes, &[".paginat"])
        {
            out.set("vars.pager_redirects.per_page", self.pager_size().unwrap_or(10));
            out.set(
                "vars.pager_redirects.paginate_path",
                self.get("pagination.path").or(self.get("paginatePath")).text(),
            );
        }
    }

    fn has_feed(&self, kind: &str) -> bool {
        let outputs = self.get("outputs").key(kind);
        self.makes("rss")
            && (!outputs.exists() || outputs.texts().iter().any(|name| name.eq_ignore_ascii_case("rss")))
    }

    /// Returns their names.
    pub(super) fn taxonomies(&self, out: &mut Translation) -> Vec<String> {
        out.clear("vars.taxonomy_pages");
        let setting = self.get("taxonomies").or(self.get("indexes"));
        let named = setting.entries().into_iter().filter_map(|(_, plural)| plural.text_if_any());
        let mut names: Vec<_> =
            if setting.exists() { named.collect() } else { vec!["categories".to_owned(), "tags".to_owned()] };
        let permalinks = self.get("permalinks");
        names.retain(|_| self.makes("term"));
        for name in &names {
            let pattern = |kind, default: String| {
                let own = self.patterns(&permalinks, kind).into_iter().rfind(|(folder, _)| folder == name);
                let path = own
                    .map_or(default, |(_, path)| path.replace(":sections", name).replace(":section", name));
                let slugs = [":slug_or_title", ":slugified_title", ":basename"];
                join("", &slugs.iter().fold(path, |path, slug| path.replace(slug, ":slug")))
            };
            let folder = SlugStyle::Lower.name(name);
            let suffix = if self.has_ugly_urls() { ".html" } else { "/" };
            let taxonomy = Value::record([
                ("name", name.to_lowercase().into()),
                (
                    "path",
                    self.makes("taxonomy").then(|| pattern("taxonomy", folder.to_string()) + "/").into(),
                ),
                ("term_path", (pattern("term", format!("{folder}/:slug")) + suffix).into()),
                ("feed", self.has_feed("term").then_some(true).into()),
            ]);
            out.push("vars.taxonomy_pages", taxonomy);
        }
        names
    }

    fn feeds(&self, out: &mut Translation) {
        if !self.makes("rss") {
            return;
        }
        let name = self.get("outputFormats.rss.baseName").text().unwrap_or("index".into());
        let feed = Value::record([
            ("path", format!("{name}.xml").into()),
            ("format", "rss".into()),
            ("home", (!self.has_feed("home")).then_some(false).into()),
            ("shared", true.into()),
        ]);
        out.push("vars.feed_files", feed);
        out.feed_length(self.get("services.rss.limit").or(self.get("rssLimit")).number());
        if self.has_feed("section") {
            out.rule("content/*/**/_index.*", [("feed", true.into())]);
            for language in &self.languages[1..] {
                out.rule(
                    &format!("content/{}/_index.*", globset::escape(&language.code)),
                    [("feed", false.into())],
                );
            }
        }
    }

    /// Puts the main menu in the header. An entry that only groups others gives way to them.
    pub(super) fn menu(&self, out: &mut Translation) {
        out.clear("site.links");
        let menus = self.languages[self.current]
            .config
            .key("menus")
            .or(self.get("menu"))
            .or(self.get("menus"))
            .entries();
        let main = menus.iter().find(|(name, _)| name == "main").or(menus.first());
        out.set("vars.header_menu", main.map_or("main", |(name, _)| name));
        let mut entries = main.map(|(_, entries)| entries.items()).unwrap_or_default();
        let weight = |entry: &Node| entry.key("weight").value.as_i64().filter(|weight| *weight != 0);
        entries.sort_by_key(|entry| (weight(entry).unwrap_or(i64::MAX), entry.key("name").text()));
        for entry in entries {
            let page = entry.key("pageRef").text().map(|path| {
                let path = path.trim_end_matches(".md").trim_end_matches("_index").trim_end_matches("/index");
                let path = SlugStyle::Lower.folder(&join("", path)).into_owned();
                format!("/{path}/").replace("//", "/")
            });
            let title = entry.key("name").or(entry.key("title")).or(entry.key("identifier")).text();
            if let (Some(title), Some(url)) =
                (title, page.or(entry.key("url").text()).filter(|url| url != "#"))
            {
                out.link(&title, &url);
            }
        }
    }
}
