//! Whether the text at hand is in a link or in code, as Markdown or as raw HTML.

use pulldown_cmark::{LinkType, Tag, TagEnd};

use super::event::Event;
use super::raw::{Scanner, Token};

#[derive(Default)]
pub(super) struct Context {
    /// In a code block, an image's description or a link that shows its URL.
    is_literal: bool,
    in_link: bool,
    raw_code_depth: usize,
    in_raw_link: bool,
    scanner: Scanner,
}

impl Context {
    pub fn is_in_code(&self) -> bool {
        self.is_literal || self.is_in_raw_code()
    }

    pub fn is_in_raw_code(&self) -> bool {
        self.raw_code_depth > 0 || self.scanner.is_in_hidden_text()
    }

    pub fn allows_links(&self) -> bool {
        !self.is_in_code() && !self.in_link && !self.in_raw_link
    }

    pub fn follow(&mut self, event: &Event) {
        match event {
            Event::Start(Tag::Link { link_type, .. }) => {
                self.in_link = true;
                self.is_literal = matches!(link_type, LinkType::Autolink | LinkType::Email);
            }
            Event::Start(Tag::Image { .. } | Tag::CodeBlock(_)) => self.is_literal = true,
            Event::End(TagEnd::Link) => (self.in_link, self.is_literal) = (false, false),
            Event::End(TagEnd::Image | TagEnd::CodeBlock) => self.is_literal = false,
            Event::Html(html) | Event::InlineHtml(html) => self.follow_html(html, |_| {}),
            _ => {}
        }
    }

    /// Follows raw HTML, and hands `visit` each text in it that is outside code.
    pub fn follow_html<'h>(&mut self, html: &'h str, mut visit: impl FnMut(&'h str)) {
        let is_code = |name: &str| ["code", "pre", "kbd"].iter().any(|code| code.eq_ignore_ascii_case(name));
        for (token, _) in self.scanner.tokens(html) {
            match token {
                // `<a name="x">` is often left open.
                Token::Open(element) if element.is("a") => {
                    self.in_raw_link = element.attributes().any(|attribute| attribute.is("href"));
                }
                Token::Close("a" | "A") => self.in_raw_link = false,
                Token::Open(element) if is_code(element.name) => self.raw_code_depth += 1,
                Token::Close(name) if is_code(name) => {
                    self.raw_code_depth = self.raw_code_depth.saturating_sub(1);
                }
                Token::Text(text) if self.raw_code_depth == 0 => visit(text),
                _ => {}
            }
        }
    }
}
