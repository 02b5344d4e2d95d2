//! The nodes of the tree that have a meaning of their own in Ruby.

use smallvec::SmallVec;

use super::block::{Code, Jump, Pattern, Shape, set, unpack};
use super::compare::matches;
use super::methods::{self, Block};
use super::object::{Object, Range, Ruby, Table, array, class_of, hash, is_truthy, view};
use super::regexp::Regexp;
use super::{heap, print, unsupported};
use crate::diagnostic::{Result, Span};
use crate::template::tree::Expr;
use crate::template::vm::{Operation, Scope, Vm};
use crate::value::{Key, Value};

/// Each with its operands.
pub(super) enum Op {
    Emit(Box<str>),
    /// The value.
    Print,
    /// The body.
    Template,
    /// The statements.
    Sequence,
    /// Conditions and bodies by turns, and then the body of `else`.
    If,
    /// The subject; for each `when`, as many patterns as given here and a body; the body of `else`.
    Case(Vec<usize>),
    /// The condition, the body and the variable for jumps.
    While,
    /// The variable for jumps, and the value.
    Jump(Jump),
    And,
    Or,
    Not,
    /// The value of this name in the model or the globals, or undefined.
    Outside(Key),
    /// A name that no code above assigns. Its variable, in case that some code below does.
    Name(Key, Span),
    /// `defined?` for such a name.
    Defined(Key),
    /// The variable and the value.
    Assign,
    /// `+=`, with the place of that operator. The variable and the value.
    Append(Span),
    /// The value, and then the variables.
    Unpack(Vec<Pattern>),
    /// `receiver[index] = value`, with the operator that comes before `=`, if any.
    AssignIndex(Option<&'static str>),
    /// The parts.
    Interpolate,
    /// The source.
    Regexp(Box<str>),
    /// The items.
    Array,
    /// Keys and values by turns.
    Hash,
    /// The start and the end.
    Range {
        is_exclusive: bool,
    },
    /// The receiver if there is one, the arguments, and then those of the block.
    Call(Box<Invocation>),
}

pub(super) struct Invocation {
    pub name: Key,
    pub span: Span,
    pub receiver: Receiver,
    pub argument_count: usize,
    pub block: Option<Written>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Receiver {
    None,
    Plain,
    /// `&.`
    UnlessNil,
}

/// A block as it stands in the template.
pub(super) enum Written {
    Code(Shape),
    /// `&:name`
    Method(Key),
}

type Values = SmallVec<[Value; 4]>;

impl Operation for Op {
    fn run(&self, operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
        let mut value = |position: usize| vm.operand(&operands[position], scope);
        match self {
            Op::Emit(text) => vm.emit(text).map(|()| Value::NULL),
            Op::Print => {
                let value = value(0)?;
                match value.as_str() {
                    Some(text) => vm.emit(text),
                    None => print::to_s(vm, &value).and_then(|text| vm.emit(&text)),
                }
                .map(|()| Value::NULL)
            }
            Op::Template => heap::freeing_cycles(|| value(0).map(|_| Value::NULL)),
            // No value is kept while the next statement runs, or that could not grow it in place.
            Op::Sequence => (0..operands.len()).try_fold(Value::NULL, |before, position| {
                drop(before);
                value(position)
            }),
            Op::If => {
                let mut position = 0;
                while position + 1 < operands.len() && !is_truthy(&value(position)?) {
                    position += 2;
                }
                value((position + 1).min(operands.len() - 1))
            }
            Op::Case(pattern_counts) => choose_case(pattern_counts, operands, vm, scope),
            Op::While => {
                let result = repeat(operands, vm, scope);
                Jump::Break.catch(result, &operands[2], vm, scope)
            }
            Op::Jump(jump) => {
                let carried = value(1)?;
                set(vm, scope, &operands[0], carried);
                Err(jump.signal())
            }
            Op::And | Op::Or => {
                let left = value(0)?;
                if is_truthy(&left) == matches!(self, Op::Or) { Ok(left) } else { value(1) }
            }
            Op::Not => Ok((!is_truthy(&value(0)?)).into()),
            Op::Outside(name) => outside(vm, scope, name),
            Op::Name(name, span) => match unassigned(name, &operands[0], vm, scope)? {
                found if found.is_defined() => Ok(found),
                _ => methods::function(vm, scope, (name, *span), &[], None),
            },
            Op::Defined(name) => {
                Ok(unassigned(name, &operands[0], vm, scope)?.is_defined().then_some("local-variable").into())
            }
            Op::Assign => {
                let assigned = value(1)?;
                set(vm, scope, &operands[0], assigned.clone());
                Ok(assigned)
            }
            Op::Append(span) => {
                append(operands, vm, scope).map_err(|error| error.at(scope.template.source(), *span))
            }
            Op::Unpack(patterns) => {
                let assigned = value(0)?;
                unpack(patterns, &assigned, &operands[1..], vm, scope).map(|()| assigned)
            }
            Op::AssignIndex(operator) => assign_index(*operator, operands, vm, scope),
            Op::Interpolate => {
                let mut text = String::new();
                for part in operands {
                    let part = vm.operand(part, scope)?;
                    print::write(vm, &mut text, &part)?;
                }
                vm.allocate(text.len()).map(|()| text.into())
            }
            Op::Regexp(flags) => {
                let regexp = Regexp::new(value(0)?.as_str().unwrap_or_default(), flags)?;
                vm.charge(regexp.steps).map(|()| Object::Regexp(regexp).into())
            }
            Op::Array => all(operands, vm, scope).and_then(|items| array(vm, items.into_vec())),
            Op::Hash => {
                let mut table = Table::default();
                for pair in all(operands, vm, scope)?.chunks(2) {
                    table.insert(vm, pair[0].clone(), pair[1].clone())?;
                }
                hash(vm, table)
            }
            Op::Range { is_exclusive } => {
                let (start, end) = (range_end(&value(0)?)?, range_end(&value(1)?)?);
                start.or(end).ok_or_else(|| unsupported("a Range from nil to nil"))?;
                Ok(Object::Range(Range { start, end, is_exclusive: *is_exclusive }).into())
            }
            Op::Call(invocation) => invocation.run(operands, vm, scope),
        }
    }
}

fn all(operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Values> {
    operands.iter().map(|operand| vm.operand(operand, scope)).collect()
}

/// The value of a name in the model or the globals, or undefined.
pub(super) fn outside(vm: &Vm, scope: &Scope, name: &Key) -> Result<Value> {
    if name.as_str() == "params" {
        return Ok(Object::Params(scope.model.clone()).into());
    }
    let value = scope.model.field(name)?;
    if value.is_defined() { Ok(value) } else { vm.host.global(name) }
}

fn unassigned(name: &Key, variable: &Expr, vm: &mut Vm, scope: &Scope) -> Result<Value> {
    match vm.variable(variable, scope) {
        Some(value) if value.is_defined() => Ok(value.clone()),
        _ => outside(vm, scope, name),
    }
}

fn range_end(value: &Value) -> Result<Option<i64>> {
    match view(value) {
        Ruby::Nil | Ruby::Integer(_) => Ok(value.as_i64()),
        _ => Err(unsupported(format!("a Range of {}", class_of(value)))),
    }
}

fn choose_case(pattern_counts: &[usize], operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
    let (subject, mut rest) = (vm.operand(&operands[0], scope)?, &operands[1..]);
    for &count in pattern_counts {
        for pattern in &rest[..count] {
            let pattern = vm.operand(pattern, scope)?;
            if matches(vm, &pattern, &subject)? {
                return vm.operand(&rest[count], scope);
            }
        }
        rest = &rest[count + 1..];
    }
    vm.operand(&rest[0], scope)
}

fn repeat(operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
    while is_truthy(&vm.operand(&operands[0], scope)?) {
        vm.charge(1)?;
        let result = vm.operand(&operands[1], scope);
        Jump::Next.catch(result, &operands[2], vm, scope)?;
    }
    Ok(Value::NULL)
}

/// A string or an array that nothing else holds grows in place, so that a loop of `+=` is linear.
fn append(operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
    let (old, more) = (vm.operand(&operands[0], scope)?, vm.operand(&operands[1], scope)?);
    set(vm, scope, &operands[0], Value::NULL);
    let new = match (view(&old), view(&more)) {
        (Ruby::String(_), Ruby::String(_)) => vm.appended(old, more)?,
        (Ruby::Array, Ruby::Array) if heap::is_sole(&old) => {
            methods::send(vm, scope, &old, "concat", &[more], None)?
        }
        _ => methods::send(vm, scope, &old, "+", &[more], None)?,
    };
    set(vm, scope, &operands[0], new.clone());
    Ok(new)
}

fn assign_index(operator: Option<&str>, operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
    let (receiver, index) = (vm.operand(&operands[0], scope)?, vm.operand(&operands[1], scope)?);
    let value = match operator {
        None => vm.operand(&operands[2], scope)?,
        Some(operator) => {
            let old = methods::send(vm, scope, &receiver, "[]", std::slice::from_ref(&index), None)?;
            match operator {
                "||" | "&&" if is_truthy(&old) == (operator == "||") => return Ok(old),
                "||" | "&&" => vm.operand(&operands[2], scope)?,
                _ => {
                    let right = vm.operand(&operands[2], scope)?;
                    methods::send(vm, scope, &old, operator, &[right], None)?
                }
            }
        }
    };
    methods::send(vm, scope, &receiver, "[]=", &[index, value.clone()], None).map(|_| value)
}

impl Invocation {
    fn run(&self, operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value> {
        let (receiver, operands) = match self.receiver {
            Receiver::None => (None, operands),
            _ => (Some(vm.operand(&operands[0], scope)?), &operands[1..]),
        };
        if self.receiver == Receiver::UnlessNil && receiver.as_ref().is_some_and(Value::is_nothing) {
            return Ok(Value::NULL);
        }
        let (arguments, block_operands) = operands.split_at(self.argument_count);
        let arguments = all(arguments, vm, scope)?;
        let call = |vm: &mut Vm, block: Option<Block>| match &receiver {
            Some(receiver) => methods::send(vm, scope, receiver, &self.name, &arguments, block),
            None => methods::function(vm, scope, (&self.name, self.span), &arguments, block),
        };
        let result = match &self.block {
            None => call(vm, None),
            Some(Written::Method(name)) => call(vm, Some(Block::Method(name))),
            Some(Written::Code(shape)) => {
                Code::lend(shape, block_operands, vm, scope, |vm, code| call(vm, Some(Block::Code(code))))
            }
        };
        result.map_err(|error| error.at(scope.template.source(), self.span))
    }
}
