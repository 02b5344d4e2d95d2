//! The world as the host of a render, and as the value on which recorded reads are replayed.

use std::sync::Arc;

use super::area::Area;
use super::external::ExternalRead;
use super::templates::link_key;
use super::{LoadedFile, World};
use crate::data::file_value;
use crate::diagnostic::{Diagnostic, Result, did_you_mean, stored};
use crate::inputs::Layer;
use crate::languages::LANGUAGES;
use crate::markdown::Highlighter;
use crate::openapi;
use crate::paths::url;
use crate::site::{Taxonomy, is_page};
use crate::template::vm::{Constants, Libraries, SharedCall};
use crate::template::{CallSite, Derivation, Host, Query, Request, Settings, Template, lookup};
use crate::value::reads::{self, Replayer, Shape};
use crate::value::{Digest, Key, Object, Value};

const GLOBALS: [&str; 5] = ["site", "vars", "data", "pages", "sections"];

impl World {
    /// What recorded reads of the world are replayed on.
    pub fn as_value(&self) -> Value {
        Value::object(self.clone())
    }

    /// Answers a question, and records that for the render under way.
    pub(super) fn read(&self, area: Area, key: &Key) -> Result<Value> {
        let answer = self.answer(area, key);
        // Recorded even if it fails, since a caller may go on without it.
        let value = reads::note(area.key(), key, answer.clone().unwrap_or_default());
        answer.map(|_| value)
    }

    fn answer(&self, area: Area, key: &Key) -> Result<Value> {
        Ok(match area {
            // A render may go on without a template, and is then reused for as long as it is missing.
            Area::Template => match self.templates.linked(key) {
                Err(error) if lookup::is_not_found(&error) => Value::NULL,
                found => found?.digest.into(),
            },
            Area::Input => self.inputs.find(key).map(|input| self.inputs.files[input].digest).into(),
            Area::Page => self.page_named(key).map(|id| self.page_value(id)).into(),
            Area::Taxonomy => self.taxonomy(key)?.terms.clone(),
            Area::Url => self.url_of_input(key),
            Area::Anchor => key.split_once('\0').map(|(name, anchor)| self.find_anchor(name, anchor)).into(),
            Area::Rooted if key.is_empty() => self.inputs.settings.base_url.origin.as_str().into(),
            Area::Rooted => self.rooted(key).into(),
            Area::Local if key.is_empty() => self.plain_base().into(),
            Area::Local => self.local_url(key).into(),
            Area::Output | Area::Name | Area::Include | Area::Layout => self.answer_for_page(area, key),
            Area::Asset => self.asset(key)?,
            Area::Image => self.image_witness(key)?,
            Area::Sass => self.sass_witness(key)?,
            Area::Text | Area::Data => {
                let (value, warnings) = self
                    .files
                    .get(&(key.clone(), area == Area::Data), || self.load_file(key, area == Area::Data))?;
                Value::record([
                    ("content", value),
                    ("warnings", Digest::of(&stored::encode(&warnings)).into()),
                ])
            }
            Area::Env => self
                .external
                .ask(ExternalRead::Env(key.to_string()))
                .0?
                .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                .into(),
            Area::Query | Area::Derived => self.query_answer(area, key)?,
            Area::Navigation => self.navigation_entry(key),
            Area::Overridden => self.is_overridden(key).into(),
            Area::Now => self.external.now(Some(key.as_str()).filter(|format| !format.is_empty()))?,
        })
    }

    fn global_value(&self, name: &Key) -> Value {
        match name.as_str() {
            "site" => self.language().site.clone(),
            "vars" => self.language().vars.clone(),
            "data" => self.data.root.clone(),
            "pages" => self.listed_pages(),
            "sections" => self.sections.get(&(), || self.sections_by_folder()),
            _ => Value::UNDEFINED,
        }
    }

    /// Whether the project itself has the input `name`, in any template language.
    fn is_overridden(&self, name: &str) -> bool {
        let files = self.inputs.under(name).into_iter().map(|input| &self.inputs.files[input]);
        files
            .filter(|file| file.layer == Layer::Project)
            .any(|file| file.name == name || LANGUAGES.split_suffix(&file.name).0 == name)
    }

    pub(super) fn taxonomy(&self, name: &Key) -> Result<Arc<Taxonomy>> {
        let page_list = |ids: Vec<usize>| self.page_list(ids.into());
        self.taxonomies
            .get(name, || Taxonomy::collect(&self.inputs, &self.pages, name, page_list).map(Arc::new))
    }

    /// A file's text or data. Its warnings are read with it, so that they come and go with the output's.
    fn read_file(&self, area: Area, name: &Key) -> Result<Value> {
        let answer = self.read(area, name)?;
        answer.field(&Key::new("warnings"))?;
        let loaded = self.files.peek(&(name.clone(), area == Area::Data));
        loaded.into_iter().flatten().flat_map(|(_, warnings)| warnings).for_each(reads::warn);
        answer.field(&Key::new("content"))
    }

    fn load_file(&self, name: &str, is_data: bool) -> Result<LoadedFile> {
        let bytes = self.external.ask(ExternalRead::File(name.to_owned())).0?.ok_or_else(|| {
            let known = self.inputs.files.iter().map(|file| &file.name);
            Diagnostic::error(format!("there is no file `{name}`")).hint(did_you_mean(name, known))
        })?;
        let mut warnings = Vec::new();
        let value = file_value(name, bytes.to_vec(), is_data, &self.inputs.settings.reading, &mut warnings);
        Ok((value?, warnings))
    }

    /// The base path, if a URL is no more than that and a path.
    fn plain_base(&self) -> Option<&str> {
        self.language().folder.is_empty().then_some(&self.inputs.settings.base_url.path)
    }

    /// A path from the language's folder as a URL. Where it can, it reads only the base path, so that pages
    /// with different links still share one record.
    fn local(&self, path: &str) -> Result<Value> {
        let base = self.read(Area::Local, &Key::new(""))?;
        match base.as_str().filter(|base| *base == "/" || !url::encode_link(path).starts_with(base)) {
            Some(_) => Ok(self.rooted(path).into()),
            None => self.read(Area::Local, &Key::new(if path.is_empty() { "/" } else { path })),
        }
    }

    fn url(&self, link: &str, site: CallSite) -> Result<Value> {
        if url::is_external(link) || link.starts_with('#') {
            return Ok(link.into());
        }
        let path = &link[..link.find(['?', '#']).unwrap_or(link.len())];
        if !path.starts_with("@/") && !is_page(&format!("content/{path}")) {
            return self.local(link);
        }
        let super::links::Link { url, warning } = self.resolve_link("content/", link);
        warning.into_iter().for_each(|warning| reads::warn(warning.at(site.template.source(), site.span)));
        Ok(url.as_deref().unwrap_or(link).into())
    }
}

impl Host for World {
    fn settings(&self) -> &Settings {
        &self.inputs.settings.render
    }

    fn global(&self, name: &Key) -> Result<Value> {
        // The names of the globals are fixed, so the absence of another is no read.
        let value = self.global_value(name);
        Ok(if value.is_defined() { reads::world(name, value) } else { value })
    }

    fn global_names(&self) -> Vec<Key> {
        GLOBALS.map(Key::new).into()
    }

    fn template(&self, request: Request) -> Result<Arc<Template>> {
        let key = link_key(request.from, request.path);
        reads::note(Area::Template.key(), &key, Value::NULL);
        self.templates.requested(key, request.syntax, request.target)
    }

    fn query(&self, query: Query, argument: &str, site: CallSite) -> Result<Value> {
        let file = || lookup::file_name(site.template.name(), argument).map(Key::from);
        match query {
            Query::Url => self.url(argument, site),
            Query::Permalink => {
                let url = self.url(argument, site)?.to_string();
                let origin = if url.starts_with('/') && !url::is_external(&url) {
                    self.read(Area::Rooted, &Key::new(""))?
                } else {
                    Value::NULL
                };
                Ok(format!("{origin}{url}").into())
            }
            Query::Asset => self.read(Area::Asset, &Key::new(argument)),
            Query::Taxonomy => self.read(Area::Taxonomy, &Key::new(argument)),
            Query::Read => self.read_file(Area::Text, &file()?),
            Query::Load => self.read_file(Area::Data, &file()?),
            Query::Navigation => self.read(Area::Navigation, &Key::new(argument)),
            Query::Overridden => self.read(Area::Overridden, &Key::new(argument)),
            Query::Env => self.read(Area::Env, &Key::new(argument)),
        }
    }

    fn now(&self, format: Option<&str>) -> Result<Value> {
        if format == Some("") {
            Ok("".into())
        } else {
            self.read(Area::Now, &Key::new(format.unwrap_or_default()))
        }
    }

    fn openapi(&self, document: &Value, options: &openapi::Options) -> Result<Value> {
        self.api_models.get(document, options, self, self.settings().limits)
    }

    fn image(&self, path: &str, options: &crate::media::Options, site: CallSite) -> Result<Value> {
        self.image_for_template(path, options, site)
    }

    fn sass(&self, path: &str, site: CallSite) -> Result<Value> {
        self.sass_for_template(path, site)
    }

    fn derive(&self, derivation: Derivation) -> Option<Result<Value>> {
        Some(self.derive_value(derivation))
    }

    fn libraries(&self) -> Option<&Libraries> {
        Some(self.templates.libraries())
    }

    fn constants(&self) -> Option<&Constants> {
        // Until the outputs are known, a link to one has a provisional answer.
        self.outputs.get().map(|_| self.templates.constants())
    }

    fn may_reuse_calls(&self) -> bool {
        !super::body::is_inside_body()
    }

    fn share_call(&self, call: SharedCall) -> Option<Arc<Shape>> {
        self.keep_call(call)
    }

    fn highlighter(&self) -> Option<&Highlighter> {
        self.highlighter.as_deref()
    }

    fn markdown(&self) -> &crate::markdown::Settings {
        &self.inputs.settings.markdown
    }

    fn replayer(&self) -> Option<Replayer> {
        Some(self.new_replayer())
    }
}

impl World {
    pub fn new_replayer(&self) -> Replayer {
        let world = self.clone();
        Replayer::new(Arc::new(move |name, value| match openapi::Options::from_key(name) {
            Some(options) => world.openapi(value, &options),
            None => Err(Diagnostic::error(format!("there is no function `{name}`"))),
        }))
    }
}

impl Object for World {
    fn field(&self, name: &Key) -> Result<Value> {
        Ok(match Area::named(name) {
            Some(area) => Value::object(Answers { world: self.clone(), area }),
            None => self.global_value(name),
        })
    }
}

struct Answers {
    world: World,
    area: Area,
}

impl Object for Answers {
    fn field(&self, key: &Key) -> Result<Value> {
        self.world.answer(self.area, key)
    }
}
