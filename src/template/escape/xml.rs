//! Keeping XML well-formed, whatever text or markup goes into it.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::context::{Context, Delimiter, Dialect, Element, State};
use super::markup::{CDATA_END, CDATA_START};
use super::{Concern, Origin};
use crate::data::validate::{self, XmlFragment};
use crate::value::Value;

/// XML cannot hold these characters, not even as entities.
fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Whether this byte may start a forbidden character. Most text has none.
fn is_suspect(byte: u8) -> bool {
    byte < b' ' && byte != b'\n' || byte == 0xef
}

pub(super) fn without_forbidden(text: &str) -> Cow<'_, str> {
    let has_suspect =
        text.as_bytes().chunks(64).any(|chunk| chunk.iter().fold(false, |has, byte| has | is_suspect(*byte)));
    if has_suspect { text.replace(is_forbidden, "").into() } else { text.into() }
}

impl Context {
    /// Appends plain text as content or as the value of an attribute.
    pub(super) fn write_xml_text(&self, out: &mut String, text: &str) {
        let (text, is_value) = (without_forbidden(text), self.state == State::Value);
        let escapes_all = self.dialect != Dialect::ConfigXml;
        let mut copied = 0;
        for (at, byte) in text.bytes().enumerate().filter(|(_, byte)| *byte <= b'>') {
            let entity = match byte {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'>' if escapes_all || at == 0 || text[..at].ends_with(']') => "&gt;",
                b'"' if escapes_all || self.delimiter == Delimiter::Double => "&quot;",
                b'\'' if escapes_all || self.delimiter == Delimiter::Single => "&#39;",
                // A parser would read these as spaces.
                b'\n' if is_value => "&#10;",
                b'\t' if is_value => "&#9;",
                b'\r' if is_value || !text[at + 1..].starts_with('\n') => "&#13;",
                _ => continue,
            };
            out.extend([&text[copied..at], entity]);
            copied = at + 1;
        }
        out.push_str(&text[copied..]);
    }

    /// Whether a project file's template has put this text together as XML, without marking it safe.
    pub(super) fn is_written_as_xml(&self, value: &Value, origin: Origin) -> bool {
        let is_xml = |text: &str| {
            text.contains(['<', '&']) && validate::xml_fragment(text, true) == XmlFragment::Whole
        };
        self.is_config_xml()
            && matches!(origin, Origin::Literal | Origin::Crafted | Origin::Encoded)
            && value.as_str().is_some_and(is_xml)
    }

    /// Appends markup as elements if it is XML or can be made so, and else as text.
    pub(super) fn write_xml_markup(
        &mut self,
        out: &mut String,
        markup: &str,
        origin: Origin,
    ) -> Option<Concern> {
        let markup = without_forbidden(markup);
        let start = markup.trim_start();
        if origin >= Origin::Given
            && ["<?xml", "<!DOCTYPE", CDATA_START].iter().any(|opening| start.starts_with(opening))
        {
            *self = if origin == Origin::Trusted { self.after(&markup) } else { *self };
            out.push_str(&markup);
            return None;
        }
        if self.element == Element::HoldsHtml && markup.contains('<') && !start.starts_with(CDATA_START) {
            self.write_xml_text(out, &markup);
            return None;
        }
        let repaired = with_void_elements_closed(with_xml_entities(&markup));
        match validate::xml_fragment(&repaired, self.dialect == Dialect::Xhtml) {
            XmlFragment::Whole => out.push_str(&repaired),
            // A capture is the template's own markup, whose errors the check of the output reports.
            _ if origin == Origin::Given => out.push_str(&repaired),
            // The template may close what it has marked safe. Paragraphs come from Markdown.
            XmlFragment::Dependent if origin > Origin::Given && !markup.contains("<p>") => {
                out.push_str(&repaired)
            }
            _ if origin == Origin::Trusted && self.after(&markup).state != State::Text => {
                *self = self.after(&markup);
                out.push_str(&markup);
            }
            _ => {
                self.write_xml_text(out, &markup);
                // In a page, readers would see the tags.
                return (self.dialect == Dialect::Xhtml).then_some(Concern::NotXml);
            }
        }
        None
    }
}

/// Appends text inside a CDATA section, which is closed and opened again where the text would end it.
pub(super) fn write_cdata(out: &mut String, text: &str, next: u8) {
    const REOPEN: &str = "]]><![CDATA[";
    let text = without_forbidden(text);
    if text.starts_with('>') || text.starts_with("]>") {
        out.push_str(REOPEN);
    }
    out.push_str(&text.replace(CDATA_END, "]]]]><![CDATA[>"));
    if text.ends_with(']') && next == b'>' {
        out.push_str(REOPEN);
    }
}

/// Turns HTML's named entities into their characters, and escapes a lone `&`.
pub(super) fn with_xml_entities(markup: &str) -> Cow<'_, str> {
    static ENTITY: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?s)<!\[CDATA\[.*?\]\]>|<!--.*?-->|&(?:#?[0-9A-Za-z_.-]+;)?").ok());
    let is_known = |rest: &str| {
        ["amp;", "lt;", "gt;", "quot;", "#39;", "apos;"].iter().any(|name| rest.starts_with(name))
    };
    if markup.split('&').skip(1).all(is_known) {
        return markup.into();
    }
    let Some(entity) = &*ENTITY else { return markup.into() };
    entity.replace_all(markup, |found: &Captures| match &found[0] {
        "&" => "&amp;".to_owned(),
        kept if kept.starts_with('<') || is_known(&kept[1..]) => kept.to_owned(),
        written => match htmlize::unescape_attribute(written) {
            decoded if decoded.contains(is_forbidden) => String::new(),
            // An entity that HTML does not have may be the document's own.
            decoded if decoded == written || written.starts_with("&#") => written.to_owned(),
            decoded => htmlize::escape_all_quotes(decoded).into_owned(),
        },
    })
}

/// Writes HTML's `<br>` as `<br/>`. An element that has an end tag is XML's own, as `<link>` is in a feed.
fn with_void_elements_closed(markup: Cow<'_, str>) -> Cow<'_, str> {
    static VOID: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let names = "area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr";
        Regex::new(&format!(r#"<({names})(?:\s(?:[^<>"']|"[^"]*"|'[^']*')*)?>"#)).ok()
    });
    if !markup.contains('<') || validate::xml_fragment(&markup, true) == XmlFragment::Whole {
        return markup;
    }
    let Some(void) = &*VOID else { return markup };
    let mut has_end_tag = foldhash::HashMap::default();
    let closed = void.replace_all(&markup, |found: &Captures| {
        let end_tag = format!("</{}>", &found[1]);
        let is_closed = found[0].ends_with("/>")
            || *has_end_tag.entry(end_tag).or_insert_with_key(|tag| markup.contains(tag.as_str()));
        if is_closed { found[0].to_owned() } else { format!("{}/>", &found[0][..found[0].len() - 1]) }
    });
    closed.into_owned().into()
}
