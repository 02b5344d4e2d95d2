//! All that a render can reach outside its model.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::vm::{Constants, Libraries, SharedCall};
use super::{Syntax, Target, Template};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::Limits;
use crate::markdown::Highlighter;
use crate::openapi;
use crate::value::reads::{self, Replayer, Shape};
use crate::value::{Date, Key, Value};

/// The settings that hold for every render.
#[derive(Clone)]
pub(crate) struct Settings {
    /// Whether using an undefined value is an error.
    pub strict: bool,
    pub limits: Limits,
    /// The zone of `now()`, and of dates that give no offset.
    pub zone: Option<TimeZone>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { strict: true, limits: Limits::default(), zone: None }
    }
}

impl Settings {
    pub fn localize(&self, date: Date) -> Date {
        self.zone.as_ref().map_or(date, |zone| date.assume_zone(zone))
    }

    pub fn date_from_epoch(&self, seconds: i64) -> Result<Date> {
        Date::from_epoch(seconds, self.zone.as_ref().unwrap_or(&TimeZone::UTC))
    }

    /// The present, or the moment that `SOURCE_DATE_EPOCH` gives.
    pub fn now(&self) -> Result<Date> {
        let seconds = match std::env::var("SOURCE_DATE_EPOCH") {
            Ok(text) if !text.is_empty() => text.trim().parse().map_err(|_| {
                Diagnostic::error(format!("SOURCE_DATE_EPOCH must be a number of seconds, not `{text}`"))
            })?,
            _ => jiff::Timestamp::now().as_second(),
        };
        self.date_from_epoch(seconds)
    }
}

/// One template asking for another.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// The name of the template that holds the tag.
    pub from: &'a str,
    pub path: &'a str,
    /// The language to read it in, whatever its suffix.
    pub syntax: Option<Syntax>,
    pub target: Target,
}

/// A call of `derive`: the function `name` of the template that `library` leads to.
#[derive(Clone, Copy)]
pub(crate) struct Derivation<'a> {
    pub library: Request<'a>,
    pub name: &'a Key,
    pub arguments: &'a [Value],
}

impl Derivation<'_> {
    /// Calls the function, and returns a result that is tied to no render.
    pub fn compute(&self, library: &Arc<Template>, host: &dyn Host) -> Result<Value> {
        let target = self.library.target;
        let result = library.call_function(self.name, self.arguments, host, target)?;
        // Where nothing was escaped, text that a `define` made is no markup.
        reads::detach(&result, library.escapes_for(target))
    }
}

/// The built-in functions that only a host can answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Query {
    Url,
    /// `url` with the scheme and host.
    Permalink,
    Asset,
    Taxonomy,
    Read,
    Load,
    Env,
    Navigation,
    Overridden,
}

/// The place of a call.
#[derive(Clone, Copy)]
pub(crate) struct CallSite<'a> {
    pub template: &'a Template,
    pub span: Span,
}

/// A host that wants exact rebuilds records a read for every answer that it gives.
pub(crate) trait Host: Sync {
    fn settings(&self) -> &Settings;

    /// The global of this name, or undefined.
    fn global(&self, name: &Key) -> Result<Value>;

    /// For suggestions.
    fn global_names(&self) -> Vec<Key>;

    fn template(&self, request: Request) -> Result<Arc<Template>>;

    fn query(&self, query: Query, argument: &str, site: CallSite) -> Result<Value>;

    /// The present as a date, or as text in `format`. A footer that prints the year then depends on
    /// the year, and not on the second.
    fn now(&self, format: Option<&str>) -> Result<Value> {
        formatted(self.settings().now()?, format)
    }

    /// The model of an OpenAPI document. A host may remember it, and may read the files that it names.
    fn openapi(&self, document: &Value, options: &openapi::Options) -> Result<Value> {
        openapi::model(document, options, &openapi::NoFiles, self.settings().limits)
    }

    /// The URL and size of a version of an image.
    fn image(&self, _path: &str, _options: &crate::media::Options, _site: CallSite) -> Result<Value> {
        Err(Diagnostic::error("`image()` only works in a project"))
    }

    /// The CSS of a Sass file.
    fn sass(&self, _path: &str, _site: CallSite) -> Result<Value> {
        Err(Diagnostic::error("`sass()` only works in a project"))
    }

    /// The result of `derive`. A host may compute it once for all who ask.
    fn derive(&self, _derivation: Derivation) -> Option<Result<Value>> {
        None
    }

    /// Where this thread keeps the functions that it has imported, if the templates never change.
    fn libraries(&self) -> Option<&Libraries> {
        None
    }

    /// Where this thread keeps what is the same in every render, if the world never changes.
    fn constants(&self) -> Option<&Constants> {
        None
    }

    /// Whether a call would now see what any other with the same model does.
    fn may_reuse_calls(&self) -> bool {
        true
    }

    /// Remembers a call. Returns the reads of the world that its callers make in place of its own.
    fn share_call(&self, _call: SharedCall) -> Option<Arc<Shape>> {
        None
    }

    /// A function that a library user registered.
    fn function(&self, _name: &Key) -> Option<&Value> {
        None
    }

    fn highlighter(&self) -> Option<&Highlighter> {
        None
    }

    /// The syntax that the function `markdown` reads.
    fn markdown(&self) -> &crate::markdown::Settings {
        crate::markdown::Settings::standard()
    }

    /// A host that records reads gives one, and so lets equal calls run once.
    fn replayer(&self) -> Option<Replayer> {
        None
    }
}

pub(crate) fn formatted(date: Date, format: Option<&str>) -> Result<Value> {
    format.map_or(Ok(date.into()), |format| date.format(format).map(Value::from))
}

impl Query {
    /// The error of a host that is no project.
    pub fn unavailable(self) -> Diagnostic {
        Diagnostic::error(format!(
            "`{}()` only works in a project",
            format!("{self:?}").to_lowercase().replace("permalink", "url")
        ))
    }
}
