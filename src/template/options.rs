//! What decides how a template is read, and how its output is escaped.

use serde::{Deserialize, Serialize};

use super::language::{Registry, Syntax};
use crate::diagnostic::{Diagnostic, Result};
use crate::value::Value;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Delimiters {
    pub open: String,
    pub close: String,
}

impl Default for Delimiters {
    fn default() -> Self {
        Self { open: "{{".into(), close: "}}".into() }
    }
}

/// The settings of one template file, from its front matter or from rules.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub syntax: Option<Syntax>,
    pub delimiters: Delimiters,
    /// Whether to escape for HTML, if not as the output's extension says.
    pub escape: Option<bool>,
    pub dialect: Dialect,
}

/// The settings of a language that has statement and comment tags besides its printing ones.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "jinja"), expect(dead_code))]
pub(crate) struct Dialect {
    pub trim_blocks: bool,
    pub lstrip_blocks: bool,
    pub statement: Option<(String, String)>,
    pub comment: Option<(String, String)>,
}

impl Options {
    pub const KEYS: [&str; 3] = ["syntax", "delimiters", "escape"];

    /// Applies one setting. A key that is not among [`Self::KEYS`] is left to the caller.
    pub fn set(&mut self, key: &str, value: &Value, languages: &Registry) -> Result<()> {
        match (key, value.as_str()) {
            ("syntax", _) => self.syntax = Some(languages.named(&value.to_string())?),
            ("escape", Some(mode @ ("html" | "none"))) => self.escape = Some(mode == "html"),
            ("escape", _) => return Err(Diagnostic::error("`escape` must be \"html\" or \"none\"")),
            ("delimiters", _) => {
                let is_usable = |text: &&str| !text.is_empty() && !text.contains(char::is_whitespace);
                let texts: Vec<_> = value
                    .as_list()
                    .unwrap_or_default()
                    .iter()
                    .map(|item| item.as_str().filter(is_usable))
                    .collect();
                let [Some(open), Some(close)] = texts[..] else {
                    return Err(Diagnostic::error(
                        "`delimiters` must be two strings without spaces, such as [\"[[\", \"]]\"]",
                    ));
                };
                self.delimiters = Delimiters { open: open.into(), close: close.into() };
            }
            _ => {}
        }
        Ok(())
    }
}

/// The kind of file that a render makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Target {
    #[default]
    Text,
    /// HTML or XML: values are escaped, and their later lines never indented.
    Markup,
    /// `${{` is text.
    Yaml,
}

impl Target {
    pub fn of_path(path: &str) -> Target {
        let extension = path.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_among = |known: &[&str]| known.iter().any(|known| known.eq_ignore_ascii_case(extension));
        if is_among(&["html", "htm", "xhtml", "xml", "svg", "atom", "rss"]) {
            Target::Markup
        } else if is_among(&["yml", "yaml"]) {
            Target::Yaml
        } else {
            Target::Text
        }
    }
}
