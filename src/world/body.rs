//! A page's body, rendered when a template asks for it and not kept.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use super::{Area, World};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::limits::{budget, exceeded, with_stack};
use crate::markdown::{self, Links, Outline, SpannedError};
use crate::template::{Host, Registry, Syntax, Target, Unparsed};
use crate::value::{Key, Value, reads};

/// The steps that running a body's tags counts, however few they are.
const STEPS_TO_COMPILE: usize = 50;

/// A page's Markdown.
pub(super) struct PageText {
    source: Arc<Source>,
    start: usize,
    /// The result of running its tags, if it is `templated`.
    expanded: Option<String>,
}

impl PageText {
    fn text(&self) -> &str {
        self.expanded.as_deref().unwrap_or(&self.source.text[self.start..])
    }

    /// Points `diagnostic` at a range of [`Self::text`].
    fn locate(&self, diagnostic: Diagnostic, range: Range<usize>) -> Diagnostic {
        let start = match &self.expanded {
            None => Some(range.start),
            Some(expanded) => {
                expanded.get(range.clone()).and_then(|written| self.source.text[self.start..].find(written))
            }
        };
        match start {
            Some(start) => diagnostic.at(&self.source, self.start + start..self.start + start + range.len()),
            None => diagnostic.in_file(&self.source.name),
        }
    }
}

type Converter = fn(&str, markdown::Options, Links) -> Result<String, SpannedError>;

impl World {
    pub(super) fn content(&self, id: usize) -> Result<Value> {
        self.to_html(id, markdown::render)
    }

    pub(super) fn summary(&self, id: usize) -> Result<Value> {
        self.to_html(id, markdown::summary)
    }

    pub(super) fn plain_text(&self, id: usize) -> Result<Value> {
        Ok(markdown::plain_text(self.body(id)?.text()).into())
    }

    pub(super) fn with_outline<T>(&self, id: usize, read: impl FnOnce(&Outline) -> T) -> Result<T> {
        let page = &self.pages.all[id];
        let compute = || Ok(markdown::outline(self.body(id)?.text()));
        if page.is_templated {
            // Not kept: each render must make the reads of its tags itself.
            return Ok(read(&compute()?));
        }
        let outline = page
            .outline
            .get_or_init(|| postcard::from_bytes(&page.stored_outline).or_else(|_| compute()).map(Box::new));
        outline.as_deref().map(read).map_err(Diagnostic::clone)
    }

    fn to_html(&self, id: usize, convert: Converter) -> Result<Value> {
        let body = self.body(id)?;
        let options = markdown::Options { highlighter: self.highlighter(), limits: &self.settings().limits };
        let source = self.source_of(id);
        let html = convert(body.text(), options, &mut |link, range| {
            let (url, warning) = self.resolve_link(source, link);
            if let Some(warning) = warning {
                // The warning holds a line number, which moves with anything above it in the file.
                drop(self.read(Area::Input, &source.clone().into()));
                reads::warn(body.locate(warning, range));
            }
            url
        });
        html.map(|html| Value::safe(&html)).map_err(|problem| body.locate(problem.error, problem.range))
    }

    fn body(&self, id: usize) -> Result<PageText> {
        let page = &self.pages.all[id];
        let source = match &page.file.source {
            Some(kept) => kept.clone(),
            None => Arc::new(self.inputs.text(&self.inputs.files[page.input], &mut Vec::new())?),
        };
        let mut body =
            PageText { start: source.text.floor_char_boundary(page.file.body_start), source, expanded: None };
        if page.is_templated {
            body.expanded = Some(self.expand(id, &body).map_err(|error| error.in_file(&body.source.name))?);
        }
        Ok(body)
    }

    /// Runs the tags of a body, except those in its code spans and fences.
    fn expand(&self, id: usize, body: &PageText) -> Result<String> {
        thread_local! {
            static EXPANDING: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
        }
        let limits = &self.settings().limits;
        if EXPANDING.with_borrow(|pages| pages.contains(&id)) {
            let error = Diagnostic::error(format!("the body of {} needs itself", body.source.name));
            return Err(
                error.help("a templated body cannot read its own content, summary, toc or word count")
            );
        }
        if EXPANDING.with_borrow(Vec::len) >= limits.call_depth {
            return Err(exceeded(
                "call_depth",
                limits.call_depth,
                "too many templated bodies read each other",
            ));
        }
        let verbatim = markdown::code_ranges(body.text())
            .into_iter()
            .map(|code| body.start + code.start..body.start + code.end);
        let name = self.source_of(id);
        let unparsed = Unparsed {
            start: body.start,
            verbatim: verbatim.collect(),
            ..Unparsed::new(name, body.source.clone(), &Registry::EMPTY)
        };
        budget::charge(STEPS_TO_COMPILE + body.text().len() / budget::BYTES_PER_STEP)?;
        let template = unparsed.compile(Some(Syntax::Gen), Target::Markup, limits)?;
        let model = Value::record([("page", self.read(Area::Page, &Key::from(name.clone()))?)]);
        let mut text = String::new();
        EXPANDING.with_borrow_mut(|pages| pages.push(id));
        let result = with_stack(|| template.render(&model, self, Target::Markup, &mut text));
        EXPANDING.with_borrow_mut(Vec::pop);
        result.and_then(|()| markdown::check_limits(&text, limits)).map(|()| text)
    }
}
