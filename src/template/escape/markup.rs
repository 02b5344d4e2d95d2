//! Following HTML and XML text from one context to the next.

use super::context::{Attribute, Context, Delimiter, Dialect, Element, Inner, State};

pub(super) const CDATA_START: &str = "<![CDATA[";
pub(super) const CDATA_END: &str = "]]>";

const URL_ATTRIBUTES: [&str; 13] = [
    "href",
    "src",
    "action",
    "formaction",
    "cite",
    "poster",
    "data",
    "background",
    "manifest",
    "longdesc",
    "ping",
    "codebase",
    "xlink:href",
];
const PROSE_ATTRIBUTES: [&str; 7] =
    ["content", "title", "alt", "label", "placeholder", "aria-label", "aria-description"];

impl Context {
    /// The context after `text`.
    #[inline(never)]
    pub fn after(mut self, mut text: &str) -> Context {
        while self.is_markup() && !text.is_empty() {
            text = &text[self.step(text)..];
        }
        self
    }

    /// Reads one token or a part of it, and returns its length. Without any length, the state changes.
    pub(super) fn step(&mut self, text: &str) -> usize {
        match self.state {
            State::Text => self.text(text),
            State::TagOpen | State::TagName => self.tag_name(text),
            State::Tag | State::AfterName | State::BeforeValue => self.between_attributes(text),
            State::AttributeName => self.attribute_name(text),
            State::Value => self.value(text),
            State::RawText => self.raw_text(text),
            State::Cdata => {
                let end = text.find(CDATA_END);
                if text[..end.unwrap_or(text.len())].contains('<') {
                    self.element = Element::HoldsHtml;
                }
                self.state = if end.is_some() { State::Text } else { State::Cdata };
                end.map_or(text.len(), |end| end + CDATA_END.len())
            }
            State::Comment => self.leave_at(text, "-->"),
            State::Declaration => self.leave_at(text, ">"),
        }
    }

    fn leave_at(&mut self, text: &str, end: &str) -> usize {
        let Some(at) = text.find(end) else { return text.len() };
        *self = self.outside();
        at + end.len()
    }

    fn text(&mut self, text: &str) -> usize {
        let Some(at) = memchr::memchr(b'<', text.as_bytes()) else { return text.len() };
        let rest = &text[at..];
        if self.is_xml() && rest.starts_with(CDATA_START) {
            self.state = State::Cdata;
            return at + CDATA_START.len();
        }
        let (state, length) = match rest.as_bytes() {
            [_, b'!', b'-', b'-', b'>', ..] => (State::Text, 5),
            [_, b'!', b'-', b'-', ..] => (State::Comment, 4),
            [_, b'/' | b'!' | b'?', ..] => (State::Declaration, 2),
            _ => (State::TagOpen, 1),
        };
        *self = Context { state, ..self.outside() };
        at + length
    }

    fn tag_name(&mut self, text: &str) -> usize {
        let length =
            text.find(|c: char| c.is_ascii_whitespace() || c == '/' || c == '>').unwrap_or(text.len());
        let name = &text[..length];
        if self.state == State::TagOpen {
            let starts_name = name.starts_with(|c: char| {
                c.is_ascii_alphabetic() || self.is_xml() && (c == '_' || c.is_alphabetic())
            });
            // Markdown writes a link as `<https://…>`.
            if !starts_name || name.ends_with(':') && text[length..].starts_with("//") {
                self.state = State::Text;
                return 0;
            }
            self.open(name);
        } else if length > 0 {
            self.element = Element::Other;
        }
        self.state = if length == text.len() { State::TagName } else { State::Tag };
        length
    }

    fn open(&mut self, name: &str) {
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        self.element = match self.dialect {
            Dialect::Html | Dialect::Xhtml if is("script") => Element::Script,
            Dialect::Html | Dialect::Xhtml if is("style") => Element::Style,
            Dialect::Html if is("title") => Element::Title,
            Dialect::Html if is("textarea") => Element::Textarea,
            Dialect::Feed if matches!(name, "description" | "content:encoded") => Element::HoldsHtml,
            _ => Element::Other,
        };
        if self.dialect == Dialect::Xml && matches!(name, "rss" | "feed" | "rdf:RDF") {
            self.dialect = Dialect::Feed;
        }
    }

    fn between_attributes(&mut self, text: &str) -> usize {
        let rest = text.trim_ascii_start();
        let length = match (self.state, rest.as_bytes()) {
            (_, []) => 0,
            (_, [b'>', ..]) => {
                self.enter_content();
                1
            }
            (State::BeforeValue, [first, ..]) => {
                self.enter_value(match first {
                    b'"' => Delimiter::Double,
                    b'\'' => Delimiter::Single,
                    _ => Delimiter::None,
                });
                usize::from(self.delimiter != Delimiter::None)
            }
            (State::AfterName, [b'=', ..]) => {
                self.state = State::BeforeValue;
                1
            }
            (_, [b'/', b'>', ..]) => {
                *self = self.outside();
                2
            }
            (_, [b'/' | b'=', ..]) => 1,
            _ => {
                let length = name_length(rest);
                self.attribute = self.attribute_named(&rest[..length]);
                self.state = if length == rest.len() { State::AttributeName } else { State::AfterName };
                length
            }
        };
        text.len() - rest.len() + length
    }

    /// The rest of a name that an earlier text began, as in `data-{{ key }}` or `on{{ event }}`.
    fn attribute_name(&mut self, text: &str) -> usize {
        let length = name_length(text);
        if length > 0 && self.attribute != Attribute::Handler {
            self.attribute = Attribute::Plain;
        }
        if length < text.len() {
            self.state = State::AfterName;
        }
        length
    }

    fn attribute_named(&self, name: &str) -> Attribute {
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        let starts_with_on = name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("on"));
        match self.dialect {
            Dialect::Feed if is("type") => Attribute::Type,
            Dialect::Html | Dialect::Xhtml => match () {
                () if URL_ATTRIBUTES.into_iter().any(is) => Attribute::Url,
                () if PROSE_ATTRIBUTES.into_iter().any(is) => Attribute::Prose,
                () if is("srcset") || is("imagesrcset") => Attribute::Srcset,
                () if is("style") => Attribute::Style,
                () if is("srcdoc") => Attribute::Srcdoc,
                () if is("type") && self.element == Element::Script => Attribute::Type,
                () if starts_with_on && !["one", "once", "only", "online"].into_iter().any(is) => {
                    Attribute::Handler
                }
                () => Attribute::Plain,
            },
            _ => Attribute::Plain,
        }
    }

    pub(super) fn enter_value(&mut self, delimiter: Delimiter) {
        (self.state, self.delimiter) = (State::Value, delimiter);
        self.inner = match self.attribute {
            Attribute::Url => Inner::UrlScheme,
            Attribute::Handler => Inner::JsStatement,
            Attribute::Style => Inner::CssStart,
            _ => Inner::None,
        };
    }

    fn enter_content(&mut self) {
        let (state, inner) = match self.element {
            Element::Other | Element::HoldsHtml => (State::Text, Inner::None),
            Element::Title | Element::Textarea | Element::InertScript => (State::RawText, Inner::None),
            Element::Script => (State::RawText, Inner::JsStatement),
            Element::Json | Element::JsonLd => (State::RawText, Inner::JsOperand),
            Element::Style => (State::RawText, Inner::CssStart),
        };
        *self = Context { state, inner, element: self.element, ..self.outside() };
    }

    fn value(&mut self, text: &str) -> usize {
        let end = match self.delimiter {
            Delimiter::Double => text.find('"'),
            Delimiter::Single => text.find('\''),
            _ => text.find(|c: char| c.is_ascii_whitespace() || c == '>'),
        };
        let content = &text[..end.unwrap_or(text.len())];
        if self.attribute == Attribute::Type {
            self.note_type(content);
        }
        let Some(end) = end else {
            self.follow_inner(&htmlize::unescape_attribute(content));
            return text.len();
        };
        let length = end + usize::from(self.delimiter != Delimiter::None);
        *self = Context { state: State::Tag, element: self.element, ..self.outside() };
        length
    }

    pub(super) fn note_type(&mut self, written: &str) {
        let name = written.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        self.element = match name.as_str() {
            "" => return,
            "html" | "text/html" if self.dialect == Dialect::Feed => Element::HoldsHtml,
            _ if self.dialect == Dialect::Feed => Element::Other,
            "application/ld+json" => Element::JsonLd,
            "importmap" | "speculationrules" => Element::Json,
            "module" | "text/babel" | "text/jsx" | "text/partytown" | "text/x-mathjax-config" => {
                Element::Script
            }
            _ if name.ends_with("json") => Element::Json,
            _ if name.ends_with("script") => Element::Script,
            _ => Element::InertScript,
        };
    }

    fn raw_text(&mut self, text: &str) -> usize {
        let end = find_end_tag(text, self.element_name());
        let content = &text[..end.unwrap_or(text.len())];
        let (marker, beyond) = match self.delimiter {
            Delimiter::Cdata => (CDATA_END, Delimiter::None),
            _ => (CDATA_START, Delimiter::Cdata),
        };
        if let Some(at) = self.is_xml().then(|| content.find(marker)).flatten() {
            self.follow_content(&content[..at]);
            self.delimiter = beyond;
            return at + marker.len();
        }
        let Some(end) = end else {
            self.follow_content(content);
            return text.len();
        };
        *self = Context { state: State::Declaration, ..self.outside() };
        end + 2
    }

    pub(super) fn element_name(&self) -> &'static str {
        match self.element {
            Element::Title => "title",
            Element::Textarea => "textarea",
            Element::Style => "style",
            _ => "script",
        }
    }

    fn follow_content(&mut self, content: &str) {
        match self.is_xml() && self.delimiter != Delimiter::Cdata {
            true => self.follow_inner(&htmlize::unescape(content)),
            false => self.follow_inner(content),
        }
    }

    /// Follows text of the language inside an attribute or an element, with its entities decoded.
    pub(super) fn follow_inner(&mut self, mut text: &str) {
        if self.inner.is_url() {
            text = self.follow_url(text);
        }
        if self.inner.is_script() {
            self.follow_script(text.as_bytes());
        } else if self.inner.is_style() {
            self.follow_style(text.as_bytes());
        }
    }
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| c.is_ascii_whitespace() || matches!(c, '=' | '>' | '/')).unwrap_or(text.len())
}

/// Where `</name` starts, in any letter case.
pub(super) fn find_end_tag(text: &str, name: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    memchr::memchr_iter(b'<', bytes).find(|&at| {
        let after = at + 2 + name.len();
        bytes.get(at + 1) == Some(&b'/')
            && bytes.get(at + 2..after).is_some_and(|found| found.eq_ignore_ascii_case(name.as_bytes()))
            && !bytes.get(after).is_some_and(u8::is_ascii_alphanumeric)
    })
}
