//! Typed access to a table of settings, with errors that point at the key.

use std::ops::Range;
use std::sync::Arc;

use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source, did_you_mean};
use crate::value::{Key, Map, Value};

/// A map from gen.toml or from a template's front matter, and where it was written.
#[derive(Clone)]
pub(crate) struct Table<'a> {
    source: &'a Arc<Source>,
    range: Range<usize>,
    path: Vec<String>,
    values: Option<&'a Map>,
}

/// Where a key was written. Finding its line parses the file again, so that waits for an error.
#[derive(Clone)]
pub(crate) struct KeyPlace {
    source: Arc<Source>,
    range: Range<usize>,
    path: Vec<String>,
}

impl KeyPlace {
    pub fn locate(&self, error: Diagnostic) -> Diagnostic {
        if error.has_place() {
            return error;
        }
        let path: Vec<_> = self.path.iter().map(String::as_str).collect();
        error.at(&self.source, data::key_span(Format::Toml, &self.source, self.range.clone(), &path))
    }
}

impl<'a> Table<'a> {
    pub fn new(source: &'a Arc<Source>, range: Range<usize>, values: &'a Value) -> Self {
        Self { source, range, path: Vec::new(), values: values.as_map() }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a Key, &'a Value)> + use<'a> {
        self.values.into_iter().flat_map(Map::iter)
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.values?.get_str(key)
    }

    pub fn place(&self, key: &str) -> KeyPlace {
        let path = self.path.iter().cloned().chain([key.to_owned()]).collect();
        KeyPlace { source: self.source.clone(), range: self.range.clone(), path }
    }

    pub fn locate(&self, key: &str, error: Diagnostic) -> Diagnostic {
        self.place(key).locate(error)
    }

    pub fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        self.locate(key, Diagnostic::error(message))
    }

    /// An error for each key that is not among `known`.
    pub fn unknown_keys(&self, known: &[&str]) -> Vec<Diagnostic> {
        self.unknown_keys_besides(known, &[])
    }

    /// The same, less those that the caller has `reported` itself.
    pub fn unknown_keys_besides(&self, known: &[&str], reported: &[&str]) -> Vec<Diagnostic> {
        let unknown = self
            .entries()
            .filter(|(key, _)| !known.contains(&key.as_str()) && !reported.contains(&key.as_str()));
        let errors = unknown.map(|(key, _)| {
            let hint = did_you_mean(key, known)
                .unwrap_or_else(|| format!("the settings here are: {}", known.join(", ")));
            self.error(key, format!("unknown setting `{key}`")).hint(hint)
        });
        errors.collect()
    }

    /// The value of `key` as `convert` reads it. `wanted` says what that accepts.
    pub fn typed<T>(
        &self,
        key: &str,
        wanted: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = || self.error(key, format!("`{key}` must be {wanted}"));
        self.get(key).map(|value| convert(value).ok_or_else(wrong)).transpose()
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.typed(key, "a string", Value::as_str)
    }

    /// The one of `choices` that `key` names, if it is set.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| format!("\"{name}\"")));
        let wanted =
            if names.len() > 2 { format!("one of {}", names.join(", ")) } else { names.join(" or ") };
        self.typed(key, &wanted, |value| {
            choices.iter().find(|(name, _)| value.as_str() == Some(name)).map(|(_, choice)| *choice)
        })
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        self.typed(key, "true or false", Value::as_bool)
    }

    pub fn positive(&self, key: &str) -> Result<Option<usize>> {
        self.typed(key, "an integer of 1 or more", |value| {
            usize::try_from(value.as_i64()?).ok().filter(|n| *n > 0)
        })
    }

    pub fn texts(&self, key: &str) -> Result<Option<Vec<String>>> {
        self.typed(key, "a list of strings", |value| {
            value.as_list()?.iter().map(|item| Some(item.as_str()?.to_owned())).collect()
        })
    }

    /// An empty table if the key is absent.
    pub fn table(&self, key: &str) -> Result<Table<'a>> {
        Ok(self.inner(&[key], self.typed(key, &format!("a table: [{key}]"), Value::as_map)?))
    }

    pub fn tables(&self, key: &str) -> Result<Vec<Table<'a>>> {
        let maps = self.typed(key, &format!("a list of tables: [[{key}]]"), |value| {
            value.as_list()?.iter().map(Value::as_map).collect::<Option<Vec<_>>>()
        })?;
        let maps = maps.into_iter().flatten().enumerate();
        Ok(maps.map(|(position, map)| self.inner(&[key, &position.to_string()], Some(map))).collect())
    }

    /// An item of the list under `key`, as a table that is empty if the item is none, and its place.
    pub fn item(&self, key: &str, position: usize) -> (Table<'a>, KeyPlace) {
        let values = self.get(key).and_then(|list| list.as_list()?.get(position)?.as_map());
        let position = position.to_string();
        (self.inner(&[key, &position], values), self.inner(&[key], None).place(&position))
    }

    fn inner(&self, steps: &[&str], values: Option<&'a Map>) -> Table<'a> {
        let path = self.path.iter().cloned().chain(steps.iter().map(|step| (*step).to_owned())).collect();
        Table { path, values, ..self.clone() }
    }
}
