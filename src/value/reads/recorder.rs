//! The recording under way on this thread.
//!
//! It is thread-local so that no path can read a value without it: not a built-in function, and not
//! another template engine, whose callbacks carry no context of ours.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::shape::{Shape, Step};
use super::tracked::track;
use super::trie::{NodeId, Trie};
use crate::diagnostic::Diagnostic;
use crate::limits::budget;
use crate::value::{Key, Repr, Value};

/// All that a render observed, and what it reported.
#[derive(Clone)]
pub(crate) struct Reads {
    pub model: Arc<Shape>,
    pub world: Arc<Shape>,
    pub warnings: Vec<Diagnostic>,
    /// Whether it saw something that cannot be checked later, such as a random number.
    pub volatile: bool,
}

#[derive(Default)]
struct Recorder {
    trie: Trie,
    /// A call that may be reused is recorded on its own, inside the recording of its caller.
    frames: Vec<Frame>,
}

#[derive(Default)]
struct Frame {
    /// `None` in a frame that only collects warnings.
    world: Option<NodeId>,
    /// The part of `world` for what most renders have in common, so that their shapes can share it.
    common: Option<NodeId>,
    /// Each once, since a loop may repeat one millions of times.
    warnings: IndexSet<Diagnostic, RandomState>,
    volatile: bool,
}

thread_local! {
    static RECORDER: RefCell<Recorder> = RefCell::default();
}

pub(super) fn with_trie<T>(action: impl FnOnce(&mut Trie) -> T) -> T {
    RECORDER.with_borrow_mut(|recorder| action(&mut recorder.trie))
}

fn with_frame<T>(action: impl FnOnce(&mut Frame, &mut Trie) -> T) -> Option<T> {
    RECORDER.with_borrow_mut(|recorder| Some(action(recorder.frames.last_mut()?, &mut recorder.trie)))
}

/// Runs `work` in a frame of its own, which is closed even if `work` panics.
fn in_frame<T>(world: Option<NodeId>, work: impl FnOnce() -> T) -> (T, Frame) {
    struct Close;
    impl Drop for Close {
        fn drop(&mut self) {
            RECORDER.with_borrow_mut(|recorder| recorder.frames.pop());
        }
    }
    RECORDER.with_borrow_mut(|recorder| recorder.frames.push(Frame { world, ..Frame::default() }));
    let _close = Close;
    let result = work();
    (result, with_frame(|frame, _| std::mem::take(frame)).unwrap_or_default())
}

/// Runs `render` on a tracked `model` and returns what it read. No tracked value may outlive it.
///
/// Inside another recording, the reads count for that one too.
pub(crate) fn record<T>(model: &Value, render: impl FnOnce(&Value) -> T) -> (T, Reads) {
    let (result, reads) = record_apart(model, render);
    pass_up(&reads);
    (result, reads)
}

/// Like [`record`], but an outer recording learns only of the reads of a model that it tracks itself.
pub(crate) fn record_apart<T>(model: &Value, render: impl FnOnce(&Value) -> T) -> (T, Reads) {
    let (model_root, world_root) = RECORDER.with_borrow_mut(|recorder| {
        if recorder.frames.iter().all(|frame| frame.world.is_none()) {
            recorder.trie.clear();
        }
        (recorder.trie.add_root(), recorder.trie.add_root())
    });
    let (result, frame) = in_frame(Some(world_root), || render(&track(model.clone(), model_root)));
    let (model, world) = with_trie(|trie| (trie.freeze(model_root), trie.freeze(world_root)));
    (result, Reads { model, world, warnings: frame.warnings.into_iter().collect(), volatile: frame.volatile })
}

/// Runs `work` with no reads recorded, and returns its warnings.
pub(crate) fn collect_warnings<T>(work: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
    let (result, frame) = in_frame(None, work);
    if frame.volatile {
        mark_volatile();
    }
    (result, frame.warnings.into_iter().collect())
}

/// Runs `work` with no reads recorded, and returns whether it saw something that cannot be checked later.
pub(crate) fn detect_volatile<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let (result, frame) = in_frame(None, work);
    with_frame(|outer, _| outer.warnings.extend(frame.warnings));
    (result, frame.volatile)
}

/// Repeats the warnings of work that is not done again.
pub(crate) fn repeat_warnings(warnings: &[Diagnostic]) {
    with_frame(|frame, _| frame.warnings.extend(warnings.iter().cloned()));
}

/// Adds the reads of an earlier call to this recording, as if that call ran again on `model`.
pub(crate) fn graft(reads: &Reads, model: &Value) {
    graft_shape(&reads.model, model);
    pass_up(reads);
}

/// Adds the warnings of a finished recording, and its reads of the world, to the one under way.
pub(crate) fn pass_up(reads: &Reads) {
    pass_up_to(reads, |frame, _| frame.world);
}

/// Like [`pass_up`], for reads that do not differ from one output to the next.
pub(crate) fn pass_up_common(reads: &Reads) {
    pass_up_to(reads, |frame, trie| {
        let world = frame.world?;
        Some(*frame.common.get_or_insert_with(|| trie.add_group(world)))
    });
}

#[inline]
fn pass_up_to(reads: &Reads, node: impl FnOnce(&mut Frame, &mut Trie) -> Option<NodeId>) {
    with_frame(|frame, trie| {
        if !reads.world.is_empty()
            && let Some(node) = node(frame, trie)
        {
            trie.attach(node, &reads.world);
        }
        if !reads.warnings.is_empty() {
            frame.warnings.extend(reads.warnings.iter().cloned());
        }
        frame.volatile |= reads.volatile;
    });
}

fn graft_shape(shape: &Arc<Shape>, value: &Value) {
    if !value.extent().has_tracked {
        return;
    }
    if let Repr::Object(object) = &value.0
        && let Some(tracked) = object.tracked()
    {
        with_trie(|trie| trie.attach(tracked.node(), shape));
        return graft_shape(shape, tracked.inner());
    }
    // A plain list or map that the template built around tracked values.
    for (step, part) in &shape.parts {
        let descend =
            |inner: Result<Value, Diagnostic>| inner.iter().for_each(|inner| graft_shape(part, inner));
        match step {
            Step::Field(key) => descend(value.field(key)),
            Step::Items(start, end) => {
                (*start..*end).for_each(|position| descend(value.item(position as usize)))
            }
            Step::Derived(_) => drop(value.to_plain()),
            Step::Same => graft_shape(part, value),
        }
    }
}

pub(crate) fn is_recording() -> bool {
    with_frame(|frame, _| frame.world.is_some()).unwrap_or(false)
}

/// `value`, which is the world's field `name`, with its reads recorded.
pub(crate) fn world(name: &Key, value: Value) -> Value {
    match with_frame(|frame, trie| Some(trie.field(frame.world?, name))).flatten() {
        Some(node) => track(value, node),
        None => value,
    }
}

/// `value`, which is the field `key` of the world's field `area`, with its reads recorded.
pub(crate) fn note(area: &Key, key: &Key, value: Value) -> Value {
    let node = with_frame(|frame, trie| {
        let area = trie.field(frame.world?, area);
        Some(trie.field(area, key))
    });
    match node.flatten() {
        Some(node) => track(value, node),
        None => value,
    }
}

/// Reports a warning, which is repeated whenever the output is reused.
pub(crate) fn warn(warning: Diagnostic) {
    const STEPS_PER_WARNING: usize = 50;
    // If this exceeds the limit, the render fails at its next step.
    let _ = budget::charge(STEPS_PER_WARNING);
    with_frame(|frame, _| frame.warnings.insert(warning));
}

/// Keeps the current render from ever being reused.
pub(crate) fn mark_volatile() {
    with_frame(|frame, _| frame.volatile = true);
}
