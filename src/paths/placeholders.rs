//! The placeholders of a permalink, such as `:year`.

/// Replaces each `:name` that `names` has another name for.
pub(crate) fn renamed_placeholders(pattern: &str, names: &[(impl AsRef<str>, impl AsRef<str>)]) -> String {
    let mut parts = pattern.split(':');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let length = part.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(part.len());
        let name = part[..length].trim_end_matches('_');
        let other = names.iter().find(|(known, _)| known.as_ref() == name).map(|(_, other)| other.as_ref());
        text.extend([":", other.unwrap_or(name), &part[name.len()..]]);
    }
    text
}
