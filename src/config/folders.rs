//! `[folders]`: where the inputs are on disk. Their names stay `content/…`, `static/…` and so on.

use std::path::{Path, PathBuf};

use super::table::Table;
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::paths::{INPUT_FOLDERS, check_tidy, resolved, slashed};
use crate::template::lookup::join;
use crate::value::Value;

/// A folder or file on disk, and the name that it has as an input.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mount {
    pub name: String,
    /// From the project's root, with `/`. It is empty for the root itself.
    pub source: String,
}

/// Of two mounts that give the same name, the earlier wins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Folders(Vec<Mount>);

impl Default for Folders {
    fn default() -> Self {
        Folders(INPUT_FOLDERS.map(|name| Mount { name: name.into(), source: name.into() }).into())
    }
}

impl Folders {
    /// `found` takes a warning for each source of pages or static files that does not exist.
    pub(super) fn read(table: &Table, root: &Path, found: &mut Vec<Diagnostic>) -> Result<Folders> {
        let mut mounts = Vec::new();
        for (name, _) in table.entries() {
            let top = name.split('/').next().unwrap_or_default();
            if !INPUT_FOLDERS.contains(&top) || check_tidy(name).is_err() {
                let hint = did_you_mean(top, INPUT_FOLDERS).unwrap_or_else(|| {
                    format!("it must be, or lie in, one of: {}", INPUT_FOLDERS.join(", "))
                });
                return Err(table.error(name, format!("`{name}` is no folder of inputs")).hint(hint));
            }
            let sources = table.typed(name, "a path or a list of paths", |value| {
                value
                    .as_list()
                    .unwrap_or(std::slice::from_ref(value))
                    .iter()
                    .map(Value::as_str)
                    .collect::<Option<Vec<_>>>()
            })?;
            for source in sources.into_iter().flatten() {
                if ["content", "static"].contains(&top) && !root.join(".").join(source).exists() {
                    let warning = Diagnostic::warning("missing-folder", format!("`{source}` does not exist"));
                    found.push(table.locate(name, warning));
                }
                mounts.push(Mount { name: name.to_string(), source: join(source, "") });
            }
        }
        mounts.extend(Folders::default().0.into_iter().filter(|mount| table.get(&mount.name).is_none()));
        Ok(Folders(mounts))
    }

    pub fn mounts(&self) -> &[Mount] {
        &self.0
    }

    /// The path, from the project's root, at which to create the input `name`.
    pub fn real(&self, name: &str) -> String {
        self.0.iter().find_map(|mount| mount.real(name)).unwrap_or(name.to_owned())
    }

    /// The names that the places `own` would have as inputs, in the folders that hold the whole project.
    pub(super) fn names_of(&self, root: &Path, own: &[PathBuf]) -> Vec<String> {
        let mut names = Vec::new();
        for mount in self.0.iter().filter(|mount| mount.holds_project(root)) {
            let top = resolved(&mount.path(root));
            // A mount that gives its files the names that they have here anyway takes none away.
            let is_apart = |other: &&Mount| mount.real(&other.name).as_ref() != Some(&other.source);
            let others =
                self.0.iter().filter(|other| *other != mount).filter(is_apart).map(|other| other.path(root));
            for place in own.iter().cloned().chain(others) {
                let below = resolved(&place).strip_prefix(&top).map(slashed).unwrap_or_default();
                names.extend((!below.is_empty()).then(|| format!("{}/{below}", mount.name)));
            }
        }
        names
    }
}

impl Mount {
    pub fn path(&self, root: &Path) -> PathBuf {
        root.join(if self.source.is_empty() { "." } else { &self.source })
    }

    /// The path, from the project's root, of the input `name`, if that lies in this mount.
    pub fn real(&self, name: &str) -> Option<String> {
        let rest = name.strip_prefix(&self.name).filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
        Some(if self.source.is_empty() {
            rest.trim_start_matches('/').to_owned()
        } else {
            [&self.source, rest].concat()
        })
    }

    /// Whether this is the project's root or a folder above it, and so holds gen's own files too.
    pub fn holds_project(&self, root: &Path) -> bool {
        let may =
            self.source.is_empty() || self.source.starts_with("..") || Path::new(&self.source).is_absolute();
        may && resolved(root).starts_with(resolved(&self.path(root)))
    }
}
