//! Following a shape over a value, to hash what a render would see there.

use std::sync::Arc;

use ecow::EcoVec;
use foldhash::HashMap;

use super::shape::{Shape, Step, asked};
use crate::diagnostic::Result;
use crate::value::{Digest, Key, Kind, Repr, Value, codec};

/// Applies the function that a [`Step::Derived`] names.
pub(crate) type Derive = Arc<dyn Fn(&Key, &Value) -> Result<Value> + Send + Sync>;

/// A part that costs more than this to replay is remembered, so that N outputs that each read one
/// list of N titles cost N and not N².
const WORTH_REMEMBERING: usize = 100;
/// How far [`Observation::marks`] reach into a shape.
const MARK_DEPTH: usize = 8;
const MARK_BREADTH: usize = 32;
/// Each reused call and constant is a part of its own.
const MARK_BREADTH_OF_CALLS: usize = 256;
const MOST_TOP_PARTS: usize = 1000;

/// A shape with the hash of what it saw.
#[derive(Clone)]
pub(crate) struct Observation {
    pub shape: Arc<Shape>,
    pub digest: Digest,
    /// A short hash for each of the shape's main parts. They only serve to say *what* changed.
    pub marks: EcoVec<u8>,
}

/// One thread's state for replaying shapes over the values of one build.
pub(crate) struct Replayer {
    derive: Derive,
    bytes: Vec<u8>,
    /// Whether the current replay met something that has no hash: a function or an error.
    opaque: bool,
    /// By shape and address. Holding the value keeps its address from being used again.
    remembered: HashMap<(Digest, usize), (Digest, Value)>,
    /// What each part at the top of a shape gave, by its step and shape. Outputs mostly read the same of the
    /// world, and differ in a part or two.
    top_parts: HashMap<(Step, Digest), TopPart>,
    /// The lazy value that those are parts of.
    top: Value,
}

struct TopPart {
    digest: Digest,
    marks: Box<[u8]>,
}

impl Replayer {
    pub fn new(derive: Derive) -> Self {
        Self {
            derive,
            bytes: Vec::new(),
            opaque: false,
            remembered: HashMap::default(),
            top_parts: HashMap::default(),
            top: Value::NULL,
        }
    }

    /// The hash of all that `shape` reads in `value`, or `None` if that cannot be hashed.
    /// It records no reads.
    pub fn digest(&mut self, shape: &Shape, value: &Value) -> Option<Digest> {
        self.replay(shape, value, &mut None)
    }

    pub fn observe(&mut self, shape: &Arc<Shape>, value: &Value) -> Option<Observation> {
        let mut marks = Vec::with_capacity(32);
        let digest = self.replay(shape, value, &mut Some(&mut marks))?;
        Some(Observation { shape: shape.clone(), digest, marks: marks.as_slice().into() })
    }

    /// The paths at which `value` differs from what was observed, as far as the marks can tell.
    pub fn changes<'a>(&mut self, old: &'a Observation, value: &Value) -> Vec<Vec<&'a Step>> {
        let mut marks = Vec::new();
        self.replay(&old.shape, value, &mut Some(&mut marks));
        let mut paths = Vec::new();
        marked_paths(&old.shape, &mut Vec::new(), &mut paths);
        let differs = marks.chunks(2).zip(old.marks.chunks(2)).map(|(new, old)| new != old);
        paths.into_iter().zip(differs).filter_map(|(path, differs)| differs.then_some(path)).collect()
    }

    fn replay(&mut self, shape: &Shape, value: &Value, marks: &mut Option<&mut Vec<u8>>) -> Option<Digest> {
        self.bytes.clear();
        self.opaque = false;
        self.visit_marked(shape, value, 0, marks);
        (!self.opaque).then(|| Digest::of(&self.bytes))
    }

    /// Visits the top of a shape, where each part leaves a mark.
    fn visit_marked(&mut self, shape: &Shape, value: &Value, depth: usize, marks: &mut Option<&mut Vec<u8>>) {
        let (value, start) = (value.untracked(), self.bytes.len());
        let is_divided = has_marked_parts(shape, depth);
        if is_divided {
            self.visit_itself(shape, value)
        } else {
            self.visit(shape, value)
        }
        if let Some(marks) = marks {
            marks.extend_from_slice(&xxhash_rust::xxh3::xxh3_64(&self.bytes[start..]).to_le_bytes()[..2]);
        }
        for (step, part) in shape.parts.iter().filter(|_| is_divided) {
            if depth == 0 && matches!(value.0, Repr::Object(_)) {
                self.visit_top_part(step, part, value, marks);
            } else {
                let inner = self.follow(step, 0, value);
                self.visit_marked(part, &inner, depth + 1, marks);
            }
        }
    }

    fn visit_top_part(&mut self, step: &Step, part: &Shape, top: &Value, marks: &mut Option<&mut Vec<u8>>) {
        if address(top) != address(&self.top) || self.top_parts.len() > MOST_TOP_PARTS {
            self.top_parts.clear();
            self.top = top.clone();
        }
        let key = (step.clone(), part.id);
        if let Some(known) = self.top_parts.get(&key) {
            self.bytes.extend_from_slice(&known.digest.0);
            return marks.iter_mut().for_each(|marks| marks.extend_from_slice(&known.marks));
        }
        let (start, mut own_marks) = (self.bytes.len(), Vec::new());
        let inner = self.follow(step, 0, top);
        self.visit_marked(part, &inner, 1, &mut Some(&mut own_marks));
        let digest = self.fold(start);
        marks.iter_mut().for_each(|marks| marks.extend_from_slice(&own_marks));
        if !self.opaque {
            self.top_parts.insert(key, TopPart { digest, marks: own_marks.into() });
        }
    }

    fn visit(&mut self, shape: &Shape, value: &Value) {
        let value = value.untracked();
        let is_costly = shape.weight > WORTH_REMEMBERING
            || (shape.asked & asked::WHOLE != 0
                && value.extent().size > WORTH_REMEMBERING * size_of::<Value>());
        // A list that a template built around tracked values is gone after its render.
        let Some(address) = address(value).filter(|_| is_costly && !value.extent().has_tracked) else {
            let start = self.bytes.len();
            self.visit_all(shape, value);
            if is_costly {
                self.fold(start);
            }
            return;
        };
        if let Some((digest, _)) = self.remembered.get(&(shape.id, address)) {
            return self.bytes.extend_from_slice(&digest.0);
        }
        let start = self.bytes.len();
        self.visit_all(shape, value);
        let digest = self.fold(start);
        if !self.opaque {
            self.remembered.insert((shape.id, address), (digest, value.clone()));
        }
    }

    /// Replaces the bytes from `start` by their hash.
    fn fold(&mut self, start: usize) -> Digest {
        let digest = Digest::of(&self.bytes[start..]);
        self.bytes.truncate(start);
        self.bytes.extend_from_slice(&digest.0);
        digest
    }

    fn visit_all(&mut self, shape: &Shape, value: &Value) {
        self.visit_itself(shape, value);
        for (step, part) in &shape.parts {
            let positions = if let Step::Items(start, end) = step { *start..*end } else { 0..1 };
            for position in positions {
                let inner = self.follow(step, position as usize, value);
                self.visit(part, &inner);
                if !inner.is_defined() {
                    break;
                }
            }
        }
    }

    fn visit_itself(&mut self, shape: &Shape, value: &Value) {
        let (out, kind) = (&mut self.bytes, value.kind());
        if !matches!(kind, Kind::List | Kind::Map) || shape.asked & asked::WHOLE != 0 {
            self.opaque |= value.extent().has_lazy;
            return codec::encode(out, value);
        }
        // Above the codec's tags, so that a container never hashes like a scalar.
        out.push(0x80 | u8::from(kind == Kind::Map) | u8::from(value.identity().is_some()) << 1);
        if shape.asked & asked::IS_EMPTY != 0 {
            out.push(value.is_true().into());
        }
        if shape.asked & (asked::LENGTH | asked::KEYS) != 0 {
            codec::encode_count(out, value.len().unwrap_or(0));
        }
        if shape.asked & asked::KEYS != 0 {
            value.keys().iter().for_each(|key| codec::encode_text(out, key));
        }
    }

    fn follow(&mut self, step: &Step, position: usize, value: &Value) -> Value {
        let inner = match (step, &value.0) {
            (Step::Field(key), Repr::Object(object)) => object.witness(key),
            (Step::Field(key), _) => value.field(key),
            (Step::Items(..), Repr::Object(object)) if object.kind() == Kind::Map => {
                object.key_at(position).map_or(Ok(Value::UNDEFINED), |key| object.witness(&key))
            }
            (Step::Items(..), _) => value.item(position),
            (Step::Derived(name), _) => value.to_plain().and_then(|plain| (self.derive)(name, &plain)),
            (Step::Same, _) => Ok(value.clone()),
        };
        inner.unwrap_or_else(|_| {
            self.opaque = true;
            Value::UNDEFINED
        })
    }
}

fn address(value: &Value) -> Option<usize> {
    match &value.0 {
        Repr::List(list) => Some(Arc::as_ptr(list).addr()),
        Repr::Map(map) => Some(Arc::as_ptr(map).addr()),
        Repr::Object(object) => Some(object.address()),
        _ => None,
    }
}

fn has_marked_parts(shape: &Shape, depth: usize) -> bool {
    let breadth = match shape.parts.first() {
        Some((Step::Same, _)) => MARK_BREADTH_OF_CALLS,
        _ => MARK_BREADTH,
    };
    depth < MARK_DEPTH
        && (1..=breadth).contains(&shape.parts.len())
        && shape.asked & asked::WHOLE == 0
        && !shape.parts.iter().any(|(step, _)| matches!(step, Step::Items(..)))
}

/// The path of each mark, in the order of [`Replayer::visit_marked`].
fn marked_paths<'a>(shape: &'a Shape, path: &mut Vec<&'a Step>, paths: &mut Vec<Vec<&'a Step>>) {
    paths.push(path.clone());
    if has_marked_parts(shape, path.len()) {
        for (step, part) in &shape.parts {
            path.push(step);
            marked_paths(part, path, paths);
            path.pop();
        }
    }
}
