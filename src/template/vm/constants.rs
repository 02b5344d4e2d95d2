//! Evaluating once for each thread what is the same in every render of a build.
//!
//! That is a template that a constant path leads to, and a call with constant arguments of a function that
//! sees only the world, such as `asset("site.css")` or `fields.site_title()`. Each is recorded on its own,
//! and every later render takes over its reads and its cost.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::functions::library_function_address;
use super::{Escaping, Scope, Vm};
use crate::diagnostic::Result;
use crate::limits::budget::{self, Cost};
use crate::template::tree::{Application, Expr, Reuse};
use crate::template::{Request, Target, Template};
use crate::value::reads::{self, Reads};
use crate::value::{Kind, Value};

/// Bounds the templates that are kept alive. Each templated body is a new one.
const MOST_ENTRIES: usize = 1024;
const LONGEST_TEXT: usize = 16 << 10;

/// What one thread has evaluated in one build.
#[derive(Default)]
pub(crate) struct Constants {
    /// By the address of the path.
    templates: Table<(usize, Target), Arc<Template>>,
    /// By the addresses of the call and of its function, and by whether it is only tested.
    results: Table<(usize, usize, bool, Escaping), Value>,
}

struct Table<K, V>(Mutex<HashMap<K, Known<V>>>);

struct Known<V> {
    value: V,
    reads: Reads,
    cost: Cost,
    /// The template and the function whose addresses are in the key, which must not be used again.
    _owners: (Arc<Template>, Value),
}

impl Constants {
    pub fn clear(&self) {
        self.templates.lock().clear();
        self.results.lock().clear();
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Table<K, V> {
    fn lock(&self) -> MutexGuard<'_, HashMap<K, Known<V>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The value under `key`, if there is one and the output can pay for it.
    #[inline]
    fn reuse(&self, key: &K) -> Result<Option<V>> {
        match self.lock().get(key) {
            Some(known) if budget::try_pay(&known.cost)? => {
                reads::pass_up_common(&known.reads);
                Ok(Some(known.value.clone()))
            }
            _ => Ok(None),
        }
    }

    fn add(&self, key: K, known: Known<V>) {
        let mut entries = self.lock();
        if entries.len() >= MOST_ENTRIES {
            entries.clear();
        }
        entries.insert(key, known);
    }
}

impl Vm<'_> {
    /// Asks the host for the template at `path`, which is a constant.
    pub(super) fn constant_template(
        &self,
        request: Request,
        path: &Expr,
        scope: &Scope,
    ) -> Result<Arc<Template>> {
        let Some(constants) = self.host.constants().filter(|_| reads::is_recording()) else {
            return self.host.template(request);
        };
        let key = (std::ptr::from_ref(path).addr(), request.target);
        if let Some(template) = constants.templates.reuse(&key)? {
            return Ok(template);
        }
        let (template, reads) = reads::record_apart(&Value::NULL, |_| self.host.template(request));
        reads::pass_up_common(&reads);
        template.inspect(|template| {
            let _owners = (scope.template.clone(), Value::NULL);
            constants
                .templates
                .add(key, Known { value: template.clone(), reads, cost: Cost::default(), _owners });
        })
    }

    /// Runs a call that may be constant, or repeats its result. `function` is null for a built-in one.
    #[inline(never)]
    pub(super) fn constant_call(
        &mut self,
        (application, function): (&Application, &Value),
        scope: &Scope,
        is_test: bool,
        run: impl Fn(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let address = match application.builtin.filter(|_| function.is_null()) {
            Some(builtin) => builtin.sees_only_the_world().then_some(0),
            None => library_function_address(function),
        };
        // The text of a known result has no marks.
        let may_reuse = self.marks.is_none() && reads::is_recording() && self.host.may_reuse_calls();
        let Some(address) = address else {
            application.reuse.set(Reuse::Never);
            return run(self);
        };
        let Some(constants) = self.host.constants().filter(|_| may_reuse) else { return run(self) };
        if application.reuse.get() == Reuse::Untried {
            let learn = |value: &Value| {
                application.reuse.set(if is_kept(value) { Reuse::Keep } else { Reuse::Never })
            };
            return run(self).inspect(learn);
        }
        let key = (std::ptr::from_ref(application).addr(), address, is_test, self.escaping);
        if let Some(value) = constants.results.reuse(&key)? {
            return Ok(value);
        }
        let (value, reads, cost) = self.run_apart(&Value::NULL, |vm, _| run(vm))?;
        if !is_kept(&value) {
            application.reuse.set(Reuse::Never);
            budget::refund(cost.steps);
            return run(self);
        }
        reads::pass_up_common(&reads);
        if !reads.volatile {
            let _owners = (scope.template.clone(), function.clone());
            constants.results.add(key, Known { value: value.clone(), reads, cost, _owners });
        }
        Ok(value)
    }
}

/// What is read of a list or a map belongs to the caller's recording, so that must make its own.
fn is_kept(value: &Value) -> bool {
    !matches!(value.kind(), Kind::List | Kind::Map | Kind::Function) && value.extent().size <= LONGEST_TEXT
}
