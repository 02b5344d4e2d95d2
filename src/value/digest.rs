//! Content hashes.

use std::fmt;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A 128-bit XXH3 hash. The manifest stores these, so the algorithm is part of its format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

    pub fn write_hex(self, out: &mut String) {
        let digits =
            self.0.map(|byte| [byte >> 4, byte & 15].map(|nibble| b"0123456789abcdef"[usize::from(nibble)]));
        out.push_str(str::from_utf8(digits.as_flattened()).unwrap_or_default());
    }

    /// 105 of its bits, as text that is short enough to need no allocation. It is only for comparing.
    pub fn to_token(self) -> ecow::EcoString {
        str::from_utf8(&self.0.map(|byte| byte & 0x7f)[..15]).unwrap_or_default().into()
    }
}

// In one piece: serde would take an array byte by byte.
impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer)?.try_into().map(Self).map_err(D::Error::custom)
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
