//! Objects with a discriminator, which stand for the schemas that extend them.

use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::document::Document;
use super::merged::{Merged, Part};
use super::model::{Discriminator, Form, Kind, Operation, Schema, Type};
use super::node::Node;
use super::types::Types;

/// Adds the union `Any…` for each such object, and gives each of its subtypes a parent.
pub(super) fn add<'d>(document: &Document<'d>, types: &mut Types<'_, 'd>) {
    types.define_waiting();
    let bases = bases(document, types);
    if bases.is_empty() {
        return;
    }
    types.define_waiting();
    let mut extending = extending(document, &mut types.schemas, &bases);
    for (id, (node, mut discriminator)) in bases {
        let mapped = discriminator.mapping.iter().map(|(_, id)| *id);
        let members: IndexSet<_> =
            [id].into_iter().chain(mapped).chain(extending.remove(&id).unwrap_or_default()).collect();
        if members.len() > 1 {
            discriminator.fallback.get_or_insert(id);
            let part = Part::new(node, format!("any {}", types.schemas[id].ident));
            let members = members.into_iter().map(|id| Kind::Named(id).into()).collect();
            types.schemas[id].subtypes = types.union_of(&part, members, Some(discriminator)).named();
        }
    }
}

/// The named objects that declare a discriminator and no alternatives.
fn bases<'d>(
    document: &Document<'d>,
    types: &mut Types<'_, 'd>,
) -> IndexMap<usize, (Node<'d>, Discriminator)> {
    let found = (0..types.schemas.len()).filter_map(|id| {
        let schema = &types.schemas[id];
        let Form::Object { extra: Some(_), .. } = schema.form else { return None };
        let node =
            document.find(&schema.pointer).ok().filter(|node| !node.has("oneOf") && !node.has("anyOf"))?;
        let discriminator = types.discriminator(&node.get("discriminator")?)?;
        Some((id, (node, discriminator)))
    });
    found.collect()
}

/// The named schemas that extend each base, directly or not.
fn extending<'d>(
    document: &Document<'d>,
    schemas: &mut [Schema],
    bases: &IndexMap<usize, (Node<'d>, Discriminator)>,
) -> HashMap<usize, Vec<usize>> {
    let by_pointer: HashMap<_, _> = bases.iter().map(|(id, (node, _))| (node.pointer.clone(), *id)).collect();
    let (mut extending, mut parents) = (HashMap::<_, Vec<_>>::default(), Vec::new());
    for (id, schema) in schemas.iter().enumerate().filter(|(_, schema)| schema.name().is_some()) {
        let Some(node) = document.find(&schema.pointer).ok().filter(|node| node.has("allOf")) else {
            continue;
        };
        let parts = Merged::new(document, &Part::new(node, "")).parts;
        let above: Vec<_> = parts
            .iter()
            .filter_map(|part| by_pointer.get(&part.node.pointer))
            .filter(|base| **base != id)
            .collect();
        above.iter().for_each(|base| extending.entry(**base).or_default().push(id));
        parents.extend(
            above.last().filter(|_| matches!(schema.form, Form::Object { .. })).map(|base| (id, **base)),
        );
    }
    for (id, base) in parents {
        // Schemas that extend each other have no order.
        let is_mutual = extending.get(&id).is_some_and(|below| below.contains(&base));
        schemas[id].parent = Some(base).filter(|_| !is_mutual);
    }
    extending
}

/// Makes fields, items, bodies and results hold the union of a base's subtypes in place of the base.
pub(super) fn replace_bases(schemas: &mut [Schema], operations: &mut [Operation]) {
    let unions: Vec<_> = schemas.iter().map(|schema| schema.subtypes).collect();
    for schema in schemas {
        // A variant or an alias that names the base means just the base.
        let is_object = matches!(schema.form, Form::Object { .. });
        let types = schema.form.types_mut().into_iter().filter(|ty| is_object || ty.named().is_none());
        types.for_each(|ty| replace(ty, &unions));
    }
    for operation in operations {
        operation.with_twin(|operation| {
            let body =
                operation.body.iter_mut().filter(|body| body.files.is_empty()).map(|body| &mut body.content);
            let responses = operation
                .responses
                .iter_mut()
                .flat_map(|each| each.content.iter_mut().chain(&mut each.contents));
            let results =
                operation.result.iter_mut().map(|(content, _)| content).chain(&mut operation.results);
            let contents = body.chain(responses).chain(results).map(|content| &mut content.ty);
            contents
                .chain(operation.stream.iter_mut().map(|stream| &mut stream.ty))
                .for_each(|ty| replace(ty, &unions));
        });
    }
}

fn replace(ty: &mut Type, unions: &[Option<usize>]) {
    match &mut ty.kind {
        Kind::List(item) | Kind::Map(item) => replace(item, unions),
        Kind::Named(id) => *id = unions[*id].unwrap_or(*id),
        _ => {}
    }
}
