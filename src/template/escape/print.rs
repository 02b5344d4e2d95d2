//! Printing a value in any context: first in the language that stands there, then for the markup around that.

use std::borrow::Cow;

use super::context::{Attribute, Context, Delimiter, Element, Inner, State};
use super::markup::find_end_tag;
use super::{Concern, Hints, Origin, url, xml};
use crate::diagnostic::Result;
use crate::template::functions::strip_html;
use crate::value::{Repr, Value, escape_html};

impl Context {
    /// Appends `value` so that a parser reads it back as it is, and moves past it.
    pub fn print(&mut self, out: &mut String, value: &Value, hints: Hints) -> Result<Option<Concern>> {
        // Most values outside text are whole links, whose first letter shows that they run no script.
        if let Repr::Text(url) = &value.0
            && *self == Context::LINK
            && hints.origin != Origin::Literal
            && url
                .bytes()
                .next()
                .is_some_and(|first| first > b' ' && !b"jvd".contains(&first.to_ascii_lowercase()))
        {
            escape_html(out, url);
            self.inner = Inner::UrlPath;
            return Ok(None);
        }
        match self.state {
            _ if !self.is_markup() => value.write_html(out)?,
            _ if self.is_among_names() => return self.print_names(out, value, hints.origin),
            State::BeforeValue => return self.print_unquoted(out, value, hints),
            // The template's own text may end an attribute that has no quotes.
            State::Value if self.delimiter == Delimiter::None && hints.origin == Origin::Literal => {
                return self.print_names(out, value, hints.origin);
            }
            _ if self.inner != Inner::None || self.attribute == Attribute::Srcset => {
                return self.print_inner(out, value, hints);
            }
            State::Text if self.is_xml() && value.is_safe() => {
                return Ok(self.write_xml_markup(out, &value.to_text()?, hints.origin));
            }
            _ if value.is_safe() || self.is_written_as_xml(value, hints.origin) => {
                self.write_markup(out, &value.to_text()?, hints)
            }
            _ => self.write_text(out, &value.to_text()?, hints),
        }
        if self.attribute == Attribute::Type {
            self.note_type(&value.to_text()?);
        }
        Ok(None)
    }

    /// Prints inside a tag, where data may give names and simple values but nothing that loads or runs.
    fn print_names(&mut self, out: &mut String, value: &Value, origin: Origin) -> Result<Option<Concern>> {
        let text = value.to_text()?;
        let is_own = origin == Origin::Literal || value.is_safe() && origin != Origin::Escaped;
        let (mut context, mut rest, mut is_harmless) = (*self, &*text, true);
        while !rest.is_empty() && context.state != State::Text {
            rest = &rest[context.step(rest)..];
            let opens_code = context.element != self.element
                && matches!(context.element, Element::Script | Element::Style);
            let has_active_value = context.state == State::BeforeValue
                && !matches!(context.attribute, Attribute::Plain | Attribute::Prose);
            is_harmless &= !opens_code && !has_active_value;
        }
        // What cannot start a name leaves a `<` as text, as in `n <{{ limit }}`.
        if self.state == State::TagOpen && context.state == State::Text && rest.len() == text.len() {
            *self = context;
            let start = out.len();
            value.write_html(out)?;
            if out[start..].starts_with(['/', '!', '?']) && !is_own {
                out.insert(start, ' ');
            }
            return Ok(None);
        }
        let is_whole = !text.contains(['"', '\'', '<', '>']) && context.state != State::BeforeValue;
        if !(is_own || is_harmless && is_whole) {
            return Ok(Some(Concern::InsideTag));
        }
        let start = out.len();
        if is_own {
            out.push_str(&text)
        } else {
            escape_html(out, &text)
        }
        *self = self.after(&out[start..]);
        Ok(None)
    }

    /// Prints right after an attribute's `=`.
    fn print_unquoted(&mut self, out: &mut String, value: &Value, hints: Hints) -> Result<Option<Concern>> {
        let text = value.to_text()?;
        let brings_quotes = value.is_safe()
            && text.starts_with(['"', '\''])
            && text[1..].find(&text[..1]) == text.len().checked_sub(2);
        if text.is_empty() && !hints.next.is_ascii_whitespace() {
            return Ok(None);
        }
        // Without quotes, an empty value would take the next attribute for itself.
        if brings_quotes || text.is_empty() {
            let quoted = if brings_quotes { &*text } else { "\"\"" };
            out.push_str(quoted);
            *self = self.after(quoted);
            return Ok(None);
        }
        self.enter_value(Delimiter::None);
        self.print(out, value, Hints { origin: hints.origin.max(Origin::Data), ..hints })
    }

    /// Prints in a URL, a script or a style sheet.
    fn print_inner(&mut self, out: &mut String, value: &Value, hints: Hints) -> Result<Option<Concern>> {
        let (text, decoded, in_attribute) =
            (value.as_str(), std::cell::OnceCell::new(), self.state == State::Value);
        let is_style_sheet = value.is_safe() && self.inner.is_style_code() && hints.origin != Origin::Escaped;
        let plain = || -> Result<&str> {
            Ok(match text {
                Some(text) if !value.is_safe() || is_style_sheet && !in_attribute => text,
                Some(markup) => decoded.get_or_init(|| htmlize::unescape_attribute(markup)),
                None => {
                    let printed = value.to_text()?;
                    decoded.get_or_init(|| printed)
                }
            })
        };
        let is_script_url = self.attribute == Attribute::ScriptUrl;
        let (mut inner, concern) = match self.inner {
            Inner::None => url::srcset_part(plain()?, hints.origin),
            part if part.is_url() => self.url_part(plain()?, hints.origin),
            part if part.is_script_code() => self.script_code(value, hints)?,
            part if part.is_script() => (self.script_text(value, hints.origin)?, None),
            _ => self.style_part(plain()?, if is_style_sheet { Origin::Trusted } else { hints.origin }),
        };
        if is_script_url && hints.origin != Origin::Trusted && hints.origin != Origin::Encoded {
            inner = inner.replace('%', "%25").into();
        }
        match text.filter(|_| value.is_safe()) {
            // Markup that needed no change keeps its spelling.
            Some(markup)
                if (in_attribute || self.is_xml()) && inner == htmlize::unescape_attribute(markup) =>
            {
                self.write_markup(out, markup, hints)
            }
            _ if in_attribute || self.is_xml() => self.write_text(out, &inner, hints),
            _ => out.push_str(&self.without_end_tag(&inner)),
        }
        Ok(concern)
    }

    /// Appends plain text, escaped for the markup around it.
    fn write_text(&mut self, out: &mut String, text: &str, hints: Hints) {
        let start = out.len();
        match self.state {
            State::Cdata if self.element == Element::HoldsHtml => {
                escape_html(out, &xml::without_forbidden(text))
            }
            _ if self.state == State::Cdata || self.delimiter == Delimiter::Cdata => {
                xml::write_cdata(out, text, hints.next)
            }
            _ if self.is_xml() => self.write_xml_text(out, text),
            _ => escape_html(out, text),
        }
        if self.state == State::Comment || self.state == State::Value && self.delimiter == Delimiter::None {
            let escaped = out.split_off(start);
            self.write_markup(out, &escaped, hints);
        }
    }

    /// Appends text whose `&` and `<` are meant as markup, so that it cannot end what it stands in.
    fn write_markup(&mut self, out: &mut String, markup: &str, hints: Hints) {
        match (self.state, self.element) {
            (State::Value, _) => self.write_markup_value(out, markup),
            (State::Comment, _) => out.push_str(&self.comment(markup, hints.next)),
            _ if self.state == State::Cdata || self.delimiter == Delimiter::Cdata => {
                xml::write_cdata(out, markup, hints.next)
            }
            (State::Text | State::RawText, _) if self.is_xml() => {
                _ = self.write_xml_markup(out, markup, hints.origin)
            }
            (State::RawText, Element::Title) if markup.contains('<') => {
                escape_html(out, strip_html(markup).trim())
            }
            (State::RawText, _) => out.push_str(&self.without_end_tag(markup)),
            _ => out.push_str(markup),
        }
    }

    fn write_markup_value(&self, out: &mut String, markup: &str) {
        let mut markup = Cow::from(markup);
        if markup.contains('<') && matches!(self.attribute, Attribute::Prose | Attribute::Srcdoc) {
            let mut escaped = String::new();
            match self.attribute {
                Attribute::Prose => escape_html(&mut escaped, strip_html(&markup).trim()),
                _ => escaped = markup.replace('&', "&amp;"),
            }
            markup = escaped.into();
        }
        if self.is_xml() {
            markup = xml::with_xml_entities(&xml::without_forbidden(&markup)).replace('<', "&lt;").into();
        }
        for c in markup.chars() {
            match (self.delimiter, c) {
                (Delimiter::Double | Delimiter::None, '"') => out.push_str("&quot;"),
                (Delimiter::Single | Delimiter::None, '\'') => out.push_str("&#39;"),
                (Delimiter::None, ' ' | '\t' | '\n' | '\x0c' | '\r' | '<' | '>' | '`') => {
                    out.push_str(&format!("&#{};", u32::from(c)))
                }
                _ => out.push(c),
            }
        }
    }

    /// Text that cannot end a comment. XML also forbids `--` in one.
    fn comment(&self, text: &str, next: u8) -> String {
        let mut text = match self.is_xml() {
            true => xml::without_forbidden(text).replace("--", "- -").replace("--", "- -"),
            false => text.replace("-->", "--&gt;").replace("--!>", "--!&gt;"),
        };
        if text.starts_with('>') || text.starts_with("->") || self.is_xml() && text.starts_with('-') {
            text.insert(0, ' ');
        }
        if text.ends_with(['-', '!']) && next == b'>' || text.ends_with('-') && self.is_xml() && next != b' '
        {
            text.push(' ');
        }
        text
    }

    /// The content of an element that holds no markup, with nothing in it that would end the element.
    fn without_end_tag<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let is_script = self.inner.is_script();
        // After `<!--` and `<script`, a browser passes over the next `</script>`.
        let hides_end = is_script && text.contains("<!--") && text.to_ascii_lowercase().contains("<script");
        if !hides_end && find_end_tag(text, self.element_name()).is_none() {
            return text.into();
        }
        let (mut out, mut rest) = (String::with_capacity(text.len()), text);
        while let Some(at) = find_end_tag(rest, self.element_name()) {
            out.extend([&rest[..at], if self.inner == Inner::None { "&lt;" } else { "<\\" }]);
            rest = &rest[at + 1..];
        }
        out.push_str(rest);
        (if hides_end { out.replace("<!--", "\\u003c!--") } else { out }).into()
    }
}
