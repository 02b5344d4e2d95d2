//! The new project in memory, and writing all of it or none.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::{File, MOST_BYTES};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::url;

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
        let path = url::output_path(path).map_err(|error| error.in_file(label))?;
        // git would run what a starter wrote there. A Windows disk drops trailing dots and blanks.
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
        url::ancestors(&path).try_for_each(|folder| self.claim(folder, None, label))?;
        self.claim(&path, file, label)
    }

    fn claim(&mut self, path: &str, file: Option<File>, label: &str) -> Result<()> {
        match self.sources.insert(url::folded(path).into_owned(), (label.to_owned(), file.is_some())) {
            Some((other, was_file)) if was_file || file.is_some() => {
                Err(Diagnostic::error(format!("both {other} and {label} make `{path}`")))
            }
            _ => {
                self.entries.insert(path.to_owned(), file);
                Ok(())
            }
        }
    }

    /// Returns the number of files.
    pub fn write(&self, root: &Path) -> Result<usize> {
        let count = self.entries.values().flatten().count();
        if count == 0 {
            return Err(Diagnostic::error("the starter makes no files"));
        }
        self.check_room(root)?;
        let mut made = Vec::new();
        let result = self.write_all(root, &mut made);
        if result.is_err() {
            for path in made.iter().rev() {
                let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
            }
        }
        result.map(|()| count)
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

    fn write_all(&self, root: &Path, made: &mut Vec<PathBuf>) -> Result<()> {
        let mut above: Vec<_> =
            root.ancestors().filter(|folder| !folder.as_os_str().is_empty()).map(Path::to_owned).collect();
        above.reverse();
        let below = self.entries.iter().map(|(name, file)| (root.join(name), file.as_ref()));
        for (path, file) in above.into_iter().map(|folder| (folder, None)).chain(below) {
            let written = match file {
                Some(file) => write_new(&path, file, made),
                None if path.is_dir() => Ok(()),
                None => fs::create_dir(&path).map(|()| made.push(path.clone())),
            };
            written.map_err(|error| Diagnostic::io("create", path.display(), &error))?;
        }
        Ok(())
    }
}

fn write_new(path: &Path, file: &File, made: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut out = OpenOptions::new().write(true).create_new(true).open(path)?;
    made.push(path.to_owned());
    #[cfg(unix)]
    if let Some(mode) = file.mode {
        out.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(mode))?;
    }
    out.write_all(&file.bytes)
}
