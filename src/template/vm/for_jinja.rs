//! What a Jinja template needs of the VM.

use std::sync::Arc;

use super::{Scope, Vm};
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::template::functions::{Builtin, Call};
use crate::template::{Request, Syntax, Template};
use crate::value::{Key, Map, Value};

impl Vm<'_> {
    pub fn escapes_in(&self, template: &Template) -> bool {
        template.escape.unwrap_or(self.escapes)
    }

    pub fn jinja_template(&self, from: &str, path: &str) -> Result<Arc<Template>> {
        self.host.template(Request { from, path, syntax: Some(Syntax::Jinja), target: self.target })
    }

    /// A registered function has no parameter names, so it gets the named arguments as a last map.
    pub fn call_for_jinja(
        &mut self,
        function: &Value,
        mut arguments: Vec<Value>,
        named: Vec<(Key, Value)>,
    ) -> Result<Value> {
        match super::functions::parameter_names(function) {
            Some(parameters) => place_named(&mut arguments, named, &parameters)?,
            None if named.is_empty() => {}
            None => arguments.push(Map::from_iter(named).into()),
        }
        self.call(function, arguments.into(), false)
    }

    /// `caller` is the template, its model and whether it escapes.
    pub fn call_builtin_for_jinja(
        &mut self,
        builtin: &'static Builtin,
        (template, model, escapes): (&Arc<Template>, &Value, bool),
        mut arguments: Vec<Value>,
        named: Vec<(Key, Value)>,
    ) -> Result<Value> {
        if !named.is_empty() {
            place_named(&mut arguments, named, &builtin.parameter_names())?;
        }
        // minijinja does not tell a function where it was called, so a warning points at its first mention.
        let start = if builtin.name == "url" { template.source.text.find("url(").unwrap_or(0) } else { 0 };
        let scope = Scope { escapes, strict: self.settings.strict, ..self.scope(template, model, 0) };
        let result =
            Call { vm: self, scope: &scope, builtin, arguments: &arguments, span: Span::from(start..start) }
                .run();
        self.admit(result?)
    }
}

fn place_named(arguments: &mut Vec<Value>, named: Vec<(Key, Value)>, parameters: &[&str]) -> Result<()> {
    for (name, value) in named {
        let position =
            parameters.iter().position(|parameter| *parameter == name.as_str()).ok_or_else(|| {
                Diagnostic::error(format!("this function has no parameter `{name}`"))
                    .hint(did_you_mean(&name, parameters))
            })?;
        arguments.resize(arguments.len().max(position + 1), Value::UNDEFINED);
        if std::mem::replace(&mut arguments[position], value).is_defined() {
            return Err(Diagnostic::error(format!("`{name}` is given twice")));
        }
    }
    Ok(())
}
