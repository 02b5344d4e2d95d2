//! The paths that a render read, as a tree whose equal parts are shared.

use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::value::{Digest, Key};

/// What was asked of a list or map itself. Its type, and the whole of any other value, always count.
pub(super) mod asked {
    pub const IS_EMPTY: u8 = 1;
    pub const LENGTH: u8 = 2;
    pub const KEYS: u8 = 4;
    pub const WHOLE: u8 = 8;
}

/// The way from a value to a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Step {
    Field(Key),
    /// Each position in this range. It makes "`title` over this list" one entry.
    Items(u32, u32),
    /// The result of the named pure function on the value.
    Derived(Key),
    /// The value itself: further reads, made by a call whose result was reused.
    Same,
}

pub(crate) struct Shape {
    /// A hash of the structure, so equal shapes have equal ids in any build.
    pub(super) id: Digest,
    pub(super) asked: u8,
    pub(super) parts: Vec<(Step, Arc<Shape>)>,
    /// How many values a replay visits.
    pub(super) weight: usize,
    is_wide: bool,
}

impl Step {
    #[inline]
    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        out.push(match self {
            Step::Field(_) => 0,
            Step::Items(..) => 1,
            Step::Derived(_) => 2,
            Step::Same => 3,
        });
        match self {
            Step::Field(key) | Step::Derived(key) => key.encode(out),
            Step::Items(start, end) => out.extend([start, end].into_iter().flat_map(|n| n.to_le_bytes())),
            Step::Same => {}
        }
    }
}

impl Shape {
    pub(super) fn new(id: Digest, asked: u8, parts: Vec<(Step, Arc<Shape>)>) -> Self {
        let weight = parts.iter().fold(1_usize, |sum, (step, part)| {
            let times = if let Step::Items(start, end) = step { end.saturating_sub(*start) } else { 1 };
            sum.saturating_add(part.weight.saturating_mul(times as usize))
        });
        let is_wide = asked & (asked::LENGTH | asked::KEYS | asked::WHOLE) != 0
            || parts.iter().any(|(_, part)| part.is_wide);
        Self { id, asked, parts, weight, is_wide }
    }

    /// Whether some list or map was read from end to end, so that any new item changes what was read.
    pub fn is_wide(&self) -> bool {
        self.is_wide
    }

    pub fn is_empty(&self) -> bool {
        self.asked == 0 && self.parts.is_empty()
    }

    /// Calls `visit` with each field that was read of the value itself, and with what was read below it.
    pub fn for_each_field<'a>(&'a self, visit: &mut impl FnMut(&'a Key, &'a Shape)) {
        for (step, part) in &self.parts {
            match step {
                Step::Field(key) => visit(key, part),
                Step::Same => part.for_each_field(visit),
                _ => {}
            }
        }
    }

    pub fn id(&self) -> Digest {
        self.id
    }

    /// The path of everything that was read.
    pub fn paths(&self) -> Vec<Vec<&Step>> {
        let mut paths = Vec::new();
        self.list_paths(&mut Vec::new(), &mut paths);
        paths
    }

    fn list_paths<'a>(&'a self, path: &mut Vec<&'a Step>, paths: &mut Vec<Vec<&'a Step>>) {
        if self.asked != 0 || self.parts.is_empty() {
            paths.push(path.clone());
        }
        for (step, part) in &self.parts {
            path.push(step);
            part.list_paths(path, paths);
            path.pop();
        }
    }
}

/// Shapes laid flat for the cache, each distinct one once, after its parts.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct ShapeTable {
    rows: Vec<Row>,
    #[serde(skip)]
    row_of: HashMap<Digest, u32>,
}

#[derive(Serialize, Deserialize)]
struct Row {
    id: Digest,
    asked: u8,
    parts: Vec<(Step, u32)>,
}

impl ShapeTable {
    /// Returns the shape's position in [`Self::into_shapes`].
    pub fn add(&mut self, shape: &Shape) -> u32 {
        if let Some(&row) = self.row_of.get(&shape.id) {
            return row;
        }
        let parts = shape.parts.iter().map(|(step, part)| (step.clone(), self.add(part))).collect();
        let row = self.rows.len() as u32;
        self.rows.push(Row { id: shape.id, asked: shape.asked, parts });
        self.row_of.insert(shape.id, row);
        row
    }

    /// `None` if the table is damaged.
    pub fn into_shapes(self) -> Option<Vec<Arc<Shape>>> {
        let mut shapes: Vec<Arc<Shape>> = Vec::with_capacity(self.rows.len());
        for row in self.rows {
            let parts =
                row.parts.into_iter().map(|(step, part)| Some((step, shapes.get(part as usize)?.clone())));
            let shape = Shape::new(row.id, row.asked, parts.collect::<Option<_>>()?);
            shapes.push(Arc::new(shape));
        }
        Some(shapes)
    }
}
