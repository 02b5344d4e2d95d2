//! Laying one value over another.

use crate::diagnostic::Result;
use crate::limits::with_stack;
use crate::value::{Kind, Map, Value};

/// `over` laid on `base`: two maps are merged key by key at any depth, and anything else is replaced.
/// `charge` counts the keys that are visited.
pub(crate) fn merge_deep(
    base: &Value,
    over: &Value,
    charge: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<Value> {
    if base.kind() != Kind::Map || over.kind() != Kind::Map {
        return Ok(over.clone());
    }
    let (base, over) = (base.to_map()?, over.to_map()?);
    charge(base.len() + over.len())?;
    let mut merged = Map::with_capacity(base.len());
    for (key, old) in base.iter() {
        let value = over
            .get(key)
            .map_or_else(|| Ok(old.clone()), |new| with_stack(|| merge_deep(old, new, charge)))?;
        merged.insert(key.clone(), value);
    }
    merged.extend(
        over.iter().filter(|(key, _)| base.get(key).is_none()).map(|(key, new)| (key.clone(), new.clone())),
    );
    Ok(merged.into())
}

/// Data files laid over each other, the weakest first. An empty one changes nothing.
pub(crate) fn merge_layers(layers: impl IntoIterator<Item = Result<Value>>) -> Result<Value> {
    layers.into_iter().try_fold(Value::NULL, |base, layer| match layer? {
        layer if layer.is_null() => Ok(base),
        layer => merge_deep(&base, &layer, &mut |_| Ok(())),
    })
}
