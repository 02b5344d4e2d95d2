//! The settings under `[markdown]`.

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result};

/// Every page is rendered again when the `Debug` form of these changes.
#[derive(Debug)]
pub(crate) struct MarkdownSettings {
    pub highlight: bool,
}

impl MarkdownSettings {
    /// Reads the theme's gen.toml and then the project's. `found` takes the unknown keys.
    pub(super) fn read(layers: &[Table], found: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut settings = Self { highlight: true };
        for layer in layers {
            let table = layer.table("markdown")?;
            found.extend(table.unknown_keys(&["highlight"]));
            settings.highlight = table.flag("highlight")?.unwrap_or(settings.highlight);
        }
        Ok(settings)
    }
}
