//! Renaming that is as dependable on Windows as it is elsewhere.

#[cfg(not(windows))]
pub(super) use std::fs::rename;

/// Windows refuses to replace a read-only file. It also refuses while another program has either file
/// open, or any file in either folder, as virus scanners and indexers do for a moment after each write.
#[cfg(windows)]
pub(super) fn rename(from: &std::path::Path, to: &std::path::Path) -> std::io::Result<()> {
    use std::time::Duration;
    use std::{fs, io, thread};

    const SHARING_VIOLATION: i32 = 32;
    const LONGEST_PAUSE: Duration = Duration::from_secs(2);
    let may_pass = |error: &io::Error| {
        error.kind() == io::ErrorKind::PermissionDenied || error.raw_os_error() == Some(SHARING_VIOLATION)
    };
    let mut pause = Duration::from_millis(1);
    loop {
        match fs::rename(from, to) {
            Err(error) if may_pass(&error) && pause < LONGEST_PAUSE => {}
            result => return result,
        }
        match to.symlink_metadata().ok().filter(fs::Metadata::is_file).map(|file| file.permissions()) {
            Some(mut permissions) if permissions.readonly() => {
                #[allow(clippy::permissions_set_readonly_false, reason = "it is too generous only on Unix")]
                permissions.set_readonly(false);
                fs::set_permissions(to, permissions)?;
            }
            _ => thread::sleep(pause),
        }
        pause *= 2;
    }
}
