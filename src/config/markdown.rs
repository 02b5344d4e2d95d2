//! The settings under `[markdown]`.

use std::collections::BTreeSet;

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::{HeadingIds, Settings, TabIds};
use crate::media;
use crate::value::Value;

const OTHER_KEYS: [&str; 9] = [
    "heading_ids",
    "tab_ids",
    "include_paths",
    "append",
    "hidden_lines",
    "mermaid_script",
    "image_widths",
    "image_sizes",
    "image_quality",
];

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
            settings.read_images(&table)?;
        }
        // A theme's wish for responsive images must not keep a gen without them from building.
        if let Some(own) = layers.last().map(|own| own.table("markdown")).transpose()?
            && own.flag("responsive_images")? == Some(true)
        {
            media::require("`responsive_images`").map_err(|error| own.locate("responsive_images", error))?;
        }
        settings.responsive_images &= media::IS_AVAILABLE;
        Ok(settings)
    }

    fn read_images(&mut self, table: &Table) -> Result<()> {
        let between = |value: &Value, most| value.as_i64().filter(|number| (1..=most).contains(number));
        let widths = table.typed("image_widths", "a list of widths in pixels", |value| {
            let widths = value.as_list()?.iter().map(|width| Some(between(width, u16::MAX.into())? as u32));
            widths.collect::<Option<BTreeSet<_>>>()
        })?;
        if let Some(widths) = widths {
            self.srcset.widths = widths.into_iter().collect();
        }
        let quality =
            table.typed("image_quality", "an integer from 1 to 100", |value| between(value, 100))?;
        self.srcset.quality = quality.map_or(self.srcset.quality, |quality| quality as u8);
        self.image_sizes = table.text("image_sizes")?.map(str::to_owned).or(self.image_sizes.take());
        Ok(())
    }

    fn read_others(&mut self, table: &Table) -> Result<()> {
        self.heading_ids = table.choice("heading_ids", &HeadingIds::NAMES)?.unwrap_or(self.heading_ids);
        self.tab_ids = table.choice("tab_ids", &TabIds::NAMES)?.or(self.tab_ids);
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
