//! CSS inside markup: its strings and comments, and a value's form in each.

use std::borrow::Cow;
use std::fmt::Write;

use super::context::{Context, Inner, State};
use super::url::{INVALID_URL, runs_script};
use super::{Concern, Origin};

impl Context {
    pub(super) fn follow_style(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            text = &text[self.style_token(text).min(text.len())..];
        }
    }

    fn style_token(&mut self, text: &[u8]) -> usize {
        let starts_url = std::mem::take(&mut self.detail) == 1;
        let is_code = self.inner.is_style_code();
        let (inner, length) = match (self.inner, text) {
            (Inner::CssComment, [b'*', b'/', ..]) => (Inner::CssValue, 2),
            (Inner::CssComment, _) => (Inner::CssComment, 1),
            (_, [b'\\', ..]) => (if is_code { Inner::CssValue } else { self.inner }, 2),
            (Inner::CssDouble, [b'"', ..])
            | (Inner::CssSingle, [b'\'', ..])
            | (Inner::CssUrl, [b')', ..]) => (Inner::CssValue, 1),
            (Inner::CssDouble | Inner::CssSingle, _) => (self.inner, 1),
            (_, [byte @ (b'"' | b'\''), ..]) => {
                self.detail = starts_url.into();
                (if *byte == b'"' { Inner::CssDouble } else { Inner::CssSingle }, 1)
            }
            (_, [byte, ..]) if byte.is_ascii_whitespace() => {
                self.detail = starts_url.into();
                (self.inner, 1)
            }
            (Inner::CssUrl, _) => (Inner::CssUrl, 1),
            (_, [b'/', b'*', ..]) => (Inner::CssComment, 2),
            (_, [b'{' | b'}' | b';', ..]) => (Inner::CssStart, 1),
            _ if text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"url(")) => {
                self.detail = 1;
                (Inner::CssUrl, 4)
            }
            _ => (Inner::CssValue, 1),
        };
        self.inner = inner;
        length
    }

    /// `text` as CSS. A value that is whole in itself, such as a colour or a list of fonts, stays as it is.
    pub(super) fn style_part<'t>(
        &mut self,
        text: &'t str,
        origin: Origin,
    ) -> (Cow<'t, str>, Option<Concern>) {
        let starts_url = self.detail == 1;
        let (css, concern): (Cow<str>, _) = match self.inner {
            _ if origin == Origin::Trusted => (text.into(), None),
            _ if starts_url && runs_script(text) => (INVALID_URL.into(), Some(Concern::ScriptUrl)),
            Inner::CssComment => (
                text.replace('*', "* ")
                    .replace('<', "< ")
                    .replacen('/', " /", text.starts_with('/').into())
                    .into(),
                None,
            ),
            Inner::CssStart | Inner::CssValue if origin == Origin::Literal || self.is_whole(text) => {
                (text.into(), None)
            }
            _ => (self.with_escapes(text).into(), None),
        };
        self.follow_style(css.as_bytes());
        (css, concern)
    }

    /// Whether `text` closes all that it opens, ends no declaration that the template began, and runs nothing.
    fn is_whole(&self, text: &str) -> bool {
        let (mut context, mut rest, mut open) = (*self, text.as_bytes(), Vec::new());
        while let [first, ..] = rest {
            let is_sound = match (context.inner.is_style_code(), first) {
                (true, b';' | b'{') if self.inner == Inner::CssValue => false,
                (true, b'(' | b'[' | b'{') => {
                    open.push(*first);
                    true
                }
                (true, b')') => open.pop() == Some(b'('),
                (true, b']') => open.pop() == Some(b'['),
                (true, b'}') => open.pop() == Some(b'{'),
                (false, b'\n' | b'\r' | b'\x0c') => context.inner == Inner::CssComment,
                (false, b'(') => context.inner != Inner::CssUrl,
                _ => true,
            };
            match rest.get(context.style_token(rest)..) {
                Some(later) if is_sound => rest = later,
                _ => return false,
            }
        }
        let lowercase = text.to_ascii_lowercase();
        open.is_empty()
            && context.inner.is_style_code()
            && !["</", "<!", "expression(", "javascript:", "@import"]
                .iter()
                .any(|bad| lowercase.contains(bad))
    }

    /// `text` as the content of this string or URL, or else as one name.
    fn with_escapes(&self, text: &str) -> String {
        let mut out = String::with_capacity(text.len());
        for c in text.chars() {
            let stays = match (self.inner, c) {
                (_, '\\' | '\0'..' ' | '\u{7f}' | '\u{fffe}' | '\u{ffff}') => false,
                (_, '<') if self.state != State::Value => false,
                (Inner::CssDouble, _) => c != '"',
                (Inner::CssSingle, _) => c != '\'',
                (Inner::CssUrl, _) => !matches!(c, ' ' | '"' | '\'' | '(' | ')'),
                _ => c.is_ascii_alphanumeric() || !c.is_ascii() || matches!(c, '-' | '_'),
            };
            if stays { out.push(c) } else { _ = write!(out, "\\{:x} ", u32::from(c)) }
        }
        out
    }
}
