//! Taking a value out of the recording in which it was made.

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{budget, check_size, size_in_force, with_stack};
use crate::value::{Kind, Map, Repr, Value};

/// The same value with no tracked part, so that other renders can use it.
///
/// An object that has an identity, such as a page, stays lazy: only which one it is counts as read.
/// All else is read whole. Without `keeps_safe`, safe text becomes plain.
pub(crate) fn detach(value: &Value, keeps_safe: bool) -> Result<Value> {
    if keeps_safe && !value.extent().has_lazy {
        return Ok(value.clone());
    }
    if value.identity_value()?.is_some() {
        return Ok(value.untracked().clone());
    }
    let mut size = 0_usize;
    let mut part = |part: &Value| {
        let detached = detach(part, keeps_safe)?;
        size = size.saturating_add(detached.extent().size).saturating_add(size_of::<Value>());
        check_size(size, size_in_force()).and_then(|()| budget::charge(1)).map(|()| detached)
    };
    match (&value.0, value.kind()) {
        (Repr::Safe(text), _) => Ok(Value::text(text.clone())),
        (_, Kind::Function) => Err(Diagnostic::error("`derive` can neither take nor give a function")),
        (_, Kind::List) => with_stack(|| value.to_list()?.iter().map(part).collect()),
        (_, Kind::Map) => with_stack(|| {
            let map = value.to_map()?;
            let entries = map.iter().map(|(key, value)| Ok((key.clone(), part(value)?)));
            entries.collect::<Result<Map>>().map(Value::from)
        }),
        _ => Ok(value.clone()),
    }
}
