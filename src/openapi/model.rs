//! The model while it is built. Schemas refer to each other by position.

use ecow::EcoString;

use super::budget::RECORD;
use crate::value::Value;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Type {
    pub kind: Kind,
    pub nullable: bool,
    pub format: Option<String>,
    /// The only values allowed, where they make no enum.
    pub values: Vec<Value>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) enum Kind {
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
}

/// What schemas, fields, parameters and operations say of themselves.
#[derive(Clone, Default)]
pub(super) struct Notes {
    pub description: String,
    pub deprecated: bool,
    pub default: Option<Value>,
}

pub(super) struct Schema {
    pub ident: String,
    /// Its key in `components.schemas`.
    pub declared_as: Option<String>,
    pub pointer: EcoString,
    pub notes: Notes,
    pub nullable: bool,
    pub form: Form,
}

pub(super) enum Form {
    Object { fields: Vec<Field>, extra: Option<Type> },
    Enum { base: Kind, members: Vec<Member> },
    Union { variants: Vec<Variant>, discriminator: Option<String> },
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
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub ident: String,
    pub ty: Type,
    pub required: bool,
    pub read_only: bool,
    pub write_only: bool,
    pub notes: Notes,
}

#[derive(Clone)]
pub(super) struct Member {
    pub value: Value,
    /// The name that the document gives it, if any.
    pub title: String,
    pub description: String,
}

pub(super) struct Variant {
    pub ident: String,
    pub ty: Type,
    /// A field, and the values of it that select this variant.
    pub tag: Option<(String, Vec<Value>)>,
}

#[derive(Clone)]
pub(super) struct Operation {
    pub id: Option<String>,
    pub ident: String,
    pub method: String,
    pub path: String,
    pub group: String,
    pub tags: Vec<String>,
    pub summary: String,
    pub notes: Notes,
    pub server: Option<String>,
    pub parameters: Vec<Parameter>,
    pub body: Option<Body>,
    pub responses: Vec<Response>,
    /// All successful responses as one, and whether some have no content.
    pub result: Option<(Content, bool)>,
    /// Any one of these sets of schemes.
    pub security: Vec<Vec<String>>,
    /// The same operation with its multipart body, where that is not its first choice.
    pub multipart: Option<Box<Operation>>,
}

#[derive(Clone)]
pub(super) struct Parameter {
    pub field: Field,
    pub location: &'static str,
    pub style: Style,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub name: &'static str,
    pub explode: bool,
}

/// In the order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Encoding {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
}

#[derive(Clone)]
pub(super) struct Content {
    pub media_type: String,
    pub encoding: Encoding,
    pub ty: Type,
}

#[derive(Clone)]
pub(super) struct Body {
    pub content: Content,
    pub required: bool,
    pub description: String,
    /// The fields of a form that state a style.
    pub styles: Vec<(String, Style)>,
    /// The fields of a multipart body that hold files.
    pub files: Vec<Field>,
}

#[derive(Clone)]
pub(super) struct Response {
    pub status: String,
    pub description: String,
    pub is_success: bool,
    pub content: Option<Content>,
}

pub(super) struct SecurityScheme {
    pub name: String,
    pub ident: String,
    pub kind: &'static str,
    pub location: String,
    pub parameter: String,
    pub prefix: String,
    pub description: String,
}
