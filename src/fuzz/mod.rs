//! What the fuzzers in `.ci/fuzz/` run. Each function takes any bytes, and panics if gen breaks a promise.

mod inputs;
mod templates;
#[cfg(test)]
mod tests;

pub use crate::build::fuzz::{cache, keep_regions, manifest};
pub use inputs::{data, front_matter, markdown};
pub use templates::{ejs, gen_language, jinja, mote};

use crate::diagnostic::{Cause, Diagnostic};
use crate::limits::Limits;

/// Low, so that a runaway input costs little time.
const LIMITS: Limits = Limits {
    nesting: 64,
    call_depth: 32,
    steps: 5_000,
    size: 64 << 10,
    outputs: 100,
    yaml_aliases: 1_000,
    script_seconds: 1,
    script_memory: 8 << 20,
};

/// A fault must name its file and line, and be fit to show.
pub(crate) fn check_diagnostic(diagnostic: &Diagnostic) {
    let shown = diagnostic.to_string();
    // The memory of a script, or the size of an output, is a sum that no one line is to blame for.
    let has_line = diagnostic.line().is_some() || diagnostic.is_caused_by(Cause::Limit);
    assert!(diagnostic.file().is_some() && has_line, "no place:\n{shown}");
    assert!(!shown.contains('\x1b'), "a terminal escape got through:\n{shown:?}");
}
