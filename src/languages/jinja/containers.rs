//! The lists and dicts that a template makes, which it may change, and the methods of all lists and dicts.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr, Tuple, ValueKind};
use minijinja::{ErrorKind, State, Value};

use super::arguments::{self, bind, integer, integer_or, items};
use super::data::{self, Data};
use super::errors::invalid;
use super::objects::Range;
use super::{Outcome, meter, print, sequences};
use crate::limits::with_stack;

pub(super) const CHANGING_METHODS: [&str; 11] = [
    "append",
    "extend",
    "insert",
    "pop",
    "remove",
    "clear",
    "reverse",
    "sort",
    "update",
    "setdefault",
    "__setitem__",
];

#[derive(Debug)]
pub(super) struct List(Mutex<Vec<Value>>);

#[derive(Debug)]
struct Dict(Mutex<IndexMap<Value, Value>>);

pub(super) fn list(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    Value::from_object(List(Mutex::new(items.into_iter().map(Into::into).collect())))
}

pub(super) fn dict(pairs: impl IntoIterator<Item = (Value, Value)>) -> Value {
    Value::from_object(Dict(Mutex::new(pairs.into_iter().collect())))
}

pub(super) fn tuple(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    Tuple::new(items.into_iter().map(Into::into).collect()).into()
}

/// A literal as a value of the template's own.
pub(super) fn own(state: &mut State, value: Value) -> Outcome {
    match value.kind() {
        _ if value.is_tuple() => check_inside(state, &value, None).map(|()| value),
        ValueKind::Seq | ValueKind::Iterable => Ok(list(items(state, &value)?)),
        ValueKind::Map => arguments::pairs(&value).and_then(dict_with_keys_checked),
        _ => Ok(value),
    }
}

fn dict_with_keys_checked(pairs: Vec<(Value, Value)>) -> Outcome {
    pairs.iter().try_for_each(|(key, _)| check_key(key)).map(|()| dict(pairs))
}

/// As in Python, what can change is no key.
pub(super) fn check_key(key: &Value) -> Outcome<()> {
    match key.kind() {
        _ if key.is_tuple() => key.try_iter()?.try_for_each(|part| check_key(&part)),
        ValueKind::Seq | ValueKind::Map => Err(invalid(format!("{} cannot be a key", print::noun(key)))),
        _ => Ok(()),
    }
}

/// Refuses a value that is too large or too deep, or that holds `container`, into which it is to go.
pub(super) fn check_inside(state: &State, value: &Value, container: Option<&Value>) -> Outcome<()> {
    measure(state, value, container, 0, &mut 0)
}

fn measure(
    state: &State,
    value: &Value,
    container: Option<&Value>,
    depth: usize,
    size: &mut usize,
) -> Outcome<()> {
    *size += meter::weight(value);
    if !matches!(value.kind(), ValueKind::Seq | ValueKind::Map)
        || value.downcast_object_ref::<Data>().is_some()
        || value.downcast_object_ref::<Range>().is_some()
        || data::is_callable(value)
    {
        return Ok(());
    }
    if container.is_some_and(|container| minijinja::tests::is_sameas(value, container)) {
        return Err(invalid(format!("{} cannot hold itself", print::noun(value))));
    }
    meter::check_nesting(depth)?;
    print::entries(value, false)?.try_for_each(|entry| {
        let (key, item) = entry?;
        state.consume_fuel(1)?;
        *size += key.as_ref().map_or(0, meter::weight);
        with_stack(|| measure(state, &item, container, depth + 1, size))
    })?;
    meter::check_size(*size)
}

/// What `dict(…)` and `update(…)` take: a dict or a list of pairs, and named arguments.
pub(super) fn pairs_given(state: &State, arguments: &[Value]) -> Outcome<Vec<(Value, Value)>> {
    let (positional, named) = arguments::split(arguments)?;
    let mut pairs = match bind(positional, [""])? {
        [source] if source.kind() == ValueKind::Map => arguments::pairs(&source)?,
        [source] => {
            let pair =
                |item| <[Value; 2]>::try_from(items(state, &item)?).map_err(|_| invalid("expected pairs"));
            items(state, &source)?
                .into_iter()
                .map(|item| pair(item).map(Into::into))
                .collect::<Outcome<_>>()?
        }
    };
    pairs.extend(named.into_iter().map(|(name, value)| (name.into(), value)));
    pairs.iter().try_for_each(|(key, _)| check_key(key)).map(|()| pairs)
}

pub(super) fn call_method(state: &mut State, owner: &Value, name: &str, arguments: &[Value]) -> Outcome {
    let is_map = owner.kind() == ValueKind::Map;
    if !is_map && !matches!(owner.kind(), ValueKind::Seq | ValueKind::Iterable) {
        return Err(ErrorKind::UnknownMethod.into());
    }
    if CHANGING_METHODS.contains(&name) {
        if let Some(list) = owner.downcast_object::<List>() {
            return list.change(state, owner, name, arguments);
        } else if let Some(dict) = owner.downcast_object_ref::<Dict>() {
            return dict.change(state, owner, name, arguments);
        } else if owner.get_item(&name.into())?.is_undefined() {
            return Err(invalid(format!("data cannot be changed: call `{name}` on its `.copy()`")));
        }
    }
    let pairs = || {
        state.consume_fuel(owner.len().unwrap_or(0) as u64)?;
        owner.downcast_object_ref().map_or_else(|| arguments::pairs(owner), Data::pairs)
    };
    match (name, is_map) {
        ("keys", true) => Ok(list(items(state, owner)?)),
        ("values", true) => Ok(list(pairs()?.into_iter().map(|(_, value)| value))),
        ("items", true) => Ok(list(pairs()?.into_iter().map(|(key, value)| tuple([key, value])))),
        ("copy", true) => Ok(dict(pairs()?)),
        ("get", true) => {
            let [key, default] = bind(arguments, ["key", "default"])?;
            let choices = [owner.get_item(&key)?, default];
            Ok(choices.into_iter().find(|value| !value.is_undefined()).unwrap_or_else(|| ().into()))
        }
        ("copy", false) => Ok(list(items(state, owner)?)),
        ("count", false) => {
            let [wanted] = bind(arguments, ["value"])?;
            Ok(items(state, owner)?.iter().filter(|item| **item == wanted).count().into())
        }
        ("index", false) => position(state, owner, arguments).map(Value::from),
        _ => Err(ErrorKind::UnknownMethod.into()),
    }
}

fn position(state: &State, list: &Value, arguments: &[Value]) -> Outcome<usize> {
    let [wanted] = bind(arguments, ["value"])?;
    let found = items(state, list)?.iter().position(|item| *item == wanted);
    found.ok_or_else(|| invalid(format!("{} is not in the list", print::repr(&wanted).unwrap_or_default())))
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl List {
    /// Adds the items of `more`. `holder` is what holds this list, or else the list itself.
    pub fn extend(self: &Arc<Self>, state: &State, more: &Value, holder: &Value) -> Outcome<()> {
        let more = items(state, more)?;
        more.iter().try_for_each(|item| check_inside(state, item, Some(holder)))?;
        self.grow(state, |all| all.extend(more))
    }

    /// Measures the whole list each time that it outgrows its room, which is linear in all.
    fn grow(self: &Arc<Self>, state: &State, add: impl FnOnce(&mut Vec<Value>)) -> Outcome<()> {
        let mut all = lock(&self.0);
        let room = all.capacity();
        add(&mut all);
        let length = all.len();
        drop(all);
        meter::check_length(length)?;
        if length > room { check_inside(state, &Value::from_dyn_object(self.clone()), None) } else { Ok(()) }
    }

    fn in_order(&self) -> impl Iterator<Item = Value> {
        (0..).map_while(|position| lock(&self.0).get(position).cloned())
    }

    /// The lock is never held while another value is looked at, since that may be this list.
    fn change(
        self: &Arc<Self>,
        state: &mut State,
        owner: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Outcome {
        let length = lock(&self.0).len();
        let from_start = |index: i64| if index < 0 { index + length as i64 } else { index };
        if !matches!((name, arguments), ("append" | "extend", _) | ("pop", [])) {
            state.consume_fuel(length as u64 / 16)?;
        }
        match (name, arguments) {
            ("append", [item]) => {
                check_inside(state, item, Some(owner))?;
                self.grow(state, |all| all.push(item.clone()))?
            }
            ("extend", [more]) => self.extend(state, more, owner)?,
            ("insert", [index, item]) => {
                let index = from_start(integer(index)?).clamp(0, length as i64) as usize;
                check_inside(state, item, Some(owner))?;
                self.grow(state, |all| all.insert(index, item.clone()))?
            }
            ("pop", [] | [_]) => {
                let index = from_start(integer_or(arguments.first().unwrap_or(&Value::UNDEFINED), -1)?);
                let index = usize::try_from(index).ok().filter(|index| *index < length);
                return Ok(
                    lock(&self.0).remove(index.ok_or_else(|| invalid("the list has no such item to pop"))?)
                );
            }
            ("remove", [_]) => {
                position(state, owner, arguments).map(|index| _ = lock(&self.0).remove(index))?
            }
            ("clear", []) => lock(&self.0).clear(),
            ("reverse", []) => lock(&self.0).reverse(),
            ("sort", _) => {
                let ([reverse], all) = (bind(arguments, ["reverse"])?, items(state, owner)?);
                let sorted = sequences::sorted(all, std::slice::from_ref, reverse.is_true())?;
                *lock(&self.0) = sorted;
            }
            _ => return Err(invalid(format!("a list has no method `{name}` with these arguments"))),
        }
        Ok(().into())
    }
}

impl Dict {
    fn change(&self, state: &State, owner: &Value, name: &str, arguments: &[Value]) -> Outcome {
        let length = lock(&self.0).len();
        match (name, arguments) {
            ("update", _) => self.insert(state, owner, pairs_given(state, arguments)?)?,
            ("__setitem__", [key, value]) => {
                check_key(key).and_then(|()| self.insert(state, owner, vec![(key.clone(), value.clone())]))?
            }
            ("clear", []) => lock(&self.0).clear(),
            ("setdefault", [key, default @ ..]) => {
                check_key(key)?;
                if let Some(value) = lock(&self.0).get(key) {
                    return Ok(value.clone());
                }
                let default = default.first().cloned().unwrap_or_else(|| ().into());
                return self.insert(state, owner, vec![(key.clone(), default.clone())]).map(|()| default);
            }
            ("pop", [key, default @ ..]) => {
                check_key(key).and_then(|()| state.consume_fuel(length as u64 / 16))?;
                let value = lock(&self.0).shift_remove(key).or_else(|| default.first().cloned());
                return value.ok_or_else(|| invalid(format!("the dict has no key `{key}`")));
            }
            _ => return Err(invalid(format!("a dict has no method `{name}` with these arguments"))),
        }
        Ok(().into())
    }

    /// Measures the whole dict each time that it outgrows its room.
    fn insert(&self, state: &State, owner: &Value, pairs: Vec<(Value, Value)>) -> Outcome<()> {
        pairs.iter().try_for_each(|(_, value)| check_inside(state, value, Some(owner)))?;
        let room = lock(&self.0).capacity();
        lock(&self.0).extend(pairs);
        let length = lock(&self.0).len();
        if length > room { check_inside(state, owner, None) } else { Ok(()) }
    }

    /// Keys and values by turns, in the order of the keys.
    fn in_order(&self) -> impl Iterator<Item = Value> + use<> {
        let mut pairs = Vec::from_iter(lock(&self.0).clone());
        pairs.sort_by(|a, b| a.0.cmp(&b.0));
        pairs.into_iter().flat_map(|(key, value)| [key, value])
    }
}

impl Object for List {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        lock(&self.0).get(key.as_usize()?).cloned()
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(lock(&self.0).len())
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        Some(meter::order(self.in_order(), other.downcast_ref::<List>()?.in_order()))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::show(Value::from_dyn_object(self.clone()), f)
    }
}

impl Object for Dict {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        check_key(key).ok()?;
        lock(&self.0).get(key).cloned()
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let keys: Vec<_> = lock(&self.0).keys().cloned().collect();
        Enumerator::Values(meter::charge(keys.len() / 8).map_or_else(|error| vec![error.into()], |()| keys))
    }

    fn enumerator_len(self: &Arc<Self>) -> Option<usize> {
        Some(lock(&self.0).len())
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        let other = other.downcast_ref::<Dict>()?;
        let length = lock(&self.0).len();
        let by_length = length.cmp(&lock(&other.0).len());
        Some(by_length.then_with(|| match meter::charge(length) {
            Ok(()) => meter::order(self.in_order(), other.in_order()),
            Err(_) => Ordering::Equal,
        }))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::show(Value::from_dyn_object(self.clone()), f)
    }
}

// A loop can nest lists deeper than the stack could drop them.
impl Drop for List {
    fn drop(&mut self) {
        with_stack(|| lock(&self.0).clear());
    }
}

impl Drop for Dict {
    fn drop(&mut self) {
        with_stack(|| lock(&self.0).clear());
    }
}
