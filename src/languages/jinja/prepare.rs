//! Respelling, token by token, what Jinja2 parses and minijinja does not.

use std::ops::Range;

use minijinja::machinery::{self, Token};
use minijinja::syntax::SyntaxConfig;

use crate::diagnostic::{Diagnostic, Result, Source, Span};
use crate::limits::{Limits, exceeded};

/// The most operators in one expression, and the most branches of one `if`. Each deepens the tree.
const LONGEST_CHAIN: usize = 1_000;
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 32 << 10 } else { 4 << 10 };

/// The tags that become a `do` with a call of one of these.
pub(super) const NOW: &str = "__now";
pub(super) const PRINT: &str = "__print";
pub(super) const DISCARD: &str = "__discard";

pub(super) struct Prepared {
    pub text: String,
    /// The bytes of stack that parsing or compiling it may take.
    pub stack: usize,
    /// Where each piece that was copied starts, in `text` and in the source.
    pieces: Vec<(usize, usize)>,
}

type Placed<'a> = (Token<'a>, Range<usize>);
type Edit = (Range<usize>, &'static str);

impl Prepared {
    /// The place in the source of a range of `text`.
    pub fn origin(&self, range: Range<usize>) -> Span {
        let moved = |offset: usize| {
            let next = self.pieces.partition_point(|(start, _)| *start <= offset);
            let (start, original) = self.pieces[next - 1];
            (original + offset - start).min(self.pieces.get(next).map_or(usize::MAX, |piece| piece.1))
        };
        (moved(range.start)..moved(range.end)).into()
    }
}

pub(super) fn prepare(
    source: &Source,
    start: usize,
    syntax: &SyntaxConfig,
    limits: &Limits,
) -> Result<Prepared> {
    let (mut edits, mut tag, mut branches) = (Vec::new(), Vec::new(), Vec::new());
    let (mut tags, mut longest) = (0, 0);
    // The parser meets the same bad token, and reports it.
    for (token, span) in
        machinery::tokenize(&source.text[start..], false, syntax.clone()).map_while(Result::ok)
    {
        let range = start + span.start_offset as usize..start + span.end_offset as usize;
        let ends_tag = matches!(token, Token::VariableEnd | Token::BlockEnd);
        if !matches!(token, Token::TemplateData(_)) {
            tag.push((token, range));
        }
        if ends_tag {
            check_depth(&tag, source, limits)?;
            count_branches(&tag, &mut branches).map_err(|error| error.at(source, tag[0].1.clone()))?;
            respell(&tag, &mut edits);
            (tags, longest) = (tags + 1, longest.max(tag.len()));
            tag.clear();
        }
    }
    check_depth(&tag, source, limits)?;

    let stack =
        (tags.min(LONGEST_CHAIN) + longest.max(tag.len()).min(2 * LONGEST_CHAIN) + 8) * STACK_PER_LEVEL;
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut prepared, mut copied) = (Prepared { text: String::new(), stack, pieces: Vec::new() }, start);
    for (range, new) in edits.into_iter().chain([(source.text.len()..source.text.len(), "")]) {
        prepared.pieces.push((prepared.text.len(), copied));
        prepared.text.extend([&source.text[copied..range.start.max(copied)], new]);
        copied = range.end.max(copied);
    }
    Ok(prepared)
}

fn opens(token: &Token) -> bool {
    matches!(token, Token::ParenOpen | Token::BracketOpen | Token::BraceOpen)
}

fn closes(token: &Token) -> bool {
    matches!(token, Token::ParenClose | Token::BracketClose | Token::BraceClose)
}

fn ends_value(token: &Token) -> bool {
    match token {
        Token::Ident(word) => !matches!(*word, "and" | "or" | "not" | "in" | "is" | "if" | "elif" | "else"),
        Token::Str(_) | Token::String(_) | Token::Int(_) | Token::Int128(_) | Token::Float(_) => true,
        _ => closes(token),
    }
}

fn check_depth(tag: &[Placed], source: &Source, limits: &Limits) -> Result<()> {
    // For each open bracket, the chain up to it, and the longest that an item in it has reached.
    let (mut outer, mut chain) = (Vec::<(usize, usize)>::new(), 0);
    for (token, range) in tag {
        match (token, outer.last_mut()) {
            (Token::Comma, Some((before, longest))) => (*longest, chain) = (chain.max(*longest), *before),
            (Token::Comma, None) => chain = 0,
            // What follows stands on top of all that is in the brackets.
            _ if closes(token) => chain = outer.pop().map_or(0, |(_, longest)| chain.max(longest)),
            _ if !ends_value(token) => chain += 1,
            _ => {}
        }
        if opens(token) {
            outer.push((chain, chain));
        }
        let error = if outer.len() > limits.nesting {
            exceeded("nesting", limits.nesting, "this expression is nested too deeply")
        } else if chain > LONGEST_CHAIN {
            Diagnostic::error(format!("this expression has more than {LONGEST_CHAIN} operators"))
        } else {
            continue;
        };
        return Err(error.at(source, range.clone()));
    }
    Ok(())
}

/// `branches` has, for each open `if`, its branches so far and those of the `if`s around it.
fn count_branches(tag: &[Placed], branches: &mut Vec<usize>) -> Result<()> {
    let count = branches.last().map_or(1, |count| count + 1);
    let [(Token::BlockStart, _), (Token::Ident(keyword), _), ..] = tag else { return Ok(()) };
    if matches!(*keyword, "elif" | "endif") {
        branches.pop();
    }
    if matches!(*keyword, "if" | "elif") {
        branches.push(count);
        if count > LONGEST_CHAIN {
            return Err(Diagnostic::error(format!("this `if` is more than {LONGEST_CHAIN} branches deep")));
        }
    }
    Ok(())
}

fn respell(tag: &[Placed], edits: &mut Vec<Edit>) {
    let [(opener, _), inner @ .., _] = tag else { return };
    let (Some((first, head)), Some((last, tail))) = (inner.first(), inner.last()) else { return };
    let at = |offset: usize| offset..offset;
    let mut depth = 0_usize;
    let mut outermost = inner.iter().filter(move |(token, _)| {
        depth = (depth + usize::from(opens(token))).saturating_sub(usize::from(closes(token)));
        depth == 0
    });
    let is_comma = |(token, _): &Placed| matches!(token, Token::Comma);
    let mut end = tail.end;
    if matches!((opener, last), (Token::BlockStart, Token::Colon)) {
        edits.push((tail.clone(), " "));
        end = tail.start;
    }
    for pair in tag.windows(2).filter(|pair| matches!(pair[1].0, Token::Plus) && !ends_value(&pair[0].0)) {
        edits.push((pair[1].1.clone(), " "));
    }
    match (opener, first) {
        (Token::VariableStart, _) if outermost.any(is_comma) => {
            edits.extend([(at(head.start), "("), (at(end), ")")])
        }
        (Token::BlockStart, Token::Ident("do")) => {
            edits.extend([(head.clone(), "do __discard(("), (at(end), "))")])
        }
        (Token::BlockStart, Token::Ident("print")) => {
            edits.extend([(head.clone(), "do __print("), (at(end), ")")])
        }
        (Token::BlockStart, Token::Ident("now")) => {
            edits.extend([(head.clone(), "do __now("), (at(end), ")")]);
            edits.extend(outermost.find_map(|(token, range)| match token {
                Token::Plus => Some((range.clone(), ",'+',")),
                Token::Minus => Some((range.clone(), ",'-',")),
                _ => None,
            }));
        }
        (Token::BlockStart, Token::Ident("for")) => {
            let Some((_, keyword)) = outermost.find(|(token, _)| matches!(token, Token::Ident("in"))) else {
                return;
            };
            if outermost.clone().any(is_comma) {
                let stop = outermost.find(|(token, _)| matches!(token, Token::Ident("if" | "recursive")));
                edits.extend([
                    (at(keyword.end), " ("),
                    (at(stop.map_or(end, |(_, range)| range.start)), ") "),
                ]);
            }
        }
        _ => {}
    }
}
