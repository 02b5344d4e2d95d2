//! Writing a parsed template out again, in the form that minijinja runs as Jinja2 would.

mod assignments;
mod exits;
mod expressions;
mod metering;

use std::collections::BTreeSet;

use minijinja::machinery::{self, ast, ast::CallArg, ast::Expr, ast::Stmt};

use super::prepare::{self, Prepared};
use crate::diagnostic::{Diagnostic, Result, Source, Span};
use crate::template::{Link, Reference};
use exits::Place;
use expressions::extent;
use metering::Region;

pub(super) struct Lowered {
    pub text: String,
    /// Offsets in `text`, in order, with what stood in the source for the code that starts there.
    marks: Vec<(usize, Span)>,
    /// The names that the template sets, for suggestions.
    pub variables: BTreeSet<String>,
}

struct Writer<'a> {
    lowered: Lowered,
    prepared: &'a Prepared,
    references: Vec<Reference>,
    /// Whether the macro being written uses `varargs`, and `kwargs`.
    catches: [bool; 2],
    place: Place,
    /// How many macros and `call` blocks are open.
    macros: usize,
    problem: Option<(&'static str, Span)>,
}

const CATCHERS: [&str; 2] = ["varargs", "kwargs"];

pub(super) fn lower(tree: &Stmt, prepared: &Prepared, source: &Source) -> Result<(Lowered, Vec<Reference>)> {
    let lowered = Lowered { text: String::new(), marks: Vec::new(), variables: BTreeSet::new() };
    let mut writer = Writer {
        lowered,
        prepared,
        references: Vec::new(),
        catches: [false; 2],
        place: Place::OutsideLoop,
        macros: 0,
        problem: None,
    };
    writer.statement(tree);
    match writer.problem {
        Some((message, span)) => Err(Diagnostic::error(message).at(source, span)),
        None => Ok((writer.lowered, writer.references)),
    }
}

impl Lowered {
    /// The place in the source of an error in `text`.
    pub fn origin(&self, error: &minijinja::Error) -> Span {
        // A line holds at most one tag.
        let tag_on_line = || {
            let start = self.text.split_inclusive('\n').take(error.line()? - 1).map(str::len).sum();
            self.marks.iter().map(|(offset, _)| *offset).find(|offset| *offset >= start)
        };
        let offset = error.range().map(|range| range.start).or_else(tag_on_line).unwrap_or(0);
        let next = self.marks.partition_point(|(start, _)| *start <= offset);
        self.marks.get(next.saturating_sub(1)).map_or_else(Span::default, |(_, span)| *span)
    }
}

impl Writer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.lowered.text.push_str(text);
        self
    }

    fn origin(&self, span: machinery::Span) -> Span {
        self.prepared.origin(span.start_offset as usize..span.end_offset as usize)
    }

    fn mark(&mut self, span: machinery::Span) -> &mut Self {
        let mark = (self.lowered.text.len(), self.origin(span));
        if self.lowered.marks.last().is_none_or(|last| last.0 != mark.0) {
            self.lowered.marks.push(mark);
        }
        self
    }

    fn open(&mut self, keyword: &str, span: machinery::Span) -> &mut Self {
        self.mark(span).put("{% ").put(keyword).put(" ")
    }

    fn close(&mut self) -> &mut Self {
        self.put("\n%}")
    }

    /// Closes the open tag, and writes `body` and the tag that follows it.
    fn body(&mut self, body: &[Stmt], next: &str) -> &mut Self {
        self.close();
        self.statements(body);
        self.put("{% ").put(next)
    }

    fn print(&mut self, expr: &Expr) -> &mut Self {
        self.mark(extent(expr)).put("{{ ").expression(expr).put("\n}}")
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Template(template) => {
                self.statements(&template.children);
                self
            }
            Stmt::EmitRaw(text) => self.text(text.raw, text.span()),
            Stmt::EmitExpr(tag) => self.print(&tag.expr),
            Stmt::Do(tag) => self.respelled(&tag.call),
            Stmt::ForLoop(tag) => {
                self.open("for", tag.span()).target(&tag.target).put(" in ").operand(&tag.iter);
                if let Some(condition) = &tag.filter_expr {
                    self.put(" if ").operand(condition);
                }
                self.put(if tag.recursive { " recursive" } else { "" });
                self.close();
                if tag.recursive {
                    self.compute(|writer| writer.put("loop.depth0|__depth"));
                }
                self.within(Place::InLoop, |writer| writer.statements(&tag.body)).put("{% else");
                match tag.else_body.iter().any(exits::may_exit) {
                    true => self.body(&tag.else_body, "endfor").close(),
                    false => self.close().scoped(&tag.else_body).end("for"),
                }
            }
            Stmt::IfCond(tag) => self.open("if", tag.span()).branches(tag),
            Stmt::WithBlock(tag) => {
                // Jinja2 computes all the values before it sets any.
                self.open("with", tag.span());
                if !tag.assignments.is_empty() {
                    self.put("(").each(&tag.assignments, |writer, (name, _)| writer.target(name));
                    self.put(") = (").each(&tag.assignments, |writer, (_, value)| writer.expression(value));
                    self.put(")");
                }
                self.body(&tag.body, "endwith").close()
            }
            Stmt::Set(tag) => self.assignment(tag),
            Stmt::SetBlock(tag) => {
                self.open("set", tag.span()).target(&tag.target);
                if let Some(filter) = &tag.filter {
                    self.put("|").expression(filter).put("|__captured");
                }
                self.captured(&tag.body, tag.span()).end("set").set_fields(&tag.target)
            }
            Stmt::AutoEscape(tag) => {
                self.open("autoescape", tag.span()).put("not not ").operand(&tag.enabled);
                self.close().scoped(&tag.body).end("autoescape")
            }
            Stmt::FilterBlock(tag) => self
                .open("filter", tag.span())
                .expression(&tag.filter)
                .captured(&tag.body, tag.span())
                .end("filter"),
            Stmt::Block(tag) if tag.required => {
                self.open("block", tag.span()).put(tag.name).put(" required").close().end("block")
            }
            Stmt::Block(tag) => {
                self.open("block", tag.span()).put(tag.name).close();
                self.metered(Region::Call, tag.span(), |writer| writer.statements(&tag.body)).end("block")
            }
            Stmt::Extends(tag) => self.link("extends", Link::Extends, &tag.name, "__parent").close(),
            Stmt::Include(tag) => {
                // What the included template sets stays its own.
                let finder = if tag.ignore_missing { "__template(true)" } else { "__template(false)" };
                self.capture_variables().metered(Region::Include, extent(&tag.name), |writer| {
                    writer
                        .put("{% with\n%}")
                        .link("include", Link::Call, &tag.name, finder)
                        .close()
                        .end("with");
                })
            }
            Stmt::Import(tag) => self.metered(Region::Call, extent(&tag.expr), |writer| {
                writer.link("import", Link::Import, &tag.expr, "__template(false)");
                writer.put(" as ").target(&tag.name).close();
            }),
            Stmt::FromImport(tag) => self.metered(Region::Call, extent(&tag.expr), |writer| {
                writer.link("from", Link::Import, &tag.expr, "__template(false)").put(" import ");
                writer.each(&tag.names, |writer, (name, alias)| {
                    writer.target(name).put(" as ").target(alias.as_ref().unwrap_or(name))
                });
                writer.close();
            }),
            Stmt::Macro(tag) => self.definition(tag),
            Stmt::CallBlock(tag) => {
                self.open("call", tag.span()).put("(").parameters(&tag.macro_decl).put(") ").call(&tag.call);
                self.macro_body(&tag.macro_decl, tag.span()).end("call")
            }
            Stmt::Continue(tag) => self.exit("continue", tag.span()),
            Stmt::Break(tag) => self.exit("break", tag.span()),
        };
    }

    fn text(&mut self, text: &str, span: machinery::Span) -> &mut Self {
        if text.ends_with('{') || ["{{", "{%", "{#"].iter().any(|opener| text.contains(opener)) {
            self.mark(span).put("{{ ").string(text).put("|safe\n}}")
        } else {
            self.put(text)
        }
    }

    fn end(&mut self, keyword: &str) -> &mut Self {
        self.put("{% end").put(keyword).close()
    }

    /// Writes `body` so that what it sets is gone at its end.
    fn scoped(&mut self, body: &[Stmt]) -> &mut Self {
        if body.iter().all(|statement| matches!(statement, Stmt::EmitRaw(_) | Stmt::EmitExpr(_))) {
            self.statements(body);
            return self;
        }
        self.put("{% with").body(body, "endwith").close()
    }

    /// Closes the open tag, and writes the body whose text it takes.
    fn captured(&mut self, body: &[Stmt], span: machinery::Span) -> &mut Self {
        self.close().metered(Region::Capture, span, |writer| _ = writer.scoped(body))
    }

    fn branches(&mut self, tag: &ast::IfCond) -> &mut Self {
        self.operand(&tag.expr);
        match &tag.false_body[..] {
            [] => self.body(&tag.true_body, "endif").close(),
            [Stmt::IfCond(next)] => self.body(&tag.true_body, "elif ").branches(next),
            rest => self.body(&tag.true_body, "else").body(rest, "endif").close(),
        }
    }

    /// One of the tags that `prepare` turned into a call.
    fn respelled(&mut self, call: &ast::Spanned<ast::Call>) -> &mut Self {
        let name = if let Expr::Var(name) = &call.expr { name.id } else { "" };
        if name == prepare::NOW {
            return self.mark(call.span()).put("{{ none|__now(").arguments(&call.args).put(")\n}}");
        }
        for argument in &call.args {
            match (name, argument) {
                (prepare::PRINT, CallArg::Pos(expr)) => self.print(expr),
                (prepare::DISCARD, CallArg::Pos(expr)) => {
                    self.mark(call.span()).compute(|writer| writer.operand(expr).put(" is none"))
                }
                _ => self.refuse("expected an expression", call.span()),
            };
        }
        self
    }

    fn refuse(&mut self, message: &'static str, span: machinery::Span) -> &mut Self {
        self.problem = self.problem.or(Some((message, self.origin(span))));
        self
    }

    fn link(&mut self, keyword: &str, kind: Link, path: &Expr, finder: &str) -> &mut Self {
        let span = extent(path);
        let constant =
            if let Expr::Const(path) = path { path.value.as_str().map(str::to_owned) } else { None };
        self.references.push(Reference { kind, path: constant, span: self.origin(span) });
        self.open(keyword, span).operand(path).put("|").mark(span).put(finder)
    }

    fn parameters(&mut self, definition: &ast::Macro) -> &mut Self {
        self.each(&definition.args, Self::target)
    }

    fn definition(&mut self, tag: &ast::Spanned<ast::Macro>) -> &mut Self {
        const CATCHING: &str = "varargs=(),kwargs={}";
        self.lowered.variables.insert(tag.name.to_owned());
        self.open("macro", tag.span()).put(tag.name).put("(").parameters(tag);
        // Room for parameters that only the body shows to be needed.
        let (room, outer) = (self.lowered.text.len(), std::mem::take(&mut self.catches));
        self.put(&" ".repeat(CATCHING.len())).put(")").macro_body(tag, tag.span()).end("macro");
        let [varargs, kwargs] = std::mem::replace(&mut self.catches, outer);
        let is_declared =
            tag.args.iter().any(|name| matches!(name, Expr::Var(name) if CATCHERS.contains(&name.id)));
        if (varargs || kwargs) && !is_declared {
            self.lowered.text.replace_range(room..room + CATCHING.len(), CATCHING);
            self.open("set", tag.span())
                .put(&format!("{0} = {0}|__variadic({varargs},{kwargs})", tag.name))
                .close();
        }
        self
    }

    fn macro_body(&mut self, definition: &ast::Macro, span: machinery::Span) -> &mut Self {
        self.macros += 1;
        self.close()
            .metered(Region::Call, span, |writer| writer.defaults(definition).statements(&definition.body));
        self.macros -= 1;
        self
    }

    /// A macro sees only the outer variables that it names, and a template that it includes may use any.
    fn capture_variables(&mut self) -> &mut Self {
        const MOST_CAPTURED: usize = 500;
        if self.macros == 0 {
            return self;
        }
        let names = self.lowered.variables.iter().map(String::as_str).filter(|name| *name != "caller");
        let names = Vec::from_iter(names.chain(["loop"]).take(MOST_CAPTURED)).join(",");
        self.put("{% if false %}{{ [").put(&names).put("] }}{% endif\n%}")
    }

    /// Sets the parameters that were left out, in order, so that a default can use those before it.
    fn defaults(&mut self, definition: &ast::Macro) -> &mut Self {
        let optional = &definition.args[definition.args.len() - definition.defaults.len()..];
        for (name, default) in optional.iter().zip(&definition.defaults) {
            self.open("set", name.span()).target(name).put(" = ").operand(default);
            self.put(" if ").target(name).put(" is undefined else ").target(name).close();
        }
        self
    }

    /// Writes each item with a comma after it.
    fn each<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> Fn(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        for item in items {
            write(self, item).put(",");
        }
        self
    }
}
