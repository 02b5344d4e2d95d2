//! `value[start:stop:step]`. minijinja's own walks a list from its first item.

use minijinja::value::ValueKind;
use minijinja::{State, Value};

use super::arguments::{collected, integer, integer_or, is_given};
use super::containers::{list, tuple};
use super::errors::invalid;
use super::print::{like, noun, require_defined};
use super::{Outcome, meter};

/// The owner comes last, since minijinja charges a filter for all of a string that comes first.
pub(super) fn slice(state: &mut State, start: &Value, stop: &Value, step: &Value, owner: &Value) -> Outcome {
    [start, stop, step].into_iter().try_for_each(|bound| require_defined(state, bound))?;
    let positions = |length| positions(length, start, stop, integer_or(step, 1)?);
    if let Some(text) = owner.as_str() {
        let part = match integer_or(step, 1)? {
            1 => {
                let from = offset(text, start)?.unwrap_or(0);
                text[from..offset(text, stop)?.unwrap_or(text.len()).max(from)].to_owned()
            }
            _ => {
                let characters: Vec<_> = text.chars().collect();
                state.consume_fuel(characters.len() as u64 / 8)?;
                positions(characters.len())?.map(|at| characters[at]).collect()
            }
        };
        return meter::made(state, like(owner, part));
    }
    let length = match owner.kind() {
        ValueKind::Undefined | ValueKind::None => 0,
        ValueKind::Seq | ValueKind::Iterable => owner.len().unwrap_or(0),
        _ => return Err(invalid(format!("{} cannot be sliced", noun(owner)))),
    };
    let items = collected(positions(length)?.map(|at| owner.get_item_by_index(at)))?;
    state.consume_fuel(items.len() as u64)?;
    Ok(if owner.is_tuple() { tuple(items) } else { list(items) })
}

/// Where the character at `index` starts, or the nearest end of the text.
fn offset(text: &str, index: &Value) -> Outcome<Option<usize>> {
    let Some(index) = is_given(index).then(|| integer(index)).transpose()? else { return Ok(None) };
    let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX).min(text.len());
    let mut starts = text.char_indices().map(|(at, _)| at);
    Ok(Some(match index {
        0.. if text.as_bytes()[..distance].is_ascii() => distance,
        0.. => starts.nth(distance).unwrap_or(text.len()),
        _ => starts.nth_back(distance.saturating_sub(1)).unwrap_or(0),
    }))
}

fn positions(
    length: usize,
    start: &Value,
    stop: &Value,
    step: i64,
) -> Outcome<impl Iterator<Item = usize> + use<>> {
    let (length, step) = (length as i128, i128::from(step));
    let (first, end) = match step {
        0 => return Err(invalid("the step of a slice cannot be 0")),
        1.. => (0, length),
        _ => (length - 1, -1),
    };
    let bound = |given: &Value, default: i128| match is_given(given) {
        true => integer(given).map(|index| {
            (i128::from(index) + if index < 0 { length } else { 0 }).clamp(first.min(end), first.max(end))
        }),
        false => Ok(default),
    };
    let (start, stop) = (bound(start, first)?, bound(stop, end)?);
    let count = (stop - start + step - step.signum()) / step;
    Ok((0..count).map(move |number| (start + step * number) as usize))
}
