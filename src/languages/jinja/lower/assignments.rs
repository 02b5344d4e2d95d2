//! Writing `set`, and the names that tags bind. A namespace's fields are set through filters.

use minijinja::machinery::ast::{self, BinOpKind, Expr, Spanned};

use super::Writer;
use super::expressions::extent;

type Field<'s, 'a> = &'s Spanned<ast::GetAttr<'a>>;

/// The variable that holds a field's value until its tag ends.
fn stand_in(field: Field) -> String {
    format!("__field{}", field.span().end_offset)
}

fn is_same_path(left: &Expr, right: &Expr) -> bool {
    match (left, right) {
        (Expr::Var(left), Expr::Var(right)) => left.id == right.id,
        (Expr::GetAttr(left), Expr::GetAttr(right)) => {
            left.name == right.name && is_same_path(&left.expr, &right.expr)
        }
        _ => false,
    }
}

/// The start of a chain such as `a + b ~ c`, and each later part after whether its operator is `+`.
fn additions<'s, 'a>(mut expr: &'s Expr<'a>) -> (&'s Expr<'a>, Vec<(bool, &'s Expr<'a>)>) {
    let mut parts = Vec::new();
    while let Expr::BinOp(binary) = expr
        && matches!(binary.op, BinOpKind::Add | BinOpKind::Concat)
    {
        parts.push((matches!(binary.op, BinOpKind::Add), &binary.right));
        expr = &binary.left;
    }
    parts.reverse();
    (expr, parts)
}

impl Writer<'_> {
    pub(super) fn target(&mut self, target: &Expr) -> &mut Self {
        match target {
            Expr::Var(name) => {
                self.lowered.variables.insert(name.id.to_owned());
                self.mark(name.span()).put(name.id)
            }
            Expr::GetAttr(field) => self.put(&stand_in(field)),
            Expr::List(names) => self.mark(names.span()).put("(").each(&names.items, Self::target).put(")"),
            _ => self.refuse("expected a name", target.span()),
        }
    }

    pub(super) fn assignment(&mut self, tag: &Spanned<ast::Set>) -> &mut Self {
        let Expr::GetAttr(field) = &tag.target else {
            self.open("set", tag.span()).target(&tag.target).put(" = ").operand(&tag.expr).close();
            return self.set_fields(&tag.target);
        };
        self.mark(tag.span()).compute(|writer| match additions(&tag.expr) {
            (first, parts) if !parts.is_empty() && is_same_path(first, &tag.target) => {
                writer.put("(").operand(&field.expr).put("|__growing(").string(field.name).put(") or ");
                writer
                    .expression(first)
                    .put(")|")
                    .mark(extent(&tag.expr))
                    .put("__grow(")
                    .field(field)
                    .put(",");
                let part = |writer: &mut Self, (is_sum, part): (bool, &Expr)| {
                    writer.put(&format!("{is_sum},")).expression(part).put(",");
                };
                parts.into_iter().for_each(|next| part(writer, next));
                writer.put(")")
            }
            _ => writer.operand(&tag.expr).assign(field),
        })
    }

    /// Moves the values of the fields in `target` from their stand-ins to their namespaces.
    pub(super) fn set_fields(&mut self, target: &Expr) -> &mut Self {
        match target {
            Expr::GetAttr(field) => self.compute(|writer| writer.put(&stand_in(field)).assign(field)),
            Expr::List(targets) => targets.items.iter().fold(self, Self::set_fields),
            _ => self,
        }
    }

    fn assign(&mut self, field: Field) -> &mut Self {
        self.put("|").mark(extent(&field.expr)).put("__assign(").field(field).put(")")
    }

    fn field(&mut self, field: Field) -> &mut Self {
        self.expression(&field.expr).put(",").string(field.name)
    }
}
