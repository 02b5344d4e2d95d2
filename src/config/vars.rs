//! Laying values over defaults: the project's over the theme's, and `--set` over both.

use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Date, Kind, Map, Value};

/// Tables are merged key by key. Anything else in `over` replaces what is in `under`.
pub(super) fn merged(under: &Value, over: &Value) -> Value {
    let (Some(lower), Some(upper)) = (under.as_map(), over.as_map()) else { return over.clone() };
    let mut map = lower.clone();
    map.extend(
        upper.iter().map(|(key, value)| {
            (key.clone(), lower.get(key).map_or(value.clone(), |old| merged(old, value)))
        }),
    );
    map.into()
}

/// `values` with `name` set to `text`, in the type of what it replaces. A dotted name reaches into tables.
pub(crate) fn with_assignment(values: &Value, name: &str, text: &str) -> Result<Value> {
    let path: Vec<_> = if values.get(name).is_some() { vec![name] } else { name.split('.').collect() };
    let default = path.iter().try_fold(values.clone(), |table, key| table.get(key));
    let value = typed(default.as_ref(), text).ok_or_else(|| {
        let wanted = default.as_ref().map_or(Kind::Text, Value::kind).noun();
        Diagnostic::error(format!("cannot set `{name}` to `{text}`: its default is {wanted}"))
    })?;
    Ok(nested(values, &path, value))
}

/// `table` with `value` at `path`, in tables that are made as needed.
pub(super) fn nested(table: &Value, path: &[&str], value: Value) -> Value {
    let Some((key, rest)) = path.split_first() else { return value };
    let mut map = table.as_map().cloned().unwrap_or_else(Map::default);
    map.insert(*key, nested(&table.get(key).unwrap_or_default(), rest, value));
    map.into()
}

fn typed(default: Option<&Value>, text: &str) -> Option<Value> {
    match default.map_or(Kind::Null, Value::kind) {
        Kind::Text => Some(text.into()),
        Kind::Bool => text.parse::<bool>().ok().map(Value::from),
        Kind::Int => text.parse::<i64>().ok().map(Value::from),
        Kind::Float => text.parse::<f64>().ok().map(Value::from),
        Kind::Date => Date::parse(text).ok().map(Value::from),
        Kind::List if !text.starts_with('[') => {
            let first = default.and_then(|list| list.as_list()?.first());
            text.split(',')
                .map(str::trim)
                .filter(|item| !item.is_empty())
                .map(|item| typed(first, item))
                .collect()
        }
        // YAML's flow style reads JSON too.
        kind @ (Kind::List | Kind::Map) => {
            let parsed = data::parse(
                Format::Yaml,
                &Source::new("--set", text),
                &data::Options::default(),
                &mut Vec::new(),
            );
            parsed.ok().filter(|value| value.kind() == kind)
        }
        _ => Some(text.parse::<bool>().map_or_else(|_| text.into(), Value::from)),
    }
}
