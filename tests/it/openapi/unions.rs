//! Tags, subtypes, merged properties and files. tests/clients/wire has what clients make of them.

use serde_json::{Value, json};

use super::{each, model, project, read_schemas, to};

fn tagged(tag: &str) -> Value {
    json!({"properties": {"type": {"const": tag}}})
}

fn by_type(variants: Value) -> Value {
    json!({"oneOf": variants, "discriminator": {"propertyName": "type"}})
}

#[test]
fn a_nested_union_has_the_tags_of_its_members_and_is_flattened_on_request() {
    let schemas = json!({
        "Entry": by_type(json!([to("Memo"), to("Call"), tagged("inline")])),
        "Call": {"oneOf": [to("Ring"), to("Fax")], "discriminator": {"propertyName": "type", "mapping": {"f": "Fax"}}},
        "Memo": tagged("memo"), "Ring": tagged("ring"), "Fax": {"properties": {"type": {"type": "string"}}},
    });
    let project = project(&json!({"openapi": "3.1.0", "components": {"schemas": schemas}}).to_string());
    let tags = || each(&model(&project).0["schemas"]["Entry"]["variants"], "/tag/values");
    assert_eq!(tags(), json!([["memo"], ["ring", "f"], ["inline"]]));
    project.write("gen.toml", "vars.open_types = true");
    assert_eq!(tags(), json!([["memo"], ["ring"], ["f"], ["inline"]]));
}

#[test]
fn an_object_has_a_tag_of_its_own_only_where_its_unions_agree() {
    let mapped = |tag: &str| json!({"oneOf": [to("Cat"), to("Dog")], "discriminator": {"propertyName": "type", "mapping": {tag: "Cat"}}});
    let plain = json!({"properties": {"type": {"type": "string", "readOnly": true}, "name": {}}});
    let (schemas, _) = read_schemas(json!({"A": mapped("a"), "B": mapped("b"), "Cat": plain, "Dog": plain}));
    assert_eq!(
        json!([schemas["Cat"]["tags"], schemas["Dog"]["tags"]]),
        json!([[], [{"field": "type", "value": "Dog"}]])
    );
    assert_eq!(schemas["Cat"]["fields"][0]["in_requests"], true);
}

#[test]
fn a_union_with_no_discriminator_goes_by_the_constant_that_differs() {
    let variant =
        |kind: i32| json!({"required": ["v"], "properties": {"v": {"const": 1}, "kind": {"const": kind}}});
    let (schemas, _) = read_schemas(json!({"U": {"anyOf": [variant(1), variant(2), {"type": "string"}]}}));
    let tags = json!([{"field": "kind", "values": [1]}, {"field": "kind", "values": [2]}, null]);
    assert_eq!(each(&schemas["U"]["variants"], "/tag"), tags);
}

#[test]
fn subtypes_that_add_nothing_to_their_base_are_objects() {
    let (schemas, warnings) = read_schemas(json!({
        "Test": {"properties": {"type": {}}, "oneOf": [to("Aye"), to("Nay")], "discriminator": {"propertyName": "type", "defaultMapping": "Nay"}},
        "Aye": {"allOf": [to("Test")]},
        "Nay": {"allOf": [to("Test")]},
    }));
    assert_eq!([&schemas["Aye"]["kind"], &json!(warnings)], ["object", ""]);
    assert_eq!(each(&schemas["Test"]["variants"], "/fallback"), json!([false, true]));
}

#[test]
fn a_subtype_has_its_nearest_base_as_parent() {
    let extending = |base: &str, field: &str| json!({"allOf": [to(base), {"properties": {field: {}}}]});
    let mut cat = extending("Pet", "breed");
    cat["discriminator"] = json!({"propertyName": "breed"});
    let (schemas, _) = read_schemas(json!({
        "Pet": {"properties": {"kind": {}}, "discriminator": {"propertyName": "kind"}},
        "Cat": cat,
        "Manx": extending("Cat", "tail"),
        "AnyPet": {"type": "string"},
    }));
    assert_eq!([&schemas["Manx"]["parent"]["name"], &schemas["Cat"]["parent"]["name"]], ["Cat", "Pet"]);
    assert_eq!(schemas["Pet"]["subtypes"]["name"], "AnyPet2");
    assert_eq!(each(&schemas["AnyPet2"]["variants"], "/ident"), json!(["pet", "cat", "manx"]));
}

#[test]
fn all_of_merges_shared_properties_at_any_depth_and_only_where_they_differ() {
    let object = |name: &str| json!({"properties": {name: {}}});
    let side = |name: &str| json!({"properties": {"deep": {"properties": {"inner": object(name)}}, "list": {"items": object(name)}, "same": to("Same")}});
    let (schemas, _) = read_schemas(json!({"Same": object("s"), "Both": {"allOf": [side("a"), side("b")]}}));
    for name in ["BothDeepInner", "BothListItem"] {
        assert_eq!(each(&schemas[name]["fields"], "/name"), json!(["a", "b"]), "{name}");
    }
    assert_eq!(schemas["Both"]["fields"][2]["type"]["name"], "Same");
}

#[test]
fn a_read_only_field_is_sent_if_a_request_has_it_in_its_example() {
    let marked = json!({"readOnly": true});
    let media = json!({"schema": {"items": to("Hours")}, "examples": {"a": {"value": [{"days": [1]}]}}});
    let document = json!({
        "openapi": "3.1.0",
        "paths": {"/a": {"put": {"requestBody": {"content": {"application/json": media}}}}},
        "components": {"schemas": {"Hours": {"properties": {"id": marked, "days": marked, "zone": {}}}}},
    });
    let fields = &model(&project(&document.to_string())).0["schemas"]["Hours"]["fields"];
    assert_eq!(each(fields, "/in_requests"), json!([false, true, true]));
}

#[test]
fn a_reference_may_stand_for_properties_or_be_the_name_of_one() {
    let (schemas, warnings) = read_schemas(json!({
        "A": {"properties": {"$ref": {"type": "string"}}},
        "B": {"properties": {"$ref": "#/components/schemas/A/properties"}},
    }));
    assert_eq!(
        [each(&schemas["B"]["fields"], "/type/kind"), json!(warnings)],
        [json!(["string"]), json!("")]
    );
}

#[test]
fn files_are_found_in_unions_and_only_in_multipart_bodies() {
    let file = json!({"type": "string", "format": "binary"});
    let either = json!({"properties": {"image": {"anyOf": [file, {"type": "string"}]}}});
    let body =
        |media_type: &str, schema| json!({"requestBody": {"content": {media_type: {"schema": schema}}}});
    let forms = json!({"oneOf": [to("Form"), {"properties": {"scans": {"items": file}}}]});
    let document = json!({
        "openapi": "3.1.0",
        "paths": {"/a": {"post": body("multipart/form-data", forms), "put": body("application/json", to("Plain"))}},
        "components": {"schemas": {"Form": either, "Plain": either}},
    });
    let schemas = &model(&project(&document.to_string())).0["schemas"];
    assert_eq!(each(&schemas["FormImage"]["variants"], "/ident"), json!(["file", "string"]));
    assert_eq!(schemas["PostARequestVariant2"]["fields"][0]["type"]["item"]["kind"], "binary");
    assert_eq!(schemas["PlainImage"]["type"]["kind"], "string");
}
