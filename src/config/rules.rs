//! `[[rules]]`: front-matter defaults by glob.

use std::borrow::Cow;

use globset::{Glob, GlobBuilder, GlobSet};

use super::header::Header;
use super::on_edit::OnEdit;
use super::snippet::Snippet;
use super::table::Table;
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::LANGUAGES;
use crate::paths::{INPUT_FOLDERS, SETTINGS_FILE};
use crate::value::{Map, Value};

#[derive(Default)]
pub(crate) struct Rules {
    globs: GlobSet,
    /// For each of `globs`, the position of its rule.
    owners: Vec<usize>,
    rules: Vec<Rule>,
}

pub(crate) struct Rule {
    globs: Vec<Glob>,
    /// What the rule gives a page.
    pub values: Map,
    /// The `path` of `values`, if it holds tags.
    pub page_path: Option<Snippet>,
    /// What the rule gives a template.
    pub header: Header,
    /// The language to whose pages it is limited.
    language: Option<usize>,
}

/// The keys that give a page its URL, the strongest first.
pub(crate) const PATH_KEYS: [&str; 3] = ["path", "url", "permalink"];

impl Rule {
    /// `found` takes the errors that need not stop the reading.
    pub(super) fn read(table: &Table, is_own: bool, found: &mut Vec<Diagnostic>) -> Result<Rule> {
        let pattern = table.text("match")?.ok_or_else(|| table.error("match", "this rule has no `match`"))?;
        let named = pattern.trim_end_matches('/');
        let mut globs = vec![glob(pattern).map_err(|error| table.locate("match", error))?];
        // It may name a folder. Matching nothing would publish what a rule holds back as drafts.
        globs.extend(
            is_literal(named)
                .then(|| glob(&format!("{}{named}/**", if named.contains('/') { "" } else { "**/" })))
                .transpose()?,
        );
        found.extend(matches_nothing(pattern).map(|warning| table.locate("match", warning)));
        if pattern.starts_with("templates/") || pattern.starts_with("layouts/") {
            found.extend(table.unknown_keys(&[&Header::keys()[..], &["match"]].concat()));
        }
        if pattern.starts_with("static/") {
            found.extend(table.unknown_keys(&["match", "once", "on_edit", "executable"]));
        }
        let values = table
            .entries()
            .filter(|(key, _)| key.as_str() != "match")
            .map(|(key, value)| (key.clone(), value.clone()));
        let path_key = PATH_KEYS
            .into_iter()
            .find(|key| table.get(key).and_then(Value::as_str).is_some_and(|path| path.contains("{{")));
        // A page's own keys may mean anything, even those that mean something to a template.
        let header = if pattern.starts_with("content/") {
            Header::for_pages(table, is_own)?
        } else {
            Header::read(table, is_own)?
        };
        let page_path = path_key.map(|key| Snippet::from_table(table, key)).transpose()?.flatten();
        Ok(Rule { globs, values: values.collect(), page_path, header, language: None })
    }

    /// Whether the pattern spells `name` out, and does not just match it.
    pub fn names(&self, name: &str) -> bool {
        self.globs[0].glob().replace(['[', ']'], "").contains(&name.replace(['[', ']'], ""))
    }

    pub(super) fn for_language(self, language: usize) -> Rule {
        Rule { language: Some(language), ..self }
    }
}

impl Rules {
    pub(super) fn new(rules: Vec<Rule>) -> Result<Rules> {
        let owners =
            rules.iter().enumerate().flat_map(|(position, rule)| vec![position; rule.globs.len()]).collect();
        Ok(Rules { globs: glob_set(rules.iter().flat_map(|rule| &rule.globs))?, owners, rules })
    }

    pub fn all(&self) -> &[Rule] {
        &self.rules
    }

    /// What the rules say of edits to an input's outputs.
    pub fn on_edit(&self, name: &str) -> Option<OnEdit> {
        self.rules.iter().find(|rule| rule.header.on_edit.is_some())?;
        self.matching(name).rev().find_map(|rule| rule.header.on_edit)
    }

    /// The rules for an input, weakest first.
    pub fn matching(&self, name: &str) -> impl DoubleEndedIterator<Item = &Rule> + Clone {
        self.matching_any([name], None)
    }

    /// The rules for a page in a language, weakest first. They match its name with or without the mark
    /// of its language.
    pub fn for_page(
        &self,
        names: [&str; 2],
        language: usize,
    ) -> impl DoubleEndedIterator<Item = &Rule> + Clone {
        let count = if names[0] == names[1] { 1 } else { 2 };
        self.matching_any(names.into_iter().take(count), Some(language))
    }

    fn matching_any<'n>(
        &self,
        names: impl IntoIterator<Item = &'n str>,
        language: Option<usize>,
    ) -> impl DoubleEndedIterator<Item = &Rule> + Clone {
        let mut positions = Vec::new();
        if !self.rules.is_empty() {
            names
                .into_iter()
                .flat_map(spellings)
                .for_each(|name| positions.extend(self.globs.matches(&*name)));
            positions.sort_unstable();
        }
        let rules = positions.into_iter().map(|position| &self.rules[self.owners[position]]);
        rules.filter(move |rule| rule.language.is_none() || rule.language == language)
    }
}

/// The names under which a file meets a glob: `*.html` is meant for `a.html.j2` and `A.HTML` too.
pub(super) fn spellings(name: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let (stem, syntax) = LANGUAGES.split_suffix(name);
    [name].into_iter().chain(syntax.map(|_| stem)).flat_map(|name| {
        let lowered = name.rsplit_once('.').and_then(|(stem, extension)| {
            let is_shouted = extension.contains(|c: char| c.is_ascii_uppercase()) && !extension.contains('/');
            is_shouted.then(|| format!("{stem}.{}", extension.to_ascii_lowercase()).into())
        });
        [name.into()].into_iter().chain(lowered)
    })
}

/// Whether a pattern holds no wildcard, and so spells a name.
fn is_literal(pattern: &str) -> bool {
    !pattern.contains(['*', '?', '[', '{', '}', ',', '\\'])
}

/// The warning for a rule's pattern that starts in no folder of inputs.
fn matches_nothing(pattern: &str) -> Option<Diagnostic> {
    let (top, _) = pattern.trim_start_matches("./").trim_matches('/').split_once('/')?;
    (is_literal(top) && !INPUT_FOLDERS.contains(&top)).then(|| {
        Diagnostic::warning("unmatched-rule", format!("`{pattern}` can match no input"))
            .help("a pattern starts from the project's root, as `content/posts/**` does")
    })
}

/// `*` stays within a folder and `**` does not. A pattern without `/` matches at any depth.
pub(crate) fn glob(pattern: &str) -> Result<Glob> {
    let trimmed = pattern.trim_end_matches('/');
    let anchored = match trimmed.strip_prefix("./").or(trimmed.strip_prefix('/')) {
        Some(rest) => rest.to_owned(),
        None if trimmed.contains('/') => trimmed.to_owned(),
        None => format!("**/{trimmed}"),
    };
    let glob = GlobBuilder::new(&anchored).literal_separator(true).backslash_escape(true).build();
    glob.map_err(|error| Diagnostic::error(format!("`{pattern}` is no valid pattern: {}", error.kind())))
}

pub(super) fn glob_set<'a>(globs: impl IntoIterator<Item = &'a Glob>) -> Result<GlobSet> {
    GlobSet::new(globs).map_err(|error| Diagnostic::error(error.to_string()).in_file(SETTINGS_FILE))
}
