//! A position in one line, and the starts of CommonMark's own blocks there.

use crate::markdown::raw::{Scanner, Token};
use crate::markdown::words::is_block_element;

#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    /// The whole text, up to the end of this line.
    text: &'t str,
    pub at: usize,
    /// It lies inside the tab at `at` if that is only partly used.
    column: usize,
}

/// What ends a block of raw HTML.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HtmlEnd {
    BlankLine,
    Text(&'static str),
}

impl<'t> Line<'t> {
    pub fn new(text: &'t str, start: usize, end: usize) -> Self {
        Self { text: &text[..end], at: start, column: 0 }
    }

    pub fn end(&self) -> usize {
        self.text.len()
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// The rest without the white space around it.
    pub fn content(&self) -> &'t str {
        self.rest().trim_matches([' ', '\t'])
    }

    pub fn content_start(&self) -> usize {
        self.end() - self.rest().trim_start_matches([' ', '\t']).len()
    }

    pub fn is_blank(&self) -> bool {
        self.content_start() == self.end()
    }

    /// The part of the line before `end`.
    pub fn until(&self, end: usize) -> Self {
        Self { text: &self.text[..end], ..*self }
    }

    /// The part from `start` on, without its indentation.
    pub fn after(&self, start: usize) -> Self {
        Self { at: Self { at: start, ..*self }.content_start(), column: 0, ..*self }
    }

    /// The columns of white space ahead, counted no further than `most`.
    pub fn indent_up_to(&self, most: usize) -> usize {
        let mut ahead = *self;
        ahead.skip_columns(most);
        ahead.column - self.column
    }

    pub fn indent(&self) -> usize {
        self.indent_up_to(usize::MAX)
    }

    pub fn skip_columns(&mut self, count: usize) {
        let goal = self.column.saturating_add(count);
        while self.column < goal {
            match self.text.as_bytes().get(self.at) {
                Some(b' ') => self.at += 1,
                Some(b'\t') => self.at += usize::from(self.column % 4 == 3),
                _ => return,
            }
            self.column += 1;
        }
    }

    /// Skips a tab that is ahead, and returns the columns that were left of it.
    pub fn finish_tab(&mut self) -> usize {
        let is_partial = self.rest().starts_with('\t') && !self.column.is_multiple_of(4);
        let left = if is_partial { 4 - self.column % 4 } else { 0 };
        self.skip_columns(left);
        left
    }

    fn skip_marker(&mut self, length: usize) {
        self.skip_columns(3);
        self.at += length;
        self.column += length;
    }

    pub fn take_quote_marker(&mut self) -> bool {
        let is_quote = self.indent_up_to(4) < 4 && self.content().starts_with('>');
        if is_quote {
            self.skip_marker(1);
            self.skip_columns(1);
        }
        is_quote
    }

    pub fn starts_item(mut self, has_definitions: bool) -> bool {
        self.take_item_marker(false, has_definitions).is_some()
    }

    /// Skips the marker of a list item, a footnote or a definition, and returns how far its content is
    /// indented. The line is indented by less than 4.
    pub fn take_item_marker(&mut self, in_paragraph: bool, has_definitions: bool) -> Option<usize> {
        let content = self.content();
        if let Some((label, _)) = content.strip_prefix("[^").and_then(|rest| rest.split_once("]:"))
            && !label.contains([']', ' '])
        {
            self.skip_marker(label.len() + 4);
            self.skip_columns(usize::MAX);
            return Some(4);
        }
        let digits = content.bytes().take(10).take_while(u8::is_ascii_digit).count();
        let length = match content.as_bytes().get(digits)? {
            b'-' | b'+' | b'*' if digits == 0 && !is_rule(content) => 1,
            b':' if digits == 0 && has_definitions && content.len() > 1 => 1,
            b'.' | b')' if (1..10).contains(&digits) && !(in_paragraph && &content[..digits] != "1") => {
                digits + 1
            }
            _ => return None,
        };
        let is_empty = content.len() == length;
        if if is_empty { in_paragraph } else { !content[length..].starts_with([' ', '\t']) } {
            return None;
        }
        let start = self.column;
        self.skip_marker(length);
        let gap = Some(self.indent_up_to(5)).filter(|&gap| gap < 5 && !is_empty).unwrap_or(1);
        let indent = self.column + gap - start;
        self.skip_columns(gap);
        Some(indent)
    }
}

pub(super) fn run_length(text: &str, sign: u8) -> usize {
    text.bytes().take_while(|&byte| byte == sign).count()
}

pub(super) fn is_rule(content: &str) -> bool {
    let Some(sign @ (b'-' | b'*' | b'_')) = content.bytes().next() else { return false };
    content.bytes().all(|byte| byte == sign || byte == b' ' || byte == b'\t')
        && content.bytes().filter(|&byte| byte == sign).count() >= 3
}

pub(super) fn is_heading(content: &str) -> bool {
    let level = run_length(content, b'#');
    (1..=6).contains(&level) && content[level..].bytes().next().is_none_or(|byte| b" \t".contains(&byte))
}

pub(super) fn is_underline(content: &str) -> bool {
    [b'=', b'-'].into_iter().any(|sign| run_length(content, sign) == content.len())
}

/// The sign and the length of the code fence that `content` opens.
pub(super) fn fence(content: &str) -> Option<(u8, usize)> {
    let sign = content.bytes().next().filter(|sign| matches!(sign, b'`' | b'~'))?;
    let length = run_length(content, sign);
    (length >= 3 && !(sign == b'`' && content[length..].contains('`'))).then_some((sign, length))
}

/// What ends the HTML block that `content` opens.
pub(super) fn html_block(content: &str, in_paragraph: bool) -> Option<HtmlEnd> {
    let rest = content.strip_prefix('<')?;
    for (start, end) in [("!--", "-->"), ("?", "?>"), ("![CDATA[", "]]>"), ("!", ">")] {
        if rest.starts_with(start) {
            return Some(HtmlEnd::Text(end));
        }
    }
    let name = rest.trim_start_matches('/').split([' ', '\t', '>', '/']).next()?;
    let verbatim = ["</pre>", "</script>", "</style>", "</textarea>"].into_iter();
    if let Some(end) = verbatim.clone().find(|end| end[2..end.len() - 1].eq_ignore_ascii_case(name))
        && !rest.starts_with('/')
    {
        return Some(HtmlEnd::Text(end));
    }
    let is_lone_tag = || {
        let first = Scanner::default().tokens(content).next();
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && matches!(first, Some((Token::Open(_) | Token::Close(_), range)) if range.end == content.len())
    };
    (is_block_element(name) || !in_paragraph && is_lone_tag()).then_some(HtmlEnd::BlankLine)
}
