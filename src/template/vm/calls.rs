//! `call`: reaching other templates.

use std::sync::Arc;

use super::{Scope, Vm};
use crate::diagnostic::{Diagnostic, Result};
use crate::template::tree::{Call, Expr, ExprKind};
use crate::template::{Link, Template};
use crate::value::{Map, Repr, Value};

/// Past this many, a scan of the resolved tags would cost more than asking the host.
const MOST_RESOLVED: usize = 64;

impl Vm<'_> {
    pub(super) fn resolve(&mut self, link: Link, path: &Expr, scope: &Scope) -> Result<Arc<Template>> {
        let address = std::ptr::from_ref(path).addr();
        if let Some((_, template)) = self.resolved.iter().find(|(known, _)| *known == address) {
            return Ok(template.clone());
        }
        let computed;
        let (value, is_constant) = match &path.kind {
            ExprKind::Constant(value) => (value, true),
            _ => {
                computed = self.eval(path, scope)?;
                (&computed, false)
            }
        };
        let Some(text) = value.as_str() else {
            let error =
                Diagnostic::error(format!("a template's path must be a string, not {}", value.kind().noun()));
            return Err(scope.fail(path.span, error));
        };
        let request = scope.template.request(link, text, self.escaping.target);
        let template = if is_constant {
            self.constant_template(request, path, scope)
        } else {
            self.host.template(request)
        };
        let template = template.map_err(|error| scope.trace(link.step(), path.span, error))?;
        if link != Link::Extends && is_constant && self.resolved.len() < MOST_RESOLVED {
            self.resolved.push((address, template.clone()));
        }
        Ok(template)
    }

    pub(super) fn run_call(&mut self, call: &Call, scope: &Scope) -> Result<()> {
        let template = self.resolve(Link::Call, &call.path, scope)?;
        let own_model = call.model.as_ref().map(|model| self.eval(model, scope)).transpose()?;
        let start = self.out.len();
        self.deeper(|vm| {
            vm.run_called(&template, own_model.as_ref().unwrap_or(scope.model), own_model.is_some())
        })
        .and_then(|()| {
            self.refit_yaml(start, &call.placement);
            self.place(start, &call.placement)
        })
        .map_err(|error| scope.trace(Link::Call.step(), call.span, error))?;
        if let Some(Value(Repr::Map(mut map))) = own_model {
            self.spare_map = Arc::get_mut(&mut map).map(Map::clear).map(|()| map);
        }
        Ok(())
    }

    #[inline]
    fn run_called(&mut self, template: &Arc<Template>, model: &Value, is_made: bool) -> Result<()> {
        let had_made_model = self.escaping.has_made_model;
        self.escaping.has_made_model |= is_made;
        let (floor, context) = (std::mem::replace(&mut self.floor, self.out.len()), self.escaping.context);
        let starts_markup = template.escape == Some(true) && !context.is_markup();
        if starts_markup {
            self.escaping.context = self.escaping.target.context(template.escape);
        }
        // The text of a shared call has no marks.
        if self.marks.is_some() {
            self.run_template(template, model)?
        } else {
            self.run_once(template, model)?
        }
        if starts_markup {
            self.escaping.context = context;
        }
        (self.floor, self.escaping.has_made_model) = (floor, had_made_model);
        Ok(())
    }
}
