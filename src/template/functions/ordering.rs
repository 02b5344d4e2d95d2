//! Functions that order or group items.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};

use super::{Builtin, Call, builtin};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::value::{Digest, Key, Kind, Repr, Value, codec};

pub(super) const ALL: &[Builtin] = &[
    builtin("sort", &["items", "by?", "reverse?"], sort),
    builtin("min", &["items", "by?"], |call| extreme(call, Ordering::Less)),
    builtin("max", &["items", "by?"], |call| extreme(call, Ordering::Greater)),
    builtin("unique", &["items", "by?"], unique),
    builtin("group_by", &["items", "by"], group_by),
];

/// Stable, with nulls last. A map with no `by` is sorted by its keys.
fn sort(call: &mut Call) -> Result<Value> {
    let (entries, mut keys) = call.selected()?;
    if let Some(names) = entries.keys.as_ref().filter(|_| !call.has(1)) {
        keys = names.iter().cloned().map(Value::from).collect();
    }
    let keys: Vec<_> = keys.iter().map(sort_key).collect::<Result<_>>()?;
    let (is_reversed, mut positions) = (call.value(2).is_true(), Vec::from_iter(0..keys.len()));
    let mut clash = None;
    positions.sort_by(|&a, &b| total_order(&keys[a], &keys[b], is_reversed, &mut clash));
    match clash {
        Some((a, b)) => Err(Diagnostic::error(format!("cannot sort {} with {}", a.noun(), b.noun()))),
        None => Ok(entries.select(positions)),
    }
}

fn sort_key(value: &Value) -> Result<Value> {
    match value.kind() {
        Kind::List => with_stack(|| value.to_list()?.iter().map(sort_key).collect()),
        Kind::Map | Kind::Function => {
            let error = Diagnostic::error(format!("cannot sort by {}", value.kind().noun()));
            Err(error.help("name a field to sort by, as in `sort(\"title\")`"))
        }
        _ if value.as_f64().is_some_and(f64::is_nan) => Ok(Value::NULL),
        _ => Ok(value.clone()),
    }
}

/// Orders any two keys, as a sort requires, and notes the types if they should not have met.
fn total_order(a: &Value, b: &Value, is_reversed: bool, clash: &mut Option<(Kind, Kind)>) -> Ordering {
    let class = |value: &Value| if value.kind() == Kind::Float { Kind::Int } else { value.kind() };
    if a.is_null() || b.is_null() {
        return a.is_null().cmp(&b.is_null());
    }
    let order = match (a.as_list(), b.as_list()) {
        (Some(a), Some(b)) => {
            let mut pairs = a.iter().zip(b).map(|(a, b)| total_order(a, b, false, clash));
            pairs.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
        }
        _ if class(a) == class(b) => a.order(b).ok().flatten().unwrap_or(Ordering::Equal),
        _ => {
            clash.get_or_insert((b.kind(), a.kind()));
            (class(a) as u8).cmp(&(class(b) as u8))
        }
    };
    if is_reversed { order.reverse() } else { order }
}

/// The item with the least or greatest key, or null. `min(a, b)` compares two values.
fn extreme(call: &mut Call, wanted: Ordering) -> Result<Value> {
    let (items, keys) = if call.has(1) && !matches!(call.value(0).kind(), Kind::List | Kind::Map | Kind::Null)
    {
        (call.arguments.to_vec(), call.arguments.to_vec())
    } else {
        call.selected().map(|(entries, keys)| (entries.values.to_vec(), keys))?
    };
    let mut best: Option<(Value, Value)> = None;
    for (item, key) in items.into_iter().zip(keys).filter(|(_, key)| !key.is_null()) {
        if best.as_ref().map_or(Ok(Some(wanted)), |(_, known)| key.order(known))? == Some(wanted) {
            best = Some((item, key));
        }
    }
    Ok(best.map(|(item, _)| item).into())
}

fn unique(call: &mut Call) -> Result<Value> {
    let (entries, keys) = call.selected()?;
    let (mut seen, mut kept) = (HashSet::default(), Vec::new());
    for (position, key) in keys.iter().enumerate() {
        if seen.insert(equality_digest(key)?) {
            kept.push(position);
        }
    }
    Ok(entries.select(kept))
}

/// A hash that is the same for values that are `==`.
fn equality_digest(value: &Value) -> Result<Digest> {
    let mut bytes = Vec::new();
    match (&value.0, value.kind()) {
        (Repr::Safe(text), _) => codec::encode(&mut bytes, &Value::text(text.clone())),
        (&Repr::Float(number), _) if Value::from(number as i64) == *value => {
            codec::encode(&mut bytes, &(number as i64).into())
        }
        (Repr::Date(date), _) => bytes.extend(b"date".iter().chain(&date.instant().as_nanos().to_le_bytes())),
        (_, Kind::Function) => return Err(Diagnostic::error("functions cannot be compared")),
        (_, Kind::List) => {
            bytes.extend(b"list");
            for item in value.to_list()?.iter() {
                bytes.extend(with_stack(|| equality_digest(item))?.0);
            }
        }
        (_, Kind::Map) if let Some(identity) = value.identity_value()? => {
            bytes.extend(b"object".iter().chain(&equality_digest(&identity)?.0));
        }
        (_, Kind::Map) => {
            let map = value.to_map()?;
            let mut entries: Vec<_> = map.iter().collect();
            entries.sort_by_key(|(key, _)| key.as_str());
            bytes.extend(b"map");
            for (key, value) in entries {
                codec::encode_text(&mut bytes, key);
                bytes.extend(with_stack(|| equality_digest(value))?.0);
            }
        }
        _ => codec::encode(&mut bytes, value),
    }
    Ok(Digest::of(&bytes))
}

/// A map from each key, as text, to its items, in the order in which the keys first appear.
fn group_by(call: &mut Call) -> Result<Value> {
    let (entries, keys) = call.selected()?;
    let (mut groups, mut group_of) = (Vec::<(Key, Vec<usize>)>::new(), HashMap::default());
    for (position, key) in keys.iter().enumerate() {
        let key = Key::new(&key.to_text()?);
        let group = *group_of.entry(key.clone()).or_insert(groups.len());
        if group == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[group].1.push(position);
    }
    Ok(groups.into_iter().map(|(key, positions)| (key, entries.select(positions))).collect())
}
