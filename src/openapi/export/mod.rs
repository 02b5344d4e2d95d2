//! The model as the value that templates see.

use std::collections::BTreeMap;

use foldhash::HashMap;
use heck::ToUpperCamelCase;

use super::document::Document;
use super::merged::grouped;
use super::model::{Field, Form, Kind, Member, Notes, Operation, Schema, SecurityScheme, Type};
use super::names::{Scope, words};
use super::node::{Node, place};
use super::service;
use crate::value::{Map, Value};

pub(super) struct Export<'a> {
    pub schemas: &'a [Schema],
    /// Schemas that lead to each other have the same number.
    pub cycles: &'a [usize],
}

macro_rules! record {
    ($($key:literal: $value:expr),* $(,)?) => {
        Map::from_iter([$(($key, Value::from($value))),*])
    };
}

// After the macro, which it uses.
mod operations;

fn list<T, V: Into<Value>>(items: impl IntoIterator<Item = T>, export: impl FnMut(T) -> V) -> Value {
    items.into_iter().map(export).map(Into::into).collect()
}

fn joined(mut map: Map, more: Map) -> Map {
    map.extend(more.iter().map(|(key, value)| (key.clone(), value.clone())));
    map
}

impl Export<'_> {
    pub fn api(&self, document: &Document, operations: &[Operation], security: &[SecurityScheme]) -> Value {
        let root = &document.root;
        let info = |key| root.get("info").map(|info| info.prose(key)).unwrap_or_default();
        let mut order: Vec<_> = (0..self.schemas.len()).collect();
        order.sort_by_key(|&id| &self.schemas[id].ident);
        let exported: Vec<Value> =
            operations.iter().map(|operation| self.operation(operation).into()).collect();
        let api = record! {
            "title": info("title"),
            "ident": words(&info("title"), "api"),
            "version": info("version"),
            "description": info("description"),
            "base_url": service::base_url(root),
            "servers": list(root.items("servers"), |node| server(&node)),
            "security_schemes": list(security, security_scheme),
            "schemas": order.into_iter().map(|id| (self.name(id), self.schema(id))).collect::<Map>(),
            "groups": self.groups(root, operations, &exported),
            "operations": exported,
            "warnings": list(document.take_warnings(), Value::from),
        };
        api.into()
    }

    fn name(&self, id: usize) -> String {
        self.schemas[id].ident.to_upper_camel_case()
    }

    fn is_recursive(&self, id: usize, owner: Option<usize>) -> bool {
        owner.is_some_and(|owner| self.cycles[owner] == self.cycles[id])
    }

    /// `owner` is the schema that the type is a part of.
    fn ty(&self, ty: &Type, owner: Option<usize>) -> Map {
        let inherits_null = ty.named().is_some_and(|id| self.schemas[id].nullable);
        let common = record! {
            "kind": ty.kind.name(),
            "nullable": (ty.nullable || inherits_null) && ty.kind != Kind::Any,
            "format": ty.format.clone(),
            "values": ty.values.clone(),
            "recursive": ty.held().is_some_and(|id| self.is_recursive(id, owner)),
        };
        match &ty.kind {
            Kind::List(item) | Kind::Map(item) => joined(common, record! { "item": self.ty(item, owner) }),
            Kind::Named(id) => joined(common, self.reference(*id, owner)),
            _ => common,
        }
    }

    /// The type of an alias or a variant. Null belongs to the schema as a whole.
    fn non_null(&self, ty: &Type, owner: usize) -> Map {
        joined(self.ty(ty, Some(owner)), record! { "nullable": false })
    }

    fn reference(&self, id: usize, owner: Option<usize>) -> Map {
        record! {
            "name": self.name(id),
            "ident": self.schemas[id].ident.as_str(),
            "recursive": self.is_recursive(id, owner),
        }
    }

    fn uses<'t>(&self, types: impl IntoIterator<Item = &'t Type>, owner: Option<usize>) -> Value {
        let others = types.into_iter().filter_map(Type::held).filter(|&id| Some(id) != owner);
        let sorted: BTreeMap<_, _> = others.map(|id| (&self.schemas[id].ident, id)).collect();
        list(sorted.into_values(), |id| self.reference(id, owner))
    }

    fn schema(&self, id: usize) -> Map {
        let schema = &self.schemas[id];
        let common = record! {
            "name": self.name(id),
            "ident": schema.ident.as_str(),
            "declared_as": schema.declared_as.clone(),
            "pointer": place(&schema.pointer),
            "kind": schema.form.name(),
            "nullable": schema.nullable,
            "uses": self.uses(schema.form.types(), Some(id)),
        };
        let form = match &schema.form {
            Form::Object { fields, extra } => record! {
                "fields": list(fields, |field| self.field(field, Some(id))),
                "extra": extra.as_ref().map(|ty| self.ty(ty, Some(id))),
                "tags": list(&schema.tags, |(field, value)| record! { "field": field.as_str(), "value": value.clone() }),
                "subtypes": schema.subtypes.map(|union| self.reference(union, None)),
                "parent": schema.parent.map(|parent| self.reference(parent, None)),
            },
            Form::Enum { base, members: all } => record! { "base": base.name(), "members": members(all) },
            Form::Union { variants, discriminator } => record! {
                "discriminator": discriminator.as_ref().map(|found| found.field.as_str()),
                "variants": list(variants, |variant| record! {
                    "ident": variant.ident.as_str(),
                    "type": self.non_null(&variant.ty, id),
                    "tag": variant.tag.clone().map(|(field, values)| record! { "field": field, "values": values }),
                    "fallback": variant.is_fallback,
                }),
            },
            Form::Alias(ty) => record! { "type": self.non_null(ty, id) },
        };
        joined(joined(common, notes(&schema.notes)), form)
    }

    fn field(&self, field: &Field, owner: Option<usize>) -> Map {
        let own = record! {
            "name": field.name.as_str(),
            "ident": field.ident.as_str(),
            "type": self.ty(&field.ty, owner),
            "required": field.required,
            "read_only": field.read_only,
            "write_only": field.write_only,
            "in_requests": field.in_requests,
        };
        joined(own, notes(&field.notes))
    }

    /// Tags that differ only in spelling make one group.
    fn groups(&self, root: &Node, operations: &[Operation], exported: &[Value]) -> Value {
        let tags = root.items("tags");
        let described: HashMap<_, _> = tags.map(|tag| (tag.text("name"), tag.prose("description"))).collect();
        let wanted: Vec<_> = operations.iter().map(|operation| words(&operation.group, "group")).collect();
        let mut groups = grouped(wanted.iter().map(String::as_str).zip(0..));
        groups.sort();
        let mut scope = Scope::of_files("group");
        list(groups, |(words, members): (_, Vec<usize>)| {
            let name = &operations[members[0]].group;
            record! {
                "name": name.as_str(),
                "ident": scope.claim(words),
                "description": described.get(name).cloned().unwrap_or_default(),
                "operations": list(members, |position| exported[position].clone()),
            }
        })
    }
}

fn notes(notes: &Notes) -> Map {
    record! {
        "description": notes.description.as_str(),
        "deprecated": notes.deprecated,
        "default": notes.default.clone(),
    }
}

fn members(members: &[Member]) -> Value {
    let labels = members.iter().map(|member| match member.value.to_string() {
        _ if !member.title.is_empty() => member.title.clone(),
        text if text.is_empty() => "empty".to_owned(),
        text => text,
    });
    let idents = Scope::new("value").claim_all(&labels.collect::<Vec<_>>());
    list(members.iter().zip(idents), |(member, ident)| {
        record! { "value": member.value.clone(), "ident": ident, "description": member.description.as_str() }
    })
}

fn server(server: &Node) -> Map {
    record! {
        "url": service::server_url(server),
        "template": server.prose("url"),
        "description": server.prose("description"),
        "variables": list(server.entries("variables"), |(name, variable)| record! {
            "name": name,
            "default": variable.text("default"),
            "values": list(variable.items("enum"), |value| value.own_text()),
            "description": variable.prose("description"),
        }),
    }
}

fn security_scheme(scheme: &SecurityScheme) -> Map {
    record! {
        "name": scheme.name.as_str(),
        "ident": scheme.ident.as_str(),
        "kind": scheme.kind,
        "location": scheme.location.as_str(),
        "parameter": scheme.parameter.as_str(),
        "prefix": scheme.prefix.as_str(),
        "token_url": scheme.token_url.clone(),
        "description": scheme.description.as_str(),
    }
}
