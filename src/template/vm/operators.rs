//! Arithmetic, comparison and joining.

use std::cmp::Ordering;
use std::sync::Arc;

use ecow::EcoString;

use super::{BYTES_PER_STEP, Vm};
use crate::diagnostic::{Diagnostic, Result};
use crate::template::tree::Operator;
use crate::value::{Key, Kind, Repr, Value};

impl Vm<'_> {
    /// `+` on numbers, on lists and on strings.
    pub(super) fn add(&mut self, left: Value, right: Value, escapes: bool) -> Result<Value> {
        match (left.kind(), right.kind()) {
            (Kind::Text, Kind::Text) => self.concat([left, right], escapes),
            (Kind::List, Kind::List) => {
                let (mut list, added) = (left.to_list()?, right.to_list()?);
                drop(left);
                let copied = if Arc::strong_count(&list) == 1 { 0 } else { list.len() };
                self.charge(copied + added.len())?;
                self.check_size(list.extent().size.saturating_add(added.extent().size))?;
                let grown = Arc::make_mut(&mut list);
                added.iter().for_each(|item| grown.push(item.clone()));
                Ok(Value(Repr::List(list)))
            }
            _ => arithmetic(Operator::Add, &left, &right),
        }
    }

    /// Joins values as text. If any is safe, so is the result, and with `escapes` the others are escaped.
    pub fn join<'v>(
        &mut self,
        parts: impl Iterator<Item = &'v Value> + Clone,
        escapes: bool,
    ) -> Result<Value> {
        let is_safe = is_safe_together(parts.clone(), escapes);
        self.append(EcoString::new(), parts, is_safe)
    }

    /// Like [`Self::join`], but the first part grows in place if nothing else holds it.
    pub(super) fn concat(&mut self, mut parts: impl AsMut<[Value]>, escapes: bool) -> Result<Value> {
        let is_safe = is_safe_together(parts.as_mut().iter(), escapes);
        match parts.as_mut() {
            [Value(Repr::Safe(first)), rest @ ..] => self.append(std::mem::take(first), rest.iter(), is_safe),
            [Value(Repr::Text(first)), rest @ ..] if !is_safe => {
                self.append(std::mem::take(first), rest.iter(), false)
            }
            all => self.append(EcoString::new(), all.iter(), is_safe),
        }
    }

    fn append<'v>(
        &mut self,
        mut text: EcoString,
        parts: impl Iterator<Item = &'v Value>,
        is_safe: bool,
    ) -> Result<Value> {
        let start = self.out.len();
        for part in parts {
            if is_safe {
                part.write_html(&mut self.out)?
            } else {
                part.write(&mut self.out)?
            }
            self.check_size(text.len() + self.out.len() - start)?;
        }
        // Whether growing moves the text is up to the allocator, so it always counts as a copy.
        let (before, added) = (text.len(), &self.out[start..]);
        let (address, has_room) = (text.as_ptr(), text.capacity() >= before + added.len());
        text.push_str(added);
        let copied = if has_room && text.as_ptr() == address { text.len() - before } else { text.len() };
        self.out.truncate(start);
        self.charge(copied / BYTES_PER_STEP)?;
        Ok(Value(if is_safe { Repr::Safe(text) } else { Repr::Text(text) }))
    }
}

fn is_safe_together<'v>(mut parts: impl Iterator<Item = &'v Value> + Clone, escapes: bool) -> bool {
    parts.clone().any(Value::is_safe) && (escapes || parts.all(Value::is_safe))
}

pub(crate) fn negate(operand: &Value) -> Result<Value> {
    match operand.0 {
        Repr::Int(number) => number.checked_neg().map(Value::from).ok_or_else(overflow),
        Repr::Float(number) => Ok((-number).into()),
        _ => Err(Diagnostic::error(format!("cannot negate {}", operand.kind().noun()))),
    }
}

/// `//` rounds down and `%` takes the sign of the divisor, as in Python and Jinja.
#[inline]
pub(crate) fn arithmetic(operator: Operator, left: &Value, right: &Value) -> Result<Value> {
    let (Some(a), Some(b)) = (left.as_f64(), right.as_f64()) else {
        return Err(not_numbers(operator, left, right));
    };
    if b == 0.0 && matches!(operator, Operator::Divide | Operator::FloorDivide | Operator::Remainder) {
        return Err(Diagnostic::error("division by zero"));
    }
    if let (Some(a), Some(b)) = (left.as_i64(), right.as_i64())
        && operator != Operator::Divide
    {
        let rounds_up = || a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
        let result = match operator {
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::FloorDivide => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up())),
            _ => Some(a.wrapping_rem(b) + if rounds_up() { b } else { 0 }),
        };
        return result.map(Value::from).ok_or_else(overflow);
    }
    Ok(Value::from(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::FloorDivide => (a / b).floor(),
        _ if a % b != 0.0 && (a < 0.0) != (b < 0.0) => a % b + b,
        _ => a % b,
    }))
}

#[inline]
pub(super) fn compare(operator: Operator, left: &Value, right: &Value) -> Result<Value> {
    let holds = |test: fn(Ordering) -> bool| left.order(right).map(|order| order.is_some_and(test));
    Ok(Value::from(match operator {
        Operator::Equal => left.equals(right)?,
        Operator::NotEqual => !left.equals(right)?,
        Operator::Less => holds(Ordering::is_lt)?,
        Operator::LessOrEqual => holds(Ordering::is_le)?,
        Operator::Greater => holds(Ordering::is_gt)?,
        Operator::GreaterOrEqual => holds(Ordering::is_ge)?,
        Operator::In => contains(right, left)?,
        _ => !contains(right, left)?,
    }))
}

fn contains(container: &Value, wanted: &Value) -> Result<bool> {
    match container.kind() {
        Kind::Null => Ok(false),
        Kind::Text | Kind::Map if wanted.is_null() => Ok(false),
        Kind::Text => Ok(container.to_text()?.contains(&*wanted.to_text()?)),
        Kind::Map => Ok(container.field(&Key::new(&wanted.to_text()?))?.is_defined()),
        Kind::List => {
            let list = container.to_list()?;
            list.iter()
                .map(|item| item.equals(wanted))
                .find(|found| !matches!(found, Ok(false)))
                .unwrap_or(Ok(false))
        }
        other => Err(Diagnostic::error(format!(
            "`in` needs a list, a map or a string on its right, not {}",
            other.noun()
        ))),
    }
}

#[cold]
fn overflow() -> Diagnostic {
    Diagnostic::error("integer overflow: the result does not fit in 64 bits")
}

#[cold]
fn not_numbers(operator: Operator, left: &Value, right: &Value) -> Diagnostic {
    let verb = match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        _ => "divide",
    };
    let has_text = left.kind() == Kind::Text || right.kind() == Kind::Text;
    let hint = has_text.then(|| "join text with `~`; make a number of it with `int` or `float`".to_owned());
    Diagnostic::error(format!("cannot {verb} {} and {}", left.kind().noun(), right.kind().noun())).hint(hint)
}
