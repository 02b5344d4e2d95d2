//! The files of multipart bodies. A binary string is a file there, while inside JSON it can only be text.

use foldhash::HashSet;

use super::budget::{Budget, RECORD};
use super::model::{Encoding, Form, Kind, Operation, Schema, Type};
use super::names::Scope;

pub(super) fn mark(schemas: &mut [Schema], operations: &mut [Operation], budget: &Budget) {
    let mut seen = HashSet::default();
    for operation in operations {
        operation.with_twin(|operation| {
            let is_multipart = |encoding| encoding == Encoding::Multipart;
            let Some(body) = operation.body.as_mut().filter(|body| is_multipart(body.content.encoding))
            else {
                return;
            };
            mark_body(schemas, &mut body.content.ty, &mut seen);
            let fields = body.content.ty.fields(schemas);
            let files = fields.iter().take_while(|_| budget.visit(1, 0)).filter(|field| is_file(&field.ty));
            let files = files
                .take_while(|field| budget.keep(RECORD + field.name.len() + field.notes.description.len()));
            body.files = files.cloned().collect();
        });
    }
    schemas.iter_mut().for_each(merge_strings);
}

fn is_file(ty: &Type) -> bool {
    match &ty.kind {
        Kind::List(item) => item.kind == Kind::Binary,
        kind => *kind == Kind::Binary,
    }
}

/// Marks the files among the fields of a body, or of its variants, and in the unions that those hold.
fn mark_body(schemas: &mut [Schema], body: &mut Type, seen: &mut HashSet<(usize, bool)>) {
    // Each schema with whether it is the body itself. An object below that is sent as JSON.
    let mut waiting = Vec::from_iter(body.named().map(|id| (id, true)));
    if body.named().is_none() {
        *body = with_files(schemas, body, &mut waiting, 0);
    }
    while let Some((id, is_body)) = waiting.pop() {
        let is_object = matches!(schemas[id].form, Form::Object { .. });
        if !seen.insert((id, is_body)) || is_object && !is_body {
            continue;
        }
        let old: Vec<_> = schemas[id].form.types().into_iter().cloned().collect();
        if is_body && !is_object {
            waiting.extend(old.iter().filter_map(Type::named).map(|id| (id, true)));
        }
        let new: Vec<_> = old.iter().map(|ty| with_files(schemas, ty, &mut waiting, 0)).collect();
        for (ty, marked) in schemas[id].form.types_mut().into_iter().zip(new) {
            *ty = marked;
        }
        rename_variants(&mut schemas[id].form);
    }
}

/// `ty` with its binary strings as files. The unions that it names are added to `waiting`.
fn with_files(schemas: &[Schema], ty: &Type, waiting: &mut Vec<(usize, bool)>, depth: usize) -> Type {
    const DEEPEST: usize = 2;
    let plain = ty.unaliased(schemas);
    let mut inner = |item: &Type| {
        Some(Box::new(with_files(schemas, item, waiting, depth + 1))).filter(|new| **new != *item)
    };
    let kind = match &plain.kind {
        Kind::List(item) if depth < DEEPEST => inner(item).map(Kind::List),
        Kind::Map(item) if depth < DEEPEST => inner(item).map(Kind::Map),
        Kind::String if plain.holds_bytes() => Some(Kind::Binary),
        Kind::Named(id) => {
            waiting.push((*id, false));
            None
        }
        _ => None,
    };
    Type { kind: kind.unwrap_or_else(|| ty.kind.clone()), ..ty.clone() }
}

/// A variant that was named after a string is named after a file.
fn rename_variants(form: &mut Form) {
    let Form::Union { variants, .. } = form else { return };
    if !variants.iter().any(|variant| is_file(&variant.ty)) {
        return;
    }
    let labels = variants.iter().map(|variant| match variant.ty.kind {
        Kind::Binary => "file",
        Kind::String => "string",
        _ if is_file(&variant.ty) => "file_list",
        _ => variant.ident.as_str(),
    });
    let idents = Scope::new("variant").claim_all(&labels.collect::<Vec<_>>());
    variants.iter_mut().zip(idents).for_each(|(variant, ident)| variant.ident = ident);
}

/// A binary string that did not become a file is the same variant as any other string.
fn merge_strings(schema: &mut Schema) {
    let Form::Union { variants, .. } = &mut schema.form else { return };
    let mut strings = variants.iter().enumerate().filter(|(_, variant)| variant.ty.kind == Kind::String);
    let (Some((first, _)), Some((second, _))) = (strings.next(), strings.next()) else { return };
    variants.remove(second);
    (variants[first].ident, variants[first].ty) = ("string".into(), Kind::String.into());
    if variants.len() == 1 {
        schema.form = Form::Alias(Kind::String.into());
    }
}
