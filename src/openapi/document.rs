//! A document, the references within it, and the warnings about it.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ecow::EcoString;
use foldhash::{HashMap, HashSet};
use percent_encoding::percent_decode_str;

use super::budget::Budget;
use super::node::{Node, place, split_file};
use super::readers::Bundle;

/// How many references or aliases in a row are followed.
pub(super) const LONGEST_CHAIN: usize = 64;

pub(super) struct Document<'d> {
    pub root: Node<'d>,
    bundle: &'d Bundle,
    warnings: RefCell<BTreeSet<String>>,
    /// The references in each list that [`Self::lists_any`] was asked about, by its pointer.
    listed: RefCell<HashMap<EcoString, HashSet<EcoString>>>,
}

impl<'d> Document<'d> {
    pub fn new(bundle: &'d Bundle, budget: &'d Budget) -> Self {
        let root = Node { value: &bundle.root, pointer: "#".into(), budget };
        let warnings = RefCell::new(bundle.warnings.iter().cloned().collect());
        Self { root, bundle, warnings, listed: RefCell::default() }
    }

    pub fn components(&self, kind: &str) -> Vec<(&'d str, Node<'d>)> {
        self.root.get("components").map(|components| components.entries(kind)).unwrap_or_default()
    }

    /// The map of the schemas that have a name.
    pub fn schemas(&self) -> Option<Node<'d>> {
        if self.root.has("swagger") {
            self.root.get("definitions")
        } else {
            self.root.get("components")?.get("schemas")
        }
    }

    /// The schema that a discriminator maps to, by a reference or by its name.
    pub fn mapped(&self, target: &str) -> Option<Node<'d>> {
        self.find(target).ok().or_else(|| self.schemas()?.get(target.rsplit('/').next()?))
    }

    pub fn warn(&self, pointer: &str, message: &str) {
        if self.root.budget.keep(pointer.len() + message.len()) {
            self.warnings.borrow_mut().insert(format!("OpenAPI {}: {message}", place(pointer)));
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
            return Err(format!("`{reference}` is a URL, and only files are read"));
        };
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let missing = || match split_file(&fragment).0.and_then(|file| self.bundle.unread.get(&file)) {
            Some(reason) => format!("`{}` cannot be read ({reason})", place(&fragment)),
            None => format!("`{}` leads nowhere", place(&fragment)),
        };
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

    /// `start` and each place that its references lead through, or why they end nowhere.
    pub fn chain(&self, start: &Node<'d>) -> Result<Vec<Node<'d>>, String> {
        let mut chain = vec![start.clone()];
        while let Some(reference) = chain[chain.len() - 1].str("$ref") {
            if chain.len() >= LONGEST_CHAIN {
                return Err("its references form a loop or too long a chain".to_owned());
            }
            chain.push(self.find(reference)?);
        }
        Ok(chain)
    }

    /// Follows the references to a parameter, a response or the like. Warns if that fails.
    pub fn resolve(&self, start: &Node<'d>) -> Option<Node<'d>> {
        let warn = |reason| self.warn(&start.pointer, &format!("{reason}, so what it describes is unknown"));
        self.chain(start).map_err(warn).ok()?.pop()
    }
}
