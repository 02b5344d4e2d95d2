//! Markdown inside HTML: `<div markdown>`, and elements that go on after a blank line.

use std::ops::Range;

use super::line::{HtmlEnd, Line, fence, run_length};
use super::{Container, DEEPEST, Leaf, Rewriter};
use crate::markdown::raw::{Scanner, Token};
use crate::markdown::text::{head, lines};
use crate::markdown::words::{is_block_element, is_inline_element};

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

/// How far the end of a table is looked for.
const LONGEST_TABLE: usize = 32 << 10;

const VOID_ELEMENTS: [&str; 7] = ["hr", "img", "br", "input", "link", "meta", "col"];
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

/// The element that the current block of raw HTML started with.
#[derive(Default)]
pub(super) struct RawBlock {
    name: String,
    depth: usize,
    /// Whether the last line ended with its end tag.
    has_closed: bool,
    /// Blank lines before this offset are known to be inside the element.
    bridged: usize,
    is_in_comment: bool,
    /// The [`longest_closers`] of backticks and of tildes.
    closers: [Option<Vec<(usize, usize)>>; 2],
}

impl RawBlock {
    pub fn start(&mut self, content: &str) {
        self.is_in_comment = false;
        self.go_on(content);
    }

    /// Follows a line. Once an element has closed, the line may open the next.
    fn go_on(&mut self, content: &str) {
        if self.depth == 0
            && !self.is_in_comment
            && let Some((Token::Open(element), _)) = Scanner::default().tokens(content).next()
        {
            if VOID_ELEMENTS.iter().any(|void| element.is(void)) {
                self.has_closed = content.ends_with('>') && content.matches('<').count() == 1;
                return;
            }
            element.name.clone_into(&mut self.name);
        }
        self.follow(content);
    }

    fn follow(&mut self, content: &str) {
        end_tag(content, &self.name, &mut self.depth);
        let [opening, closing] = ["<!--", "-->"].map(|sign| content.rfind(sign));
        self.is_in_comment = opening > closing || self.is_in_comment && closing.is_none();
        self.has_closed = content
            .strip_suffix('>')
            .and_then(|rest| rest.strip_suffix(&self.name))
            .is_some_and(|rest| rest.ends_with("</"));
    }
}

/// Counts the elements called `name` that `content` opens and closes, up to an end tag that is one too many.
fn end_tag(content: &str, name: &str, depth: &mut usize) -> Option<Range<usize>> {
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

/// The start and the length of each line of nothing but `sign` that is longer than all later ones.
fn longest_closers(text: &str, sign: u8) -> Vec<(usize, usize)> {
    let mut closers = Vec::<(usize, usize)>::new();
    for (start, line) in lines(text).map(|(start, line)| (start, line.trim_matches([' ', '\t', '>']))) {
        if run_length(line, sign) == line.len() {
            closers.truncate(closers.partition_point(|(_, length)| *length > line.len()));
            closers.push((start, line.len()));
        }
    }
    closers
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

    /// Whether a line that would start a block of raw HTML is text with `indented_html`: one that starts
    /// with a span, or goes on after a comment.
    pub(super) fn is_inline_html(&self, content: &str) -> bool {
        let mut scanner = Scanner::default();
        let mut tokens = scanner.tokens(content).map(|(token, _)| token);
        self.settings.indented_html
            && content.starts_with('<')
            && match tokens.next() {
                Some(Token::Open(element)) => {
                    is_inline_element(element.name) && !element.is("a")
                        || element.is("img")
                        || element.is("br")
                }
                Some(Token::Comment(_)) => {
                    matches!(tokens.next(), Some(Token::Text(text)) if !text.trim().is_empty())
                }
                _ => false,
            }
    }

    /// Where a comment ends in `line`, if Markdown follows it there.
    pub(super) fn text_after_comment(&self, line: Line) -> Option<usize> {
        let end = line.at + line.rest().find("-->")? + "-->".len();
        (self.settings.indented_html && !line.after(end).is_blank()).then_some(end)
    }

    /// Ends a block of raw HTML whose element has closed, if Markdown follows without a blank line.
    pub(super) fn end_closed_html(&mut self, is_matched: bool, line: Line) {
        let is_closed =
            self.leaf == Leaf::Html(HtmlEnd::BlankLine) && self.raw.depth == 0 && self.raw.has_closed;
        if self.settings.indented_html
            && is_matched
            && is_closed
            && line.indent() < 4
            && !line.content().starts_with('<')
        {
            self.end_leaf(line.at);
        }
    }

    /// Handles a line in a block of raw HTML.
    pub(super) fn continue_html(&mut self, start: Option<usize>, line: Line<'a>) {
        let depth = self.stack.len();
        if let Some(delimiters) = self.formula_at(line) {
            self.end_leaf(line.at);
            self.insert(&self.margin(depth), line.at);
            return self.write_math_fence(line, delimiters);
        }
        if self.settings.python_markdown && line.indent() < 4 && self.opens_closed_fence(line) {
            self.end_leaf(line.at);
            let copied = self.begin_line(start, depth, line);
            return self.open_blocks(copied, line);
        }
        let is_closed = self.raw.depth == 0;
        if let Some(marker) = self.marker_for(line.content()).filter(|_| is_closed) {
            self.end_leaf(line.at);
            let copied = self.begin_line(start, depth, line);
            return self.write_marker(copied, line.after(line.at.max(copied)), marker);
        }
        let copied = self.begin_line(start, depth, line);
        if !self.open_element(copied, line) {
            self.raw.go_on(line.content());
            self.end_line(copied, line);
        }
    }

    /// Whether `line` opens a fence that is closed later, and is in no comment.
    fn opens_closed_fence(&mut self, line: Line) -> bool {
        let Some((sign, length)) = fence(line.content()).filter(|_| !self.raw.is_in_comment) else {
            return false;
        };
        let closers = &mut self.raw.closers[usize::from(sign == b'~')];
        let closers = closers.get_or_insert_with(|| longest_closers(self.text, sign));
        closers
            .get(closers.partition_point(|(start, _)| *start <= line.end()))
            .is_some_and(|(_, run)| *run >= length)
    }

    /// Writes a filler for a blank line in an open element if indented lines follow, which CommonMark
    /// would take for code.
    pub(super) fn bridge_html(&mut self, line: Line) -> bool {
        if !self.settings.indented_html || self.leaf != Leaf::Html(HtmlEnd::BlankLine) || self.raw.depth == 0
        {
            return false;
        }
        if line.end() >= self.raw.bridged {
            let following = &self.text[line.end()..];
            let gap = &following[..following.len() - following.trim_start().len()];
            let indent = gap.rsplit('\n').next().unwrap_or_default().replace('\t', "    ").len();
            let indent = indent.saturating_sub(self.margin(self.stack.len()).len());
            let goes_on = indent >= 4 || head(&following[gap.len()..], 1).starts_with('<');
            // Text in a cell cannot stand apart from its table.
            let table_end =
                || (self.raw.name == "table").then(|| head(following, LONGEST_TABLE).find("</table>"))?;
            let Some(length) = goes_on.then_some(gap.len()).or_else(table_end) else { return false };
            self.raw.bridged = line.end() + length;
        }
        let filler = self.notes.placeholders.filler();
        self.write_line(filler, line.at);
        true
    }
}
