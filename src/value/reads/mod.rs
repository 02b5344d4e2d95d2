//! Recorded reads.
//!
//! A render sees two values: its *model*, and the *world*, which holds the globals, the templates,
//! files, the environment and the clock. While it runs, every list or map reached from either is
//! wrapped in a [`Tracked`], which notes the path of each access. The paths form a [`Shape`].
//! Following a shape over a value gives a hash of all that was seen, and a render is a pure function
//! of that: if the hash is the same in a later build, so is the output.

mod detach;
mod projection;
mod recorder;
mod replay;
mod shape;
mod tracked;
mod trie;

pub(crate) use detach::detach;
pub(crate) use projection::Projection;
pub(crate) use recorder::{
    Reads, collect_warnings, detect_volatile, graft, is_recording, mark_volatile, note, pass_up,
    pass_up_common, record, record_apart, repeat_warnings, warn, world,
};
pub(crate) use replay::{Observation, Replayer};
pub(crate) use shape::{Shape, ShapeTable, Step};
pub(crate) use tracked::{Tracked, derive};

#[cfg(test)]
mod tests;
