//! Documents as they are published: in several files, as Swagger 2.0 or OpenAPI 3.2, and with overlays.

use serde_json::json;

use super::{DUMP, each, model, project, read, with};
use crate::support::{Project, assert_has};

const SPLIT: [(&str, &str); 6] = [
    ("gen.toml", "data.api = '../spec/api.yaml'"),
    (
        "../spec/api.yaml",
        "{openapi: 3.0.3, info: {description: {$ref: 'ops/get.yaml#/summary'}}, paths: {/a: {get: {$ref: ops/get.yaml}}},
          components: {schemas: {Animal: {$ref: 'models/my pet.yaml'}, Id: {type: integer}}}}",
    ),
    (
        "../spec/ops/get.yaml",
        "{operationId: getIt, summary: Hello, x-codeSamples: [{$ref: missing.yaml}],
          responses: {200: {content: {application/json: {schema: {$ref: '../models/all.yaml#/Either'}}}}}}",
    ),
    (
        "../spec/models/my pet.yaml",
        "properties: {id: {$ref: '../api.yaml#/components/schemas/Id'}, friend: {$ref: '#'}, example: {$ref: toy.yaml}}",
    ),
    ("../spec/models/toy.yaml", "properties: {size: {enum: [s, l]}}"),
    (
        "../spec/models/all.yaml",
        "Either: {oneOf: [{$ref: 'my%20pet.yaml'}, {$ref: ./toy.yaml}], discriminator: {propertyName: k, mapping: {t: toy.yaml}}}",
    ),
];

#[test]
fn references_lead_to_other_files_and_back() {
    let project = Project::new(&SPLIT);
    project.write("templates/model.json", DUMP);
    let (model, warnings) = model(&project);
    let schemas = &model["schemas"];
    assert_eq!([&model["description"], &model["operations"][0]["ident"]], ["Hello", "get_it"]);
    assert_eq!(each(&schemas["Animal"]["fields"], "/type/name"), json!(["Id", "Animal", "Toy"]));
    assert_eq!(each(&schemas["Either"]["variants"], "/tag/values"), json!([["Animal"], ["t"]]));
    assert_eq!(schemas["ToySize"]["pointer"], "../spec/models/toy.yaml#/properties/size");
    assert_eq!(warnings, "");
}

#[test]
fn a_change_to_one_file_renders_only_its_schema() {
    let project = Project::new(&SPLIT);
    project.write("gen.toml", "theme = 'python-client'\ndata.api = '../spec/api.yaml'");
    project.build();
    assert_eq!(project.build().rendered, 0);
    project.replace("../spec/models/toy.yaml", "[s, l]", "[s, m, l]");
    let built = project.build();
    assert_eq!((built.rendered, built.written), (1, 1));
    assert_has(&project.read("public/api_client/models/toy_size.py"), &["\"m\""]);
}

#[test]
fn a_warning_about_a_referenced_file_comes_and_goes_with_it() {
    let project = project("{openapi: 3.0.0, info: {$ref: ../info.yaml}}");
    project.write("info.yaml", "version: one\ntitle: !Odd T");
    for _ in 0..2 {
        assert_has(&project.build().warnings, &["info.yaml:2", "!Odd"]);
    }
    project.replace("info.yaml", "!Odd ", "");
    assert_eq!(project.build().warnings, "");
}

#[test]
fn a_loaded_or_rendered_document_finds_the_files_beside_it() {
    let project = Project::new(&[
        ("spec/api.yaml", "{openapi: 3.0.0, info: {$ref: info.yaml}}"),
        ("spec/info.yaml", "title: Beside"),
        ("templates/t.txt", "{{ openapi(load('spec/api.yaml')).title }}"),
        ("t.txt", "{{ openapi(model()).title }}"),
    ]);
    project.build();
    assert_eq!(project.read("public/t.txt"), "Beside");
    assert_eq!(project.run(&["render", "t.txt", "--data", "spec/api.yaml"]).succeeded(), "Beside");
}

#[test]
fn a_reference_stays_in_the_project_and_in_the_folders_of_its_data() {
    let schemas = "{A: {$ref: ../other.yaml}, B: {$ref: .hidden.yaml}, C: {$ref: 'http://127.0.0.1:9/c.yaml'}, D: {$ref: bad.yaml}}";
    let project = Project::new(&[
        ("gen.toml", "data.api = '../spec/api.yaml'"),
        ("../spec/api.yaml", &format!("{{openapi: 3.0.0, components: {{schemas: {schemas}}}}}")),
        ("../other.yaml", "type: string"),
        ("../spec/.hidden.yaml", "type: string"),
        ("../spec/bad.yaml", "a: 1\na: 2"),
        ("templates/model.json", DUMP),
    ]);
    let (model, warnings) = model(&project);
    for name in ["A", "B", "C", "D"] {
        assert_eq!(model["schemas"][name]["type"]["kind"], "any", "{name}");
    }
    assert_has(
        &warnings,
        &["`../other.yaml` is hidden, or neither", ".hidden.yaml` is hidden", "is a URL", "in line 2"],
    );
}

#[test]
fn losing_an_operation_is_an_error() {
    for (paths, reason) in [
        ("{$ref: gone.yaml}", "there is no file `data/gone.yaml`"),
        ("{/a: {$ref: '#/gone'}}", "#/paths/~1a: `#/gone` leads nowhere"),
        ("{/a: {get: {$ref: gone.yaml}}}", "#/paths/~1a/get"),
        ("{/a: {get: [1]}}", "not a map"),
        ("{/a: {copy: {responses: {}}}}", "additionalOperations"),
        ("{/a: {additionalOperations: {'A\"': {}}}}", "no HTTP method"),
    ] {
        project(&format!("{{openapi: 3.1.0, paths: {paths}}}")).assert_fails(&[reason, "would be lost"]);
    }
}

#[test]
fn a_path_has_the_operations_beside_its_reference_too() {
    let (model, _) = read(
        "{openapi: 3.2.0, x: {get: {}}, paths: {/a: {$ref: '#/x', PUT: {}, additionalOperations: {COPY: {}}}}}",
    );
    assert_eq!(each(&model["operations"], "/method"), json!(["GET", "PUT", "COPY"]));
    let (model, _) = read("{swagger: '2.0', x: {get: {}}, paths: {/a: {$ref: '#/x', put: {}}}}");
    assert_eq!(each(&model["operations"], "/method"), json!(["GET", "PUT"]));
}

#[test]
fn swagger_2_gives_the_same_model() {
    let (model, warnings) = read(
        "
swagger: '2.0'
host: example.org
basePath: /v1
schemes: [http, https]
securityDefinitions: {login: {type: basic}, app: {type: oauth2, flow: application, tokenUrl: /token}}
parameters: {Ids: {name: ids, in: query, type: array, items: {type: integer}}}
responses: {Gone: {description: Gone., schema: {properties: {why: {type: string}}}}}
paths:
  /pets:
    parameters: [{$ref: '#/parameters/Ids'}]
    post:
      parameters:
        - {name: pet, in: body, required: true, schema: {$ref: '#/definitions/Pet'}}
        - {name: tags, in: query, type: array, items: {type: string}, collectionFormat: multi}
      responses: {200: {schema: {$ref: '#/definitions/Pet'}}, 410: {$ref: '#/responses/Gone'}}
    put:
      produces: [application/x-tar]
      parameters: [{name: photo, in: formData, type: file, required: true}, {name: note, in: formData, type: string}]
      responses: {200: {description: An archive.}, 410: {$ref: '#/responses/Gone'}}
definitions:
  Pet: {discriminator: kind, properties: {kind: {type: string}, age: {type: integer, x-nullable: true}}}
  Cat: {allOf: [{$ref: '#/definitions/Pet'}, {properties: {lives: {type: integer}}}]}
",
    );
    let [post, put] = [&model["operations"][0], &model["operations"][1]];
    assert_eq!(model["base_url"], "https://example.org/v1");
    assert_eq!(each(&model["security_schemes"], "/kind"), json!(["basic", "bearer"]));
    assert_eq!(model["security_schemes"][1]["token_url"], "/token");
    assert_eq!(each(&post["parameters"], "/explode"), json!([false, true]));
    assert_eq!([&post["body"]["type"]["name"], &post["result"]["type"]["name"]], ["Pet", "Pet"]);
    assert_eq!([&put["body"]["files"][0]["name"], &put["result"]["encoding"]], ["photo", "binary"]);
    assert_eq!(
        with(&put["responses"], "status", "410")["type"],
        with(&post["responses"], "status", "410")["type"]
    );
    assert_eq!(each(&model["schemas"]["AnyPet"]["variants"], "/tag/values"), json!([["Pet"], ["Cat"]]));
    assert_eq!(warnings, "");
}

fn overlaid(actions: &str) -> Project {
    let project = project("{openapi: 3.1.0, info: {title: T}, paths: {/a: {$ref: ../a.yaml}}}");
    project.write(
        "a.yaml",
        "{get: {tags: [a], parameters: [{name: x, in: query}, {name: y, in: query}, {name: z, in: query}]}}",
    );
    project.write("gen.toml", "vars.overlays = ['fix.yaml']");
    project.write("fix.yaml", format!("{{overlay: 1.1.0, actions: [{actions}]}}"));
    project
}

#[test]
fn an_overlay_updates_removes_and_copies() {
    let (model, warnings) = model(&overlaid(
        r#"{target: "$.paths['/a'].get", update: {operationId: fixed, tags: [b]}},
           {target: $.paths.*.get.tags, update: c},
           {target: "$..parameters[?@.name != 'y']", remove: true},
           {target: $.info.title, copy: $.paths.*.get.operationId},
           {target: $.nothing, remove: true}"#,
    ));
    let operation = &model["operations"][0];
    assert_eq!([&operation["ident"], &model["title"]], ["fixed", "fixed"]);
    assert_eq!(
        json!([operation["tags"], each(&operation["parameters"], "/name")]),
        json!([["a", "b", "c"], ["y"]])
    );
    assert_has(&warnings, &["fix.yaml, action 5: `$.nothing` matches nothing"]);
}

#[test]
fn a_wrong_overlay_is_an_error_in_its_file() {
    for (action, reason) in [
        ("{target: 'paths./a', remove: true}", "is not JSONPath"),
        ("{target: $.info}", "needs `update`"),
        ("{target: $.info, update: 1}", "#/info is a map"),
        ("{target: $, remove: true}", "whole document"),
        ("{target: $.info, copy: $.*}", "must match one value"),
        ("{target: '$[?(((((((((@)))))))))]', remove: true}", "nests brackets"),
    ] {
        overlaid(action).assert_fails(&["fix.yaml", "action 1", reason]);
    }
    let project = overlaid("");
    project.remove("fix.yaml");
    project.assert_fails(&["there is no file `fix.yaml`"]);
    project.write("gen.toml", "vars.overlays = 'fix.yaml'");
    project.assert_fails(&["`overlays`", "a list of paths"]);
}

#[test]
fn an_overlay_that_multiplies_the_document_is_refused() {
    let project =
        overlaid(&["{target: '$..[?@.title]', update: {a: {title: t}, b: {title: t}}}"; 40].join(","));
    project.write("gen.toml", "vars.overlays = ['fix.yaml']\nlimits.size = 1000000");
    project.assert_fails(&["the limit `size`"]);
}
