//! The wrapper that notes each access to a list or map.

use std::sync::Arc;

use super::mark_volatile;
use super::recorder::with_trie;
use super::shape::{Step, asked};
use super::trie::NodeId;
use crate::diagnostic::Result;
use crate::value::{Key, Kind, List, Map, Object, Repr, Value};

pub(crate) struct Tracked {
    inner: Value,
    node: NodeId,
}

/// A value other than a list or map needs no wrapper: reaching it has read all of it.
/// A render that reads what cannot be recorded is never reused.
pub(super) fn track(value: Value, node: NodeId) -> Value {
    if !matches!(value.0, Repr::List(_) | Repr::Map(_) | Repr::Object(_)) {
        return value;
    }
    // A function has no hash, and the VM asks whether a model holds one without recording it.
    if value.extent().has_function || !with_trie(|trie| trie.has_room_below(node)) {
        mark_volatile();
        return value;
    }
    Value::object(Tracked { inner: value, node })
}

/// Applies a pure function so that only the parts of its *result* that are used count as read.
/// The [`Replayer`](super::Replayer) must know the same function by `name`.
pub(crate) fn derive(value: &Value, name: &Key, function: &dyn Fn(&Value) -> Result<Value>) -> Result<Value> {
    if let Repr::Object(object) = &value.0
        && let Some(tracked) = object.tracked()
    {
        let node = with_trie(|trie| trie.child(tracked.node, Step::Derived(name.clone())));
        return Ok(track(derive(&tracked.inner, name, function)?, node));
    }
    function(&value.to_plain()?)
}

impl Tracked {
    pub(in crate::value) fn inner(&self) -> &Value {
        &self.inner
    }

    pub(super) fn node(&self) -> NodeId {
        self.node
    }

    /// Records one read of everything inside, if nothing inside is lazy.
    pub(in crate::value) fn read_whole(&self) -> Option<Value> {
        if self.inner.untracked().extent().has_lazy {
            return None;
        }
        self.ask(asked::WHOLE);
        self.inner.to_plain().ok()
    }

    fn ask(&self, asked: u8) {
        with_trie(|trie| trie.ask(self.node, asked));
    }

    fn holds_only_scalars(&self) -> bool {
        let extent = self.inner.untracked().extent();
        extent.depth <= 1 && !extent.has_lazy
    }
}

impl Object for Tracked {
    fn kind(&self) -> Kind {
        self.inner.kind()
    }

    fn field(&self, key: &Key) -> Result<Value> {
        let node = with_trie(|trie| trie.field(self.node, key));
        Ok(track(self.inner.field(key)?, node))
    }

    fn keys(&self) -> Vec<Key> {
        self.ask(asked::KEYS);
        self.inner.keys()
    }

    fn len(&self) -> usize {
        self.ask(asked::LENGTH);
        self.inner.len().unwrap_or(0)
    }

    fn is_empty(&self) -> bool {
        self.ask(asked::IS_EMPTY);
        !self.inner.is_true()
    }

    fn item(&self, position: usize) -> Result<Value> {
        let node = with_trie(|trie| trie.item(self.node, position));
        Ok(track(self.inner.item(position)?, node))
    }

    fn identity(&self) -> Option<&'static str> {
        self.inner.identity()
    }

    fn to_list(&self) -> Result<Arc<List>> {
        let list = self.inner.to_list()?;
        if self.holds_only_scalars() {
            self.ask(asked::WHOLE);
            return Ok(list);
        }
        self.ask(asked::LENGTH);
        let nodes = with_trie(|trie| trie.all_items(self.node, list.len()));
        let items: Vec<_> = list.iter().zip(nodes).map(|(item, node)| track(item.clone(), node)).collect();
        Ok(Arc::new(items.into()))
    }

    fn to_map(&self) -> Result<Arc<Map>> {
        let map = self.inner.to_map()?;
        if self.holds_only_scalars() {
            self.ask(asked::WHOLE);
            return Ok(map);
        }
        self.ask(asked::KEYS);
        let nodes = with_trie(|trie| trie.all_items(self.node, map.len()));
        Ok(Arc::new(
            map.iter()
                .zip(nodes)
                .map(|((key, value), node)| (key.clone(), track(value.clone(), node)))
                .collect(),
        ))
    }

    fn tracked(&self) -> Option<&Tracked> {
        Some(self)
    }
}
