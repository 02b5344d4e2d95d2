//! Typed access to the keys of a page, with errors that point at the key.

use ecow::EcoString;

use crate::data;
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::Inputs;
use crate::value::{Date, Kind, Map, Repr, Value};

pub(super) struct Reader<'a> {
    pub inputs: &'a Inputs,
    pub input: usize,
    pub values: &'a Map,
}

impl Reader<'_> {
    pub fn locate(&self, key: &str, error: Diagnostic) -> Diagnostic {
        locate(self.inputs, self.input, key, error)
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.values.get_str(key).filter(|value| !value.is_null())
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self, key: &str) -> &[Value] {
        self.get(key).map_or(&[], |value| value.as_list().unwrap_or(std::slice::from_ref(value)))
    }

    pub fn wrong_type(&self, key: &str, wanted: &str, value: &Value) -> Diagnostic {
        self.locate(key, Diagnostic::error(format!("`{key}` must be {wanted}, not {}", value.kind().noun())))
    }

    pub fn text(&self, key: &str) -> Result<Option<EcoString>> {
        let wrong = |value| self.wrong_type(key, "text", value).help("put it in quotes");
        self.get(key).map(|value| scalar_text(value).ok_or_else(|| wrong(value))).transpose()
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        let wrong = |value| {
            self.locate(key, Diagnostic::error(format!("`{key}` must be true or false, not {value:?}")))
        };
        self.get(key).map(|value| as_flag(value).ok_or_else(|| wrong(value))).transpose()
    }

    pub fn date(&self, key: &str) -> Result<Option<Date>> {
        // Material for MkDocs writes `date: {created: …, updated: …}`.
        let parts = self.get("date").and_then(Value::as_map);
        let part = parts.and_then(|parts| parts.get_str(if key == "date" { "created" } else { key }));
        match part.filter(|part| !part.is_null()).or(self.get(key)) {
            None => Ok(None),
            Some(Value(Repr::Date(date))) => Ok(Some(*date)),
            // `published` gives a date in some projects, and may be a boolean there too.
            Some(value) if value.as_bool().is_some() && !self.inputs.settings.pages.keys.is_empty() => {
                Ok(None)
            }
            Some(value) if value.as_str() == Some("") => Ok(None),
            Some(value) => Date::parse(&value.to_text()?).map(Some).map_err(|error| self.locate(key, error)),
        }
    }

    /// Whether a date is written with seconds and without quotes. YAML 1.1 takes such a time for UTC.
    pub fn is_yaml_timestamp(&self, key: &str) -> bool {
        let Ok(source) = self.inputs.text(&self.inputs.files[self.input], &mut Vec::new()) else {
            return false;
        };
        let written =
            source.text.lines().find_map(|line| line.strip_prefix(key)?.trim_start().strip_prefix(':'));
        written.is_some_and(|text| !text.contains(['"', '\'']) && text.matches(':').count() == 2)
    }

    /// The first date under one of the names that other generators have for a key, in any letter case.
    pub fn other_date(&self, names: &[&str]) -> Option<Date> {
        let mut keys =
            self.values.keys().filter(|key| names.iter().any(|name| name.eq_ignore_ascii_case(key)));
        keys.find_map(|key| self.date(key).ok()?)
    }

    /// With `pages.strict = false`, turns an error into a warning and goes on without the value.
    pub fn tolerate<T: Default>(&self, result: Result<T>, warnings: &mut Vec<Diagnostic>) -> Result<T> {
        match result {
            Err(error) if !self.inputs.settings.pages.strict => {
                warnings.push(error.into_warning("ignored-key").note("the key is ignored"));
                Ok(T::default())
            }
            result => result,
        }
    }
}

/// YAML 1.2 reads `yes` as text, but a draft must never be published for that.
pub(super) fn as_flag(value: &Value) -> Option<bool> {
    match value.to_string().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" | "" => Some(false),
        _ => None,
    }
}

pub(super) fn scalar_text(value: &Value) -> Option<EcoString> {
    match &value.0 {
        Repr::Text(text) => Some(text.clone()),
        _ if matches!(value.kind(), Kind::List | Kind::Map) => None,
        _ => Some(value.to_string().into()),
    }
}

/// Points `error` at the key of the front matter that gives `key`, or else at the file.
#[cold]
pub(super) fn locate(inputs: &Inputs, input: usize, key: &str, error: Diagnostic) -> Diagnostic {
    let file = &inputs.files[input];
    let Ok(source) = inputs.text(file, &mut Vec::new()) else { return error.in_file(&inputs.label(file)) };
    let Ok(Some(front)) = data::page_front_matter(&source, &inputs.settings.reading) else {
        return error.in_file(&source.name);
    };
    let others = inputs.settings.pages.keys.iter().filter(|(own, _)| own == key).flat_map(|(_, from)| from);
    let written = front.values.keys();
    let mut names = others.map(String::as_str).chain([key]);
    match names.find_map(|name| written.iter().find(|key| key.eq_ignore_ascii_case(name))) {
        Some(key) => error.at(&source, data::key_span(front.format, &source, front.range, &[key])),
        None => error.in_file(&source.name),
    }
}
