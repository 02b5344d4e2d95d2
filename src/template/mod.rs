//! gen's template language: parser, compiler, VM and built-in functions.
//!
//! Nothing here touches a file. Templates, globals and the rest come from a [`Host`], and other
//! languages plug in as a [`Language`].

mod check;
mod compile;
mod escape;
mod frame;
pub(crate) mod functions;
mod host;
mod language;
pub(crate) mod lookup;
pub(crate) mod merge_sort;
pub(crate) mod options;
pub(crate) mod syntax;
pub(crate) mod tree;
pub(crate) mod vm;
mod yaml_place;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use host::{CallSite, Derivation, Host, Query, Request, Settings, formatted};
pub(crate) use language::{Executable, Include, Language, Parsed, Registry, Syntax};
pub(crate) use options::{Options, Target};
pub(crate) use tree::{Link, Reference};
pub(crate) use vm::{Entries, cycle_error};

use crate::data::{self, FrontMatter};
use crate::diagnostic::{Diagnostic, Result, Source, Span};
use crate::limits::{Limits, exceeded};
use crate::value::{Key, Value};
use tree::Program;

/// The text of a template with all that decides how it is read.
#[derive(Clone)]
pub(crate) struct Unparsed {
    /// The path from which the template's own paths resolve. Messages use the source's name.
    pub name: String,
    pub source: Arc<Source>,
    /// Where the template starts, after any front matter.
    pub start: usize,
    pub options: Options,
    /// Ranges of the source, in order, in which there are no tags.
    pub verbatim: Vec<Range<usize>>,
    /// The languages that its suffix or its front matter may pick.
    pub languages: &'static Registry,
}

/// A compiled template. It is shared between threads.
pub(crate) struct Template {
    pub name: String,
    pub source: Arc<Source>,
    syntax: Syntax,
    escape: Option<bool>,
    pub program: Program,
    /// If it is set, `program` holds nothing but the references.
    pub executable: Option<Box<dyn Executable>>,
    memo: vm::Memo,
}

impl Unparsed {
    pub fn new(name: &str, source: impl Into<Arc<Source>>, languages: &'static Registry) -> Self {
        Self {
            name: name.to_owned(),
            source: source.into(),
            start: 0,
            options: Options::default(),
            verbatim: Vec::new(),
            languages,
        }
    }

    /// Skips the front matter, applies the [`Options`] in it, and returns it.
    pub fn read_front_matter(&mut self, options: &data::Options) -> Result<Option<FrontMatter>> {
        let Some(front) = data::template_front_matter(&self.source, options)? else { return Ok(None) };
        self.start = front.body_start;
        for (key, value) in front.values.to_map()?.iter() {
            self.options.set(key, value, self.languages).map_err(|error| {
                error
                    .at(&self.source, data::key_span(front.format, &self.source, front.range.clone(), &[key]))
            })?;
        }
        Ok(Some(front))
    }

    /// The language that the settings or the suffix pick.
    pub fn syntax(&self) -> Syntax {
        self.options.syntax.or(self.languages.split_suffix(&self.name).1).unwrap_or_default()
    }

    /// Whether it could hold anything but plain text.
    pub fn may_have_tags(&self) -> bool {
        self.source.text.contains(&self.options.delimiters.open)
            || matches!(self.syntax(), Syntax::Other(language) if language.may_have_tags(&self.source.text))
    }

    /// Compiles for one kind of output. `syntax` is the language of a template that extends this one.
    pub fn compile(&self, syntax: Option<Syntax>, target: Target, limits: &Limits) -> Result<Arc<Template>> {
        let syntax = syntax.unwrap_or_else(|| self.syntax());
        let input = self.input(syntax, target, limits)?;
        let (program, executable) = match syntax {
            Syntax::Gen | Syntax::Alioth => (syntax::parse(&input)?, None),
            Syntax::Other(language) => language.compile(self, &input, limits)?,
        };
        self.finish(syntax, target, program, executable)
    }

    /// Compiles a source that is one expression, for [`Template::evaluate`].
    pub fn compile_expression(&self, limits: &Limits) -> Result<Arc<Template>> {
        self.finish(
            Syntax::Gen,
            Target::Text,
            syntax::parse_expression(&self.input(Syntax::Gen, Target::Text, limits)?)?,
            None,
        )
    }

    /// Compiles `value, key, index in container` to the names and the container's expression.
    /// With several lists there are no names, and each item is a map of the variables.
    pub fn compile_loop_head(&self, limits: &Limits) -> Result<(Vec<Key>, Arc<Template>)> {
        let (names, program) = syntax::parse_loop_head(&self.input(Syntax::Gen, Target::Text, limits)?)?;
        Ok((names, self.finish(Syntax::Gen, Target::Text, program, None)?))
    }

    fn input(&self, syntax: Syntax, target: Target, limits: &Limits) -> Result<syntax::Input<'_>> {
        // Spans are 32 bits wide.
        let largest = limits.size.min(u32::MAX as usize);
        if self.source.text.len() > largest {
            return Err(exceeded("size", largest, "this template is too large").in_file(&self.source.name));
        }
        Ok(syntax::Input {
            source: &self.source,
            start: self.start,
            verbatim: &self.verbatim,
            delimiters: &self.options.delimiters,
            is_alioth: syntax == Syntax::Alioth,
            is_yaml: target == Target::Yaml,
            nesting_limit: limits.nesting,
        })
    }

    fn finish(
        &self,
        syntax: Syntax,
        target: Target,
        parsed: Program,
        executable: Option<Box<dyn Executable>>,
    ) -> Result<Arc<Template>> {
        let mut program = compile::compile(parsed, &self.source, syntax == Syntax::Alioth)?;
        if syntax == Syntax::Gen {
            let extension = self.name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
            let is_markdown = target == Target::Markup && matches!(&*extension, "md" | "markdown" | "mdx");
            escape::analyze(&mut program, &self.source, target.context(self.options.escape), is_markdown);
        }
        Ok(Arc::new(Template {
            name: self.name.clone(),
            source: self.source.clone(),
            syntax,
            escape: self.options.escape,
            program,
            executable,
            memo: vm::Memo::default(),
        }))
    }
}

impl Template {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn references(&self) -> &[Reference] {
        &self.program.references
    }

    /// What this template asks of its host for a tag of this kind.
    pub fn request<'a>(&'a self, link: Link, path: &'a str, target: Target) -> Request<'a> {
        Request { from: &self.name, path, syntax: (link == Link::Extends).then_some(self.syntax), target }
    }

    /// Appends the rendered template to `out`.
    pub fn render(
        self: &Arc<Self>,
        model: &Value,
        host: &dyn Host,
        target: Target,
        out: &mut String,
    ) -> Result<()> {
        vm::render(self, model, host, target, out)
    }

    /// The value of a template that was compiled from one expression.
    /// With `is_test`, an undefined result is no error.
    pub fn evaluate(self: &Arc<Self>, model: &Value, host: &dyn Host, is_test: bool) -> Result<Value> {
        vm::evaluate(self, model, host, is_test)
    }

    /// Points `error` at `span`, unless it has a place already.
    #[cold]
    pub fn locate(&self, error: Diagnostic, span: Span) -> Diagnostic {
        let follows_dollar =
            self.program.dollar_tags.iter().any(|tag| tag.range().contains(&(span.start as usize)));
        let error =
            if follows_dollar && !error.has_place() { syntax::with_dollar_hint(error) } else { error };
        error.at(&self.source, span)
    }
}
