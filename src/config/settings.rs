//! gen.toml, with the theme's defaults under it and the command line over it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use super::folders::Folders;
use super::ignore::Ignore;
use super::import::Import;
use super::languages::{Defaults, FindLocale, Languages, locale_files};
use super::markdown::MarkdownSettings;
use super::mistakes::{self, misspelled_variable};
use super::nav::NavItem;
use super::on_edit::OnEdit;
use super::pages::PageSettings;
use super::redirects::{self, Redirect};
use super::release_1;
use super::rules::{Rule, Rules};
use super::sass::SassSettings;
use super::table::Table;
use super::theme::Theme;
use super::vars::{self, with_assignment};
use super::warnings::WarningLevels;
use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Error, Result, Source};
use crate::engine::Engine;
use crate::limits::Limits;
use crate::paths::url::BaseUrl;
use crate::paths::{CACHE_FOLDER, SETTINGS_FILE};
use crate::template;
use crate::value::{Digest, Map, Value};

const KEYS: &[&str] = &[
    "name",
    "output",
    "theme",
    "strict",
    "env",
    "ignore",
    "encoding",
    "on_edit",
    "site",
    "vars",
    "data",
    "markdown",
    "sass",
    "rules",
    "limits",
    "warnings",
    "folders",
    "pages",
    "redirects",
    "nav",
    "languages",
];
/// A theme cannot choose where files go, what is read or what is run.
const THEME_KEYS: [&str; 4] = ["site", "vars", "markdown", "rules"];

/// What a caller sets over gen.toml. Its paths start from the current folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub output: Option<PathBuf>,
    pub vars: Vec<(String, String)>,
    pub data: Vec<(String, DataSource)>,
    pub base_url: Option<String>,
    pub drafts: bool,
    /// The output is the dev server's own folder in `.gen/`, where nothing belongs to a user or an owner.
    pub is_preview: bool,
}

/// A data file that lives outside `data/`.
#[derive(Clone, Debug)]
pub(crate) enum DataSource {
    File(PathBuf),
    /// Read from standard input.
    Bytes(Arc<[u8]>),
}

pub(crate) struct Settings {
    pub root: PathBuf,
    pub name: Option<String>,
    pub output: PathBuf,
    pub theme: Option<Theme>,
    pub on_edit: OnEdit,
    pub env: Vec<String>,
    pub ignore: Ignore,
    pub folders: Folders,
    /// The other files that settings come from, or could: those of another generator, and a theme's locales.
    pub sources: Vec<PathBuf>,
    pub pages: PageSettings,
    pub nav: Option<Vec<NavItem>>,
    pub redirects: Vec<Redirect>,
    /// `[site]`, before a language is laid over it.
    pub site: Value,
    pub languages: Languages,
    pub data: Vec<(String, DataSource)>,
    pub base_url: BaseUrl,
    pub drafts: bool,
    pub is_preview: bool,
    pub markdown: MarkdownSettings,
    pub sass: SassSettings,
    pub rules: Rules,
    pub reading: data::Options,
    pub render: template::Settings,
    pub warning_levels: WarningLevels,
    pub warnings: Vec<Diagnostic>,
    /// Changes with any setting.
    pub digest: Digest,
}

/// One parsed gen.toml.
struct File {
    source: Arc<Source>,
    values: Value,
}

impl File {
    fn parse(
        name: &str,
        bytes: Vec<u8>,
        options: &data::Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<File> {
        let source = data::decode(name, bytes, options, warnings)?;
        Ok(File { values: data::parse(Format::Toml, &source, options, warnings)?, source: source.into() })
    }

    /// The `encoding` that a file names for itself. It is read from its own line, which is ASCII in any of them.
    fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
        let text = String::from_utf8_lossy(bytes);
        let mut lines = text.lines().map(str::trim).take_while(|line| !line.starts_with('['));
        lines.find_map(|line| {
            let source = Source::new(SETTINGS_FILE, Some(line).filter(|line| line.contains("encoding"))?);
            let values = data::parse(Format::Toml, &source, &data::Options::default(), &mut Vec::new());
            data::encoding_named(values.ok()?.get("encoding")?.as_str()?).ok()
        })
    }

    /// The theme's words for a language, if it has any.
    fn locale(theme: &Theme, tag: &str, options: &data::Options) -> Result<Option<File>> {
        for name in locale_files(tag) {
            if let Some(bytes) = theme.read(&name)? {
                return File::parse(&theme.label(&name), bytes, options, &mut Vec::new()).map(Some);
            }
        }
        Ok(None)
    }

    fn table(&self) -> Table<'_> {
        Table::new(&self.source, 0..self.source.text.len(), &self.values)
    }
}

impl Settings {
    pub fn load(root: &Path, overrides: &Overrides) -> Result<Settings, Error> {
        let mut found = Vec::new();
        match Self::read(root, overrides, &mut found) {
            Ok(settings) if !found.iter().any(Diagnostic::is_error) => {
                Ok(Settings { warnings: found, ..settings })
            }
            read => Err(Error::from_all(found.into_iter().chain(read.err()).collect())),
        }
    }

    /// `found` takes the warnings, and the errors that need not stop the reading.
    fn read(root: &Path, overrides: &Overrides, found: &mut Vec<Diagnostic>) -> Result<Settings> {
        let (name, bytes, mut sources) = own_file(root, overrides, found)?;
        let options = data::Options { encoding: File::declared_encoding(&bytes), ..Default::default() };
        let own_file = File::parse(&name, bytes, &options, found)?;
        let own = own_file.table();
        found.extend(mistakes::unknown_settings(&own, KEYS));
        let theme = own
            .text("theme")?
            .map(|name| Theme::find(root, name).map_err(|error| own.locate("theme", error)))
            .transpose()?;
        let is_later = own
            .table("vars")
            .is_ok_and(|vars| release_1::LATER_VARS.iter().any(|name| vars.get(name).is_some()));
        let theme = theme.map(|theme| if is_later { theme } else { theme.or_release_1(root) });
        let theme_file = match &theme {
            Some(theme) => theme
                .settings()?
                .map(|bytes| File::parse(&theme.label(SETTINGS_FILE), bytes, &options, found))
                .transpose()?,
            None => None,
        };
        let layers: Vec<_> = theme_file.iter().chain([&own_file]).map(File::table).collect();
        found.extend(theme_file.iter().flat_map(|file| file.table().unknown_keys(&THEME_KEYS)));

        let markdown = MarkdownSettings::read(&layers, found)?;
        let mut rules = Vec::new();
        for (position, layer) in layers.iter().enumerate() {
            for table in layer.tables("rules")? {
                rules.push(Rule::read(&table, position + 1 == layers.len(), found)?);
            }
        }
        let mut sites = [
            free_form(&layers[..layers.len() - 1], "site")?,
            free_form(&layers[layers.len() - 1..], "site")?,
        ];
        if let Some(url) = &overrides.base_url {
            sites[1] = vars::merged(&sites[1], &Value::record([("base_url", url.as_str().into())]));
        }
        let site = vars::merged(&sites[0], &sites[1]);
        let language_tables = Languages::tables(&own, &site)?;
        for (language, (_, table)) in language_tables.iter().enumerate() {
            for table in table.tables("rules")? {
                rules.push(Rule::read(&table, true, found)?.for_language(language));
            }
        }
        let in_site =
            |key, error| own.table("site").map_or_else(|wrong| wrong, |site| site.locate(key, error));
        let base_url = BaseUrl::parse(&site.get("base_url").unwrap_or_default().to_string())
            .map_err(|error| if overrides.base_url.is_some() { error } else { in_site("base_url", error) })?;
        let zone = site
            .get("timezone")
            .map(|name| time_zone(&name.to_string()))
            .transpose()
            .map_err(|error| in_site("timezone", error))?;
        let defaults = free_form(&layers, "vars")?;
        found.extend(overrides.vars.iter().filter_map(|(name, _)| misspelled_variable(&defaults, name)));
        let mut locales = Vec::new();
        let mut locale = |tag: &str| {
            let file = theme.as_ref().map(|theme| File::locale(theme, tag, &options)).transpose()?.flatten();
            let values = file.as_ref().map(|file| file.values.clone()).unwrap_or_default();
            locales.extend(file);
            let folder = theme.iter().filter_map(|theme| theme.folder.as_ref());
            sources.extend(
                folder.flat_map(|folder| locale_files(tag).into_iter().map(|name| folder.join(name))),
            );
            Ok(values)
        };
        let locale = theme.is_some().then_some(&mut locale as &mut FindLocale);
        let defaults = Defaults { sites, vars: defaults, base_url: &base_url, locale };
        let mut languages = Languages::read(&own, &language_tables, defaults, found)?;
        for language in &mut languages.all {
            for (name, text) in &overrides.vars {
                language.vars = with_assignment(&language.vars, name, text)?;
            }
        }

        found.extend(
            own.table("site")
                .ok()
                .as_ref()
                .and_then(mistakes::misspelled_base_url)
                .filter(|_| site.get("base_url").is_none()),
        );
        let limits = limits(&own.table("limits")?, found)?;
        let encoding = own
            .text("encoding")?
            .map(|label| data::encoding_named(label).map_err(|error| own.locate("encoding", error)));
        let (folders, pages) =
            (Folders::read(&own.table("folders")?, root, found)?, PageSettings::read(&own, found)?);
        let output = root.join(own.text("output")?.unwrap_or("public"));
        let products = [output.clone(), root.join(CACHE_FOLDER), root.join(SETTINGS_FILE)].into_iter();
        let themed = theme.iter().filter_map(|theme| theme.folder.clone());
        let not_inputs: Vec<_> =
            products.chain(overrides.output.clone()).chain(themed).chain(sources.clone()).collect();
        let is_one_line = |name: &&str| !name.trim().is_empty() && !name.contains(char::is_control);
        let texts: Vec<_> =
            theme_file.iter().chain([&own_file]).chain(&locales).map(|file| &file.source.text).collect();
        let described =
            format!("{name} {texts:?} {:?} {:?} {}", overrides.vars, overrides.base_url, overrides.drafts);
        Ok(Settings {
            root: root.to_owned(),
            name: own
                .typed("name", "one line of text", |name| name.as_str().filter(is_one_line))?
                .filter(|_| !overrides.is_preview)
                .map(|name| name.trim().to_owned()),
            output: overrides.output.clone().unwrap_or(output),
            on_edit: OnEdit::read(&own, true)?.unwrap_or_default(),
            env: own.texts("env")?.unwrap_or_default(),
            ignore: Ignore::read(&own, folders.names_of(root, &not_inputs))?,
            redirects: redirects::read(&own.table("redirects")?)?,
            data: data_sources(root, &own.table("data")?, overrides)?,
            drafts: overrides.drafts || pages.drafts,
            is_preview: overrides.is_preview,
            rules: Rules::new(rules)?,
            reading: data::Options {
                encoding: encoding.transpose()?,
                limits,
                is_lenient: !pages.strict,
                has_bare_front_matter: pages.bare_front_matter,
            },
            render: template::Settings { strict: own.flag("strict")?.unwrap_or(true), limits, zone },
            digest: Digest::of(described.as_bytes()),
            folders,
            sources,
            pages,
            theme,
            site,
            languages,
            base_url,
            markdown,
            sass: SassSettings::read(&own, found)?,
            nav: NavItem::read_list(&own, "nav", found)?,
            warning_levels: WarningLevels::read(&own.table("warnings")?, found)?,
            warnings: Vec::new(),
        })
    }

    /// The host for the tags in a page's path. They see `site` and `vars`, and no other page.
    pub fn page_path_host(&self, language: usize) -> Engine {
        let mut host = Engine::with_settings(self.render.clone());
        host.add_global("site", self.languages[language].site.clone());
        host.add_global("vars", self.languages[language].vars.clone());
        host.add_function("now", |_| Err(Error::new("a page's path cannot depend on the clock")));
        host
    }

    /// Changes with the settings that decide how bytes become values.
    pub fn reading_digest(&self) -> Digest {
        // The names of the theme and of the folders are in the warnings that are kept with them.
        let theme = self.theme.as_ref().map(|theme| theme.label(""));
        let markdown = &self.markdown;
        Digest::of(format!("{:?} {markdown:?} {theme:?} {:?}", self.reading, self.folders).as_bytes())
    }

    /// Changes with the settings that bear on a render without being read by it.
    pub fn render_digest(&self) -> Digest {
        let described = format!(
            "{} {} {} {:?} {:?}",
            self.reading_digest(),
            self.pages.has_html_urls,
            self.render.strict,
            self.markdown,
            self.site.get("timezone")
        );
        Digest::of(described.as_bytes())
    }
}

/// The name and text of gen.toml, or of the translation of another generator's config with its sources.
fn own_file(
    root: &Path,
    overrides: &Overrides,
    found: &mut Vec<Diagnostic>,
) -> Result<(String, Vec<u8>, Vec<PathBuf>)> {
    let path = root.join(SETTINGS_FILE);
    match std::fs::read(&path) {
        Ok(bytes) => return Ok((SETTINGS_FILE.to_owned(), bytes, Vec::new())),
        Err(_) if !root.join(".").is_dir() => {
            return Err(Diagnostic::error(format!("{} is no folder", root.display())));
        }
        Err(error) if error.kind() == std::io::ErrorKind::NotFound && !path.is_symlink() => {}
        Err(error) => return Err(Diagnostic::io("read", path.display(), &error)),
    }
    let Some(import) = Import::find(root, overrides.is_preview)? else {
        let folder = if root.as_os_str().is_empty() { "this folder".into() } else { root.to_string_lossy() };
        let error = Diagnostic::error(format!("there is no {SETTINGS_FILE} in {folder}"));
        return Err(error.hint(mistakes::where_the_project_is(root)));
    };
    found.extend(import.warning);
    Ok((format!("<translated>/{}", import.file), import.text.into_bytes(), import.sources))
}

fn free_form(layers: &[Table], key: &str) -> Result<Value> {
    layers.iter().try_fold(Map::default().into(), |under, layer| {
        layer.table(key)?;
        Ok(layer.get(key).map_or(Value::clone(&under), |over| vars::merged(&under, over)))
    })
}

pub(super) fn time_zone(name: &str) -> Result<TimeZone> {
    TimeZone::get(name).map_err(|_| {
        Diagnostic::error(format!("unknown time zone `{name}`")).help("give a name such as `Europe/Berlin`")
    })
}

fn limits(table: &Table, errors: &mut Vec<Diagnostic>) -> Result<Limits> {
    let mut limits = Limits::default();
    let fields = limits.fields();
    errors.extend(table.unknown_keys(&fields.each_ref().map(|(name, ..)| *name)));
    for (name, field, highest) in fields {
        *field = table.positive(name)?.unwrap_or(*field);
        if *field > highest {
            return Err(table.error(name, format!("`{name}` can be at most {highest}")));
        }
    }
    Ok(limits)
}

fn data_sources(root: &Path, table: &Table, overrides: &Overrides) -> Result<Vec<(String, DataSource)>> {
    let mut sources = overrides.data.clone();
    for (name, value) in table.entries() {
        let files = match value.as_list() {
            Some(_) => table.texts(name)?.unwrap_or_default(),
            None => vec![table.text(name)?.unwrap_or_default().to_owned()],
        };
        if overrides.data.iter().all(|(given, _)| given != name.as_str()) {
            sources.extend(files.iter().map(|file| (name.to_string(), DataSource::File(root.join(file)))));
        }
    }
    // The files of one name keep their order, in which they are laid over each other.
    sources.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(sources)
}
