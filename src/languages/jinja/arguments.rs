//! The arguments of filters and methods, taken as Python takes them.

use minijinja::value::{Kwargs, Rest, ValueKind, ValueOrKwargs};
use minijinja::{State, Value};

use super::errors::invalid;
use super::{Outcome, meter, print};

pub(super) type Arguments = Rest<ValueOrKwargs>;
pub(super) type Named = Vec<(String, Value)>;

/// Those given by position, and those given by name.
pub(super) fn split(arguments: &[Value]) -> Outcome<(&[Value], Named)> {
    match arguments.split_last() {
        Some((last, before)) if last.is_kwargs() => {
            Ok((before, pairs(last)?.into_iter().map(|(name, value)| (name.to_string(), value)).collect()))
        }
        _ => Ok((arguments, Vec::new())),
    }
}

pub(super) fn joined(positional: &[Value], named: Named) -> Vec<Value> {
    let named = (!named.is_empty()).then(|| Kwargs::from_iter(named).into());
    positional.iter().cloned().chain(named).collect()
}

/// The value of each parameter. One that was left out is undefined.
pub(super) fn bind<const N: usize>(arguments: &[Value], parameters: [&str; N]) -> Outcome<[Value; N]> {
    let mut values = [Value::UNDEFINED; N];
    bind_into(&mut values, arguments, &parameters).map(|()| values)
}

pub(super) fn bind_into(values: &mut [Value], arguments: &[Value], parameters: &[&str]) -> Outcome<()> {
    let (positional, named) = split(arguments)?;
    if positional.len() > values.len() {
        return Err(invalid(format!(
            "too many arguments: expected {}, found {}",
            values.len(),
            positional.len()
        )));
    }
    values[..positional.len()].clone_from_slice(positional);
    for (name, value) in named {
        match parameters.iter().position(|parameter| *parameter == name) {
            Some(position) if position >= positional.len() => values[position] = value,
            Some(_) => return Err(invalid(format!("`{name}` is given twice"))),
            None => return Err(invalid(format!("there is no parameter `{name}`"))),
        }
    }
    Ok(())
}

pub(super) fn is_given(value: &Value) -> bool {
    !value.is_undefined() && !value.is_none()
}

pub(super) fn expected(wanted: &str, found: &Value) -> minijinja::Error {
    invalid(format!("expected {wanted}, found {}", print::noun(found)))
}

pub(super) fn string(value: &Value) -> Outcome<&str> {
    value.as_str().ok_or_else(|| expected("a string", value))
}

pub(super) fn string_or<'a>(value: &'a Value, default: &'a str) -> Outcome<&'a str> {
    if is_given(value) { string(value) } else { Ok(default) }
}

pub(super) fn integer(value: &Value) -> Outcome<i64> {
    let number = if value.kind() == ValueKind::Bool { Some(value.is_true().into()) } else { value.as_i64() };
    number.ok_or_else(|| expected("an integer", value))
}

pub(super) fn integer_or(value: &Value, default: i64) -> Outcome<i64> {
    if is_given(value) { integer(value) } else { Ok(default) }
}

/// A number of characters or items to make. Below zero it is zero.
pub(super) fn size_or(value: &Value, default: i64) -> Outcome<usize> {
    let size = usize::try_from(integer_or(value, default)?).unwrap_or(0);
    meter::check_size(size).map(|()| size)
}

/// A limit on splits or replacements. Below zero there is none.
pub(super) fn most(value: &Value) -> Outcome<usize> {
    Ok(usize::try_from(integer_or(value, -1)?).unwrap_or(usize::MAX))
}

pub(super) fn flag_or(value: &Value, default: bool) -> bool {
    if value.is_undefined() { default } else { value.is_true() }
}

pub(super) fn items(state: &State, value: &Value) -> Outcome<Vec<Value>> {
    let items = collected(value.try_iter().map_err(|_| expected("a list", value))?.checked())?;
    state.consume_fuel(items.len() as u64).map(|()| items)
}

/// Stops as soon as the items are too large for a list.
pub(super) fn collected(items: impl Iterator<Item = Outcome>) -> Outcome<Vec<Value>> {
    /// Most lists are smaller, and are spared all checks but the last.
    const BYTES_BETWEEN_CHECKS: usize = 4096;
    let (mut all, mut size, mut checked) = (Vec::new(), 0, 0);
    for item in items {
        let item = item?;
        size += meter::weight(&item);
        if size - checked > BYTES_BETWEEN_CHECKS {
            meter::check_size(size)?;
            checked = size;
        }
        all.push(item);
    }
    meter::check_size(size).map(|()| all)
}

pub(super) fn pairs(map: &Value) -> Outcome<Vec<(Value, Value)>> {
    let pairs = map.as_object().filter(|_| map.kind() == ValueKind::Map).and_then(|map| map.try_iter_pairs());
    Ok(pairs.ok_or_else(|| expected("a dict", map))?.collect())
}
