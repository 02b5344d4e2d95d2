//! Whether text is valid JSON, YAML, TOML or XML, without making values of it.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashSet;
use granit_parser::Event;
use serde::de::IgnoredAny;
use xmlparser::{ElementEnd, Token, Tokenizer};

use crate::limits::Limits;

/// Why a parser stops, and at which byte.
pub(crate) struct Invalid {
    pub reason: String,
    pub at: usize,
}

fn invalid<T>(reason: impl Into<String>, at: usize) -> Result<T, Invalid> {
    Err(Invalid { reason: reason.into(), at })
}

/// JSON that has comments may have trailing commas too, as may any with `allows_commas`.
pub(crate) fn json(text: &str, allows_commas: bool) -> Result<(), Invalid> {
    let parse = |text: &str| serde_json::from_str::<IgnoredAny>(text).map(drop);
    let Err(error) = parse(text).or_else(|_| parse(&as_plain_json(text, allows_commas))) else {
        return Ok(());
    };
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let mut at = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let mut reason = error.to_string().split(" at line ").next().unwrap_or_default().to_owned();
    let before = text[..at].trim_end();
    if text[at..].starts_with([']', '}']) && before.ends_with(',') {
        (reason, at) = ("trailing comma".to_owned(), before.len() - 1);
    }
    invalid(reason, at)
}

/// `text` with spaces in place of comments, and of the trailing commas that it may have.
fn as_plain_json(text: &str, mut allows_commas: bool) -> String {
    let (mut bytes, mut at, mut comma, mut trailing) = (text.as_bytes().to_vec(), 0, None, Vec::new());
    while at < bytes.len() {
        let rest = &text.as_bytes()[at..];
        let comment = match rest {
            [b'/', b'/', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            [b'/', b'*', inside @ ..] => memchr::memmem::find(inside, b"*/").map_or(0, |end| end + 4),
            [0xef, 0xbb, 0xbf, ..] if at == 0 => 3,
            _ => 0,
        };
        bytes[at..at + comment].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        allows_commas |= comment > 0;
        match rest[0] {
            byte if comment > 0 || byte.is_ascii_whitespace() => {}
            b']' | b'}' => trailing.extend(comma.take()),
            byte => comma = (byte == b',').then_some(at),
        }
        at += if rest[0] == b'"' { string_length(rest) } else { comment.max(1) };
    }
    trailing.into_iter().filter(|_| allows_commas).for_each(|at| bytes[at] = b' ');
    String::from_utf8_lossy(&bytes).into_owned()
}

fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && text[at] != b'"' {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

pub(crate) fn toml(text: &str) -> Result<(), Invalid> {
    super::toml::with_parsed(text, |parsed| match parsed {
        Ok(_) => Ok(()),
        Err(error) => invalid(error.message(), error.span().unwrap_or_default().start),
    })
}

/// A scalar of a YAML document, and where it is written.
pub(crate) struct Scalar<'a> {
    pub text: Cow<'a, str>,
    pub range: Range<usize>,
}

/// The scalars of all documents, in order. A key that a map has twice is invalid.
pub(crate) fn yaml(text: &str, limits: Limits) -> Result<Vec<Scalar<'_>>, Invalid> {
    // For each open collection that is a map, its keys and whether a key comes next.
    let (mut scalars, mut open) = (Vec::new(), Vec::<Option<(HashSet<Cow<str>>, bool)>>::new());
    for next in super::yaml::parser(text, limits) {
        let (event, span) =
            next.or_else(|error| invalid(error.info(), error.marker().byte_offset().unwrap_or_default()))?;
        let range = span.byte_range().unwrap_or_default();
        if let (true, Some(Some((keys, is_key)))) = (event.is_node(), open.last_mut())
            && std::mem::replace(is_key, !*is_key)
            && let Event::Scalar { value, .. } = &event
            && value != "<<"
            && !keys.insert(value.clone())
        {
            return invalid(format!("duplicate key `{value}`"), range.start);
        }
        match event {
            Event::Scalar { value, .. } => scalars.push(Scalar { text: value, range }),
            Event::MappingStart { .. } => open.push(Some((HashSet::default(), true))),
            Event::SequenceStart { .. } => open.push(None),
            Event::MappingEnd { .. } | Event::SequenceEnd { .. } => _ = open.pop(),
            _ => {}
        }
    }
    Ok(scalars)
}

/// What a piece of markup is as XML.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum XmlFragment {
    Whole,
    /// Each tag is well-formed, but it needs the document around it: for an end tag, a prefix or an entity.
    Dependent,
    Malformed,
}

/// With `takes_prefixes`, the document is trusted to declare those that `text` uses.
pub(crate) fn xml_fragment(text: &str, takes_prefixes: bool) -> XmlFragment {
    if !text.contains(['<', ']', '&']) {
        return XmlFragment::Whole;
    }
    let tokens = || Tokenizer::from_fragment(text, 0..text.len());
    match check_xml(text, tokens(), takes_prefixes) {
        Ok(()) => XmlFragment::Whole,
        Err(_) if tokens().all(|token| token.is_ok()) && text.rfind('<') <= text.rfind('>') => {
            XmlFragment::Dependent
        }
        Err(_) => XmlFragment::Malformed,
    }
}

pub(crate) fn xml(text: &str) -> Result<(), Invalid> {
    let start = text.trim_start();
    if start.starts_with("<?xml ") && start.len() < text.len() {
        return invalid(
            "nothing may stand before the XML declaration, not even a line break",
            text.len() - start.len(),
        );
    }
    check_xml(text, Tokenizer::from(text), false)
}

fn check_xml(text: &str, tokens: Tokenizer, takes_prefixes: bool) -> Result<(), Invalid> {
    let (mut open, mut attributes, mut has_own_entities) = (Vec::new(), Vec::new(), false);
    // The prefixes that have been declared anywhere so far, and those that the current tag uses.
    let (mut declared, mut used) = (HashSet::from_iter(["", "xml", "xmlns"]), Vec::new());
    for token in tokens {
        match token.or_else(|error| xml_error(text, error))? {
            Token::DtdStart { .. } | Token::EmptyDtd { .. } => has_own_entities = true,
            Token::ElementStart { prefix, span, .. } => {
                used.extend(Some(prefix).filter(|prefix| !prefix.is_empty()));
                open.push((&span.as_str()[1..], span.start()));
                attributes.clear();
            }
            Token::Attribute { prefix, local, value, span } => {
                match prefix.as_str() {
                    "" => {}
                    "xmlns" => _ = declared.insert(local.as_str()),
                    _ => used.push(prefix),
                }
                attributes.push((prefix.as_str(), local.as_str(), span.start()));
                check_entities(value.as_str(), value.start(), has_own_entities)?;
            }
            Token::ElementEnd { end: ElementEnd::Close(..), span } => {
                let name = span.as_str()[2..span.as_str().len() - 1].trim_end();
                match open.pop() {
                    Some((opened, _)) if opened == name => {}
                    Some((opened, at)) => {
                        return invalid(format!("`<{opened}>` is still open at `</{name}>`"), at);
                    }
                    None => return invalid(format!("`</{name}>` closes nothing"), span.start()),
                }
            }
            Token::ElementEnd { end, .. } => {
                if let Some(prefix) =
                    used.drain(..).find(|prefix| !takes_prefixes && !declared.contains(prefix.as_str()))
                {
                    return invalid(format!("no `xmlns:{prefix}` declares this prefix"), prefix.start());
                }
                attributes.sort_unstable();
                if let Some([_, (_, name, at)]) =
                    attributes.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
                {
                    return invalid(format!("duplicate attribute `{name}`"), *at);
                }
                open.pop_if(|_| end == ElementEnd::Empty);
            }
            Token::Text { text } => check_entities(text.as_str(), text.start(), has_own_entities)?,
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |(name, at)| invalid(format!("`<{name}>` is never closed"), at))
}

fn xml_error<T>(text: &str, error: xmlparser::Error) -> Result<T, Invalid> {
    let start: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
    let column: usize = text[start..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum();
    if matches!(error, xmlparser::Error::UnknownToken(_)) {
        return invalid("this stands outside the one root element, or is no valid tag", start + column);
    }
    let message = error.to_string();
    let parts =
        message.split(" cause ").map(|part| part.rsplit_once(" at ").map_or(part, |(reason, _)| reason));
    invalid(parts.collect::<Vec<_>>().join(": "), start + column)
}

fn check_entities(text: &str, start: usize, has_own_entities: bool) -> Result<(), Invalid> {
    for at in memchr::memchr_iter(b'&', text.as_bytes()) {
        let rest = &text[at + 1..];
        let length =
            rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"#_.-:".contains(byte)).count();
        let (name, is_closed) = (&rest[..length], length > 0 && rest[length..].starts_with(';'));
        let code = || {
            name.strip_prefix("#x")
                .map_or_else(|| name[1..].parse().ok(), |hex| u32::from_str_radix(hex, 16).ok())
        };
        let is_known = match name {
            _ if !is_closed => return invalid("this `&` starts no entity", start + at),
            "amp" | "lt" | "gt" | "quot" | "apos" => true,
            _ if name.starts_with('#') => {
                matches!(code(), Some(9 | 10 | 13 | 0x20..0xd800 | 0xe000..0xfffe | 0x10000..0x110000))
            }
            _ => has_own_entities,
        };
        if !is_known {
            return invalid(format!("XML has no entity `&{name};`"), start + at);
        }
    }
    Ok(())
}
