//! Types and schemas. Schemas refer to each other by position.

use ecow::EcoString;

use crate::openapi::budget::RECORD;
use crate::openapi::document::LONGEST_CHAIN;
use crate::openapi::node::{split_file, words};
use crate::value::Value;

#[derive(Clone, Default, PartialEq)]
pub(in crate::openapi) struct Type {
    pub kind: Kind,
    pub nullable: bool,
    pub format: Option<String>,
    /// The only values allowed, where they make no enum.
    pub values: Vec<Value>,
}

#[derive(Clone, Default, PartialEq)]
pub(in crate::openapi) enum Kind {
    #[default]
    Any,
    Boolean,
    Integer,
    Number,
    String,
    Binary,
    List(Box<Type>),
    Map(Box<Type>),
    Named(usize),
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Kind::Any => "any",
            Kind::Boolean => "boolean",
            Kind::Integer => "integer",
            Kind::Number => "number",
            Kind::String => "string",
            Kind::Binary => "binary",
            Kind::List(_) => "list",
            Kind::Map(_) => "map",
            Kind::Named(_) => "ref",
        }
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl Type {
    /// The schema that this is, with no list or map around it.
    pub fn named(&self) -> Option<usize> {
        if let Kind::Named(id) = self.kind { Some(id) } else { None }
    }

    /// Roughly the bytes of a copy.
    pub fn size(&self) -> usize {
        let item = if let Kind::List(item) | Kind::Map(item) = &self.kind { RECORD + item.size() } else { 0 };
        item + size_of_val(self.values.as_slice()) + self.format.as_ref().map_or(0, String::len)
    }

    /// The schema that this is or holds.
    pub fn held(&self) -> Option<usize> {
        match &self.kind {
            Kind::List(item) | Kind::Map(item) => item.held(),
            _ => self.named(),
        }
    }

    /// Whether this is a binary string, or a list or map of them.
    pub fn holds_bytes(&self) -> bool {
        match &self.kind {
            Kind::List(item) | Kind::Map(item) => item.holds_bytes(),
            kind => {
                *kind == Kind::Binary || *kind == Kind::String && self.format.as_deref() == Some("binary")
            }
        }
    }

    /// The type that this stands for, behind any aliases.
    pub fn unaliased<'a>(&'a self, schemas: &'a [Schema]) -> &'a Type {
        let chain = std::iter::successors(Some(self), |ty| match &schemas[ty.named()?].form {
            Form::Alias(other) => Some(other),
            _ => None,
        });
        chain.take(LONGEST_CHAIN).last().unwrap_or(self)
    }

    /// The object, enum or union that this stands for.
    pub fn form<'a>(&'a self, schemas: &'a [Schema]) -> Option<&'a Form> {
        Some(&schemas[self.unaliased(schemas).named()?].form)
    }

    /// The fields of the object that this stands for, if it is one.
    pub fn fields<'a>(&'a self, schemas: &'a [Schema]) -> &'a [Field] {
        if let Some(Form::Object { fields, .. }) = self.form(schemas) { fields } else { &[] }
    }

    /// The only values allowed, whether or not they make an enum.
    pub fn listed_values(&self, schemas: &[Schema]) -> Vec<Value> {
        match self.form(schemas) {
            Some(Form::Enum { members, .. }) => members.iter().map(|member| member.value.clone()).collect(),
            _ => self.unaliased(schemas).values.clone(),
        }
    }
}

/// What schemas, fields, parameters and operations say of themselves.
#[derive(Clone, Default)]
pub(in crate::openapi) struct Notes {
    pub description: String,
    pub deprecated: bool,
    pub default: Option<Value>,
}

pub(in crate::openapi) struct Schema {
    pub ident: String,
    /// Its key in `components.schemas`.
    pub declared_as: Option<String>,
    pub pointer: EcoString,
    pub notes: Notes,
    pub nullable: bool,
    pub form: Form,
    /// The properties that tell an object from the other variants of its unions, with their values.
    pub tags: Vec<(String, Value)>,
    /// Of an object with a discriminator: the union of itself and all that extend it.
    pub subtypes: Option<usize>,
    /// The nearest such object that it extends.
    pub parent: Option<usize>,
}

impl Schema {
    pub fn new(ident: String, pointer: EcoString, notes: Notes, form: Form) -> Self {
        let (declared_as, subtypes, parent) = (None, None, None);
        Self { ident, declared_as, pointer, notes, nullable: false, form, tags: Vec::new(), subtypes, parent }
    }

    /// Its name in the document, or at the top of another file. An inline schema has none.
    pub fn name(&self) -> Option<String> {
        self.declared_as.clone().or_else(|| {
            let (file, inner) = split_file(&self.pointer);
            let inner = ["/components/schemas", "/definitions"]
                .iter()
                .find_map(|top| inner.strip_prefix(top))
                .unwrap_or(inner);
            (file.is_some() && inner.matches('/').count() <= 1).then(|| words(&self.pointer))
        })
    }
}

#[derive(Clone)]
pub(in crate::openapi) struct Discriminator {
    pub field: String,
    /// Each tag with the schema that it selects.
    pub mapping: Vec<(Value, usize)>,
    /// The schema for any other tag.
    pub fallback: Option<usize>,
}

pub(in crate::openapi) enum Form {
    Object { fields: Vec<Field>, extra: Option<Type> },
    Enum { base: Kind, members: Vec<Member> },
    Union { variants: Vec<Variant>, discriminator: Option<Discriminator> },
    Alias(Type),
}

impl Form {
    pub fn name(&self) -> &'static str {
        match self {
            Form::Object { .. } => "object",
            Form::Enum { .. } => "enum",
            Form::Union { .. } => "union",
            Form::Alias(_) => "alias",
        }
    }

    pub fn types(&self) -> Vec<&Type> {
        match self {
            Form::Object { fields, extra } => fields.iter().map(|field| &field.ty).chain(extra).collect(),
            Form::Enum { .. } => Vec::new(),
            Form::Union { variants, .. } => variants.iter().map(|variant| &variant.ty).collect(),
            Form::Alias(ty) => vec![ty],
        }
    }

    /// The same types as [`Self::types`], in the same order.
    pub fn types_mut(&mut self) -> Vec<&mut Type> {
        match self {
            Form::Object { fields, extra } => {
                fields.iter_mut().map(|field| &mut field.ty).chain(extra).collect()
            }
            Form::Enum { .. } => Vec::new(),
            Form::Union { variants, .. } => variants.iter_mut().map(|variant| &mut variant.ty).collect(),
            Form::Alias(ty) => vec![ty],
        }
    }
}

#[derive(Clone)]
pub(in crate::openapi) struct Field {
    pub name: String,
    pub ident: String,
    pub ty: Type,
    pub required: bool,
    pub read_only: bool,
    pub write_only: bool,
    /// False if it is left out of requests.
    pub in_requests: bool,
    pub notes: Notes,
}

#[derive(Clone)]
pub(in crate::openapi) struct Member {
    pub value: Value,
    /// The name that the document gives it, if any.
    pub title: String,
    pub description: String,
}

#[derive(Clone)]
pub(in crate::openapi) struct Variant {
    pub ident: String,
    pub ty: Type,
    /// A field, and the values of it that select this variant.
    pub tag: Option<(String, Vec<Value>)>,
    /// Whether it also stands for the tags that select no variant.
    pub is_fallback: bool,
}

impl Variant {
    pub fn new(ident: String, ty: Type) -> Self {
        Self { ident, ty, tag: None, is_fallback: false }
    }
}
