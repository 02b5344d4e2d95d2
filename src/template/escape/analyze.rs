//! The compiler's pass that notes what each text does to the context, and what each printing tag prints.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{Event, Parser};
use smallvec::{SmallVec, smallvec};

use super::context::{Context, Delimiter, State};
use super::origin::Variables;
use super::{Hints, Origin};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::limits::with_stack;
use crate::template::tree::{Body, Expr, ExprKind, Loop, Node, Program, Text};
use crate::value::Value;

/// The contexts that a place may be in, by the branches before it.
type Contexts = SmallVec<[Context; 2]>;

const MOST_CONTEXTS: usize = 8;
/// A loop's body is walked again if it ends in a new context, which nested loops multiply.
const MOST_REPEATS: usize = 1000;

/// `start` is where the template is expected to start. `is_markdown` says that its text is not yet HTML.
pub(in crate::template) fn analyze(
    program: &mut Program,
    source: &Source,
    start: Context,
    is_markdown: bool,
) {
    let mut analyzer = Analyzer {
        source,
        start,
        html: is_markdown.then(|| html_ranges(program, source)),
        variables: Variables::default(),
        repeats: 0,
        warnings: Vec::new(),
    };
    // The first pass learns of variables that are set after their use, as in a loop.
    for _ in 0..2 {
        analyzer.warnings.clear();
        analyzer.fragment(&mut program.body);
        program.overwrites.iter_mut().for_each(|overwrite| analyzer.fragment(&mut overwrite.body));
    }
    program.warnings = analyzer.warnings;
}

struct Analyzer<'a> {
    source: &'a Source,
    start: Context,
    /// In Markdown, the parts of the source that are HTML.
    html: Option<Vec<Range<usize>>>,
    variables: Variables,
    repeats: usize,
    warnings: Vec<Diagnostic>,
}

impl Analyzer<'_> {
    /// A body that is taken to start between elements.
    fn fragment(&mut self, body: &mut Body) {
        self.body(body, smallvec![self.start]);
    }

    fn body(&mut self, body: &mut Body, mut contexts: Contexts) -> Contexts {
        for position in 0..body.nodes.len() {
            let [node, later @ ..] = &mut body.nodes[position..] else { break };
            let following = if let Some(Node::Text(text)) = later.first() { &text.text } else { "" };
            contexts = with_stack(|| self.node(node, following, contexts));
        }
        contexts
    }

    fn node(&mut self, node: &mut Node, following: &str, contexts: Contexts) -> Contexts {
        match node {
            Node::Text(text) => return self.text(text, &contexts),
            Node::Print(value, _, hints) => {
                *hints = hints_for(self.variables.origin(value), following);
                return self.print(value.span, *hints, contexts);
            }
            Node::If(branches, otherwise) => {
                let bodies = branches.iter_mut().map(|(_, body)| body).chain([otherwise]);
                return union(bodies.flat_map(|body| self.body(body, contexts.clone())));
            }
            Node::For(repetition) => return self.repetition(repetition, contexts),
            Node::Block(block) => return self.body(&mut block.body, contexts),
            Node::Let(binding, value) => self.assignment(&binding.name, value),
            Node::Set(variable, _, value) => self.assignment(&variable.name, value),
            _ => {}
        }
        contexts
    }

    fn assignment(&mut self, name: &crate::value::Key, value: &mut Expr) {
        match &mut value.kind {
            ExprKind::Capture(body) => self.fragment(body),
            ExprKind::Function(function) => {
                function.parameters.iter().for_each(|(name, _)| self.variables.note(name, Origin::Given));
                if let Some(ExprKind::Capture(body)) =
                    Arc::get_mut(function).map(|function| &mut function.result.kind)
                {
                    self.fragment(body);
                }
                return self.variables.note(name, Origin::Given);
            }
            // The place that a `define` is about to fill.
            ExprKind::Constant(value) if !value.is_defined() => return,
            _ => {}
        }
        self.variables.assign(name, value);
    }

    fn repetition(&mut self, repetition: &mut Loop, before: Contexts) -> Contexts {
        let origin = self.variables.part_of(&repetition.container);
        for binding in [&repetition.value].into_iter().chain(&repetition.key).chain(&repetition.index) {
            self.variables.note(&binding.name, origin);
        }
        let mut after = self.body(&mut repetition.body, before.clone());
        if after.iter().any(|context| !before.contains(context)) && self.repeats < MOST_REPEATS {
            self.repeats += 1;
            after = self.body(&mut repetition.body, union(before.iter().copied().chain(after)));
        }
        union(after.into_iter().chain(self.body(&mut repetition.otherwise, before)))
    }

    fn text(&self, text: &mut Text, contexts: &Contexts) -> Contexts {
        if let Some(html) = &self.html {
            text.as_markup = without_markdown_brackets(text, html);
        }
        let steps: SmallVec<[_; 2]> =
            contexts.iter().map(|context| (*context, context.after(text.markup()))).collect();
        text.steps = [steps[0], steps[steps.len().min(2) - 1]];
        union(steps.into_iter().map(|(_, after)| after))
    }

    fn print(&mut self, span: Span, hints: Hints, mut contexts: Contexts) -> Contexts {
        for context in contexts.iter_mut().filter(|context| context.state == State::BeforeValue) {
            context.enter_value(Delimiter::None);
        }
        let first = contexts[0].describe();
        if let Some(other) = contexts.iter().map(|context| context.describe()).find(|other| *other != first)
            && !matches!(hints.origin, Origin::Literal | Origin::Trusted)
        {
            let message = format!("this tag stands {first} or {other}, depending on the branches before it");
            let help = "it is escaped for the branch that runs; close each quote, tag and comment in the branch that opens it";
            self.warnings
                .push(Diagnostic::warning("ambiguous-context", message).help(help).at(self.source, span));
        }
        union(contexts.into_iter().map(|mut context| {
            _ = context.print(&mut String::new(), &Value::from("x"), Hints { origin: Origin::Data, ..hints });
            context
        }))
    }
}

fn union(all: impl Iterator<Item = Context>) -> Contexts {
    let mut contexts = Contexts::new();
    for context in all {
        if !contexts.contains(&context) && contexts.len() < MOST_CONTEXTS {
            contexts.push(context);
        }
    }
    contexts
}

fn hints_for(origin: Origin, following: &str) -> Hints {
    let is_assigned =
        following.trim_start_matches(' ').strip_prefix('=').is_some_and(|rest| !rest.starts_with('='));
    let is_named =
        is_assigned || following.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '(');
    Hints { origin, next: following.bytes().next().unwrap_or(0), is_named }
}

/// The parts of a Markdown source that pass into the page as HTML.
fn html_ranges(program: &Program, source: &Source) -> Vec<Range<usize>> {
    let mut bytes = source.text.as_bytes().to_vec();
    program.tags.iter().for_each(|tag| bytes[tag.range()].fill(b'x'));
    let markdown = String::from_utf8_lossy(&bytes);
    let events = Parser::new(&markdown).into_offset_iter();
    events
        .filter(|(event, _)| matches!(event, Event::Html(_) | Event::InlineHtml(_)))
        .map(|(_, range)| range)
        .collect()
}

/// `text` without each `<` that Markdown takes for text or code; `None` if it has none.
fn without_markdown_brackets(text: &Text, html: &[Range<usize>]) -> Option<Box<str>> {
    let is_html = |at: usize| {
        html.get(html.partition_point(|range| range.end <= at)).is_some_and(|range| range.start <= at)
    };
    let kept = text.text.char_indices().filter(|(at, c)| *c != '<' || is_html(text.start as usize + at));
    Some(kept.map(|(_, c)| c).collect::<Box<str>>()).filter(|kept| kept.len() < text.text.len())
}
