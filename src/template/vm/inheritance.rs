//! `extends`, `block`, `overwrite` and `super()`.

use std::sync::Arc;

use super::stack::Slot;
use super::{Inherited, Scope, Vm};
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::limits::exceeded;
use crate::template::tree::{Block, Node};
use crate::template::{Link, Syntax, Template};
use crate::value::{Key, Value};

/// A template that extends another.
pub(super) struct Level {
    template: Arc<Template>,
    /// Its top-level variables.
    variables: Vec<(Key, Slot)>,
    /// The path of its `extends`.
    span: Span,
}

/// A block whose overwrite is running.
pub(super) struct ActiveBlock<'a> {
    block: &'a Block,
    /// Where the block stands.
    site: &'a Scope<'a>,
    /// Whose overwrite it is, as a position in the chain.
    level: usize,
}

impl Vm<'_> {
    pub(super) fn run_template(&mut self, template: &Arc<Template>, model: &Value) -> Result<()> {
        if let Some(executable) = &template.executable {
            let count = self.mark_count();
            let text = executable.render(template, model, self)?;
            self.out.push_str(&text);
            self.mark(self.out.len() - text.len(), count, template, None, |_, _| {});
            return self.check_size(self.out.len());
        }
        if !template.program.extends {
            return self.run_root(template, model, &[]);
        }
        let mut chain = Vec::new();
        let root = self.climb(template.clone(), model, &mut chain);
        root.and_then(|root| self.run_root(&root, model, &chain)).map_err(|error| {
            // An error in one of these templates needs only the steps from there down.
            let holder = chain.iter().position(|level| Some(&*level.template.source.name) == error.file());
            let below = chain[..holder.unwrap_or(chain.len())].iter().rev();
            below.fold(error, |error, level| {
                error.via(Link::Extends.step(), &level.template.source, level.span)
            })
        })
    }

    /// Runs the definitions of each template up the inheritance, and returns the one at its root.
    fn climb(
        &mut self,
        mut template: Arc<Template>,
        model: &Value,
        chain: &mut Vec<Level>,
    ) -> Result<Arc<Template>> {
        while template.program.extends {
            let inherited = variables_of(chain);
            let scope =
                Scope { inherited: &inherited, ..self.scope(&template, model, template.program.frame_size) };
            let mut parent = None;
            for node in &template.program.body.nodes {
                match node {
                    Node::Extends(path) => {
                        parent = Some((self.resolve(Link::Extends, path, &scope)?, path.span))
                    }
                    _ => drop(self.run_statement(node, &scope)?),
                }
            }
            let exports = template.program.exports.iter();
            let variables = exports
                .map(|(name, slot)| (name.clone(), self.stack.share(scope.base + slot, true)))
                .collect();
            self.stack.close(scope.base);
            let Some((parent, span)) = parent else { break };
            let names = || {
                chain
                    .iter()
                    .map(|level| &level.template)
                    .chain([&template])
                    .map(|known| known.source.name.as_str())
            };
            if let Some(first) = names().position(|name| name == parent.source.name) {
                return Err(template
                    .locate(cycle_error(Link::Extends, &names().skip(first).collect::<Vec<_>>()), span));
            }
            if chain.len() >= self.settings.limits.call_depth {
                let error = exceeded(
                    "call_depth",
                    self.settings.limits.call_depth,
                    "too many templates extend each other",
                );
                return Err(template.locate(error, span));
            }
            chain.push(Level { template: std::mem::replace(&mut template, parent), variables, span });
        }
        Ok(template)
    }

    fn run_root(&mut self, root: &Arc<Template>, model: &Value, chain: &[Level]) -> Result<()> {
        let mut inherited = None;
        self.report_warnings(root);
        chain.iter().for_each(|level| self.report_warnings(&level.template));
        if !chain.is_empty() || !root.program.overwrites.is_empty() {
            check_overwrites(root, chain)?;
            inherited = variables_of(chain);
        }
        let scope =
            Scope { inherited: &inherited, chain, ..self.scope(root, model, root.program.frame_size) };
        self.run(&root.program.body, &scope)?;
        self.stack.close(scope.base);
        Ok(())
    }

    pub(super) fn run_block(&mut self, block: &Block, site: &Scope) -> Result<()> {
        let start = self.out.len();
        self.run_block_from(0, block, site)?;
        self.place(start, &block.placement).map_err(|error| site.fail(block.span, error))
    }

    pub(super) fn write_super(&mut self, scope: &Scope) -> Result<()> {
        scope.block.map_or(Ok(()), |active| self.run_block_from(active.level + 1, active.block, active.site))
    }

    /// Runs the first overwrite of `block` from this level of the chain on, or else its own body.
    fn run_block_from(&mut self, first_level: usize, block: &Block, site: &Scope) -> Result<()> {
        // An overwrite may hold a block of its own name, which it does not fill itself.
        let is_running = |level| {
            let mut running = std::iter::successors(site.block, |active| active.site.block);
            running.any(|active| active.level == level && active.block.name == block.name)
        };
        let found = site.chain.iter().enumerate().skip(first_level).find_map(|(position, level)| {
            let overwrite =
                level.template.program.overwrites.iter().find(|overwrite| overwrite.name == block.name)?;
            (!is_running(position)).then_some((position, level, overwrite))
        });
        let Some((position, level, overwrite)) = found else { return self.run(&block.body, site).map(drop) };
        let inherited = self.variables_at(block, site, level);
        let active = ActiveBlock { block, site, level: position };
        let result = self.deeper(|vm| {
            let scope = vm.scope(&level.template, site.model, overwrite.frame_size);
            vm.run(
                &overwrite.body,
                &Scope { inherited: &inherited, chain: site.chain, block: Some(&active), ..scope },
            )?;
            vm.stack.close(scope.base);
            Ok(())
        });
        result.map_err(|error| site.trace("in the block at", block.span, error))
    }

    /// What an overwrite sees, from the inside out: the variables of the loops around its block, its
    /// own template's, and then all the others that the block sees.
    fn variables_at(&mut self, block: &Block, site: &Scope, level: &Level) -> Inherited {
        if block.visible.is_empty() && site.inherited.is_none() {
            return None;
        }
        let may_change = site.chain.iter().any(|level| level.template.program.assigns);
        let shared = block
            .visible
            .iter()
            .map(|(name, slot)| (name.clone(), self.stack.share(site.base + slot, may_change)));
        let mut variables: Vec<_> = shared.collect();
        variables.splice(block.inner_count..block.inner_count, level.variables.iter().cloned());
        variables.extend(site.inherited.iter().flat_map(|outer| outer.iter().cloned()));
        Some(variables.into())
    }
}

/// The top-level variables of the templates in `chain`, which those that they extend can see.
fn variables_of(chain: &[Level]) -> Inherited {
    let mut variables = chain.iter().flat_map(|level| &level.variables).peekable();
    variables.peek().is_some().then(|| variables.cloned().collect())
}

fn check_overwrites(root: &Arc<Template>, chain: &[Level]) -> Result<()> {
    let templates = || chain.iter().map(|level| &level.template).chain([root]);
    for (position, template) in
        templates().enumerate().filter(|(_, template)| template.syntax != Syntax::Alioth)
    {
        // The root's own overwrites have no template above them.
        let above = || templates().skip(position).filter(|_| template.program.extends);
        let blocks = || above().flat_map(|template| &template.program.block_names);
        if let Some(stray) =
            template.program.overwrites.iter().find(|overwrite| !blocks().any(|name| *name == overwrite.name))
        {
            let hint = match template.program.extends {
                true => did_you_mean(&stray.name, blocks()),
                false => Some("this template extends no other".to_owned()),
            };
            let error = Diagnostic::error(format!("there is no block `{}` to overwrite", stray.name));
            return Err(template.locate(error.hint(hint), stray.span));
        }
    }
    Ok(())
}

/// The error for templates that extend or import each other in a circle.
pub(crate) fn cycle_error(link: Link, names: &[&str]) -> Diagnostic {
    let circle = names.iter().chain(names.first()).copied().collect::<Vec<_>>().join(" → ");
    let replaced = names[0].strip_prefix("layouts/").filter(|_| names.len() == 1);
    let hint = replaced.map(|name| format!("to reach the theme's file of this name, write `theme:{name}`"));
    Diagnostic::error(format!("`{}` forms a cycle: {circle}", link.keyword())).hint(hint)
}
