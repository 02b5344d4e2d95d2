//! What arrays, hashes, ranges and enumerators have in common.

use std::cell::RefCell;
use std::cmp::Ordering;

use indexmap::IndexMap;

use super::{Block, Call};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::compare::{HashKey, equal, hash_key, matches, strict_order};
use crate::languages::mote::object::{self, Enumerator, Ruby, Table, is_truthy, view};
use crate::languages::mote::unsupported;
use crate::template::merge_sort::sort;
use crate::value::Value;

/// Visits the receiver's items until `visit` says false. As in Ruby, an array may grow meanwhile.
fn walk(call: &mut Call, mut visit: impl FnMut(&mut Call, Value) -> Result<bool>) -> Result<()> {
    let receiver = call.receiver;
    let items: Box<dyn Iterator<Item = Result<Value>>> = match view(receiver) {
        Ruby::Array => Box::new((0..).map(|position| object::item(receiver, position))),
        Ruby::Range(range) if range.start.is_none() => {
            return Err(Diagnostic::error("cannot iterate from nil"));
        }
        Ruby::Range(range) => {
            Box::new((range.bounds().0..=range.bounds().1).map(|number| Ok((number as i64).into())))
        }
        Ruby::Enumerator(enumerator) => {
            let gathered = RefCell::default();
            resume(call, enumerator, Block::Gather(&gathered), None)?;
            Box::new(gathered.into_inner().into_iter().map(Ok))
        }
        _ => {
            let entries = object::table(call.vm, receiver)?.entries.into_values();
            Box::new(entries.map(|(key, value)| call.array([key, value])).collect::<Vec<_>>().into_iter())
        }
    };
    for item in items {
        let item = item?;
        call.vm.charge(1)?;
        if !item.is_defined() || !visit(call, item)? {
            break;
        }
    }
    Ok(())
}

fn each(call: &mut Call, mut visit: impl FnMut(&mut Call, Value) -> Result<()>) -> Result<()> {
    walk(call, |call, item| visit(call, item).map(|()| true))
}

/// What `pick` makes of each item.
fn gather<I: IntoIterator<Item = Value>>(
    call: &mut Call,
    mut pick: impl FnMut(&mut Call, Value) -> Result<I>,
) -> Result<Vec<Value>> {
    let mut picked = Vec::new();
    each(call, |call, item| {
        pick(call, item)?.into_iter().try_for_each(|value| call.push(&mut picked, value))
    })?;
    Ok(picked)
}

pub(super) fn all(call: &mut Call) -> Result<Vec<Value>> {
    call.gathered = 0;
    gather(call, |_, item| Ok([item]))
}

/// The first item for which `test` holds, with its position.
fn find(
    call: &mut Call,
    mut test: impl FnMut(&mut Call, &Value) -> Result<bool>,
) -> Result<Option<(usize, Value)>> {
    let (mut found, mut position) = (None, 0);
    walk(call, |call, item| {
        found = test(call, &item)?.then_some((position, item));
        position += 1;
        Ok(found.is_none())
    })?;
    Ok(found)
}

/// Makes the call that an Enumerator stands for.
fn resume(call: &mut Call, enumerator: &Enumerator, block: Block, index: Option<i64>) -> Result<Value> {
    let Enumerator { receiver, method, arguments } = enumerator;
    Call { index, ..Call::new(call.vm, call.scope, receiver, method, arguments, Some(block)) }.run()
}

pub(super) fn enumerator(call: &mut Call, enumerator: &Enumerator) -> Result<Value> {
    // Whether such a block gets the item or the pair differs from one method of Ruby's to the next.
    let takes_one = call.block.is_some_and(|block| match block {
        Block::Code(code) => code.has_one_parameter(),
        other => matches!(other, Block::Method(_)),
    });
    let is_hash_filter = matches!(
        (view(&enumerator.receiver), enumerator.method.as_str()),
        (Ruby::Hash, "select" | "filter" | "reject")
    );
    if takes_one && (is_hash_filter || enumerator.method.ends_with("with_index")) && call.name != "each" {
        let error = unsupported(format!("a block of one parameter after `{}`", enumerator.method));
        return Err(error.help("name both, as in `|item, index|`"));
    }
    let index = match call.name {
        _ if call.index.is_some() && call.name != "with_index" => return method(call),
        "each" => None,
        "each_with_index" => Some(0),
        "with_index" if call.index.is_none() => Some(call.integer_or(0, 0)?),
        "size" => return Ok(Value::count(all(call)?.len())),
        _ => return method(call),
    };
    call.need_block()?;
    call.block.map_or(Ok(Value::NULL), |block| resume(call, enumerator, block, index))
}

pub(super) fn method(call: &mut Call) -> Result<Value> {
    if let Some(items) = to_array(call)? {
        return object::array(call.vm, items);
    }
    let name = call.name;
    if matches!(name, "each" | "each_with_index" | "each_with_object" | "find" | "detect" | "group_by") {
        call.need_block()?;
    }
    Ok(match name {
        "each" => each(call, |call, item| call.give(&[item]).map(drop)).map(|()| call.receiver.clone())?,
        "each_with_index" => {
            let mut positions = 0_i64..;
            each(call, |call, item| call.give(&[item, positions.next().into()]).map(drop))?;
            call.receiver.clone()
        }
        "each_with_object" => {
            let object = call.argument(0)?;
            each(call, |call, item| call.give(&[item, object.clone()]).map(drop))?;
            object.clone()
        }
        "reverse_each" => all(call).and_then(|items| call.give_each(items.into_iter().rev()))?,
        "each_slice" | "each_cons" => each_part(call)?,
        "first" => find(call, |_, _| Ok(true))?.map(|(_, item)| item).into(),
        "find" | "detect" => find(call, |call, item| call.holds_for(item))?.map(|(_, item)| item).into(),
        "find_index" => find_index(call)?,
        "include?" | "member?" => {
            let wanted = call.argument(0)?;
            find(call, |call, item| equal(call.vm, item, wanted, 0))?.is_some().into()
        }
        "any?" | "all?" | "none?" | "one?" | "count" => quantify(call)?,
        "sum" => sum(call)?,
        "inject" | "reduce" => inject(call)?,
        "min" | "max" | "min_by" | "max_by" => extreme(call, name.starts_with("max"))?,
        "group_by" | "tally" => group(call)?,
        "to_h" => to_h(call)?,
        _ => Value::UNDEFINED,
    })
}

/// The methods that give an array.
fn to_array(call: &mut Call) -> Result<Option<Vec<Value>>> {
    let name = call.name;
    let needs_block = matches!(
        name,
        "map" | "collect" | "flat_map" | "filter_map" | "select" | "filter" | "find_all" | "reject"
    ) || matches!(name, "partition" | "sort_by" | "take_while" | "drop_while");
    if needs_block {
        call.need_block()?;
    }
    Ok(Some(match name {
        "to_a" | "entries" => all(call)?,
        "map" | "collect" => gather(call, |call, item| Ok([call.give(&[item])?]))?,
        "filter_map" => gather(call, |call, item| Ok(Some(call.give(&[item])?).filter(is_truthy)))?,
        "flat_map" => gather(call, |call, item| match call.give(&[item])? {
            result if matches!(view(&result), Ruby::Array) => call.items_of(&result),
            result => Ok(vec![result]),
        })?,
        "select" | "filter" | "find_all" | "reject" => {
            gather(call, |call, item| Ok((call.holds_for(&item)? != (name == "reject")).then_some(item)))?
        }
        "grep" | "grep_v" => {
            let pattern = call.argument(0)?;
            gather(call, |call, item| {
                Ok((matches(call.vm, pattern, &item)? == (name == "grep")).then_some(item))
            })?
        }
        "partition" => {
            let mut parts = [Vec::new(), Vec::new()];
            each(call, |call, item| {
                let part = usize::from(!call.holds_for(&item)?);
                call.push(&mut parts[part], item)
            })?;
            parts.into_iter().map(|part| call.array(part)).collect::<Result<_>>()?
        }
        "first" if call.arguments.is_empty() => return Ok(None),
        "first" | "take" | "take_while" => take(call)?,
        "drop" => {
            let count = call.count(0)?;
            all(call)?.into_iter().skip(count).collect()
        }
        "drop_while" => {
            let mut is_dropping = true;
            gather(call, |call, item| {
                is_dropping = is_dropping && call.holds_for(&item)?;
                Ok((!is_dropping).then_some(item))
            })?
        }
        "uniq" => {
            let mut seen = foldhash::HashSet::default();
            call.has_block();
            gather(call, |call, item| {
                let key = call.key_of(&item)?;
                Ok(seen.insert(hash_key(call.vm, &key, 0)?).then_some(item))
            })?
        }
        "sort" | "sort_by" => sorted(call)?,
        "minmax" => vec![extreme(call, false)?, extreme(call, true)?],
        "zip" => {
            let others = call.rest(0).iter().map(|other| {
                let other = if let Ruby::Range(_) = view(other) {
                    call.send(other, "to_a", &[])?
                } else {
                    other.clone()
                };
                call.items_of(&other).map(Vec::into_iter)
            });
            let mut others = others.collect::<Result<Vec<_>>>()?;
            gather(call, |call, item| {
                Ok([call.array(
                    [item].into_iter().chain(others.iter_mut().map(|other| other.next().unwrap_or_default())),
                )?])
            })?
        }
        _ => return Ok(None),
    }))
}

/// Looks at no more items than it takes, so that `pages.first(5)` depends on five pages.
fn take(call: &mut Call) -> Result<Vec<Value>> {
    let (is_tested, mut taken) = (call.name == "take_while", Vec::new());
    let most = if is_tested { usize::MAX } else { call.count(0)? };
    walk(call, |call, item| {
        let is_taken = most > 0 && (!is_tested || call.holds_for(&item)?);
        if is_taken {
            call.push(&mut taken, item)?;
        }
        Ok(is_taken && taken.len() < most)
    })?;
    Ok(taken)
}

fn each_part(call: &mut Call) -> Result<Value> {
    call.need_block()?;
    let (size, items) = (call.count(0)?, all(call)?);
    let parts: Vec<_> = match call.name {
        _ if size == 0 => return Err(Diagnostic::error("the size of a part cannot be 0")),
        "each_slice" => items.chunks(size).collect(),
        _ => items.windows(size).collect(),
    };
    for part in parts {
        let part = call.array(part.iter().cloned())?;
        call.give(&[part])?;
    }
    Ok(call.receiver.clone())
}

pub(super) fn find_index(call: &mut Call) -> Result<Value> {
    let found = match call.optional(0) {
        Some(wanted) => find(call, |call, item| equal(call.vm, item, wanted, 0))?,
        None => call.need_block().and_then(|()| find(call, |call, item| call.holds_for(item)))?,
    };
    Ok(found.map(|(position, _)| Value::count(position)).into())
}

fn quantify(call: &mut Call) -> Result<Value> {
    let (name, pattern) = (call.name, call.optional(0));
    let has_block = pattern.is_none() && call.has_block();
    match (name, view(call.receiver)) {
        _ if pattern.is_some() || has_block => {}
        ("count", Ruby::Array | Ruby::Hash) => return Ok(Value::count(object::length(call.receiver))),
        ("any?", Ruby::Hash) => return Ok((object::length(call.receiver) > 0).into()),
        _ => {}
    }
    let (mut passed, mut has_failure) = (0, false);
    walk(call, |call, item| {
        let passes = match pattern {
            Some(wanted) if name == "count" => equal(call.vm, &item, wanted, 0)?,
            Some(pattern) => matches(call.vm, pattern, &item)?,
            None if has_block => call.holds_for(&item)?,
            None => name == "count" || is_truthy(&item),
        };
        (passed, has_failure) = (passed + usize::from(passes), has_failure || !passes);
        Ok(match name {
            "any?" | "none?" => !passes,
            "all?" => passes,
            _ => name == "count" || passed < 2,
        })
    })?;
    Ok(match name {
        "any?" => (passed > 0).into(),
        "none?" => (passed == 0).into(),
        "all?" => (!has_failure).into(),
        "one?" => (passed == 1).into(),
        _ => Value::count(passed),
    })
}

/// Floats are added with Kahan and Babuška's correction, as Ruby does.
fn sum(call: &mut Call) -> Result<Value> {
    let (mut total, mut correction) = (call.optional(0).cloned().unwrap_or(0.into()), 0.0);
    call.has_block();
    each(call, |call, item| {
        let item = call.key_of(&item)?;
        let next = call.send(&total, "+", std::slice::from_ref(&item))?;
        if let (Ruby::Float(sum), Some(a), Some(b)) = (view(&next), total.as_f64(), item.as_f64())
            && sum.is_finite()
        {
            correction += if a.abs() >= b.abs() { a - sum + b } else { b - sum + a };
        }
        total = next;
        Ok(())
    })?;
    Ok(if let Ruby::Float(sum) = view(&total) { (sum + correction).into() } else { total })
}

fn inject(call: &mut Call) -> Result<Value> {
    let (mut total, operator) = match (call.has_block(), call.rest(0)) {
        (true, first @ ([] | [_])) => (first.first().cloned(), None),
        (false, [first @ .., last])
            if first.len() < 2
                && let Ruby::Symbol(name) = view(last) =>
        {
            (first.first().cloned(), Some(name))
        }
        _ => return Err(Diagnostic::error(format!("`{}` needs a block or a symbol", call.name))),
    };
    each(call, |call, item| {
        total = Some(match (total.take(), operator) {
            (None, _) => item,
            (Some(total), Some(operator)) => call.send(&total, operator, &[item])?,
            (Some(total), None) => call.give(&[total, item])?,
        });
        Ok(())
    })?;
    Ok(total.into())
}

/// Each item after what it is ordered by.
fn keyed(call: &mut Call) -> Result<Vec<(Value, Value)>> {
    let is_by_key = call.name.ends_with("_by");
    if !call.has_block() && is_by_key {
        call.need_block()?;
    }
    all(call)?
        .into_iter()
        .map(|item| Ok((if is_by_key { call.give_one(&item)? } else { item.clone() }, item)))
        .collect()
}

fn order(call: &mut Call, left: &Value, right: &Value) -> Result<Ordering> {
    if call.block.is_none() || call.name.ends_with("_by") {
        call.vm.charge(1)?;
        return strict_order(call.vm, left, right);
    }
    let sign = call.give(&[left.clone(), right.clone()])?;
    strict_order(call.vm, &sign, &0.into())
}

fn sorted(call: &mut Call) -> Result<Vec<Value>> {
    let is_reversed = call.name.starts_with("max");
    let items = sort(keyed(call)?, &mut |(a, _), (b, _)| {
        if is_reversed { order(call, b, a) } else { order(call, a, b) }
    })?;
    Ok(items.into_iter().map(|(_, item)| item).collect())
}

fn extreme(call: &mut Call, is_max: bool) -> Result<Value> {
    if call.name != "minmax" && call.optional(0).is_some() {
        let (count, items) = (call.count(0)?, sorted(call)?);
        return call.array(items.into_iter().take(count));
    }
    let mut items = keyed(call)?.into_iter();
    let Some(mut best) = items.next() else { return Ok(Value::NULL) };
    for item in items {
        if order(call, &item.0, &best.0)? == if is_max { Ordering::Greater } else { Ordering::Less } {
            best = item;
        }
    }
    Ok(best.1)
}

fn group(call: &mut Call) -> Result<Value> {
    const BYTES_PER_GROUP: usize = size_of::<(HashKey, Value, Vec<Value>)>();
    let (is_tally, mut groups, mut table) = (call.name == "tally", IndexMap::new(), Table::default());
    each(call, |call, item| {
        let key = if is_tally { item.clone() } else { call.give_one(&item)? };
        let (_, members) = groups.entry(hash_key(call.vm, &key, 0)?).or_insert((key, Vec::new()));
        call.push(members, item)?;
        call.vm.check_size(groups.len() * BYTES_PER_GROUP)
    })?;
    for (hashed, (key, members)) in groups {
        let value = if is_tally { Value::count(members.len()) } else { call.array(members)? };
        table.insert_hashed(call.vm, hashed, key, value)?;
    }
    object::hash(call.vm, table)
}

fn to_h(call: &mut Call) -> Result<Value> {
    let mut table = Table::default();
    call.has_block();
    each(call, |call, item| {
        let pair = call.key_of(&item)?;
        let [key, value] =
            call.items_of(&pair)?.try_into().map_err(|_| Diagnostic::error("`to_h` needs pairs"))?;
        table.insert(call.vm, key, value)
    })?;
    object::hash(call.vm, table)
}
