//! The OpenAPI Overlay format, versions 1.0 and 1.1.

use serde_json::Value as Json;
use serde_json_path::{JsonPath, PathElement};

use super::{copied, size};
use crate::diagnostic::{Diagnostic, Result};
use crate::openapi::budget::Budget;
use crate::openapi::node::escaped;

/// The parser of JSONPath backtracks, so its time doubles with each level of brackets.
const DEEPEST_BRACKETS: i32 = 8;

/// Applies the actions of `overlay`, which is the file `path`, in order.
pub(super) fn apply(
    document: &mut Json,
    overlay: &Json,
    path: &str,
    budget: &Budget,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let error = |message: String| Diagnostic::error(message).in_file(path);
    let version = overlay["overlay"].to_string();
    let actions =
        overlay["actions"].as_array().filter(|_| version.trim_matches('"').split('.').next() == Some("1"));
    let actions =
        actions.ok_or_else(|| error("an overlay needs `overlay: 1.0.0` and a list of `actions`".into()))?;
    for (number, action) in (1..).zip(actions) {
        budget.visit(1, size(document));
        budget.check()?;
        if act(document, action, budget).map_err(|reason| error(format!("action {number}: {reason}")))? == 0 {
            let target = action["target"].as_str().unwrap_or_default();
            warnings.push(format!("OpenAPI overlay {path}, action {number}: `{target}` matches nothing"));
        }
    }
    Ok(())
}

/// Carries out one action, and counts its targets.
fn act(document: &mut Json, action: &Json, budget: &Budget) -> Result<usize, String> {
    let mut targets = select(document, action["target"].as_str().ok_or("it needs a `target`")?)?;
    if action["remove"] == true {
        // From the end, so that no removal moves a later target.
        targets.sort_by(|a, b| b.cmp(a));
        return targets.iter().try_for_each(|steps| remove(document, steps)).map(|()| targets.len());
    }
    let update = match (action.get("update"), action["copy"].as_str()) {
        (Some(update), _) => update.clone(),
        (None, Some(source)) => match select(document, source)?.as_slice() {
            [only] => document.pointer(&pointer(only)).cloned().unwrap_or_default(),
            found => {
                return Err(format!("`copy` must match one value, and `{source}` matches {}", found.len()));
            }
        },
        (None, None) => return Err("it needs `update`, `copy` or `remove: true`".into()),
    };
    for steps in &targets {
        let (Some(target), Some(update)) = (document.pointer_mut(&pointer(steps)), copied(&update, budget))
        else {
            continue;
        };
        if !budget.nest(steps.len() + depth(&update)) {
            break;
        }
        match (target, update) {
            (Json::Array(items), update) if !update.is_array() => items.push(update),
            (Json::Object(_), update) if !update.is_object() => {
                return Err(format!("#{} is a map, so its `update` must be one", pointer(steps)));
            }
            (target, update) => merge(target, update),
        }
    }
    Ok(targets.len())
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Key(String),
    Position(usize),
}

/// The distinct places that a JSONPath query matches.
fn select(document: &Json, query: &str) -> Result<Vec<Vec<Step>>, String> {
    let mut depths = query.chars().scan(0, |depth, c| {
        *depth = (*depth + i32::from("([".contains(c)) - i32::from(")]".contains(c))).max(0);
        Some(*depth)
    });
    if depths.any(|depth| depth > DEEPEST_BRACKETS) {
        return Err(format!("`{query}` nests brackets more than {DEEPEST_BRACKETS} deep"));
    }
    let path =
        JsonPath::parse(query).map_err(|error| format!("`{query}` is not JSONPath (RFC 9535): {error}"))?;
    let step = |element: &PathElement| match element {
        PathElement::Name(key) => Step::Key((*key).to_owned()),
        PathElement::Index(position) => Step::Position(*position),
    };
    let mut places: Vec<Vec<_>> =
        path.query_located(document).locations().map(|place| place.iter().map(step).collect()).collect();
    places.sort();
    places.dedup();
    Ok(places)
}

fn pointer(steps: &[Step]) -> String {
    let texts = steps.iter().map(|step| match step {
        Step::Key(key) => format!("/{}", escaped(key)),
        Step::Position(position) => format!("/{position}"),
    });
    texts.collect()
}

fn remove(document: &mut Json, steps: &[Step]) -> Result<(), String> {
    let (last, parent) = steps.split_last().ok_or("the whole document cannot be removed")?;
    match (document.pointer_mut(&pointer(parent)), last) {
        (Some(Json::Object(map)), Step::Key(key)) => drop(map.shift_remove(key)),
        (Some(Json::Array(items)), Step::Position(position)) => drop(items.remove(*position)),
        _ => {}
    }
    Ok(())
}

/// Maps are merged, lists are joined, and anything else is replaced.
fn merge(target: &mut Json, update: Json) {
    match (target, update) {
        (Json::Object(map), Json::Object(update)) => {
            for (key, value) in update {
                merge(map.entry(key).or_insert(Json::Null), value);
            }
        }
        (Json::Array(items), Json::Array(update)) => items.extend(update),
        (target, update) => *target = update,
    }
}

fn depth(value: &Json) -> usize {
    match value {
        Json::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Json::Object(map) => 1 + map.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
