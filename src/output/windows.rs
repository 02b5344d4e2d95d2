//! Two functions of `std::fs`, made as dependable on Windows as they are elsewhere.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

/// Windows refuses to replace a read-only file. It also refuses while another program has either file
/// open, or any file in either folder, as virus scanners and indexers do for a moment after each write.
pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    const LONGEST_PAUSE: Duration = Duration::from_secs(2);
    let may_pass = |error: &io::Error| {
        error.kind() == io::ErrorKind::PermissionDenied || error.raw_os_error() == Some(SHARING_VIOLATION)
    };
    let mut pause = Duration::from_millis(1);
    loop {
        match fs::rename(from, to) {
            Err(error) if may_pass(&error) && pause < LONGEST_PAUSE => make_writable(to),
            result => return result,
        }
        thread::sleep(pause);
        pause *= 2;
    }
}

/// Some file systems refuse to remove a read-only file.
pub(super) fn remove_dir_all(folder: &Path) -> io::Result<()> {
    fs::remove_dir_all(folder).or_else(|_| {
        walkdir::WalkDir::new(folder).into_iter().flatten().for_each(|entry| make_writable(entry.path()));
        fs::remove_dir_all(folder)
    })
}

#[allow(clippy::permissions_set_readonly_false, reason = "it is too generous only on Unix")]
fn make_writable(path: &Path) {
    let file = path.symlink_metadata().ok().filter(fs::Metadata::is_file);
    if let Some(mut permissions) = file.map(|file| file.permissions()).filter(fs::Permissions::readonly) {
        permissions.set_readonly(false);
        let _ = fs::set_permissions(path, permissions);
    }
}
