//! The model while it is built.

mod operations;
mod schemas;

pub(super) use operations::*;
pub(super) use schemas::*;
