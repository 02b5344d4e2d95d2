//! Running a `call` once for all the outputs on which it reads the same.
//!
//! A costly call is recorded on its own. The world is the same throughout a build, so its text can
//! be used again wherever the model gives the same answers to what the call read of it.
//!
//! A call that walks a list of the world is also handed to the host. Its callers then depend on its
//! text and not on the list, which is known as early cutoff.

use std::mem::take;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::{Escaping, SharedCall, Vm};
use crate::diagnostic::Result;
use crate::limits::budget::{self, Cost};
use crate::once_map::Gate;
use crate::template::Template;
use crate::value::reads::{self, Projection, Reads, Replayer, Shape};
use crate::value::{Digest, Value};

/// A call of fewer steps runs faster than it is looked up.
const FEWEST_STEPS: usize = 40;
/// How far misses may outrun hits before a template is taken to differ on every call.
const SPARE_MISSES: usize = 32;
const MOST_SHAPES: usize = 8;
const MOST_BYTES: usize = 16 << 20;

/// The states of [`Memo::mode`].
const RECORD: u8 = 0;
const CHEAP: u8 = 1;
const NEVER_THE_SAME: u8 = 2;

/// The results of one template's calls in one build.
#[derive(Default)]
pub(crate) struct Memo {
    mode: AtomicU8,
    /// Other threads wait for the result of the first run.
    first_run: Gate,
    results: Mutex<Results>,
}

#[derive(Default)]
struct Results {
    replayer: Option<Replayer>,
    /// The different ways in which calls have read their models.
    shapes: Vec<Arc<Shape>>,
    by_reads: HashMap<(Digest, Digest, Escaping), Arc<Outcome>>,
    hits: usize,
    misses: usize,
    bytes: usize,
}

struct Outcome {
    text: String,
    reads: Reads,
    cost: Cost,
    after: Escaping,
}

impl Vm<'_> {
    /// Renders a called template, or copies the text of an equal call.
    pub(super) fn run_once(&mut self, template: &Arc<Template>, model: &Value) -> Result<()> {
        let (memo, address) = (&template.memo, Arc::as_ptr(template).addr());
        let mode = memo.mode.load(Ordering::Relaxed);
        if mode != RECORD
            || model.extent().has_function
            || self.memoizing.contains(&address)
            || !reads::is_recording()
            || !self.host.may_reuse_calls()
        {
            let steps_before = budget::spent();
            self.run_template(template, model)?;
            if mode == CHEAP && budget::spent() - steps_before >= FEWEST_STEPS {
                memo.mode.store(RECORD, Ordering::Relaxed);
            }
            return Ok(());
        }
        let first_run = memo.first_run.enter();
        let (start, before) = (self.out.len(), self.escaping);
        let found = lock(&memo.results).find(model, before);
        if let Some(outcome) = found
            && budget::try_pay(&outcome.cost)?
        {
            drop(first_run);
            reads::graft(&outcome.reads, model);
            self.out.push_str(&outcome.text);
            self.escaping = outcome.after;
            return Ok(());
        }

        let (mut reads, mut cost) = self.run_recorded(template, model)?;
        let is_shared = self.share(template, model, (start, before), &mut reads, &mut cost);
        reads::pass_up(&reads);
        let mut results = lock(&memo.results);
        if cost.steps < FEWEST_STEPS && !is_shared && results.by_reads.is_empty() {
            memo.mode.store(CHEAP, Ordering::Relaxed);
        } else if results.misses > SPARE_MISSES + 2 * results.hits {
            memo.mode.store(NEVER_THE_SAME, Ordering::Relaxed);
            *results = Results::default();
        } else if !reads.volatile {
            results.replayer = results.replayer.take().or_else(|| self.host.replayer());
            let text = self.out[start..].to_owned();
            results.add(model, before, Outcome { text, reads, cost, after: self.escaping });
        }
        drop((results, first_run));
        Ok(())
    }

    /// Runs a call, and returns its reads of the world without passing them on to its caller.
    fn run_recorded(&mut self, template: &Arc<Template>, model: &Value) -> Result<(Reads, Cost)> {
        self.memoizing.push(Arc::as_ptr(template).addr());
        let result = self.run_apart(model, |vm, model| vm.run_template(template, model));
        self.memoizing.pop();
        result.map(|((), reads, cost)| (reads, cost))
    }

    /// Runs `work` in a recording of its own. Only if it fails are its reads passed on.
    pub(super) fn run_apart<T>(
        &mut self,
        model: &Value,
        work: impl FnOnce(&mut Self, &Value) -> Result<T>,
    ) -> Result<(T, Reads, Cost)> {
        // It must ask for each template and global itself, or those reads would not be its own.
        let known = (take(&mut self.resolved), take(&mut self.globals), take(&mut self.of_models));
        let ((result, reads), cost) =
            budget::measure(|| reads::record_apart(model, |model| work(self, model)));
        (self.resolved, self.globals, self.of_models) = known;
        // A caller in another language may catch the error, and go on.
        result.inspect_err(|_| reads::pass_up(&reads)).map(|value| (value, reads, cost))
    }

    /// Hands the call that wrote the output from `start` on to the host, if it read much of the world
    /// and little of its model. `reads` then become what its callers depend on instead.
    fn share(
        &self,
        template: &Template,
        model: &Value,
        (start, before): (usize, Escaping),
        reads: &mut Reads,
        cost: &mut Cost,
    ) -> bool {
        let projected =
            (reads.world.is_wide() && !reads.volatile).then(|| Projection::of(&reads.model, model));
        let Some((model, model_shape)) = projected.flatten() else { return false };
        let (text, escaping) = (&self.out[start..], [before, self.escaping]);
        let Some(world) = self.host.share_call(SharedCall { template, model, escaping, text, reads, cost })
        else {
            return false;
        };
        (reads.model, reads.world) = (model_shape, world);
        cost.shared_calls += 1;
        budget::count_shared_call();
        true
    }
}

impl Results {
    fn find(&mut self, model: &Value, escaping: Escaping) -> Option<Arc<Outcome>> {
        let found = self.shapes.iter().find_map(|shape| {
            let digest = self.replayer.as_mut()?.digest(shape, model)?;
            self.by_reads.get(&(shape.id(), digest, escaping))
        });
        *(if found.is_some() { &mut self.hits } else { &mut self.misses }) += 1;
        found.cloned()
    }

    fn add(&mut self, model: &Value, escaping: Escaping, outcome: Outcome) {
        let shape = outcome.reads.model.clone();
        let Some(digest) = self.replayer.as_mut().and_then(|replayer| replayer.digest(&shape, model)) else {
            return;
        };
        // Pages that share a result are rendered close together, so the oldest results go first.
        if self.bytes > MOST_BYTES {
            (self.by_reads, self.bytes) = Default::default();
        }
        self.bytes += outcome.text.len();
        self.by_reads.insert((shape.id(), digest, escaping), Arc::new(outcome));
        self.shapes.retain(|known| known.id() != shape.id());
        self.shapes.insert(0, shape);
        self.shapes.truncate(MOST_SHAPES);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use rayon::prelude::*;

    use super::*;
    use crate::diagnostic::Source;
    use crate::template::{CallSite, Host, Query, Registry, Request, Settings, Target, Unparsed};
    use crate::value::Key;

    /// Has one template to call, and counts how often that reads the global `titles`.
    struct Counting {
        settings: Settings,
        sidebar: Arc<Template>,
        runs: AtomicUsize,
    }

    impl Host for Counting {
        fn settings(&self) -> &Settings {
            &self.settings
        }

        fn global(&self, name: &Key) -> Result<Value> {
            self.runs.fetch_add(1, Ordering::Relaxed);
            Ok(reads::world(name, (0..100).map(Value::from).collect()))
        }

        fn global_names(&self) -> Vec<Key> {
            Vec::new()
        }

        fn template(&self, _: Request) -> Result<Arc<Template>> {
            Ok(self.sidebar.clone())
        }

        fn query(&self, query: Query, _: &str, _: CallSite) -> Result<Value> {
            Err(query.unavailable())
        }

        fn replayer(&self) -> Option<Replayer> {
            Some(Replayer::new(Arc::new(|_, value| Ok(value.clone()))))
        }
    }

    /// How often `sidebar` runs for 500 pages in 4 sections, each of which must get its own text.
    fn runs(sidebar: &str, expected: impl Fn(i32) -> String + Sync) -> usize {
        let settings = Settings::default();
        let compile = |text| {
            Unparsed::new("t", Source::new("t", text), &Registry::EMPTY)
                .compile(None, Target::Text, &settings.limits)
                .unwrap()
        };
        let (page, sidebar) = (compile("{{ call 'sidebar' }}"), compile(sidebar));
        let host = Counting { settings, sidebar, runs: AtomicUsize::new(0) };
        (0..500).into_par_iter().with_min_len(125).for_each(|number| {
            let (model, mut text) = (
                Value::record([("number", number.into()), ("section", (number / 125).into())]),
                String::new(),
            );
            reads::record(&model, |model| page.render(model, &host, Target::Text, &mut text)).0.unwrap();
            assert_eq!(text, expected(number));
        });
        host.runs.into_inner()
    }

    #[test]
    fn a_call_runs_once_for_each_thing_that_it_can_see() {
        assert_eq!(runs("{{ titles | sum }}", |_| "4950".into()), 1);
        assert_eq!(runs("{{ titles | sum }} {{ section }}", |number| format!("4950 {}", number / 125)), 4);
        assert_eq!(runs("{{ titles | sum }} {{ number }}", |number| format!("4950 {number}")), 500);
    }
}
