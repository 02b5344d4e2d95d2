//! All that scripts can ask of gen. js/host.d.ts describes each function.
//!
//! Nothing here calls back into JavaScript: that would move the mark from which QuickJS measures
//! its stack. Only compiling an include does, and it first checks that there is room.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use jiff::tz::TimeZone;
use rquickjs::{Ctx, Exception, Function, IntoJs, Object, Persistent};

use super::convert::Handles;
use super::engine::{STACK_RESERVE, evaluate, script_stack};
use super::{errors, script_of};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::current_vm::with_vm;
use crate::limits::{budget, exceeded};
use crate::template::{Template, functions};
use crate::value::{Key, Repr, Value, reads};

type Js<'js> = rquickjs::Value<'js>;

/// When the running script must stop.
#[derive(Clone, Default)]
pub(super) struct Deadline(Arc<Mutex<Option<Instant>>>);

impl Deadline {
    fn moment(&self) -> MutexGuard<'_, Option<Instant>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a script for what is left of the output's `seconds`, and counts its time against them.
    pub fn run<T>(&self, seconds: usize, script: impl FnOnce() -> T) -> T {
        let left =
            Duration::from_secs(seconds as u64).saturating_sub(budget::add_script_time(Duration::ZERO));
        *self.moment() = Instant::now().checked_add(left);
        let result = script();
        let unused = self.moment().map_or(left, |moment| moment.saturating_duration_since(Instant::now()));
        budget::add_script_time(left.saturating_sub(unused));
        result
    }

    pub fn has_passed(&self) -> bool {
        self.moment().is_some_and(|moment| Instant::now() > moment)
    }

    /// Runs work that is not the script's own, such as rendering a page's Markdown.
    fn excuse<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.moment().iter_mut().for_each(|moment| *moment += start.elapsed());
        result
    }
}

/// gen's side of one engine.
pub(super) struct State {
    pub render: Render,
    /// By the template's address, which the weak reference keeps from being used again.
    compiled: HashMap<usize, (Weak<Template>, Persistent<Function<'static>>)>,
    deadline: Deadline,
}

/// What lasts for one render. Scripts know its parts by number.
#[derive(Default)]
pub(super) struct Render {
    pub templates: Vec<Arc<Template>>,
    /// gen's own errors, which pass through the script as exceptions.
    pub errors: Vec<Diagnostic>,
    /// The last `throw` that the script came by: a template's number and an offset in it.
    pub last_throw: Option<(usize, usize)>,
    numbers: HashMap<usize, usize>,
    model: Value,
    handles: Handles,
    warnings: usize,
}

impl Render {
    pub fn model_keys(&self) -> Vec<Key> {
        self.model.keys()
    }

    fn number(&mut self, template: &Arc<Template>) -> usize {
        *self.numbers.entry(Arc::as_ptr(template).addr()).or_insert_with(|| {
            self.templates.push(template.clone());
            self.templates.len() - 1
        })
    }

    fn template(&self, number: usize) -> Result<Arc<Template>> {
        self.templates.get(number).cloned().ok_or_else(|| Diagnostic::error("this render has ended"))
    }
}

/// Why a call from a script failed.
pub(super) enum Failure {
    Gen(Diagnostic),
    Engine(rquickjs::Error),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Failure::Gen(error)
    }
}

impl From<rquickjs::Error> for Failure {
    fn from(error: rquickjs::Error) -> Self {
        Failure::Engine(error)
    }
}

pub(super) type Answer<T> = Result<T, Failure>;

/// The `host` object of the JavaScript library.
pub(super) fn host<'js>(ctx: &Ctx<'js>, state: &Rc<RefCell<State>>) -> rquickjs::Result<Object<'js>> {
    let host = Object::new(ctx.clone())?;
    macro_rules! offer {
        ($($name:literal => $method:ident($($parameter:ident: $type:ty),*);)*) => {$(
            let shared = state.clone();
            let function = move |ctx: Ctx<'js>, $($parameter: $type),*| {
                // Only an `Error.prepareStackTrace` of the script's own can get here during another call.
                let Ok(mut state) = shared.try_borrow_mut() else {
                    return Err(Exception::throw_message(&ctx, "gen cannot be reached from here"));
                };
                match state.$method(&ctx, $($parameter),*) {
                    Ok(answer) => answer.into_js(&ctx),
                    Err(Failure::Engine(error)) => Err(error),
                    Err(Failure::Gen(error)) => Err(state.throw(&ctx, error)),
                }
            };
            host.set($name, Function::new(ctx.clone(), function)?)?;
        )*};
    }
    offer! {
        "field" => field(handle: usize, key: String);
        "item" => item(handle: usize, position: usize);
        "length" => length(handle: usize);
        "keys" => keys(handle: usize);
        "global" => global(name: String);
        "include" => include(from: usize, path: String, depth: usize);
        "compile" => compile(template: usize);
        "mark" => mark(template: usize, offset: usize);
        "hasFunction" => has_function(template: usize, name: String);
        "call" => call(template: usize, name: String, arguments: Vec<Js<'js>>);
        "checkNesting" => check_nesting(depth: usize);
        "checkSize" => check_size(length: usize);
        "checkTime" => check_time();
        "warn" => warn(message: String);
        "now" => now();
        "markVolatile" => mark_volatile();
        "zoneOffset" => zone_offset(time: f64, zone: Option<String>);
    }
    Ok(host)
}

impl State {
    pub fn new(deadline: Deadline) -> Self {
        Self { render: Render::default(), compiled: HashMap::default(), deadline }
    }

    /// The template and the model both get the number 0.
    pub fn begin(&mut self, template: &Arc<Template>, model: &Value) {
        self.render = Render { model: model.clone(), handles: Handles::new(model), ..Render::default() };
        self.render.number(template);
    }

    pub fn end(&mut self) {
        self.render = Render::default();
    }

    fn throw(&mut self, ctx: &Ctx, error: Diagnostic) -> rquickjs::Error {
        let thrown = Exception::throw_message(ctx, error.message());
        self.render.errors.retain(|caught| caught.message() != error.message());
        self.render.errors.push(error);
        // A script may catch any number of them, and only a recent one can end it.
        if self.render.errors.len() > 64 {
            self.render.errors.remove(0);
        }
        thrown
    }

    fn field<'js>(&mut self, ctx: &Ctx<'js>, handle: usize, key: String) -> Answer<Js<'js>> {
        let value = self.deadline.excuse(|| self.render.handles.get(handle).field(&key.into()))?;
        self.render.handles.wrap(ctx, value)
    }

    fn item<'js>(&mut self, ctx: &Ctx<'js>, handle: usize, position: usize) -> Answer<Js<'js>> {
        let value = self.render.handles.get(handle).item(position)?;
        self.render.handles.wrap(ctx, value)
    }

    fn length(&self, _: &Ctx, handle: usize) -> Answer<usize> {
        Ok(self.render.handles.get(handle).len().unwrap_or(0))
    }

    fn keys(&self, _: &Ctx, handle: usize) -> Answer<Vec<String>> {
        Ok(self.render.handles.get(handle).keys().iter().map(Key::to_string).collect())
    }

    fn global<'js>(&mut self, ctx: &Ctx<'js>, name: String) -> Answer<Js<'js>> {
        let value = with_vm(|vm| vm.host.global(&name.into()))?;
        self.render.handles.wrap(ctx, value)
    }

    fn include(&mut self, _: &Ctx, from: usize, path: String, depth: usize) -> Answer<usize> {
        let limit = with_vm(|vm| vm.settings.limits.call_depth);
        if depth >= limit {
            return Err(
                exceeded("call_depth", limit, "includes are nested too deeply, perhaps without end").into()
            );
        }
        let from = self.render.template(from)?;
        Ok(self.render.number(&with_vm(|vm| vm.charge(1).and_then(|()| vm.sibling(&from, &path)))?))
    }

    fn compile<'js>(&mut self, ctx: &Ctx<'js>, template: usize) -> Answer<Function<'js>> {
        let template = self.render.template(template)?;
        let address = Arc::as_ptr(&template).addr();
        if let Some((_, function)) = self.compiled.get(&address) {
            return Ok(function.clone().restore(ctx)?);
        }
        let limits = with_vm(|vm| vm.settings.limits);
        if stacker::remaining_stack().is_some_and(|left| left < script_stack(&limits) + STACK_RESERVE) {
            return Err(errors::too_deep(&limits).into());
        }
        let function = evaluate(ctx, &script_of(&template)?.code, &template.source().name)
            .map_err(|error| errors::Thrown::catch(ctx, &error).while_compiling(&template, &limits))?;
        // A watching build compiles its templates anew after each change.
        if self.compiled.len() == self.compiled.capacity() {
            self.compiled.retain(|_, (template, _)| template.strong_count() > 0);
        }
        self.compiled.insert(address, (Arc::downgrade(&template), Persistent::save(ctx, function.clone())));
        Ok(function)
    }

    fn mark(&mut self, _: &Ctx, template: usize, offset: usize) -> Answer<()> {
        self.render.last_throw = Some((template, offset));
        Ok(())
    }

    fn has_function(&self, _: &Ctx, template: usize, name: String) -> Answer<bool> {
        let (template, name) = (self.render.template(template)?, Key::from(name));
        let exists =
            || functions::find(&name, false).is_some() || with_vm(|vm| vm.host.function(&name).is_some());
        Ok(script_of(&template)?.calls.contains_key(&name) && exists())
    }

    fn call<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        template: usize,
        name: String,
        arguments: Vec<Js<'js>>,
    ) -> Answer<Js<'js>> {
        let (template, name) = (self.render.template(template)?, Key::from(name));
        let (mut span, places) = script_of(&template)?.calls.get(&name).copied().unwrap_or_default();
        // Finding the place is slow. An error does it anyway, but `url` may only warn.
        if places > 1 && name.as_str() == "url" {
            span = errors::current_place(ctx, &self.render).map_or(span, |(_, span)| span);
        }
        let arguments = arguments.iter().map(|argument| self.render.handles.to_gen(argument, &mut 0));
        let arguments: Vec<_> = arguments.collect::<Answer<_>>()?;
        let result = with_vm(|vm| vm.call_by_name(&name, &arguments, (&template, span), &self.render.model))?;
        self.render.handles.count(&result)?;
        self.render.handles.wrap(ctx, result)
    }

    fn check_nesting(&self, _: &Ctx, depth: usize) -> Answer<()> {
        Ok(with_vm(|vm| vm.check_shape(0, depth))?)
    }

    fn check_size(&self, _: &Ctx, length: usize) -> Answer<()> {
        Ok(with_vm(|vm| vm.check_size(length))?)
    }

    fn check_time(&self, _: &Ctx) -> Answer<()> {
        let late = || errors::too_slow(&with_vm(|vm| vm.settings.limits)).into();
        if self.deadline.has_passed() { Err(late()) } else { Ok(()) }
    }

    fn warn(&mut self, ctx: &Ctx, mut message: String) -> Answer<()> {
        const MOST_WARNINGS: usize = 1000;
        const LONGEST_WARNING: usize = 64 << 10;
        self.render.warnings += 1;
        match self.render.warnings.checked_sub(MOST_WARNINGS + 1) {
            None if message.len() > LONGEST_WARNING => {
                message = format!("{}…", &message[..message.floor_char_boundary(LONGEST_WARNING)])
            }
            None => {}
            Some(0) => {
                message = format!("this script logs more than {MOST_WARNINGS} times; the rest is left out")
            }
            Some(_) => return Ok(()),
        }
        let warning = Diagnostic::warning("ejs-console", message);
        reads::warn(match errors::current_place(ctx, &self.render) {
            Some((template, span)) => warning.at(template.source(), span),
            None => warning,
        });
        Ok(())
    }

    fn now(&self, _: &Ctx) -> Answer<f64> {
        reads::mark_volatile();
        let now = with_vm(|vm| vm.host.now(None))?;
        Ok(if let Repr::Date(date) = now.0 { date.instant().as_millis() as f64 } else { 0.0 })
    }

    fn mark_volatile(&self, _: &Ctx) -> Answer<()> {
        reads::mark_volatile();
        Ok(())
    }

    fn zone_offset(&self, _: &Ctx, time: f64, zone: Option<String>) -> Answer<i32> {
        let unknown = |name| Diagnostic::error(format!("unknown time zone `{name}`"));
        let zone = match zone {
            Some(name) => Some(TimeZone::get(&name).map_err(|_| unknown(name))?),
            None => with_vm(|vm| vm.settings.zone.clone()),
        };
        let moment = jiff::Timestamp::from_millisecond(time as i64).unwrap_or_default();
        Ok(zone.map_or(0, |zone| zone.to_offset(moment).seconds()) * 1000)
    }
}
