//! Output paths and the URLs that lead to them.

use ecow::EcoString;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Diagnostic, Result};

/// What can stand nowhere in a URL.
const ILLEGAL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'`')
    .add(b'{')
    .add(b'}')
    .add(b'|')
    .add(b'\\')
    .add(b'^');
/// In a file's name these are data, and so must not be taken for a URL's syntax.
const ILLEGAL_IN_NAME: &AsciiSet = &ILLEGAL.add(b'%').add(b'?').add(b'#').add(b'[').add(b']').add(b'\'');

pub(crate) const INDEX: &str = "index.html";

#[derive(Clone, Debug)]
pub(crate) struct BaseUrl {
    /// Such as `https://example.org`, or empty.
    pub origin: String,
    /// Starts and ends with `/`.
    pub path: String,
}

impl BaseUrl {
    pub fn parse(text: &str) -> Result<BaseUrl> {
        let host_start = if text.starts_with("//") { Some(2) } else { text.find("://").map(|at| at + 3) };
        let path_start =
            host_start.map_or(0, |start| text[start..].find('/').map_or(text.len(), |at| start + at));
        let (origin, path) = text.split_at(path_start);
        if !(path.is_empty() || path.starts_with('/'))
            || host_start == Some(path_start)
            || text.contains(['?', '#'])
        {
            let error = Diagnostic::error(format!("`{text}` is no base URL"));
            return Err(
                error.help("write it as `https://example.org/`, `https://example.org/docs/` or `/docs/`")
            );
        }
        Ok(BaseUrl {
            origin: origin.to_owned(),
            path: format!("{}/", encode_link(path.trim_end_matches('/'))),
        })
    }

    /// The URL, from the host's root, of the output at `path`.
    pub fn url_of(&self, path: &str) -> EcoString {
        let folder = path.strip_suffix(INDEX).filter(|folder| folder.is_empty() || folder.ends_with('/'));
        let mut url = EcoString::from(self.path.as_str());
        utf8_percent_encode(folder.unwrap_or(path), ILLEGAL_IN_NAME).for_each(|part| url.push_str(part));
        url
    }
}

/// Encodes what cannot stand in a link, and leaves its `?`, `#` and `%` alone.
pub(crate) fn encode_link(link: &str) -> String {
    utf8_percent_encode(link, ILLEGAL).to_string()
}

pub(crate) fn decode(text: &str) -> String {
    composed(&percent_decode_str(text).decode_utf8().unwrap_or(text.into())).into()
}

/// Whether a link names a scheme or a host.
pub(crate) fn is_external(link: &str) -> bool {
    let is_scheme = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    link.starts_with("//") || link.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme))
}

/// macOS may store a name decomposed. Its URL must not depend on that.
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

/// The output for a page's `path` or alias: a folder, unless it ends in `.html`.
pub(crate) fn page_output(url_path: &str) -> Result<EcoString> {
    let path = decode(url_path.trim());
    let path = path.trim_start_matches('/');
    let is_file =
        path.rsplit_once('.').is_some_and(|(_, extension)| ["html", "htm"].contains(&&*folded(extension)));
    output_path(&if is_file || path.is_empty() { format!("./{path}") } else { format!("{path}/") })
        .map_err(|_| refusal(url_path, fault_in(path).unwrap_or("is not usable")))
}

/// Tidies a path in the output folder, and refuses one that could lead out of it.
/// One that ends in `/` means that folder's index.html.
pub(crate) fn output_path(path: &str) -> Result<EcoString> {
    if let Some(fault) = fault_in(path) {
        return Err(refusal(path, fault));
    }
    let mut tidy = smallvec::SmallVec::<[u8; 128]>::new();
    for part in
        path.split('/').chain(path.ends_with('/').then_some(INDEX)).filter(|part| !matches!(*part, "" | "."))
    {
        if !tidy.is_empty() {
            tidy.push(b'/');
        }
        tidy.extend_from_slice(part.as_bytes());
    }
    if tidy.is_empty() {
        Err(refusal(path, "names no file"))
    } else {
        Ok(str::from_utf8(&tidy).unwrap_or_default().into())
    }
}

/// Refuses a path that [`output_path`] would refuse or change.
pub(crate) fn check_tidy(path: &str) -> Result<()> {
    let is_untidy = || path.split('/').any(|part| matches!(part, "" | "."));
    fault_in(path)
        .or_else(|| is_untidy().then_some("names no file"))
        .map_or(Ok(()), |fault| Err(refusal(path, fault)))
}

/// The folders above a path, innermost first, without the root.
pub(crate) fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    memchr::memrchr_iter(b'/', path.as_bytes()).map(|slash| &path[..slash])
}

fn fault_in(path: &str) -> Option<&'static str> {
    const LONGEST_NAME: usize = 255;
    const LONGEST_PATH: usize = 2000;
    let has_drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    if path.starts_with('/') || has_drive {
        Some("is absolute, and so leads outside the output folder")
    } else if path.as_bytes().split(|byte| matches!(byte, b'/' | b'\\')).any(|part| part == b"..") {
        Some("holds `..`, and so could lead outside the output folder")
    } else if path.contains(|c: char| c == '\\' || c.is_control()) {
        Some("holds a backslash or a control character")
    } else if cfg!(windows)
        && let Some(fault) = path.split('/').find_map(fault_on_windows)
    {
        Some(fault)
    } else if path.len() > LONGEST_NAME
        && (path.len() > LONGEST_PATH || path.split('/').any(|part| part.len() > LONGEST_NAME))
    {
        Some("is longer than 2,000 bytes, or has a name longer than 255")
    } else {
        None
    }
}

/// Windows would refuse such a name, or take it for another file, a stream or a device.
fn fault_on_windows(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or(name).trim_end_matches(' ');
    let is_any = |word: &str, known: &[&str]| known.iter().any(|known| word.eq_ignore_ascii_case(known));
    let is_port = stem.strip_suffix(|c| matches!(c, '1'..='9' | '¹' | '²' | '³'));
    let is_port = is_port.is_some_and(|kind| is_any(kind, &["com", "lpt"]));
    if name.contains(['<', '>', ':', '"', '|', '?', '*']) {
        Some("holds one of < > : \" | ? *, which Windows does not allow")
    } else if name != "." && name.ends_with(['.', ' ']) {
        Some("has a name that ends in a dot or a blank, which Windows does not allow")
    } else if is_port || is_any(stem, &["con", "prn", "aux", "nul", "conin$", "conout$"]) {
        Some("has a name that Windows keeps for a device")
    } else {
        None
    }
}

fn refusal(path: &str, fault: &str) -> Diagnostic {
    Diagnostic::error(format!("the path {:?} {fault}", &path[..path.floor_char_boundary(300)]))
}

#[cfg(test)]
mod tests {
    use super::fault_on_windows;

    #[test]
    fn windows_has_names_that_no_file_can_have() {
        for name in ["a:b", "why?", ".git.", "a ", "NUL", "aux.rs", "con .tar.gz", "Com1", "lpt².txt"] {
            assert!(fault_on_windows(name).is_some(), "{name}");
        }
        for name in ["", ".", ".git", "a b.c", "console", "com", "com10", "my.aux", "日本"] {
            assert_eq!(fault_on_windows(name), None, "{name}");
        }
    }
}
