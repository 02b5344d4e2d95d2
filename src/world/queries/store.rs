//! Queries in the cache.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Definition, Finished, QueryReads};
use crate::diagnostic::{Diagnostic, stored};
use crate::limits::budget::Cost;
use crate::value::reads::{Observation, Shape, ShapeTable};
use crate::value::{Digest, Key, codec};
use crate::world::World;

#[derive(Serialize, Deserialize)]
struct Table {
    /// The settings under which the queries ran.
    settings: Digest,
    shapes: ShapeTable,
    rows: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
struct Row {
    id: Key,
    definition: Definition,
    /// Its shape in the table, and the rest of its [`Observation`].
    reads: (u32, Digest, Vec<u8>),
    #[serde(with = "codec::owned_bytes")]
    value: Vec<u8>,
    #[serde(with = "stored")]
    warnings: Vec<Diagnostic>,
    cost: Cost,
    /// The costs of the queries that it used.
    inner_costs: Digest,
}

/// The queries of the last build. They are decoded when one is first needed.
pub(super) struct Stored {
    bytes: Vec<u8>,
    decoded: OnceLock<Decoded>,
}

#[derive(Default)]
struct Decoded {
    settings: Digest,
    shapes: Vec<Arc<Shape>>,
    rows: HashMap<Key, Row>,
}

impl Stored {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, decoded: OnceLock::new() }
    }

    fn decoded(&self) -> &Decoded {
        let decode = || {
            let Table { settings, shapes, rows } = postcard::from_bytes(&self.bytes).ok()?;
            let rows = rows.into_iter().map(|row| (row.id.clone(), row)).collect();
            Some(Decoded { settings, shapes: shapes.into_shapes()?, rows })
        };
        self.decoded.get_or_init(|| decode().unwrap_or_default())
    }

    pub fn definition(&self, id: &Key) -> Option<&Definition> {
        self.decoded().rows.get(id).map(|row| &row.definition)
    }

    pub fn observation(&self, id: &Key) -> Option<Observation> {
        let Decoded { shapes, rows, .. } = self.decoded();
        let (shape, digest, marks) = &rows.get(id)?.reads;
        Some(Observation {
            shape: shapes.get(*shape as usize)?.clone(),
            digest: *digest,
            marks: marks[..].into(),
        })
    }
}

impl World {
    /// The result that the last build stored, if all that the query read is still the same.
    pub(super) fn still_valid(&self, id: &Key) -> Option<Arc<Finished>> {
        thread_local! {
            /// Only a damaged cache can hold a query that needs itself.
            static CHECKING: RefCell<Vec<Key>> = const { RefCell::new(Vec::new()) };
        }
        let stored = self.queries.stored.decoded();
        let row = stored.rows.get(id).filter(|_| stored.settings == self.inputs.settings.render_digest())?;
        let observed = self.unchanged_file(&row.definition).and(self.queries.stored.observation(id))?;
        if CHECKING.with_borrow(|ids| ids.contains(id)) {
            return None;
        }
        CHECKING.with_borrow_mut(|ids| ids.push(id.clone()));
        let seen = self.new_replayer().digest(&observed.shape, &self.as_value());
        CHECKING.with_borrow_mut(Vec::pop);
        if seen != Some(observed.digest) || self.cost_digest(&observed.shape) != row.inner_costs {
            return None;
        }
        let resolve = |identity: &str, text: &str| self.resolve_reference(identity, text);
        let value = codec::decode_with_references(&mut &row.value[..], &resolve)?;
        let (definition, reads) = (row.definition.clone(), QueryReads::Checked(observed));
        Some(Arc::new(Finished::new(definition, value, row.warnings.clone(), row.cost.clone(), reads)))
    }

    /// The queries of this build, for the next one.
    pub fn export_queries(&self) -> Vec<u8> {
        let slots = self.queries.slots.entries().into_par_iter();
        let rows = slots.filter_map(|(id, slot)| self.row(id, slot.result.get()?.as_ref().ok()?));
        let mut shapes = ShapeTable::default();
        let rows = rows.collect::<Vec<_>>().into_iter().map(|(mut row, shape)| {
            row.reads.0 = shapes.add(&shape);
            row
        });
        let rows = rows.collect();
        postcard::to_allocvec(&Table { settings: self.inputs.settings.render_digest(), shapes, rows })
            .unwrap_or_default()
    }

    fn row(&self, id: Key, query: &Finished) -> Option<(Row, Arc<Shape>)> {
        let Observation { shape, digest, marks } = match &query.reads {
            QueryReads::New(shape) => self.new_replayer().observe(shape, &self.as_value())?,
            QueryReads::Checked(observed) => observed.clone(),
            QueryReads::Provisional(_) | QueryReads::Volatile => return None,
        };
        let mut value = Vec::new();
        codec::encode_with_references(&mut value, &query.value);
        let row = Row {
            id,
            definition: query.definition.clone(),
            reads: (0, digest, marks.to_vec()),
            value,
            warnings: query.warnings.clone(),
            cost: query.cost.clone(),
            inner_costs: self.cost_digest(&shape),
        };
        Some((row, shape))
    }
}
