//! Listing the input files of a project and its theme.

use std::path::{Path, PathBuf};

use ecow::EcoString;
use rayon::slice::ParallelSliceMut;
use walkdir::cursor::Cursor;

use crate::config::{Settings, Theme};
use crate::diagnostic::Diagnostic;
use crate::paths::{INPUT_FOLDERS, is_junk};

/// A few folders that each link twice to the next would otherwise be walked billions of times.
const MOST_VISITS: usize = 1000;

#[derive(Default)]
pub(crate) struct Listing {
    /// Paths with `/` from the project's or the theme's root, sorted.
    pub names: Vec<EcoString>,
    pub folders: Vec<PathBuf>,
    /// The symbolic links that were followed.
    pub links: Vec<PathBuf>,
    pub errors: Vec<Diagnostic>,
    /// How often links have led to each folder.
    visits: foldhash::HashMap<PathBuf, usize>,
}

/// Lists the project's own inputs, or those of its theme's folder.
pub(super) fn list(root: &Path, theme: Option<&Theme>, settings: &Settings) -> Listing {
    let mut listing = Listing::default();
    for folder in INPUT_FOLDERS {
        if root.join(folder).symlink_metadata().is_ok() {
            listing.walk(root, folder, theme, settings);
        }
    }
    listing.names.par_sort_unstable();
    listing
}

impl Listing {
    fn count_visit(&mut self, link: &Path) -> usize {
        let visits = self.visits.entry(link.canonicalize().unwrap_or_default()).or_default();
        *visits += 1;
        *visits
    }

    fn walk(&mut self, root: &Path, folder: &str, theme: Option<&Theme>, settings: &Settings) {
        let top = root.join(folder);
        let label = |name: &str| theme.map_or(name.to_owned(), |theme| theme.label(name));
        let is_skipped = |name: &str| is_junk(name) || settings.ignores(name);
        let mut cursor = Cursor::builder().follow_links(true).build(&top);
        while let Some(step) = cursor.next() {
            let entry = match &step {
                Ok(entry) => entry.dir_entry(),
                Err(error) => {
                    let name = name_of(
                        folder,
                        error.path().and_then(|path| path.strip_prefix(&top).ok()).unwrap_or(Path::new("")),
                    );
                    if !is_skipped(&name) {
                        self.errors.push(Diagnostic::error(describe(error)).in_file(&label(&name)));
                    }
                    continue;
                }
            };
            let (name, file_type) = (name_of(folder, entry.relative_path()), entry.file_type());
            let is_link = entry.path_is_symlink() || (entry.depth() == 0 && top.is_symlink());
            let problem = |message: &str| Some(Diagnostic::error(message).in_file(&label(&name)));
            let error = if is_skipped(&name) {
                None
            } else if entry.file_name().to_str().is_none() {
                problem("this name is not valid Unicode")
            } else if let Some(Err(error)) =
                theme.filter(|_| is_link).map(|theme| theme.check_inside(entry.path(), &name))
            {
                Some(error)
            } else if is_link && file_type.is_dir() && self.count_visit(entry.path()) > MOST_VISITS {
                let message = format!("symbolic links lead to this folder in more than {MOST_VISITS} ways");
                return self.errors.extend(problem(&message));
            } else if file_type.is_dir() || (file_type.is_file() && entry.depth() > 0) {
                self.links.extend(is_link.then(|| entry.path().to_owned()));
                if file_type.is_dir() {
                    self.folders.push(entry.path().to_owned())
                } else {
                    self.names.push(name)
                }
                continue;
            } else {
                problem(if entry.depth() == 0 {
                    "this must be a folder"
                } else {
                    "this is neither a file nor a folder"
                })
            };
            self.errors.extend(error);
            if file_type.is_dir() {
                cursor.skip_current_dir();
            }
        }
    }
}

fn name_of(folder: &str, relative: &Path) -> EcoString {
    let below = relative.to_str().map_or_else(|| relative.to_string_lossy(), Into::into);
    let below = if cfg!(windows) { below.replace('\\', "/").into() } else { below };
    let mut name = EcoString::with_capacity(folder.len() + 1 + below.len());
    [folder, if below.is_empty() { "" } else { "/" }, &below]
        .into_iter()
        .for_each(|part| name.push_str(part));
    name
}

fn describe(error: &walkdir::Error) -> String {
    let is_link = error.path().is_some_and(Path::is_symlink);
    match (error.loop_ancestor(), error.io_error()) {
        (Some(ancestor), _) => {
            format!("this symbolic link forms a loop: it leads back to {}", ancestor.display())
        }
        (_, Some(cause)) if is_link && cause.kind() == std::io::ErrorKind::NotFound => {
            "this symbolic link leads nowhere".to_owned()
        }
        (_, Some(cause)) if is_link => {
            format!("cannot follow this symbolic link, which may form a loop: {cause}")
        }
        (_, Some(cause)) => format!("cannot read this: {cause}"),
        _ => error.to_string(),
    }
}
