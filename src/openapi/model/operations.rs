//! Operations, and how a client proves who it is.

use super::{Field, Notes, Type};
use crate::value::Value;

#[derive(Clone)]
pub(in crate::openapi) struct Operation {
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
    pub body: Option<RequestBody>,
    pub responses: Vec<Response>,
    /// All successful responses as one, and whether some have no content.
    pub result: Option<(Content, bool)>,
    /// What a success may hold, with one entry for each encoding.
    pub results: Vec<Content>,
    /// The media types of successes that are not JSON, which may have wildcards. The first match counts.
    pub media_ranges: Vec<(String, Encoding)>,
    pub accept: Option<String>,
    pub stream: Option<Stream>,
    pub download: Option<Download>,
    pub pagination: Option<Pagination>,
    /// Any one of these sets of schemes.
    pub security: Vec<Vec<String>>,
    /// The same operation with its multipart body, where that is not its first choice.
    pub multipart: Option<Box<Operation>>,
}

impl Operation {
    /// Calls `change` on this operation, and on its twin with a multipart body.
    pub fn with_twin(&mut self, mut change: impl FnMut(&mut Operation)) {
        change(self);
        if let Some(twin) = &mut self.multipart {
            change(twin);
        }
    }

    pub fn successes(&self) -> impl Iterator<Item = &Response> {
        self.responses.iter().filter(|response| response.is_success)
    }
}

/// A response as a sequence of items.
#[derive(Clone)]
pub(in crate::openapi) struct Stream {
    pub ident: String,
    pub media_type: String,
    /// Server-sent events, and not lines of JSON.
    pub has_events: bool,
    pub ty: Type,
    /// Whether the type describes a whole event, and not only its data.
    pub is_envelope: bool,
    /// Whether the data is text, and not JSON.
    pub is_text: bool,
    /// The property of the request's body that asks for a stream, with its value.
    pub switch: Option<(String, Value)>,
}

/// A response as a sequence of bytes.
#[derive(Clone)]
pub(in crate::openapi) struct Download {
    pub ident: String,
    pub accept: String,
}

/// How to get from one page of a list to the next. A path is a list of keys into a response.
#[derive(Clone, Default)]
pub(in crate::openapi) struct Pagination {
    pub ident: String,
    /// `cursor`, `offset`, `page`, `link` or `url`.
    pub style: &'static str,
    /// What takes the cursor, the offset or the number of the page.
    pub parameter: Option<String>,
    /// Whether that is a property of the body, and not in the query.
    pub is_in_body: bool,
    /// The offset or the number of the first page.
    pub first: i64,
    pub items: Vec<String>,
    /// The next cursor or URL.
    pub next: Option<Vec<String>>,
    /// The property of the last item that is the next cursor.
    pub item_cursor: Option<String>,
    pub more: Option<Vec<String>>,
    pub total: Option<Vec<String>>,
    /// Of one item.
    pub ty: Type,
}

#[derive(Clone)]
pub(in crate::openapi) struct Parameter {
    pub field: Field,
    pub location: &'static str,
    pub style: Style,
}

#[derive(Clone, Copy)]
pub(in crate::openapi) struct Style {
    pub name: &'static str,
    pub explode: bool,
    pub allow_reserved: bool,
}

impl Style {
    pub fn new(name: &'static str, explode: bool) -> Self {
        Self { name, explode, allow_reserved: false }
    }
}

/// In the order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::openapi) enum Encoding {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
}

#[derive(Clone)]
pub(in crate::openapi) struct Content {
    pub media_type: String,
    pub encoding: Encoding,
    pub ty: Type,
}

#[derive(Clone)]
pub(in crate::openapi) struct RequestBody {
    pub content: Content,
    pub required: bool,
    pub description: String,
    /// The fields of a form that state a style.
    pub styles: Vec<(String, Style)>,
    /// The fields of a multipart body that state a media type.
    pub parts: Vec<(String, String)>,
    /// The fields of a multipart body that hold files.
    pub files: Vec<Field>,
}

#[derive(Clone)]
pub(in crate::openapi) struct Response {
    pub status: String,
    pub description: String,
    pub is_success: bool,
    /// The media type that a client can do the most with.
    pub content: Option<Content>,
    /// Every media type, with that one first.
    pub contents: Vec<Content>,
    pub headers: Vec<String>,
}

pub(in crate::openapi) struct SecurityScheme {
    pub name: String,
    pub ident: String,
    pub kind: &'static str,
    pub location: String,
    pub parameter: String,
    pub prefix: String,
    /// Where OAuth client credentials are exchanged for a token.
    pub token_url: Option<String>,
    pub description: String,
}
