use super::{assert_says, html, project};

#[test]
fn a_link_finds_its_page_however_it_is_spelled() {
    for (link, url) in [
        ("b.html#part", "/docs/b/#part"),
        ("./b", "/docs/b/"),
        ("/b.html", "/docs/b/"),
        ("/b/#Part", "/docs/b/#part"),
        ("../b/#part", "../b/#part"),
        ("../b/index.html", "../b/index.html"),
        ("/docs/b", "/docs/b"),
        ("guide/", "/docs/guide/"),
        ("guide/index.html", "/docs/guide/"),
        ("index.html", "/docs/"),
        ("feed.txt", "/docs/feed.txt"),
        ("/logo.png", "/docs/logo.png"),
        ("../../elsewhere/", "../../elsewhere/"),
    ] {
        let page = format!("[x]({link})");
        let files = [
            ("content/a.md", &*page),
            ("content/b.md", "## Part"),
            ("content/index.md", ""),
            ("content/guide/_index.md", ""),
            ("templates/feed.txt", ""),
            ("static/logo.png", ""),
        ];
        let project = project("[site]\nbase_url = '/docs/'", &files);
        assert_says(&project, &[]);
        assert_eq!(html(&project), format!("<p><a href='{url}'>x</a></p>"), "{link}");
    }
}

#[test]
fn each_broken_link_is_reported_with_the_nearest_target() {
    let page = "![a](mpa.png)\n[b](/gudie/)\n<a href=\"setup.md\">c</a>\n<img src=\"/none.svg\">\n\
        [d](guide/index.md#instal)\n[e](/plain.html#y)\n[f](/plain.html#x) [g](/guide/#comments) [h](/plain.html#/route)";
    let project = project(
        "",
        &[
            ("layouts/section.html", "{{ page.content }}<div id=comments></div>"),
            ("content/a.md", page),
            ("content/map.png", ""),
            ("content/guide/index.md", "## Install"),
            ("content/guide/setup.md", ""),
            ("static/plain.html", "<p id=x>"),
        ],
    );
    assert_says(
        &project,
        &[
            "content/a.md:1:1 broken-link: the link `mpa.png` leads to no page or file | did you mean `content/map.png`?",
            "content/a.md:2:1 broken-link: the link `/gudie/` leads to no page or file | did you mean `/guide/`?",
            "content/a.md:3:4 broken-link: the link `setup.md` leads to no page | content/setup.md is missing or a draft \
             | did you mean `content/guide/setup.md`?",
            "content/a.md:4:6 broken-link: the link `/none.svg` leads to no page or file",
            "content/a.md:5:1 broken-anchor: content/guide/index.md has no heading or anchor `#instal` | did you mean `#install`?",
            "content/a.md:6:1 broken-anchor: plain.html has no heading or anchor `#y`",
        ],
    );
}

#[test]
fn a_page_depends_on_its_own_targets_only() {
    let project = project("", &[("content/a.md", "[b](/b/) [c](/c.png)"), ("content/b.md", "B")]);
    assert_says(&project, &["content/a.md:1:10 broken-link"]);
    project.write("content/other.md", "O");
    project.write("static/d.png", "");
    project.write("content/b.md", "Bee");
    assert_eq!(project.build().rendered, 2);
    project.write("static/c.png", "");
    let built = project.build();
    assert_eq!((built.rendered, built.warnings.contains("warning")), (1, false));
    project.remove("content/b.md");
    assert_says(&project, &["content/a.md:1:1 broken-link"]);
}
