//! The different spellings of one path.

use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// The name in Unicode's composed form. macOS may store a name decomposed.
/// Its URL must not depend on that.
pub(crate) fn composed(text: &str) -> std::borrow::Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

/// What two names have in common if some file system takes them for the same.
pub(crate) fn folded(text: &str) -> std::borrow::Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        text.into()
    } else {
        composed(text).to_lowercase().into()
    }
}

/// `folder.join(name)` for a relative `name` with `/`, in one allocation and without parsing either.
pub(crate) fn joined(folder: &Path, name: &str) -> PathBuf {
    let mut path = std::ffi::OsString::with_capacity(folder.as_os_str().len() + 1 + name.len());
    path.push(folder);
    if path.as_encoded_bytes().last().is_some_and(|last| !std::path::is_separator(char::from(*last))) {
        path.push(std::path::MAIN_SEPARATOR_STR);
    }
    // A canonical Windows path takes no `/`.
    if cfg!(windows) {
        path.push(name.replace('/', "\\"))
    } else {
        path.push(name)
    }
    path.into()
}

/// A path as text, with `/` on any system.
pub(crate) fn slashed(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
}

/// The absolute path, with links followed as far as it exists.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    if let Ok(whole) = path.canonicalize() {
        return whole;
    }
    let mut known = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(known.pop()),
            Component::CurDir => {}
            _ => known.push(part),
        }
        known = known.canonicalize().unwrap_or(known);
    }
    known
}
