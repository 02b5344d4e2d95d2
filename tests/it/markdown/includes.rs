use super::{assert_says, html, project};

const CODE: &str = "one\n// ANCHOR: a\ntwo\n// ANCHOR: b\nthree\n// ANCHOR_END: b\n// ANCHOR_END: a\n# --8<-- [start:c]\nfour\n# --8<-- [end:c]\n";

#[test]
fn lines_and_named_parts() {
    for (tag, expected) in [
        ("{{#include ../code/x.rs:1}}", "one"),
        ("{{ #include ../code/x.rs::1 }}", "one"),
        ("{{#include ../code/x.rs:2:3}}", "// ANCHOR: a\ntwo"),
        ("{{#include ../code/x.rs:a}}", "two\nthree"),
        ("{{#rustdoc_include ../code/x.rs:b}}", "three"),
        ("\\{{#include ../code/x.rs}}", "{{#include ../code/x.rs}}"),
        ("--8<-- \"code/x.rs:c\"", "four"),
        ("--8<-- \"code/x.rs:9\"", "four"),
        ("--8<-- \"code/x.rs:1:1,3:3\"", "one\ntwo"),
        ("--8<--\n  y.txt\n  ; skipped.txt\n  code/x.rs:c\n  --8<--", "why\nfour"),
        (";--8<-- \"y.txt\"", "--8&lt;-- 'y.txt'"),
    ] {
        let page = format!("- ```\n  {tag}\n  ```\n");
        let files = [("content/a.md", &*page), ("code/x.rs", CODE), ("more/y.txt", "why\r\n")];
        let project = project("[markdown]\ninclude_paths = ['.', 'more']", &files);
        assert_says(&project, &[]);
        assert_eq!(
            html(&project),
            format!("<ul><li><pre><code>{expected}\n</code></pre></li></ul>"),
            "{tag}"
        );
    }
}

#[test]
fn rustdoc_include_hides_the_other_lines() {
    let files = [("content/a.md", "```rust\n{{#rustdoc_include ../x.rs:2}}\n```"), ("x.rs", "a\nb\n")];
    let project = project("[markdown]\nhighlight = false\nhidden_lines = { rust = '#' }", &files);
    project.build();
    assert!(html(&project).contains("<span class='line' hidden>a\n</span><span class='line'>b\n</span>"));
}

#[test]
fn included_markdown_is_part_of_the_page() {
    let project = project(
        "",
        &[
            ("content/a.md", "!!! note\n    {{#include ../parts/b.md}}\n"),
            ("content/c.md", "[b](a.md#bee)"),
            ("parts/b.md", "## Bee\n\n{{#include c.md}}"),
            ("parts/c.md", "Two words\nand [no](gone.md)."),
            ("templates/facts.txt", "{{ pages[0].toc[0].title }} {{ pages[0].word_count }}"),
        ],
    );
    assert_says(&project, &["parts/c.md:2:5 broken-link"]);
    assert_eq!(project.read("public/facts.txt"), "Bee 6");
    project.write("parts/c.md", "One.");
    assert_eq!(project.build().rendered, 2);
    assert_eq!(project.read("public/facts.txt"), "Bee 3");
}

#[test]
fn what_cannot_be_included_is_reported() {
    let page = "{{#include gone.md}}\n\n--8<-- \"../secret\"\n\n{{#include a.md}}\n\n{{#include ../x.rs:z}}\n\n\
        {{#include ../x.rs:50:60}}\n\n`{{#include example.rs}}`";
    let project = project("", &[("content/a.md", page), ("x.rs", CODE)]);
    assert_says(
        &project,
        &[
            "content/a.md:1:1 missing-include: cannot include `gone.md`: there is no such file",
            "content/a.md:3:1 missing-include: cannot include `../secret`: cannot read `../secret`: it is outside",
            "content/a.md:5:1 missing-include: cannot include `a.md`: it includes itself",
            "content/a.md:7:1 missing-include: cannot include `../x.rs:z`: the file has no part named `z`",
            "content/a.md:9:1 missing-include: cannot include `../x.rs:50:60`: the file has 10 lines",
        ],
    );
    assert_eq!(project.build().rendered, 0);
    project.write("content/gone.md", "Back.");
    project.build();
    assert!(html(&project).starts_with("<p>Back.</p>"));
}

#[test]
fn includes_that_multiply_exceed_a_limit() {
    let project = project("[limits]\nsize = 100000", &[("content/a.md", "{{#include ../0}}"), ("30", "")]);
    (0..30).for_each(|n| project.write(&n.to_string(), format!("{{{{#include {}}}}}", n + 1).repeat(2)));
    project.assert_fails(&["the tags of this page make too much text"]);
}

#[test]
fn wikilinks_and_embeds() {
    let project = project(
        "[markdown]\ncomments = true",
        &[
            (
                "content/a.md",
                "[[my note#Don't Boil]] [[soups/My Note|it]] [[#Top]] ![[map.png|A map|30]]%% hush %%\n\n![[My Note#Don't boil]]\n\n![[My Note#^stir]]\n\n# Top",
            ),
            ("content/b.md", "`[[a]]` [[nodiscard]] \\[\\[a\\]\\] [[1]](a.md)"),
            ("content/c.md", "[[a]] [[Gone]]"),
            (
                "content/soups/My Note.md",
                "---\ntitle: N\n---\nStir. ^stir\n\n## Don't boil\n\n![b](map.png)\n\n## Serve",
            ),
            ("content/soups/map.png", ""),
            (
                "templates/back.txt",
                "{{ for page in pages }}{{ page.backlinks | map('url') | join(' ') }};{{ end }}",
            ),
        ],
    );
    assert_says(&project, &["content/c.md:1:7 broken-link: there is no page or file `Gone`"]);
    assert_eq!(
        html(&project),
        "<p><a href='/soups/My%20Note/#dont-boil'>my note &gt; Don't Boil</a> <a href='/soups/My%20Note/'>it</a> \
         <a href='#top'>Top</a> <img src='/soups/map.png' alt='A map' width='30' /></p>\
         <div class='embed'><h2 id='dont-boil'>Don't boil</h2><p><img src='/soups/map.png' alt='b' /></p></div>\
         <div class='embed'><p>Stir.</p></div><h1 id='top'>Top</h1>"
    );
    assert_eq!(
        project.read("public/b/index.html"),
        "<p><code>[[a]]</code> [[nodiscard]] [[a]] <a href=\"/a/\">[1]</a></p>\n"
    );
    assert_eq!(project.read("public/back.txt"), "/b/ /c/;;;/a/;");
}
