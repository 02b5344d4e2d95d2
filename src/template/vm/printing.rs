//! Writing text and values, each as its context needs.

use super::{Scope, Vm};
use crate::diagnostic::Result;
use crate::template::escape::{Context, Hints, Origin};
use crate::template::tree::{Body, Expr, ExprKind, Home, Node, Placement, Text};
use crate::template::{Target, Template, yaml_place};
use crate::value::{Value, reads};

impl Vm<'_> {
    #[inline(always)]
    pub(super) fn write_text(&mut self, text: &Text) {
        self.out.push_str(&text.text);
        let context = &mut self.escaping.context;
        *context = match text.steps {
            [(before, after), _] if before == *context => after,
            [_, (before, after)] if before == *context => after,
            _ => context.after(text.markup()),
        };
    }

    #[inline(always)]
    pub(super) fn print(
        &mut self,
        expr: &Expr,
        placement: &Placement,
        hints: Hints,
        scope: &Scope,
    ) -> Result<()> {
        let is_plain = match scope.escapes {
            true => self.escaping.context == Context::HTML,
            false => {
                hints.origin != Origin::Yaml && self.escaping.target != Target::Yaml && self.marks.is_none()
            }
        };
        if !is_plain {
            return self.print_in_context(expr, placement, hints, scope);
        }
        let written = match self.stack.peek(expr, scope) {
            Some(value) => write(&mut self.out, value, scope.escapes),
            None => {
                let value = self.compute(expr, scope, false)?;
                write(&mut self.out, &value, scope.escapes)
            }
        };
        written.and_then(|()| self.check_size(self.out.len())).map_err(|error| scope.fail(expr.span, error))
    }

    #[inline(never)]
    fn print_in_context(
        &mut self,
        expr: &Expr,
        placement: &Placement,
        hints: Hints,
        scope: &Scope,
    ) -> Result<()> {
        if scope.escapes && self.print_in_place(expr, scope)? {
            return Ok(());
        }
        let value = self.eval(expr, scope)?;
        let written = match (scope.escapes, value.as_str()) {
            (true, _) => self.print_escaped(&value, expr, hints, scope),
            (false, Some(yaml)) if hints.origin == Origin::Yaml => self
                .charge_scan(yaml.len())
                .map(|()| self.yaml_line().write(yaml, matches!(placement, Placement::First(_)))),
            (false, Some(text)) if value.is_safe() && hints.origin == Origin::Given => {
                self.out.push_str(text);
                self.refit_yaml(self.out.len() - text.len(), placement);
                Ok(())
            }
            (false, _) => value.write(&mut self.out),
        };
        if let Some(marks) = &mut self.marks {
            marks.printed = value;
        }
        written.and_then(|()| self.check_size(self.out.len())).map_err(|error| scope.fail(expr.span, error))
    }

    fn print_escaped(&mut self, value: &Value, expr: &Expr, mut hints: Hints, scope: &Scope) -> Result<()> {
        if hints.origin == Origin::Outside
            && !self.escaping.has_made_model
            && !self.may_be_inherited(expr, scope)
        {
            hints.origin = Origin::Data;
        }
        if let Some(concern) = self.escaping.context.print(&mut self.out, value, hints)? {
            reads::warn(scope.template.locate(concern.warning(), expr.span));
        }
        Ok(())
    }

    /// Whether the value may come from a variable of another template in the inheritance.
    fn may_be_inherited(&self, expr: &Expr, scope: &Scope) -> bool {
        match &expr.kind {
            ExprKind::Field(owner, _) => self.may_be_inherited(owner, scope),
            ExprKind::Variable(variable) if variable.home == Home::Outside => {
                self.stack.get(variable, scope).is_some()
            }
            _ => scope.inherited.is_some(),
        }
    }

    /// The compiler's warnings hold for a template that starts where it expected.
    #[inline]
    pub(super) fn report_warnings(&self, template: &Template) {
        if !template.program.warnings.is_empty() && self.escaping.context == self.escaping.context.outside() {
            template.program.warnings.iter().cloned().for_each(reads::warn);
        }
    }

    fn yaml_line(&mut self) -> yaml_place::Line<'_> {
        let is_yaml = self.escaping.target == Target::Yaml;
        yaml_place::Line { out: &mut self.out, floor: self.floor, is_yaml, limits: self.settings.limits }
    }

    /// Fits the output from `start` on after the `- ` or `key: ` of its line.
    #[inline]
    pub(super) fn refit_yaml(&mut self, start: usize, placement: &Placement) {
        if self.escaping.target == Target::Yaml && matches!(placement, Placement::Inline) {
            self.yaml_line().refit(start);
        }
    }

    /// Runs `super()`, or a function that writes code, right where it stands. False for anything else.
    fn print_in_place(&mut self, expr: &Expr, scope: &Scope) -> Result<bool> {
        match &expr.kind {
            ExprKind::Super => self.write_super(scope).map(|()| true),
            ExprKind::Apply(application) if self.escaping.context.takes_code() => self
                .apply_in_place(application, expr.span, scope)
                .map_err(|error| scope.fail(expr.span, error)),
            _ => Ok(false),
        }
    }

    /// Runs `write` as if its output stood between elements, and returns that output as safe text.
    #[inline]
    pub(super) fn capture(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Value> {
        let (start, context, count) = (self.out.len(), self.escaping.context, self.mark_count());
        let floor = std::mem::replace(&mut self.floor, start);
        self.escaping.context = context.outside();
        write(self)?;
        (self.escaping.context, self.floor) = (context, floor);
        self.cut(start).inspect(|text| self.cut_marks(count, text))
    }
}

#[inline(always)]
fn write(out: &mut String, value: &Value, escapes: bool) -> Result<()> {
    if escapes { value.write_html(out) } else { value.write(out) }
}

/// Whether a function's body makes HTML, to judge by its first text.
pub(super) fn is_markup(body: &Body) -> bool {
    let first = body.nodes.iter().find_map(|node| match node {
        Node::Text(text) if !text.text.trim().is_empty() => Some(text.text.trim_start().starts_with('<')),
        Node::If(branches, otherwise) => {
            Some(branches.iter().any(|(_, body)| is_markup(body)) || is_markup(otherwise))
        }
        Node::For(repetition) => Some(is_markup(&repetition.body)),
        _ => None,
    });
    first.unwrap_or(false)
}
