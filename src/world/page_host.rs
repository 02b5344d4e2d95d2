//! The project as one page's Markdown sees it. Each answer is a recorded read.

use std::ops::Range;

use super::body::PageText;
use super::external::ExternalRead;
use super::links::Link;
use super::{Area, World};
use crate::data;
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::languages::LANGUAGES;
use crate::limits::budget;
use crate::markdown::{self, Base, File, Place};
use crate::template::{Host, Target, lookup};
use crate::value::{Key, Map, Value, reads};

pub(super) struct PageHost<'a> {
    pub world: &'a World,
    pub id: usize,
    pub body: &'a PageText,
    /// Whether the project's templates and its pages are kept out, since they may be what is asking.
    pub is_shallow: bool,
}

impl PageHost<'_> {
    fn ask(&self, area: Area, key: &str) -> Value {
        self.world.read(area, &Key::new(key)).unwrap_or_default()
    }

    fn name(&self) -> &str {
        self.world.source_of(self.id)
    }

    /// The input that `name` means in the input that `place` is in, or else in the page.
    fn input_called(&self, name: &str, place: &Place) -> Option<String> {
        let from =
            place.file.as_deref().filter(|file| self.ask(Area::Url, file).is_true()).unwrap_or(self.name());
        let found =
            if name.is_empty() { from.into() } else { self.ask(Area::Name, &super::names::key(from, name)) };
        found.as_str().map(str::to_owned)
    }

    fn with_origin(
        &self,
        place: &Place,
        point: impl FnOnce(&Source, Option<Range<usize>>) -> Diagnostic,
    ) -> Diagnostic {
        let included = place.file.as_ref().and_then(|file| self.world.included(file).ok()?);
        match &included {
            Some(source) => point(source, Some(place.range.clone())),
            None => {
                let (source, range) = self.body.origin(place.range.clone());
                point(source, range)
            }
        }
    }

    /// A link in an included file is meant from the page, or failing that from the file.
    fn resolve(&self, destination: &str, place: &Place) -> Link {
        let link = self.world.resolve_link(self.name(), destination);
        let file = place.file.as_ref().filter(|_| link.warning.is_some());
        let other = file.map(|file| self.world.resolve_link(&self.world.input_name_of(file), destination));
        other.filter(|other| other.warning.is_none() && other.url.is_some()).unwrap_or(link)
    }

    fn file(&self, name: &str) -> Result<Option<File>> {
        self.ask(Area::Include, name);
        let file = |source: std::sync::Arc<Source>| File {
            name: name.into(),
            text: source.text.clone(),
            body_start: 0,
        };
        Ok(self.world.included(name)?.map(file))
    }
}

impl markdown::Host for PageHost<'_> {
    fn is_project(&self) -> bool {
        true
    }

    fn locate(&self, diagnostic: Diagnostic, place: &Place) -> Diagnostic {
        self.with_origin(place, |source, range| match range {
            Some(range) => diagnostic.at(source, range),
            None => diagnostic.in_file(&source.name),
        })
    }

    fn charge(&self, steps: usize) -> Result<()> {
        budget::charge(steps)
    }

    fn called_from(&self, error: Diagnostic, place: &Place) -> Diagnostic {
        self.with_origin(place, |source, range| match range {
            Some(range) => error.via("called from", source, range.into()),
            None => error.note(format!("called from {}", source.name)),
        })
    }

    fn warn(&self, warning: Diagnostic, place: &Place) {
        // The warning holds a line number, which moves with anything above it in the file.
        self.ask(Area::Input, self.name());
        reads::warn(self.locate(warning, place));
    }

    fn link(&self, destination: &str, place: &Place) -> Option<String> {
        let link = self.resolve(destination, place);
        link.warning.into_iter().for_each(|warning| self.warn(warning, place));
        link.url
    }

    fn unchecked_link(&self, destination: &str, place: &Place) -> Option<String> {
        self.resolve(destination, place).url
    }

    fn image(&self, asked: &markdown::ImageUse, is_tentative: bool) -> Option<markdown::Image> {
        let link = self.resolve(asked.destination, asked.place).url;
        let url = match link.as_deref().unwrap_or(asked.destination) {
            rooted if rooted.starts_with('/') => rooted.to_owned(),
            relative => lookup::beside(self.ask(Area::Url, self.name()).as_str()?, relative),
        };
        let (image, warning) = self.world.image_for_page(&url, asked, is_tentative);
        warning.into_iter().for_each(|warning| self.warn(warning, asked.place));
        image
    }

    fn find(&self, name: &str, place: &Place) -> Option<markdown::Target> {
        let Some(input) = self.input_called(name, place) else {
            return Some(markdown::Target { url: self.world.generated_page(name)?, is_page: false });
        };
        let url = self.ask(Area::Url, &input).as_str()?.to_owned();
        Some(markdown::Target { url, is_page: self.ask(Area::Page, &input).is_true() })
    }

    fn translation(&self, name: &str, language: &str, place: &Place) -> Option<String> {
        let all = self.ask(Area::Page, &self.input_called(name, place)?).get("translations")?.items()?;
        let is_wanted = |other: &&Value| {
            other.get("code").is_some_and(|code| code.to_string().eq_ignore_ascii_case(language))
        };
        Some(all.iter().find(is_wanted)?.get("url")?.to_string())
    }

    fn read(&self, path: &str, base: Base) -> Result<Option<File>> {
        let inputs = &self.world.inputs;
        let real = |name: &str| {
            inputs.find(name).map_or(name.to_owned(), |input| inputs.label(&inputs.files[input]))
        };
        match base {
            Base::Beside(file) => self.file(&lookup::beside(&real(file.unwrap_or(self.name())), path)),
            Base::SearchPaths => {
                let names = inputs.settings.markdown.include_paths.iter().map(|folder| {
                    // An entry may be the file itself.
                    if folder.rsplit('/').next() == Some(path) {
                        folder.clone()
                    } else {
                        lookup::join(folder, path)
                    }
                });
                let names = names.chain([lookup::beside(&real(self.name()), path)]);
                let mut results: Vec<_> =
                    names.map(|name| self.file(&name)).filter(|file| !matches!(file, Ok(None))).collect();
                results.sort_by_key(Result::is_err);
                results.into_iter().next().unwrap_or(Ok(None))
            }
            Base::Page(place) | Base::Fragment(place) => {
                let Some(name) = self.input_called(path, place) else { return Ok(None) };
                let id =
                    self.ask(Area::Page, &name).is_true().then(|| self.world.page_named(&name)).flatten();
                let fragments = || self.world.fragments().filter(|_| matches!(base, Base::Fragment(_)));
                let fragment = || fragments().find(|page| inputs.files[page.input].name == name);
                let Some(page) = id.map(|id| &self.world.pages.all[id]).or_else(fragment) else {
                    return Ok(None);
                };
                Ok(self.file(&name)?.map(|file| File { body_start: page.file.body_start, ..file }))
            }
        }
    }

    fn templates_in(&self, folder: &str) -> Vec<String> {
        let names = if self.is_shallow { Value::NULL } else { self.ask(Area::Layout, folder) };
        names.as_str().into_iter().flat_map(str::lines).map(str::to_owned).collect()
    }

    fn has_template(&self, name: &str) -> bool {
        !self.ask(Area::Layout, name).is_nothing()
    }

    fn call(&self, name: &str, mut variables: Map) -> Result<String> {
        let (world, mut html) = (self.world, String::new());
        self.ask(Area::Layout, name);
        let Some(position) = world.templates.find_layout(name).filter(|_| !self.is_shallow) else {
            return Ok(variables.get_str("content").and_then(Value::as_str).unwrap_or_default().to_owned());
        };
        let (file, target) = (world.templates.file(position)?, Target::of_path(name));
        file.warnings.iter().cloned().for_each(reads::warn);
        variables.insert("page", self.ask(Area::Page, self.name()));
        world.templates.compile(&file, None, target)?.render(&variables.into(), world, target, &mut html)?;
        Ok(html)
    }

    fn template_path(&self, name: &str) -> String {
        self.world.inputs.settings.folders.real(&format!("layouts/{name}"))
    }

    fn variable(&self, name: &str) -> Result<Value> {
        match name {
            "page" | "pages" | "inherited" if self.is_shallow => Ok(Value::NULL),
            "page" => Ok(self.ask(Area::Page, self.name())),
            "inherited" => self.ask(Area::Page, self.name()).field(&Key::new(super::page::VALUES_FIELD)),
            "now" => self.world.now(None),
            "origin" => Ok(self.ask(Area::Rooted, "")),
            "base" => Ok(self.ask(Area::Rooted, "/").to_string().trim_end_matches('/').into()),
            _ => self.world.global(&Key::new(name)),
        }
    }
}

impl World {
    /// The text of a file that a page includes, by its input's name or its path from the project's root.
    pub(super) fn included(&self, name: &str) -> Result<Option<std::sync::Arc<Source>>> {
        self.includes.get(name, || {
            let Some(bytes) = self.external.ask(ExternalRead::File(name.to_owned())).0? else {
                return Ok(None);
            };
            if data::is_binary(&bytes) {
                return Err(Diagnostic::error(format!("`{name}` is binary, not text")));
            }
            let label = self
                .inputs
                .find(name)
                .map_or(name.to_owned(), |input| self.inputs.label(&self.inputs.files[input]));
            Ok(Some(
                data::decode(&label, bytes.to_vec(), &self.inputs.settings.reading, &mut Vec::new())?.into(),
            ))
        })
    }

    /// The answer for [`Area::Include`].
    pub(super) fn include_witness(&self, name: &str) -> Value {
        let (bytes, digest) = self.external.ask(ExternalRead::File(name.to_owned()));
        bytes.map_or_else(|error| error.message().into(), |_| digest.into())
    }

    /// Whether the project replaces the markup of some Markdown.
    pub(super) fn has_hooks(&self) -> bool {
        *self.has_hooks.get_or_init(|| self.layout_witness("hooks/").is_true())
    }

    /// The answer for [`Area::Layout`].
    pub(super) fn layout_witness(&self, name: &str) -> Value {
        if name.ends_with('/') {
            return self.layout_lists.get(name, || {
                let folder = format!("layouts/{name}");
                let names = self
                    .inputs
                    .under(&folder)
                    .into_iter()
                    .map(|input| &self.inputs.files[input].name[folder.len()..]);
                names.flat_map(|name| [LANGUAGES.split_suffix(name).0, "\n"]).collect::<String>().into()
            });
        }
        let digest =
            |position| self.templates.file(position).map_or(false.into(), |file| Value::from(file.digest));
        self.templates.find_layout(name).map(digest).into()
    }

    /// The name that a file would have as an input, if it lies in the folder of the pages.
    fn input_name_of(&self, path: &str) -> String {
        let mut names = self.inputs.settings.folders.mounts().iter().filter_map(|mount| {
            let below = if mount.source.is_empty() {
                path
            } else {
                path.strip_prefix(&mount.source)?.strip_prefix('/')?
            };
            mount.name.starts_with("content").then(|| format!("{}/{below}", mount.name))
        });
        names.next().filter(|_| self.inputs.find(path).is_none()).unwrap_or_else(|| path.to_owned())
    }
}
