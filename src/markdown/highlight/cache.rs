//! Highlighted blocks by hash, bounded in size.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use foldhash::fast::RandomState;

use crate::value::Digest;

/// Bytes of an export. Memory holds up to twice as many.
pub(super) const CAPACITY: usize = 8 << 20;

/// What an entry takes beside its HTML: the hash and a length.
const ENTRY_SIZE: usize = 20;

pub(super) struct Cache {
    entries: HashMap<Digest, Entry, RandomState>,
    capacity: usize,
    size: usize,
    clock: u64,
    has_news: bool,
}

struct Entry {
    html: Arc<str>,
    last_use: u64,
}

impl Cache {
    /// Starts from an export, or empty if `stored` is not one.
    pub fn new(capacity: usize, stored: Option<&[u8]>) -> Self {
        let stored: Vec<(Digest, &str)> =
            stored.and_then(|bytes| postcard::from_bytes(bytes).ok()).unwrap_or_default();
        let entries = HashMap::with_capacity_and_hasher(stored.len(), RandomState::default());
        let mut cache = Self { entries, capacity, size: 0, clock: 0, has_news: false };
        for (key, html) in stored.into_iter().rev() {
            cache.insert(key, html.into());
        }
        cache.has_news = false;
        cache
    }

    pub fn get(&mut self, key: Digest) -> Option<Arc<str>> {
        let entry = self.entries.get_mut(&key)?;
        self.clock += 1;
        entry.last_use = self.clock;
        Some(entry.html.clone())
    }

    pub fn insert(&mut self, key: Digest, html: Arc<str>) {
        self.clock += 1;
        self.has_news = true;
        let size = ENTRY_SIZE + html.len();
        if self.entries.insert(key, Entry { html, last_use: self.clock }).is_none() {
            self.size += size;
        }
        if self.size > 2 * self.capacity {
            let oldest_kept = self.most_recent().last().map_or(u64::MAX, |(_, entry)| entry.last_use);
            self.entries.retain(|_, entry| entry.last_use >= oldest_kept);
            self.size = self.entries.values().map(|entry| ENTRY_SIZE + entry.html.len()).sum();
        }
    }

    pub fn export(&mut self) -> Option<Vec<u8>> {
        if !std::mem::take(&mut self.has_news) {
            return None;
        }
        let entries: Vec<(&Digest, &str)> =
            self.most_recent().map(|(key, entry)| (key, &*entry.html)).collect();
        postcard::to_allocvec(&entries).ok()
    }

    /// As many entries as fit, the last used first.
    fn most_recent(&self) -> impl Iterator<Item = (&Digest, &Entry)> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_unstable_by_key(|(_, entry)| Reverse(entry.last_use));
        let mut size = 0;
        entries.into_iter().take_while(move |(_, entry)| {
            size += ENTRY_SIZE + entry.html.len();
            size <= self.capacity
        })
    }
}
