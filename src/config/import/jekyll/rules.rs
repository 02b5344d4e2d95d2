//! Jekyll's permalinks and `defaults`, as rules.

use super::{Site, posts_parent};
use crate::config::import::document::Node;
use crate::config::import::translation::{Translation, list, tidy};
use crate::paths::renamed_placeholders;
use crate::template::lookup::join;
use crate::value::{Map, Value};

const PLACEHOLDERS: [(&str, &str); 2] = [("title", "pretty_slug"), ("slug", "plain_slug")];

impl Site<'_> {
    pub(super) fn permalinks(&self, out: &mut Translation) {
        out.placeholders(&PLACEHOLDERS);
        let style = permalink(&self.config.key("permalink").text().unwrap_or("date".into()));
        let suffix = if style.ends_with('/') { "/" } else { ".html" };
        let mut rule = |pattern: &str, path: String| out.rule(pattern, [("path", path.into())]);
        rule("content/**", format!(":folder/:basename{suffix}"));
        rule(
            if self.readme_is_index() { "content/**/{index,README}.*" } else { "content/**/index.*" },
            String::new(),
        );
        if suffix == ".html" && self.files.iter().any(|name| name.ends_with(".htm")) {
            rule("content/**/*.htm", ":folder/:basename.htm".to_owned());
            rule("content/**/index.htm", ":folder/:basename/index.htm".to_owned());
        }
        rule("content/404.*", "404.html".to_owned());
        let posts = self.config.at("collections.posts.permalink").text().map_or(style, |own| permalink(&own));
        rule("content/**/{_posts,_drafts}/**", posts);
        // The folders above `_posts` are categories.
        let mut parents: Vec<_> = self.files.iter().filter_map(|name| posts_parent(name)).collect();
        parents.dedup();
        for parent in parents.into_iter().filter(|parent| join("content", parent) != self.collections_folder)
        {
            out.rule(
                &format!("content/{}/_posts/**", globset::escape(parent)),
                [("base_categories", list(parent.split('/')))],
            );
        }
        for (name, options) in &self.collections {
            let own = options.key("permalink").text().unwrap_or(format!("/:collection/:path{suffix}"));
            let folder = format!("{}/_{name}", self.collections_folder);
            out.rule(&format!("{}/**", globset::escape(&folder)), [("path", permalink(&own).into())]);
            let url = own.split(":path").next().filter(|_| own.contains(":path")).unwrap_or(name);
            let url = url.replace(":collection", name);
            out.set_entry("pages.folder_urls", &folder["content/".len()..], url.trim_matches('/'));
        }
    }

    /// Of the sets that match a page, the one with the longest path wins, and then one with a type.
    pub(super) fn defaults(&self, out: &mut Translation) {
        let scope = |set: &Node, key| set.key("scope").key(key).text().unwrap_or_default();
        let mut sets = self.config.key("defaults").items();
        sets.sort_by_key(|set| (scope(set, "path").len(), !scope(set, "type").is_empty()));
        for set in sets {
            let Some(pattern) = self.scope_pattern(&scope(&set, "path"), &scope(&set, "type")) else {
                continue;
            };
            let mut rule = Map::from_iter([("match", Value::from(pattern))]);
            for (key, node) in set.key("values").entries() {
                match key.as_str() {
                    "layout" | "match" | "path" | "url" | "draft" => None,
                    "permalink" => rule.insert("path", node.text().map(|pattern| permalink(&pattern))),
                    "tags" | "categories" if !node.is_list() => {
                        rule.insert(&*key, list(node.text().unwrap_or_default().split_whitespace()))
                    }
                    _ => rule.insert(&*key, node.value),
                };
            }
            // A file that is no page has a type only in a collection.
            let is_for_files = !["page", "pages", "post", "posts", "drafts"].contains(&&*scope(&set, "type"));
            let is_published = set.at("values.published").value.as_bool().filter(|_| is_for_files);
            rule.extend(is_published.map(|flag| ("publish_files", flag)));
            if rule.len() > 1 {
                out.push("rules", rule);
            }
        }
    }

    /// The glob of the pages that are below `path` and of the type `kind`, if there can be any.
    fn scope_pattern(&self, path: &str, kind: &str) -> Option<String> {
        let is_in_collection = path.starts_with('_') && !self.files.iter().any(|name| name.starts_with(path));
        let below = join(if is_in_collection { &self.collections_folder } else { "content" }, path);
        let folder = format!("_{kind}");
        Some(match kind {
            "pages" | "page" if below == "content" => {
                // A glob cannot leave out the collections, but it can name the other folders.
                let collections = self.collections.iter().map(|(name, _)| format!("_{name}"));
                let known: Vec<_> = collections.chain(["_posts".into(), "_drafts".into()]).collect();
                let has_own = self.config.key("include").texts().into_iter();
                let included = has_own.filter(|name| name.starts_with('_') && !known.contains(name));
                format!(
                    "content/{{*,[!_]*/**{}}}",
                    String::from_iter(included.map(|name| format!(",{}/**", tidy(&name))))
                )
            }
            _ if ["", "pages", "page"].contains(&kind) || path.split('/').any(|part| part == folder) => {
                // Any path that starts so is in the scope.
                let rest = if below == "content" || path.ends_with(['/', '*']) { "" } else { "*" };
                format!("{{{below}{rest},{below}{rest}/**}}")
            }
            _ if path.starts_with('_') => return None,
            _ => format!("{below}/**/{folder}/**"),
        })
    }
}

/// A permalink style or pattern, with gen's placeholders.
fn permalink(written: &str) -> String {
    let pattern = match written {
        "date" => "/:categories/:year/:month/:day/:title.html",
        "pretty" => "/:categories/:year/:month/:day/:title/",
        "ordinal" => "/:categories/:year/:y_day/:title.html",
        "weekdate" => "/:categories/:year/W:week/:short_day/:title.html",
        "none" => "/:categories/:title.html",
        pattern => pattern,
    };
    renamed_placeholders(&pattern.replace(":output_ext", ".html"), &PLACEHOLDERS)
}
