//! `gen init`, and folders of Markdown.

use super::{foreign, outputs};
use crate::support::{assert_has, tree};

#[test]
fn init_writes_one_file_and_never_over_another() {
    let project = foreign(&[("mkdocs.yml", "plugins: [macros]"), ("docs/a.md", "")]);
    let before = tree(&project.root);
    project.run(&["init"]).succeeded();
    let mut after = tree(&project.root);
    assert!(after.remove("gen.toml").is_some());
    assert_eq!(after, before);
    assert_has(
        &project.read("gen.toml"),
        &["# - the plugin macros\n", "[folders]\n", "content = \"docs\"\n"],
    );
    assert_eq!(project.build().warnings, "");
    project.run(&["init"]).assert_failed(&["exists already"]);
}

#[test]
fn a_folder_of_markdown_gets_the_docs_theme() {
    let project =
        foreign(&[("README.md", "# Home"), ("a/b.md", ""), (".env", ""), ("node_modules/a/README.md", "")]);
    project.assert_fails(&["there is no gen.toml", "`gen init`"]);
    project.run(&["init"]).succeeded();
    for _ in 0..2 {
        project.build_with(&["--no-cache"]);
        assert_eq!(outputs(&project, "public"), ["a/b/index.html", "index.html"]);
    }
    foreign(&[("a.txt", "")]).run(&["init"]).assert_failed(&["nor Markdown"]);
}
