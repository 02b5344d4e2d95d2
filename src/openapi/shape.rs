//! What one schema amounts to, without looking into its fields or items.

use foldhash::HashSet;

use super::budget::RECORD;
use super::document::Document;
use super::merged::{
    Merged, Part, combined, grouped, has_structure, listed_types, listed_values, says_nullable, weight, whole,
};
use super::model::{Kind, Member, Type};
use super::node::Node;
use crate::value::{self, Value};

pub(super) enum Shape<'d> {
    /// The same as another schema.
    Same(Part<'d>),
    Plain(Type),
    List(Vec<Part<'d>>),
    Map(Vec<Part<'d>>),
    Enum(Kind, Vec<Member>),
    /// With the schemas of its additional properties, if it asks for any.
    Object(Vec<Property<'d>>, Option<Vec<Part<'d>>>),
    /// Each alternative may be narrowed to one of its types. Last comes the discriminator.
    Union(Vec<(Part<'d>, Option<&'d str>)>, Option<Node<'d>>),
    /// With the reason.
    Unknown(String),
}

impl Shape<'_> {
    /// Roughly the bytes that its parts take in the model.
    pub fn size(&self) -> usize {
        match self {
            Shape::Enum(_, members) => {
                members.iter().map(|member| RECORD / 4 + member.title.len() + member.description.len()).sum()
            }
            Shape::Object(properties, _) => properties.iter().map(|found| RECORD + found.name.len()).sum(),
            Shape::Union(choices, _) => choices.len() * RECORD,
            _ => 0,
        }
    }
}

pub(super) struct Property<'d> {
    pub name: &'d str,
    pub required: bool,
    /// It has the type of any one of these.
    pub schemas: Vec<Part<'d>>,
    /// The definition whose annotations count.
    pub annotated: Part<'d>,
}

/// The shape of a schema, or of its type `only`, and whether it allows null.
pub(super) fn shape<'d>(
    document: &Document<'d>,
    part: &Part<'d>,
    only: Option<&'d str>,
) -> (Shape<'d>, bool) {
    let node = &part.node;
    if !matches!(node.value.kind(), value::Kind::Map | value::Kind::Bool | value::Kind::Null) {
        return (Shape::Unknown(format!("{} is no schema", node.value.kind().noun())), false);
    }
    if let Some(same) = sole_base(document, part) {
        return (same, says_nullable(node) || node.items("allOf").any(|base| says_nullable(&base)));
    }
    let merged = Merged::new(document, part);
    if let Some(problem) = merged.problem {
        return (Shape::Unknown(problem), false);
    }
    let mut types = only.map(|name| vec![name]).or_else(|| merged.types());
    let mut nullable = merged.flag("nullable") || merged.flag("x-nullable");
    if let Some(types) = &mut types {
        if types.is_empty() {
            return (Shape::Unknown("no value has all the types that it asks for".into()), false);
        }
        nullable |= types.contains(&"null");
        types.retain(|name| *name != "null");
    }
    let mut choices = if only.is_some() { Vec::new() } else { merged.choices(document) };
    for list in &mut choices {
        nullable |= list.iter().any(|choice| is_null(&choice.node));
        list.retain(|choice| !is_null(&choice.node));
    }
    choices.retain(|list| !list.is_empty());
    if let Some(members) = merged.members() {
        nullable |= members.iter().any(|member| member.value.is_null());
        return (enumeration(members, types.as_deref().unwrap_or_default()), nullable);
    }
    let shape = match types.as_deref() {
        _ if !choices.is_empty() => choice(document, &merged, choices),
        None => single(document, &merged, implied_type(&merged)),
        Some([]) => Shape::Plain(Type { values: vec![Value::NULL], ..Type::default() }),
        Some([name]) => single(document, &merged, name),
        Some(names) => Shape::Union(names.iter().map(|name| (part.clone(), Some(*name))).collect(), None),
    };
    (shape, nullable)
}

fn is_null(node: &Node) -> bool {
    listed_types(node).is_some_and(|types| types == ["null"])
        || matches!(listed_values(node), Some([only]) if only.is_null())
}

/// The one schema that `part` refers to or wraps, if it adds only annotations.
fn sole_base<'d>(document: &Document<'d>, part: &Part<'d>) -> Option<Shape<'d>> {
    let requires = |node: &Node| node.field("required").is_some_and(|list| list.as_list().is_some());
    if has_structure(&part.node) || requires(&part.node) || !part.bases.is_empty() {
        return None;
    }
    let bases: Vec<_> = part.node.items("allOf").filter(|base| weight(base) > 1 || requires(base)).collect();
    match (part.node.str("$ref"), bases.as_slice()) {
        (Some(reference), []) => Some(match document.find(reference) {
            Ok(target) => Shape::Same(Part::named_by_place(target)),
            Err(problem) => Shape::Unknown(problem),
        }),
        (None, [base]) if base.has("$ref") && !is_listed_by(document, base, &part.node) => {
            Some(Shape::Same(Part::new(base.clone(), part.words.clone())))
        }
        _ => None,
    }
}

/// Whether `base` refers to a schema that has `subtype` among its alternatives.
fn is_listed_by(document: &Document, base: &Node, subtype: &Node) -> bool {
    let Some(base) = base.str("$ref").and_then(|reference| document.find(reference).ok()) else {
        return false;
    };
    ["oneOf", "anyOf"]
        .iter()
        .any(|key| document.lists_any(&base, key, [subtype.pointer.as_str()].into_iter()))
}

fn implied_type(merged: &Merged) -> &'static str {
    let has = |keywords: &[&str]| keywords.iter().any(|keyword| merged.last(keyword).is_some());
    match () {
        () if has(&["properties", "additionalProperties", "patternProperties"]) => "object",
        () if has(&["items", "prefixItems"]) => "array",
        () if has(&["not", "if", "$dynamicRef", "$recursiveRef"]) => "conditional",
        () if has(&["contentMediaType"]) => "file",
        () if merged.last("format").is_some_and(|(_, format)| format.value.as_str() == Some("binary")) => {
            "file"
        }
        () => "any",
    }
}

fn single<'d>(document: &Document<'d>, merged: &Merged<'d>, name: &str) -> Shape<'d> {
    let text = |keyword| merged.last(keyword).map(|(_, node)| node.own_text());
    let plain = |kind, format| Shape::Plain(Type { kind, format, ..Type::default() });
    let is_raw = text("contentEncoding").map_or(text("contentMediaType").is_some(), |name| name == "binary");
    match name {
        "any" => plain(Kind::Any, None),
        "boolean" => plain(Kind::Boolean, None),
        "integer" => plain(Kind::Integer, text("format")),
        "number" => plain(Kind::Number, text("format")),
        "string" if !is_raw => plain(Kind::String, text("format")),
        "string" | "file" => plain(Kind::String, Some("binary".into())),
        "array" => Shape::List(items(document, merged)),
        "object" => object(merged, own_properties(document, merged)),
        "conditional" => Shape::Unknown("`not`, `if` and dynamic references give no type".into()),
        _ => Shape::Unknown(format!("`{name}` is no type of JSON Schema")),
    }
}

/// A tuple is a list of any of its positions' types.
fn items<'d>(document: &Document<'d>, merged: &Merged<'d>) -> Vec<Part<'d>> {
    let definitions = merged.items();
    if let ([_, .., last], None) = (definitions.as_slice(), merged.last("prefixItems")) {
        return vec![combined(document, last, &definitions, || inner_words(merged, "item"))];
    }
    let found = ["prefixItems", "items"].into_iter().filter_map(|keyword| {
        let (owner, node) = merged.last(keyword).filter(|(_, node)| node.value.as_bool().is_none())?;
        let nodes =
            if node.value.as_list().is_some() { owner.node.items(keyword).collect() } else { vec![node] };
        Some(nodes.into_iter().map(|node| owner.inner(node, "item")))
    });
    found.flatten().collect()
}

fn inner_words(merged: &Merged, word: &str) -> String {
    format!("{} {word}", merged.parts.last().map_or("", |own| own.words.as_str()))
}

fn own_properties<'d>(document: &Document<'d>, merged: &Merged<'d>) -> Vec<Property<'d>> {
    let required = merged.required();
    let properties = merged.properties().into_iter().filter_map(|(name, definitions)| {
        // Of equally detailed definitions, this takes the last, which is the most derived.
        let typed = definitions.iter().max_by_key(|part| weight(&part.node))?.clone();
        let annotated =
            definitions.iter().rfind(|part| part.node.has("description")).unwrap_or(&typed).clone();
        let is_forbidden = definitions.iter().any(|part| part.node.value.as_bool() == Some(false));
        (!is_forbidden).then(|| Property {
            name,
            required: required.contains(name),
            schemas: vec![combined(document, &typed, &definitions, || inner_words(merged, name))],
            annotated,
        })
    });
    properties.collect()
}

fn object<'d>(merged: &Merged<'d>, properties: Vec<Property<'d>>) -> Shape<'d> {
    let additional =
        merged.last("additionalProperties").filter(|(_, node)| node.value.as_bool() != Some(false));
    let patterns = merged.parts.iter().flat_map(|part| {
        part.node.entries("patternProperties").into_iter().map(move |(_, node)| (part, node))
    });
    let extra: Vec<_> = patterns.chain(additional).map(|(owner, node)| owner.inner(node, "value")).collect();
    if properties.is_empty() {
        return Shape::Map(extra);
    }
    // A base with a discriminator stands for its subtypes, whose properties must not be lost.
    let is_base = merged.parts.last().is_some_and(|own| own.node.has("discriminator"));
    Shape::Object(properties, Some(extra).filter(|extra| is_base || !extra.is_empty()))
}

fn choice<'d>(document: &Document<'d>, merged: &Merged<'d>, choices: Vec<Vec<Part<'d>>>) -> Shape<'d> {
    let mut properties = own_properties(document, merged);
    let has_all = |choice: &Part<'d>| {
        let merged = Merged::new(document, choice);
        let names: HashSet<_> = merged.properties().into_iter().map(|(name, _)| name).collect();
        let is_scalar = merged.types().is_some_and(|types| !types.contains(&"object"));
        is_scalar
            || choice.node.has("$ref") && properties.iter().all(|property| names.contains(property.name))
    };
    match choices.as_slice() {
        [list] if list.len() == 1 && properties.is_empty() => return Shape::Same(list[0].clone()),
        [list] if properties.is_empty() || list.iter().all(has_all) => {
            let discriminator = merged.last("discriminator").map(|(_, node)| node);
            return Shape::Union(list.iter().map(|choice| (choice.clone(), None)).collect(), discriminator);
        }
        _ => {}
    }
    // Shared properties beside alternatives make one object, with the alternatives' own as optional.
    let known: HashSet<_> = properties.iter().map(|property| property.name).collect();
    let (mut waiting, mut seen, mut optional) = (choices.concat(), HashSet::default(), Vec::new());
    waiting.reverse();
    while let Some(choice) = waiting.pop() {
        if seen.insert(choice.node.pointer.clone()) {
            let merged = Merged::new(document, &choice);
            if let Some(problem) = merged.problem {
                return Shape::Unknown(problem);
            }
            waiting.extend(merged.choices(document).concat());
            optional.extend(
                own_properties(document, &merged).into_iter().filter(|found| !known.contains(found.name)),
            );
        }
    }
    for (name, found) in grouped(optional.into_iter().map(|property| (property.name, property))) {
        let annotated = found[0].annotated.clone();
        let schemas = found.into_iter().flat_map(|property| property.schemas).collect();
        properties.push(Property { name, required: false, schemas, annotated });
    }
    if properties.is_empty() {
        return Shape::Unknown("it must match several lists of alternatives at once".into());
    }
    object(merged, properties)
}

fn enumeration<'d>(mut members: Vec<Member>, types: &[&str]) -> Shape<'d> {
    members.retain(|member| !member.value.is_null());
    for Member { value, .. } in &mut members {
        *value = match (types, value.as_str()) {
            // YAML makes numbers and booleans of what its author meant as text.
            (["string"], None) => value.to_string().into(),
            (["integer"], Some(text)) => text.parse::<i64>().map_or(value.clone(), Value::from),
            (["integer"], None) => whole(value),
            _ => value.clone(),
        };
    }
    let mut seen = HashSet::default();
    members.retain(|member| seen.insert(format!("{:?}", member.value)));
    let all = |test: fn(&Value) -> bool| members.iter().all(|member| test(&member.value));
    let kind = match () {
        () if members.is_empty() => Kind::Any,
        () if types == ["array"] => Kind::List(Box::default()),
        () if all(|value| value.as_str().is_some()) => Kind::String,
        () if all(|value| value.as_i64().is_some()) && types != ["number"] => Kind::Integer,
        () if all(|value| value.as_f64().is_some()) => Kind::Number,
        () if all(|value| value.as_bool().is_some()) => Kind::Boolean,
        () => Kind::Any,
    };
    if matches!(kind, Kind::String | Kind::Integer) {
        return Shape::Enum(kind, members);
    }
    let are_scalars = all(|value| value.as_list().is_none() && value.as_map().is_none());
    let keeps_values = are_scalars && !matches!(kind, Kind::List(_));
    let values = members.into_iter().map(|member| member.value).filter(|_| keeps_values).collect();
    Shape::Plain(Type { kind, values, ..Type::default() })
}
