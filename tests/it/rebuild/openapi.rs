//! An OpenAPI document with the files that it refers to and an overlay, read through its model.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/api/title.txt", "{{ openapi(data.api).title }}"),
        ("templates/api/operations.txt", "{{ openapi(data.api).operations | map('ident') }}"),
        ("templates/api/lookup.txt", "{{ openapi(data.api).schemas.B.nullable ?? 'absent' }}"),
        ("templates/api/merged.txt", "{{ openapi(data.api | merge({info: {}})).schemas | keys }}"),
        ("templates/api/overlaid.txt", "{{ openapi(data.api, {overlays: ['api/overlay.yaml']}).title }}"),
        (
            "templates/api/schemas/{{ schema.ident }}.txt",
            "+++\nfor = 'schema in openapi(data.api).schemas'\n+++\n{{ schema.kind }} {{ schema.uses }}",
        ),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file(
        "data/api.yaml",
        &[
            "{openapi: 3.0.0, info: {title: One}}",
            "{openapi: 3.0.0, info: {title: Two}, paths: {/a: {get: {}}}}",
            "{openapi: 3.0.0, components: {schemas: {A: {$ref: '#/components/schemas/B'}}}}",
            "{openapi: 3.0.0, components: {schemas: {A: {$ref: '#/components/schemas/B'}, B: {}}}}",
            "{openapi: 3.0.0, components: {schemas: {B: {nullable: true, properties: {c: {enum: [1, 2]}}}}}}",
            "{openapi: 3.0.0, components: {schemas: {B: {$ref: ../api/b.yaml}}}}",
            "{swagger: '2.0', info: {title: Old}, definitions: {A: {items: {$ref: ../api/b.yaml}}}}",
        ],
    );
    scenario
        .file("api/b.yaml", &["{nullable: true, properties: {c: {$ref: c.yaml}}}", "{type: string}", "{"]);
    scenario.file("api/c.yaml", &["{enum: [1, 2]}", "{properties: {b: {$ref: b.yaml}}}"]);
    scenario.file(
        "api/overlay.yaml",
        &[
            "{overlay: 1.0.0, actions: [{target: $.info, update: {title: Laid}}]}",
            "{overlay: 1.0.0, actions: [{target: $.info.title, remove: true}]}",
        ],
    );
}
