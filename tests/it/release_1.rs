//! What was written against release 1, or by it, keeps working. The files are in tests/release-1.

#[path = "../release-1/library.rs"]
mod library;
#[path = "../release-1/clients/requests.rs"]
mod requests;
#[path = "../release-1/clients/server.rs"]
mod server;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{Project, Run, assert_has, repository};

/// The text of each file under `folder`. Modes are left out, since a checkout does not keep them.
fn files(folder: &Path) -> BTreeMap<String, String> {
    let entries =
        walkdir::WalkDir::new(folder).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| path.to_string_lossy().replace('\\', "/");
    entries.map(|entry| (name(entry.relative_path()), fs::read_to_string(entry.path()).unwrap())).collect()
}

fn copy_of(name: &str) -> Project {
    let project = Project::new(&[]);
    let frozen = files(&repository(&format!("tests/release-1/{name}")));
    assert!(!frozen.is_empty(), "there is no {name}");
    frozen.iter().for_each(|(name, text)| project.write(name, text));
    project
}

#[test]
fn its_output_folder_is_up_to_date_as_it_is() {
    let project = copy_of("stored");
    let before = files(&project.path("public"));
    project.run(&["build", "--check"]).succeeded();
    let built = project.build();
    assert_eq!((built.written, built.removed), (0, 0));
    assert_eq!(files(&project.path("public")), before);
}

#[test]
fn its_keep_regions_and_once_files_survive_a_change() {
    let project = copy_of("stored");
    let custom = project.read("public/custom.rs");
    project.remove("static/logo.txt");
    let built = project.build_with(&["--set", "version=2.0"]);
    assert_eq!((built.written, built.removed), (3, 1));
    assert_has(&project.read("public/src/order.rs"), &["// 2.0", "    pub fn is_free(&self) -> bool"]);
    assert_has(&project.read("public/src/user.rs"), &["Version 2.0 has no methods"]);
    assert_eq!(project.read("public/custom.rs"), custom);
}

#[test]
fn its_manifest_still_tells_a_users_text_from_gens() {
    let project = copy_of("stored");
    project.write("data/models.yaml", "User: {name: String}");
    project.assert_fails(&["`methods`", "src/order.rs"]);
    let project = copy_of("stored");
    project.replace("public/src/user.rs", "pub name", "name");
    project.assert_fails(&["src/user.rs", "edited"]);
}

#[test]
fn each_template_language_gives_the_same_bytes() {
    let built_in = [("jinja", cfg!(feature = "jinja")), ("ejs", cfg!(feature = "ejs"))];
    for language in ["gen", "alioth", "mote"].into_iter().chain(built_in.iter().filter(|l| l.1).map(|l| l.0))
    {
        let project = copy_of(&format!("languages/{language}"));
        project.build_with(&["--deny-warnings"]);
        project.remove("public/.gen-manifest");
        assert_eq!(files(&project.path("public")), files(&project.path("expected")), "{language}");
    }
}

#[test]
fn overrides_of_the_site_themes_take_effect() {
    for theme in ["blog", "docs"] {
        let project = copy_of(&format!("themes/{theme}"));
        project.build_with(&["--deny-warnings"]);
        for (output, text) in project.read("expected.txt").lines().map(|line| line.split_once(' ').unwrap()) {
            assert_has(&project.read(&format!("public/{output}")), &[text]);
        }
    }
}

/// A client project that holds the files `copies`, as they are under `themes`.
fn client(language: &str, themes: &str, copies: &[&str]) -> Project {
    let project = copy_of("clients");
    project.write("gen.toml", format!("theme = '{language}-client'\ndata.api = 'api.yaml'"));
    for name in copies.iter().map(|name| format!("templates/{name}")) {
        project.write(&name, fs::read(repository(&format!("{themes}/{language}-client/{name}"))).unwrap());
    }
    project.build();
    project
}

#[test]
fn a_copy_of_a_client_file_gets_the_theme_that_it_came_from() {
    let is_present = |project: &Project| project.has("public/src/runtime/mod.rs");
    assert!(is_present(&client("rust", "themes", &["Cargo.toml.gen", "src/lib.rs.gen"])));
    assert!(is_present(&client("rust", "themes/release-1", &["README.md.gen", "src/custom.rs"])));
    let project = client("rust", "themes/release-1", &["Cargo.toml.gen"]);
    assert!(!is_present(&project));
    project.write("gen.toml", project.read("gen.toml") + "\nvars.open_types = false");
    project.build();
    assert!(is_present(&project));
}

/// Runs release 1's caller on today's client, and on one whose project holds release 1's file `copy`.
fn assert_calls(language: &str, copy: &str, caller: &str, script: &str) {
    for copies in [&[][..], &[copy]] {
        assert_requests_of(&client(language, "themes/release-1", copies), caller, script);
    }
}

/// Runs `script` beside the caller, with a server at `$URL`.
fn assert_requests_of(project: &Project, caller: &str, script: &str) {
    for name in [caller, "zoo.json"] {
        project.write(&format!("public/{name}"), project.read(name.trim_start_matches("examples/")));
    }
    let (url, received) = server::start();
    let target = std::env::var_os("CLIENTS_TARGET_DIR").map_or(repository("target/clients"), Into::into);
    let mut shell = Command::new("sh");
    shell.args(["-ec", script]).current_dir(project.path("public")).env("URL", url).env("no_proxy", "*");
    Run::from(shell.env("CARGO_TARGET_DIR", target).output().unwrap()).succeeded();
    requests::assert_requests(&Vec::from_iter(received.try_iter()));
}

#[test]
#[ignore = "needs crates.io"]
fn a_rust_caller_compiles_and_runs() {
    let script = "cargo add -q --dev tokio --features macros,rt
        cargo run -q --no-default-features --example calls $URL";
    assert_calls("rust", "Cargo.toml.gen", "examples/calls.rs", script);
}

#[test]
#[ignore = "needs TypeScript"]
fn a_typescript_caller_compiles_and_runs() {
    let script = "tsc --ignoreConfig --strict --module nodenext --typeRoots \"$NODE_PATH/@types\" --types node --outDir dist calls.ts
        node dist/calls.js $URL";
    assert_calls("typescript", "src/operations.ts.gen", "calls.ts", script);
}

#[test]
#[ignore = "needs Python with httpx"]
fn a_python_caller_runs() {
    assert_calls(
        "python",
        "{{ snake_case(vars.package) }}/_transport.py",
        "calls.py",
        "python3 calls.py $URL",
    );
}
