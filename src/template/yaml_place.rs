//! Fitting the result of `yaml` into the line that a template has begun.

use super::vm::indent_later_lines;
use crate::data;
use crate::limits::Limits;

/// How many lines back a flow collection is looked for.
const LONGEST_LOOK_BACK: usize = 64;
/// A longer line is not read again for each value that is added to it.
const LONGEST_LINE: usize = 2048;

/// Where the next node of a YAML document stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// At this column, first on its line or after `- `.
    Block(usize),
    /// After `key: `, with the column for a collection on the lines below.
    Value(usize),
    Flow,
    /// In a scalar or a comment.
    Other,
}

/// An output whose last line a value is to complete.
pub(super) struct Line<'a> {
    pub out: &'a mut String,
    /// Only the output from here on is looked at.
    pub floor: usize,
    /// In an output of another kind, only the start of a line that looks like YAML counts.
    pub is_yaml: bool,
    pub limits: Limits,
}

impl Line<'_> {
    fn place(&self, end: usize) -> Place {
        let before = self.out.get(self.floor..end).unwrap_or_default();
        let near = &before[before.ceil_char_boundary(before.len().saturating_sub(LONGEST_LINE + 4))..];
        let line = near.rsplit('\n').next().unwrap_or_default();
        match self.is_yaml {
            true if line.len() > LONGEST_LINE => Place::Flow,
            false if line.len() > LONGEST_LINE => Place::Other,
            true => place_after(open_lines(before)),
            false if line.trim_start_matches([' ', '-']).trim_end().contains(' ') => Place::Other,
            false => Some(place_after(line)).filter(|place| *place != Place::Flow).unwrap_or(Place::Other),
        }
    }

    /// Fits what a call or a function has written from `start` on, if that is a collection which
    /// the template has not indented for its place.
    pub fn refit(self, start: usize) {
        let written = &self.out[start..];
        if written.starts_with(char::is_whitespace) || !written.contains([':', '-']) {
            return;
        }
        let later = written.lines().skip(1).filter(|line| !line.trim().is_empty());
        let least_indent = later.map(|line| line.len() - line.trim_start().len()).min();
        let is_misplaced = match self.place(start) {
            Place::Block(column) => column > 0 && least_indent.is_some_and(|indent| indent <= column),
            Place::Value(_) => true,
            Place::Flow | Place::Other => false,
        };
        if is_misplaced
            && data::is_block_yaml(written, self.limits)
            && data::validate::yaml(written, self.limits).is_ok()
        {
            let yaml = self.out.split_off(start);
            self.write(&yaml, false);
        }
    }

    /// Appends `yaml`, which is in block style, in the form that its place needs.
    /// `is_indented_later` holds for a tag that is first on its line.
    pub fn write(self, yaml: &str, is_indented_later: bool) {
        // Most values are scalars that have one form everywhere.
        if !yaml.contains(['\n', ':', '?']) && !yaml.starts_with("- ") {
            return self.out.push_str(yaml);
        }
        let (place, Line { out, is_yaml, limits, .. }) = (self.place(self.out.len()), self);
        let is_collection = || data::is_block_yaml(yaml, limits);
        match place {
            Place::Block(_) if is_indented_later => out.push_str(yaml),
            Place::Block(column) => indent_later_lines(out, yaml, &" ".repeat(column)),
            Place::Value(column) if is_collection() => {
                let indent = " ".repeat(column);
                out.pop();
                out.extend(["\n", &indent]);
                indent_later_lines(out, yaml, &indent);
            }
            Place::Flow => out.push_str(&data::to_flow_yaml(yaml, limits)),
            Place::Other if is_yaml && yaml.contains('\n') => out.push_str(&data::to_flow_yaml(yaml, limits)),
            Place::Value(_) | Place::Other => out.push_str(yaml),
        }
    }
}

/// The last line of `text`, with the lines above it that leave a flow collection open.
fn open_lines(text: &str) -> &str {
    let mut start = text.rfind('\n').map_or(0, |at| at + 1);
    for line in text[..start].split_inclusive('\n').rev().take(LONGEST_LOOK_BACK) {
        let content = line.split(" #").next().unwrap_or_default().trim();
        let goes_on = content.is_empty() || content.starts_with('#') || content.ends_with([',', '[', '{']);
        if line.len() > LONGEST_LINE || !goes_on && !text[start..].trim_start().starts_with(',') {
            break;
        }
        start -= line.len();
    }
    &text[start..]
}

fn place_after(text: &str) -> Place {
    let mut reader = Reader::default();
    let mut lines = text.split('\n');
    let last = lines.next_back().unwrap_or_default();
    // Only a long flow collection has this many lines that end in a comma.
    reader.depth = usize::from(
        lines.clone().filter(|line| line.trim_end().ends_with(',')).count() >= LONGEST_LOOK_BACK - 1,
    );
    lines.for_each(|line| _ = reader.line(line));
    match reader.line(last) {
        Place::Other => Place::Other,
        _ if reader.depth > 0 => Place::Flow,
        place => place,
    }
}

#[derive(Default)]
struct Reader {
    /// The flow collections that are open.
    depth: usize,
}

impl Reader {
    /// Reads a line, and returns the place at its end.
    fn line(&mut self, line: &str) -> Place {
        let (mut rest, mut place, mut key_column) = (line, Place::Block(0), 0);
        loop {
            rest = rest.trim_start_matches([' ', '\t', '\r']);
            // Only spaces and dashes stand before a place where the column counts.
            let column = line.len() - rest.len();
            if let Place::Block(_) = place {
                (place, key_column) = (Place::Block(column), column);
            }
            let word = rest.find(' ').unwrap_or(rest.len());
            let (next, length) = match rest.as_bytes() {
                [] => return place,
                [b'#', ..] => return Place::Other,
                [b'-', b'-', b'-', b' ', ..] if column == 0 => (Place::Value(0), 4),
                [b'-' | b'?', b' ', ..] if matches!(place, Place::Block(_)) => (place, 2),
                [b':', b' ', ..] => (Place::Value(key_column + 2), 2),
                // An anchor or a tag belongs to a collection only if that starts on the next line.
                [b'&' | b'!', ..] if word < rest.len() => match place {
                    Place::Block(column) => (Place::Value(column), word),
                    _ => (place, word),
                },
                [b'[' | b'{', ..] => {
                    self.depth += 1;
                    (Place::Flow, 1)
                }
                [b']' | b'}', ..] if self.depth > 0 => {
                    self.depth -= 1;
                    (Place::Other, 1)
                }
                [b',' | b':', ..] if self.depth > 0 => (Place::Flow, 1),
                _ => (Place::Other, self.scalar_length(rest)),
            };
            (place, rest) = (next, &rest[length..]);
        }
    }

    fn scalar_length(&self, text: &str) -> usize {
        let bytes = text.as_bytes();
        let mut is_escaped = false;
        let end = (1..bytes.len()).find(|&at| match (bytes[0], &bytes[at..]) {
            (b'"', [byte, ..]) => {
                let was_escaped = is_escaped;
                is_escaped = !was_escaped && *byte == b'\\';
                !was_escaped && *byte == b'"'
            }
            (b'\'', [byte, ..]) => *byte == b'\'',
            (_, [b':', b' ', ..] | [b' ', b'#', ..]) => true,
            (_, rest) => self.depth > 0 && b",[]{}".contains(&rest[0]),
        });
        end.map_or(text.len(), |end| end + usize::from(matches!(bytes[0], b'"' | b'\'')))
    }
}
