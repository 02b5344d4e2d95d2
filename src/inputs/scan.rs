//! Listing the input files of a project and its theme.

use std::path::{Path, PathBuf};

use ecow::EcoString;
use rayon::slice::ParallelSliceMut;
use walkdir::cursor::Cursor;

use crate::config::{Folders, Mount, Settings, Theme};
use crate::diagnostic::Diagnostic;
use crate::paths::{MANIFEST, STAGE, is_junk};

/// A few folders that each link twice to the next would otherwise be walked billions of times.
const MOST_VISITS: usize = 1000;

#[derive(Default)]
pub(crate) struct Listing {
    /// The names, sorted, each with its path from the project's root if that is another.
    pub files: Vec<(EcoString, Option<EcoString>)>,
    pub folders: Vec<PathBuf>,
    /// The symbolic links that were followed.
    pub links: Vec<PathBuf>,
    pub errors: Vec<Diagnostic>,
    /// How often links have led to each folder.
    visits: foldhash::HashMap<PathBuf, usize>,
}

/// Lists the project's own inputs, or those of its theme's folder.
pub(super) fn list(root: &Path, folders: &Folders, theme: Option<&Theme>, settings: &Settings) -> Listing {
    let mut listing = Listing::default();
    for mount in folders.mounts() {
        if mount.path(root).symlink_metadata().is_ok() {
            listing.walk(root, mount, theme, settings);
        }
    }
    // Stable, since the earlier of two mounts wins.
    listing.files.par_sort_by(|a, b| a.0.cmp(&b.0));
    listing.files.dedup_by(|later, first| later.0 == first.0);
    listing
}

impl Listing {
    fn count_visit(&mut self, link: &Path) -> usize {
        let visits = self.visits.entry(link.canonicalize().unwrap_or_default()).or_default();
        *visits += 1;
        *visits
    }

    fn walk(&mut self, root: &Path, mount: &Mount, theme: Option<&Theme>, settings: &Settings) {
        let (top, folder, holds_project) = (mount.path(root), mount.name.as_str(), mount.holds_project(root));
        let real = |name: &str| (mount.name != mount.source).then(|| mount.real(name)).flatten();
        let label = |name: &str| {
            theme.map_or_else(|| real(name).unwrap_or(name.to_owned()), |theme| theme.label(name))
        };
        let is_skipped = |name: &str| is_junk(name) || settings.ignore.matches(name);
        // What an earlier build wrote with another `-o` is no input either.
        let is_output =
            |path: &Path| path.to_string_lossy().ends_with(STAGE) || path.join(MANIFEST).is_file();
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
            let is_product =
                || holds_project && entry.depth() > 0 && file_type.is_dir() && is_output(entry.path());
            let error = if is_skipped(&name) || is_product() {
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
            } else if file_type.is_dir() || (file_type.is_file() && name.contains('/')) {
                self.links.extend(is_link.then(|| entry.path().to_owned()));
                if file_type.is_dir() {
                    self.folders.push(entry.path().to_owned())
                } else {
                    let real = real(&name).map(EcoString::from);
                    self.files.push((name, real))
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
