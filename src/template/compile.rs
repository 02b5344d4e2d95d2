//! Makes a parsed tree ready to run: names become slots, built-in functions are bound, constants are
//! folded, and what the template defines and refers to is listed.

use std::sync::Arc;

use super::frame::{Frame, FrameKind};
use super::functions;
use super::tree::{
    Application, Binding, Block, Body, Clause, Expr, ExprKind, Function, Home, Link, Loop, Node, Overwrite,
    Program, Reference, Reuse, Variable,
};
use crate::diagnostic::{Diagnostic, Result, Source, Span, did_you_mean};
use crate::limits::with_stack;
use crate::value::{Key, Map, Value};

pub(super) fn compile(mut program: Program, source: &Source, is_alioth: bool) -> Result<Program> {
    let mut body = std::mem::take(&mut program.body);
    let mut compiler = Compiler {
        source,
        is_alioth,
        program,
        frame: Frame::new(FrameKind::Template),
        enclosing: Vec::new(),
    };
    compiler.nodes(&mut body.nodes)?;
    let Compiler { program, frame, .. } = compiler;
    Ok(Program { body, frame_size: frame.size, exports: frame.visible(), ..program })
}

struct Compiler<'a> {
    source: &'a Source,
    is_alioth: bool,
    program: Program,
    frame: Frame,
    /// The frames around the function being compiled, outermost first.
    enclosing: Vec<Frame>,
}

impl Compiler<'_> {
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn declare(&mut self, name: &Key) -> usize {
        self.program.variable_names.push(name.clone());
        self.frame.declare(name)
    }

    fn bind(&mut self, binding: &mut Binding) {
        binding.slot = self.declare(&binding.name);
    }

    fn resolve(&mut self, variable: &mut Variable) {
        if let Some(slot) = self.frame.find(&variable.name) {
            variable.home = Home::Local(slot);
            return;
        }
        let mut frames = self.enclosing.iter().enumerate().rev();
        if let Some((level, slot)) =
            frames.find_map(|(level, frame)| Some((level, frame.find(&variable.name)?)))
        {
            let inner = self.enclosing[level + 1..].iter_mut().chain([&mut self.frame]);
            variable.home = inner.fold(Home::Local(slot), |home, frame| frame.capture(home));
        } else {
            self.program.outside_names.insert(variable.name.clone());
        }
    }

    fn refer(&mut self, kind: Link, path: &mut Expr) -> Result<()> {
        self.expr(path)?;
        let known = constant(path).and_then(Value::as_str).map(str::to_owned);
        self.program.references.push(Reference { kind, path: known, span: path.span });
        Ok(())
    }

    fn body(&mut self, body: &mut Body) -> Result<()> {
        self.frame.scopes.push(self.frame.names.len());
        with_stack(|| self.nodes(&mut body.nodes))?;
        self.frame.leave_scope();
        Ok(())
    }

    /// A body that `break` and `continue` cannot leave.
    fn sealed_body(&mut self, body: &mut Body) -> Result<()> {
        let in_loop = std::mem::replace(&mut self.frame.in_loop, false);
        self.body(body)?;
        self.frame.in_loop = in_loop;
        Ok(())
    }

    fn nodes(&mut self, nodes: &mut Vec<Node>) -> Result<()> {
        let parsed = std::mem::take(nodes);
        for node in &parsed {
            if let Node::Define(name, function) = node {
                let binding = Binding { name: name.clone(), slot: self.declare(name) };
                nodes.push(Node::Let(
                    binding,
                    Expr { kind: ExprKind::Constant(Value::UNDEFINED), span: function.span },
                ));
            }
        }
        for node in parsed {
            nodes.extend(self.node(node)?);
        }
        Ok(())
    }

    fn node(&mut self, mut node: Node) -> Result<Option<Node>> {
        match node {
            Node::Text(_) => {}
            Node::Print(ref mut value, ..) => self.expr(value)?,
            Node::Call(ref mut call) => {
                self.refer(Link::Call, &mut call.path)?;
                self.program.needs_model |= call.model.is_none();
                call.model.iter_mut().try_for_each(|model| self.expr(model))?;
            }
            Node::If(ref mut branches, ref mut otherwise) => {
                for (condition, body) in branches {
                    self.expr(condition)?;
                    self.body(body)?;
                }
                self.body(otherwise)?;
            }
            Node::For(ref mut repetition) => self.repetition(repetition)?,
            Node::Block(ref mut block) => self.block(block)?,
            Node::Let(ref mut binding, ref mut value) => {
                self.expr(value)?;
                self.bind(binding);
            }
            Node::Define(name, mut function) => {
                let mut variable = Variable::from(name);
                self.resolve(&mut variable);
                self.expr(&mut function)?;
                node = Node::Set(variable, function.span, function);
            }
            Node::Set(ref mut variable, _, ref mut value) => {
                self.program.assigns = true;
                self.resolve(variable);
                self.expr(value)?;
            }
            Node::Extends(ref mut path) => {
                self.program.extends = true;
                self.refer(Link::Extends, path)?;
            }
            Node::Overwrite(overwrite) => return self.overwrite(*overwrite).map(|()| None),
            Node::Break(span) | Node::Continue(span) if !self.frame.in_loop => {
                let keyword = if let Node::Break(_) = node { "break" } else { "continue" };
                let error = self.error(span, format!("`{keyword}` is not inside a loop"));
                return Err(error.help("it cannot leave a `block`, a `define` or a captured `let`"));
            }
            Node::Break(_) | Node::Continue(_) => {}
        }
        Ok(Some(node))
    }

    fn repetition(&mut self, repetition: &mut Loop) -> Result<()> {
        let Loop { value, key, index, label, container, body, otherwise } = repetition;
        self.expr(container)?;
        self.frame.scopes.push(self.frame.names.len());
        let hidden = label.iter_mut().flat_map(|(position, length)| [position, length]);
        [value].into_iter().chain(key).chain(index).chain(hidden).for_each(|binding| self.bind(binding));
        let in_loop = std::mem::replace(&mut self.frame.in_loop, true);
        self.body(body)?;
        self.frame.in_loop = in_loop;
        self.frame.leave_scope();
        self.body(otherwise)
    }

    /// Each list sees the variables of those before it.
    fn product(&mut self, clauses: &mut [Clause]) -> Result<()> {
        self.frame.scopes.push(self.frame.names.len());
        for Clause { names, container } in clauses {
            self.expr(container)?;
            names.iter_mut().for_each(|binding| self.bind(binding));
        }
        self.frame.leave_scope();
        Ok(())
    }

    fn block(&mut self, block: &mut Block) -> Result<()> {
        if self.frame.kind == FrameKind::Function {
            return Err(self.error(block.span, "a `block` cannot stand inside a `define`"));
        }
        let top_level_end = match self.frame.kind {
            FrameKind::Template => self.frame.scopes.first().copied().unwrap_or(self.frame.names.len()),
            _ => 0,
        };
        block.visible = self.frame.visible();
        block.inner_count = block.visible.partition_point(|(_, slot)| *slot >= top_level_end);
        self.program.block_names.push(block.name.clone());
        self.sealed_body(&mut block.body)
    }

    /// An overwrite has a frame of its own: what it sees outside depends on where its block stands.
    fn overwrite(&mut self, mut overwrite: Overwrite) -> Result<()> {
        if let Some(first) = self.program.overwrites.iter().find(|other| other.name == overwrite.name) {
            let error =
                self.error(overwrite.span, format!("the block `{}` is overwritten twice", overwrite.name));
            return Err(error.via("first at", self.source, first.span));
        }
        let template = std::mem::replace(&mut self.frame, Frame::new(FrameKind::Overwrite));
        self.body(&mut overwrite.body)?;
        overwrite.frame_size = std::mem::replace(&mut self.frame, template).size;
        self.program.overwrites.push(overwrite);
        Ok(())
    }

    fn function(&mut self, function: &mut Function) -> Result<()> {
        self.enclosing.push(std::mem::replace(&mut self.frame, Frame::new(FrameKind::Function)));
        for (name, default) in &mut function.parameters {
            default.iter_mut().try_for_each(|default| self.expr(default))?;
            self.declare(name);
        }
        self.expr(&mut function.result)?;
        if let Some(outer) = self.enclosing.pop() {
            let frame = std::mem::replace(&mut self.frame, outer);
            (function.captures, function.frame_size) = (frame.captures, frame.size);
        }
        Ok(())
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| with_stack(|| self.expr(expr)))
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<()> {
        match &mut expr.kind {
            ExprKind::Constant(_) => {}
            ExprKind::Variable(variable) => self.resolve(variable),
            ExprKind::Field(inner, _) | ExprKind::Not(inner) | ExprKind::Negate(inner) => {
                self.all([&mut **inner])?
            }
            ExprKind::Index(pair)
            | ExprKind::Binary(_, pair)
            | ExprKind::And(pair)
            | ExprKind::Or(pair)
            | ExprKind::Coalesce(pair) => {
                self.all(pair.iter_mut())?;
            }
            ExprKind::Choose(parts) => self.all(parts.iter_mut())?,
            ExprKind::List(items) | ExprKind::Concat(items) => self.all(items)?,
            ExprKind::Map(entries) => self.all(entries.iter_mut().map(|(_, value)| value))?,
            ExprKind::ComputedMap(entries) => self.all(entries.iter_mut().flatten())?,
            ExprKind::Product(clauses) => self.product(clauses)?,
            ExprKind::Custom(custom) => self.all(&mut custom.operands)?,
            ExprKind::Apply(application) => self.application(application)?,
            // The tree is not shared until it has been compiled.
            ExprKind::Function(function) => {
                Arc::get_mut(function).map_or(Ok(()), |function| self.function(function))?
            }
            ExprKind::Label(_, variables) => self.label(variables, expr.span)?,
            ExprKind::Capture(body) => self.sealed_body(body)?,
            ExprKind::Import(path) => self.refer(Link::Import, path)?,
            ExprKind::Super if self.frame.kind == FrameKind::Overwrite => {}
            ExprKind::Super => {
                return Err(self.error(expr.span, "`super()` may only stand directly in an `overwrite`"));
            }
        }
        if let Some(value) = fold(&expr.kind) {
            expr.kind = ExprKind::Constant(value);
        }
        Ok(())
    }

    fn application(&mut self, application: &mut Application) -> Result<()> {
        let Application { callee, builtin, arguments, named, reuse } = application;
        if let ExprKind::Variable(variable) = &callee.kind {
            *builtin = functions::find(&variable.name, self.is_alioth);
        }
        let known_names = self.program.outside_names.len();
        self.all([callee])?;
        if let Some(builtin) = builtin {
            // Only a function in the model hides a built-in one, so the name needs no lookup there.
            self.program.outside_names.truncate(known_names);
            self.program.needs_model |= builtin.name == "model";
        }
        self.all(arguments.iter_mut().chain(named.iter_mut().map(|(_, value)| value)))?;
        if arguments.iter().chain(named.iter().map(|(_, value)| value)).all(|value| constant(value).is_some())
        {
            reuse.set(Reuse::Untried);
        }
        if let (Some(builtin), ExprKind::Variable(Variable { home: Home::Outside, .. }), [path, _, ..]) =
            (application.builtin, &application.callee.kind, &application.arguments[..])
            && builtin.name == functions::DERIVE
        {
            let known = constant(path).and_then(Value::as_str).map(str::to_owned);
            self.program.references.push(Reference { kind: Link::Derive, path: known, span: path.span });
        }
        Ok(())
    }

    fn label(&mut self, variables: &mut [Variable; 2], span: Span) -> Result<()> {
        variables.iter_mut().for_each(|variable| self.resolve(variable));
        // An overwrite may use a label of the loop around its block.
        let outermost = self.enclosing.first().unwrap_or(&self.frame);
        if variables[0].home != Home::Outside || outermost.kind == FrameKind::Overwrite {
            return Ok(());
        }
        let label = &variables[0].name[1..];
        let known = self.frame.names.iter().filter_map(|name| name.strip_prefix('@'));
        let hint = did_you_mean(label, known).unwrap_or_else(|| format!("label a loop with `for@{label}`"));
        Err(self.error(span, format!("no loop around this has the label `{label}`")).hint(hint))
    }
}

fn constant(expr: &Expr) -> Option<&Value> {
    if let ExprKind::Constant(value) = &expr.kind { Some(value) } else { None }
}

fn fold(kind: &ExprKind) -> Option<Value> {
    match kind {
        ExprKind::Negate(operand) => super::vm::negate(constant(operand)?).ok(),
        ExprKind::List(items) => items.iter().map(|item| constant(item).cloned()).collect(),
        ExprKind::Map(entries) => {
            let entries = entries.iter().map(|(key, value)| Some((key.clone(), constant(value)?.clone())));
            entries.collect::<Option<Map>>().map(Value::from)
        }
        _ => None,
    }
}
