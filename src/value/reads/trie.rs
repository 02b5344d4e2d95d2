//! The growing tree of the paths that a render has read so far.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use hashbrown::HashTable;

use super::shape::{Shape, Step};
use crate::value::{Digest, Key};

pub(super) type NodeId = u32;

/// Ends a chain of siblings. Node 0 is a root, so it is nobody's child.
const NONE: NodeId = 0;
/// Children past this many are found by hash.
const LONGEST_CHAIN: u32 = 12;
/// Shapes are walked by recursion, and a walk along `older` can be as long as the site.
const LONGEST_PATH: u16 = 300;
/// Pages lead to each other, so a few nested loops can take more paths than memory holds.
const MOST_NODES: usize = 8_000_000;
/// Bounds the memory of a thread that lives long, as in `gen serve`.
const MOST_KNOWN_SHAPES: usize = 100_000;

#[derive(Default)]
pub(super) struct Trie {
    nodes: Vec<Node>,
    /// A hash, a parent and its child.
    many_children: HashTable<(u64, NodeId, NodeId)>,
    /// Shapes met in earlier renders. Most renders repeat one, and so allocate nothing for it.
    known: HashMap<Digest, Arc<Shape>>,
    scratch: Vec<u8>,
}

#[derive(Clone)]
struct Node {
    step: Step,
    asked: u8,
    depth: u16,
    child_count: u32,
    last_child: NodeId,
    previous_sibling: NodeId,
    /// One node for each item, once the whole list or map has been walked.
    items: Range<NodeId>,
    /// The frozen reads of a reused call, which this node stands for.
    attached: Option<Arc<Shape>>,
    id: Digest,
}

impl Node {
    fn new(step: Step, depth: u16) -> Self {
        Self {
            step,
            asked: 0,
            depth,
            child_count: 0,
            last_child: NONE,
            previous_sibling: NONE,
            items: 0..0,
            attached: None,
            id: Digest::default(),
        }
    }
}

impl Trie {
    pub fn clear(&mut self) {
        self.nodes.clear();
        // Clearing takes time by its capacity, which one long list may have made large.
        match self.many_children.capacity() {
            0..1024 => self.many_children.clear(),
            _ => self.many_children = HashTable::new(),
        }
        if self.known.len() > MOST_KNOWN_SHAPES {
            self.known.clear();
        }
    }

    pub fn add_root(&mut self) -> NodeId {
        self.nodes.push(Node::new(Step::Same, 0));
        self.nodes.len() as NodeId - 1
    }

    pub fn ask(&mut self, node: NodeId, asked: u8) {
        self.nodes[node as usize].asked |= asked;
    }

    /// Whether a path that goes on from `node` can be recorded.
    pub fn has_room_below(&self, node: NodeId) -> bool {
        self.depth(node) < LONGEST_PATH && self.nodes.len() < MOST_NODES
    }

    fn depth(&self, node: NodeId) -> u16 {
        self.nodes[node as usize].depth
    }

    pub fn field(&mut self, parent: NodeId, key: &Key) -> NodeId {
        let is_it = |node: &Node| matches!(&node.step, Step::Field(known) if known == key);
        let found = self.find(parent, key.hash_code(), is_it);
        found.unwrap_or_else(|| self.add_child(parent, Step::Field(key.clone())))
    }

    #[inline]
    fn find(&self, parent: NodeId, step_hash: u64, is_it: impl Fn(&Node) -> bool) -> Option<NodeId> {
        let has_step = |child: NodeId| is_it(&self.nodes[child as usize]);
        if self.nodes[parent as usize].child_count <= LONGEST_CHAIN {
            return self.children(parent).find(|&child| has_step(child));
        }
        let is_child = |entry: &(u64, NodeId, NodeId)| entry.1 == parent && has_step(entry.2);
        self.many_children.find(edge_hash(parent, step_hash), is_child).map(|entry| entry.2)
    }

    pub fn item(&mut self, parent: NodeId, position: usize) -> NodeId {
        let position = u32::try_from(position).unwrap_or(u32::MAX).min(u32::MAX - 1);
        let walked = self.nodes[parent as usize].items.clone().nth(position as usize);
        walked.unwrap_or_else(|| self.child(parent, Step::Items(position, position + 1)))
    }

    pub fn all_items(&mut self, parent: NodeId, count: usize) -> Range<NodeId> {
        if self.nodes[parent as usize].items.is_empty() {
            let start = self.nodes.len();
            self.nodes.resize(start + count, Node::new(Step::Same, self.depth(parent) + 1));
            self.nodes[parent as usize].items = start as NodeId..self.nodes.len() as NodeId;
        }
        self.nodes[parent as usize].items.clone()
    }

    pub fn child(&mut self, parent: NodeId, step: Step) -> NodeId {
        let found = self.find(parent, hash_of(&step), |node| node.step == step);
        found.unwrap_or_else(|| self.add_child(parent, step))
    }

    /// Adds a finished shape to what was read of `parent`, unless it is there already.
    pub fn attach(&mut self, parent: NodeId, shape: &Arc<Shape>) {
        let is_it = |node: &Node| node.attached.is_some() && node.id == shape.id;
        if self.find(parent, hash_of_shape(shape.id), is_it).is_none() {
            let node = Node { attached: Some(shape.clone()), id: shape.id, ..Node::new(Step::Same, 0) };
            self.add_node(parent, node);
        }
    }

    /// A node that stands for `parent` itself, to set some of its reads apart.
    pub fn add_group(&mut self, parent: NodeId) -> NodeId {
        self.add_child(parent, Step::Same)
    }

    #[inline]
    fn add_child(&mut self, parent: NodeId, step: Step) -> NodeId {
        self.add_node(parent, Node::new(step, 0))
    }

    #[inline]
    fn add_node(&mut self, parent: NodeId, node: Node) -> NodeId {
        let child = self.nodes.len() as NodeId;
        let above = &mut self.nodes[parent as usize];
        let node = Node { previous_sibling: above.last_child, depth: above.depth + 1, ..node };
        above.last_child = child;
        above.child_count += 1;
        let count = above.child_count;
        self.nodes.push(node);
        if count > LONGEST_CHAIN {
            self.index_children(parent, if count == LONGEST_CHAIN + 1 { count } else { 1 });
        }
        child
    }

    /// Makes the newest `count` children findable by hash.
    fn index_children(&mut self, parent: NodeId, count: u32) {
        (0..count).fold(self.nodes[parent as usize].last_child, |child, _| {
            let Node { step, previous_sibling, id, .. } = &self.nodes[child as usize];
            let hash =
                edge_hash(parent, if let Step::Same = step { hash_of_shape(*id) } else { hash_of(step) });
            self.many_children.insert_unique(hash, (hash, parent, child), |entry| entry.0);
            *previous_sibling
        });
    }

    /// Newest first.
    fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        let link = |node: NodeId| (node != NONE).then_some(node);
        let last = link(self.nodes[parent as usize].last_child);
        std::iter::successors(last, move |&child| link(self.nodes[child as usize].previous_sibling))
    }

    /// The parts of a node whose children have their ids.
    fn parts(&self, parent: NodeId) -> impl Iterator<Item = (Step, NodeId)> {
        let runs = runs(&self.nodes, self.nodes[parent as usize].items.clone());
        self.children(parent).map(|child| (self.nodes[child as usize].step.clone(), child)).chain(runs)
    }

    pub fn freeze(&mut self, root: NodeId) -> Arc<Shape> {
        self.identify(root);
        self.shape(root)
    }

    #[inline(always)]
    fn identify(&mut self, node: NodeId) -> Digest {
        let Node { asked, last_child, items, attached, id, .. } = &mut self.nodes[node as usize];
        match attached {
            Some(_) => {}
            // Most nodes are leaves, and need no hashing to be told apart.
            None if *last_child == NONE && Range::is_empty(items) => *id = Digest([*asked; 16]),
            None => return self.identify_by_parts(node),
        }
        *id
    }

    fn identify_by_parts(&mut self, node: NodeId) -> Digest {
        let Node { asked, last_child: mut child, ref items, .. } = self.nodes[node as usize];
        let (items, start) = (items.clone(), self.scratch.len());
        self.scratch.push(asked);
        while child != NONE {
            let id = self.identify(child);
            let Node { step, previous_sibling, .. } = &self.nodes[child as usize];
            step.encode(&mut self.scratch);
            self.scratch.extend_from_slice(&id.0);
            child = *previous_sibling;
        }
        if !items.is_empty() {
            items.clone().for_each(|item| _ = self.identify(item));
            for (step, part) in runs(&self.nodes, items) {
                step.encode(&mut self.scratch);
                self.scratch.extend_from_slice(&self.nodes[part as usize].id.0);
            }
        }
        let id = Digest::of(&self.scratch[start..]);
        self.scratch.truncate(start);
        self.nodes[node as usize].id = id;
        id
    }

    fn shape(&mut self, node: NodeId) -> Arc<Shape> {
        let Node { id, asked, ref attached, .. } = self.nodes[node as usize];
        if let Some(shape) = attached.as_ref().or_else(|| self.known.get(&id)) {
            return shape.clone();
        }
        let parts: Vec<_> = self.parts(node).collect();
        let parts = parts.into_iter().map(|(step, part)| (step, self.shape(part))).collect();
        let shape = Arc::new(Shape::new(id, asked, parts));
        self.known.insert(id, shape.clone());
        shape
    }
}

/// The items of a list, which have their ids, with equal neighbours joined into ranges.
fn runs(nodes: &[Node], items: Range<NodeId>) -> impl Iterator<Item = (Step, NodeId)> {
    let runs = nodes[items.start as usize..items.end as usize].chunk_by(|a, b| a.id == b.id);
    runs.scan(0, move |position, run| {
        let start = *position;
        *position += run.len() as u32;
        Some((Step::Items(start, *position), items.start + start))
    })
}

fn hash_of(step: &Step) -> u64 {
    match step {
        Step::Field(key) | Step::Derived(key) => key.hash_code(),
        Step::Items(start, _) => u64::from(*start).wrapping_mul(0xff51_afd7_ed55_8ccd),
        Step::Same => 0,
    }
}

fn hash_of_shape(id: Digest) -> u64 {
    u128::from_le_bytes(id.0) as u64
}

fn edge_hash(parent: NodeId, step_hash: u64) -> u64 {
    step_hash ^ u64::from(parent).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
