//! Content hashes.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A 128-bit XXH3 hash. The manifest stores these, so the algorithm is part of its format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Digest(pub [u8; 16]);

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(bytes).to_be_bytes())
    }

    /// The hash of all that `reader` gives, without holding it in memory.
    pub fn of_stream(mut reader: impl std::io::Read) -> std::io::Result<Self> {
        let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
        std::io::copy(&mut reader, &mut hasher)?;
        Ok(Self::from_hasher(&hasher))
    }

    pub fn from_hasher(hasher: &xxhash_rust::xxh3::Xxh3Default) -> Self {
        Self(hasher.digest128().to_be_bytes())
    }

    pub fn from_hex(hex: &str) -> Option<Self> {
        let is_hex = hex.len() == 32 && !hex.starts_with('+');
        u128::from_str_radix(hex, 16).ok().filter(|_| is_hex).map(|number| Self(number.to_be_bytes()))
    }

    pub fn to_hex(self) -> String {
        let mut hex = String::with_capacity(32);
        self.write_hex(&mut hex);
        hex
    }

    pub fn write_hex(self, out: &mut String) {
        let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
        out.extend(self.0.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
