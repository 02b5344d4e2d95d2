//! The URLs that lead to outputs.

use ecow::EcoString;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::output::{INDEX, output_path, problem_in, refusal};
use super::spelling::{composed, folded};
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

/// The output for a page's `path` or alias: a folder, unless it ends in `.html`.
pub(crate) fn page_output(url_path: &str) -> Result<EcoString> {
    let path = decode(url_path.trim());
    let path = path.trim_start_matches('/');
    let is_file =
        path.rsplit_once('.').is_some_and(|(_, extension)| ["html", "htm"].contains(&&*folded(extension)));
    output_path(&if is_file || path.is_empty() { format!("./{path}") } else { format!("{path}/") })
        .map_err(|_| refusal(url_path, problem_in(path).unwrap_or("is not usable")))
}
