//! Sorting by an order that a template can influence.

use std::cmp::Ordering;

/// A stable sort. Unlike the standard library's, its order may fail or contradict itself.
pub(crate) fn sort<T, E>(
    mut items: Vec<T>,
    order: &mut dyn FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<Vec<T>, E> {
    if items.len() < 2 {
        return Ok(items);
    }
    let (mut merged, second_half) = (Vec::with_capacity(items.len()), items.split_off(items.len() / 2));
    let mut left = sort(items, order)?.into_iter().peekable();
    let mut right = sort(second_half, order)?.into_iter().peekable();
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        merged.extend(if order(a, b)?.is_gt() { right.next() } else { left.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}
