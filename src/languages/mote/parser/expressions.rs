//! Operators, and what stands between them.

use super::calls::Call;
use super::control::not;
use super::variables::variable;
use super::{BODY_ENDS, Parser, constant, node};
use crate::diagnostic::{Result, Span};
use crate::languages::mote::block::Jump;
use crate::languages::mote::object::Object;
use crate::languages::mote::operations::{Op, Receiver};
use crate::template::tree::Expr;
use crate::value::Value;

/// Each with how tightly it binds. One that starts another comes after it.
const OPERATORS: [(&str, u8); 25] = [
    ("...", RANGE),
    ("..", RANGE),
    ("||", 2),
    ("&&", 3),
    ("<=>", 4),
    ("===", 4),
    ("==", 4),
    ("!=", 4),
    ("=~", 4),
    ("!~", 4),
    ("<<", 8),
    (">>", 8),
    ("<=", 5),
    (">=", 5),
    ("<", 5),
    (">", 5),
    ("|", 6),
    ("^", 6),
    ("&", 7),
    ("+", 9),
    ("-", 9),
    ("**", POWER),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];
const RANGE: u8 = 1;
const POWER: u8 = 11;

const REFUSED_KEYWORDS: [&str; 16] = [
    "def", "class", "module", "begin", "return", "yield", "super", "redo", "retry", "alias", "undef",
    "lambda", "proc", "BEGIN", "END", "__FILE__",
];
const OTHER_KEYWORDS: [&str; 17] = [
    "if", "unless", "while", "until", "for", "case", "do", "and", "or", "not", "next", "break", "nil",
    "true", "false", "self", "defined?",
];

/// The constants that a template may name.
const CLASSES: [&str; 17] = [
    "Array",
    "Hash",
    "String",
    "Symbol",
    "Integer",
    "Float",
    "Numeric",
    "Range",
    "Regexp",
    "Enumerable",
    "NilClass",
    "TrueClass",
    "FalseClass",
    "Time",
    "Date",
    "CGI",
    "Math",
];

pub(super) fn is_keyword(word: &str) -> bool {
    OTHER_KEYWORDS.contains(&word) || BODY_ENDS.contains(&word) || REFUSED_KEYWORDS.contains(&word)
}

/// The operator with which `text` starts.
pub(super) fn operator_of(text: &str) -> Option<(&'static str, u8)> {
    OPERATORS.into_iter().find(|(operator, _)| text.starts_with(operator))
}

pub(super) fn binary(operator: &str, span: Span, left: Expr, right: Expr) -> Expr {
    let op = match operator {
        "&&" => Op::And,
        "||" => Op::Or,
        ".." | "..." => Op::Range { is_exclusive: operator == "..." },
        "!=" => return not(binary("==", span, left, right)),
        "!~" => return not(binary("=~", span, left, right)),
        _ => return Call { arguments: vec![right], ..Call::new(operator, span) }.on(Receiver::Plain, left),
    };
    node(op, left.span.to(right.span), vec![left, right])
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            parser.descend()?;
            let condition = parser.operation(RANGE)?;
            let opening = (parser.start()..parser.at + 1).into();
            if !parser.eat("?") {
                return Ok(condition);
            }
            parser.peek_past_lines();
            let chosen = parser.expression()?;
            parser.peek_past_lines();
            parser.close(":", opening)?;
            parser.peek_past_lines();
            let otherwise = parser.expression()?;
            Ok(node(Op::If, condition.span.to(otherwise.span), vec![condition, chosen, otherwise]))
        })
    }

    /// Operands joined by operators that bind at least as tightly as `loosest`.
    fn operation(&mut self, loosest: u8) -> Result<Expr> {
        self.nested(|parser| {
            let is_beginless = loosest == RANGE && parser.peek().starts_with("..");
            let mut left =
                if is_beginless { constant(Value::NULL, parser.take(0)) } else { parser.unary()? };
            while let Some((operator, level)) =
                operator_of(parser.peek()).filter(|(_, level)| *level >= loosest)
            {
                parser.descend()?;
                let span = parser.take(operator.len());
                let is_endless =
                    level == RANGE && (parser.peek().starts_with([']', ',']) || parser.at_body_end());
                let right = if is_endless {
                    constant(Value::NULL, span)
                } else {
                    parser.peek_past_lines();
                    parser.operation(if level == POWER { POWER } else { level + 1 })?
                };
                left = binary(operator, span, left, right);
            }
            Ok(left)
        })
    }

    fn unary(&mut self) -> Result<Expr> {
        let name = match self.peek().as_bytes() {
            [b'-', b'>', ..] => return Err(self.refuse(2, "lambdas (`->`)")),
            [b'-', b'0'..=b'9', ..] if !self.is_power_of_negative() => return self.chain(),
            [b'-', ..] => "-@",
            [b'+', ..] => "+@",
            [b'~', ..] => "~",
            [b'!', ..] => "!",
            _ => return self.chain(),
        };
        let span = self.take(1);
        let operand = self.nested(|parser| {
            parser.descend()?;
            if name == "-@" { parser.operation(POWER) } else { parser.unary() }
        })?;
        Ok(if name == "!" { not(operand) } else { Call::new(name, span).on(Receiver::Plain, operand) })
    }

    /// `-2.abs` has a negative literal in it, but `-2 ** 2` does not.
    fn is_power_of_negative(&self) -> bool {
        self.rest()[1..]
            .trim_start_matches(|c: char| c.is_ascii_digit() || "._ ".contains(c))
            .starts_with("**")
    }

    pub(super) fn primary(&mut self) -> Result<Expr> {
        let word = self.word();
        if word.is_empty() {
            return self.literal();
        }
        if REFUSED_KEYWORDS.contains(&word) {
            return Err(self.refuse(word.len(), &format!("`{word}`")));
        }
        if BODY_ENDS.contains(&word) || matches!(word, "do" | "and" | "or" | "not") {
            return Err(self.unexpected());
        }
        let span = self.take(word.len());
        match word {
            "nil" => Ok(constant(Value::NULL, span)),
            "true" | "false" => Ok(constant(word == "true", span)),
            "if" | "unless" => self.branches(word, span),
            "case" => self.case(span),
            "while" | "until" => self.while_loop(word, span),
            "for" => self.for_loop(span),
            "next" => self.jump(Jump::Next, span),
            "break" => self.jump(Jump::Break, span),
            "defined?" => self.defined(span),
            // mote's `self` is the object whose methods a template calls without a receiver.
            "self" if self.rest().starts_with('.') && !super::word_of(&self.rest()[1..]).is_empty() => {
                self.take(1);
                let name = self.word();
                let span = self.take(name.len());
                self.name(name, span)
            }
            "self" => Err(self.refused(span, "`self` on its own")),
            _ if word.starts_with(char::is_uppercase) && !self.rest().starts_with('(') => {
                match CLASSES.into_iter().find(|class| *class == word) {
                    Some(class) if self.assignment_ahead().is_none() => {
                        Ok(constant(Object::Class(class), span))
                    }
                    _ => Err(self.refused(span, &format!("the constant `{word}`"))),
                }
            }
            _ => match self.assignment_ahead() {
                Some(operator) if !word.ends_with(['?', '!']) => self.assignment(word, span, operator),
                _ => self.name(word, span),
            },
        }
    }

    fn defined(&mut self, span: Span) -> Result<Expr> {
        let (is_in_parentheses, name) = (self.eat("("), self.word());
        self.take(name.len());
        let is_whole = if is_in_parentheses { self.eat(")") } else { self.at_statement_end() };
        if !is_whole || !name.starts_with(|c: char| !c.is_uppercase()) || is_keyword(name) {
            return Err(self.refused(span, "`defined?` for anything but a name, as in `defined?(title)`"));
        }
        Ok(match self.variables.is_visible(name) {
            true => constant("local-variable", span),
            false => node(Op::Defined(name.into()), span, vec![variable(name, span)]),
        })
    }
}
