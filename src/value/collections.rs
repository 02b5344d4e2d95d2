//! Lists and ordered maps.

use std::ops::Deref;

use hashbrown::HashTable;

use super::{Key, Object, Repr, Value};

/// What a value holds, summed up as it is built, so that limits are checked without a walk.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    /// Bytes, with a shared part counted each time it appears.
    pub size: usize,
    pub depth: u32,
    /// Whether an object or a function is somewhere inside.
    pub has_lazy: bool,
    /// Whether a value whose reads are recorded is somewhere inside.
    pub has_tracked: bool,
    pub has_function: bool,
}

impl Extent {
    fn add(&mut self, item: &Value) {
        let inner = item.extent();
        self.size = self.size.saturating_add(inner.size).saturating_add(size_of::<Value>());
        self.depth = self.depth.max(inner.depth + 1);
        self.has_lazy |= inner.has_lazy;
        self.has_tracked |= inner.has_tracked;
        self.has_function |= inner.has_function;
    }
}

impl Value {
    #[inline(always)]
    pub(crate) fn extent(&self) -> Extent {
        let empty = Extent::default();
        match &self.0 {
            Repr::Text(text) | Repr::Safe(text) => Extent { size: text.len(), ..empty },
            Repr::List(list) => list.extent,
            Repr::Map(map) => map.extent,
            Repr::Object(object) => object_extent(&**object),
            Repr::Function(_) => Extent { has_lazy: true, has_function: true, ..empty },
            _ => empty,
        }
    }
}

fn object_extent(object: &dyn Object) -> Extent {
    let inner = object.tracked().map(|tracked| tracked.inner().extent());
    let has_function = inner.is_some_and(|inner| inner.has_function);
    Extent { has_lazy: true, has_tracked: inner.is_some(), has_function, ..Extent::default() }
}

#[derive(Clone, Default)]
pub(crate) struct List {
    items: Vec<Value>,
    extent: Extent,
}

impl List {
    pub fn push(&mut self, item: Value) {
        self.extent.add(&item);
        self.items.push(item);
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }
}

impl From<Vec<Value>> for List {
    fn from(items: Vec<Value>) -> Self {
        let mut extent = Extent::default();
        items.iter().for_each(|item| extent.add(item));
        Self { items, extent }
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.items
    }
}

/// A map that keeps the order of insertion.
#[derive(Clone, Default)]
pub(crate) struct Map {
    entries: Vec<(Key, Value)>,
    /// Most maps are records of a few fields, for which a scan is faster and needs no table.
    index: Option<Box<HashTable<usize>>>,
    extent: Extent,
}

const LONGEST_SCAN: usize = 12;

impl Map {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: Vec::with_capacity(capacity), ..Self::default() }
    }

    /// Empties it, but keeps its memory.
    pub fn clear(&mut self) {
        self.entries.clear();
        (self.index, self.extent) = Default::default();
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, key: &Key) -> Option<&Value> {
        match self.index {
            None => self.entries.iter().find(|(known, _)| known == key).map(|(_, value)| value),
            Some(_) => self.find(key.hash_code(), key).map(|position| &self.entries[position].1),
        }
    }

    pub fn get_str(&self, key: &str) -> Option<&Value> {
        self.find(Key::hash_of(key), key).map(|position| &self.entries[position].1)
    }

    pub fn entry_at(&self, position: usize) -> Option<&(Key, Value)> {
        self.entries.get(position)
    }

    /// Returns the value that the key had. A key that is set again keeps its place.
    pub fn insert(&mut self, key: impl Into<Key>, value: impl Into<Value>) -> Option<Value> {
        let (key, value) = (key.into(), value.into());
        self.extent.add(&value);
        if let Some(position) = self.find(key.hash_code(), &key) {
            return Some(std::mem::replace(&mut self.entries[position].1, value));
        }
        self.extent.size = self.extent.size.saturating_add(key.len());
        self.entries.push((key, value));
        if self.entries.len() > LONGEST_SCAN {
            let index = self.index.get_or_insert_default();
            let hash = |&position: &usize| self.entries[position].0.hash_code();
            for position in index.len()..self.entries.len() {
                index.insert_unique(hash(&position), position, hash);
            }
        }
        None
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Key, &Value)> + ExactSizeIterator {
        self.entries.iter().map(|(key, value)| (key, value))
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = &Key> {
        self.entries.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = &Value> {
        self.entries.iter().map(|(_, value)| value)
    }

    fn find(&self, hash: u64, text: &str) -> Option<usize> {
        let matches = |key: &Key| key.is(hash, text);
        match &self.index {
            None => self.entries.iter().position(|(key, _)| matches(key)),
            Some(index) => index.find(hash, |&position| matches(&self.entries[position].0)).copied(),
        }
    }
}

impl<K: Into<Key>, V: Into<Value>> Extend<(K, V)> for Map {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Into<Key>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut map = Map::with_capacity(entries.size_hint().0);
        map.extend(entries);
        map
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_finds_its_keys_on_both_sides_of_the_scan_limit() {
        let mut map = Map::default();
        for count in 0..40 {
            map.insert(format!("key{count}"), count);
            assert!((0..=count).all(|n| map.get_str(&format!("key{n}")).unwrap().as_i64() == Some(n)));
            assert!(map.get_str("other").is_none());
        }
        assert_eq!(map.insert("key3", 99).unwrap().as_i64(), Some(3));
        assert_eq!(map.entry_at(3).unwrap().1.as_i64(), Some(99));
    }
}
