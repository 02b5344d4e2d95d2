//! The bodies of requests and responses.

use super::budget::RECORD;
use super::document::Document;
use super::merged::Part;
use super::model::{Body, Content, Encoding, Kind, Response, Style, Type};
use super::node::Node;
use super::types::Types;

const JSON: &str = "application/json";
const BYTES: &str = "application/octet-stream";
pub(super) const FORM_STYLES: &[&str] = &["form", "spaceDelimited", "pipeDelimited", "deepObject"];

pub(super) fn style(node: &Node, allowed: &[&'static str]) -> Style {
    let name = *allowed.iter().find(|name| node.str("style") == Some(name)).unwrap_or(&allowed[0]);
    Style { name, explode: node.field("explode").and_then(|flag| flag.as_bool()).unwrap_or(name == "form") }
}

fn essence(media_type: &str) -> String {
    media_type.split(';').next().unwrap_or_default().trim().to_lowercase()
}

pub(super) fn is_json(media_type: &str) -> bool {
    let essence = essence(media_type);
    essence.ends_with("/json") || essence.ends_with("+json")
}

fn encoding(document: &Document, media_type: &str, media: &Node, is_request: bool) -> Encoding {
    let schema = || media.get("schema").and_then(|schema| document.resolve(&schema));
    let is_binary = || schema().is_some_and(|schema| schema.str("format") == Some("binary"));
    match essence(media_type).as_str() {
        _ if is_json(media_type) => Encoding::Json,
        "application/x-www-form-urlencoded" if is_request => Encoding::Form,
        "multipart/form-data" if is_request => Encoding::Multipart,
        _ if is_binary() => Encoding::Binary,
        "*/*" | "application/*" => match schema() {
            Some(schema) if schema.str("type") == Some("string") => Encoding::Text,
            Some(_) => Encoding::Json,
            None => Encoding::Binary,
        },
        name if name.starts_with("text/") || name.ends_with("xml") || name.ends_with("yaml") => {
            Encoding::Text
        }
        _ => Encoding::Binary,
    }
}

/// The media types of a body, from the one that a client can do the most with.
fn offered<'d>(
    document: &Document,
    owner: &Node<'d>,
    is_request: bool,
) -> Vec<(Encoding, &'d str, Node<'d>)> {
    let entries = owner.entries("content").into_iter();
    let mut offered: Vec<_> =
        entries.map(|(name, media)| (encoding(document, name, &media, is_request), name, media)).collect();
    offered.sort_by_key(|(encoding, name, _)| (*encoding, essence(name) != JSON));
    offered
}

/// Whether an operation also takes a multipart body that differs from its first choice, as by files.
pub(super) fn has_more_in_multipart<'d>(document: &Document<'d>, operation: &Node<'d>) -> bool {
    let Some(body) = operation.get("requestBody").and_then(|body| document.resolve(&body)) else {
        return false;
    };
    let offered = offered(document, &body, true);
    let multipart = offered.iter().find(|(encoding, ..)| *encoding == Encoding::Multipart);
    multipart.is_some_and(|(.., media)| media.single("schema") != offered[0].2.single("schema"))
}

/// The first choice, or the first with the encoding `only`, and its description.
fn content<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    owner: &Part<'d>,
    is_request: bool,
    only: Option<Encoding>,
) -> Option<(Content, Node<'d>)> {
    let mut offered = offered(document, &owner.node, is_request).into_iter();
    let (encoding, name, media) = offered.find(|(found, ..)| only.is_none_or(|only| only == *found))?;
    let ty = match (encoding, media.get("schema")) {
        (Encoding::Text, _) => Kind::String.into(),
        (Encoding::Binary, _) => Kind::Binary.into(),
        (_, Some(schema)) => types.of(&Part::new(schema, owner.words.clone())),
        (_, None) => Type::default(),
    };
    let media_type = match encoding {
        _ if !name.contains('*') || !is_request => name,
        Encoding::Json => JSON,
        Encoding::Text => "text/plain",
        _ => BYTES,
    };
    Some((Content { media_type: media_type.to_owned(), encoding, ty }, media))
}

/// What a reference leads to names its own schemas. Anything else is named by `words`.
fn resolved<'d>(document: &Document<'d>, node: &Node<'d>, words: String, noun: &str) -> Option<Part<'d>> {
    let target = document.resolve(node)?;
    let words = match target.words() {
        _ if !node.has("$ref") => words,
        own if own.to_lowercase().ends_with(noun) => own,
        own => format!("{own} {noun}"),
    };
    Some(Part::new(target, words))
}

/// Stands in for a body whose description is missing.
fn untyped() -> Content {
    Content { media_type: JSON.into(), encoding: Encoding::Json, ty: Type::default() }
}

pub(super) fn body<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    operation: &Node<'d>,
    ident: &str,
    only: Option<Encoding>,
) -> Option<Body> {
    let mut body = Body {
        content: untyped(),
        required: false,
        description: String::new(),
        styles: Vec::new(),
        files: Vec::new(),
    };
    if let Some(part) =
        resolved(document, &operation.get("requestBody")?, format!("{ident} request"), "request")
    {
        let (content, media) = content(document, types, &part, true, only)?;
        let styled = media
            .entries("encoding")
            .into_iter()
            .filter(|(_, node)| node.has("style") || node.has("explode"));
        let styled = styled.take_while(|(name, _)| operation.budget.keep(RECORD + name.len()));
        body.styles = styled.map(|(name, node)| (name.to_owned(), style(&node, FORM_STYLES))).collect();
        (body.content, body.required) = (content, part.node.flag("required"));
        body.description = part.node.prose("description");
    }
    Some(body)
}

/// The responses, exact statuses before ranges before the default, and the result that they add up to.
pub(super) fn responses<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    operation: &Node<'d>,
    ident: &str,
) -> (Vec<Response>, Option<(Content, bool)>) {
    let mut listed = Vec::new();
    for (key, node) in operation.entries("responses").into_iter().filter(|(key, _)| !key.starts_with("x-")) {
        match key.to_uppercase().as_bytes() {
            [b'1'..=b'5', b'0'..=b'9', b'0'..=b'9'] => listed.push((0, key.to_owned(), node)),
            [b'1'..=b'5', b'X', b'X'] => listed.push((1, key.to_uppercase(), node)),
            b"DEFAULT" => listed.push((2, key.to_lowercase(), node)),
            _ => document.warn(&node.pointer, "this is no status, so it is left out"),
        }
    }
    listed.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    listed.dedup_by(|a, b| a.1 == b.1);
    operation.budget.keep(listed.len() * RECORD);
    let first_success =
        listed.iter().map(|(_, status, _)| status.clone()).find(|status| status.starts_with('2'));
    let responses = listed.into_iter().map(|(_, status, node)| {
        let is_success = status.starts_with('2') || first_success.is_none() && status == "default";
        let is_main = is_success && first_success.as_ref().is_none_or(|first| *first == status);
        let words = if is_main { format!("{ident} response") } else { format!("{ident} {status} response") };
        let Some(part) = resolved(document, &node, words, "response") else {
            return Response { status, description: String::new(), is_success, content: Some(untyped()) };
        };
        let content = if status == "204" { None } else { content(document, types, &part, false, None) };
        let content = content.map(|(content, _)| content);
        Response { status, description: part.node.prose("description"), is_success, content }
    });
    let responses: Vec<_> = responses.collect();
    let result = result(types, &Part::new(operation.clone(), format!("{ident} result")), &responses);
    (responses, result)
}

fn result<'d>(types: &mut Types<'_, 'd>, part: &Part<'d>, responses: &[Response]) -> Option<(Content, bool)> {
    let successes = || responses.iter().filter(|response| response.is_success);
    let contents: Vec<_> = successes().filter_map(|response| response.content.as_ref()).collect();
    let mut merged = (*contents.first()?).clone();
    if contents.iter().any(|content| content.encoding != merged.encoding) {
        merged = Content { media_type: "*/*".into(), encoding: Encoding::Binary, ty: Kind::Binary.into() };
    } else if contents.len() > 1 {
        merged.ty = types.union_of(part, contents.iter().map(|content| content.ty.clone()).collect());
    }
    Some((merged, successes().any(|response| response.content.is_none())))
}
