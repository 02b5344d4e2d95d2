//! minijinja's errors in gen's form.

use std::error::Error as _;

use minijinja::{Error, ErrorKind};

use super::meter;
use super::prepare::Prepared;
use super::session::{self, Session};
use crate::diagnostic::{Diagnostic, Source, Span, did_you_mean};
use crate::template::{Host, Link, Template, functions};

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOperation, message.into())
}

fn message(error: &Error) -> String {
    match (error.kind(), error.detail()) {
        (_, Some("template exceeds maximum recursion limits")) => {
            "this is nested too deeply for Jinja, whose parser stops at 150 tags or 75 brackets".to_owned()
        }
        (ErrorKind::UndefinedError, None) => "this value is undefined".to_owned(),
        (kind, None) => kind.to_string(),
        (_, Some(detail)) => detail.to_owned(),
    }
}

pub(super) fn syntax(error: &Error, source: &Source, prepared: &Prepared) -> Diagnostic {
    let (message, span) = (message(error), prepared.origin(error.range().unwrap_or_default()));
    let hint = match message.strip_prefix("unknown statement ") {
        Some(word) if word.starts_with("end") || word == "else" || word == "elif" => {
            Some(format!("`{word}` does not belong to the innermost tag that is open here"))
        }
        Some(word) => {
            let tags =
                "for if elif with set filter block extends include import from macro call do raw autoescape";
            did_you_mean(word, tags.split(' '))
        }
        None => message.starts_with("unexpected end of input").then(|| "a tag is still open".to_owned()),
    };
    Diagnostic::error(message).at(source, span).hint(hint)
}

/// The error and its causes: one for each include and block that it came through.
fn chain(error: &Error) -> impl Iterator<Item = &Error> {
    std::iter::successors(Some(error), |&error| error.source()?.downcast_ref())
}

/// Dropping an error recurses through its causes.
pub(super) fn discard(error: Error) {
    const STACK_PER_CAUSE: usize = 1 << 10;
    super::with_room(chain(&error).count() * STACK_PER_CAUSE, || drop(error));
}

pub(super) fn runtime(error: &Error, session: &Session, host: &dyn Host) -> Diagnostic {
    let chain: Vec<_> = chain(error).collect();
    let (cause, templates) = (chain[chain.len() - 1], session.templates.borrow());
    let mut places = chain.iter().rev().filter_map(|error| {
        let template = templates.get(error.name()?)?;
        Some((&**template, session::jinja(template)?.lowered.origin(error)))
    });
    let place = places.next();
    let (diagnostic, quoted) = match session.failure.take() {
        Some(failure) => (failure, None),
        None => explain(cause, place.map_or(&session.entry, |place| place.0), session, host),
    };
    let place = place.map(|(template, span)| (template, narrowed(&template.source, span, quoted)));
    let traced = place.into_iter().chain(places).fold(diagnostic, |diagnostic, (template, span)| {
        let link = template.references().iter().find(|reference| reference.span == span);
        let step = match link.map(|reference| reference.kind) {
            Some(Link::Call) => "included from",
            kind => kind.unwrap_or(Link::Call).step(),
        };
        diagnostic.via(step, &template.source, span)
    });
    traced.in_file(&session.entry.source.name)
}

/// The place of `quoted` on the line of `span`, at it or else nearest before it.
fn narrowed(source: &Source, span: Span, quoted: Option<&str>) -> Span {
    let (before, after) = source.text.split_at(source.text.floor_char_boundary(span.start as usize));
    let found = quoted.and_then(|quoted| {
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let within = after.get(..span.range().len())?.find(quoted).map(|at| before.len() + at);
        let start = within.or_else(|| Some(line_start + before[line_start..].rfind(quoted)?))?;
        Some(start..start + quoted.len())
    });
    found.map_or(span, Span::from)
}

/// The diagnostic, and the expression that it is about.
fn explain<'e>(
    error: &'e Error,
    template: &Template,
    session: &Session,
    host: &dyn Host,
) -> (Diagnostic, Option<&'e str>) {
    let (detail, limits) = (error.detail().unwrap_or_default(), &session.meter.limits);
    let names = || {
        let own =
            session::jinja(template).into_iter().flat_map(|jinja| jinja.lowered.variables.iter().cloned());
        own.chain(
            session.model.known_fields().into_iter().chain(host.global_names()).map(|key| key.to_string()),
        )
    };
    let undefined =
        detail.split_once("` is undefined").and_then(|(before, _)| Some(before.rsplit_once('`')?.1));
    let diagnostic = match (error.kind(), undefined) {
        (ErrorKind::OutOfFuel, _) => crate::limits::budget::too_many_steps(limits),
        _ if detail == "recursion limit exceeded" => meter::too_many_calls(limits),
        _ if detail.starts_with("cycle in template inheritance") => {
            Diagnostic::error(format!("{} is part of an `extends` cycle", template.source.name))
        }
        (ErrorKind::UnknownFunction, _) => {
            let name = detail.trim_end_matches(" is unknown");
            let known = names().chain(functions::names(false).map(str::to_owned));
            Diagnostic::error(format!("there is no function `{name}`")).hint(did_you_mean(name, known))
        }
        (_, Some(path)) => {
            let path = path.trim_start_matches("(...)");
            let nearest = match (path.contains(['.', '[']), session.missed.take()) {
                (false, _) => did_you_mean(path, names()),
                (true, Some((owner, key))) if path.contains(key.as_str()) => {
                    did_you_mean(&key, owner.known_fields())
                }
                (true, _) => None,
            };
            let hint = nearest
                .unwrap_or_else(|| "if it may be missing, use `| default(…)` or test it with `if`".into());
            return (Diagnostic::error(format!("`{path}` is undefined")).hint(hint), Some(path));
        }
        _ => Diagnostic::error(message(error)),
    };
    (diagnostic, None)
}
