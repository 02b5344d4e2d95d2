use std::sync::Arc;

use super::*;
use crate::value::Repr;

#[test]
fn yaml_is_in_block_style() {
    let cases = [
        (
            "{a: 1, b: [x, {c: ~, d: []}, [1, {}]], e: {f: true}}",
            "a: 1\nb:\n  - x\n  - c: null\n    d: []\n  - - 1\n    - {}\ne:\n  f: true",
        ),
        ("[2.0, 1e20, 1.5e-9, .inf, -.inf, .nan]", "- 2.0\n- 1.0e+20\n- 1.5e-9\n- .inf\n- -.inf\n- .nan"),
        (
            r#"{a: "x\n\n y\n", b: ["x\ny"], c: "x\ny\n"}"#,
            "a: |\n  x\n\n   y\nb:\n  - |-\n    x\n    y\nc: \"x\\ny\\n\"",
        ),
        ("{on: 1, 200: 2, <<: {}, '<<': 3}", "\"on\": 1\n\"200\": 2\n\"<<\": 3"),
        (r#""x\ny""#, r#""x\ny""#),
        ("a, b", "\"a, b\""),
    ];
    check_each(&cases, |text| to_yaml(&value_of(Format::Yaml, text)).unwrap());
}

#[test]
fn yaml_quotes_what_any_reader_would_take_for_something_else() {
    let quoted = "NO|on|y|Null|~||1e3|0777|0o7|0xFF|0b1|1_000|12:30|1.10|.5|-.INF|.NaN|+1|2020-02-19|\
                  2001-12-14 21:59:43 -5|=|<<|-|- a|---|... a|a: b|a:|a #b|#a| a|a |*a|&a|!a|@a|%a|[a|{a|'a|?|>";
    for text in quoted.split('|') {
        assert_eq!(to_yaml(&text.into()).unwrap(), format!("\"{text}\""));
    }
    for text in
        ["face", "a b", "é", "./run.sh", ".env", "--locked", "-y", "128Mi", "a:b", "https://a/#b", "$HOME"]
    {
        assert_eq!(to_yaml(&text.into()).unwrap(), text);
    }
    assert_eq!(to_yaml(&"\0\t\u{85}\u{2028}\"\\".into()).unwrap(), r#""\u0000\t\u0085\u2028\"\\""#);
}

#[test]
fn toml_is_a_document_or_an_inline_value() {
    let cases = [
        ("{t: {x: 1.0}, a b: x, n: ~, l: [{y: 1}]}", "\"a b\" = \"x\"\n\n[t]\nx = 1.0\n\n[[l]]\ny = 1"),
        ("[1, x, {a: [true], b: ~}]", "[1, \"x\", { a = [true] }]"),
        ("x", "\"x\""),
        ("{}", ""),
        ("{a: [~]}", "cannot write null as TOML"),
        ("~", "cannot write null as TOML"),
    ];
    check_each(&cases, |text| {
        to_toml(&value_of(Format::Yaml, text)).unwrap_or_else(|error| error.message().into())
    });
}

#[test]
fn dates_are_written_as_dates() {
    let text = "a = 2020-02-19\nb = [2020-02-19T07:00:00+02:00]";
    let value = value_of(Format::Toml, text);
    assert_eq!(to_toml(&value).unwrap(), text);
    assert_eq!(to_toml(&value.get("a").unwrap()).unwrap(), "2020-02-19");
    assert_eq!(to_toml(&value.get("b").unwrap()).unwrap(), "[2020-02-19T07:00:00+02:00]");
    assert_eq!(to_yaml(&value).unwrap(), "a: 2020-02-19\nb:\n  - 2020-02-19T07:00:00+02:00");
}

#[test]
fn a_function_cannot_be_written() {
    let value = Value::record([("f", Value(Repr::Function(Arc::new(()))))]);
    assert_eq!(to_yaml(&value).unwrap_err().message(), "cannot write a function as YAML");
    assert_eq!(to_toml(&value).unwrap_err().message(), "cannot write a function as TOML");
}

fn random_text(random: &mut fastrand::Rng) -> String {
    let pieces: Vec<_> =
        "a|e|0|1|.|-|:| |\n|\n|\t|\r|#|'|\"|\\|,|[|?|é|\u{85}|\u{a0}|no|---".split('|').collect();
    (0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

fn random_value(random: &mut fastrand::Rng, depth: usize) -> Value {
    match random.usize(..if depth == 0 { 4 } else { 8 }) {
        0 => random.i64(..).into(),
        1 => (random.f64() * 10_f64.powi(random.i32(-30..30))).into(),
        2 | 3 => random_text(random).into(),
        4 | 5 => (0..random.usize(..4)).map(|_| random_value(random, depth - 1)).collect(),
        _ => (0..random.usize(..4)).map(|_| (random_text(random), random_value(random, depth - 1))).collect(),
    }
}

#[test]
fn what_is_written_reads_back_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    let long_key = Value::record([(&"k".repeat(2000), Value::record([("a", 1.into())]))]);
    for value in (0..2000).map(|_| random_value(&mut random, 3)).chain([long_key]) {
        let value = Value::record([("v", value)]);
        assert_eq!(value_of(Format::Yaml, &to_yaml(&value).unwrap()), value);
        assert_eq!(value_of(Format::Toml, &to_toml(&value).unwrap()), value);
    }
}
