//! The errors for names, fields and positions that do not exist.

use super::{Scope, Vm};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::template::tree::{Expr, Home, Variable};
use crate::template::{Syntax, functions};
use crate::value::{Key, Kind, Value};

/// A map with more keys than this does not have them listed.
const MOST_KEYS_LISTED: usize = 12;

impl Vm<'_> {
    #[cold]
    pub(super) fn unknown_name(&self, variable: &Variable, scope: &Scope) -> Diagnostic {
        let name = &variable.name;
        let hint = if variable.home != Home::Outside {
            format!("move its `define` above the first use of `{name}`")
        } else if let Some(nearest) = did_you_mean(name, self.names_in_reach(scope)) {
            nearest
        } else if functions::find(name, false).is_some() {
            format!("`{name}` is a built-in function: write `{name}(x)`, `x | {name}` or `x => {name}(x)`")
        } else {
            format!("if it may be missing, write `{name} ?? \"\"` or test it with `if`")
        };
        Diagnostic::error(format!("`{name}` is undefined")).hint(hint)
    }

    #[cold]
    pub(super) fn unknown_function(&self, name: &Key, scope: &Scope) -> Diagnostic {
        let mut known = self.names_in_reach(scope);
        known.extend(functions::names(scope.template.syntax == Syntax::Alioth).map(Key::new));
        Diagnostic::error(format!("there is no function `{name}`")).hint(did_you_mean(name, known))
    }

    fn names_in_reach(&self, scope: &Scope) -> Vec<Key> {
        let mut names = scope.template.program.variable_names.clone();
        names.extend(
            scope.inherited.iter().flat_map(|variables| variables.iter()).map(|(name, _)| name.clone()),
        );
        names.retain(|name| !name.starts_with(['@', '#']));
        names.extend(scope.model.keys());
        names.extend(self.host.global_names());
        names
    }
}

impl Scope<'_> {
    fn quote(&self, expr: &Expr) -> String {
        let text = &self.template.source.text[expr.span.range()];
        if text.len() <= 60 && !text.contains('\n') { format!("`{text}`") } else { "this value".to_owned() }
    }

    #[cold]
    pub(super) fn unknown_field(&self, owner: &Expr, value: &Value, key: &str) -> Diagnostic {
        let owner = self.quote(owner);
        if value.kind() != Kind::Map {
            let hint = functions::find(key, false).map(|_| format!("to use the function, write `| {key}`"));
            return Diagnostic::error(format!(
                "{owner} is {}, which has no field `{key}`",
                value.kind().noun()
            ))
            .hint(hint);
        }
        let keys = value.known_fields();
        let listed = (1..=MOST_KEYS_LISTED).contains(&keys.len()).then(|| {
            format!("its fields are: {}", keys.iter().map(Key::as_str).collect::<Vec<_>>().join(", "))
        });
        let hint = did_you_mean(key, &keys)
            .or(listed)
            .unwrap_or_else(|| "if it may be missing, use `??` or test it with `if`".into());
        Diagnostic::error(format!("{owner} has no field `{key}`")).hint(hint)
    }

    #[cold]
    pub(super) fn unknown_index(&self, owner: &Expr, value: &Value, index: &Value) -> Diagnostic {
        if value.kind() == Kind::Map || index.kind() == Kind::Text {
            return self.unknown_field(owner, value, &index.to_string());
        }
        let what = match value.len() {
            Some(length) => format!("a list of length {length}"),
            None => value.kind().noun().to_owned(),
        };
        Diagnostic::error(format!("{} is {what}, which has no index {index:?}", self.quote(owner)))
    }
}
