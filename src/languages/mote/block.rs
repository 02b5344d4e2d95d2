//! Blocks: their parameters and variables, `next` and `break`.

use std::mem::replace;

use super::object::{Ruby, array, items, view};
use super::operations::outside;
use crate::diagnostic::{Diagnostic, Result};
use crate::template::tree::{Expr, ExprKind};
use crate::template::vm::{Scope, Vm};
use crate::value::Value;

/// A parameter, or one target of `a, b = …`. Numbers are positions in a list of variables.
pub(super) enum Pattern {
    Variable(usize),
    /// `*rest`
    Rest(usize),
    Nested(Vec<Pattern>),
}

/// How a block is written. Its operands are the body, the variable for jumps, and then its variables.
pub(super) struct Shape {
    pub parameters: Vec<Pattern>,
    /// How many of the variables are parameters. The others are first assigned in the body.
    pub parameter_count: usize,
    /// The variables of `for` are those of the code around it.
    pub has_scope: bool,
}

/// A block during one call of a method.
pub(super) struct Code<'a> {
    shape: &'a Shape,
    body: &'a Expr,
    jump: &'a Expr,
    variables: &'a [Expr],
    /// The block's own variables, each with what its slot held before.
    own: Vec<(&'a Expr, Value)>,
}

impl<'a> Code<'a> {
    /// Runs `call` with the block that `operands` hold. A `break` in it gives the result.
    pub fn lend(
        shape: &'a Shape,
        operands: &'a [Expr],
        vm: &mut Vm,
        scope: &Scope,
        call: impl FnOnce(&mut Vm, &Code) -> Result<Value>,
    ) -> Result<Value> {
        let mut code = Code {
            shape,
            body: &operands[0],
            jump: &operands[1],
            variables: &operands[2..],
            own: Vec::new(),
        };
        for (position, variable) in code.variables.iter().enumerate().filter(|_| shape.has_scope) {
            // mote declares a variable for each key of the model, so a block that assigns one reaches out.
            if let ExprKind::Variable(named) = &variable.kind
                && (position < shape.parameter_count || !outside(vm, scope, &named.name)?.is_defined())
            {
                code.own.push((variable, set(vm, scope, variable, Value::NULL)));
            }
        }
        let result = call(vm, &code);
        code.own.into_iter().rev().for_each(|(variable, before)| drop(set(vm, scope, variable, before)));
        Jump::Break.catch(result, code.jump, vm, scope)
    }

    pub fn has_one_parameter(&self) -> bool {
        self.shape.parameters.len() == 1
    }

    pub fn run(&self, vm: &mut Vm, scope: &Scope, arguments: &[Value]) -> Result<Value> {
        self.own.iter().for_each(|(variable, _)| drop(set(vm, scope, variable, Value::NULL)));
        match (arguments, &self.shape.parameters[..]) {
            ([only], patterns @ [_, _, ..]) => unpack(patterns, only, self.variables, vm, scope)?,
            (_, patterns) => bind(patterns, arguments, self.variables, vm, scope)?,
        }
        let result = vm.operand(self.body, scope);
        Jump::Next.catch(result, self.jump, vm, scope)
    }
}

/// Returns what the variable held.
pub(super) fn set(vm: &mut Vm, scope: &Scope, variable: &Expr, value: Value) -> Value {
    vm.variable(variable, scope).map(|place| replace(place, value)).unwrap_or_default()
}

/// Spreads an array over `patterns`. Any other value counts as an array of one.
pub(super) fn unpack(
    patterns: &[Pattern],
    value: &Value,
    variables: &[Expr],
    vm: &mut Vm,
    scope: &Scope,
) -> Result<()> {
    let values = if let Ruby::Array = view(value) { items(vm, value)? } else { vec![value.clone()] };
    bind(patterns, &values, variables, vm, scope)
}

fn bind(
    patterns: &[Pattern],
    values: &[Value],
    variables: &[Expr],
    vm: &mut Vm,
    scope: &Scope,
) -> Result<()> {
    let mut values = values.iter().cloned();
    for (position, pattern) in patterns.iter().enumerate() {
        match pattern {
            Pattern::Variable(at) => drop(set(vm, scope, &variables[*at], values.next().unwrap_or_default())),
            Pattern::Nested(inner) => {
                unpack(inner, &values.next().unwrap_or_default(), variables, vm, scope)?
            }
            Pattern::Rest(at) => {
                let count = values.len().saturating_sub(patterns.len() - position - 1);
                let rest = array(vm, values.by_ref().take(count).collect())?;
                set(vm, scope, &variables[*at], rest);
            }
        }
    }
    Ok(())
}

/// A jump unwinds as an error does, while its value waits in a hidden variable.
/// The parser sees to it that a block or a loop is there to catch it.
#[derive(Clone, Copy)]
pub(super) enum Jump {
    Next,
    Break,
}

impl Jump {
    pub fn keyword(self) -> &'static str {
        match self {
            Jump::Next => "next",
            Jump::Break => "break",
        }
    }

    /// It has a place already, so that the VM spends no time finding one.
    pub fn signal(self) -> Diagnostic {
        Diagnostic::error(self.keyword()).in_file("")
    }

    pub fn catch(self, result: Result<Value>, variable: &Expr, vm: &mut Vm, scope: &Scope) -> Result<Value> {
        match result {
            Err(error) if error.file() == Some("") && error.message() == self.keyword() => {
                Ok(set(vm, scope, variable, Value::NULL))
            }
            result => result,
        }
    }
}
