//! Runs compiled templates.
//!
//! The VM walks the compiled tree. One render has one stack of slots and one output buffer: a call,
//! a block or a capture writes in place, and is then indented, trimmed or cut out.

mod calls;
mod constants;
mod expressions;
mod functions;
mod inheritance;
mod interop;
mod library;
mod marks;
mod memo;
mod operators;
mod output;
mod printing;
mod shared;
mod stack;
mod statements;
mod undefined;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use constants::Constants;
pub(crate) use functions::Native;
pub(crate) use inheritance::cycle_error;
pub(crate) use interop::Operation;
pub(crate) use library::Libraries;
pub(super) use marks::{Mark, ink};
pub(crate) use memo::Memo;
pub(crate) use operators::{arithmetic, negate};
pub(crate) use output::indent_later_lines;
pub(crate) use shared::SharedCall;
pub(crate) use statements::Entries;

use super::escape::Context;
use super::tree::Node;
use super::{Host, Settings, Syntax, Target, Template};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::budget::{self, BYTES_PER_STEP};
use crate::limits::{check_size, exceeded, with_size_in_force};
use crate::value::{Key, Map, Value};
use inheritance::{ActiveBlock, Level};
use stack::{Slot, Stack};

/// The steps for making a function, with what it captures.
const STEPS_PER_FUNCTION: usize = 4;

pub(crate) struct Vm<'h> {
    pub host: &'h dyn Host,
    pub settings: &'h Settings,
    escaping: Escaping,
    out: String,
    /// Where the output of the innermost call or capture starts. It must not depend on what is before.
    floor: usize,
    /// Kept only for the check of an output.
    marks: Option<Box<marks::Marks>>,
    stack: Stack,
    /// The templates that tags with constant paths have led to, by the address of the path.
    resolved: Vec<(usize, Arc<Template>)>,
    /// The globals that this recording has read.
    globals: Vec<(Key, Value)>,
    /// What this recording has read of tracked models: each model, a name, and the value there.
    of_models: Vec<(Value, Key, Value)>,
    /// The templates whose calls are being recorded for reuse, by address.
    memoizing: Vec<usize>,
    /// The emptied model of the last `call … with`, for the next map to be made in.
    spare_map: Option<Arc<Map>>,
    is_making_library: bool,
}

/// How printed values are escaped. A call depends on it, and may change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Escaping {
    pub target: Target,
    /// Whether values are escaped, unless a template says otherwise for itself.
    pub escapes: bool,
    pub context: Context,
    /// Whether a `call … with` has made the model, which may then hold text that is encoded already.
    pub has_made_model: bool,
}

/// Variables that a template sees besides its own, such as those around the block of an overwrite.
type Inherited = Option<Arc<[(Key, Slot)]>>;

/// Where the running code stands.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub template: &'a Arc<Template>,
    pub model: &'a Value,
    pub escapes: bool,
    pub strict: bool,
    /// The first slot of the running frame.
    base: usize,
    captured: &'a [Slot],
    inherited: &'a Inherited,
    /// The templates of the inheritance being rendered, most derived first.
    chain: &'a [Level],
    /// The innermost block that is being overwritten.
    block: Option<&'a ActiveBlock<'a>>,
}

pub(crate) fn render(
    template: &Arc<Template>,
    model: &Value,
    host: &dyn Host,
    target: Target,
    out: &mut String,
) -> Result<()> {
    Vm::new(host, target, template.escape).render(template, model, out)
}

/// Renders into the empty `out`, and returns what wrote each part of it.
pub(super) fn render_marked(
    template: &Arc<Template>,
    model: &Value,
    host: &dyn Host,
    target: Target,
    out: &mut String,
) -> Result<Vec<Mark>> {
    let mut vm = Vm::new(host, target, template.escape);
    vm.marks = Some(Box::default());
    vm.render(template, model, out)?;
    Ok(vm.marks.take().unwrap_or_default().all)
}

pub(crate) fn evaluate(
    template: &Arc<Template>,
    model: &Value,
    host: &dyn Host,
    is_test: bool,
) -> Result<Value> {
    let Some(Node::Print(expr, ..)) = template.program.body.nodes.first() else { return Ok(Value::NULL) };
    let mut vm = Vm::new(host, Target::Text, None);
    let scope = vm.scope(template, model, template.program.frame_size);
    vm.within_limits(|vm| vm.eval_as(expr, &scope, is_test))
}

impl<'h> Vm<'h> {
    fn new(host: &'h dyn Host, target: Target, escape: Option<bool>) -> Self {
        let settings = host.settings();
        Self {
            host,
            settings,
            escaping: Escaping {
                target,
                escapes: escape.unwrap_or(target.is_markup()),
                context: target.context(escape),
                has_made_model: false,
            },
            out: String::new(),
            floor: 0,
            marks: None,
            stack: Stack::default(),
            resolved: Vec::new(),
            globals: Vec::new(),
            memoizing: Vec::new(),
            spare_map: None,
            of_models: Vec::new(),
            is_making_library: false,
        }
    }

    fn render(&mut self, template: &Arc<Template>, model: &Value, out: &mut String) -> Result<()> {
        (self.floor, self.out) = (out.len(), std::mem::take(out));
        let result = self.within_limits(|vm| vm.run_template(template, model));
        *out = std::mem::take(&mut self.out);
        result.map_err(|error| error.in_file(&template.source.name))
    }

    fn within_limits<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let limits = &self.settings.limits;
        budget::join(limits, || with_size_in_force(limits.size, || run(self)))
    }

    /// Opens a frame of `size` slots. The caller closes it with `stack.close(scope.base)`.
    fn scope<'a>(&mut self, template: &'a Arc<Template>, model: &'a Value, size: usize) -> Scope<'a> {
        let is_gen = template.syntax == Syntax::Gen;
        Scope {
            template,
            model,
            escapes: is_gen
                && template.escape.unwrap_or(self.escaping.escapes || self.escaping.context.is_config_xml()),
            strict: is_gen && self.settings.strict,
            base: self.stack.open(size),
            captured: &[],
            inherited: &None,
            chain: &[],
            block: None,
        }
    }

    /// Counts work against the limit.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<()> {
        budget::charge(steps)
    }

    /// Counts the work of reading through this many bytes, which is cheaper than making them.
    #[inline]
    pub fn charge_scan(&mut self, bytes: usize) -> Result<()> {
        self.charge(bytes / (BYTES_PER_STEP * 8))
    }

    /// Refuses to make a value or an output of this many bytes, if that exceeds the limit.
    #[inline]
    pub fn check_size(&self, bytes: usize) -> Result<()> {
        check_size(bytes, self.settings.limits.size)
    }

    #[inline]
    fn check_extent(&self, value: &Value) -> Result<()> {
        let (extent, limit) = (value.extent(), self.settings.limits.nesting);
        if extent.depth as usize > limit {
            return Err(exceeded("nesting", limit, "this value is nested too deeply"));
        }
        self.check_size(extent.size)
    }

    /// Checks a value that was just made against the limits.
    #[inline(always)]
    fn admit(&mut self, value: Value) -> Result<Value> {
        self.check_extent(&value)?;
        self.charge(value.as_str().map_or(0, str::len) / BYTES_PER_STEP)?;
        Ok(value)
    }

    /// Runs a template, block or function, one level deeper.
    #[inline]
    fn deeper<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        budget::deeper(self.settings.limits.call_depth, || run(self))
    }
}

impl Scope<'_> {
    #[cold]
    fn fail(&self, span: Span, error: Diagnostic) -> Diagnostic {
        self.template.locate(error, span)
    }

    /// Adds this place to the chain under an error from further in.
    #[cold]
    fn trace(&self, step: &str, span: Span, error: Diagnostic) -> Diagnostic {
        error.via(step, &self.template.source, span)
    }
}
