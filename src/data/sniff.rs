//! What a file's bytes say about it: binary, UTF-16 or UTF-32, or damaged UTF-8.

/// How many bytes at the start of a file are judged.
const SAMPLE: usize = 4096;

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    /// Bytes in a code unit.
    pub unit: usize,
    pub big_endian: bool,
}

/// Whether this is an image, an archive, a font or the like, and not text in any encoding.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    if let Some(wide) = Wide::of(bytes) {
        return wide.chars(sample(bytes)).any(|c| c == Some('\0'));
    }
    // A PDF may be all ASCII, but holds byte offsets that any edit would break.
    if bytes.starts_with(b"%PDF-") || memchr::memchr(0, bytes).is_some() {
        return true;
    }
    let controls = sample(bytes).iter().filter(|byte| is_odd_control(char::from(**byte))).count();
    controls * 50 > sample(bytes).len() && str::from_utf8(bytes).is_err()
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE)]
}

/// A control character that text files do not hold.
fn is_odd_control(c: char) -> bool {
    c < ' ' && !matches!(c, '\t'..='\r' | '\x1a' | '\x1b')
}

impl Wide {
    // UTF-32 is first, since its little-endian mark starts with that of UTF-16.
    const ALL: [Wide; 4] = [
        Wide { unit: 4, big_endian: false },
        Wide { unit: 4, big_endian: true },
        Wide { unit: 2, big_endian: false },
        Wide { unit: 2, big_endian: true },
    ];

    /// The form that a byte-order mark or the pattern of zero bytes shows.
    pub fn of(bytes: &[u8]) -> Option<Wide> {
        let marked = Self::ALL.into_iter().find(|wide| wide.units(bytes).next() == Some(0xfeff));
        let sample = sample(bytes);
        if marked.is_some() || memchr::memchr(0, sample).is_none() {
            return marked;
        }
        let scored = Self::ALL.into_iter().filter_map(|wide| Some((wide, wide.score(sample)?)));
        scored.max_by_key(|(_, score)| *score).map(|(wide, _)| wide)
    }

    /// The number of ASCII characters, if `sample` reads as text in this form.
    fn score(self, sample: &[u8]) -> Option<usize> {
        let mut chars: Vec<_> = self.chars(sample).collect();
        // The sample may end inside a character.
        chars.pop_if(|last| last.is_none());
        let text: String = chars.iter().copied().collect::<Option<_>>()?;
        let ascii = text.bytes().filter(u8::is_ascii).count();
        let is_mostly_ascii = ascii > 0 && ascii * 2 >= chars.len();
        // Any 8-bit text with a stray zero also reads as UTF-16, as Chinese characters.
        let is_other_script = text.contains([' ', '\n'])
            && !text.contains(|c| ('\u{e000}'..='\u{f8ff}').contains(&c))
            && !str::from_utf8(sample).is_ok_and(|text| !text.contains(|c| c != '\0' && is_odd_control(c)));
        ((is_mostly_ascii || is_other_script) && !text.contains(is_odd_control)).then_some(ascii)
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.unit).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rev().fold(0, append),
        })
    }

    /// The characters, with `None` for each that is invalid. An incomplete last unit is left out.
    pub fn chars(self, bytes: &[u8]) -> Box<dyn Iterator<Item = Option<char>> + '_> {
        match self.unit {
            2 => Box::new(char::decode_utf16(self.units(bytes).map(|unit| unit as u16)).map(Result::ok)),
            _ => Box::new(self.units(bytes).map(char::from_u32)),
        }
    }
}

/// How much of a file that is not valid UTF-8 reads as UTF-8 all the same.
#[derive(Default)]
pub(super) struct Utf8Evidence {
    /// Byte sequences that are not UTF-8.
    pub invalid: usize,
    /// Valid characters beyond ASCII. Chinese and Japanese code pages make some by chance.
    pub valid: usize,
    /// Those that are accented letters or punctuation and touch no invalid byte,
    /// which chance hardly ever makes.
    pub convincing: usize,
}

impl Utf8Evidence {
    pub fn of(bytes: &[u8]) -> Self {
        let mut evidence = Self::default();
        for run in bytes.split(u8::is_ascii).filter(|run| !run.is_empty()) {
            for chunk in run.utf8_chunks() {
                evidence.valid += chunk.valid().chars().count();
                evidence.invalid += usize::from(!chunk.invalid().is_empty());
            }
            let whole = str::from_utf8(run).unwrap_or_default();
            evidence.convincing += whole.chars().filter(|c| !('\u{180}'..'\u{2000}').contains(c)).count();
        }
        evidence
    }
}
