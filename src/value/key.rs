//! Map keys and names.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;

use ecow::EcoString;
use serde::{Deserialize, Serialize};

/// Text that carries its hash, so that a lookup at run time hashes nothing.
///
/// Short keys are stored inline and long ones are shared, which gives the speed of interning
/// without a table that threads would contend for and that could only grow.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "EcoString", into = "EcoString")]
pub(crate) struct Key {
    hash: u64,
    text: EcoString,
}

const LONGEST_PACKED: usize = 7;

impl Key {
    pub fn new(text: &str) -> Self {
        EcoString::from(text).into()
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Most names are short. Such a one is packed into its hash, which then tells it from all others.
    #[inline]
    pub(super) fn hash_of(text: &str) -> u64 {
        if text.len() > LONGEST_PACKED {
            return foldhash::fast::FixedState::default().hash_one(text);
        }
        let packed = text.bytes().fold(1, |packed, byte| packed << 8 | u64::from(byte));
        // Both steps can be undone, so no two names meet.
        let spread = packed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        spread ^ spread >> 32
    }

    /// Whether this is the key with that hash and text.
    #[inline(always)]
    pub(super) fn is(&self, hash: u64, text: &str) -> bool {
        self.hash == hash
            && self.text.len() == text.len()
            && (text.len() <= LONGEST_PACKED || self.text == text)
    }

    /// Appends bytes that tell it from every other key.
    #[inline]
    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let text = self.as_str();
        super::codec::encode_count(out, text.len());
        if text.len() <= LONGEST_PACKED {
            out.extend(self.hash.to_le_bytes())
        } else {
            out.extend_from_slice(text.as_bytes())
        }
    }

    #[inline]
    pub(super) fn hash_code(&self) -> u64 {
        self.hash
    }
}

impl From<EcoString> for Key {
    fn from(text: EcoString) -> Self {
        Self { hash: Self::hash_of(&text), text }
    }
}

impl From<&str> for Key {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Key {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<Key> for EcoString {
    fn from(key: Key) -> Self {
        key.text
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is(other.hash, &other.text)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Deref for Key {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.text
    }
}

impl AsRef<str> for Key {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
