//! The static graph of `extends`, `call` and `import`.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Span};
use crate::limits::with_stack;
use crate::template::{Link, Syntax, Target, Template, cycle_error};
use crate::world::{TemplateFile, World};

/// Templates by the names that messages give them.
#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: BTreeSet<String>,
    /// From, kind and to. A computed path has no `to`.
    pub edges: BTreeSet<(String, Link, Option<String>)>,
}

/// A tag, and the address of the template that it leads to.
type Edge = (Link, Span, usize);

/// Follows every constant path from the templates that it is given, each template once.
pub(super) struct Walker<'a> {
    world: &'a World,
    pub graph: Graph,
    pub diagnostics: Vec<Diagnostic>,
    /// By address: each template met, and the `extends` and `import` tags in it.
    templates: HashMap<usize, (Arc<Template>, Vec<Edge>)>,
    /// The order in which they were met, so that a cycle is always reported from the same template.
    order: Vec<usize>,
}

impl<'a> Walker<'a> {
    pub fn new(world: &'a World) -> Self {
        Self {
            world,
            graph: Graph::default(),
            diagnostics: Vec::new(),
            templates: HashMap::default(),
            order: Vec::new(),
        }
    }

    pub fn add_root(&mut self, file: &TemplateFile, target: Target) {
        if let Err(error) = self.visit(file, None, target) {
            self.diagnostics.push(error);
        }
    }

    fn visit(
        &mut self,
        file: &TemplateFile,
        syntax: Option<Syntax>,
        target: Target,
    ) -> Result<usize, Diagnostic> {
        let template = self.world.templates.compile(file, syntax, target)?;
        let address = Arc::as_ptr(&template).addr();
        if self.templates.contains_key(&address) {
            return Ok(address);
        }
        self.templates.insert(address, (template.clone(), Vec::new()));
        self.order.push(address);
        self.graph.nodes.insert(file.label().to_owned());
        self.diagnostics.extend_from_slice(&file.warnings);
        for reference in template.references() {
            let Some(path) = &reference.path else {
                self.graph.edges.insert((file.label().to_owned(), reference.kind, None));
                continue;
            };
            let syntax = syntax.unwrap_or_else(|| file.unparsed.syntax());
            if matches!(syntax, Syntax::Other(_)) || reference.kind == Link::Derive {
                self.follow_include(file, syntax, reference.kind, path, target);
                continue;
            }
            let request = template.request(reference.kind, path, target);
            let reached = self.world.templates.resolve(request.from, path).and_then(|other| {
                self.graph.edges.insert((
                    file.label().to_owned(),
                    reference.kind,
                    Some(other.label().to_owned()),
                ));
                with_stack(|| self.visit(&other, request.syntax, target))
            });
            match (reached, self.templates.get_mut(&address)) {
                (Err(error), _) => {
                    self.diagnostics.push(error.via(reference.kind.step(), template.source(), reference.span))
                }
                // Recursion through `call` is fine.
                (Ok(other), Some((_, links))) if reference.kind != Link::Call => {
                    links.push((reference.kind, reference.span, other))
                }
                _ => {}
            }
        }
        Ok(address)
    }

    /// Follows a `derive`, or an include in another language. It may never run, so its errors are left to the render.
    fn follow_include(
        &mut self,
        file: &TemplateFile,
        syntax: Syntax,
        kind: Link,
        path: &str,
        target: Target,
    ) {
        let find = |from: &str, path: &str| self.world.templates.resolve(from, path);
        let found =
            syntax.find_included((&file.unparsed.name, path, kind), find, |other| &other.unparsed.name);
        if let Ok(other) = found {
            self.graph.edges.insert((file.label().to_owned(), kind, Some(other.label().to_owned())));
            let _ = with_stack(|| self.visit(&other, (kind != Link::Derive).then_some(syntax), target));
        }
    }

    /// Returns whether there is a cycle.
    pub fn report_cycles(&mut self) -> bool {
        let mut cycles = Vec::new();
        for kind in [Link::Extends, Link::Import] {
            let mut done = HashSet::default();
            self.order
                .iter()
                .for_each(|&start| self.find_cycles(kind, start, &mut Vec::new(), &mut done, &mut cycles));
        }
        self.diagnostics.extend_from_slice(&cycles);
        !cycles.is_empty()
    }

    fn find_cycles(
        &self,
        kind: Link,
        address: usize,
        path: &mut Vec<usize>,
        done: &mut HashSet<usize>,
        cycles: &mut Vec<Diagnostic>,
    ) {
        if !done.insert(address) {
            return;
        }
        path.push(address);
        let (template, links) = &self.templates[&address];
        for &(_, span, next) in links.iter().filter(|(link, ..)| *link == kind) {
            match path.iter().position(|on_path| *on_path == next) {
                Some(first) => {
                    let names: Vec<_> = path[first..]
                        .iter()
                        .map(|address| self.templates[address].0.source().name.as_str())
                        .collect();
                    cycles.push(cycle_error(kind, &names).at(template.source(), span));
                }
                None => with_stack(|| self.find_cycles(kind, next, path, done, cycles)),
            }
        }
        path.pop();
    }
}
