//! Bytes that wait to be written: the first in memory, and the rest in a temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A small site, or an edit, needs no file.
const MOST_BYTES_IN_MEMORY: usize = 2 << 20;

/// Where one thread puts its bytes.
pub(super) struct Spill<'a> {
    /// How much all threads have put.
    total: &'a AtomicUsize,
    file: Option<Arc<Mutex<File>>>,
    end: u64,
}

pub(super) enum Held {
    Memory(Vec<u8>),
    File { file: Arc<Mutex<File>>, start: u64, length: usize },
}

impl<'a> Spill<'a> {
    pub fn new(total: &'a AtomicUsize) -> Self {
        Self { total, file: None, end: 0 }
    }

    /// Bytes that the file does not take stay in memory.
    pub fn put(&mut self, bytes: Vec<u8>) -> Held {
        let has_room = self.total.fetch_add(bytes.len(), Ordering::Relaxed) < MOST_BYTES_IN_MEMORY;
        (!has_room).then(|| self.append(&bytes).ok()).flatten().unwrap_or(Held::Memory(bytes))
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<Held> {
        // A failed write leaves the file's end unknown, so the next bytes then begin a new file.
        let (file, start) = match self.file.take() {
            Some(file) => (file, self.end),
            None => (Arc::new(Mutex::new(tempfile::tempfile()?)), 0),
        };
        file.lock().unwrap_or_else(PoisonError::into_inner).write_all(bytes)?;
        (self.file, self.end) = (Some(file.clone()), start + bytes.len() as u64);
        Ok(Held::File { file, start, length: bytes.len() })
    }
}

impl Held {
    /// Call it only once all bytes are put.
    pub fn bytes(&self) -> io::Result<Cow<'_, [u8]>> {
        match self {
            Held::Memory(bytes) => Ok(bytes.into()),
            Held::File { file, start, length } => {
                let (mut bytes, mut file) =
                    (vec![0; *length], file.lock().unwrap_or_else(PoisonError::into_inner));
                file.seek(SeekFrom::Start(*start))?;
                file.read_exact(&mut bytes).map(|()| bytes.into())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_back_from_memory_and_from_the_file() {
        let (total, bytes) = (AtomicUsize::new(0), |number: u8| vec![number; MOST_BYTES_IN_MEMORY / 2 + 1]);
        let mut spill = Spill::new(&total);
        let held = [0, 1, 2, 3].map(|number| (number, spill.put(bytes(number))));
        assert!(matches!(held, [_, (_, Held::Memory(_)), (_, Held::File { .. }), _]));
        assert!(held.iter().rev().all(|(number, held)| *held.bytes().unwrap() == bytes(*number)));
    }
}
