//! Evaluating expressions.
//!
//! Where a value is only *tested* it may be undefined. Anywhere else the lookup that fails reports
//! the error itself, since only there are the name and its neighbours known.

use std::sync::Arc;

use super::functions::Arguments;
use super::{Scope, Vm, operators};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::with_stack;
use crate::template::tree::{Expr, ExprKind, LoopFact, Operator, Variable};
use crate::value::{Key, Kind, List, Map, Repr, Value};

/// How many globals, and how many fields of models, a render remembers.
const MOST_KEPT: usize = 8;

impl Vm<'_> {
    #[inline]
    pub(super) fn eval(&mut self, expr: &Expr, scope: &Scope) -> Result<Value> {
        self.eval_as(expr, scope, false)
    }

    #[inline]
    pub(super) fn eval_as(&mut self, expr: &Expr, scope: &Scope, is_test: bool) -> Result<Value> {
        match self.stack.peek(expr, scope) {
            Some(value) => Ok(value.clone()),
            None => self.compute(expr, scope, is_test),
        }
    }

    #[inline]
    pub(super) fn test(&mut self, expr: &Expr, scope: &Scope) -> Result<bool> {
        match self.stack.peek(expr, scope) {
            Some(value) => Ok(value.is_true()),
            None => Ok(self.compute(expr, scope, true)?.is_true()),
        }
    }

    pub(super) fn eval_all(&mut self, exprs: &[Expr], scope: &Scope) -> Result<Arguments> {
        let mut values = Arguments::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr, scope)?);
        }
        Ok(values)
    }

    /// Evaluates what `peek` could not.
    #[inline(never)]
    pub(super) fn compute(&mut self, expr: &Expr, scope: &Scope, is_test: bool) -> Result<Value> {
        let result = match &expr.kind {
            ExprKind::Variable(variable) => match self.look_up(variable, scope) {
                Ok(value) if !value.is_defined() => {
                    missing(scope, is_test, || self.unknown_name(variable, scope))
                }
                found => found,
            },
            ExprKind::Field(owner, key) => self.field(owner, key, scope, is_test),
            ExprKind::Binary(operator, pair) => self.binary(*operator, pair, scope),
            ExprKind::Label(fact, variables) => self.loop_fact(*fact, variables, scope),
            _ => with_stack(|| self.compute_compound(expr, scope, is_test)),
        };
        result.map_err(|error| scope.fail(expr.span, error))
    }

    fn compute_compound(&mut self, expr: &Expr, scope: &Scope, is_test: bool) -> Result<Value> {
        match &expr.kind {
            ExprKind::Apply(application) => self.apply(application, expr.span, scope, is_test),
            ExprKind::Index(pair) => self.index(pair, scope, is_test),
            ExprKind::Not(operand) => Ok((!self.test(operand, scope)?).into()),
            ExprKind::Negate(operand) => operators::negate(&self.eval(operand, scope)?),
            ExprKind::And(pair) | ExprKind::Or(pair) | ExprKind::Coalesce(pair) => {
                let left = self.eval_as(&pair[0], scope, true)?;
                let is_decided = match expr.kind {
                    ExprKind::And(_) => !left.is_true(),
                    ExprKind::Or(_) => left.is_true(),
                    _ => !left.is_nothing(),
                };
                match is_decided {
                    true if left.is_defined() => Ok(left),
                    true => Ok(Value::NULL),
                    false => self.eval_as(&pair[1], scope, is_test),
                }
            }
            ExprKind::Choose(parts) => {
                let chosen = if self.test(&parts[0], scope)? { &parts[1] } else { &parts[2] };
                self.eval_as(chosen, scope, is_test)
            }
            ExprKind::Concat(parts) => {
                let parts = self.eval_all(parts, scope)?;
                self.concat(parts, scope.escapes)
            }
            ExprKind::List(items) => {
                let list = self.eval_all(items, scope)?.into_vec();
                self.admit(list.into())
            }
            ExprKind::Map(entries) => {
                let mut shared =
                    self.spare_map.take().unwrap_or_else(|| Arc::new(Map::with_capacity(entries.len())));
                let map = Arc::make_mut(&mut shared);
                for (key, value) in entries {
                    map.insert(key.clone(), self.eval(value, scope)?);
                }
                self.admit(Value(Repr::Map(shared)))
            }
            ExprKind::Function(function) => {
                self.charge(super::STEPS_PER_FUNCTION).map(|()| self.close_over(function, scope))
            }
            ExprKind::ComputedMap(entries) => self.computed_map(entries, scope),
            ExprKind::Product(clauses) => {
                let mut rows = List::default();
                self.combine(clauses, &Map::default(), &mut rows, scope).map(|()| rows.into())
            }
            ExprKind::Capture(body) => self.capture(|vm| vm.run(body, scope).map(drop)),
            ExprKind::Import(path) => self.import(path, scope),
            ExprKind::Custom(custom) => custom.operation.run(&custom.operands, self, scope),
            ExprKind::Super => self.capture(|vm| vm.write_super(scope)),
            _ => self.eval_as(expr, scope, is_test),
        }
    }

    fn computed_map(&mut self, entries: &[[Expr; 2]], scope: &Scope) -> Result<Value> {
        let mut map = Map::with_capacity(entries.len());
        for [key, value] in entries {
            let name = self.eval(key, scope)?;
            let problem = match name.kind() {
                Kind::Text | Kind::Int | Kind::Bool | Kind::Date => {
                    let earlier = map.insert(Key::new(&name.to_text()?), self.eval(value, scope)?);
                    earlier.map(|_| format!("the key `{name}` is given twice"))
                }
                other => Some(format!("a key must be a string or an integer, not {}", other.noun())),
            };
            if let Some(message) = problem {
                return Err(scope.fail(key.span, Diagnostic::error(message)));
            }
        }
        self.admit(map.into())
    }

    /// The value of a name, or undefined.
    fn look_up(&mut self, variable: &Variable, scope: &Scope) -> Result<Value> {
        if let Some(value) = self.stack.get(variable, scope) {
            return Ok(value.clone());
        }
        let value = self.of_model(&variable.name, scope.model)?;
        if value.is_defined() { Ok(value) } else { self.global(&variable.name) }
    }

    /// A field of the model. A layout names `page` dozens of times, and each read of it would wrap it anew.
    fn of_model(&mut self, name: &Key, model: &Value) -> Result<Value> {
        let Repr::Object(object) = &model.0 else { return model.field(name) };
        let is_model = |known: &Value| matches!(&known.0, Repr::Object(known) if Arc::ptr_eq(known, object));
        if let Some((.., value)) =
            self.of_models.iter().find(|(owner, known, _)| known == name && is_model(owner))
        {
            return Ok(value.clone());
        }
        let value = object.field(name)?;
        if object.tracked().is_some() && value.as_str().is_none() && self.of_models.len() < MOST_KEPT {
            self.of_models.push((model.clone(), name.clone(), value.clone()));
        }
        Ok(value)
    }

    fn global(&mut self, name: &Key) -> Result<Value> {
        if let Some((_, value)) = self.globals.iter().find(|(known, _)| known == name) {
            return Ok(value.clone());
        }
        let value = self.host.global(name)?;
        if value.is_defined() && self.globals.len() < MOST_KEPT {
            self.globals.push((name.clone(), value.clone()));
        }
        Ok(value)
    }

    fn field(&mut self, owner: &Expr, key: &Key, scope: &Scope, is_test: bool) -> Result<Value> {
        let computed;
        let value = match self.stack.peek(owner, scope) {
            Some(value) => value,
            None => {
                computed = self.compute(owner, scope, is_test)?;
                &computed
            }
        };
        match value.field(key)? {
            found if found.is_defined() => Ok(found),
            _ => missing(scope, is_test, || scope.unknown_field(owner, value, key)),
        }
    }

    fn index(&mut self, [owner, index]: &[Expr; 2], scope: &Scope, is_test: bool) -> Result<Value> {
        let (value, index) = (self.eval_as(owner, scope, is_test)?, self.eval(index, scope)?);
        let found = match (value.kind(), index.kind(), index.as_i64()) {
            (Kind::List, _, Some(position)) => match position_in(position, || value.len().unwrap_or(0)) {
                Some(position) => value.item(position)?,
                None => Value::UNDEFINED,
            },
            (Kind::Text, _, Some(position)) => {
                let text = value.as_str().unwrap_or_default();
                self.charge_scan(text.len())?;
                let character =
                    position_in(position, || text.chars().count()).and_then(|at| text.chars().nth(at));
                character.map_or(Value::UNDEFINED, |character| character.to_string().into())
            }
            // Keys are always text, so `codes[404]` finds the key "404".
            (Kind::Map, Kind::Text | Kind::Int | Kind::Bool | Kind::Date, _) => {
                value.field(&Key::new(&index.to_text()?))?
            }
            (_, Kind::Float | Kind::List | Kind::Map | Kind::Function, _) => {
                return Err(Diagnostic::error(format!(
                    "an index must be an integer or a string, not {}",
                    index.kind().noun()
                )));
            }
            _ => Value::UNDEFINED,
        };
        if found.is_defined() {
            Ok(found)
        } else {
            missing(scope, is_test, || scope.unknown_index(owner, &value, &index))
        }
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[Expr; 2], scope: &Scope) -> Result<Value> {
        let is_arithmetic = operator.is_arithmetic();
        if let (Some(left), Some(right)) = (self.stack.peek(left, scope), self.stack.peek(right, scope))
            && (left.extent().size | right.extent().size) < super::BYTES_PER_STEP
            && (operator != Operator::Add || left.as_f64().is_some())
        {
            return if is_arithmetic {
                operators::arithmetic(operator, left, right)
            } else {
                operators::compare(operator, left, right)
            };
        }
        let left = with_stack(|| self.eval(left, scope))?;
        let computed;
        // Threads share a constant, and would contend for its count of references.
        let right = match &right.kind {
            ExprKind::Constant(value) if operator != Operator::Add => value,
            _ => {
                let value = with_stack(|| self.eval(right, scope))?;
                if operator == Operator::Add {
                    return self.add(left, value, scope.escapes);
                }
                computed = value;
                &computed
            }
        };
        match operator {
            _ if is_arithmetic => operators::arithmetic(operator, &left, right),
            _ => {
                let is_search =
                    matches!(operator, Operator::In | Operator::NotIn) && right.kind() != Kind::Map;
                let visited =
                    if is_search { right.extent().size } else { left.extent().size.min(right.extent().size) };
                self.charge_scan(visited)?;
                operators::compare(operator, &left, right)
            }
        }
    }

    fn loop_fact(&self, fact: LoopFact, variables: &[Variable; 2], scope: &Scope) -> Result<Value> {
        let [Some(index), Some(length)] =
            variables.each_ref().map(|variable| self.stack.get(variable, scope)?.as_i64())
        else {
            return Err(Diagnostic::error(format!(
                "no loop around this block has the label `{}`",
                &variables[0].name[1..]
            )));
        };
        Ok(match fact {
            LoopFact::First => (index == 0).into(),
            LoopFact::Last => (index == length - 1).into(),
            LoopFact::NonFirst => (index != 0).into(),
            LoopFact::NonLast => (index != length - 1).into(),
            LoopFact::Index => index.into(),
            LoopFact::Length => length.into(),
        })
    }
}

/// The outcome of a lookup that found nothing.
fn missing(scope: &Scope, is_test: bool, error: impl FnOnce() -> Diagnostic) -> Result<Value> {
    match (is_test, scope.strict) {
        (true, _) => Ok(Value::UNDEFINED),
        (false, false) => Ok(Value::NULL),
        (false, true) => Err(error()),
    }
}

/// A negative position counts from the end. Only then is the length read.
fn position_in(position: i64, length: impl FnOnce() -> usize) -> Option<usize> {
    let distance = usize::try_from(position.unsigned_abs()).ok()?;
    if position >= 0 { Some(distance) } else { length().checked_sub(distance) }
}
