//! Queries: work that is done once per build for all the outputs that need it.
//!
//! A query is a derived value or a shared call. It is recorded on its own, and its readers depend
//! only on its result. A later build first checks the query's reads, and runs it again only if they
//! have changed. If the result is then the same, its readers still hold: this is early cutoff.

mod explain;
mod run;
mod store;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{Area, World};
use crate::diagnostic::{Diagnostic, Result, stored};
use crate::limits::budget::Cost;
use crate::once_map::{Gate, OnceMap};
use crate::template::Target;
use crate::template::vm::Escaping;
use crate::value::reads::{Observation, Projection, Shape};
use crate::value::{Digest, Key, Value};
use store::Stored;

/// All that is needed to run a query. Its hash is the query's id.
#[derive(Clone, Serialize, Deserialize)]
struct Definition {
    /// The name of the template's input, and the hash of the template.
    file: (String, Digest),
    work: Work,
}

#[derive(Clone, Serialize, Deserialize)]
enum Work {
    Call { model: Projection, escaping: Escaping },
    Derive { function: Key, arguments: Vec<u8>, target: Target },
}

/// A query that has its result.
struct Finished {
    definition: Definition,
    /// For a call, a hash of its text.
    value: Value,
    warnings: Vec<Diagnostic>,
    /// What a reader pays.
    cost: Cost,
    reads: QueryReads,
    /// Changes with all that a reader sees besides the parts of a derived value.
    status: Value,
}

enum QueryReads {
    /// It ran in this build.
    New(Arc<Shape>),
    /// What it read in an earlier build still holds.
    Checked(Observation),
    /// It asked about outputs before they were planned, so a replay would get other answers.
    Provisional(Arc<Shape>),
    Volatile,
}

#[derive(Default)]
struct Slot {
    gate: Gate,
    result: OnceLock<Result<Arc<Finished>>>,
}

pub(super) struct Queries {
    slots: OnceMap<Key, Arc<Slot>>,
    stored: Stored,
}

/// The most that the queries behind some reads cost now.
#[derive(Clone, Copy, Default)]
pub(crate) struct SharedCost {
    /// Paid on each use.
    dearest_call: usize,
    /// Paid once.
    derived: usize,
}

impl SharedCost {
    /// The most steps that an output can take now, if it took `steps` with `shared_calls` before.
    pub fn added_to(self, steps: usize, shared_calls: usize) -> usize {
        steps.saturating_add(self.derived).saturating_add(self.dearest_call.saturating_mul(shared_calls))
    }
}

impl Queries {
    /// `stored` is what [`World::export_queries`] gave in an earlier build, or empty.
    pub fn new(stored: Vec<u8>) -> Self {
        Self { slots: OnceMap::default(), stored: Stored::new(stored) }
    }

    pub fn clear(&self) {
        self.slots.clear();
    }

    fn slot(&self, id: &Key) -> Arc<Slot> {
        self.slots.get(id, Arc::default)
    }

    fn finished(&self, id: &Key) -> Option<Arc<Finished>> {
        self.slots.peek(id)?.result.get()?.clone().ok()
    }
}

impl Definition {
    fn digest(&self) -> Digest {
        Digest::of(&postcard::to_extend(self, Vec::with_capacity(128)).unwrap_or_default())
    }

    fn is_call(&self) -> bool {
        matches!(self.work, Work::Call { .. })
    }
}

impl Finished {
    fn new(
        definition: Definition,
        value: Value,
        warnings: Vec<Diagnostic>,
        cost: Cost,
        reads: QueryReads,
    ) -> Self {
        let mut seen = stored::encode(&warnings);
        seen.extend(
            cost.depth.to_le_bytes().into_iter().chain([matches!(reads, QueryReads::Volatile).into()]),
        );
        seen.extend(value.as_str().filter(|_| definition.is_call()).unwrap_or_default().bytes());
        Self { status: Digest::of(&seen).into(), definition, value, warnings, cost, reads }
    }

    fn shape(&self) -> Option<&Arc<Shape>> {
        match &self.reads {
            QueryReads::New(shape)
            | QueryReads::Provisional(shape)
            | QueryReads::Checked(Observation { shape, .. }) => Some(shape),
            QueryReads::Volatile => None,
        }
    }
}

/// The ids of the queries that these reads of the world used, each once.
fn queries_in(reads: &Shape) -> Vec<&Key> {
    let mut ids = Vec::new();
    reads.for_each_field(&mut |area, keys| {
        if area == Area::Query.key() {
            keys.for_each_field(&mut |id, _| ids.push(id));
        }
    });
    ids.sort_unstable_by_key(|id| id.as_str());
    ids.dedup();
    ids
}

impl World {
    /// What the queries behind these reads cost in this build. The reads must have been replayed.
    pub fn shared_cost(&self, reads: &Shape) -> SharedCost {
        let queries = queries_in(reads).into_iter().filter_map(|id| self.queries.finished(id));
        queries.fold(SharedCost::default(), |SharedCost { dearest_call, derived }, query| {
            match (query.definition.is_call(), query.cost.total()) {
                (true, steps) => SharedCost { dearest_call: dearest_call.max(steps), derived },
                (false, steps) => SharedCost { dearest_call, derived: derived.saturating_add(steps) },
            }
        })
    }

    /// Changes with the cost of any query behind these reads, which is part of their reader's own.
    fn cost_digest(&self, reads: &Shape) -> Digest {
        let costs =
            queries_in(reads).into_iter().map(|id| self.queries.finished(id).map(|query| query.cost.clone()));
        Digest::of(&postcard::to_allocvec(&Vec::from_iter(costs)).unwrap_or_default())
    }

    /// The object that a stored value refers to.
    fn resolve_reference(&self, identity: &str, text: &str) -> Option<Value> {
        match identity {
            "source" => self.page_named(text).map(|id| self.page_value(id)),
            _ => Some(self.navigation_entry(text)).filter(|entry| !entry.is_null()),
        }
    }
}
