//! Jinja, on minijinja.
//!
//! minijinja's values are not Python's, and it knows nothing of recorded reads. So a template is
//! parsed, and written out again with each operator, literal, filter and path that would behave
//! otherwise routed through a filter of ours. minijinja compiles and runs that text.

mod ansible;
mod arguments;
mod containers;
mod data;
mod environment;
mod errors;
mod filters;
mod format;
mod globals;
mod header;
mod json;
mod lower;
mod markup;
mod meter;
mod namespace;
mod now;
mod objects;
mod operators;
mod prepare;
mod print;
mod prose;
mod sequences;
mod session;
mod slices;
mod strings;

use std::io;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::template::tree::Program;
use crate::template::vm::Vm;
use crate::template::{Executable, Parsed};
use crate::template::{Options, Template, Unparsed};
use crate::value::{Digest, Value};
use lower::Lowered;

pub(crate) use json::python_json;
pub(crate) use print::python_text;

/// What code that minijinja calls gives back.
type Outcome<T = minijinja::Value> = std::result::Result<T, minijinja::Error>;

struct Jinja {
    lowered: Lowered,
    /// The same for templates that minijinja may take for one.
    digest: Digest,
    /// The bytes of stack that compiling it may take.
    stack: usize,
    /// The settings, with those of its header.
    options: Options,
    /// Whether it is for Ansible and calls a method such as `update`, and so works on copies of the data.
    changes_data: bool,
}

pub(super) fn compile(unparsed: &Unparsed, limits: &Limits) -> Result<Parsed> {
    let (source, (options, start)) = (&unparsed.source, header::read(unparsed)?);
    let syntax = syntax(&options).map_err(|error| error.in_file(&source.name))?;
    let prepared = prepare::prepare(source, start, &syntax, limits)?;
    let (lowered, references) = with_room(prepared.stack, || {
        let tree = minijinja::machinery::parse(&prepared.text, "", syntax);
        let tree = tree.map_err(|error| errors::syntax(&error, source, &prepared))?;
        lower::lower(&tree, &prepared, source)
    })?;
    let changes_data = options.dialect.is_for_ansible() && data::calls_changing_method(&source.text);
    let digest = Digest::of([&unparsed.name, "\0", &source.name, "\0", &lowered.text].concat().as_bytes());
    Ok((
        Program { references, ..Program::default() },
        Some(Box::new(Jinja { lowered, digest, stack: prepared.stack, options, changes_data })),
    ))
}

/// A function for a host to offer. Named arguments reach it as a last map.
pub(crate) fn native_function(function: fn(&[Value]) -> Result<Value>) -> Value {
    Value(crate::value::Repr::Function(Arc::new(crate::template::vm::Native(Box::new(function)))))
}

/// minijinja's parser and compiler recurse without growing the stack. `prepare` bounds how far.
fn with_room<T>(stack: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(stack, 2 * stack, work)
}

fn syntax(options: &Options) -> Result<SyntaxConfig> {
    let (dialect, mut builder) = (&options.dialect, SyntaxConfig::builder());
    let trims = dialect.trim_blocks || dialect.is_ansible && !dialect.sets_trim_blocks;
    builder
        .keep_trailing_newline(!dialect.is_ansible || dialect.keeps_final_break)
        .trim_blocks(trims)
        .lstrip_blocks(dialect.lstrip_blocks);
    builder.variable_delimiters(options.delimiters.open.clone(), options.delimiters.close.clone());
    if let Some((open, close)) = &dialect.statement {
        builder.block_delimiters(open.clone(), close.clone());
    }
    if let Some((open, close)) = &dialect.comment {
        builder.comment_delimiters(open.clone(), close.clone());
    }
    builder.build().map_err(|_| Diagnostic::error("Jinja's three kinds of tag need different delimiters"))
}

impl Executable for Jinja {
    fn render(&self, template: &Arc<Template>, model: &Value, vm: &mut Vm) -> Result<String> {
        let environment = environment::shared(vm.settings);
        let (text, steps) = session::run(template, model, vm, |name| {
            let mut out = Bounded(Vec::new());
            let context = minijinja::Value::from_object(data::Context);
            let ended = environment::load(&environment, name)?.render_captured_to(context, &mut out)?;
            Ok((out.0, ended.state().fuel_levels().map_or(0, |(consumed, _)| consumed)))
        })?;
        vm.charge(usize::try_from(steps).unwrap_or(usize::MAX))?;
        let text = String::from_utf8(text).map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(if self.options.dialect.is_ansible {
            self.with_line_breaks(text, &template.source.text)
        } else {
            text
        })
    }
}

impl Jinja {
    /// Ansible drops a template's final line break, and then adds as many as the output has fewer than it.
    fn with_line_breaks(&self, mut text: String, source: &str) -> String {
        let final_breaks =
            |text: &str| text[text.trim_end_matches(['\r', '\n']).len()..].matches('\n').count();
        let line_break = if source.ends_with("\r\n") { "\r\n" } else { "\n" };
        text += &line_break.repeat(final_breaks(source).saturating_sub(final_breaks(&text)));
        match &self.options.dialect.line_break {
            Some(wanted) => text.replace("\r\n", "\n").replace('\n', wanted),
            None => text,
        }
    }
}

/// An output that stops growing at the size limit.
struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        meter::check_size(self.0.len() + bytes.len()).map_err(io::Error::other)?;
        self.0.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
