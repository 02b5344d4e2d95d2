//! What an expression says about the text that it gives: whether it is data, or already in some syntax.

use foldhash::HashMap;

use crate::limits::with_stack;
use crate::template::tree::{Application, Expr, ExprKind, Home, Operator};
use crate::value::Key;

/// How a printed value was made, from the least processed to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// A choice among the template's own strings, such as `"," if nonlast@row`.
    Literal,
    #[default]
    Data,
    /// From the model or the globals: data, unless the caller of a template has made it.
    Outside,
    /// A parameter, a capture or the result of a user's function, which may have been made in any way.
    Given,
    /// Put together by a function such as `join`.
    Crafted,
    /// Source code, as from `json` or `literal`.
    Code,
    /// Encoded for a URL.
    Encoded,
    Yaml,
    /// The result of `escape`.
    Escaped,
    /// The result of `safe`.
    Trusted,
}

impl Origin {
    /// The origin of a value that is one of two.
    fn or(self, other: Origin) -> Origin {
        match (self.min(other), self.max(other)) {
            (Origin::Literal, most) => most,
            (least, most) if least == most => most,
            (_, most) => most.min(Origin::Crafted),
        }
    }

    /// The origin of a value that is made of parts.
    fn of_parts(parts: impl Iterator<Item = Origin>) -> Origin {
        let part =
            |origin: Origin| if origin == Origin::Encoded { origin } else { origin.min(Origin::Crafted) };
        parts.map(part).fold(Origin::Data, Origin::max)
    }
}

/// The origins of a template's variables. All that share a name count as one.
#[derive(Default)]
pub(super) struct Variables(HashMap<Key, Origin>);

impl Variables {
    pub fn note(&mut self, name: &Key, origin: Origin) {
        self.0.entry(name.clone()).and_modify(|known| *known = known.or(origin)).or_insert(origin);
    }

    /// Notes an assignment. A variable that only ever holds separators is the template's own text.
    pub fn assign(&mut self, name: &Key, expr: &Expr) {
        let is_separator = constant_text(expr).is_some_and(|text| text.chars().all(|c| ",;&? ".contains(c)));
        self.note(name, if is_separator { Origin::Literal } else { self.origin(expr) });
    }

    pub fn origin(&self, expr: &Expr) -> Origin {
        with_stack(|| match &expr.kind {
            ExprKind::Variable(variable) if variable.home == Home::Outside => Origin::Outside,
            ExprKind::Variable(variable) => self.0.get(&variable.name).copied().unwrap_or(Origin::Given),
            ExprKind::Field(owner, _) => self.part_of(owner),
            ExprKind::Index(pair) => self.part_of(&pair[0]),
            ExprKind::Choose(parts) => self.branch(&parts[1]).or(self.branch(&parts[2])),
            ExprKind::And(pair) => self.branch(&pair[1]),
            ExprKind::Or(pair) | ExprKind::Coalesce(pair) => self.origin(&pair[0]).or(self.branch(&pair[1])),
            ExprKind::Concat(parts) => self.joined(parts),
            ExprKind::Binary(Operator::Add, pair) => self.joined(&**pair),
            ExprKind::List(items) => Origin::of_parts(items.iter().map(|item| self.origin(item))),
            ExprKind::Map(entries) => Origin::of_parts(entries.iter().map(|(_, value)| self.origin(value))),
            ExprKind::Apply(application) => self.result(application),
            ExprKind::Function(function) => self.origin(&function.result),
            ExprKind::Capture(_) | ExprKind::Super | ExprKind::Import(_) => Origin::Given,
            _ => Origin::Data,
        })
    }

    /// The origin of a field or an item.
    pub fn part_of(&self, container: &Expr) -> Origin {
        self.origin(container).clamp(Origin::Data, Origin::Given)
    }

    fn branch(&self, expr: &Expr) -> Origin {
        if let ExprKind::Constant(_) = expr.kind { Origin::Literal } else { self.origin(expr) }
    }

    fn joined(&self, parts: &[Expr]) -> Origin {
        let adds_to_query =
            parts.first().and_then(constant_text).is_some_and(|text| text.starts_with(['&', '#']));
        Origin::of_parts(
            parts.iter().map(|part| self.origin(part)).chain(adds_to_query.then_some(Origin::Crafted)),
        )
    }

    fn result(&self, application: &Application) -> Origin {
        let is_hidden = matches!(&application.callee.kind, ExprKind::Variable(name) if name.home != Home::Outside)
            && self.origin(&application.callee) == Origin::Given;
        let Some(builtin) = application.builtin.filter(|_| !is_hidden) else { return Origin::Given };
        let arguments = &application.arguments;
        let of_arguments = || Origin::of_parts(arguments.iter().map(|argument| self.origin(argument)));
        let last = arguments.last().and_then(constant_text);
        match builtin.name {
            "safe" => Origin::Trusted,
            "escape" => Origin::Escaped,
            "yaml" => Origin::Yaml,
            "url_encode" => Origin::Encoded,
            "json" | "literal" | "identifier" | "comment" | "toml" => Origin::Code,
            "trim" => arguments.first().map_or(Origin::Data, |text| self.origin(text)),
            "replace" | "regex_replace" | "join"
                if last.is_some_and(|text| matches!(text, "+" | "&") || text.starts_with('%')) =>
            {
                Origin::Encoded
            }
            "replace" | "regex_replace" | "join" | "indent" | "read" | "date" | "repeat" | "wrap" => {
                of_arguments().max(Origin::Crafted)
            }
            _ => of_arguments(),
        }
    }
}

fn constant_text(expr: &Expr) -> Option<&str> {
    if let ExprKind::Constant(value) = &expr.kind { value.as_str() } else { None }
}
