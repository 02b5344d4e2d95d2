//! The fields of a page that come from its own front matter and name.

use ecow::EcoString;

use super::page::Page;
use crate::value::{Key, Kind, Value};

/// The fields that need no other page and no body.
const OWN_FIELDS: [&str; 10] =
    ["title", "date", "updated", "draft", "slug", "tags", "weight", "aliases", "source", "meta"];

impl Page {
    pub fn own_keys(&self) -> Vec<Key> {
        let others = self.values.keys().into_iter().filter(|key| !OWN_FIELDS.contains(&key.as_str()));
        OWN_FIELDS.into_iter().map(Key::new).chain(others).collect()
    }

    pub fn own_field(&self, key: &Key, source: &EcoString) -> Option<Value> {
        let written = || self.values.as_map()?.get(key).cloned();
        Some(match key.as_str() {
            "title" => Value::text(self.title.clone()),
            "date" => self.date.into(),
            "updated" => self.updated.into(),
            "draft" => self.is_draft.into(),
            "slug" => Value::text(self.slug.clone()),
            "tags" => self.tags.clone(),
            "weight" => written().into(),
            "aliases" => match written().filter(Value::is_true) {
                Some(list) if list.kind() == Kind::List => list,
                one => one.into_iter().collect(),
            },
            "source" => Value::text(source.clone()),
            "meta" => self.file.meta.clone(),
            "output" => written().unwrap_or_else(|| Value::text(self.output.clone())),
            _ => return written(),
        })
    }
}
