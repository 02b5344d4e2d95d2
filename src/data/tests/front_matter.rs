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
        "\n\u{feff}---\na: 1\n---\u{200b}\nbody",
        "\u{a0}---\na: 1\n---\nbody",
        "{\n  \"a\": 1\n}\nbody",
        "\n { \"a\": 1 } \nbody",
        "{\r\"a\": 1\r}\rbody",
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
fn a_body_may_start_with_a_brace_or_a_colon() {
    let texts = [
        "{",
        "{{ title }}\n",
        "{{ date: 1 }}\n",
        "{{< figure title=\"a\" >}}\n",
        "{% include a.html %}\n",
        "{: .lead}\ntext",
        "{a, b}\n",
        "{\"a\", \"b\"}\n",
        "{\"a\": 1} is an object.\n",
        "{\"a\": …} is one too.\n",
        "{\n  x: 1\n}\n",
        "    {\"a\": 1}\n",
        "Date: today\n---\n",
        "title: is a key\n\n---\n",
        "<!-- note -->\n---\nText\n---\n",
    ];
    check_with(page_front_matter, &texts.map(|text| (text, "none")));
}

#[test]
fn an_object_is_front_matter_or_an_error() {
    check_with(
        page_front_matter,
        &[
            ("{}", "{} "),
            ("{\"a\": \"}\", \"b\": {\n}\n}\n{\"c\": 1}", r#"{"a":"}","b":{}} {"c": 1}"#),
            ("{\n\"draft\": true,\n}\nbody", "error 3:1 invalid JSON: trailing comma"),
            ("{\n\"draft\": true\n\nbody", "error 4:1 invalid JSON…"),
            ("{\n\"draft\": true\n} body", "error 3:3 invalid JSON…"),
            ("{\n  draft: true\n}\n", "error 2:3 invalid JSON…"),
            ("{\"a\": 1,\n\"a\": 2}\n", "error 2:1 duplicate key `a`"),
        ],
    );
}

#[test]
fn settings_with_no_proper_opening_are_not_taken_for_text() {
    let texts = [
        "--\ndraft: true\n---\n",
        "++\ndraft = true\n+++\n",
        "—\ndraft: true\n—\n",
        "\t---\ndraft: true\n---\n",
        "----\n\ndraft: true\n----\n",
        "---yaml\n# note\ndraft: true\n---\n",
        "---json\n{\n\"draft\": true}\n---\n",
        ";;;\n\"draft\": true\n;;;\n",
        "author: a\ndraft: true\n---\n",
    ];
    check_with(page_front_matter, &texts.map(|text| (text, "error 1:1 front matter must open…")));
    check_with(
        page_front_matter,
        &[
            ("<!-- a\nb -->\n\n---\ndraft: true\n---\n", "error 4:1 front matter must come first…"),
            ("---\n\nTitle: a\nDraft: true\n----\n", "error 5:1 front matter must close…"),
            ("---\n{\"draft\": true\n---\n", "error …"),
            ("---\ndraft\u{a0}: true\n---\n", "error 2:1 a no-break or zero-width space…"),
            ("---\n\u{200b}draft: true\n---\n", "error 2:1 a no-break or zero-width space…"),
        ],
    );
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
fn a_mistake_that_is_tolerated_never_loses_a_key_that_hides() {
    let values = |text: &str| {
        let options = Options { is_lenient: true, ..Options::default() };
        let front = page_front_matter(&Source::new("a.md", text), &options).ok()??;
        Some(front.values.to_string().replace(' ', ""))
    };
    for (text, expected) in [
        ("+++\n  title = \"g\n  draft = true\n+++\n", r#"{"title":"\"g","draft":true}"#),
        ("---\n title: a: b\n published: false\n---\n", r#"{"title":"a:b","published":false}"#),
        ("+++\na = 1\na = 2\n[build]\nrender = \"never\"\n+++\n", r#"{"a":2,"build":{"render":"never"}}"#),
        (
            "+++\na = x\ndraft = true\n[p]\ndraft = false\n+++\n",
            r#"{"a":"x","draft":true,"p":{"draft":false}}"#,
        ),
        ("---\na:\n  - b: 1\n    b: 2\n---\n", r#"{"a":[{"b":2}]}"#),
        ("---\npublisher: a, build: b\n---\n", r#"{"publisher":"a,build:b"}"#),
        ("+++\na = 1\n[[menu]]\nurl = \"/b\n+++\n", r#"{"a":1}"#),
    ] {
        assert_eq!(values(text).as_deref(), Some(expected), "{text}");
    }
    for text in [
        "---\nbuild:\n  render: never\n\tlist: never\n---\n",
        "---\npublished: false # wip\n  x: 1\n---\n",
        "---\ndraft: true\ndraft: false\n---\n",
        "---\n{draft: true, draft: false}\n---\n",
        "---\ncascade:\n  draft: true\ncascade:\n  a: 1\n---\n",
        "---\ntitle: a\ndraft true\n---\n",
        "---\na: {b: c: d, draft: true}\n---\n",
    ] {
        assert_eq!(values(text), None, "{text}");
    }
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
            ("{\"a\": 1}\n", "none"),
            ("title: a\n---\n", "none"),
            ("+++ b/file\n@@ -1 +1 @@\n", "none"),
            ("+++\nonce = true\n", "error 1:1 this front matter is not closed"),
        ],
    );
}
