//! The template engine for use as a library.

use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashMap;
use serde::Serialize;

use crate::data;
use crate::diagnostic::{Diagnostic, Error, Result, Source};
use crate::languages::LANGUAGES;
use crate::template::vm::Native;
use crate::template::{CallSite, Host, Query, Request, Settings, Syntax, Target, Template, Unparsed, lookup};
use crate::value::{Key, Map, Repr, Value};

/// Room that spares a small page the first few times that its buffer would grow.
const USUAL_OUTPUT: usize = 1000;

type Loader = Box<dyn Fn(&str) -> Result<Option<String>, Error> + Send + Sync>;

/// Compiles templates once and renders them from any number of threads.
///
/// A template's name is a path with `/`. It decides the language, the escaping, and where the
/// template's own `extends`, `call` and `import` lead.
///
/// ```
/// use gen_build::Engine;
///
/// #[derive(serde::Serialize)]
/// struct Page {
///     title: &'static str,
/// }
///
/// let mut engine = Engine::new();
/// engine.add_template("base.html", "<h1>{{ block heading }}{{ end block }}</h1>")?;
/// engine.add_template(
///     "page.html",
///     r#"{{ extends "base.html" }}{{ overwrite heading }}{{ title }}{{ end overwrite }}"#,
/// )?;
/// let html = engine.render("page.html", &Page { title: "Fish & chips" })?;
/// assert_eq!(html, "<h1>Fish &amp; chips</h1>");
/// # Ok::<(), gen_build::Error>(())
/// ```
#[derive(Default)]
pub struct Engine {
    settings: Settings,
    globals: Map,
    functions: Map,
    added: HashMap<String, Unparsed>,
    loader: Option<Loader>,
    /// By the name of the asking template and the path that it gave, so that a hit allocates nothing.
    resolved: RwLock<HashMap<String, HashMap<String, Vec<Compiled>>>>,
    compiled: RwLock<HashMap<String, Vec<Compiled>>>,
}

/// A template as compiled in one language for one kind of output.
type Compiled = ((Option<Syntax>, Target), Arc<Template>);

impl Engine {
    /// An engine with the built-in functions, and no templates or globals.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_settings(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// Compiles a template, which replaces any other of that name.
    ///
    /// # Errors
    /// If `source` is no valid template.
    pub fn add_template(&mut self, name: &str, source: &str) -> Result<(), Error> {
        let name = lookup::join("", name);
        let (unparsed, variant) = (unparsed(&name, source)?, (None, target_of(&name)));
        let template = unparsed.compile(None, variant.1, &self.settings.limits)?;
        self.resolved = RwLock::default();
        self.compiled
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(name.clone(), vec![(variant, template)]);
        self.added.insert(name, unparsed);
        Ok(())
    }

    /// Sets the source of the templates that were not added. It gives `None` for a name that it does
    /// not have. A name is never absolute and never holds `..`. What it gives is compiled and kept.
    ///
    /// ```
    /// let mut engine = gen_build::Engine::new();
    /// engine.set_loader(|name| Ok((name == "hello.txt").then(|| "Hello, {{ model() }}!".to_owned())));
    /// assert_eq!(engine.render("hello.txt", "world")?, "Hello, world!");
    /// # Ok::<(), gen_build::Error>(())
    /// ```
    pub fn set_loader(
        &mut self,
        loader: impl Fn(&str) -> Result<Option<String>, Error> + Send + Sync + 'static,
    ) {
        self.loader = Some(Box::new(loader));
        (self.resolved, self.compiled) = Default::default();
    }

    /// Makes a value visible in every template.
    pub fn add_global(&mut self, name: &str, value: impl Into<Value>) {
        self.globals.insert(name, value);
    }

    /// Registers a function, which hides a built-in one of the same name.
    ///
    /// ```
    /// use gen_build::{Engine, Error};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_function("double", |arguments| match arguments.first().and_then(|n| n.as_f64()) {
    ///     Some(number) => Ok((number * 2.0).into()),
    ///     None => Err(Error::new("`double` needs a number")),
    /// });
    /// assert_eq!(engine.render_source("a.txt", "{{ 1.5 | double }}", &())?, "3.0");
    /// let error = engine.render_source("a.txt", "\n{{ double() }}", &()).unwrap_err();
    /// assert_eq!(error.diagnostics()[0].line(), Some(2));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn add_function(
        &mut self,
        name: &str,
        function: impl Fn(&[Value]) -> Result<Value, Error> + Send + Sync + 'static,
    ) {
        let native = Native(Box::new(move |arguments| function(arguments).map_err(Error::into_first)));
        self.functions.insert(name, Value(Repr::Function(Arc::new(native))));
    }

    /// With `false`, an undefined name or field is null and no error.
    pub fn set_strict(&mut self, strict: bool) {
        self.settings.strict = strict;
    }

    /// Renders the template `name` with `model`.
    ///
    /// # Errors
    /// If the model cannot be converted, or a template is missing, invalid or fails.
    pub fn render(&self, name: &str, model: &(impl Serialize + ?Sized)) -> Result<String, Error> {
        self.render_value(name, &Value::from_serialize(model)?)
    }

    /// Like [`render`](Self::render), for a model that was converted beforehand.
    ///
    /// # Errors
    /// If a template is missing, invalid or fails.
    pub fn render_value(&self, name: &str, model: &Value) -> Result<String, Error> {
        let target = target_of(name);
        self.run(&self.template(Request { from: "", path: name, syntax: None, target })?, model, target)
    }

    /// Compiles and renders `source` once, as if it were the template `name`.
    ///
    /// # Errors
    /// As for [`render`](Self::render).
    pub fn render_source(
        &self,
        name: &str,
        source: &str,
        model: &(impl Serialize + ?Sized),
    ) -> Result<String, Error> {
        let target = target_of(name);
        let template = unparsed(name, source)?.compile(None, target, &self.settings.limits)?;
        self.run(&template, &Value::from_serialize(model)?, target)
    }

    fn run(&self, template: &Arc<Template>, model: &Value, target: Target) -> Result<String, Error> {
        let mut out = String::with_capacity((template.source.text.len() * 2).max(USUAL_OUTPUT));
        template.render(model, self, target, &mut out)?;
        Ok(out)
    }

    fn find(&self, name: &str, request: Request) -> Result<Option<Arc<Template>>> {
        if let Some(template) =
            variant(self.compiled.read().unwrap_or_else(PoisonError::into_inner).get(name), request)
        {
            return Ok(Some(template));
        }
        let source = match (self.added.get(name), &self.loader) {
            (Some(added), _) => Some(added.clone()),
            (None, Some(loader)) if !lookup::leaves_tree(name) => {
                loader(name).map_err(Error::into_first)?.map(|text| unparsed(name, &text)).transpose()?
            }
            _ => None,
        };
        let Some(source) = source else { return Ok(None) };
        let template = source.compile(request.syntax, request.target, &self.settings.limits)?;
        let mut compiled = self.compiled.write().unwrap_or_else(PoisonError::into_inner);
        compiled
            .entry(name.to_owned())
            .or_default()
            .push(((request.syntax, request.target), template.clone()));
        Ok(Some(template))
    }
}

fn variant(variants: Option<&Vec<Compiled>>, request: Request) -> Option<Arc<Template>> {
    variants?
        .iter()
        .find(|(key, _)| *key == (request.syntax, request.target))
        .map(|(_, template)| template.clone())
}

fn target_of(name: &str) -> Target {
    Target::of_path(LANGUAGES.split_suffix(name).0)
}

fn unparsed(name: &str, text: &str) -> Result<Unparsed> {
    let mut unparsed =
        Unparsed::new(name, Source::new(name, text.strip_prefix('\u{feff}').unwrap_or(text)), &LANGUAGES);
    unparsed.read_front_matter(&data::Options::default())?;
    Ok(unparsed)
}

impl Host for Engine {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn global(&self, name: &Key) -> Result<Value> {
        Ok(self.globals.get(name).cloned().unwrap_or(Value::UNDEFINED))
    }

    fn global_names(&self) -> Vec<Key> {
        self.globals.keys().chain(self.functions.keys()).cloned().collect()
    }

    fn function(&self, name: &Key) -> Option<&Value> {
        self.functions.get(name)
    }

    fn template(&self, request: Request) -> Result<Arc<Template>> {
        let Request { from, path, .. } = request;
        let resolved = self.resolved.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(template) = variant(resolved.get(from).and_then(|paths| paths.get(path)), request) {
            return Ok(template);
        }
        drop(resolved);
        let names = lookup::candidates(from, path)?;
        let Some(template) =
            names.iter().find_map(|name| self.find(name, request).transpose()).transpose()?
        else {
            return Err(lookup::not_found(
                path,
                &names,
                &self.added.keys().map(String::as_str).collect::<Vec<_>>(),
            ));
        };
        let mut resolved = self.resolved.write().unwrap_or_else(PoisonError::into_inner);
        let variants = resolved.entry(from.to_owned()).or_default().entry(path.to_owned()).or_default();
        variants.push(((request.syntax, request.target), template.clone()));
        Ok(template)
    }

    fn query(&self, query: Query, _: &str, _: CallSite) -> Result<Value, Diagnostic> {
        Err(query.unavailable())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("templates", &self.added.keys()).finish_non_exhaustive()
    }
}
