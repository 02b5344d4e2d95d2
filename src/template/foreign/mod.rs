//! The interface to languages that run on an engine of their own, or include in a way of their own.

#[cfg(any(feature = "ejs", feature = "jinja"))]
pub(super) mod loan;

use std::path::Path;
use std::sync::Arc;

use super::vm::Vm;
use super::{Syntax, Template, paths};
use crate::diagnostic::Result;
use crate::value::Value;

/// A compiled template of such a language.
///
/// It must reach data only through `model` and `vm.host`, and other templates only through
/// `vm.host.template`, and keep none of them past the render. Its reads are then recorded as the
/// VM's own are.
pub(super) trait Foreign: std::any::Any + Send + Sync {
    /// The text of `template`, which owns this.
    fn render(&self, template: &Arc<Template>, model: &Value, vm: &mut Vm) -> Result<String>;
}

impl Syntax {
    /// Has `find` look for what an include of `path` means in this language, whose suffix it may leave out.
    pub fn find_included<T>(self, path: &str, find: impl Fn(&str) -> Result<T>) -> Result<T> {
        match self {
            _ if path.is_empty() || Path::new(path).extension().is_some() => find(path),
            Syntax::Ejs => find(&format!("{path}.ejs")),
            Syntax::Mote => match find(&format!("{path}.mote")) {
                Err(error) if paths::is_not_found(&error) => find(path),
                found => found,
            },
            _ => find(path),
        }
    }
}
