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
        let distance = strsim::osa_distance(&wanted, &lowercase);
        let shorter = wanted.len().min(lowercase.len());
        let extends = shorter >= 3 && (lowercase.starts_with(&wanted) || wanted.starts_with(&lowercase));
        (distance <= allowed || extends).then(|| (distance, text.to_owned()))
    });
    scored.min().map(|(_, nearest)| format!("did you mean `{nearest}`?"))
}
