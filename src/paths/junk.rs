//! Junk files, which are never inputs. The build script uses this too.

/// Whether the last part of `name` is what editors and operating systems leave behind.
pub(crate) fn is_junk(name: &str) -> bool {
    let file = &name[name.bytes().rposition(|byte| byte == b'/').map_or(0, |slash| slash + 1)..];
    matches!(file, ".git" | ".DS_Store" | "Icon\r" | "Thumbs.db" | "desktop.ini" | "Desktop.ini")
        || [".#", "._", ".goutputstream-", ".~lock.", "~$"].iter().any(|prefix| file.starts_with(prefix))
        || ["~", ".swp", ".swo", ".swx", "___jb_tmp___", "___jb_old___", ":Zone.Identifier"]
            .iter()
            .any(|suffix| file.ends_with(suffix))
        || (file.starts_with('#') && file.ends_with('#'))
}
