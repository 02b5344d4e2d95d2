//! Values as TOML.

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::value::{Repr, Value};

/// Generous for one level of the `toml` crate's writer, which recurses.
const STACK_PER_LEVEL: usize = 16 << 10;

/// A map gives a document with no final line break, and any other value its inline form.
/// Fields that are null are left out.
pub(crate) fn to_toml(value: &Value) -> Result<String> {
    let stack = (value.extent().depth as usize + 8) * STACK_PER_LEVEL;
    stacker::maybe_grow(stack, stack, || match convert(value)? {
        toml::Value::Table(table) => {
            let document = toml::to_string(&table).map_err(|error| cannot_write(&error.to_string()))?;
            Ok(document.trim_end_matches('\n').to_owned())
        }
        inline => Ok(inline.to_string()),
    })
}

fn convert(value: &Value) -> Result<toml::Value> {
    Ok(match &value.0 {
        Repr::Bool(flag) => (*flag).into(),
        Repr::Int(number) => (*number).into(),
        Repr::Float(number) => (*number).into(),
        Repr::Text(text) | Repr::Safe(text) => text.as_str().into(),
        Repr::Date(date) => toml::Value::Datetime(
            date.to_string().parse().map_err(|_| cannot_write(&format!("the date {date}")))?,
        ),
        Repr::List(items) => {
            toml::Value::Array(with_stack(|| items.iter().map(convert).collect::<Result<_>>())?)
        }
        Repr::Map(map) => {
            let fields = map.iter().filter(|(_, value)| !value.is_nothing());
            let fields = fields.map(|(key, value)| Ok((key.to_string(), convert(value)?)));
            toml::Value::Table(with_stack(|| fields.collect::<Result<_>>())?)
        }
        Repr::Undefined | Repr::Null | Repr::Object(_) | Repr::Function(_) => {
            return Err(cannot_write(value.kind().noun()));
        }
    })
}

fn cannot_write(what: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot write {what} as TOML"))
}
