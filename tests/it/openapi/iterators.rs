//! Which operations have a stream or pages. tests/clients/wire has what clients make of them.

use serde_json::{Value, json};

use super::{each, model, project};
use crate::support::{Project, assert_has};

/// An operation `list` with these parameters in its query and these properties in its response.
fn listing(parameters: &str, properties: &str, more: &str) -> Project {
    let parameters = parameters.split(' ').filter_map(|each| each.split_once(':'));
    let parameters: Vec<_> =
        parameters.map(|(name, ty)| format!("{{name: {name}, in: query, schema: {{type: {ty}}}}}")).collect();
    let content = format!("{{application/json: {{schema: {{properties: {{{properties}}}}}}}}}");
    let operation = format!(
        "{{operationId: list, parameters: [{}], responses: {{200: {{content: {content}}}}}, {more}}}",
        parameters.join(",")
    );
    project(&format!("{{openapi: 3.1.0, paths: {{/a: {{get: {operation}}}}}}}"))
}

fn pagination(project: &Project) -> Value {
    let found = &model(project).0["operations"][0]["pagination"];
    json!([found["style"], found["parameter"], found["items"], found["next"]])
}

const ROWS: &str = "rows: {items: {properties: {id: {}}}}";

#[test]
fn pagination_is_detected_only_where_it_is_plain() {
    let none = json!([null, null, null, null]);
    for (parameters, properties, expected) in [
        (
            "pageToken:string",
            "nextPageToken: {type: string}",
            json!(["cursor", "pageToken", ["rows"], ["nextPageToken"]]),
        ),
        (
            "after:string",
            "has_more: {type: boolean}, last_id: {type: string}",
            json!(["cursor", "after", ["rows"], ["last_id"]]),
        ),
        ("", "'@odata.nextLink': {type: string}", json!(["url", null, ["rows"], ["@odata.nextLink"]])),
        ("skip:integer limit:integer", "", json!(["offset", "skip", ["rows"], null])),
        // Does it count from 0 or from 1?
        ("page:integer limit:integer", "", none.clone()),
        // It may be a position in a file, or a time.
        ("offset:integer", "", none.clone()),
        ("after:string", "", none.clone()),
        ("offset:integer limit:integer", "others: {items: {}}", none.clone()),
    ] {
        assert_eq!(
            pagination(&listing(parameters, &format!("{ROWS}, {properties}"), "")),
            expected,
            "{parameters}"
        );
    }
}

#[test]
fn the_extensions_of_other_generators_are_read() {
    let by_cursor = json!(["cursor", "c", ["rows"], ["n"]]);
    for (extension, expected) in [
        ("x-ms-pageable: {nextLinkName: n, itemName: rows}", json!(["url", null, ["rows"], ["n"]])),
        (
            "x-fern-pagination: {cursor: $request.c, next_cursor: $response.n, results: $response.rows}",
            by_cursor.clone(),
        ),
        (
            "x-speakeasy-pagination: {type: cursor, inputs: [{name: c, type: cursor}], outputs: {nextCursor: $.n}}",
            by_cursor,
        ),
    ] {
        assert_eq!(pagination(&listing("c:string", &format!("{ROWS}, n: {{}}"), extension)), expected);
    }
    let (_, warnings) = model(&listing("", ROWS, "x-ms-pageable: {nextLinkName: n}"));
    assert_has(&warnings, &["`x-ms-pageable` is left out: the response has no `value`"]);
}

#[test]
fn a_setting_wins_and_is_checked() {
    let project = listing("p:integer offset:integer limit:integer", ROWS, "");
    let set = |setting: &str| project.write("gen.toml", format!("[vars.pagination]\n{setting}"));
    set("list = {style = 'page', parameter = 'p'}");
    assert_eq!(pagination(&project), json!(["page", "p", ["rows"], null]));
    set("list = false");
    assert_eq!(pagination(&project)[0], Value::Null);
    for (setting, reason) in [
        ("lists = false", "`lists`, which is no operation"),
        ("list = {style = 'pages'}", "`pagination.list`: `style` must be one of"),
        ("list = {style = 'page', parameter = 'q'}", "neither the query nor the body has `q`"),
        ("list = {style = 'cursor', parameter = 'p'}", "needs `next`"),
        ("list = {style = 'link', items = 'rowz'}", "the response has no `rowz`"),
        ("list = {style = 'link', item = 'rows'}", "unknown field `item`"),
    ] {
        set(setting);
        project.assert_fails(&[reason]);
    }
}

#[test]
fn a_response_keeps_every_media_type_and_a_new_method_takes_no_operations_name() {
    let (model, _) = model(&project(
        "{openapi: 3.2.0, paths: {/a: {
            get: {operationId: talk, responses: {200: {content: {
                text/event-stream: {schema: {type: array, items: {type: string}}}, audio/mpeg: {}, application/json: {schema: {type: object}}}}}},
            put: {operationId: talkStream}}}}",
    ));
    let talk = &model["operations"][0];
    assert_eq!(each(&talk["responses"][0]["contents"], "/encoding"), json!(["json", "binary", "text"]));
    assert_eq!(
        [&talk["stream"]["ident"], &talk["download"]["ident"]],
        ["talk_stream_2", "talk_stream_bytes"]
    );
    assert_eq!(json!([talk["stream"]["text"], talk["accept"]]), json!([true, "application/json"]));
}
