//! Cuts an EJS template into text and code.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Result};
use crate::template::options::Delimiters;
use crate::template::syntax::Input;

/// A part of a template, as a range of its source.
pub(super) enum Piece {
    Text(Range<usize>),
    Code(Role, Range<usize>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Run,
    Escaped,
    Raw,
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Other,
    Open(Role),
    OpenSlurping,
    OpenComment,
    /// `<%%`
    LiteralOpen,
    /// `%%>`
    LiteralClose,
    Close,
    /// `-%>`
    CloseTrimming,
    CloseSlurping,
}

impl Token {
    fn closes(self) -> bool {
        matches!(self, Token::Close | Token::CloseTrimming | Token::CloseSlurping)
    }
}

struct Tags<'a> {
    open: &'a str,
    close: &'a str,
    /// Where two could match, the first wins.
    spellings: [(String, Token); 10],
}

impl<'a> Tags<'a> {
    fn new(delimiters: &'a Delimiters) -> Self {
        let (open, close) = match *delimiters == Delimiters::default() {
            true => ("<%", "%>"),
            false => (delimiters.open.as_str(), delimiters.close.as_str()),
        };
        let spellings = [
            (open.chars().chain(open.chars().next_back()).collect(), Token::LiteralOpen),
            (close.chars().take(1).chain(close.chars()).collect(), Token::LiteralClose),
            (format!("{open}="), Token::Open(Role::Escaped)),
            (format!("{open}-"), Token::Open(Role::Raw)),
            (format!("{open}_"), Token::OpenSlurping),
            (format!("{open}#"), Token::OpenComment),
            (open.to_owned(), Token::Open(Role::Run)),
            (close.to_owned(), Token::Close),
            (format!("-{close}"), Token::CloseTrimming),
            (format!("_{close}"), Token::CloseSlurping),
        ];
        Self { open, close, spellings }
    }

    /// The tags and the text between them, less the spaces that `<%_` and `_%>` slurp.
    fn split(&self, text: &str, start: usize) -> Vec<(Token, Range<usize>)> {
        const BLANKS: [char; 2] = [' ', '\t'];
        let first_bytes = self.spellings.each_ref().map(|(spelling, _)| spelling.as_bytes()[0]);
        let (mut tokens, mut at, mut other_start) = (Vec::new(), start, start);
        while let Some(skipped) = text.as_bytes()[at..].iter().position(|byte| first_bytes.contains(byte)) {
            at += skipped;
            let found = self.spellings.iter().find(|(spelling, _)| text[at..].starts_with(spelling));
            let Some(&(ref spelling, token)) = found else {
                at += 1;
                continue;
            };
            let other = &text[other_start..at];
            let other = if token == Token::OpenSlurping { other.trim_end_matches(BLANKS) } else { other };
            tokens.push((Token::Other, other_start..other_start + other.len()));
            tokens.push((token, at..at + spelling.len()));
            at += spelling.len();
            if token == Token::CloseSlurping {
                at = text.len() - text[at..].trim_start_matches(BLANKS).len();
            }
            other_start = at;
        }
        tokens.push((Token::Other, other_start..text.len()));
        tokens.retain(|(_, range)| !range.is_empty());
        tokens
    }
}

#[derive(Default)]
struct Pieces {
    all: Vec<Piece>,
    /// After `-%>` or `_%>`, the next text loses a leading line break, even if other tags come first.
    drops_line_break: bool,
}

impl Pieces {
    fn text(&mut self, source: &str, mut range: Range<usize>) {
        if std::mem::take(&mut self.drops_line_break) {
            let line_break =
                ["\r\n", "\r", "\n"].into_iter().find(|end| source[range.clone()].starts_with(end));
            range.start += line_break.map_or(0, str::len);
        }
        self.all.extend((!range.is_empty()).then_some(Piece::Text(range)));
    }
}

pub(super) fn scan(input: &Input) -> Result<Vec<Piece>> {
    let (text, tags) = (input.source.text.as_str(), Tags::new(input.delimiters));
    let tokens = tags.split(text, input.start);
    let mut pieces = Pieces::default();
    // The tag that is open, or `Other`.
    let mut inside = Token::Other;
    for (position, (token, range)) in tokens.iter().cloned().enumerate() {
        match token {
            Token::Open(_) | Token::OpenSlurping | Token::OpenComment => {
                if !tokens.get(position + 2).is_some_and(|(closing, _)| closing.closes()) {
                    let Tags { open, close, .. } = tags;
                    let error = Diagnostic::error(format!(
                        "this `{}` has no matching `{close}`",
                        &text[range.clone()]
                    ));
                    let hint = format!(
                        "a tag cannot be empty or hold another; `{}` prints `{open}`",
                        tags.spellings[0].0
                    );
                    return Err(error.at(input.source, range).hint(hint));
                }
                inside = token;
            }
            Token::LiteralOpen => {
                pieces.all.push(Piece::Text(range.start..range.start + tags.open.len()));
                inside = Token::LiteralOpen;
            }
            Token::LiteralClose => {
                pieces.all.push(Piece::Text(range.end - tags.close.len()..range.end));
                inside = Token::LiteralOpen;
            }
            Token::Close | Token::CloseTrimming | Token::CloseSlurping => {
                if std::mem::replace(&mut inside, Token::Other) == Token::LiteralOpen {
                    pieces.text(text, range);
                }
                pieces.drops_line_break = token != Token::Close;
            }
            Token::Other => match inside {
                Token::Open(role) => pieces.all.push(Piece::Code(role, range)),
                Token::OpenSlurping => pieces.all.push(Piece::Code(Role::Run, range)),
                Token::OpenComment => {}
                _ => pieces.text(text, range),
            },
        }
    }
    Ok(pieces.all)
}
