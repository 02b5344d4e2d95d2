//! mdBook.

use super::{assert_builds, foreign};
use crate::support::assert_has;

const SUMMARY: &str = "# Summary\n\n[Preface](preface.md)\n\n# Part One\n\n- [Start `now`](start/README.md)\n  \
                       - [Deep](./start/deep.md)\n- [Later]()\n\n---\n\n# Part Two\n\n- [End](2020-01-01-end.md)\n\n[Thanks](thanks.md)\n";

fn book(config: &str) -> crate::support::Project {
    let project = foreign(&[
        ("book.toml", config),
        ("src/SUMMARY.md", SUMMARY),
        ("theme/extra.css", ""),
        ("src/a.png", ""),
    ]);
    for name in ["preface", "start/README", "start/deep", "2020-01-01-end", "thanks", "unnamed"] {
        project.write(&format!("src/{name}.md"), format!("# Heading\n\nText of {name}"));
    }
    project
}

#[test]
fn only_the_chapters_of_the_summary_are_published() {
    let project = book(
        "[output.html]\nadditional-css = ['theme/extra.css']\n[output.html.redirect]\n'/old/a.html' = '../thanks.html#x'",
    );
    assert_builds(
        &project,
        "book",
        "2020-01-01-end.html a.png index.html old/a.html preface.html print.html start/deep.html start/index.html thanks.html theme/extra.css toc.html",
    );
    assert_has(&project.read("book/old/a.html"), &["url=/thanks.html#x"]);
    assert_has(&project.read("book/print.html"), &["Text of preface", "Text of start/deep"]);
    assert_has(&project.read("book/start/deep.html"), &["rel=\"next\" href=\"/2020-01-01-end.html\""]);
    assert_has(&project.read("book/index.html"), &["url=/preface.html"]);
    assert_has(&project.read("book/thanks.html"), &["href=\"/theme/extra.css\""]);
}

#[test]
fn parts_drafts_and_numbers_become_the_navigation() {
    let printed = book("").run(&["init", "--print"]).out;
    let nav = r#"nav = [
  { title = "Preface", page = "preface.md" },
  { title = "Part One", children = [
    { title = "1. Start now", page = "start/README.md", children = [{ title = "1.1. Deep", page = "start/deep.md" }] },
    { title = "2. Later" },
  ] },
  { title = "Part Two", children = [{ title = "3. End", page = "2020-01-01-end.md" }] },
  { title = "Thanks", page = "thanks.md" },
]"#;
    assert_has(&printed, &[nav]);
}

#[test]
fn the_print_page_has_each_id_once() {
    let chapter = "## Summary\n\n[Above](#summary)";
    let project = foreign(&[
        ("book.toml", ""),
        ("src/SUMMARY.md", "- [A](a.md)\n  - [B](b.md)"),
        ("src/a.md", chapter),
        ("src/b.md", chapter),
    ]);
    project.build();
    assert_has(
        &project.read("book/print.html"),
        &["id=\"summary\"", "id=\"summary-1\"", "href=\"#summary-1\"", "<a id=\"b\"></a>"],
    );
}

#[test]
fn only_the_summary_decides_what_a_chapter_is() {
    let project = foreign(&[
        ("src/SUMMARY.md", "- [A](a.md) (was [B](b.md))\n- [S](s/README.md)"),
        ("src/a.md", "---\nslug: other\n---\n[to](s/index.md)"),
        ("src/b.md", ""),
        ("src/s/README.md", "[up](../print.html)"),
        ("src/404.md", "Lost?"),
    ]);
    assert_eq!(assert_builds(&project, "book", "a.html index.html print.html s/index.html toc.html"), "");
    assert_has(&project.read("book/a.html"), &["<a href=\"/s/\">to</a>"]);
    assert_has(&project.read("book/print.html"), &["<a href=\"/s/../print.html\">up</a>"]);
    assert_has(&project.read("book/404.html"), &["Lost?"]);
}

#[test]
fn a_link_to_a_book_beside_this_one_names_its_page() {
    let project = foreign(&[("src/SUMMARY.md", "- [A](a.md)"), ("src/a.md", "[x](../std/y.md#z)")]);
    project.build();
    assert_has(&project.read("book/a.html"), &["href=\"../std/y.html#z\""]);
}
