//! From a document as it was published to one OpenAPI 3 document that refers only to itself.

mod bundle;
mod overlay;
mod swagger;

use foldhash::HashMap;
use serde_json::Value as Json;

use super::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Value, reads};
pub(super) use bundle::FILES;

/// The files that a document or its options may name. Paths start at the project's root.
pub(crate) trait Files {
    /// The path of the file that `document` was read from, if it is the whole of one.
    fn path_of(&self, _document: &Value) -> Option<String> {
        None
    }

    /// The parsed content of a file. Its warnings go to [`reads::warn`].
    fn load(&self, path: &str) -> Result<Value>;
}

/// For a host that has no files.
pub(crate) struct NoFiles;

impl Files for NoFiles {
    fn load(&self, path: &str) -> Result<Value> {
        Err(Diagnostic::error(format!("`{path}` is a file, and this engine reads none")))
    }
}

pub(super) struct Bundle {
    pub root: Value,
    /// Why a file that the document refers to is missing from it, by the file's path.
    pub unread: HashMap<String, String>,
    pub warnings: Vec<String>,
}

pub(super) fn read(root: &Value, overlays: &[String], files: &dyn Files, budget: &Budget) -> Result<Bundle> {
    let is_swagger = is_swagger(root)?;
    if !is_swagger && overlays.is_empty() && !bundle::refers_to_files(root) {
        return Ok(Bundle { root: root.clone(), unread: HashMap::default(), warnings: Vec::new() });
    }
    let mut bundler = bundle::Bundler::new(files.path_of(root).unwrap_or_default(), files, budget);
    let (mut document, mut warnings) = (to_json(root)?, Vec::new());
    // A model is made once, so the warnings about its files must be a part of it.
    let (overlaid, about_files) = reads::collect_warnings(|| {
        bundler.bundle(&mut document);
        overlays.iter().try_for_each(|path| {
            overlay::apply(&mut document, &to_json(&files.load(path)?)?, path, budget, &mut warnings)?;
            // An overlay may add references, or repair them.
            bundler.bundle(&mut document);
            Ok::<_, Diagnostic>(())
        })
    });
    overlaid?;
    warnings.extend(about_files.iter().map(|warning| {
        let line = warning.line().map(|line| format!(":{line}")).unwrap_or_default();
        format!("OpenAPI {}{line}: {}", warning.file().unwrap_or_default(), warning.message())
    }));
    if is_swagger {
        swagger::convert(&mut document, budget);
    }
    let root = Value::from_serialize(&document).map_err(|error| error.into_first())?;
    Ok(Bundle { root, unread: bundler.unread, warnings })
}

/// Whether this is Swagger 2.0 and not OpenAPI 3. Anything else is an error.
fn is_swagger(root: &Value) -> Result<bool> {
    let version = |key| root.as_map()?.get_str(key).map(Value::to_string).filter(|text| !text.is_empty());
    let Some(found) = version("swagger").or_else(|| version("openapi")) else {
        let found = root.kind().noun();
        let message =
            format!("`openapi` needs an OpenAPI document, and this is {found} with no `openapi` version");
        return Err(Diagnostic::error(message).help("pass the parsed document, as in `openapi(data.api)`"));
    };
    match found.split('.').next() {
        Some("2") => Ok(true),
        Some("3") => Ok(false),
        _ => {
            Err(Diagnostic::error(format!("`openapi` reads Swagger 2.0 and OpenAPI 3.0 to 3.2, not {found}")))
        }
    }
}

fn to_json(value: &Value) -> Result<Json> {
    serde_json::to_value(value).map_err(|error| Diagnostic::error(error.to_string()))
}

/// What a reference within the document leads to.
fn target<'d>(document: &'d Json, reference: &str) -> Option<&'d Json> {
    document.pointer(&percent_encoding::percent_decode_str(reference.strip_prefix('#')?).decode_utf8_lossy())
}

/// A copy of `value`, if the budget allows one.
fn copied(value: &Json, budget: &Budget) -> Option<Json> {
    (budget.check().is_ok() && budget.keep(size(value))).then(|| value.clone())
}

/// Roughly the bytes that a value takes.
fn size(value: &Json) -> usize {
    let inner = match value {
        Json::String(text) => text.len(),
        Json::Array(items) => items.iter().map(size).sum(),
        Json::Object(map) => map.iter().map(|(key, item)| key.len() + size(item)).sum(),
        _ => 0,
    };
    inner + 16
}
