//! Pages as templates see them.

use std::sync::Arc;

use ecow::EcoString;

use super::World;
use crate::diagnostic::Result;
use crate::limits::budget;
use crate::markdown::Heading;
use crate::paths::composed;
use crate::site::{Name, Page};
use crate::template::functions::NAVIGATION_FIELD;
use crate::value::{Key, Kind, Object, Repr, Value};

/// Fields that lead to other pages are not listed, so that walking a page comes to an end.
const OTHER_LISTED_FIELDS: [&str; 7] =
    ["url", "permalink", "summary", "content", "toc", "word_count", "reading_time"];
const UNLISTED_FIELDS: [&str; 13] = [
    "section",
    "older",
    "newer",
    "pages",
    "sections",
    "folder",
    "text",
    "terms",
    "backlinks",
    "has_h1",
    "language",
    "translations",
    "is_fallback",
];

/// The front matter laid over the cascades and the rules. No key of the front matter is spelled like that.
pub(super) const VALUES_FIELD: &str = "values()";

struct PageObject {
    world: World,
    id: usize,
}

struct PageList {
    world: World,
    ids: Arc<[usize]>,
}

/// `page.terms`: by a taxonomy's name, the page's terms in it.
struct PageTerms {
    world: World,
    id: usize,
}

impl World {
    /// One object for each page. The caller keeps them alive, since they point back at the world.
    pub(super) fn make_page_objects(&self) -> Vec<Arc<dyn Object>> {
        let objects = (0..self.pages.all.len())
            .map(|id| Arc::new(PageObject { world: self.clone(), id }) as Arc<dyn Object>);
        let objects: Vec<_> = objects.collect();
        self.page_objects.get_or_init(|| objects.iter().map(Arc::downgrade).collect());
        objects
    }

    /// The page at this position in [`crate::site::Pages::all`].
    pub fn page_value(&self, id: usize) -> Value {
        let object = self.page_objects.get().and_then(|objects| objects[id].upgrade());
        object.map_or(Value::NULL, |object| Value(Repr::Object(object)))
    }

    pub(super) fn page_list(&self, ids: Arc<[usize]>) -> Value {
        Value::object(PageList { world: self.clone(), ids })
    }

    /// The global `pages`.
    pub(super) fn listed_pages(&self) -> Value {
        self.page_list(self.pages.listed.clone())
    }

    /// The global `sections`.
    pub(super) fn sections_by_folder(&self) -> Value {
        let folder = |id: usize| composed(Name::of_input(&self.inputs, self.pages.all[id].input).folder);
        let mut sections: Vec<_> =
            self.pages.sections.iter().map(|section| (folder(section.page), section.page)).collect();
        sections.sort();
        sections.into_iter().map(|(folder, id)| (folder, self.page_value(id))).collect()
    }

    pub(super) fn source_of(&self, id: usize) -> &EcoString {
        &self.inputs.files[self.pages.all[id].input].name
    }
}

impl PageObject {
    fn page(&self) -> &Page {
        &self.world.pages.all[self.id]
    }

    fn written_summary(&self) -> Option<Value> {
        self.page().values.get("summary").filter(|summary| !summary.is_null())
    }
}

impl Object for PageObject {
    fn field(&self, key: &Key) -> Result<Value> {
        let (world, id, page) = (&self.world, self.id, self.page());
        let other = |id: Option<usize>| id.map(|id| world.page_value(id)).into();
        let section = page.as_section.map(|section| &world.pages.sections[section]);
        Ok(match (key.as_str(), section) {
            ("url", _) => Value::text(page.url.clone()),
            ("permalink", _) => [world.inputs.settings.base_url.origin.as_str(), &page.url].concat().into(),
            ("content", _) => charged(world.content(id)?)?,
            ("summary", _) => self.written_summary().map_or_else(|| charged(world.summary(id)?), Ok)?,
            ("toc", _) => world.with_outline(id, |outline| table_of_contents(&outline.headings))?,
            ("word_count", _) => Value::count(world.facts(id)?.word_count),
            ("reading_time", _) => Value::count(world.facts(id)?.reading_minutes),
            (NAVIGATION_FIELD, _) => world.navigation_of_page(id),
            (VALUES_FIELD, _) => page.values.clone(),
            ("section", _) => other(page.parent),
            ("older", _) => other(page.older),
            ("newer", _) => other(page.newer),
            ("pages", Some(section)) => world.page_list(section.pages.clone()),
            ("sections", Some(section)) => world.page_list(section.sections.clone()),
            _ if let Some(value) = page.own_field(key, world.source_of(id)) => value,
            // A key of the front matter wins over these.
            ("folder", _) => (*composed(Name::of_input(&world.inputs, page.input).folder)).into(),
            ("text", _) => charged(world.plain_text(id)?)?,
            ("terms", _) => Value::object(PageTerms { world: world.clone(), id }),
            ("backlinks", _) => world.backlinks(id),
            ("has_h1", _) => world.facts(id)?.has_h1.into(),
            (name @ ("language" | "translations" | "is_fallback"), _) => world.language_field(page, name),
            _ => Value::UNDEFINED,
        })
    }

    fn witness(&self, key: &Key) -> Result<Value> {
        let page = self.page();
        let from_body = match key.as_str() {
            "content" | "toc" | "word_count" | "reading_time" => true,
            "summary" => self.written_summary().is_none(),
            "text" | "has_h1" => page.values.get(key).is_none(),
            _ => false,
        };
        match key.as_str() {
            _ if !from_body => self.field(key),
            _ if self.world.needs_project(self.id) => Ok(self.world.body_witness(self.id).into()),
            "content" | "text" => Ok(self.world.body_witness(self.id).into()),
            // A hook may show what the usual markup leaves out.
            "summary" if self.world.has_hooks() => Ok(self.world.body_witness(self.id).into()),
            "toc" => Ok(self.world.facts(self.id)?.headings.into()),
            "summary" => {
                Ok(self.world.text_witness(self.id, self.world.facts(self.id)?.summary, [false; 2]).into())
            }
            _ => self.field(key),
        }
    }

    fn keys(&self) -> Vec<Key> {
        let is_computed = |key: &Key| {
            OTHER_LISTED_FIELDS.contains(&key.as_str()) || UNLISTED_FIELDS[..5].contains(&key.as_str())
        };
        let own = self.page().own_keys().into_iter().filter(|key| !is_computed(key));
        own.chain(OTHER_LISTED_FIELDS.map(Key::new)).collect()
    }

    fn unlisted_keys(&self) -> &'static [&'static str] {
        &UNLISTED_FIELDS
    }

    fn is_empty(&self) -> bool {
        false
    }

    fn identity(&self) -> Option<&'static str> {
        Some("source")
    }
}

impl Object for PageList {
    fn kind(&self) -> Kind {
        Kind::List
    }

    fn field(&self, _: &Key) -> Result<Value> {
        Ok(Value::UNDEFINED)
    }

    fn len(&self) -> usize {
        self.ids.len()
    }

    fn item(&self, position: usize) -> Result<Value> {
        Ok(self.ids.get(position).map_or(Value::UNDEFINED, |&id| self.world.page_value(id)))
    }

    fn address(&self) -> usize {
        self.ids.as_ptr().addr()
    }
}

impl Object for PageTerms {
    fn field(&self, name: &Key) -> Result<Value> {
        self.world.taxonomy(name)?.terms_of(&self.world.pages.all[self.id], name)
    }
}

/// Counts the making of some text from a body, which is done anew each time.
fn charged(text: Value) -> Result<Value> {
    budget::charge(text.extent().size / (budget::BYTES_PER_STEP / 2)).map(|()| text)
}

/// The headings as a tree: each has `level`, `id`, `title` and `children`.
fn table_of_contents(mut headings: &[Heading]) -> Value {
    let mut entries = Vec::new();
    while let Some((first, rest)) = headings.split_first() {
        let below;
        (below, headings) = rest.split_at(rest.iter().take_while(|next| next.level > first.level).count());
        entries.push(Value::record([
            ("level", u32::from(first.level).into()),
            ("id", first.id.as_str().into()),
            ("title", first.title.as_str().into()),
            ("children", table_of_contents(below)),
        ]));
    }
    entries.into()
}
