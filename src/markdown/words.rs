//! The text that a reader sees, and how much of it there is.

use std::borrow::Cow;

use pulldown_cmark::TagEnd;
use unicode_normalization::UnicodeNormalization;

use super::event::{Event, Spanned, is_inline};
use super::raw::{Scanner, Token};
use crate::byte_chunk::Chunk;

const WORDS_PER_MINUTE: usize = 200;
const CHARACTERS_PER_MINUTE: usize = 400;

/// HTML elements that may stand inside a word.
const INLINE_ELEMENTS: [&str; 25] = [
    "a", "abbr", "b", "bdi", "cite", "code", "del", "dfn", "em", "font", "i", "ins", "kbd", "mark", "q", "s",
    "samp", "small", "span", "strong", "sub", "sup", "tt", "u", "wbr",
];

/// The elements that start a block of raw HTML in CommonMark.
const BLOCK_ELEMENTS: &str = "address article aside base basefont blockquote body caption center col colgroup dd \
    details dialog dir div dl dt fieldset figcaption figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header \
    hr html iframe legend li link main menu menuitem nav noframes ol optgroup option p param pre script search \
    section style summary table tbody td tfoot th thead title tr track ul";

pub(super) fn is_inline_element(name: &str) -> bool {
    INLINE_ELEMENTS.iter().any(|inline| inline.eq_ignore_ascii_case(name))
}

pub(super) fn is_block_element(name: &str) -> bool {
    BLOCK_ELEMENTS.split(' ').any(|block| block.eq_ignore_ascii_case(name))
}

/// Whether the first thing in `html`, after any comments, is a tag that cannot stand in a paragraph.
pub(super) fn starts_with_block(html: &str) -> bool {
    let mut scanner = Scanner::default();
    let first = scanner.tokens(html).find_map(|(token, _)| match token {
        Token::Open(element) => Some(is_block_element(element.name)),
        Token::Close(name) => Some(is_block_element(name)),
        Token::Text(text) if !text.trim().is_empty() => Some(false),
        _ => None,
    });
    first == Some(true)
}

/// The text of HTML, without its tags.
pub(super) fn raw_text(html: &str) -> String {
    let mut scanner = Scanner::default();
    let texts = scanner.tokens(html).filter_map(|(token, _)| match token {
        Token::Text(text) => Some(htmlize::unescape(text)),
        _ => None,
    });
    texts.collect()
}

/// The letters and signs of a formula, in the forms that a reader would type.
pub(super) fn text_of_mathml(mathml: &str) -> String {
    let text = raw_text(mathml);
    text.nfkc().filter(|c| !matches!(c, '\u{2061}'..='\u{2064}' | '\u{fe00}'..='\u{fe0f}')).collect()
}

/// Hands `visit` the visible text in pieces, with a line break wherever markup parts two words.
fn visit_text(events: &[Spanned], mut visit: impl FnMut(&str)) {
    let mut scanner = Scanner::default();
    let mut events = events.iter();
    while let Some((event, _)) = events.next() {
        let tag = match event {
            Event::Start(tag) => tag.to_end(),
            Event::End(tag) => *tag,
            Event::Text(text) | Event::Code(text) if !scanner.is_in_hidden_text() => {
                visit(text);
                continue;
            }
            Event::Html(html) | Event::InlineHtml(html) => {
                scanner.tokens(html).for_each(|(token, _)| visit(&visible_text(&token)));
                continue;
            }
            Event::Symbol(symbol) => {
                visit(&symbol.text);
                continue;
            }
            Event::SoftBreak | Event::HardBreak | Event::Rule | Event::Open(_) | Event::Close => {
                TagEnd::Paragraph
            }
            _ => continue,
        };
        match tag {
            TagEnd::Image => _ = events.nth(1),
            _ if is_inline(tag) => {}
            _ => visit("\n"),
        }
    }
}

/// The events before the first that starts or ends a block.
pub(super) fn inline_start<'e, 's>(events: &'e [Spanned<'s>]) -> &'e [Spanned<'s>] {
    let length = events.iter().position(|(event, _)| !event.is_inline());
    &events[..length.unwrap_or(events.len())]
}

fn visible_text<'h>(token: &Token<'h>) -> Cow<'h, str> {
    let name = match token {
        Token::Text(text) => return htmlize::unescape(*text),
        Token::Open(element) => element.name,
        Token::Close(name) => name,
        _ => return "".into(),
    };
    if is_inline_element(name) { "" } else { "\n" }.into()
}

pub(super) fn text_of<'e>(events: &'e [Spanned]) -> Cow<'e, str> {
    if let [(Event::Text(text), _)] = events {
        return Cow::Borrowed(text);
    }
    let written =
        events.first().zip(events.last()).map(|(first, last)| last.1.end.saturating_sub(first.1.start));
    let mut text = String::with_capacity(written.unwrap_or(0).min(1 << 16));
    visit_text(events, |piece| text.push_str(piece));
    text.into()
}

pub(super) fn has_text(events: &[Spanned]) -> bool {
    let mut found = false;
    visit_text(events, |piece| found = found || !piece.trim_start().is_empty());
    found
}

/// The text with one space for each run of white space, and none at the ends.
pub(crate) fn one_line(text: &str) -> String {
    let text = text.trim();
    let mut line = String::with_capacity(text.len());
    let (mut copied, mut follows_space) = (0, 0);
    for start in (0..text.len()).step_by(Chunk::SIZE) {
        let chunk = Chunk::of(&text.as_bytes()[start..], b'.');
        let spaces = chunk.is(b' ');
        // A single space, by far the most common gap, is copied with the words around it.
        let mut gaps = (!chunk.is_within(b' ', 0xc1) & Chunk::ALL) | (spaces & (spaces << 1 | follows_space));
        follows_space = spaces >> (Chunk::SIZE - 1);
        while gaps != 0 {
            let at = start + gaps.trailing_zeros() as usize;
            gaps &= gaps - 1;
            if at >= copied && text[at..].starts_with(char::is_whitespace) {
                line.push_str(text[copied..at].trim_end());
                line.push(' ');
                copied = text.len() - text[at..].trim_start().len();
            }
        }
    }
    line + &text[copied..]
}

#[derive(Default)]
pub(super) struct Count {
    /// Runs between white space that have a letter or a digit.
    words: usize,
    /// Chinese and Japanese characters, which are written without spaces.
    characters: usize,
    in_word: bool,
}

impl Count {
    pub fn of(events: &[Spanned]) -> Self {
        let mut count = Self::default();
        visit_text(events, |piece| count.add(piece));
        count
    }

    pub fn total(&self) -> usize {
        self.words + self.characters
    }

    pub fn reading_minutes(&self) -> usize {
        (self.words * CHARACTERS_PER_MINUTE + self.characters * WORDS_PER_MINUTE)
            .div_ceil(WORDS_PER_MINUTE * CHARACTERS_PER_MINUTE)
    }

    fn add(&mut self, text: &str) {
        if text.is_ascii() {
            return self.add_ascii(text.as_bytes());
        }
        for c in text.chars() {
            if c.is_ascii() {
                self.step(c.is_ascii_alphanumeric(), c <= ' ');
            } else if is_written_without_spaces(c) {
                self.characters += usize::from(c.is_alphanumeric());
                self.in_word = false;
            } else {
                self.step(c.is_alphanumeric(), c.is_whitespace() || matches!(c, '—' | '，' | '；' | '：'));
            }
        }
    }

    fn add_ascii(&mut self, text: &[u8]) {
        for start in (0..text.len()).step_by(Chunk::SIZE) {
            let chunk = Chunk::of(&text[start..], b'.');
            let letters =
                chunk.is_within(b'a', b'z') | chunk.is_within(b'A', b'Z') | chunk.is_within(b'0', b'9');
            let gaps = chunk.is_within(0, b' ');
            // In this sum, each run between gaps that has a letter carries one bit into the gap after it.
            let sum = (!gaps & Chunk::ALL) + letters + u32::from(self.in_word);
            let words = (sum & (gaps | !Chunk::ALL)).count_ones() as usize;
            self.words += words - usize::from(self.in_word);
            self.in_word = sum > Chunk::ALL;
        }
    }

    /// Has no branch, since the ends of words cannot be predicted.
    #[inline]
    fn step(&mut self, is_letter: bool, is_gap: bool) {
        self.words += usize::from(is_letter & !self.in_word);
        self.in_word = (self.in_word | is_letter) & !is_gap;
    }
}

/// Han, kana and bopomofo, and the punctuation that goes with them.
fn is_written_without_spaces(c: char) -> bool {
    matches!(c,
        '\u{3000}'..='\u{312f}' | '\u{31a0}'..='\u{31ff}' | '\u{3400}'..='\u{9fff}'
        | '\u{f900}'..='\u{faff}' | '\u{ff61}'..='\u{ff9f}' | '\u{20000}'..='\u{3ffff}')
}

#[test]
fn words_are_counted_alike_wherever_a_text_is_cut() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..2000 {
        let signs = if round % 2 == 0 { "abZ09  \n" } else { "aaaabbbbZ09    \n-@[`{/:" };
        let text: String = (0..random.usize(..90))
            .filter_map(|_| random.choice(signs.chars().collect::<Vec<_>>()))
            .collect();
        let (mut count, (first, second)) = (Count::default(), text.split_at(random.usize(..=text.len())));
        [first, second].into_iter().for_each(|piece| count.add(piece));
        let words = text.split_whitespace().filter(|word| word.contains(char::is_alphanumeric));
        assert_eq!(count.total(), words.count(), "{text:?}");
    }
}
