//! A flat list of text and tags to a tree.

use std::sync::Arc;

use super::Input;
use super::scanner::{Pieces, Scanned};
use super::tag::{Opening, Tag, foreign_word_hint};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::exceeded;
use crate::template::tree::{
    Binding, Block, Body, Call, Clause, Expr, ExprKind, Function, Loop, Node, Overwrite, Placement, Text,
    Trim, label_variables,
};
use crate::value::Key;

/// The hidden variable of a loop over several lists. No template can spell it.
const COMBINATION: &str = "*";

/// A statement whose `end` has not come yet.
struct Open {
    opening: Opening,
    span: Span,
    placement: Placement,
    has_own_line: bool,
    /// The body that the statement stands in.
    outer: Body,
    /// The bodies that an `else` has ended.
    finished: Vec<Body>,
    later_conditions: Vec<Expr>,
}

struct Folder<'a> {
    input: &'a Input<'a>,
    body: Body,
    open: Vec<Open>,
    extends: bool,
    /// The first thing at the top level that a template may not have there if it extends another.
    stray: Option<Span>,
}

pub(super) fn fold(pieces: Pieces, input: &Input) -> Result<Body> {
    let mut folder = Folder { input, body: Body::default(), open: Vec::new(), extends: false, stray: None };
    let foreign_word = pieces.tags.iter().find_map(|scanned| match &scanned.tag {
        Tag::Print(Expr { kind: ExprKind::Variable(variable), .. }) => foreign_word_hint(&variable.name),
        _ => None,
    });
    let mut tags = pieces.tags.into_iter();
    for range in pieces.texts {
        let text = &input.source.text[range.clone()];
        if !text.trim_ascii().is_empty() {
            folder.note_stray((range.end - text.trim_ascii_start().len()..range.end).into());
        }
        if !text.is_empty() {
            folder.body.nodes.push(Node::Text(Text::new(text, range.start)));
        }
        tags.next()
            .map(|tag| folder.add(tag))
            .transpose()
            .map_err(|error| error.hint(foreign_word.clone()))?;
    }
    folder.finish().map_err(|error| error.hint(foreign_word))
}

impl Folder<'_> {
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.input.source, span)
    }

    fn note_stray(&mut self, span: Span) {
        if self.open.is_empty() {
            self.stray.get_or_insert(span);
        }
    }

    fn add(&mut self, scanned: Scanned) -> Result<()> {
        let Scanned { tag, span, dash_left, dash_right, placement, removed_break, .. } = scanned;
        let inner = Body { nodes: Vec::new(), trim: Trim { start: dash_right, end: false } };
        self.check_position(&tag, span)?;
        let node = match tag {
            Tag::Comment => return Ok(()),
            Tag::Print(value) => Node::Print(value, placement, Default::default()),
            Tag::Call { path, model } => Node::Call(Box::new(Call { path, model, placement, span })),
            Tag::Let(name, value) => Node::Let(name.into(), value),
            Tag::Set(name, value) => Node::Set(name.into(), span, value),
            Tag::Extends(path) => Node::Extends(path),
            Tag::Break => Node::Break(span),
            Tag::Continue => Node::Continue(span),
            Tag::Open(opening) => {
                let (outer, has_own_line) =
                    (std::mem::replace(&mut self.body, inner), removed_break.is_some());
                self.open.push(Open {
                    opening,
                    span,
                    placement,
                    has_own_line,
                    outer,
                    finished: Vec::new(),
                    later_conditions: Vec::new(),
                });
                return Ok(());
            }
            Tag::Else => return self.branch(None, span, dash_left, inner),
            Tag::ElseIf(condition) => return self.branch(Some(condition), span, dash_left, inner),
            Tag::End(keyword) => {
                let mut open = self.take_open(keyword.as_deref(), span)?;
                self.body.trim.end = dash_left;
                let last = std::mem::replace(&mut self.body, std::mem::take(&mut open.outer));
                if let Some(line_break) =
                    removed_break.filter(|_| open.has_own_line && !dash_left && !dash_right)
                {
                    open.placement = Placement::Alone { indent: "".into(), line_break };
                }
                close(open, last)
            }
        };
        self.body.nodes.push(node);
        Ok(())
    }

    fn check_position(&mut self, tag: &Tag, span: Span) -> Result<()> {
        match tag {
            Tag::Extends(_) | Tag::Open(Opening::Overwrite(_)) if !self.open.is_empty() => {
                let keyword = if let Tag::Extends(_) = tag { "extends" } else { "overwrite" };
                return Err(
                    self.error(span, format!("`{keyword}` may only stand at the top level of a template"))
                );
            }
            Tag::Extends(_) if self.extends => {
                return Err(self.error(span, "a template can extend only one other"));
            }
            Tag::Extends(_) => self.extends = true,
            Tag::Open(_) if self.open.len() >= self.input.nesting_limit => {
                let error =
                    exceeded("nesting", self.input.nesting_limit, "this statement is nested too deeply");
                return Err(error.at(self.input.source, span));
            }
            Tag::Comment
            | Tag::Let(..)
            | Tag::Open(Opening::Overwrite(_) | Opening::Capture(_) | Opening::Define(..)) => {}
            _ => self.note_stray(span),
        }
        Ok(())
    }

    fn branch(&mut self, condition: Option<Expr>, span: Span, trims_last: bool, next: Body) -> Result<()> {
        let problem = match self.open.last_mut() {
            Some(open) if open.finished.len() > open.later_conditions.len() => {
                "nothing but `end` can follow the last `else`"
            }
            Some(Open { opening: Opening::For { .. }, .. }) if condition.is_some() => {
                "a loop can have an `else`, but no `else if`"
            }
            Some(open @ Open { opening: Opening::If(_) | Opening::For { .. }, .. }) => {
                self.body.trim.end = trims_last;
                open.finished.push(std::mem::replace(&mut self.body, next));
                open.later_conditions.extend(condition);
                return Ok(());
            }
            _ => "this `else` belongs to no `if` or `for`",
        };
        Err(self.error(span, problem))
    }

    fn take_open(&mut self, keyword: Option<&str>, span: Span) -> Result<Open> {
        let open = self.open.pop().ok_or_else(|| self.error(span, "this `end` has nothing to close"))?;
        let expected = open.opening.keyword();
        match keyword {
            Some(found) if found != expected => Err(self
                .error(span, format!("expected `end {expected}`, found `end {found}`"))
                .via(&format!("the `{expected}` opens at"), self.input.source, open.span)),
            _ => Ok(open),
        }
    }

    fn finish(mut self) -> Result<Body> {
        if let Some(open) = self.open.last() {
            let keyword = open.opening.keyword();
            return Err(self
                .error(open.span, format!("this `{keyword}` is never closed"))
                .hint(format!("close it with `end {keyword}`")));
        }
        if self.extends {
            if let Some(span) = self.stray.filter(|_| !self.input.is_alioth) {
                let error =
                    self.error(span, "this would never be printed, since the template extends another");
                return Err(error.help("move it into an `overwrite`"));
            }
            self.body.nodes.retain(|node| {
                matches!(node, Node::Let(..) | Node::Define(..) | Node::Extends(_) | Node::Overwrite(_))
            });
        }
        Ok(self.body)
    }
}

fn close(open: Open, last: Body) -> Node {
    let Open { opening, span, placement, mut finished, later_conditions, .. } = open;
    let capture = |body| Expr { kind: ExprKind::Capture(Box::new(body)), span };
    match opening {
        Opening::If(first) => {
            finished.push(last);
            let mut bodies = finished.into_iter();
            let branches = std::iter::once(first).chain(later_conditions).zip(&mut bodies).collect();
            Node::If(branches, bodies.next().unwrap_or_default())
        }
        Opening::For { label, mut names, container } => {
            let (mut body, otherwise) = match finished.pop() {
                Some(body) => (body, last),
                None => (last, Body::default()),
            };
            if let ExprKind::Product(clauses) = &container.kind {
                names.push(COMBINATION.into());
                body.nodes.splice(0..0, unpacking(clauses, span));
            }
            let name = |position: usize| names.get(position).cloned().map(Binding::from);
            let label = label.map(|label| label_variables(&label).map(Binding::from).into());
            Node::For(Box::new(Loop {
                value: names[0].clone().into(),
                key: name(1),
                index: name(2),
                label,
                container,
                body,
                otherwise,
            }))
        }
        Opening::Block(name) => Node::Block(Box::new(Block {
            name,
            body: last,
            placement,
            visible: Vec::new(),
            inner_count: 0,
            span,
        })),
        Opening::Overwrite(name) => {
            Node::Overwrite(Box::new(Overwrite { name, body: last, frame_size: 0, span }))
        }
        Opening::Capture(name) => Node::Let(name.into(), capture(last)),
        Opening::Define(name, parameters) => {
            let function = Function {
                name: Some(name.clone()),
                parameters,
                result: capture(last),
                captures: Vec::new(),
                frame_size: 0,
            };
            Node::Define(name, Expr { kind: ExprKind::Function(Arc::new(function)), span })
        }
        // An `if` with no branches: only its text, trimmed as the dashes say.
        Opening::Raw => Node::If(Vec::new(), last),
    }
}

/// The statements that give a loop over several lists its variables.
fn unpacking(clauses: &[Clause], span: Span) -> impl Iterator<Item = Node> {
    clauses.iter().flat_map(|clause| &clause.names).map(move |Binding { name, .. }| {
        let combination = Expr { kind: ExprKind::Variable(Key::new(COMBINATION).into()), span };
        Node::Let(
            name.clone().into(),
            Expr { kind: ExprKind::Field(Box::new(combination), name.clone()), span },
        )
    })
}
