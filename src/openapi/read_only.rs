//! Read-only fields that a request needs all the same.

use super::budget::Budget;
use super::content::offered;
use super::document::Document;
use super::model::{Form, Kind, Schema, Type};
use super::node::Node;
use crate::limits::with_stack;
use crate::value::Value;

/// An object with nothing but read-only fields can only be sent as a reference, which needs its
/// `id` and its `type`.
pub(super) fn keep_references(schemas: &mut [Schema]) {
    for schema in schemas {
        if let Form::Object { fields, .. } = &mut schema.form
            && fields.iter().all(|field| field.read_only || field.name == "type")
        {
            let needed = fields.iter_mut().filter(|field| ["id", "type"].contains(&field.name.as_str()));
            needed.for_each(|field| field.in_requests = true);
        }
    }
}

/// Keeps what the examples of an operation's body, whose type is `ty`, send. Documents mark fields as
/// read-only by mistake, and to drop one that a caller has set would be worse than to send it.
pub(super) fn keep_examples<'d>(
    document: &Document<'d>,
    schemas: &mut [Schema],
    operation: &Node<'d>,
    ty: &Type,
) {
    let Some(body) = operation.get("requestBody").and_then(|body| document.resolve(&body)) else { return };
    let Some((.., media)) = offered(document, &body, true).into_iter().next() else { return };
    let named = media.entries("examples").into_iter();
    let named = named.filter_map(|(_, example)| document.chain(&example).ok()?.pop()?.field("value"));
    let mut sent = Vec::new();
    for example in named.chain(media.field("example")) {
        find_sent(schemas, ty, example, media.budget, &mut sent);
    }
    for (id, position) in sent {
        if let Form::Object { fields, .. } = &mut schemas[id].form {
            fields[position].in_requests = true;
        }
    }
}

/// Adds each field that `value` has to `sent`, as the positions of its schema and of itself.
fn find_sent(schemas: &[Schema], ty: &Type, value: &Value, budget: &Budget, sent: &mut Vec<(usize, usize)>) {
    if value.as_map().is_none() && value.as_list().is_none() || !budget.visit(1, 0) {
        return;
    }
    let descend = |ty: &Type, value: &Value, sent: &mut Vec<_>| {
        with_stack(|| find_sent(schemas, ty, value, budget, sent))
    };
    match (&ty.unaliased(schemas).kind, ty.form(schemas), value.as_map()) {
        (Kind::List(item), ..) => {
            value.as_list().into_iter().flatten().for_each(|each| descend(item, each, sent))
        }
        (Kind::Map(item), _, Some(map)) => map.values().for_each(|each| descend(item, each, sent)),
        (Kind::Named(id), Some(Form::Object { fields, .. }), Some(map)) if budget.visit(fields.len(), 0) => {
            for (position, field) in fields.iter().enumerate() {
                let Some(each) = map.get_str(&field.name) else { continue };
                sent.extend((!field.in_requests).then_some((*id, position)));
                descend(&field.ty, each, sent);
            }
        }
        (_, Some(Form::Union { variants, .. }), map) => {
            let is_ruled_out = |(field, tags): &(String, Vec<Value>)| {
                map.and_then(|map| map.get_str(field)).is_some_and(|tag| !tags.contains(tag))
            };
            let possible = variants.iter().filter(|variant| !variant.tag.as_ref().is_some_and(is_ruled_out));
            possible.for_each(|variant| descend(&variant.ty, value, sent));
        }
        _ => {}
    }
}
