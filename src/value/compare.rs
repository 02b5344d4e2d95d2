//! Equality and order.

use std::cmp::Ordering;

use super::{Date, Key, Kind, Repr, Value};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;

impl Value {
    /// Numbers are equal by value, maps whatever their order, and a date to text that spells it.
    pub(crate) fn equals(&self, other: &Value) -> Result<bool> {
        Ok(match (self.kind(), other.kind()) {
            (Kind::Null | Kind::Undefined, _) => other.is_nothing(),
            (Kind::Text, Kind::Text) => self.as_str() == other.as_str(),
            (Kind::List, Kind::List) => with_stack(|| self.list_equals(other))?,
            (Kind::Map, Kind::Map) => with_stack(|| self.map_equals(other))?,
            _ => self.scalar_order(other) == Some(Ordering::Equal),
        })
    }

    fn list_equals(&self, other: &Value) -> Result<bool> {
        if self.len() != other.len() {
            return Ok(false);
        }
        for (a, b) in self.to_list()?.iter().zip(other.to_list()?.iter()) {
            if !a.equals(b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn map_equals(&self, other: &Value) -> Result<bool> {
        match (self.identity_value()?, other.identity_value()?) {
            (Some(a), Some(b)) => return a.equals(&b),
            (None, None) if self.len() == other.len() => {}
            _ => return Ok(false),
        }
        for (key, a) in self.to_map()?.iter() {
            let b = other.field(key)?;
            if !b.is_defined() || !a.equals(&b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What tells this object from others of its type, as the source path does for a page.
    pub(crate) fn identity_value(&self) -> Result<Option<Value>> {
        self.identity().map(|name| self.field(&Key::new(name))).transpose()
    }

    /// Orders numbers, strings, dates, booleans, and lists item by item. NaN has no order.
    pub(crate) fn order(&self, other: &Value) -> Result<Option<Ordering>> {
        if (self.kind(), other.kind()) == (Kind::List, Kind::List) {
            let (left, right) = (self.to_list()?, other.to_list()?);
            for (a, b) in left.iter().zip(right.iter()) {
                match with_stack(|| a.order(b))? {
                    Some(Ordering::Equal) => {}
                    decided => return Ok(decided),
                }
            }
            return Ok(Some(left.len().cmp(&right.len())));
        }
        match self.scalar_order(other) {
            None if self.as_f64().is_none() || other.as_f64().is_none() => {
                let (left, right) = (self.kind().noun(), other.kind().noun());
                Err(Diagnostic::error(format!("cannot compare {left} with {right}")))
            }
            order => Ok(order),
        }
    }

    fn scalar_order(&self, other: &Value) -> Option<Ordering> {
        match (&self.0, &other.0) {
            (Repr::Bool(a), Repr::Bool(b)) => Some(a.cmp(b)),
            (Repr::Int(a), Repr::Int(b)) => Some(a.cmp(b)),
            (Repr::Float(a), Repr::Float(b)) => a.partial_cmp(b),
            (Repr::Int(a), Repr::Float(b)) => order_int_and_float(*a, *b),
            (Repr::Float(a), Repr::Int(b)) => order_int_and_float(*b, *a).map(Ordering::reverse),
            (Repr::Date(a), Repr::Date(b)) => Some(a.instant().cmp(&b.instant())),
            (Repr::Date(a), _) => Some(a.instant().cmp(&Date::parse(other.as_str()?).ok()?.instant())),
            (_, Repr::Date(_)) => other.scalar_order(self).map(Ordering::reverse),
            _ => Some(self.as_str()?.cmp(other.as_str()?)),
        }
    }
}

/// Exact also above 2^53, where converting the integer would round it.
fn order_int_and_float(int: i64, float: f64) -> Option<Ordering> {
    let rounded = (int as f64).partial_cmp(&float)?;
    Some(rounded.then_with(|| i128::from(int).cmp(&(float as i128))))
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.equals(other).unwrap_or(false)
    }
}
