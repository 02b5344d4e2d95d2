//! Data, Markdown and OpenAPI that ask for too much are refused by name, within bounded memory and stack.

use serde_json::{Map, Value, json};

use crate::limits::build_capped;
use crate::support::{Project, Run, assert_has};

const DEEP: usize = 20_000;
/// Lower than the defaults only so that a debug build gets there soon.
const LOW: &str = "[limits]\nsteps = 1_000_000\nsize = 4_000_000";

fn nested(open: &str, close: &str) -> String {
    format!("{}1{}", open.repeat(DEEP), close.repeat(DEEP))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn build(settings: &str, name: &str, text: &str) -> Run {
    let layout = "{{ page.toc }}{{ page.text }}{{ page.summary }}{{ page.content }}";
    build_capped(&Project::new(&[("gen.toml", settings), ("layouts/page.html", layout), (name, text)]))
}

#[track_caller]
fn assert_refused(limit: &str, settings: &str, name: &str, text: &str) {
    build(settings, name, text).assert_failed(&[name, &format!("the limit `{limit}`")]);
}

#[test]
fn deep_data_and_front_matter_are_refused() {
    let object = nested("{\"a\":", "}");
    for (name, text) in [
        ("data/d.json", object.clone()),
        ("data/d.yaml", nested("[", "]")),
        ("data/d.yaml", nested("{a: ", "}")),
        ("data/d.yaml", lines(200, |n| format!("{}a:", " ".repeat(n)))),
        ("data/d.yaml", "a0: &a0 1\n".to_owned() + &lines(200, |n| format!("a{0}: &a{0} [*a{n}]", n + 1))),
        ("content/p.md", format!("---\na: {}\n---", nested("[", "]"))),
        ("content/p.md", object),
    ] {
        assert_refused("nesting", "", name, &text);
    }
    for text in [
        format!("a = {}", nested("[", "]")),
        format!("a = {}", nested("{a = ", "}")),
        nested("a.", "") + "=1",
    ] {
        build("", "data/d.toml", &text).assert_failed(&["data/d.toml:1", "nested too deeply", "`nesting`"]);
    }
}

#[test]
fn deep_markdown_is_refused_or_comes_out_flat() {
    for (open, close) in [("> ", ""), ("- ", ""), ("1. > ", ""), ("*a **a ", " a** a*"), ("**", "**")] {
        assert_refused("nesting", "", "content/p.md", &nested(open, close));
    }
    for (open, close) in [("[", "](/b)"), ("![", "](/b)"), ("<div>", "<!--more--></div>"), ("a<b>", "</b>")] {
        build("", "content/p.md", &nested(open, close)).succeeded();
    }
}

#[test]
fn merge_keys_count_as_aliases() {
    let doubling = lines(40, |n| format!("a{0}: &a{0} {{<<: [*a{n}, *a{n}]}}", n + 1));
    let growing = lines(2000, |n| format!("a{0}: &a{0} {{<<: *a{n}, k{n}: 1}}", n + 1));
    for levels in [doubling, growing] {
        assert_refused("yaml_aliases", "", "data/d.yaml", &format!("a0: &a0 {{k: 1}}\n{levels}"));
    }
    let long = format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a,".repeat(2000));
    assert_refused("size", "", "data/d.yaml", &long);
}

#[test]
fn a_small_file_of_too_many_parts_is_refused() {
    let items = "1,".repeat(200_000);
    for (name, text) in [
        ("data/d.json", format!("[{items}1]")),
        ("data/d.yaml", "- - - - 1\n".repeat(50_000)),
        ("data/d.toml", format!("a = [{items}]")),
        ("data/d.toml", "a ".repeat(300_000)),
        ("data/d.csv", items),
        ("content/p.md", "[".repeat(200_000)),
        ("content/p.md", "a\r".repeat(200_000)),
        ("content/p.md", "---\ntemplated: true\n---\n{{ '*a' | repeat(200000) }}".to_owned()),
        ("templates/t", "{{ '*a' | repeat(200000) | markdown }}".to_owned()),
    ] {
        assert_refused("size", LOW, name, &text);
    }
    build(LOW, "data/d.json", &format!("[\"{}\"]", "word ".repeat(200_000))).succeeded();
    build(LOW, "content/p.md", &"word ".repeat(200_000)).succeeded();
}

#[test]
fn tables_whose_rows_would_be_filled_up_are_refused() {
    let table = format!("{}\n{}\n{}\n", "|a".repeat(500), "|-".repeat(500), "x\n".repeat(500));
    assert_refused("size", "", "content/p.md", &table.repeat(100));
}

#[test]
fn a_lowered_limit_reaches_a_page_that_is_cached() {
    let project = Project::new(&[("content/p.md", &"*a* ".repeat(50_000)), ("layouts/page.html", "")]);
    project.build();
    project.write("gen.toml", LOW);
    project.assert_fails(&["content/p.md", "the limit `size`"]);
}

#[test]
fn each_of_many_anchors_is_found_corrected_or_missed() {
    let text = lines(500, |n| format!("# It's {n}\n[a](#its-{n}) [b](#It-s-{n})")) + "# It s 7\n[c](#none)";
    let project = Project::new(&[("content/p.md", &text)]);
    let warnings = project.build().warnings;
    assert_has(&warnings, &["`#It-s-7`", "`#none`"]);
    assert_eq!(warnings.matches("no heading or anchor").count(), 2);
    assert_eq!(project.read("public/p/index.html").matches("href=\"#its-499\"").count(), 2);
}

const MANY: usize = 1000;

fn to(name: impl std::fmt::Display) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn many(prefix: &str, value: impl Fn(usize) -> Value) -> Map<String, Value> {
    (0..MANY).map(|n| (format!("{prefix}{n}"), value(n))).collect()
}

fn with_property(n: usize) -> Value {
    json!({"properties": {format!("p{n}"): {"type": "string"}}})
}

/// Schemas `S0`, `S1` and so on, beside `others`.
fn schemas(each: impl Fn(usize) -> Value, others: Value) -> Value {
    let mut all = many("S", each);
    all.extend(others.as_object().cloned().unwrap());
    json!({"components": {"schemas": all}})
}

fn build_api(mut document: Value) -> Run {
    document["openapi"] = "3.1.0".into();
    let template = "{{ openapi(data.api).title }}";
    let document = document.to_string();
    build_capped(&Project::new(&[("gen.toml", LOW), ("data/api.json", &document), ("templates/t", template)]))
}

#[test]
fn a_long_chain_of_bases_is_refused() {
    let last = json!({format!("S{MANY}"): with_property(0), "User": {"properties": {"a": to("S0")}}});
    let next = |n| to(format!("S{}", n + 1));
    for document in
        [schemas(next, last.clone()), schemas(|n| json!({"allOf": [next(n), with_property(n)]}), last)]
    {
        build_api(document).assert_failed(&["the limit `nesting`", "#/components/schemas/"]);
    }
}

#[test]
fn a_description_that_references_multiply_is_refused() {
    let subtype = |n| json!({"allOf": [to("Base"), with_property(n)]});
    let floats: Vec<_> = (0..MANY).map(|n| n as f64 + 0.5).collect();
    let parameters: Vec<_> = (0..MANY).map(|n| json!({"in": "query", "name": n})).collect();
    let upload =
        json!({"post": {"requestBody": {"content": {"multipart/form-data": {"schema": to("Base")}}}}});
    for document in [
        schemas(subtype, json!({"Base": {"properties": many("b", |_| json!({}))}})),
        schemas(subtype, json!({"Base": {"properties": {"b": {"description": "x".repeat(100_000)}}}})),
        schemas(|_| json!({"items": to("Base/items")}), json!({"Base": {"items": {"enum": floats}}})),
        schemas(
            |n| json!({"properties": {format!("a{n}"): {}}, "oneOf": [to(format!("S{}", (n + 1) % MANY))]}),
            json!({}),
        ),
        json!({"components": {"schemas": {"a".repeat(100_000): {"properties": many("b", |_| json!({}))}}}}),
        json!({"paths": many("/", |_| json!({"$ref": "#/x"})), "x": {"get": {"parameters": parameters}}}),
        json!({"paths": many("/", |_| json!({"get": {}})), "security": vec![json!({}); MANY]}),
        json!({
            "paths": many("/", |_| upload.clone()),
            "components": {"schemas": {"Base": {"properties": many("b", |_| json!({"format": "binary"}))}}},
        }),
        json!({"servers": [{"url": "{a}".repeat(MANY), "variables": {"a": {"default": "x".repeat(100_000)}}}]}),
    ] {
        build_api(document).assert_failed(&["this OpenAPI ", "the limit `s"]);
    }
}

/// The step limit counts each place that is looked at, so work that grew with the square would pass it.
#[test]
fn many_subtypes_of_one_base_take_linear_work() {
    let subtype = |n| json!({"allOf": [to("Base"), with_property(n)]});
    let names: Vec<_> = (0..MANY).map(|n| format!("S{n}")).collect();
    let base = json!({
        "properties": {"kind": {"enum": names}},
        "discriminator": {"propertyName": "kind"},
        "oneOf": names.iter().map(to).collect::<Vec<_>>(),
    });
    build_api(schemas(subtype, json!({"Base": base}))).succeeded();
}
