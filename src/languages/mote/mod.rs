//! mote: templates with Ruby in them, compiled for the VM.
//!
//! `scanner` finds the code, and `parser` makes a tree of it. Variables and constants are the VM's
//! own nodes; all that has a meaning of its own in Ruby is one of `operations`. `object` adds the
//! values that gen lacks, `heap` bounds and frees them, and `methods` is the library.
//!
//! A block cannot outlive its call in this subset, so all variables live in the template's one frame.

mod block;
mod compare;
mod heap;
mod methods;
mod object;
mod operations;
mod parser;
mod print;
mod regexp;
mod scanner;

use crate::diagnostic::{Diagnostic, Result};
use crate::template::syntax::Input;
use crate::template::tree::Program;

pub(super) fn parse(input: &Input) -> Result<Program> {
    parser::parse(input, &scanner::scan(&input.source.text, input.start))
}

/// The error for Ruby that gen does not run.
#[cold]
fn unsupported(what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("gen's Ruby does not support {what}"))
}
