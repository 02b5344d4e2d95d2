//! The settings under `[pages]`: which files are pages, how their front matter is read, and their URLs.

use std::collections::BTreeMap;

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::{SlugStyle, check_tidy};
use crate::template::lookup::join;
use crate::value::{Map, Value};

const KEYS: [&str; 32] = [
    "url_style",
    "bare_paths",
    "slugs",
    "term_slugs",
    "dated_names",
    "former_urls",
    "placeholders",
    "section_slugs",
    "folder_urls",
    "relative_aliases",
    "readme",
    "extensions",
    "bare_front_matter",
    "loose_files",
    "html",
    "copy_sources",
    "bundles",
    "top_sections",
    "section_terms",
    "prefix_paths",
    "first_page_redirect",
    "nav_only",
    "nav_order",
    "keys",
    "ignore_case",
    "title_entities",
    "split",
    "cascade",
    "local_dates",
    "hide",
    "drafts",
    "strict",
];

/// What the folder of an `index.md` means for the other files in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bundles {
    /// They go where the page goes, unless there are pages among them.
    Open,
    /// They go where the page goes, and none of them is a page. A section takes its files along too.
    Closed,
    None,
}

/// What a `path` or an alias without a final `/` stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BarePaths {
    /// A folder, unless it ends in `.html`.
    Folder,
    Html,
    /// A folder, whatever a `path` ends in.
    AlwaysFolder,
}

/// A way in which other generators hide a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hiding {
    DraftSection,
    PublishDate,
    ExpiryDate,
    Date,
    Build,
    Headless,
    Render,
    RedirectTo,
    Hidden,
    Publish,
    Status,
    SortBy,
}

impl Hiding {
    /// In the order of the variants.
    const NAMES: [&str; 12] = [
        "draft_section",
        "publishDate",
        "expiryDate",
        "date",
        "build",
        "headless",
        "render",
        "redirect_to",
        "hidden",
        "publish",
        "status",
        "sort_by",
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The order of a navigation that follows the folders.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum NavOrder {
    /// By weight, and then by name.
    #[default]
    Weight,
    /// By weight, then by date, and then by title.
    NewestFirst,
    /// Files before folders, each by code point.
    FilesFirst,
}

impl NavOrder {
    const NAMES: [(&str, NavOrder); 3] =
        [("weight", Self::Weight), ("newest-first", Self::NewestFirst), ("files-first", Self::FilesFirst)];
}

#[derive(Debug)]
pub(crate) struct PageSettings {
    /// Whether `a.md` becomes `a.html`, and not `a/index.html`.
    pub has_html_urls: bool,
    pub bare_paths: BarePaths,
    pub slugs: SlugStyle,
    pub term_slugs: SlugStyle,
    /// Whether a page redirects from the URL that older versions of Hugo gave it.
    pub former_urls: bool,
    /// Placeholders of a page's own path, each with the one of gen's that it stands for.
    pub placeholders: Vec<(String, String)>,
    pub dated_names: bool,
    pub section_slugs: bool,
    /// Folders below `content/`, each with the URL path that it has.
    pub folder_urls: Vec<(String, String)>,
    pub relative_aliases: bool,
    pub readme: bool,
    pub html: bool,
    /// Those of Markdown files, besides `md` and `markdown`.
    extensions: Vec<String>,
    pub bare_front_matter: bool,
    /// Whether a file is published that belongs to no page or section.
    pub loose_files: bool,
    pub copy_sources: bool,
    pub bundles: Bundles,
    pub top_sections: bool,
    /// Whether sections count in taxonomies, as other pages do.
    pub section_terms: bool,
    /// Whether a page's own `path` and its aliases start from the folder of its language.
    pub prefix_paths: bool,
    /// Whether `page/1/` of a paginated list leads to its first page.
    pub first_page_redirect: bool,
    pub nav_only: bool,
    pub nav_order: NavOrder,
    /// The paths from `content/` that `nav` names, each with the first title that it has there.
    nav_titles: BTreeMap<String, Option<String>>,
    /// Each of gen's keys, and the keys of the front matter that give it.
    pub keys: Vec<(String, Vec<String>)>,
    pub ignore_case: bool,
    /// Whether `&eacute;` in a title stands for its character.
    pub title_entities: bool,
    pub split: Vec<String>,
    /// The cascade above the root, or `None` if no `cascade` is followed.
    pub cascade: Option<Vec<Value>>,
    pub local_dates: bool,
    hide: [Option<bool>; Hiding::NAMES.len()],
    pub drafts: bool,
    pub strict: bool,
}

impl PageSettings {
    /// Reads from the top of gen.toml. `found` takes the unknown keys.
    pub(super) fn read(top: &Table, found: &mut Vec<Diagnostic>) -> Result<Self> {
        let table = top.table("pages")?;
        found.extend(table.unknown_keys(&KEYS));
        let flag = |key, default| Ok(table.flag(key)?.unwrap_or(default));
        let endings = [("folder", false), ("html", true)];
        let bundles = [("open", Bundles::Open), ("closed", Bundles::Closed), ("none", Bundles::None)];
        let bare_paths = [
            ("folder", BarePaths::Folder),
            ("html", BarePaths::Html),
            ("always-folder", BarePaths::AlwaysFolder),
        ];
        let slugs = table.choice("slugs", &SlugStyle::NAMES)?.unwrap_or_default();
        let placeholders = table.table("placeholders")?;
        let placeholders = placeholders
            .entries()
            .map(|(key, _)| Ok((key.to_string(), placeholders.text(key)?.unwrap_or_default().to_owned())));
        let keys = table.table("keys")?;
        let keys = keys.entries().map(|(key, _)| Ok((key.to_string(), keys.texts(key)?.unwrap_or_default())));
        let cascade =
            table.typed("cascade", "true, false or a list of tables", |value| match value.as_list() {
                Some(entries) => {
                    entries.iter().all(|entry| entry.as_map().is_some()).then(|| Some(entries.to_vec()))
                }
                None => value.as_bool().map(|is_on| is_on.then(Vec::new)),
            })?;
        Ok(Self {
            has_html_urls: table.choice("url_style", &endings)?.unwrap_or(false),
            bare_paths: table.choice("bare_paths", &bare_paths)?.unwrap_or(BarePaths::Folder),
            slugs,
            term_slugs: table.choice("term_slugs", &SlugStyle::NAMES)?.unwrap_or(slugs),
            former_urls: flag("former_urls", false)?,
            placeholders: placeholders.collect::<Result<_>>()?,
            dated_names: flag("dated_names", true)?,
            section_slugs: flag("section_slugs", false)?,
            folder_urls: folders(&table.table("folder_urls")?)?,
            relative_aliases: flag("relative_aliases", false)?,
            readme: flag("readme", false)?,
            html: flag("html", false)?,
            extensions: table.texts("extensions")?.unwrap_or_default(),
            bare_front_matter: flag("bare_front_matter", false)?,
            loose_files: flag("loose_files", true)?,
            copy_sources: flag("copy_sources", true)?,
            bundles: table.choice("bundles", &bundles)?.unwrap_or(Bundles::Open),
            top_sections: flag("top_sections", false)?,
            section_terms: flag("section_terms", false)?,
            prefix_paths: flag("prefix_paths", true)?,
            first_page_redirect: flag("first_page_redirect", false)?,
            nav_only: flag("nav_only", false)?,
            nav_order: table.choice("nav_order", &NavOrder::NAMES)?.unwrap_or_default(),
            nav_titles: nav_titles(top),
            keys: keys.collect::<Result<_>>()?,
            ignore_case: flag("ignore_case", false)?,
            title_entities: flag("title_entities", false)?,
            split: table.texts("split")?.unwrap_or_default(),
            cascade: cascade.flatten(),
            local_dates: flag("local_dates", false)?,
            hide: hide(&table, found)?,
            drafts: flag("drafts", false)?,
            strict: flag("strict", true)?,
        })
    }

    /// Whether a way to hide a page is honoured. `None` if gen.toml does not say.
    pub fn hides(&self, way: Hiding) -> Option<bool> {
        self.hide[way as usize]
    }

    /// Whether a file of `content/` is Markdown by one of the project's own `extensions`.
    pub fn has_own_extension(&self, name: &str) -> bool {
        name.rsplit_once('.')
            .is_some_and(|(_, end)| self.extensions.iter().any(|known| known.eq_ignore_ascii_case(end)))
    }

    /// If `nav` names the input, the title that it gives it, if any.
    pub fn in_nav(&self, name: &str) -> Option<Option<&str>> {
        self.nav_titles.get(name.strip_prefix("content/")?).map(Option::as_deref)
    }

    /// Front matter with gen's keys in place of those that it was written with.
    pub fn translated(&self, written: &Value) -> Value {
        let is_plain = self.keys.is_empty() && self.split.is_empty() && !self.ignore_case;
        let Some(written) = written.as_map().filter(|_| !is_plain) else { return written.clone() };
        let respelled = written.iter().map(|(key, value)| {
            let words = value.as_str().filter(|_| self.split.iter().any(|split| split == key.as_str()));
            let value =
                words.map_or(value.clone(), |text| text.split_whitespace().map(Value::from).collect());
            (key.clone(), value)
        });
        let mut all: Map = respelled.collect();
        let shouted = written.iter().filter(|(key, _)| self.ignore_case && key.contains(char::is_uppercase));
        all.extend(shouted.map(|(key, value)| (key.to_lowercase(), value.clone())));
        let find = |key: &String| {
            let key = if self.ignore_case { key.to_lowercase() } else { key.clone() };
            let nested = || {
                key.split_once('.').and_then(|(outer, inner)| all.get_str(outer)?.as_map()?.get_str(inner))
            };
            let value = all.get_str(&key).or_else(nested);
            value.filter(|value| !value.is_null() && value.as_str() != Some(""))
        };
        let given =
            self.keys.iter().filter_map(|(key, from)| Some((key.as_str(), from.iter().find_map(find)?)));
        let others =
            all.iter().filter(|(key, _)| !self.keys.iter().any(|(own, _)| own.eq_ignore_ascii_case(key)));
        others
            .map(|(key, value)| (key.as_str(), value))
            .chain(given)
            .map(|(key, value)| (key, value.clone()))
            .collect()
    }
}

/// A table whose values are paths of folders, or empty.
fn folders(table: &Table) -> Result<Vec<(String, String)>> {
    let entries = table.entries().map(|(key, _)| {
        let path = table.text(key)?.unwrap_or_default().trim_matches('/');
        if !path.is_empty() {
            check_tidy(path).map_err(|error| table.locate(key, error))?;
        }
        Ok((key.trim_matches('/').to_owned(), path.to_owned()))
    });
    entries.collect()
}

/// `hide = true` stands for every way but `date`, which most sites do not mean as one.
fn hide(table: &Table, found: &mut Vec<Diagnostic>) -> Result<[Option<bool>; Hiding::NAMES.len()]> {
    if let Some(all) = table.get("hide").and_then(Value::as_bool) {
        return Ok(Hiding::NAMES.map(|name| Some(all && name != Hiding::Date.name())));
    }
    let (ways, mut hide) = (table.table("hide")?, [None; Hiding::NAMES.len()]);
    found.extend(ways.unknown_keys(&Hiding::NAMES));
    for (slot, name) in hide.iter_mut().zip(Hiding::NAMES) {
        *slot = ways.flag(name)?;
    }
    Ok(hide)
}

fn nav_titles(top: &Table) -> BTreeMap<String, Option<String>> {
    let languages = top.get("languages").and_then(Value::as_map).into_iter().flat_map(Map::iter);
    let lists = languages.filter_map(|(_, language)| language.as_map()?.get_str("nav")).chain(top.get("nav"));
    let (mut titles, mut waiting) = (BTreeMap::new(), Vec::from_iter(lists));
    while let Some(entry) = waiting.pop() {
        let field = |key| entry.as_map()?.get_str(key);
        if let Some(path) = field("page").unwrap_or(entry).as_str() {
            let title = field("title").and_then(Value::as_str).map(str::to_owned);
            titles.entry(join("", path)).or_insert(title);
        }
        waiting.extend(field("children").unwrap_or(entry).as_list().unwrap_or_default().iter().rev());
    }
    titles
}
