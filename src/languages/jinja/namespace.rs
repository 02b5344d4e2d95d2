//! `namespace()`, and setting its fields.
//!
//! A loop collects its result with `set ns.all = ns.all + [item]` or `set ns.text = ns.text ~ item`.
//! Where nothing else holds the old value, it grows in place, so that such a loop is linear.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex};

use indexmap::IndexMap;
use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr, Rest, ValueKind};
use minijinja::{Environment, State, Value};

use super::arguments::{Arguments, expected, string};
use super::containers::{self, List, lock};
use super::print::{self, require_defined};
use super::{Outcome, markup, meter, operators};
use crate::limits::with_stack;

#[derive(Debug)]
struct Namespace(Mutex<IndexMap<Value, Value>>);

/// A string with room to grow. It turns into an ordinary one when its field is read.
#[derive(Debug, Default)]
struct Growing(Mutex<Text>);

#[derive(Clone, Debug, Default)]
struct Text {
    text: String,
    is_safe: bool,
}

/// The field, the operand on minijinja's stack, and the one who counts them.
const SOLE_HOLDERS: usize = 3;

pub(super) fn register(environment: &mut Environment) {
    environment.add_function("namespace", |state: &mut State, arguments: Arguments| -> Outcome {
        let fields = containers::pairs_given(state, &arguments.into_values())?;
        fields.iter().try_for_each(|(_, value)| containers::check_inside(state, value, None))?;
        Ok(Value::from_object(Namespace(Mutex::new(fields.into_iter().collect()))))
    });
    // For the flags of `break` and `continue`, which no template sees.
    environment.add_function("__namespace", minijinja::functions::namespace);
    environment.add_filter("__assign", assign);
    environment.add_filter("__growing", |owner: &Value, name: &Value| {
        let field = owner.downcast_object_ref().and_then(|Namespace(fields)| lock(fields).get(name).cloned());
        field.filter(|field| field.downcast_object_ref::<Growing>().is_some())
    });
    environment.add_filter("__grow", grow);
}

fn namespace<'v>(state: &mut State, owner: &'v Value) -> Outcome<&'v Namespace> {
    require_defined(state, owner)?;
    owner.downcast_object_ref().ok_or_else(|| expected("a `namespace()` to set a field in", owner))
}

fn assign(state: &mut State, value: &Value, owner: &Value, name: &Value) -> Outcome<()> {
    let namespace = namespace(state, owner)?;
    containers::check_inside(state, value, Some(owner))?;
    lock(&namespace.0).insert(name.clone(), value.clone());
    Ok(())
}

/// Sets a field to `old`, which was its value, with more added. `steps` has, by turns, whether the
/// operator is `+` and not `~`, and its right side.
fn grow(state: &mut State, old: &Value, owner: &Value, name: &Value, steps: Rest<Value>) -> Outcome<()> {
    let fields = &namespace(state, owner)?.0;
    let steps = || steps.as_chunks().0.iter().map(|[is_sum, part]| (is_sum.is_true(), part));
    [old]
        .into_iter()
        .chain(steps().map(|(_, part)| part))
        .try_for_each(|part| require_defined(state, part))?;
    let is_current = lock(fields).get(name).is_some_and(|field| minijinja::tests::is_sameas(field, old));
    let adds_list =
        |(is_sum, part): (bool, &Value)| is_sum && part.kind() == ValueKind::Seq && !part.is_tuple();
    if let Some(list) = old.downcast_object::<List>()
        && is_current
        && Arc::strong_count(&list) == SOLE_HOLDERS
        && steps().all(adds_list)
    {
        return steps().try_for_each(|(_, part)| list.extend(state, part, owner));
    }
    let growing = old.downcast_object::<Growing>();
    if growing.is_none() && old.as_str().is_none()
        || steps().any(|(is_sum, part)| part.as_object().is_some() || is_sum && part.as_str().is_none())
    {
        let new = steps().try_fold(settled(old), |left, (is_sum, right)| {
            let result = if is_sum { operators::add } else { operators::concat }(state, &left, right)?;
            meter::made(state, result)
        })?;
        return assign(state, &new, owner, name);
    }
    let (mut text, is_copy) = match growing {
        Some(growing) if is_current && Arc::strong_count(&growing) == SOLE_HOLDERS => {
            (std::mem::take(&mut *lock(&growing.0)), false)
        }
        Some(growing) => (lock(&growing.0).clone(), true),
        None => (Text { text: string(old)?.to_owned(), is_safe: old.is_safe() }, true),
    };
    let kept = if is_copy { 0 } else { text.text.len() };
    steps().try_for_each(|(is_sum, part)| text.push(part, is_sum || print::escapes(state)))?;
    state.consume_fuel((text.text.len() - kept) as u64 / 32)?;
    lock(fields).insert(name.clone(), Value::from_object(Growing(Mutex::new(text))));
    Ok(())
}

impl Text {
    /// Joins as [`markup::join`] does.
    fn push(&mut self, part: &Value, keeps_safe: bool) -> Outcome<()> {
        let is_safe = keeps_safe && (self.is_safe || part.is_safe());
        if is_safe && !self.is_safe {
            meter::charge(self.text.len() / 32)?;
            self.text = markup::escaped(&self.text);
        }
        self.is_safe = is_safe;
        self.text.push_str(&if is_safe { markup::html(part)?.into() } else { print::text(part)? });
        meter::check_size(self.text.len())
    }
}

fn settled(field: &Value) -> Value {
    let Some(Growing(text)) = field.downcast_object_ref() else { return field.clone() };
    let Text { text, is_safe } = &*lock(text);
    if *is_safe { Value::from_safe_string(text.clone()) } else { text.as_str().into() }
}

impl Object for Growing {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }
}

impl Object for Namespace {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        containers::check_key(key).ok()?;
        lock(&self.0).get_mut(key).map(|field| {
            *field = settled(field);
            field.clone()
        })
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(lock(&self.0).keys().cloned().collect())
    }

    /// As in Python, a namespace equals only itself, which minijinja has ruled out by now.
    fn custom_cmp(self: &Arc<Self>, _: &DynObject) -> Option<Ordering> {
        Some(Ordering::Less)
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::show(Value::from_dyn_object(self.clone()), f)
    }
}

// A loop can nest namespaces deeper than the stack could drop them.
impl Drop for Namespace {
    fn drop(&mut self) {
        with_stack(|| lock(&self.0).clear());
    }
}
