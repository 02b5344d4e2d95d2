//! The parameters of an operation.

use foldhash::HashSet;
use indexmap::IndexMap;

use super::budget::RECORD;
use super::content::{FORM_STYLES, is_json, style};
use super::document::Document;
use super::merged::{Part, grouped, listed_values, notes};
use super::model::{Field, Kind, Notes, Parameter, Style};
use super::names::{Scope, words};
use super::node::Node;
use super::types::Types;

/// Each location with the styles that it allows. The first is its default.
const LOCATIONS: [(&str, &[&str]); 5] = [
    ("path", &["simple", "label", "matrix"]),
    ("query", FORM_STYLES),
    ("querystring", &["form"]),
    ("header", &["simple"]),
    ("cookie", &["form", "cookie"]),
];

/// The parameters that `owners` declare, which are a path's items and last its operation, whose ident
/// is `owner`.
pub(super) fn read<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    path: &str,
    owners: &[Node<'d>],
    owner: &str,
) -> Vec<Parameter> {
    let operation = &owners[owners.len() - 1];
    let listed = owners.iter().flat_map(|owner| owner.items("parameters"));
    let listed = listed.filter_map(|at| Some((at.has("$ref"), document.resolve(&at)?)));
    let mut declared = Vec::new();
    for (is_shared, node) in listed {
        let name = node.text("name");
        let Some((location, styles)) = LOCATIONS.into_iter().find(|(known, _)| node.str("in") == Some(known))
        else {
            document.warn(
                &node.pointer,
                "`in` is not path, query, querystring, header or cookie, so it is left out",
            );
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
    let (in_path, others): (Vec<_>, Vec<_>) = latest
        .map(|(_, part, location, styles)| parameter(document, types, part, location, styles))
        .partition(|parameter| parameter.location == "path");
    let mut in_path: IndexMap<_, _> =
        in_path.into_iter().map(|found| (found.field.name.clone(), found)).collect();

    let (mut parameters, mut seen) = (Vec::new(), HashSet::default());
    let placeholders = path.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    for name in placeholders.filter(|name| seen.insert(*name)) {
        parameters.push(match in_path.swap_remove(name) {
            Some(parameter) => parameter,
            None => {
                document
                    .warn(&operation.pointer, &format!("no parameter describes `{{{name}}}`, so it is text"));
                let style = Style::new("simple", false);
                Parameter { field: text_field(name.into()), location: "path", style }
            }
        });
    }
    for name in in_path.keys() {
        document.warn(&operation.pointer, &format!("the path has no `{{{name}}}`, so it is left out"));
    }
    parameters.extend(others);
    operation.budget.keep(parameters.len() * RECORD);
    let names: Vec<_> = parameters.iter().map(|parameter| parameter.field.name.clone()).collect();
    for (parameter, ident) in parameters.iter_mut().zip(Scope::new("parameter").claim_all(&names)) {
        parameter.field.ident = ident;
    }
    parameters
}

fn text_field(name: String) -> Field {
    let (ident, ty, notes) = (String::new(), Kind::String.into(), Notes::default());
    Field { name, ident, ty, required: true, read_only: false, write_only: false, in_requests: true, notes }
}

fn parameter<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    part: &Part<'d>,
    location: &'static str,
    styles: &[&'static str],
) -> Parameter {
    let node = &part.node;
    let mut field = text_field(node.text("name"));
    let media = node.entries("content").into_iter().next();
    (field.required, field.notes) = (location == "path" || node.flag("required"), notes(node));
    if let Some(schema) = node.get("schema").or_else(|| document.resolve(&media.as_ref()?.1)?.get("schema")) {
        let inner = notes(&schema);
        field.notes.default = inner.default;
        if field.notes.description.is_empty() {
            field.notes.description = inner.description;
        }
        field.ty = types.of(&Part::new(schema, part.words.clone()));
    }
    let has_json = media.is_some_and(|(media_type, _)| is_json(media_type));
    if location == "querystring" {
        // Its properties are the parameters of the query, unless it is one text.
        let is_form = field.ty.kind != Kind::String && !has_json;
        return Parameter {
            field,
            location: "query",
            style: Style::new(if is_form { "form" } else { "whole" }, true),
        };
    }
    let style = if has_json { Style::new("json", false) } else { style(document, node, styles) };
    Parameter { field, location, style }
}

/// The default of a parameter `Accept`, by which some APIs choose their version.
pub(super) fn accept<'d>(document: &Document<'d>, owners: &[Node<'d>]) -> Option<String> {
    let listed =
        owners.iter().flat_map(|owner| owner.items("parameters")).filter_map(|at| document.resolve(&at));
    let is_accept = |node: &Node| {
        node.str("in") == Some("header")
            && node.str("name").is_some_and(|name| name.eq_ignore_ascii_case("accept"))
    };
    let schema = document.resolve(&listed.filter(is_accept).last()?.get("schema")?)?;
    let only =
        listed_values(&schema).filter(|values| values.len() == 1).and_then(|values| values[0].as_str());
    schema.str("default").or(only).map(str::to_owned)
}
