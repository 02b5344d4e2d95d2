//! The entries of the navigation as templates see them.

use super::World;
use crate::diagnostic::Result;
use crate::paths::url::is_external;
use crate::site::Navigation;
use crate::value::{Key, Kind, Object, Value};

const LISTED_FIELDS: [&str; 5] = ["id", "title", "url", "first_url", "is_external"];
/// These lead to other entries or to pages, so that walking them would not come to an end.
const UNLISTED_FIELDS: [&str; 8] =
    ["page", "children", "descendants", "parent", "ancestors", "previous", "next", "position"];

struct EntryObject {
    world: World,
    at: usize,
}

/// The children of an entry.
struct Children(EntryObject);

impl World {
    fn navigation(&self) -> &Navigation {
        self.navigation.get_or_init(|| Navigation::new(&self.inputs, &self.pages, &mut Vec::new()))
    }

    /// The entry with this id, or null. The root's is empty.
    pub(super) fn navigation_entry(&self, id: &str) -> Value {
        self.entry_value(self.navigation().find(id))
    }

    /// The page's entry, or null.
    pub(super) fn navigation_of_page(&self, page: usize) -> Value {
        self.entry_value(self.navigation().of_page(page))
    }

    fn entry_value(&self, at: Option<usize>) -> Value {
        at.map(|at| Value::object(EntryObject { world: self.clone(), at })).into()
    }
}

impl Object for EntryObject {
    fn field(&self, key: &Key) -> Result<Value> {
        let (world, navigation) = (&self.world, self.world.navigation());
        let entry = &navigation.entries[self.at];
        Ok(match key.as_str() {
            "id" => Value::text(entry.id.clone()),
            "title" => Value::text(entry.title.clone()),
            "url" => entry.url.clone().map(Value::text).into(),
            "first_url" => navigation.first_url(self.at).cloned().map(Value::text).into(),
            "is_external" => entry.url.as_deref().is_some_and(is_external).into(),
            "page" => entry.page.map(|page| world.page_value(page)).into(),
            "children" if entry.children.is_empty() => Vec::new().into(),
            "children" => Value::object(Children(EntryObject { world: world.clone(), at: self.at })),
            "parent" => world.entry_value(entry.parent),
            "ancestors" => {
                navigation.ancestors(self.at).into_iter().map(|at| world.entry_value(Some(at))).collect()
            }
            "previous" => world.entry_value(entry.previous),
            "next" => world.entry_value(entry.next),
            "descendants" => Value::count(entry.descendants),
            "position" => Value::count(entry.position),
            // For `nav_window`. As a field, it is read without the position, which changes more often.
            other => {
                let size = other.strip_prefix("window ").and_then(|size| size.parse().ok());
                size.and_then(|size| entry.position.checked_div(size)).map_or(Value::UNDEFINED, Value::count)
            }
        })
    }

    fn keys(&self) -> Vec<Key> {
        LISTED_FIELDS.map(Key::new).into()
    }

    fn unlisted_keys(&self) -> &'static [&'static str] {
        &UNLISTED_FIELDS
    }

    fn is_empty(&self) -> bool {
        false
    }

    fn identity(&self) -> Option<&'static str> {
        Some("id")
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(&self.world.navigation().entries[self.at]).addr()
    }
}

impl Children {
    fn positions(&self) -> &[usize] {
        &self.0.world.navigation().entries[self.0.at].children
    }
}

impl Object for Children {
    fn kind(&self) -> Kind {
        Kind::List
    }

    fn field(&self, _: &Key) -> Result<Value> {
        Ok(Value::UNDEFINED)
    }

    fn len(&self) -> usize {
        self.positions().len()
    }

    fn item(&self, position: usize) -> Result<Value> {
        Ok(self.positions().get(position).map_or(Value::UNDEFINED, |&at| self.0.world.entry_value(Some(at))))
    }

    fn address(&self) -> usize {
        self.positions().as_ptr().addr()
    }
}
