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
    scenario.setting(
        "[pages]",
        &[
            "",
            "former_urls = true",
            "loose_files = false",
            "extensions = ['mkd']",
            "nav_order = 'files-first'",
        ],
    );
    scenario.optional_file(
        "content/timed/bare.md",
        &["Draft: yes\n\nText", "Title: Bare\n\n#Tight\n[^a]\n\n[^a]: <!-- b -->"],
    );
    scenario.optional_file("content/timed/other.mkd", &["One", "# Two"]);
    scenario.setting("[pages]", &["", "bare_front_matter = true"]);
    scenario.setting(
        "[markdown]",
        &["", "tight_headings = true", "footnote_labels = true", "html_comments = false"],
    );
    scenario
        .setting("[redirects]", &["", "'timed/old' = 'timed/page.md'", "'timed/old' = 'https://a.example/'"]);
}
