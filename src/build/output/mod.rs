//! The output folder: what in it is gen's, and how it is changed without losing anything.

mod commit;
mod fingerprint;
mod folder;
mod guard;
pub(super) mod keep;
mod manifest;
mod stage;
#[cfg(windows)]
mod windows;

#[cfg(not(windows))]
use std::fs::{remove_dir_all, rename};
#[cfg(windows)]
use windows::{remove_dir_all, rename};

pub(super) use commit::{Changes, commit};
pub(super) use fingerprint::Fingerprint;
pub(super) use folder::{OutputFolder, lock_folder};
pub(super) use guard::Guard;
pub(crate) use manifest::MANIFEST;
pub(super) use manifest::{Entry, Manifest};
pub(super) use stage::Stage;
