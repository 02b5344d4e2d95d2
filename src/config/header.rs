//! A template's settings, from its front matter and from rules.

use super::on_edit::OnEdit;
use super::snippet::Snippet;
use super::table::Table;
use crate::diagnostic::Result;
use crate::languages::LANGUAGES;
use crate::template::Options;
use crate::value::{Key, Value};

/// `None` is "not set here", so that headers can be laid over each other.
#[derive(Clone, Default)]
pub(crate) struct Header {
    pub each: Option<Snippet>,
    pub path: Option<Snippet>,
    pub when: Option<Snippet>,
    pub paginate: Option<Snippet>,
    pub search: Option<Snippet>,
    pub region: Option<Snippet>,
    pub on_edit: Option<OnEdit>,
    pub per_page: Option<usize>,
    pub per_language: Option<bool>,
    pub keep: Option<bool>,
    pub once: Option<bool>,
    pub fallback: Option<bool>,
    pub executable: Option<bool>,
    pub format: Option<Vec<String>>,
    /// The keys that are [`Options`], already checked.
    options: Vec<(Key, Value)>,
}

impl Header {
    /// The keys that a template's front matter may have.
    pub fn keys() -> Vec<&'static str> {
        let own = [
            "for",
            "path",
            "when",
            "paginate",
            "per_page",
            "search",
            "per_language",
            "keep",
            "region",
            "on_edit",
            "once",
            "fallback",
            "executable",
            "format",
        ];
        own.into_iter().chain(Options::KEYS).collect()
    }

    /// `may_run_commands` holds only for the project's own gen.toml: a theme or a template is somebody
    /// else's text, and building with it must be safe.
    pub fn read(table: &Table, may_run_commands: bool) -> Result<Header> {
        if table.get("format").is_some() && !may_run_commands {
            let error =
                table.error("format", "`format` may only be set in a rule of the project's own gen.toml");
            return Err(error.help("it runs a command, which a template or a theme must not choose"));
        }
        let options =
            table.entries().filter(|(key, _)| Options::KEYS.contains(&key.as_str())).map(|(key, value)| {
                Options::default().set(key, value, &LANGUAGES).map_err(|error| table.locate(key, error))?;
                Ok((key.clone(), value.clone()))
            });
        Ok(Header {
            each: Snippet::from_table(table, "for")?,
            path: Snippet::from_table(table, "path")?,
            when: Snippet::from_table(table, "when")?,
            paginate: Snippet::from_table(table, "paginate")?,
            search: Snippet::from_table(table, "search")?,
            region: Snippet::from_table(table, "region")?,
            on_edit: OnEdit::read(table, may_run_commands)?,
            per_page: table.positive("per_page")?,
            per_language: table.flag("per_language")?,
            keep: table.flag("keep")?,
            once: table.flag("once")?,
            fallback: table.flag("fallback")?,
            executable: table.flag("executable")?,
            format: table.texts("format")?,
            options: options.collect::<Result<_>>()?,
        })
    }

    /// The header of a rule for pages, whose other keys are the pages' own.
    pub(super) fn for_pages(table: &Table, is_own: bool) -> Result<Header> {
        Ok(Header { on_edit: OnEdit::read(table, is_own)?, ..Header::default() })
    }

    /// This header, with `over` winning wherever it sets a key.
    pub fn under(self, over: &Header) -> Header {
        let over = over.clone();
        Header {
            each: over.each.or(self.each),
            path: over.path.or(self.path),
            when: over.when.or(self.when),
            paginate: over.paginate.or(self.paginate),
            search: over.search.or(self.search),
            region: over.region.or(self.region),
            on_edit: over.on_edit.or(self.on_edit),
            per_page: over.per_page.or(self.per_page),
            per_language: over.per_language.or(self.per_language),
            keep: over.keep.or(self.keep),
            once: over.once.or(self.once),
            fallback: over.fallback.or(self.fallback),
            executable: over.executable.or(self.executable),
            format: over.format.or(self.format),
            options: [self.options, over.options].concat(),
        }
    }

    /// Whether its outputs are made once, from the site's root, and not for each language.
    pub fn is_shared(&self) -> bool {
        !self.per_language.unwrap_or(self.region.is_none())
    }

    pub fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        self.options.iter().try_for_each(|(key, value)| options.set(key, value, &LANGUAGES))?;
        Ok(options)
    }
}
