//! Regular expressions: each compiled once a thread, and charged by its size.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::budget::{self, WorkId};

const MOST_KEPT: usize = 128;
const STEPS_PER_USE: usize = 2;
/// A search may visit each state of its pattern at each byte. This many visits count as a step.
const VISITS_PER_STEP: usize = 256;

#[derive(Clone)]
struct Pattern {
    regex: Rc<Regex>,
    id: WorkId,
    /// The characters and classes in it, with repetitions written out.
    states: usize,
    steps_to_compile: usize,
}

/// The pattern that is this argument, for a search in the first.
pub(super) fn regex(call: &mut Call, position: usize) -> Result<Rc<Regex>> {
    thread_local! {
        static COMPILED: RefCell<HashMap<String, Pattern>> = RefCell::default();
    }
    let text = call.text(position)?;
    let pattern = COMPILED.with_borrow_mut(|compiled| {
        if let Some(pattern) = compiled.get(&*text) {
            return Ok::<_, Diagnostic>(pattern.clone());
        }
        if compiled.len() >= MOST_KEPT {
            compiled.clear();
        }
        let pattern = compile(&text)?;
        Ok(compiled.entry(text.into_owned()).or_insert(pattern).clone())
    })?;
    // Each output pays, so that its count does not depend on what this thread did before.
    budget::charge_once(pattern.id, pattern.steps_to_compile)?;
    let visits = call.value(0).as_str().map_or(0, str::len).saturating_mul(pattern.states);
    budget::charge(STEPS_PER_USE + visits / VISITS_PER_STEP).map(|()| pattern.regex)
}

fn compile(text: &str) -> Result<Pattern> {
    const LEAST_STEPS: usize = 20;
    let regex = Regex::new(text).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        Diagnostic::error(format!("`{text}` is no valid regular expression: {cause}"))
    })?;
    let tree = regex_syntax::parse(text).unwrap_or_else(|_| Hir::empty());
    Ok(Pattern {
        regex: regex.into(),
        id: xxhash_rust::xxh3::xxh3_128(text.as_bytes()),
        states: size(&tree, |_| 1),
        steps_to_compile: LEAST_STEPS + size(&tree, |ranges| ranges),
    })
}

/// The size of a pattern in which a class of so many ranges counts `of_class`. The parser bounds its depth.
fn size(tree: &Hir, of_class: fn(usize) -> usize) -> usize {
    let inner = tree.kind().subs().iter().map(|part| size(part, of_class)).fold(0, usize::saturating_add);
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => of_class(class.ranges().len()),
        HirKind::Class(Class::Bytes(class)) => of_class(class.ranges().len()),
        HirKind::Repetition(times) => inner.saturating_mul(times.max.unwrap_or(times.min).max(1) as usize),
        _ => inner,
    }
}
