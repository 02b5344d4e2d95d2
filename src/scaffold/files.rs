//! The files of a starter. Nothing outside it can be reached from here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::stamp::mode_of;
use crate::paths::slashed;

/// Links to folders can make a small starter stand for a vast one.
const MOST_ENTRIES: usize = 500_000;
/// A starter and the project that it makes are held in memory.
pub(super) const MOST_BYTES: u64 = 1 << 30;

enum Entry {
    Folder,
    OnDisk(PathBuf),
    Loaded(File),
    /// It is an error only if it is used.
    Refused(Diagnostic),
}

#[derive(Clone)]
pub(super) struct File {
    pub bytes: Arc<[u8]>,
    /// `None` leaves the permissions to the system.
    pub mode: Option<u32>,
}

pub(super) struct Files {
    /// What messages put before the names.
    prefix: String,
    /// By their paths, with `/`.
    entries: BTreeMap<String, Entry>,
}

impl Files {
    pub fn built_in(name: &str, files: impl Iterator<Item = (&'static str, &'static [u8])>) -> Files {
        let entries = files
            .map(|(name, bytes)| (name.to_owned(), Entry::Loaded(File { bytes: bytes.into(), mode: None })));
        Files { prefix: format!("<built-in>/starters/{name}"), entries: entries.collect() }
    }

    pub fn on_disk(root: &Path, label: &str) -> Result<Files> {
        let mut files =
            Files { prefix: label.trim_end_matches(['/', '\\']).to_owned(), entries: BTreeMap::new() };
        let root = root.canonicalize().map_err(|error| Diagnostic::io("read", label, &error))?;
        files.scan(&root, &root, "", &mut Vec::new())?;
        Ok(files)
    }

    /// `links` has the places of the links that led to `folder`.
    fn scan(&mut self, root: &Path, folder: &Path, under: &str, links: &mut Vec<PathBuf>) -> Result<()> {
        let walk =
            WalkDir::new(folder).min_depth(1).into_iter().filter_entry(|entry| entry.file_name() != ".git");
        for entry in walk {
            let entry =
                entry.map_err(|error| Diagnostic::error(format!("cannot read {}: {error}", self.prefix)))?;
            let name = format!("{under}{}", slashed(entry.relative_path()));
            let refusal =
                |problem: &str| Entry::Refused(Diagnostic::error(format!("{} {problem}", self.label(&name))));
            let is_inside = |path: &Path| {
                path.strip_prefix(root).is_ok_and(|rest| !rest.iter().any(|part| part == ".git"))
            };
            let is_link = entry.file_type().is_symlink();
            let real = if is_link { entry.path().canonicalize() } else { Ok(entry.path().to_owned()) };
            let found = match real {
                _ if entry.relative_path().to_str().is_none() => refusal("has a name that is not Unicode"),
                Err(_) => refusal("is a symbolic link that leads nowhere"),
                Ok(path) if !is_inside(&path) => refusal("is a symbolic link that points out of the starter"),
                Ok(path) if path.is_file() => Entry::OnDisk(path),
                Ok(path) if !path.is_dir() => refusal("is neither a file nor a folder"),
                Ok(_) if !is_link => Entry::Folder,
                Ok(path)
                    if entry.path().starts_with(&path)
                        || links.iter().any(|link| link.starts_with(&path)) =>
                {
                    refusal("is a symbolic link that leads in a circle")
                }
                Ok(path) => {
                    links.push(entry.path().to_owned());
                    crate::limits::with_stack(|| self.scan(root, &path, &format!("{name}/"), links))?;
                    links.pop();
                    Entry::Folder
                }
            };
            self.entries.insert(name, found);
            if self.entries.len() > MOST_ENTRIES {
                return Err(Diagnostic::error(format!("{} has more than {MOST_ENTRIES} files", self.prefix)));
            }
        }
        Ok(())
    }

    /// Reads every file, so that the folder can go.
    pub fn loaded(mut self) -> Result<Files> {
        let mut total = 0;
        for entry in self.entries.values_mut() {
            if let Entry::OnDisk(path) = entry {
                let file = read(path, MOST_BYTES - total)
                    .map_err(|error| Diagnostic::io("read", &self.prefix, &error))?;
                total += file.bytes.len() as u64;
                *entry = Entry::Loaded(file);
            }
        }
        Ok(self)
    }

    pub fn label(&self, name: &str) -> String {
        format!("{}/{name}", self.prefix)
    }

    /// Of files and folders, each folder before what it holds.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn is_folder(&self, name: &str) -> bool {
        matches!(self.entries.get(name), Some(Entry::Folder))
    }

    pub fn is_file(&self, name: &str) -> bool {
        self.entries.contains_key(name) && !self.is_folder(name)
    }

    pub fn read(&self, name: &str) -> Result<File> {
        match self.entries.get(name) {
            Some(Entry::Loaded(file)) => Ok(file.clone()),
            Some(Entry::OnDisk(path)) => {
                read(path, MOST_BYTES).map_err(|error| Diagnostic::io("read", self.label(name), &error))
            }
            Some(Entry::Refused(error)) => Err(error.clone()),
            Some(Entry::Folder) | None => Err(Diagnostic::error(format!("the starter has no file `{name}`"))),
        }
    }
}

fn read(path: &Path, room: u64) -> std::io::Result<File> {
    let metadata = path.metadata()?;
    if metadata.len() > room {
        return Err(std::io::Error::other("a starter may hold 1 GiB at most"));
    }
    Ok(File { bytes: fs::read(path)?.into(), mode: mode_of(&metadata) })
}
