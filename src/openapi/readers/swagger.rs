//! Swagger 2.0 as OpenAPI 3. Schemas stay in `definitions`, so that references and warnings still fit.

use serde_json::{Map, Value as Json, json};

use super::{copied, target};
use crate::openapi::budget::Budget;
use crate::openapi::document::LONGEST_CHAIN;

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

pub(super) fn convert(document: &mut Json, budget: &Budget) {
    let converter = Converter { document, budget };
    let paths =
        ["paths", "x-ms-paths"].map(|key| (key, mapped(&document[key], |_, item| converter.path_item(item))));
    let schemes = mapped(&document["securityDefinitions"], |_, scheme| security_scheme(scheme));
    for (key, converted) in paths {
        document[key] = converted;
    }
    document["servers"] = servers(document);
    document["components"] = json!({"securitySchemes": schemes});
}

/// A map with each value converted. Anything else is left for the model to report.
fn mapped(map: &Json, convert: impl Fn(&str, &Json) -> Json) -> Json {
    let Some(entries) = map.as_object() else { return map.clone() };
    Json::Object(entries.iter().map(|(key, value)| (key.clone(), convert(key, value))).collect())
}

fn texts(list: &Json) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Json::as_str).collect()
}

fn servers(document: &Json) -> Json {
    let base_path = document["basePath"].as_str().unwrap_or_default();
    let Some(host) = document["host"].as_str() else { return json!([{"url": base_path}]) };
    let schemes = texts(&document["schemes"]);
    let scheme = if schemes.contains(&"http") && !schemes.contains(&"https") { "http" } else { "https" };
    json!([{"url": format!("{scheme}://{host}{base_path}")}])
}

fn security_scheme(scheme: &Json) -> Json {
    match scheme["type"].as_str() {
        Some("basic") => json!({"type": "http", "scheme": "basic", "description": scheme["description"]}),
        Some("oauth2") if scheme["flow"] == "application" => {
            json!({"type": "oauth2", "flows": {"clientCredentials": scheme}, "description": scheme["description"]})
        }
        _ => scheme.clone(),
    }
}

struct Converter<'a> {
    document: &'a Json,
    budget: &'a Budget,
}

impl Converter<'_> {
    /// A copy of what `value` is or refers to, with the last reference. A broken one stays as it is.
    fn resolved(&self, value: &Json) -> (Json, Option<String>) {
        let (mut found, mut last) = (value, None);
        for _ in 0..LONGEST_CHAIN {
            let Some(reference) = found["$ref"].as_str() else { break };
            let Some(next) = target(self.document, reference) else { break };
            (found, last) = (next, Some(reference.to_owned()));
        }
        (copied(found, self.budget).unwrap_or_default(), last)
    }

    /// A shared parameter or response keeps its schema where it is, so that it is one type for all.
    fn with_shared_schema(&self, value: &Json) -> Json {
        let (mut found, reference) = self.resolved(value);
        if let (Some(reference), Some(schema)) = (reference, found.get_mut("schema"))
            && schema["type"] != "file"
        {
            *schema = json!({"$ref": format!("{reference}/schema")});
        }
        found
    }

    fn path_item(&self, item: &Json) -> Json {
        let (mut found, _) = self.resolved(item);
        if let (Some(found), Some(own)) = (found.as_object_mut(), item.as_object()) {
            let beside = own.iter().filter(|(key, _)| *key != "$ref" && own.contains_key("$ref"));
            found.extend(beside.map(|(key, value)| (key.clone(), value.clone())));
        }
        let item = found;
        mapped(&item, |key, value| match value {
            _ if key == "parameters" => json!([]),
            Json::Object(_) if !key.starts_with("x-") => self.operation(&item, self.resolved(value).0),
            _ => value.clone(),
        })
    }

    fn operation(&self, item: &Json, mut operation: Json) -> Json {
        if !operation.is_object() {
            return operation;
        }
        let listed =
            [item, &operation].into_iter().filter_map(|owner| owner["parameters"].as_array()).flatten();
        let listed = listed.map(|parameter| self.with_shared_schema(parameter));
        let (in_body, others): (Vec<_>, Vec<_>) =
            listed.partition(|parameter| parameter["in"] == "body" || parameter["in"] == "formData");
        let (consumes, produces) =
            (self.media_types(&operation, "consumes"), self.media_types(&operation, "produces"));
        operation["requestBody"] = match in_body.iter().rfind(|parameter| parameter["in"] == "body") {
            Some(body) => json!({
                "description": body["description"],
                "required": body["required"],
                "content": self.content(&consumes, &body["schema"]),
            }),
            None if in_body.is_empty() => Json::Null,
            None => form(&in_body, &consumes),
        };
        operation["parameters"] = others.into_iter().map(parameter).collect();
        operation["responses"] =
            mapped(&operation["responses"], |status, response| self.response(status, response, &produces));
        operation
    }

    fn media_types(&self, operation: &Json, key: &str) -> Vec<String> {
        let listed = texts(operation.get(key).unwrap_or(&self.document[key]));
        let listed = if listed.is_empty() { vec!["application/json"] } else { listed };
        listed.into_iter().map(str::to_owned).collect()
    }

    fn content(&self, media_types: &[String], schema: &Json) -> Json {
        let media = |name: &String| (name.clone(), json!({"schema": copied(schema, self.budget)}));
        Json::Object(media_types.iter().map(media).collect())
    }

    /// `produces` holds for all responses of an operation, though its errors are JSON in practice.
    fn response(&self, status: &str, response: &Json, produces: &[String]) -> Json {
        let mut response = self.with_shared_schema(response);
        let has_json = produces.iter().any(|name| name.ends_with("json") || name.contains("json;"));
        let content = match &response["schema"] {
            _ if !response.is_object() => return response,
            Json::Null if has_json || !status.starts_with('2') => return response,
            schema if schema["type"] == "file" => self.content(produces, &binary()),
            schema if status.starts_with(['4', '5']) && !has_json => {
                self.content(&["application/json".into()], schema)
            }
            schema => self.content(produces, schema),
        };
        response["content"] = content;
        response
    }
}

fn binary() -> Json {
    json!({"type": "string", "format": "binary"})
}

/// The keywords of a parameter that describe its value.
fn schema(parameter: &Json) -> Json {
    if parameter["type"] == "file" {
        return json!({"type": "string", "format": "binary", "description": parameter["description"]});
    }
    let mut schema = parameter.as_object().cloned().unwrap_or_default();
    schema.retain(|key, _| !["name", "in", "required", "collectionFormat"].contains(&key.as_str()));
    Json::Object(schema)
}

/// The `style` and `explode` of a list.
fn style(parameter: &Json) -> Map<String, Json> {
    let (style, explode) = match parameter["collectionFormat"].as_str() {
        _ if parameter["type"] != "array" || parameter["items"]["type"] == "file" => return Map::new(),
        Some("multi") => (Some("form"), true),
        Some("ssv") => (Some("spaceDelimited"), false),
        Some("tsv") => (Some("tabDelimited"), false),
        Some("pipes") => (Some("pipeDelimited"), false),
        _ => (None, false),
    };
    Map::from_iter([("style".into(), json!(style)), ("explode".into(), json!(explode))])
}

fn parameter(mut parameter: Json) -> Json {
    let (schema, style) = (schema(&parameter), style(&parameter));
    if let Some(map) = parameter.as_object_mut() {
        map.entry("schema").or_insert(schema);
        map.extend(style);
    }
    parameter
}

fn form(fields: &[Json], consumes: &[String]) -> Json {
    let name = |field: &Json| field["name"].as_str().unwrap_or_default().to_owned();
    let each =
        |convert: fn(&Json) -> Json| fields.iter().map(|field| (name(field), convert(field))).collect();
    let required: Vec<_> = fields.iter().filter(|field| field["required"] == true).map(name).collect();
    let takes = |media_type| consumes.iter().any(|name| name.starts_with(media_type));
    let has_file = fields.iter().any(|field| field["type"] == "file" || field["items"]["type"] == "file");
    let media_type = if has_file || takes(MULTIPART) && !takes(FORM) { MULTIPART } else { FORM };
    json!({
        "required": !required.is_empty(),
        "content": {media_type: {
            "schema": {"type": "object", "required": required, "properties": Json::Object(each(schema))},
            "encoding": Json::Object(each(|field| Json::Object(style(field)))),
        }},
    })
}
