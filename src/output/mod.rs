//! The output folder: what in it is gen's, and how it is changed without losing anything.

mod commit;
mod edits;
mod fingerprint;
mod folder;
mod guard;
pub(crate) mod keep;
mod manifest;
mod new_tree;
mod stage;
#[cfg(windows)]
mod windows;

#[cfg(not(windows))]
use std::fs::{remove_dir_all, rename};
#[cfg(windows)]
use windows::{remove_dir_all, rename};

pub(crate) use commit::{Changes, commit};
pub(crate) use edits::{Edits, Existing, Orphan, Stamped, with_kept_text};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use folder::{OutputFolder, lock_folder};
pub(crate) use guard::Guard;
pub(crate) use manifest::{Entry, MANIFEST, Manifest};
pub(crate) use new_tree::{NewFile, write_new_tree};
pub(crate) use stage::Stage;
