//! What the VM offers to languages other than gen's own.

use std::sync::Arc;

use super::{BYTES_PER_STEP, Scope, Vm};
use crate::diagnostic::{Result, Span};
use crate::limits::exceeded;
use crate::template::functions::{self, Call};
use crate::template::tree::{Expr, ExprKind};
use crate::template::{Link, Request, Syntax, Template};
use crate::value::{Key, Kind, Value};

/// What an [`ExprKind::Custom`] does.
pub(crate) trait Operation: Send + Sync {
    fn run(&self, operands: &[Expr], vm: &mut Vm, scope: &Scope) -> Result<Value>;
}

impl Vm<'_> {
    pub(crate) fn operand(&mut self, expr: &Expr, scope: &Scope) -> Result<Value> {
        self.eval(expr, scope)
    }

    /// Where the variable that `expr` names is kept; `None` if the template has no such variable.
    pub(crate) fn variable(&mut self, expr: &Expr, scope: &Scope) -> Option<&mut Value> {
        let ExprKind::Variable(variable) = &expr.kind else { return None };
        self.stack.get_mut(variable, scope)
    }

    pub(crate) fn emit(&mut self, text: &str) -> Result<()> {
        self.out.push_str(text);
        self.check_size(self.out.len())
    }

    /// Checks and counts the making of a value of this many bytes.
    pub(crate) fn allocate(&mut self, bytes: usize) -> Result<()> {
        self.check_size(bytes)?;
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// Refuses a value of this size and depth, if that exceeds a limit.
    pub(crate) fn check_shape(&self, size: usize, depth: usize) -> Result<()> {
        let limit = self.settings.limits.nesting;
        if depth > limit {
            return Err(exceeded("nesting", limit, "this value is nested too deeply"));
        }
        self.check_size(size)
    }

    /// Two strings as one. The first grows in place if nothing else holds it.
    pub(crate) fn appended(&mut self, text: Value, more: Value) -> Result<Value> {
        self.concat([text, more], false)
    }

    /// The template that `path` includes, in the language of the one that names it.
    pub(crate) fn sibling(&self, from: &Template, path: &str) -> Result<Arc<Template>> {
        let find = |holder: &str, path: &str| self.template_in(from.syntax, holder, path);
        from.syntax.find_included((&from.name, path, Link::Call), find, |found| &found.name)
    }

    /// The template that `path` leads to from the template `from`, read in this language.
    pub(crate) fn template_in(&self, syntax: Syntax, from: &str, path: &str) -> Result<Arc<Template>> {
        self.host.template(Request { from, path, syntax: Some(syntax), target: self.escaping.target })
    }

    /// The text of another template.
    pub(crate) fn text_of(&mut self, template: &Arc<Template>, model: &Value) -> Result<Value> {
        self.capture(|vm| vm.deeper(|vm| vm.run_template(template, model)))
    }

    /// The function of this name in the model, or the one that a library user registered.
    pub(crate) fn given_function(&self, name: &Key, model: &Value) -> Result<Option<Value>> {
        let in_model = model.extent().has_function.then(|| model.field(name)).transpose()?;
        let own = in_model.filter(|value| value.kind() == Kind::Function);
        Ok(own.or_else(|| self.host.function(name).cloned()))
    }

    /// Calls the function of this name: the model's, a registered one or a built-in one.
    /// The result is undefined if there is none.
    pub(crate) fn call_by_name(
        &mut self,
        name: &Key,
        arguments: &[Value],
        (template, span): (&Arc<Template>, Span),
        model: &Value,
    ) -> Result<Value> {
        if let Some(function) = self.given_function(name, model)? {
            return self.call(&function, arguments.into(), false);
        }
        let Some(builtin) = functions::find(name, false) else { return Ok(Value::UNDEFINED) };
        let scope = self.scope(template, model, 0);
        let result = Call { vm: self, scope: &scope, builtin, arguments, span }.run()?;
        self.admit(result)
    }
}

/// Calls from a language that has named arguments.
#[cfg(feature = "jinja")]
mod named_arguments {
    use super::super::functions::{Arguments, parameter_names, place_named};
    use super::*;
    use crate::template::functions::Builtin;
    use crate::value::Map;

    fn arguments(positional: Vec<Value>, named: Vec<(Key, Value)>, parameters: &[&str]) -> Result<Arguments> {
        let mut all = positional.into();
        named.into_iter().try_for_each(|(name, value)| place_named(&mut all, parameters, &name, value))?;
        Ok(all)
    }

    impl Vm<'_> {
        pub fn escapes_in(&self, template: &Template) -> bool {
            template.escape.unwrap_or(self.escaping.escapes)
        }

        /// A registered function has no parameter names, so it gets the named arguments as a last map.
        pub fn call_with_named(
            &mut self,
            function: &Value,
            positional: Vec<Value>,
            named: Vec<(Key, Value)>,
        ) -> Result<Value> {
            let all = match parameter_names(function) {
                Some(parameters) => arguments(positional, named, &parameters)?,
                None if named.is_empty() => positional.into(),
                None => positional.into_iter().chain([Map::from_iter(named).into()]).collect(),
            };
            self.call(function, all, false)
        }

        /// `caller` is the template, its model and whether it escapes.
        pub fn call_builtin_with_named(
            &mut self,
            builtin: &'static Builtin,
            (template, model, escapes): (&Arc<Template>, &Value, bool),
            positional: Vec<Value>,
            named: Vec<(Key, Value)>,
        ) -> Result<Value> {
            let parameters = if named.is_empty() { Vec::new() } else { builtin.parameter_names() };
            let arguments = &arguments(positional, named, &parameters)?;
            // Such an engine does not tell a function where it was called, so a warning points at its first mention.
            let start =
                if builtin.name == "url" { template.source.text.find("url(").unwrap_or(0) } else { 0 };
            let scope = Scope { escapes, strict: self.settings.strict, ..self.scope(template, model, 0) };
            let result =
                Call { vm: self, scope: &scope, builtin, arguments, span: Span::from(start..start) }.run()?;
            self.admit(result)
        }
    }
}
