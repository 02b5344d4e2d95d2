//! Noting which part of a template wrote each part of an output.
//!
//! Positions count *ink*: the bytes that are no white space. Indenting and trimming leave those in place.

use std::ops::Range;
use std::sync::Arc;

use super::statements::Flow;
use super::{Scope, Vm};
use crate::diagnostic::{Result, Span};
use crate::template::escape::Origin;
use crate::template::tree::Node;
use crate::template::{Syntax, Template};
use crate::value::Value;

/// This bounds their memory. The last mark takes in all further output.
const MOST_MARKS: usize = 1 << 20;

#[derive(Clone)]
pub(in crate::template) struct Mark {
    pub ink: Range<usize>,
    pub template: Arc<Template>,
    /// `None` for all the output of a template in another language.
    pub span: Option<Span>,
    /// Whether `span` is text that was copied, and not a tag.
    pub is_text: bool,
    /// The value, if it was data and was printed as it is.
    pub data: Option<Value>,
}

#[derive(Default)]
pub(super) struct Marks {
    pub all: Vec<Mark>,
    /// The last value that a tag printed.
    pub printed: Value,
    /// The last capture with its marks, which hold again if it is printed as it is.
    captured: (Value, Vec<Mark>),
}

pub(in crate::template) fn ink(text: &str) -> usize {
    text.bytes().filter(|byte| !byte.is_ascii_whitespace()).count()
}

/// Whether a printed value is meant as text. What a template has put together may be meant as syntax,
/// so it counts only where it looks like one line of prose.
fn is_data(value: &Value, origin: Origin) -> bool {
    let Some(text) = value.as_str().filter(|_| !value.is_safe()) else { return false };
    let is_prose = !text.contains('\n') && !text.starts_with(['"', '\'', '[', '{', '#', ' ']);
    match origin {
        Origin::Data | Origin::Outside => true,
        Origin::Given => is_prose && (text.contains(" #") || text.contains(": ")),
        Origin::Crafted => is_prose && text.contains(" #"),
        _ => false,
    }
}

impl Mark {
    /// The place in the template's text of this position in the output.
    pub fn place_of(&self, position: usize) -> Span {
        let range = self.span.unwrap_or_default().range();
        let text = self.template.source.text.as_bytes();
        let inked = range.clone().filter(|at| !text[*at].is_ascii_whitespace());
        let at = inked.take(position.saturating_sub(self.ink.start) + 1).last().unwrap_or(range.start);
        (at..at + 1).into()
    }
}

impl Vm<'_> {
    /// Like `run_nodes`, for a render that keeps marks.
    #[cold]
    pub(super) fn run_marked(&mut self, nodes: &[Node], scope: &Scope) -> Result<Flow> {
        for node in nodes {
            let (start, count) = (self.out.len(), self.mark_count());
            let flow = self.run_statement(node, scope)?;
            match node {
                Node::Text(text) => {
                    let span = Span::from(text.start as usize..text.start as usize + text.text.len());
                    self.mark(start, count, scope.template, Some(span), |mark, _| mark.is_text = true);
                }
                Node::Print(..) if self.restore_marks(start, count) => {}
                Node::Print(value, _, hints) => {
                    let span =
                        Some(value.span).filter(|_| !matches!(scope.template.syntax, Syntax::Other(_)));
                    self.mark(start, count, scope.template, span, |mark, printed| {
                        mark.data =
                            Some(printed).filter(|printed| span.is_some() && is_data(printed, hints.origin));
                    });
                }
                _ => {}
            }
            if flow != Flow::Done {
                return Ok(flow);
            }
        }
        Ok(Flow::Done)
    }

    pub(super) fn mark_count(&self) -> usize {
        self.marks.as_ref().map_or(0, |marks| marks.all.len())
    }

    /// Sets aside all marks but the first `count`, since their output has been cut out as `text`.
    pub(super) fn cut_marks(&mut self, count: usize, text: &Value) {
        if let Some(marks) = &mut self.marks {
            marks.captured = (text.clone(), marks.all.split_off(count));
        }
    }

    /// Gives the output from `start` on the marks of the last capture, if it is that text.
    fn restore_marks(&mut self, start: usize, count: usize) -> bool {
        let inked = |text| str::bytes(text).filter(|byte| !byte.is_ascii_whitespace());
        let (Some(marks), Some(written)) = (&mut self.marks, self.out.get(start..)) else { return false };
        let (text, inner) = &marks.captured;
        let is_same = marks.printed.is_safe() && inked(text.as_str().unwrap_or_default()).eq(inked(written));
        let Some(first) = inner.first().filter(|_| is_same && count + inner.len() < MOST_MARKS) else {
            return false;
        };
        marks.all.truncate(count);
        let (from, to) = (first.ink.start, marks.all.last().map_or(0, |mark| mark.ink.end));
        let moved =
            |mark: &Mark| Mark { ink: mark.ink.start - from + to..mark.ink.end - from + to, ..mark.clone() };
        marks.all.extend(inner.iter().map(moved));
        true
    }

    /// Makes one mark for the output from `start` on, in place of all but the first `count`.
    pub(super) fn mark(
        &mut self,
        start: usize,
        count: usize,
        template: &Arc<Template>,
        span: Option<Span>,
        complete: impl FnOnce(&mut Mark, Value),
    ) {
        let Some(marks) = &mut self.marks else { return };
        marks.all.truncate(count);
        let before = marks.all.last().map_or(0, |mark| mark.ink.end);
        let ink = before..before + ink(self.out.get(start..).unwrap_or_default());
        let mut mark = Mark { ink, template: template.clone(), span, is_text: false, data: None };
        complete(&mut mark, std::mem::take(&mut marks.printed));
        match marks.all.last_mut().filter(|_| count >= MOST_MARKS) {
            Some(last) => (last.ink.end, last.data) = (mark.ink.end, None),
            None if mark.ink.is_empty() => {}
            None => marks.all.push(mark),
        }
    }
}
