//! Recognises pagination by the usual names, where a wrong guess could not skip items.

use super::{Listing, Rule};
use crate::openapi::model::{Field, Kind, Type};

const LISTS: &[&str] = &["data", "items", "results", "value", "values", "records", "entries"];
const CURSORS: &[&str] = &[
    "cursor",
    "page_token",
    "next_token",
    "next_page_token",
    "next_cursor",
    "page_cursor",
    "start_cursor",
    "continuation_token",
    "pagination_token",
    "marker",
    "after",
    "page",
];
const NEXT_CURSORS: &[&str] = &[
    "next_cursor",
    "next_page_token",
    "next_token",
    "next_page_cursor",
    "next_continuation_token",
    "next_marker",
    "continuation_token",
    "end_cursor",
    "next_page",
];
const NEXT_URLS: &[&str] = &["next_link", "next_url", "next_page_url", "odata_next_link"];
const MORE: &[&str] = &["has_more", "more", "has_next", "has_next_page"];
const TOTALS: &[&str] = &["total", "total_count", "total_items", "total_results"];
const SIZES: &[&str] = &["limit", "per_page", "page_size", "size", "count", "max_results", "top"];
/// The objects in which a page may keep what it says of itself.
const ENVELOPES: &[&str] =
    &["meta", "metadata", "pagination", "paging", "page_info", "response_metadata", "links", "pages"];

/// `minimum` gives the least value of a parameter.
pub(super) fn rule(listing: &Listing, minimum: &dyn Fn(&str) -> Option<i64>) -> Option<Rule> {
    let items = items(listing).filter(|_| listing.operation.method == "GET")?;
    let more = output(listing, MORE, Kind::Boolean).map(|(path, _)| path);
    let rule = link(listing)
        .or_else(|| cursor(listing, &items, more.is_some()))
        .or_else(|| url(listing))
        .or_else(|| counted(listing, minimum))?;
    Some(Rule { items: Some(items), more, ..rule })
}

/// The path of a page's list: the page itself, its only list, or the one with a usual name.
pub(super) fn items(listing: &Listing) -> Option<String> {
    let is_list = |ty: &Type| matches!(ty.unaliased(listing.schemas).kind, Kind::List(_));
    if is_list(listing.page) {
        return Some(String::new());
    }
    let mut lists: Vec<_> =
        listing.page.fields(listing.schemas).iter().filter(|field| is_list(&field.ty)).collect();
    if lists.len() > 1 {
        lists.retain(|field| LISTS.contains(&field.ident.as_str()));
    }
    <[_; 1]>::try_from(lists).ok().map(|[only]| only.name.clone())
}

fn styled(style: &str) -> Rule {
    Rule { style: style.to_owned(), ..Rule::default() }
}

/// The first parameter of the query with one of `idents`.
fn input<'a>(listing: &Listing<'a>, idents: &[&str], kind: Kind) -> Option<&'a Field> {
    let fits = |field: &&Field| field.ty.unaliased(listing.schemas).kind == kind;
    idents.iter().find_map(|ident| listing.query().filter(fits).find(|field| field.ident == *ident))
}

/// The first field with one of `idents` in a page or its envelopes, with its path.
fn output<'a>(listing: &Listing<'a>, idents: &[&str], kind: Kind) -> Option<(String, &'a Field)> {
    const DEEPEST: usize = 3;
    let mut level = vec![(String::new(), listing.page)];
    for _ in 0..DEEPEST {
        let fields = level.iter().flat_map(|(prefix, ty)| {
            ty.fields(listing.schemas).iter().map(move |field| (format!("{prefix}{}", field.name), field))
        });
        let (envelopes, others): (Vec<_>, Vec<_>) =
            fields.partition(|(_, field)| ENVELOPES.contains(&field.ident.as_str()));
        let fits = |field: &Field, ident: &str| {
            field.ident == ident && field.ty.unaliased(listing.schemas).kind == kind
        };
        if let Some(found) =
            idents.iter().find_map(|ident| others.iter().find(|(_, field)| fits(field, ident)))
        {
            return Some(found.clone());
        }
        level = envelopes.into_iter().map(|(path, field)| (path + ".", &field.ty)).collect();
    }
    None
}

fn link(listing: &Listing) -> Option<Rule> {
    let mut headers = listing.operation.successes().flat_map(|response| &response.headers);
    headers.any(|name| name.eq_ignore_ascii_case("link")).then(|| styled("link"))
}

fn is_url(listing: &Listing, field: &Field) -> bool {
    matches!(field.ty.unaliased(listing.schemas).format.as_deref(), Some("uri" | "url" | "uri-reference"))
}

fn cursor(listing: &Listing, items: &str, has_more: bool) -> Option<Rule> {
    let rule = |field: &Field| Rule { parameter: Some(field.name.clone()), ..styled("cursor") };
    let next = output(listing, NEXT_CURSORS, Kind::String).filter(|(_, field)| !is_url(listing, field));
    if let (Some(parameter), Some((next, _))) = (input(listing, CURSORS, Kind::String), next) {
        return Some(Rule { next: Some(next), ..rule(parameter) });
    }
    // The next page is the one after the id of the last item. `after` may also be a time.
    let parameter = input(listing, &["starting_after", "after_id", "after"], Kind::String);
    let parameter =
        parameter.filter(|field| has_more && field.ty.format.as_deref().is_none_or(|name| name == "uuid"))?;
    if let Some((next, _)) =
        output(listing, &["last_id", "next"], Kind::String).filter(|(_, field)| !is_url(listing, field))
    {
        return Some(Rule { next: Some(next), ..rule(parameter) });
    }
    let (_, list) = listing.follow(items).ok()?;
    let Kind::List(item) = &list.unaliased(listing.schemas).kind else { return None };
    let has_id = item.fields(listing.schemas).iter().any(|field| field.name == "id");
    has_id.then(|| Rule { item_cursor: Some("id".into()), ..rule(parameter) })
}

fn url(listing: &Listing) -> Option<Rule> {
    let by_format =
        || output(listing, &["next", "next_page"], Kind::String).filter(|(_, field)| is_url(listing, field));
    let (next, _) = output(listing, NEXT_URLS, Kind::String).or_else(by_format)?;
    Some(Rule { next: Some(next), ..styled("url") })
}

/// Offsets, or the numbers of pages where the document says whether they start at 0 or 1.
fn counted(listing: &Listing, minimum: &dyn Fn(&str) -> Option<i64>) -> Option<Rule> {
    input(listing, SIZES, Kind::Integer)?;
    let total = output(listing, TOTALS, Kind::Integer).map(|(path, _)| path);
    if let Some(offset) = input(listing, &["offset", "skip"], Kind::Integer) {
        return Some(Rule { parameter: Some(offset.name.clone()), total, ..styled("offset") });
    }
    let page = input(listing, &["page", "page_number"], Kind::Integer)?;
    let first =
        page.notes.default.as_ref().and_then(|value| value.as_i64()).or_else(|| minimum(&page.name))?;
    Some(Rule { parameter: Some(page.name.clone()), first: Some(first), total, ..styled("page") })
}
