use super::*;

type Reader = fn(&Source, &Options) -> Result<Option<FrontMatter>>;

/// Shows the values and then the body.
#[track_caller]
fn check_with(reader: Reader, cases: &[(&str, &str)]) {
    check_each(cases, |text| {
        let show =
            |found: FrontMatter| format!("{} {}", found.values, text[found.body_start..].replace('\r', ""));
        let found = reader(&Source::new("a.md", text), &Options::default());
        outcome(found.map(|found| found.map_or("none".to_owned(), show)), &[])
    });
}

#[test]
fn fences_as_people_type_them() {
    let texts = [
        "---\na: 1\n---\nbody",
        "---\na: 1\n...\nbody",
        "+++\na = 1\n+++\nbody",
        "--- \t\na: 1\n---  \nbody",
        "+++ \na = 1\n+++\t\nbody",
        "\n \n---\na: 1\n---\nbody",
        "\n +++\na = 1\n+++\nbody",
        "---\n\n# note\na: 1\n\n---\nbody",
        "---\ra: 1\r---\rbody",
    ];
    check_with(page_front_matter, &texts.map(|text| (text, r#"{"a":1} body"#)));
    check_with(
        page_front_matter,
        &[
            ("---\na: 1\n---", r#"{"a":1} "#),
            ("---\n---\n\nbody\n---\n", "{} \nbody\n---\n"),
            ("---\n\n---\n", "{} "),
            ("---\n# note\n---\nbody", "{} body"),
            ("+++\n+++", "{} "),
            ("---\na: |\n  ---\n  x\n---\n", r#"{"a":"---\nx\n"} "#),
        ],
    );
}

#[test]
fn the_range_is_between_the_fences() {
    let source = Source::new("a.md", "\n+++ \r\na = 1\r\n+++\r\nbody");
    let found = page_front_matter(&source, &Options::default()).unwrap().unwrap();
    assert_eq!((found.format, &source.text[found.range]), (Format::Toml, "a = 1\r\n"));
}

#[test]
fn a_rule_is_not_front_matter() {
    let texts = [
        "",
        "body\n---\na: 1\n---\n",
        "---",
        "---\nSome text.\n\nNote: more.",
        "---\n\nNote: this is prose.\n\nMore.\n\n---\n",
        "---\nA heading\n---\n",
        "---\n\n# Slide\n\n---\n",
        "---\n\n- a list\n\n---\n",
        "---\nhttps://example.org\n---\n",
        "-----\n\ntext\n\n-----\n",
        "    ---\n    a: 1\n    ---\n",
    ];
    check_with(page_front_matter, &texts.map(|text| (text, "none")));
}

#[test]
fn broken_front_matter_is_refused() {
    check_with(
        page_front_matter,
        &[
            (
                "+++\na = 1\n++++\nbody",
                "error 3:1 front matter must close with a line of just `+++`, not `++++`",
            ),
            ("+++\na = 1\n---\nbody", "error 3:1 front matter must close…"),
            ("---\na: 1\n----\nbody\n\n---\n", "error 3:1 front matter must close…"),
            ("---\na: 1\n--- body\n", "error 3:1 front matter must close…"),
            ("++++\na = 1\n+++\n", "error 1:1 front matter must open with a line of just `+++`"),
            ("\n+++\na = 1\nbody", "error 2:1 this front matter is not closed"),
            ("---\na: 1\n\nbody", "error 1:1 this front matter is not closed"),
            ("---\ntitle = \"x\"\n---\n", "error 2:1 front matter must be a map, not a string"),
            ("---\ntitle:x\n---\n", "error 2:1 front matter must be a map, not a string"),
            ("---\ntitle x\ndate: 1\n---\n", "error 3:5 invalid YAML…"),
            ("---\n\ntitle: a: b\n---\n", "error 3:9 invalid YAML…"),
            ("---\nmy title: a: b\n---\n", "error 2:12 invalid YAML…"),
            ("---\na: 1\na: 2\n---\n", "error 3:1 duplicate key `a`"),
            ("---\ntitle: !big news\n---\n", "error 2:13 the YAML tag `!big`…"),
            ("+++\na = '''\n---\n'''\na = 2\n+++\n", "error 5:1 duplicate key `a`"),
        ],
    );
}

#[test]
fn titles_and_terms_keep_their_spelling() {
    check_with(
        page_front_matter,
        &[
            ("---\ntitle: 1.10\nslug: 007\nweight: 007\n---", r#"{"title":"1.10","slug":"007","weight":7} "#),
            (
                "---\ntags: [1e3, True, ~]\ncategories: 0x10\n---",
                r#"{"tags":["1e3","True",null],"categories":"0x10"} "#,
            ),
            ("---\ntitle:\ntaxonomies: {v: [1.0]}\n---", r#"{"title":null,"taxonomies":{"v":["1.0"]}} "#),
            ("---\nx: &x {title: 1.10}\n<<: *x\n---", r#"{"x":{"title":1.1},"title":"1.10"} "#),
            ("---\nid: 18446744073709551615\n---", r#"{"id":"18446744073709551615"} "#),
        ],
    );
}

#[test]
fn templates_take_only_toml() {
    check_with(
        template_front_matter,
        &[
            ("+++\nonce = true\n+++\n---\na: 1\n", "{\"once\":true} ---\na: 1\n"),
            ("---\na: 1\n---\n", "none"),
            ("+++ b/file\n@@ -1 +1 @@\n", "none"),
            ("+++\nonce = true\n", "error 1:1 this front matter is not closed"),
        ],
    );
}
