//! Functions on lists and maps. One that keeps some of a map's entries gives a map.

use super::{Builtin, Call, builtin};
use crate::data;
use crate::diagnostic::{Diagnostic, Result};
use crate::template::tree::Operator;
use crate::template::vm::arithmetic;
use crate::value::{Kind, List, Map, Value};

pub(super) const ALL: &[Builtin] = &[
    builtin("length", &["value"], length),
    builtin("first", &["items"], |call| end_item(call, false)),
    builtin("last", &["items"], |call| end_item(call, true)),
    builtin("take", &["items", "count"], take),
    builtin("skip", &["items", "count"], skip),
    builtin("reverse", &["items"], reverse),
    builtin("join", &["items", "separator?"], join),
    builtin("map", &["items", "by"], |call| Ok(call.selected()?.1.into())),
    builtin("filter", &["items", "by?"], filter),
    builtin("find", &["items", "by?"], |call| Ok(first_where(call, true)?.unwrap_or(Value::NULL))),
    builtin("any", &["items", "by?"], |call| Ok(first_where(call, true)?.is_some().into())),
    builtin("all", &["items", "by?"], |call| Ok(first_where(call, false)?.is_none().into())),
    builtin("sum", &["items", "by?"], |call| {
        call.selected()?.1.iter().try_fold(Value::from(0), |sum, item| arithmetic(Operator::Add, &sum, item))
    }),
    builtin("flatten", &["items"], flatten),
    builtin("chunk", &["items", "size"], chunk),
    builtin("zip", &["items", "others..."], zip),
    builtin("range", &["start", "end?", "step?"], range),
    builtin("keys", &["map"], keys),
    builtin("values", &["map"], |call| Ok(call.entries(0)?.values.to_vec().into())),
    builtin("merge", &["map", "others...", "deep?"], merge),
];

fn is_text(call: &Call) -> bool {
    call.value(0).kind() == Kind::Text
}

fn length(call: &mut Call) -> Result<Value> {
    Ok(Value::count(match call.value(0).len() {
        Some(length) => length,
        None if is_text(call) || call.value(0).is_null() => call.text(0)?.chars().count(),
        None => return Err(call.bad_argument(0, "a string, a list or a map")),
    }))
}

/// Null if there is none.
fn end_item(call: &mut Call, is_last: bool) -> Result<Value> {
    let items = call.value(0);
    let item = match items.kind() {
        Kind::Text => {
            let mut characters = items.as_str().unwrap_or_default().chars();
            if is_last { characters.next_back() } else { characters.next() }.map(String::from).into()
        }
        Kind::List | Kind::Map | Kind::Null if is_last => {
            items.item(items.len().unwrap_or(0).saturating_sub(1))?
        }
        Kind::List | Kind::Map | Kind::Null => items.item(0)?,
        _ => return Err(call.bad_argument(0, "a string, a list or a map")),
    };
    Ok(if item.is_defined() { item } else { Value::NULL })
}

fn take(call: &mut Call) -> Result<Value> {
    let (items, count) = (call.value(0), call.count(1)?);
    if let Some(text) = items.as_str() {
        return Ok(text.chars().take(count).collect::<String>().into());
    }
    if items.kind() != Kind::List {
        let entries = call.entries(0)?;
        return Ok(entries.select(0..count.min(entries.values.len())));
    }
    // Item by item, so that the 20 newest posts do not depend on how many there are.
    let taken = (0..count)
        .map(|position| items.item(position))
        .take_while(|item| !matches!(item, Ok(item) if !item.is_defined()));
    let taken: Vec<_> = taken.collect::<Result<_>>()?;
    call.vm.charge(taken.len())?;
    Ok(taken.into())
}

fn skip(call: &mut Call) -> Result<Value> {
    let count = call.count(1)?;
    if is_text(call) {
        return Ok(call.text(0)?.chars().skip(count).collect::<String>().into());
    }
    let entries = call.entries(0)?;
    Ok(entries.select(count..entries.values.len()))
}

fn reverse(call: &mut Call) -> Result<Value> {
    if is_text(call) {
        return Ok(call.text(0)?.chars().rev().collect::<String>().into());
    }
    let entries = call.entries(0)?;
    Ok(entries.select((0..entries.values.len()).rev()))
}

fn join(call: &mut Call) -> Result<Value> {
    let empty = Value::from("");
    let entries;
    // A plain list is borrowed, which spares a short one most of the work.
    let items = match call.value(0).as_list() {
        Some(items) => call.vm.charge(items.len()).map(|()| items)?,
        None => {
            entries = call.entries(0)?;
            &entries.values
        }
    };
    let separator = if call.has(1) { call.value(1) } else { &empty };
    let parts = (1..2 * items.len()).map(|at| if at % 2 == 1 { &items[at / 2] } else { separator });
    call.vm.join(parts, call.scope.escapes)
}

fn filter(call: &mut Call) -> Result<Value> {
    let (entries, selector) = (call.entries(0)?, call.selector(1)?);
    let mut kept = Vec::new();
    for position in 0..entries.values.len() {
        if call.select(&selector, &entries, position, true)?.is_true() {
            kept.push(position);
        }
    }
    Ok(entries.select(kept))
}

/// The first item whose test gives `wanted`.
fn first_where(call: &mut Call, wanted: bool) -> Result<Option<Value>> {
    let (entries, selector) = (call.entries(0)?, call.selector(1)?);
    for (position, item) in entries.values.iter().enumerate() {
        if call.select(&selector, &entries, position, true)?.is_true() == wanted {
            return Ok(Some(item.clone()));
        }
    }
    Ok(None)
}

/// One level only, so that a list of lists of pairs stays a list of pairs.
fn flatten(call: &mut Call) -> Result<Value> {
    let mut flat = List::default();
    for item in call.entries(0)?.values.iter() {
        match item.kind() {
            Kind::List => item.to_list()?.iter().for_each(|inner| flat.push(inner.clone())),
            _ => flat.push(item.clone()),
        }
        call.vm.check_size(flat.extent().size)?;
    }
    call.vm.charge(flat.len())?;
    Ok(flat.into())
}

fn chunk(call: &mut Call) -> Result<Value> {
    let (entries, size) = (call.entries(0)?, call.count(1)?);
    if size == 0 {
        return Err(call.bad_argument(1, "an integer of 1 or more"));
    }
    let length = entries.values.len();
    Ok((0..length)
        .step_by(size)
        .map(|start| entries.select(start..start.saturating_add(size).min(length)))
        .collect())
}

/// As long as the shortest list.
fn zip(call: &mut Call) -> Result<Value> {
    let lists: Vec<_> =
        (0..call.arguments.len()).map(|position| call.entries(position)).collect::<Result<_>>()?;
    let length = lists.iter().map(|list| list.values.len()).min().unwrap_or(0);
    call.vm.check_size(length.saturating_mul(lists.len() * size_of::<Value>()))?;
    Ok((0..length).map(|at| lists.iter().map(|list| list.values[at].clone()).collect::<Value>()).collect())
}

/// With one argument it counts from 0 to that.
fn range(call: &mut Call) -> Result<Value> {
    let (start, end) = if call.has(1) { (call.int(0)?, call.int(1)?) } else { (0, call.int(0)?) };
    let step = if call.has(2) { call.int(2)? } else { 1 };
    if step == 0 {
        return Err(Diagnostic::error("the step of a `range` cannot be 0"));
    }
    let distance = if (end > start) == (step > 0) { end.abs_diff(start) } else { 0 };
    let count = usize::try_from(distance.div_ceil(step.unsigned_abs())).unwrap_or(usize::MAX);
    call.vm.check_size(count.saturating_mul(size_of::<Value>()))?;
    call.vm.charge(count)?;
    Ok((0..count as i64)
        .map(|position| Value::from(start.wrapping_add(position.wrapping_mul(step))))
        .collect())
}

fn keys(call: &mut Call) -> Result<Value> {
    if !matches!(call.value(0).kind(), Kind::Map | Kind::Null) {
        return Err(call.bad_argument(0, "a map"));
    }
    let keys = call.value(0).keys();
    call.vm.charge(keys.len())?;
    Ok(keys.into_iter().map(Value::from).collect())
}

/// A later map wins. Maps inside are replaced, not merged.
fn merge(call: &mut Call) -> Result<Value> {
    let (maps, is_deep) = match call.arguments {
        [maps @ .., last] if !maps.is_empty() && last.kind() == Kind::Bool => (maps, last.is_true()),
        maps => (maps, false),
    };
    let mut merged = Map::default();
    for (position, argument) in maps.iter().enumerate().filter(|(_, argument)| !argument.is_null()) {
        if argument.kind() != Kind::Map {
            return Err(call.bad_argument(position, "a map").help("join lists with `+`"));
        }
        let map = argument.to_map()?;
        call.vm.charge(map.len())?;
        for (key, value) in map.iter() {
            let value = match merged.get(key).filter(|_| is_deep) {
                Some(earlier) => data::merge_deep(earlier, value, &mut |count| call.vm.charge(count))?,
                None => value.clone(),
            };
            merged.insert(key.clone(), value);
        }
    }
    // Collected anew, so that the values that were replaced no longer count toward its size.
    Ok(merged.iter().map(|(key, value)| (key.clone(), value.clone())).collect::<Map>().into())
}
