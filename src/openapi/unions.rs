//! What tells the variants of a union apart, and unions within unions.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::budget::{Budget, RECORD};
use super::model::{Discriminator, Field, Form, Schema, Type, Variant};
use super::names::Scope;
use crate::value::Value;

type Tag = Option<(String, Vec<Value>)>;

/// The values that a property allows, by their text.
type Listed = IndexMap<String, Value>;

/// Gives each variant its tag, and each object the tags that it must be sent with.
pub(super) fn assign_tags(schemas: &mut [Schema], budget: &Budget) {
    // By object and property. `None` where unions disagree, or where several tags select the object.
    let mut own_tags: IndexMap<(usize, String), Option<Value>> = IndexMap::new();
    for id in 0..schemas.len() {
        let Form::Union { variants, discriminator } = &schemas[id].form else { continue };
        let members: Vec<_> = variants.iter().map(|variant| leaves(schemas, &variant.ty, budget)).collect();
        let implied = discriminator.is_none().then(|| implied_field(schemas, &members)).flatten();
        let tagger = Tagger::new(schemas, discriminator.as_ref(), implied, budget);
        let tags: Vec<_> = members.iter().map(|leaves| tagger.tag(leaves)).collect();
        for (object, field, value) in members.iter().flatten().filter_map(|leaf| tagger.own_tag(leaf)) {
            let known = own_tags.entry((object, field.to_owned())).or_insert_with(|| value.clone());
            known.take_if(|known| Some(&*known) != value.as_ref());
        }
        let Form::Union { variants, discriminator } = &mut schemas[id].form else { continue };
        let fallback = discriminator.as_ref().and_then(|found| found.fallback);
        for (variant, tag) in variants.iter_mut().zip(tags) {
            (variant.tag, variant.is_fallback) = (tag, fallback.is_some() && variant.ty.named() == fallback);
        }
    }
    for ((id, name), value) in own_tags {
        if let Form::Object { fields, .. } = &mut schemas[id].form {
            fields.iter_mut().filter(|field| field.name == name).for_each(|field| field.in_requests = true);
        }
        schemas[id].tags.extend(value.map(|value| (name, value)));
    }
}

/// A type that is no union, with the unions that lead to it from a variant, outermost first.
struct Leaf<'a> {
    ty: &'a Type,
    through: Vec<usize>,
}

fn leaves<'a>(schemas: &'a [Schema], ty: &'a Type, budget: &Budget) -> Vec<Leaf<'a>> {
    let (mut waiting, mut leaves, mut seen) =
        (vec![Leaf { ty, through: Vec::new() }], Vec::new(), HashSet::default());
    while let Some(leaf) = waiting.pop().filter(|leaf| budget.visit(1 + leaf.through.len(), 0)) {
        let id = leaf.ty.unaliased(schemas).named();
        match (id, leaf.ty.form(schemas)) {
            (Some(id), Some(Form::Union { .. })) if !seen.insert(id) => {}
            (Some(id), Some(Form::Union { variants, .. })) => {
                let through = [leaf.through.as_slice(), &[id]].concat();
                waiting.extend(
                    variants.iter().rev().map(|inner| Leaf { ty: &inner.ty, through: through.clone() }),
                );
            }
            _ => leaves.push(leaf),
        }
    }
    leaves
}

fn constant(schemas: &[Schema], field: &Field) -> Option<Value> {
    let is_long = matches!(field.ty.form(schemas), Some(Form::Enum { members, .. }) if members.len() > 1);
    let values = if is_long { Vec::new() } else { field.ty.listed_values(schemas) };
    <[Value; 1]>::try_from(values).ok().map(|[only]| only).filter(|only| !only.is_null())
}

/// The property that serves as a discriminator in a union that declares none: the one with the most
/// different constants.
fn implied_field<'a>(schemas: &'a [Schema], members: &[Vec<Leaf<'a>>]) -> Option<&'a str> {
    let mut constants: IndexMap<&str, HashSet<String>> = IndexMap::new();
    for field in members.iter().flatten().flat_map(|leaf| leaf.ty.fields(schemas)) {
        if let Some(value) = constant(schemas, field) {
            constants.entry(&field.name).or_default().insert(value.to_string());
        }
    }
    let several = constants.into_iter().rev().filter(|(_, values)| values.len() > 1);
    several.max_by_key(|(_, values)| values.len()).map(|(name, _)| name)
}

/// Finds the tags within one union.
struct Tagger<'a> {
    schemas: &'a [Schema],
    field: Option<&'a str>,
    is_declared: bool,
    mapped: HashMap<usize, Vec<Value>>,
    /// By enum, since many variants may inherit one.
    listed: RefCell<HashMap<usize, Rc<Listed>>>,
    budget: &'a Budget,
}

impl<'a> Tagger<'a> {
    fn new(
        schemas: &'a [Schema],
        discriminator: Option<&'a Discriminator>,
        implied: Option<&'a str>,
        budget: &'a Budget,
    ) -> Self {
        let mut mapped: HashMap<_, Vec<_>> = HashMap::default();
        for (value, id) in discriminator.iter().flat_map(|found| &found.mapping) {
            mapped.entry(*id).or_default().push(value.clone());
        }
        let field = discriminator.map(|found| found.field.as_str()).or(implied);
        Self {
            schemas,
            field,
            is_declared: discriminator.is_some(),
            mapped,
            listed: RefCell::default(),
            budget,
        }
    }

    /// The tag of the variant that has these leaves.
    fn tag(&self, leaves: &[Leaf]) -> Tag {
        let shared = self.field.and_then(|field| {
            let each: Vec<_> = leaves.iter().map(|leaf| self.values(leaf, field)).collect();
            let mut seen = HashSet::default();
            let values = each.iter().flatten().filter(|value| seen.insert(value.to_string())).cloned();
            (!each.iter().any(Vec::is_empty)).then(|| (field.to_owned(), values.collect()))
        });
        shared.or_else(|| {
            // A field that always has the same value tells an object from others.
            let [only] = leaves else { return None };
            let mut fields = only.ty.fields(self.schemas).iter();
            let field =
                fields.find(|field| field.required && !field.ty.nullable && field.ty.values.len() == 1)?;
            Some((field.name.clone(), field.ty.values.clone()))
        })
    }

    /// The values of `field` that select a leaf: those mapped to it, else those it lists, else its name.
    fn values(&self, leaf: &Leaf, field: &str) -> Vec<Value> {
        let own = leaf.ty.named();
        let found = leaf.ty.fields(self.schemas).iter().find(|known| known.name == field);
        let listed = found.map(|found| self.listed(&found.ty)).unwrap_or_default();
        let mapped = self.mapped_values(leaf, field);
        let name = own.filter(|_| self.is_declared).and_then(|id| self.schemas[id].name());
        let values = match name {
            // A mapping's keys are text, also where the property is a number or a boolean.
            _ if !mapped.is_empty() => {
                mapped.into_iter().map(|tag| listed.get(&tag.to_string()).cloned().unwrap_or(tag)).collect()
            }
            // A list that all the variants inherit holds each one's name.
            Some(name) if listed.contains_key(&name) => vec![name.into()],
            Some(name) if listed.is_empty() && self.is_object(leaf.ty) => vec![name.into()],
            _ => listed.values().cloned().collect(),
        };
        if self.budget.keep(size_of_val(values.as_slice())) { values } else { Vec::new() }
    }

    fn listed(&self, ty: &Type) -> Rc<Listed> {
        let read = || {
            Rc::new(
                ty.listed_values(self.schemas).into_iter().map(|value| (value.to_string(), value)).collect(),
            )
        };
        match ty.unaliased(self.schemas).named() {
            Some(id) => self.listed.borrow_mut().entry(id).or_insert_with(read).clone(),
            None => read(),
        }
    }

    /// What this union maps to the leaf, or else to a union around it, or else what such a union does.
    fn mapped_values(&self, leaf: &Leaf, field: &str) -> Vec<Value> {
        let own = leaf.ty.named();
        let mut ids = own.into_iter().chain(leaf.through.iter().rev().copied());
        ids.find_map(|id| self.mapped.get(&id).cloned()).unwrap_or_else(|| {
            let inner = leaf.through.iter().filter_map(|&id| match &self.schemas[id].form {
                Form::Union { discriminator: Some(found), .. } if found.field == field => {
                    Some(&found.mapping)
                }
                _ => None,
            });
            let entries = inner.flatten().take_while(|_| self.budget.visit(1, 0));
            entries.filter(|(_, id)| Some(*id) == own).map(|(value, _)| value.clone()).collect()
        })
    }

    fn is_object(&self, ty: &Type) -> bool {
        matches!(ty.form(self.schemas), Some(Form::Object { .. }))
            || ty.unaliased(self.schemas).kind.name() == "map"
    }

    /// The object of a leaf, its tag's property, and the tag if there is just one.
    fn own_tag(&self, leaf: &Leaf) -> Option<(usize, &'a str, Option<Value>)> {
        let (field, id) = (self.field?, leaf.ty.named()?);
        let Form::Object { .. } = self.schemas[id].form else { return None };
        let values = self.values(leaf, field);
        // A base stands for its subtypes too, so its own name is no safe guess.
        let is_certain = values.len() == 1 && self.schemas[id].subtypes.is_none();
        (!values.is_empty()).then(|| (id, field, values.into_iter().next().filter(|_| is_certain)))
    }
}

/// Replaces each variant that is a union by the variants of that union.
pub(super) fn flatten(schemas: &mut [Schema], budget: &Budget) {
    let flat = (0..schemas.len()).map(|id| flat_variants(schemas, id, budget)).collect::<Vec<_>>();
    for (schema, flat) in schemas.iter_mut().zip(flat) {
        if let (Form::Union { variants, .. }, Some(flat)) = (&mut schema.form, flat) {
            *variants = flat;
        }
    }
}

fn flat_variants(schemas: &[Schema], id: usize, budget: &Budget) -> Option<Vec<Variant>> {
    let Form::Union { variants, discriminator } = &schemas[id].form else { return None };
    if !variants.iter().any(|variant| matches!(variant.ty.form(schemas), Some(Form::Union { .. }))) {
        return None;
    }
    let members: Vec<_> = variants.iter().map(|variant| leaves(schemas, &variant.ty, budget)).collect();
    let implied = discriminator.is_none().then(|| implied_field(schemas, &members)).flatten();
    let tagger = Tagger::new(schemas, discriminator.as_ref(), implied, budget);
    let mut flat: Vec<Variant> = Vec::new();
    for (outer, leaf) in
        variants.iter().zip(&members).flat_map(|(outer, leaves)| leaves.iter().map(move |leaf| (outer, leaf)))
    {
        let siblings = match leaf.through.last().map(|&union| &schemas[union].form) {
            Some(Form::Union { variants, .. }) => variants.as_slice(),
            _ => std::slice::from_ref(outer),
        };
        if !budget.visit(siblings.len() + flat.len(), 0) || !budget.keep(RECORD) {
            return None;
        }
        let own = siblings.iter().find(|variant| variant.ty == *leaf.ty)?;
        if flat.iter().all(|known| known.ty != own.ty) {
            // The tag that its own union gave it holds, unless this one goes by the same property.
            let outer_tag = tagger.tag(std::slice::from_ref(leaf));
            let is_other_field =
                own.tag.as_ref().is_some_and(|(field, _)| Some(field.as_str()) != tagger.field);
            let tag = if is_other_field { own.tag.clone() } else { outer_tag.or_else(|| own.tag.clone()) };
            // A number says where it stood in its own union, so it would mislead here.
            let is_numbered = !leaf.through.is_empty() && own.ident.starts_with("variant_");
            let ident = own.ty.named().filter(|_| is_numbered).map_or(&own.ident, |id| &schemas[id].ident);
            flat.push(Variant {
                ident: ident.clone(),
                ty: own.ty.clone(),
                tag,
                is_fallback: outer.is_fallback,
            });
        }
    }
    let idents =
        Scope::new("variant").claim_all(&flat.iter().map(|variant| &variant.ident).collect::<Vec<_>>());
    Some(flat.into_iter().zip(idents).map(|(variant, ident)| Variant { ident, ..variant }).collect())
}
