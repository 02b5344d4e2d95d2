//! Lists of diagnostics in the cache. Kept apart, so that the format is no part of the public API.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serializer};

use super::source::Point;
use super::{Details, Diagnostic};

pub(crate) fn serialize<S: Serializer>(diagnostics: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(diagnostics.iter().map(|diagnostic| &diagnostic.0))
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Diagnostic>, D::Error> {
    let all = Vec::<Box<Details>>::deserialize(deserializer)?;
    let mut points = all.iter().filter_map(|details| details.location.as_ref()?.point.as_ref());
    if !points.all(Point::is_sound) {
        return Err(D::Error::custom("a diagnostic has an impossible place"));
    }
    Ok(all.into_iter().map(Diagnostic).collect())
}

pub(crate) fn encode(diagnostics: &[Diagnostic]) -> Vec<u8> {
    postcard::to_allocvec(&Vec::from_iter(diagnostics.iter().map(|diagnostic| &diagnostic.0)))
        .unwrap_or_default()
}

pub(crate) fn decode(bytes: &[u8]) -> Option<Vec<Diagnostic>> {
    deserialize(&mut postcard::Deserializer::from_bytes(bytes)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Source;

    #[test]
    fn whatever_a_changed_byte_leaves_readable_can_be_shown() {
        let warning = Diagnostic::warning("broken-link", "w").at(&Source::new("a", "é b"), 3..4);
        let bytes = encode(std::slice::from_ref(&warning));
        assert_eq!(decode(&bytes), Some(vec![warning]));
        for (at, byte) in (0..bytes.len()).flat_map(|at| [0, 1, b'\n', 100].map(|byte| (at, byte))) {
            let mut changed = bytes.clone();
            changed[at] = byte;
            decode(&changed).into_iter().flatten().for_each(|found| assert!(!found.to_string().is_empty()));
        }
    }
}
