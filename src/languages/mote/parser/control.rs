//! Statements, conditions and loops.

use super::calls::Call;
use super::variables::{JUMP, variable};
use super::{Parser, constant, node};
use crate::diagnostic::{Result, Span};
use crate::languages::mote::block::{Jump, Shape};
use crate::languages::mote::operations::{Op, Receiver, Written};
use crate::languages::mote::scanner::Role;
use crate::template::tree::Expr;
use crate::value::Value;

pub(super) fn not(value: Expr) -> Expr {
    node(Op::Not, value.span, vec![value])
}

impl Parser<'_> {
    /// One statement with its modifiers. At the start of a `%` line, `render` prints.
    pub(super) fn statement(&mut self, starts_line: bool) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.start();
            let renders = starts_line && parser.word() == "render" && !parser.variables.is_visible("render");
            let mut statement = match parser.multiple_assignment_ahead() {
                true => parser.multiple_assignment()?,
                false => parser.condition()?,
            };
            if renders && !parser.variables.is_visible("render") {
                statement = node(Op::Print, statement.span, vec![statement]);
            }
            while let keyword @ ("if" | "unless" | "while" | "until") = parser.word() {
                parser.descend()?;
                parser.take(keyword.len());
                let condition = parser.condition_after(keyword)?;
                let span = parser.since(start);
                statement = match keyword {
                    "if" | "unless" => {
                        node(Op::If, span, vec![condition, statement, constant(Value::NULL, span)])
                    }
                    _ => node(Op::While, span, vec![condition, statement, variable(JUMP, span)]),
                };
            }
            Ok(statement)
        })
    }

    /// An expression with `and`, `or` and `not`.
    fn condition(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let mut left = parser.negation()?;
            while let keyword @ ("and" | "or") = parser.word() {
                parser.descend()?;
                parser.take(keyword.len());
                parser.peek_past_lines();
                let right = parser.negation()?;
                left = node(
                    if keyword == "and" { Op::And } else { Op::Or },
                    left.span.to(right.span),
                    vec![left, right],
                );
            }
            Ok(left)
        })
    }

    fn negation(&mut self) -> Result<Expr> {
        if !self.eat("not") {
            return self.expression();
        }
        self.nested(|parser| parser.descend().and_then(|()| parser.negation().map(not)))
    }

    fn condition_after(&mut self, keyword: &str) -> Result<Expr> {
        self.peek_past_lines();
        let condition = self.condition()?;
        Ok(if matches!(keyword, "unless" | "until") { not(condition) } else { condition })
    }

    /// The body after a condition, which `keyword` or the end of the line starts.
    fn body_after(&mut self, keyword: &str) -> Result<Expr> {
        if !self.eat(keyword) && !self.at_statement_end() {
            return Err(self.unexpected());
        }
        self.body()
    }

    /// An optional `else`, and the `end`.
    fn last_branch(&mut self, opening: Span) -> Result<Expr> {
        let body = if self.eat("else") { self.body()? } else { constant(Value::NULL, opening) };
        self.close("end", opening).map(|()| body)
    }

    pub(super) fn branches(&mut self, keyword: &str, opening: Span) -> Result<Expr> {
        let mut operands = vec![self.condition_after(keyword)?, self.body_after("then")?];
        while keyword == "if" && self.eat("elsif") {
            operands.extend([self.condition_after("elsif")?, self.body_after("then")?]);
        }
        operands.push(self.last_branch(opening)?);
        Ok(node(Op::If, opening, operands))
    }

    pub(super) fn case(&mut self, opening: Span) -> Result<Expr> {
        let has_subject = !self.at_statement_end();
        let mut operands = vec![if has_subject { self.condition()? } else { constant(true, opening) }];
        self.skip_to_when();
        let mut pattern_counts = Vec::new();
        while self.eat("when") {
            let before = operands.len();
            while operands.len() == before || self.eat(",") {
                self.peek_past_lines();
                let pattern = self.expression()?;
                operands.push(if has_subject { pattern } else { not(not(pattern)) });
            }
            pattern_counts.push(operands.len() - before);
            operands.push(self.body_after("then")?);
        }
        if pattern_counts.is_empty() {
            return Err(self.unexpected().help("expected `when`"));
        }
        operands.push(self.last_branch(opening)?);
        Ok(node(Op::Case(pattern_counts), opening, operands))
    }

    fn skip_to_when(&mut self) {
        while self.eat("\n") || self.eat(";") {}
        if let [(Role::Text, text), (Role::Line | Role::Block, _), ..] = self.pieces
            && self.peek().is_empty()
            && self.input.source.text[text.clone()].trim().is_empty()
            && self.next_piece().and_then(|_| self.next_piece()).is_some()
        {
            self.peek_past_lines();
        }
    }

    /// Parses where `next` and `break` may stand.
    pub(super) fn looping<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.in_loop, true);
        let parsed = parse(self);
        self.in_loop = outer;
        parsed
    }

    fn loop_body(&mut self, opening: Span) -> Result<Expr> {
        let body = self.looping(|parser| parser.body_after("do"))?;
        self.close("end", opening).map(|()| body)
    }

    pub(super) fn while_loop(&mut self, keyword: &str, opening: Span) -> Result<Expr> {
        let condition = self.leaving_do(true, |parser| parser.condition_after(keyword))?;
        Ok(node(Op::While, opening, vec![condition, self.loop_body(opening)?, variable(JUMP, opening)]))
    }

    pub(super) fn for_loop(&mut self, opening: Span) -> Result<Expr> {
        let mut variables = Vec::new();
        let parameters = self.patterns(&mut variables, true)?;
        self.close("in", opening)?;
        let collection = self.leaving_do(true, Self::expression)?;
        let shape = Shape { parameters, parameter_count: variables.len(), has_scope: false };
        variables.splice(0..0, [self.loop_body(opening)?, variable(JUMP, opening)]);
        let block = Some((Written::Code(shape), variables));
        Ok(Call { block, ..Call::new("each", opening) }.on(Receiver::Plain, collection))
    }

    pub(super) fn jump(&mut self, jump: Jump, span: Span) -> Result<Expr> {
        if !self.in_loop {
            return Err(self.error(span, format!("`{}` is not inside a block or a loop", jump.keyword())));
        }
        let is_bare = self.at_statement_end()
            || matches!(self.word(), "if" | "unless")
            || self.peek().starts_with(": ");
        let value = if is_bare { constant(Value::NULL, span) } else { self.expression()? };
        Ok(node(Op::Jump(jump), span, vec![variable(JUMP, span), value]))
    }
}
