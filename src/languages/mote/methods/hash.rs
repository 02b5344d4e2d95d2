//! Hash.

use std::sync::Mutex;

use super::{Call, array, enumerable};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::compare::{equal, hash_key};
use crate::languages::mote::heap::{note_change, object_of};
use crate::languages::mote::object::{
    self, Object, Ruby, Table, is_truthy, length, lock, look_up, or_nil, view,
};
use crate::value::{Key, Value};

pub(super) fn method(call: &mut Call) -> Result<Value> {
    let (hash, name) = (call.receiver, call.name);
    Ok(match name {
        "[]" => get(call, call.argument(0)?)?,
        // Ruby would raise an error or give an Enumerator, so a field of this name is what is meant.
        "key" | "fetch" | "delete" | "store" | "update" | "merge" | "select" | "filter" | "reject"
        | "map" | "find" | "partition" | "zip" | "drop" | "take"
            if call.arguments.is_empty()
                && call.block.is_none()
                && let field = hash.field(&Key::new(call.name))?
                && field.is_defined() =>
        {
            field
        }
        "fetch" => match (look_up(call.vm, hash, call.argument(0)?)?, call.optional(1), call.has_block()) {
            (found, ..) if found.is_defined() => found,
            (.., true) => call.give_one(call.argument(0)?)?,
            (_, Some(default), _) => default.clone(),
            _ => {
                return Err(Diagnostic::error(format!(
                    "key not found: {}",
                    call.send(call.argument(0)?, "inspect", &[])?
                )));
            }
        },
        "key?" | "has_key?" | "include?" | "member?" => {
            look_up(call.vm, hash, call.argument(0)?)?.is_defined().into()
        }
        "dig" => array::dig(call)?,
        "values_at" => call
            .rest(0)
            .iter()
            .map(|key| get(call, key))
            .collect::<Result<Vec<_>>>()
            .and_then(|values| call.array(values))?,
        "length" | "size" => Value::count(length(hash)),
        "empty?" => (length(hash) == 0).into(),
        "keys" => keys(call).and_then(|keys| call.array(keys))?,
        "each_key" => keys(call).and_then(|keys| call.give_each(keys))?,
        "values" => entries(call).and_then(|all| call.array(all.map(|(_, value)| value)))?,
        "each_value" => entries(call).and_then(|all| call.give_each(all.map(|(_, value)| value)))?,
        "each_pair" => {
            call.name = "each";
            enumerable::method(call)?
        }
        "key" | "value?" | "has_value?" => {
            let (wanted, mut found) = (call.argument(0)?, None);
            for (key, value) in entries(call)? {
                if found.is_none() && equal(call.vm, &value, wanted, 0)? {
                    found = Some(key);
                }
            }
            if call.name == "key" { found.into() } else { found.is_some().into() }
        }
        "to_h" if !call.has_block() => hash.clone(),
        "[]=" | "store" => {
            let (table, key, value) = (own(call)?, call.argument(0)?, call.argument(1)?);
            let hashed = hash_key(call.vm, key, 0)?;
            lock(table).insert_hashed(call.vm, hashed, key.clone(), value.clone())?;
            value.clone()
        }
        "delete" => {
            let (table, key) = (own(call)?, hash_key(call.vm, call.argument(0)?, 0)?);
            call.vm.charge_scan(length(hash) * size_of::<Value>())?;
            let key = lock(table).fitted(key);
            lock(table).entries.shift_remove(&key).map(|(_, value)| value).into()
        }
        "merge!" | "update" => {
            let table = own(call)?;
            merge(call, table).map(|()| hash.clone())?
        }
        "delete_if" | "keep_if" | "transform_values!" | "clear" => {
            let own = own(call)?;
            let entries = derived(call)?.unwrap_or_default().entries;
            lock(own).entries = entries;
            hash.clone()
        }
        _ if let Some(table) = derived(call)? => object::hash(call.vm, table)?,
        _ => enumerable::method(call)?,
    })
}

fn own<'a>(call: &Call<'a, '_>) -> Result<&'a Mutex<Table>> {
    if let Some(Object::Hash(table)) = object_of(call.receiver) {
        note_change(call.receiver);
        Ok(table)
    } else {
        Err(object::read_only())
    }
}

fn get(call: &mut Call, key: &Value) -> Result<Value> {
    Ok(match (look_up(call.vm, call.receiver, key)?, object_of(call.receiver)) {
        (found, Some(Object::Hash(table))) if !found.is_defined() => lock(table).default.clone(),
        (found, _) => or_nil(found),
    })
}

fn entries(call: &mut Call) -> Result<impl Iterator<Item = (Value, Value)> + use<>> {
    Ok(object::table(call.vm, call.receiver)?.entries.into_values())
}

/// The keys of the data are read without their values.
fn keys(call: &mut Call) -> Result<Vec<Value>> {
    let hash = call.receiver;
    Ok(match object_of(hash) {
        Some(Object::Hash(_)) => entries(call)?.map(|(key, _)| key).collect(),
        _ => object::data_of(hash).keys().iter().map(|key| object::data_key(hash, key)).collect(),
    })
}

/// The methods that make a hash of the receiver's entries.
fn derived(call: &mut Call) -> Result<Option<Table>> {
    let name = call.name;
    match name {
        "dup" | "clone" => return object::table(call.vm, call.receiver).map(Some),
        "merge" => {
            let table = Mutex::new(object::table(call.vm, call.receiver)?);
            return merge(call, &table).map(|()| Some(std::mem::take(&mut *lock(&table))));
        }
        "slice" => return slice(call).map(Some),
        "select" | "filter" | "keep_if" | "reject" | "delete_if" | "transform_values"
        | "transform_values!" | "transform_keys" => call.need_block()?,
        "compact" | "invert" | "except" => {}
        _ => return Ok(None),
    }
    let mut source = object::table(call.vm, call.receiver)?;
    let mut table =
        if matches!(name, "invert" | "transform_keys") { Table::default() } else { source.sibling() };
    for key in if name == "except" { call.rest(0) } else { &[] } {
        source.entries.shift_remove(&table.fitted(hash_key(call.vm, key, 0)?));
    }
    for (key, value) in source.entries.into_values() {
        let entry = match name {
            "transform_values" | "transform_values!" => Some((key, call.give(&[value])?)),
            "transform_keys" => Some((call.give(&[key])?, value)),
            "invert" => Some((value, key)),
            "compact" => (!value.is_nothing()).then_some((key, value)),
            "except" => Some((key, value)),
            _ => {
                let passes = is_truthy(&call.give(&[key.clone(), value.clone()])?);
                (passes != matches!(name, "reject" | "delete_if")).then_some((key, value))
            }
        };
        entry.map_or(Ok(()), |(key, value)| table.insert(call.vm, key, value))?;
    }
    Ok(Some(table))
}

fn slice(call: &mut Call) -> Result<Table> {
    let is_indifferent = own(call).map_or(true, |table| lock(table).is_indifferent);
    let mut table = Table { is_indifferent, ..Table::default() };
    for key in call.rest(0) {
        let value = look_up(call.vm, call.receiver, key)?;
        if value.is_defined() {
            table.insert(call.vm, key.clone(), value)?;
        }
    }
    Ok(table)
}

/// The lock is never held while the block runs or another value is looked at: it may be this hash.
fn merge(call: &mut Call, table: &Mutex<Table>) -> Result<()> {
    let has_block = call.has_block();
    for other in call.rest(0) {
        let Ruby::Hash = view(other) else { return Err(call.wrong(other, "a Hash")) };
        let other = object::table(call.vm, other)?;
        // `{ size: 1 }.merge(options)` must let the data's "size" replace `:size`.
        if other.is_indifferent && !std::mem::replace(&mut lock(table).is_indifferent, true) {
            let mut table = lock(table);
            for (hashed, (key, value)) in std::mem::take(&mut table.entries) {
                table.insert_hashed(call.vm, hashed, key, value)?;
            }
        }
        for (hashed, (key, value)) in other.entries {
            let old = has_block.then(|| lock(table).get(hashed.clone()).cloned()).flatten();
            let value = if let Some(old) = old { call.give(&[key.clone(), old, value])? } else { value };
            lock(table).insert_hashed(call.vm, hashed, key, value)?;
        }
    }
    Ok(())
}
