//! How Ruby's objects are held: their size and depth, and how they are freed.

use std::any::Any;
use std::cell::RefCell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use super::object::{Object, lock};
use crate::diagnostic::Result;
use crate::limits::with_stack;
use crate::template::vm::Vm;
use crate::value::{Repr, Value};

struct Held {
    object: Object,
    /// The bytes that it was made with. As in gen's own values, a shared part counts each time.
    size: usize,
    /// The levels that it was made with.
    depth: usize,
    /// Whether it is in [`CHANGED`].
    is_noted: AtomicBool,
}

thread_local! {
    /// During a render, the arrays and hashes that were changed after they were made.
    /// Each cycle goes through one of them.
    static CHANGED: RefCell<Option<Vec<Weak<dyn Any + Send + Sync>>>> = const { RefCell::new(None) };
}

/// What the memory of an object counts for, besides its parts.
const STEPS_PER_OBJECT: usize = 6;

/// For an object that has no parts. Others go through [`admit`].
impl From<Object> for Value {
    fn from(object: Object) -> Value {
        hold(object, 0, 0)
    }
}

fn hold(object: Object, size: usize, depth: usize) -> Value {
    Value(Repr::Function(Arc::new(Held { object, size, depth, is_noted: false.into() })))
}

fn held(value: &Value) -> Option<&Held> {
    if let Repr::Function(any) = &value.0 { any.downcast_ref() } else { None }
}

pub(super) fn object_of(value: &Value) -> Option<&Object> {
    held(value).map(|held| &held.object)
}

/// Whether nothing else holds this object.
pub(super) fn is_sole(value: &Value) -> bool {
    matches!(&value.0, Repr::Function(any) if Arc::strong_count(any) == 1)
}

/// The bytes that a value counts for as a part of another.
pub(super) fn weight(value: &Value) -> usize {
    size_of::<Value>().saturating_add(held(value).map_or_else(|| value.extent().size, |held| held.size))
}

/// Checks an object that holds other values against the limits.
pub(super) fn admit(vm: &mut Vm, object: Object) -> Result<Value> {
    let (mut size, mut depth) = (0_usize, 0);
    let mut add = |part: &Value| {
        size = size.saturating_add(weight(part));
        depth = depth.max(held(part).map_or(0, |held| held.depth));
    };
    match &object {
        Object::Array(items) => lock(items).iter().for_each(&mut add),
        Object::Hash(table) => {
            let table = lock(table);
            table.entries.values().flat_map(|(key, value)| [key, value]).chain([&table.default]).for_each(add)
        }
        Object::Enumerator(call) => call.arguments.iter().chain([&call.receiver]).for_each(add),
        _ => {}
    }
    vm.check_shape(size, depth + 1)?;
    vm.charge(STEPS_PER_OBJECT).map(|()| hold(object, size, depth + 1))
}

/// Notes that an array or a hash is being changed, and so may come to hold itself.
pub(super) fn note_change(container: &Value) {
    if let (Repr::Function(any), Some(held)) = (&container.0, held(container))
        && !held.is_noted.swap(true, Relaxed)
    {
        CHANGED.with_borrow_mut(|changed| {
            let Some(changed) = changed else { return };
            if changed.len() == changed.capacity() {
                changed.retain(|container| container.strong_count() > 0);
                changed.reserve(changed.len());
            }
            changed.push(Arc::downgrade(any));
        });
    }
}

/// Runs a template. No object outlives the outermost one, so its end breaks all cycles.
pub(super) fn freeing_cycles<T>(run: impl FnOnce() -> T) -> T {
    if CHANGED.with_borrow(Option::is_some) {
        return run();
    }
    CHANGED.set(Some(Vec::new()));
    let result = run();
    for container in CHANGED.take().into_iter().flatten().filter_map(|container| container.upgrade()) {
        if let Some(held) = container.downcast_ref::<Held>() {
            held.empty_into(&mut Vec::new());
        }
    }
    result
}

impl Held {
    fn empty_into(&self, parts: &mut Vec<Value>) {
        let is_object = |part: &Value| held(part).is_some();
        match &self.object {
            Object::Array(items) => parts.extend(lock(items).drain(..).filter(is_object)),
            Object::Hash(table) => {
                let table = std::mem::take(&mut *lock(table));
                let entries = table.entries.into_values().flat_map(|(key, value)| [key, value]);
                parts.extend(entries.chain([table.default]).filter(is_object));
            }
            _ => {}
        }
    }
}

impl Drop for Held {
    /// Changes can nest objects deeper than the stack could follow.
    fn drop(&mut self) {
        let mut parts = Vec::new();
        self.empty_into(&mut parts);
        match &mut self.object {
            Object::Params(model) => with_stack(|| *model = Value::NULL),
            Object::Enumerator(call) => with_stack(|| (call.receiver, call.arguments) = Default::default()),
            _ => {}
        }
        while let Some(part) = parts.pop() {
            if let Some(held) = held(&part).filter(|_| is_sole(&part)) {
                held.empty_into(&mut parts);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_that_holds_itself_is_freed_when_the_outermost_template_ends() {
        let cycle = || {
            let array = Value::from(Object::Array(Default::default()));
            let (Some(Object::Array(items)), Repr::Function(any)) = (object_of(&array), &array.0) else {
                unreachable!()
            };
            note_change(&array);
            lock(items).push(array.clone());
            Arc::downgrade(any)
        };
        let array = freeing_cycles(|| {
            let array = freeing_cycles(cycle);
            assert_eq!(array.strong_count(), 1);
            array
        });
        assert_eq!(array.strong_count(), 0);
    }
}
