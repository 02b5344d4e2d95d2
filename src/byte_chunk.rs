//! Tests on sixteen bytes at once, for the loops that every page's text goes through.

use wide::u8x16;

/// Each test gives one bit for each byte, the first byte's lowest.
#[derive(Clone, Copy)]
pub(crate) struct Chunk(u8x16);

impl Chunk {
    pub const SIZE: usize = 16;
    pub const ALL: u32 = (1 << Self::SIZE) - 1;

    /// The first bytes of `bytes`, filled up with `padding`.
    #[inline(always)]
    pub fn of(bytes: &[u8], padding: u8) -> Chunk {
        Chunk(u8x16::from_array(bytes.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [padding; Self::SIZE];
            padded[..bytes.len()].copy_from_slice(bytes);
            padded
        })))
    }

    #[inline(always)]
    pub fn is(self, byte: u8) -> u32 {
        self.0.simd_eq(u8x16::splat(byte)).to_bitmask()
    }

    #[inline(always)]
    pub fn is_within(self, first: u8, last: u8) -> u32 {
        let offset = self.0 - u8x16::splat(first);
        offset.min(u8x16::splat(last - first)).simd_eq(offset).to_bitmask()
    }
}

#[test]
fn each_byte_has_its_bit() {
    for (byte, at) in (0..=u8::MAX).flat_map(|byte| (0..Chunk::SIZE).map(move |at| (byte, at))) {
        let chunk = Chunk::of(&[vec![b'-'; at], vec![byte]].concat(), b'-');
        assert_eq!(chunk.is(b'a'), u32::from(byte == b'a') << at);
        assert_eq!(chunk.is_within(b'0', b'9'), u32::from(byte.is_ascii_digit()) << at);
        assert_eq!(chunk.is_within(0xc2, 0xff), u32::from(byte >= 0xc2) << at);
    }
}
