//! Which format a file is in.

use serde::de::IgnoredAny;

use super::toml;
use crate::diagnostic::Source;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Format {
    Toml,
    Json,
    Yaml,
    Csv,
    Env,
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
        let is_env = has_extension(path, "env") && !file_name(path).starts_with('.');
        let found = formats.into_iter().find(|(extension, _)| has_extension(path, extension));
        found.map(|(_, format)| format).or(is_env.then_some(Format::Env))
    }

    /// For a file that is known to be data, whatever its name.
    pub fn of_file(source: &Source) -> Format {
        let name = file_name(&source.name);
        let is_env = name == ".env" || name.starts_with(".env.") || has_extension(name, "env");
        Format::of_path(name)
            .unwrap_or_else(|| if is_env { Format::Env } else { Format::of_text(&source.text) })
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
        if is_env(text) && !toml::is_valid(text) {
            return Format::Env;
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

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Whether each line is `NAME=value` with a name in capitals, as the output of `env` is.
fn is_env(text: &str) -> bool {
    let is_name = |name: &str| {
        !name.is_empty() && name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
    };
    let mut lines =
        text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines
        .all(|line| line.trim_start_matches("export ").split_once('=').is_some_and(|(name, _)| is_name(name)))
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
