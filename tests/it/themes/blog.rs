//! The blog theme's lists.

use super::{BASE_URL, assert_links_hold, find_all, site};
use crate::support::{Project, assert_has};

/// The titles on a page of a list.
fn listed(project: &Project, folder: &str) -> Vec<String> {
    find_all(&project.read(&format!("public/{folder}/index.html")), "<h2><a [^>]*>(.*)</a></h2>")
}

fn add_posts(project: &Project, count: usize) {
    for day in 1..=count {
        let text = format!("---\ntitle: P{day}\ntags: all\n---\nFirst.\n\nSecond.");
        project.write(&format!("content/posts/2020-01-{day:02}-p{day}.md"), text);
    }
    project.build();
}

#[test]
fn the_index_is_paged_whatever_makes_the_home_page() {
    let homes: [&[(&str, &str)]; 4] = [
        &[],
        &[("content/index.md", "Welcome")],
        &[("content/_index.md", "Welcome")],
        &[("content/_index.md", "Welcome"), ("content/posts/_index.md", "")],
    ];
    for files in homes {
        let project = site("blog", BASE_URL, files);
        add_posts(&project, 12);
        assert_eq!(listed(&project, ".")[..2], ["P12", "P11"]);
        assert_eq!(listed(&project, "page/2"), ["P2", "P1"]);
        assert_eq!(listed(&project, "tags/all/page/2"), ["P2", "P1"]);
        assert_eq!(project.read("public/index.html").contains("Welcome"), !files.is_empty());
        let second = project.read("public/page/2/index.html");
        assert_has(&second, &[r#"canonical" href="https://example.org/sub/page/2/""#]);
        assert_links_hold(&project, "/sub/");
    }
}

#[test]
fn a_rule_sets_the_length_of_a_page() {
    let rule = "[[rules]]\nmatch = \"{templates/index.html,layouts/section.html}\"\nper_page = 2";
    let project = site("blog", rule, &[("content/posts/_index.md", "")]);
    add_posts(&project, 3);
    assert_eq!([listed(&project, "page/2"), listed(&project, "posts/page/2")], [["P1"], ["P1"]]);
}

#[test]
fn no_posts_give_one_empty_page() {
    let project = site("blog", "", &[]);
    assert_has(&project.read("public/index.html"), &["Nothing has been published"]);
    assert!(!project.has("public/page") && !project.has("public/tags"));
}

#[test]
fn tags_that_differ_in_case_are_one_page() {
    let files = [("content/a.md", "---\ntags: [Rust]\n---\n"), ("content/b.md", "---\ntags: rust\n---\n")];
    let project = site("blog", "", &files);
    assert_eq!(listed(&project, "tags/rust"), ["A", "B"]);
    assert_eq!(find_all(&project.read("public/tags/index.html"), "<small>(.*)</small>"), ["2"]);
    assert_has(&project.read("public/b/index.html"), &[r#"href="/tags/rust/">Rust<"#]);
}

#[test]
fn a_date_in_the_url_dates_a_post_in_every_list() {
    let post =
        |path: &str| format!("+++\npath = \"{path}\"\ntags = [\"t\"]\nauthors = [\"X\", \"Y\"]\n+++\n");
    let (a, b, d) = (post("2019/12/31/a"), post("news/2024/02/29/b"), post("2023/02/29/d"));
    let dated = "---\ndate: 2020-06-01\ntags: t\n---\n";
    let files = [("content/a.md", &*a), ("content/b.md", &b), ("content/c.md", dated), ("content/d.md", &d)];
    let project = site("blog", "", &files);
    let order = ["B", "C", "A", "D"];
    assert_eq!(listed(&project, "."), order);
    assert_eq!(listed(&project, "tags/t"), order);
    assert_eq!(find_all(&project.read("public/atom.xml"), "<entry>\n<title>(.*)</title>"), order);
    let archive = project.read("public/archive/index.html");
    assert_eq!(find_all(&archive, "<h2>(.*)</h2>"), ["2024", "2020", "2019", "Undated"]);
    assert_has(&project.read("public/news/2024/02/29/b/index.html"), &["February 29, 2024", "X, Y"]);
    assert_has(&project.read("public/news/2024/02/29/b/index.html"), &[r#"rel="prev" href="/c/""#]);
    assert_has(&project.read("public/2019/12/31/a/index.html"), &[r#"rel="next" href="/c/""#]);
    project.write("content/_index.md", "");
    project.build();
    assert_eq!(listed(&project, "."), order);
}

#[test]
fn a_page_of_the_header_is_no_post() {
    let files = [
        ("content/2020-01-01-a.md", ""),
        ("content/about.md", "---\ndate: 2020-01-02\n---\n"),
        ("content/2020-01-03-b.md", ""),
    ];
    let project = site("blog", "", &files);
    assert_eq!(listed(&project, "."), ["B", "A"]);
    assert_has(&project.read("public/about/index.html"), &[r#"<a href="/about/" aria-current="page">About"#]);
    assert_has(&project.read("public/b/index.html"), &[r#"rel="prev" href="/a/""#]);
    assert!(!project.read("public/atom.xml").contains("about"));
}

#[test]
fn an_edit_to_a_body_renders_only_what_shows_it() {
    let project = site("blog", "", &[]);
    add_posts(&project, 30);
    project.replace("content/posts/2020-01-05-p5.md", "Second.", "Other.");
    assert_eq!(project.build().rendered, 1);
    project.replace("content/posts/2020-01-25-p25.md", "First.", "Other.");
    assert_eq!(project.build().rendered, 4, "the post, the feed, and a page each of the index and the tag");
}
