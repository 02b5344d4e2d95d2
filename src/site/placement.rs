//! Where a page goes: its default output, its own path with placeholders, and its aliases.

use std::borrow::Cow;

use ecow::EcoString;

use super::name::{Name, split_last, upward};
use super::page::{Context, Page, terms};
use super::reader::{Reader, scalar_text};
use crate::config::{BarePaths, Language, PATH_KEYS, PageSettings};
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::{self, INDEX, composed, words};
use crate::value::{Date, Value};

/// The placeholders for parts of the date, with their `strftime` patterns.
const DATE_PLACEHOLDERS: [(&str, &str); 21] = [
    ("year", "%Y"),
    ("short_year", "%y"),
    ("w_year", "%G"),
    ("month", "%m"),
    ("i_month", "%-m"),
    ("short_month", "%b"),
    ("long_month", "%B"),
    ("monthname", "%B"),
    ("week", "%V"),
    ("day", "%d"),
    ("i_day", "%-d"),
    ("y_day", "%j"),
    ("yearday", "%-j"),
    ("w_day", "%u"),
    ("weekday", "%w"),
    ("short_day", "%a"),
    ("long_day", "%A"),
    ("weekdayname", "%A"),
    ("hour", "%H"),
    ("minute", "%M"),
    ("second", "%S"),
];
const OTHER_PLACEHOLDERS: [&str; 18] = [
    "slug",
    "title",
    "plain_slug",
    "pretty_slug",
    "slug_or_title",
    "slugified_title",
    "name",
    "basename",
    "folder",
    "path",
    "collection",
    "section",
    "sections",
    "sectionslug",
    "sectionslugs",
    "categories",
    "slugified_categories",
    "output_ext",
];

pub(super) struct Placement<'a> {
    pub context: &'a Context<'a>,
    pub reader: &'a Reader<'a>,
    pub name: &'a Name<'a>,
    pub page: &'a Page,
    pub is_section: bool,
    /// Whether to place it as older versions of Hugo did: no section has a slug, and a title keeps its `/`.
    pub is_former: bool,
}

impl Placement<'_> {
    fn settings(&self) -> &PageSettings {
        &self.reader.inputs.settings.pages
    }

    fn language(&self) -> &Language {
        &self.reader.inputs.settings.languages[self.context.language]
    }

    /// Whether the page keeps the URLs that it names for itself out of its language's folder.
    fn keeps_own_paths(&self) -> bool {
        !self.settings().prefix_paths && !self.is_fallback()
    }

    fn is_fallback(&self) -> bool {
        self.reader.inputs.files[self.reader.input].language() != self.context.language
    }

    /// `own_key` is the key with which the file itself gives a path. That wins over a rule's.
    pub fn output(&self, own_key: Option<&str>, warnings: &mut Vec<Diagnostic>) -> Result<EcoString> {
        for key in PATH_KEYS.into_iter().filter(|key| own_key.is_none_or(|own| own == *key)) {
            let is_flag = self.reader.get(key).is_some_and(|path| path.as_bool().is_some());
            // A link post's `url` names another site.
            let is_usable = |path: &EcoString| !is_flag && !path.is_empty() && !path.contains("://");
            let Some(path) = self.reader.text(key)?.filter(is_usable) else { continue };
            if path.contains("{{") || path.contains("{%") {
                // A rule's tags are filled in later.
                let warning = Diagnostic::warning(
                    "unknown-placeholder",
                    format!("gen does not run the tags in `{key}`"),
                );
                warnings.extend(
                    own_key.map(|_| self.reader.locate(key, warning.help("a rule's `path` may hold tags"))),
                );
                continue;
            }
            let renamed = own_key.map(|_| paths::renamed_placeholders(&path, &self.settings().placeholders));
            let output = self.filled(renamed.as_deref().unwrap_or(&path)).and_then(|path| {
                match self.settings().bare_paths {
                    BarePaths::AlwaysFolder => self.file_for(&format!("{}/", path.trim())),
                    _ => self.file_for(&path),
                }
            });
            let is_rooted =
                own_key.is_some() && (self.keeps_own_paths() || path.starts_with('/') && !self.is_fallback());
            let output = output.map(|output| if is_rooted { output } else { self.language().output(output) });
            let output = output.map(Some).map_err(|error| self.reader.locate(key, error));
            let Some(output) = self.reader.tolerate(output, warnings)? else { break };
            if self.page.date.is_none() && path.contains(":year") {
                warnings.push(self.reader.locate(key, needs_date("year").into_warning("invalid-date")));
            }
            if let Some(left) = output.split('/').find(|part| part.starts_with(':')) {
                let warning = Diagnostic::warning("unknown-placeholder", format!("gen does not fill in `{left}`"))
                    .help("it knows :year, :month, :day, :title, :slug, :categories and others that the manual lists");
                warnings.push(self.reader.locate(key, warning));
            }
            return Ok(output);
        }
        self.default_output()
    }

    fn default_output(&self) -> Result<EcoString> {
        let settings = self.settings();
        let former =
            (self.is_former && self.is_section).then(|| settings.slugs.folder(self.name.location().1));
        let slug = former.as_deref().unwrap_or(&self.page.slug);
        let stands_for_folder = self.is_section || (self.name.is_index() && !self.is_closed_bundle());
        let ending = if settings.has_html_urls && !stands_for_folder { ".html" } else { "/" };
        let path =
            ["./", &self.language().folder, &self.folder_url(self.name.location().0), "/", slug, ending]
                .concat();
        paths::output_path(&composed(&path)).map_err(|error| self.reader.locate("slug", error))
    }

    fn is_closed_bundle(&self) -> bool {
        self.settings().bundles == crate::config::Bundles::Closed && !self.name.folder.is_empty()
    }

    fn folder_url<'p>(&self, folder: &'p str) -> Cow<'p, str> {
        let settings = self.settings();
        if self.is_former || !settings.section_slugs && settings.folder_urls.is_empty() {
            return settings.slugs.folder(folder);
        }
        settings
            .slugs
            .folder(&with_folder_url(settings, &self.context.cascades.with_slugs(folder)))
            .into_owned()
            .into()
    }

    /// The output for a URL path.
    fn file_for(&self, path: &str) -> Result<EcoString> {
        let output = paths::page_output(path)?;
        let is_bare = self.settings().bare_paths == BarePaths::Html
            && !path.trim_end().ends_with('/')
            && !path.ends_with(INDEX);
        let Some(bare) = output.strip_suffix("/index.html").filter(|_| is_bare) else { return Ok(output) };
        let is_file = [".xml", ".json", ".txt", ".php", ".xhtml"].iter().any(|end| bare.ends_with(end));
        Ok(if is_file { bare.into() } else { ecow::eco_format!("{bare}.html") })
    }

    /// Fills in the placeholders of a path. Where the name of one starts another's, the longer is meant.
    fn filled(&self, pattern: &str) -> Result<String> {
        let (mut path, mut rest) = (String::new(), pattern);
        while let Some((before, after)) = rest.split_once(':') {
            path += before;
            let names = DATE_PLACEHOLDERS.iter().map(|(name, _)| *name).chain(OTHER_PLACEHOLDERS);
            let Some(name) = names.filter(|name| after.starts_with(name)).max_by_key(|name| name.len())
            else {
                path.push(':');
                rest = after;
                continue;
            };
            rest = &after[name.len()..];
            let value = self.placeholder(name)?;
            match rest
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'))
                .filter(|_| name.starts_with("section") || name.ends_with("categories"))
            {
                Some((range, after)) => (path, rest) = (path + &sliced(&value, range), after),
                None => path += &value,
            }
        }
        Ok(path + rest)
    }

    fn placeholder(&self, name: &str) -> Result<String> {
        let (page, settings) = (self.page, self.settings());
        let (folder, basename) = self.name.location();
        // The folder that a collection has in Jekyll, such as `_docs`.
        let mut parts = self.name.folder.split('/');
        let collection =
            parts.clone().rfind(|part| part.starts_with('_')).or(parts.clone().next()).unwrap_or_default();
        let stem = if self.name.is_index() && self.reader.get("slug").is_none() {
            self.name.stem
        } else {
            &page.slug
        };
        Ok(match name {
            "slug" | "title" => page.slug.to_string(),
            "plain_slug" => words(stem, "").to_lowercase(),
            "pretty_slug" => words(stem, "._~!$&'()+,;=@"),
            "slug_or_title" if self.reader.get("slug").is_some_and(Value::is_true) => page.slug.to_string(),
            "slug_or_title" | "slugified_title" if self.is_former => {
                settings.slugs.name(&page.title).into_owned()
            }
            "slug_or_title" | "slugified_title" => settings.slugs.title(&page.title),
            "name" => words(self.name.stem, "").to_lowercase(),
            "basename" => settings.slugs.file(basename).into_owned(),
            "folder" => self.folder_url(folder).into_owned(),
            "collection" => collection.trim_start_matches('_').to_owned(),
            "path" => {
                parts.find(|part| *part == collection);
                let above = terms(&page.values, "base_categories")?;
                let above = above.as_list().unwrap_or_default().iter().filter_map(Value::as_str);
                Vec::from_iter(above.chain(parts).chain([self.name.stem])).join("/")
            }
            "section" | "sectionslug" => {
                settings.slugs.folder(self.name.folder.split('/').next().unwrap_or_default()).into_owned()
            }
            "sections" | "sectionslugs" => {
                let section =
                    upward(self.name.folder).find(|folder| self.context.section_folders.contains(folder));
                settings.slugs.folder(section.unwrap_or_default()).into_owned()
            }
            "categories" => self.categories()?.join("/"),
            "slugified_categories" => {
                Vec::from_iter(self.categories()?.iter().map(|one| words(one, ""))).join("/")
            }
            "output_ext" => ".html".to_owned(),
            _ => {
                let date = match page.date {
                    Some(date) => date,
                    None if settings.strict => return Err(needs_date(name)),
                    // As in Hugo, such a page is from the first day of the year 1.
                    None if name == "year" => return Ok("1".to_owned()),
                    None => Date::parse("0001-01-01")?,
                };
                let pattern = DATE_PLACEHOLDERS
                    .iter()
                    .find(|(known, _)| *known == name)
                    .map_or("", |(_, pattern)| pattern);
                settings.slugs.folder(&date.format(pattern)?).into_owned()
            }
        })
    }

    fn categories(&self) -> Result<Vec<String>> {
        // Where `categories` is read as Jekyll reads it, it comes first, and may have been taken from `category`.
        let keys = match self.settings().split.iter().any(|key| key == "categories") {
            true => ["base_categories", "categories", "category"],
            false => ["base_categories", "category", "categories"],
        };
        let mut all = Vec::new();
        for key in keys {
            all.extend(
                terms(&self.page.values, key)?
                    .as_list()
                    .unwrap_or_default()
                    .iter()
                    .map(|term| term.to_string().to_lowercase()),
            );
        }
        if keys[1] == "categories" {
            all = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(all));
        }
        Ok(all)
    }

    /// The outputs that redirect to the page, whose own is `output`.
    pub fn aliases(&self, output: &str, warnings: &mut Vec<Diagnostic>) -> Result<Vec<EcoString>> {
        let mut outputs = Vec::new();
        for key in ["aliases", "redirect_from"] {
            for alias in self.reader.items(key).iter().filter(|alias| alias.is_true()) {
                let path =
                    scalar_text(alias).ok_or_else(|| self.reader.wrong_type(key, "a list of paths", alias));
                match path.and_then(|path| {
                    self.alias(&path, output).map_err(|error| self.reader.locate(key, error))
                }) {
                    Err(error) if key == "redirect_from" => warnings.push(error.into_warning("ignored-key")),
                    alias => outputs.extend(self.reader.tolerate(alias.map(Some), warnings)?),
                }
            }
        }
        if self.settings().has_html_urls && self.settings().relative_aliases {
            let as_file =
                |alias: &EcoString| Some(ecow::eco_format!("{}.html", alias.strip_suffix("/index.html")?));
            outputs.extend(Vec::from_iter(outputs.iter().filter_map(as_file).filter(|file| file != output)));
        }
        outputs.sort();
        outputs.dedup();
        Ok(outputs)
    }

    fn alias(&self, path: &str, output: &str) -> Result<EcoString> {
        if path.contains("://") {
            return Err(Diagnostic::error(format!("the alias `{path}` must be a path on this site")));
        }
        if !self.settings().relative_aliases || path.starts_with('/') {
            let alias = self.file_for(path)?;
            return Ok(if self.keeps_own_paths() { alias } else { self.language().output(alias) });
        }
        let folder = split_last(output.strip_suffix("/index.html").unwrap_or(output)).0;
        let (mut folder, mut rest) = (folder, path.trim_start_matches("./"));
        while let Some(below) = rest.strip_prefix("../") {
            (folder, rest) = (split_last(folder).0, below);
        }
        self.file_for(&format!("{}/{rest}", folder.replace('%', "%25")))
    }
}

fn needs_date(placeholder: &str) -> Diagnostic {
    Diagnostic::error(format!("`:{placeholder}` needs the page to have a date"))
}

/// A path below `content/`, with `pages.folder_urls` applied.
pub(super) fn with_folder_url<'a>(settings: &PageSettings, path: &'a str) -> Cow<'a, str> {
    let moved = settings.folder_urls.iter().find_map(|(folder, url)| {
        let rest = path.strip_prefix(folder).filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
        Some([url, rest].concat().trim_start_matches('/').to_owned())
    });
    moved.map_or(path.into(), Cow::Owned)
}

/// Some of the folders of a path: `1:`, `:last`, `1:2`, `last` or `0`.
fn sliced(path: &str, range: &str) -> String {
    let parts = Vec::from_iter(path.split('/'));
    let position =
        |text: &str, default| if text == "last" { parts.len() - 1 } else { text.parse().unwrap_or(default) };
    let (start, end) = match range.split_once(':') {
        Some((start, end)) => (position(start, 0), position(end, parts.len())),
        None => (position(range, 0), position(range, 0).saturating_add(1)),
    };
    parts.get(start..end.min(parts.len())).unwrap_or_default().join("/")
}
