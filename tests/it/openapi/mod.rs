//! The model that `openapi` makes of an OpenAPI document.

mod iterators;
mod readers;
mod unions;

use serde_json::{Value, json};

use crate::support::{Project, assert_has, repository};

const DUMP: &str = "{{ openapi(data.api, vars) | json }}";

fn project(document: &str) -> Project {
    Project::new(&[("data/api.yaml", document), ("templates/model.json", DUMP)])
}

/// The model that a project prints, and the warnings.
fn model(project: &Project) -> (Value, String) {
    let warnings = project.build().warnings;
    (serde_json::from_str(&project.read("public/model.json")).unwrap(), warnings)
}

fn read(document: &str) -> (Value, String) {
    model(&project(document))
}

/// The schemas, and all the warnings, of which a build prints only the first few.
fn read_schemas(schemas: Value) -> (Value, String) {
    let (model, _) = read(&json!({"openapi": "3.1.0", "components": {"schemas": schemas}}).to_string());
    let warnings = model["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    (model["schemas"].clone(), warnings.collect())
}

fn awkward() -> Value {
    read(&std::fs::read_to_string(repository("tests/clients/api.yaml")).unwrap()).0
}

fn to(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

/// What `pointer` leads to in each item of a list.
fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

fn with<'a>(list: &'a Value, key: &str, value: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|item| item[key] == value).unwrap()
}

#[test]
fn awkward_names_become_distinct_and_keep_their_wire_names() {
    let model = awkward();
    let fields = &model["schemas"]["UserInfo"]["fields"];
    let expected = [
        ("2fa", "field_2fa"),
        ("+1", "plus_1"),
        ("-1", "minus_1"),
        ("user_name", "user_name"),
        ("userName", "user_name_2"),
        ("größe", "grosse"),
        ("", "field"),
    ];
    for (name, ident) in expected {
        assert_eq!(with(fields, "name", name)["ident"], ident);
    }
    assert_eq!(model["schemas"]["UserInfo2"]["declared_as"], "userInfo");
    assert_eq!(each(&model["schemas"]["Country"]["members"], "/value"), json!(["DK", "NO", "ON"]));
    let odd = json!(["empty", "a", "a_2", "star", "value_1", "self", "unlisted", "name"]);
    assert_eq!(each(&model["schemas"]["Odd"]["members"], "/ident"), odd);
    assert_eq!(each(&model["schemas"]["Level"]["members"], "/ident"), json!(["low", "high"]));
}

#[test]
fn a_numbered_name_does_not_take_a_declared_one() {
    let (schemas, _) = read_schemas(json!({"pet": {}, "Pet": {}, "Pet2": {}}));
    let declared = ["Pet", "Pet2", "Pet3"].map(|name| schemas[name]["declared_as"].clone());
    assert_eq!(declared, ["Pet", "Pet2", "pet"]);
}

#[test]
fn no_schema_is_named_like_a_device_of_windows() {
    let (schemas, _) = read_schemas(json!({"Aux": {"enum": ["a"]}, "COM1": {"enum": ["a"]}}));
    assert_eq!([&schemas["Aux2"]["ident"], &schemas["Com12"]["ident"]], ["aux_2", "com1_2"]);
}

#[test]
fn every_spelling_of_nullable_is_the_same_and_differs_from_optional() {
    let (schemas, _) = read_schemas(json!({
        "Text": {"type": "string"},
        "Maybe": {"type": "string", "nullable": true},
        "Other": to("Maybe"),
        "All": {"required": ["a"], "properties": {
            "a": {"type": "string", "nullable": true},
            "b": {"type": ["string", "null"]},
            "c": {"anyOf": [to("Text"), {"type": "null"}]},
            "d": {"allOf": [to("Text")], "nullable": true},
            "e": to("Other"),
            "f": to("Text"),
        }},
    }));
    let fields = &schemas["All"]["fields"];
    assert_eq!(each(fields, "/type/nullable"), json!([true, true, true, true, true, false]));
    assert_eq!(each(fields, "/required"), json!([true, false, false, false, false, false]));
    assert_eq!(each(fields, "/type/name"), json!([null, null, "Text", "Text", "Other", "Text"]));
}

#[test]
fn all_of_merges_also_with_a_base_that_lists_its_subtypes() {
    let (schemas, warnings) = read_schemas(json!({
        "Cat": {"allOf": [to("Pet"), {"required": ["size"], "properties": {"size": {"description": "Big."}, "lives": {}}}]},
        "Dog": {"allOf": [to("Pet"), {"properties": {"bark": false}}]},
        "Pet": {"oneOf": [to("Cat"), to("Dog")], "properties": {"size": {"enum": ["s", "l"]}}},
    }));
    let size = &schemas["Cat"]["fields"][0];
    assert_eq!(
        json!([size["type"]["name"], size["required"], size["description"]]),
        json!(["PetSize", true, "Big."])
    );
    assert_eq!(each(&schemas["Dog"]["fields"], "/name"), json!(["size"]));
    assert_eq!(each(&schemas["Pet"]["variants"], "/ident"), json!(["cat", "dog"]));
    assert_eq!(warnings, "");
}

#[test]
fn shared_properties_beside_alternatives_make_one_object() {
    let (schemas, _) = read_schemas(json!({"Job": {
        "properties": {"id": {"type": "integer"}},
        "oneOf": [
            {"required": ["at"], "properties": {"at": {"type": "string"}}},
            {"properties": {"at": {"type": "integer"}}},
        ],
    }}));
    assert_eq!(each(&schemas["Job"]["fields"], "/required"), json!([false, false]));
    assert_eq!(each(&schemas["JobAt"]["variants"], "/type/kind"), json!(["string", "integer"]));
}

#[test]
fn a_base_with_a_discriminator_keeps_the_properties_of_its_subtypes() {
    let (schemas, _) = read_schemas(json!({
        "Pet": {"properties": {"kind": {}}, "discriminator": {"propertyName": "kind"}},
        "Cat": {"allOf": [to("Pet"), {"properties": {"lives": {}}}]},
    }));
    assert_eq!(json!([schemas["Pet"]["extra"]["kind"], schemas["Cat"]["extra"]]), json!(["any", null]));
}

#[test]
fn unions_know_their_tags_and_cycles() {
    let schemas = &awkward()["schemas"];
    assert_eq!(each(&schemas["Pet"]["variants"], "/tag/values"), json!([["cat"], ["Dog"]]));
    assert_eq!(with(&schemas["Cat"]["fields"], "name", "friend")["type"]["recursive"], true);
    assert_eq!(with(&schemas["Zoo"]["fields"], "name", "pets")["type"]["recursive"], false);
}

#[test]
fn a_schema_named_like_a_type_is_a_variant_of_its_own() {
    let (schemas, _) = read_schemas(json!({
        "Number": {"properties": {"digits": {}}},
        "Either": {"oneOf": [to("Number"), {"type": "number"}]},
    }));
    assert_eq!(each(&schemas["Either"]["variants"], "/type/kind"), json!(["ref", "number"]));
}

#[test]
fn the_default_of_a_server_variable_is_plain_text() {
    let server = "{url: 'https://{a}/{b}/{c}', variables: {a: {default: '{b}'}, b: {default: 1}}}";
    let (model, _) = read(&format!("{{openapi: 3.0.0, servers: [{server}]}}"));
    assert_eq!(model["servers"][0]["url"], "https://{b}/1/{c}");
}

#[test]
fn operations_have_names_parameters_results_and_security() {
    let model = awkward();
    let operation = |ident| with(&model["operations"], "ident", ident);
    let find = operation("find_files");
    assert_eq!(each(&find["parameters"], "/name").as_array().unwrap()[..3], ["name", "id", "q"]);
    assert_eq!(find["parameters"][2]["type"]["kind"], "string");
    assert_eq!(find["security"], json!([["token"], ["key", "session"]]));
    assert_eq!(operation("get_styles_by_label_by_matrix")["id"], Value::Null);
    assert_eq!(operation("list_2")["method"], "POST");
    assert_eq!(each(&operation("upload")["body"]["files"], "/name"), json!(["file", "more"]));
    let other = &operation("save_user")["multipart"];
    assert_eq!([&other["ident"], &other["body"]["files"][0]["name"]], ["save_user_multipart", "files[0]"]);
    assert_eq!(operation("upload")["multipart"], Value::Null);
    let status = operation("get_status");
    assert_eq!(each(&status["responses"], "/status"), json!(["200", "201", "204", "404", "4XX", "default"]));
    assert_eq!(
        json!([status["result"]["type"]["name"], status["result"]["optional"]]),
        json!(["GetStatusResult", true])
    );
    assert_eq!(model["base_url"], "https://eu.example.org/v1");
}

#[test]
fn what_cannot_be_typed_is_any_with_a_warning_that_names_the_place() {
    let (schemas, warnings) = read_schemas(json!({
        "Far": {"$ref": "other.yaml#/X"},
        "Lost": to("Nowhere"),
        "Loop": {"oneOf": [to("Loop"), {"type": "string"}]},
        "Odd": {"type": "text"},
        "Never": {"allOf": [{"type": "string"}, {"type": "integer"}]},
        "Word": "string",
    }));
    for name in ["Far", "Lost", "Loop", "Odd", "Never", "Word"] {
        assert_eq!(schemas[name]["type"]["kind"], "any", "{name}");
        assert_has(&warnings, &[&format!("#/components/schemas/{name}:")]);
    }
}

#[test]
fn long_chains_of_references_do_not_overflow_the_stack() {
    let link =
        |n: usize| (format!("S{n}"), json!({"properties": {"next": to(&format!("S{}", (n + 1) % 5000))}}));
    let (schemas, _) = read_schemas(Value::Object((0..5000).map(link).collect()));
    assert_eq!(schemas["S0"]["uses"][0]["recursive"], true);
}

#[test]
fn other_documents_are_refused() {
    project("swagger: '1.2'").assert_fails(&["not 1.2", "model.json:1"]);
    project("name: x").assert_fails(&["needs an OpenAPI document"]);
    project("openapi: 4.0.0").assert_fails(&["not 4.0.0"]);
}

#[test]
fn warnings_repeat_when_nothing_is_rendered() {
    let project = Project::new(&[
        ("data/api.yaml", "{openapi: 3.0.3, components: {schemas: {A: {$ref: '#/gone'}}}}"),
        ("templates/title.txt", "{{ openapi(data.api).title }}"),
    ]);
    let first = project.build().warnings;
    assert_has(&first, &["#/gone"]);
    let again = project.build();
    assert_eq!((again.rendered, &again.warnings), (0, &first));
    project.write("static/other.txt", "");
    assert_eq!(project.build().warnings, first);
    project.replace("data/api.yaml", "$ref: '#/gone'", "type: string");
    assert_eq!(project.build().warnings, "");
}

#[test]
fn it_works_outside_a_project() {
    let template = "{{ openapi(model()).title }}";
    let document = json!({"openapi": "3.0.0", "info": {"title": "T"}});
    assert_eq!(gen_build::Engine::new().render_source("t.txt", template, &document).unwrap(), "T");
    let project = Project::new(&[("t.txt", template), ("api.json", &document.to_string())]);
    assert_eq!(project.run(&["render", "t.txt", "--data", "api.json"]).succeeded(), "T");
}
