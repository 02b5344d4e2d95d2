//! Where systems differ: letter case, line ends, read-only files, and the names and scripts of Windows.

use crate::support::{Project, assert_has, tree};

#[track_caller]
fn assert_equals_clean_build(project: &Project) {
    project.build_with(&["--no-cache", "-o", "../clean"]);
    assert_eq!(tree(&project.path("public")), tree(&project.path("../clean")));
}

#[test]
fn a_name_that_changes_only_in_case_changes_in_the_output() {
    let project = Project::new(&[("templates/a", "+++\npath = 'Docs/Old/A.txt'\n+++\na")]);
    project.build();
    project.replace("templates/a", "Docs/Old/A.txt", "docs/old/a.txt");
    project.build();
    assert_equals_clean_build(&project);
}

#[test]
fn new_folders_may_differ_only_in_case() {
    let project = Project::new(&[("static/first", "")]);
    project.build();
    project.write("templates/a", "+++\npath = 'Docs/a'\n+++\na");
    project.write("templates/b", "+++\npath = 'docs/b'\n+++\nb");
    project.build();
    assert_eq!(project.read("public/Docs/a") + &project.read("public/docs/b"), "ab");
}

#[test]
fn a_checkout_with_crlf_is_no_drift() {
    let project = Project::new(&[("templates/a.txt", "one\n{{ 'two\\nthree' }}\n")]);
    project.build();
    for name in ["templates/a.txt", "public/a.txt", "public/.gen-manifest"] {
        project.replace(name, "\n", "\r\n");
    }
    assert_eq!(project.run(&["build", "--check"]).succeeded(), "");
    project.replace("public/a.txt", "\r\n", "\n");
    project.run(&["build", "--check"]).assert_failed(&["1 file"]);
}

#[test]
fn read_only_outputs_are_replaced_and_removed() {
    let project = Project::new(&[("static/a", "old"), ("static/b", "")]);
    project.build();
    for name in ["public/a", "public/b", "public/.gen-manifest"] {
        let mut permissions = project.path(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(project.path(name), permissions).unwrap();
    }
    project.write("static/a", "new");
    project.remove("static/b");
    project.build();
    assert_equals_clean_build(&project);
}

#[test]
fn messages_name_outputs_with_slashes_and_no_prefix() {
    let project = Project::new(&[("static/a/b.txt", "")]);
    let run = project.run(&["build", "--check", "-o", "../out"]);
    assert_has(&run.out, &["/out/a/b.txt"]);
    assert!(!run.out.contains("/?/"), "{}", run.out);
}

#[cfg(windows)]
#[test]
fn a_name_that_windows_would_change_is_refused() {
    for path in ["a.txt:b", "nul", "src/aux.rs", ".git./config", "a /b", "why?"] {
        let project = Project::new(&[("templates/a", &format!("+++\npath = '{path}'\n+++\n"))]);
        project.assert_fails(&[path, "Windows"]);
    }
}

#[cfg(windows)]
#[test]
fn a_formatter_may_be_a_batch_file() {
    let project = Project::new(&[
        ("gen.toml", "[[rules]]\nmatch = 'templates/*'\nformat = ['tidy', 'a']"),
        ("templates/a.txt", "{{ 1 }}"),
        ("../bin/tidy", "#!/bin/sh"),
    ]);
    for version in ["old", "new"] {
        project.write("../bin/tidy.cmd", format!("@echo {version} %1"));
        let mut build = project.command(&["build"]);
        crate::support::Run::from(build.env("PATH", project.path("../bin")).output().unwrap()).succeeded();
        assert_eq!(project.read("public/a.txt").trim(), format!("{version} a"));
    }
}
