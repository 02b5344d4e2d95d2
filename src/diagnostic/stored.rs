//! Lists of diagnostics in the cache. Kept apart, so that the format is no part of the public API.

use serde::{Deserialize, Deserializer, Serializer};

use super::{Details, Diagnostic};

pub(crate) fn serialize<S: Serializer>(diagnostics: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(diagnostics.iter().map(|diagnostic| &diagnostic.0))
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Diagnostic>, D::Error> {
    Ok(Vec::<Box<Details>>::deserialize(deserializer)?.into_iter().map(Diagnostic).collect())
}

pub(crate) fn encode(diagnostics: &[Diagnostic]) -> Vec<u8> {
    postcard::to_allocvec(&Vec::from_iter(diagnostics.iter().map(|diagnostic| &diagnostic.0)))
        .unwrap_or_default()
}

pub(crate) fn decode(bytes: &[u8]) -> Option<Vec<Diagnostic>> {
    deserialize(&mut postcard::Deserializer::from_bytes(bytes)).ok()
}
