//! The values that templates compute with, and the record of which ones a render has read.

mod access;
pub(crate) mod codec;
mod collections;
mod compare;
mod convert;
mod date;
mod digest;
mod key;
mod object;
mod print;
pub(crate) mod reads;

use std::any::Any;
use std::sync::Arc;

use ecow::EcoString;

pub(crate) use collections::{List, Map};
pub(crate) use date::Date;
pub(crate) use digest::Digest;
pub(crate) use key::Key;
pub(crate) use object::Object;
pub(crate) use print::{escape_html, write_float};

/// A value in a template: null, a boolean, a number, text, a date, a list, a map or a function.
///
/// Values never change, and cloning one is cheap.
///
/// ```
/// use gen_build::Value;
///
/// let pet = Value::from_iter([("name", Value::from("Rex")), ("age", Value::from(3))]);
/// assert_eq!(pet.get("age").and_then(|age| age.as_i64()), Some(3));
/// assert_eq!(pet.to_string(), r#"{"name":"Rex","age":3}"#);
/// ```
#[derive(Clone, Default)]
pub struct Value(pub(crate) Repr);

#[derive(Clone, Default)]
pub(crate) enum Repr {
    /// What a failed lookup gives. It is never stored in a list or a map.
    Undefined,
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Date(Date),
    Text(EcoString),
    /// Text that is markup already, and so is not escaped again.
    Safe(EcoString),
    List(Arc<List>),
    Map(Arc<Map>),
    /// A list or map that is computed on demand, or whose reads are recorded.
    Object(Arc<dyn Object>),
    /// The `template` module knows what is inside and how to call it.
    Function(Arc<dyn Any + Send + Sync>),
}

/// The type of a value as a template sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Undefined,
    Null,
    Bool,
    Int,
    Float,
    Date,
    Text,
    List,
    Map,
    Function,
}

impl Kind {
    /// The name that `type_of` gives.
    pub fn name(self) -> &'static str {
        self.noun().rsplit(' ').next().unwrap_or_default()
    }

    /// The name with its article, for messages.
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Undefined => "undefined",
            Kind::Null => "null",
            Kind::Bool => "a boolean",
            Kind::Int => "an integer",
            Kind::Float => "a float",
            Kind::Date => "a date",
            Kind::Text => "a string",
            Kind::List => "a list",
            Kind::Map => "a map",
            Kind::Function => "a function",
        }
    }
}

impl Value {
    /// The null value.
    pub const NULL: Value = Value(Repr::Null);
    pub(crate) const UNDEFINED: Value = Value(Repr::Undefined);

    /// Text that is printed without escaping. Never pass it text that you do not trust.
    pub fn safe(markup: &str) -> Value {
        Value(Repr::Safe(convert::copied(markup)))
    }

    pub(crate) fn object(object: impl Object) -> Value {
        Value(Repr::Object(Arc::new(object)))
    }

    /// Whether this is null.
    pub fn is_null(&self) -> bool {
        matches!(self.0, Repr::Null)
    }

    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(flag) = self.0 { Some(flag) } else { None }
    }

    /// The integer, if this is one.
    pub fn as_i64(&self) -> Option<i64> {
        if let Repr::Int(number) = self.0 { Some(number) } else { None }
    }

    /// The number, if this is a float or an integer.
    pub fn as_f64(&self) -> Option<f64> {
        match self.0 {
            Repr::Int(number) => Some(number as f64),
            Repr::Float(number) => Some(number),
            _ => None,
        }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        match &self.0 {
            Repr::Text(text) | Repr::Safe(text) => Some(text),
            _ => None,
        }
    }

    /// The value under `key`, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<Value> {
        self.field(&Key::new(key)).ok().filter(Value::is_defined)
    }

    /// The items, if this is a list.
    pub fn items(&self) -> Option<Vec<Value>> {
        Some(self.to_list().ok()?.to_vec())
    }

    /// The keys and values in order, if this is a map.
    pub fn entries(&self) -> Option<Vec<(String, Value)>> {
        Some(self.to_map().ok()?.iter().map(|(key, value)| (key.to_string(), value.clone())).collect())
    }

    /// The map of a value that is not lazy, such as one from a data file.
    pub(crate) fn as_map(&self) -> Option<&Map> {
        if let Repr::Map(map) = &self.0 { Some(map) } else { None }
    }

    /// The items of a list that is not lazy, such as one from a data file.
    pub(crate) fn as_list(&self) -> Option<&[Value]> {
        if let Repr::List(list) = &self.0 { Some(list) } else { None }
    }

    #[inline]
    pub(crate) fn is_defined(&self) -> bool {
        !matches!(self.0, Repr::Undefined)
    }

    /// Whether this is null or undefined.
    #[inline]
    pub(crate) fn is_nothing(&self) -> bool {
        matches!(self.0, Repr::Undefined | Repr::Null)
    }

    pub(crate) fn is_safe(&self) -> bool {
        matches!(self.0, Repr::Safe(_))
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.0 {
            Repr::Undefined => Kind::Undefined,
            Repr::Null => Kind::Null,
            Repr::Bool(_) => Kind::Bool,
            Repr::Int(_) => Kind::Int,
            Repr::Float(_) => Kind::Float,
            Repr::Date(_) => Kind::Date,
            Repr::Text(_) | Repr::Safe(_) => Kind::Text,
            Repr::List(_) => Kind::List,
            Repr::Map(_) => Kind::Map,
            Repr::Object(object) => object.kind(),
            Repr::Function(_) => Kind::Function,
        }
    }
}
