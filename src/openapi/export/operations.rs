//! Operations as values.

use super::{Export, joined, list};
use crate::openapi::model::{Content, Encoding, Operation, Pagination, RequestBody, Response, Stream, Style};
use crate::value::{Map, Value};

impl Export<'_> {
    pub(super) fn operation(&self, operation: &Operation) -> Map {
        record! {
            "id": operation.id.clone(),
            "ident": operation.ident.as_str(),
            "method": operation.method.as_str(),
            "path": operation.path.as_str(),
            "tags": list(&operation.tags, String::as_str),
            "summary": operation.summary.as_str(),
            "description": operation.notes.description.as_str(),
            "deprecated": operation.notes.deprecated,
            "base_url": operation.server.clone(),
            "parameters": list(&operation.parameters, |parameter| {
                let placed = joined(record! { "location": parameter.location }, style(parameter.style));
                joined(self.field(&parameter.field, None), placed)
            }),
            "body": operation.body.as_ref().map(|body| self.body(body)),
            "responses": list(&operation.responses, |response| self.response(response)),
            "result": operation.result.as_ref().map(|(content, is_optional)| {
                joined(self.content(Some(content)), record! { "optional": *is_optional })
            }),
            "results": list(&operation.results, |content| self.content(Some(content))),
            "media_ranges": list(&operation.media_ranges, |(range, found)| {
                record! { "range": range.as_str(), "encoding": encoding(*found) }
            }),
            "accept": operation.accept.clone(),
            "stream": operation.stream.as_ref().map(|stream| self.stream(stream)),
            "download": operation.download.as_ref().map(|download| {
                record! { "ident": download.ident.as_str(), "accept": download.accept.as_str() }
            }),
            "pagination": operation.pagination.as_ref().map(|found| self.pagination(found)),
            "multipart": operation.multipart.as_ref().map(|other| self.operation(other)),
            "security": list(&operation.security, |set| list(set, String::as_str)),
        }
    }

    fn content(&self, content: Option<&Content>) -> Map {
        record! {
            "media_type": content.map(|content| content.media_type.as_str()),
            "encoding": content.map(|content| encoding(content.encoding)),
            "type": content.map(|content| self.ty(&content.ty, None)),
        }
    }

    fn body(&self, body: &RequestBody) -> Map {
        let own = record! {
            "required": body.required,
            "description": body.description.as_str(),
            "styles": list(&body.styles, |(name, found)| joined(record! { "name": name.as_str() }, style(*found))),
            "parts": list(&body.parts, |(name, media_type)| {
                record! { "name": name.as_str(), "media_type": media_type.as_str() }
            }),
            "files": list(&body.files, |field| self.field(field, None)),
        };
        joined(self.content(Some(&body.content)), own)
    }

    fn response(&self, response: &Response) -> Map {
        let own = record! {
            "status": response.status.as_str(),
            "success": response.is_success,
            "description": response.description.as_str(),
            "contents": list(&response.contents, |content| self.content(Some(content))),
            "headers": list(&response.headers, String::as_str),
        };
        joined(own, self.content(response.content.as_ref()))
    }

    fn stream(&self, stream: &Stream) -> Map {
        record! {
            "ident": stream.ident.as_str(),
            "accept": stream.media_type.as_str(),
            "format": if stream.has_events { "events" } else { "lines" },
            "type": self.ty(&stream.ty, None),
            "envelope": stream.is_envelope,
            "text": stream.is_text,
            "switch": stream.switch.clone().map(|(name, value)| record! { "name": name, "value": value }),
        }
    }

    fn pagination(&self, pagination: &Pagination) -> Map {
        let path = |keys: &Vec<String>| list(keys, String::as_str);
        record! {
            "ident": pagination.ident.as_str(),
            "style": pagination.style,
            "parameter": pagination.parameter.clone(),
            "in_body": pagination.is_in_body,
            "first": pagination.first,
            "items": path(&pagination.items),
            "next": pagination.next.as_ref().map(path),
            "item_cursor": pagination.item_cursor.clone(),
            "more": pagination.more.as_ref().map(path),
            "total": pagination.total.as_ref().map(path),
            "type": self.ty(&pagination.ty, None),
        }
    }
}

fn encoding(encoding: Encoding) -> String {
    format!("{encoding:?}").to_lowercase()
}

fn style(style: Style) -> Map {
    record! { "style": style.name, "explode": style.explode, "allow_reserved": style.allow_reserved }
}
