//! Jekyll's _config.yml.

mod plugins;
mod rules;
mod sass;

use std::path::Path;

use super::document::{Document, Node};
use super::translation::{Translation, list, tidy};
use super::{first_file, survey};
use crate::diagnostic::Result;
use crate::template::lookup::join;
use crate::value::Value;

const ALWAYS_EXCLUDED: [&str; 4] =
    ["Gemfile", "gemfiles", "node_modules", "vendor/{bundle,cache,gems,ruby}/"];
/// The keys that are translated, and so are not copied to `[site]`.
const BUILD_KEYS: &str = "source destination collections collections_dir defaults exclude include plugins gems \
    whitelist permalink theme remote_theme kramdown markdown highlighter sass feed future timezone keep_files \
    strict_front_matter jekyll-archives base_url";

pub(super) fn find(root: &Path) -> Option<&'static str> {
    first_file(root, &["_config.yml", "_config.yaml", "_config.toml"])
}

/// What several steps of the translation need.
struct Site<'a> {
    config: Node<'a>,
    /// The input folder that holds the collections.
    collections_folder: String,
    /// Those that are published, but for the posts.
    collections: Vec<(String, Node<'a>)>,
    /// The files of the source folder.
    files: Vec<String>,
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let document = Document::new(vec![out.parse(file, &[])?]);
    let config = document.root();
    let output = config.key("destination").text().unwrap_or("_site".into());
    let source = out.content(&config.key("source"), ".")?;
    let mut collections = config.key("collections").entries();
    collections.retain(|(name, options)| name != "posts" && options.key("output").is_on());
    let is_skipped = |name: &str| survey::is_tooling(name) || name == output || name == "_site";
    let site = Site {
        collections_folder: join("content", &config.key("collections_dir").text().unwrap_or_default()),
        files: survey::files(&out.root.join(&source), usize::MAX, &is_skipped),
        collections,
        config,
    };
    out.set("output", output);
    out.mount("data", &format!("{source}/{}", site.config.key("data_dir").text().unwrap_or("_data".into())));
    site.describe(out)?;
    site.select_files(out)?;
    site.pages(out);
    site.choose_theme(out);
    site.permalinks(out);
    site.defaults(out);
    site.plugins(out);
    site.markdown(out, &source);
    site.stylesheets(out, &source);

    out.leave_out_named("theme", site.old_theme());
    for (what, folder) in [("the layouts", "_layouts"), ("the plugins", "_plugins")] {
        out.leave_out_folder(what, &format!("{source}/{folder}"));
    }
    document.check()
}

impl Site<'_> {
    fn old_theme(&self) -> Option<String> {
        self.config.key("remote_theme").or(self.config.key("theme")).text()
    }

    /// Fills `[site]`. Pages may print any key of the config.
    fn describe(&self, out: &mut Translation) -> Result<()> {
        let config = &self.config;
        out.set("site.title", config.key("title").or(config.key("name")).text_if_any());
        for (key, node) in config.entries() {
            if !BUILD_KEYS.split(' ').any(|known| known == key) {
                out.set_entry("site", &key, node.value);
            }
        }
        for (label, options) in config.key("collections").named() {
            out.push(
                "site.collections",
                Value::record([("label", label.into()), ("output", options.key("output").is_on().into())]),
            );
        }
        let limit = config.key("limit_posts").value.as_i64().filter(|limit| *limit > 0);
        out.leave_out_named("setting", limit.map(|_| "limit_posts".to_owned()));
        out.description(config.key("description").text_if_any());
        out.set("site.language", config.key("lang").or(config.key("locale")).text_if_any());
        let [host, path] = ["url", "baseurl"].map(|key| config.key(key).text().unwrap_or_default());
        let url = if path.contains("://") {
            path
        } else {
            format!("{}/{}", host.trim_end_matches('/'), path.trim_matches('/'))
        };
        out.base_url(Some(url), &config.key("url").or(config.key("baseurl")))?;
        self.theme_settings(out);
        out.time_zone(&config.key("timezone"))
    }

    /// The links and the footer of the theme Just the Docs.
    fn theme_settings(&self, out: &mut Translation) {
        let text = |key: &str| self.config.key(key).text_if_any();
        for (title, urls) in self.config.key("aux_links").entries() {
            urls.items().iter().filter_map(Node::text_if_any).for_each(|url| out.link(&title, &url));
        }
        if let (Some(repository), Some(branch)) = (text("gh_edit_repository"), text("gh_edit_branch")) {
            let path = join(&format!("{branch}/{}", text("gh_edit_source").unwrap_or_default()), "{path}");
            out.set("site.edit_url", format!("{}/edit/{path}", repository.trim_end_matches('/')));
        }
        out.set("site.footer", text("footer_content"));
    }

    fn select_files(&self, out: &mut Translation) -> Result<()> {
        out.push("ignore", "content/**/[._#~]*");
        out.push("ignore", format!("!{}/**/{{_posts,_drafts}}", globset::escape(&self.collections_folder)));
        for (name, _) in &self.collections {
            out.push("ignore", format!("!{}/_{}", self.collections_folder, globset::escape(name)));
        }
        // A file there is a post only if its name has a date.
        out.push("ignore", "content/**/_posts/**/*.*");
        out.push(
            "ignore",
            "!content/**/_posts/**/[0-9]*-[0-9]*-[0-9]*-*.{md,markdown,html,htm,mkd,mkdn,mkdown,textile}",
        );
        let (excluded, included) = (self.config.key("exclude"), self.config.key("include"));
        for pattern in ALWAYS_EXCLUDED.map(str::to_owned).into_iter().chain(excluded.texts()) {
            // Any path that starts so is excluded, and `*` passes slashes.
            let rest = if pattern.ends_with(['/', '*']) { "" } else { "*" };
            let anywhere = if pattern.starts_with('*') { "**/" } else { "" };
            let glob = across_slashes(tidy(&pattern).trim_start_matches('/'));
            out.ignore(&format!("content/{anywhere}{glob}{rest}"), &excluded)?;
        }
        for pattern in if included.exists() { included.texts() } else { vec![".htaccess".to_owned()] } {
            out.ignore(&format!("!content/**/{}", tidy(&pattern).trim_start_matches('/')), &included)?;
            // It may lie in a folder that is excluded, and so is not entered.
            let (path, source) = (tidy(&pattern), self.config.key("source").text().unwrap_or_default());
            if path.contains('/') && !path.starts_with(['/', '.']) && !path.contains("..") {
                out.mount(&format!("content/{path}"), &join(&source, &path));
            }
        }
        Ok(())
    }

    fn readme_is_index(&self) -> bool {
        let has_home = self.files.iter().any(|name| name.starts_with("index."));
        let has_readme = self.files.iter().any(|name| name.eq_ignore_ascii_case("readme.md"));
        has_readme && !has_home && !self.has_posts()
    }

    fn pages(&self, out: &mut Translation) {
        out.set("pages.readme", self.readme_is_index().then_some(true));
        for key in ["html", "local_dates", "title_entities"] {
            out.set_entry("pages", key, true);
        }
        out.set("pages.extensions", list(["mkdown", "mkdn", "mkd"]));
        out.set("pages.bare_paths", "html");
        out.set("pages.bundles", "none");
        out.set("pages.copy_sources", false);
        out.set("pages.split", list(["tags", "categories"]));
        out.hide(&["redirect_to", "hidden"]);
        out.set("pages.hide.date", (!self.config.key("future").is_on()).then_some(true));
        // A date holds back only posts and the documents of collections.
        let dated =
            ["posts", "drafts"].into_iter().chain(self.collections.iter().map(|(name, _)| name.as_str()));
        let dated = Vec::from_iter(dated.map(globset::escape)).join(",");
        out.rule("content/**", [("publish_early", true.into())]);
        out.rule(&format!("content/**/_{{{dated}}}/**"), [("publish_early", false.into())]);
        out.keys(&[
            ("path", &["permalink"]),
            ("tags", &["tags", "tag"]),
            ("categories", &["categories", "category"]),
            ("url", &[]),
            ("layout", &[]),
            ("draft", &[]),
        ]);
        if self.config.key("unpublished").is_on() {
            out.keys(&[("published", &[])]);
        }
        out.set("pages.drafts", self.config.key("show_drafts").is_on().then_some(true));
    }

    fn markdown(&self, out: &mut Translation, source: &str) {
        let kramdown = self.config.key("kramdown");
        let is_gfm = kramdown.key("input").text().is_none_or(|input| input.eq_ignore_ascii_case("gfm"));
        let includes = self.config.key("includes_dir").text().unwrap_or("_includes".into());
        for key in [
            "liquid",
            "inline_double_dollars",
            "indented_html",
            "abbreviations",
            "spaces_in_links",
            "headless_tables",
            "kramdown_extensions",
            "pipes_in_code",
            "footnote_labels",
        ] {
            out.set_entry("markdown", key, true);
        }
        let folder = out.root.join(source);
        let has_math = ["_layouts", &includes]
            .iter()
            .any(|layouts| survey::mentions(&folder.join(layouts), &["mathjax", "katex"]));
        out.set("markdown.math_brackets", has_math.then_some(true));
        // A theme may load a script that finds such formulas.
        let has_own_layouts = self.old_theme().is_none_or(|theme| theme == "minima");
        out.set("markdown.single_dollars", (!has_math && has_own_layouts).then_some(false));
        out.set("markdown.include_paths", list([tidy(&format!("{source}/{includes}"))]));
        out.set("markdown.heading_ids", if is_gfm { "kramdown-gfm" } else { "kramdown" });
        out.set("markdown.smart_punctuation", true);
        out.set("markdown.parse_block_html", kramdown.key("parse_block_html").flag());
        let ids = ["auto_id_prefix", "footnote_prefix"]
            .into_iter()
            .filter(|key| kramdown.key(key).text().is_some());
        out.leave_out_named("kramdown setting", ids.map(str::to_owned));
        out.set("markdown.hard_breaks", kramdown.key("hard_wrap").flag());
        out.set("markdown.emoji", self.plugin_names().iter().any(|name| name == "jemoji"));
        for key in ["includes", "wikilinks", "marks"] {
            out.set_entry("markdown", key, false);
        }
    }

    fn plugin_names(&self) -> Vec<String> {
        self.config.key("plugins").or(self.config.key("gems")).texts()
    }

    fn has_posts(&self) -> bool {
        self.files.iter().any(|name| posts_parent(name).is_some())
    }

    fn choose_theme(&self, out: &mut Translation) {
        let pages =
            self.files.iter().filter(|name| survey::is_markdown(name) || posts_parent(name).is_some());
        let posts = pages.clone().filter(|name| posts_parent(name).is_some()).count();
        let is_manual = self.old_theme().is_some_and(|name| survey::is_docs_theme(&name))
            || self.collections.iter().any(|(name, _)| name == "docs");
        // A young blog has a few pages beside its first post.
        let is_blog = !is_manual && posts > 0 && (posts + 4) * 2 >= pages.count();
        out.theme(if is_blog { "blog" } else { "docs" });
        if !is_blog {
            out.order_by_date();
            return;
        }
        out.rule("content/**", [("post", false.into())]);
        out.rule("content/**/{_posts,_drafts}/**", [("post", true.into())]);
        let header = self.config.key("header_pages").texts();
        let header = Vec::from_iter(header.iter().map(|name| globset::escape(name))).join(",");
        let header = if header.is_empty() { "*.{md,markdown},_pages/*.{md,markdown}" } else { &header };
        out.rule(&format!("content/{{{header}}}"), [("nav", true.into())]);
        out.rule("content/{index,404,README}.*", [("nav", false.into())]);
        if let Some(size) = self.config.key("paginate").value.as_i64().filter(|size| *size > 0) {
            out.rule("{templates/index.html,layouts/section.html}", [("per_page", size.into())]);
            let old = self.config.key("paginate_path").text().unwrap_or("/page:num/".into());
            for number in 2..=(posts as u64).div_ceil(size.unsigned_abs()) {
                let (old, new) = (old.replace(":num", &number.to_string()), format!("/page/{number}/"));
                if old.trim_matches('/') != new.trim_matches('/') {
                    out.set_entry("redirects", &old, new);
                }
            }
        }
    }
}

/// A glob in which each `*` between two characters may pass slashes.
fn across_slashes(pattern: &str) -> String {
    let is_inner = |at: usize| {
        at > 0
            && at + 1 < pattern.len()
            && !pattern[..at].ends_with('*')
            && !pattern[at + 1..].starts_with('*')
    };
    let parts = pattern.char_indices().map(|(at, sign)| {
        if sign == '*' && is_inner(at) { "{*,*/**/*}".to_owned() } else { sign.to_string() }
    });
    parts.collect()
}

/// The folder that holds the `_posts` in which a file is.
fn posts_parent(file: &str) -> Option<&str> {
    if file.starts_with("_posts/") { Some("") } else { file.split_once("/_posts/").map(|(parent, _)| parent) }
}
