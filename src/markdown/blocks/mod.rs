//! Rewrites the blocks that the parser lacks into ones that it has.
//!
//! This follows CommonMark's containers line by line, so that it knows what is code and how far a line
//! is indented. The start and the end of an admonition or a tab each become a marker: a heading that
//! starts with a placeholder. What lies between them loses its indentation.

mod extensions;
mod html;
mod line;
mod math;
mod openers;
mod output;
mod raw_html;

use std::ops::Range;

use super::Settings;
use super::placeholders::Placeholder;
use super::signs::Signs;
use super::source::Notes;
use super::text::{Text, lines};
use html::Element;
use line::{HtmlEnd, Line};

pub(super) use extensions::may_start;

/// Deeper containers are left to the parser, which keeps the cost of a line bounded.
const DEEPEST: usize = 256;

enum Container {
    Quote,
    Item {
        indent: usize,
        is_definition: bool,
    },
    /// Its content is indented by more than its opener's `indent`, and by as much as its first line.
    Indented {
        indent: usize,
        content: Option<usize>,
    },
    Fenced {
        sign: u8,
        opener: Range<usize>,
    },
    Element(Element),
}

/// The innermost block that is open.
#[derive(Clone, Copy, PartialEq)]
enum Leaf {
    None,
    /// `in_math` says that it has a `$$` without a partner so far.
    Paragraph {
        in_math: bool,
    },
    Fence {
        sign: u8,
        length: usize,
    },
    Html(HtmlEnd),
    Math {
        closer: &'static str,
    },
}

struct Rewriter<'a> {
    text: &'a Text<'a>,
    settings: &'a Settings,
    signs: Signs,
    notes: &'a mut Notes,
    out: Text<'static>,
    stack: Vec<Container>,
    leaf: Leaf,
    /// Whether the last line was blank, or there was none in this container.
    follows_gap: bool,
    /// The lines before this have been dealt with.
    done: usize,
    /// Where the last `:::` and the last `///` stand that could close a block.
    last_closers: [Option<usize>; 2],
    raw: raw_html::RawBlock,
    /// Whether the content of any block of HTML is Markdown.
    parses_all_html: bool,
    /// The depth at which the last block was one that a definition can follow, and whether it was HTML.
    term: Option<(usize, bool)>,
}

pub(super) fn rewrite(text: &Text, settings: &Settings, signs: Signs, notes: &mut Notes) -> Text<'static> {
    let last_closer = |sign: &str| {
        let is_closer = |&at: &usize| {
            let after = &text[at + 3..];
            let rest = after.strip_prefix(&sign[..2]).or(after.strip_prefix(&sign[..1])).unwrap_or(after);
            rest.trim_start_matches([' ', '\t']).bytes().next().is_none_or(|byte| byte == b'\n')
        };
        // Only the search from the start uses SIMD.
        memchr::memmem::find_iter(text.as_bytes(), sign).filter(is_closer).last()
    };
    let mut rewriter = Rewriter {
        text,
        settings,
        signs,
        notes,
        out: Text::default(),
        stack: Vec::new(),
        leaf: Leaf::None,
        follows_gap: true,
        done: 0,
        last_closers: [":::", "///"].map(last_closer),
        raw: raw_html::RawBlock::default(),
        parses_all_html: settings.parse_block_html,
        term: None,
    };
    for (start, line) in lines(text) {
        if start >= rewriter.done {
            rewriter.line(Line::new(text, start, start + line.len()));
        }
    }
    rewriter.close_to(0, text.len());
    rewriter.out
}

impl Container {
    /// Skips what keeps `line` in this container, if it does stay.
    fn continues(&mut self, line: &mut Line) -> bool {
        let needed = match self {
            Self::Quote => return line.take_quote_marker(),
            Self::Fenced { .. } => 0,
            Self::Element(element) => element.indent_for(line),
            Self::Item { indent, .. } | Self::Indented { content: Some(indent), .. } => *indent,
            Self::Indented { .. } if line.is_blank() => 0,
            Self::Indented { indent, content } => {
                *content.insert(line.indent_up_to(*indent + 4).max(*indent + 1))
            }
        };
        let stays = line.indent_up_to(needed) == needed || line.is_blank();
        if stays {
            line.skip_columns(needed);
        }
        stays
    }
}

impl<'a> Rewriter<'a> {
    fn line(&mut self, mut line: Line<'a>) {
        let start = line.at;
        let matched = self.stack.iter_mut().position(|container| !container.continues(&mut line));
        let matched = matched.unwrap_or(self.stack.len());
        let is_matched = matched == self.stack.len();
        match self.leaf {
            Leaf::Math { closer } => self.continue_math(line, closer),
            Leaf::Fence { sign, length } if is_matched => {
                let run = line::run_length(line.content(), sign);
                if run >= length && run == line.content().len() && line.indent_up_to(4) < 4 {
                    self.leaf = Leaf::None;
                }
                self.copy_line(Some(start), matched, line);
            }
            Leaf::Html(HtmlEnd::Text("-->"))
                if is_matched && let Some(end) = self.text_after_comment(line) =>
            {
                self.leaf = Leaf::None;
                self.copy_line(Some(start), matched, line.until(end));
                self.rest_of_line(line.after(end));
            }
            Leaf::Html(HtmlEnd::Text(end)) if is_matched => {
                self.leaf = if line.rest().contains(end) { Leaf::None } else { self.leaf };
                self.copy_line(Some(start), matched, line);
            }
            _ if line.is_blank() => self.blank_line(start, matched, line),
            _ => self.text_line(Some(start), matched, line),
        }
        self.follows_gap = line.is_blank() || self.starts_container();
    }

    /// Whether the last line opened a container whose content starts on the next.
    fn starts_container(&self) -> bool {
        self.leaf == Leaf::None
            && matches!(self.stack.last(), Some(Container::Indented { content: None, .. }))
    }

    fn blank_line(&mut self, start: usize, matched: usize, line: Line) {
        self.close_to(matched, start);
        if !self.bridge_html(line) {
            self.leaf = Leaf::None;
            self.copy_line(Some(start), matched, line);
        }
    }

    /// Handles a line that is no code of a fence. `start` is `None` for the rest of a line that was split.
    fn text_line(&mut self, start: Option<usize>, matched: usize, line: Line<'a>) {
        if self.close_element(start, matched, line) || self.close_fenced(matched, line) {
            return;
        }
        self.follow_options(line);
        let is_matched = matched == self.stack.len();
        self.end_closed_html(is_matched, line);
        if is_matched && self.leaf == Leaf::Html(HtmlEnd::BlankLine) {
            return self.continue_html(start, line);
        }
        if !is_matched && self.is_lazy(matched, line) {
            let copied = self.begin_line(start, matched, line);
            return self.paragraph_line(copied, line);
        }
        self.close_to(matched, line.at);
        let copied = self.begin_line(start, matched, line);
        self.open_blocks(copied, line);
    }

    /// Whether a line that lacks the markers of some containers goes on with their paragraph even so.
    fn is_lazy(&self, matched: usize, line: Line) -> bool {
        let content = line.content();
        let starts_block = || {
            content.starts_with('>')
                || line::fence(content).is_some()
                || line::is_heading(content)
                || line::is_rule(content)
                || line::html_block(content, true).is_some()
                || line.starts_item(self.signs.definitions)
                || !content.starts_with('$') && may_start(content, self.settings)
        };
        matches!(self.leaf, Leaf::Paragraph { .. })
            && self.stack[matched..]
                .iter()
                .all(|open| matches!(open, Container::Quote | Container::Item { .. }))
            && (line.indent_up_to(4) == 4 || !starts_block())
    }

    /// Opens the containers and the leaf that start in `line`, which is written up to `copied`.
    fn open_blocks(&mut self, mut copied: usize, mut line: Line<'a>) {
        // A paragraph can hold no list.
        if self.leaf == Leaf::None
            && matches!(self.stack.last(), Some(Container::Element(element)) if element.is_paragraph())
            && line.starts_item(false)
        {
            return self.paragraph_line(copied, line);
        }
        let mut starts_quote = false;
        while line.indent_up_to(4) < 4 && self.stack.len() < DEEPEST {
            let in_paragraph = matches!(self.leaf, Leaf::Paragraph { .. });
            let (start, is_definition) = (line.content_start(), line.content().starts_with(':'));
            let term = self.term.filter(|(depth, _)| self.signs.definitions && *depth == self.stack.len());
            let container = match line.take_quote_marker() {
                true => Container::Quote,
                false => match line.take_item_marker(in_paragraph, term.is_some()) {
                    Some(indent) => Container::Item { indent, is_definition },
                    None => break,
                },
            };
            // Python-Markdown takes raw HTML for a term too. The parser needs a line of text.
            if is_definition && term.is_some_and(|(_, is_html)| is_html) {
                self.out.copy(self.text, copied..start);
                let filler = self.notes.placeholders.filler();
                self.insert(&format!("{filler}\n{}", self.margin(self.stack.len())), start);
                copied = start;
            }
            self.term = None;
            starts_quote = matches!(container, Container::Quote);
            self.stack.push(container);
            (self.leaf, self.follows_gap) = (Leaf::None, true);
        }
        let (content, in_paragraph) = (line.content(), matches!(self.leaf, Leaf::Paragraph { .. }));
        self.term = None;
        if line.indent_up_to(4) == 4 || line.is_blank() {
            return if in_paragraph {
                self.paragraph_line(copied, line)
            } else {
                self.end_line(copied, line)
            };
        }
        if self.stack.len() < DEEPEST && self.open_extension(copied, line, starts_quote) {
            return;
        }
        self.leaf = if let Some((sign, length)) = line::fence(content) {
            Leaf::Fence { sign, length }
        } else if let Some(end) =
            line::html_block(content, in_paragraph).filter(|_| !self.is_inline_html(content))
        {
            self.raw.start(content);
            self.term = Some((self.stack.len(), true));
            if matches!(end, HtmlEnd::Text(end) if content.contains(end)) {
                Leaf::None
            } else {
                Leaf::Html(end)
            }
        } else if line::is_rule(content) || in_paragraph && line::is_underline(content) {
            Leaf::None
        } else {
            self.paragraph_line(copied, line);
            if line::is_heading(content) {
                (self.leaf, self.term) = (Leaf::None, None);
            }
            return;
        };
        self.end_line(copied, line);
    }

    /// Closes containers until `depth` are left. `at` is where that happens.
    fn close_to(&mut self, depth: usize, at: usize) {
        while self.stack.len() > depth {
            if let Some(Container::Fenced { sign, opener }) = self.stack.last() {
                self.warn_unclosed(*sign, opener.clone());
            }
            self.close_last(at);
        }
    }

    fn close_last(&mut self, at: usize) {
        let has_marker =
            matches!(self.stack.last(), Some(Container::Indented { .. } | Container::Fenced { .. }));
        if has_marker || matches!(self.stack.last(), Some(Container::Element(_))) {
            self.end_leaf(at);
        }
        let closed = self.stack.pop();
        self.leaf = Leaf::None;
        self.term = matches!(closed, Some(Container::Item { is_definition: true, .. }))
            .then_some((self.stack.len(), false));
        if has_marker {
            let marker = format!("###### {}", self.notes.placeholders.add(Placeholder::Close));
            self.write_line(&marker, at);
        }
    }
}
