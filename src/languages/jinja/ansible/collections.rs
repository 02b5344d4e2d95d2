//! Ansible's filters for lists and dicts.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use minijinja::value::ValueKind;
use minijinja::{State, Value};

use super::super::arguments::{
    self, bind, collected, expected, flag_or, integer_or, is_given, items, string_or,
};
use super::super::containers::{self, dict, list, tuple};
use super::super::errors::invalid;
use super::super::filters::{Filter, or};
use super::super::{Outcome, meter, print};
use crate::limits::with_stack;

pub(super) const ALL: &[(&str, Filter)] = &[
    ("combine", combine),
    ("dict2items", |_, value, arguments| {
        let [key_name, value_name] = entry_names(arguments)?;
        let entry = |(key, value)| dict([(key_name.clone(), key), (value_name.clone(), value)]);
        Ok(list(pairs(value)?.into_iter().map(entry)))
    }),
    ("items2dict", |state, value, arguments| {
        let [key_name, value_name] = entry_names(arguments)?;
        let entry = |item: &Value| Ok((key_of(item, &key_name)?, field(item, &value_name)?));
        items(state, value)?.iter().map(entry).collect::<Outcome<Vec<_>>>().map(dict)
    }),
    ("rekey_on_member", rekey),
    ("flatten", |state, value, arguments| {
        let [levels, skips_nulls] = bind(arguments, ["levels", "skip_nulls"])?;
        let mut flat = Vec::new();
        flatten(state, value, integer_or(&levels, i64::MAX)?, flag_or(&skips_nulls, true), &mut flat)?;
        Ok(list(flat))
    }),
    ("union", |state, value, arguments| set_operation(state, value, arguments, |_, _| true)),
    ("intersect", |state, value, arguments| {
        set_operation(state, value, arguments, |own, other| own && other)
    }),
    ("difference", |state, value, arguments| set_operation(state, value, arguments, |_, other| !other)),
    ("symmetric_difference", |state, value, arguments| {
        set_operation(state, value, arguments, |own, other| own != other)
    }),
    ("zip", |state, value, arguments| zip(state, value, arguments, false)),
    ("zip_longest", |state, value, arguments| zip(state, value, arguments, true)),
    ("product", product),
    ("permutations", |state, value, arguments| selections(state, value, arguments, true)),
    ("combinations", |state, value, arguments| selections(state, value, arguments, false)),
    ("subelements", subelements),
    ("extract", |state, key, arguments| {
        let [container, more] = bind(arguments, ["container", "morekeys"])?;
        let more = if is_list(&more) {
            items(state, &more)?
        } else {
            Vec::from_iter(is_given(&more).then_some(more))
        };
        [key].into_iter().chain(&more).try_fold(container, |owner, key| owner.get_item(key))
    }),
];

fn is_list(value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable)
}

fn pairs(map: &Value) -> Outcome<Vec<(Value, Value)>> {
    if map.kind() != ValueKind::Map {
        return Err(expected("a dict", map));
    }
    let pairs =
        print::entries(map, false)?.map(|entry| entry.map(|(key, value)| (key.unwrap_or_default(), value)));
    meter::charge(map.len().unwrap_or(0)).and_then(|()| pairs.collect())
}

fn entry_names(arguments: &[Value]) -> Outcome<[Value; 2]> {
    let [key_name, value_name] = bind(arguments, ["key_name", "value_name"])?;
    Ok([or(key_name, "key"), or(value_name, "value")])
}

fn field(item: &Value, name: &Value) -> Outcome {
    Some(item.get_item(name)?)
        .filter(|found| !found.is_undefined())
        .ok_or_else(|| invalid(format!("an item has no key `{name}`")))
}

fn key_of(item: &Value, name: &Value) -> Outcome {
    field(item, name).and_then(|key| containers::check_key(&key).map(|()| key))
}

fn combine(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (others, named) = arguments::split(arguments)?;
    let [is_recursive, list_merge] = bind(&arguments::joined(&[], named), ["recursive", "list_merge"])?;
    let list_merge = string_or(&list_merge, "replace")?;
    if !["replace", "keep", "append", "prepend", "append_rp", "prepend_rp"].contains(&list_merge) {
        return Err(invalid("`list_merge` must be replace, keep, append, prepend, append_rp or prepend_rp"));
    }
    let mut maps = Vec::new();
    flatten(state, &list([value].into_iter().chain(others).cloned()), 1, true, &mut maps)?;
    maps.iter()
        .try_fold(dict([]), |base, over| merged(state, &base, over, is_recursive.is_true(), list_merge))
}

fn merged(state: &State, base: &Value, over: &Value, is_recursive: bool, list_merge: &str) -> Outcome {
    let mut entries: IndexMap<_, _> = pairs(base)?.into_iter().collect();
    for (key, new) in pairs(over)? {
        let value = match entries.get(&key) {
            Some(old) if is_recursive && old.kind() == ValueKind::Map && new.kind() == ValueKind::Map => {
                with_stack(|| merged(state, old, &new, true, list_merge))?
            }
            Some(old) if list_merge != "replace" && is_list(old) && is_list(&new) => {
                let (mut old, new) = (items(state, old)?, items(state, &new)?);
                if list_merge.ends_with("_rp") {
                    let replaced: BTreeSet<_> = new.iter().collect();
                    old.retain(|item| !replaced.contains(item));
                }
                meter::check_length(old.len() + new.len())?;
                list(match list_merge {
                    "keep" => old,
                    "append" | "append_rp" => [old, new].concat(),
                    _ => [new, old].concat(),
                })
            }
            _ => new,
        };
        entries.insert(key, value);
    }
    Ok(dict(entries))
}

fn rekey(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [name, duplicates] = bind(arguments, ["key", "duplicates"])?;
    let mut entries = IndexMap::new();
    for item in members(state, value)? {
        let key = key_of(&item, &name)?;
        if entries.insert(key.clone(), item).is_some() && duplicates.as_str() != Some("overwrite") {
            return Err(invalid(format!("two items have the key `{key}`")));
        }
    }
    Ok(dict(entries))
}

/// The items of a list, or the values of a dict.
fn members(state: &State, value: &Value) -> Outcome<Vec<Value>> {
    if is_list(value) {
        items(state, value)
    } else {
        Ok(pairs(value)?.into_iter().map(|(_, item)| item).collect())
    }
}

fn flatten(
    state: &State,
    value: &Value,
    levels: i64,
    skips_nulls: bool,
    flat: &mut Vec<Value>,
) -> Outcome<()> {
    for item in items(state, value)? {
        if is_list(&item) && levels > 0 {
            with_stack(|| flatten(state, &item, levels - 1, skips_nulls, flat))?;
        } else if !(skips_nulls && (item.is_none() || matches!(item.as_str(), Some("None" | "null")))) {
            flat.push(item);
        }
    }
    meter::check_length(flat.len())
}

/// The items of both lists, each once and in their order, that `keeps` takes by which lists hold them.
fn set_operation(
    state: &State,
    value: &Value,
    arguments: &[Value],
    keeps: fn(bool, bool) -> bool,
) -> Outcome {
    let (own, other) = (items(state, value)?, items(state, &bind(arguments, ["b"])?[0])?);
    let (in_own, in_other): (BTreeSet<_>, BTreeSet<_>) = (own.iter().collect(), other.iter().collect());
    let mut seen = BTreeSet::new();
    let kept = own
        .iter()
        .chain(&other)
        .filter(|item| keeps(in_own.contains(item), in_other.contains(item)) && seen.insert(*item));
    Ok(list(kept.cloned()))
}

/// The value and the other lists, and the one named argument.
fn lists(state: &State, value: &Value, arguments: &[Value], name: &str) -> Outcome<(Vec<Vec<Value>>, Value)> {
    let (others, named) = arguments::split(arguments)?;
    let [option] = bind(&arguments::joined(&[], named), [name])?;
    Ok(([value].into_iter().chain(others).map(|each| items(state, each)).collect::<Outcome<_>>()?, option))
}

fn zip(state: &State, value: &Value, arguments: &[Value], fills: bool) -> Outcome {
    let (lists, option) = lists(state, value, arguments, if fills { "fillvalue" } else { "strict" })?;
    let lengths = || lists.iter().map(Vec::len);
    if !fills && option.is_true() && lengths().min() != lengths().max() {
        return Err(invalid("the lists differ in length"));
    }
    let (length, filler) =
        (if fills { lengths().max() } else { lengths().min() }.unwrap_or(0), or(option, ()));
    meter::check_length(length.saturating_mul(lists.len()))?;
    Ok(list((0..length).map(|at| tuple(lists.iter().map(|each| each.get(at).unwrap_or(&filler).clone())))))
}

fn product(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (lists, repeat) = lists(state, value, arguments, "repeat")?;
    let mut rows = vec![Vec::new()];
    for each in std::iter::repeat_n(&lists, arguments::size_or(&repeat, 1)?).flatten() {
        rows = extended(&rows, each.len(), |_, _| true)?;
    }
    let row =
        |row: Vec<usize>| tuple(row.into_iter().zip(lists.iter().cycle()).map(|(at, each)| each[at].clone()));
    Ok(list(rows.into_iter().map(row)))
}

fn selections(state: &State, value: &Value, arguments: &[Value], is_ordered: bool) -> Outcome {
    let all = items(state, value)?;
    let mut rows = vec![Vec::new()];
    for _ in 0..arguments::size_or(&bind(arguments, ["r"])?[0], all.len() as i64)?.min(all.len() + 1) {
        rows =
            extended(
                &rows,
                all.len(),
                |row, at| if is_ordered { !row.contains(&at) } else { row.last() < Some(&at) },
            )?;
    }
    Ok(list(rows.into_iter().map(|row| tuple(row.into_iter().map(|at| all[at].clone())))))
}

/// Each row with each position below `count` that `fits` after it.
fn extended(
    rows: &[Vec<usize>],
    count: usize,
    fits: impl Fn(&[usize], usize) -> bool,
) -> Outcome<Vec<Vec<usize>>> {
    let cells = rows.len().saturating_mul(count).saturating_mul(rows.first().map_or(0, Vec::len) + 1);
    meter::check_length(cells).and_then(|()| meter::charge(cells + 1))?;
    let fits = &fits;
    Ok(rows
        .iter()
        .flat_map(|row| (0..count).filter(move |at| fits(row, *at)).map(move |at| [&row[..], &[at]].concat()))
        .collect())
}

fn subelements(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [path, skips_missing] = bind(arguments, ["subelements", "skip_missing"])?;
    let path = path
        .as_str()
        .map_or_else(|| items(state, &path), |path| Ok(path.split('.').map(Value::from).collect()))?;
    let mut rows = Vec::new();
    for item in members(state, value)? {
        match path.iter().try_fold(item.clone(), |owner, key| field(&owner, key)) {
            Ok(inner) if is_list(&inner) => {
                rows.extend(items(state, &inner)?.into_iter().map(|one| tuple([item.clone(), one])))
            }
            Ok(inner) => return Err(expected("a list", &inner)),
            Err(_) if skips_missing.is_true() => {}
            Err(error) => return Err(error),
        }
    }
    collected(rows.into_iter().map(Ok)).map(list)
}
