//! EJS: templates compiled to JavaScript and run on QuickJS.
//!
//! `scanner` cuts a template into text and code, and `script` writes those out as one function.
//! `engine` keeps a JavaScript engine per thread, in which the files of `js/` run beside the
//! templates. They reach gen only through `bridge`. `errors` leads an exception back to its line.

mod bridge;
mod convert;
mod engine;
mod errors;
mod scanner;
mod script;

use std::any::Any;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result};
use crate::template::Template;
use crate::template::syntax::Input;
use crate::template::tree::Program;
use crate::template::vm::Vm;
use crate::template::{Executable, Parsed};
use crate::value::Value;
use script::Script;

/// A script takes no steps of the VM. Counting some makes a `call` of it worth remembering.
const STEPS_PER_RENDER: usize = 100;

/// Starts no engine, so an error in the JavaScript itself shows only when the template is rendered.
pub(super) fn compile(input: &Input) -> Result<Parsed> {
    let script = Script::new(&input.source.text, &scanner::scan(input)?);
    let references = script.references(&input.source.text);
    Ok((Program { references, ..Program::default() }, Some(Box::new(script))))
}

impl Executable for Script {
    fn render(&self, template: &Arc<Template>, model: &Value, vm: &mut Vm) -> Result<String> {
        vm.charge(STEPS_PER_RENDER)?;
        engine::render(template, model, vm)
    }
}

fn script_of(template: &Template) -> Result<&Script> {
    let script = template.executable.as_deref().and_then(|code| (code as &dyn Any).downcast_ref());
    script.ok_or_else(|| Diagnostic::error(format!("`{}` is not an EJS template", template.name())))
}
