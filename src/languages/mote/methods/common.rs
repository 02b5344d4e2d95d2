//! The methods that every value has, and those of nil, true and false.

use std::cmp::Ordering;

use super::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::compare::{equal, hash_key, matches, order, strict_order};
use crate::languages::mote::object::{self, Object, Ruby, Table, class_of, is_truthy, view};
use crate::languages::mote::print;
use crate::value::Value;

pub(super) fn method(call: &mut Call) -> Result<Value> {
    let (receiver, class) = (call.receiver, view(call.receiver));
    let is_comparable = matches!(
        class,
        Ruby::Integer(_) | Ruby::Float(_) | Ruby::String(_) | Ruby::Symbol(_) | Ruby::Date(_)
    );
    Ok(match (call.name, class) {
        ("==", _) => equal(call.vm, receiver, call.argument(0)?, 0)?.into(),
        ("===", _) => matches(call.vm, receiver, call.argument(0)?)?.into(),
        ("<=>", _) if !matches!(class, Ruby::Hash) => {
            order(call.vm, receiver, call.argument(0)?, 0)?.map(|order| order as i32).into()
        }
        ("<" | "<=" | ">" | ">=", _) if is_comparable => compare(call)?.into(),
        ("between?", _) if is_comparable => {
            let above = strict_order(call.vm, receiver, call.argument(0)?)?.is_ge();
            (strict_order(call.vm, receiver, call.argument(1)?)?.is_le() && above).into()
        }
        ("clamp", _) if is_comparable => clamp(call)?,
        ("eql?", _) => (hash_key(call.vm, receiver, 0)? == hash_key(call.vm, call.argument(0)?, 0)?).into(),
        ("nil?", _) => receiver.is_nothing().into(),
        ("to_s", _) => print::to_s(call.vm, receiver)?.into(),
        ("inspect", _) => {
            let mut text = String::new();
            print::inspect(call.vm, &mut text, receiver, 0)?;
            text.into()
        }
        ("to_json", _) => {
            let json = serde_json::to_string(&object::export(call.vm, receiver, 0)?.to_plain()?);
            json.map_err(|error| Diagnostic::error(error.to_string()))?.into()
        }
        ("class", _) => Object::Class(class_of(receiver)).into(),
        ("is_a?" | "kind_of?" | "instance_of?", _) => match view(call.argument(0)?) {
            Ruby::Class(name) if call.name == "instance_of?" => (name == class_of(receiver)).into(),
            Ruby::Class(_) => matches(call.vm, call.argument(0)?, receiver)?.into(),
            _ => return Err(call.wrong(call.argument(0)?, "a class")),
        },
        ("itself" | "freeze" | "dup" | "clone", _) => receiver.clone(),
        ("then" | "yield_self", _) => call.give_one(receiver)?,
        ("tap", _) => call.give_each([receiver.clone()])?,
        ("to_a", Ruby::Nil) => call.array([])?,
        ("to_h", Ruby::Nil) => object::hash(call.vm, Table::default())?,
        ("to_i", Ruby::Nil) => 0.into(),
        ("to_f", Ruby::Nil) => 0.0.into(),
        ("=~", Ruby::Nil) => call.argument(0).map(|_| Value::NULL)?,
        ("&", Ruby::Nil | Ruby::Bool(_)) => (is_truthy(call.argument(0)?) && is_truthy(receiver)).into(),
        ("|", Ruby::Nil | Ruby::Bool(_)) => (is_truthy(call.argument(0)?) || is_truthy(receiver)).into(),
        ("^", Ruby::Nil | Ruby::Bool(_)) => (is_truthy(call.argument(0)?) != is_truthy(receiver)).into(),
        _ => Value::UNDEFINED,
    })
}

fn compare(call: &mut Call) -> Result<bool> {
    let other = call.argument(0)?;
    // NaN is neither more nor less than a number, and that is no error.
    let order = match call.receiver.as_f64().and(other.as_f64()) {
        Some(_) => call.receiver.order(other)?,
        None => Some(strict_order(call.vm, call.receiver, other)?),
    };
    Ok(order.is_some_and(match call.name {
        "<" => Ordering::is_lt,
        "<=" => Ordering::is_le,
        ">" => Ordering::is_gt,
        _ => Ordering::is_ge,
    }))
}

fn clamp(call: &mut Call) -> Result<Value> {
    let (least, most) = (call.argument(0)?, call.argument(1)?);
    if strict_order(call.vm, least, most)?.is_gt() {
        return Err(Diagnostic::error("`clamp` needs the smaller bound first"));
    }
    let is_below = strict_order(call.vm, call.receiver, least)?.is_lt();
    let is_above = strict_order(call.vm, call.receiver, most)?.is_gt();
    Ok(if is_below {
        least
    } else if is_above {
        most
    } else {
        call.receiver
    }
    .clone())
}
