//! Other generators' configs, translated into the text of a gen.toml.
//!
//! A build reads that text as it would read the file, so the gen.toml that `gen init` writes builds the
//! same site. Nothing outside this folder knows which generator a project was written for.

mod document;
mod hugo;
mod jekyll;
mod mdbook;
mod mkdocs;
mod plain;
mod survey;
mod translation;
mod write;
mod yaml;
mod zola;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};
use translation::Translation;

/// A project's settings, as found without a gen.toml.
pub(crate) struct Import {
    /// The file that the settings come from.
    pub file: String,
    /// The gen.toml.
    pub text: String,
    /// The files that were read for it.
    pub sources: Vec<PathBuf>,
    /// Names what was not carried over, if anything.
    pub warning: Option<Diagnostic>,
}

/// A generator: how to find its config in a folder, and how to translate that.
struct Importer {
    tool: &'static str,
    find: fn(&Path) -> Option<&'static str>,
    translate: fn(&mut Translation, &str) -> Result<()>,
}

/// Hugo is last, since it takes a config.toml that is not Zola's.
const IMPORTERS: [Importer; 5] = [
    Importer { tool: "MkDocs", find: mkdocs::find, translate: mkdocs::translate },
    Importer { tool: "mdBook", find: mdbook::find, translate: mdbook::translate },
    Importer { tool: "Jekyll", find: jekyll::find, translate: jekyll::translate },
    Importer { tool: "Zola", find: zola::find, translate: zola::translate },
    Importer { tool: "Hugo", find: hugo::find, translate: hugo::translate },
];
const PLAIN: Importer = Importer { tool: "Markdown", find: plain::find, translate: plain::translate };

impl Import {
    /// Translates the config in `root`, if there is one. With `takes_plain`, a folder of Markdown will do.
    pub fn find(root: &Path, takes_plain: bool) -> Result<Option<Import>> {
        let mut importers = IMPORTERS.iter().chain(takes_plain.then_some(&PLAIN));
        let Some((importer, file)) = importers.find_map(|known| Some((known, (known.find)(root)?))) else {
            return Ok(None);
        };
        let mut translation = Translation::new(root);
        (importer.translate)(&mut translation, file)?;
        translation.finish(importer.tool, file).map(Some)
    }

    /// Whether `root` holds the config of a generator.
    pub fn has_config(root: &Path) -> bool {
        IMPORTERS.iter().any(|importer| (importer.find)(root).is_some())
    }

    /// Whether `root` is a folder of Markdown.
    pub fn has_markdown(root: &Path) -> bool {
        plain::find(root).is_some()
    }
}

/// The first of `names` that is a file in `root`.
fn first_file(root: &Path, names: &[&'static str]) -> Option<&'static str> {
    names.iter().copied().find(|name| root.join(name).is_file())
}
