//! What a newcomer gets wrong is named, with what to write in its place.

use crate::support::{Project, assert_has};

#[test]
fn an_error_names_the_likely_cause() {
    for (name, text, advice) in [
        ("gen.toml", "title = 'a'", "write `title` under [site]"),
        ("gen.toml", "baseURL = '/a/'", "write `base_url` under [site]"),
        ("gen.toml", "[data]\noutput = 'out'", "`output` under [data]"),
        ("layouts/page.html", "{{ title }}", "did you mean `page.title`?"),
        ("layouts/page.html", "{{ extends 'page.html' }}", "write `theme:page.html`"),
        ("templates/page.html", "{{ page.title }}", "go in layouts/"),
        ("templates/t", "{% for p in pages %}{{ p.title }}", "`.j2`"),
        ("templates/t", "---\nfor: p in pages\n---\n{{ p.title }}", "`+++`"),
        ("templates/t", "{{ asset('static/s.css') }}", "in the output: `s.css`"),
    ] {
        Project::new(&[("content/a.md", ""), ("static/s.css", ""), (name, text)]).assert_fails(&[advice]);
    }
    let project = Project::new(&[("content/posts/a.md", ""), ("rows.csv", "a\n1"), ("t", "{{ rows }}")]);
    project.run(&["build", "content/posts"]).assert_failed(&["inside a project"]);
    project.run(&["render", "t", "--data", "rows.csv"]).assert_failed(&["`model()`"]);
}

#[test]
fn what_would_be_ignored_gets_a_warning() {
    for (name, text, warning) in [
        ("gen.toml", "[site]\nbaseURL = '/a/'", ["gen.toml:2", "did you mean `base_url`?"]),
        ("gen.toml", "[[rules]]\nmatch = 'posts/**'", ["gen.toml:2", "can match no input"]),
        ("content/a.md", "---\npermalink: /:author/\n---", ["content/a.md:2", "`:author`"]),
        ("layouts/page.html", "{% extends 'base.html' %}", ["layouts/page.html:1", "`.j2`"]),
    ] {
        let project = Project::new(&[("content/a.md", ""), (name, text)]);
        assert_has(&project.build().warnings, &warning);
        assert_has(&project.build().warnings, &warning);
    }
}

#[test]
fn a_misspelled_variable_gets_a_warning_and_a_new_one_does_not() {
    let project =
        Project::new(&[("gen.toml", "[vars]\npackage = 'a'\nport1 = 1"), ("d.toml", "replicas = 1")]);
    let warnings = |assignment| project.build_with(&["--set", assignment]).warnings;
    assert_has(&warnings("pakage=b"), &["did you mean `package`?"]);
    assert_has(&warnings("site.title=b"), &["never `site`"]);
    assert_eq!(["package=b", "port2=2", "packages=b", "site=b", "new.a=b"].map(warnings), [""; 5]);
    let run = project.run(&["render", "d.toml", "--data", "d.toml", "--set", "replcias=2"]);
    assert_has(&run.err, &["did you mean `replicas`?"]);
}

#[test]
fn what_is_held_back_is_not_published() {
    for pattern in ["content/posts", "content/posts/", "posts"] {
        let project = Project::new(&[
            ("gen.toml", &format!("ignore = ['a.txt']\n[[rules]]\nmatch = '{pattern}'\ndraft = true")),
            ("content/posts/deep/a.md", ""),
            ("content/posts-too.md", ""),
            ("content/_drafts/a.png", ""),
            ("templates/a.txt.gen", ""),
        ]);
        assert_eq!(project.build().outputs, 1);
        assert!(project.has("public/posts-too/index.html"));
        assert_eq!(project.build_with(&["--drafts"]).outputs, 3);
    }
}

#[test]
fn a_permalink_has_the_categories_as_in_jekyll() {
    let project = Project::new(&[
        ("gen.toml", "[[rules]]\nmatch = '*.md'\npermalink = '/:categories/:slug/'"),
        ("content/a.md", "---\ncategories: [Web, rust]\n---"),
        ("content/b.md", ""),
    ]);
    assert_eq!(project.build().warnings, "");
    assert!(project.has("public/web/rust/a/index.html") && project.has("public/b/index.html"));
}

#[test]
fn why_takes_a_source_for_its_output() {
    let project = Project::new(&[("content/b.md", "---\naliases: [a]\n---")]);
    assert_has(project.run(&["why", "content/b.md"]).succeeded(), &["index.html is made from content/b.md"]);
}

#[test]
fn a_second_client_leaves_the_first_alone() {
    let project = Project::new(&[]);
    for name in ["pets", "shop"] {
        project.run(&["new", name, "--from", "python-client", "--defaults"]).succeeded();
    }
    project.build_with(&["pets", "-o", "src"]);
    project.run(&["build", "shop", "-o", "src"]).assert_failed(&["belongs to the project `pets`"]);
}

#[test]
fn a_document_of_an_unknown_version_is_one_error() {
    let project =
        Project::new(&[("gen.toml", "theme = 'python-client'"), ("data/api.yaml", "openapi: 4.0.0")]);
    project.assert_fails(&["not 4.0.0", "with 1 error."]);
}
