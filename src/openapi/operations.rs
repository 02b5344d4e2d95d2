//! Operations. One that cannot be read is an error, since a client without it would look complete.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::budget::RECORD;
use super::document::Document;
use super::merged::{Part, notes};
use super::model::{Encoding, Operation, Schema, SecurityScheme};
use super::names::Scope;
use super::node::{Node, place};
use super::types::Types;
use super::{content, pagination, parameters, read_only, responses, service, streams};
use crate::diagnostic::{Diagnostic, Result, did_you_mean};

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/// Where an operation is defined.
struct Definition<'d> {
    path: &'d str,
    method: String,
    /// The items of its path, and last the operation itself.
    owners: Vec<Node<'d>>,
    /// One for each of the operation's responses, once they are read.
    responses: Vec<Option<Part<'d>>>,
}

impl<'d> Definition<'d> {
    fn node(&self) -> &Node<'d> {
        &self.owners[self.owners.len() - 1]
    }
}

pub(super) struct Operations<'d> {
    pub list: Vec<Operation>,
    definitions: Vec<Definition<'d>>,
    names: Scope,
}

impl<'d> Operations<'d> {
    pub fn read(
        document: &Document<'d>,
        types: &mut Types<'_, 'd>,
        schemes: &[SecurityScheme],
    ) -> Result<Self> {
        let (mut definitions, mut names) = (definitions(document)?, Scope::new("operation"));
        let idents = idents(document, &definitions, &mut names);
        let schemes = schemes.iter().map(|scheme| (scheme.name.as_str(), scheme.ident.as_str())).collect();
        let list = definitions.iter_mut().zip(idents).map(|(definition, ident)| {
            let mut operation = operation(document, types, definition, ident, &schemes);
            if operation.body.is_some() && content::has_more_in_multipart(document, definition.node()) {
                let ident = names.claim(&format!("{} multipart", operation.ident));
                let body =
                    content::body(document, types, definition.node(), &ident, Some(Encoding::Multipart));
                operation.multipart = Some(Box::new(Operation { ident, body, ..operation.clone() }));
            }
            operation
        });
        Ok(Self { list: list.collect(), definitions, names })
    }

    /// Adds the other media types of each response, and the results and the stream that they make.
    pub fn add_results(&mut self, document: &Document<'d>, types: &mut Types<'_, 'd>, open_types: bool) {
        for (operation, definition) in self.list.iter_mut().zip(&self.definitions) {
            for (response, part) in operation.responses.iter_mut().zip(&definition.responses) {
                let Some(part) = part else { continue };
                responses::add_contents(document, types, response, part);
                if response.is_success && operation.stream.is_none() {
                    operation.stream = streams::read(document, types, part, &operation.ident);
                }
            }
            let part = Part::new(definition.node().clone(), format!("{} result", operation.ident));
            responses::add_results(types, &part, operation, open_types);
            if let Some(twin) = operation.multipart.take() {
                let Operation { ident, body, .. } = *twin;
                operation.multipart = Some(Box::new(Operation { ident, body, ..operation.clone() }));
            }
        }
    }

    /// Lets requests have the read-only fields that they need.
    pub fn keep_needed_fields(&self, document: &Document<'d>, schemas: &mut [Schema]) {
        read_only::keep_references(schemas);
        for (operation, definition) in self.list.iter().zip(&self.definitions) {
            if let Some(body) = &operation.body {
                read_only::keep_examples(document, schemas, definition.node(), &body.content.ty);
            }
        }
    }

    /// Completes and names the streams, downloads and paginated lists. `settings` are by operation id.
    pub fn add_iterators(
        &mut self,
        document: &Document<'d>,
        schemas: &[Schema],
        settings: &BTreeMap<String, serde_json::Value>,
    ) -> Result<()> {
        let mut unused: BTreeMap<_, _> = settings.iter().collect();
        for (operation, definition) in self.list.iter_mut().zip(&self.definitions) {
            let setting = operation.id.iter().chain([&operation.ident]).find_map(|key| unused.remove(key));
            operation.pagination =
                pagination::read(document, schemas, operation, &definition.owners, setting)?;
            operation.with_twin(|operation| {
                streams::complete(operation, schemas);
                operation.download = streams::download(operation, schemas);
                let idents = [
                    (operation.stream.as_mut().map(|found| &mut found.ident), "stream"),
                    (operation.download.as_mut().map(|found| &mut found.ident), "stream bytes"),
                    (operation.pagination.as_mut().map(|found| &mut found.ident), "iter"),
                ];
                for (ident, suffix) in idents.into_iter().filter_map(|(ident, suffix)| Some((ident?, suffix)))
                {
                    *ident = self.names.claim(&format!("{} {suffix}", operation.ident));
                }
            });
        }
        let Some((key, _)) = unused.pop_first() else { return Ok(()) };
        let known = self.list.iter().map(|operation| operation.id.as_ref().unwrap_or(&operation.ident));
        Err(Diagnostic::error(format!("`pagination` names `{key}`, which is no operation"))
            .hint(did_you_mean(key, known)))
    }
}

fn lost(node: &Node, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("OpenAPI {}: {reason}, so an operation would be lost", place(&node.pointer)))
        .help("correct the document, or update or remove this part with an overlay")
}

/// `start` and what it refers to, the last first, all of which must be maps.
fn maps<'d>(document: &Document<'d>, start: &Node<'d>) -> Result<Vec<Node<'d>>> {
    let chain = document.chain(start).map_err(|reason| lost(start, &reason))?;
    match chain.iter().find(|node| node.value.as_map().is_none() && !node.value.is_null()) {
        Some(node) => Err(lost(node, &format!("this is {} and not a map", node.value.kind().noun()))),
        None => Ok(chain.into_iter().rev().collect()),
    }
}

fn definitions<'d>(document: &Document<'d>) -> Result<Vec<Definition<'d>>> {
    let mut found = Vec::new();
    for paths in ["paths", "x-ms-paths"].into_iter().filter_map(|key| document.root.get(key)) {
        let entries = maps(document, &paths)?.into_iter().flat_map(|paths| paths.own_entries());
        for (path, item) in entries.filter(|(path, _)| !path.starts_with("x-") && *path != "$ref") {
            let items = maps(document, &item)?;
            // A fragment is never sent. Documents use one to give a path several operations of one method.
            let path = path.split('#').next().unwrap_or(path);
            for (method, node) in methods(&items)? {
                let owners = items.iter().cloned().chain(maps(document, &node)?.into_iter().next()).collect();
                if node.budget.keep(2 * RECORD + path.len()) {
                    found.push(Definition { path, method, owners, responses: Vec::new() });
                }
            }
        }
    }
    Ok(found)
}

/// The operations of a path by their methods. A later item replaces those of an earlier one.
fn methods<'d>(items: &[Node<'d>]) -> Result<indexmap::IndexMap<String, Node<'d>>> {
    let mut methods = indexmap::IndexMap::new();
    for (key, node) in items.iter().flat_map(Node::own_entries) {
        if METHODS.contains(&key.to_lowercase().as_str()) {
            methods.insert(key.to_uppercase(), node);
        } else if key == "additionalOperations" {
            for (method, node) in node.own_entries() {
                if method.is_empty()
                    || !method.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
                {
                    return Err(lost(&node, "this is no HTTP method"));
                }
                methods.insert(method.to_owned(), node);
            }
        } else if !key.starts_with("x-") && (node.has("responses") || node.has("operationId")) {
            return Err(lost(&node, "this method belongs under `additionalOperations`"));
        }
    }
    Ok(methods)
}

fn operation<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    definition: &mut Definition<'d>,
    ident: String,
    schemes: &HashMap<&str, &str>,
) -> Operation {
    let (path, method, node) = (definition.path, definition.method.clone(), definition.node().clone());
    let tags: Vec<_> = node.items("tags").map(|tag| tag.own_text()).collect();
    let parameters = parameters::read(document, types, path, &definition.owners, &ident);
    let body = content::body(document, types, &node, &ident, None);
    // HTTP gives such a body no meaning, and many clients cannot send one.
    let body = body.filter(|body| body.required || !["GET", "HEAD"].contains(&method.as_str()));
    let responses;
    (responses, definition.responses) = responses::read(document, types, &node, &ident);
    let result = responses::result(types, &Part::new(node.clone(), format!("{ident} result")), &responses);
    Operation {
        id: node.get("operationId").map(|id| id.own_text()),
        path: if path.starts_with('/') { path.to_owned() } else { format!("/{path}") },
        group: tags.first().map_or_else(|| resource(path), String::as_str).to_owned(),
        summary: node.prose("summary"),
        notes: notes(&node),
        server: definition.owners.iter().rev().find_map(service::base_url),
        result: result.filter(|_| method != "HEAD"),
        accept: parameters::accept(document, &definition.owners),
        security: service::requirements(document, &node, schemes),
        method,
        ident,
        tags,
        parameters,
        body,
        responses,
        results: Vec::new(),
        media_ranges: Vec::new(),
        stream: None,
        download: None,
        pagination: None,
        multipart: None,
    }
}

/// Operations with an id choose first. The others are named like `get_pets_by_id`.
fn idents(document: &Document, definitions: &[Definition], scope: &mut Scope) -> Vec<String> {
    let ids: Vec<_> = definitions.iter().map(|found| found.node().prose("operationId")).collect();
    let mut given = scope.claim_all(&ids.iter().filter(|id| !id.is_empty()).collect::<Vec<_>>()).into_iter();
    let mut seen = HashSet::default();
    let idents = definitions.iter().zip(&ids).map(|(found, id)| {
        if id.is_empty() {
            return scope.claim(&format!(
                "{} {}",
                found.method.to_lowercase(),
                found.path.replace('{', " by ")
            ));
        }
        let ident = given.next().unwrap_or_default();
        if !seen.insert(id) {
            document.warn(&found.node().pointer, &format!("the id `{id}` is taken, so this is `{ident}`"));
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
