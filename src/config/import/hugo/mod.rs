//! Hugo's config: one file, or the folder `config/`.

mod files;
mod languages;
mod lists;

use std::collections::BTreeSet;
use std::path::Path;

use super::document::{Document, Node, Part};
use super::translation::{Translation, list};
use super::{first_file, survey};
use crate::data::Format;
use crate::diagnostic::Result;
use crate::paths::renamed_placeholders;
use crate::template::lookup::join;
use crate::value::Value;
use languages::Language;

const CONFIG_FOLDER: &str = "config/_default";

const NAME_PLACEHOLDERS: [(&str, &str); 6] = [
    ("title", "slugified_title"),
    ("slug", "slug_or_title"),
    ("filename", "basename"),
    ("contentbasename", "basename"),
    ("slugorfilename", "slug"),
    ("slugorcontentbasename", "slug"),
];
/// The parts of Go's reference time.
const DATE_PLACEHOLDERS: [(&str, &str); 13] = [
    ("2006", "year"),
    ("06", "short_year"),
    ("01", "month"),
    ("1", "i_month"),
    ("Jan", "short_month"),
    ("January", "monthname"),
    ("02", "day"),
    ("2", "i_day"),
    ("Mon", "short_day"),
    ("Monday", "weekdayname"),
    ("15", "hour"),
    ("04", "minute"),
    ("05", "second"),
];

pub(super) fn find(root: &Path) -> Option<&'static str> {
    // Any program may have a file of such a name.
    let is_site = ["content", "archetypes", "layouts"].iter().any(|folder| root.join(folder).is_dir());
    first_file(root, &["hugo.toml", "hugo.yaml", "hugo.yml", "hugo.json"])
        .or_else(|| {
            first_file(root, &["config.toml", "config.yaml", "config.yml", "config.json"]).filter(|_| is_site)
        })
        .or_else(|| (is_site && root.join(CONFIG_FOLDER).is_dir()).then_some(CONFIG_FOLDER))
}

/// A config, as one of its languages sees it.
#[derive(Clone)]
struct Site<'a> {
    config: Node<'a>,
    /// The default language first.
    languages: Vec<Language<'a>>,
    current: usize,
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let document = Document::new(parts(out, file)?);
    let site = Site::new(document.root());
    let mut themes = site.get("theme").texts();
    themes.extend(site.get("module.imports").items().iter().filter_map(|import| import.key("path").text()));
    out.set("output", site.get("publishDir").text().unwrap_or("public".into()));
    let content = site.select_files(out, &themes)?;
    out.theme(survey::theme(&out.root.join(&content), &themes));
    site.describe(out)?;
    site.pages(out);
    site.permalinks(out, &site.config);
    site.lists(out);
    site.pager_redirects(out, &themes);
    site.markdown(out, &themes);
    site.leave_out_pages(out);
    if site.needs_languages(out, &content) {
        site.languages(out);
    }

    out.leave_out_named("theme", themes);
    out.leave_out_folder("the templates", &site.get("layoutDir").text().unwrap_or("layouts".into()));
    out.leave_out_folder("the assets", &site.get("assetDir").text().unwrap_or("assets".into()));
    document.check()
}

/// The files of the config for production, the weakest first.
fn parts(out: &mut Translation, file: &str) -> Result<Vec<Part>> {
    let mut parts = Vec::from_iter((file != CONFIG_FOLDER).then(|| out.parse(file, &[])).transpose()?);
    for folder in [CONFIG_FOLDER, "config/production"] {
        for name in survey::files(&out.root.join(folder), 0, &|_| true) {
            let prefix = match Vec::from_iter(name.split('.'))[..] {
                _ if Format::of_path(&name).is_none() => continue,
                ["hugo" | "config", _] => vec![],
                [key, _] => vec![key],
                ["hugo" | "config" | "languages", language, _] => vec!["languages", language],
                [key, language, _] => vec!["languages", language, key],
                _ => continue,
            };
            let mut part = out.parse(&format!("{folder}/{name}"), &prefix)?;
            // A file may repeat the key that its name gives.
            if part.values.keys().len() == 1
                && prefix.last().is_some_and(|key| part.values.get(key).is_some())
            {
                part.prefix.pop();
            }
            parts.push(part);
        }
    }
    Ok(parts)
}

impl<'a> Site<'a> {
    fn new(config: Node<'a>) -> Self {
        Site { languages: Language::all(&config), config, current: 0 }
    }

    fn get(&self, path: &str) -> Node<'a> {
        self.languages[self.current].config.at(path).or(self.config.at(path))
    }

    fn describe(&self, out: &mut Translation) -> Result<()> {
        self.describe_language(out);
        out.set(
            "site.language",
            self.get("locale").or(self.get("languageCode")).or(self.get("defaultContentLanguage")).text(),
        );
        out.set("site.params", self.config.key("params").value);
        out.base_url(self.get("baseURL").text(), &self.get("baseURL"))?;
        out.time_zone(&self.get("timeZone"))
    }

    fn describe_language(&self, out: &mut Translation) {
        out.set("site.title", self.get("title").text());
        out.description(self.get("params.description").text_if_any());
        let author = self.get("params.author").or(self.get("author"));
        out.set("site.author", author.key("name").or(author).text_if_any());
        out.set("site.footer", self.get("copyright").text());
        for (own, key) in [("logo", "params.logo"), ("icon", "params.favicon")] {
            let is_there = |path: &String| out.has(&join("static", path));
            out.set_entry("site", own, self.get(key).text_if_any().filter(is_there));
        }
    }

    fn pages(&self, out: &mut Translation) {
        let slugs = match ["disablePathToLower", "removePathAccents"].map(|key| self.get(key).is_on()) {
            [false, false] => "lower",
            [false, true] => "unaccented",
            [true, has_no_accents] => {
                out.leave_out_named("setting", has_no_accents.then(|| "removePathAccents".to_owned()));
                "hyphens"
            }
        };
        out.set("pages.slugs", slugs);
        out.set("pages.extensions", list(["mdown"]));
        out.placeholders(&NAME_PLACEHOLDERS);
        out.set("pages.split", list(["aliases"]));
        out.set("pages.url_style", self.has_ugly_urls().then_some("html"));
        out.set("pages.bundles", "closed");
        out.order_by_date();
        for key in
            ["html", "ignore_case", "section_slugs", "former_urls", "section_terms", "relative_aliases"]
        {
            out.set_entry("pages", key, true);
        }
        out.set("pages.top_sections", self.makes("section").then_some(true));
        out.set("pages.copy_sources", false);
        out.set("pages.drafts", self.get("buildDrafts").is_on().then_some(true));
        let cascade = self.get("cascade").items().into_iter().map(|entry| entry.value);
        let cascade: Vec<_> = cascade.chain(self.matched_permalinks()).collect();
        out.set("pages.cascade", if cascade.is_empty() { true.into() } else { list(cascade) });

        out.hide(&["build", "headless"]);
        let [future, expired] = ["buildFuture", "buildExpired"].map(|key| !self.get(key).is_on());
        for (key, hides) in
            [("publishDate", future), ("date", future), ("expiryDate", expired), ("draft_section", false)]
        {
            out.set_entry("pages.hide", key, hides);
        }
        out.keys(&[
            ("path", &["url"]),
            ("permalink", &[]),
            ("layout", &[]),
            ("nav_title", &["linkTitle"]),
            ("feed", &["outputs"]),
        ]);
        self.dates(out);
    }

    fn markdown(&self, out: &mut Translation, themes: &[String]) {
        let goldmark = self.get("markup.goldmark");
        let extensions = goldmark.key("extensions");
        let typographer = extensions.key("typographer");
        let is_plain =
            if typographer.is_map() { typographer.key("disable").is_on() } else { typographer.is_off() };
        // A mark that is replaced by plain signs is one that the author wants left alone.
        let marks = Vec::from_iter(
            typographer.entries().iter().filter_map(|(_, mark)| mark.value.as_str().map(str::to_owned)),
        );
        let is_plain = is_plain || marks.iter().any(|mark| mark.is_ascii() && !mark.starts_with('&'));
        let is_usual = |mark: &String| "‘’“”–—…«»".contains(&*htmlize::unescape(mark));
        if !is_plain && !marks.iter().all(is_usual) {
            out.leave_out("the typographer's own marks");
        }
        let has_extra = |name: &str| extensions.key("extras").key(name).key("enable").is_on();
        let ids = match goldmark
            .at("parser.autoIDType")
            .or(goldmark.at("parser.autoHeadingIDType"))
            .text()
            .as_deref()
        {
            Some("blackfriday") => "blackfriday",
            Some("github-ascii") => "hugo-ascii",
            _ => "hugo",
        };
        out.set("markdown.heading_ids", ids);
        out.set("markdown.emoji", self.get("enableEmoji").is_on());
        out.set("markdown.smart_punctuation", !is_plain);
        out.set("markdown.hard_breaks", goldmark.at("renderer.hardWraps").flag());
        // A theme may load a script that finds formulas.
        let has_math = extensions.at("passthrough.enable").is_on()
            || !themes.is_empty()
            || self.layouts_mention(out, &[], &["katex", "mathjax"]);
        out.set("markdown.math", (!has_math).then_some(false));
        out.set("markdown.html_comments", (!goldmark.at("renderer.unsafe").is_on()).then_some(false));
        out.leave_out_named("Markdown extension", has_extra("insert").then(|| "insert".to_owned()));
        out.set("markdown.math_brackets", extensions.at("passthrough.enable").flag());
        out.set(
            "markdown.superscripts",
            (has_extra("superscript") || has_extra("subscript")).then_some(true),
        );
        out.set("markdown.term_ids", goldmark.at("parser.autoDefinitionTermID").flag());
        out.set("markdown.marks", has_extra("mark"));
        out.set("markdown.includes", false);
        out.set("markdown.wikilinks", false);
    }

    /// Whether the project's layouts, or those of its `themes`, hold one of `words`.
    fn layouts_mention(&self, out: &Translation, themes: &[String], words: &[&str]) -> bool {
        let folder = self.get("themesDir").text().unwrap_or("themes".into());
        let of_themes = themes.iter().map(|theme| format!("{folder}/{theme}/layouts"));
        let mut folders =
            [self.get("layoutDir").text().unwrap_or("layouts".into())].into_iter().chain(of_themes);
        folders.any(|folder| survey::mentions(&out.root.join(folder), words))
    }

    /// Follows `disableKinds` for sections, and names the outputs that gen makes otherwise than Hugo.
    fn leave_out_pages(&self, out: &mut Translation) {
        if !self.makes("section") {
            out.rule("content/*/**/_index.*", [("build", Value::record([("render", "never".into())]))]);
        }
        let made = ["home", "page", "sitemap"].into_iter().filter(|kind| !self.makes(kind));
        out.leave_out_named("disabled kind", made.map(str::to_owned));
        let formats = self.get("outputs").entries().into_iter().flat_map(|(_, formats)| formats.texts());
        let own = self.get("outputFormats").entries().into_iter().map(|(name, _)| name);
        let formats = formats.chain(own).map(|name| name.to_lowercase());
        out.leave_out_named(
            "output format",
            BTreeSet::from_iter(formats.filter(|name| !["html", "rss"].contains(&&**name))),
        );
        out.leave_out_named(
            "sitemap name",
            self.get("sitemap.filename").text().filter(|name| name != "sitemap.xml"),
        );
        if self.get("permalinks").value.to_string().contains(":sectionslug") {
            out.leave_out(
                "the slugs and titles of sections in `:sectionslug`, which gives their folders' names",
            );
        }
    }

    /// Which keys of the front matter give each date.
    fn dates(&self, out: &mut Translation) {
        out.set(
            "pages.dated_names",
            self.get("frontmatter.date").texts().iter().any(|key| key == ":filename"),
        );
        let dates: [(_, _, &[&str]); 4] = [
            ("date", "date", &["date", "publishDate", "pubdate", "published", "lastmod", "modified"]),
            ("updated", "lastmod", &["lastmod", "modified"]),
            ("publishDate", "publishDate", &["publishDate", "pubdate", "published"]),
            ("expiryDate", "expiryDate", &["expiryDate", "unpublishdate"]),
        ];
        for (own, name, defaults) in dates {
            let setting = self.get("frontmatter").key(name);
            let written = if setting.exists() { setting.texts() } else { vec![":default".to_owned()] };
            let keys = written.iter().flat_map(|key| match key.as_str() {
                ":default" => defaults.to_vec(),
                key => Vec::from_iter((!key.starts_with(':')).then_some(key)),
            });
            out.keys(&[(own, &keys.collect::<Vec<_>>())]);
        }
    }

    fn has_ugly_urls(&self) -> bool {
        !self.get("uglyURLs").is_map() && self.get("uglyURLs").is_on()
    }

    /// Whether pages of a kind, such as `section` or `rss`, are made.
    fn makes(&self, kind: &str) -> bool {
        !self.get("disableKinds").texts().iter().any(|disabled| disabled.eq_ignore_ascii_case(kind))
    }

    /// The patterns for pages of a kind, by top folder. One that names no kind is for pages and terms.
    fn patterns(&self, permalinks: &Node, kind: &str) -> Vec<(String, String)> {
        let general = permalinks.entries().into_iter().filter(|_| ["page", "term"].contains(&kind));
        let all = general.chain(permalinks.key(kind).entries());
        all.filter_map(|(folder, pattern)| Some((folder, permalink(&pattern.text_if_any()?)))).collect()
    }

    /// The rules for the permalinks in `config`, which is the whole site's or a language's.
    fn permalinks(&self, out: &mut Translation, config: &Node) {
        let is_ugly = |folder: &str| self.has_ugly_urls() || self.get("uglyURLs").key(folder).is_on();
        let permalinks = config.key("permalinks");
        let ugly = config.key("uglyURLs").entries().into_iter().filter(|(folder, _)| is_ugly(folder));
        let ugly = ugly.map(|(folder, _)| (folder, ":folder/:slug".to_owned()));
        let patterns =
            self.patterns(&permalinks, "page").into_iter().map(|(folder, path)| (folder, join("", &path)));
        for (folder, path) in ugly.chain(patterns) {
            let path = match (is_ugly(&folder), path.ends_with(".html")) {
                (true, false) => path + ".html",
                (false, true) => path + "/",
                _ => path,
            };
            let (pattern, top) = match folder.trim_matches('/') {
                "" => ("{*.*,*/index.*}", "content".to_owned()),
                folder => ("**", format!("content/{}", any_case(folder))),
            };
            out.rule(&format!("{top}/{pattern}"), [("path", path.into())]);
            out.rule(&format!("{top}/**/_index.*"), [("path", "".into())]);
        }
        for (folder, path) in self.patterns(&permalinks, "section") {
            out.rule(
                &format!("content/{}/**/_index.*", any_case(&folder)),
                [("path", join("", &path).into())],
            );
        }
    }

    /// Permalinks that are a list with targets. The first that matches wins, as in a cascade.
    fn matched_permalinks(&self) -> Vec<Value> {
        let entries =
            Some(self.get("permalinks")).filter(Node::is_list).map(|all| all.items()).unwrap_or_default();
        let as_cascade = |entry: &Node| {
            let url = renamed_placeholders(&entry.key("pattern").text()?, &DATE_PLACEHOLDERS);
            // With a `/` before it, it would leave the folder of its language.
            Some(Value::record([
                ("url", url.strip_prefix('/').filter(|url| !url.is_empty()).unwrap_or(&url).into()),
                ("target", entry.key("target").value),
            ]))
        };
        entries.iter().filter_map(as_cascade).collect()
    }
}

/// A glob for a top folder, whose name Hugo matches in any letter case.
fn any_case(folder: &str) -> String {
    let mut letters = globset::escape(folder).chars().collect::<Vec<_>>().into_iter();
    match letters.next() {
        Some(first) if first.is_ascii_alphabetic() => {
            format!(
                "[{}{}]{}",
                first.to_ascii_lowercase(),
                first.to_ascii_uppercase(),
                String::from_iter(letters)
            )
        }
        first => first.into_iter().chain(letters).collect(),
    }
}

/// A permalink with gen's placeholders.
fn permalink(pattern: &str) -> String {
    renamed_placeholders(&renamed_placeholders(pattern, &DATE_PLACEHOLDERS), &NAME_PLACEHOLDERS)
}
