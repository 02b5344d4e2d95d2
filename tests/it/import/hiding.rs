//! The keys that hide a page in other generators, in a project with a gen.toml.

use super::outputs;
use crate::support::{Project, assert_has};

#[test]
fn each_key_is_reported_until_it_is_honoured() {
    for key in [
        "publishDate: 2199-01-01",
        "ExpiryDate: 2001-01-01",
        "build: {render: never}",
        "_build: {render: false}",
        "headless: true",
        "render: false",
        "publish: false",
        "status: draft",
    ] {
        let project = Project::new(&[("content/a.md", &format!("---\ntitle: A\n{key}\n---\n"))]);
        assert_has(&project.build().warnings, &["content/a.md:3", "but this page is published"]);
        project.write("gen.toml", "pages.hide = false");
        assert_eq!(project.build().warnings, "", "{key}");
        assert_eq!(outputs(&project, "public"), ["a/index.html"], "{key}");
        project.write("gen.toml", "pages.hide = true");
        assert_eq!(project.build().outputs, 0, "{key}");
    }
}

#[test]
fn a_section_hides_the_pages_below_it_or_warns() {
    for front_matter in ["draft: true", "cascade: {draft: true}"] {
        let section = format!("---\n{front_matter}\n---\n");
        let project = Project::new(&[("content/a/_index.md", &section), ("content/a/b/c.md", "")]);
        assert_has(&project.build().warnings, &["content/a/_index.md:2", "pages below"]);
        project.write("gen.toml", "pages = {hide = true, cascade = true}");
        assert_eq!(project.build().outputs, 0);
        assert_eq!(project.build_with(&["--drafts"]).outputs, 2);
    }
}

#[test]
fn a_rebuild_follows_the_clock() {
    let page = "---\npublishDate: 2020-01-01\nexpiryDate: 2021-01-01\n---\n";
    let project = Project::new(&[("gen.toml", "pages.hide = true"), ("content/a.md", page)]);
    for (second, is_there) in
        [(1577836799, false), (1577836800, true), (1609459200, false), (1609459199, true)]
    {
        let built = project.command(&["build"]).env("SOURCE_DATE_EPOCH", second.to_string()).output();
        assert!(built.unwrap().status.success());
        assert_eq!(project.has("public/a/index.html"), is_there, "{second}");
    }
}

#[test]
fn what_would_show_source_or_make_a_wrong_url_is_reported() {
    for (name, text, warning) in [
        ("content/a.html", "---\nowner: me\n---\n", "front matter and all"),
        ("content/a/index.fr.md", "", "`index.fr` becomes a part"),
        ("content/a.md", "---\npermalink: '/{{ title }}/'\n---\n", "does not run the tags"),
    ] {
        assert_has(&Project::new(&[(name, text)]).build().warnings, &[name, warning]);
    }
    assert_eq!(Project::new(&[("content/a.md", "---\npermalink: false\n---\n")]).build().outputs, 0);
}
