//! The settings that an importer collects, and the steps that all of them share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::document::{Node, Part};
use super::{Import, survey, write, yaml};
use crate::config::rules::glob;
use crate::config::vars::nested;
use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::paths::url::BaseUrl;
use crate::template::functions::strip_html;
use crate::value::{Map, Value};

/// The order of the settings in the file.
const ORDER: [&str; 14] = [
    "output",
    "theme",
    "ignore",
    "nav",
    "folders",
    "site",
    "vars",
    "markdown",
    "sass",
    "pages",
    "warnings",
    "redirects",
    "rules",
    "languages",
];

pub(super) struct Translation<'a> {
    pub root: &'a Path,
    settings: Value,
    sources: Vec<PathBuf>,
    left_out: Vec<String>,
    /// The language whose settings are being set, if not the whole site's.
    language: Option<String>,
}

impl<'a> Translation<'a> {
    pub fn new(root: &'a Path) -> Self {
        let mut new =
            Self { root, settings: Value::NULL, sources: Vec::new(), left_out: Vec::new(), language: None };
        // The project's own layouts/ and templates/ are the other generator's.
        for (folder, source) in [("layouts", "_gen/layouts"), ("templates", "_gen/templates")] {
            new.set(&format!("folders.{folder}"), source);
        }
        for folder in ["folders.data", "folders.static"] {
            new.set(folder, list::<&str>([]));
        }
        new.set("pages.strict", false);
        new
    }

    pub fn read(&mut self, file: &str) -> Result<Source> {
        let path = self.root.join(file);
        let bytes = std::fs::read(&path).map_err(|error| Diagnostic::io("read", file, &error))?;
        self.sources.push(path);
        data::decode(file, bytes, &data::Options::default(), &mut Vec::new())
    }

    /// Reads a file of the config. Only one that goes under a `prefix` may be other than a map.
    pub fn parse(&mut self, file: &str, prefix: &[&str]) -> Result<Part> {
        let (source, format) = (self.read(file)?, Format::of_path(file).unwrap_or(Format::Yaml));
        let values = match format {
            Format::Yaml => yaml::parse(&source)?,
            _ => data::parse(format, &source, &data::Options::default(), &mut Vec::new())?,
        };
        let values = if values.is_null() { Map::default().into() } else { values };
        if values.as_map().is_none() && prefix.is_empty() {
            let message = format!("a config must be keys with values, but this is {}", values.kind().noun());
            return Err(Diagnostic::error(message).at(&source, source.line_span(1)));
        }
        Ok(Part { source, format, values, prefix: prefix.iter().map(|key| (*key).to_owned()).collect() })
    }

    pub fn has(&self, path: &str) -> bool {
        self.root.join(path).exists()
    }

    /// Sets the setting at a dotted path, unless `value` is null.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) {
        self.set_at(&Vec::from_iter(path.split('.')), value.into());
    }

    /// Sets one entry of a table, whose key may hold dots.
    pub fn set_entry(&mut self, table: &str, key: &str, value: impl Into<Value>) {
        self.set_at(&Vec::from_iter(table.split('.').chain([key])), value.into());
    }

    fn set_at(&mut self, path: &[&str], value: Value) {
        if !value.is_null() {
            self.settings = nested(&self.settings, &self.placed(path), value);
        }
    }

    /// The whole path of a setting of the current language.
    fn placed<'p>(&'p self, path: &[&'p str]) -> Vec<&'p str> {
        self.language.iter().flat_map(|code| ["languages", code]).chain(path.iter().copied()).collect()
    }

    fn list_at(&self, path: &[&str]) -> Vec<Value> {
        let found =
            self.placed(path).into_iter().try_fold(self.settings.clone(), |table, key| table.get(key));
        found
            .map(|value| value.as_list().map_or_else(|| vec![value.clone()], <[_]>::to_vec))
            .unwrap_or_default()
    }

    /// Keeps a language from taking over the site's list at a dotted path.
    pub fn clear(&mut self, path: &str) {
        self.set(path, self.language.is_some().then(|| list::<&str>([])));
    }

    /// Adds to the list at a dotted path.
    pub fn push(&mut self, path: &str, item: impl Into<Value>) {
        let path = Vec::from_iter(path.split('.'));
        self.set_at(&path, [self.list_at(&path), vec![item.into()]].concat().into());
    }

    /// Makes the file or folder `source`, if it exists, the input `name`, behind those that are so already.
    pub fn mount(&mut self, name: &str, source: &str) {
        let (mut sources, source) = (self.list_at(&["folders", name]), Value::from(tidy(source)));
        if self.has(&source.to_string()) && !sources.iter().any(|known| known.as_str() == source.as_str()) {
            sources.push(source.clone());
            self.set_entry("folders", name, if sources.len() == 1 { source } else { sources.into() });
        }
    }

    /// Takes the content from the folder that `setting` names, which must exist. Returns its path.
    pub fn content(&mut self, setting: &Node, default: &str) -> Result<String> {
        let folder = tidy(&setting.text().unwrap_or(default.to_owned()));
        if !self.root.join(&folder).is_dir() {
            return Err(
                setting.locate(Diagnostic::error(format!("there is no folder `{folder}` with the pages")))
            );
        }
        self.mount("content", &folder);
        Ok(folder)
    }

    /// Adds a pattern that comes from `setting` to `ignore`.
    pub fn ignore(&mut self, pattern: &str, setting: &Node) -> Result<()> {
        glob(pattern.trim_start_matches('!')).map_err(|error| setting.locate(error))?;
        self.push("ignore", pattern);
        Ok(())
    }

    pub fn rule<const N: usize>(&mut self, pattern: &str, values: [(&str, Value); N]) {
        self.push("rules", Value::from_iter([("match", pattern.into())].into_iter().chain(values)));
    }

    /// Says which keys of the front matter give each of gen's.
    pub fn keys(&mut self, keys: &[(&str, &[&str])]) {
        keys.iter()
            .for_each(|(key, written)| self.set_entry("pages.keys", key, list(written.iter().copied())));
    }

    /// For a generator that gives no meaning to front matter, or to the names in `folder`, except as `is_index` says.
    /// `ending` is what follows the name of a page in its URL.
    pub fn plain_pages(&mut self, folder: &str, is_index: fn(&str) -> bool, ending: &str) {
        self.set("pages.readme", true);
        self.set("pages.dated_names", false);
        self.set("pages.bundles", "none");
        let unread =
            ["layout", "path", "url", "permalink", "slug", "aliases", "draft", "published", "templated"];
        self.keys(&unread.map(|key| (key, &[][..])));
        let files = survey::files(&self.root.join(folder), usize::MAX, &survey::is_tooling);
        if files.iter().any(|name| name.split('/').any(|part| part == "_drafts")) {
            self.rule("content/**/_drafts/**", [("draft", false.into())]);
        }
        let stems = files.iter().filter_map(|name| name.rsplit('/').next()?.strip_suffix(".md"));
        let is_gens_index = |stem: &&str| ["index", "_index", "readme"].contains(&&*stem.to_lowercase());
        for stem in BTreeSet::from_iter(stems.filter(is_gens_index).filter(|stem| !is_index(stem))) {
            self.rule(
                &format!("content/**/{stem}.md"),
                [("path", format!(":folder/:basename/{stem}{ending}").into())],
            );
        }
    }

    /// Under the `docs` theme, shows a blog's posts with their dates, the newest first. It follows [`theme`](Self::theme).
    pub fn order_by_date(&mut self) {
        self.set("pages.nav_order", "newest-first");
        if self.settings.get("theme").is_some_and(|theme| theme.to_string().ends_with("docs")) {
            self.rule("content/**/{blog,post,posts,news,_posts}/**", [("post", true.into())]);
        }
    }

    /// Makes no lossy versions of a manual's images, which are mostly screenshots with text.
    pub fn keep_images(&mut self) {
        self.set("markdown.image_widths", Vec::<Value>::new());
    }

    /// Says which of gen's placeholders each one in a page's own path stands for.
    pub fn placeholders(&mut self, names: &[(&str, &str)]) {
        names.iter().for_each(|(written, own)| self.set_entry("pages.placeholders", written, *own));
    }

    /// Honours these ways to hide a page.
    pub fn hide(&mut self, keys: &[&str]) {
        keys.iter().for_each(|key| self.set_entry("pages.hide", key, true));
    }

    /// Sets `site.base_url`, adding the scheme that people leave out.
    pub fn base_url(&mut self, url: Option<String>, setting: &Node) -> Result<()> {
        let Some(url) = url else { return Ok(()) };
        let url = match url.trim() {
            "." | "./" | "" => "/".to_owned(),
            url if url.starts_with('/') || url.contains("://") => url.to_owned(),
            url => format!("https://{url}"),
        };
        BaseUrl::parse(&url).map_err(|error| setting.locate(error))?;
        self.set("site.base_url", url);
        Ok(())
    }

    pub fn time_zone(&mut self, setting: &Node) -> Result<()> {
        let Some(name) = setting.text() else { return Ok(()) };
        crate::config::settings::time_zone(&name).map_err(|error| setting.locate(error))?;
        self.set("site.timezone", name);
        Ok(())
    }

    /// Chooses a built-in theme. A folder of the same name in `themes/` is the other generator's.
    pub fn theme(&mut self, name: &str) {
        self.set(
            "theme",
            if self.has(&format!("themes/{name}")) { format!("built-in:{name}") } else { name.to_owned() },
        );
    }

    /// Adds a language, with the settings that `translate` makes where they differ from the whole site's.
    pub fn language(&mut self, code: &str, translate: impl FnOnce(&mut Self)) {
        let own = |settings: &Value| settings.get("languages").and_then(|all| all.get(code));
        self.language = Some(code.to_owned());
        translate(self);
        self.language = None;
        let mut language = Map::default();
        for (key, value) in own(&self.settings).iter().filter_map(Value::as_map).flat_map(Map::iter) {
            let Some(table) = value.as_map() else {
                language.insert(key.clone(), value.clone());
                continue;
            };
            let shared = |name: &str| self.settings.get(key).and_then(|table| table.get(name));
            let differs = |name: &str, value: &Value| {
                shared(name).map_or(value.as_list() != Some(&[]), |shared| shared != *value)
            };
            let different = table.iter().filter(|(name, value)| differs(name, value));
            let different: Map = different.map(|(name, value)| (name.clone(), value.clone())).collect();
            if !different.is_empty() {
                language.insert(key.clone(), different);
            }
        }
        self.set_at(&["languages", code], language.into());
    }

    /// Has the Sass of `static/` compiled. It may import from a theme that is not there, so an error is a warning.
    pub fn compile_sass(&mut self, is_compressed: bool) {
        self.set("sass.strict", false);
        self.set("sass.style", is_compressed.then_some("compressed"));
    }

    /// Sets `site.description`, which the other generator's templates may have printed as HTML.
    pub fn description(&mut self, html: Option<String>) {
        self.set("site.description", html.as_deref().map(strip_html));
    }

    /// Has feeds hold this many pages, or else all.
    pub fn feed_length(&mut self, limit: Option<i64>) {
        self.set("vars.feed_length", limit.filter(|limit| *limit > 0).unwrap_or(1_000_000));
    }

    /// Loads a script of the project on every page. One for Mermaid draws the diagrams.
    pub fn script(&mut self, setting: &str, path: String) {
        self.set("warnings.undrawn-diagram", path.contains("mermaid").then_some("allow"));
        self.push(setting, path);
    }

    /// Adds a link to the header.
    pub fn link(&mut self, title: &str, url: &str) {
        self.push("site.links", Value::record([("title", title.into()), ("url", url.into())]));
    }

    /// Notes something that gen does not carry over.
    pub fn leave_out(&mut self, what: impl Into<String>) {
        self.left_out.push(what.into());
    }

    /// For a generator whose links are relative, and whose config need not say where the site is published.
    /// One with a repository is often published below a host's root, as GitHub Pages does it.
    pub fn leave_out_relative_links(&mut self, site_url: &Node, repository: &Node, key: &str) {
        if !site_url.exists() && repository.exists() {
            self.leave_out(format!(
                "relative links (set `{key}` if the site is not at the root of its host)"
            ));
        }
    }

    /// Notes several of a kind, such as `plugin`.
    pub fn leave_out_named(&mut self, kind: &str, names: impl IntoIterator<Item = String>) {
        match &Vec::from_iter(names)[..] {
            [] => {}
            [name] => self.leave_out(format!("the {kind} {name}")),
            names => self.leave_out(format!("the {kind}s {}", names.join(", "))),
        }
    }

    /// Notes a folder of the other generator's, if the project has it.
    pub fn leave_out_folder(&mut self, what: &str, folder: &str) {
        if std::fs::read_dir(self.root.join(folder)).is_ok_and(|mut entries| entries.next().is_some()) {
            self.leave_out(format!("{what} in {}/", tidy(folder)));
        }
    }

    pub fn finish(self, tool: &'static str, file: &str) -> Result<Import> {
        let settings: Map = ORDER.iter().filter_map(|key| Some((*key, self.settings.get(key)?))).collect();
        let left_out: Vec<_> = self.left_out.iter().map(|what| what.replace(char::is_control, " ")).collect();
        let mut text = String::new();
        if !left_out.is_empty() {
            text += &format!("# Not carried over from {tool}:\n");
            text.extend(left_out.iter().map(|what| format!("# - {what}\n")));
            text.push('\n');
        }
        text += &write::document(&settings).map_err(|error| error.in_file(file))?;
        let warning = (!left_out.is_empty()).then(|| {
            Diagnostic::warning(
                "not-imported",
                format!("not carried over from {tool}: {}", left_out.join("; ")),
            )
            .in_file(file)
            .help("`gen init` writes what was carried over to gen.toml, and ends this warning")
        });
        Ok(Import { file: file.to_owned(), text, sources: self.sources, warning })
    }
}

pub(super) fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    items.into_iter().map(Into::into).collect()
}

/// A relative path without `./`, doubled slashes or one at its end. The folder itself is `.`.
pub(super) fn tidy(path: &str) -> String {
    let parts: Vec<_> = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    match (path.starts_with('/'), parts.join("/")) {
        (true, joined) => format!("/{joined}"),
        (false, joined) if joined.is_empty() => ".".to_owned(),
        (false, joined) => joined,
    }
}

/// What to call a link to a repository.
pub(super) fn host_name(url: &str) -> String {
    let host = url.split("://").last().and_then(|rest| rest.split('/').next()).unwrap_or(url);
    let host = host.trim_start_matches("www.");
    let known = ["GitHub", "GitLab", "Bitbucket", "Codeberg", "Discord", "PyPI", "LinkedIn", "YouTube"];
    known
        .into_iter()
        .find(|name| host.starts_with(&format!("{}.", name.to_lowercase())))
        .unwrap_or(host)
        .to_owned()
}
