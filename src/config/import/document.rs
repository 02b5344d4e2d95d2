//! Reading another generator's config, with errors that point into it.

use std::cell::RefCell;

use crate::config::vars::{merged, nested};
use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Kind, Map, Value};

/// One file of a config.
pub(super) struct Part {
    pub source: Source,
    pub format: Format,
    pub values: Value,
    /// The keys under which its values belong, such as `params` for Hugo's params.toml.
    pub prefix: Vec<String>,
}

/// A config: its files laid over each other.
pub(super) struct Document {
    parts: Vec<Part>,
    values: Value,
    /// The first value that had the wrong type.
    error: RefCell<Option<Diagnostic>>,
}

/// A value of a config, which is null if it is absent. One of the wrong type reads as absent, and makes
/// [`Document::check`] fail.
#[derive(Clone)]
pub(super) struct Node<'a> {
    document: &'a Document,
    path: Vec<String>,
    pub value: Value,
}

impl Document {
    /// Later parts win.
    pub fn new(parts: Vec<Part>) -> Document {
        let values = parts.iter().fold(Map::default().into(), |under, part| merged(&under, &part.placed()));
        Document { parts, values, error: RefCell::default() }
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, path: Vec::new(), value: self.values.clone() }
    }

    pub fn check(&self) -> Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }
}

impl Part {
    fn placed(&self) -> Value {
        nested(&Value::NULL, &Vec::from_iter(self.prefix.iter().map(String::as_str)), self.values.clone())
    }

    fn has(&self, path: &[String]) -> bool {
        let step = |value: Value, key: &String| match value.as_list() {
            Some(items) => items.get(key.parse::<usize>().ok()?).cloned(),
            None => value.get(key),
        };
        path.iter().try_fold(self.placed(), step).is_some()
    }
}

impl<'a> Node<'a> {
    /// The value under `key`, whatever its letter case.
    pub fn key(&self, key: &str) -> Node<'a> {
        let map = self.value.as_map();
        let exact = map.and_then(|map| Some((key, map.get_str(key)?)));
        let entries = map.into_iter().flat_map(Map::iter).map(|(key, value)| (key.as_str(), value));
        let found = exact.or_else(|| entries.rev().find(|(known, _)| known.eq_ignore_ascii_case(key)));
        found.map_or_else(|| self.child(key, Value::NULL), |(key, value)| self.child(key, value.clone()))
    }

    /// The value at a dotted path.
    pub fn at(&self, path: &str) -> Node<'a> {
        path.split('.').fold(self.clone(), |node, key| node.key(key))
    }

    /// This value, or `other` if it is absent.
    pub fn or(self, other: Node<'a>) -> Node<'a> {
        if self.exists() { self } else { other }
    }

    pub fn exists(&self) -> bool {
        !self.value.is_null()
    }

    pub fn is_map(&self) -> bool {
        self.value.kind() == Kind::Map
    }

    pub fn is_list(&self) -> bool {
        self.value.kind() == Kind::List
    }

    /// A scalar as text. An empty one counts as absent.
    pub fn text(&self) -> Option<String> {
        match self.value.kind() {
            Kind::Null => None,
            Kind::List | Kind::Map => self.wrong("text"),
            _ => Some(self.value.to_string()).filter(|text| !text.is_empty()),
        }
    }

    /// The text of a value that themes define, and that may therefore have any shape.
    pub fn text_if_any(&self) -> Option<String> {
        self.value.as_str().filter(|text| !text.is_empty()).map(str::to_owned)
    }

    pub fn flag(&self) -> Option<bool> {
        match self.value.to_string().to_ascii_lowercase().as_str() {
            _ if !self.exists() => None,
            "true" | "1" => Some(true),
            "false" | "0" | "" => Some(false),
            _ => self.wrong("true or false"),
        }
    }

    pub fn is_on(&self) -> bool {
        self.flag() == Some(true)
    }

    pub fn is_off(&self) -> bool {
        self.flag() == Some(false)
    }

    pub fn number(&self) -> Option<i64> {
        self.text()?.parse().ok().or_else(|| self.wrong("an integer"))
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> Vec<Node<'a>> {
        match self.value.as_list() {
            Some(items) => {
                items.iter().enumerate().map(|(at, item)| self.child(&at.to_string(), item.clone())).collect()
            }
            None => Vec::from_iter(self.exists().then(|| self.clone())),
        }
    }

    pub fn texts(&self) -> Vec<String> {
        self.items().iter().filter_map(Node::text).collect()
    }

    /// The entries of a map. Any other value has none.
    pub fn entries(&self) -> Vec<(String, Node<'a>)> {
        let entries = self.value.as_map().into_iter().flat_map(Map::iter);
        entries.map(|(key, value)| (key.to_string(), self.child(key, value.clone()))).collect()
    }

    /// Names with their options, from a map or from a list of names and maps, as plugins are listed.
    pub fn named(&self) -> Vec<(String, Node<'a>)> {
        let of_item = |item: Node<'a>| match item.text_if_any() {
            Some(name) => vec![(name, Node { value: Value::NULL, ..item })],
            None => item.entries(),
        };
        self.items().into_iter().flat_map(of_item).collect()
    }

    /// Points `error` at this value.
    pub fn locate(&self, error: Diagnostic) -> Diagnostic {
        let parts = &self.document.parts;
        let Some(part) = parts.iter().rfind(|part| part.has(&self.path)) else {
            return parts.last().into_iter().fold(error, |error, part| error.in_file(&part.source.name));
        };
        let path: Vec<_> = self.path.iter().skip(part.prefix.len()).map(String::as_str).collect();
        error.at(&part.source, data::key_span(part.format, &part.source, 0..part.source.text.len(), &path))
    }

    fn child(&self, step: &str, value: Value) -> Node<'a> {
        Node { document: self.document, path: [&self.path[..], &[step.to_owned()]].concat(), value }
    }

    fn wrong<T>(&self, wanted: &str) -> Option<T> {
        let name = self.path.iter().rfind(|step| step.parse::<usize>().is_err()).map_or("", String::as_str);
        let error = Diagnostic::error(format!("`{name}` must be {wanted}, not {}", self.value.kind().noun()));
        self.document.error.borrow_mut().get_or_insert_with(|| self.locate(error));
        None
    }
}
