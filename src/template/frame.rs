//! The compiler's table of the variables in scope.

use foldhash::HashMap;

use super::tree::Home;
use crate::value::Key;

/// The variables of a template, an overwrite or a function. A variable's slot is its position.
pub(super) struct Frame {
    pub kind: FrameKind,
    pub names: Vec<Key>,
    /// For each name, the slots that bear it, innermost last.
    slots: HashMap<Key, Vec<usize>>,
    pub size: usize,
    /// Where each open body's variables start.
    pub scopes: Vec<usize>,
    pub captures: Vec<Home>,
    pub in_loop: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FrameKind {
    Template,
    Overwrite,
    Function,
}

impl Frame {
    pub fn new(kind: FrameKind) -> Self {
        Self {
            kind,
            names: Vec::new(),
            slots: HashMap::default(),
            size: 0,
            scopes: Vec::new(),
            captures: Vec::new(),
            in_loop: false,
        }
    }

    pub fn declare(&mut self, name: &Key) -> usize {
        self.slots.entry(name.clone()).or_default().push(self.names.len());
        self.names.push(name.clone());
        self.size = self.size.max(self.names.len());
        self.names.len() - 1
    }

    pub fn find(&self, name: &Key) -> Option<usize> {
        self.slots.get(name)?.last().copied()
    }

    pub fn leave_scope(&mut self) {
        for name in self.names.drain(self.scopes.pop().unwrap_or_default()..) {
            self.slots.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// The variables that are not shadowed, innermost first.
    pub fn visible(&self) -> Vec<(Key, usize)> {
        let all = self.names.iter().enumerate().rev();
        all.filter(|(slot, name)| self.find(name) == Some(*slot))
            .map(|(slot, name)| (name.clone(), slot))
            .collect()
    }

    pub fn capture(&mut self, outer: Home) -> Home {
        Home::Captured(self.captures.iter().position(|known| *known == outer).unwrap_or_else(|| {
            self.captures.push(outer);
            self.captures.len() - 1
        }))
    }
}
