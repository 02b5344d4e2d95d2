//! The blog's feed and sitemap, as other programs read them.

use std::process::Command;

use serde_json::{Value, json};

use super::{BASE_URL, site};
use crate::support::{Project, Run};

const POSTS: [(&str, &str); 3] = [
    (
        "content/a.md",
        "---\ntitle: \"<b> & ]]> \\x01\\uFFFF\"\ndate: 2020-02-19 02:12:52 +0200\nauthor: {name: Team}\n\
         tags: [\"C\\x02\"]\n---\nBell \u{7} &#8; ]]> [link](b.md) `<a href=\"/x\">`",
    ),
    ("content/b.md", "+++\npath = \"2019/01/02/b\"\n+++\n"),
    ("content/c.md", "No date"),
];

fn parsed(project: &Project) -> Value {
    let script = crate::support::repository("tests/it/themes/read_feed.py");
    let run = Run::from(Command::new("python3").arg(script).arg(project.path("public")).output().unwrap());
    serde_json::from_str(run.succeeded()).unwrap()
}

#[test]
fn control_characters_are_left_out_of_xml() {
    let project = site("blog", BASE_URL, &POSTS);
    for name in ["public/atom.xml", "public/sitemap.xml"] {
        let xml = project.read(name);
        assert!(xml.starts_with("<?xml"), "{xml}");
        assert!(!xml.contains(|c: char| c.is_control() && c != '\n' || c == '\u{ffff}'), "{xml:?}");
    }
}

#[test]
#[ignore = "needs Python's feedparser"]
fn feedparser_reads_the_feed() {
    let feed = parsed(&site("blog", BASE_URL, &POSTS));
    let entries = &feed["entries"];
    assert_eq!(entries[0]["title"], "<b> & ]]>");
    assert_eq!(entries[0]["author"], "Team");
    assert_eq!(entries[0]["link"], "https://example.org/sub/a/");
    let content = entries[0]["content"][0]["value"].as_str().unwrap();
    assert!(content.contains("href=\"https://example.org/sub/2019/01/02/b/\""), "{content}");
    assert!(!content.contains("example.org/x"), "code was changed: {content}");
    assert_eq!(entries[1]["published"], "2019-01-02T00:00:00+00:00");
    assert_eq!(feed["feed"]["updated"], "2020-02-19T02:12:52+02:00");

    let unconfigured = parsed(&site("blog", "", &POSTS));
    assert!(unconfigured["entries"][2]["id"].as_str().unwrap().starts_with("urn:"));
    assert_eq!(parsed(&site("blog", "", &[]))["entries"], json!([]));
}
