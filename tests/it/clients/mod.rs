//! The built-in client themes.

mod server;
mod wire;

use std::fs;

use crate::support::{Project, assert_has, repository, tree};

/// Each theme with the file of the schema `Country`, the file that is the user's, and one with a keep region.
const THEMES: [(&str, &str, &str, &str); 3] = [
    ("rust", "src/models/country.rs", "src/custom.rs", "Cargo.toml"),
    ("typescript", "src/models/country.ts", "src/client.ts", "src/index.ts"),
    ("python", "api_client/models/country.py", "api_client/client.py", "pyproject.toml"),
];

fn fixture(name: &str) -> String {
    fs::read_to_string(repository(&format!("tests/clients/{name}"))).unwrap()
}

/// A built client for the awkward API.
fn client(language: &str) -> Project {
    let settings = format!("theme = \"{language}-client\"");
    let project = Project::new(&[("gen.toml", &settings), ("data/api.yaml", &fixture("api.yaml"))]);
    assert_has(&project.build().warnings, &["Zoo/properties/elsewhere", "the id `list` is taken"]);
    project
}

#[test]
fn a_change_to_a_schema_renders_only_its_file() {
    for (language, country, ..) in THEMES {
        let project = client(language);
        project.replace("data/api.yaml", "[DK, NO, ON]", "[DK, NO, ON, SE]");
        let built = project.build();
        assert_eq!((built.rendered, built.written), (1, 1), "{language}");
        assert_has(&project.read(&format!("public/{country}")), &["\"NO\"", "\"ON\"", "\"SE\""]);
    }
}

#[test]
fn a_new_schema_changes_only_the_index() {
    for (language, ..) in THEMES {
        let project = client(language);
        project.replace("data/api.yaml", "  schemas:\n", "  schemas:\n    Added: {type: string}\n");
        let built = project.build();
        assert_eq!((built.rendered, built.written), (2, 2), "{language}");
    }
}

#[test]
fn a_renamed_schema_leaves_no_old_file_and_equals_a_clean_build() {
    for (language, country, ..) in THEMES {
        let project = client(language);
        project.replace("data/api.yaml", "Country", "Nation");
        assert_eq!(project.build().removed, 1);
        assert!(!project.has(&format!("public/{country}")));
        project.build_with(&["--no-cache", "-o", "../clean"]);
        assert_eq!(tree(&project.path("public")), tree(&project.path("../clean")));
    }
}

#[test]
fn the_users_own_code_survives() {
    for (language, _, own, kept) in THEMES {
        let (project, own, kept) = (client(language), format!("public/{own}"), format!("public/{kept}"));
        project.write(&own, "mine");
        let text = project.read(&kept);
        let line_start = text[..text.find("gen:end").unwrap()].rfind('\n').unwrap();
        project.write(&kept, [&text[..line_start], "\nmy line", &text[line_start..]].concat());
        project.build_with(&["--set", "version=2.0.0"]);
        assert_eq!(project.read(&own), "mine");
        assert_has(&project.read(&kept), &["my line"]);
    }
}

#[test]
fn a_missing_document_is_explained() {
    for (language, ..) in THEMES {
        let project = Project::new(&[("gen.toml", &format!("theme = '{language}-client'"))]);
        project.assert_fails(&["--data api=FILE", "with 1 error"]);
        project.write("templates/README.md.gen", "Mine.");
        project.write("data/api.json", r#"{"openapi": "3.0.0"}"#);
        project.build();
        project.remove("data/api.json");
        project.assert_fails(&["--data api=FILE", "with 1 error"]);
    }
}

#[test]
fn a_default_has_no_exponent() {
    for (language, country, ..) in THEMES {
        let user =
            country.replace("country", if language == "typescript" { "user-info" } else { "user_info" });
        assert_has(&client(language).read(&format!("public/{user}")), &["`2500000`"]);
    }
}

#[test]
fn a_folder_whose_name_renders_empty_takes_its_subtree_and_binary_files_arrive_whole() {
    let project = client("python");
    let bytes = b"\x89PNG\r\n\x00{{ x }}\xff";
    project.write("templates/{{ 'art' if vars.art else '' }}/deep/logo.png", bytes);
    project.build_with(&["--set", "art=true"]);
    assert_eq!(fs::read(project.path("public/art/deep/logo.png")).unwrap(), bytes);
    project.build_with(&["--set", "art=false"]);
    assert!(!project.has("public/art") && !project.has("public/deep"));
}
