//! A place in a document. Reading through it counts against the budget.

use ecow::{EcoString, eco_format};

use super::budget::Budget;
use super::readers::FILES;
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
            let pointer = eco_format!("{}/{}", self.pointer, escaped(key));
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
        words(&self.pointer)
    }
}

/// Words that name the place at `pointer`. The top of another file is named after the file.
pub(super) fn words(pointer: &str) -> String {
    const STRUCTURE: [&str; 9] =
        ["properties", "schema", "content", "allOf", "oneOf", "anyOf", "$defs", "definitions", "paths"];
    let is_structure = |step: &str| {
        STRUCTURE.contains(&step) || step.starts_with("application~1") || step.parse::<u32>().is_ok()
    };
    let (file, inner) = split_file(pointer);
    let steps: Vec<_> = inner.split('/').skip(1).collect();
    let stem = file.as_deref().map(|path| {
        let name = path.rsplit('/').next().unwrap_or(path);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    });
    let (name, rest) = match steps.as_slice() {
        ["components", _, name, rest @ ..] | ["definitions", name, rest @ ..] => (Some(*name), rest),
        [first, ..] if !is_structure(first) && !["items", "get", "post"].contains(first) => {
            (None, &steps[..])
        }
        _ => (stem, &steps[..]),
    };
    let steps = name.into_iter().chain(rest.iter().copied().filter(|step| !is_structure(step)));
    steps.map(unescaped).collect::<Vec<_>>().join(" ")
}

/// The other file that a pointer of the bundled document leads into, and the pointer within it.
pub(super) fn split_file(pointer: &str) -> (Option<String>, &str) {
    let inner = pointer.strip_prefix('#').unwrap_or(pointer);
    let Some(rest) = inner.strip_prefix('/').and_then(|rest| rest.strip_prefix(FILES)?.strip_prefix('/'))
    else {
        return (None, inner);
    };
    let (file, inner) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    (Some(unescaped(file)), inner)
}

/// A pointer as the document's author would write it: `pet.yaml#/properties`.
pub(super) fn place(pointer: &str) -> String {
    let (file, inner) = split_file(pointer);
    format!("{}#{inner}", file.unwrap_or_default())
}

/// A key as a step of a JSON pointer.
pub(super) fn escaped(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

fn unescaped(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}
