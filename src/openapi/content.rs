//! Media types, and the bodies of requests.

use super::budget::RECORD;
use super::document::Document;
use super::merged::Part;
use super::model::{Content, Encoding, Kind, RequestBody, Style, Type};
use super::node::Node;
use super::types::Types;

pub(super) const JSON: &str = "application/json";
const BYTES: &str = "application/octet-stream";
pub(super) const FORM_STYLES: &[&str] =
    &["form", "spaceDelimited", "pipeDelimited", "tabDelimited", "deepObject"];

/// The style of a parameter or a form's field. The first of `allowed` is the default.
pub(super) fn style(document: &Document, node: &Node, allowed: &[&'static str]) -> Style {
    let stated = node.str("style").unwrap_or(allowed[0]);
    let name = *allowed.iter().find(|name| **name == stated).unwrap_or_else(|| {
        document.warn(
            &node.pointer,
            &format!("the style `{stated}` is not allowed here, so it is `{}`", allowed[0]),
        );
        &allowed[0]
    });
    let explode =
        node.field("explode").and_then(|flag| flag.as_bool()).unwrap_or(["form", "cookie"].contains(&name));
    Style { name, explode, allow_reserved: node.flag("allowReserved") }
}

/// A media type without its parameters.
pub(super) fn essence(media_type: &str) -> String {
    media_type.split(';').next().unwrap_or_default().trim().to_lowercase()
}

pub(super) fn is_json(media_type: &str) -> bool {
    let essence = essence(media_type);
    essence.ends_with("/json") || essence.ends_with("+json")
}

pub(super) fn is_event_stream(media_type: &str) -> bool {
    essence(media_type) == "text/event-stream"
}

pub(super) fn is_json_lines(media_type: &str) -> bool {
    let essence = essence(media_type);
    ["jsonl", "ndjson", "jsonlines", "json-lines", "json-seq", "/stream+json"]
        .iter()
        .any(|end| essence.ends_with(end))
}

fn encoding(document: &Document, media_type: &str, media: &Node, is_request: bool) -> Encoding {
    let schema = || media.get("schema").and_then(|schema| document.resolve(&schema));
    let is_binary = || schema().is_some_and(|schema| schema.str("format") == Some("binary"));
    match essence(media_type).as_str() {
        _ if is_json(media_type) && (is_request || !is_binary()) => Encoding::Json,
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
pub(super) fn offered<'d>(
    document: &Document<'d>,
    owner: &Node<'d>,
    is_request: bool,
) -> Vec<(Encoding, &'d str, Node<'d>)> {
    let entries = owner.entries("content").into_iter();
    let entries = entries.map(|(name, media)| (name, document.resolve(&media).unwrap_or(media)));
    let mut offered: Vec<_> =
        entries.map(|(name, media)| (encoding(document, name, &media, is_request), name, media)).collect();
    offered.sort_by_key(|(encoding, name, _)| (is_event_stream(name), *encoding, essence(name) != JSON));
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

/// One of the media types that `owner` offers.
pub(super) fn content<'d>(
    types: &mut Types<'_, 'd>,
    owner: &Part<'d>,
    (encoding, name, media): &(Encoding, &'d str, Node<'d>),
    is_request: bool,
) -> Content {
    let (encoding, name) = (*encoding, *name);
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
    Content { media_type: media_type.to_owned(), encoding, ty }
}

/// What a reference leads to names its own schemas. Anything else is named by `words`.
pub(super) fn resolved<'d>(
    document: &Document<'d>,
    node: &Node<'d>,
    words: String,
    noun: &str,
) -> Option<Part<'d>> {
    let target = document.resolve(node)?;
    let words = match target.words() {
        _ if !node.has("$ref") => words,
        own if own.to_lowercase().ends_with(noun) => own,
        own => format!("{own} {noun}"),
    };
    Some(Part::new(target, words))
}

/// Stands in for a body whose definition is missing.
pub(super) fn untyped() -> Content {
    Content { media_type: JSON.into(), encoding: Encoding::Json, ty: Type::default() }
}

/// The body of a request in its first media type, or in the first with the encoding `only`.
pub(super) fn body<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    operation: &Node<'d>,
    ident: &str,
    only: Option<Encoding>,
) -> Option<RequestBody> {
    let mut body = RequestBody {
        content: untyped(),
        required: false,
        description: String::new(),
        styles: Vec::new(),
        parts: Vec::new(),
        files: Vec::new(),
    };
    if let Some(part) =
        resolved(document, &operation.get("requestBody")?, format!("{ident} request"), "request")
    {
        let mut offered = offered(document, &part.node, true).into_iter();
        let chosen = offered.find(|(found, ..)| only.is_none_or(|only| only == *found))?;
        (body.content, body.required) = (content(types, &part, &chosen, true), part.node.flag("required"));
        body.description = part.node.prose("description");
        add_encodings(document, &mut body, &chosen.2);
    }
    Some(body)
}

/// Reads how the fields of a form are written. A style wins over a media type.
fn add_encodings(document: &Document, body: &mut RequestBody, media: &Node) {
    let encodings = media.entries("encoding").into_iter();
    for (name, node) in encodings.take_while(|(name, _)| media.budget.keep(RECORD + name.len())) {
        let media_type = node.prose("contentType");
        if ["style", "explode", "allowReserved"].iter().any(|key| node.has(key)) {
            body.styles.push((name.to_owned(), style(document, &node, FORM_STYLES)));
        } else if body.content.encoding == Encoding::Form && is_json(&media_type) {
            body.styles.push((name.to_owned(), Style::new("json", false)));
        }
        // Of a list or a range of media types, only the caller knows which one a file has.
        if body.content.encoding == Encoding::Multipart
            && !media_type.is_empty()
            && !media_type.contains([',', '*'])
        {
            body.parts.push((name.to_owned(), media_type));
        }
    }
}
