//! gen's values as Jinja sees them. Nothing is copied, so only what a template touches is read.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr, ValueKind};
use minijinja::{ErrorKind, State, Value};

use super::errors::invalid;
use super::{Outcome, arguments, containers, meter, print, session};
use crate::diagnostic::Result;
use crate::limits::with_stack;
use crate::template::functions::Builtin;
use crate::value::{self as own, Date, Key, Kind, Repr};

/// The names outside a template: the model, then the globals.
#[derive(Debug)]
pub(super) struct Context;

/// A list or a map.
pub(super) struct Data(pub own::Value);

#[derive(Debug)]
pub(super) struct Moment(pub Date);

pub(super) enum Function {
    Builtin(&'static Builtin),
    /// From the model, or registered by a library user.
    Given(own::Value),
}

pub(super) fn wrap(value: own::Value) -> Value {
    match &value.0 {
        Repr::Undefined => Value::UNDEFINED,
        Repr::Null => ().into(),
        Repr::Bool(flag) => (*flag).into(),
        Repr::Int(number) => (*number).into(),
        Repr::Float(number) => (*number).into(),
        Repr::Text(text) => text.as_str().into(),
        Repr::Safe(text) => Value::from_safe_string(text.to_string()),
        Repr::Date(date) => Value::from_object(Moment(*date)),
        Repr::Function(_) => Value::from_object(Function::Given(value)),
        Repr::List(_) | Repr::Map(_) | Repr::Object(_) => Value::from_object(Data(value)),
    }
}

/// minijinja raises an error that stands in for a value when it meets it.
fn found(result: Outcome<own::Value>) -> Option<Value> {
    result.map_or_else(|error| Some(error.into()), |value| value.is_defined().then(|| wrap(value)))
}

/// `size` is the bytes of the value so far.
fn unwrap(state: &mut State, value: &Value, depth: usize, size: &mut usize) -> Outcome<own::Value> {
    *size += meter::weight(value);
    meter::check_size(*size)?;
    meter::check_nesting(depth)?;
    print::require_defined(state, value)?;
    if let Some(Data(value)) = value.downcast_object_ref() {
        return Ok(value.clone());
    } else if let Some(Function::Given(function)) = value.downcast_object_ref() {
        return Ok(function.clone());
    } else if let Some(Moment(date)) = value.downcast_object_ref() {
        return Ok((*date).into());
    }
    with_stack(|| match (value.kind(), value.as_str()) {
        (_, Some(text)) => Ok(if value.is_safe() { own::Value::safe(text) } else { text.into() }),
        (ValueKind::Undefined | ValueKind::None, _) => Ok(own::Value::NULL),
        (ValueKind::Bool, _) => Ok(value.is_true().into()),
        (ValueKind::Number, _) if value.is_integer() => Ok(i64::try_from(value.clone())?.into()),
        (ValueKind::Number, _) => Ok(f64::try_from(value.clone())?.into()),
        _ if is_callable(value) => Err(invalid("a function of gen's cannot be given a macro")),
        (ValueKind::Map, _) => {
            let entry =
                |(key, value)| Ok((print::text(&key)?.into_owned(), unwrap(state, &value, depth + 1, size)?));
            arguments::pairs(value)?.into_iter().map(entry).collect()
        }
        _ => {
            arguments::items(state, value)?.iter().map(|item| unwrap(state, item, depth + 1, size)).collect()
        }
    })
}

pub(super) fn is_callable(value: &Value) -> bool {
    // minijinja keeps the types of its macros and functions to itself.
    value.as_object().is_some_and(|object| {
        let name = object.type_name().rsplit("::").next();
        matches!(name, Some("Macro" | "Variadic" | "Function" | "BoxedFunction" | "Joiner" | "Loop"))
    })
}

pub(super) fn given_function(name: &str) -> Outcome<Option<Function>> {
    session::with_vm(|vm, session| {
        Ok(vm.given_function(&Key::new(name), &session.model)?.map(Function::Given))
    })
}

impl Object for Context {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, name: &str) -> Option<Value> {
        if let Some(copy) = session::with(|session| session.copies.borrow().get(name).cloned()) {
            return Some(copy);
        }
        let value = session::with_vm(|vm, session| {
            let key = Key::new(name);
            match session.model.field(&key)? {
                value if value.is_defined() => Ok(value),
                _ => vm
                    .host
                    .function(&key)
                    .map_or_else(|| vm.host.global(&key), |function| Ok(function.clone())),
            }
        });
        let changes_data =
            session::with(|session| session::jinja(&session.entry).is_some_and(|jinja| jinja.changes_data));
        match value {
            // Pages lead to each other, and so have no copy.
            Ok(value)
                if changes_data
                    && value.len().is_some()
                    && !matches!(name, "page" | "pages" | "sections" | "pager") =>
            {
                let copy = with_stack(|| value.to_plain())
                    .map_or_else(|error| session::fail(error).into(), |plain| copied(&plain));
                session::with(|session| session.copies.borrow_mut().insert(name.to_owned(), copy.clone()));
                Some(copy)
            }
            value => found(value),
        }
    }
}

pub(super) fn calls_changing_method(source: &str) -> bool {
    containers::CHANGING_METHODS.iter().any(|name| source.contains(&format!(".{name}(")))
}

/// Plain data as lists and dicts of the template's own.
fn copied(value: &own::Value) -> Value {
    with_stack(|| match &value.0 {
        Repr::List(items) => containers::list(items.iter().map(copied)),
        Repr::Map(map) => containers::dict(map.iter().map(|(key, item)| (key.as_str().into(), copied(item)))),
        _ => wrap(value.clone()),
    })
}

impl Data {
    fn field(&self, name: &str) -> Outcome<own::Value> {
        let key = Key::new(name);
        // A field may be a page's body, which is yet to be rendered.
        let value = with_stack(|| self.0.field(&key)).map_err(session::fail)?;
        if !value.is_defined() {
            session::with(|session| session.missed.replace(Some((self.0.clone(), key))));
        }
        Ok(value)
    }

    /// With their values, which all count as read.
    pub fn pairs(&self) -> Outcome<Vec<(Value, Value)>> {
        let map = self.0.to_map().map_err(session::fail)?;
        Ok(map.iter().map(|(key, value)| (key.as_str().into(), wrap(value.clone()))).collect())
    }

    fn order(&self, other: &Data) -> Result<Option<Ordering>> {
        match (self.0.identity_value()?, other.0.identity_value()?) {
            (Some(own), Some(other)) => own.order(&other),
            (None, None) => Ok(None),
            (own, other) => Ok(Some(own.is_some().cmp(&other.is_some()))),
        }
    }
}

impl Object for Data {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        if self.0.kind() == Kind::Map { ObjectRepr::Map } else { ObjectRepr::Seq }
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        found(match (self.0.kind(), key.as_str()) {
            (Kind::Map, Some(name)) => self.field(name),
            // Keys are always text, even the `200` of a YAML file.
            (Kind::Map, None) if key.is_integer() => self.field(&key.to_string()),
            (Kind::List, None) => self.0.item(key.as_usize()?).map_err(session::fail),
            _ => return None,
        })
    }

    /// As in Templite, a function that is reached by a dot is called.
    fn get_value_by_str(self: &Arc<Self>, name: &str) -> Option<Value> {
        found(self.field(name).and_then(|value| match value.kind() {
            Kind::Function => session::with_vm(|vm, _| vm.call_with_named(&value, Vec::new(), Vec::new())),
            _ => Ok(value),
        }))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        // A loop that ends early has paid for none of this.
        let listed = meter::charge(self.0.len().unwrap_or(0) / 8).and_then(|()| {
            if self.0.kind() == Kind::Map {
                return Ok(Enumerator::Values(self.0.keys().iter().map(|key| key.as_str().into()).collect()));
            }
            let list = self.0.to_list().map_err(session::fail)?;
            Ok(Enumerator::RevIter(Box::new((0..list.len()).map(move |at| wrap(list[at].clone())))))
        });
        listed.unwrap_or_else(|error| Enumerator::Values(vec![error.into()]))
    }

    fn enumerator_len(self: &Arc<Self>) -> Option<usize> {
        self.0.len()
    }

    fn is_true(self: &Arc<Self>) -> bool {
        self.0.is_true()
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        self.order(other.downcast_ref()?).map_err(session::fail).ok()?
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::show(Value::from_dyn_object(self.clone()), f)
    }
}

/// minijinja shows the variables around an error. That must read nothing.
impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.kind().noun())
    }
}

impl Object for Moment {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let fields = [
            ("year", "%Y"),
            ("month", "%m"),
            ("day", "%d"),
            ("hour", "%H"),
            ("minute", "%M"),
            ("second", "%S"),
        ];
        let (_, pattern) = fields.into_iter().find(|(name, _)| key.as_str() == Some(name))?;
        Some(self.0.format(pattern).ok()?.parse::<i64>().ok()?.into())
    }

    fn call_method(self: &Arc<Self>, _: &mut State, name: &str, arguments: &[Value]) -> Outcome {
        let format = |pattern| self.0.format(pattern).map_err(session::fail);
        match (name, arguments) {
            ("strftime", [pattern]) => Ok(format(arguments::string(pattern)?)?.into()),
            ("isoformat", []) => Ok(self.0.to_string().replace('Z', "+00:00").into()),
            ("date", []) => Ok(wrap(Date::parse(&format("%Y-%m-%d")?).map_err(session::fail)?.into())),
            ("weekday" | "isoweekday", []) => {
                Ok((format("%u")?.parse().unwrap_or(1) - i64::from(name == "weekday")).into())
            }
            ("timestamp", []) => Ok(self.0.instant().as_secs_f64().into()),
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        Some(self.0.instant().cmp(&other.downcast_ref::<Moment>()?.0.instant()))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl Function {
    pub fn apply(&self, state: &mut State, arguments: &[Value]) -> Outcome {
        let (positional, named) = arguments::split(arguments)?;
        let may_be_undefined = matches!(self, Function::Builtin(builtin) if builtin.tests_its_value());
        let positional = positional.iter().map(|value| match value.is_undefined() && may_be_undefined {
            true => Ok(own::Value::UNDEFINED),
            false => unwrap(state, value, 0, &mut 0),
        });
        let positional = positional.collect::<Outcome<_>>()?;
        let named = named.iter().map(|(name, value)| Ok((Key::new(name), unwrap(state, value, 0, &mut 0)?)));
        let named = named.collect::<Outcome<_>>()?;
        let result = session::with_vm(|vm, session| match self {
            Function::Given(function) => vm.call_with_named(function, positional, named),
            Function::Builtin(builtin) => {
                let caller = (&session.template(state), &session.model, print::escapes(state));
                vm.call_builtin_with_named(builtin, caller, positional, named)
            }
        });
        result.map(wrap)
    }
}

impl Object for Function {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn call(self: &Arc<Self>, state: &mut State, arguments: &[Value]) -> Outcome {
        self.apply(state, arguments)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}
