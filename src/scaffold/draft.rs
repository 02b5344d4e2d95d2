//! The new project in memory, and the check that nothing stands in its way.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use super::files::{File, MOST_BYTES};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::output::{NewFile, write_new_tree};
use crate::paths;

const MOST_CONFLICTS_NAMED: usize = 10;
/// So that there is a limit to empty files too.
const BYTES_PER_ENTRY: u64 = 4096;

#[derive(Default)]
pub(super) struct Draft {
    /// `None` is a folder. Each comes before what it holds.
    entries: BTreeMap<String, Option<File>>,
    /// By the folded path, the label of what made it and whether that is a file.
    sources: HashMap<String, (String, bool)>,
    bytes: u64,
}

pub(super) fn check_folder(folder: &Path) -> Result<()> {
    match folder.symlink_metadata() {
        Ok(_) if !folder.is_dir() => {
            Err(Diagnostic::error(format!("{} exists, and is no folder", folder.display())))
        }
        _ => Ok(()),
    }
}

impl Draft {
    /// Adds a file, or with `None` a folder. `label` names what it is made from.
    pub fn add(&mut self, path: &str, file: Option<File>, label: &str) -> Result<()> {
        let path = paths::output_path(path).map_err(|error| error.in_file(label))?;
        // git would run what a starter wrote there. A Windows disk drops trailing dots and spaces.
        let is_git =
            |part: &str| matches!(&*part.trim_end_matches(['.', ' ']).to_lowercase(), ".git" | "git~1");
        if path.split('/').any(is_git) {
            return Err(
                Diagnostic::error(format!("a starter may not write `{path}`, which is git's")).in_file(label)
            );
        }
        self.bytes += file.as_ref().map_or(0, |file| file.bytes.len() as u64) + BYTES_PER_ENTRY;
        if self.bytes > MOST_BYTES {
            return Err(Diagnostic::error("the new project would take more than 1 GiB").in_file(label));
        }
        paths::ancestors(&path).try_for_each(|folder| self.claim(folder, None, label))?;
        self.claim(&path, file, label)
    }

    fn claim(&mut self, path: &str, file: Option<File>, label: &str) -> Result<()> {
        match self.sources.insert(paths::folded(path).into_owned(), (label.to_owned(), file.is_some())) {
            Some((other, was_file)) if was_file || file.is_some() => {
                Err(Diagnostic::error(format!("both {other} and {label} make `{path}`")))
            }
            _ => {
                self.entries.insert(path.to_owned(), file);
                Ok(())
            }
        }
    }

    /// Writes all files or none, and returns the number of files.
    pub fn write(&self, root: &Path) -> Result<usize> {
        let count = self.entries.values().flatten().count();
        if count == 0 {
            return Err(Diagnostic::error("the starter makes no files"));
        }
        self.check_room(root)?;
        let parents: HashSet<_> = self.entries.keys().flat_map(|path| paths::ancestors(path)).collect();
        let leaves = self.entries.iter().filter(|(path, _)| !parents.contains(path.as_str()));
        let leaves = leaves.map(|(path, file)| {
            (path.as_str(), file.as_ref().map(|file| NewFile { bytes: &file.bytes, mode: file.mode }))
        });
        write_new_tree(root, leaves).map_err(Error::into_first)?;
        Ok(count)
    }

    /// A link is in the way even where a folder is wanted, since it may lead out of `root`.
    fn check_room(&self, root: &Path) -> Result<()> {
        let is_taken = |path: &Path, is_file: bool| {
            path.symlink_metadata().is_ok_and(|found| is_file || !found.is_dir())
        };
        let paths = self.entries.iter().map(|(name, file)| (root.join(name), file.is_some()));
        let taken: Vec<_> =
            paths.filter(|(path, is_file)| is_taken(path, *is_file)).map(|(path, _)| path).collect();
        let Some((first, others)) = taken.split_first() else { return Ok(()) };
        let error = Diagnostic::error(format!("{} exists already, and is not overwritten", first.display()));
        let notes =
            others.iter().take(MOST_CONFLICTS_NAMED).map(|path| format!("so does {}", path.display()));
        let unnamed = others.len().checked_sub(MOST_CONFLICTS_NAMED).filter(|count| *count > 0);
        let error =
            notes.chain(unnamed.map(|count| format!("and {count} more"))).fold(error, Diagnostic::note);
        Err(error.help("nothing was written; choose another folder"))
    }
}
