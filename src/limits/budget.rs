//! The steps, depth, time and memory that one output may use, for all that it causes.
//!
//! The budget is thread-local, so that a page's body, another language or a nested VM draws on the
//! same one without being handed it.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::{Limits, exceeded, with_stack};
use crate::diagnostic::{Diagnostic, Result};

/// Making this many bytes counts as one step.
pub(crate) const BYTES_PER_STEP: usize = 32;
/// The clock is read after this many steps, so most outputs never read it.
const STEPS_PER_CHECK: usize = 4096;
/// The process's memory is measured whenever an output has made this many more bytes.
const BYTES_PER_CHECK: usize = 16 << 20;

/// Names work that an output pays for once, however often it uses the result.
pub(crate) type WorkId = u128;

/// What some work took. Whoever reuses its result pays the same, so that no limit depends on a cache.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cost {
    /// Without those of `once`.
    pub steps: usize,
    /// How far below its caller it went.
    pub depth: usize,
    pub once: Vec<(WorkId, usize)>,
    /// How often it used a call whose cost may grow while its text stays the same.
    pub shared_calls: usize,
}

/// The part of the budget that every loop and call touches.
#[derive(Clone, Copy, Default)]
struct Counters {
    spent: usize,
    /// The limits are looked at when `spent` passes this.
    next_check: usize,
    depth: usize,
    deepest: usize,
}

#[derive(Default)]
struct Ledger {
    /// `None` while no output is under way.
    limits: Option<Limits>,
    /// Steps allowed beyond the limit.
    extra_steps: usize,
    /// Each piece of work that is paid for, with its last position in `used`.
    paid: HashMap<WorkId, usize>,
    used: Vec<(WorkId, usize)>,
    once_steps: usize,
    shared_calls: usize,
    /// Where in `used` the innermost [`measure`] began.
    measured_from: usize,
    started: Option<Instant>,
    script_time: Duration,
    /// Bytes that were made without being charged as steps yet.
    uncharged_bytes: usize,
    measured_at_bytes: usize,
    first_memory: Option<usize>,
}

thread_local! {
    static SPENT: Cell<usize> = const { Cell::new(0) };
    static NEXT_CHECK: Cell<usize> = const { Cell::new(usize::MAX) };
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static DEEPEST: Cell<usize> = const { Cell::new(0) };
    static LEDGER: RefCell<Ledger> = RefCell::default();
}

impl Counters {
    fn swap(self) -> Counters {
        Counters {
            spent: SPENT.replace(self.spent),
            next_check: NEXT_CHECK.replace(self.next_check),
            depth: DEPTH.replace(self.depth),
            deepest: DEEPEST.replace(self.deepest),
        }
    }
}

impl Cost {
    /// All its steps, for an output that has paid for none of `once`.
    pub fn total(&self) -> usize {
        self.once.iter().fold(self.steps, |sum, (_, steps)| sum.saturating_add(*steps))
    }
}

/// Runs `work` on the budget that is open, or else on a new one.
#[inline]
pub(crate) fn join<T>(limits: &Limits, work: impl FnOnce() -> T) -> T {
    if NEXT_CHECK.get() == usize::MAX { fresh(limits, work) } else { work() }
}

/// Runs `work` on a budget of its own.
pub(crate) fn fresh<T>(limits: &Limits, work: impl FnOnce() -> T) -> T {
    struct Restore(Counters, Ledger);
    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.swap();
            LEDGER.with_borrow_mut(|ledger| std::mem::swap(ledger, &mut self.1));
        }
    }
    let counters = Counters { next_check: limits.steps.min(STEPS_PER_CHECK), ..Counters::default() };
    let _outer =
        Restore(counters.swap(), LEDGER.replace(Ledger { limits: Some(*limits), ..Ledger::default() }));
    work()
}

/// Counts work against the open budget, if there is one.
#[inline]
pub(crate) fn charge(steps: usize) -> Result<()> {
    let spent = SPENT.get().saturating_add(steps);
    SPENT.set(spent);
    if spent > NEXT_CHECK.get() { check() } else { Ok(()) }
}

/// Counts work unless this output has paid for it already.
pub(crate) fn charge_once(id: WorkId, steps: usize) -> Result<()> {
    let is_due = LEDGER.with_borrow_mut(|ledger| {
        let last = ledger.paid.get(&id).copied();
        if ledger.limits.is_some() && last.is_none_or(|position| position < ledger.measured_from) {
            ledger.paid.insert(id, ledger.used.len());
            ledger.used.push((id, steps));
        }
        ledger.once_steps = ledger.once_steps.saturating_add(if last.is_none() { steps } else { 0 });
        last.is_none()
    });
    if is_due { charge(steps) } else { Ok(()) }
}

/// Counts bytes that an engine made, and whose steps it reports only at its end.
#[cfg(feature = "jinja")]
pub(crate) fn note_bytes(bytes: usize) -> Result<()> {
    LEDGER.with_borrow_mut(|ledger| {
        ledger.uncharged_bytes = ledger.uncharged_bytes.saturating_add(bytes);
        ledger.limits.map_or(Ok(()), |limits| ledger.check_time_and_memory(&limits))
    })
}

/// Adds to the time that this output's scripts have run, and returns the sum.
#[cfg(feature = "ejs")]
pub(crate) fn add_script_time(time: Duration) -> Duration {
    LEDGER.with_borrow_mut(|ledger| {
        ledger.script_time += time;
        ledger.script_time
    })
}

/// Lets a budget that covers many outputs take more steps, and starts its clocks again.
pub(crate) fn extend(steps: usize) {
    LEDGER.with_borrow_mut(|ledger| {
        ledger.extra_steps = ledger.extra_steps.saturating_add(steps);
        (ledger.started, ledger.script_time) = Default::default();
    });
}

/// Runs a template, block or function, one level deeper.
#[inline]
pub(crate) fn deeper<T>(limit: usize, run: impl FnOnce() -> Result<T>) -> Result<T> {
    let depth = DEPTH.get();
    if depth >= limit {
        return Err(exceeded("call_depth", limit, "calls are nested too deeply, perhaps without end"));
    }
    charge(1)?;
    DEPTH.set(depth + 1);
    DEEPEST.set(DEEPEST.get().max(depth + 1));
    let result = with_stack(run);
    DEPTH.set(depth);
    result
}

/// The steps that this output has taken so far.
#[inline]
pub(crate) fn spent() -> usize {
    SPENT.get()
}

/// Runs `work` on the open budget, and returns what it took.
pub(crate) fn measure<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let (spent, depth, deepest) = (SPENT.get(), DEPTH.get(), DEEPEST.replace(DEPTH.get()));
    let (once_steps, shared_calls, outer_from) = LEDGER.with_borrow_mut(|ledger| {
        let from = ledger.used.len();
        (ledger.once_steps, ledger.shared_calls, std::mem::replace(&mut ledger.measured_from, from))
    });
    let result = work();
    let cost = LEDGER.with_borrow_mut(|ledger| {
        let mut once = ledger.used[std::mem::replace(&mut ledger.measured_from, outer_from)..].to_vec();
        once.sort_unstable();
        once.dedup();
        let steps = (SPENT.get() - spent).saturating_sub(ledger.once_steps - once_steps);
        Cost { steps, depth: DEEPEST.get() - depth, once, shared_calls: ledger.shared_calls - shared_calls }
    });
    DEEPEST.set(DEEPEST.get().max(deepest));
    (result, cost)
}

/// Takes back steps that were measured, so that they can be charged in another way.
pub(crate) fn refund(steps: usize) {
    SPENT.set(SPENT.get().saturating_sub(steps));
}

pub(crate) fn count_shared_call() {
    LEDGER.with_borrow_mut(|ledger| ledger.shared_calls += 1);
}

/// Pays for reusing a result. If that would exceed a limit it returns `false`, and the caller must do
/// the work itself, to fail where a build without the result would.
pub(crate) fn try_pay(cost: &Cost) -> Result<bool> {
    let depth = DEPTH.get() + cost.depth;
    let fits = LEDGER.with_borrow_mut(|ledger| {
        let unpaid = cost.once.iter().filter(|(id, _)| !ledger.paid.contains_key(id));
        let steps = unpaid.fold(SPENT.get().saturating_add(cost.steps), |sum, due| sum.saturating_add(due.1));
        let fits = ledger
            .limits
            .is_none_or(|limits| steps <= ledger.most_steps(&limits) && depth <= limits.call_depth);
        ledger.shared_calls += if fits { cost.shared_calls } else { 0 };
        fits
    });
    if fits {
        DEEPEST.set(DEEPEST.get().max(depth));
        cost.once.iter().try_for_each(|&(id, steps)| charge_once(id, steps))?;
        charge(cost.steps)?;
    }
    Ok(fits)
}

pub(crate) fn too_many_steps(limits: &Limits) -> Diagnostic {
    exceeded("steps", limits.steps, "this output takes too many steps")
}

#[cold]
fn check() -> Result<()> {
    LEDGER.with_borrow_mut(|ledger| {
        let Some(limits) = ledger.limits else { return Ok(()) };
        let (spent, most) = (SPENT.get(), ledger.most_steps(&limits));
        if spent > most {
            return Err(too_many_steps(&limits));
        }
        ledger.check_time_and_memory(&limits)?;
        NEXT_CHECK.set(most.min(spent.saturating_add(STEPS_PER_CHECK)).min(usize::MAX - 1));
        Ok(())
    })
}

impl Ledger {
    fn most_steps(&self, limits: &Limits) -> usize {
        limits.steps.saturating_add(self.extra_steps)
    }

    /// Threads share the process's memory, so its growth counts only against an output that has
    /// itself made enough to explain it.
    fn check_time_and_memory(&mut self, limits: &Limits) -> Result<()> {
        if self.started.get_or_insert_with(Instant::now).elapsed().as_secs() >= limits.seconds as u64 {
            return Err(exceeded("seconds", limits.seconds, "this output takes too long"));
        }
        // Work that is shared between outputs was mostly done, and is held, by another.
        let own_steps = SPENT.get().saturating_sub(self.once_steps);
        let made = own_steps.saturating_mul(BYTES_PER_STEP).saturating_add(self.uncharged_bytes);
        if made.saturating_sub(self.measured_at_bytes) < BYTES_PER_CHECK {
            return Ok(());
        }
        let held = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        let growth = held.saturating_sub(*self.first_memory.get_or_insert(held));
        let most = limits.memory.min(share_of_system_cap());
        if growth > most && made > most / 4 {
            let error = exceeded("memory", most, "this output holds too much memory");
            return Err(match most < limits.memory {
                true => error.note("that is an eighth of what `ulimit` allows this process"),
                false => error,
            });
        }
        self.measured_at_bytes = made;
        Ok(())
    }
}

/// What one output may hold under `ulimit -v` or `-d`, past which an allocation aborts the process.
/// Those count address space, and the allocator reserves up to five times what is in use.
fn share_of_system_cap() -> usize {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::process::{Resource, getrlimit};
        let caps = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        if let Some(cap) = caps.into_iter().flatten().min() {
            return usize::try_from(cap / 8).unwrap_or(usize::MAX);
        }
    }
    usize::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    const ID: WorkId = 7;

    fn limits(steps: usize) -> Limits {
        Limits { steps, call_depth: 3, ..Limits::default() }
    }

    #[test]
    fn work_costs_the_same_whether_or_not_its_shared_part_was_paid_before() {
        let work = || deeper(3, || charge(10).and_then(|()| charge_once(ID, 50))).unwrap();
        let [first, second] = fresh(&limits(100), || [measure(work).1, measure(work).1]);
        assert!(
            first == second && first == Cost { steps: 11, depth: 1, once: vec![(ID, 50)], shared_calls: 0 }
        );
        fresh(&limits(72), || assert_eq!([(); 3].map(|()| try_pay(&first).unwrap()), [true, true, false]));
    }

    #[test]
    fn a_nested_render_draws_on_the_open_budget() {
        let nested = || join(&limits(10), || charge(6));
        assert!(nested().is_ok() && nested().is_ok());
        assert!(fresh(&limits(10), || nested().and_then(|()| nested())).is_err());
    }
}
