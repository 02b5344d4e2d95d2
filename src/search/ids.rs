//! Numbers for documents that are small, and do not move when other documents come and go.

/// There are at least this many possible ids for each document, so that few want the same one.
const ROOM: usize = 8;
/// A site keeps its ids until it has outgrown this many.
const FEWEST_IDS: usize = 1 << 12;

/// A different id for each URL: its hash, or the next free number.
pub(crate) fn assign_ids<'a>(urls: impl ExactSizeIterator<Item = &'a str>) -> Vec<u32> {
    let bits = (urls.len() * ROOM).max(FEWEST_IDS).next_power_of_two().ilog2().min(31);
    let mut hashes: Vec<_> = urls.map(|url| xxhash_rust::xxh3::xxh3_64(url.as_bytes())).zip(0..).collect();
    hashes.sort_unstable();
    let (mut ids, mut free) = (vec![0; hashes.len()], 0);
    for (hash, position) in hashes {
        ids[position] = ((hash >> (u64::BITS - bits)) as u32).max(free);
        free = ids[position] + 1;
    }
    ids
}
