//! Operations and their parameters.

use foldhash::HashSet;

use super::document::{Document, Node};
use super::merged::{Part, grouped, notes};
use super::model::{Encoding, Field, Kind, Notes, Operation, Parameter, SecurityScheme, Style};
use super::names::{Scope, words};
use super::types::Types;
use super::{payloads, service};

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];
/// Each location with the styles that it allows. The first is its default.
const LOCATIONS: [(&str, &[&str]); 4] = [
    ("path", &["simple", "label", "matrix"]),
    ("query", FORM_STYLES),
    ("header", &["simple"]),
    ("cookie", &["form"]),
];
pub(super) const FORM_STYLES: &[&str] = &["form", "spaceDelimited", "pipeDelimited", "deepObject"];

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
    let operations = found.iter().zip(idents).map(|(found, ident)| {
        let Found { path, method, item, node } = found;
        let tags: Vec<_> = node.items("tags").iter().map(|tag| tag.value.to_string()).collect();
        let parameters = parameters(document, types, found, &ident);
        let body = payloads::body(document, types, node, &ident, None);
        // HTTP gives such a body no meaning, and many clients cannot send one.
        let body = body.filter(|body| body.required || !["get", "head"].contains(method));
        let (responses, result) = payloads::responses(document, types, node, &ident);
        let mut operation = Operation {
            id: node.get("operationId").map(|id| id.value.to_string()),
            method: method.to_uppercase(),
            path: if path.starts_with('/') { (*path).to_owned() } else { format!("/{path}") },
            group: tags.first().map_or_else(|| resource(path), String::as_str).to_owned(),
            summary: node.prose("summary"),
            notes: notes(node),
            server: service::base_url(node).or_else(|| service::base_url(item)),
            result: result.filter(|_| *method != "head"),
            security: service::requirements(document, node, schemes),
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

fn parameters<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    found: &Found<'d>,
    owner: &str,
) -> Vec<Parameter> {
    let listed = [&found.item, &found.node].into_iter().flat_map(|owner| owner.items("parameters"));
    let listed = listed.filter_map(|at| Some((at.has("$ref"), document.resolve(&at)?)));
    let mut declared = Vec::new();
    for (is_shared, node) in listed {
        let name = node.text("name");
        let Some((location, styles)) = LOCATIONS.into_iter().find(|(known, _)| node.str("in") == Some(known))
        else {
            document.warn(&node.pointer, "`in` is not path, query, header or cookie, so it is left out");
            continue;
        };
        let key =
            format!("{location} {}", if location == "header" { name.to_lowercase() } else { name.clone() });
        // The specification has clients ignore these two, which follow from the media types.
        if !["header accept", "header content-type"].contains(&key.as_str()) {
            let words =
                if is_shared { node.words() } else { format!("{owner} {}", words(&name, "parameter")) };
            declared.push((key, Part::new(node, words), location, styles));
        }
    }
    // An operation's own parameter replaces its path's.
    let latest = grouped(declared.iter().map(|entry| (entry.0.as_str(), entry))).into_iter();
    let latest = latest.filter_map(|(_, mut entries)| entries.pop());
    let (mut in_path, others): (Vec<_>, Vec<_>) = latest
        .map(|(_, part, location, styles)| parameter(types, part, location, styles))
        .partition(|parameter| parameter.location == "path");

    let (mut parameters, mut seen) = (Vec::new(), HashSet::default());
    let placeholders = found.path.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    for name in placeholders.filter(|name| seen.insert(*name)) {
        parameters.push(match in_path.iter().position(|parameter| parameter.field.name == name) {
            Some(position) => in_path.remove(position),
            None => {
                document.warn(
                    &found.node.pointer,
                    &format!("no parameter describes `{{{name}}}`, so it is text"),
                );
                let style = Style { name: "simple", explode: false };
                Parameter { field: text_field(name.into()), location: "path", style }
            }
        });
    }
    for Parameter { field, .. } in in_path {
        document
            .warn(&found.node.pointer, &format!("the path has no `{{{}}}`, so it is left out", field.name));
    }
    parameters.extend(others);
    let names: Vec<_> = parameters.iter().map(|parameter| parameter.field.name.clone()).collect();
    for (parameter, ident) in parameters.iter_mut().zip(Scope::new("parameter").claim_all(&names)) {
        parameter.field.ident = ident;
    }
    parameters
}

fn text_field(name: String) -> Field {
    let (ident, ty, notes) = (String::new(), Kind::String.into(), Notes::default());
    Field { name, ident, ty, required: true, read_only: false, write_only: false, notes }
}

fn parameter<'d>(
    types: &mut Types<'_, 'd>,
    part: &Part<'d>,
    location: &'static str,
    styles: &[&'static str],
) -> Parameter {
    let node = &part.node;
    let mut field = text_field(node.text("name"));
    let media = node.entries("content").into_iter().next();
    (field.required, field.notes) = (location == "path" || node.flag("required"), notes(node));
    if let Some(schema) = node.get("schema").or_else(|| media.as_ref()?.1.get("schema")) {
        let inner = notes(&schema);
        field.notes.default = inner.default;
        if field.notes.description.is_empty() {
            field.notes.description = inner.description;
        }
        field.ty = types.of(&Part::new(schema, part.words.clone()));
    }
    let is_json = media.is_some_and(|(media_type, _)| payloads::is_json(media_type));
    let style = if is_json { Style { name: "json", explode: false } } else { style(node, styles) };
    Parameter { field, location, style }
}

pub(super) fn style(node: &Node, allowed: &[&'static str]) -> Style {
    let name = *allowed.iter().find(|name| node.str("style") == Some(name)).unwrap_or(&allowed[0]);
    Style { name, explode: node.field("explode").and_then(|flag| flag.as_bool()).unwrap_or(name == "form") }
}
