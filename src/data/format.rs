//! Which format a file is in.

use serde::de::IgnoredAny;

use super::toml;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Format {
    Toml,
    Json,
    Yaml,
    Csv,
}

impl Format {
    pub fn of_path(path: &str) -> Option<Format> {
        let formats = [
            ("toml", Format::Toml),
            ("json", Format::Json),
            ("yaml", Format::Yaml),
            ("yml", Format::Yaml),
            ("csv", Format::Csv),
            ("tsv", Format::Csv),
        ];
        formats.into_iter().find(|(extension, _)| has_extension(path, extension)).map(|(_, format)| format)
    }

    /// For text that has no file name.
    ///
    /// The start of the text decides. Trying each reader in turn would take broken JSON or TOML,
    /// or any table, for a YAML string.
    pub fn of_text(text: &str) -> Format {
        let text = text.trim_start();
        let line =
            text.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        let line = line.unwrap_or_default();
        let has_bracket = text.starts_with(['{', '[']);
        if has_bracket && serde_json::from_str::<IgnoredAny>(text).is_ok() {
            return Format::Json;
        }
        let is_table_header = line.starts_with('[') && toml::is_valid(line);
        if is_table_header || line.split_once('=').is_some_and(|(key, _)| toml::is_valid(&format!("{key}=0")))
        {
            return Format::Toml;
        }
        let inside = text.trim_start_matches(|c: char| c == '{' || c == '[' || c.is_whitespace());
        let has_bare_word = inside.starts_with(|c: char| c.is_alphabetic() || c == '\'');
        let has_comment = text.starts_with("//") || text.starts_with("/*");
        if has_comment || has_bracket && !has_bare_word {
            return Format::Json;
        }
        if is_csv_header(line) && text.trim_end().contains(['\n', '\r']) { Format::Csv } else { Format::Yaml }
    }
}

/// Whether `line` has separators, and starts no list or map of YAML.
fn is_csv_header(line: &str) -> bool {
    let is_key = line.split(':').skip(1).any(|rest| rest.is_empty() || rest.starts_with([' ', '\t']));
    line.starts_with(|c: char| c.is_alphanumeric() || "\",;".contains(c))
        && line.contains([',', ';', '\t'])
        && !is_key
}

pub(super) fn has_extension(path: &str, extension: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, last)| last.eq_ignore_ascii_case(extension))
}
