//! Making and calling functions.

use std::sync::Arc;

use smallvec::SmallVec;

use super::stack::Slot;
use super::{Inherited, Scope, Vm};
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::limits::with_stack;
use crate::template::Template;
use crate::template::functions::{Builtin, Call};
use crate::template::tree::{Application, Body, ExprKind, Function, Home, Reuse, Variable};
use crate::value::{Key, Kind, Repr, Value};

pub(crate) type Arguments = SmallVec<[Value; 4]>;

/// A function that a library user registered.
pub(crate) struct Native(pub Box<NativeFn>);
type NativeFn = dyn Fn(&[Value]) -> Result<Value> + Send + Sync;

/// A lambda or a `define`, with what it can see.
struct Closure {
    function: Arc<Function>,
    template: Arc<Template>,
    model: Value,
    captured: Vec<Slot>,
    inherited: Inherited,
    /// The render whose cells `captured` and `inherited` refer to.
    render: u64,
    /// Whether it is part of a shared library, and so sees only its arguments and the world.
    is_shared: bool,
}

impl Drop for Closure {
    fn drop(&mut self) {
        // Each function of a long chain may hold the one before it.
        with_stack(|| {
            drop((std::mem::take(&mut self.captured), std::mem::take(&mut self.model), self.inherited.take()))
        });
    }
}

impl Vm<'_> {
    pub(super) fn close_over(&mut self, function: &Arc<Function>, scope: &Scope) -> Value {
        let captured = function.captures.iter().filter_map(|home| match *home {
            Home::Local(slot) => Some(self.stack.share(scope.base + slot, scope.template.program.assigns)),
            Home::Captured(position) => Some(scope.captured[position].clone()),
            Home::Outside => None,
        });
        Value(Repr::Function(Arc::new(Closure {
            captured: captured.collect(),
            function: function.clone(),
            template: scope.template.clone(),
            model: scope.model.clone(),
            inherited: scope.inherited.clone(),
            render: self.stack.render_id(),
            is_shared: self.is_making_library,
        })))
    }

    pub(super) fn apply(
        &mut self,
        application: &Application,
        span: Span,
        scope: &Scope,
        is_test: bool,
    ) -> Result<Value> {
        let callee = &application.callee;
        let function = match &callee.kind {
            ExprKind::Variable(variable) => {
                match (self.function_named(variable, scope)?, application.builtin) {
                    (Some(function), _) => function,
                    (None, Some(builtin)) if application.reuse.get() == Reuse::Never => {
                        return self.apply_builtin(builtin, application, span, scope);
                    }
                    (None, Some(builtin)) => {
                        let run = |vm: &mut Self| vm.apply_builtin(builtin, application, span, scope);
                        return self.constant_call((application, &Value::NULL), scope, is_test, run);
                    }
                    (None, None) => {
                        let value = self.eval_as(callee, scope, true)?;
                        let error = match (value.kind(), variable.home) {
                            (Kind::Undefined, Home::Outside) => self.unknown_function(&variable.name, scope),
                            (Kind::Undefined, _) => self.unknown_name(variable, scope),
                            (kind, _) => Diagnostic::error(format!(
                                "`{}` is {}, not a function",
                                variable.name,
                                kind.noun()
                            )),
                        };
                        return Err(scope.fail(callee.span, error));
                    }
                }
            }
            _ => self.eval(callee, scope)?,
        };
        let run = |vm: &mut Self| {
            let arguments = vm.arguments_for(&function, application, scope)?;
            vm.call(&function, arguments, is_test).map_err(|error| scope.trace("called from", span, error))
        };
        match application.reuse.get() {
            Reuse::Never => run(self),
            _ => self.constant_call((application, &function), scope, is_test, run),
        }
    }

    #[inline(always)]
    fn arguments_for(
        &mut self,
        function: &Value,
        application: &Application,
        scope: &Scope,
    ) -> Result<Arguments> {
        let mut arguments = self.eval_all(&application.arguments, scope)?;
        if !application.named.is_empty() {
            let names: Vec<_> = parameter_names(function).unwrap_or_default();
            self.add_named(&mut arguments, &names, application, scope)?;
        }
        Ok(arguments)
    }

    /// Has a `define` that makes no markup write straight into the output. False for any other function.
    pub(super) fn apply_in_place(
        &mut self,
        application: &Application,
        span: Span,
        scope: &Scope,
    ) -> Result<bool> {
        let Some(function) = self.stack.peek(&application.callee, scope).cloned() else { return Ok(false) };
        let Some(closure) = closure(&function) else { return Ok(false) };
        let ExprKind::Capture(body) = &closure.function.result.kind else { return Ok(false) };
        if super::printing::is_markup(body) || closure.template.escape == Some(false) {
            return Ok(false);
        }
        let arguments = self.arguments_for(&function, application, scope)?;
        let written =
            self.deeper(|vm| vm.run_closure(closure, arguments, |vm, scope| vm.write_result(body, scope)));
        written.map(|()| true).map_err(|error| scope.trace("called from", span, error))
    }

    /// Writes the body of a `define`, less one final line break.
    fn write_result(&mut self, body: &Body, scope: &Scope) -> Result<()> {
        let start = self.out.len();
        self.run(body, scope)?;
        let text = &self.out[start..];
        let kept = text.strip_suffix('\n').map_or(text, |line| line.strip_suffix('\r').unwrap_or(line)).len();
        self.out.truncate(start + kept);
        Ok(())
    }

    /// The user's own function of this name. A value that is no function hides nothing.
    #[inline(always)]
    fn function_named(&self, variable: &Variable, scope: &Scope) -> Result<Option<Value>> {
        let is_function = |value: &&Value| matches!(value.0, Repr::Function(_));
        if let Some(function) = self.stack.get(variable, scope).filter(is_function) {
            return Ok(Some(function.clone()));
        }
        if scope.model.extent().has_function {
            let field = scope.model.field(&variable.name)?;
            if is_function(&&field) {
                return Ok(Some(field));
            }
        }
        Ok(self.host.function(&variable.name).cloned())
    }

    fn apply_builtin(
        &mut self,
        builtin: &'static Builtin,
        application: &Application,
        span: Span,
        scope: &Scope,
    ) -> Result<Value> {
        let span =
            if application.callee.span.start > span.start { application.callee.span.to(span) } else { span };
        let failed = |error| scope.fail(span, error);
        if let Some(text) = self.formatted_now(builtin, application, scope).map_err(failed)? {
            return Ok(text);
        }
        let run = |vm: &mut Self, arguments: &[Value]| {
            let result = Call { vm, scope, builtin, arguments, span }.run();
            result.and_then(|result| vm.admit(result)).map_err(failed)
        };
        let is_test = builtin.tests_its_value();
        // Most calls have one or two arguments, which then need no list, and often no copy.
        match (&application.arguments[..], application.named.is_empty()) {
            ([only], true) => match scope.peek_model(only) {
                Some(value) => run(self, std::slice::from_ref(value)),
                None => self.eval_as(only, scope, is_test).and_then(|value| run(self, &[value])),
            },
            ([first, second], true) => {
                let arguments = [self.eval_as(first, scope, is_test)?, self.eval(second, scope)?];
                run(self, &arguments)
            }
            (all, _) => {
                let mut arguments = Arguments::new();
                for (position, argument) in all.iter().enumerate() {
                    arguments.push(self.eval_as(argument, scope, position == 0 && is_test)?);
                }
                if !application.named.is_empty() {
                    self.add_named(&mut arguments, &builtin.parameter_names(), application, scope)?;
                }
                run(self, &arguments)
            }
        }
    }

    /// Runs `now() | date(format)` as `now(format)`, which changes only when that text does.
    fn formatted_now(
        &mut self,
        builtin: &Builtin,
        application: &Application,
        scope: &Scope,
    ) -> Result<Option<Value>> {
        if let [date, format] = &application.arguments[..]
            && let ExprKind::Apply(inner) = &date.kind
            && let (Some(source), ExprKind::Variable(name)) = (inner.builtin, &inner.callee.kind)
            && (builtin.name, source.name) == ("date", "now")
            && inner.arguments.len() + inner.named.len() + application.named.len() == 0
            && self.function_named(name, scope)?.is_none()
        {
            let format = self.eval(format, scope)?;
            return self.host.now(Some(&format.to_text()?)).map(Some);
        }
        Ok(None)
    }

    fn add_named(
        &mut self,
        arguments: &mut Arguments,
        parameters: &[&str],
        application: &Application,
        scope: &Scope,
    ) -> Result<()> {
        for (name, expr) in &application.named {
            let value = self.eval(expr, scope)?;
            place_named(arguments, parameters, name, value).map_err(|error| scope.fail(expr.span, error))?;
        }
        Ok(())
    }

    /// Calls a function for a built-in such as `map`, with the item's key too if it takes two arguments.
    pub fn call_on_item(
        &mut self,
        function: &Value,
        item: &Value,
        key: impl FnOnce() -> Value,
        is_test: bool,
    ) -> Result<Value> {
        let mut arguments = Arguments::from_iter([item.clone()]);
        if closure(function)
            .is_some_and(|closure| matches!(closure.function.parameters.get(1), Some((_, None))))
        {
            arguments.push(key());
        }
        self.call(function, arguments, is_test)
    }

    pub(super) fn call(&mut self, function: &Value, arguments: Arguments, is_test: bool) -> Result<Value> {
        if let Some(closure) = closure(function) {
            let result = &closure.function.result;
            let run = |vm: &mut Self, scope: &Scope| match &result.kind {
                ExprKind::Capture(body) => vm.capture(|vm| vm.write_result(body, scope)),
                _ => vm.eval_as(result, scope, is_test),
            };
            return self.deeper(|vm| vm.run_closure(closure, arguments, run));
        }
        match &function.0 {
            Repr::Function(any) if let Some(Native(native)) = any.downcast_ref() => {
                self.admit(native(&arguments)?)
            }
            _ => Err(Diagnostic::error(format!("cannot call {}", function.kind().noun()))),
        }
    }

    /// Runs `run` in the scope of a function, with its parameters bound.
    fn run_closure<T>(
        &mut self,
        closure: &Closure,
        arguments: Arguments,
        run: impl FnOnce(&mut Self, &Scope) -> Result<T>,
    ) -> Result<T> {
        let function = &*closure.function;
        let described =
            || function.name.as_ref().map_or("this function".to_owned(), |name| format!("`{name}`"));
        let shares_cells = || {
            closure
                .captured
                .iter()
                .chain(closure.inherited.iter().flat_map(|all| all.iter().map(|(_, slot)| slot)))
                .any(|slot| matches!(slot, Slot::Shared(_)))
        };
        if closure.render != self.stack.render_id() && shares_cells() {
            return Err(Diagnostic::error(format!("{} belongs to a render that has ended", described())));
        }
        if arguments.len() > function.parameters.len() {
            let (most, given) = (function.parameters.len(), arguments.len());
            return Err(Diagnostic::error(format!(
                "too many arguments: {} takes {most}, and was given {given}",
                described()
            )));
        }
        let scope = self.scope(&closure.template, &closure.model, function.frame_size);
        let scope = Scope { captured: &closure.captured, inherited: &closure.inherited, ..scope };
        let mut arguments = arguments.into_iter();
        for (slot, (name, default)) in function.parameters.iter().enumerate() {
            let value = match (arguments.next().filter(Value::is_defined), default) {
                (Some(value), _) => value,
                (None, Some(default)) => self.eval(default, &scope)?,
                (None, None) => {
                    return Err(Diagnostic::error(format!("{} needs the argument `{name}`", described())));
                }
            };
            self.stack.bind(scope.base + slot, value);
        }
        let result = run(self, &scope);
        self.stack.close(scope.base);
        result
    }

    /// The functions among the top-level variables of a template that has just run in `scope`.
    pub(super) fn exported_functions(&mut self, scope: &Scope) -> Value {
        let exports = scope.template.program.exports.iter().rev().filter_map(|(name, slot)| {
            let variable = Variable { name: Key::clone(name), home: Home::Local(*slot) };
            let value = self.stack.get(&variable, scope).filter(|value| value.kind() == Kind::Function)?;
            Some((name, value.clone()))
        });
        exports.collect()
    }
}

/// `None` for a function that no template made.
pub(super) fn parameter_names(function: &Value) -> Option<Vec<&str>> {
    Some(closure(function)?.function.parameters.iter().map(|(name, _)| name.as_str()).collect())
}

/// Puts a named argument at its parameter's position. Gaps stay undefined.
/// One whose name ends in `?` follows any number of others, and so goes last.
pub(super) fn place_named(
    arguments: &mut Arguments,
    parameters: &[&str],
    name: &str,
    value: Value,
) -> Result<()> {
    if parameters.last().is_some_and(|last| last.strip_suffix('?') == Some(name)) {
        arguments.push(value);
        return Ok(());
    }
    let position = parameters.iter().position(|parameter| *parameter == name).ok_or_else(|| {
        Diagnostic::error(format!("this function has no parameter `{name}`"))
            .hint(did_you_mean(name, parameters))
    })?;
    arguments.resize(arguments.len().max(position + 1), Value::UNDEFINED);
    if std::mem::replace(&mut arguments[position], value).is_defined() {
        return Err(Diagnostic::error(format!("`{name}` is given twice")));
    }
    Ok(())
}

/// `None` for a function that may see a model, or the variables of a render.
pub(super) fn library_function_address(function: &Value) -> Option<usize> {
    closure(function).filter(|closure| closure.is_shared).map(|closure| std::ptr::from_ref(closure).addr())
}

fn closure(value: &Value) -> Option<&Closure> {
    if let Repr::Function(any) = &value.0 { any.downcast_ref() } else { None }
}
