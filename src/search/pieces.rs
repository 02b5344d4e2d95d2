//! The files of an index.

use std::fmt::Write;

use super::index::Index;
use crate::value::Value;
use crate::value::codec::encode_count;

/// A range of words that takes more than this is split.
const LARGEST_PIECE: usize = 16 << 10;
/// About what a piece for spelling takes, at most.
const SPELLING_BYTES: usize = 8 << 10;
/// Only a word of this many letters is offered in place of a typo.
const SPELLED_LENGTHS: std::ops::RangeInclusive<usize> = 4..=24;

type Words<'a> = [(&'a [u8], &'a [u8])];

pub(crate) struct Pieces {
    /// By their paths from the index's folder.
    pub files: Vec<(String, Vec<u8>)>,
    /// What a browser needs to find them.
    pub manifest: Value,
}

/// The path of a part of a document, from the index's folder.
pub(crate) fn part_path(id: u32, part: usize) -> String {
    format!("pages/{id}-{part}.json")
}

impl Pieces {
    pub fn of(index: &Index, documents: usize) -> Pieces {
        let words: Vec<_> = index.words().collect();
        let mut ranges = Vec::new();
        split(&words, vec![0], &mut ranges);
        let spelling = spelling(&words);
        let manifest = Value::record([
            ("version", 1.into()),
            ("documents", Value::count(documents)),
            ("words", ranges.iter().map(|(start, _)| Value::from(start.as_str())).collect()),
            ("spelling", Value::count(spelling.len())),
        ]);
        let files = ranges.into_iter().map(|(start, words)| (format!("words/{start}.bin"), encode(words)));
        let spelling =
            spelling.into_iter().enumerate().map(|(at, text)| (format!("spelling/{at}.txt"), text));
        Pieces { files: files.chain(spelling).collect(), manifest }
    }
}

/// Halves a range at the first bit in which its words differ, until each is small. A boundary then
/// depends only on the words near it. Each range is named by its `start`, in hex.
fn split<'a>(words: &'a Words<'a>, start: Vec<u8>, ranges: &mut Vec<(String, &'a Words<'a>)>) {
    let size: usize = words.iter().map(|(word, postings)| word.len() + postings.len()).sum();
    let ([(first, _), .., (last, _)], true) = (words, size > LARGEST_PIECE) else {
        let name = start.iter().fold(String::new(), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        });
        return ranges.push((name, words));
    };
    let shared = shared_length(first, last);
    let [low, high] = [first, last].map(|word| word.get(shared).copied().unwrap_or(0));
    let bit = (low ^ high).checked_ilog2().unwrap_or(0);
    let boundary = [&last[..shared], &[high >> bit << bit]].concat();
    let middle = words.partition_point(|(word, _)| **word < *boundary).clamp(1, words.len() - 1);
    split(&words[..middle], start, ranges);
    split(&words[middle..], boundary, ranges);
}

fn shared_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Each word leaves out the bytes that it shares with the one before. The first byte is then always
/// zero, which tells git that the file is binary.
fn encode(words: &Words) -> Vec<u8> {
    let (mut bytes, mut before) = (Vec::new(), &[][..]);
    for &(word, postings) in words {
        let shared = shared_length(before, word);
        encode_count(&mut bytes, shared);
        for field in [&word[shared..], postings] {
            encode_count(&mut bytes, field.len());
            bytes.extend_from_slice(field);
        }
        before = word;
    }
    bytes
}

/// Files each word under its first two letters and under its next two. One typo leaves either pair whole.
fn spelling(words: &Words) -> Vec<Vec<u8>> {
    let is_spelled = |word: &&str| {
        SPELLED_LENGTHS.contains(&word.chars().count()) && !word.contains(|c: char| c.is_ascii_digit())
    };
    let spelled: Vec<_> =
        words.iter().filter_map(|(word, _)| str::from_utf8(word).ok().filter(is_spelled)).collect();
    let size: usize = spelled.iter().map(|word| 2 * (word.len() + 1)).sum();
    let mut pieces = vec![Vec::new(); size.div_ceil(SPELLING_BYTES).next_power_of_two()];
    for word in spelled {
        let mut letters = word.chars().map(|letter| letter as usize);
        let keys = [0, 1]
            .map(|pair| letters.by_ref().take(2).fold(pair, |key, letter| key * 131 + letter) % pieces.len());
        for &key in &keys[..if keys[0] == keys[1] { 1 } else { 2 }] {
            pieces[key].extend(word.bytes().chain([b' ']));
        }
    }
    pieces
}
