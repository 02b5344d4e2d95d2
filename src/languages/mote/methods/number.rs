//! Integer, Float and Range.

use super::{Call, enumerable};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::compare::matches;
use crate::languages::mote::object::Range;
use crate::languages::mote::{print, unsupported};
use crate::value::Value;

pub(super) fn too_large() -> Diagnostic {
    unsupported("integers beyond 64 bits")
}

fn exact(number: impl TryInto<i64>) -> Result<Value> {
    number.try_into().map(Value::from).map_err(|_| too_large())
}

pub(super) fn whole(number: f64) -> Result<i64> {
    match number {
        _ if !number.is_finite() => Err(Diagnostic::error(format!("{} is no Integer", print::float(number)))),
        _ if number.abs() >= i64::MAX as f64 => Err(too_large()),
        _ => Ok(number as i64),
    }
}

pub(super) fn in_radix(mut number: u64, radix: u32) -> String {
    let mut digits = Vec::new();
    while number > 0 || digits.is_empty() {
        digits.extend(char::from_digit((number % u64::from(radix)) as u32, radix));
        number /= u64::from(radix);
    }
    digits.into_iter().rev().collect()
}

impl Call<'_, '_> {
    pub(super) fn float(&self, position: usize) -> Result<f64> {
        let value = self.argument(position)?;
        value.as_f64().ok_or_else(|| self.wrong(value, "a number"))
    }

    pub(super) fn radix(&self) -> Result<u32> {
        match self.integer_or(0, 10)? {
            radix @ 2..=36 => Ok(radix as u32),
            radix => Err(Diagnostic::error(format!("invalid radix {radix}"))),
        }
    }
}

pub(super) fn integer(call: &mut Call, number: i64) -> Result<Value> {
    if let [other] = call.arguments
        && let Some(other) = other.as_i64()
        && let Some(result) = integer_operation(call, number.into(), other.into())?
    {
        return call.argument(0).map(|_| result);
    }
    let wide = i128::from(number);
    Ok(match call.name {
        "times" => call.give_each((0..number).map(Value::from))?,
        "upto" => call.give_each((number..=call.integer(0)?).map(Value::from))?,
        "downto" => call.give_each((call.integer(0)?..=number).rev().map(Value::from))?,
        "step" => step(call, wide, call.integer(0)?.into(), call.integer_or(1, 1)?)?,
        "-@" => exact(-wide)?,
        "~" => (!number).into(),
        "abs" | "magnitude" => exact(wide.abs())?,
        "succ" | "next" => exact(wide + 1)?,
        "pred" => exact(wide - 1)?,
        "even?" => (number % 2 == 0).into(),
        "odd?" => (number % 2 != 0).into(),
        "to_i" | "to_int" | "+@" | "ord" => number.into(),
        "to_s" => {
            format!("{}{}", if number < 0 { "-" } else { "" }, in_radix(number.unsigned_abs(), call.radix()?))
                .into()
        }
        "chr" if (0..128).contains(&number) => char::from(number as u8).to_string().into(),
        "digits" if number >= 0 => {
            call.array(number.to_string().bytes().rev().map(|digit| u32::from(digit - b'0').into()))?
        }
        "round" | "floor" | "ceil" | "truncate" => round_integer(wide, call.integer_or(0, 0)?, call.name)?,
        _ => return float(call, number as f64),
    })
}

/// `None` if the name is no operator between integers.
fn integer_operation(call: &mut Call, left: i128, right: i128) -> Result<Option<Value>> {
    let divided = || match right {
        0 => Err(Diagnostic::error("divided by 0")),
        _ => Ok(left / right - i128::from(left % right != 0 && (left < 0) != (right < 0))),
    };
    let shifted =
        |by: i128| if by < 0 { left >> (-by).min(127) } else { left.saturating_mul(1 << by.min(100)) };
    let gcd = || {
        std::iter::successors(Some((left.abs(), right.abs())), |&(a, b)| (b != 0).then(|| (b, a % b)))
            .last()
            .map_or(0, |(a, _)| a)
    };
    let result = match call.name {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "<" => return Ok(Some((left < right).into())),
        "==" => return Ok(Some((left == right).into())),
        "/" | "div" => divided()?,
        "%" | "modulo" => left - divided()? * right,
        "divmod" => return call.array([exact(divided()?)?, exact(left - divided()? * right)?]).map(Some),
        "remainder" => divided().map(|_| left % right)?,
        "**" | "pow" if right < 0 => {
            return Err(unsupported("Rational, which a negative power of an Integer is"));
        }
        "**" | "pow" => {
            u32::try_from(right).ok().and_then(|power| left.checked_pow(power)).ok_or_else(too_large)?
        }
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "<<" => shifted(right),
        ">>" => shifted(-right),
        "gcd" => gcd(),
        "lcm" => (left * right).abs() / gcd().max(1),
        _ => return Ok(None),
    };
    exact(result).map(Some)
}

fn round_integer(number: i128, digits: i64, how: &str) -> Result<Value> {
    let unit = 10_i128.pow(digits.clamp(-30, 0).unsigned_abs() as u32);
    exact(match how {
        "floor" => number.div_euclid(unit) * unit,
        "ceil" => -(-number).div_euclid(unit) * unit,
        "truncate" => number / unit * unit,
        _ => (number + number.signum() * (unit / 2)) / unit * unit,
    })
}

fn step(call: &mut Call, first: i128, last: i128, stride: i64) -> Result<Value> {
    if stride == 0 {
        return Err(Diagnostic::error("a step cannot be 0"));
    }
    let all = std::iter::successors(Some(first), |at| Some(at + i128::from(stride)));
    call.give_each(
        all.take_while(|at| if stride > 0 { *at <= last } else { *at >= last }).map(|at| (at as i64).into()),
    )
}

pub(super) fn float(call: &mut Call, number: f64) -> Result<Value> {
    let modulo = |divisor: f64| match number % divisor {
        rest if rest * divisor < 0.0 => rest + divisor,
        rest => rest,
    };
    Ok(match call.name {
        "+" => (number + call.float(0)?).into(),
        "-" => (number - call.float(0)?).into(),
        "*" => (number * call.float(0)?).into(),
        "/" | "fdiv" => (number / call.float(0)?).into(),
        "%" | "modulo" if call.float(0)? == 0.0 => return Err(Diagnostic::error("divided by 0")),
        "%" | "modulo" => modulo(call.float(0)?).into(),
        "div" => whole((number / call.float(0)?).floor())?.into(),
        "divmod" => {
            let (divisor, rest) = (call.float(0)?, modulo(call.float(0)?));
            call.array([whole(((number - rest) / divisor).round())?.into(), rest.into()])?
        }
        "**" if number < 0.0 && call.float(0)?.fract() != 0.0 => {
            return Err(unsupported("Complex numbers"));
        }
        "**" => number.powf(call.float(0)?).into(),
        "-@" => (-number).into(),
        "+@" | "to_f" => number.into(),
        "abs" | "magnitude" => number.abs().into(),
        "to_i" | "to_int" => whole(number)?.into(),
        "round" | "floor" | "ceil" | "truncate" => round_float(number, call.integer_or(0, 0)?, call.name)?,
        "zero?" => (number == 0.0).into(),
        "nonzero?" => (number != 0.0).then(|| call.receiver.clone()).into(),
        "positive?" => (number > 0.0).into(),
        "negative?" => (number < 0.0).into(),
        "integer?" => call.receiver.as_i64().is_some().into(),
        "finite?" => number.is_finite().into(),
        "infinite?" => number.is_infinite().then(|| number.signum() as i64).into(),
        "nan?" if call.receiver.as_i64().is_none() => number.is_nan().into(),
        _ => Value::UNDEFINED,
    })
}

fn round_float(number: f64, digits: i64, how: &str) -> Result<Value> {
    let how = match how {
        "truncate" if number < 0.0 => "ceil",
        "truncate" => "floor",
        _ => how,
    };
    if digits <= 0 {
        let near = match how {
            "floor" => number.floor(),
            "ceil" => number.ceil(),
            _ if digits == 0 => number.round(),
            _ => number,
        };
        return round_integer(whole(near)?.into(), digits, how);
    }
    let scale = 10_f64.powi(digits.min(400) as i32);
    let scaled = number * scale;
    if !scaled.is_finite() || scaled.abs() >= 1e16 {
        return Ok(number.into());
    }
    if digits > 14 {
        return Err(unsupported(format!("`{how}` to more than 14 digits")));
    }
    // Scaling rounds too, which Ruby corrects for all but `ceil`.
    let result = match how {
        "floor" => scaled.floor() + f64::from((scaled.floor() + 1.0) / scale <= number),
        "ceil" => scaled.ceil(),
        _ => (scaled.abs().round() + f64::from((scaled.abs().round() + 0.5) / scale <= number.abs()))
            .copysign(number),
    };
    Ok((result / scale).into())
}

pub(super) fn range(call: &mut Call, range: Range) -> Result<Value> {
    let (first, last) = range.bounds();
    let (is_bounded, is_plain) =
        (range.start.and(range.end).is_some(), call.arguments.is_empty() && call.block.is_none());
    Ok(match call.name {
        "include?" | "member?" | "cover?" => matches(call.vm, call.receiver, call.argument(0)?)?.into(),
        "begin" => range.start.into(),
        "end" => range.end.into(),
        "exclude_end?" => range.is_exclusive.into(),
        "first" if is_plain && is_bounded => range.start.into(),
        "last" if is_plain && is_bounded => range.end.into(),
        "size" | "count" if is_plain && is_bounded => exact((last - first + 1).max(0))?,
        "min" | "max" if is_plain && is_bounded => {
            (first <= last).then_some(if call.name == "min" { first } else { last } as i64).into()
        }
        "sum" if is_plain && is_bounded => exact((last - first + 1).max(0).saturating_mul(first + last) / 2)?,
        "last" => {
            let count = call.count(0)?;
            let items = enumerable::all(call)?;
            call.array(items[items.len().saturating_sub(count)..].iter().cloned())?
        }
        "step" if range.start.is_some() && call.integer(0)? >= 0 => {
            step(call, first, last, call.integer(0)?)?
        }
        _ => enumerable::method(call)?,
    })
}
