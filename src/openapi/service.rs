//! Where an API is, and how a client proves who it is.

use foldhash::HashMap;

use super::budget::RECORD;
use super::document::Document;
use super::model::SecurityScheme;
use super::names::Scope;
use super::node::Node;

/// A server's URL with each variable at its default.
pub(super) fn server_url(server: &Node) -> String {
    let (template, variables) = (server.prose("url"), server.get("variables"));
    let mut pieces = template.split('{');
    let mut url = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('}').and_then(|(name, rest)| Some((variables.as_ref()?.get(name)?, rest))) {
            Some((variable, rest)) => url.extend([&variable.text("default"), rest]),
            None => url.extend(["{", piece]),
        }
    }
    url
}

/// The first server that a client can reach without knowing where the document came from.
pub(super) fn base_url(owner: &Node) -> Option<String> {
    let mut urls = owner.items("servers").map(|server| server_url(&server));
    let found =
        urls.find(|url| (url.starts_with("http://") || url.starts_with("https://")) && !url.contains('{'));
    found.map(|url| url.trim_end_matches('/').to_owned())
}

pub(super) fn security_schemes(document: &Document) -> Vec<SecurityScheme> {
    let declared = document.components("securitySchemes");
    let idents = Scope::new("auth").claim_all(&declared.iter().map(|(name, _)| name).collect::<Vec<_>>());
    let schemes = declared.iter().zip(idents).filter_map(|((name, node), ident)| {
        let node = document.resolve(node)?;
        let scheme = node.text("scheme");
        let authorization =
            |kind, prefix: &str| (kind, "header", "Authorization".to_owned(), format!("{prefix} "));
        let (kind, location, parameter, prefix) = match (node.text("type").as_str(), node.str("in")) {
            ("apiKey", Some(location @ ("header" | "query" | "cookie"))) => {
                ("api_key", location, node.text("name"), String::new())
            }
            ("http", _) if scheme.eq_ignore_ascii_case("basic") => authorization("basic", "Basic"),
            ("http", _) if !scheme.eq_ignore_ascii_case("bearer") => authorization("http", &scheme),
            ("http" | "oauth2" | "openIdConnect", _) => authorization("bearer", "Bearer"),
            _ => {
                document.warn(&node.pointer, "this scheme adds nothing to a request, so it is left out");
                return None;
            }
        };
        let (name, description) = ((*name).to_owned(), node.prose("description"));
        let token_url = node
            .get("flows")
            .and_then(|flows| Some(flows.get("clientCredentials")?.str("tokenUrl")?.to_owned()));
        Some(SecurityScheme {
            name,
            ident,
            kind,
            location: location.into(),
            parameter,
            prefix,
            token_url,
            description,
        })
    });
    schemes.collect()
}

/// The sets of schemes that an operation accepts, less those that no client can meet.
pub(super) fn requirements(
    document: &Document,
    operation: &Node,
    idents_by_name: &HashMap<&str, &str>,
) -> Vec<Vec<String>> {
    let owner = if operation.has("security") { operation } else { &document.root };
    let sets = owner.items("security").filter_map(|set| {
        let idents = set.own_entries().into_iter().map(|(name, node)| {
            let found = idents_by_name.get(name);
            if found.is_none() {
                document.warn(&node.pointer, "no usable security scheme has this name");
            }
            found.map(|ident| (*ident).to_owned()).filter(|ident| node.budget.keep(RECORD / 4 + ident.len()))
        });
        idents.collect::<Option<Vec<_>>>()
    });
    sets.collect()
}
