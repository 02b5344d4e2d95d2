//! The outputs of a template that has `search`: the pieces of an index.
//!
//! The index is kept in the cache, and a build reads only the documents that have changed.

mod entry;
mod spill;
mod stored;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;

use crate::build::cache::CacheFile;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::budget;
use crate::search::{Index, Indexer, Pieces, assign_ids, part_path};
use crate::template::{Entries, Host};
use crate::value::reads;
use crate::value::{Digest, Value};
use crate::world::World;
use entry::Entry;
use spill::{Held, Spill};
use stored::{Record, Stored};

/// An index, as far as planning takes it.
pub(super) struct Search {
    /// By their paths from the index's folder.
    pub pieces: Vec<(String, Piece)>,
    pub manifest: Value,
    /// The new content of the cache's file, if that has changed.
    pub to_save: Option<Vec<Vec<u8>>>,
}

/// One file of an index.
pub(in crate::build) struct Piece {
    pub digest: Digest,
    content: Content,
}

enum Content {
    Held(Held),
    /// A part of a document, by its position.
    Part(Arc<Entry>, usize),
}

/// A document with its id, and with its parts if they were just made.
struct Known {
    id: u32,
    entry: Arc<Entry>,
    record: Option<Record>,
    parts: Vec<Held>,
}

impl Piece {
    pub fn bytes(&self, world: &World) -> Result<std::borrow::Cow<'_, [u8]>> {
        let (entry, part) = match &self.content {
            Content::Held(held) => {
                return held.bytes().map_err(|error| Diagnostic::io("read", "a temporary file", &error));
            }
            Content::Part(entry, part) => (entry, *part),
        };
        let (document, _) =
            reads::collect_warnings(|| budget::fresh(&world.settings().limits, || entry.document(world)));
        Ok(document?.parts().into_iter().nth(part).unwrap_or_default().into())
    }
}

/// Brings the index of the items of `list` up to date.
pub(super) fn plan(world: &World, list: &Value, cache: Option<&CacheFile>) -> Result<Search> {
    let items = Entries::of(list)?.values;
    let (stored, entries) = rayon::join(
        || Stored::load(world, cache),
        || items.par_iter().map(|item| Entry::read(world, item).map(Arc::new)).collect::<Vec<_>>(),
    );
    let entries: Vec<_> = entries.into_iter().collect::<Result<_>>()?;
    let ids = assign_ids(entries.iter().map(|entry| entry.url.as_str()));
    let known = ids.into_par_iter().zip(entries).map(|(id, entry)| Known {
        record: stored.record(world, id, entry.digest(world)),
        id,
        entry,
        parts: Vec::new(),
    });
    let mut known: Vec<_> = known.collect();
    known.par_sort_unstable_by_key(|document| document.id);

    let kept =
        Vec::from_iter(known.iter().filter(|document| document.record.is_some()).map(|document| document.id));
    let is_same = kept.len() == known.len() && kept.len() == stored.len();
    let index = match is_same {
        true => stored.index,
        false => stored.index.updated(&kept, &index_changed(world, &mut known)?),
    };
    let records = known.iter().filter_map(|document| Some((document.id, document.record.as_ref()?)));
    let (Pieces { files, manifest }, to_save) = rayon::join(
        || Pieces::of(&index, known.len()),
        || (!is_same && cache.is_some()).then(|| Stored::encode(world, records, &index)),
    );
    let held =
        |bytes: Vec<u8>| Piece { digest: Digest::of(&bytes), content: Content::Held(Held::Memory(bytes)) };
    let pieces = files
        .into_iter()
        .map(|(path, bytes)| (path, held(bytes)))
        .chain(known.into_iter().flat_map(Known::into_pieces));
    Ok(Search { pieces: pieces.collect(), manifest, to_save })
}

/// Indexes the documents that have no record, and gives them one.
fn index_changed(world: &World, known: &mut [Known]) -> Result<Vec<Index>> {
    const CHUNKS_PER_THREAD: usize = 2;
    let mut changed: Vec<_> = known.iter_mut().filter(|document| document.record.is_none()).collect();
    let size = changed.len().div_ceil(CHUNKS_PER_THREAD * rayon::current_num_threads()).max(1);
    let total = AtomicUsize::new(0);
    let indexes = changed.par_chunks_mut(size).map(|chunk| {
        let (mut indexer, mut spill) = (Indexer::default(), Spill::new(&total));
        chunk.iter_mut().try_for_each(|document| document.add_to(&mut indexer, world, &mut spill))?;
        Ok(indexer.finish())
    });
    // In order, so that the error is always that of the same document.
    indexes.collect::<Vec<_>>().into_iter().collect()
}

impl Known {
    /// The page's own output reports the warnings of its text, so they are dropped here.
    fn add_to(&mut self, indexer: &mut Indexer, world: &World, spill: &mut Spill) -> Result<()> {
        let make = |_: &Value| budget::fresh(&world.settings().limits, || self.entry.document(world));
        let (document, reads) = reads::record_apart(&Value::NULL, make);
        let document = document?;
        indexer.add(self.id, &document);
        let parts = document.parts();
        if reads.volatile {
            world.external.mark_volatile();
        }
        self.record = Some(Record::new(world, self.entry.digest(world), &reads, &parts));
        self.parts = parts.into_iter().map(|part| spill.put(part)).collect();
        Ok(())
    }

    fn into_pieces(self) -> impl Iterator<Item = (String, Piece)> {
        let Known { id, entry, record, parts } = self;
        let mut held = parts.into_iter();
        record.into_iter().flat_map(|record| record.parts).enumerate().map(move |(part, digest)| {
            let content = held.next().map_or_else(|| Content::Part(entry.clone(), part), Content::Held);
            (part_path(id, part), Piece { digest, content })
        })
    }
}
