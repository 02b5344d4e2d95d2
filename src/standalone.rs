//! Rendering one template that belongs to no project.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::{DataSource, Header, Table, misspelled_variable, with_assignment};
use crate::data::{self, file_value, with_warnings};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::LANGUAGES;
use crate::limits::exceeded;
use crate::markdown::Highlighter;
use crate::once_map::OnceMap;
use crate::openapi;
use crate::paths::slashed;
use crate::paths::url::{encode_link, is_external};
use crate::template::{CallSite, Host, Query, Request, Settings, Syntax, Target, Template, Unparsed, lookup};
use crate::value::{Key, Kind, Map, Value, reads};

pub(crate) struct StandaloneFile<'a> {
    pub path: &'a Path,
    /// Laid over each other, the weakest first.
    pub model: Vec<DataSource>,
    /// Set in the model, and in `vars`.
    pub assignments: &'a [(String, String)],
    pub syntax: Option<Syntax>,
}

/// `None` if there is no such file.
type Found = Result<Option<Arc<Template>>>;

struct StandaloneHost {
    settings: Settings,
    globals: Map,
    /// The template's own folder and the current one. Nothing else may be read.
    roots: Vec<PathBuf>,
    templates: OnceMap<(String, Option<Syntax>), Found>,
    highlighter: Highlighter,
    api_models: openapi::Models,
    /// The file that the model came from, beside which `$ref` looks for others.
    model_path: Option<String>,
    target: Target,
}

/// Renders the file, as `gen render` does. Warnings go to the enclosing [`reads::collect_warnings`].
pub(crate) fn render_file(file: &StandaloneFile) -> Result<String> {
    let name = slashed(file.path);
    let (mut model, mut vars) = (read_model(&file.model)?, Value::from(Map::default()));
    let undotted = file.assignments.iter().filter(|(key, _)| !key.contains('.'));
    undotted.filter_map(|(key, _)| misspelled_variable(&model, key)).for_each(reads::warn);
    for (key, text) in file.assignments {
        vars = with_assignment(&vars, key, text)?;
        if model.kind() == Kind::Map {
            model = with_assignment(&model, key, text)?;
        }
    }
    let empty = || Value::from(Map::default());
    let globals = [
        ("site", empty()),
        ("vars", vars),
        ("data", empty()),
        ("pages", Vec::new().into()),
        ("sections", empty()),
    ];
    let folders = [Path::new("."), file.path.parent().unwrap_or(Path::new("."))];
    let host = StandaloneHost {
        settings: Settings::default(),
        globals: Map::from_iter(globals),
        roots: folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect(),
        templates: OnceMap::default(),
        api_models: Default::default(),
        model_path: match file.model.first() {
            Some(DataSource::File(path)) => Some(slashed(path)),
            _ => None,
        },
        highlighter: Highlighter::new(Box::new(|| None)),
        target: Target::of_path(LANGUAGES.split_suffix(&name).0),
    };
    let mut text = String::new();
    host.compile(&name, read(file.path)?, file.syntax)?.render_output(
        &model,
        &host,
        LANGUAGES.split_suffix(&name).0,
        &mut text,
    )?;
    Ok(text)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let limit = Settings::default().limits.size;
    if path.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
        return Err(exceeded("size", limit, &format!("{} is too large", path.display())));
    }
    std::fs::read(path).map_err(|error| Diagnostic::io("read", path.display(), &error))
}

fn read_model(sources: &[DataSource]) -> Result<Value> {
    if sources.is_empty() {
        return Ok(Map::default().into());
    }
    data::merge_layers(sources.iter().map(|source| {
        let (name, bytes) = match source {
            DataSource::File(path) => (path.display().to_string(), read(path)?),
            DataSource::Bytes(bytes) => ("<standard input>".to_owned(), bytes.to_vec()),
        };
        with_warnings(|options, warnings| file_value(&name, bytes, true, options, warnings))
    }))
}

impl StandaloneHost {
    fn compile(&self, name: &str, bytes: Vec<u8>, syntax: Option<Syntax>) -> Result<Arc<Template>> {
        if data::is_binary(&bytes) {
            return Err(Diagnostic::error(format!("{name} is binary, and so no template")));
        }
        let mut unparsed = Unparsed::new(
            name,
            with_warnings(|options, warnings| data::decode(name, bytes, options, warnings))?,
            &LANGUAGES,
        );
        if let Some(front) = unparsed.read_front_matter(&data::Options::default())? {
            let table = Table::new(&unparsed.source, front.range, &front.values);
            table.unknown_keys(&Header::keys()).into_iter().next().map_or(Ok(()), Err)?;
            Header::read(&table, false)?;
        }
        unparsed.compile(syntax, self.target, &self.settings.limits)
    }

    /// `None` if there is no such file.
    fn read_inside(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(path) = Path::new(name).canonicalize().ok().filter(|path| path.is_file()) else {
            return Ok(None);
        };
        if !self.roots.iter().any(|root| path.starts_with(root)) {
            return Err(Diagnostic::error(format!(
                "`{name}` is outside the template's folder and the current one"
            )));
        }
        read(&path).map(Some)
    }
}

impl openapi::Files for StandaloneHost {
    fn path_of(&self, _document: &Value) -> Option<String> {
        self.model_path.clone()
    }

    fn load(&self, path: &str) -> Result<Value> {
        let bytes = self.read_inside(path)?;
        let bytes = bytes.ok_or_else(|| Diagnostic::error(format!("there is no file `{path}`")))?;
        with_warnings(|options, warnings| file_value(path, bytes, true, options, warnings))
    }
}

impl Host for StandaloneHost {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn global(&self, name: &Key) -> Result<Value> {
        Ok(self.globals.get(name).cloned().unwrap_or(Value::UNDEFINED))
    }

    fn global_names(&self) -> Vec<Key> {
        self.globals.keys().cloned().collect()
    }

    fn template(&self, request: Request) -> Result<Arc<Template>> {
        let names = lookup::candidates(request.from, request.path)?;
        let found = names.iter().map(|name| {
            let load =
                || self.read_inside(name)?.map(|bytes| self.compile(name, bytes, request.syntax)).transpose();
            self.templates.get(&(name.clone(), request.syntax), load)
        });
        let first = found.filter_map(Result::transpose).next();
        first.unwrap_or_else(|| Err(lookup::not_found(request.path, &names, &[])))
    }

    fn query(&self, query: Query, argument: &str, site: CallSite) -> Result<Value> {
        match query {
            Query::Read | Query::Load => {
                let name = lookup::file_name(site.template.name(), argument)?;
                let bytes = self
                    .read_inside(&name)?
                    .ok_or_else(|| Diagnostic::error(format!("there is no file `{name}`")))?;
                with_warnings(|options, warnings| {
                    file_value(&name, bytes, query == Query::Load, options, warnings)
                })
            }
            Query::Url | Query::Permalink if is_external(argument) || argument.starts_with('#') => {
                Ok(argument.into())
            }
            Query::Url | Query::Permalink => {
                Ok(format!("/{}", encode_link(argument.trim_start_matches('/'))).into())
            }
            Query::Taxonomy => Ok(Vec::new().into()),
            Query::Overridden => Ok(false.into()),
            Query::Asset | Query::Env | Query::Navigation => Err(query.unavailable()),
        }
    }

    fn openapi(&self, document: &Value, options: &openapi::Options) -> Result<Value> {
        self.api_models.get(document, options, self, self.settings().limits)
    }

    fn highlighter(&self) -> Option<&Highlighter> {
        Some(&self.highlighter)
    }
}
