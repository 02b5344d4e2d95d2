//! The errors for names, fields and positions that do not exist.

use super::{Scope, Vm};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::template::tree::{Expr, Home, Variable};
use crate::template::{Syntax, Template, functions};
use crate::value::{Key, Kind, Value};

/// A map with more keys than this does not have them listed.
const MOST_KEYS_LISTED: usize = 12;

impl Vm<'_> {
    #[cold]
    pub(super) fn unknown_name(&self, variable: &Variable, scope: &Scope) -> Diagnostic {
        let name = &variable.name;
        let hint = if variable.home != Home::Outside {
            format!("move its `define` above the first use of `{name}`")
        } else if let Some(owner) = scope.owner_in_model(name) {
            format!("did you mean `{owner}.{name}`?")
        } else if let Some(cause) = self.likely_cause(name, scope) {
            cause.to_owned()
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

    /// A mistake in how the template is written or used, of which an undefined name is only the sign.
    fn likely_cause(&self, name: &str, scope: &Scope) -> Option<&'static str> {
        let Template { source, name: file, .. } = &**scope.template;
        let declares = |keyword| source.text.contains(&format!("{keyword} {name} "));
        if declares("{% for") || declares("{% set") {
            Some("`{% … %}` is text in gen's language; for Jinja, end the file's name in `.j2`")
        } else if source.text.starts_with("---")
            && ["for:", "for ="]
                .iter()
                .any(|key| source.text.lines().take(5).any(|line| line.starts_with(key)))
        {
            Some("a template's front matter is TOML between `+++` lines")
        } else if name == "page" && file.starts_with("templates/") {
            Some("a file in templates/ makes an output of its own; the layouts of pages go in layouts/")
        } else {
            (scope.model.kind() == Kind::List).then_some("the model is a list: reach it with `model()`")
        }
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
    /// The variable of a small model that has a field `name`, as `page` has `title`.
    fn owner_in_model(&self, name: &Key) -> Option<Key> {
        let keys = Some(self.model.keys()).filter(|keys| keys.len() <= MOST_KEYS_LISTED)?;
        keys.into_iter()
            .find(|key| self.model.field(key).is_ok_and(|value| value.known_fields().contains(name)))
    }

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
