//! How an operation returns a list in pages: as a setting or an extension says, or else as detected.

mod detect;
mod extensions;

use serde::Deserialize;
use serde_json::Value as Json;

use super::document::Document;
use super::model::{Encoding, Field, Kind, Operation, Pagination, Schema, Type};
use super::node::{Node, place};
use crate::diagnostic::{Diagnostic, Result};

const EXTENSION: &str = "x-gen-pagination";
const STYLES: [&str; 5] = ["cursor", "offset", "page", "link", "url"];

/// Pagination as it is written. A path has its keys joined by dots.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rule {
    style: String,
    parameter: Option<String>,
    first: Option<i64>,
    items: Option<String>,
    next: Option<String>,
    item_cursor: Option<String>,
    more: Option<String>,
    total: Option<String>,
}

/// An operation with the JSON that it returns.
struct Listing<'a> {
    schemas: &'a [Schema],
    operation: &'a Operation,
    page: &'a Type,
}

/// The pagination of an operation, whose definition is the last of `owners`. It has no ident yet.
pub(super) fn read<'d>(
    document: &Document<'d>,
    schemas: &[Schema],
    operation: &Operation,
    owners: &[Node<'d>],
    setting: Option<&Json>,
) -> Result<Option<Pagination>> {
    let node = &owners[owners.len() - 1];
    let json = operation.results.first().filter(|content| content.encoding == Encoding::Json);
    let listing = json.map(|content| Listing { schemas, operation, page: &content.ty });
    let extension = node.field(EXTENSION).and_then(|value| serde_json::to_value(value).ok());
    if let Some(stated) = setting.or(extension.as_ref()) {
        return stated_pagination(stated, listing).map_err(|reason| {
            let owner = match setting {
                Some(_) => format!("`pagination.{}`", operation.id.as_ref().unwrap_or(&operation.ident)),
                None => format!("OpenAPI {}/{EXTENSION}", place(&node.pointer)),
            };
            Diagnostic::error(format!("{owner}: {reason}"))
        });
    }
    let Some(listing) = listing else { return Ok(None) };
    if let Some((name, rule)) = extensions::read(node) {
        match listing.checked(rule) {
            Ok(found) => return Ok(Some(found)),
            Err(reason) => document.warn(&node.pointer, &format!("`{name}` is left out: {reason}")),
        }
    }
    Ok(detect::rule(&listing, &|name| minimum(document, owners, name))
        .and_then(|rule| listing.checked(rule).ok()))
}

fn stated_pagination(stated: &Json, listing: Option<Listing>) -> Result<Option<Pagination>, String> {
    if *stated == false {
        return Ok(None);
    }
    let rule = Rule::deserialize(stated).map_err(|error| error.to_string())?;
    listing.ok_or("the operation returns no JSON")?.checked(rule).map(Some)
}

/// The least value that a parameter allows.
fn minimum<'d>(document: &Document<'d>, owners: &[Node<'d>], name: &str) -> Option<i64> {
    let listed =
        owners.iter().flat_map(|owner| owner.items("parameters")).filter_map(|at| document.resolve(&at));
    let parameter = listed.filter(|node| node.str("name") == Some(name)).last()?;
    document.resolve(&parameter.get("schema")?)?.field("minimum")?.as_i64()
}

fn keys(path: &str) -> Vec<String> {
    path.split('.').filter(|key| !key.is_empty()).map(str::to_owned).collect()
}

impl<'a> Listing<'a> {
    fn query(&self) -> impl Iterator<Item = &'a Field> + use<'a> {
        let parameters = self.operation.parameters.iter();
        parameters.filter(|parameter| parameter.location == "query").map(|parameter| &parameter.field)
    }

    /// The keys of a path into a page, and the type there. Below an untyped value any path will do.
    fn follow(&self, path: &str) -> Result<(Vec<String>, Type), String> {
        // A key such as `@odata.nextLink` has a dot of its own.
        let is_one_key = self.page.fields(self.schemas).iter().any(|field| field.name == path);
        let keys = if is_one_key { vec![path.to_owned()] } else { keys(path) };
        let ty = keys.iter().try_fold(self.page, |ty, key| match &ty.unaliased(self.schemas).kind {
            Kind::Any => Some(ty),
            Kind::Map(item) => Some(&**item),
            _ => ty.fields(self.schemas).iter().find(|field| field.name == *key).map(|field| &field.ty),
        });
        Ok((keys, ty.ok_or_else(|| format!("the response has no `{path}`"))?.clone()))
    }

    /// The parameter or the property of the body that a rule names, and whether it is the latter.
    fn input(&self, name: &str) -> Result<(&'a Field, bool), String> {
        let body = self.operation.body.iter().filter(|body| body.content.encoding == Encoding::Json);
        let in_body = body.flat_map(|body| body.content.ty.fields(self.schemas)).map(|field| (field, true));
        let mut inputs = self.query().map(|field| (field, false)).chain(in_body);
        inputs
            .find(|(field, _)| field.name == name)
            .ok_or_else(|| format!("neither the query nor the body has `{name}`"))
    }

    /// A rule as pagination, or what is wrong with it.
    fn checked(&self, rule: Rule) -> Result<Pagination, String> {
        let style = STYLES.into_iter().find(|style| *style == rule.style);
        let style = style.ok_or_else(|| format!("`style` must be one of {}", STYLES.join(", ")))?;
        let input = match (style, &rule.parameter) {
            ("link" | "url", _) => None,
            (_, Some(name)) => Some(self.input(name)?),
            (_, None) => return Err(format!("the style `{style}` needs a `parameter`")),
        };
        if rule.next.is_none() && (style == "url" || style == "cursor" && rule.item_cursor.is_none()) {
            return Err(format!("the style `{style}` needs `next`"));
        }
        let items = rule.items.or_else(|| detect::items(self)).ok_or("`items` must say where the list is")?;
        let (item_keys, list) = self.follow(&items)?;
        let ty = match &list.unaliased(self.schemas).kind {
            Kind::List(item) => (**item).clone(),
            Kind::Any => Type::default(),
            _ => return Err(format!("`{items}` is no list")),
        };
        let path =
            |path: Option<String>| path.map(|path| self.follow(&path).map(|(keys, _)| keys)).transpose();
        let default = input.and_then(|(field, _)| field.notes.default.as_ref()?.as_i64());
        Ok(Pagination {
            ident: String::new(),
            style,
            parameter: input.map(|(field, _)| field.name.clone()),
            is_in_body: input.is_some_and(|(_, is_in_body)| is_in_body),
            first: rule.first.or(default).unwrap_or((style == "page").into()),
            items: item_keys,
            next: path(rule.next)?,
            item_cursor: rule.item_cursor,
            more: path(rule.more)?,
            total: path(rule.total)?,
            ty,
        })
    }
}
