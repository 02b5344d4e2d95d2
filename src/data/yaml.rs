//! YAML to values: documents, anchors and merge keys.

use std::ops::Range;

use foldhash::HashMap;
use granit_parser::{ErrorKind, Event, Parser, ScanError, Span, StrInput, Tag};

use super::input::{Doubt, Input, is_odd_space};
use super::yaml_flat::{self, Token};
use super::yaml_scalar;
use super::yaml_spelling::Spellings;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limits, exceeded};
use crate::value::{Key, List, Map, Value};

/// How scalars with neither quotes nor tag are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plain {
    Typed,
    /// As the text that was written, null aside.
    Spelled,
}

/// Several documents give a list, in which the empty ones are left out.
pub(super) fn read(input: &Input, plain: Plain) -> Result<Value> {
    let Some(tokens) = yaml_flat::scan(input.text()) else { return parse(input, plain) };
    let mut builder = Builder::new(input, plain);
    let start = tokens[0].1.start;
    builder.start(Items::Map(Entries::default()), 0, start..start)?;
    for (token, range) in tokens {
        let text = &input.text()[range.clone()];
        match token {
            Token::Plain => builder.take_scalar(text, true, None, 0, range)?,
            Token::Quoted => builder.take_scalar(&text[1..text.len() - 1], false, None, 0, range)?,
            Token::ListStart => builder.start(Items::List(List::default()), 0, range)?,
            Token::ListEnd => builder.end()?,
        }
    }
    builder.end().map(|()| builder.finish())
}

/// Like [`read`], but always through the parser.
pub(super) fn parse(input: &Input, plain: Plain) -> Result<Value> {
    let mut builder = Builder::new(input, plain);
    for next in parser(input.text(), input.limits) {
        let (event, span) = next.map_err(|error| explain(input, &error))?;
        builder.take(event, range_of(&span))?;
    }
    Ok(builder.finish())
}

pub(super) fn parser(text: &str, limits: Limits) -> Parser<'_, StrInput<'_>> {
    let options = granit_parser::options! {
        emit_comments: false,
        flow_nesting_limit: limits.nesting.saturating_add(1),
        block_nesting_limit: limits.nesting.saturating_add(1),
    };
    Parser::new_from_str_with_options(text, options)
}

pub(super) fn range_of(span: &Span) -> Range<usize> {
    span.byte_range().unwrap_or_default()
}

struct Builder<'a> {
    input: &'a Input<'a>,
    plain: Plain,
    open: Vec<Open>,
    anchors: HashMap<usize, Anchored>,
    documents: Vec<Value>,
    /// Values so far, with aliases expanded.
    count: usize,
    aliased_count: usize,
    aliased_size: usize,
    spellings: Spellings,
}

/// A list or map whose end is still to come.
struct Open {
    items: Items,
    anchor: usize,
    count_before: usize,
}

enum Items {
    List(List),
    Map(Entries),
}

#[derive(Default)]
struct Entries {
    map: Map,
    awaited: Option<Awaited>,
    /// The maps that `<<` names, and how many keys came before it.
    merge: Option<(Vec<Value>, usize)>,
}

/// What the next value of a map belongs to.
enum Awaited {
    Key(Key),
    Merge(Range<usize>),
}

#[derive(Clone)]
struct Anchored {
    value: Value,
    /// The text of a scalar, for when its alias is a key.
    spelling: Option<Key>,
    count: usize,
}

impl<'a> Builder<'a> {
    fn new(input: &'a Input<'a>, plain: Plain) -> Self {
        Builder {
            input,
            plain,
            open: Vec::new(),
            anchors: HashMap::default(),
            documents: Vec::new(),
            count: 0,
            aliased_count: 0,
            aliased_size: 0,
            spellings: Spellings::default(),
        }
    }

    fn finish(mut self) -> Value {
        self.spellings.finish(self.input);
        if self.documents.len() > 1 { self.documents.into() } else { self.documents.pop().into() }
    }

    fn take(&mut self, event: Event, range: Range<usize>) -> Result<()> {
        let tag = event.tag().and_then(|tag| self.standard_tag(tag, &range));
        match event {
            Event::Scalar { value: text, style, anchor_id, .. } => {
                self.take_scalar(&text, style.is_plain() && tag.is_none(), tag, anchor_id, range)
            }
            Event::Alias { anchor_id, .. } => self.alias(anchor_id, range),
            Event::SequenceStart { anchor_id, .. } => {
                self.start(Items::List(List::default()), anchor_id, range)
            }
            Event::MappingStart { anchor_id, .. } => {
                self.start(Items::Map(Entries::default()), anchor_id, range)
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.end(),
            _ => Ok(()),
        }
    }

    fn take_scalar(
        &mut self,
        text: &str,
        is_plain: bool,
        tag: Option<&str>,
        anchor: usize,
        range: Range<usize>,
    ) -> Result<()> {
        let is_key = self.awaits_key();
        if !is_key || anchor != 0 {
            let value = self.scalar(text, is_plain, tag, range.clone())?;
            if anchor != 0 {
                let spelling = Some(Key::new(text));
                self.anchors.insert(anchor, Anchored { value: value.clone(), spelling, count: 1 });
            }
            if !is_key {
                self.count += 1;
                if tag.is_none() {
                    self.note_spelling(text, &value, range);
                }
                return self.add(value);
            }
        }
        if is_plain {
            self.check_spaces(text, &range)?;
        }
        let is_merge = text == "<<" && (is_plain || tag == Some("merge"));
        self.key(Key::new(text), is_merge, range)
    }

    fn note_spelling(&mut self, text: &str, value: &Value, range: Range<usize>) {
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '+') {
            return;
        }
        let mut keys = self.open.iter().filter_map(|open| match &open.items {
            Items::Map(Entries { awaited: Some(Awaited::Key(key)), .. }) => Some(key),
            _ => None,
        });
        if keys.clone().next().is_none_or(|field| !self.input.text_fields.contains(&field.as_str())) {
            self.spellings.note(self.input, keys.next_back().unwrap_or(&Key::new("")), text, value, range);
        }
    }

    fn check_spaces(&self, key: &str, range: &Range<usize>) -> Result<()> {
        if key.starts_with(|c: char| is_odd_space(c) && c.is_whitespace()) {
            return Err(self.input.invalid(
                "YAML",
                "this key is not indented with plain spaces",
                range.clone(),
            ));
        }
        if key.starts_with(is_odd_space) || key.ends_with(is_odd_space) {
            self.input.warn(Doubt::OddSpace, range.clone(), || {
                Diagnostic::warning("invisible-space", "a no-break or zero-width space is part of this key")
                    .help("remove it, or put the key in quotes")
            });
        }
        Ok(())
    }

    /// The name of a tag that YAML defines. Any other is passed over with a warning.
    fn standard_tag(&self, tag: &Tag, range: &Range<usize>) -> Option<&'static str> {
        const STANDARD: [&str; 13] = [
            "str",
            "int",
            "float",
            "bool",
            "null",
            "map",
            "seq",
            "merge",
            "binary",
            "timestamp",
            "set",
            "omap",
            "pairs",
        ];
        let written = tag.original();
        let name =
            if written == "!" { Some("str".into()) } else { tag.suffix_in_namespace("tag:yaml.org,2002:") };
        let standard = STANDARD.into_iter().find(|standard| name.as_deref() == Some(*standard));
        if standard.is_none() {
            self.input.warn(Doubt::UnknownTag, range.clone(), || {
                Diagnostic::warning(
                    "unknown-yaml-tag",
                    format!("the YAML tag `{written}` has no meaning here"),
                )
                .help("remove the tag, or put the whole value in quotes if it is text")
            });
        }
        standard
    }

    fn scalar(&self, text: &str, is_plain: bool, tag: Option<&str>, range: Range<usize>) -> Result<Value> {
        match tag {
            Some(name) => yaml_scalar::tagged(self.input, name, text, range),
            None if is_plain && (self.plain == Plain::Typed || yaml_scalar::is_null(text)) => {
                yaml_scalar::plain(self.input, text, range)
            }
            None => Ok(text.into()),
        }
    }

    fn awaits_key(&self) -> bool {
        matches!(self.open.last(), Some(Open { items: Items::Map(Entries { awaited: None, .. }), .. }))
    }

    fn key(&mut self, key: Key, is_merge: bool, range: Range<usize>) -> Result<()> {
        let Some(Open { items: Items::Map(entries), .. }) = self.open.last_mut() else { return Ok(()) };
        if is_merge && entries.merge.is_some() {
            return Err(self.input.duplicate_key(&key, range).help("merge several maps with `<<: [*a, *b]`"));
        }
        if !is_merge && !self.input.allows_duplicates && entries.map.get(&key).is_some() {
            return Err(self.input.duplicate_key(&key, range));
        }
        entries.awaited = Some(if is_merge { Awaited::Merge(range) } else { Awaited::Key(key) });
        Ok(())
    }

    fn key_is_not_text(&self, range: Range<usize>) -> Diagnostic {
        let error = self.input.error("a key must be text, not a list or a map", range);
        error.help("put text that starts with `{` or `[` in quotes")
    }

    fn alias(&mut self, anchor: usize, range: Range<usize>) -> Result<()> {
        let Some(Anchored { value, spelling, count }) = self.anchors.get(&anchor).cloned() else {
            return Err(self.input.error("this alias is inside the value that it names", range));
        };
        let (limits, extent) = (self.input.limits, value.extent());
        self.count = self.count.saturating_add(count);
        self.aliased_count = self.aliased_count.saturating_add(count);
        self.aliased_size = self.aliased_size.saturating_add(extent.size);
        for (name, limit, used) in [
            ("yaml_aliases", limits.yaml_aliases, self.aliased_count),
            ("size", limits.size, self.aliased_size),
        ] {
            if used > limit {
                return Err(self.input.place(exceeded(name, limit, "the aliases expand to too much"), range));
            }
        }
        if self.awaits_key() {
            return self.key(spelling.ok_or_else(|| self.key_is_not_text(range.clone()))?, false, range);
        }
        if self.open.len() + extent.depth as usize > limits.nesting {
            return Err(self.input.too_deep(range));
        }
        self.add(value)
    }

    fn start(&mut self, items: Items, anchor: usize, range: Range<usize>) -> Result<()> {
        if self.awaits_key() {
            return Err(self.key_is_not_text(range));
        }
        if self.open.len() >= self.input.limits.nesting {
            return Err(self.input.too_deep(range));
        }
        self.open.push(Open { items, anchor, count_before: self.count });
        self.count += 1;
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        let Some(Open { items, anchor, count_before }) = self.open.pop() else { return Ok(()) };
        let value: Value = match items {
            Items::List(list) => list.into(),
            Items::Map(Entries { map, merge: None, .. }) => map.into(),
            Items::Map(Entries { map, merge: Some((bases, position)), .. }) => {
                merged(&map, &bases, position).into()
            }
        };
        if anchor != 0 {
            let count = self.count - count_before;
            self.anchors.insert(anchor, Anchored { value: value.clone(), spelling: None, count });
        }
        self.add(value)
    }

    fn add(&mut self, value: Value) -> Result<()> {
        match self.open.last_mut().map(|open| &mut open.items) {
            None => self.documents.extend(Some(value).filter(|document| !document.is_null())),
            Some(Items::List(list)) => list.push(value),
            Some(Items::Map(entries)) => match entries.awaited.take() {
                Some(Awaited::Key(key)) => _ = entries.map.insert(key, value),
                Some(Awaited::Merge(range)) => {
                    let bases = value.as_list().map_or_else(|| vec![value.clone()], <[Value]>::to_vec);
                    if bases.iter().any(|base| base.as_map().is_none()) {
                        return Err(self.input.error("`<<` takes a map or a list of maps", range));
                    }
                    entries.merge = Some((bases, entries.map.len()));
                }
                None => {}
            },
        }
        Ok(())
    }
}

/// Merged keys stand where `<<` stood. The map's own values win, and then those of earlier bases.
fn merged(own: &Map, bases: &[Value], position: usize) -> Map {
    let inherited = bases.iter().filter_map(Value::as_map).flat_map(Map::iter);
    let mut map = Map::default();
    for (key, value) in own.iter().take(position).chain(inherited).chain(own.iter().skip(position)) {
        if map.get(key).is_none() {
            map.insert(key.clone(), own.get(key).unwrap_or(value).clone());
        }
    }
    map
}

fn explain(input: &Input, error: &ScanError) -> Diagnostic {
    let at = error.marker().byte_offset().unwrap_or_default();
    let hint = match error.kind() {
        ErrorKind::RecursionLimitExceeded => return input.too_deep(at..at),
        ErrorKind::MappingValueNotAllowed => {
            Some("check the indentation, and put text that holds `: ` in quotes")
        }
        ErrorKind::UnknownAnchor | ErrorKind::UnexpectedCharacter { .. } => {
            Some("put text that starts with a symbol in quotes")
        }
        _ => None,
    };
    input.invalid("YAML", &error.info(), at..at).hint(hint.map(str::to_owned))
}
