//! Ruby's values. Nil, booleans, numbers and strings are gen's own, and so are the lists and maps of
//! the data, which cannot be changed. The others travel through the VM as opaque values.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ecow::EcoString;
use indexmap::IndexMap;

use super::compare::{HashKey, deeper, hash_key};
use super::heap::{admit, object_of, weight};
use super::regexp::Regexp;
use super::{print, unsupported};
use crate::diagnostic::{Diagnostic, Result};
use crate::template::vm::Vm;
use crate::value::{Date, Key, Kind, Map, Repr, Value};

/// What the memory of a hash's entry counts for.
const STEPS_PER_ENTRY: usize = 4;

pub(super) enum Object {
    Symbol(EcoString),
    Array(Mutex<Vec<Value>>),
    Hash(Mutex<Table>),
    /// The model, as a hash whose keys are symbols.
    Params(Value),
    Range(Range),
    Regexp(Regexp),
    Enumerator(Enumerator),
    Class(&'static str),
    /// What `Time.now` gives. It prints unlike a date of the data.
    Time(Date),
    /// The value of a body that ends in text. In Ruby it is mote's own buffer.
    Output,
}

/// Either end may be open.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Range {
    pub start: Option<i64>,
    pub end: Option<i64>,
    pub is_exclusive: bool,
}

/// A call that was given no block.
pub(super) struct Enumerator {
    pub receiver: Value,
    pub method: Key,
    pub arguments: Vec<Value>,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    pub entries: IndexMap<HashKey, (Value, Value)>,
    pub default: Value,
    /// In a hash that comes from the data, a symbol and a string are the same key.
    pub is_indifferent: bool,
}

/// A value by its class.
#[derive(Clone, Copy)]
pub(super) enum Ruby<'a> {
    Nil,
    Bool(bool),
    Integer(i64),
    Float(f64),
    String(&'a str),
    Symbol(&'a str),
    Date(Date),
    Array,
    Hash,
    Range(Range),
    Regexp(&'a Regexp),
    Enumerator(&'a Enumerator),
    Class(&'static str),
    /// Something that can only be passed on, by its description.
    Opaque(&'static str),
}

pub(super) fn view(value: &Value) -> Ruby<'_> {
    match &value.0 {
        Repr::Undefined | Repr::Null => Ruby::Nil,
        Repr::Bool(flag) => Ruby::Bool(*flag),
        Repr::Int(number) => Ruby::Integer(*number),
        Repr::Float(number) => Ruby::Float(*number),
        Repr::Date(date) => Ruby::Date(*date),
        Repr::Text(text) | Repr::Safe(text) => Ruby::String(text),
        Repr::Function(_) => match object_of(value) {
            Some(Object::Symbol(name)) => Ruby::Symbol(name),
            Some(Object::Array(_)) => Ruby::Array,
            Some(Object::Hash(_) | Object::Params(_)) => Ruby::Hash,
            Some(Object::Range(range)) => Ruby::Range(*range),
            Some(Object::Regexp(regexp)) => Ruby::Regexp(regexp),
            Some(Object::Enumerator(call)) => Ruby::Enumerator(call),
            Some(Object::Class(name)) => Ruby::Class(name),
            Some(Object::Time(date)) => Ruby::Date(*date),
            Some(Object::Output) => Ruby::Opaque("the value of a body that ends in template text"),
            None => Ruby::Opaque("a function"),
        },
        _ if value.kind() == Kind::List => Ruby::Array,
        _ => Ruby::Hash,
    }
}

pub(super) fn class_of(value: &Value) -> &'static str {
    match view(value) {
        Ruby::Nil => "NilClass",
        Ruby::Bool(true) => "TrueClass",
        Ruby::Bool(false) => "FalseClass",
        Ruby::Integer(_) => "Integer",
        Ruby::Float(_) => "Float",
        Ruby::String(_) => "String",
        Ruby::Symbol(_) => "Symbol",
        Ruby::Date(_) if object_of(value).is_some() => "Time",
        Ruby::Date(_) => "Date",
        Ruby::Array => "Array",
        Ruby::Hash => "Hash",
        Ruby::Range(_) => "Range",
        Ruby::Regexp(_) => "Regexp",
        Ruby::Enumerator(_) => "Enumerator",
        Ruby::Class(_) => "Class",
        Ruby::Opaque(description) => description,
    }
}

pub(super) fn is_truthy(value: &Value) -> bool {
    !matches!(value.0, Repr::Undefined | Repr::Null | Repr::Bool(false))
}

pub(super) fn or_nil(value: Value) -> Value {
    if value.is_defined() { value } else { Value::NULL }
}

pub(super) fn symbol(name: &str) -> Value {
    Object::Symbol(name.into()).into()
}

pub(super) fn array(vm: &mut Vm, items: Vec<Value>) -> Result<Value> {
    vm.allocate(size_of_val(&items[..]))?;
    admit(vm, Object::Array(Mutex::new(items)))
}

pub(super) fn hash(vm: &mut Vm, table: Table) -> Result<Value> {
    // Even one entry takes room for several.
    vm.charge(if table.entries.is_empty() { 0 } else { 2 * STEPS_PER_ENTRY })?;
    admit(vm, Object::Hash(Mutex::new(table)))
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn read_only() -> Diagnostic {
    unsupported("changing the data").help("change a copy, made with `dup`")
}

/// The number of an array's items or a hash's entries.
pub(super) fn length(value: &Value) -> usize {
    match object_of(value) {
        Some(Object::Array(items)) => lock(items).len(),
        Some(Object::Hash(table)) => lock(table).entries.len(),
        _ => data_of(value).len().unwrap_or(0),
    }
}

/// An array's item, or undefined.
pub(super) fn item(array: &Value, position: usize) -> Result<Value> {
    match object_of(array) {
        Some(Object::Array(items)) => Ok(lock(items).get(position).cloned().unwrap_or(Value::UNDEFINED)),
        _ => array.item(position),
    }
}

/// An array's items as they are now.
pub(super) fn items(vm: &mut Vm, array: &Value) -> Result<Vec<Value>> {
    let items = match object_of(array) {
        Some(Object::Array(items)) => lock(items).clone(),
        _ => array.to_list()?.to_vec(),
    };
    vm.charge(items.len()).map(|()| items)
}

/// The map behind a hash of the data.
pub(super) fn data_of(hash: &Value) -> &Value {
    if let Some(Object::Params(model)) = object_of(hash) { model } else { hash }
}

/// A key of a hash of the data, as the template sees it.
pub(super) fn data_key(hash: &Value, key: &Key) -> Value {
    if object_of(hash).is_some() { symbol(key) } else { key.clone().into() }
}

/// A hash's value for `key`, or undefined.
pub(super) fn look_up(vm: &mut Vm, hash: &Value, key: &Value) -> Result<Value> {
    match (object_of(hash), view(key)) {
        (Some(Object::Hash(table)), _) => {
            let key = hash_key(vm, key, 0)?;
            Ok(lock(table).get(key).cloned().unwrap_or(Value::UNDEFINED))
        }
        (_, Ruby::String(name) | Ruby::Symbol(name)) => data_of(hash).field(&Key::new(name)),
        _ => Ok(Value::UNDEFINED),
    }
}

/// A hash's entries as they are now.
pub(super) fn table(vm: &mut Vm, hash: &Value) -> Result<Table> {
    if let Some(Object::Hash(table)) = object_of(hash) {
        let copy = lock(table).clone();
        return vm.charge(STEPS_PER_ENTRY * copy.entries.len()).map(|()| copy);
    }
    let mut table = Table { is_indifferent: true, ..Table::default() };
    for (key, value) in data_of(hash).to_map()?.iter() {
        table.insert(vm, data_key(hash, key), value.clone())?;
    }
    Ok(table)
}

impl Table {
    /// An empty table whose keys match as this one's do.
    pub fn sibling(&self) -> Table {
        Table { is_indifferent: self.is_indifferent, ..Table::default() }
    }

    pub fn fitted(&self, key: HashKey) -> HashKey {
        match key {
            HashKey::Symbol(name) if self.is_indifferent => HashKey::String(name),
            key => key,
        }
    }

    pub fn get(&self, key: HashKey) -> Option<&Value> {
        self.entries.get(&self.fitted(key)).map(|(_, value)| value)
    }

    pub fn insert(&mut self, vm: &mut Vm, key: Value, value: Value) -> Result<()> {
        let hashed = hash_key(vm, &key, 0)?;
        self.insert_hashed(vm, hashed, key, value)
    }

    pub fn insert_hashed(&mut self, vm: &mut Vm, hashed: HashKey, key: Value, value: Value) -> Result<()> {
        let room = self.entries.capacity();
        self.entries.entry(self.fitted(hashed)).or_insert((key, Value::NULL)).1 = value;
        // Weighing it only when it outgrows its room is linear in all.
        if self.entries.len() > room {
            let entries = self.entries.values().map(|(key, value)| weight(key).saturating_add(weight(value)));
            vm.check_size(entries.fold(self.entries.len() * size_of::<HashKey>(), usize::saturating_add))?;
        }
        vm.charge(STEPS_PER_ENTRY)
    }
}

impl Range {
    /// The first and the last integer. An open end is as far as integers go.
    pub fn bounds(self) -> (i128, i128) {
        let last = self.end.map_or(i64::MAX.into(), |end| i128::from(end) - i128::from(self.is_exclusive));
        (self.start.unwrap_or(i64::MIN).into(), last)
    }

    /// The start and the length of what it picks from so many items, as an index.
    pub fn cut(self, count: usize) -> Option<(usize, usize)> {
        let from_start = |at: i64| i128::from(at) + if at < 0 { count as i128 } else { 0 };
        let start =
            usize::try_from(from_start(self.start.unwrap_or(0))).ok().filter(|start| *start <= count)?;
        let end = self.end.map_or(count as i128, |end| from_start(end) + i128::from(!self.is_exclusive));
        Some((start, end.clamp(start as i128, count as i128) as usize - start))
    }
}

/// The value as gen's functions know it.
pub(super) fn export(vm: &mut Vm, value: &Value, depth: usize) -> Result<Value> {
    let exported = deeper(vm, depth, |vm, depth| match object_of(value) {
        None => Ok(value.clone()),
        Some(Object::Symbol(name)) => Ok(Value::text(name.clone())),
        Some(Object::Time(date)) => Ok((*date).into()),
        Some(Object::Array(_)) => items(vm, value)?.iter().map(|item| export(vm, item, depth)).collect(),
        Some(Object::Hash(_) | Object::Params(_)) => {
            let entries = table(vm, value)?.entries.into_values();
            let entries =
                entries.map(|(key, value)| Ok((print::to_s(vm, &key)?, export(vm, &value, depth)?)));
            entries.collect::<Result<Map>>().map(Value::from)
        }
        Some(_) => Err(unsupported(format!("passing {} to a function of gen's", class_of(value)))),
    })?;
    vm.check_size(exported.extent().size).map(|()| exported)
}
