//! MkDocs.

use super::{assert_builds, foreign};
use crate::support::assert_has;

#[test]
fn pages_keep_their_urls_and_what_is_excluded_stays_out() {
    let config = "site_name: Kitchen\ndocs_dir: manual\nsite_dir: out/site\nexclude_docs: |\n  *.py  # tools\n  /notes/\n  \
                  !.well-known\ndraft_docs: wip/\nplugins:\n- search\n- macros\n- redirects:\n    \
                  redirect_maps: {old.md: 'a/README.md#x', b/index.md: 'https://example.org/'}";
    let project = foreign(&[
        ("mkdocs.yml", config),
        ("manual/README.md", ""),
        ("manual/a/README.md", ""),
        ("manual/2020-01-02-Notes.md", "---\nslug: other\nlayout: post\nurl: /elsewhere/\n---\n"),
        ("manual/tool.py", ""),
        ("manual/notes/a.md", ""),
        ("manual/wip/a.md", ""),
        ("manual/wip/a.png", ""),
        ("manual/.hidden.md", ""),
        ("manual/.well-known/a.txt", ""),
        ("static/a.txt", ""),
        ("templates/a.txt", "{{ broken"),
    ]);
    let expected =
        ".well-known/a.txt 2020-01-02-Notes/index.html a/index.html b/index.html index.html old/index.html";
    assert_has(
        &assert_builds(&project, "out/site", expected),
        &["not carried over from MkDocs: the plugin macros"],
    );
    assert_has(&project.read("out/site/old/index.html"), &["url=/a/#x"]);

    project.write("mkdocs.yml", format!("use_directory_urls: no\n{config}"));
    assert_builds(
        &project,
        "out/site",
        ".well-known/a.txt 2020-01-02-Notes.html a/index.html b/index.html index.html old.html",
    );
}

#[test]
fn the_yaml_may_inherit_read_the_environment_and_name_python_objects() {
    let project = foreign(&[
        (
            "base/common.yml",
            "site_name: Base\nsite_author: &who Us\ncopyright: *who\nrepo_url: https://github.com/a/b\ntheme: {logo: logo.svg}",
        ),
        (
            "mkdocs.yml",
            "INHERIT: base/common.yml\nsite_name: !ENV [KITCHEN_UNSET, KITCHEN_NAME, Plain]\ntheme: {name: material}\n\
             markdown_extensions:\n- pymdownx.emoji:\n    emoji_index: !!python/name:material.extensions.emoji.twemoji",
        ),
        ("docs/a b.md", ""),
    ]);
    let printed = project.run(&["init", "--print"]);
    let edit_url = "edit_url = \"https://github.com/a/b/edit/master/docs/{path}\"";
    assert_has(
        printed.succeeded(),
        &["title = \"Plain\"", "footer = \"Us\"", "logo = \"logo.svg\"", edit_url],
    );
    project.build();
    let links = ["<img src=\"/logo.svg\"", "href=\"https://github.com/a/b/edit/master/docs/a%20b.md\""];
    assert_has(&project.read("site/a b/index.html"), &links);
    assert!(project.command(&["build"]).env("KITCHEN_NAME", "Named").output().unwrap().status.success());
    assert_has(&project.read("site/index.html"), &["<title>Named</title>"]);
}

#[test]
fn errors_point_into_the_config() {
    for (config, said) in [
        ("site_name: a\n  b: c", ["mkdocs.yml:2", "YAML"]),
        ("site_name: a\nsite_dir: [a]", ["mkdocs.yml:2", "`site_dir` must be text"]),
        ("site_name: a\ndocs_dir: nowhere", ["mkdocs.yml:2", "no folder `nowhere`"]),
        ("site_name: a\nINHERIT: mkdocs.yml", ["mkdocs.yml:2", "inherit from each other"]),
        ("site_name: a\nsite_url: https://a.example/?b", ["mkdocs.yml:2", "no base URL"]),
        ("- a", ["mkdocs.yml:1", "this is a list"]),
    ] {
        foreign(&[("mkdocs.yml", config), ("docs/a.md", "")]).assert_fails(&said);
    }
    let project = foreign(&[("mkdocs.yml", ""), ("docs/a.md", "---\na: [\n---\n")]);
    assert_has(&project.build().warnings, &["docs/a.md:2"]);
}

#[test]
fn the_files_of_the_other_generator_are_overwritten_only_by_force() {
    let project = foreign(&[("mkdocs.yml", ""), ("docs/index.md", "New"), ("site/index.html", "Old")]);
    project.assert_fails(&["index.html", "--force"]);
    assert_eq!(project.read("site/index.html"), "Old");
    project.build_with(&["--force"]);
    assert_has(&project.read("site/index.html"), &["New"]);
}

#[test]
fn nav_orders_the_pages_and_titles_those_without_a_heading() {
    let config = "theme: {features: [navigation.indexes]}\nnav:\n- Guide: [g/index.md, Last step: g/z.md, g/a.md]\n- Chat: https://example.org/";
    let project =
        foreign(&[("mkdocs.yml", config), ("docs/g/index.md", ""), ("docs/g/z.md", ""), ("docs/g/a.md", "")]);
    project.build();
    let parts =
        ["<h1>Last step</h1>", "rel=\"prev\" href=\"/g/\"", "rel=\"next\" href=\"/g/a/\"", ">Chat</a>"];
    assert_has(&project.read("site/g/z/index.html"), &parts);
}

#[test]
fn the_header_takes_the_colour_of_the_palette_or_the_style_sheet() {
    for (css, color) in [
        ("", "#00796b"),
        (":root { --brand: #261230; } body { --md-primary-fg-color: var(--brand); }", "#261230"),
        (":root { --md-primary-fg-color: #ffe }", "#00796b"),
    ] {
        let config = "theme: {name: material, palette: {primary: teal}}\nextra_css: [a.css]";
        let project = foreign(&[("mkdocs.yml", config), ("docs/a.css", css)]);
        project.build();
        assert_has(&project.read("site/index.html"), &[&format!("--paper: {color};"), "href=\"/a.css\""]);
    }
}

#[test]
fn tabs_keep_their_ids() {
    let page = "## Fuel\n\n=== \"Coal\"\n\n    ### Inner\n\n    === \"Hard\"\n\n        a\n\n=== \"*Gas*\"\n\n    b\n\nText.\n\n=== \"Coal\"\n\n    c\n";
    let slugify = "slugify: !!python/name:pymdownx.slugs.uslugify ''";
    for (options, expected) in [
        (String::new(), "__tabbed_1_1 __tabbed_2_1 __tabbed_1_2 __tabbed_3_1"),
        (slugify.to_owned(), "coal hard gas coal_1"),
        (format!("{slugify}, combine_header_slug: true"), "fuel-coal inner-hard fuel-gas fuel-coal_1"),
    ] {
        let config = format!("site_name: A\nmarkdown_extensions:\n- pymdownx.tabbed: {{{options}}}");
        let links: String = expected.split(' ').map(|id| format!("[a](a.md#{id}) ")).collect();
        let project = foreign(&[("mkdocs.yml", &config), ("docs/a.md", page), ("docs/index.md", &links)]);
        project.build_with(&["--deny-warnings"]);
        let html = project.read("site/a/index.html");
        let ids =
            html.split("<label class=\"tab-label\" id=\"").skip(1).filter_map(|rest| rest.split('"').next());
        assert_eq!(Vec::from_iter(ids).join(" "), expected);
    }
}

#[test]
fn names_and_metadata_mean_what_they_do_in_mkdocs() {
    let project = foreign(&[
        (
            "mkdocs.yml",
            "site_name: S\nnot_in_nav: /z.md\nexclude_docs: \"priv/\\n!priv/ok.md\"\nplugins: [redirects: {redirect_maps: {old.md: b.md}}]",
        ),
        ("docs/index.md", ""),
        ("docs/a/_index.md", ""),
        ("docs/b.md", "Title: Bare\n\nText"),
        ("docs/c.mkd", ""),
        ("docs/z.md", ""),
        ("docs/old.md", "Stale"),
        ("docs/_drafts/d.md", ""),
        ("docs/priv/no.md", ""),
        ("docs/priv/ok.md", ""),
    ]);
    assert_builds(
        &project,
        "site",
        "_drafts/d/index.html a/_index/index.html b/index.html c/index.html index.html old/index.html priv/ok/index.html z/index.html",
    );
    let home = project.read("site/index.html");
    assert_has(
        &home,
        &["<li><a href=\"/b/\">Bare</a></li>\n<li><a href=\"/c/\">C</a></li>\n<li class=\"folder\">"],
    );
    assert!(!home.contains("/z/") && project.read("site/old/index.html").contains("url=/b/"));
}

#[test]
fn the_blog_lists_its_posts_and_holds_back_drafts() {
    let project = foreign(&[
        (
            "mkdocs.yml",
            "site_name: S\nplugins: [meta, blog: {draft_if_future_date: true, post_url_format: '{categories}/{slug}'}]",
        ),
        ("docs/blog/index.md", "# Blog"),
        ("docs/blog/posts/a.md", "---\ndate: 2020-01-01\ncategories: [News, C++]\n---\n# Hello"),
        ("docs/blog/posts/a.txt", ""),
        ("docs/blog/posts/b.md", "---\ndate: 2199-01-01\n---\n# Later"),
        ("docs/blog/posts/wip/.meta.yml", "draft: true"),
        ("docs/blog/posts/wip/c.md", "---\ndate: 2020-01-01\n---\n# Secret"),
    ]);
    assert_builds(
        &project,
        "site",
        "blog/a.txt blog/archive/2020/index.html blog/category/c/index.html blog/category/news/index.html blog/index.html blog/news/hello/index.html index.html",
    );
    assert_has(
        &project.read("site/blog/index.html"),
        &["<a href=\"/blog/news/hello/\"><strong>Hello</strong>"],
    );
}

#[test]
fn titles_in_the_nav_are_html_and_may_be_empty() {
    let config = "theme: {features: [navigation.indexes]}\nextra_javascript: [mermaid.js]\n\
        markdown_extensions: [pymdownx.snippets: {base_path: [LICENSE.md]}, smarty: {smart_quotes: false}]\n\
        nav: ['': [t/index.md, A &amp; B: t/a.md]]";
    let project = foreign(&[
        ("zensical.yml", config),
        ("LICENSE.md", "# Terms\n\"As is\""),
        ("docs/mermaid.js", ""),
        ("docs/t/index.md", "# Tutorial\n```mermaid\ngraph\n```"),
        ("docs/t/a.md", "A"),
        ("docs/licence.md", "--8<-- \"LICENSE.md\""),
    ]);
    assert_eq!(project.build().warnings, "");
    assert_has(
        &project.read("site/licence/index.html"),
        &["<title>Terms", "\"As is\"", ">Tutorial</a>", ">A &amp; B</a>"],
    );
}

#[test]
fn a_label_in_the_nav_loses_its_tags_and_wins_over_a_subheading() {
    let project = foreign(&[
        ("mkdocs.yml", "nav: ['<span>Key <img src=\"a.svg\"></span>': a.md, Vec<T>: b.md]"),
        ("docs/a.md", "### First\n### Second"),
        ("docs/b.md", ""),
    ]);
    project.build();
    assert_has(&project.read("site/a/index.html"), &["<h1>Key</h1>", ">Vec&lt;T&gt;</a>"]);
}

#[test]
fn images_get_no_lossy_versions() {
    assert_has(
        &foreign(&[("mkdocs.yml", ""), ("docs/index.md", "")]).run(&["init", "--print"]).out,
        &["image_widths = []"],
    );
}
