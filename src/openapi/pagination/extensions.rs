//! Pagination as the extensions of other generators state it.

use super::Rule;
use crate::openapi::node::Node;

type Reader = fn(&Node) -> Option<Rule>;

const READERS: [(&str, Reader); 3] =
    [("x-ms-pageable", autorest), ("x-speakeasy-pagination", speakeasy), ("x-fern-pagination", fern)];

/// The rule that an operation states, with the name of its extension.
pub(super) fn read(operation: &Node) -> Option<(&'static str, Rule)> {
    READERS.into_iter().find_map(|(name, read)| Some((name, read(&operation.get(name)?)?)))
}

/// The path in an expression such as `$.meta.next` or `$response.next`.
fn path(node: &Node, key: &str) -> Option<String> {
    Some(node.str(key)?.split_once('.').map_or("", |(_, path)| path).to_owned())
}

fn autorest(node: &Node) -> Option<Rule> {
    let (next, items) = (node.str("nextLinkName")?, node.str("itemName").unwrap_or("value"));
    let rule =
        Rule { style: "url".into(), next: Some(next.into()), items: Some(items.into()), ..Rule::default() };
    // With `operationName`, the next page takes a request of another kind.
    (!node.has("operationName")).then_some(rule)
}

fn speakeasy(node: &Node) -> Option<Rule> {
    let outputs = node.get("outputs")?;
    let rule = Rule { items: path(&outputs, "results"), ..Rule::default() };
    if node.str("type") == Some("url") {
        return Some(Rule { style: "url".into(), next: path(&outputs, "nextUrl"), ..rule });
    }
    let input =
        node.items("inputs").find(|input| matches!(input.str("type"), Some("cursor" | "offset" | "page")))?;
    let next = path(&outputs, "nextCursor");
    let item_cursor = next.as_ref().and_then(|next| Some(next.split_once("[-1].")?.1.to_owned()));
    let next = next.filter(|_| item_cursor.is_none());
    Some(Rule { style: input.text("type"), parameter: Some(input.text("name")), next, item_cursor, ..rule })
}

fn fern(node: &Node) -> Option<Rule> {
    let rule = Rule { items: path(node, "results"), more: path(node, "has-next-page"), ..Rule::default() };
    if let Some(cursor) = path(node, "cursor") {
        return Some(Rule {
            style: "cursor".into(),
            parameter: Some(cursor),
            next: path(node, "next_cursor"),
            ..rule
        });
    }
    let style = if node.has("step") { "offset" } else { "page" };
    Some(Rule { style: style.into(), parameter: Some(path(node, "offset")?), ..rule })
}
