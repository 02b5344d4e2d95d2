//! The parser of gen's own language and of its alioth variant.
//!
//! `scanner` cuts the source into text and tags, with `lexer`, `tag` and `expression` reading each
//! tag. `whitespace` applies the rules on lines and dashes to that flat list, and `nesting` folds it
//! into a tree.

mod expression;
mod lexer;
mod nesting;
mod operand;
mod scanner;
mod tag;
mod whitespace;

use std::ops::Range;

use super::options::Delimiters;
use super::tree::{Body, Expr, Node, Placement, Program};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::Key;

/// A source and the switches for reading it.
pub(crate) struct Input<'a> {
    pub source: &'a Source,
    /// Where the template starts, after any front matter.
    pub start: usize,
    /// Ranges, in order, in which there are no tags.
    pub verbatim: &'a [Range<usize>],
    pub delimiters: &'a Delimiters,
    pub is_alioth: bool,
    pub is_yaml: bool,
    pub nesting_limit: usize,
}

pub(crate) fn parse(input: &Input) -> Result<Program> {
    let mut pieces = scanner::scan(input)?;
    whitespace::apply(&mut pieces, input);
    let dollar_tags = pieces.tags.iter().filter(|tag| tag.follows_dollar).map(|tag| tag.span).collect();
    let tags = pieces.tags.iter().map(|tag| tag.span).collect();
    Ok(Program { body: nesting::fold(pieces, input)?, dollar_tags, tags, ..Program::default() })
}

/// Parses a whole source as one expression, into a program that prints it.
pub(crate) fn parse_expression(input: &Input) -> Result<Program> {
    let tokens = lexer::all_tokens(input.source)?;
    let mut parser = expression::Parser::new(input, &tokens);
    let value = parser.expression()?;
    parser.finish()?;
    Ok(printing(value))
}

/// Parses a whole source as `value, key, index in container`.
pub(crate) fn parse_loop_head(input: &Input) -> Result<(Vec<Key>, Program)> {
    let tokens = lexer::all_tokens(input.source)?;
    let mut parser = expression::Parser::new(input, &tokens);
    let (names, container) = parser.loop_head()?;
    parser.finish()?;
    Ok((names, printing(container)))
}

fn printing(value: Expr) -> Program {
    let body =
        Body { nodes: vec![Node::Print(value, Placement::Inline, Default::default())], ..Body::default() };
    Program { body, ..Program::default() }
}

/// Adds the advice for an error in a tag that follows a `$`.
pub(crate) fn with_dollar_hint(error: Diagnostic) -> Diagnostic {
    error.help(
        "if `${{ … }}` is meant for another tool, put it between `{{ raw }}` and `{{ end raw }}`, \
         or set other `delimiters` for this file",
    )
}
