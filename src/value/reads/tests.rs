use serde_json::json;

use super::*;
use crate::value::{Key, Value};

fn value(json: serde_json::Value) -> Value {
    Value::from_serialize(&json).unwrap()
}

fn replayer() -> Replayer {
    Replayer::new(std::sync::Arc::new(|_, value| Ok(value.len().map(Value::count).into())))
}

/// Whether `render`, having run on `before`, could be reused for `after`.
fn survives(before: serde_json::Value, after: serde_json::Value, render: impl FnOnce(&Value)) -> bool {
    let before = value(before);
    let ((), reads) = record(&before, render);
    replayer().digest(&reads.model, &before).unwrap()
        == replayer().digest(&reads.model, &value(after)).unwrap()
}

fn titles(list: &Value) {
    list.to_list().unwrap().iter().for_each(|item| drop(item.get("title")));
}

#[test]
fn only_the_fields_that_were_read_count() {
    let read_a = |model: &Value| drop(model.get("a"));
    assert!(survives(json!({"a": 1, "b": 1}), json!({"b": 2, "a": 1}), read_a));
    assert!(!survives(json!({"a": 1}), json!({"a": 2}), read_a));
    assert!(!survives(json!({"a": 1}), json!({"a": 1.0}), read_a));
    assert!(!survives(json!({"a": []}), json!({"a": {}}), read_a));
    assert!(!survives(json!({}), json!({"a": null}), read_a));
}

#[test]
fn order_counts_only_for_who_walks_the_map() {
    let (before, after) = (json!({"a": [1], "b": [1]}), json!({"b": [1], "a": [1]}));
    assert!(!survives(before.clone(), after.clone(), |model| drop(model.to_map())));
    assert!(survives(before, after, |model| assert!(model.is_true())));
}

#[test]
fn a_field_over_a_list_is_one_entry() {
    let list = value((0..500).map(|n| json!({"title": n, "body": n})).collect());
    let ((), reads) = record(&list, titles);
    assert_eq!(reads.model.paths(), [vec![], vec![&Step::Items(0, 500), &Step::Field("title".into())]]);
    assert!(survives(json!([{"title": 1, "body": 1}]), json!([{"title": 1, "body": 2}]), titles));
    assert!(!survives(json!([{"title": 1}]), json!([{"title": 1}, {"title": 1}]), titles));
}

#[test]
fn many_fields_of_one_map_are_each_recorded_once() {
    let map = value((0..50).map(|n| (format!("k{n}"), json!(n))).collect());
    let ((), reads) = record(&map, |model| (0..100).for_each(|n| drop(model.get(&format!("k{}", n % 50)))));
    assert_eq!(reads.model.paths().len(), 50);
}

#[test]
fn grafted_reads_count_as_if_made_again() {
    let ((), earlier) =
        record(&value(json!({"list": [{"title": 1}]})), |model| titles(&model.get("list").unwrap()));
    let reuse = |model: &Value| graft(&earlier, &Value::record([("list", model.get("x").unwrap())]));
    assert!(survives(json!({"x": [{"title": 1, "b": 1}]}), json!({"x": [{"title": 1}]}), reuse));
    assert!(!survives(json!({"x": [{"title": 1}]}), json!({"x": [{"title": 2}]}), reuse));
}

#[test]
fn a_derived_value_hides_changes_that_do_not_reach_it() {
    let count = |model: &Value| {
        drop(derive(model, &Key::new("count"), &|list| Ok(list.len().map(Value::count).into())))
    };
    assert!(survives(json!([1, 2]), json!([3, 4]), count));
    assert!(!survives(json!([1, 2]), json!([1]), count));
}

#[test]
fn marks_name_what_changed() {
    let before = value(json!({"page": {"title": "a", "url": "/"}}));
    let ((), reads) = record(&before, |model| {
        let page = model.get("page").unwrap();
        drop((page.get("title"), page.get("url")));
    });
    let observed = replayer().observe(&reads.model, &before).unwrap();
    let changes = replayer().changes(&observed, &value(json!({"page": {"title": "b", "url": "/"}})));
    assert_eq!(changes, [[&Step::Field("page".into()), &Step::Field("title".into())]]);
}
