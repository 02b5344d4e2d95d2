//! Schemas as types. Objects, enums and unions get a name, also where they are written inline.

use std::collections::VecDeque;

use ecow::{EcoString, eco_format};
use foldhash::HashMap;

use super::budget::RECORD;
use super::document::Document;
use super::merged::{Merged, Part, notes};
use super::model::{Discriminator, Field, Form, Kind, Notes, Schema, Type, Variant};
use super::names::Scope;
use super::node::{Node, split_file};
use super::shape::{Property, Shape, shape};

/// How deep lists, maps and references to unnamed schemas may nest.
const DEEPEST: usize = 48;

pub(super) struct Types<'a, 'd> {
    document: &'a Document<'d>,
    pub schemas: Vec<Schema>,
    names: Scope,
    /// By pointer. `None` while it is being worked out.
    known: HashMap<EcoString, Option<Type>>,
    /// Schemas that have a name and no form yet. A queue keeps long chains off the stack.
    waiting: VecDeque<(usize, Part<'d>, Shape<'d>)>,
    depth: usize,
}

impl<'a, 'd> Types<'a, 'd> {
    pub fn new(document: &'a Document<'d>) -> Self {
        let (names, known) = (Scope::of_files("schema"), HashMap::default());
        let mut types =
            Self { document, schemas: Vec::new(), names, known, waiting: VecDeque::new(), depth: 0 };
        let declared = document.schemas().map(|all| all.own_entries()).unwrap_or_default();
        let idents = types.names.claim_all(&declared.iter().map(|(name, _)| name).collect::<Vec<_>>());
        for ((name, node), ident) in declared.into_iter().zip(idents) {
            // A name for a schema in another file is that schema, and no alias of it.
            let is_new = |target: &Node| {
                split_file(&target.pointer).0.is_some() && !types.known.contains_key(&target.pointer)
            };
            let is_bare = node.value.as_map().is_some_and(|map| map.len() == 1);
            let target =
                node.str("$ref").filter(|_| is_bare).and_then(|reference| document.find(reference).ok());
            let part = Part::new(target.filter(is_new).unwrap_or_else(|| node.clone()), ident.as_str());
            let (shape, nullable) = shape(document, &part, None);
            let id = types.add(ident, &part, shape);
            (types.schemas[id].nullable, types.schemas[id].declared_as) = (nullable, Some(name.into()));
            types.known.extend(
                [node.pointer, part.node.pointer].map(|pointer| (pointer, Some(Kind::Named(id).into()))),
            );
        }
        types.define_waiting();
        types
    }

    pub fn finish(mut self) -> Vec<Schema> {
        self.define_waiting();
        self.schemas
    }

    fn add(&mut self, ident: String, part: &Part<'d>, shape: Shape<'d>) -> usize {
        if part.node.budget.keep(shape.size()) {
            self.waiting.push_back((self.schemas.len(), part.named(ident.as_str()), shape));
        }
        self.push(ident, part, notes(&part.node), Form::Alias(Type::default()))
    }

    fn push(&mut self, ident: String, part: &Part, notes: Notes, form: Form) -> usize {
        let pointer = part.node.pointer.clone();
        part.node.budget.keep(RECORD + pointer.len());
        self.schemas.push(Schema::new(ident, pointer, notes, form));
        self.schemas.len() - 1
    }

    /// Gives a form to each schema that has only a name so far.
    pub fn define_waiting(&mut self) {
        while let Some((id, part, shape)) = self.waiting.pop_front() {
            self.schemas[id].form = match shape {
                Shape::Enum(base, members) => Form::Enum { base, members },
                Shape::Object(properties, extra) => Form::Object {
                    fields: self.fields(properties),
                    extra: extra.map(|parts| self.any_of(&parts)),
                },
                Shape::Union(choices, discriminator) => self.union(&part, choices, discriminator),
                other => Form::Alias(self.of_shape(&part, other)),
            };
        }
    }

    pub fn of(&mut self, part: &Part<'d>) -> Type {
        self.narrowed(part, None)
    }

    fn narrowed(&mut self, part: &Part<'d>, only: Option<&'d str>) -> Type {
        let key = only.map_or_else(|| part.key(), |name| eco_format!("{}~{name}", part.key()));
        match self.known.get(&key) {
            Some(Some(known)) => return self.copy(known),
            Some(None) => return self.unknown(part, "it holds itself, and has no name"),
            None if self.depth >= DEEPEST => return self.unknown(part, "it is nested too deeply"),
            None => self.known.insert(key.clone(), None),
        };
        self.depth += 1;
        let (shape, nullable) = shape(self.document, part, only);
        let mut ty = self.of_shape(part, shape);
        ty.nullable |= nullable;
        self.depth -= 1;
        self.known.insert(key, Some(self.copy(&ty)));
        ty
    }

    fn copy(&self, ty: &Type) -> Type {
        if self.document.root.budget.keep(ty.size()) { ty.clone() } else { Type::default() }
    }

    fn unknown(&self, part: &Part, reason: &str) -> Type {
        self.document.warn(&part.node.pointer, &format!("{reason}, so it is a plain JSON value"));
        Type::default()
    }

    fn of_shape(&mut self, part: &Part<'d>, shape: Shape<'d>) -> Type {
        match shape {
            Shape::Same(other) => self.of(&other),
            Shape::Plain(ty) => ty,
            Shape::List(items) => self.container(part, &items, Kind::List),
            Shape::Map(values) => self.container(part, &values, Kind::Map),
            Shape::Unknown(reason) => self.unknown(part, &reason),
            Shape::Enum(kind, members) if members.len() == 1 => {
                Type { kind, values: vec![members[0].value.clone()], ..Type::default() }
            }
            named => {
                let ident = self.names.claim(&part.words);
                Kind::Named(self.add(ident, part, named)).into()
            }
        }
    }

    fn container(&mut self, part: &Part<'d>, items: &[Part<'d>], kind: fn(Box<Type>) -> Kind) -> Type {
        let item = self.any_of(items);
        let levels = std::iter::successors(Some(&item), |ty| match &ty.kind {
            Kind::List(item) | Kind::Map(item) => Some(&**item),
            _ => None,
        });
        if levels.count() >= DEEPEST {
            return self.unknown(part, "it is nested too deeply");
        }
        kind(Box::new(item)).into()
    }

    /// The type that any of several schemas fits, which is `any` if there are none.
    fn any_of(&mut self, parts: &[Part<'d>]) -> Type {
        let Some(first) = parts.first() else { return Type::default() };
        let is_alike = |Part { node, .. }: &Part| {
            node.budget.visit(0, node.value.extent().size) && node.value == first.node.value
        };
        if parts[1..].iter().all(is_alike) {
            return self.of(first);
        }
        // By all the places, since an object that holds itself comes here again.
        let key: EcoString = parts.iter().fold(EcoString::from("|"), |key, part| key + part.key());
        if let Some(Some(known)) = self.known.get(&key) {
            return self.copy(known);
        }
        let choices = parts.iter().map(|part| (part.clone(), None)).collect();
        let ty = self.of_shape(first, Shape::Union(choices, None));
        self.known.insert(key, Some(ty.clone()));
        ty
    }

    /// A union of types that are known already, such as those of several responses.
    pub fn union_of(
        &mut self,
        part: &Part<'d>,
        types: Vec<Type>,
        discriminator: Option<Discriminator>,
    ) -> Type {
        let form = self.union_form(types.into_iter().map(|ty| (String::new(), ty)).collect(), discriminator);
        if let Form::Alias(ty) = form {
            return ty;
        }
        let ident = self.names.claim(&part.words);
        Kind::Named(self.push(ident, part, Notes::default(), form)).into()
    }

    fn fields(&mut self, properties: Vec<Property<'d>>) -> Vec<Field> {
        let idents =
            Scope::new("field").claim_all(&properties.iter().map(|found| found.name).collect::<Vec<_>>());
        let fields = properties.into_iter().zip(idents).map(|(property, ident)| {
            let typed = Merged::new(self.document, &property.schemas[0]);
            let flag = |keyword| typed.flag(keyword) || property.annotated.node.flag(keyword);
            let (read_only, write_only) = (flag("readOnly"), flag("writeOnly"));
            let ty = self.any_of(&property.schemas);
            Field {
                name: property.name.into(),
                ident,
                // A constant that replaces an inherited read-only field says what kind of object this is.
                in_requests: !read_only || ty.values.len() == 1 && !typed.flag("readOnly"),
                ty,
                // One type serves requests and responses, and such a field is missing from one of them.
                required: property.required && !read_only && !write_only,
                read_only,
                write_only,
                notes: notes(&property.annotated.node),
            }
        });
        fields.collect()
    }

    fn union(
        &mut self,
        owner: &Part<'d>,
        choices: Vec<(Part<'d>, Option<&'d str>)>,
        discriminator: Option<Node<'d>>,
    ) -> Form {
        let typed = choices.into_iter().enumerate().map(|(position, (choice, only))| {
            let title =
                choice.node.str("title").filter(|title| title.len() <= 40).or(only).map(str::to_owned);
            let label = title.unwrap_or_else(|| format!("variant {}", position + 1));
            let ty = self.narrowed(&choice.named(format!("{} {label}", owner.words)), only);
            let is_inline = ty.named().is_some_and(|id| self.schemas[id].name().is_none());
            (if is_inline { label } else { String::new() }, ty)
        });
        let typed = typed.collect();
        let discriminator = discriminator.and_then(|node| self.discriminator(&node));
        self.union_form(typed, discriminator)
    }

    /// Reads a discriminator, which in Swagger 2.0 is only the name of a property.
    pub fn discriminator(&mut self, node: &Node<'d>) -> Option<Discriminator> {
        let field = node.value.as_str().or_else(|| node.str("propertyName"))?.to_owned();
        let mut schema = |target: &Node<'d>| {
            let found = self.document.mapped(target.value.as_str()?);
            if found.is_none() {
                self.document.warn(&target.pointer, "no schema has this name, so the tag selects none");
            }
            self.of(&Part::named_by_place(found?)).named()
        };
        let fallback = node.get("defaultMapping").and_then(|target| schema(&target));
        let mapping = node.entries("mapping").into_iter();
        let mapping = mapping.filter_map(|(tag, target)| Some((tag.into(), schema(&target)?))).collect();
        Some(Discriminator { field, mapping, fallback })
    }

    /// Each type may come with a label.
    fn union_form(&self, typed: Vec<(String, Type)>, discriminator: Option<Discriminator>) -> Form {
        let (mut distinct, mut positions) = (Vec::<(String, Type)>::new(), HashMap::default());
        for (label, ty) in typed {
            let position =
                *positions.entry((self.label(&ty), ty.held(), ty.holds_bytes())).or_insert(distinct.len());
            match distinct.get_mut(position) {
                Some((_, known)) => widen(known, ty),
                None => distinct.push((if label.is_empty() { self.label(&ty) } else { label }, ty)),
            }
        }
        if distinct.iter().any(|(_, ty)| ty.kind == Kind::Any) {
            return Form::Alias(Type::default());
        }
        if let [(_, only)] = distinct.as_slice() {
            return Form::Alias(only.clone());
        }
        let idents =
            Scope::new("variant").claim_all(&distinct.iter().map(|(label, _)| label).collect::<Vec<_>>());
        let variants = distinct.into_iter().zip(idents).map(|((_, ty), ident)| Variant::new(ident, ty));
        Form::Union { variants: variants.collect(), discriminator }
    }

    fn label(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Named(id) => self.schemas[*id].ident.clone(),
            Kind::List(item) | Kind::Map(item) => format!("{} {}", self.label(item), ty.kind.name()),
            kind => kind.name().to_owned(),
        }
    }
}

/// Makes `ty` also allow `other`, which is of the same kind.
fn widen(ty: &mut Type, other: Type) {
    ty.nullable |= other.nullable;
    if ty.format != other.format {
        ty.format = None;
    }
    if ty.values.is_empty() || other.values.is_empty() {
        ty.values.clear();
    } else if ty.values != other.values {
        ty.values.extend(other.values);
    }
    if let (Kind::List(item) | Kind::Map(item), Kind::List(other) | Kind::Map(other)) =
        (&mut ty.kind, other.kind)
    {
        widen(item, *other);
    }
}
