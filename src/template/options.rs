//! What decides how a template is read, and how its output is escaped.

use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::value::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Syntax {
    #[default]
    Gen,
    Alioth,
    Jinja,
    Ejs,
    Mote,
}

const SYNTAX_NAMES: [(&str, Syntax); 5] = [
    ("gen", Syntax::Gen),
    ("alioth", Syntax::Alioth),
    ("jinja", Syntax::Jinja),
    ("ejs", Syntax::Ejs),
    ("mote", Syntax::Mote),
];
const SYNTAX_SUFFIXES: [(&str, Syntax); 6] = [
    ("gen", Syntax::Gen),
    ("template", Syntax::Alioth),
    ("j2", Syntax::Jinja),
    ("jinja", Syntax::Jinja),
    ("ejs", Syntax::Ejs),
    ("mote", Syntax::Mote),
];

impl Syntax {
    pub fn named(name: &str) -> Result<Syntax> {
        let names = SYNTAX_NAMES.map(|(name, _)| name);
        SYNTAX_NAMES.into_iter().find(|(known, _)| *known == name).map(|(_, syntax)| syntax).ok_or_else(
            || {
                let hint = did_you_mean(name, names)
                    .unwrap_or_else(|| format!("choose one of: {}", names.join(", ")));
                Diagnostic::error(format!("unknown syntax `{name}`")).hint(hint)
            },
        )
    }

    /// Splits a file's path into the path of its output and the language that its suffix picks.
    pub fn split_suffix(path: &str) -> (&str, Option<Syntax>) {
        let found = path
            .rsplit_once('.')
            .filter(|(stem, _)| !stem.is_empty() && !stem.ends_with('/'))
            .and_then(|(stem, suffix)| {
                let (_, syntax) =
                    SYNTAX_SUFFIXES.iter().find(|(known, _)| known.eq_ignore_ascii_case(suffix))?;
                Some((stem, Some(*syntax)))
            });
        found.unwrap_or((path, None))
    }

    /// Each suffix that picks a language, without its dot.
    pub fn suffixes() -> impl Iterator<Item = &'static str> {
        SYNTAX_SUFFIXES.into_iter().map(|(suffix, _)| suffix)
    }
}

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
    #[cfg(feature = "jinja")]
    pub jinja: super::jinja::Dialect,
}

impl Options {
    pub const KEYS: [&str; 3] = ["syntax", "delimiters", "escape"];

    /// Applies one setting. A key that is not among [`Self::KEYS`] is left to the caller.
    pub fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        match (key, value.as_str()) {
            ("syntax", _) => self.syntax = Some(Syntax::named(&value.to_string())?),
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
                        "`delimiters` must be two strings without blanks, such as [\"[[\", \"]]\"]",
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
