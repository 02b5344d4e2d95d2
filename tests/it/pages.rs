//! Markdown pages: their URLs, fields, layouts, sections, taxonomies and links.

use crate::support::{Project, assert_has, tree};

/// What `template` prints in a project with these files.
#[track_caller]
fn printed(template: &str, files: &[(&str, &str)]) -> String {
    let project = Project::new(files);
    project.write("templates/probe.txt", template);
    project.build();
    project.read("public/probe.txt")
}

/// What `expression` gives for a page with this text.
#[track_caller]
fn of_page(expression: &str, text: &str) -> String {
    printed(&format!("{{{{ let page = pages[0] }}}}{{{{ {expression} }}}}"), &[("content/a-name.md", text)])
}

fn outputs(project: &Project) -> Vec<String> {
    let files = tree(&project.path("public"))
        .into_iter()
        .filter(|(name, what)| what != "folder" && name != ".gen-manifest");
    files.map(|(name, _)| name).collect()
}

#[test]
fn names_and_front_matter_decide_the_output() {
    for (name, text, output) in [
        ("a/b.md", "", "a/b/index.html"),
        ("a/b.MARKDOWN", "", "a/b/index.html"),
        ("index.md", "", "index.html"),
        ("a/_index.md", "", "a/index.html"),
        ("2020-02-19-name.md", "", "name/index.html"),
        ("2020-02-19-name/index.md", "", "name/index.html"),
        ("2020-02-19.md", "", "2020-02-19/index.html"),
        ("cafe\u{301}.md", "", "caf\u{e9}/index.html"),
        ("a/b.md", "---\nslug: c\n---", "a/c/index.html"),
        ("a/b.md", "+++\npath = '/x/v1.2'\n+++", "x/v1.2/index.html"),
        ("a/b.md", "---\nurl: x/y.html\n...", "x/y.html"),
        ("a/b.md", "---\npermalink: /\n---", "index.html"),
        ("a/b.md", "---\nurl: https://example.org/\n---", "a/b/index.html"),
    ] {
        let project = Project::new(&[(&format!("content/{name}"), text)]);
        project.build();
        assert_eq!(outputs(&project), [output], "{name}");
    }
}

#[test]
fn urls_hold_the_base_path_and_are_encoded() {
    let files = [("gen.toml", "site.base_url = 'https://example.org/docs'"), ("content/a b#/你.md", "")];
    assert_eq!(
        printed(
            "{{ pages[0].url }} {{ pages[0].permalink }} {{ url('x y/') }} {{ url('/', true) }} {{ url(pages[0].url) == pages[0].url }}",
            &files
        ),
        "/docs/a%20b%23/%E4%BD%A0/ https://example.org/docs/a%20b%23/%E4%BD%A0/ /docs/x%20y/ https://example.org/docs/ true"
    );
}

#[test]
fn rules_give_defaults_and_the_file_wins() {
    let settings = "[[rules]]\nmatch = 'content/**'\na = 1\nb = 1\nc = 1\n\
        [[rules]]\nmatch = 'content/blog/**'\nb = 2\nc = 2\npath = '{{ page.date | date(\"%Y\") }}/{{ page.slug }}'";
    let files = [
        ("gen.toml", settings),
        ("content/blog/2020-01-02-x.md", "---\nc: 3\n---"),
        ("content/blog/y.md", "---\nurl: own\n---"),
        ("content/blog/_index.md", ""),
    ];
    assert_eq!(
        printed(
            "{{ for p in pages }}{{ p.url }} {{ [p.a, p.b, p.c] }} {{ p.meta }} {{ end }}{{ sections.blog.url }}",
            &files
        ),
        r#"/2020/x/ [1,2,3] {"c":3} /own/ [1,2,2] {"url":"own"} /blog/"#
    );
}

#[test]
fn missing_fields_have_defaults_and_titles_and_tags_are_text() {
    assert_eq!(
        of_page("[page.title, page.date, page.tags, page.draft, page.weight, page.source]", ""),
        r#"["a-name",null,[],false,null,"content/a-name.md"]"#
    );
    assert_eq!(of_page("page.title", "Text.\n\n# A *first* heading"), "A first heading");
    assert_eq!(of_page("page.title", "Text.\n\n## A subheading"), "a-name");
    assert_eq!(
        of_page("[page.title, page.tags]", "---\ntitle: 404\ntags: [1.10, true]\n---"),
        r#"["404",["1.10","true"]]"#
    );
    assert_eq!(
        of_page("[page.title, page.tags]", "+++\ntitle = 404\ntags = 'one'\n+++"),
        r#"["404",["one"]]"#
    );
    assert_eq!(
        of_page(
            "[page.mine, page.word_count, page.meta.word_count]",
            "---\nmine: 1\nword_count: 9\n---\ntwo words"
        ),
        "[1,2,9]"
    );
    assert_eq!(
        of_page("[page.word_count, page.reading_time, page.toc[0].id]", "# 你好\n\n世界 hello"),
        r#"[5,1,"你好"]"#
    );
}

#[test]
fn dates_show_as_written() {
    for (line, shown) in [
        ("date: 2020-02-19", "2020-02-19"),
        ("date: 2020-02-19 19:27", "2020-02-19T19:27:00"),
        ("date: 2020/2/9", "2020-02-09"),
        ("date: 2020-2-9", "2020-02-09"),
        ("date: 2020-02-19 02:12:52 +0200", "2020-02-19T02:12:52+02:00"),
        ("date: 2999-01-01", "2999-01-01"),
    ] {
        assert_eq!(of_page("page.date", &format!("---\n{line}\n---")), shown);
    }
    assert_eq!(
        of_page("page.date", "+++\ndate = 2020-02-19T23:00:00-08:00\n+++"),
        "2020-02-19T23:00:00-08:00"
    );
    Project::new(&[("content/a.md", "---\ntitle: a\ndate: 03/04/2020\n---")])
        .assert_fails(&["content/a.md:3:1", "ambiguous"]);
    let project = Project::new(&[
        ("content/2020-01-02-a.md", "---\ndate: soon\n---"),
        ("layouts/page.html", "{{ page.date }}"),
    ]);
    assert_has(&project.build().warnings, &["content/2020-01-02-a.md:2:1", "soon"]);
    assert_eq!(project.read("public/a/index.html"), "2020-01-02");
}

#[test]
fn summaries_and_tables_of_contents() {
    assert_eq!(of_page("page.summary", "---\nsummary: Given\n---\nOne.\n<!--more-->"), "Given");
    assert_eq!(
        of_page("page.summary", "One.\n\nTwo.\n\n<!--more-->\n\nThree."),
        "<p>One.</p>\n<p>Two.</p>\n"
    );
    assert_eq!(of_page("page.summary", "# Title\n\nOne.\n\nTwo."), "<p>One.</p>\n");
    let toc = "page.toc | map(h => [h.id, h.level, h.children | map('title')])";
    assert_eq!(of_page(toc, "## A\n#### B\n### C\n## A"), r#"[["a",2,["B","C"]],["a-1",2,[]]]"#);
}

#[test]
fn a_body_is_text_unless_it_is_templated() {
    assert_has(&of_page("page.content", "{{ a }} {% b %}\n\n```\n{{ c\n```"), &["{{ a }} {% b %}", "{{ c"]);
    let body = "---\ntitle: <T>\ntemplated: true\n---\n*{{ page.title }}* `{{ a }}`\n\n```\n{{ b }}\n```";
    assert_has(&of_page("page.content", body), &["<em>&lt;T&gt;</em>", "<code>{{ a }}</code>", "{{ b }}"]);
    Project::new(&[("content/a.md", "---\ntemplated: true\n---\n\n{{ nope }}")])
        .assert_fails(&["content/a.md:5:4"]);
    Project::new(&[("content/a.md", "---\ntemplated: true\n---\n{{ page.content }}")])
        .assert_fails(&["needs itself"]);
}

#[test]
fn layouts_are_chosen_in_order() {
    let project = Project::new(&[
        ("content/plain.md", "# Hello <"),
        ("content/named.md", "---\nlayout: wide\n---"),
        ("content/unknown.md", "---\nlayout: wdie\n---"),
        ("content/s/_index.md", ""),
        ("layouts/wide.html", "wide"),
    ]);
    assert_has(&project.build().warnings, &["content/unknown.md:2:1", "did you mean `wide`"]);
    assert_has(&project.read("public/plain/index.html"), &["<!doctype html>", "<title>Hello &lt;</title>"]);
    let used =
        || ["plain", "named", "unknown", "s"].map(|name| project.read(&format!("public/{name}/index.html")));
    project.write("layouts/page.html", "page");
    project.build();
    assert_eq!(used(), ["page", "wide", "page", "page"]);
    project.write("layouts/section.html", "section");
    project.build();
    assert_eq!(used(), ["page", "wide", "page", "section"]);
}

#[test]
fn pages_are_ordered_and_belong_to_their_nearest_section() {
    let files = [
        ("content/_index.md", ""),
        ("content/about.md", ""),
        ("content/blog/index.md", ""),
        ("content/blog/b.md", "---\ndate: 2020-01-01\n---"),
        ("content/blog/a.md", "---\ndate: 2020-01-01\n---"),
        ("content/blog/2021/new/index.md", "---\ndate: 2021-01-01\n---"),
        ("content/blog/undated.md", ""),
    ];
    assert_eq!(printed("{{ pages | map('slug') | join(' ') }}", &files), "new a b about undated");
    assert_eq!(
        printed(
            "{{ for s, folder in sections }}{{ [folder, s.pages | length, s.sections | map('url')] }}{{ end }}",
            &files
        ),
        r#"["",1,["/blog/"]]["blog",4,[]]"#
    );
    assert_eq!(
        printed(
            "{{ for p in sections.blog.pages }}{{ p.newer.slug ?? '-' }}<{{ p.slug }}<{{ p.older.slug ?? '-' }} {{ end }}{{ pages[0].section == sections.blog }}",
            &files
        ),
        "-<new<a new<a<b a<b<- -<undated<- true"
    );
}

#[test]
fn drafts_are_left_out_with_their_files() {
    let project =
        Project::new(&[("content/d/index.md", "---\ndraft: yes\n---"), ("content/d/secret.png", "")]);
    assert_eq!(project.build().outputs, 0);
    project.build_with(&["--drafts"]);
    assert_eq!(outputs(&project), ["d/index.html", "d/secret.png"]);
}

#[test]
fn terms_merge_by_case_and_get_distinct_slugs() {
    let files = [
        ("content/a.md", "---\ntags: [rust, C, C++, 'C#', '!', '?', a b]\n---"),
        ("content/b.md", "+++\n[taxonomies]\ntags = ['Rust', 'rust', 'a-b', '中文']\n+++"),
    ];
    let slugs = printed("{{ taxonomy('tags') | map('slug') | join(' ') }}", &files);
    let distinct: std::collections::BTreeSet<_> = slugs.split(' ').filter(|slug| !slug.is_empty()).collect();
    assert_eq!(distinct.len(), 9, "{slugs}");
    assert!(
        ["rust", "c", "c-plus-plus", "c-sharp", "a-b", "中文"].iter().all(|slug| distinct.contains(slug)),
        "{slugs}"
    );
    assert_eq!(
        printed("{{ let t = pages[0].terms.tags[0] }}{{ t.name }} {{ t.pages | map('slug') }}", &files),
        r#"Rust ["a","b"]"#
    );
}

#[test]
fn lists_are_paged() {
    let pager =
        "{{ pager.items }} {{ pager.number }}/{{ pager.total }} {{ pager.prev_url }}|{{ pager.next_url }}";
    let project = Project::new(&[
        ("gen.toml", "site.base_url = '/b/'"),
        (
            "templates/{{ n }}/index.html",
            &format!("+++\nfor = 'n in [0, 3]'\npaginate = 'range(n)'\nper_page = 2\n+++\n{pager}"),
        ),
        (
            "layouts/section.html",
            "+++\npaginate = 'page.pages'\nper_page = 1\n+++\n{{ page.url }} {{ pager.items[0].slug }}",
        ),
        ("content/s/_index.md", ""),
        ("content/s/a.md", ""),
        ("content/s/b.md", ""),
    ]);
    project.build();
    let read = |name| project.read(&format!("public/{name}/index.html"));
    assert_eq!(
        ["0", "3", "3/page/2", "s/page/2"].map(read),
        ["[] 1/1 |", "[0,1] 1/2 |/b/3/page/2/", "[2] 2/2 /b/3/|", "/b/s/ b"]
    );
}

#[test]
fn aliases_redirect() {
    let project = Project::new(&[
        ("gen.toml", "site.base_url = 'https://example.org/b/'"),
        ("content/new.md", "---\naliases: [/old/, older.html, new]\n---"),
    ]);
    assert_eq!(project.build().rendered, 1);
    assert_eq!(outputs(&project), ["new/index.html", "old/index.html", "older.html"]);
    assert_has(&project.read("public/older.html"), &["url=/b/new/", "href=\"https://example.org/b/new/\""]);
}

#[test]
fn links_follow_their_targets() {
    let links = "[1](../b/index.md#dont-stop) [2](@/b/index.md?q#don-t-stop) [3](../b/pic%20x.png) ![4](near.png) [5](/tags/) [6](https://example.org/a.md) [7](other/)";
    let project = Project::new(&[
        ("gen.toml", "site.base_url = '/base/'"),
        ("content/a/a.md", links),
        ("content/a/near.png", ""),
        ("static/tags/index.html", ""),
        ("static/a/a/other/index.html", ""),
        ("content/b/index.md", "---\npath: moved\n---\n# Don't stop"),
        ("content/b/pic x.png", ""),
    ]);
    assert_eq!(project.build().warnings, "");
    let expected = [
        "/base/moved/#dont-stop",
        "/base/moved/?q#dont-stop",
        "/base/moved/pic%20x.png",
        "/base/a/near.png",
        "/base/tags/",
        "https://example.org/a.md",
        "other/",
    ];
    expected
        .iter()
        .for_each(|url| assert_has(&project.read("public/a/a/index.html"), &[&format!("=\"{url}\"")]));
    assert!(project.has("public/moved/pic x.png"));

    project.write("content/c.md", "[1](gone.md)\n\n[2](b/index.md#nope)\n\n[3](#nope)");
    assert_has(
        &project.build().warnings,
        &["content/c.md:1:1", "gone.md", "content/c.md:3:1", "content/c.md:5:1", "#nope"],
    );
}

#[test]
fn an_asset_url_changes_with_its_content() {
    let project = Project::new(&[
        ("static/a.css", "1"),
        ("templates/b.css", "{{ vars.v }}"),
        ("templates/probe", "{{ asset('a.css') }} {{ asset('/b.css') }}"),
    ]);
    let urls = |version| {
        project.build_with(&["--set", version]);
        project.read("public/probe").split(' ').map(str::to_owned).collect::<Vec<_>>()
    };
    let (first, second) = (urls("v=1"), urls("v=2"));
    assert!(first[0].starts_with("/a.css?v=") && first[0] == second[0] && first[1] != second[1]);
    project.write("static/a.css", "2");
    assert_ne!(urls("v=2")[0], first[0]);
    project.write("templates/probe", "{{ asset('a.cs') }}");
    project.run(&["build", "--set", "v=2"]).assert_failed(&["templates/probe:1", "did you mean `a.css`"]);
}

#[test]
fn other_generators_front_matter_means_what_it_did_there() {
    let project = Project::new(&[
        ("content/jekyll.md", "---\npublished: false\n---"),
        ("content/_drafts/jekyll.md", ""),
        ("content/hugo.md", "---\nDraft: true\n---"),
        ("content/Case.md", "---\naliases: [/case]\n---"),
        ("content/2020-01-02-post.md", "---\npermalink: /:year/:month/:title/\n---"),
    ]);
    project.build();
    assert_eq!(outputs(&project), ["2020/01/post/index.html", "Case/index.html"]);
    let material = "---\ndate: {created: 2020-01-02, updated: 2021-03-04}\n---";
    assert_eq!(of_page("[page.date, page.updated]", material), r#"["2020-01-02","2021-03-04"]"#);
    assert_eq!(of_page("page.title", "---\ntemplated: true\n---\n# v{{ 2 }}"), "a-name");
}
