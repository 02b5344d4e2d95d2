//! `break` and `continue`. minijinja jumps out of a `with` or a capture without closing it, so inside
//! those they only set a flag, which skips the rest and is acted on outside.

use minijinja::machinery::Span;
use minijinja::machinery::ast::Stmt;

use super::Writer;

/// Where the statement being written stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    OutsideLoop,
    InLoop,
    /// In a tag that must be closed before its loop is left.
    Enclosed,
}

fn enclosed_body<'s, 'a>(statement: &'s Stmt<'a>) -> Option<&'s [Stmt<'a>]> {
    Some(match statement {
        Stmt::WithBlock(tag) => &tag.body,
        Stmt::SetBlock(tag) => &tag.body,
        Stmt::FilterBlock(tag) => &tag.body,
        Stmt::AutoEscape(tag) => &tag.body,
        _ => return None,
    })
}

pub(super) fn may_exit(statement: &Stmt) -> bool {
    match statement {
        Stmt::Break(_) | Stmt::Continue(_) => true,
        Stmt::IfCond(tag) => tag.true_body.iter().chain(&tag.false_body).any(may_exit),
        Stmt::ForLoop(tag) => tag.else_body.iter().any(may_exit),
        _ => enclosed_body(statement).is_some_and(|body| body.iter().any(may_exit)),
    }
}

impl Writer<'_> {
    pub(super) fn statements(&mut self, body: &[Stmt]) {
        let (mut is_guarded, mut bytes) = (false, 0);
        for statement in body {
            match statement {
                Stmt::EmitRaw(text) => bytes += text.raw.len(),
                _ if self.place != Place::OutsideLoop && may_exit(statement) => {
                    self.count_text(std::mem::take(&mut bytes))
                }
                _ => {}
            }
            if self.place == Place::InLoop && enclosed_body(statement).is_some() && may_exit(statement) {
                self.put("{% set __exit = __namespace(by=none)\n%}");
                self.within(Place::Enclosed, |writer| writer.statement(statement));
                self.put(
                    "{% if __exit.by == 'break' %}{% break %}{% elif __exit.by %}{% continue %}{% endif\n%}",
                );
                continue;
            }
            self.statement(statement);
            if self.place == Place::Enclosed && may_exit(statement) {
                self.put(if is_guarded { "{% endif %}" } else { "" }).put("{% if not __exit.by\n%}");
                is_guarded = true;
            }
        }
        self.count_text(bytes);
        self.put(if is_guarded { "{% endif\n%}" } else { "" });
    }

    pub(super) fn within(&mut self, place: Place, write: impl FnOnce(&mut Self)) -> &mut Self {
        let outer = std::mem::replace(&mut self.place, place);
        write(self);
        self.place = outer;
        self
    }

    pub(super) fn exit(&mut self, keyword: &str, span: Span) -> &mut Self {
        match self.place {
            Place::OutsideLoop => self.refuse("this must stand inside a loop", span),
            Place::InLoop => self.open(keyword, span).close(),
            Place::Enclosed => self.open("set __exit.by =", span).string(keyword).close(),
        }
    }
}
