//! What is reported of an output or a data file, and what is not.

use crate::support::{Project, assert_has};

const DATA: &str =
    r#"{"quote": "say \"hi\"", "hash": "a #1", "js": "JavaScript:go()", "no": false, "list": "a, b"}"#;

fn warnings(name: &str, template: &str) -> String {
    let project = Project::new(&[(name, template), ("d.json", DATA), ("part", "1,\n2 3,\n")]);
    let run = project.run(&["render", name, "--data", "d.json"]);
    run.succeeded();
    run.err
}

#[test]
fn a_warning_points_to_the_line_of_the_template() {
    for (name, template, said) in [
        (
            "a.json",
            "{\n{{ for n in [1, 2] }}\n\"{{ n }}\": 1,\n{{ end }}\n}",
            &["a.json:3:13", "trailing comma", "line 3 of a.json"][..],
        ),
        (
            "a.json",
            "{{ let x }}\n\n1\n{{ end }}\n{\n\"a\": \"{{ quote }}\"}",
            &["a.json:6:10", "invalid JSON", "`| json`"],
        ),
        ("a.json", "[\n  {{ call 'part' }}\n4]", &["part:2:3"]),
        ("a.toml", "a = 1\n{{ if true }}\nb = {{ list }}\n{{ end }}", &["a.toml:3:", "invalid TOML"]),
        ("a.yml", "{{ for n in [1, 2] }}\n\nkey: {{ n }}\n{{ end }}", &["a.yml:3:1", "duplicate key `key`"]),
        ("a.yml", "a: 1\nb: {{ hash }}\n", &["a.yml:2:7", "as syntax", "`| yaml`"]),
        ("a.yml", "a: [{{ list }}]\n", &["a.yml:1:8", "as syntax"]),
        ("a.xml", "<a>\n{{ if true }}\n<b>\n{{ end }}\n</a>", &["a.xml:3:1", "`<b>` is still open"]),
        ("a.xml", "{{ for n in [1, 2] }}\n<a/>\n{{ end }}", &["a.xml:2:1", "one root element"]),
        ("a.xml", "<rss>\n<atom:link/></rss>", &["a.xml:2:2", "`xmlns:atom`"]),
        ("a.xhtml", "<a>{{ 'a <T>' | markdown }}</a>", &["a.xhtml:1:7", "printed as text"]),
        (
            "a.yml",
            "{{ define f(v) }}\nk: {{ v }}\n{{ end }}\na: 1\n{{ f(hash) }}",
            &["a.yml:2:7", "as syntax"],
        ),
        ("a.yml", "a: {{ [hash, 2] | join(' ') }}", &["a.yml:1:7", "as syntax"]),
        ("a.json", "{{ let all }}\n1,\n2 3\n{{ end }}\n[{{ all | trim }}]", &["a.json:3:3"]),
        ("a.plist", "<a>\nR&D</a>", &["a.plist:2:2", "`&`"]),
        ("a.xml", "\n<?xml version=\"1.0\"?><a/>", &["a.xml:2:1", "before the XML declaration"]),
        ("a.html", "\n<a href=\"{{ js }}\">", &["a.html:2:13", "would run a script"]),
        ("a.html", "<a {{ quote }}>", &["inside a tag"]),
        ("a.html", "<script>{{ list }}</script>", &["`| safe`"]),
        (
            "a.html",
            "{{ if no }}<a title=\"{{ end }}\n{{ list }}",
            &["a.html:2:4", "in an attribute or in text"],
        ),
    ] {
        assert_has(&warnings(name, template), said);
    }
}

#[cfg(feature = "jinja")]
#[test]
fn it_does_so_in_jinja_too() {
    let template =
        "{# A list. #}\n{\n{% for n in [1, 2] %}\n  \"k{{ n }}\": 1,\n{% endfor %}\n  \"b\": {{ no }}\n}";
    assert_has(&warnings("a.json.j2", template), &["a.json.j2:6:3", "reads `\"b\": False`"]);
}

#[test]
fn right_outputs_and_templates_are_not_reported() {
    for (name, template) in [
        ("a.json", "{\n// a comment\n\"a\": \"http://x/*\", /* more */ \"b\": [1,],\n}"),
        ("tsconfig.json", "{\"a\": {{ 1 }},}"),
        ("a.json", "{{ if no }}{}{{ end }}\n"),
        ("a.json", "{\"port\": ${PORT}, \"a\": {{ 1 }}}"),
        ("a.yaml", "{{ raw }}{{- if .Values.on }}\na: 1\n\n\nb: {{ .Values.b }}-x\n{{- end }}{{ end raw }}"),
        ("a.toml", "{{ raw }}a = {{ cookiecutter.a }}{{ end raw }}"),
        (
            "a.yml",
            "a: {{ list }}\nb: \"{{ hash }}\"\n# {{ hash }}\nc: |\n  {{ hash }} {{ quote }}\nd: ${{ x }}\n---\na: !Ref b\n",
        ),
        (
            "a.yml",
            "a: [{{ [1, 2] | join(', ') }}]\nb: {{ hash | json }}\nc: {{ '[1]' | safe }}\n{{ 'd: 1' }}\n",
        ),
        ("a.xml", "<a xmlns:b=\"c\"><b:d xml:lang=\"en\">&#233;</b:d></a>"),
        ("a.yml", "{{ define f(v) }}k: {{ v }}{{ end }}\n{{ f(hash | yaml) }}\nl:\n  - {{ f(list) }}"),
        ("a.svg", "<!DOCTYPE svg [<!ENTITY own \"1\">]><svg>&own;</svg>"),
        ("a.html", "<li{{ if no }} class=a{{ end }}{{ ' hidden' if no }}>{{ list }}"),
        ("a.html", "<a href=\"/{{ if no }}?a=1{{ end }}{{ list }}\">{{ if no }}<b>{{ end }}{{ list }}"),
    ] {
        assert_eq!(warnings(name, template), "", "{template}");
    }
}

#[test]
fn a_warning_stays_while_its_output_is_reused() {
    let project = Project::new(&[("templates/a.json", "[{{ 1 }},]"), ("templates/b.txt", "{{ 1 }}")]);
    assert_has(&project.build().warnings, &["templates/a.json:1:9"]);
    project.write("templates/b.txt", "{{ 2 }}");
    let built = project.build();
    assert_eq!(built.rendered, 1);
    assert_has(&built.warnings, &["templates/a.json:1:9"]);
}

#[test]
fn a_shared_call_is_escaped_for_each_place() {
    let project = Project::new(&[
        ("layouts/part", "{{ for n in range(100) }}{{ end }}{{ 'a&b' }}"),
        ("layouts/open", "{{ for n in range(100) }}{{ end }}<a href=\"?q="),
        (
            "templates/a.html",
            "{{ for n in [1, 2] }}{{ call 'part' }}{{ call 'open' }}{{ call 'part' }}\">{{ end }}",
        ),
    ]);
    project.build();
    assert_eq!(project.read("public/a.html"), "a&amp;b<a href=\"?q=a%26b\">".repeat(2));
}

#[test]
fn only_the_html_in_a_markdown_body_changes_the_context() {
    let body = "---\ntemplated: true\nv: a \"b\"&\n---\n`<script>` and x <y {{ page.v }}\n\n<a href=\"https://example.org/?q={{ page.v }}\">c</a>\n";
    let project = Project::new(&[("content/a.md", body), ("layouts/page.html", "{{ page.content }}")]);
    assert_eq!(project.build().warnings, "");
    assert_has(&project.read("public/a/index.html"), &["x &lt;y a ", "?q=a%20%22b%22%26"]);
}

#[test]
fn a_number_is_reported_where_its_spelling_matters() {
    let warnings = |yaml: &str| Project::new(&[("data/d.yaml", yaml)]).build().warnings;
    for (yaml, said) in [
        ("matrix: [3.9, 3.10, 3.11]", "`3.10` is read as the number 3.1"),
        ("- {image: 1.19}\n- {image: 1.20}", "`1.20`"),
        ("goVersion: 1.20", "`1.20`"),
        ("mode: 0644", "`0644` is read as the number 644"),
        ("commit: 1234e56", "`1234e56`"),
    ] {
        assert_has(&warnings(yaml), &[said]);
    }
    for yaml in [
        "price: 2.50",
        "prices: [3.9, 3.10, 3.11]",
        "menu: {tea: 2.50, cake: 3.10, scone: 3.9}",
        "a: [2.50, 2.9, 10.00, 1.0]",
        "version: ['3.10', !!float 3.10, 1.0]\nmonth: 01\nmode: 0o644",
    ] {
        assert_eq!(warnings(yaml), "", "{yaml}");
    }
}

#[test]
fn and_so_in_front_matter_where_it_is_not_kept() {
    let project =
        Project::new(&[("content/a.md", "---\ntitle: 007\ntags: [3.9, 3.10]\npython: 3.10\n---\n")]);
    let warnings = project.build().warnings;
    assert_has(&warnings, &["content/a.md:4:9"]);
    assert_eq!(warnings.matches("is read as the number").count(), 1);
}
