//! Values on their way to and from scripts. js/data.js is the other half.
//!
//! A scalar crosses as itself. Anything else crosses as an array that starts with its kind: a list
//! or a map of gen's stays here, and the script gets only a number for it.

use foldhash::HashMap;
use jiff::tz::TimeZone;
use rquickjs::convert::List as Tuple;
use rquickjs::{Array, Ctx, IntoJs};

use super::bridge::Answer;
use super::errors;
use crate::diagnostic::Diagnostic;
use crate::languages::current_vm::with_vm;
use crate::limits::with_stack;
use crate::value::{Date, Key, Kind, Map, Repr, Value};

type Js<'js> = rquickjs::Value<'js>;

const LIST: i32 = 0;
const MAP: i32 = 1;
const DATE: i32 = 2;
const HANDLE: i32 = 3;

/// The values that the scripts of one render hold.
#[derive(Default)]
pub(super) struct Handles {
    values: Vec<Value>,
    /// A page is one object however it was reached, so that `pages.indexOf(page)` finds it.
    by_identity: HashMap<String, usize>,
    /// The bytes of the lists and maps that gen's functions have made for the scripts.
    made: usize,
}

impl Handles {
    pub fn new(model: &Value) -> Self {
        Self { values: vec![model.clone()], ..Self::default() }
    }

    pub fn get(&self, handle: usize) -> Value {
        self.values.get(handle).cloned().unwrap_or_default()
    }

    /// A function's result stays until the render ends, so it counts as memory of the script's.
    pub fn count(&mut self, result: &Value) -> Answer<()> {
        if matches!(result.0, Repr::List(_) | Repr::Map(_)) {
            self.made += result.len().unwrap_or(0) * size_of::<Value>();
        }
        match with_vm(|vm| vm.settings.limits) {
            limits if self.made > limits.script_memory => Err(errors::out_of_memory(&limits).into()),
            _ => Ok(()),
        }
    }

    fn add(&mut self, value: Value) -> Answer<usize> {
        let next = self.values.len();
        let identity = value.identity_value()?;
        let handle = identity.map_or(next, |id| *self.by_identity.entry(id.to_string()).or_insert(next));
        if handle == next {
            self.values.push(value);
        }
        Ok(handle)
    }

    pub fn wrap<'js>(&mut self, ctx: &Ctx<'js>, value: Value) -> Answer<Js<'js>> {
        Ok(match &value.0 {
            Repr::Undefined => Js::new_undefined(ctx.clone()),
            Repr::Null => Js::new_null(ctx.clone()),
            Repr::Bool(flag) => Js::new_bool(ctx.clone(), *flag),
            Repr::Int(number) => Js::new_number(ctx.clone(), *number as f64),
            Repr::Float(number) => Js::new_float(ctx.clone(), *number),
            Repr::Text(text) | Repr::Safe(text) => text.as_str().into_js(ctx)?,
            &Repr::Date(date) => {
                let local = with_vm(|vm| vm.settings.localize(date));
                let (time, offset) = (local.instant().as_millis() as f64, local.format("%z")?);
                Tuple((DATE, self.add(value)?, time, offset, date.to_string())).into_js(ctx)?
            }
            Repr::Function(_) => {
                let error = Diagnostic::error("a function in the data cannot be called from EJS");
                return Err(error.help("register it with the engine instead").into());
            }
            Repr::List(_) | Repr::Map(_) | Repr::Object(_) => {
                Tuple((if value.kind() == Kind::List { LIST } else { MAP }, self.add(value)?)).into_js(ctx)?
            }
        })
    }

    /// `size` is the bytes copied so far. A script may hold one string many times over.
    pub fn to_gen(&self, value: &Js, size: &mut usize) -> Answer<Value> {
        with_vm(|vm| vm.check_size(*size))?;
        *size += size_of::<Value>();
        if let Some(array) = value.as_array() {
            return with_stack(|| self.compound(array, size));
        }
        Ok(match (value.as_string(), value.as_number()) {
            (Some(text), _) => {
                let text = text.to_string_lossy()?;
                *size += text.len();
                text.into()
            }
            (_, Some(number)) if number.fract() == 0.0 && number.abs() < i64::MAX as f64 => {
                (number as i64).into()
            }
            (_, Some(number)) => number.into(),
            _ => value.as_bool().into(),
        })
    }

    fn compound(&self, array: &Array, size: &mut usize) -> Answer<Value> {
        let mut part = |position: usize| self.to_gen(&array.get(position)?, size);
        match array.get(0)? {
            HANDLE => Ok(self.get(array.get(1)?)),
            DATE => Ok(Date::from_epoch(array.get(1)?, &fixed_zone(array.get(2)?))?.into()),
            LIST => (1..array.len()).map(part).collect(),
            _ => {
                let entry = |at: usize| Ok((Key::from(part(at)?.to_string()), part(at + 1)?));
                Ok((1..array.len()).step_by(2).map(entry).collect::<Answer<Map>>()?.into())
            }
        }
    }
}

fn fixed_zone(seconds: i32) -> TimeZone {
    jiff::tz::Offset::from_seconds(seconds).map_or(TimeZone::UTC, TimeZone::fixed)
}
