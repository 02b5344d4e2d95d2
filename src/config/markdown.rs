//! The settings under `[markdown]`.

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::{HeadingIds, Settings};

const OTHER_KEYS: [&str; 5] = ["heading_ids", "include_paths", "append", "hidden_lines", "mermaid_script"];

/// Every page is read and rendered again when the `Debug` form of these changes.
pub(crate) type MarkdownSettings = Settings;

impl MarkdownSettings {
    /// Reads the theme's gen.toml and then the project's. `found` takes the unknown keys.
    pub(super) fn read(layers: &[Table], found: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut settings = Self::standard().clone();
        for layer in layers {
            let table = layer.table("markdown")?;
            let mut known = OTHER_KEYS.to_vec();
            for (name, switch) in settings.switches() {
                *switch = table.flag(name)?.unwrap_or(*switch);
                known.push(name);
            }
            found.extend(table.unknown_keys(&known));
            settings.read_others(&table)?;
        }
        Ok(settings)
    }

    fn read_others(&mut self, table: &Table) -> Result<()> {
        let styles = HeadingIds::NAMES.map(|(name, _)| format!("\"{name}\"")).join(", ");
        let style = table.typed("heading_ids", &format!("one of {styles}"), |value| {
            HeadingIds::NAMES.into_iter().find(|(name, _)| value.as_str() == Some(name))
        })?;
        self.heading_ids = style.map_or(self.heading_ids, |(_, style)| style);
        for (key, paths) in [("include_paths", &mut self.include_paths), ("append", &mut self.append)] {
            *paths = table.texts(key)?.unwrap_or(std::mem::take(paths));
        }
        self.mermaid_script = table.text("mermaid_script")?.map(str::to_owned).or(self.mermaid_script.take());
        let prefixes = table.table("hidden_lines")?;
        for (language, _) in prefixes.entries() {
            let prefix = prefixes.text(language)?.unwrap_or_default();
            self.hidden_lines.insert(0, (language.to_lowercase(), prefix.to_owned()));
        }
        Ok(())
    }
}
