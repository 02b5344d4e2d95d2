//! The part of a model that a call read, as a stand-in on which a later build can run the call again.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::recorder::record_apart;
use super::shape::{Shape, Step, asked};
use crate::diagnostic::Result;
use crate::limits::with_stack;
use crate::value::{Key, Kind, Object, Value, codec};

/// A call that read more of its model than this is too much its own to be shared.
const MOST_BYTES: usize = 2048;
/// The only identity that a stand-in can have: a page's.
const IDENTITY: &str = "source";

/// Its parts in preorder, so that no depth of nesting can overflow the stack when it is decoded.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Projection(Vec<Part>);

#[derive(Clone, Serialize, Deserialize)]
enum Part {
    Undefined,
    Whole(Vec<u8>),
    /// A map of which only these fields are known. Their values follow.
    Map {
        keys: Vec<Key>,
        is_empty: Option<bool>,
        has_identity: bool,
    },
}

impl Projection {
    /// Reads from `model` what `shape` names, and returns that with the shape of these reads.
    pub fn of(shape: &Shape, model: &Value) -> Option<(Projection, Arc<Shape>)> {
        let (mut projection, mut room) = (Projection(Vec::new()), MOST_BYTES);
        let (done, reads) = record_apart(model, |model| projection.add(&[shape], model, &mut room));
        // A field such as a page's content brings reads of its own.
        done.filter(|()| reads.world.is_empty() && !reads.volatile).map(|()| (projection, reads.model))
    }

    fn add(&mut self, shapes: &[&Shape], value: &Value, room: &mut usize) -> Option<()> {
        let (mut asked, mut fields) = (0, BTreeMap::new());
        let by_field = shapes.iter().all(|shape| merge(shape, &mut asked, &mut fields));
        *room = room.checked_sub(size_of::<Value>())?;
        if !value.is_defined() {
            self.0.push(Part::Undefined);
        } else if by_field && asked & !asked::IS_EMPTY == 0 && value.kind() == Kind::Map {
            let has_identity =
                value.identity().map_or(Some(false), |name| (name == IDENTITY).then_some(true))?;
            let keys: Vec<_> = fields.keys().map(|key| Key::new(key)).collect();
            self.0.push(Part::Map {
                keys: keys.clone(),
                is_empty: (asked != 0).then(|| !value.is_true()),
                has_identity,
            });
            for (key, shapes) in keys.iter().zip(fields.values()) {
                with_stack(|| self.add(shapes, &value.field(key).ok()?, room))?;
            }
        } else {
            let extent = Some(value.untracked().extent()).filter(|extent| !extent.has_lazy)?;
            *room = room.checked_sub(extent.size)?;
            let mut bytes = Vec::new();
            codec::encode(&mut bytes, &value.to_plain().ok()?);
            self.0.push(Part::Whole(bytes));
        }
        Some(())
    }

    /// Runs `work` on the stand-in. `None` if it asked for something that the stand-in does not know.
    pub fn with_model<T>(&self, work: impl FnOnce(&Value) -> T) -> Option<T> {
        let has_missed = Arc::new(AtomicBool::new(false));
        let result = work(&stand_in(&mut self.0.iter(), &has_missed)?);
        (!has_missed.load(Ordering::Relaxed)).then_some(result)
    }
}

/// Adds what `shape` asked and its fields to those given. Returns whether it has nothing but fields.
fn merge<'a>(shape: &'a Shape, asked: &mut u8, fields: &mut BTreeMap<&'a str, Vec<&'a Shape>>) -> bool {
    *asked |= shape.asked;
    shape.parts.iter().all(|(step, part)| match step {
        Step::Field(key) => {
            fields.entry(key).or_default().push(part);
            true
        }
        Step::Same => merge(part, asked, fields),
        _ => false,
    })
}

fn stand_in(parts: &mut std::slice::Iter<Part>, has_missed: &Arc<AtomicBool>) -> Option<Value> {
    match parts.next()? {
        Part::Undefined => Some(Value::UNDEFINED),
        Part::Whole(bytes) => codec::decode(&mut &bytes[..]),
        &Part::Map { ref keys, is_empty, has_identity } => {
            let field = |key: &Key| Some((key.clone(), with_stack(|| stand_in(parts, has_missed))?));
            let fields = keys.iter().map(field).collect::<Option<_>>()?;
            Some(Value::object(PartialMap { fields, is_empty, has_identity, has_missed: has_missed.clone() }))
        }
    }
}

struct PartialMap {
    fields: Vec<(Key, Value)>,
    is_empty: Option<bool>,
    has_identity: bool,
    has_missed: Arc<AtomicBool>,
}

impl PartialMap {
    fn miss<T: Default>(&self) -> T {
        self.has_missed.store(true, Ordering::Relaxed);
        T::default()
    }
}

impl Object for PartialMap {
    fn field(&self, key: &Key) -> Result<Value> {
        Ok(self
            .fields
            .iter()
            .find(|(known, _)| known == key)
            .map_or_else(|| self.miss(), |(_, value)| value.clone()))
    }

    fn keys(&self) -> Vec<Key> {
        self.miss()
    }

    fn is_empty(&self) -> bool {
        self.is_empty.unwrap_or_else(|| self.miss())
    }

    fn identity(&self) -> Option<&'static str> {
        self.has_identity.then_some(IDENTITY)
    }
}
