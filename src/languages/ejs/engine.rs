//! The JavaScript engines. A thread starts one when it first needs it, and keeps it for as long as
//! its renders leave no trace in it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rquickjs::context::EvalOptions;
use rquickjs::{Context, Ctx, Function, Object, Persistent, Runtime};

use super::bridge::{self, Deadline, State};
use super::errors::Thrown;
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::current_vm;
use crate::limits::Limits;
use crate::template::Template;
use crate::template::vm::Vm;
use crate::value::Value;

/// The stack for gen's own work, beyond that of the scripts.
pub(super) const STACK_RESERVE: usize = 1 << 20;

/// The stack that scripts may use. QuickJS bounds its calls by that, and not by their number.
pub(super) fn script_stack(limits: &Limits) -> usize {
    const LEAST: usize = 4 << 20;
    const PER_CALL: usize = 2 << 10;
    LEAST + limits.call_depth * PER_CALL
}

const LIBRARY: &str = concat!(
    "(function (host) {'use strict';",
    include_str!("js/data.js"),
    include_str!("js/dates.js"),
    include_str!("js/guards.js"),
    include_str!("js/locale.js"),
    include_str!("js/realm.js"),
    include_str!("js/render.js"),
    "return start();})"
);

thread_local! {
    /// There can be several, since `asset()` renders one template in the middle of another.
    static IDLE: RefCell<Vec<Engine>> = const { RefCell::new(Vec::new()) };
}

struct Engine {
    /// What `start` in render.js returned.
    library: Persistent<Object<'static>>,
    state: Rc<RefCell<State>>,
    deadline: Deadline,
    /// Last, since it must outlive the values in it.
    context: Context,
}

pub(super) fn render(template: &Arc<Template>, model: &Value, vm: &mut Vm) -> Result<String> {
    let limits = vm.settings.limits;
    // An include that is compiled deep in a script has QuickJS measure its stack anew from there.
    let stack = 2 * (script_stack(&limits) + STACK_RESERVE);
    stacker::maybe_grow(stack, stack + STACK_RESERVE, || {
        let engine = IDLE.with_borrow_mut(Vec::pop).map_or_else(Engine::start, Ok);
        let engine = engine
            .map_err(|error| Diagnostic::error(format!("cannot start the JavaScript engine: {error}")))?;
        let text = current_vm::enter(vm, || engine.render(template, model, &limits))?;
        if engine.reset() {
            IDLE.with_borrow_mut(|idle| idle.push(engine));
        }
        Ok(text)
    })
}

impl Engine {
    fn start() -> rquickjs::Result<Engine> {
        let (runtime, deadline) = (Runtime::new()?, Deadline::default());
        let state = Rc::new(RefCell::new(State::new(deadline.clone())));
        let context = Context::full(&runtime)?;
        let library = context.with(|ctx| {
            let start: Function = evaluate(&ctx, LIBRARY, "<gen>")?;
            let library: Object = start.call((bridge::host(&ctx, &state)?,))?;
            ctx.store_userdata(library.get::<_, Function>("track")?).map_err(|_| rquickjs::Error::Unknown)?;
            rquickjs::Result::Ok(Persistent::save(&ctx, library))
        })?;
        let watched = deadline.clone();
        runtime.set_interrupt_handler(Some(Box::new(move || watched.has_passed())));
        runtime.set_host_promise_rejection_tracker(Some(Box::new(|ctx, promise, reason, is_handled| {
            let track = ctx.userdata::<Function>().map(|track| track.clone());
            // It fails only past a limit, which ends the render anyway.
            track.and_then(|track| track.call::<_, ()>((promise, reason, is_handled)).ok());
        })));
        Ok(Engine { library, state, deadline, context })
    }

    fn render(&self, template: &Arc<Template>, model: &Value, limits: &Limits) -> Result<String> {
        self.context.runtime().set_max_stack_size(script_stack(limits));
        // To QuickJS, 0 means no limit.
        self.context.runtime().set_memory_limit(limits.script_memory.max(1));
        self.state.borrow_mut().begin(template, model);
        let outcome = self.deadline.run(limits.script_seconds, || self.run_to_the_end());
        self.context.runtime().set_memory_limit(0);
        let is_late = self.deadline.has_passed();
        // A script may have caught the error that said so, or have been too short to be interrupted.
        let outcome = outcome.and_then(|text| if is_late { Err(Thrown::default()) } else { Ok(text) });
        outcome.map_err(|thrown| thrown.explain(is_late, limits, &self.state.borrow().render))
    }

    /// Runs the template, and then the callbacks of its promises. As in Node, a rejection that nothing
    /// handles is an error.
    fn run_to_the_end(&self) -> Result<String, Thrown> {
        self.context.with(|ctx| {
            let thrown = |error| Thrown::catch(&ctx, &error);
            let text =
                self.function(&ctx, "render").and_then(|render| render.call::<_, rquickjs::String>(()));
            let text = text.and_then(|text| text.to_string()).map_err(thrown)?;
            ctx.drain_jobs()
                .map_err(|error| error.into_value(&ctx).map_or_else(thrown, |value| Thrown::of(&value)))?;
            self.function(&ctx, "settle").and_then(|settle| settle.call::<_, ()>(())).map_err(thrown)?;
            Ok(text)
        })
    }

    /// Forgets the last render. Returns whether the engine is as good as new.
    fn reset(&self) -> bool {
        self.state.borrow_mut().end();
        let is_clean = self.context.with(|ctx| self.function(&ctx, "reset")?.call::<_, bool>(()));
        is_clean.unwrap_or(false) && !self.context.runtime().is_job_pending()
    }

    fn function<'js>(&self, ctx: &Ctx<'js>, name: &str) -> rquickjs::Result<Function<'js>> {
        self.library.clone().restore(ctx)?.get(name)
    }
}

impl Drop for Engine {
    /// The engine's own functions hold the state, which holds the compiled templates.
    fn drop(&mut self) {
        if let Ok(mut state) = self.state.try_borrow_mut() {
            *state = State::new(self.deadline.clone());
        }
    }
}

pub(super) fn evaluate<'js>(ctx: &Ctx<'js>, code: &str, name: &str) -> rquickjs::Result<Function<'js>> {
    let mut options = EvalOptions::default();
    (options.strict, options.filename) = (false, Some(name.to_owned()));
    ctx.eval_with_options(code, options)
}
