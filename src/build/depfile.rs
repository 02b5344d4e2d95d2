//! The list of inputs for Make and Ninja.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;
use std::time::SystemTime;

use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::Inputs;
use crate::output::{MANIFEST, OutputFolder};
use crate::paths::{SETTINGS_FILE, slashed};
use crate::value::Digest;
use crate::world::ExternalRead;

/// Writes a rule whose target is the manifest, and makes that newer than all it depends on.
pub(super) fn write(
    depfile: &Path,
    inputs: &Inputs,
    external_reads: &[(ExternalRead, Digest)],
    folder: &OutputFolder,
) -> Result<()> {
    let settings = &inputs.settings;
    let theme = settings.theme.iter().filter_map(|theme| theme.folder.as_ref());
    let others = theme
        .chain([&settings.root])
        .map(|folder| folder.join(SETTINGS_FILE))
        .chain(settings.sources.clone())
        .chain(external_reads.iter().flat_map(|(question, _)| question.paths(inputs)));
    // A folder's time changes when a file is added to it or removed.
    let paths =
        inputs.files.iter().filter_map(|file| inputs.path(file)).chain(inputs.folders.iter().cloned());
    let names: BTreeSet<_> =
        paths.chain(others.filter(|path| path.exists())).map(|path| escaped(&path)).collect();

    let manifest = settings.output.join(MANIFEST);
    let mut text = format!("{}:", escaped(manifest.strip_prefix(".").unwrap_or(&manifest)));
    text.extend(names.iter().flat_map(|name| [" \\\n  ", name]));
    // An empty rule for each, so that Make goes on when one has been deleted.
    text.push('\n');
    text.extend(names.iter().flat_map(|name| [name, ":\n"]));
    let is_other_file = |old: String| {
        !old.trim().is_empty() && !old.lines().next().is_some_and(|first| first.contains(MANIFEST))
    };
    if depfile.is_file() && std::fs::read_to_string(depfile).map_or(true, is_other_file) {
        return Err(Diagnostic::error(format!(
            "{} is no depfile of gen's, so gen will not overwrite it",
            depfile.display()
        )));
    }
    std::fs::write(depfile, text).map_err(|error| Diagnostic::io("write", depfile.display(), &error))?;
    let touched = File::options()
        .append(true)
        .open(folder.join(MANIFEST))
        .and_then(|file| file.set_modified(SystemTime::now()));
    touched.map_err(|error| Diagnostic::io("touch", manifest.display(), &error))
}

fn escaped(path: &Path) -> String {
    let mut text = String::new();
    for character in slashed(path).chars() {
        match character {
            // It can only follow a drive's letter, where Make and Ninja expect it bare.
            ':' if cfg!(windows) => text.push(':'),
            ' ' | '#' | ':' => text.extend(['\\', character]),
            '$' => text.push_str("$$"),
            _ => text.push(character),
        }
    }
    text
}
