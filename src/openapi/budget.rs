//! Bounds on one OpenAPI document, which references can make far larger than its text.

use std::cell::{Cell, OnceCell};

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limits, exceeded};

/// Roughly the bytes of a field, a parameter or the like in the model, less its texts.
pub(super) const RECORD: usize = 256;
const STEPS_PER_VISIT: usize = 4;
const BYTES_PER_STEP: usize = 16;

/// Once a limit is exceeded, the document reads as empty. So all work soon ends, and only the
/// outermost caller has an error to handle.
pub(super) struct Budget {
    limits: Limits,
    steps: Cell<usize>,
    size: Cell<usize>,
    error: OnceCell<Diagnostic>,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self { limits, steps: Cell::new(0), size: Cell::new(0), error: OnceCell::new() }
    }

    /// Whether `count` more values, of `bytes` in all, may be looked at.
    pub fn visit(&self, count: usize, bytes: usize) -> bool {
        self.steps.update(|steps| steps.saturating_add(count * STEPS_PER_VISIT + bytes / BYTES_PER_STEP));
        self.allows("steps", self.limits.steps, self.steps.get(), "takes too much work")
    }

    /// Whether the model may grow by `bytes`.
    pub fn keep(&self, bytes: usize) -> bool {
        self.size.update(|size| size.saturating_add(bytes));
        self.allows("size", self.limits.size, self.size.get(), "makes too large a model")
    }

    /// Whether the schema at `pointer` may have this many bases above one another.
    pub fn descend(&self, depth: usize, pointer: &str) -> bool {
        let problem = format_args!("has too long a chain of `$ref` and `allOf` at {pointer}");
        self.allows("nesting", self.limits.nesting, depth, problem)
    }

    /// Whether an overlay may nest values this deep.
    pub fn nest(&self, depth: usize) -> bool {
        self.allows("nesting", self.limits.nesting, depth, "is nested too deeply by an overlay")
    }

    fn allows(&self, name: &str, limit: usize, used: usize, problem: impl std::fmt::Display) -> bool {
        if used > limit {
            self.error.get_or_init(|| exceeded(name, limit, &format!("this OpenAPI document {problem}")));
        }
        self.error.get().is_none()
    }

    pub fn check(&self) -> Result<()> {
        self.error.get().cloned().map_or(Ok(()), Err)
    }
}
