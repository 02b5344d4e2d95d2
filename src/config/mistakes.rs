//! Common mistakes: what people write in gen.toml or on the command line when they mean something else.

use std::path::Path;

use super::import::Import;
use super::table::Table;
use crate::diagnostic::Diagnostic;
use crate::paths::SETTINGS_FILE;
use crate::value::{Key, Value};

/// What other generators have at the top level, and gen under `[site]`.
const SITE_KEYS: [&str; 6] = ["title", "description", "author", "language", "timezone", "baseurl"];

fn letters(key: &str) -> String {
    key.to_lowercase().replace(['_', '-'], "")
}

pub(super) fn unknown_settings(top: &Table, known: &[&str]) -> Vec<Diagnostic> {
    let misplaced: Vec<_> = top
        .entries()
        .map(|(key, _)| key.as_str())
        .filter(|key| SITE_KEYS.contains(&&*letters(key)))
        .collect();
    let errors = misplaced.iter().map(|key| {
        let name = if letters(key) == "baseurl" { "base_url".to_owned() } else { letters(key) };
        top.error(key, format!("unknown setting `{key}`")).hint(format!("write `{name}` under [site]"))
    });
    errors.chain(top.unknown_keys_besides(known, &misplaced)).collect()
}

/// `[site]` takes any key, but a site that lacks this one loses its style sheet once it is published.
pub(super) fn misspelled_base_url(site: &Table) -> Option<Diagnostic> {
    let (key, _) = site.entries().find(|(key, _)| letters(key) == "baseurl")?;
    let warning = Diagnostic::warning("misspelled-setting", format!("gen does not read `{key}`"))
        .help("did you mean `base_url`?");
    Some(site.locate(key, warning))
}

/// `--set` may bring a new name, so this warns only of one that is a letter off from a name in `defaults`,
/// and not in its last letter, as `port2` is from `port1`.
pub(crate) fn misspelled_variable(defaults: &Value, name: &str) -> Option<Diagnostic> {
    let top = name.split('.').next().filter(|top| defaults.get(top).or(defaults.get(name)).is_none())?;
    let is_meant = |known: &Key| {
        top.len() >= 5 && known.chars().last() == top.chars().last() && strsim::osa_distance(known, top) == 1
    };
    let hint = match defaults.keys().into_iter().find(is_meant) {
        Some(known) => format!("did you mean `{known}`?"),
        None if top == "site" && name != top => "--set changes `vars`, and never `site`".to_owned(),
        None => return None,
    };
    Some(
        Diagnostic::warning("misspelled-variable", format!("--set gives `{name}`, which has no default"))
            .hint(hint),
    )
}

/// Advice for a folder without gen.toml.
pub(super) fn where_the_project_is(folder: &Path) -> String {
    let whole = folder.join(".").canonicalize().unwrap_or_default();
    match whole
        .ancestors()
        .skip(1)
        .position(|above| above.join(SETTINGS_FILE).is_file() || Import::has_config(above))
    {
        Some(levels) => {
            let project = (0..=levels).fold(folder.to_owned(), |path, _| path.join(".."));
            format!("this folder is inside a project; name that one: {}", project.display())
        }
        None if Import::has_markdown(folder) => {
            "`gen serve` shows this folder's Markdown, and `gen init` writes a gen.toml for it".to_owned()
        }
        None => "an empty gen.toml makes a folder a project, and `gen new` starts one".to_owned(),
    }
}
