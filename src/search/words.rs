//! Cutting text into the words of the index. The browser cuts a query in the same way.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::byte_chunk::Chunk;

/// A longer word is cut to this many characters.
const LONGEST_WORD: usize = 32;

/// A word of the index. Most are short, and are then found without comparing texts.
#[derive(Clone, Copy)]
pub(super) enum Word<'a> {
    /// Its bytes, the first lowest, and then zeros.
    Short(u128),
    Long(&'a str),
}

impl<'a> Word<'a> {
    /// The first `length` bytes of `text`, which has at least a chunk's.
    #[inline(always)]
    fn first(text: &'a str, length: usize) -> Self {
        match text.as_bytes().first_chunk() {
            Some(bytes) if length < Chunk::SIZE => {
                Word::Short(u128::from_le_bytes(*bytes) & !(u128::MAX << (length * 8)))
            }
            _ => Word::Long(&text[..length]),
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        match self {
            Word::Short(packed) => packed.to_le_bytes().into_iter().take_while(|byte| *byte != 0).collect(),
            Word::Long(text) => text.into(),
        }
    }
}

/// Calls `visit` with each word, without case, accents, width and the kind of kana. `buffer` is scratch space.
///
/// Text in a script without spaces gives each pair of neighbours, and its last character alone.
#[inline]
pub(super) fn for_each_word(text: &str, buffer: &mut String, mut visit: impl FnMut(Word)) {
    fold(text, buffer);
    let end = buffer.len();
    buffer.extend([' '; Chunk::SIZE]);
    let mut rest = buffer.as_str();
    while rest.len() > buffer.len() - end {
        let plain = alphanumeric_length(rest.as_bytes());
        let (length, step) = match rest.as_bytes()[plain] {
            b' ' | b',' if plain < Chunk::SIZE => (plain, plain + 1),
            0..0x80 if plain == 0 => (0, 1),
            _ => first_word(rest),
        };
        if length > 0 {
            visit(Word::first(rest, length));
        }
        rest = &rest[step..];
    }
}

/// The bytes of the word that `text` starts with, if any, and where the next may start.
#[inline(never)]
fn first_word(text: &str) -> (usize, usize) {
    let length = word_length(text);
    if length > 0 {
        let cut = (length > LONGEST_WORD).then(|| text[..length].char_indices().nth(LONGEST_WORD)).flatten();
        return (cut.map_or(length, |(end, _)| end), length);
    }
    let mut characters = text.chars();
    let first = characters.next().unwrap_or(' ');
    let second = characters.next().filter(|&next| is_unspaced(next)).map_or(0, char::len_utf8);
    (if is_unspaced(first) { first.len_utf8() + second } else { 0 }, first.len_utf8())
}

/// The bytes of the word that `text` starts with. `1.85`, `c++` and `c#` are one word each.
#[inline]
fn word_length(text: &str) -> usize {
    let (bytes, mut end) = (text.as_bytes(), 0);
    loop {
        end += alphanumeric_length(&bytes[end..]);
        match &bytes[end..] {
            [b'a'..=b'z' | b'0'..=b'9', ..] => {}
            [b'.', b'0'..=b'9', ..] if end > 0 && bytes[end - 1].is_ascii_digit() => end += 1,
            [b'+', b'+', ..] if end == 1 && bytes[0].is_ascii_alphabetic() => return 3,
            [b'#', ..] if end == 1 && bytes[0].is_ascii_alphabetic() => return 2,
            [0x80..=0xff, ..] => {
                match text[end..].chars().next().filter(|&next| is_letter(next) && !is_unspaced(next)) {
                    Some(next) => end += next.len_utf8(),
                    None => return end,
                }
            }
            _ => return end,
        }
    }
}

/// How many lower-case ASCII letters and digits `bytes` starts with, up to a chunk's.
#[inline(always)]
fn alphanumeric_length(bytes: &[u8]) -> usize {
    let chunk = Chunk::of(bytes, b' ');
    (chunk.is_within(b'a', b'z') | chunk.is_within(b'0', b'9')).trailing_ones() as usize
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || is_combining_mark(character)
}

/// Chinese and Japanese, in which a line may end within a word.
pub(super) fn is_han_or_kana(character: char) -> bool {
    matches!(character, '\u{3005}'..='\u{3007}' | '\u{3041}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{323af}')
}

/// Those, and Thai, Lao, Burmese, Khmer and Korean.
fn is_unspaced(character: char) -> bool {
    let is_other = matches!(character, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{ac00}'..='\u{d7a3}');
    (is_other || is_han_or_kana(character)) && is_letter(character)
}

fn fold(mut text: &str, out: &mut String) {
    const KATAKANA_TO_HIRAGANA: u32 = 0x60;
    out.clear();
    while !text.is_empty() {
        let ascii = encoding_rs::Encoding::ascii_valid_up_to(text.as_bytes());
        let other = text[ascii..].bytes().position(|byte| byte.is_ascii()).unwrap_or(text.len() - ascii);
        out.push_str(&text[..ascii]);
        let bare = text[ascii..ascii + other].nfkd().filter(|mark| !('\u{300}'..='\u{36f}').contains(mark));
        out.extend(bare.nfc().flat_map(char::to_lowercase).map(|character| match character {
            'ς' => 'σ',
            'ı' => 'i',
            'ł' => 'l',
            'ァ'..='ヶ' => char::from_u32(u32::from(character) - KATAKANA_TO_HIRAGANA).unwrap_or(character),
            _ => character,
        }));
        text = &text[ascii + other..];
    }
    out.make_ascii_lowercase();
}

#[test]
fn a_word_of_any_length_ends_at_any_other_byte() {
    for (byte, length) in (0..0x80_u8).flat_map(|byte| (2..40).map(move |length| (byte, length))) {
        let (word, mut found) = ("w".repeat(length), Vec::new());
        let text = format!("{word}{}x", char::from(byte));
        for_each_word(&text, &mut String::new(), |word| found.push(word.to_bytes()));
        let words =
            if byte.is_ascii_alphanumeric() { vec![text.to_lowercase()] } else { vec![word, "x".into()] };
        let expected = words.iter().map(|word| word.bytes().take(LONGEST_WORD).collect::<Vec<_>>());
        assert_eq!(found, Vec::from_iter(expected), "{text:?}");
    }
}
