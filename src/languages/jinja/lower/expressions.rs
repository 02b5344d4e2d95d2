//! Writing expressions. Operators become filters, which chain without brackets.

use std::fmt::Write;

use minijinja::machinery::Span;
use minijinja::machinery::ast::{self, BinOpKind, CallArg, CompareOpKind, Expr, UnaryOpKind};
use minijinja::value::ValueKind;

use super::{CATCHERS, Writer};
use crate::template::functions;

/// The methods of a string that Templite's `text.upper` calls without brackets.
const BARE_METHODS: [&str; 9] =
    ["upper", "lower", "title", "capitalize", "swapcase", "strip", "lstrip", "rstrip", "splitlines"];

/// The whole of an expression. The parser's own spans start wherever is handy.
pub(super) fn extent(expr: &Expr) -> Span {
    let mut first = expr;
    loop {
        first = match first {
            Expr::Slice(inner) => &inner.expr,
            Expr::BinOp(inner) => &inner.left,
            Expr::Compare(inner) => &inner.expr,
            Expr::IfExpr(inner) => &inner.true_expr,
            Expr::Test(inner) => &inner.expr,
            Expr::GetAttr(inner) => &inner.expr,
            Expr::GetItem(inner) => &inner.expr,
            Expr::Call(inner) => &inner.expr,
            Expr::Filter(inner) if inner.expr.is_some() => inner.expr.as_ref().unwrap_or(first),
            _ => return Span { start_offset: first.span().start_offset, ..expr.span() },
        };
    }
}

/// The filter that stands for an operator, or else the operator.
fn spelling(operator: BinOpKind) -> Result<&'static str, &'static str> {
    match operator {
        BinOpKind::Add => Ok("__add("),
        BinOpKind::Mul => Ok("__multiply("),
        BinOpKind::Div => Ok("__divide("),
        BinOpKind::Rem => Ok("__remainder("),
        BinOpKind::Pow => Ok("__power("),
        BinOpKind::Concat => Ok("__concat("),
        BinOpKind::Lt => Ok("__order(-1,-1,"),
        BinOpKind::Lte => Ok("__order(-1,0,"),
        BinOpKind::Gt => Ok("__order(1,1,"),
        BinOpKind::Gte => Ok("__order(0,1,"),
        BinOpKind::Sub => Err(" - "),
        BinOpKind::FloorDiv => Err(" // "),
        BinOpKind::Eq => Err(" == "),
        BinOpKind::Ne => Err(" != "),
        BinOpKind::In => Err(" in "),
        BinOpKind::ScAnd => Err(" and "),
        BinOpKind::ScOr => Err(" or "),
    }
}

/// `a.b.c` as text, for an expression that is no more than that.
fn dotted(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Var(name) => Some(name.id.to_owned()),
        Expr::GetAttr(field) if !BARE_METHODS.contains(&field.name) => {
            Some(dotted(&field.expr)? + "." + field.name)
        }
        _ => None,
    }
}

impl Writer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> &mut Self {
        let whole = extent(expr);
        self.mark(whole);
        match expr {
            Expr::Var(name) => {
                if let Some(position) = CATCHERS.iter().position(|catcher| *catcher == name.id) {
                    self.catches[position] = true;
                }
                self.put(name.id)
            }
            Expr::Const(constant) => self.constant(&constant.value),
            Expr::List(list) => {
                self.put("[").each(&list.items, Self::expression).put("]|").mark(whole).put("__own")
            }
            Expr::Tuple(tuple) => {
                self.put("(").each(&tuple.items, Self::expression).put(")|").mark(whole).put("__own")
            }
            Expr::Map(map) => {
                let entries: Vec<_> = map.keys.iter().zip(&map.values).collect();
                self.put("{")
                    .each(&entries, |writer, (key, value)| writer.expression(key).put(":").expression(value));
                self.put("}|").mark(whole).put("__own")
            }
            Expr::GetAttr(field) => {
                match dotted(&field.expr).filter(|_| BARE_METHODS.contains(&field.name)) {
                    Some(owner) => self
                        .put(&format!("({owner}.{0}() if {owner} is string else {owner}.{0})", field.name)),
                    None => self.owner(&field.expr).mark(whole).put(".").put(field.name),
                }
            }
            Expr::GetItem(item) => {
                self.owner(&item.expr).mark(whole).put("[").expression(&item.subscript_expr).put("]")
            }
            Expr::Slice(slice) => {
                match &slice.start {
                    Some(start) => self.operand(start),
                    None => self.put("none"),
                };
                self.put("|").mark(whole).put("__slice(");
                self.each(&[&slice.stop, &slice.step], |writer, bound| match bound {
                    Some(bound) => writer.expression(bound),
                    None => writer.put("none"),
                });
                self.expression(&slice.expr).put(")")
            }
            Expr::Call(call) => self.call(call),
            Expr::Filter(filter) => {
                let name: String = filter.name.split_whitespace().collect();
                match &filter.expr {
                    Some(input) if matches!(&*name, "default" | "d") => self.tested(input).put("|"),
                    Some(input) => self.operand(input).put("|"),
                    None => self,
                };
                self.mark(filter.span()).put("__filter(").string(&name).put(",");
                match &*name {
                    "default" | "d" | "ternary" => {
                        self.each(&filter.args, |writer, argument| match argument {
                            CallArg::Pos(value) => writer.tested(value),
                            other => writer.argument(other),
                        })
                    }
                    _ => self.arguments(&filter.args),
                }
                .put(")")
            }
            Expr::Test(test) => {
                if matches!(test.name, "defined" | "undefined") {
                    self.tested(&test.expr)
                } else {
                    self.operand(&test.expr)
                };
                self.put(" is ").mark(test.span()).put(test.name);
                self.put("(").arguments(&test.args).put(")")
            }
            Expr::UnaryOp(unary) => match unary.op {
                UnaryOpKind::Not => self.put("not ").operand(&unary.expr),
                UnaryOpKind::Neg => self.put("-").owner(&unary.expr),
            },
            Expr::BinOp(binary) => match (spelling(binary.op), &binary.left) {
                (Ok(filter), left) => {
                    self.operand(left).put("|").mark(whole).put(filter).expression(&binary.right).put(")")
                }
                (Err(operator @ (" and " | " or " | " - ")), Expr::BinOp(left))
                    if spelling(left.op) == Err(operator) =>
                {
                    self.expression(&binary.left).put(operator).operand(&binary.right)
                }
                (Err(operator), left) => self.operand(left).put(operator).operand(&binary.right),
            },
            Expr::Compare(chain) => chain.ops.iter().fold(self.operand(&chain.expr), |writer, link| {
                let operator = match link.op {
                    CompareOpKind::Eq => " == ",
                    CompareOpKind::Ne => " != ",
                    CompareOpKind::Lt => " < ",
                    CompareOpKind::Lte => " <= ",
                    CompareOpKind::Gt => " > ",
                    CompareOpKind::Gte => " >= ",
                    CompareOpKind::In => " in ",
                    CompareOpKind::NotIn => " not in ",
                };
                writer.put(operator).operand(&link.expr)
            }),
            Expr::IfExpr(choice) => {
                self.operand(&choice.true_expr).put(" if ").operand(&choice.test_expr);
                choice.false_expr.iter().fold(self, |writer, other| writer.put(" else ").expression(other))
            }
        }
    }

    /// Writes an expression so that any operator or filter may stand beside it.
    pub(super) fn operand(&mut self, expr: &Expr) -> &mut Self {
        match expr {
            Expr::BinOp(binary) if spelling(binary.op).is_ok() => self.expression(expr),
            Expr::BinOp(_) | Expr::UnaryOp(_) | Expr::Compare(_) | Expr::IfExpr(_) => self.bracketed(expr),
            _ => self.expression(expr),
        }
    }

    /// Writes an operand that may be undefined at any step, as `a.b.c` may in Ansible.
    fn tested(&mut self, expr: &Expr) -> &mut Self {
        /// Each step takes a level of brackets, of which minijinja's parser allows few.
        const LONGEST_CHAIN: usize = 12;
        let (mut steps, mut root) = (Vec::new(), expr);
        while steps.len() < LONGEST_CHAIN {
            let owner = match root {
                Expr::GetAttr(field) if !BARE_METHODS.contains(&field.name) => &field.expr,
                Expr::GetItem(item) => &item.expr,
                _ => break,
            };
            steps.push(std::mem::replace(&mut root, owner));
        }
        self.put(&"(".repeat(steps.len())).operand(root);
        for step in steps.into_iter().rev() {
            self.put("|__or_empty)").mark(extent(step));
            match step {
                Expr::GetAttr(field) => self.put(".").put(field.name),
                Expr::GetItem(item) => self.put("[").expression(&item.subscript_expr).put("]"),
                _ => self,
            };
        }
        self
    }

    /// Writes an expression so that `.`, `[` or `(` may follow it.
    fn owner(&mut self, expr: &Expr) -> &mut Self {
        match expr {
            Expr::Var(_) | Expr::GetAttr(_) | Expr::GetItem(_) | Expr::Call(_) => self.expression(expr),
            _ => self.bracketed(expr),
        }
    }

    fn bracketed(&mut self, expr: &Expr) -> &mut Self {
        self.mark(extent(expr)).put("(").expression(expr).put(")")
    }

    pub(super) fn call(&mut self, call: &ast::Spanned<ast::Call>) -> &mut Self {
        let whole = Span { start_offset: extent(&call.expr).start_offset, ..call.span() };
        match &call.expr {
            // A variable that is no function does not hide one of gen's.
            Expr::Var(name) if functions::find(name.id, false).is_some() => {
                self.put("(").put(name.id).put("|__function(").string(name.id).put("))")
            }
            Expr::GetAttr(method)
                if method.name == "cycle"
                    && !call.args.iter().any(|argument| matches!(argument, CallArg::Pos(_)))
                    && let Some(owner) = dotted(&method.expr) =>
            {
                self.put(&format!("{owner}.cycle(*({owner}|")).mark(whole).put("__cycled(");
                return self.arguments(&call.args).put(")))");
            }
            Expr::GetAttr(method) => self.owner(&method.expr).mark(whole).put(".").put(method.name),
            callee => self.owner(callee),
        };
        self.mark(whole).put("(").arguments(&call.args).put(")")
    }

    pub(super) fn arguments(&mut self, arguments: &[CallArg]) -> &mut Self {
        self.each(arguments, Self::argument)
    }

    fn argument(&mut self, argument: &CallArg) -> &mut Self {
        match argument {
            CallArg::Pos(value) => self.expression(value),
            CallArg::Kwarg(name, value) => self.put(name).put("=").expression(value),
            CallArg::PosSplat(values) => self.put("*").operand(values),
            CallArg::KwargSplat(values) => self.put("**").operand(values),
        }
    }

    fn constant(&mut self, value: &minijinja::Value) -> &mut Self {
        match (value.as_str(), f64::try_from(value.clone())) {
            (Some(text), _) => self.string(text),
            (_, Ok(number)) if value.kind() == ValueKind::Number && !value.is_integer() => {
                self.put(&if number.is_finite() { format!("{number:e}") } else { "1e999".to_owned() })
            }
            _ => self.put(&value.to_string()),
        }
    }

    pub(super) fn string(&mut self, text: &str) -> &mut Self {
        let out = &mut self.lowered.text;
        out.push('"');
        for c in text.chars() {
            match c {
                '"' | '\\' | '\n' | '\r' => _ = write!(out, "\\u{:04x}", u32::from(c)),
                _ => out.push(c),
            }
        }
        self.put("\"")
    }
}
