//! Calls of methods, with their arguments and blocks.

use super::expressions::is_keyword;
use super::variables::{JUMP, variable};
use super::{Parser, constant, is_in_word, node, word_of};
use crate::diagnostic::{Result, Span};
use crate::languages::mote::block::Shape;
use crate::languages::mote::object::symbol;
use crate::languages::mote::operations::{Invocation, Op, Receiver, Written};
use crate::template::tree::{Expr, ExprKind, Link, Reference};
use crate::value::Key;

/// A call that is being put together.
pub(super) struct Call {
    pub name: Key,
    pub span: Span,
    pub arguments: Vec<Expr>,
    /// With its operands.
    pub block: Option<(Written, Vec<Expr>)>,
}

impl Call {
    pub fn new(name: &str, span: Span) -> Call {
        Call { name: name.into(), span, arguments: Vec::new(), block: None }
    }

    pub fn on(self, kind: Receiver, receiver: impl Into<Option<Expr>>) -> Expr {
        let (Call { name, span, arguments, block }, receiver) = (self, receiver.into());
        let (block, block_operands) = block.unzip();
        let invocation = Invocation { name, span, receiver: kind, argument_count: arguments.len(), block };
        let whole = receiver
            .as_ref()
            .map_or(span, |receiver| Span { start: receiver.span.start.min(span.start), ..span });
        let operands = receiver.into_iter().chain(arguments).chain(block_operands.into_iter().flatten());
        node(Op::Call(Box::new(invocation)), whole, operands.collect())
    }
}

impl Parser<'_> {
    /// A primary expression, and the calls and indexes that follow it.
    pub(super) fn chain(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let mut value = parser.primary()?;
            loop {
                if parser.peek().starts_with('[') {
                    parser.descend()?;
                    value = parser.index(value)?;
                } else if let Some(dot) = parser.dot() {
                    parser.descend()?;
                    value = parser.method()?.on(dot, value);
                } else if parser.peek().starts_with("::") {
                    return Err(parser.refuse(2, "`::`"));
                } else {
                    return Ok(value);
                }
            }
        })
    }

    /// The dot may start the next line.
    fn dot(&mut self) -> Option<Receiver> {
        let before = self.at;
        if !self.peek_past_lines().starts_with("..") {
            if self.eat(".") {
                return Some(Receiver::Plain);
            } else if self.eat("&.") {
                return Some(Receiver::UnlessNil);
            }
        }
        self.at = before;
        None
    }

    fn index(&mut self, receiver: Expr) -> Result<Expr> {
        let mut call = Call::new("[]", self.take(1));
        self.enclosed_arguments(&mut call, "]")?;
        call.span.end = self.since(0).end;
        let Some(operator) = self.assignment_ahead() else { return Ok(call.on(Receiver::Plain, receiver)) };
        let Ok([index]) = <[Expr; 1]>::try_from(call.arguments) else {
            return Err(self.refused(call.span, "assigning to a slice"));
        };
        Ok(node(Op::AssignIndex(operator), call.span, vec![receiver, index, self.assigned_value(operator)?]))
    }

    fn method(&mut self) -> Result<Call> {
        let name = word_of(self.peek_past_lines());
        if name.is_empty() {
            return Err(self.unexpected().help("expected the name of a method"));
        }
        let mut call = Call::new(name, self.take(name.len()));
        let after_name = self.at;
        if self.assignment_ahead().is_some() {
            return Err(self.refused(call.span, &format!("assigning to an attribute (`.{name} =`)")));
        }
        self.at = after_name;
        self.arguments_and_block(&mut call, true)?;
        Ok(call)
    }

    /// A variable, or a call without a receiver.
    pub(super) fn name(&mut self, name: &str, span: Span) -> Result<Expr> {
        self.at = span.end as usize;
        let has_parentheses = self.rest().starts_with('(');
        if !has_parentheses && self.variables.is_visible(name) {
            return Ok(variable(name, span));
        }
        if matches!(name.as_bytes(), [b'_', b'1'..=b'9']) {
            return Err(self
                .refused(span, "numbered parameters")
                .help("name the parameter, as in `{ |item| … }`"));
        }
        // Any name may be a variable from the model, so `n -1` subtracts.
        if !has_parentheses && !self.bare_argument_ahead(false) && name != "loop" {
            return Ok(node(Op::Name(name.into(), span), span, vec![variable(name, span)]));
        }
        let mut call = Call::new(name, span);
        self.arguments_and_block(&mut call, false)?;
        if let ("render" | "mote", Some(Expr { kind, span })) = (name, call.arguments.first()) {
            let path =
                if let ExprKind::Constant(path) = kind { path.as_str().map(str::to_owned) } else { None };
            self.references.push(Reference { kind: Link::Call, path, span: *span });
        }
        Ok(call.on(Receiver::None, None))
    }

    /// Whether an argument without parentheses follows the name just read.
    fn bare_argument_ahead(&self, is_surely_method: bool) -> bool {
        let next = self.rest().trim_start_matches([' ', '\t']);
        match next.as_bytes() {
            _ if next.len() == self.rest().len() => false,
            [b'"' | b'\'' | b'(' | b'@' | b'$', ..] => true,
            [b'[', ..] => is_surely_method,
            [b':' | b'-' | b'/' | b'%' | b'*' | b'&' | b'!', second, ..] => {
                is_surely_method && !b" \t\r\n=&.~:".contains(second)
            }
            _ => {
                let word = word_of(next);
                next.starts_with(is_in_word)
                    && (!is_keyword(word) || matches!(word, "nil" | "true" | "false"))
            }
        }
    }

    fn arguments_and_block(&mut self, call: &mut Call, is_surely_method: bool) -> Result<()> {
        if self.rest().starts_with('(') {
            self.take(1);
            self.enclosed_arguments(call, ")")?;
        } else if self.bare_argument_ahead(is_surely_method) {
            self.leaving_do(true, |parser| parser.arguments(call, None))?;
        }
        let closing = match (self.word(), self.peek().starts_with('{')) {
            (_, true) => "}",
            ("do", _) if !self.leaves_do => "end",
            _ => return Ok(()),
        };
        let opening = self.take(if closing == "}" { 1 } else { 2 });
        if call.block.replace(self.block(opening, closing)?).is_some() {
            return Err(self.error(opening, "syntax error: this call has a block already".to_owned()));
        }
        Ok(())
    }

    /// The arguments after the bracket just read.
    pub(super) fn enclosed_arguments(&mut self, call: &mut Call, closing: &str) -> Result<()> {
        let opening = self.since(self.at - 1);
        self.leaving_do(false, |parser| parser.arguments(call, Some(closing)))?;
        self.peek_past_lines();
        self.close(closing, opening)
    }

    /// Pairs at the end become one hash.
    fn arguments(&mut self, call: &mut Call, closing: Option<&str>) -> Result<()> {
        let mut pairs = Vec::new();
        loop {
            let next = self.peek_past_lines();
            if closing.is_some_and(|closing| next.is_empty() || next.starts_with(closing)) {
                break;
            } else if next.starts_with('&') {
                call.block = Some((self.method_as_block()?, Vec::new()));
                break;
            }
            match self.pair_or_value()? {
                (Some(key), value) => pairs.extend([key, value]),
                (None, value) if pairs.is_empty() => call.arguments.push(value),
                (None, value) => {
                    return Err(self.error(value.span, "syntax error: expected `key: value`".to_owned()));
                }
            }
            if !self.eat(",") {
                break;
            }
        }
        call.arguments.extend((!pairs.is_empty()).then(|| node(Op::Hash, call.span, pairs)));
        Ok(())
    }

    /// `name: value`, `"name": value`, `key => value`, or only a value.
    pub(super) fn pair_or_value(&mut self) -> Result<(Option<Expr>, Expr)> {
        let is_colon = |text: &str| text.starts_with(':') && !text.starts_with("::");
        let (word, rest) = (self.word(), self.peek());
        let key = if !word.is_empty() && is_colon(&rest[word.len()..]) {
            constant(symbol(word), self.take(word.len() + 1))
        } else {
            let first = self.expression()?;
            let is_label =
                rest.starts_with(['"', '\'']) && matches!(first.kind, ExprKind::Constant(_)) && self.eat(":");
            match is_label {
                true => Call::new("to_sym", first.span).on(Receiver::Plain, first),
                false if self.eat("=>") => first,
                false => return Ok((None, first)),
            }
        };
        if self.peek_past_lines().starts_with([',', ')', '}']) {
            return Err(self.refused(key.span, "a key without a value"));
        }
        Ok((Some(key), self.expression()?))
    }

    fn method_as_block(&mut self) -> Result<Written> {
        let name = self.rest().strip_prefix("&:").map(super::literals::symbol_name).unwrap_or_default();
        if name.is_empty() {
            return Err(self.refuse(1, "passing a block with `&`, except as `&:name`"));
        }
        self.take(name.len() + 2);
        Ok(Written::Method(name.into()))
    }

    fn block(&mut self, opening: Span, closing: &str) -> Result<(Written, Vec<Expr>)> {
        let (outer_count, mut variables, mut parameters) = (self.variables.count(), Vec::new(), Vec::new());
        if self.peek_past_lines().starts_with('|') && !self.eat("||") {
            let bar = self.take(1);
            parameters = self.patterns(&mut variables, false)?;
            if self.peek().starts_with(['=', ':', ';']) {
                return Err(self.refuse(1, "a block's parameters with `=`, `:` or `;`"));
            }
            self.close("|", bar)?;
        }
        let (shape, count_with_parameters) =
            (Shape { parameters, parameter_count: variables.len(), has_scope: true }, self.variables.count());
        let body = self.looping(Self::body)?;
        self.close(closing, opening)?;
        variables
            .extend(self.variables.leave(count_with_parameters).iter().map(|name| variable(name, opening)));
        self.variables.leave(outer_count);
        variables.splice(0..0, [body, variable(JUMP, opening)]);
        Ok((Written::Code(shape), variables))
    }
}
