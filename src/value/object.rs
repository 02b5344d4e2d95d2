//! Lists and maps that are computed on demand.

use std::sync::Arc;

use super::reads::Tracked;
use super::{Key, Kind, List, Map, Value};
use crate::diagnostic::Result;

/// A lazy list or map. It must give the same answers for as long as it lives.
pub(crate) trait Object: Send + Sync + 'static {
    /// `Kind::Map` or `Kind::List`.
    fn kind(&self) -> Kind {
        Kind::Map
    }

    /// The value under `key`, or undefined.
    fn field(&self, key: &Key) -> Result<Value>;

    /// What stands for `field(key)` when a recorded read is checked.
    ///
    /// A field that is costly, such as a page's rendered body, gives a cheap value here that changes
    /// whenever the field does. Anything else that the field depends on, it must read from the world.
    fn witness(&self, key: &Key) -> Result<Value> {
        self.field(key)
    }

    fn keys(&self) -> Vec<Key> {
        Vec::new()
    }

    /// A map that may be large must find this without listing its keys.
    fn key_at(&self, position: usize) -> Option<Key> {
        self.keys().into_iter().nth(position)
    }

    /// Fields that `keys` leaves out, for suggestions.
    fn unlisted_keys(&self) -> &'static [&'static str] {
        &[]
    }

    fn len(&self) -> usize {
        self.keys().len()
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The item of a list, or the value of a map, at `position`; or undefined.
    fn item(&self, position: usize) -> Result<Value> {
        self.key_at(position).map_or(Ok(Value::UNDEFINED), |key| self.field(&key))
    }

    /// The field by which two such objects are compared, if not by all their fields.
    fn identity(&self) -> Option<&'static str> {
        None
    }

    fn to_list(&self) -> Result<Arc<List>> {
        let items: Result<Vec<_>> = (0..self.len()).map(|position| self.item(position)).collect();
        Ok(Arc::new(items?.into()))
    }

    fn to_map(&self) -> Result<Arc<Map>> {
        let entries = self.keys().into_iter().map(|key| self.field(&key).map(|value| (key, value)));
        entries.collect::<Result<Map>>().map(Arc::new)
    }

    /// The same for objects that stand for the same thing, for as long as one of them lives.
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn tracked(&self) -> Option<&Tracked> {
        None
    }
}
