//! A Hugo project with no gen.toml, whose settings come from its config and from which files it has.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    scenario.project.remove("gen.toml");
    scenario.project.write("content/docs/_index.md", "---\ntitle: Docs\n---\n");
    scenario.change(12, |project, random| {
        project.write("content/docs/edited.md", random.u8(..).to_string());
        "edited a page".to_owned()
    });
    scenario.file(
        "hugo.toml",
        &[
            "title = 'One'",
            "title = 'Two'\nuglyURLs = true",
            "title = 'One'\nbuildDrafts = true\npagination.pagerSize = 1",
            "title = 'One'\npermalinks.docs = '/:year/:title/'\nignoreFiles = ['b\\.md$']",
        ],
    );
    scenario.optional_file("config/_default/taxonomies.toml", &["tag = 'tags'", "kind = 'kinds'"]);
    scenario.optional_file("config/production/markup.toml", &["goldmark.renderer.unsafe = true"]);
    scenario.optional_file("layouts/list.html", &["{{ .Paginator }}", "KaTeX"]);
    scenario.optional_file("static/a.txt", &["One", "Two"]);
    scenario.optional_file(
        "content/docs/A Page.md",
        &[
            "---\ntitle: A\ndate: 2020-01-01\ntags: [x]\n---\n$a$ <!-- b -->",
            "---\nDraft: true\nkinds: [y]\n---\n",
        ],
    );
    scenario.optional_file(
        "content/docs/b.md",
        &["---\ntitle: B\naliases: [old]\n---\n[a]({{< ref \"A Page\" >}})", "---\ntitle: b: c\n---\n"],
    );
    scenario.problem("config/_default/params.toml", "[");
}
