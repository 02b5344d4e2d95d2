//! Jekyll's plugins for feeds and archives.

use super::Site;
use crate::config::import::translation::Translation;
use crate::value::Value;

/// The plugins whose work gen does itself, without `jekyll-`.
const KNOWN_PLUGINS: &str = "feed sitemap seo-tag redirect-from jemoji archives relative-links include-cache \
    optional-front-matter readme-index titles-from-headings default-layout remote-theme";

impl Site<'_> {
    pub(super) fn plugins(&self, out: &mut Translation) {
        let mut plugins = self.plugin_names();
        let has = |name: &str| plugins.iter().any(|known| known == name);
        if has("jekyll-feed") || self.files.iter().any(|name| name == "feed.xml") || self.has_posts() {
            self.feeds(out);
        }
        if has("jekyll-archives") {
            let archives = self.config.key("jekyll-archives");
            let enabled = archives.key("enabled").texts();
            for (name, one) in [("tags", "tag"), ("categories", "category")] {
                let path = archives.key("permalinks").key(one).text().unwrap_or(format!("/{one}/:name/"));
                let path = path.trim_start_matches('/').replace(":name", ":slug");
                if enabled.iter().any(|kind| kind == name || kind == "all") {
                    out.push(
                        "vars.taxonomy_pages",
                        Value::record([("name", name.into()), ("term_path", path.into())]),
                    );
                }
            }
            let by_date =
                enabled.iter().filter(|kind| ["year", "month", "day", "all"].contains(&kind.as_str()));
            by_date.take(1).for_each(|_| out.leave_out("archives by date"));
        }
        plugins.retain(|name| {
            !KNOWN_PLUGINS.split(' ').any(|known| known == name.trim_start_matches("jekyll-"))
        });
        out.leave_out_named("plugin", plugins);
    }

    fn feeds(&self, out: &mut Translation) {
        let options = self.config.key("feed");
        let mut feed = |path: String, folder: &str, term: Option<(&str, &str)>| {
            let (taxonomy, term) = term.unzip();
            let path = path.trim_start_matches('/');
            let fields = [
                ("path", path.into()),
                ("folder", folder.into()),
                ("taxonomy", taxonomy.into()),
                ("term", term.into()),
            ];
            out.push("vars.feed_files", Value::record(fields));
        };
        feed(options.key("path").text().unwrap_or("feed.xml".into()), "_posts", None);
        // Sites that wrote their own feed keep its URL.
        for own in ["rss.xml", "atom.xml"].into_iter().filter(|own| self.files.iter().any(|name| name == own))
        {
            feed(own.to_owned(), "_posts", None);
        }
        for category in options.key("categories").texts() {
            feed(format!("feed/{category}.xml"), "_posts", Some(("categories", &category)));
        }
        for (name, own) in options.key("collections").named().into_iter().filter(|(name, _)| name != "posts")
        {
            feed(own.key("path").text().unwrap_or(format!("feed/{name}.xml")), &format!("_{name}"), None);
        }
        out.set("vars.feed_length", options.key("posts_limit").number());
    }
}
