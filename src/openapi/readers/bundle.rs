//! Brings the files that `$ref` names into the document, under the key [`FILES`].

use foldhash::{HashMap, HashSet};
use percent_encoding::percent_decode_str;
use serde_json::Value as Json;

use super::{Files, copied, target, to_json};
use crate::openapi::budget::Budget;
use crate::openapi::node::escaped;
use crate::value::Value;

pub(in crate::openapi) const FILES: &str = "x-files";

/// Where a reference to another file is replaced by its target: OpenAPI allows none in most of these
/// places, though documents have them, and an overlay expects to find operations under `paths`.
const INLINED: [&[&str]; 13] = [
    &["info"],
    &["info", "description"],
    &["servers"],
    &["tags"],
    &["tags", "*"],
    &["tags", "*", "description"],
    &["paths"],
    &["paths", "*"],
    &["paths", "*", "*"],
    &["paths", "*", "*", "description"],
    &["components"],
    &["components", "*"],
    &["definitions"],
];

pub(super) fn refers_to_files(value: &Value) -> bool {
    let Some(map) = value.as_map() else {
        return value.as_list().is_some_and(|items| items.iter().any(refers_to_files));
    };
    let names_file = |target: &Value| target.as_str().is_some_and(is_data_file);
    map.iter().any(|(key, item)| match (key.as_str(), item.as_str()) {
        ("$ref", Some(reference)) => !reference.starts_with('#'),
        ("defaultMapping", _) => names_file(item),
        ("mapping", _) if item.as_map().is_some_and(|targets| targets.values().any(names_file)) => true,
        _ => refers_to_files(item),
    })
}

/// Tells a file from the name of a schema, either of which a discriminator may map to.
fn is_data_file(text: &str) -> bool {
    let path = text.split('#').next().unwrap_or_default();
    [".json", ".yaml", ".yml"].iter().any(|extension| path.ends_with(extension)) && !path.contains([' ', ':'])
}

pub(super) struct Bundler<'a> {
    root_path: String,
    files: &'a dyn Files,
    budget: &'a Budget,
    seen: HashSet<String>,
    waiting: Vec<String>,
    pub unread: HashMap<String, String>,
}

impl<'a> Bundler<'a> {
    pub fn new(root_path: String, files: &'a dyn Files, budget: &'a Budget) -> Self {
        let (seen, unread) = Default::default();
        Self { root_path: joined("", &root_path), files, budget, seen, waiting: Vec::new(), unread }
    }

    /// A file that cannot be read is no error here, since nothing of the model may need it.
    pub fn bundle(&mut self, document: &mut Json) {
        self.rewrite(document, &self.root_path.clone(), "");
        while let Some(path) = self.waiting.pop() {
            let content = self.files.load(&path).and_then(|content| {
                self.budget.visit(1, content.extent().size);
                self.budget.check().and_then(|()| to_json(&content))
            });
            match content {
                Ok(mut content) => {
                    self.rewrite(&mut content, &path, "");
                    if !document[FILES].is_object() {
                        document[FILES] = Json::Object(Default::default());
                    }
                    document[FILES][&path] = content;
                }
                Err(error) => {
                    let line = error.line().map(|line| format!(" in line {line}")).unwrap_or_default();
                    self.unread.insert(path, format!("{}{line}", error.message()));
                }
            }
        }
        for pattern in INLINED {
            for pointer in places(document, pattern) {
                self.inline(document, &pointer);
            }
        }
    }

    /// Makes the references in `value`, which is under the key `owner` in the file `path`, local ones.
    fn rewrite(&mut self, value: &mut Json, path: &str, owner: &str) {
        let map = match value {
            Json::Array(items) => return items.iter_mut().for_each(|item| self.rewrite(item, path, "")),
            Json::Object(map) => map,
            _ => return,
        };
        let holds_names = ["", "properties", "schemas", "definitions", "$defs", "mapping"].contains(&owner);
        for (key, item) in map {
            let is_sample =
                ["example", "examples", "x-codeSamples", "x-code-samples"].contains(&key.as_str());
            let is_mapped = owner == "mapping" || key == "defaultMapping";
            match item {
                _ if is_sample && !holds_names => {}
                Json::String(text)
                    if key == "$ref" || is_mapped && (text.contains('#') || is_data_file(text)) =>
                {
                    *text = self.local(text, path);
                }
                _ => self.rewrite(item, path, key),
            }
        }
    }

    fn local(&mut self, reference: &str, from: &str) -> String {
        let (file, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        if file.contains("://") || file.starts_with("urn:") || file.starts_with("//") {
            return reference.to_owned();
        }
        let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
        let path = match file {
            "" => from.to_owned(),
            _ => joined(folder, &percent_decode_str(file).decode_utf8_lossy()),
        };
        if path == self.root_path {
            return format!("#{fragment}");
        }
        let local =
            format!("#/{FILES}/{}{}", escaped(&path).replace('%', "%25"), fragment.trim_end_matches('/'));
        if self.seen.insert(path.clone()) {
            self.waiting.push(path);
        }
        local
    }

    /// Replaces the reference at `pointer` by its target. What stands beside the reference wins.
    fn inline(&self, document: &mut Json, pointer: &str) {
        let reference = document.pointer(pointer).and_then(|place| place.get("$ref")?.as_str());
        let found = reference.filter(|text| text.starts_with(&format!("#/{FILES}/")));
        let Some(mut content) = found.and_then(|text| copied(target(document, text)?, self.budget)) else {
            return;
        };
        let Some(place) = document.pointer_mut(pointer) else { return };
        if let (Json::Object(content), Json::Object(beside)) = (&mut content, place.take()) {
            content.extend(beside.into_iter().filter(|(key, _)| key != "$ref"));
        }
        *place = content;
    }
}

/// The pointers that match `pattern`, in which `*` is any key or position.
fn places(document: &Json, pattern: &[&str]) -> Vec<String> {
    pattern.iter().fold(vec![String::new()], |pointers, step| {
        let below = pointers.into_iter().flat_map(|pointer| {
            let keys = match document.pointer(&pointer) {
                _ if *step != "*" => vec![(*step).to_owned()],
                Some(Json::Object(map)) => map.keys().map(|key| escaped(key)).collect(),
                Some(Json::Array(items)) => (0..items.len()).map(|position| position.to_string()).collect(),
                _ => Vec::new(),
            };
            keys.into_iter().map(move |key| format!("{pointer}/{key}"))
        });
        below.collect()
    })
}

/// `path` as seen from `folder`, with no `.` and with `..` only at its start.
fn joined(folder: &str, path: &str) -> String {
    let path = path.replace('\\', "/");
    let whole = if path.starts_with('/') || folder.is_empty() { path } else { format!("{folder}/{path}") };
    let mut steps = Vec::new();
    for step in whole.split('/').filter(|step| !["", "."].contains(step)) {
        if step == ".." && steps.last().is_some_and(|last| *last != "..") {
            steps.pop();
        } else {
            steps.push(step);
        }
    }
    format!("{}{}", if whole.starts_with('/') { "/" } else { "" }, steps.join("/"))
}
