//! The inverted index: for each word, the documents that have it.

use ecow::EcoString;
use foldhash::HashMap;

use super::document::Document;
use super::words::{Word, for_each_word};
use crate::value::codec::{decode_count, encode_count};

/// How much a word says of a document, by where it stands. Below these, it goes by the word's count.
const IN_TITLE: u8 = 12;
const IN_KEYWORDS: u8 = 11;
const IN_HEADING: u8 = 9;

/// The words in order, each with its postings.
///
/// A posting is the distance from the last document's id as a varint, and then one byte: the word's
/// weight there in the high four bits, and the part to show for it in the low four.
#[derive(Default)]
pub(crate) struct Index {
    pub bytes: Vec<u8>,
}

/// Indexes documents, which must come in the order of their ids.
#[derive(Default)]
pub(crate) struct Indexer {
    /// The positions in `words`, for each kind of [`Word`].
    short: HashMap<u128, u32>,
    long: HashMap<EcoString, u32>,
    words: Vec<Entry>,
    /// The positions of the current document's words.
    seen: Vec<u32>,
    buffer: String,
}

#[derive(Default)]
struct Entry {
    postings: Vec<u8>,
    last_id: u32,
    found: Found,
}

/// Where the current document has a word.
#[derive(Default)]
struct Found {
    is_seen: bool,
    weight: u8,
    /// The first part with it in a heading, and the first with it in the text.
    parts: [Option<u8>; 2],
    count: u32,
}

impl Indexer {
    pub fn add(&mut self, id: u32, document: &Document) {
        // A word says the more of a document, the more of its title it is.
        let title_words = document.title.split_whitespace().count().max(1);
        let title_weight = IN_TITLE + 3_u8.saturating_sub(title_words.next_power_of_two().ilog2() as u8);
        self.visit(document.keywords, |found| found.weight = IN_KEYWORDS);
        self.visit(document.title, |found| found.weight = title_weight);
        for (passages, part) in document.passages().into_iter().zip(0..) {
            for (_, heading, text) in passages {
                self.visit(heading, |found| _ = found.parts[0].get_or_insert(part));
                self.visit(text, |found| {
                    found.parts[1].get_or_insert(part);
                    found.count += 1;
                });
            }
        }
        for position in self.seen.drain(..) {
            let word = &mut self.words[position as usize];
            encode_count(&mut word.postings, (id - std::mem::replace(&mut word.last_id, id)) as usize);
            word.postings.push(std::mem::take(&mut word.found).to_byte());
        }
    }

    fn visit(&mut self, text: &str, note: impl Fn(&mut Found)) {
        let Indexer { short, long, words, seen, buffer } = self;
        for_each_word(text, buffer, |word| {
            let known = match word {
                Word::Short(packed) => short.get(&packed),
                Word::Long(text) => long.get(text),
            };
            let position = known.copied().unwrap_or_else(|| add_word(word, (short, long), words));
            let found = &mut words[position as usize].found;
            if !std::mem::replace(&mut found.is_seen, true) {
                seen.push(position);
            }
            note(found);
        });
    }

    pub fn finish(self) -> Index {
        let short =
            self.short.into_iter().map(|(packed, position)| (Word::Short(packed).to_bytes(), position));
        let long = self.long.into_iter().map(|(text, position)| (Word::Long(&text).to_bytes(), position));
        let mut sorted: Vec<_> = short.chain(long).collect();
        sorted.sort_unstable();
        let mut index = Index::default();
        sorted.iter().for_each(|(word, position)| index.push(word, &self.words[*position as usize].postings));
        index
    }
}

#[cold]
fn add_word(
    word: Word,
    (short, long): (&mut HashMap<u128, u32>, &mut HashMap<EcoString, u32>),
    words: &mut Vec<Entry>,
) -> u32 {
    let position = words.len() as u32;
    match word {
        Word::Short(packed) => short.insert(packed, position),
        Word::Long(text) => long.insert(text.into(), position),
    };
    words.push(Entry::default());
    position
}

impl Found {
    /// Counts go by powers of two, so that most edits leave most weights alone.
    fn to_byte(&self) -> u8 {
        let by_count = self.count.checked_ilog2().map_or(0, |log| log.min(6) as u8 + 1);
        let in_text = if self.parts[0].is_some() { IN_HEADING + u8::from(by_count > 2) } else { by_count };
        self.weight.max(in_text) << 4 | self.parts[0].or(self.parts[1]).unwrap_or(0)
    }
}

impl Index {
    fn push(&mut self, word: &[u8], postings: &[u8]) {
        for field in [word, postings] {
            encode_count(&mut self.bytes, field.len());
            self.bytes.extend_from_slice(field);
        }
    }

    /// Each word with its postings.
    pub(super) fn words(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let mut rest = &self.bytes[..];
        let mut field = move || decode_count(&mut rest).and_then(|length| rest.split_off(..length));
        std::iter::from_fn(move || Some((field()?, field()?)))
    }

    /// This index with only the documents `kept`, which are sorted, and with those of `others`.
    pub fn updated(&self, kept: &[u32], others: &[Index]) -> Index {
        let mut is_kept = vec![false; kept.last().map_or(0, |last| *last as usize + 1)];
        kept.iter().for_each(|id| is_kept[*id as usize] = true);
        let is_kept = |id: u32| is_kept.get(id as usize) == Some(&true);
        let mut sources: Vec<_> =
            [self].into_iter().chain(others).map(|index| index.words().peekable()).collect();
        let size = self.bytes.len() + others.iter().map(|index| index.bytes.len()).sum::<usize>();
        let (mut merged, mut list, mut encoded) =
            (Index { bytes: Vec::with_capacity(size) }, Vec::new(), Vec::new());
        while let Some(word) = sources.iter_mut().filter_map(|source| Some(source.peek()?.0)).min() {
            list.clear();
            for (position, source) in sources.iter_mut().enumerate() {
                let Some((_, bytes)) = source.next_if(|(next, _)| *next == word) else { continue };
                list.extend(postings(bytes).filter(|(id, _)| position > 0 || is_kept(*id)));
            }
            // The list is a few sorted runs, which this sort only merges.
            list.sort();
            encoded.clear();
            list.iter().fold(0, |last, &(id, byte)| {
                encode_count(&mut encoded, (id - last) as usize);
                encoded.push(byte);
                id
            });
            if !list.is_empty() {
                merged.push(word, &encoded);
            }
        }
        merged
    }
}

/// Each document's id, with the byte of its posting.
pub(super) fn postings(mut bytes: &[u8]) -> impl Iterator<Item = (u32, u8)> {
    let mut id = 0_u32;
    std::iter::from_fn(move || {
        id = id.checked_add(u32::try_from(decode_count(&mut bytes)?).ok()?)?;
        Some((id, *bytes.split_off_first()?))
    })
}
