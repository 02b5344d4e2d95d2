//! Markdown inside HTML: `<div markdown>`.

use std::ops::Range;

use super::line::{HtmlEnd, Line};
use super::{Container, DEEPEST, Leaf, Rewriter};
use crate::markdown::raw::{Scanner, Token};
use crate::markdown::words::is_block_element;

/// Elements whose content is one line of text, unless `markdown="block"` says otherwise.
const TEXT_ELEMENTS: [&str; 15] = [
    "p",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "li",
    "dd",
    "dt",
    "td",
    "th",
    "summary",
    "figcaption",
    "legend",
];

pub(super) const VOID_ELEMENTS: [&str; 7] = ["hr", "img", "br", "input", "link", "meta", "col"];
/// Elements whose content is never Markdown unless they say so.
const VERBATIM_ELEMENTS: [&str; 7] = ["pre", "script", "style", "iframe", "option", "title", "head"];

/// An open element that has the attribute `markdown`.
pub(super) struct Element {
    name: String,
    /// How many elements of the same name are open inside it.
    depth: usize,
    /// The least indentation of its lines so far, which they all lose.
    indent: usize,
    pub holds_text: bool,
    /// Whether it stands in raw HTML, which then goes on after it.
    is_in_html: bool,
}

impl Element {
    pub fn is_paragraph(&self) -> bool {
        self.holds_text && self.name.eq_ignore_ascii_case("p")
    }

    pub fn indent_for(&mut self, line: &Line) -> usize {
        if !line.is_blank() {
            self.indent = line.indent_up_to(self.indent);
        }
        if self.indent == usize::MAX { 0 } else { self.indent }
    }
}

/// Counts the elements called `name` that `content` opens and closes, up to an end tag that is one too many.
pub(super) fn end_tag(content: &str, name: &str, depth: &mut usize) -> Option<Range<usize>> {
    let (mut scanner, mut ticks) = (Scanner::default(), 0);
    scanner.tokens(content).find_map(|(token, range)| {
        match token {
            Token::Text(text) => ticks += text.matches('`').count(),
            _ if ticks % 2 == 1 => {}
            Token::Open(element) if element.is(name) && !element.is_self_closing => *depth += 1,
            Token::Close(closed) if closed.eq_ignore_ascii_case(name) => match depth.checked_sub(1) {
                Some(less) => *depth = less,
                None => return Some(range),
            },
            _ => {}
        }
        None
    })
}

/// A start tag with the attribute `markdown`. Its ranges are those in the line's content.
struct StartTag<'t> {
    name: &'t str,
    attribute: Range<usize>,
    end: usize,
    holds_text: bool,
}

impl<'t> StartTag<'t> {
    /// The first one in the run of tags that `content` starts with. With `takes_any`, it needs no attribute.
    fn find(content: &'t str, takes_any: bool) -> Option<Self> {
        let mut scanner = Scanner::default();
        let mut tags = scanner
            .tokens(content)
            .take_while(|(token, _)| !matches!(token, Token::Text(text) if !text.trim().is_empty()));
        tags.find_map(|(token, range)| {
            let Token::Open(element) = token else { return None };
            let attribute = element.attributes().find(|attribute| attribute.is("markdown"));
            let is_plain = || {
                !element.is_self_closing
                    && !VOID_ELEMENTS.iter().chain(&VERBATIM_ELEMENTS).any(|name| element.is(name))
            };
            let (value, attribute) = match attribute {
                Some(own) => (own.value, content[..own.range.start].trim_end().len()..own.range.end),
                None if takes_any && is_plain() => ("1", range.start + 1..range.start + 1),
                None => return None,
            };
            let holds_text =
                value == "span" || value != "block" && TEXT_ELEMENTS.iter().any(|name| element.is(name));
            let tag = Self { name: element.name, attribute, end: range.end, holds_text };
            (is_block_element(element.name) && value != "0").then_some(tag)
        })
    }
}

impl<'a> Rewriter<'a> {
    fn start_tag(&self, line: Line<'a>) -> Option<StartTag<'a>> {
        let content = line.content();
        let may_be = self.settings.markdown_in_html && self.stack.len() < DEEPEST && content.starts_with('<');
        (may_be && (self.parses_all_html || content.contains("markdown")))
            .then(|| StartTag::find(content, self.parses_all_html))?
    }

    /// Follows kramdown's `{::options parse_block_html="true" /}`, which holds from its line on.
    pub(super) fn follow_options(&mut self, line: Line) {
        if self.settings.kramdown_extensions
            && let Some(options) = line.content().strip_prefix("{::options").filter(|_| line.indent() < 4)
            && let Some((_, value)) = options.split_once("parse_block_html=")
        {
            self.parses_all_html = value.trim_start_matches(['"', '\'']).starts_with("true");
        }
    }

    /// Writes the line if it opens an element whose content is Markdown.
    pub(super) fn open_element(&mut self, copied: usize, line: Line<'a>) -> bool {
        let Some(tag) = self.start_tag(line) else { return false };
        let start = line.content_start();
        self.out.copy(self.text, copied..start + tag.attribute.start);
        self.out.copy(self.text, start + tag.attribute.end..start + tag.end);
        self.insert("\n", start + tag.end);
        self.write_line("", start + tag.end);
        self.stack.push(Container::Element(Element {
            name: tag.name.to_owned(),
            depth: 0,
            indent: usize::MAX,
            holds_text: tag.holds_text,
            is_in_html: self.leaf == Leaf::Html(HtmlEnd::BlankLine),
        }));
        self.leaf = Leaf::None;
        self.rest_of_line(line.after(start + tag.end));
        true
    }

    pub(super) fn rest_of_line(&mut self, line: Line<'a>) {
        if !line.is_blank() {
            crate::limits::with_stack(|| self.text_line(None, self.stack.len(), line));
        }
    }

    /// Writes the line if it has the end tag of the innermost such element.
    pub(super) fn close_element(&mut self, start: Option<usize>, matched: usize, line: Line<'a>) -> bool {
        let innermost = self.stack[..matched].iter().rposition(|open| matches!(open, Container::Element(_)));
        let Some(at) = innermost.filter(|_| line.content().contains('<')) else { return false };
        // An element that this line opens takes the rest of it.
        let own =
            self.start_tag(line).map_or(line, |tag| line.until(line.content_start() + tag.attribute.start));
        let Container::Element(element) = &mut self.stack[at] else { return false };
        let depth = element.depth;
        let Some(tag) = end_tag(own.rest(), &element.name, &mut element.depth) else { return false };
        let (before, is_in_html) = (line.until(line.at + tag.start), element.is_in_html);
        if !before.is_blank() {
            element.depth = depth;
            self.text_line(start, matched, before);
        }
        self.close_to(at, before.end());
        self.write_line("", before.end());
        self.copy_line(None, at, line.until(line.at + tag.end).after(before.end()));
        match is_in_html {
            true => self.leaf = Leaf::Html(HtmlEnd::BlankLine),
            false => self.write_line("", before.end()),
        }
        self.rest_of_line(line.after(line.at + tag.end));
        true
    }
}
