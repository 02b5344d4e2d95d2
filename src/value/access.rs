//! Looking inside values. These work alike on plain, lazy and tracked lists and maps.

use std::sync::Arc;

use super::{Key, Kind, List, Map, Repr, Value};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{check_size, size_in_force, with_stack};

impl Value {
    #[inline]
    pub(crate) fn is_true(&self) -> bool {
        match &self.0 {
            Repr::Undefined | Repr::Null => false,
            Repr::Bool(flag) => *flag,
            Repr::Int(number) => *number != 0,
            Repr::Float(number) => *number != 0.0,
            Repr::Text(text) | Repr::Safe(text) => !text.is_empty(),
            Repr::List(list) => !list.is_empty(),
            Repr::Map(map) => !map.is_empty(),
            Repr::Object(object) => !object.is_empty(),
            Repr::Date(_) | Repr::Function(_) => true,
        }
    }

    /// The value under `key`; undefined if there is none or this is no map.
    #[inline]
    pub(crate) fn field(&self, key: &Key) -> Result<Value> {
        match &self.0 {
            Repr::Map(map) => Ok(map.get(key).cloned().unwrap_or(Value::UNDEFINED)),
            Repr::Object(object) => object.field(key),
            _ => Ok(Value::UNDEFINED),
        }
    }

    /// The item of a list or the value of a map at `position`, or undefined.
    pub(crate) fn item(&self, position: usize) -> Result<Value> {
        let found = match &self.0 {
            Repr::List(list) => list.get(position),
            Repr::Map(map) => map.entry_at(position).map(|(_, value)| value),
            Repr::Object(object) => return object.item(position),
            _ => None,
        };
        Ok(found.cloned().unwrap_or(Value::UNDEFINED))
    }

    /// The number of items in a list or map.
    pub(crate) fn len(&self) -> Option<usize> {
        match &self.0 {
            Repr::List(list) => Some(list.len()),
            Repr::Map(map) => Some(map.len()),
            Repr::Object(object) => Some(object.len()),
            _ => None,
        }
    }

    /// The keys of a map; none for any other value.
    pub(crate) fn keys(&self) -> Vec<Key> {
        match &self.0 {
            Repr::Map(map) => map.keys().cloned().collect(),
            Repr::Object(object) => object.keys(),
            _ => Vec::new(),
        }
    }

    /// The names that a misspelled field may have meant.
    pub(crate) fn known_fields(&self) -> Vec<Key> {
        let unlisted =
            if let Repr::Object(object) = &self.untracked().0 { object.unlisted_keys() } else { &[] };
        self.untracked().keys().into_iter().chain(unlisted.iter().map(|name| Key::new(name))).collect()
    }

    /// The items of a list. They may be lazy themselves.
    pub(crate) fn to_list(&self) -> Result<Arc<List>> {
        match &self.0 {
            Repr::List(list) => Ok(list.clone()),
            Repr::Object(object) if object.kind() == Kind::List => object.to_list(),
            _ => Err(self.is_not(Kind::List)),
        }
    }

    /// The entries of a map. Their values may be lazy themselves.
    pub(crate) fn to_map(&self) -> Result<Arc<Map>> {
        match &self.0 {
            Repr::Map(map) => Ok(map.clone()),
            Repr::Object(object) if object.kind() == Kind::Map => object.to_map(),
            _ => Err(self.is_not(Kind::Map)),
        }
    }

    /// The same value with nothing lazy left in it. All of it counts as read.
    pub(crate) fn to_plain(&self) -> Result<Value> {
        if let Repr::Object(object) = &self.0
            && let Some(plain) = object.tracked().and_then(|tracked| tracked.read_whole())
        {
            return Ok(plain);
        }
        if !self.extent().has_lazy {
            return Ok(self.clone());
        }
        let (mut size, limit) = (0_usize, size_in_force());
        let mut plain = |part: &Value| {
            let plain = part.to_plain()?;
            size = size.saturating_add(plain.extent().size).saturating_add(size_of::<Value>());
            check_size(size, limit).map(|()| plain)
        };
        with_stack(|| match self.kind() {
            Kind::List => self.to_list()?.iter().map(plain).collect(),
            Kind::Map => {
                let map = self.to_map()?;
                let entries = map.iter().map(|(key, value)| Ok((key.clone(), plain(value)?)));
                entries.collect::<Result<Map>>().map(Value::from)
            }
            _ => Ok(self.clone()),
        })
    }

    /// The value behind any wrappers that record reads.
    pub(super) fn untracked(&self) -> &Value {
        match &self.0 {
            Repr::Object(object) => object.tracked().map_or(self, |tracked| tracked.inner().untracked()),
            _ => self,
        }
    }

    pub(crate) fn identity(&self) -> Option<&'static str> {
        if let Repr::Object(object) = &self.0 { object.identity() } else { None }
    }

    #[cold]
    pub(crate) fn is_not(&self, wanted: Kind) -> Diagnostic {
        Diagnostic::error(format!("expected {}, found {}", wanted.noun(), self.kind().noun()))
    }
}
