//! Parses the Ruby of a template.
//!
//! What a character means in Ruby depends on what the parser expects, so there is no separate lexer.
//! The cursor moves through one piece of code at a time. Text stands between pieces as a statement.

mod calls;
mod control;
mod expressions;
mod literals;
mod variables;

use super::object::Object;
use super::operations::Op;
use super::scanner::{Piece, Role};
use super::unsupported;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::{exceeded, with_stack};
use crate::template::syntax::Input;
use crate::template::tree::{Body, Custom, Expr, ExprKind, Node, Placement, Program, Reference};
use crate::value::Value;
use variables::Variables;

/// The words that end a body.
const BODY_ENDS: [&str; 8] = ["end", "else", "elsif", "when", "in", "rescue", "ensure", "then"];

struct Parser<'a> {
    input: &'a Input<'a>,
    /// The pieces that are yet to come.
    pieces: &'a [Piece],
    at: usize,
    /// The end of the piece under the cursor.
    end: usize,
    depth: usize,
    /// The deepest level of what the innermost [`Self::nested`] has parsed so far.
    deepest: usize,
    /// Inside `{{ }}` or `#{ }`, a body cannot go on in the next piece.
    is_sealed: bool,
    /// Whether a `do` here belongs to something further out, as in `while xs.any? do`.
    leaves_do: bool,
    in_loop: bool,
    variables: Variables,
    references: Vec<Reference>,
}

pub(super) fn parse(input: &Input, pieces: &[Piece]) -> Result<Program> {
    let mut parser = Parser {
        input,
        pieces,
        at: input.start,
        end: input.start,
        depth: 0,
        deepest: 0,
        is_sealed: false,
        leaves_do: false,
        in_loop: false,
        variables: Variables::default(),
        references: Vec::new(),
    };
    let body = parser.body()?;
    parser.finish_piece()?;
    let mut nodes = parser.variables.declarations();
    nodes.push(Node::Print(node(Op::Template, body.span, vec![body]), Placement::Inline, Default::default()));
    Ok(Program {
        body: Body { nodes, ..Body::default() },
        references: parser.references,
        ..Program::default()
    })
}

fn node(op: Op, span: Span, operands: Vec<Expr>) -> Expr {
    Expr { kind: ExprKind::Custom(Box::new(Custom { operation: Box::new(op), operands })), span }
}

fn constant(value: impl Into<Value>, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(value.into()), span }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The name or keyword with which `text` starts, with its `?` or `!`.
fn word_of(text: &str) -> &str {
    let length = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
    match text.as_bytes()[length..] {
        _ if length == 0 || text.as_bytes()[0].is_ascii_digit() => "",
        [b'?' | b'!', b'=', b'=' | b'>' | b'~', ..] => &text[..=length],
        [b'?' | b'!', b'=', ..] => &text[..length],
        [b'?' | b'!', ..] => &text[..=length],
        _ => &text[..length],
    }
}

impl<'a> Parser<'a> {
    /// What is left of this piece of code.
    fn rest(&self) -> &'a str {
        &self.input.source.text[self.at..self.end]
    }

    /// Skips spaces and a comment, and returns what follows.
    fn peek(&mut self) -> &'a str {
        loop {
            let rest = self.rest();
            self.at += match rest.as_bytes() {
                [b' ' | b'\t' | b'\r' | b'\x0b' | b'\x0c', ..] => 1,
                [b'\\', b'\n', ..] => 2,
                [b'\\', b'\r', b'\n', ..] => 3,
                [b'#', ..] => rest.find('\n').unwrap_or(rest.len()),
                _ => return rest,
            };
        }
    }

    /// Skips line breaks too.
    fn peek_past_lines(&mut self) -> &'a str {
        while self.eat("\n") {}
        self.rest()
    }

    fn word(&mut self) -> &'a str {
        word_of(self.peek())
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found =
            if mark.starts_with(is_in_word) { self.word() == mark } else { self.peek().starts_with(mark) };
        self.at += if found { mark.len() } else { 0 };
        found
    }

    /// Moves past the next `length` bytes.
    fn take(&mut self, length: usize) -> Span {
        self.at += length;
        self.since(self.at - length)
    }

    /// Where the next token starts.
    fn start(&mut self) -> usize {
        self.peek();
        self.at
    }

    fn since(&self, start: usize) -> Span {
        (start..self.at).into()
    }

    /// Expects the mark that closes what was opened at `opening`.
    fn close(&mut self, mark: &str, opening: Span) -> Result<()> {
        match self.eat(mark) {
            true => Ok(()),
            false if self.peek().is_empty() => {
                let opened = &self.input.source.text[opening.range()];
                Err(self.error(opening, format!("this `{opened}` has no `{mark}`")))
            }
            false => Err(self.unexpected().hint(format!("expected `{mark}`"))),
        }
    }

    fn finish_piece(&mut self) -> Result<()> {
        if self.peek().is_empty() { Ok(()) } else { Err(self.unexpected()) }
    }

    fn error(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.input.source, span)
    }

    /// Refuses the construct that starts with the next `length` bytes.
    fn refuse(&self, length: usize, what: &str) -> Diagnostic {
        self.refused((self.at..self.at + length).into(), what)
    }

    fn refused(&self, span: Span, what: &str) -> Diagnostic {
        unsupported(what).at(self.input.source, span)
    }

    fn unexpected(&mut self) -> Diagnostic {
        let (word, rest) = (self.word(), self.peek());
        let token = if word.is_empty() { &rest[..rest.ceil_char_boundary(1)] } else { word };
        let message = match token {
            "" | "\n" => "syntax error: the code ends too soon".to_owned(),
            "rescue" | "ensure" => return self.refuse(token.len(), &format!("`{token}`")),
            "in" => return self.refuse(token.len(), "pattern matching with `in`"),
            _ => format!("syntax error: unexpected `{token}`"),
        };
        self.error((self.at..self.at + token.len()).into(), message)
    }

    /// Counts one more level of the tree, until the enclosing [`Self::nested`] ends. In a chain such as
    /// `a + b + c`, it lies above all that came before.
    fn descend(&mut self) -> Result<()> {
        (self.depth, self.deepest) = (self.depth + 1, self.deepest + 1);
        let limit = self.input.nesting_limit;
        if self.deepest > limit {
            return Err(exceeded("nesting", limit, "this code is nested too deeply")
                .at(self.input.source, self.at..self.at));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (depth, deepest) = (self.depth, std::mem::replace(&mut self.deepest, self.depth));
        let parsed = with_stack(|| parse(self));
        (self.depth, self.deepest) = (depth, deepest.max(self.deepest));
        parsed
    }

    fn leaving_do<T>(&mut self, leaves_do: bool, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.leaves_do, leaves_do);
        let parsed = parse(self);
        self.leaves_do = outer;
        parsed
    }

    fn at_body_end(&mut self) -> bool {
        self.peek().starts_with(['}', ')']) || BODY_ENDS.contains(&self.word())
    }

    fn at_statement_end(&mut self) -> bool {
        self.peek().is_empty() || self.peek().starts_with(['\n', ';']) || self.at_body_end()
    }

    fn next_piece(&mut self) -> Option<Role> {
        let ((role, range), later) = self.pieces.split_first().filter(|_| !self.is_sealed)?;
        (self.pieces, self.at, self.end) = (later, range.start, range.end);
        Some(*role)
    }

    /// Statements, up to whatever closes them.
    fn body(&mut self) -> Result<Expr> {
        let (start, mut statements, mut ends_in_text) = (self.at, Vec::new(), false);
        loop {
            while self.eat("\n") || self.eat(";") {}
            if self.at_body_end() {
                break;
            }
            let role = if self.peek().is_empty() { self.next_piece() } else { Some(Role::Block) };
            match role {
                None => break,
                Some(Role::Text) => {
                    let text = self.rest();
                    let span = self.take(text.len());
                    statements
                        .extend((!text.is_empty()).then(|| node(Op::Emit(text.into()), span, Vec::new())));
                    ends_in_text = true;
                }
                Some(Role::Print) => {
                    let value = self.sealed_body()?;
                    self.finish_piece()?;
                    statements.push(node(Op::Print, value.span, vec![value]));
                }
                Some(role) => {
                    if self.at_statement_end() {
                        continue;
                    }
                    statements.push(self.leaving_do(false, |parser| parser.statement(role == Role::Line))?);
                    ends_in_text = false;
                    if !self.at_statement_end() {
                        return Err(self.unexpected());
                    }
                }
            }
        }
        statements.extend(ends_in_text.then(|| constant(Object::Output, self.since(start))));
        Ok(if statements.len() == 1 {
            statements.remove(0)
        } else {
            node(Op::Sequence, self.since(start), statements)
        })
    }

    fn sealed_body(&mut self) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.is_sealed, true);
        let body = self.body();
        self.is_sealed = outer;
        body
    }
}
