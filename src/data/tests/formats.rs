use super::*;
use crate::value::Kind;

#[test]
fn json() {
    check(
        "a.json",
        &[
            (
                r#"{"b": 1, "a": [true, null, 2.0, "é\n\ud83d\ude00"]}"#,
                r#"{"b":1,"a":[true,null,2.0,"é\n😀"]}"#,
            ),
            ("[9223372036854775807, -9223372036854775808]", "[9223372036854775807,-9223372036854775808]"),
            ("[1e30, \"99999999999999999999\"]", r#"[1e+30,"99999999999999999999"]"#),
            ("[1e30,\n 18446744073709551615]", "[1e+30,1.8446744073709552e+19] warning 2:2 this integer…"),
            ("[-9223372036854775809]", "[-9.223372036854776e+18] warning 1:2 this integer…"),
            ("{\"a\": 1,\n \"\\u0061\"\n : 2}", "error 2:2 duplicate key `a`"),
            ("{\"é\": {\"\\\"\": 1, \"\\\"\": 2}}", "error 1:17 duplicate key `\"`"),
            ("[1,\n2,]", "error 2:3 invalid JSON: trailing comma"),
            ("{\n  // note\n}", "error 2:3 invalid JSON: key must be a string"),
            ("[\"é\", é]", "error 1:7 invalid JSON: expected value"),
            ("{}\n{}", "error 2:1 invalid JSON: trailing characters"),
            ("[1,\n", "error 1:4 invalid JSON: EOF…"),
            ("[\"a\nb\"]", "error 1:4 invalid JSON: control character…"),
            ("[1e999]", "error 1:6 invalid JSON: number out of range"),
            ("", "error 1:1 invalid JSON: EOF…"),
        ],
    );
}

#[test]
fn json_floats_read_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for number in (0..2000).map(|_| f64::from_bits(random.u64(..))).filter(|number| number.is_finite()) {
        assert_eq!(value_of(Format::Json, &format!("{number:?}")).as_f64(), Some(number));
    }
}

#[test]
fn toml() {
    check(
        "a.toml",
        &[
            ("", "{}"),
            (
                "b = 0xff\na = -1_000\n[z]\nx = 1e3\n[[c]]\n[[c]]",
                r#"{"b":255,"a":-1000,"z":{"x":1000.0},"c":[{},{}]}"#,
            ),
            ("[a.y]\n[c]\n[b]\n[a.x]", r#"{"a":{"y":{},"x":{}},"c":{},"b":{}}"#),
            ("a = \"\"\"\nx\ny\\r\\n\"\"\"\nb = '''x\ny'''", r#"{"a":"x\ny\r\n","b":"x\ny"}"#),
            (
                "a = 1979-05-27 07:32:00-08:00\nb = 07:32:00",
                r#"{"a":"1979-05-27T07:32:00-08:00","b":"07:32:00"}"#,
            ),
            ("a = 1979-05-27T07:32:00.1234567891Z", r#"{"a":"1979-05-27T07:32:00.123456789Z"}"#),
            ("\na = 18446744073709551615", r#"{"a":1.8446744073709552e+19} warning 2:5 this integer…"#),
            ("a = 1e999", "error 1:5 this number is out of range"),
            ("a = 1\nb = 2\na = 3", "error 3:1 duplicate key `a`"),
            ("[a]\n\n[a]", "error 3:2 duplicate key `a`"),
            ("a = 1\n\nb = word", "error 3:5 invalid TOML: …"),
            ("a = 2021-02-30", "error 1:5 …"),
        ],
    );
    assert_eq!(value_of(Format::Toml, "a = 2020-02-19").get("a").unwrap().kind(), Kind::Date);
}

#[test]
fn yaml_scalars() {
    check(
        "a.yaml",
        &[
            (
                "[NO, ON, yes, 12:30, 1_000, 0b1, 1.2.3, +, +inf]",
                r#"["NO","ON","yes","12:30","1_000","0b1","1.2.3","+","+inf"]"#,
            ),
            (
                "[~, Null, TRUE, false, 007, +1, 0x1F, 0o17, 1e3, .5, 1.]",
                "[null,null,true,false,7,1,31,15,1000.0,0.5,1.0] warning 1:24 `007` is read as the number 7",
            ),
            ("[12e4567, '1', \"true\", !!str 1.10, ! 2, !!str ]", r#"["12e4567","1","true","1.10","2",""]"#),
            ("[!!int '3', !!float 3, !!bool 'true', !!null '']", "[3,3.0,true,null]"),
            ("-.inf", "-inf"),
            ("2020-02-19", "\"2020-02-19\""),
            ("200: a\ntrue: b\n1.10: c\n~: d\ne:", r#"{"200":"a","true":"b","1.10":"c","~":"d","e":null}"#),
            ("a: |\n  x\n  y\nb: >-\n  x\n  y\nc: \"x\n\n  y\"", r#"{"a":"x\ny\n","b":"x y","c":"x\ny"}"#),
            ("é: 18446744073709551615", r#"{"é":1.8446744073709552e+19} warning 1:4 this integer…"#),
            (
                "a: !Ref b\nc: !Ref [d]",
                r#"{"a":"b","c":["d"]} warning 1:9 the YAML tag `!Ref` has no meaning here"#,
            ),
            ("a: !!int x", "error 1:10 `x` is tagged !!int but is not an integer"),
        ],
    );
}

#[test]
fn yaml_structure() {
    check(
        "a.yml",
        &[
            ("# nothing\n", "null"),
            ("---\na: 1\n---\n", r#"{"a":1}"#),
            ("a: 1\n---\n---\nb: 2\n...\n", r#"[{"a":1},{"b":2}]"#),
            ("a: &x [1]\nb: *x\nc: &y 1.10\n*y : d", r#"{"a":[1],"b":[1],"c":1.1,"1.10":"d"}"#),
            (
                "- &a {x: 1, y: 2}\n- {w: 0, <<: *a, x: 3, z: 4}",
                r#"[{"x":1,"y":2},{"w":0,"x":3,"y":2,"z":4}]"#,
            ),
            ("{y: 0, <<: [{x: 1, y: 1}, {x: 2, z: 2}]}", r#"{"y":0,"x":1,"z":2}"#),
            ("'<<': 1", r#"{"<<":1}"#),
            ("<<: 1", "error 1:1 `<<` takes a map or a list of maps"),
            ("<<: {}\n<<: {}", "error 2:1 duplicate key `<<`"),
            ("é: 1\nb:\n  1: x\n  '1': y", "error 4:3 duplicate key `1`"),
            ("a: &a [*a]", "error 1:8 this alias is inside the value that it names"),
            ("a:\n\u{a0}\u{a0}b: 1", "error 2:1 invalid YAML: this key is not indented with plain spaces"),
            ("a: *b", "error 1:4 invalid YAML: …"),
            ("a: {{ b }}", "error 1:5 a key must be text…"),
            ("é: 1\nb: c: d", "error 2:5 invalid YAML: …"),
            ("a:\n\tb: 1", "error 2:…"),
        ],
    );
}

#[test]
fn a_no_break_space_is_named() {
    for (format, text) in
        [(Format::Json, "[\u{a0}1]"), (Format::Toml, "a =\u{a0}1"), (Format::Yaml, "a:\u{a0}1\nb: 2")]
    {
        let error = parse(format, &Source::new("a", text), &Options::default(), &mut Vec::new()).unwrap_err();
        assert!(error.hints()[0].contains("U+00A0"), "{error}");
    }
}

#[test]
fn aliases_are_bounded() {
    let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(10));
    let bomb = format!("a0: &a0 x\n{}", (1..30).map(level).collect::<String>());
    assert!(read_with("a.yaml", &bomb, Limits::default()).ends_with("`yaml_aliases` is 1000000"));
    let text = "- &a [long enough, 2]\n- *a\n- *a";
    let limited = |limits| read_with("a.yaml", text, limits);
    assert!(limited(Limits { yaml_aliases: 6, ..Limits::default() }).starts_with("[["));
    assert!(limited(Limits { yaml_aliases: 5, ..Limits::default() }).starts_with("error 3:3"));
    assert!(limited(Limits { size: 10, ..Limits::default() }).ends_with("`size` is 10"));
}

#[test]
fn nesting_is_allowed_up_to_the_limit() {
    for (name, at_limit, beyond) in [
        ("a.json", "[{\"a\": [1]}]", "[{\"a\": [[1]]}]"),
        ("a.yaml", "- a: [1]", "- a: [[1]]"),
        ("a.yaml", "- &a [1]\n- [*a]", "- &a [1]\n- [[*a]]"),
        ("a.toml", "a.b = [1]", "a.b.c = [1]"),
    ] {
        let limits = Limits { nesting: 3, ..Limits::default() };
        assert!(!read_with(name, at_limit, limits).starts_with("error"), "{at_limit}");
        assert!(read_with(name, beyond, limits).ends_with("the limit `nesting` is 3"), "{beyond}");
    }
    let deep = format!("{}1{}", "[".repeat(400), "]".repeat(400));
    for name in ["a.json", "a.yaml"] {
        assert_eq!(read_with(name, &deep, Limits { nesting: 400, ..Limits::default() }), deep);
    }
}

#[test]
fn extreme_nesting_is_refused() {
    let dotted = format!("{{{}a = ", "a.".repeat(78));
    for (name, text) in [
        ("a.json", "[".repeat(100_000)),
        ("a.json", "{\"a\":".repeat(100_000)),
        ("a.yaml", "[".repeat(100_000)),
        ("a.yaml", "- ".repeat(100_000)),
        ("a.toml", format!("a = {}{}", "[".repeat(100_000), "]".repeat(100_000))),
        ("a.toml", format!("a = {}1{}", "{a=".repeat(100), "}".repeat(100))),
        ("a.toml", format!("{}a = 1", "a.".repeat(100_000))),
        ("a.toml", format!("a = {}1{}", dotted.repeat(79), "}".repeat(79))),
    ] {
        let outcome = read_with(name, &text, Limits::default());
        assert!(outcome.contains("nested too deeply"), "{name} {}: {outcome}", &text[..20]);
    }
}

#[test]
fn formats_are_told_by_name_or_by_text() {
    use Format::*;
    for (path, format) in [
        ("a/B.JSON", Some(Json)),
        ("a.b.Yml", Some(Yaml)),
        ("a.tsv", Some(Csv)),
        ("a.toml/b", None),
        ("csv", None),
    ] {
        assert_eq!(Format::of_path(path), format, "{path}");
    }
    for (format, texts) in [
        (
            Json,
            &[" {\"a\": 1}", "[1]", "[\"a\"]", "[true]", "{\"a\": tru", "[1, 2", "{\"a=\": 1,}", "// c\n{}"]
                [..],
        ),
        (Toml, &["a = 1", "# c\n\n[a]\nb = 1", "[[a]]", "a.\"b: c\" = oops", "a = [\n1]"]),
        (Yaml, &["a: b = c", "- a = 1", "---\na: 1", "{a: 1}", "[a, b]", "# a = 1\nb: 2", ""]),
    ] {
        texts.iter().for_each(|text| assert_eq!(Format::of_text(text), format, "{text}"));
    }
}

#[test]
fn keys_are_found() {
    let toml = "e = 'é'\n[a]\nb = [1, {c = 2}]\n[[r]]\nm = 1\n[[r]]\nm = 2\n";
    let yaml = "e: {b: [é]}\na:\n  b: [[1], {c: 2}]\nr:\n- m: 1\n- m: 2\n";
    for (path, in_toml, in_yaml) in [
        (&["a", "b"][..], "4:1 b", "4:3 b"),
        (&["a", "b", "1", "c"], "4:10 c", "4:13 c"),
        (&["r", "1", "m"], "8:1 m", "7:3 m"),
        (&["a", "b", "7"], "4:1 b", "4:3 b"),
        (&["e", "a"], "2:1 e", "2:1 e"),
        (&["absent"], "2:1 ", "2:1 "),
    ] {
        for (format, text, expected) in [(Format::Toml, toml, in_toml), (Format::Yaml, yaml, in_yaml)] {
            check_each(&[(text, expected)], |text| {
                let source = Source::new("a", format!("+++\n{text}+++"));
                let span = key_span(format, &source, 4..4 + text.len(), path);
                brief(&Diagnostic::error(&source.text[span.range()]).at(&source, span))
            });
        }
    }
}
