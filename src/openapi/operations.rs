//! Operations.

use foldhash::HashSet;

use super::budget::RECORD;
use super::document::Document;
use super::merged::notes;
use super::model::{Encoding, Operation, SecurityScheme};
use super::names::Scope;
use super::node::Node;
use super::types::Types;
use super::{parameters, payloads, service};

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

struct Found<'d> {
    path: &'d str,
    method: &'d str,
    item: Node<'d>,
    node: Node<'d>,
}

pub(super) fn read<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    schemes: &[SecurityScheme],
) -> Vec<Operation> {
    let mut found = Vec::new();
    for (path, item) in document.root.entries("paths").into_iter().filter(|(path, _)| !path.starts_with("x-"))
    {
        let Some(item) = document.resolve(&item) else { continue };
        // A fragment is never sent. Documents use one to give a path several operations of one method.
        let path = path.split('#').next().unwrap_or(path);
        for (method, node) in item.own_entries().into_iter().filter(|(key, _)| METHODS.contains(key)) {
            found.extend(document.resolve(&node).map(|node| Found {
                path,
                method,
                item: item.clone(),
                node,
            }));
        }
    }
    let mut scope = Scope::new("operation");
    let idents = idents(document, &found, &mut scope);
    let schemes = schemes.iter().map(|scheme| (scheme.name.as_str(), scheme.ident.as_str())).collect();
    let affordable = found.iter().take_while(|found| found.node.budget.keep(2 * RECORD + found.path.len()));
    let operations = affordable.zip(idents).map(|(found, ident)| {
        let Found { path, method, item, node } = found;
        let tags: Vec<_> = node.items("tags").map(|tag| tag.own_text()).collect();
        let parameters = parameters::read(document, types, path, [item, node], &ident);
        let body = payloads::body(document, types, node, &ident, None);
        // HTTP gives such a body no meaning, and many clients cannot send one.
        let body = body.filter(|body| body.required || !["get", "head"].contains(method));
        let (responses, result) = payloads::responses(document, types, node, &ident);
        let mut operation = Operation {
            id: node.get("operationId").map(|id| id.own_text()),
            method: method.to_uppercase(),
            path: if path.starts_with('/') { (*path).to_owned() } else { format!("/{path}") },
            group: tags.first().map_or_else(|| resource(path), String::as_str).to_owned(),
            summary: node.prose("summary"),
            notes: notes(node),
            server: service::base_url(node).or_else(|| service::base_url(item)),
            result: result.filter(|_| *method != "head"),
            security: service::requirements(document, node, &schemes),
            ident,
            tags,
            parameters,
            body,
            responses,
            multipart: None,
        };
        if operation.body.is_some() && payloads::has_more_in_multipart(document, node) {
            let ident = scope.claim(&format!("{} multipart", operation.ident));
            let body = payloads::body(document, types, node, &ident, Some(Encoding::Multipart));
            operation.multipart = Some(Box::new(Operation { ident, body, ..operation.clone() }));
        }
        operation
    });
    operations.collect()
}

/// Operations with an id choose first. The others are named like `get_pets_by_id`.
fn idents(document: &Document, found: &[Found], scope: &mut Scope) -> Vec<String> {
    let (ids, mut seen) = (found.iter().map(|found| found.node.prose("operationId")), HashSet::default());
    let ids: Vec<_> = ids.collect();
    let mut given = scope.claim_all(&ids.iter().filter(|id| !id.is_empty()).collect::<Vec<_>>()).into_iter();
    let idents = found.iter().zip(&ids).map(|(found, id)| {
        if id.is_empty() {
            return scope.claim(&format!("{} {}", found.method, found.path.replace('{', " by ")));
        }
        let ident = given.next().unwrap_or_default();
        if !seen.insert(id) {
            document.warn(&found.node.pointer, &format!("the id `{id}` is taken, so this is `{ident}`"));
        }
        ident
    });
    idents.collect()
}

/// The first step of a path that says what it is about.
fn resource(path: &str) -> &str {
    let is_version = |step: &str| step.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit());
    let mut steps = path.split(['/', '?']);
    steps
        .find(|step| !["", "api"].contains(step) && !step.contains('{') && !is_version(step))
        .unwrap_or("root")
}
