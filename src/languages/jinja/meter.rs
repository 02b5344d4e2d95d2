//! Holding a render to the limits, where minijinja's fuel does not.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use minijinja::{Environment, State, Value};

use super::Outcome;
use super::session::{self, fail};
use crate::diagnostic::Diagnostic;
use crate::limits::budget::{self, too_many_steps};
use crate::limits::{self, Limits, exceeded, with_stack};

pub(super) struct Meter {
    pub limits: Limits,
    /// Work done where minijinja gives no access to its fuel.
    steps: Cell<usize>,
    /// About the bytes in the output and in all open captures. minijinja shows only the output.
    written: Cell<usize>,
    calls: Cell<usize>,
    open: RefCell<Vec<Region>>,
    /// How deep the comparison under way has gone.
    compared: Cell<usize>,
}

/// A macro, a block, an include or a capture that is running.
struct Region {
    is_call: bool,
    /// What was written before it, if its own text leaves it as a value.
    written_before: Option<usize>,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        let (steps, written, calls, open, compared) = Default::default();
        Self { limits, steps, written, calls, open, compared }
    }

    pub fn steps(&self) -> usize {
        self.steps.get()
    }
}

fn with<T>(work: impl FnOnce(&Meter) -> T) -> T {
    session::with(|session| work(&session.meter))
}

fn add(count: &Cell<usize>, more: usize) -> usize {
    count.set(count.get().saturating_add(more));
    count.get()
}

/// The filters that `lower` puts into a template. Each stands in an `if` that does nothing.
pub(super) fn register(environment: &mut Environment) {
    environment.add_filter("__wrote", wrote);
    environment.add_filter("__depth", check_call_depth);
    environment.add_filter("__enter", |is_call: bool, is_captured: bool| {
        with(|meter| {
            let written_before = is_captured.then(|| meter.written.get());
            meter.open.borrow_mut().push(Region { is_call, written_before });
            check_call_depth(add(&meter.calls, is_call.into()))
        })
    });
    environment.add_filter("__leave", |_: &Value| {
        with(|meter| {
            if let Some(region) = meter.open.borrow_mut().pop() {
                meter.calls.set(meter.calls.get() - usize::from(region.is_call));
                meter.written.set(region.written_before.unwrap_or(meter.written.get()));
            }
        })
    });
}

pub(super) fn too_many_calls(limits: &Limits) -> Diagnostic {
    exceeded("call_depth", limits.call_depth, "calls are nested too deeply, perhaps without end")
}

fn check_call_depth(depth: usize) -> Outcome<()> {
    with(
        |meter| {
            if depth > meter.limits.call_depth { Err(fail(too_many_calls(&meter.limits))) } else { Ok(()) }
        },
    )
}

pub(super) fn check_size(bytes: usize) -> Outcome<()> {
    limits::check_size(bytes, with(|meter| meter.limits.size)).map_err(fail)
}

pub(super) fn longest_list() -> usize {
    with(|meter| meter.limits.size) / size_of::<Value>()
}

pub(super) fn check_length(items: usize) -> Outcome<()> {
    check_size(items.saturating_mul(size_of::<Value>()))
}

pub(super) fn check_nesting(depth: usize) -> Outcome<()> {
    match with(|meter| meter.limits.nesting) {
        limit if depth > limit => Err(fail(exceeded("nesting", limit, "this value is nested too deeply"))),
        _ => Ok(()),
    }
}

/// What a value counts for as an item of a list, without looking inside it.
pub(super) fn weight(item: &Value) -> usize {
    size_of::<Value>() + item.as_str().map_or(0, str::len)
}

/// Checks and counts a value that was just made.
pub(super) fn made(state: &State, value: Value) -> Outcome {
    // minijinja counts as much again, which makes the 32 bytes of a step.
    const BYTES_PER_STEP: usize = 64;
    if let Some(text) = value.as_str().filter(|text| text.len() >= BYTES_PER_STEP) {
        check_size(text.len())?;
        budget::note_bytes(text.len()).map_err(fail)?;
        state.consume_fuel((text.len() / BYTES_PER_STEP) as u64)?;
    }
    Ok(value)
}

/// Counts bytes that go into the output or a capture.
pub(super) fn wrote(bytes: usize) -> Outcome<()> {
    session::with(|session| {
        session.check_failure()?;
        limits::check_size(add(&session.meter.written, bytes), session.meter.limits.size).map_err(fail)
    })
}

pub(super) fn charge(steps: usize) -> Outcome<()> {
    session::with(|session| {
        let meter = &session.meter;
        if add(&meter.steps, steps) > meter.limits.steps {
            return Err(fail(too_many_steps(&meter.limits)));
        }
        session.check_failure()
    })
}

/// The order of two sequences. Past a limit it means nothing, and the render will fail.
pub(super) fn order(
    mut left: impl Iterator<Item = Value>,
    mut right: impl Iterator<Item = Value>,
) -> Ordering {
    let mut compare = |depth| {
        check_nesting(depth)?;
        loop {
            charge(1)?;
            match (left.next(), right.next()) {
                (None, None) => return Outcome::Ok(Ordering::Equal),
                (left, right) => match left.cmp(&right) {
                    Ordering::Equal => {}
                    decided => return Ok(decided),
                },
            }
        }
    };
    with(|meter| {
        let depth = meter.compared.replace(meter.compared.get() + 1);
        let order = with_stack(|| compare(depth));
        meter.compared.set(depth);
        order.unwrap_or(Ordering::Equal)
    })
}
