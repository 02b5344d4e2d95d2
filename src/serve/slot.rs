//! A server's own output folder and cache in `.gen/`.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::build::make_cache_folder;
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::CACHE_FOLDER;

/// Servers on one project differ in port and settings, so each takes the first slot that is free.
/// The lock ends with the process, however that ends, and the next server finds the cache warm.
pub(super) struct Slot {
    pub cache_name: &'static str,
    pub site: PathBuf,
    lock_path: PathBuf,
    lock: Handle,
}

impl Slot {
    pub fn claim(root: &Path) -> Result<Slot> {
        let folder = root.join(CACHE_FOLDER);
        Self::first_free(&folder).map_err(|error| Diagnostic::io("write to", folder.display(), &error))
    }

    /// `false` once `.gen/` has been deleted, and another server could take this slot.
    pub fn is_held(&self) -> bool {
        Handle::from_path(&self.lock_path).is_ok_and(|there| there == self.lock)
    }

    fn first_free(folder: &Path) -> io::Result<Slot> {
        make_cache_folder(folder)?;
        let (mut name, mut number) = ("serve".to_owned(), 1);
        loop {
            let [site, lock_path] = ["site", "lock"].map(|kind| folder.join(format!("{name}.{kind}")));
            // A link that came with the project must not lead a write elsewhere.
            [&site, &lock_path].into_iter().filter(|path| path.is_symlink()).try_for_each(fs::remove_file)?;
            let file = File::options().write(true).create(true).truncate(false).open(&lock_path)?;
            // A file system without locks still gets its server.
            if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                let cache_name = if number == 1 { "serve" } else { name.leak() };
                return Ok(Slot { cache_name, site, lock_path, lock: Handle::from_file(file)? });
            }
            number += 1;
            name = format!("serve-{number}");
        }
    }
}
