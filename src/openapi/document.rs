//! Places in a document, and the references between them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ecow::{EcoString, eco_format};
use percent_encoding::percent_decode_str;

use crate::diagnostic::{Diagnostic, Result};
use crate::value::Value;

/// How many references in a row are followed.
const LONGEST_CHAIN: usize = 64;

/// A value with its JSON pointer.
#[derive(Clone)]
pub(super) struct Node<'d> {
    pub value: &'d Value,
    pub pointer: EcoString,
}

impl<'d> Node<'d> {
    pub fn field(&self, key: &str) -> Option<&'d Value> {
        self.value.as_map()?.get_str(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.field(key).is_some()
    }

    pub fn get(&self, key: &str) -> Option<Node<'d>> {
        self.field(key).filter(|value| !value.is_null()).map(|value| self.child(key, value))
    }

    fn child(&self, key: &str, value: &'d Value) -> Node<'d> {
        Node { value, pointer: eco_format!("{}/{}", self.pointer, key.replace('~', "~0").replace('/', "~1")) }
    }

    pub fn str(&self, key: &str) -> Option<&'d str> {
        self.field(key)?.as_str()
    }

    /// A scalar as text, since YAML makes a number of `version: 1.0`. Empty if it is missing.
    pub fn text(&self, key: &str) -> String {
        self.field(key).map(Value::to_string).unwrap_or_default()
    }

    pub fn prose(&self, key: &str) -> String {
        self.text(key).trim().to_owned()
    }

    pub fn flag(&self, key: &str) -> bool {
        self.field(key).and_then(Value::as_bool) == Some(true)
    }

    /// The entries of the map under `key`.
    pub fn entries(&self, key: &str) -> Vec<(&'d str, Node<'d>)> {
        self.get(key).map(|map| map.own_entries()).unwrap_or_default()
    }

    pub fn own_entries(&self) -> Vec<(&'d str, Node<'d>)> {
        let entries = self.value.as_map().into_iter().flat_map(|map| map.iter());
        entries.map(|(key, value)| (key.as_str(), self.child(key, value))).collect()
    }

    /// The items of the list under `key`.
    pub fn items(&self, key: &str) -> Vec<Node<'d>> {
        let Some(list) = self.get(key) else { return Vec::new() };
        let items = list.value.as_list().into_iter().flatten().enumerate();
        items.map(|(position, value)| list.child(&position.to_string(), value)).collect()
    }

    /// Words that name this place: `#/components/schemas/Pet/properties/tag` gives `Pet tag`.
    pub fn words(&self) -> String {
        const STRUCTURE: [&str; 9] =
            ["properties", "schema", "content", "allOf", "oneOf", "anyOf", "$defs", "definitions", "paths"];
        let start = if self.pointer.starts_with("#/components/") { 3 } else { 1 };
        let steps = self.pointer.split('/').skip(start).enumerate().filter(|(position, step)| {
            let is_structure =
                STRUCTURE.contains(step) || step.starts_with("application~1") || step.parse::<u32>().is_ok();
            (start, *position) == (3, 0) || !is_structure
        });
        steps.map(|(_, step)| unescaped(step)).collect::<Vec<_>>().join(" ")
    }
}

fn unescaped(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

pub(super) struct Document<'d> {
    pub root: Node<'d>,
    warnings: RefCell<BTreeSet<String>>,
}

impl<'d> Document<'d> {
    pub fn new(value: &'d Value) -> Result<Self> {
        let root = Node { value, pointer: "#".into() };
        let version = root.text("openapi");
        if root.has("swagger") {
            return Err(Diagnostic::error(
                "this is a Swagger 2.0 document; `openapi` reads OpenAPI 3.0 and 3.1",
            )
            .help("convert it first, for example with swagger2openapi"));
        }
        if value.as_map().is_none() || version.is_empty() {
            let found = value.kind().noun();
            return Err(Diagnostic::error(format!(
                "`openapi` needs an OpenAPI document, and this is {found} with no `openapi` version"
            ))
            .help("pass the parsed document, as in `openapi(data.api)`"));
        }
        if version.split('.').next() != Some("3") {
            return Err(Diagnostic::error(format!("`openapi` reads OpenAPI 3.0 and 3.1, not {version}")));
        }
        Ok(Self { root, warnings: RefCell::default() })
    }

    pub fn components(&self, kind: &str) -> Vec<(&'d str, Node<'d>)> {
        self.root.get("components").map(|components| components.entries(kind)).unwrap_or_default()
    }

    pub fn warn(&self, pointer: &str, message: &str) {
        self.warnings.borrow_mut().insert(format!("OpenAPI {pointer}: {message}"));
    }

    pub fn take_warnings(&self) -> BTreeSet<String> {
        self.warnings.take()
    }

    /// The place that a reference names, or why there is none.
    pub fn find(&self, reference: &str) -> Result<Node<'d>, String> {
        let Some(fragment) = reference.strip_prefix('#') else {
            return Err(format!("`{reference}` is in another file, which is not read"));
        };
        let missing = || format!("`{reference}` leads nowhere");
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let mut steps = fragment.strip_prefix('/').ok_or_else(missing)?.split('/').map(unescaped);
        let found = steps.try_fold(self.root.clone(), |node, step| match node.value.as_list() {
            Some(items) => Some(node.child(&step, items.get(step.parse::<usize>().ok()?)?)),
            None => node.get(&step),
        });
        found.ok_or_else(missing)
    }

    /// Follows the references to a parameter, a response or the like. Warns if that fails.
    pub fn resolve(&self, start: &Node<'d>) -> Option<Node<'d>> {
        let (mut node, mut fault) = (start.clone(), "its references form a loop".to_owned());
        for _ in 0..LONGEST_CHAIN {
            match node.str("$ref").map(|reference| self.find(reference)) {
                None => return Some(node),
                Some(Ok(target)) => node = target,
                Some(Err(reason)) => {
                    fault = reason;
                    break;
                }
            }
        }
        self.warn(&start.pointer, &format!("{fault}, so what it describes is unknown"));
        None
    }
}
