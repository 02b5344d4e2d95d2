//! Jinja's filters for lists and dicts.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{Enumerator, Object, ObjectRepr, ValueKind};
use minijinja::{State, Value};

use super::arguments::{bind, collected, expected, is_given, items, size_or, string, string_or};
use super::containers::{self, list, tuple};
use super::errors::invalid;
use super::filters::{self, Filter, or};
use super::{Outcome, globals, markup, meter, operators, print};
use crate::template::merge_sort;

pub(super) const ALL: &[(&str, Filter)] = &[
    ("length", length),
    ("count", length),
    ("list", |state, value, _| Ok(list(items(state, value)?))),
    ("first", |_, value, _| match value.kind() {
        ValueKind::Seq => value.get_item_by_index(0),
        _ => Ok(value.try_iter()?.next().unwrap_or_default()),
    }),
    ("last", |state, value, _| match value.kind() {
        ValueKind::Seq => value.get_item(&(-1).into()),
        _ => Ok(items(state, value)?.pop().unwrap_or_default()),
    }),
    ("reverse", |state, value, _| match value.as_str() {
        Some(text) => Ok(print::like(value, text.chars().rev().collect::<String>())),
        None => Ok(list(items(state, value)?.into_iter().rev())),
    }),
    ("random", |state, value, _| {
        let all = items(state, value)?;
        Ok(all.get(globals::random_below(all.len())).cloned().unwrap_or_default())
    }),
    ("items", |state, value, _| match value.kind() {
        ValueKind::Undefined => Ok(list(Vec::<Value>::new())),
        ValueKind::Map => containers::call_method(state, value, "items", &[]),
        _ => Err(expected("a dict", value)),
    }),
    ("join", |state, value, arguments| {
        let [separator, attribute] = bind(arguments, ["d", "attribute"])?;
        let parts = attributes(state, value, &attribute, &Value::UNDEFINED)?;
        markup::join(state, &parts, &separator, print::escapes(state))
    }),
    ("sum", |state, value, arguments| {
        let [attribute, start] = bind(arguments, ["attribute", "start"])?;
        let terms = attributes(state, value, &attribute, &Value::UNDEFINED)?;
        terms.iter().try_fold(or(start, 0), |sum, term| {
            let sum = operators::add(state, &sum, term)?;
            meter::made(state, sum)
        })
    }),
    ("min", |state, value, arguments| {
        Ok(keyed(state, value, arguments)?.into_iter().min_by(|a, b| a.0.cmp(&b.0)).unwrap_or_default().1)
    }),
    ("max", |state, value, arguments| {
        Ok(keyed(state, value, arguments)?.into_iter().min_by(|a, b| b.0.cmp(&a.0)).unwrap_or_default().1)
    }),
    ("unique", |state, value, arguments| {
        let mut seen = BTreeSet::new();
        Ok(list(
            keyed(state, value, arguments)?
                .into_iter()
                .filter_map(|(key, item)| seen.insert(key).then_some(item)),
        ))
    }),
    ("sort", sort),
    ("dictsort", sort_dict),
    ("groupby", group),
    ("batch", batch),
    ("slice", slice),
    ("map", map),
    ("select", |state, value, arguments| select(state, value, None, arguments, true)),
    ("reject", |state, value, arguments| select(state, value, None, arguments, false)),
    ("selectattr", |state, value, arguments| select_by_attribute(state, value, arguments, true)),
    ("rejectattr", |state, value, arguments| select_by_attribute(state, value, arguments, false)),
];

fn length(_: &mut State, value: &Value, _: &[Value]) -> Outcome {
    let length = value.len().or(value.is_undefined().then_some(0));
    length.map(Value::from).ok_or_else(|| invalid(format!("{} has no length", print::noun(value))))
}

/// What a path such as `author.names.0` leads to in `item`. With no path, the item.
fn attribute(item: &Value, path: &Value, default: &Value) -> Outcome {
    let found = match path.as_str() {
        Some(path) => path.split('.').fold(item.clone(), |owner, part| {
            let found =
                part.parse().map_or_else(|_| owner.get_attr(part), |index| owner.get_item_by_index(index));
            found.unwrap_or_default()
        }),
        None if is_given(path) => item.get_item(path)?,
        None => item.clone(),
    };
    Ok(if is_given(default) { or(found, default) } else { found })
}

/// An attribute that each item must have.
fn required(state: &mut State, item: &Value, path: &Value, default: &Value) -> Outcome {
    let found = attribute(item, path, default)?;
    print::require_defined(state, &found).map(|()| found).map_err(|error| match is_given(path) {
        true => invalid(format!("an item has no attribute `{path}`")),
        false => error,
    })
}

fn attributes(state: &mut State, value: &Value, path: &Value, default: &Value) -> Outcome<Vec<Value>> {
    collected(items(state, value)?.iter().map(|item| required(state, item, path, default)))
}

fn folded(state: &State, key: Value, is_case_sensitive: &Value) -> Outcome {
    let Some(text) = key.as_str().filter(|_| !is_case_sensitive.is_true()) else { return Ok(key) };
    state.consume_fuel(text.len() as u64 / 32)?;
    Ok(text.to_lowercase().into())
}

/// What an item is compared by.
fn key(state: &mut State, item: &Value, path: &Value, is_case_sensitive: &Value) -> Outcome {
    let found = required(state, item, path, &Value::UNDEFINED)?;
    folded(state, found, is_case_sensitive)
}

/// Each item after the key that it is compared by.
fn keyed(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome<Vec<(Value, Value)>> {
    let [case, path] = bind(arguments, ["case_sensitive", "attribute"])?;
    items(state, value)?.into_iter().map(|item| Ok((key(state, &item, &path, &case)?, item))).collect()
}

/// Lists and dicts may have no consistent order, and comparing them may exceed a limit.
pub(super) fn sorted<T>(
    mut items: Vec<T>,
    key: impl Fn(&T) -> &[Value],
    is_reversed: bool,
) -> Outcome<Vec<T>> {
    let order = |a: &T, b: &T| if is_reversed { key(b).cmp(key(a)) } else { key(a).cmp(key(b)) };
    if items.iter().flat_map(&key).any(|part| part.as_object().is_some()) {
        return merge_sort::sort(items, &mut |a, b| meter::charge(1).map(|()| order(a, b)));
    }
    meter::charge(items.len() * items.len().max(1).ilog2() as usize / 8)?;
    items.sort_by(order);
    Ok(items)
}

fn sort(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [reverse, case, path] = bind(arguments, ["reverse", "case_sensitive", "attribute"])?;
    let paths =
        path.as_str().map_or_else(|| vec![path.clone()], |paths| paths.split(',').map(Value::from).collect());
    let mut keyed = Vec::new();
    for item in items(state, value)? {
        let key = paths.iter().map(|path| key(state, &item, path, &case));
        keyed.push((key.collect::<Outcome<Vec<_>>>()?, item));
    }
    Ok(list(sorted(keyed, |(key, _)| key, reverse.is_true())?.into_iter().map(|(_, item)| item)))
}

fn sort_dict(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [case, by, reverse] = bind(arguments, ["case_sensitive", "by", "reverse"])?;
    let by = string_or(&by, "key")?;
    let side = ["key", "value"].iter().position(|side| *side == by);
    let side = side.ok_or_else(|| invalid("a dict is sorted by `key` or by `value`"))?;
    let pairs = filters::apply(state, "items", value, &[])?;
    let keyed = keyed(state, &pairs, &[or(case, false), side.into()])?;
    let sorted = sorted(keyed, |(key, _)| std::slice::from_ref(key), reverse.is_true())?;
    Ok(list(sorted.into_iter().map(|(_, pair)| pair)))
}

/// A pair whose parts also have names.
#[derive(Debug)]
struct Group([Value; 2]);

impl Object for Group {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let named = ["grouper", "list"].iter().position(|name| key.as_str() == Some(name));
        self.0.get(named.or_else(|| key.as_usize())?).cloned()
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(2)
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::show(tuple(&self.0), f)
    }
}

pub(super) fn is_group(value: &Value) -> bool {
    value.downcast_object_ref::<Group>().is_some()
}

fn group(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [path, default, case] = bind(arguments, ["attribute", "default", "case_sensitive"])?;
    let mut rows = Vec::new();
    for item in items(state, value)? {
        let label = required(state, &item, &path, &default)?;
        rows.push((folded(state, label.clone(), &case)?, label, item));
    }
    let rows = sorted(rows, |(key, ..)| std::slice::from_ref(key), false)?;
    let groups = rows.chunk_by(|a, b| a.0 == b.0);
    Ok(list(
        groups
            .map(|rows| Value::from_object(Group([rows[0].1.clone(), list(rows.iter().map(|row| &row.2))]))),
    ))
}

fn count_and_filler(state: &State, arguments: &[Value], name: &str) -> Outcome<(usize, Option<Value>)> {
    let [count, filler] = bind(arguments, [name, "fill_with"])?;
    let count = Some(size_or(&count, 0)?).filter(|count| *count > 0);
    let count = count.ok_or_else(|| invalid(format!("`{name}` must be 1 or more")))?;
    if is_given(&filler) || name == "slices" {
        meter::check_length(count)?;
        state.consume_fuel(count as u64)?;
    }
    Ok((count, Some(filler).filter(is_given)))
}

fn batch(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (size, filler) = count_and_filler(state, arguments, "linecount")?;
    Ok(list(
        items(state, value)?.chunks(size).map(|row| list(row.iter().chain(filler.iter().cycle()).take(size))),
    ))
}

fn slice(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let ((count, filler), all) = (count_and_filler(state, arguments, "slices")?, items(state, value)?);
    let (size, longer) = (all.len() / count, all.len() % count);
    let start = |column: usize| column * size + column.min(longer);
    Ok(list((0..count).map(|column| {
        list(all[start(column)..start(column + 1)].iter().chain(filler.iter().filter(|_| column >= longer)))
    })))
}

/// The filters that Jinja2 applies lazily take None for an empty list.
fn items_if_any(state: &State, value: &Value) -> Outcome<Vec<Value>> {
    if value.is_none() { Ok(Vec::new()) } else { items(state, value) }
}

fn map(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let all = items_if_any(state, value)?;
    let mapped = match arguments {
        [] => return Err(invalid("`map` needs a filter's name or `attribute=`")),
        [named] if named.is_kwargs() => {
            let [path, default] = bind(arguments, ["attribute", "default"])?;
            collected(all.iter().map(|item| attribute(item, &path, &default)))
        }
        [name, rest @ ..] => {
            collected(all.iter().map(|item| filters::apply(state, string(name)?, item, rest)))
        }
    };
    mapped.map(list)
}

fn select_by_attribute(state: &mut State, value: &Value, arguments: &[Value], keeps: bool) -> Outcome {
    let (path, test) = arguments.split_first().ok_or_else(|| invalid("the attribute's name is missing"))?;
    select(state, value, Some(path), test, keeps)
}

fn select(state: &mut State, value: &Value, path: Option<&Value>, test: &[Value], keeps: bool) -> Outcome {
    let mut kept = Vec::new();
    for item in items_if_any(state, value)? {
        let subject = attribute(&item, path.unwrap_or(&Value::UNDEFINED), &Value::UNDEFINED)?;
        let passes = match test.split_first() {
            Some((name, rest)) => state.perform_test(string(name)?, &[&[subject], rest].concat())?,
            None => subject.is_true(),
        };
        if passes == keeps {
            kept.push(item);
        }
    }
    Ok(list(kept))
}
