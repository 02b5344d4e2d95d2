//! A document, the references within it, and the warnings about it.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ecow::EcoString;
use foldhash::{HashMap, HashSet};
use percent_encoding::percent_decode_str;

use super::budget::Budget;
use super::node::Node;
use crate::diagnostic::{Diagnostic, Result};
use crate::value::Value;

/// How many references or aliases in a row are followed.
pub(super) const LONGEST_CHAIN: usize = 64;

pub(super) struct Document<'d> {
    pub root: Node<'d>,
    warnings: RefCell<BTreeSet<String>>,
    /// The references in each list that [`Self::lists_any`] was asked about, by its pointer.
    listed: RefCell<HashMap<EcoString, HashSet<EcoString>>>,
}

impl<'d> Document<'d> {
    pub fn new(value: &'d Value, budget: &'d Budget) -> Result<Self> {
        let root = Node { value, pointer: "#".into(), budget };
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
        Ok(Self { root, warnings: RefCell::default(), listed: RefCell::default() })
    }

    pub fn components(&self, kind: &str) -> Vec<(&'d str, Node<'d>)> {
        self.root.get("components").map(|components| components.entries(kind)).unwrap_or_default()
    }

    pub fn warn(&self, pointer: &str, message: &str) {
        if self.root.budget.keep(pointer.len() + message.len()) {
            self.warnings.borrow_mut().insert(format!("OpenAPI {pointer}: {message}"));
        }
    }

    pub fn take_warnings(&self) -> BTreeSet<String> {
        self.warnings.take()
    }

    /// The place that a reference names, or why there is none.
    pub fn find(&self, reference: &str) -> Result<Node<'d>, String> {
        if !self.root.budget.visit(0, reference.len()) {
            return Err(String::new());
        }
        let Some(fragment) = reference.strip_prefix('#') else {
            return Err(format!("`{reference}` is in another file, which is not read"));
        };
        let missing = || format!("`{reference}` leads nowhere");
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let mut steps = fragment.strip_prefix('/').ok_or_else(missing)?.split('/');
        steps.try_fold(self.root.clone(), |node, step| node.step(step)).ok_or_else(missing)
    }

    /// Whether the list under `key` refers to one of `pointers`. Each subtype asks this of its base.
    pub fn lists_any<'p>(
        &self,
        owner: &Node,
        key: &str,
        mut pointers: impl Iterator<Item = &'p str>,
    ) -> bool {
        let Some(list) = owner.get(key) else { return false };
        let mut listed = self.listed.borrow_mut();
        let references =
            || owner.items(key).filter_map(|item| item.str("$ref").map(EcoString::from)).collect();
        let references = listed.entry(list.pointer).or_insert_with(references);
        pointers.any(|pointer| self.root.budget.visit(1, 0) && references.contains(pointer))
    }

    /// Follows the references to a parameter, a response or the like. Warns if that fails.
    pub fn resolve(&self, start: &Node<'d>) -> Option<Node<'d>> {
        let (mut node, mut fault) =
            (start.clone(), "its references form a loop or too long a chain".to_owned());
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
