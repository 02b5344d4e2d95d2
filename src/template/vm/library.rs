//! `import`: making the functions of a library, and keeping them for the next import.
//!
//! A function sees the model of the template that imported it. Most libraries only name globals, so
//! they are made once with an empty model, and serve each model that hides none of those names.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Scope, Vm};
use crate::diagnostic::Result;
use crate::limits::budget::{self, Cost};
use crate::template::tree::{Expr, ExprKind, Node};
use crate::template::{Link, Template};
use crate::value::reads::{self, Reads};
use crate::value::{Key, Map, Value};

/// The libraries that one thread has made in one build. Threads that shared them would contend for
/// the count of references to each function.
#[derive(Default)]
pub(crate) struct Libraries(Mutex<Vec<Entry>>);

/// A template, and its library unless that needs the model.
type Entry = (Arc<Template>, Option<Arc<Library>>);

struct Library {
    functions: Value,
    /// What it and its own imports look for in the model.
    names: Vec<Key>,
    reads: Reads,
    cost: Cost,
}

impl Libraries {
    pub fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    fn find(&self, template: &Arc<Template>) -> Option<Option<Arc<Library>>> {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().find(|(known, _)| Arc::ptr_eq(known, template)).map(|(_, library)| library.clone())
    }

    fn add(&self, template: &Arc<Template>, library: Option<Arc<Library>>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((template.clone(), library));
    }
}

impl Vm<'_> {
    /// Runs only the definitions of a template, and returns its functions.
    pub(super) fn import(&mut self, path: &Expr, scope: &Scope) -> Result<Value> {
        let template = self.resolve(Link::Import, path, scope)?;
        let functions = self.functions_of(&template, scope.model);
        functions.map_err(|error| scope.trace(Link::Import.step(), path.span, error))
    }

    pub(super) fn functions_of(&mut self, template: &Arc<Template>, model: &Value) -> Result<Value> {
        if let Some(library) = self.library(template)
            && !model.extent().has_function
            && library.names.iter().all(|name| model.field(name).is_ok_and(|found| !found.is_defined()))
            && budget::try_pay(&library.cost)?
        {
            reads::pass_up_common(&library.reads);
            return Ok(library.functions.clone());
        }
        self.run_definitions(template, model)
    }

    fn run_definitions(&mut self, template: &Arc<Template>, model: &Value) -> Result<Value> {
        self.deeper(|vm| {
            let scope = vm.scope(template, model, template.program.frame_size);
            for node in definitions(template) {
                vm.run_statement(node, &scope)?;
            }
            vm.report_warnings(template);
            let functions = vm.exported_functions(&scope);
            vm.stack.close(scope.base);
            Ok(functions)
        })
    }

    fn library(&self, template: &Arc<Template>) -> Option<Arc<Library>> {
        let libraries = self.host.libraries()?;
        libraries.find(template).unwrap_or_else(|| {
            let library = budget::fresh(&self.settings.limits, || self.make_library(template)).map(Arc::new);
            libraries.add(template, library.clone());
            library
        })
    }

    fn make_library(&self, template: &Arc<Template>) -> Option<Library> {
        let mut vm = Vm::new(self.host, self.escaping.target, None);
        vm.is_making_library = true;
        let make = |_: &Value| {
            let mut names = Vec::new();
            vm.collect_names(template, &mut names, &mut Vec::new())?;
            let (functions, cost) = budget::measure(|| vm.run_definitions(template, &Map::default().into()));
            Some((functions.ok()?, names, cost))
        };
        let (made, reads) = reads::record_apart(&Value::NULL, make);
        made.map(|(functions, names, cost)| Library { functions, names, reads, cost })
    }

    /// Adds the names that a library may look for in the model. `None` if it needs the model in another
    /// way, holds anything that belongs to one render, or is among those that are `importing` it.
    fn collect_names(
        &self,
        template: &Arc<Template>,
        names: &mut Vec<Key>,
        importing: &mut Vec<usize>,
    ) -> Option<()> {
        const DEEPEST: usize = 8;
        let (program, address) = (&template.program, Arc::as_ptr(template).addr());
        let mut imports =
            program.references.iter().filter(|reference| reference.kind == Link::Import).count();
        if program.needs_model || program.assigns || importing.contains(&address) || importing.len() > DEEPEST
        {
            return None;
        }
        importing.push(address);
        for node in definitions(template) {
            match node {
                Node::Let(_, Expr { kind: ExprKind::Function(_), .. }) => {}
                Node::Let(_, Expr { kind: ExprKind::Constant(value), .. }) if value.is_defined() => {}
                Node::Let(_, Expr { kind: ExprKind::Import(path), .. }) => {
                    let ExprKind::Constant(path) = &path.kind else { return None };
                    let request = template.request(Link::Import, path.as_str()?, self.escaping.target);
                    self.collect_names(&self.host.template(request).ok()?, names, importing)?;
                    imports -= 1;
                }
                _ => return None,
            }
        }
        importing.pop();
        let new: Vec<_> =
            program.outside_names.iter().filter(|name| !names.contains(name)).cloned().collect();
        names.extend(new);
        (imports == 0).then_some(())
    }
}

fn definitions(template: &Template) -> impl Iterator<Item = &Node> {
    template.program.body.nodes.iter().filter(|node| matches!(node, Node::Let(..) | Node::Set(..)))
}
