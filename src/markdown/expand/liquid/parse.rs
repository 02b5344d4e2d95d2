//! Liquid's tags as a tree.

use std::ops::Range;

use crate::limits::with_stack;

/// The tags that have a body and an end tag.
const BLOCKS: [&str; 7] = ["if", "unless", "case", "for", "tablerow", "capture", "comment"];
const BRANCHES: [&str; 3] = ["elsif", "else", "when"];

pub(super) enum Node<'t> {
    Text(Range<usize>),
    /// The content of `raw`.
    Raw(Range<usize>),
    Output(Tag<'t>),
    Tag(Tag<'t>),
    /// The opening tag and each `elsif`, `else` or `when`, with what follows it.
    Block(Vec<(Tag<'t>, Vec<Node<'t>>)>),
}

pub(super) struct Tag<'t> {
    /// Empty for `{{ … }}`.
    pub name: &'t str,
    pub arguments: &'t str,
    pub range: Range<usize>,
}

/// Blocks deeper than `nesting` are left as the tags that they are made of.
pub(super) fn parse(text: &str, nesting: usize) -> Vec<Node<'_>> {
    let mut nodes = tokens(text).into_iter();
    until(&mut nodes, None, nesting).0
}

/// The nodes up to a branch or the end of the block `name`, and that branch.
fn until<'t>(
    tokens: &mut impl Iterator<Item = Node<'t>>,
    name: Option<&str>,
    nesting: usize,
) -> (Vec<Node<'t>>, Option<Tag<'t>>) {
    let mut nodes = Vec::new();
    while let Some(token) = tokens.next() {
        match token {
            Node::Tag(tag) if name.is_some() && tag.name.strip_prefix("end") == name => break,
            Node::Tag(tag) if name.is_some() && BRANCHES.contains(&tag.name) => return (nodes, Some(tag)),
            Node::Tag(tag) if BLOCKS.contains(&tag.name) && nesting > 0 => {
                let (name, mut next, mut branches) = (tag.name, Some(tag), Vec::new());
                while let Some(tag) = next {
                    let body;
                    (body, next) = with_stack(|| until(tokens, Some(name), nesting - 1));
                    branches.push((tag, body));
                }
                nodes.push(Node::Block(branches));
            }
            other => nodes.push(other),
        }
    }
    (nodes, None)
}

fn tokens(text: &str) -> Vec<Node<'_>> {
    let (mut tokens, mut copied, mut trims) = (Vec::new(), 0, false);
    let mut tags = Tags { text, at: 0, last_ends: ["}}", "%}"].map(|end| text.rfind(end).unwrap_or(0)) };
    while let Some(tag) = tags.next(false) {
        tokens.push(Node::Text(trimmed(
            text,
            copied..tag.range.start,
            trims,
            text[tag.range.start + 2..].starts_with('-'),
        )));
        let mut end = tag.range.end;
        tokens.push(match tag.name {
            "" => Node::Output(tag),
            "raw" => {
                let closer = tags.next(true).map_or(text.len()..text.len(), |closer| closer.range);
                end = closer.end;
                Node::Raw(tag.range.end..closer.start)
            }
            _ => Node::Tag(tag),
        });
        (copied, trims) = (end, text[..end].ends_with("-%}") || text[..end].ends_with("-}}"));
    }
    tokens.push(Node::Text(trimmed(text, copied..text.len(), trims, false)));
    tokens
}

fn trimmed(text: &str, mut range: Range<usize>, at_start: bool, at_end: bool) -> Range<usize> {
    if at_start {
        range.start = range.end - text[range.clone()].trim_ascii_start().len();
    }
    if at_end {
        range.end = range.start + text[range.clone()].trim_ascii_end().len();
    }
    range
}

struct Tags<'t> {
    text: &'t str,
    at: usize,
    /// Where the last `}}` and the last `%}` are, so that no search runs to the end in vain.
    last_ends: [usize; 2],
}

impl<'t> Tags<'t> {
    /// The next tag; with `ends_raw`, the next `endraw`.
    fn next(&mut self, ends_raw: bool) -> Option<Tag<'t>> {
        loop {
            let Some(found) = self.text[self.at..].find('{') else {
                self.at = self.text.len();
                return None;
            };
            let start = self.at + found;
            self.at = start + 1;
            let is_output = match self.text.as_bytes().get(start + 1) {
                Some(b'{') => true,
                Some(b'%') => false,
                _ => continue,
            };
            let rest = &self.text[start + 2..];
            if self.last_ends[usize::from(!is_output)] < start + 2
                || ends_raw && (is_output || !rest.trim_start_matches(['-', ' ']).starts_with("endraw"))
                || is_output && rest.starts_with(['<', '%'])
            {
                continue;
            }
            let inner = &rest[..rest.find(if is_output { "}}" } else { "%}" })?];
            self.at = start + inner.len() + 4;
            let inner = inner.strip_prefix('-').unwrap_or(inner);
            let inner = inner.strip_suffix('-').unwrap_or(inner).trim();
            let (name, arguments) = match is_output {
                true => ("", inner),
                false => inner
                    .split_once(char::is_whitespace)
                    .unwrap_or((if inner.is_empty() { "#" } else { inner }, "")),
            };
            return Some(Tag { name, arguments: arguments.trim(), range: start..self.at });
        }
    }
}
