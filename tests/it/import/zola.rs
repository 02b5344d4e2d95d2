//! Zola.

use super::{assert_builds, foreign};
use crate::support::assert_has;

#[test]
fn sections_taxonomies_and_feeds_keep_their_urls() {
    let config = "base_url = 'https://example.org'\noutput_dir = 'out'\nfeed_filenames = ['rss.xml']\n\
                  ignored_content = ['*.xlsx']\ntaxonomies = [{name = 'Big Topics', feed = true}, {name = 'b', render = false}]";
    let project = foreign(&[
        ("config.toml", config),
        ("templates/index.html", "{% extends 'base.html' %}"),
        ("content/My Blog/_index.md", "+++\ngenerate_feeds = true\n+++\n"),
        (
            "content/My Blog/2020-01-02T10:00:00Z_Élan vital.md",
            "+++\n[taxonomies]\n'Big Topics' = ['C’est ça']\n+++\n",
        ),
        ("content/My Blog/sums.xlsx", ""),
        ("content/plans/_index.md", "+++\ndraft = true\n+++\n"),
        ("content/plans/deep/a.md", ""),
        ("content/plans/deep/a.png", ""),
        ("content/group/_index.md", "+++\nrender = false\n+++\n"),
        ("content/group/a.md", "+++\naliases = ['old']\n+++\n"),
        ("content/steps/_index.md", "+++\nsort_by = 'weight'\nrender = false\n+++\n"),
        ("content/steps/unweighted.md", ""),
        ("content/start/_index.md", "+++\nredirect_to = 'group/a'\n+++\n"),
    ]);
    project.build();
    assert!(project.has("out/My Blog/elan-vital/index.html") && project.has("out/My Blog/rss.xml"));
    std::fs::rename(project.path("content/My Blog"), project.path("content/blog")).unwrap();
    assert_builds(
        &project,
        "out",
        "big-topics/c-est-ca/index.html big-topics/c-est-ca/rss.xml big-topics/index.html big-topics/rss.xml \
         blog/elan-vital/index.html blog/index.html blog/rss.xml group/a/index.html index.html old/index.html \
         start/index.html",
    );
    assert_has(&project.read("out/start/index.html"), &["url=/group/a"]);
    assert!(!project.read("out/sitemap.xml").contains("/start/"));
}

#[test]
fn a_section_sets_the_length_of_its_pages() {
    let project = foreign(&[
        ("zola.toml", "base_url = '/'"),
        ("content/blog/_index.md", "+++\npaginate_by = 1\n+++\n"),
        ("content/blog/2020-01-01-a.md", ""),
        ("content/blog/2020-01-02-b.md", ""),
    ]);
    assert_builds(
        &project,
        "public",
        "blog/a/index.html blog/b/index.html blog/index.html blog/page/2/index.html index.html",
    );
    assert_has(&project.read("public/blog/page/1/index.html"), &["url=/blog/\""]);
    project.write("static/blog/page/1/index.html", "Mine");
    project.build();
    assert_eq!(project.read("public/blog/page/1/index.html"), "Mine");
}

#[test]
fn later_pages_keep_their_urls_and_stray_files_stay_out() {
    let tagged = |tag: &str| format!("+++\nurl = '/ignored'\n[taxonomies]\ntags = ['{tag}']\n+++\n");
    let project = foreign(&[
        ("zola.toml", "base_url = '/'\ntaxonomies = [{name = 'tags', paginate_by = 1, paginate_path = ''}]"),
        ("content/docs/_index.md", "+++\npaginate_by = 1\npaginate_path = 'p'\n+++\n"),
        ("content/docs/a.md", &tagged("Web Dev")),
        ("content/docs/b.md", &tagged("web-dev")),
        ("content/docs/beside.txt", ""),
        ("content/docs/private/notes.txt", ""),
        ("content/x.md", "+++\npath = 'x.html'\n+++\n"),
    ]);
    assert_builds(
        &project,
        "public",
        "docs/a/index.html docs/b/index.html docs/beside.txt docs/index.html docs/p/1/index.html docs/p/2/index.html \
         index.html tags/index.html tags/web-dev/1/index.html tags/web-dev/2/index.html tags/web-dev/index.html x.html/index.html",
    );
    assert_has(&project.read("public/docs/p/2/index.html"), &["url=/docs/"]);
}

#[test]
fn a_feed_holds_only_pages_with_a_date() {
    let project = foreign(&[
        ("config.toml", "base_url = 'https://a.example'\ngenerate_feeds = true"),
        ("content/docs/about.md", "+++\ntitle = 'About'\n+++\n"),
        ("content/docs/post.md", "+++\ntitle = 'Post'\ndate = 2020-01-01\n+++\n"),
    ]);
    project.build();
    let feed = project.read("public/atom.xml");
    assert!(feed.contains("<title>Post") && !feed.contains("<title>About"), "{feed}");
}
