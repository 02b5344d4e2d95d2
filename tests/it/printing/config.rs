//! YAML and TOML read back as they were printed, and the data that config files are made of.

use fastrand::Rng;
use gen_build::Engine;
use granit_parser::{Event, Parser};
use serde_json::{Value, json};

use super::texts::{texts, value};
use crate::support::{Project, assert_has};

/// Reads the node that `event` starts.
fn read_yaml<'a>(event: Event<'a>, events: &mut impl Iterator<Item = Event<'a>>) -> Option<Value> {
    let is_map = matches!(event, Event::MappingStart { .. });
    if let Event::Scalar { value, style, .. } = event {
        let typed = style.is_plain().then(|| serde_json::from_str(&value).ok()).flatten();
        return Some(typed.unwrap_or_else(|| value.into()));
    }
    let mut items = Vec::new();
    while let Some(event) = Some(events.next()?).filter(Event::is_node) {
        items.push(read_yaml(event, events)?);
    }
    let entry = |pair: &[Value]| Some((pair[0].as_str()?.to_owned(), pair[1].clone()));
    Some(if is_map {
        Value::Object(items.chunks(2).map(entry).collect::<Option<_>>()?)
    } else {
        items.into()
    })
}

fn parse_yaml(text: &str) -> Option<Value> {
    let events = Parser::new_from_str(text).map(|next| next.ok().map(|(event, _)| event));
    let mut events = events
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .filter(|event| !matches!(event, Event::Comment { .. }));
    read_yaml(events.find(Event::is_node)?, &mut events)
}

#[test]
fn yaml_reads_back_from_every_place() {
    type Document = fn(Value) -> Value;
    let places: [(&str, Document); 12] = [
        ("@\n", |v| v),
        ("a: @\nz: 1\n", |v| json!({"a": v, "z": 1})),
        ("a:\n  @\nz: 1\n", |v| json!({"a": v, "z": 1})),
        ("a:\n  - @\n  - 1\n", |v| json!({"a": [v, 1]})),
        ("- - {{ 'k' }}: @\n    z: 1\n", |v| json!([[{"k": v, "z": 1}]])),
        ("\"a: b\": &anchor @\n", |v| json!({"a: b": v})),
        ("a: [1, @]\n", |v| json!({"a": [1, v]})),
        ("a: {b: @, z: 1}\n", |v| json!({"a": {"b": v, "z": 1}})),
        ("a: [\n  1, # one\n  {{ if true }}@{{ end }}\n  ]\n", |v| json!({"a": [1, v]})),
        ("a:\n  {{ if true }}@{{ end }}\n", |v| json!({"a": v})),
        ("a:\n  {{ call 'item' }}\n", |v| json!({"a": [{"b": v}]})),
        ("a: [\n  @,\n  1]\n", |v| json!({"a": [v, 1]})),
    ];
    let (mut engine, mut random) = (Engine::new(), Rng::with_seed(16));
    engine.add_template("item", "- b: {{ v | yaml }}\n").unwrap();
    let values: Vec<_> = texts().into_iter().flat_map(|text| [text.into(), value(&mut random, 3)]).collect();
    for (template, expected) in places {
        engine.add_template("a.yaml", &template.replace('@', "{{ v | yaml }}")).unwrap();
        for v in &values {
            let output = engine.render("a.yaml", &json!({"v": v})).unwrap();
            assert_eq!(parse_yaml(&output), Some(expected(v.clone())), "{template:?} gives:\n{output}");
        }
    }
}

#[test]
fn a_plain_value_in_yaml_reads_back_or_is_reported() {
    let places = ["a: @\nz: 1\n", "a: x@\nz: 1\n", "a: \"@\"\nz: 1\n", "a: '@'\nz: 1\n", "{a: @, z: 1}\n"];
    // Types and the folding of white space are no matter of structure.
    let texts: Vec<_> = texts()
        .into_iter()
        .take(200)
        .filter(|text| !text.trim().is_empty() && serde_json::from_str::<Value>(text).is_err())
        .collect();
    let project = Project::new(&[]);
    let cases = || places.iter().flat_map(|place| texts.iter().map(move |text| (place, text))).enumerate();
    project.write("data/v.json", json!(cases().map(|(_, (_, text))| text).collect::<Vec<_>>()).to_string());
    for (number, (place, _)) in cases() {
        project.write(
            &format!("templates/{number}.yaml"),
            place.replace('@', &format!("{{{{ data.v[{number}] }}}}")),
        );
    }
    let run = project.run(&["build", "--json", "-q"]);
    let ink = |text: &str| text.split_whitespace().collect::<String>();
    for (number, (place, text)) in cases() {
        let read = parse_yaml(&project.read(&format!("public/{number}.yaml")));
        let wanted = if place.contains("x@") { format!("x{text}") } else { text.clone() };
        let is_kept = read.is_some_and(|read| {
            read.as_object().is_some_and(|map| map.len() == 2)
                && ink(read["a"].as_str().unwrap_or("?!")) == ink(&wanted)
        });
        let is_reported = run.succeeded().contains(&format!("templates/{number}.yaml"))
            || run.err.contains(&format!("templates/{number}.yaml"));
        assert!(is_kept || is_reported, "{place:?} with {text:?} is wrong in silence");
        assert!(
            !(is_kept && is_reported) || text.contains('\n'),
            "{place:?} with {text:?} is right, and reported"
        );
    }
}

#[test]
fn toml_and_comments_read_back() {
    let template = "{{ v | comment('toml') }}\na = {{ v | toml }}\n";
    for text in texts() {
        let output = Engine::new().render_source("a.toml", template, &json!({"v": text})).unwrap();
        let table: toml::Table = output.parse().unwrap_or_else(|error| panic!("{output}: {error}"));
        assert_eq!((table.len(), table["a"].as_str()), (1, Some(&*text)));
    }
}

#[test]
fn data_of_one_name_is_merged_in_order() {
    let project = Project::new(&[
        ("gen.toml", "[data]\nv = ['base.yaml', 'prod.toml']\n"),
        ("base.yaml", "app: {host: a, ports: [1, 2], debug: false}\n"),
        ("prod.toml", "app = {host = 'b', ports = [3]}\n"),
        ("empty.yaml", ""),
        (".env.local", "TOKEN=a b\n"),
        ("templates/v.json", "{{ data.v | json }}"),
        ("t.txt", "{{ app.host }} {{ app.debug }} {{ TOKEN }}"),
    ]);
    let built = |arguments: &[&str]| {
        project.build_with(arguments);
        project.read("public/v.json")
    };
    assert_eq!(built(&[]), r#"{"app":{"host":"b","ports":[3],"debug":false}}"#);
    project.replace("base.yaml", "false", "true");
    assert_eq!(built(&[]), r#"{"app":{"host":"b","ports":[3],"debug":true}}"#);
    let reversed = ["--data", "v=prod.toml", "--data", "v=base.yaml", "--data", "v=empty.yaml"];
    assert_eq!(built(&reversed), r#"{"app":{"host":"a","ports":[1,2],"debug":true}}"#);
    assert_eq!(built(&["--data", "v=.env.local"]), r#"{"TOKEN":"a b"}"#);
    let run = project.run(&[
        "render",
        "t.txt",
        "--data",
        "base.yaml",
        "--data",
        "prod.toml",
        "--data",
        ".env.local",
    ]);
    assert_eq!(run.succeeded(), "b true a b");
}

#[test]
fn one_output_for_each_combination() {
    let project = Project::new(&[
        ("data/d.yaml", "services: {api: [dev, prod], web: [dev]}\n"),
        (
            "templates/{{ env }}/{{ name }}.txt",
            "+++\nfor = 'envs, name in data.d.services, env in envs'\n+++\n{{ envs | length }}",
        ),
    ]);
    assert_eq!(project.build().outputs, 3);
    assert_eq!([project.read("public/prod/api.txt"), project.read("public/dev/web.txt")], ["2", "1"]);
    project.replace("data/d.yaml", "web: [dev]", "web: [test]");
    let built = project.build();
    assert_eq!((built.rendered, built.removed), (1, 1));
}

#[test]
fn render_checks_front_matter_as_a_build_does() {
    for (setting, message) in [
        ("delimeters = 1", "did you mean `delimiters`"),
        ("keep = 1", "`keep`"),
        ("format = ['x']", "may only be set"),
    ] {
        let run = Project::new(&[("t.txt", &format!("+++\n{setting}\n+++\n"))]).run(&["render", "t.txt"]);
        assert_eq!(run.status, Some(1));
        assert_has(&run.err, &["t.txt:2:", message]);
    }
}
