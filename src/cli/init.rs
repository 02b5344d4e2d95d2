//! `gen init`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::terminal::{print, say};
use crate::config::{Import, Overrides, Settings};
use crate::diagnostic::{Diagnostic, Error};
use crate::paths::SETTINGS_FILE;

#[derive(Args)]
#[command(after_help = "Examples:
  gen init                      Translate mkdocs.yml, book.toml, or the config of Hugo, Jekyll or Zola
  gen init notes --print        Show the settings for a folder of Markdown")]
pub(super) struct Init {
    /// The project's folder
    #[arg(value_name = "DIR", default_value = ".", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Print the settings, and write nothing
    #[arg(long)]
    print: bool,
}

pub(super) fn run(options: &Init) -> Result<bool, Error> {
    let folder = &options.folder;
    let path = folder.strip_prefix(".").unwrap_or(folder).join(SETTINGS_FILE);
    if !options.print && path.symlink_metadata().is_ok() {
        let error = Diagnostic::error(format!("{} exists already", path.display()));
        return Err(error.help("`gen init --print` shows the translation, and writes nothing").into());
    }
    let import = Import::find(folder, true)?.ok_or_else(|| {
        Diagnostic::error(format!(
            "{} holds neither another generator's config nor Markdown",
            folder.display()
        ))
        .help("`gen new` starts a project")
    })?;
    if options.print {
        print(&import.text)?;
        return Ok(true);
    }
    // A file that no build accepts would only be in the way.
    Settings::load(folder, &Overrides { is_preview: true, ..Overrides::default() })?;
    let written =
        std::fs::File::create_new(&path).and_then(|mut file| file.write_all(import.text.as_bytes()));
    written.map_err(|error| Diagnostic::io("write", path.display(), &error))?;
    match import.sources.is_empty() {
        true => say(&format!("Wrote {}.", path.display())),
        false => say(&format!("Wrote {} from {}, which gen no longer reads.", path.display(), import.file)),
    }
    import.warning.iter().for_each(|warning| say(&format!("Note: {}.", warning.message())));
    Ok(true)
}
