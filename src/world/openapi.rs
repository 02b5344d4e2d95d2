//! The files that an OpenAPI document refers to, and its overlays.
//!
//! No output records them. It records what it read of the model, and a later build makes the model
//! anew from the files as they are then. So a change to one file reaches only the outputs that show it.

use std::path::{Path, PathBuf};

use super::World;
use super::external::ExternalRead;
use crate::data::file_value;
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::{Inputs, Layer};
use crate::limits::exceeded;
use crate::openapi::Files;
use crate::paths::slashed;
use crate::template::lookup;
use crate::value::{Key, Value, reads};

impl Files for World {
    fn path_of(&self, document: &Value) -> Option<String> {
        let is_same =
            |other: &Value| other.as_map().zip(document.as_map()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        if let Some(input) = self.data.input_of(is_same) {
            return path_from_root(&self.inputs, input);
        }
        let is_loaded = |name: &str| {
            self.files
                .peek(&(Key::new(name), true))
                .is_some_and(|file| file.is_ok_and(|(value, _)| is_same(&value)))
        };
        self.external.reads().into_iter().find_map(|(read, _)| match read {
            ExternalRead::File(name) if is_loaded(&name) => Some(name),
            _ => None,
        })
    }

    fn load(&self, path: &str) -> Result<Value> {
        let is_outside = lookup::leaves_tree(path) || Path::new(path).is_absolute();
        let read = if is_outside { ExternalRead::Referenced } else { ExternalRead::File };
        let bytes = self.external.ask(read(path.to_owned())).0?;
        let bytes = bytes.ok_or_else(|| Diagnostic::error(format!("there is no file `{path}`")))?;
        let mut warnings = Vec::new();
        let value = file_value(path, bytes.to_vec(), true, &self.inputs.settings.reading, &mut warnings);
        warnings.into_iter().for_each(reads::warn);
        value
    }
}

/// The path of an input from the project's root, or its absolute path if it was named from elsewhere.
fn path_from_root(inputs: &Inputs, input: usize) -> Option<String> {
    let file = &inputs.files[input];
    if file.layer == Layer::Theme {
        return Some(file.name.to_string());
    }
    let path = std::path::absolute(inputs.path(file)?).ok()?;
    let root = std::path::absolute(inputs.settings.root.join(".")).ok()?;
    Some(slashed(path.strip_prefix(root).unwrap_or(&path)))
}

/// Reads a file outside the project. It must be in or below the folder of a file that the user named
/// as data, so that someone else's document cannot copy just any file into a client.
pub(super) fn read_referenced(inputs: &Inputs, name: &str) -> Result<Option<Vec<u8>>> {
    let Some(path) = inputs.settings.root.join(name).canonicalize().ok().filter(|path| path.is_file()) else {
        return Ok(None);
    };
    let named =
        inputs.files.iter().filter(|file| file.layer == Layer::External).filter_map(|file| inputs.path(file));
    let mut folders: Vec<PathBuf> =
        named.filter_map(|file| Some(file.canonicalize().ok()?.parent()?.to_owned())).collect();
    folders.extend(inputs.settings.root.join(".").canonicalize());
    let is_visible = |inner: &Path| !inner.iter().any(|step| step.to_string_lossy().starts_with('.'));
    if !folders.iter().any(|folder| path.strip_prefix(folder).is_ok_and(is_visible)) {
        return Err(Diagnostic::error(format!(
            "`{name}` is hidden, or neither in the project nor below the folder of a file in `[data]`"
        )));
    }
    let limit = inputs.settings.reading.limits.size;
    if path.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
        return Err(exceeded("size", limit, &format!("`{name}` is too large")));
    }
    std::fs::read(path).map(Some).map_err(|error| Diagnostic::io("read", name, &error))
}
