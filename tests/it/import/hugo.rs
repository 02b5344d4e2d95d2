//! Hugo. The URLs are those that Hugo 0.168 gives the same files, and as redirects those of Hugo 0.162.

use super::{assert_builds, foreign};
use crate::support::assert_has;

const BARE: &str = "disableKinds = ['taxonomy', 'term', 'rss']\n";

#[test]
fn urls_follow_permalinks_and_slug_rules() {
    let config = format!(
        "{BARE}[permalinks]\nblog = '/:year/:month/:slug/'\nnotes = '/n/:sections[1:]/:contentbasename/'"
    );
    let project = foreign(&[
        ("hugo.toml", &config),
        ("layouts/_default/single.html", "{{ .Content }}"),
        ("assets/site.scss", ""),
        ("content/Top Dir/My File (x).md", "---\naliases: [old, ../up, /Abs]\n---\n"),
        ("content/blog/2020-01-01-a.md", "---\nTitle: \"Hello, World: it's 1/2\"\nDate: 2020-03-04\n---\n"),
        ("content/blog/b/index.md", "---\nslug: My Slug\npublishDate: 2021-05-06\n---\n"),
        ("content/blog/b/part.md", "A resource, and no page."),
        ("content/blog/b/Pic.PNG", ""),
        ("content/notes/x/_index.md", "---\nslug: why\n---\n"),
        ("content/notes/x/y/p.md", ""),
        ("content/2020-01-01-dated.md", ""),
        ("content/raw.html", "---\ntitle: Raw\nurl: /figures.html\n---\n<p>Numbers</p>"),
    ]);
    let warnings = assert_builds(
        &project,
        "public",
        "2020-01-01-dated/index.html 2020/03/hello-world-its-1-2/index.html 2020/03/hello-world-its-1/2/index.html \
         2021/05/my-slug/Pic.PNG \
         2021/05/my-slug/index.html Abs/index.html blog/index.html figures.html index.html n/x/p/index.html \
         notes/index.html notes/why/index.html notes/x/index.html top-dir/index.html top-dir/my-file-x/index.html \
         top-dir/old/index.html up/index.html",
    );
    assert_has(&warnings, &["not carried over from Hugo: the templates in layouts/; the assets in assets/"]);
    assert!(!project.read("public/figures.html").contains("url:"));
}

#[test]
fn what_hugo_hides_stays_out() {
    let config =
        format!("ignoreFiles = ['secret\\.md$']\n{BARE}[[cascade]]\ndraft = true\ntarget.path = '/plans/**'");
    let project = foreign(&[
        ("hugo.toml", &config),
        ("content/future.md", "---\ndate: 2199-01-01\n---\n"),
        ("content/expired.md", "---\nexpirydate: 2001-01-01\n---\n"),
        ("content/secret.md", ""),
        ("content/headless/index.md", "---\nheadless: true\n---\n"),
        (
            "content/parts/_index.md",
            "---\ncascade:\n  build: {render: never, publishResources: false}\n---\n",
        ),
        ("content/parts/a.md", ""),
        ("content/parts/a.txt", ""),
        ("content/plans/a.md", ""),
        ("content/plans/b.md", "---\ndraft: false\n---\n"),
        ("content/draft/_index.md", "---\ndraft: true\n---\n"),
        ("content/draft/shown.md", ""),
    ]);
    assert_builds(
        &project,
        "public",
        "draft/shown/index.html index.html plans/b/index.html plans/index.html",
    );
}

#[test]
fn taxonomies_feeds_and_menus_keep_their_urls() {
    let project = foreign(&[
        ("config/_default/hugo.yaml", "baseURL: https://example.org/\ntaxonomies: {series: series}"),
        (
            "config/_default/menus.toml",
            "[[main]]\nname = 'Second'\nurl = '/b/'\nweight = 2\n[[main]]\nname = 'First'\npageRef = '/Posts'\nweight = 1",
        ),
        ("content/posts/a.md", "---\ndate: 2020-01-02\nseries: [Node.js Tips]\n---\n"),
        ("content/who.md", "---\ntitle: Who\nmenus: {main: {name: Third}}\n---\n"),
        ("themes/blog/layouts/page.html", "{{ .Content }}"),
    ]);
    assert_builds(
        &project,
        "public",
        "index.html index.xml posts/a/index.html posts/index.html posts/index.xml series/index.html \
         series/index.xml series/node.js-tips/index.html series/node.js-tips/index.xml who/index.html",
    );
    assert_has(
        &project.read("public/series/node.js-tips/index.xml"),
        &["<rss", "<link>https://example.org/posts/a/</link>"],
    );
    assert_has(
        &project.read("public/index.html"),
        &["href=\"/posts/\">First</a>\n<a href=\"/b/\">Second</a>\n<a href=\"/who/\">Third"],
    );
}

#[test]
fn each_language_has_its_folder() {
    let config = format!(
        "uglyURLs = true\ntitle = 'Soup'\n{BARE}[languages.en]\n[languages.fr]\ntitle = 'Soupe'\nlanguageCode = 'fr-CA'\n[[languages.fr.menus.main]]\nname = 'Carte'\nurl = '/soup.html'\n[languages.de]\ncontentDir = 'deutsch'\n[languages.it]\ndisabled = true"
    );
    let project = foreign(&[
        ("config.toml", &config),
        ("content/soup/index.en.md", ""),
        ("content/soup/index.fr.md", ""),
        ("content/soup/index.it.md", ""),
        ("deutsch/suppe.md", ""),
    ]);
    assert_builds(
        &project,
        "public",
        "de/index.html de/suppe.html en/index.html fr/index.html fr/soup.html index.html soup.html",
    );
    assert_has(
        &project.read("public/fr/index.html"),
        &["lang=\"fr-CA\"", "<title>Soupe<", "href=\"/fr/soup.html\">Carte"],
    );
    assert_has(&project.read("public/de/index.html"), &["lang=\"de\"", "<title>Soup<"]);
}

#[test]
fn a_section_has_terms_too() {
    let project = foreign(&[
        ("hugo.toml", ""),
        ("content/docs/_index.md", "---\ntitle: Manual\ncategories: [Long]\n---"),
    ]);
    project.build();
    assert_has(&project.read("public/categories/long/index.html"), &["<a href=\"/docs/\">Manual</a></li>"]);
}

#[test]
fn accents_terms_and_headings_are_spelled_as_in_hugo() {
    let page = "---\ntags: [Q & A, Été]\n---\n## T {anchor=false}\n## ![alt](/a.svg) img\n## a<br>b";
    let project = foreign(&[
        ("hugo.toml", "removePathAccents = true\ndisableKinds = ['rss']"),
        ("content/Café.md", page),
        ("content/draft.org", "#+DRAFT: true"),
        ("content/#saved.md", ""),
        ("static/a.svg", "<svg/>"),
    ]);
    let expected = "a.svg cafe/index.html categories/index.html index.html tags/ete/index.html tags/index.html tags/q--a/index.html";
    assert_has(&assert_builds(&project, "public", expected), &["the pages in .org files"]);
    assert_has(&project.read("public/cafe/index.html"), &["id=\"t\"", "id=\"alt-img\"", "id=\"ab\""]);
}

#[test]
fn terms_placeholders_and_refs_follow_hugos_paths() {
    let refs = "[a]({{< relref \"/tags/foo-bar\" >}}) [b]({{< relref \"/my-post\" >}}) [c]({{< relref \"/\" >}}) {{< param Mood >}}";
    let project = foreign(&[
        ("hugo.toml", "disableKinds = ['rss']\n[taxonomies]\ntag = 'tags'\n[pagination]\npagerSize = 2"),
        ("layouts/list.html", "{{ .Paginator }}"),
        (
            "content/My Post.md",
            "---\ntags: [Foo Bar, 'C#']\naliases: /one /two\n---\n$$ to $$ <!-- secret -->",
        ),
        (
            "content/b.md",
            &format!(
                "---\ntitle: Page B\nurl: /x/:title/\nmood: fine\nparams: {{tags: [foo-bar]}}\n---\n{refs}"
            ),
        ),
        ("content/c.mdown", "---\ntitle: a: b\ndraft: true\n---\n"),
        ("content/d.mdown", ""),
    ]);
    let warnings = assert_builds(
        &project,
        "public",
        "d/index.html index.html my-post/index.html one/index.html page/2/index.html tags/c#/index.html \
         tags/foo-bar/index.html tags/index.html two/index.html x/page-b/index.html",
    );
    assert_has(&warnings, &["invalid-front-matter", "content/c.mdown:2"]);
    assert!(!warnings.contains("broken-link"), "{warnings}");
    assert_has(
        &project.read("public/tags/foo-bar/index.html"),
        &["<li><a href=\"/my-post/\">", "<li><a href=\"/x/page-b/\">"],
    );
    assert_has(
        &project.read("public/x/page-b/index.html"),
        &["<a href=\"/tags/foo-bar/\">a</a> <a href=\"/my-post/\">b</a> <a href=\"/\">c</a> fine"],
    );
    let post = project.read("public/my-post/index.html");
    assert!(
        post.contains("href=\"/tags/c%23/\"") && post.contains("<p>$$ to $$") && !post.contains("secret")
    );
}

#[test]
fn a_ref_may_name_a_language() {
    let project = foreign(&[
        ("hugo.toml", &format!("{BARE}[languages.en]\nweight = 1\n[languages.fr]\nweight = 2")),
        ("content/a.md", "[to]({{< relref path=\"a.md\" lang=\"fr\" >}})"),
        ("content/a.fr.md", ""),
    ]);
    project.build();
    assert_has(&project.read("public/a/index.html"), &["<a href=\"/fr/a/\">to</a>"]);
}

#[test]
fn with_ugly_urls_an_alias_is_a_file_too() {
    let config = format!("uglyURLs = true\n{BARE}");
    let project = foreign(&[("hugo.toml", &config), ("content/a.md", "---\naliases: [/old, /a/]\n---\n")]);
    assert_builds(&project, "public", "a.html a/index.html index.html old.html old/index.html");
}

#[test]
fn a_manual_with_a_blog_keeps_its_values_dashes_and_order() {
    let config = "disableKinds = ['rss']\nparams = {v = 'site', slug = 'u'}\nindexes.topic = 'topics'\n\
        markup.goldmark.extensions.typographer.enDash = '--'";
    let project = foreign(&[
        ("hugo.toml", config),
        ("content/docs/_index.md", "---\ncascade: {v: one, params: {w: two}}\n---\n"),
        (
            "content/docs/a.md",
            "## --flag\n{{< param v >}} {{< param w >}} {{< param slug >}}{{< param x >}}{{< a.inline >}}{{ .Title }}{{< /a.inline >}}",
        ),
        ("content/blog/a.md", "---\ntitle: Old\ndate: 2020-01-01\ntopics: [go]\n---\n"),
        ("content/blog/b.md", "---\ntitle: New\ndate: 2024-01-01\n---\n"),
    ]);
    assert_has(&project.build().warnings, &["`param` finds no `x`"]);
    assert_has(&project.read("public/docs/a/index.html"), &["id=\"--flag\"", "<p>one two u</p>"]);
    assert_has(
        &project.read("public/blog/b/index.html"),
        &[">January 1, 2024</p>", "rel=\"next\" href=\"/blog/a/\""],
    );
    assert_has(&project.read("public/topics/go/index.html"), &["Old"]);
    project.write("content/docs/_index.md", "---\ncascade: {v: three}\n---\n");
    project.build();
    assert_has(&project.read("public/docs/a/index.html"), &["<p>three  u</p>"]);
}
