//! The objects that Jinja's functions and tags make.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr, Rest};
use minijinja::{ErrorKind, State, Value};

use super::arguments::{self, Arguments, bind, integer};
use super::containers::{dict, list, tuple};
use super::errors::invalid;
use super::filters::or;
use super::{Outcome, meter, operators};

pub(super) fn range(arguments: Rest<Value>) -> Outcome {
    let (start, stop, step) = match arguments.iter().map(integer).collect::<Outcome<Vec<_>>>()?[..] {
        [stop] => (0, stop, 1),
        [start, stop] => (start, stop, 1),
        [start, stop, step] if step != 0 => (start, stop, step),
        _ => return Err(invalid("`range` takes an end, or a start, an end and a step other than 0")),
    };
    let (start, step) = (i128::from(start), i128::from(step));
    let count = usize::try_from((i128::from(stop) - start + step - step.signum()) / step).unwrap_or(0);
    Ok(Value::from_object(Range { start, step, count }))
}

#[derive(Debug)]
pub(super) struct Range {
    start: i128,
    step: i128,
    count: usize,
}

impl Range {
    fn at(&self, position: usize) -> Outcome {
        operators::fitting(Some(self.start + self.step * position as i128))
    }
}

impl Object for Range {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.at(key.as_usize().filter(|position| *position < self.count)?).ok()
    }

    /// minijinja may gather all of it, so it fails where a list of it would be too large.
    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let (range, longest) = (self.clone(), meter::longest_list());
        Enumerator::Iter(Box::new((0..self.count).map(move |position| {
            let fits = if position < longest { Ok(()) } else { meter::check_length(position + 1) };
            fits.and_then(|()| range.at(position)).unwrap_or_else(Value::from)
        })))
    }

    fn enumerator_len(self: &Arc<Self>) -> Option<usize> {
        Some(self.count)
    }

    /// Two items and the length tell a range from any other.
    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        let key = |range: &Range| {
            ((range.count > 0).then_some(range.start), (range.count > 1).then_some(range.step), range.count)
        };
        Some(key(self).cmp(&key(other.downcast_ref()?)))
    }
}

pub(super) fn cycler(items: Rest<Value>) -> Outcome {
    match items.len() {
        0 => Err(invalid("`cycler` needs at least one item")),
        count => Ok(Value::from_object(Cycler { items: list(items.0), count, position: 0.into() })),
    }
}

#[derive(Debug)]
struct Cycler {
    /// A list, which is safe to drop however deep it is.
    items: Value,
    count: usize,
    position: AtomicUsize,
}

impl Object for Cycler {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let position = self.position.load(Relaxed) % self.count;
        (key.as_str() == Some("current")).then(|| self.items.get_item_by_index(position).ok())?
    }

    fn call_method(self: &Arc<Self>, _: &mut State, name: &str, _: &[Value]) -> Outcome {
        match name {
            "next" => self.items.get_item_by_index(self.position.fetch_add(1, Relaxed) % self.count),
            "reset" => {
                self.position.store(0, Relaxed);
                Ok(().into())
            }
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<Cycler>")
    }
}

pub(super) fn joiner(arguments: Arguments) -> Outcome {
    let [separator] = bind(&arguments.into_values(), ["sep"])?;
    Ok(Value::from_object(Joiner { texts: list(["".into(), or(separator, ", ")]), is_used: false.into() }))
}

#[derive(Debug)]
struct Joiner {
    /// A list of what the first call gives, and what the others do.
    texts: Value,
    is_used: AtomicBool,
}

impl Object for Joiner {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn call(self: &Arc<Self>, _: &mut State, _: &[Value]) -> Outcome {
        self.texts.get_item_by_index(self.is_used.swap(true, Relaxed).into())
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<Joiner>")
    }
}

pub(super) fn variadic(inner: Value, takes_varargs: bool, takes_kwargs: bool) -> Value {
    Value::from_object(Variadic { inner, takes_varargs, takes_kwargs })
}

/// A macro that uses `varargs` or `kwargs`. Those are the last two parameters of `inner`.
#[derive(Debug)]
struct Variadic {
    inner: Value,
    takes_varargs: bool,
    takes_kwargs: bool,
}

impl Object for Variadic {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.inner.get_item(key).ok()
    }

    fn is_true(self: &Arc<Self>) -> bool {
        true
    }

    fn call(self: &Arc<Self>, state: &mut State, arguments: &[Value]) -> Outcome {
        let mut parameters = arguments::items(state, &self.inner.get_attr("arguments")?)?;
        parameters.truncate(parameters.len().saturating_sub(2));
        let (positional, named) = arguments::split(arguments)?;
        let (positional, extra) = positional.split_at(positional.len().min(parameters.len()));
        if !extra.is_empty() && !self.takes_varargs {
            return Err(ErrorKind::TooManyArguments.into());
        }
        let uses_caller = self.inner.get_attr("caller")?.is_true();
        let (mut named, others): (Vec<_>, Vec<_>) = named.into_iter().partition(|(name, _)| {
            !self.takes_kwargs
                || uses_caller && name == "caller"
                || parameters.contains(&name.as_str().into())
        });
        named.push(("varargs".to_owned(), tuple(extra)));
        named.push(("kwargs".to_owned(), dict(others.into_iter().map(|(name, value)| (name.into(), value)))));
        self.inner.call(state, &arguments::joined(positional, named))
    }
}
