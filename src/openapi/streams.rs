//! Responses that can be read as they arrive: events, lines of JSON, and downloads.

use super::content::{is_event_stream, is_json_lines, offered};
use super::document::Document;
use super::merged::{Merged, Part};
use super::model::{Download, Encoding, Field, Form, Kind, Operation, Schema, Stream, Type};
use super::node::Node;
use super::types::Types;
use crate::value::Value;

/// The stream that a response offers, if any. It has no ident yet.
pub(super) fn read<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    response: &Part<'d>,
    owner: &str,
) -> Option<Stream> {
    let mut offered = offered(document, &response.node, false);
    offered.retain(|(_, name, _)| is_event_stream(name) || is_json_lines(name));
    let (_, media_type, media) = offered.first()?;
    let has_events = is_event_stream(media_type);
    let schema = item_schema(document, media, has_events);
    let ty = schema.map(|node| types.of(&Part::new(node, format!("{owner} event")))).unwrap_or_default();
    // A binary string describes the stream as a whole, and says nothing of its items.
    let ty = if ty.holds_bytes() || !has_events && ty.kind == Kind::String { Type::default() } else { ty };
    let (ident, media_type) = (String::new(), (*media_type).to_owned());
    Some(Stream { ident, media_type, has_events, ty, is_envelope: false, is_text: false, switch: None })
}

/// The schema of one item. Documents give it as `itemSchema`, as `schema`, or as the items of that.
fn item_schema<'d>(document: &Document<'d>, media: &Node<'d>, has_events: bool) -> Option<Node<'d>> {
    let schema = media.get("itemSchema").or_else(|| {
        let schema = media.get("schema")?;
        Some(document.resolve(&schema)?.get("items").unwrap_or(schema))
    })?;
    let properties = Merged::new(document, &Part::new(schema.clone(), "")).properties();
    let data = properties.into_iter().find(|(name, _)| has_events && *name == "data");
    Some(data.and_then(|(_, definitions)| definitions.last()?.node.get("contentSchema")).unwrap_or(schema))
}

/// Works out what depends on the forms of the stream's type and of the request's body.
pub(super) fn complete(operation: &mut Operation, schemas: &[Schema]) {
    let Some(stream) = &mut operation.stream else { return };
    let is_text = |ty: &Type| ty.unaliased(schemas).kind == Kind::String;
    let data = event_data(&stream.ty, schemas, 0).filter(|_| stream.has_events);
    stream.is_envelope = data.is_some();
    stream.is_text = data.map_or_else(|| is_text(&stream.ty), |types| types.into_iter().all(is_text));
    let fields = operation.body.iter().flat_map(|body| body.content.ty.fields(schemas));
    stream.switch = fields.into_iter().find_map(|field| Some((field.name.clone(), switch(field, schemas)?)));
}

/// The types of `data`, if `ty` and all its variants have only the fields of a server-sent event.
fn event_data<'a>(ty: &'a Type, schemas: &'a [Schema], depth: usize) -> Option<Vec<&'a Type>> {
    const DEEPEST: usize = 3;
    match ty.form(schemas)? {
        Form::Union { variants, .. } if depth < DEEPEST => {
            let each = variants.iter().map(|variant| event_data(&variant.ty, schemas, depth + 1));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        }
        Form::Object { fields, .. } => {
            let is_event =
                fields.iter().all(|field| ["data", "event", "id", "retry"].contains(&field.name.as_str()));
            Some(vec![&fields.iter().find(|field| is_event && field.name == "data")?.ty])
        }
        _ => None,
    }
}

/// The value of a request's field that asks for a stream, as in `stream: true` or `stream_format: sse`.
fn switch(field: &Field, schemas: &[Schema]) -> Option<Value> {
    if field.name == "stream" && field.ty.unaliased(schemas).kind == Kind::Boolean {
        return Some(true.into());
    }
    let values = field.name.starts_with("stream").then(|| field.ty.listed_values(schemas))?;
    values.into_iter().find(|value| value.as_str() == Some("sse"))
}

/// A download, if a success may be a file. It has no ident yet.
pub(super) fn download(operation: &Operation, schemas: &[Schema]) -> Option<Download> {
    let contents = operation.successes().flat_map(|response| &response.contents);
    let files = contents.filter(|content| {
        content.encoding != Encoding::Json
            && !is_event_stream(&content.media_type)
            && !is_json_lines(&content.media_type)
    });
    let names: indexmap::IndexSet<_> = files.map(|content| content.media_type.as_str()).collect();
    // Documents often describe a file as a JSON string, or not at all.
    let is_vague = match operation.results.first() {
        Some(first) if first.encoding == Encoding::Json => {
            operation.method == "GET" && matches!(first.ty.unaliased(schemas).kind, Kind::Any | Kind::String)
        }
        _ => false,
    };
    let accept =
        if names.is_empty() { "*/*".to_owned() } else { Vec::from_iter(names.iter().copied()).join(", ") };
    (operation.method != "HEAD" && (is_vague || !names.is_empty()))
        .then(|| Download { ident: String::new(), accept })
}
