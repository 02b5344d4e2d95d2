//! Variables: which are in scope, assignments, and the parameters of blocks.

use foldhash::HashSet;
use indexmap::IndexMap;

use super::{Parser, constant, node, word_of};
use crate::diagnostic::{Result, Span};
use crate::languages::mote::block::Pattern;
use crate::languages::mote::operations::Op;
use crate::template::tree::{Expr, ExprKind, Node};
use crate::value::{Key, Value};

/// Holds the value of a `next` or `break` on its way out. No template can spell it.
pub(super) const JUMP: &str = "#jump";

const COMPOUND_OPERATORS: [&str; 13] = ["**", "||", "&&", "<<", ">>", "+", "-", "*", "/", "%", "|", "&", "^"];

#[derive(Default)]
pub(super) struct Variables {
    /// Every name, and whether it is ever assigned rather than only a block's parameter.
    all: IndexMap<Key, bool>,
    visible: HashSet<Key>,
    /// The visible ones, in the order of their first assignment.
    order: Vec<Key>,
}

impl Variables {
    pub fn is_visible(&self, name: &str) -> bool {
        self.visible.contains(&Key::new(name))
    }

    pub fn declare(&mut self, name: &str, is_assigned: bool) {
        if self.visible.insert(name.into()) {
            *self.all.entry(name.into()).or_default() |= is_assigned;
            self.order.push(name.into());
        }
    }

    pub fn count(&self) -> usize {
        self.order.len()
    }

    /// Ends the scope of all but the first `count`, and returns them.
    pub fn leave(&mut self, count: usize) -> Vec<Key> {
        let left = self.order.split_off(count);
        left.iter().for_each(|name| _ = self.visible.remove(name));
        left
    }

    /// A variable starts with the value that the model has for it, as in mote.
    pub fn declarations(self) -> Vec<Node> {
        let all = self.all.into_iter().chain([(JUMP.into(), false)]);
        all.map(|(name, is_assigned)| {
            let first = match is_assigned {
                true => node(Op::Outside(name.clone()), Span::default(), Vec::new()),
                false => constant(Value::UNDEFINED, Span::default()),
            };
            Node::Let(name.into(), first)
        })
        .collect()
    }
}

pub(super) fn variable(name: &str, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(Key::new(name).into()), span }
}

fn is_variable_name(word: &str) -> bool {
    word.starts_with(|c: char| !c.is_uppercase())
        && !word.ends_with(['?', '!'])
        && !super::expressions::is_keyword(word)
}

/// Whether `text` starts with the `=` of an assignment.
fn assigns(text: &str) -> bool {
    text.strip_prefix('=').is_some_and(|after| !after.starts_with(['=', '~', '>']))
}

impl Parser<'_> {
    /// Whether `=` or an operator with `=` comes next, and if so, that operator.
    pub(super) fn assignment_ahead(&mut self) -> Option<Option<&'static str>> {
        let rest = self.peek();
        let operator = COMPOUND_OPERATORS.into_iter().find(|operator| rest.starts_with(operator));
        assigns(&rest[operator.map_or(0, str::len)..]).then_some(operator)
    }

    /// Reads the operator that [`Self::assignment_ahead`] found, and the value after it.
    pub(super) fn assigned_value(&mut self, operator: Option<&str>) -> Result<Expr> {
        self.take(operator.map_or(0, str::len) + 1);
        self.peek_past_lines();
        self.expression()
    }

    pub(super) fn assignment(
        &mut self,
        name: &str,
        span: Span,
        operator: Option<&'static str>,
    ) -> Result<Expr> {
        self.variables.declare(name, true);
        let mut value = self.assigned_value(operator)?;
        if operator == Some("+") {
            return Ok(node(Op::Append(span), span.to(value.span), vec![variable(name, span), value]));
        } else if let Some(operator) = operator {
            value = super::expressions::binary(operator, span, variable(name, span), value);
        }
        Ok(node(Op::Assign, span.to(value.span), vec![variable(name, span), value]))
    }

    /// Whether something like `a, (b, *c) =` comes next.
    pub(super) fn multiple_assignment_ahead(&mut self) -> bool {
        let rest = self.peek();
        let after_first = rest[word_of(rest).len()..].trim_start_matches(' ');
        let is_in_targets = |c: char| super::is_in_word(c) || " ,*()".contains(c);
        is_variable_name(word_of(rest))
            && after_first.starts_with(',')
            && assigns(after_first.trim_start_matches(is_in_targets))
    }

    pub(super) fn multiple_assignment(&mut self) -> Result<Expr> {
        let (start, mut operands) = (self.start(), Vec::new());
        let patterns = self.patterns(&mut operands, true)?;
        if self.assignment_ahead() != Some(None) {
            return Err(self.unexpected());
        }
        let mut values = vec![self.assigned_value(None)?];
        while self.eat(",") {
            self.peek_past_lines();
            values.push(self.expression()?);
        }
        let span = self.since(start);
        operands.insert(0, if values.len() == 1 { values.remove(0) } else { node(Op::Array, span, values) });
        Ok(node(Op::Unpack(patterns), span, operands))
    }

    /// Names with commas between them. Each is declared, and added to `variables`.
    pub(super) fn patterns(&mut self, variables: &mut Vec<Expr>, is_assigned: bool) -> Result<Vec<Pattern>> {
        let mut patterns = Vec::new();
        loop {
            let opening = (self.start()..self.at + 1).into();
            patterns.push(if self.eat("(") {
                let inner = self.nested(|parser| {
                    parser.descend().and_then(|()| parser.patterns(variables, is_assigned))
                })?;
                self.close(")", opening)?;
                Pattern::Nested(inner)
            } else {
                let (is_rest, name) = (self.eat("*"), self.word());
                if !is_variable_name(name) {
                    return Err(self.unexpected());
                }
                self.variables.declare(name, is_assigned);
                variables.push(variable(name, self.take(name.len())));
                if is_rest {
                    Pattern::Rest(variables.len() - 1)
                } else {
                    Pattern::Variable(variables.len() - 1)
                }
            });
            if !self.eat(",") {
                return Ok(patterns);
            }
        }
    }
}
