//! Where a block of raw HTML starts and ends, if that is not where CommonMark says.

use super::html::{VOID_ELEMENTS, end_tag};
use super::line::{HtmlEnd, Line, fence, run_length};
use super::{Leaf, Rewriter};
use crate::markdown::raw::{Scanner, Token};
use crate::markdown::text::{head, lines};
use crate::markdown::words::is_inline_element;

/// How far the end of a table is looked for.
const LONGEST_TABLE: usize = 32 << 10;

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

impl<'a> Rewriter<'a> {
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
