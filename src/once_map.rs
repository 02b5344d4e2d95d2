//! Results that all the threads of a build share.

use std::borrow::Borrow;
use std::cell::Cell;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, RwLock};

use foldhash::HashMap;

/// Computes the value for each key once. The computation must not ask for its own key.
pub(crate) struct OnceMap<K, V>(RwLock<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for OnceMap<K, V> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Hash + Eq, V: Clone> OnceMap<K, V> {
    pub fn get<Q>(&self, key: &Q, compute: impl FnOnce() -> V) -> V
    where
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
        K: Borrow<Q>,
    {
        self.peek(key).unwrap_or_else(|| {
            let cell = self
                .0
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(key.to_owned())
                .or_default()
                .clone();
            cell.get_or_init(compute).clone()
        })
    }

    pub fn peek<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(key)?.get().cloned()
    }

    /// The entries whose values are known.
    pub fn entries(&self) -> Vec<(K, V)>
    where
        K: Clone,
    {
        let map = self.0.read().unwrap_or_else(PoisonError::into_inner);
        map.iter().filter_map(|(key, cell)| Some((key.clone(), cell.get()?.clone()))).collect()
    }

    pub fn clear(&self) {
        let entries = std::mem::take(&mut *self.0.write().unwrap_or_else(PoisonError::into_inner));
        drop(entries);
    }
}

/// Has threads wait while the first of them does some work, which may pass through other gates.
///
/// A thread that is inside any gate waits at none, and does the work again instead. So none can
/// deadlock, not even on itself.
#[derive(Default)]
pub(crate) struct Gate {
    is_open: AtomicBool,
    turn: Mutex<()>,
}

/// The first turn at a [`Gate`], which stands open once this is dropped.
pub(crate) struct Turn<'a> {
    gate: &'a Gate,
    _guard: MutexGuard<'a, ()>,
}

thread_local! {
    static TURNS_HELD: Cell<usize> = const { Cell::new(0) };
}

impl Gate {
    #[inline]
    pub fn enter(&self) -> Option<Turn<'_>> {
        if self.is_open.load(Ordering::Acquire) {
            return None;
        }
        let guard = if TURNS_HELD.get() == 0 { self.turn.lock().ok()? } else { self.turn.try_lock().ok()? };
        (!self.is_open.load(Ordering::Acquire)).then(|| {
            TURNS_HELD.set(TURNS_HELD.get() + 1);
            Turn { gate: self, _guard: guard }
        })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.gate.is_open.store(true, Ordering::Release);
        TURNS_HELD.set(TURNS_HELD.get() - 1);
    }
}
