//! The responses of an operation, and what its successes add up to.

use super::budget::RECORD;
use super::content::{
    JSON, content, essence, is_event_stream, is_json, is_json_lines, offered, resolved, untyped,
};
use super::document::Document;
use super::merged::Part;
use super::model::{Content, Encoding, Kind, Operation, Response, Type};
use super::node::Node;
use super::types::Types;

/// The responses, exact statuses before ranges before the default, each with its definition.
pub(super) fn read<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    operation: &Node<'d>,
    ident: &str,
) -> (Vec<Response>, Vec<Option<Part<'d>>>) {
    let listed = listed(document, operation);
    let first_success =
        listed.iter().map(|(status, _)| status.clone()).find(|status| status.starts_with('2'));
    let responses = listed.into_iter().map(|(status, node)| {
        let is_success = status.starts_with('2') || first_success.is_none() && status == "default";
        let is_main = is_success && first_success.as_ref().is_none_or(|first| *first == status);
        let words = if is_main { format!("{ident} response") } else { format!("{ident} {status} response") };
        let part = resolved(document, &node, words, "response");
        let content = match &part {
            None => Some(untyped()),
            Some(_) if status == "204" => None,
            Some(part) => {
                offered(document, &part.node, false).first().map(|first| content(types, part, first, false))
            }
        };
        let headers =
            part.iter().flat_map(|part| part.node.entries("headers")).map(|(name, _)| name.to_owned());
        let response = Response {
            description: part.as_ref().map(|part| part.node.prose("description")).unwrap_or_default(),
            headers: headers.take_while(|name| node.budget.keep(RECORD / 4 + name.len())).collect(),
            contents: content.iter().cloned().collect(),
            status,
            is_success,
            content,
        };
        (response, part)
    });
    responses.unzip()
}

fn listed<'d>(document: &Document<'d>, operation: &Node<'d>) -> Vec<(String, Node<'d>)> {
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
    listed.into_iter().map(|(_, status, node)| (status, node)).collect()
}

/// All successes as one content, and whether some have none. Different encodings make it bytes.
pub(super) fn result<'d>(
    types: &mut Types<'_, 'd>,
    part: &Part<'d>,
    responses: &[Response],
) -> Option<(Content, bool)> {
    let successes = || responses.iter().filter(|response| response.is_success);
    let contents: Vec<_> = successes().filter_map(|response| response.content.as_ref()).collect();
    let first = contents.first()?;
    let is_mixed = contents.iter().any(|content| content.encoding != first.encoding);
    let merged = if is_mixed { raw("*/*", Encoding::Binary) } else { merged(types, part, &contents) };
    Some((merged, successes().any(|response| response.content.is_none())))
}

/// Contents of one encoding as one.
fn merged<'d>(types: &mut Types<'_, 'd>, part: &Part<'d>, contents: &[&Content]) -> Content {
    let mut merged = contents[0].clone();
    if contents.len() > 1 {
        merged.ty = types.union_of(part, contents.iter().map(|content| content.ty.clone()).collect(), None);
    }
    merged
}

fn raw(media_type: &str, encoding: Encoding) -> Content {
    let kind = if encoding == Encoding::Text { Kind::String } else { Kind::Binary };
    Content { media_type: media_type.into(), encoding, ty: kind.into() }
}

/// Adds the media types of a response that are not its first choice.
pub(super) fn add_contents<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    response: &mut Response,
    part: &Part<'d>,
) {
    let (Some(first), offered) = (&response.content, offered(document, &part.node, false)) else { return };
    for other in offered.iter().skip(1).take_while(|(_, name, _)| part.node.budget.keep(RECORD + name.len()))
    {
        let is_alike = other.0 == first.encoding && other.2.single("schema") == offered[0].2.single("schema");
        response.contents.push(if is_alike {
            Content { media_type: other.1.to_owned(), ..first.clone() }
        } else {
            content(
                types,
                &part.named(format!("{} {}", part.words, other.1.replace("application/", ""))),
                other,
                false,
            )
        });
    }
}

/// Sets what a call may return, how to tell which by its media type, and what it asks for.
pub(super) fn add_results<'d>(
    types: &mut Types<'_, 'd>,
    part: &Part<'d>,
    operation: &mut Operation,
    open_types: bool,
) {
    let expected: Vec<_> =
        operation.successes().flat_map(|response| expected(response, open_types)).collect();
    let results = match &operation.result {
        None if may_have_body(operation) => {
            vec![untyped(), raw("text/*", Encoding::Text), raw("*/*", Encoding::Binary)]
        }
        None => Vec::new(),
        Some((result, _)) => {
            let of = |encoding| {
                let alike: Vec<_> =
                    expected.iter().copied().filter(|content| content.encoding == encoding).collect();
                let is_result = result.encoding == encoding && result.media_type != "*/*";
                (!alike.is_empty())
                    .then(|| if is_result { result.clone() } else { merged(types, part, &alike) })
            };
            [Encoding::Json, Encoding::Text, Encoding::Binary].into_iter().filter_map(of).collect()
        }
    };
    let accept = accept(&expected).filter(|_| operation.result.is_some());
    operation.media_ranges = media_ranges(operation, &results);
    (operation.results, operation.accept) = (results, operation.accept.take().or(accept));
}

/// The media types of a response that a call asks for: the first, and any that holds something else.
fn expected(response: &Response, open_types: bool) -> impl Iterator<Item = &Content> {
    /// Other spellings of the same data as the JSON.
    const SERIALIZATIONS: [&str; 6] = ["protobuf", "cbor", "msgpack", "bson", "yaml", "*/*"];
    response.contents.iter().enumerate().filter_map(move |(position, content)| {
        let (first, name) = (&response.contents[0], &content.media_type);
        let is_file =
            content.encoding == Encoding::Binary && !SERIALIZATIONS.iter().any(|known| name.contains(known));
        let is_other = match first.encoding {
            _ if is_event_stream(name) || is_json_lines(name) || content.encoding == first.encoding => false,
            Encoding::Json if first.ty != Type::default() => is_file && open_types,
            _ => true,
        };
        (position == 0 || is_other).then_some(content)
    })
}

/// Whether a success that declares no content may have some all the same.
fn may_have_body(operation: &Operation) -> bool {
    let is_empty = |response: &Response| ["204", "205"].contains(&response.status.as_str());
    operation.method != "HEAD"
        && (operation.successes().next().is_none() || !operation.successes().all(is_empty))
}

fn accept(expected: &[&Content]) -> Option<String> {
    let names: indexmap::IndexSet<_> = expected.iter().map(|content| content.media_type.as_str()).collect();
    // Of a choice between JSON and something else, a server should take JSON.
    let has_json = names.contains(JSON);
    let weighted = names
        .iter()
        .map(|name| if has_json && !is_json(name) { format!("{name};q=0.9") } else { (*name).to_owned() });
    Some(weighted.collect::<Vec<_>>().join(", ")).filter(|accept| !accept.is_empty())
}

/// The declared types, and after them a wildcard for each encoding that a call may return.
fn media_ranges(operation: &Operation, results: &[Content]) -> Vec<(String, Encoding)> {
    let declared = operation.successes().flat_map(|response| &response.contents);
    let declared = declared
        .filter(|content| content.encoding != Encoding::Json && !is_event_stream(&content.media_type));
    let declared = declared.map(|content| (essence(&content.media_type), content.encoding));
    let wildcards = results.iter().filter_map(|content| match content.encoding {
        Encoding::Text => Some(("text/*".to_owned(), Encoding::Text)),
        Encoding::Binary => Some(("*/*".to_owned(), Encoding::Binary)),
        _ => None,
    });
    let declared = declared.filter(|(name, _)| !name.starts_with('*'));
    declared.chain(wildcards).collect::<indexmap::IndexMap<_, _>>().into_iter().collect()
}
