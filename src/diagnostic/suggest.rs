//! The nearest known name to a misspelled one.

/// A hint that names the candidate closest to `name`, if one is close enough to be a typo.
pub(crate) fn did_you_mean(
    name: &str,
    candidates: impl IntoIterator<Item = impl AsRef<str>>,
) -> Option<String> {
    const LONGEST_NAME: usize = 200;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let wanted = name.to_lowercase();
    let allowed = ((name.chars().count() + 1) / 3).max(1);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let text = candidate.as_ref();
        if text == name || text.len() > LONGEST_NAME {
            return None;
        }
        let lowercase = text.to_lowercase();
        let shorter = wanted.len().min(lowercase.len());
        let extends = shorter >= 3 && (lowercase.starts_with(&wanted) || wanted.starts_with(&lowercase));
        let distance = distance_within(&wanted, &lowercase, if extends { usize::MAX } else { allowed })?;
        Some((distance, text.to_owned()))
    });
    scored.min().map(|(_, nearest)| format!("did you mean `{nearest}`?"))
}

/// The number of typos between two texts, if it is at most `most`.
pub(crate) fn distance_within(one: &str, other: &str, most: usize) -> Option<usize> {
    // The distance is costly, and never less than this.
    (unshared(one, other) <= most)
        .then(|| strsim::osa_distance(one, other))
        .filter(|&distance| distance <= most)
}

/// How many characters the longer text has beyond those that both have, in any order.
fn unshared(one: &str, other: &str) -> usize {
    let mut counts = [0_isize; 64];
    one.chars().for_each(|c| counts[c as usize % 64] += 1);
    other.chars().for_each(|c| counts[c as usize % 64] -= 1);
    let surplus = |sign: isize| counts.iter().map(|count| (count * sign).max(0)).sum::<isize>();
    surplus(1).max(surplus(-1)).unsigned_abs()
}
