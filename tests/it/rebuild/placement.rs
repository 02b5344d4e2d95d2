//! What decides whether a page is published, and where: `[pages]`, `[redirects]`, cascades and the clock.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    // The clock of the scenario stands on either side of these dates.
    scenario.optional_file(
        "content/timed/page.md",
        &["---\npublishDate: 2020-09-13T12:26:41Z\n---\n", "---\nexpiryDate: 2021-01-01\n---\n"],
    );
    scenario.optional_file(
        "content/timed/_index.md",
        &[
            "---\ndraft: true\n---\n",
            "---\ncascade: {build: {render: never}}\n---\n",
            "---\nslug: Moved\n---\n",
        ],
    );
    scenario.optional_file(
        "content/timed/Other.md",
        &["---\nredirect_to: /timed/\n---\n", "---\naliases: [timed/page]\n---\n"],
    );
    scenario.optional_file("content/timed/raw.html", &["<p>One</p>", "---\ntitle: Two\n---\n<p>Two</p>"]);
    scenario.setting("[pages]", &["", "hide = true", "hide = true\ncascade = true"]);
    scenario.setting("[pages]", &["", "html = true", "section_slugs = true"]);
    scenario
        .setting("[redirects]", &["", "'timed/old' = 'timed/page.md'", "'timed/old' = 'https://a.example/'"]);
}
