//! URLs in attributes: their parts, and a value's form in each.

use std::borrow::Cow;

use percent_encoding::utf8_percent_encode;

use super::context::{Attribute, Context, Inner};
use super::{Concern, Origin};
use crate::template::functions::URL_COMPONENT;

const SCRIPT_SCHEME: &[u8] = b"javascript:";
pub(super) const INVALID_URL: &str = "about:invalid";

impl Context {
    /// Follows the template's own text. Returns what is left of it if the URL turns into a script.
    pub(super) fn follow_url<'t>(&mut self, text: &'t str) -> &'t str {
        for (at, byte) in text.bytes().enumerate() {
            if self.inner == Inner::UrlScheme && self.follow_scheme(byte) {
                (self.attribute, self.inner, self.detail) = (Attribute::ScriptUrl, Inner::JsStatement, 0);
                return &text[at + 1..];
            }
            self.inner = match (self.inner, byte) {
                (Inner::UrlScheme, _) => Inner::UrlScheme,
                (_, b'#') | (Inner::QueryKey, b'/') => Inner::UrlPath,
                (Inner::UrlPath, b'?') | (_, b'&') => Inner::QueryKey,
                (Inner::QueryKey, b'=') => Inner::QueryValue,
                (Inner::QueryValue, _) => Inner::QueryRest,
                (inner, _) => inner,
            };
        }
        ""
    }

    /// Whether this byte completes `javascript:`, in which browsers skip tabs and line breaks.
    fn follow_scheme(&mut self, byte: u8) -> bool {
        if SCRIPT_SCHEME.get(usize::from(self.detail)) == Some(&byte.to_ascii_lowercase()) {
            self.detail += 1;
        } else if !(matches!(byte, b'\t' | b'\n' | b'\r') || self.detail == 0 && byte <= b' ') {
            (self.inner, self.detail) = (Inner::UrlPath, 0);
        }
        usize::from(self.detail) == SCRIPT_SCHEME.len()
    }

    /// `text` as this part of a URL. Before the query it stays as it is, since it may be a whole URL.
    pub(super) fn url_part<'t>(&mut self, text: &'t str, origin: Origin) -> (Cow<'t, str>, Option<Concern>) {
        if matches!(origin, Origin::Literal | Origin::Trusted) {
            self.follow_inner(text);
            return (text.into(), None);
        }
        let part = self.inner;
        if part == Inner::UrlScheme {
            let completes_scheme = text.bytes().any(|byte| self.inner == part && self.follow_scheme(byte));
            if completes_scheme || runs_script(text) {
                (self.inner, self.detail) = (Inner::UrlPath, 0);
                let does_nothing =
                    matches!(text, "javascript:void(0)" | "javascript:void(0);" | "javascript:;");
                return if does_nothing {
                    (text.into(), None)
                } else {
                    (INVALID_URL.into(), Some(Concern::ScriptUrl))
                };
            }
        }
        let is_ready = match part {
            Inner::UrlScheme | Inner::UrlPath => return (text.into(), None),
            Inner::QueryKey if is_query_string(text) => true,
            Inner::QueryRest if origin >= Origin::Crafted && text.starts_with(['&', '#']) => true,
            _ => origin == Origin::Encoded || origin > Origin::Data && is_encoded(text),
        };
        if !text.is_empty() && (part != Inner::QueryKey || is_ready && text.contains('=')) {
            self.inner = Inner::QueryRest;
        }
        let ends_part = |c: char| c <= ' ' || "&#+%\"<>".contains(c) || c == '=' && part == Inner::QueryKey;
        match !is_ready && text.contains(ends_part) {
            true => (utf8_percent_encode(text, URL_COMPONENT).into(), None),
            false => (text.into(), None),
        }
    }
}

/// Whether following this URL runs code that it holds.
pub(super) fn runs_script(url: &str) -> bool {
    const STARTS: [&str; 6] = [
        "javascript:",
        "vbscript:",
        "data:text/html",
        "data:application/xhtml",
        "data:text/javascript",
        "data:application/javascript",
    ];
    let read = || {
        let bytes = url.bytes().skip_while(|byte| *byte <= b' ');
        bytes.filter(|byte| !matches!(byte, b'\t' | b'\n' | b'\r')).map(|byte| byte.to_ascii_lowercase())
    };
    url.contains(':') && STARTS.iter().any(|start| read().take(start.len()).eq(start.bytes()))
}

/// Whether `text` could be a result of `url_encode`.
fn is_encoded(text: &str) -> bool {
    let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte);
    let starts_with_hex =
        |rest: &str| rest.get(..2).is_some_and(|code| code.bytes().all(|b| b.is_ascii_hexdigit()));
    text.bytes().all(is_unreserved) && text.split('%').skip(1).all(starts_with_hex)
}

/// Whether `text` is whole pairs, such as `a=1&b=2`.
fn is_query_string(text: &str) -> bool {
    let is_pair = |pair: &str| pair.split_once('=').is_some_and(|(key, _)| !key.is_empty());
    !text.contains(|c: char| c <= ' ' || c == '#') && text.split('&').all(is_pair)
}

/// `text` in a `srcset`. Whole candidates stay; in a lone URL, what would end it is encoded.
pub(super) fn srcset_part(text: &str, origin: Origin) -> (Cow<'_, str>, Option<Concern>) {
    if text.split(',').any(runs_script) {
        return (INVALID_URL.into(), Some(Concern::ScriptUrl));
    }
    let is_size = |word: &str| word.strip_suffix(['w', 'x']).is_some_and(|size| size.parse::<f32>().is_ok());
    let has_size =
        text.split(',').filter_map(|candidate| candidate.split_whitespace().next_back()).any(is_size);
    if has_size || matches!(origin, Origin::Literal | Origin::Trusted) {
        return (text.into(), None);
    }
    let mut url = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        match c.is_ascii_whitespace() || c == ',' && (at == 0 || at + 1 == text.len()) {
            true => url.push_str(percent_encoding::percent_encode_byte(c as u8)),
            false => url.push(c),
        }
    }
    (url.into(), None)
}
