//! Jekyll. The URLs are those that Jekyll 4.3 gives the same files.

use super::{assert_builds, foreign, outputs};
use crate::support::assert_has;

const PAGE: &str = "---\n---\n";

#[test]
fn posts_pages_and_collections_keep_their_urls() {
    let config = "timezone: America/Los_Angeles\ncollections:\n  guides: {output: yes}\n  hidden: {}\n  \
                  team: {output: true, permalink: '/who/:name/'}\ntitle: One\ntitle: Two";
    let project = foreign(&[
        ("_config.yml", config),
        ("_posts/2020-01-02-My Post_a.b.md", "---\ncategories: A b\nredirect_from: [/r1, /r2/]\n---\n"),
        ("_posts/2020-1-3-utc.md", "---\ndate: 2020-01-03 01:00:00\n---\n"),
        ("_posts/2020-01-04-local.md", "---\ndate: '2020-01-04 01:00:00'\n---\n"),
        ("Blog/_posts/2020-01-06-w.html", PAGE),
        ("_guides/A/index.md", PAGE),
        ("_guides/i.png", ""),
        ("_team/Some_One.md", PAGE),
        ("_hidden/a.md", PAGE),
        ("about.md", "---\npermalink: /ab\nlayout: about\n---\n"),
        ("d/2020-01-01-e.html", PAGE),
        ("d/plain.html", "<p>As it is</p>"),
        ("out.html", "---\nredirect_to: https://example.org/\n---\n"),
    ]);
    let warnings = assert_builds(
        &project,
        "_site",
        "2020/01/02/utc.html 2020/01/04/local.html a/b/2020/01/02/My-Post_a.b.html ab.html blog/2020/01/06/w.html \
         d/2020-01-01-e.html d/plain.html feed.xml guides/A/index.html guides/i.png index.html out.html r1.html \
         r2/index.html who/some-one/index.html",
    );
    assert!(!warnings.contains("warning"), "{warnings}");
    assert_has(&project.read("_site/out.html"), &["url=https://example.org/"]);
    assert_eq!(project.read("_site/feed.xml").matches("<entry>").count(), 4);
}

#[test]
fn what_jekyll_hides_stays_out() {
    let config = "permalink: pretty\nexclude: [notes, '*.gemspec']\ninclude: [_pages]\ndefaults:\n\
                  - {scope: {path: plans/open.md}, values: {published: true}}\n\
                  - {scope: {path: plans}, values: {published: false}}";
    let project = foreign(&[
        ("_config.yml", config),
        ("_posts/2199-01-01-future.md", PAGE),
        ("_posts/undated.md", PAGE),
        ("_drafts/a.md", PAGE),
        ("_pages/a.md", "---\npermalink: /a/\n---\n"),
        ("_layouts/default.html", "{{ content }}"),
        (".env", "KEY=1"),
        ("Gemfile.lock", ""),
        ("notes/a.md", PAGE),
        ("lib/a.gemspec", ""),
        ("plans/closed.md", PAGE),
        ("plans/open.md", PAGE),
        ("main.scss", "---\n---\n@import 'a';"),
    ]);
    let warnings = assert_builds(&project, "_site", "a/index.html feed.xml index.html plans/open/index.html");
    assert_has(&warnings, &["the layouts in _layouts/", "main.scss", "is left out"]);
}

#[test]
fn no_output_folder_becomes_an_input() {
    let project = foreign(&[("_config.yml", ""), ("a.txt", ""), ("_gen/templates/b.txt", "")]);
    for folder in ["one", "two", "one"] {
        project.build_with(&["-o", folder]);
        assert_eq!(outputs(&project, folder), ["a.txt", "b.txt", "index.html"]);
    }
    project.run(&["build", "-o", "."]).assert_failed(&["no build may write to"]);
}

#[test]
fn a_blog_keeps_its_numbered_pages_and_splits_its_tags() {
    let project = foreign(&[
        ("_config.yml", "paginate: 1\npermalink: none"),
        ("_posts/2020-01-01-a.md", "---\ntags: soup winter\n---\n"),
        ("_posts/2020-01-02-b.md", "---\ntag: hot soup\n---\n"),
    ]);
    assert_builds(
        &project,
        "_site",
        "a.html b.html feed.xml index.html page/2/index.html page2/index.html tags/hot-soup/index.html \
         tags/index.html tags/soup/index.html tags/winter/index.html",
    );
}

#[test]
fn a_star_passes_slashes_and_a_date_holds_back_only_posts() {
    let project = foreign(&[
        ("_config.yml", "exclude: ['internal/*.md', 'notes*.md']"),
        ("_layouts/post.html", "<script src='MathJax.js'></script>"),
        ("index.md", "---\n---\n\\\\(x\\\\) {::comment}Secret{:/}"),
        ("internal/hr/pay.md", PAGE),
        ("internal/a.txt", ""),
        ("notes/a.md", PAGE),
        ("sub/README.md", PAGE),
        ("talk.md", "---\ndate: 2099-01-01\n---\n"),
        ("_posts/2099-01-01-later.md", PAGE),
        ("_posts/2020-01-01-old.mkd", PAGE),
    ]);
    assert_builds(
        &project,
        "_site",
        "2020/01/01/old.html feed.xml index.html internal/a.txt sub/README.html talk.html",
    );
    let home = project.read("_site/index.html");
    assert!(home.contains("<math") && !home.contains("Secret"), "{home}");
}

#[test]
fn pages_and_collections_have_jekylls_fields() {
    let body = "---\n---\n{% for p in site.posts %}{{ site.baseurl }}{{ p.url }} {{ p.path }} {{ p.title }}{% endfor %} \
        {% for d in site.notes %}{{ d.name }}{% endfor %} {{ site.team }}";
    let project = foreign(&[
        (
            "_config.yml",
            "baseurl: /b\nexclude: [priv]\ninclude: [priv/keep.txt]\ncollections: {notes: {output: true}, team: }\ndefaults: [{scope: {path: _posts/priv}, values: {published: false}}, {scope: {path: inner}, values: {published: false}}]",
        ),
        ("p.md", body),
        ("inner/plan.pdf", ""),
        ("old.htm", "---\ntitle: a\ntitle: Caf&eacute;\n---\n"),
        ("hidden.md", "---\npublished: no\n---\n"),
        ("_notes/n.md", "---\n---\n"),
        ("_posts/private/2020-01-01-a.md", "---\n---\n"),
        ("blog/_posts/2020-01-02-my-post.mkdown", "---\ncategories: Blog news\n---\n"),
        ("priv/keep.txt", ""),
        ("priv/other.txt", ""),
    ]);
    let warnings = assert_builds(
        &project,
        "_site",
        "blog/news/2020/01/02/my-post.html feed.xml index.html notes/n.html old.htm p.html priv/keep.txt",
    );
    assert_has(&project.read("_site/old.htm"), &["<h1>Café</h1>"]);
    assert_has(&warnings, &["duplicate key `title`", "`site.team`, a collection without `output: true`"]);
    assert_has(
        &project.read("_site/p.html"),
        &["<p>/b/blog/news/2020/01/02/my-post.html blog/_posts/2020-01-02-my-post.mkdown My Post n.md"],
    );
}

#[test]
fn a_key_of_the_config_may_have_a_name_that_gen_uses() {
    for languages in ["[{code: ja}, {code: es}]", "[ja, es]", "{ja: 1}", "ja"] {
        let config = format!("url: https://a.example\nlanguages: {languages}");
        let project = foreign(&[
            ("_config.yml", &config),
            ("_includes/i.md", "{% assign k = 'q' %}{{ include.[k] }} {{ site.languages | size }}"),
            ("index.md", "---\nimage: a.png\n---\n{% include i.md r='\\'' q='Q' %}"),
        ]);
        assert_eq!(project.build().warnings, "");
        assert_has(&project.read("_site/index.html"), &["<p>Q "]);
    }
}

#[test]
fn a_repeated_key_in_a_data_file_is_a_warning() {
    let project = foreign(&[
        ("_config.yml", ""),
        ("_data/d.yml", "a: 1\na: 2"),
        ("index.md", "---\n---\n{{ site.data.d.a }}"),
    ]);
    assert_has(&project.build().warnings, &["duplicate-key", "_data/d.yml:2"]);
    assert_has(&project.read("_site/index.html"), &["<p>2</p>"]);
}

#[test]
fn posts_keep_their_folder_their_order_and_their_years() {
    let body = "---\nlayout: own\n---\n{% assign years = site.posts | group_by_exp: 'p', \"p.date | date: '%Y'\" %}\
        {% for year in years %}{{ year.name }}:{{ year.items | map: 'slug' | pop | join }} {% endfor %}\
        {% if {{page.layout}} %}{{ page.layout }}{% endif %}";
    let post = "---\n---\n";
    let project = foreign(&[
        ("_config.yml", "permalink: /:path"),
        ("p.md", body),
        ("_posts/2020-01-01-a.md", post),
        ("_posts/2020-01-01-b.md", post),
        ("fr/_posts/2021-01-01-a.md", post),
    ]);
    assert_builds(
        &project,
        "_site",
        "2020-01-01-a.html 2020-01-01-b.html feed.xml fr/2021-01-01-a.html index.html p.html",
    );
    assert_has(&project.read("_site/p.html"), &["<p>2021: 2020:b own</p>"]);
}

#[test]
fn with_a_collections_dir_no_other_folder_has_posts() {
    let project = foreign(&[
        ("_config.yml", "collections_dir: all"),
        ("all/_posts/2020-01-01-a.md", "---\n---\n"),
        ("test/_posts/2020-01-01-b.md", "---\n---\n"),
    ]);
    assert_builds(&project, "_site", "2020/01/01/a.html feed.xml index.html");
}
