//! Ruby's `==`, `===`, `<=>` and `eql?`.

use std::cmp::Ordering;

use ecow::EcoString;

use super::object::{Range, Ruby, class_of, items, length, look_up, table, view};
use super::unsupported;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{exceeded, with_stack};
use crate::template::vm::Vm;
use crate::value::Value;

/// What makes two keys of a hash the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum HashKey {
    Nil,
    Bool(bool),
    Integer(i64),
    Float(u64),
    String(EcoString),
    Symbol(EcoString),
    Date(i128),
    Range(Range),
    Class(&'static str),
    Array(Vec<HashKey>),
    /// Sorted by a hash of each entry, since their order does not count.
    Hash(Vec<(HashKey, HashKey)>),
}

/// Goes one level into a value, which may hold itself.
pub(super) fn deeper<T>(
    vm: &mut Vm,
    depth: usize,
    visit: impl FnOnce(&mut Vm, usize) -> Result<T>,
) -> Result<T> {
    let limit = vm.settings.limits.nesting;
    if depth > limit {
        return Err(exceeded("nesting", limit, "this value is nested too deeply, or holds itself"));
    }
    with_stack(|| visit(vm, depth + 1))
}

pub(super) fn hash_key(vm: &mut Vm, value: &Value, depth: usize) -> Result<HashKey> {
    Ok(match view(value) {
        Ruby::Nil => HashKey::Nil,
        Ruby::Bool(flag) => HashKey::Bool(flag),
        Ruby::Integer(number) => HashKey::Integer(number),
        Ruby::Float(number) => HashKey::Float((number + 0.0).to_bits()),
        Ruby::String(text) => vm.allocate(text.len()).map(|()| HashKey::String(text.into()))?,
        Ruby::Symbol(name) => HashKey::Symbol(name.into()),
        Ruby::Date(date) => HashKey::Date(date.instant().as_nanos()),
        Ruby::Range(range) => HashKey::Range(range),
        Ruby::Class(name) => HashKey::Class(name),
        Ruby::Array => HashKey::Array(deeper(vm, depth, |vm, depth| {
            let items = items(vm, value)?;
            // An array may hold another many times over, and a key holds a copy for each.
            vm.allocate((items.len() + 4) * size_of::<HashKey>())?;
            items.iter().map(|item| hash_key(vm, item, depth)).collect()
        })?),
        Ruby::Hash if let Some(identity) = value.identity_value()? => {
            HashKey::Hash(vec![(HashKey::Class("identity"), hash_key(vm, &identity, depth)?)])
        }
        Ruby::Hash => deeper(vm, depth, |vm, depth| {
            let entries = table(vm, value)?.entries.into_iter();
            let entries = entries.map(|(key, (_, value))| Ok((key, hash_key(vm, &value, depth)?)));
            let mut entries = entries.collect::<Result<Vec<_>>>()?;
            let hasher = foldhash::fast::FixedState::default();
            entries.sort_by_cached_key(|(key, _)| std::hash::BuildHasher::hash_one(&hasher, key));
            Ok(HashKey::Hash(entries))
        })?,
        _ => return Err(unsupported(format!("{} as a key", class_of(value)))),
    })
}

pub(super) fn equal(vm: &mut Vm, left: &Value, right: &Value, depth: usize) -> Result<bool> {
    Ok(match (view(left), view(right)) {
        (Ruby::Opaque(what), _) | (_, Ruby::Opaque(what)) => {
            return Err(unsupported(format!("comparing {what}")));
        }
        (Ruby::Array, Ruby::Array) | (Ruby::Hash, Ruby::Hash) => {
            if let (Some(left), Some(right)) = (left.identity_value()?, right.identity_value()?) {
                return left.equals(&right);
            }
            length(left) == length(right)
                && deeper(vm, depth, |vm, depth| parts_equal(vm, left, right, depth))?
        }
        (Ruby::Class(left), Ruby::Class(right)) => left == right,
        (Ruby::Regexp(left), Ruby::Regexp(right)) => left.literal == right.literal,
        (Ruby::Array, _) => false,
        _ => order(vm, left, right, depth)? == Some(Ordering::Equal),
    })
}

fn parts_equal(vm: &mut Vm, left: &Value, right: &Value, depth: usize) -> Result<bool> {
    let pairs: Vec<_> = match view(left) {
        Ruby::Array => items(vm, left)?.into_iter().zip(items(vm, right)?).collect(),
        _ => {
            // A hash of the data takes either kind of key, so it is the one to ask.
            let tables = (table(vm, left)?, table(vm, right)?);
            let (own, other) = if tables.0.is_indifferent { (tables.1, left) } else { (tables.0, right) };
            let pairs = own.entries.into_values().map(|(key, value)| Ok((value, look_up(vm, other, &key)?)));
            pairs.collect::<Result<_>>()?
        }
    };
    for (left, right) in pairs {
        if !right.is_defined() || !equal(vm, &left, &right, depth)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `<=>`
pub(super) fn order(vm: &mut Vm, left: &Value, right: &Value, depth: usize) -> Result<Option<Ordering>> {
    Ok(match (view(left), view(right)) {
        (Ruby::Integer(_) | Ruby::Float(_), Ruby::Integer(_) | Ruby::Float(_)) => left.order(right)?,
        (Ruby::String(left), Ruby::String(right)) | (Ruby::Symbol(left), Ruby::Symbol(right)) => {
            vm.charge_scan(left.len().min(right.len()))?;
            Some(left.cmp(right))
        }
        (Ruby::Date(left), Ruby::Date(right)) => Some(left.instant().cmp(&right.instant())),
        (Ruby::Range(left), Ruby::Range(right)) => (left == right).then_some(Ordering::Equal),
        (Ruby::Nil, Ruby::Nil) => Some(Ordering::Equal),
        (Ruby::Bool(left), Ruby::Bool(right)) => (left == right).then_some(Ordering::Equal),
        (Ruby::Array, Ruby::Array) => deeper(vm, depth, |vm, depth| {
            let (left, right) = (items(vm, left)?, items(vm, right)?);
            for (left, right) in left.iter().zip(&right) {
                match order(vm, left, right, depth)? {
                    Some(Ordering::Equal) => {}
                    decided => return Ok(decided),
                }
            }
            Ok(Some(left.len().cmp(&right.len())))
        })?,
        _ => None,
    })
}

/// The order of two values that must have one.
pub(super) fn strict_order(vm: &mut Vm, left: &Value, right: &Value) -> Result<Ordering> {
    order(vm, left, right, 0)?.ok_or_else(|| {
        Diagnostic::error(format!("comparison of {} with {} failed", class_of(left), class_of(right)))
    })
}

/// `pattern === value`
pub(super) fn matches(vm: &mut Vm, pattern: &Value, value: &Value) -> Result<bool> {
    Ok(match (view(pattern), view(value)) {
        (Ruby::Range(range), Ruby::Integer(_) | Ruby::Float(_)) => {
            let side = |end: i64| value.order(&end.into()).ok().flatten();
            let is_within = |order: Ordering| order.is_lt() || (order.is_eq() && !range.is_exclusive);
            range.start.is_none_or(|start| side(start).is_some_and(Ordering::is_ge))
                && range.end.is_none_or(|end| side(end).is_some_and(is_within))
        }
        (Ruby::Regexp(regexp), Ruby::String(text) | Ruby::Symbol(text)) => {
            vm.charge_scan(text.len())?;
            regexp.matches(text).next().is_some()
        }
        (Ruby::Range(_) | Ruby::Regexp(_), _) => false,
        (Ruby::Class("Numeric"), own) => matches!(own, Ruby::Integer(_) | Ruby::Float(_)),
        (Ruby::Class("Enumerable"), own) => {
            matches!(own, Ruby::Array | Ruby::Hash | Ruby::Range(_) | Ruby::Enumerator(_))
        }
        (Ruby::Class(name), _) => name == class_of(value),
        _ => equal(vm, pattern, value, 0)?,
    })
}
