//! The operators on which Python and minijinja disagree.

use minijinja::value::ValueKind;
use minijinja::{Environment, State, Value};

use super::arguments::{collected, integer, items};
use super::containers::{self, list, tuple};
use super::data::Moment;
use super::errors::invalid;
use super::print::{self, like, noun, require_defined};
use super::{Outcome, format, markup, meter, slices};
use crate::value::Date;

type Operator = fn(&mut State, &Value, &Value) -> Outcome;

enum Numbers {
    Integers(i128, i128),
    Floats(f64, f64),
}

pub(super) fn register(environment: &mut Environment) {
    let operators: [(&str, Operator); 6] = [
        ("__add", add),
        ("__multiply", multiply),
        ("__divide", divide),
        ("__remainder", remainder),
        ("__power", power),
        ("__concat", concat),
    ];
    for (name, operator) in operators {
        environment.add_filter(name, move |state: &mut State, left: Value, right: Value| {
            require_defined(state, &left)?;
            require_defined(state, &right)?;
            let result = operator(state, &left, &right)?;
            meter::made(state, result)
        });
    }
    environment.add_filter("__order", order);
    environment.add_filter("__slice", slices::slice);
    environment.add_filter("__own", containers::own);
    environment.add_filter(
        "__or_empty",
        |value: Value| if value.is_undefined() { containers::dict([]) } else { value },
    );
}

pub(super) fn as_float(value: &Value) -> Option<f64> {
    match value.kind() {
        ValueKind::Bool => Some(u8::from(value.is_true()).into()),
        ValueKind::Number => value.clone().try_into().ok(),
        _ => None,
    }
}

fn mismatch(operator: &str, left: &Value, right: &Value) -> minijinja::Error {
    invalid(format!("cannot use `{operator}` on {} and {}", noun(left), noun(right)))
}

fn numbers(operator: &str, left: &Value, right: &Value) -> Outcome<Numbers> {
    let whole = |value: &Value| match value.kind() {
        ValueKind::Bool => Some(value.is_true().into()),
        _ => value.is_integer().then(|| value.clone().try_into().ok())?,
    };
    let integers = whole(left).zip(whole(right)).map(|(a, b)| Numbers::Integers(a, b));
    let numbers = integers.or_else(|| Some(Numbers::Floats(as_float(left)?, as_float(right)?)));
    numbers.ok_or_else(|| mismatch(operator, left, right))
}

pub(super) fn fitting(number: Option<i128>) -> Outcome {
    let number = number.ok_or_else(|| invalid("the result does not fit a 128-bit integer"))?;
    Ok(i64::try_from(number).map_or_else(|_| number.into(), Value::from))
}

fn is_sequence(value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable)
}

pub(super) fn add(state: &mut State, left: &Value, right: &Value) -> Outcome {
    if left.as_str().is_some() && right.as_str().is_some() {
        return markup::join(state, &[left.clone(), right.clone()], &"".into(), true);
    }
    if is_sequence(left) && is_sequence(right) && left.is_tuple() == right.is_tuple() {
        let all = collected(items(state, left)?.into_iter().chain(items(state, right)?).map(Ok))?;
        return Ok(if left.is_tuple() { tuple(all) } else { list(all) });
    }
    match numbers("+", left, right)? {
        Numbers::Integers(a, b) => fitting(a.checked_add(b)),
        Numbers::Floats(a, b) => Ok((a + b).into()),
    }
}

pub(super) fn concat(state: &mut State, left: &Value, right: &Value) -> Outcome {
    markup::join(state, &[left.clone(), right.clone()], &"".into(), print::escapes(state))
}

fn multiply(state: &mut State, left: &Value, right: &Value) -> Outcome {
    let (pattern, times) = if as_float(left).is_some() { (right, left) } else { (left, right) };
    if pattern.as_str().is_none() && !is_sequence(pattern) {
        return match numbers("*", left, right)? {
            Numbers::Integers(a, b) => fitting(a.checked_mul(b)),
            Numbers::Floats(a, b) => Ok((a * b).into()),
        };
    }
    let times = usize::try_from(integer(times).map_err(|_| mismatch("*", left, right))?).unwrap_or(0);
    if let Some(text) = pattern.as_str() {
        return meter::check_size(text.len().saturating_mul(times))
            .map(|()| like(pattern, text.repeat(times)));
    }
    let once = items(state, pattern)?;
    let length = once.len().saturating_mul(times);
    meter::check_size(once.iter().map(meter::weight).sum::<usize>().saturating_mul(times))?;
    state.consume_fuel(length as u64)?;
    let all = once.into_iter().cycle().take(length);
    Ok(if pattern.is_tuple() { tuple(all) } else { list(all) })
}

fn divide(_: &mut State, left: &Value, right: &Value) -> Outcome {
    match as_float(left).zip(as_float(right)).ok_or_else(|| mismatch("/", left, right))? {
        (_, 0.0) => Err(invalid("division by zero")),
        (a, b) => Ok((a / b).into()),
    }
}

fn remainder(state: &mut State, left: &Value, right: &Value) -> Outcome {
    if left.as_str().is_some() {
        return format::printf(state, left, right);
    }
    // The result has the sign of the divisor.
    match numbers("%", left, right)? {
        Numbers::Integers(_, 0) | Numbers::Floats(_, 0.0) => Err(invalid("division by zero")),
        Numbers::Integers(a, b) => fitting(
            a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }),
        ),
        Numbers::Floats(a, b) => Ok(Value::from(match a % b {
            0.0 => 0.0_f64.copysign(b),
            rest if (rest < 0.0) != (b < 0.0) => rest + b,
            rest => rest,
        })),
    }
}

fn power(_: &mut State, left: &Value, right: &Value) -> Outcome {
    let (base, exponent) = match numbers("**", left, right)? {
        Numbers::Integers(a, b) if b >= 0 => {
            return fitting(b.try_into().ok().and_then(|b| a.checked_pow(b)));
        }
        Numbers::Integers(a, b) => (a as f64, b as f64),
        Numbers::Floats(a, b) => (a, b),
    };
    let result = Some(base.powf(exponent)).filter(|result| result.is_finite());
    result.map(Value::from).ok_or_else(|| invalid("this power is no finite number"))
}

/// Whether the sign of `left - right` is from `least` to `most`.
fn order(state: &mut State, left: Value, least: i8, most: i8, right: Value) -> Outcome<bool> {
    require_defined(state, &left)?;
    require_defined(state, &right)?;
    let date = |value: &Value| match value.downcast_object_ref::<Moment>() {
        Some(moment) => Some(moment.0.instant()),
        None => Some(Date::parse(value.as_str()?).ok()?.instant()),
    };
    let ordering = match (as_float(&left), as_float(&right)) {
        _ if left.is_integer() && right.is_integer() => Some(left.cmp(&right)),
        (Some(a), Some(b)) => a.partial_cmp(&b),
        _ if noun(&left) == noun(&right) && (left.as_str().is_some() || is_sequence(&left)) => {
            Some(left.cmp(&right))
        }
        _ => {
            let wrong =
                || invalid(format!("cannot tell whether {} is less than {}", noun(&left), noun(&right)));
            Some(date(&left).ok_or_else(wrong)?.cmp(&date(&right).ok_or_else(wrong)?))
        }
    };
    Ok(ordering.is_some_and(|ordering| (least..=most).contains(&(ordering as i8))))
}
