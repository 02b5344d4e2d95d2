//! Data files, read in every way that a template can look at a value.

use fastrand::Rng;
use serde_json::{Value, json};

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/data/field.txt", "{{ data.random.a.b ?? 'absent' }}"),
        ("templates/data/type.txt", "{{ type_of(data.random.a ?? null) }} {{ defined(data.random.b) }}"),
        ("templates/data/truth.txt", "{{ if data.random.b }}full{{ else }}empty{{ end }}"),
        ("templates/data/keys.txt", "{{ data.random | keys }}"),
        ("templates/data/length.txt", "{{ data.random | length }}"),
        ("templates/data/index.txt", "{{ type_of(data.random.c[1] ?? 0) }}"),
        ("templates/data/last.txt", "{{ type_of(data.random.c[-1] ?? 0) }}"),
        ("templates/data/whole.txt", "{{ data.random | json }}"),
        (
            "templates/data/equal.txt",
            "{{ (data.random.a ?? 0) == (data.random.b ?? 1) }} {{ 'c' in data.random }}",
        ),
        (
            "templates/data/walk.txt",
            "{{ for value, key in data.random }}{{ key }}:{{ value.a ?? '' }};{{ end }}",
        ),
        ("templates/data/scalars.txt", "{{ for n in data.numbers }}{{ n }},{{ end }}"),
        ("templates/data/take.txt", "{{ data.items | take(2) | map('id') }}"),
        ("templates/data/sorted.txt", "{{ data.items | filter(i => i.on) | sort('size') | map('id') }}"),
        ("templates/data/groups.txt", "{{ data.items | group_by('size') | map(group => group | length) }}"),
        ("templates/data/folder.txt", "{{ data | keys }} {{ data.deep ?? 'none' }}"),
        ("templates/data/table.txt", "{{ data.table | map('name') }}"),
        ("templates/data/external.txt", "{{ data.external.v }}"),
        ("templates/data/env.txt", "{{ data.variables.B }}"),
        ("templates/data/merged.txt", "{{ {a: {z: 0}} | merge(data.random, deep = true) }}"),
        (
            "templates/data/pairs.txt",
            "{{ for item in data.items, n in data.numbers }}{{ item.id }}{{ n }}{{ end }}",
        ),
        ("templates/data/checked.json", "[{{ data.random.b ?? '' }}, 1]"),
        ("templates/data/checked.yaml", "a: {{ data.variables.A }}\nb: {{ data.random | yaml }}"),
        ("templates/items/{{ item.id }}.txt", "+++\nfor = 'item in data.items'\n+++\n{{ item.size }}"),
        (
            "templates/position.txt",
            "+++\nfor = 'item, _, n in data.items'\npath = 'at/{{ n }}'\nwhen = 'item.on'\n+++\n{{ item.id }}",
        ),
        (
            "templates/paged/index.html",
            "+++\npaginate = 'data.items'\nper_page = 2\n+++\n{{ pager.items | map('id') }} {{ pager.next_url }}",
        ),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file(
        "data/numbers.yaml",
        &["[1, 2]", "[2, 1]", "[1, 2.0]", "[1, '2']", "- 1\n- 2", "[]", "{a: 1, b: 2}", "{b: 2, a: 1}"],
    );
    scenario.file("data/table.csv", &["name,x\na,1\n", "name,x\nb,1\n", "x;name\n2;a\n", "name\n"]);
    scenario.file("data/variables.env", &["A=1\nB=$A", "A='x #y'\nB=$A", "A=1\nB=${C}"]);
    scenario.optional_file("data/deep/one.toml", &["v = 1", "v = '1'", "v = 2020-01-02"]);
    scenario.optional_file("data/deep/two.json", &["1", "18446744073709551615"]);
    scenario.file("../spec.json", &[r#"{"v": 1}"#, r#"{"v": 2}"#]);
    scenario.file("../other.yaml", &["v: 3", "v: 4"]);
    scenario.setting(
        "[data]",
        &[
            "external = '../spec.json'",
            "external = '../other.yaml'",
            "external = ['../other.yaml', '../spec.json']",
        ],
    );
    scenario.flags(&[
        "--data external=../other.yaml",
        "--data external=../spec.json --data external=../other.yaml",
    ]);
    scenario.problem("data/broken.json", "{");
    scenario.problem("data/numbers.json", "[]");

    scenario.project.write("data/random.json", r#"{"a": {"b": 1}, "b": [], "c": [1, 2]}"#);
    scenario.change(12, |project, random| {
        let mut value: Value = serde_json::from_str(&project.read("data/random.json")).unwrap();
        alter(&mut value, random);
        project.write("data/random.json", value.to_string());
        format!("data.random is {value}")
    });
    scenario.project.write("data/items.json", "[]");
    scenario.change(8, |project, random| {
        let mut items: Vec<Value> = serde_json::from_str(&project.read("data/items.json")).unwrap();
        let id = random.usize(..7);
        items.retain(|item| item["id"] != id);
        if random.usize(..4) > 0 {
            items.insert(
                random.usize(..=items.len()),
                json!({"id": id, "size": random.usize(..3), "on": random.bool()}),
            );
        }
        project.write(
            "data/items.json",
            if random.bool() { json!(items).to_string() } else { format!("{:#}", json!(items)) },
        );
        format!("data.items is {}", json!(items))
    });
}

/// Makes one small change somewhere inside a list or map.
fn alter(value: &mut Value, random: &mut Rng) {
    let choices = json!([null, true, false, 0, 1, 1.0, "", "1", [], [1, 2], [[], {}], {}, {"a": 1}, {"b": 1}, {"b": "1"}]);
    let new = random.choice(choices.as_array().unwrap()).unwrap().clone();
    let key = ["a", "b", "c", "d"][random.usize(..4)];
    match (value, random.usize(..6)) {
        (Value::Object(map), 0..3)
            if map.get(key).is_some_and(|inner| inner.is_object() || inner.is_array()) =>
        {
            alter(&mut map[key], random)
        }
        (Value::Object(map), 3) => drop(map.shift_remove(key)),
        (Value::Object(map), 4) => *map = std::mem::take(map).into_iter().rev().collect(),
        (Value::Object(map), _) => drop(map.insert(key.to_owned(), new)),
        (Value::Array(items), 0..2) => drop(items.pop()),
        (Value::Array(items), _) => items.insert(random.usize(..=items.len()), new),
        _ => {}
    }
}
