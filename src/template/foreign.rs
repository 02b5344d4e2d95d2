//! The interface to languages that run on an engine of their own.

use std::sync::Arc;

use super::Template;
use super::vm::Vm;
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
