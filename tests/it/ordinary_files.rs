//! Files as editors on any system save them give the same result as clean ones.

use crate::support::{Project, assert_has, tree};

const CLEAN: [(&str, &str); 7] = [
    ("gen.toml", "[site]\ntitle = '''\nCafé\nau lait'''\n"),
    ("content/a b/é.md", "---\ntitle: Crème brûlée à côté\n---\n# Déjà vu\n\nUne journée d'été.\n"),
    ("data/a.yaml", "note: |\n  très\n  tôt à côté\n"),
    ("data/b.json", "{\n\"note\": \"très tôt à côté\"\n}\n"),
    ("data/c.csv", "nom,âge\nZoé,été\n"),
    ("layouts/page.html", "+++\n+++\n{{ page.title }} déjà à côté {{ page.content }}"),
    ("templates/all.txt", "{{ site }} {{ data }} déjà à côté"),
];

fn built(
    save: impl Fn(&str, &str) -> (String, Vec<u8>),
) -> (std::collections::BTreeMap<String, String>, String) {
    let project = Project::new(&[]);
    for (name, bytes) in CLEAN.map(|(name, text)| save(name, text)) {
        project.write(&name, bytes);
    }
    let warnings = project.build().warnings;
    (tree(&project.path("public")), warnings)
}

fn saved_as(encode: impl Fn(&str) -> Vec<u8>) -> (std::collections::BTreeMap<String, String>, String) {
    built(|name, text| (name.to_owned(), encode(text)))
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn marks_utf16_line_ends_and_upper_case_extensions_change_nothing() {
    let clean = saved_as(|text| text.into());
    let marked = |text: &str| format!("\u{feff}{text}");
    assert_eq!(saved_as(|text| marked(text).into()), clean);
    assert_eq!(saved_as(|text| marked(text).encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(saved_as(|text| marked(text).encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
    assert_eq!(saved_as(|text| text.replace('\n', "\r\n").into()), clean);
    assert_eq!(saved_as(|text| text.replace('\n', "\r").into()), clean);
    assert_eq!(saved_as(|text| format!("{text}\x1a").into()), clean);
    assert_eq!(saved_as(|text| text.replace("---\n", "--- \t\n").replace("+++\n", "+++ \n").into()), clean);
    let shouted = |name: &str| {
        [".md", ".yaml", ".json", ".csv"]
            .iter()
            .fold(name.to_owned(), |name, end| name.replace(end, &end.to_uppercase()))
    };
    assert_eq!(built(|name, text| (shouted(name), text.into())), clean);
}

#[test]
fn layouts_rules_and_ignore_see_through_an_upper_case_extension() {
    let project = Project::new(&[
        ("gen.toml", "ignore = ['*.psd']\n[[rules]]\nmatch = 'content/b*.md'\nlayout = 'post'"),
        ("content/a.MD", ""),
        ("content/b.MD", ""),
        ("static/c.PSD", ""),
        ("layouts/page.HTML", "page"),
        ("layouts/post.Html.GEN", "post"),
        ("layouts/poster.html", "poster"),
    ]);
    assert_eq!(project.build().outputs, 2);
    assert_eq!([project.read("public/a/index.html"), project.read("public/b/index.html")], ["page", "post"]);
}

#[test]
fn a_code_page_is_guessed_aloud_or_read_by_the_setting() {
    let clean = saved_as(|text| text.into());
    let guessed =
        built(|name, text| (name.to_owned(), if name.ends_with(".md") { latin(text) } else { text.into() }));
    assert_eq!(guessed.0, clean.0);
    assert_has(&guessed.1, &["content/a b/é.md:2", "windows-1252"]);
    let told = built(|name, text| {
        (
            name.to_owned(),
            latin(&if name == "gen.toml" { format!("encoding = 'cp1252'\n{text}") } else { text.to_owned() }),
        )
    });
    assert_eq!(told, clean);
}

#[test]
fn the_setting_holds_for_the_file_that_it_stands_in() {
    let project = Project::new(&[("templates/t", "{{ site.title }}")]);
    // In Shift JIS the second byte of 表 is a backslash.
    project.write("gen.toml", b"site.title = \"\x95\x5c\"\nencoding = 'shift_jis'");
    assert_eq!((project.build().warnings.as_str(), project.read("public/t").as_str()), ("", "表"));
}

#[test]
fn json_front_matter_keeps_a_draft_unpublished() {
    let project = Project::new(&[
        ("content/draft.md", "{\n  \"draft\": true\n}\nSecret."),
        ("content/post.md", "{\"title\": \"Post\", \"tags\": [\"a\"]}\nText."),
        ("layouts/page.html", "{{ page.title }} {{ page.tags[0] }} {{ page.content }}"),
    ]);
    assert_eq!(project.build().outputs, 1);
    assert_eq!(project.read("public/post/index.html"), "Post a <p>Text.</p>\n");
}

#[test]
fn a_file_with_no_telling_name_is_recognised_whatever_ends_its_lines() {
    for end in ["\n", "\r\n", "\r"] {
        let project = Project::new(&[
            ("settings", &["# note", "[a]", "b = 1", ""].join(end)),
            ("table", &["a;b", "1;2"].join(end)),
            ("map", &["a, b: 1", "c: d, e"].join(end)),
            ("templates/t", "{{ load('settings') }} {{ load('table') }} {{ load('map') }}"),
        ]);
        project.build();
        assert_eq!(project.read("public/t"), r#"{"a":{"b":1}} [{"a":"1","b":"2"}] {"a, b":1,"c":"d, e"}"#);
    }
}

#[test]
fn what_is_broken_is_named_with_its_line() {
    for (name, text, place) in [
        ("content/a.md", "+++\ntitle = 'a'\n++++\ntext", "content/a.md:3"),
        ("content/a.md", "---\ntitle: a\ntitle: b\n---", "content/a.md:3"),
        ("content/a.md", "{\n\"title\": \"a\",\n}\ntext", "content/a.md:3"),
        ("content/a.md", "\n{\n\"title\": \"a\",\n\"date\": \"soon\"\n}\ntext", "content/a.md:4"),
        ("content/a.md", "<!-- note -->\n---\ndraft: true\n---", "content/a.md:2"),
        ("data/a.json", "{\"a\": 1,\n\"a\": 2}", "data/a.json:2"),
        ("data/a.csv", "```csv\na\n1\n```", "data/a.csv:1"),
        ("data/a.csv", "a,b\r1,2\r1,2,3", "data/a.csv:3"),
        ("data/a.csv", "a,b\n1,2\n1,2,3", "data/a.csv:3"),
    ] {
        Project::new(&[(name, text)]).assert_fails(&[place]);
    }
}
