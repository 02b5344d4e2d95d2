//! Where a regular expression can match, found without compiling it. The answer may be yes in error, but never no.

mod reader;

/// One for each ASCII character, of which the first two have other meanings.
pub(super) const SLOTS: usize = 128;
/// All characters beyond ASCII, and the two that lose their slots.
const OTHER: usize = 0;
/// The end of the line.
const END: usize = 1;

/// A bit for each slot.
type Set = u128;

const ALL: Set = Set::MAX;
const CHARACTERS: Set = !(1 << END);
const DIGITS: Set = range(b'0', b'9');
const UPPER: Set = range(b'A', b'Z');
const LOWER: Set = range(b'a', b'z');
const WORD: Set = UPPER | LOWER | DIGITS | 1 << b'_';
const SPACES: Set = range(b'\t', b'\r') | 1 << b' ';

const fn range(first: u8, last: u8) -> Set {
    ALL >> (127 - last) & ALL << first
}

fn has(set: Set, slot: usize) -> bool {
    set >> slot & 1 == 1
}

/// The slot of the character that starts with `byte`.
pub(super) fn slot(byte: Option<&u8>) -> usize {
    byte.map_or(END, |&byte| if (2..128).contains(&byte) { byte.into() } else { OTHER })
}

/// The questions that a prefilter answers. The first three are about the next character, in any place, after
/// the start of the line, and where `\b` fails. The last is about the next one that is no space.
const ANYWHERE: usize = 0;
const IN_LINE: usize = 1;
const NO_BOUNDARY: usize = 2;
const VISIBLE: usize = 3;

/// For each question, the slots that allow a match.
#[derive(Clone, Copy)]
pub(super) struct Prefilter([Set; 4]);

/// A position in a line, as the slot for each question that applies there.
pub(super) struct Position([Option<usize>; 4]);

impl Position {
    pub fn new(line: &[u8], at: usize) -> Self {
        let (previous, next) = (slot(line[..at].last()), slot(line.get(at)));
        let is_boundary = previous == OTHER || next == OTHER || has(WORD, previous) != has(WORD, next);
        let visible = line[at..].iter().find(|byte| !has(SPACES, slot(Some(byte))));
        let is_in_line = at > 0 && at < line.len();
        Self([Some(next), is_in_line.then_some(next), (!is_boundary).then_some(next), Some(slot(visible))])
    }
}

impl Prefilter {
    pub fn of(regex: &str) -> Self {
        Self(reader::read(regex).unwrap_or(Start::UNKNOWN).allowed())
    }

    pub fn allows_slot(&self, slot: usize) -> bool {
        has(self.0[ANYWHERE], slot)
    }

    pub fn allows(&self, position: &Position) -> bool {
        self.0.iter().zip(position.0).all(|(set, slot)| slot.is_none_or(|slot| has(*set, slot)))
    }
}

/// How a part of an expression can start, for each question.
#[derive(Clone, Copy)]
struct Start {
    /// What it can consume first.
    first: [Set; 4],
    /// What can follow where it consumes nothing.
    empty: [Set; 4],
}

impl Start {
    const EMPTY: Self = Self { first: [0; 4], empty: [ALL; 4] };
    const UNKNOWN: Self = Self { first: [CHARACTERS; 4], empty: [ALL; 4] };
    const LINE_START: Self = Self::failing(IN_LINE);
    const BOUNDARY: Self = Self::failing(NO_BOUNDARY);
    const LINE_END: Self = Self { first: [0; 4], empty: [1 << b'\n' | 1 << END; 4] };

    const fn failing(question: usize) -> Self {
        let mut start = Self::EMPTY;
        start.empty[question] = 0;
        start
    }

    fn one_of(set: Set) -> Self {
        let mut start = Self { first: [set; 4], empty: [0; 4] };
        start.empty[VISIBLE] = if set & SPACES == 0 { 0 } else { ALL };
        start
    }

    fn allowed(self) -> [Set; 4] {
        std::array::from_fn(|at| self.first[at] | self.empty[at])
    }

    fn looking_ahead(self) -> Self {
        Self { first: [0; 4], empty: self.allowed() }
    }

    fn then(self, next: Self) -> Self {
        Self {
            first: std::array::from_fn(|at| self.first[at] | self.empty[at] & next.first[at]),
            empty: std::array::from_fn(|at| self.empty[at] & next.empty[at]),
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            first: std::array::from_fn(|at| self.first[at] | other.first[at]),
            empty: std::array::from_fn(|at| self.empty[at] | other.empty[at]),
        }
    }
}
