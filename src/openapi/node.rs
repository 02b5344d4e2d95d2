//! A place in a document. Reading through it counts against the budget.

use ecow::{EcoString, eco_format};

use super::budget::Budget;
use crate::value::Value;

/// A value with its JSON pointer.
#[derive(Clone)]
pub(super) struct Node<'d> {
    pub value: &'d Value,
    pub pointer: EcoString,
    pub budget: &'d Budget,
}

impl<'d> Node<'d> {
    pub fn field(&self, key: &str) -> Option<&'d Value> {
        self.value.as_map()?.get_str(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.field(key).is_some()
    }

    pub fn get(&self, key: &str) -> Option<Node<'d>> {
        self.field(key).filter(|value| !value.is_null()).and_then(|value| self.child(key, value))
    }

    /// Where one step of a JSON pointer leads.
    pub fn step(&self, step: &str) -> Option<Node<'d>> {
        let step = unescaped(step);
        match self.value.as_list() {
            Some(items) => self.child(&step, items.get(step.parse::<usize>().ok()?)?),
            None => self.get(&step),
        }
    }

    fn child(&self, key: &str, value: &'d Value) -> Option<Node<'d>> {
        self.budget.visit(1, self.pointer.len() + key.len()).then(|| {
            let pointer = eco_format!("{}/{}", self.pointer, key.replace('~', "~0").replace('/', "~1"));
            Node { value, pointer, budget: self.budget }
        })
    }

    pub fn str(&self, key: &str) -> Option<&'d str> {
        self.field(key)?.as_str()
    }

    /// A scalar as text, since YAML makes a number of `version: 1.0`. Empty if it is missing.
    pub fn text(&self, key: &str) -> String {
        self.field(key).map(|value| self.text_of(value)).unwrap_or_default()
    }

    pub fn own_text(&self) -> String {
        self.text_of(self.value)
    }

    fn text_of(&self, value: &Value) -> String {
        if self.budget.keep(value.extent().size) { value.to_string() } else { String::new() }
    }

    /// The list under `key`, for items that need no pointer.
    pub fn list(&self, key: &str) -> Option<&'d [Value]> {
        let list = self.field(key)?;
        list.as_list().filter(|items| self.budget.visit(items.len(), list.extent().size))
    }

    /// The single value under `key`, as a list of one.
    pub fn single(&self, key: &str) -> Option<&'d [Value]> {
        self.field(key).filter(|value| self.budget.visit(0, value.extent().size)).map(std::slice::from_ref)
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
        entries.map_while(|(key, value)| Some((key.as_str(), self.child(key, value)?))).collect()
    }

    /// The items of the list under `key`.
    pub fn items(&self, key: &str) -> impl Iterator<Item = Node<'d>> + use<'d> {
        self.get(key).into_iter().flat_map(|list| {
            let items = list.value.as_list().into_iter().flatten().enumerate();
            items.map_while(move |(position, value)| list.child(&position.to_string(), value))
        })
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
