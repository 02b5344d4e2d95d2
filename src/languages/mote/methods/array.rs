//! Array.

use std::sync::Mutex;

use foldhash::HashSet;

use super::{Call, enumerable, position};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::compare::{deeper, equal, hash_key};
use crate::languages::mote::heap::{note_change, object_of, weight};
use crate::languages::mote::object::{self, Object, Ruby, item, length, lock, or_nil, view};
use crate::languages::mote::print;
use crate::template::vm::Vm;
use crate::value::Value;

/// The methods that change an array to what another method gives, and whether they return nil if
/// that leaves as many items.
const IN_PLACE: [(&str, &str, bool); 13] = [
    ("map!", "map", false),
    ("collect!", "map", false),
    ("sort!", "sort", false),
    ("sort_by!", "sort_by", false),
    ("reverse!", "reverse", false),
    ("rotate!", "rotate", false),
    ("keep_if", "select", false),
    ("delete_if", "reject", false),
    ("select!", "select", true),
    ("filter!", "select", true),
    ("reject!", "reject", true),
    ("uniq!", "uniq", true),
    ("compact!", "compact", true),
];

pub(super) fn method(call: &mut Call) -> Result<Value> {
    let (array, name) = (call.receiver, call.name);
    let at =
        |index: i64| position(index, || length(array)).map_or(Ok(Value::UNDEFINED), |at| item(array, at));
    Ok(match name {
        "[]" | "slice" | "at"
            if let [index] = call.arguments
                && index.as_i64().is_some() =>
        {
            or_nil(at(call.integer(0)?)?)
        }
        "[]" | "slice" => match call.slice(length(array))? {
            Some((start, count)) => part(call, start..start + count)?,
            None => Value::NULL,
        },
        "length" | "size" => Value::count(length(array)),
        "empty?" => (!at(0)?.is_defined()).into(),
        "last" if call.arguments.is_empty() => or_nil(at(-1)?),
        "last" => part(call, length(array).saturating_sub(call.count(0)?)..length(array))?,
        "fetch" => match (at(call.integer(0)?)?, call.optional(1), call.has_block()) {
            (found, ..) if found.is_defined() => found,
            (.., true) => call.give_one(call.argument(0)?)?,
            (_, Some(default), _) => default.clone(),
            _ => {
                return Err(Diagnostic::error(format!("index {} is outside of the array", call.integer(0)?)));
            }
        },
        "values_at" => {
            let values = (0..call.rest(0).len()).map(|argument| at(call.integer(argument)?).map(or_nil));
            values.collect::<Result<Vec<_>>>().and_then(|values| call.array(values))?
        }
        "dig" => dig(call)?,
        "to_a" => array.clone(),
        "index" => enumerable::find_index(call)?,
        "each_index" => call.give_each((0..length(array)).map(Value::count))?,
        "join" | "*" if call.name == "join" || call.argument(0)?.as_str().is_some() => {
            let mut text = String::new();
            join(call.vm, &mut text, array, call.text_or(0, "")?, 0)?;
            text.into()
        }
        _ if let Some(items) = rearranged(call)? => call.array(items)?,
        _ if let Some(result) = change(call)? => result,
        _ => enumerable::method(call)?,
    })
}

fn part(call: &mut Call, positions: std::ops::Range<usize>) -> Result<Value> {
    let items = positions.map(|at| item(call.receiver, at)).collect::<Result<_>>()?;
    object::array(call.vm, items)
}

pub(super) fn dig(call: &mut Call) -> Result<Value> {
    call.argument(0)?;
    call.rest(0).iter().try_fold(call.receiver.clone(), |owner, key| match view(&owner) {
        Ruby::Nil => Ok(Value::NULL),
        Ruby::Array | Ruby::Hash => call.send(&owner, "[]", std::slice::from_ref(key)),
        _ => Err(call.wrong(&owner, "an Array or a Hash on its way")),
    })
}

fn join(vm: &mut Vm, out: &mut String, array: &Value, separator: &str, depth: usize) -> Result<()> {
    deeper(vm, depth, |vm, depth| {
        object::items(vm, array)?.iter().enumerate().try_for_each(|(position, item)| {
            out.push_str(if position > 0 { separator } else { "" });
            vm.check_size(out.len())?;
            if let Ruby::Array = view(item) {
                join(vm, out, item, separator, depth)
            } else {
                print::write(vm, out, item)
            }
        })
    })
}

fn flatten(vm: &mut Vm, out: &mut Vec<Value>, array: &Value, levels: i64, depth: usize) -> Result<()> {
    deeper(vm, depth, |vm, depth| {
        for item in object::items(vm, array)? {
            match view(&item) {
                Ruby::Array if levels != 0 => flatten(vm, out, &item, levels.saturating_sub(1), depth)?,
                _ => out.push(item),
            }
        }
        vm.check_size(size_of_val(&out[..]))
    })
}

/// The methods that make a new array of the same items.
fn rearranged(call: &mut Call) -> Result<Option<Vec<Value>>> {
    const NAMES: [&str; 12] =
        ["dup", "clone", "reverse", "compact", "rotate", "flatten", "transpose", "+", "*", "-", "&", "|"];
    if !NAMES.contains(&call.name) {
        return Ok(None);
    }
    let mut items = call.items_of(call.receiver)?;
    match call.name {
        "reverse" => items.reverse(),
        "compact" => items.retain(|item| !item.is_nothing()),
        "rotate" => {
            let by = call.integer_or(0, 1)?.rem_euclid(items.len().max(1) as i64);
            items.rotate_left(by as usize);
        }
        "flatten" => {
            items.clear();
            flatten(call.vm, &mut items, call.receiver, call.integer_or(0, -1)?, 0)?;
        }
        "transpose" => {
            let rows = items.iter().map(|row| call.items_of(row)).collect::<Result<Vec<_>>>()?;
            let width = rows.first().map_or(0, Vec::len);
            if rows.iter().any(|row| row.len() != width) {
                return Err(Diagnostic::error("`transpose` needs rows of one length"));
            }
            items = (0..width)
                .map(|at| call.array(rows.iter().map(|row| row[at].clone())))
                .collect::<Result<_>>()?;
        }
        "+" => items.extend(call.items_of(call.argument(0)?)?),
        "*" => {
            let count = items.len().saturating_mul(call.count(0)?);
            call.vm.check_size(count.saturating_mul(size_of::<Value>()))?;
            items = items.iter().cycle().take(count).cloned().collect();
        }
        "-" | "&" | "|" => items = combine(call, items)?,
        _ => {}
    }
    Ok(Some(items))
}

fn combine(call: &mut Call, mut items: Vec<Value>) -> Result<Vec<Value>> {
    let others = call.items_of(call.argument(0)?)?;
    let other_keys =
        others.iter().map(|other| hash_key(call.vm, other, 0)).collect::<Result<HashSet<_>>>()?;
    if call.name == "|" {
        items.extend(others);
    }
    let (mut kept, mut seen) = (Vec::new(), HashSet::default());
    for item in items {
        let key = hash_key(call.vm, &item, 0)?;
        let is_kept = match call.name {
            "-" => !other_keys.contains(&key),
            "&" => other_keys.contains(&key) && seen.insert(key),
            _ => seen.insert(key),
        };
        kept.extend(is_kept.then_some(item));
    }
    Ok(kept)
}

fn own<'a>(call: &Call<'a, '_>) -> Result<&'a Mutex<Vec<Value>>> {
    if let Some(Object::Array(items)) = object_of(call.receiver) {
        note_change(call.receiver);
        Ok(items)
    } else {
        Err(object::read_only())
    }
}

/// Puts `values` at `index`, in the place of `replaced` items. A gap is filled with nil.
fn splice(call: &mut Call, index: Option<usize>, replaced: usize, values: &[Value]) -> Result<Value> {
    let at = index.ok_or_else(|| Diagnostic::error("this index is too small for the array"))?;
    let mut items = lock(own(call)?);
    let (before, end) = (items.len(), items.len().max(at.saturating_add(replaced)));
    call.vm.check_size(end.saturating_add(values.len()).saturating_mul(size_of::<Value>()))?;
    call.vm.charge(values.len() + end - before)?;
    call.vm.charge_scan(if replaced == values.len() { 0 } else { (end - at) * size_of::<Value>() / 8 })?;
    let room = items.capacity();
    items.resize(end, Value::NULL);
    let old: Vec<_> = items.splice(at..at + replaced, values.iter().cloned()).collect();
    // Weighing it only when it outgrows its room is linear in all.
    if items.len() > room {
        call.vm.check_size(items.iter().map(weight).fold(0, usize::saturating_add))?;
    }
    Ok(old.into_iter().next().unwrap_or_default())
}

/// The methods that change the array.
fn change(call: &mut Call) -> Result<Option<Value>> {
    if let Some(&(_, name, is_nil_if_same)) = IN_PLACE.iter().find(|(known, ..)| *known == call.name) {
        let items = own(call)?;
        call.has_block();
        let result = super::send(call.vm, call.scope, call.receiver, name, call.rest(0), call.block)?;
        let new = if let Ruby::Array = view(&result) {
            call.items_of(&result)?
        } else {
            call.need_block().map(|()| Vec::new())?
        };
        let is_same = new.len() == length(call.receiver);
        *lock(items) = new;
        return Ok(Some(if is_nil_if_same && is_same { Value::NULL } else { call.receiver.clone() }));
    }
    let array = call.receiver;
    let count = || length(array);
    let end = Some(if object_of(call.receiver).is_some() { count() } else { 0 });
    match call.name {
        "<<" | "push" | "append" => splice(call, end, 0, call.rest(0))?,
        "unshift" | "prepend" => splice(call, Some(0), 0, call.rest(0))?,
        "insert" if call.arguments.len() > 1 => {
            splice(call, position(call.integer(0)?, || count() + 1), 0, call.rest(1))?
        }
        "[]=" => splice(call, position(call.integer(0)?, count), 1, call.rest(1))?,
        "concat" => call.items_of(call.argument(0)?).and_then(|items| splice(call, end, 0, &items))?,
        "clear" => splice(call, Some(0), count(), &[])?,
        "pop" | "shift" if !call.arguments.is_empty() => {
            let taken = call.count(0)?.min(count());
            let start = if call.name == "pop" { count() - taken } else { 0 };
            let removed = part(call, start..start + taken)?;
            return splice(call, Some(start), taken, &[]).map(|_| Some(removed));
        }
        "pop" | "shift" | "delete_at" => {
            let index =
                if call.name == "delete_at" { call.integer(0)? } else { -i64::from(call.name == "pop") };
            let found = position(index, count).filter(|at| *at < count());
            own(call)?;
            return found.map_or(Ok(Value::NULL), |at| splice(call, Some(at), 1, &[])).map(Some);
        }
        "delete" => {
            let (items, unwanted, mut kept, mut deleted) =
                (own(call)?, call.argument(0)?, Vec::new(), Value::NULL);
            for item in call.items_of(call.receiver)? {
                if equal(call.vm, &item, unwanted, 0)? { deleted = item } else { kept.push(item) }
            }
            *lock(items) = kept;
            return Ok(Some(deleted));
        }
        _ => return Ok(None),
    };
    Ok(Some(call.receiver.clone()))
}
