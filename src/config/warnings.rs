//! The settings under `[warnings]`: which kinds of warning are allowed or denied.

use std::collections::BTreeMap;

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result, WARNING_NAMES, did_you_mean};

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Allow,
    Warn,
    Deny,
}

/// The level of each kind of warning that gen.toml names.
pub(crate) struct WarningLevels(BTreeMap<String, Level>);

impl WarningLevels {
    pub(super) fn read(table: &Table, found: &mut Vec<Diagnostic>) -> Result<Self> {
        // Only a warning, so that a project can name a kind that a later release adds.
        for (name, _) in table.entries().filter(|(name, _)| !WARNING_NAMES.contains(&name.as_str())) {
            let warning = Diagnostic::warning("misspelled-setting", format!("no warning is named `{name}`"));
            found.push(table.locate(name, warning.hint(did_you_mean(name, WARNING_NAMES))));
        }
        let levels = table.entries().map(|(name, value)| match value.as_str() {
            Some("allow") => Ok((name.to_string(), Level::Allow)),
            Some("warn") => Ok((name.to_string(), Level::Warn)),
            Some("deny") => Ok((name.to_string(), Level::Deny)),
            _ => Err(table.error(name, format!("`{name}` must be \"allow\", \"warn\" or \"deny\""))),
        });
        levels.collect::<Result<_>>().map(Self)
    }

    /// Drops an allowed warning, and makes a denied one an error.
    pub fn apply(&self, diagnostic: Diagnostic) -> Option<Diagnostic> {
        match diagnostic.name().filter(|_| !diagnostic.is_error()).and_then(|name| self.0.get(name)) {
            Some(Level::Allow) => None,
            Some(Level::Deny) => {
                Some(diagnostic.into_error().note("[warnings] in gen.toml makes this an error"))
            }
            _ => Some(diagnostic),
        }
    }
}
