//! The latest state of the site, shared by the builds and the connections.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

#[derive(Default, PartialEq)]
pub(super) struct Edition {
    /// A page that was served under another version is out of date. No two servers share one.
    pub version: String,
    /// The errors of the last build as the terminal shows them, or empty.
    pub errors: String,
    pub folder: PathBuf,
    /// Starts and ends with `/`.
    pub base_path: String,
}

impl Edition {
    /// Whether this stands for the time before the first build has ended.
    pub fn is_blank(&self) -> bool {
        self.version.is_empty()
    }
}

#[derive(Default)]
pub(super) struct Board {
    latest: Mutex<Arc<Edition>>,
    changed: Condvar,
}

impl Board {
    pub fn wait_for_first(&self) {
        drop(self.changed.wait_while(self.lock(), |latest| latest.is_blank()));
    }

    pub fn latest(&self) -> Arc<Edition> {
        self.lock().clone()
    }

    pub fn post(&self, edition: Edition) {
        let mut latest = self.lock();
        if **latest != edition {
            *latest = Arc::new(edition);
            self.changed.notify_all();
        }
    }

    /// Waits for the edition after `seen`. `None` once [`give_up`](Self::give_up) has set `is_over`.
    pub fn next(&self, seen: &Arc<Edition>, is_over: &AtomicBool) -> Option<Arc<Edition>> {
        let is_over = || is_over.load(Ordering::Relaxed);
        let latest = self.changed.wait_while(self.lock(), |latest| Arc::ptr_eq(latest, seen) && !is_over());
        Some(latest.unwrap_or_else(PoisonError::into_inner).clone()).filter(|_| !is_over())
    }

    pub fn give_up(&self, is_over: &AtomicBool) {
        let _turn = self.lock();
        is_over.store(true, Ordering::Relaxed);
        self.changed.notify_all();
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Edition>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
