//! A search index in the cache.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::build::cache::CacheFile;
use crate::search::Index;
use crate::value::Digest;
use crate::value::reads::{Reads, Shape, ShapeTable};
use crate::world::World;

/// What a document was indexed from, and what came of it.
#[derive(Clone)]
pub(super) struct Record {
    entry: Digest,
    /// What its text read of the world, with the hash of that. `None` if that cannot be checked.
    reads: Option<(Arc<Shape>, Digest)>,
    pub parts: SmallVec<[Digest; 2]>,
}

/// The file starts with this, and the index is the rest.
#[derive(Serialize, Deserialize)]
struct Head {
    settings: Digest,
    shapes: ShapeTable,
    /// Each different observation of the world.
    worlds: Vec<(u32, Digest)>,
    /// By id.
    rows: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
struct Row {
    id: u32,
    entry: Digest,
    world: Option<u32>,
    parts: SmallVec<[Digest; 2]>,
}

#[derive(Default)]
pub(super) struct Stored {
    /// Each with whether it still holds.
    worlds: Vec<(Arc<Shape>, Digest, OnceLock<bool>)>,
    rows: Vec<Row>,
    pub index: Index,
}

fn replay(world: &World, shape: &Shape) -> Option<Digest> {
    if shape.is_empty() {
        Some(Digest::default())
    } else {
        world.new_replayer().digest(shape, &world.as_value())
    }
}

impl Record {
    pub fn new(world: &World, entry: Digest, reads: &Reads, parts: &[Vec<u8>]) -> Record {
        let seen = replay(world, &reads.world).filter(|_| !reads.volatile);
        let parts = parts.iter().map(|part| Digest::of(part)).collect();
        Record { entry, reads: seen.map(|seen| (reads.world.clone(), seen)), parts }
    }
}

impl Stored {
    /// It is empty if there is none, or if it was made under other settings.
    pub fn load(world: &World, file: Option<&CacheFile>) -> Stored {
        let decode = || {
            let mut bytes = file?.load().bytes;
            let (Head { settings, shapes, worlds, rows }, index) = postcard::take_from_bytes(&bytes).ok()?;
            let shapes =
                shapes.into_shapes().filter(|_| settings == world.inputs.settings.render_digest())?;
            let worlds = worlds
                .into_iter()
                .map(|(shape, seen)| Some((shapes.get(shape as usize)?.clone(), seen, OnceLock::new())));
            bytes.drain(..bytes.len() - index.len());
            Some(Stored { worlds: worlds.collect::<Option<_>>()?, rows, index: Index { bytes } })
        };
        decode().unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The record of the document with this id, if it still holds for an entry with this hash.
    pub fn record(&self, world: &World, id: u32, entry: Digest) -> Option<Record> {
        let row = Some(&self.rows[self.rows.binary_search_by_key(&id, |row| row.id).ok()?])
            .filter(|row| row.entry == entry)?;
        let (shape, seen, holds) = self.worlds.get(row.world? as usize)?;
        let holds = *holds.get_or_init(|| replay(world, shape) == Some(*seen));
        holds.then(|| Record { entry, reads: Some((shape.clone(), *seen)), parts: row.parts.clone() })
    }

    pub fn encode<'a>(
        world: &World,
        records: impl Iterator<Item = (u32, &'a Record)>,
        index: &Index,
    ) -> Vec<Vec<u8>> {
        let (mut shapes, mut worlds, mut world_of) = (ShapeTable::default(), Vec::new(), HashMap::default());
        let rows = records.map(|(id, record)| {
            let world = record.reads.as_ref().map(|(shape, seen)| {
                *world_of.entry(shape.id()).or_insert_with(|| {
                    worlds.push((shapes.add(shape), *seen));
                    worlds.len() as u32 - 1
                })
            });
            Row { id, entry: record.entry, world, parts: record.parts.clone() }
        });
        let rows = rows.collect();
        let head = Head { settings: world.inputs.settings.render_digest(), shapes, worlds, rows };
        vec![postcard::to_allocvec(&head).unwrap_or_default(), index.bytes.clone()]
    }
}
