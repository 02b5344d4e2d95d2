//! The render under way on this thread. minijinja's callbacks are `'static`, so they find it here.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use minijinja::{Error, ErrorKind, State};
use scoped_tls_hkt::scoped_thread_local;

use super::meter::Meter;
use super::{Jinja, Outcome, errors};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::{JINJA, current_vm, jinja_includes};
use crate::limits::with_stack;
use crate::template::vm::Vm;
use crate::template::{Link, Template, lookup};
use crate::value::{Key, Value};

/// Ends the name of a template whose values are escaped.
pub(super) const ESCAPING: &str = "+";

pub(super) struct Session {
    pub entry: Arc<Template>,
    pub model: Value,
    pub meter: Meter,
    /// By the names that minijinja knows them by.
    pub templates: RefCell<HashMap<String, Arc<Template>>>,
    /// What the host has answered in this render, by the asking template, the path and the tag.
    found: RefCell<HashMap<(String, String, bool), String>>,
    /// The first of gen's own errors. It ends the render even if minijinja overlooks it.
    pub failure: RefCell<Option<Diagnostic>>,
    /// The last field that was looked for in vain, and where, for suggestions.
    pub missed: RefCell<Option<(Value, Key)>>,
    /// The variables that have been copied for the template to change.
    pub copies: RefCell<HashMap<String, minijinja::Value>>,
}

scoped_thread_local!(static SESSION: Session);

/// Runs `render` on the name that minijinja knows `template` by.
pub(super) fn run<T>(
    template: &Arc<Template>,
    model: &Value,
    vm: &mut Vm,
    render: impl FnOnce(&str) -> Outcome<T>,
) -> Result<T> {
    let session = Session {
        entry: template.clone(),
        model: model.clone(),
        meter: Meter::new(vm.settings.limits),
        templates: RefCell::default(),
        found: RefCell::default(),
        failure: RefCell::default(),
        missed: RefCell::default(),
        copies: RefCell::default(),
    };
    let (name, host) = (session.enter(template, vm), vm.host);
    match SESSION.set(&session, || current_vm::enter(vm, || render(&name))) {
        Ok(_) if let Some(failure) = session.failure.take() => Err(failure),
        Ok(result) => vm.charge(session.meter.steps()).map(|()| result),
        Err(error) => {
            let diagnostic = errors::runtime(&error, &session, host);
            errors::discard(error);
            Err(diagnostic)
        }
    }
}

pub(super) fn with<T>(work: impl FnOnce(&Session) -> T) -> T {
    SESSION.with(work)
}

/// minijinja keeps too little stack in reserve for gen's functions.
pub(super) fn with_vm<T>(work: impl FnOnce(&mut Vm, &Session) -> Result<T>) -> Outcome<T> {
    with_stack(|| with(|session| current_vm::with_vm(|vm| work(vm, session)))).map_err(fail)
}

/// Ends the render with one of gen's own errors.
pub(super) fn fail(error: Diagnostic) -> Error {
    let message = error.message().to_owned();
    with(|session| _ = session.failure.borrow_mut().get_or_insert(error));
    Error::new(ErrorKind::InvalidOperation, message)
}

pub(super) fn jinja(template: &Template) -> Option<&Jinja> {
    (template.executable.as_deref()? as &dyn Any).downcast_ref()
}

/// The name of the first of `choices` that exists. The host is asked in every render, so that it is a read.
pub(super) fn find(
    state: &State,
    choices: &[String],
    link: Link,
    is_optional: bool,
) -> Outcome<Option<String>> {
    with_vm(|vm, session| {
        let (holder, mut missing) = (session.template(state), None);
        for path in choices {
            let key = (state.name().to_owned(), path.clone(), link == Link::Extends);
            if let Some(name) = session.found.borrow().get(&key) {
                return Ok(Some(name.clone()));
            }
            let includes = jinja_includes(&holder.name, &session.entry.name, path);
            let find = |from: &str, path: &str| vm.template_in(JINJA, from, path);
            match lookup::first_found(&includes, (&holder.name, path, link), find, |found| &found.name) {
                Ok(template) => {
                    let name = session.enter(&template, vm);
                    session.found.borrow_mut().insert(key, name.clone());
                    return Ok(Some(name));
                }
                Err(error) if lookup::is_not_found(&error) => missing = missing.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        match is_optional {
            true => Ok(None),
            false => Err(missing.unwrap_or_else(|| Diagnostic::error("the list of templates is empty"))),
        }
    })
}

impl Session {
    fn enter(&self, template: &Arc<Template>, vm: &Vm) -> String {
        let digest = jinja(template).map(|jinja| jinja.digest.to_string()).unwrap_or_default();
        let is_unescaped = |jinja: &Jinja| jinja.options.dialect.is_ansible && jinja.options.escape.is_none();
        let escapes = vm.escapes_in(template)
            && ![template, &self.entry].iter().any(|template| jinja(template).is_some_and(is_unescaped));
        let name = format!("{digest}{}", if escapes { ESCAPING } else { "-" });
        self.templates.borrow_mut().insert(name.clone(), template.clone());
        name
    }

    /// Fails if the render has, in a place where minijinja could not be told.
    pub fn check_failure(&self) -> Outcome<()> {
        if self.failure.borrow().is_some() { Err(ErrorKind::InvalidOperation.into()) } else { Ok(()) }
    }

    /// The template whose code is running.
    pub fn template(&self, state: &State) -> Arc<Template> {
        self.templates.borrow().get(state.name()).unwrap_or(&self.entry).clone()
    }
}
