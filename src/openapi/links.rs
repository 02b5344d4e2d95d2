//! What depends on how schemas refer to each other: cycles and inherited nullability.

use super::document::Document;
use super::model::{Form, Schema, Type};
use crate::limits::with_stack;

/// Settles what aliases and unions stand for. After it, a walk through them always ends.
pub(super) fn resolve_aliases(document: &Document, schemas: &mut [Schema]) {
    break_empty_cycles(document, schemas);
    spread_nullability(schemas);
}

/// Gives a number for each schema, which is the same for schemas that lead to each other.
pub(super) fn cycles(schemas: &[Schema]) -> Vec<usize> {
    let held = schemas.iter().map(|schema| schema.form.types().into_iter().filter_map(Type::held).collect());
    components(&held.collect::<Vec<_>>())
}

/// The types of an alias or a union, whose values are its own.
fn stands_for(schema: &Schema) -> Vec<&Type> {
    if matches!(schema.form, Form::Object { .. }) { Vec::new() } else { schema.form.types() }
}

/// No language can declare a type that is itself, with no object, list or map between.
fn break_empty_cycles(document: &Document, schemas: &mut [Schema]) {
    let edges: Vec<Vec<_>> = schemas
        .iter()
        .map(|schema| stands_for(schema).into_iter().filter_map(Type::named).collect())
        .collect();
    let cycles = components(&edges);
    for (id, schema) in schemas.iter_mut().enumerate() {
        if edges[id].iter().any(|&other| cycles[other] == cycles[id]) {
            document.warn(&schema.pointer, "it is defined as itself, so it is a plain JSON value");
            schema.form = Form::Alias(Type::default());
        }
    }
}

/// An alias or union of what may be null may be null.
fn spread_nullability(schemas: &mut [Schema]) {
    let (mut users, mut waiting) = (vec![Vec::new(); schemas.len()], Vec::new());
    for (id, schema) in schemas.iter().enumerate() {
        let types = stands_for(schema);
        types.iter().filter_map(|ty| ty.named()).for_each(|other| users[other].push(id));
        if schema.nullable || types.iter().any(|ty| ty.nullable) {
            waiting.push(id);
        }
    }
    while let Some(id) = waiting.pop() {
        schemas[id].nullable = true;
        waiting.append(&mut users[id]);
    }
}

/// Numbers the strongly connected components of a graph, by Kosaraju's two walks.
fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    fn walk(edges: &[Vec<usize>], node: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[node], true) {
            edges[node].iter().for_each(|&next| with_stack(|| walk(edges, next, seen, finished)));
            finished.push(node);
        }
    }
    let (mut seen, mut order) = (vec![false; edges.len()], Vec::new());
    let mut reversed = vec![Vec::new(); edges.len()];
    for (node, targets) in edges.iter().enumerate() {
        walk(edges, node, &mut seen, &mut order);
        targets.iter().for_each(|&target| reversed[target].push(node));
    }
    seen.fill(false);
    let (mut numbers, mut members) = (vec![0; edges.len()], Vec::new());
    for root in order.into_iter().rev() {
        walk(&reversed, root, &mut seen, &mut members);
        members.drain(..).for_each(|member| numbers[member] = root);
    }
    numbers
}
