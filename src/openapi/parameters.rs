//! The parameters of an operation.

use foldhash::HashSet;
use indexmap::IndexMap;

use super::budget::RECORD;
use super::document::Document;
use super::merged::{Part, grouped, notes};
use super::model::{Field, Kind, Notes, Parameter, Style};
use super::names::{Scope, words};
use super::node::Node;
use super::payloads::{FORM_STYLES, is_json, style};
use super::types::Types;

/// Each location with the styles that it allows. The first is its default.
const LOCATIONS: [(&str, &[&str]); 4] = [
    ("path", &["simple", "label", "matrix"]),
    ("query", FORM_STYLES),
    ("header", &["simple"]),
    ("cookie", &["form"]),
];

/// Those of a path's `item` and of its `operation`, whose ident is `owner`.
pub(super) fn read<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
    path: &str,
    [item, operation]: [&Node<'d>; 2],
    owner: &str,
) -> Vec<Parameter> {
    let listed = [item, operation].into_iter().flat_map(|owner| owner.items("parameters"));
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
    let (in_path, others): (Vec<_>, Vec<_>) = latest
        .map(|(_, part, location, styles)| parameter(types, part, location, styles))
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
                let style = Style { name: "simple", explode: false };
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
    let has_json = media.is_some_and(|(media_type, _)| is_json(media_type));
    let style = if has_json { Style { name: "json", explode: false } } else { style(node, styles) };
    Parameter { field, location, style }
}
