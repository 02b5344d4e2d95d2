//! Cuts a mote template into text and code.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Text,
    /// `% code`
    Line,
    /// `<? code ?>`
    Block,
    /// `{{ code }}`
    Print,
}

/// Text and code alternate, so a text may be empty.
pub(super) type Piece = (Role, Range<usize>);

/// Ruby's `\s`.
pub(super) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}

pub(super) fn scan(text: &str, start: usize) -> Vec<Piece> {
    let mut scanner = Scanner { text, start, prints_end: false, blocks_end: false };
    let (mut pieces, mut text_start, mut at) = (Vec::new(), start, start);
    while at < text.len() {
        match scanner.code_at(at) {
            Some((code, end)) => {
                pieces.extend([(Role::Text, text_start..at), code]);
                (text_start, at) = (end, end);
            }
            None => at += 1,
        }
    }
    pieces.push((Role::Text, text_start..text.len()));
    pieces
}

struct Scanner<'a> {
    text: &'a str,
    start: usize,
    /// Whether a search for the closing mark has failed, so that the next need not be made.
    prints_end: bool,
    blocks_end: bool,
}

impl Scanner<'_> {
    /// The code whose mark starts here, and where the text goes on.
    fn code_at(&mut self, at: usize) -> Option<(Piece, usize)> {
        let bytes = self.text.as_bytes();
        if (at == self.start || bytes[at - 1] == b'\n')
            && let Some(code) =
                self.text[at..].trim_start_matches(|c| c != '\n' && is_space(c)).strip_prefix('%')
        {
            let start = self.text.len() - code.len();
            let end = start + code.find('\n').unwrap_or(code.len());
            return Some(((Role::Line, start..end), self.text.len().min(end + 1)));
        }
        match bytes[at..] {
            [b'{', b'{', ..] if !self.prints_end => {
                let end = self.text[at + 2..].find("}}").map(|length| at + 2 + length);
                self.prints_end = end.is_none();
                end.map(|end| ((Role::Print, at + 2..end), end + 2))
            }
            [b'<', b'?', blank, ..] if is_space(blank.into()) && !self.blocks_end => {
                let mut marks = self.text[at + 3..].match_indices("?>").map(|(offset, _)| at + 3 + offset);
                let end = marks.find(|&end| end > at + 3 && is_space(bytes[end - 1].into()));
                self.blocks_end = end.is_none();
                end.map(|end| ((Role::Block, at + 3..end), end + 2))
            }
            _ => None,
        }
    }
}
