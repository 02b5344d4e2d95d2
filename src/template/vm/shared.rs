//! Running a call or a function apart from any output, for a host that shares the result.

use std::sync::Arc;

use super::{Escaping, Vm};
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::limits::budget::Cost;
use crate::template::{Host, Syntax, Target, Template};
use crate::value::reads::{Projection, Reads};
use crate::value::{Key, Map, Value};

/// A call that has just run, and all that is needed to run it again.
pub(crate) struct SharedCall<'a> {
    pub template: &'a Template,
    pub model: Projection,
    /// The VM's state before and after it.
    pub escaping: [Escaping; 2],
    pub text: &'a str,
    pub reads: &'a Reads,
    pub cost: &'a Cost,
}

impl Template {
    /// Runs this as a `call` would in that state. Returns the text, and the state after it.
    pub fn run_as_call(
        self: &Arc<Self>,
        model: &Value,
        host: &dyn Host,
        escaping: Escaping,
    ) -> Result<(String, Escaping)> {
        let mut vm = Vm::new(host, escaping.target, None);
        vm.escaping = escaping;
        vm.within_limits(|vm| vm.run_template(self, model))?;
        Ok((vm.out, vm.escaping))
    }

    /// Imports this with an empty model, and calls its function `name`.
    pub fn call_function(
        self: &Arc<Self>,
        name: &Key,
        arguments: &[Value],
        host: &dyn Host,
        target: Target,
    ) -> Result<Value> {
        if matches!(self.syntax, Syntax::Other(_)) {
            return Err(Diagnostic::error(format!("{} is not in gen's own language", self.source.name)));
        }
        Vm::new(host, target, None).within_limits(|vm| {
            let functions = vm.functions_of(self, &Map::default().into())?;
            let function = functions.get(name).ok_or_else(|| {
                Diagnostic::error(format!("{} defines no function `{name}`", self.source.name))
                    .hint(did_you_mean(name, functions.keys()))
            })?;
            vm.call(&function, arguments.into(), false)
        })
    }

    /// Whether the values that this prints are escaped, in an output of that kind.
    pub fn escapes_for(&self, target: Target) -> bool {
        self.syntax == Syntax::Gen && self.escape.unwrap_or(target.is_markup())
    }
}
