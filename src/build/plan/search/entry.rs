//! One item of a template's `search` list.

use ecow::EcoString;

use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::{Section, one_line};
use crate::search::Document;
use crate::value::{Digest, Key, Kind, Value, codec};
use crate::world::World;

pub(super) struct Entry {
    pub url: EcoString,
    title: EcoString,
    note: EcoString,
    keywords: EcoString,
    /// How many characters of the text count, if not all.
    length: Option<usize>,
    text: Text,
}

enum Text {
    OfPage(usize),
    Given(EcoString),
}

impl Entry {
    /// Reads a page, or a map with a `page` or a `url`, whose other keys replace what the page gives.
    pub fn read(world: &World, item: &Value) -> Result<Entry> {
        let is_page = item.identity() == Some("source");
        let given = |key: &str| {
            Ok(if is_page {
                None
            } else {
                Some(item.field(&Key::new(key))?).filter(|value| !value.is_nothing())
            })
        };
        let text = |key| {
            given(key).and_then(|value| value.map(|value| Ok(EcoString::from(value.to_text()?))).transpose())
        };
        let source =
            if is_page { Some(item.clone()) } else { given("page")? }.and_then(|page| page.get("source"));
        let id = source.and_then(|source| world.page_named(source.as_str()?));
        let page = id.map(|id| &world.pages.all[id]);
        let Some(url) =
            text("url")?.or(page.map(|page| page.url.clone())).filter(|_| item.kind() == Kind::Map)
        else {
            return Err(Diagnostic::error(
                "each item of `search` must be a page, or a map with a `page` or a `url`",
            ));
        };
        let note = || {
            let section = || Some(&world.pages.all[page?.parent?]).filter(|section| !section.slug.is_empty());
            let day = page?.date.and_then(|date| date.format("%Y-%m-%d").ok());
            day.map(EcoString::from).or_else(|| Some(section()?.display_title()))
        };
        Ok(Entry {
            title: text("title")?.or_else(|| Some(page?.display_title())).unwrap_or_else(|| url.clone()),
            note: text("note")?.or_else(note).unwrap_or_default(),
            keywords: text("keywords")?.or_else(|| Some(page?.keywords().into())).unwrap_or_default(),
            length: given("length")?
                .and_then(|length| usize::try_from(length.as_i64()?).ok())
                .filter(|length| *length > 0),
            text: text("text")?
                .map(Text::Given)
                .or(id.map(Text::OfPage))
                .unwrap_or(Text::Given(EcoString::new())),
            url,
        })
    }

    /// Changes with all that the document depends on, other than what its page reads of the world.
    pub fn digest(&self, world: &World) -> Digest {
        let mut bytes = Vec::with_capacity(256);
        [&self.url, &self.title, &self.note, &self.keywords]
            .into_iter()
            .for_each(|text| codec::encode_text(&mut bytes, text));
        codec::encode_count(&mut bytes, self.length.unwrap_or(0));
        match &self.text {
            Text::OfPage(id) => bytes.extend(world.body_witness(*id).0),
            Text::Given(text) => bytes.extend(text.as_bytes()),
        }
        Digest::of(&bytes)
    }

    pub fn document(&self, world: &World) -> Result<Document<'_>> {
        let sections = match &self.text {
            Text::OfPage(id) => world.text_sections(*id)?,
            Text::Given(text) => vec![Section { text: one_line(text), ..Section::default() }],
        };
        let Entry { url, title, note, keywords, .. } = self;
        let mut document = Document { url, title, note, keywords, sections };
        document.tidy(self.length);
        Ok(document)
    }
}
