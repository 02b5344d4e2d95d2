//! Tokens to expressions, by recursive descent: one method for each level of precedence.

use std::sync::Arc;

use super::Input;
use super::lexer::Token;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::{exceeded, with_stack};
use crate::template::tree::{Application, Expr, ExprKind, Function, Operator};
use crate::value::{Key, Value};

/// Words that cannot name a variable. After a dot or an `@`, any word will do.
const RESERVED: [&str; 9] = ["and", "or", "not", "in", "if", "else", "true", "false", "null"];

const COMPARISONS: [(&str, Operator); 7] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<", Operator::Less),
    ("<=", Operator::LessOrEqual),
    (">", Operator::Greater),
    (">=", Operator::GreaterOrEqual),
    ("in", Operator::In),
];
const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 4] = [
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("//", Operator::FloorDivide),
    ("%", Operator::Remainder),
];
pub(super) struct Parser<'a> {
    input: &'a Input<'a>,
    tokens: &'a [(Token<'a>, Span)],
    at: usize,
    /// The level of the tree at which the innermost open expression stands.
    depth: usize,
    /// The lowest level that it reaches so far.
    reach: usize,
}

type Level<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    pub fn new(input: &'a Input<'a>, tokens: &'a [(Token<'a>, Span)]) -> Self {
        Self { input, tokens, at: 0, depth: 0, reach: 0 }
    }

    pub fn peek(&self, ahead: usize) -> &'a Token<'a> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    /// Whether the token `ahead` is this symbol or word.
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        matches!(self.peek(ahead), Token::Symbol(found) | Token::Name(found) if *found == text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.sees(0, text);
        self.at += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn finish(&self) -> Result<()> {
        match self.peek(0) {
            Token::End => Ok(()),
            Token::Symbol("=") => {
                Err(self.expected("the end of the tag").help("compare with `==`; assign with `let` or `set`"))
            }
            _ => Err(self.expected("the end of the tag")),
        }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.input.source, span)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            Token::End => "the end of the tag".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            _ => format!("`{}`", &self.input.source.text[self.span().range()]),
        };
        self.error(self.span(), format!("expected {what}, found {found}"))
    }

    /// Any word.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let Token::Name(word) = self.peek(0) else { return Err(self.expected(what)) };
        self.advance();
        Ok(word)
    }

    pub fn variable_name(&mut self) -> Result<Key> {
        if RESERVED.iter().any(|word| self.sees(0, word)) {
            return Err(self.expected("a name"));
        }
        self.word("a name").map(Key::new)
    }

    /// Items with commas between them, and perhaps after them, up to `closer`.
    pub fn separated<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(",") && !self.sees(0, closer) {
                return Err(self.expected(&format!("`,` or `{closer}`")));
            }
        }
        Ok(items)
    }

    pub fn since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: start.to(self.tokens[self.at.saturating_sub(1)].1) }
    }

    /// Moves all that has been read of an expression one level down: `a + b + c` is as deep as it is long.
    pub fn deepen(&mut self) -> Result<()> {
        self.reach += 1;
        if self.reach > self.input.nesting_limit {
            let error = exceeded("nesting", self.input.nesting_limit, "this expression is nested too deeply");
            return Err(error.at(self.input.source, self.span()));
        }
        Ok(())
    }

    fn nested(&mut self, level: Level<'a>) -> Result<Expr> {
        let (depth, reach) = (self.depth, self.reach);
        (self.depth, self.reach) = (depth + 1, depth);
        self.deepen()?;
        let parsed = with_stack(|| level(self));
        (self.depth, self.reach) = (depth, self.reach.max(reach));
        parsed
    }

    pub fn expression(&mut self) -> Result<Expr> {
        self.nested(|parser| if parser.sees_lambda() { parser.lambda() } else { parser.choice() })
    }

    fn sees_lambda(&self) -> bool {
        if !self.sees(0, "(") {
            return matches!(self.peek(0), Token::Name(_)) && self.sees(1, "=>");
        }
        let closer = (1..)
            .find(|&ahead| !matches!(self.peek(ahead), Token::Name(_) | Token::Symbol(",")))
            .unwrap_or(0);
        self.sees(closer, ")") && self.sees(closer + 1, "=>")
    }

    fn lambda(&mut self) -> Result<Expr> {
        let start = self.span();
        let names = if self.eat("(") {
            self.separated(")", Self::variable_name)?
        } else {
            vec![self.variable_name()?]
        };
        self.expect("=>")?;
        let parameters = names.into_iter().map(|name| (name, None)).collect();
        let function = Function {
            name: None,
            parameters,
            result: self.expression()?,
            captures: Vec::new(),
            frame_size: 0,
        };
        Ok(self.since(start, ExprKind::Function(Arc::new(function))))
    }

    fn choice(&mut self) -> Result<Expr> {
        let value = self.coalescing()?;
        if !self.eat("if") {
            return Ok(value);
        }
        let (start, condition) = (value.span, self.nested(Self::coalescing)?);
        let otherwise = if self.eat("else") {
            self.expression()?
        } else {
            Expr { kind: ExprKind::Constant(Value::NULL), span: start }
        };
        Ok(self.since(start, ExprKind::Choose(Box::new([condition, value, otherwise]))))
    }

    /// Operands of the level `next`, joined from the left for as long as `operator` finds one.
    fn chain<Join: FnOnce(Box<[Expr; 2]>) -> ExprKind>(
        &mut self,
        next: Level<'a>,
        operator: impl Fn(&mut Self) -> Option<Join>,
    ) -> Result<Expr> {
        let mut left = next(self)?;
        while let Some(join) = operator(self) {
            self.deepen()?;
            let (start, right) = (left.span, self.nested(next)?);
            left = self.since(start, join(Box::new([left, right])));
        }
        Ok(left)
    }

    fn coalescing(&mut self) -> Result<Expr> {
        self.chain(Self::disjunction, |parser| parser.eat("??").then_some(ExprKind::Coalesce))
    }

    fn disjunction(&mut self) -> Result<Expr> {
        self.chain(Self::conjunction, |parser| parser.eat("or").then_some(ExprKind::Or))
    }

    fn conjunction(&mut self) -> Result<Expr> {
        self.chain(Self::negation, |parser| parser.eat("and").then_some(ExprKind::And))
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.span();
        if !self.eat("not") {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        Ok(self.since(start, ExprKind::Not(Box::new(operand))))
    }

    fn operator(&mut self, table: &[(&str, Operator)]) -> Option<Operator> {
        table.iter().find(|(text, _)| self.eat(text)).map(|(_, operator)| *operator)
    }

    fn comparison_operator(&mut self) -> Option<Operator> {
        if self.sees(0, "not") && self.sees(1, "in") {
            self.at += 2;
            return Some(Operator::NotIn);
        }
        self.operator(&COMPARISONS)
    }

    fn comparison(&mut self) -> Result<Expr> {
        let left = self.concatenation()?;
        let Some(operator) = self.comparison_operator() else { return Ok(left) };
        let (start, right, after) = (left.span, self.nested(Self::concatenation)?, self.span());
        if self.comparison_operator().is_some() {
            return Err(self.error(after, "comparisons cannot be chained").help("write `a < b and b < c`"));
        }
        Ok(self.since(start, ExprKind::Binary(operator, Box::new([left, right]))))
    }

    fn concatenation(&mut self) -> Result<Expr> {
        let first = self.sum()?;
        if !self.sees(0, "~") {
            return Ok(first);
        }
        let (start, mut parts) = (first.span, vec![first]);
        while self.eat("~") {
            parts.push(self.nested(Self::sum)?);
        }
        Ok(self.since(start, ExprKind::Concat(parts)))
    }

    fn arithmetic(&mut self, next: Level<'a>, table: &[(&str, Operator)]) -> Result<Expr> {
        self.chain(next, |parser| {
            parser.operator(table).map(|operator| move |pair| ExprKind::Binary(operator, pair))
        })
    }

    fn sum(&mut self) -> Result<Expr> {
        self.arithmetic(Self::product, &SUMS)
    }

    fn product(&mut self) -> Result<Expr> {
        self.arithmetic(Self::pipeline, &PRODUCTS)
    }

    fn pipeline(&mut self) -> Result<Expr> {
        let mut value = self.signed()?;
        while self.eat("|") {
            self.deepen()?;
            let (start, first) = (value.span, self.span());
            let stage = self.nested(Self::postfix)?;
            // In `x | (f(a))` the call stands in parentheses, and yields the function to pipe into.
            let is_bare = stage.span.start == first.start;
            let mut application = match stage.kind {
                ExprKind::Apply(application) if is_bare => application,
                _ => Application::new(stage, Vec::new(), Vec::new()),
            };
            application.arguments.insert(0, value);
            value = self.since(start, ExprKind::Apply(application));
        }
        Ok(value)
    }

    fn signed(&mut self) -> Result<Expr> {
        let start = self.span();
        if !self.eat("-") {
            return self.postfix();
        }
        if self.peek(0) == &Token::Int(i64::MIN.unsigned_abs()) {
            self.advance();
            return Ok(self.since(start, ExprKind::Constant(i64::MIN.into())));
        }
        let operand = self.nested(Self::signed)?;
        Ok(self.since(start, ExprKind::Negate(Box::new(operand))))
    }

    fn postfix(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut value = self.primary()?;
        loop {
            let kind = if self.eat(".") {
                match self.peek(0) {
                    Token::Int(_) => ExprKind::Index(Box::new([value, self.primary()?])),
                    _ => ExprKind::Field(Box::new(value), Key::new(self.word("a field's name")?)),
                }
            } else if self.eat("[") {
                let index = self.expression()?;
                self.expect("]")?;
                ExprKind::Index(Box::new([value, index]))
            } else if self.eat("(") {
                self.application(value)?
            } else {
                return Ok(value);
            };
            self.deepen()?;
            value = self.since(start, kind);
        }
    }

    fn application(&mut self, callee: Expr) -> Result<ExprKind> {
        if matches!(&callee.kind, ExprKind::Variable(variable) if variable.name.as_str() == "super") {
            return self.expect(")").map(|()| ExprKind::Super);
        }
        let (mut arguments, mut named) = (Vec::new(), Vec::new());
        self.separated(")", |parser| {
            if parser.sees(1, "=") {
                let name = Key::new(parser.word("a parameter's name")?);
                parser.advance();
                named.push((name, parser.expression()?));
            } else if named.is_empty() {
                arguments.push(parser.expression()?);
            } else {
                return Err(
                    parser.error(parser.span(), "an argument without a name cannot follow a named one")
                );
            }
            Ok(())
        })?;
        Ok(ExprKind::Apply(Application::new(callee, arguments, named)))
    }
}
