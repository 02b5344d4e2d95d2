//! Exceptions as errors that point at the template.

use rquickjs::convert::Coerced;
use rquickjs::{Ctx, Exception};

use super::bridge::Render;
use super::script_of;
use crate::diagnostic::{Diagnostic, Span, did_you_mean};
use crate::limits::{Limits, exceeded};
use crate::template::Template;

/// What a script threw, copied out of the engine.
#[derive(Default)]
pub(super) struct Thrown {
    /// Such as `TypeError`; empty for what is no Error.
    name: String,
    message: String,
    stack: String,
}

impl Thrown {
    pub fn catch(ctx: &Ctx, error: &rquickjs::Error) -> Thrown {
        if !error.is_exception() {
            return Thrown { message: error.to_string(), ..Thrown::default() };
        }
        Thrown::of(&ctx.catch())
    }

    pub fn of(value: &rquickjs::Value) -> Thrown {
        let Some(object) = value.as_object() else {
            let text = value.get::<Coerced<String>>().map(|text| text.0);
            // With no memory left for an Error, QuickJS throws null.
            return Thrown { message: text.unwrap_or_else(|_| "null".to_owned()), ..Thrown::default() };
        };
        let text = |key| object.get::<_, String>(key).unwrap_or_default();
        Thrown { name: text("name"), message: text("message"), stack: text("stack") }
    }

    fn described(&self, limits: &Limits) -> Diagnostic {
        /// QuickJS's longest string.
        const LONGEST: usize = 1 << 30;
        match (self.name.as_str(), self.message.as_str()) {
            ("", "null") | ("InternalError", "out of memory" | "out of memory in regexp execution") => {
                out_of_memory(limits)
            }
            ("RangeError", "Maximum call stack size exceeded") => too_deep(limits),
            ("InternalError" | "RangeError", "string too long" | "invalid string length")
                if limits.size < LONGEST =>
            {
                exceeded("size", limits.size, "this makes too long a string")
            }
            ("" | "Error", message) if !message.is_empty() => Diagnostic::error(message),
            (name, message) => Diagnostic::error(format!("{name}: {message}").trim_end_matches([':', ' '])),
        }
    }

    /// The error for code that QuickJS could not compile.
    pub fn while_compiling(&self, template: &Template, limits: &Limits) -> Diagnostic {
        let source = template.source();
        let (Ok(script), Some((_, line, column))) = (script_of(template), frames(&self.stack).next()) else {
            return self.described(limits).in_file(&source.name);
        };
        match (script.unclosed_bracket(&source.text), script.place(&source.text, line, column)) {
            (Some(bracket), _) if script.is_end(line) => {
                Diagnostic::error(format!("this `{}` is never closed", &source.text[bracket.range()]))
                    .at(source, bracket)
            }
            (_, Some(span)) if self.message == "expecting catch or finally" => {
                self.described(limits).at(source, span).help("is there a `}` too many?")
            }
            (_, Some(span)) => self.described(limits).at(source, span),
            (_, None) => self.described(limits).in_file(&source.name),
        }
    }

    /// The error that ends a render.
    pub fn explain(&self, is_late: bool, limits: &Limits, render: &Render) -> Diagnostic {
        let mut error = match render.errors.iter().find(|error| error.message() == self.message) {
            _ if is_late => too_slow(limits),
            Some(own) => own.clone(),
            None => self.described(limits),
        };
        if let Some(name) = self.message.strip_suffix(" is not defined") {
            let hint = did_you_mean(name, render.model_keys());
            error =
                error.hint(hint.unwrap_or_else(|| format!("if it may be missing, write `locals.{name}`")));
        }
        let mut chain: Vec<_> = places(&self.stack, render).collect();
        chain.dedup_by_key(|(template, _)| template.name());
        if chain.is_empty() {
            chain.extend(render.last_throw.and_then(|(template, offset)| {
                Some((&**render.templates.get(template)?, (offset..offset + "throw".len()).into()))
            }));
        }
        let error = chain
            .into_iter()
            .fold(error, |error, (template, span)| error.via("included from", template.source(), span));
        render.templates.iter().take(1).fold(error, |error, first| error.in_file(&first.source().name))
    }
}

pub(super) fn too_deep(limits: &Limits) -> Diagnostic {
    let what = "this script's calls, code or values are nested too deeply, perhaps without end";
    exceeded("call_depth", limits.call_depth, what)
}

pub(super) fn too_slow(limits: &Limits) -> Diagnostic {
    exceeded("script_seconds", limits.script_seconds, "this script runs for too long")
}

pub(super) fn out_of_memory(limits: &Limits) -> Diagnostic {
    exceeded("script_memory", limits.script_memory, "this script needs too much memory")
}

/// The tag that is running.
pub(super) fn current_place<'r>(ctx: &Ctx, render: &'r Render) -> Option<(&'r Template, Span)> {
    places(&Exception::from_message(ctx.clone(), "").ok()?.stack()?, render).next()
}

/// The places of a stack trace that are in templates, innermost first.
fn places<'r>(stack: &str, render: &'r Render) -> impl Iterator<Item = (&'r Template, Span)> {
    frames(stack).filter_map(|(label, line, column)| {
        let is_in = |name: &str| {
            label.strip_suffix(name).is_some_and(|before| before.ends_with(" (") || before.trim() == "at")
        };
        let template = render.templates.iter().find(|template| is_in(&template.source().name))?;
        Some((&**template, script_of(template).ok()?.place(&template.source().text, line, column)?))
    })
}

/// Splits each `at function (file:line:column)` at its numbers.
fn frames(stack: &str) -> impl Iterator<Item = (&str, usize, usize)> {
    stack.lines().filter_map(|frame| {
        let (rest, column) = frame.trim_end_matches(')').rsplit_once(':')?;
        let (label, line) = rest.rsplit_once(':')?;
        Some((label, line.parse().ok()?, column.parse().ok()?))
    })
}
