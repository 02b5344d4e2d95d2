//! The navigation, as any theme sees it.

use crate::support::{Project, assert_has};

const LAYOUT: &str = "{{ let entry = navigation(page) }}{{ if entry }}\
    {{ entry.ancestors | map('title') | join('/') }}|{{ entry.previous.url ?? '' }}|{{ entry.next.url ?? '' }}{{ end }}";
const TREE: &str = "{{ define show(entry) }}{{ entry.title }}={{ entry.url }}\
    {{ if entry.children }}({{ entry.children | map(show) | join(' ') }}){{ end }}{{ end }}{{ show(navigation()) }}";

fn site(settings: &str) -> Project {
    Project::new(&[
        ("gen.toml", settings),
        ("layouts/page.html", LAYOUT),
        ("templates/tree.txt", TREE),
        ("content/_index.md", "# Home"),
        ("content/zoo.md", "---\nweight: 1\nnav_title: Animals\n---"),
        ("content/02-how_to/step-10.md", ""),
        ("content/02-how_to/step-9.md", ""),
        ("content/draft.md", "---\ndraft: true\n---"),
        ("content/sheet.pdf", ""),
    ])
}

#[test]
fn without_a_setting_it_follows_the_folders() {
    let project = site("");
    project.build();
    assert_eq!(
        project.read("public/tree.txt"),
        "Home=/(Animals=/zoo/ How to=(Step 9=/02-how_to/step-9/ Step 10=/02-how_to/step-10/))"
    );
    assert_eq!(project.read("public/02-how_to/step-9/index.html"), "How to|/zoo/|/02-how_to/step-10/");
    assert_eq!(project.read("public/zoo/index.html"), "|/|/02-how_to/step-9/");
}

#[test]
fn the_setting_gives_titles_nesting_and_links() {
    let project = site(
        r#"nav = [
            { title = "Start", page = "_index.md" },
            { title = "Guide", children = ["02-how_to/step-10.md", "draft.md", { title = "Source", url = "https://example.org/" }, "zoo.md"] },
            { title = "Soon" }, "sheet.pdf", { title = "Again", page = "zoo.md#cats" },
        ]
        site.base_url = "/sub/""#,
    );
    assert_eq!(project.build().warnings, "");
    assert_eq!(
        project.read("public/tree.txt"),
        "=(Start=/sub/ Guide=(Step 10=/sub/02-how_to/step-10/ Source=https://example.org/ Animals=/sub/zoo/) \
         Soon= sheet.pdf=/sub/sheet.pdf Again=/sub/zoo/#cats)"
    );
    assert_eq!(project.read("public/02-how_to/step-10/index.html"), "Guide|/sub/|/sub/zoo/");
    assert_eq!(project.read("public/02-how_to/step-9/index.html"), "");
}

#[test]
fn a_wrong_entry_is_reported_at_its_line() {
    let warnings = site("nav = [\n'zoo.md',\n'zo.md',\n]").build().warnings;
    assert_has(&warnings, &["`zo.md`", "gen.toml:3", "did you mean `zoo.md`?"]);
    site("nav = [\n{ title = 'A', childern = [] }]")
        .assert_fails(&["gen.toml:2", "did you mean `children`?"]);
    site("nav = [\n\n1]").assert_fails(&["gen.toml:3", "must be a path"]);
}

#[test]
fn a_new_page_renders_only_its_neighbours() {
    let project = site("");
    project.build();
    project.write("content/02-how_to/step-11.md", "");
    assert_eq!(project.build().rendered, 3, "the page, the one before it, and the tree");
}
