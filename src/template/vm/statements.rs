//! Running statements.

use std::sync::Arc;

use super::{Scope, Vm, output};
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::limits::with_stack;
use crate::template::Syntax;
use crate::template::tree::{Body, Clause, Expr, ExprKind, Loop, Node, Operator, Placement, Trim, Variable};
use crate::value::{Key, Kind, List, Map, Repr, Value};

/// How a body ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Done,
    Break,
    Continue,
}

/// What a loop or a function walks: the items of a list, or the values and keys of a map.
#[derive(Default)]
pub(crate) struct Entries {
    pub values: Arc<List>,
    pub keys: Option<Vec<Key>>,
}

impl Entries {
    /// Null counts as an empty list.
    pub fn of(container: &Value) -> Result<Entries> {
        match container.kind() {
            Kind::List => Ok(Entries { values: container.to_list()?, keys: None }),
            Kind::Map => {
                let map = container.to_map()?;
                let values: Vec<_> = map.values().cloned().collect();
                Ok(Entries { values: Arc::new(values.into()), keys: Some(map.keys().cloned().collect()) })
            }
            Kind::Null | Kind::Undefined => Ok(Entries::default()),
            other => Err(Diagnostic::error(format!("expected a list or a map, found {}", other.noun()))),
        }
    }

    /// In a list, the position.
    pub fn key(&self, position: usize) -> Value {
        self.keys.as_ref().map_or_else(|| Value::count(position), |keys| keys[position].clone().into())
    }

    /// A container of the same type with the entries at `positions`.
    pub fn select(&self, positions: impl IntoIterator<Item = usize>) -> Value {
        let positions = positions.into_iter();
        match &self.keys {
            None => positions.map(|at| self.values[at].clone()).collect(),
            Some(keys) => positions.map(|at| (&keys[at], self.values[at].clone())).collect(),
        }
    }

    fn sorted_by_key(self) -> Result<Entries> {
        let Some(keys) = &self.keys else { return Ok(self) };
        let mut positions: Vec<_> = (0..keys.len()).collect();
        positions.sort_by_key(|&at| keys[at].as_str());
        Entries::of(&self.select(positions))
    }
}

impl Vm<'_> {
    #[inline(never)]
    pub(super) fn run(&mut self, body: &Body, scope: &Scope) -> Result<Flow> {
        self.run_in_place(body, scope)
    }

    #[inline(always)]
    fn run_in_place(&mut self, body: &Body, scope: &Scope) -> Result<Flow> {
        let start = self.out.len();
        let flow = match self.marks {
            None => self.run_nodes(&body.nodes, scope)?,
            Some(_) => self.run_marked(&body.nodes, scope)?,
        };
        if body.trim != Trim::default() {
            output::trim(&mut self.out, start, body.trim);
        }
        Ok(flow)
    }

    /// Text and plain printing are most of any template, so they are kept apart from the rest.
    #[inline(always)]
    fn run_nodes(&mut self, nodes: &[Node], scope: &Scope) -> Result<Flow> {
        for node in nodes {
            match node {
                Node::Text(text) => self.write_text(text),
                Node::Print(value, placement @ Placement::Inline, hints) => {
                    self.print(value, placement, *hints, scope)?
                }
                _ => match self.run_statement(node, scope)? {
                    Flow::Done => {}
                    flow => return Ok(flow),
                },
            }
        }
        Ok(Flow::Done)
    }

    #[inline(never)]
    pub(super) fn run_statement(&mut self, node: &Node, scope: &Scope) -> Result<Flow> {
        match node {
            Node::If(branches, otherwise) => {
                let mut chosen = otherwise;
                for (condition, body) in branches {
                    if self.test(condition, scope)? {
                        chosen = body;
                        break;
                    }
                }
                return if chosen.nodes.is_empty() { Ok(Flow::Done) } else { self.run(chosen, scope) };
            }
            Node::For(repetition) => return with_stack(|| self.run_loop(repetition, scope)),
            Node::Print(value, placement, hints) => {
                let start = self.out.len();
                self.print(value, placement, *hints, scope)?;
                self.place(start, placement).map_err(|error| scope.fail(value.span, error))?;
            }
            Node::Call(call) => self.run_call(call, scope)?,
            Node::Block(block) => self.run_block(block, scope)?,
            Node::Let(binding, value) => {
                let value = self.eval(value, scope)?;
                self.stack.bind(scope.base + binding.slot, value);
            }
            Node::Set(variable, span, value) => self.assign(variable, *span, value, scope)?,
            Node::Break(_) => return Ok(Flow::Break),
            Node::Continue(_) => return Ok(Flow::Continue),
            Node::Text(text) => self.write_text(text),
            // The compiler and `run_template` have dealt with these.
            Node::Define(..) | Node::Extends(_) | Node::Overwrite(_) => {}
        }
        Ok(Flow::Done)
    }

    fn run_loop(&mut self, repetition: &Loop, scope: &Scope) -> Result<Flow> {
        let failed = |error| scope.fail(repetition.container.span, error);
        let mut entries = Entries::of(&self.eval(&repetition.container, scope)?).map_err(failed)?;
        if entries.values.is_empty() {
            return self.run(&repetition.otherwise, scope);
        }
        if scope.template.syntax == Syntax::Alioth {
            entries = entries.sorted_by_key()?;
        }
        self.charge(entries.values.len()).map_err(failed)?;
        let has_extras = repetition.key.is_some() || repetition.label.is_some();
        for (position, value) in entries.values.iter().enumerate() {
            self.stack.bind(scope.base + repetition.value.slot, value.clone());
            if has_extras {
                self.bind_loop_extras(repetition, &entries, position, scope.base);
            }
            let flow = self.run_in_place(&repetition.body, scope)?;
            self.check_size(self.out.len()).map_err(failed)?;
            if flow == Flow::Break {
                break;
            }
        }
        Ok(Flow::Done)
    }

    /// Adds to `rows` a map of the variables for each way to go on from `chosen` through `clauses`.
    pub(super) fn combine(
        &mut self,
        clauses: &[Clause],
        chosen: &Map,
        rows: &mut List,
        scope: &Scope,
    ) -> Result<()> {
        let [Clause { names, container }, later @ ..] = clauses else {
            rows.push(chosen.clone().into());
            return self.check_size(rows.extent().size);
        };
        let entries =
            Entries::of(&self.eval(container, scope)?).map_err(|error| scope.fail(container.span, error))?;
        self.charge(entries.values.len())?;
        for (position, value) in entries.values.iter().enumerate() {
            let mut row = chosen.clone();
            for (binding, value) in
                names.iter().zip([value.clone(), entries.key(position), Value::count(position)])
            {
                self.stack.bind(scope.base + binding.slot, value.clone());
                row.insert(binding.name.clone(), value);
            }
            with_stack(|| self.combine(later, &row, rows, scope))?;
        }
        Ok(())
    }

    fn bind_loop_extras(&mut self, repetition: &Loop, entries: &Entries, position: usize, base: usize) {
        if let Some(key) = &repetition.key {
            self.stack.bind(base + key.slot, entries.key(position));
        }
        if let Some(index) = &repetition.index {
            self.stack.bind(base + index.slot, Value::count(position));
        }
        if let Some((index, length)) = &repetition.label {
            self.stack.bind(base + index.slot, Value::count(position));
            self.stack.bind(base + length.slot, Value::count(entries.values.len()));
        }
    }

    fn assign(&mut self, variable: &Variable, span: Span, expr: &Expr, scope: &Scope) -> Result<()> {
        let is_target =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Variable(other) if other.name == variable.name);
        let value = match &expr.kind {
            ExprKind::Concat(parts) if is_target(&parts[0]) => {
                let values = self.eval_all(parts, scope)?;
                self.release(variable, scope);
                self.concat(values, scope.escapes)
            }
            ExprKind::Binary(Operator::Add, pair) if is_target(&pair[0]) => {
                let (left, right) = (self.eval(&pair[0], scope)?, self.eval(&pair[1], scope)?);
                self.release(variable, scope);
                self.add(left, right, scope.escapes)
            }
            _ => self.eval(expr, scope),
        };
        let value = value.map_err(|error| scope.fail(expr.span, error))?;
        let Some(place) = self.stack.get_mut(variable, scope) else {
            let name = &variable.name;
            let known = &scope.template.program.variable_names;
            let hint =
                did_you_mean(name, known).unwrap_or_else(|| format!("make it first, with `let {name} = …`"));
            return Err(scope
                .fail(span, Diagnostic::error(format!("there is no variable `{name}` to set")).hint(hint)));
        };
        *place = value;
        Ok(())
    }

    /// Drops a variable's hold on the value that is about to replace it, so that `set xs = xs + [x]`
    /// and `set s = s ~ t` grow in place, and a loop of them takes linear time.
    fn release(&mut self, variable: &Variable, scope: &Scope) {
        if let Some(place) = self.stack.get_mut(variable, scope) {
            *place = Value(Repr::Null);
        }
    }
}
