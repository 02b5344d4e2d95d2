//! The minijinja environment, which holds the filters and the compiled templates.
//!
//! A template's name in it is a hash of its text, so a stale one is never found, and renders of all
//! projects and threads can share it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Output, State, UndefinedBehavior, Value};

use super::errors::invalid;
use super::{
    Outcome, arguments, containers, filters, globals, markup, meter, namespace, operators, print, session,
    strings,
};
use crate::limits::{Limits, with_stack};
use crate::template::{Link, Settings};

/// An environment that has compiled this much gives way to a new one, so a long-lived process stays small.
const MOST_BYTES: usize = 64 << 20;
/// About what minijinja reserves for even the shortest template.
const BYTES_PER_TEMPLATE: usize = 16 << 10;
const MOST_ENVIRONMENTS: usize = 4;
/// `meter` counts calls. minijinja also counts each open tag, so its limit is only a backstop.
const DEPTH_PER_CALL: usize = 32;

struct Shared {
    settings: (Limits, bool),
    environment: Arc<Environment<'static>>,
    bytes: Arc<AtomicUsize>,
}

pub(super) fn shared(settings: &Settings) -> Arc<Environment<'static>> {
    static ALL: Mutex<Vec<Shared>> = Mutex::new(Vec::new());
    let (mut all, wanted) =
        (ALL.lock().unwrap_or_else(PoisonError::into_inner), (settings.limits, settings.strict));
    all.retain(|shared| shared.bytes.load(Ordering::Relaxed) < MOST_BYTES);
    if let Some(shared) = all.iter().find(|shared| shared.settings == wanted) {
        return shared.environment.clone();
    }
    let bytes = Arc::new(AtomicUsize::new(0));
    let environment = Arc::new(create(settings, bytes.clone()));
    all.insert(0, Shared { settings: wanted, environment: environment.clone(), bytes });
    all.truncate(MOST_ENVIRONMENTS);
    environment
}

fn create(settings: &Settings, bytes: Arc<AtomicUsize>) -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_syntax(SyntaxConfig::builder().keep_trailing_newline(true).build().unwrap_or_default());
    environment.set_undefined_behavior(match settings.strict {
        true => UndefinedBehavior::SemiStrict,
        false => UndefinedBehavior::Chainable,
    });
    // Only so does an undefined value know its name.
    environment.set_debug(true);
    environment.set_fuel(Some(settings.limits.steps as u64));
    environment.set_recursion_limit((settings.limits.call_depth + 1) * DEPTH_PER_CALL);
    environment.set_auto_escape_callback(|name| match name.ends_with(session::ESCAPING) {
        true => AutoEscape::Html,
        false => AutoEscape::None,
    });
    environment.set_loader(move |name| {
        let template = session::with(|session| session.templates.borrow().get(name).cloned());
        let text = template.and_then(|template| Some(session::jinja(&template)?.lowered.text.clone()));
        bytes.fetch_add(text.as_ref().map_or(0, String::len) + BYTES_PER_TEMPLATE, Ordering::Relaxed);
        Ok(text)
    });
    environment.set_formatter(write);
    environment.set_unknown_method_callback(|state, owner, name, arguments| {
        with_stack(|| match owner.as_str() {
            Some(_) => strings::call_method(state, owner, name, arguments),
            None => containers::call_method(state, owner, name, arguments),
        })
    });
    environment.add_filter("__parent", |state: &mut State, path: Value| {
        template(state, &path, Link::Extends, false)
    });
    environment.add_filter("__template", |state: &mut State, path: Value, is_optional: bool| {
        template(state, &path, Link::Call, is_optional)
    });
    meter::register(&mut environment);
    namespace::register(&mut environment);
    operators::register(&mut environment);
    filters::register(&mut environment);
    globals::register(&mut environment);
    super::ansible::register(&mut environment);
    environment
}

/// Compiles a template, unless that is done, on a stack that is large enough for it.
pub(super) fn load<'e>(environment: &'e Environment, name: &str) -> Outcome<minijinja::Template<'e, 'e>> {
    let template = session::with(|session| session.templates.borrow().get(name).cloned());
    match template.as_deref().and_then(session::jinja) {
        Some(jinja) => super::with_room(jinja.stack, || environment.get_template(name)),
        None => environment.get_template(name),
    }
}

fn template(state: &mut State, path: &Value, link: Link, is_optional: bool) -> Outcome {
    let choices =
        if path.as_object().is_some() { arguments::items(state, path)? } else { vec![path.clone()] };
    let mut paths = Vec::new();
    for choice in choices.iter().filter(|choice| choices.len() == 1 || !choice.is_undefined()) {
        print::require_defined(state, choice)?;
        let wrong = || invalid(format!("a template's path must be a string, not {}", print::noun(choice)));
        paths.push(choice.as_str().ok_or_else(wrong)?.to_owned());
    }
    match session::find(state, &paths, link, is_optional)? {
        Some(name) => load(state.env(), &name).map(|_| name.into()),
        None => Ok(Vec::<Value>::new().into()),
    }
}

fn write(out: &mut Output, state: &mut State, value: &Value) -> Outcome<()> {
    let is_ansible = |session: &session::Session| {
        session::jinja(&session.entry).is_some_and(|jinja| jinja.options.dialect.is_ansible)
    };
    if value.is_none() && session::with(is_ansible) {
        return Ok(());
    }
    let text = print::text(value)?;
    let text = if value.is_safe() || !print::escapes(state) { text } else { markup::escaped(&text).into() };
    meter::wrote(text.len())?;
    Ok(out.write_str(&text)?)
}
