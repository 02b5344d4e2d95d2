//! The second argument of `openapi`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::FUNCTION;
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Key, Kind, Value};

#[derive(Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub(crate) struct Options {
    /// The paths of overlay files, in the order in which they apply.
    pub(super) overlays: Vec<String>,
    /// By operation id: what `x-gen-pagination` would say there.
    pub(super) pagination: BTreeMap<String, serde_json::Value>,
    /// Whether types have room for subtypes and for every kind of response.
    pub(super) open_types: bool,
}

impl Options {
    /// Reads only its own keys of `map`, so that a theme can pass `vars` and not depend on the rest.
    pub fn read(map: &Value) -> Result<Self> {
        if map.kind() != Kind::Map {
            let found = map.kind().noun();
            return Err(Diagnostic::error(format!("the options of `{FUNCTION}` must be a map, not {found}")));
        }
        Ok(Self {
            overlays: option(map, "overlays", "a list of paths")?,
            pagination: option(map, "pagination", "a table by operation id")?,
            open_types: option(map, "open_types", "true or false")?,
        })
    }

    /// The name under which reads of the model are recorded, from which a later build gets the options.
    pub fn key(&self) -> String {
        if *self == Self::default() {
            return FUNCTION.to_owned();
        }
        format!("{FUNCTION} {}", serde_json::to_string(self).unwrap_or_default())
    }

    /// The reverse of [`Self::key`].
    pub fn from_key(key: &str) -> Option<Self> {
        match key.strip_prefix(FUNCTION)? {
            "" => Some(Self::default()),
            json => serde_json::from_str(json).ok(),
        }
    }
}

fn option<T: Default + serde::de::DeserializeOwned>(map: &Value, name: &str, expected: &str) -> Result<T> {
    let value = map.field(&Key::new(name))?;
    if value.is_nothing() {
        return Ok(T::default());
    }
    let value = value.to_plain()?;
    serde_json::to_value(&value).and_then(serde_json::from_value).map_err(|_| {
        Diagnostic::error(format!("the option `{name}` of `{FUNCTION}` must be {expected}, not `{value}`"))
    })
}
