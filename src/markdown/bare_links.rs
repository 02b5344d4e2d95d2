//! Makes links of `https://…` and `www.…` in running text, by the rules of GitHub Flavored Markdown.

use std::iter::Peekable;
use std::ops::Range;
use std::sync::LazyLock;
use std::vec;

use memchr::memmem::Finder;
use pulldown_cmark::{LinkType, Tag, TagEnd};

use super::context::Context;
use super::event::{Event, Spanned, depth_after};

/// Every bare link holds one of these.
static SIGNS: LazyLock<[Finder; 2]> = LazyLock::new(|| [Finder::new("://"), Finder::new("www.")]);

/// Of a host name, and of emphasis that is read as part of a URL. It keeps the cost linear.
const LONGEST_PART: usize = 256;

type Events<'s> = Peekable<vec::IntoIter<Spanned<'s>>>;

/// A quick test that spares most documents the work of [`link`].
pub(super) fn may_occur(events: &[Spanned], source: &str) -> bool {
    SIGNS.iter().any(|sign| {
        let mut texts = events.iter().filter(|(event, _)| matches!(event, Event::Text(_))).peekable();
        sign.find_iter(source.as_bytes()).any(|at| {
            while texts.next_if(|(_, range)| range.end <= at).is_some() {}
            texts.peek().is_some_and(|(_, range)| range.start <= at)
        })
    })
}

pub(super) fn link<'s>(events: Vec<Spanned<'s>>, source: &'s str) -> Vec<Spanned<'s>> {
    let mut out = Vec::with_capacity(events.len() + 16);
    let mut events = events.into_iter().peekable();
    let mut context = Context::default();
    while let Some((event, range)) = events.next() {
        match &event {
            Event::Text(text)
                if context.allows_links()
                    && SIGNS.iter().any(|sign| sign.find(source[range.clone()].as_bytes()).is_some()) =>
            {
                link_text(text.to_string(), range, &mut events, source, &mut out);
            }
            _ => {
                context.follow(&event);
                out.push((event, range));
            }
        }
    }
    out
}

fn link_text<'s>(
    mut text: String,
    range: Range<usize>,
    events: &mut Events<'s>,
    source: &str,
    out: &mut Vec<Spanned<'s>>,
) {
    let before = source[..range.start].chars().next_back();
    let mut push = |event| out.push((event, range.clone()));
    let (mut copied, mut searched) = (0, 0);
    while let Some(start) = find_start(&text, searched, before) {
        // The parser splits text at each character that might have been markup.
        searched = start;
        searched = loop {
            if let Some(length) = text[searched..].find(ends_url) {
                break searched + length;
            }
            searched = text.len();
            if !continue_url(&mut text, start, events, source) {
                break searched;
            }
        };
        let url = without_trailing_punctuation(&text[start..searched]);
        if host_end(url).is_some() {
            let dest_url =
                if url.starts_with("www.") { format!("http://{url}") } else { url.to_owned() }.into();
            push(Event::Text(text[copied..start].to_owned().into()));
            push(Event::Start(Tag::Link {
                link_type: LinkType::Autolink,
                dest_url,
                title: "".into(),
                id: "".into(),
            }));
            push(Event::Text(url.to_owned().into()));
            push(Event::End(TagEnd::Link));
            copied = start + url.len();
        }
    }
    push(Event::Text(text.split_off(copied).into()));
}

/// Where the next URL may start. `before` is the character of the source that precedes `text`.
fn find_start(text: &str, from: usize, before: Option<char>) -> Option<usize> {
    memchr::memchr3_iter(b'h', b'H', b'w', &text.as_bytes()[from..]).map(|at| from + at).find(|&at| {
        let previous = text[..at].chars().next_back().or(before).unwrap_or(' ');
        if text[at..].starts_with("www.") {
            ends_url(previous) || "*_~(|".contains(previous)
        } else {
            scheme_length(&text[at..]).is_some() && !previous.is_ascii_alphabetic()
        }
    })
}

fn scheme_length(url: &str) -> Option<usize> {
    let is_prefix = |scheme: &&str| url.get(..scheme.len()).is_some_and(|s| s.eq_ignore_ascii_case(scheme));
    ["https://", "http://"].into_iter().find(is_prefix).map(str::len)
}

/// Unlike on GitHub, Chinese and Japanese punctuation ends a URL: no space follows it.
fn ends_url(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '<' | '>' | '“' | '”' | '、' | '。' | '〈'..='】')
        || matches!(c, '，' | '；' | '：' | '！' | '？' | '（' | '）')
}

/// Appends the next event to `text` if it belongs to the URL at `start`.
fn continue_url(text: &mut String, start: usize, events: &mut Events, source: &str) -> bool {
    match events.peek() {
        Some((Event::Text(piece), _)) => {
            text.push_str(piece);
            events.next();
        }
        // As in `https://example.org/__init__.py`.
        Some((Event::Start(Tag::Emphasis | Tag::Strong | Tag::Strikethrough), range))
            if range.len() <= LONGEST_PART
                && !source[range.clone()].contains(ends_url)
                && host_end(&text[start..])
                    .is_some_and(|end| text[start + end..].starts_with(['/', ':'])) =>
        {
            text.push_str(&source[range.clone()]);
            let mut depth = 0;
            events.find(|(event, _)| {
                depth = depth_after(event, depth);
                depth == 0
            });
        }
        _ => return false,
    }
    true
}

/// Where the host name ends, if it is a valid one.
fn host_end(url: &str) -> Option<usize> {
    let start = scheme_length(url).unwrap_or(0);
    let characters = url[start..].chars().take(LONGEST_PART);
    let length: usize =
        characters.take_while(|&c| c.is_alphanumeric() || "-_.".contains(c)).map(char::len_utf8).sum();
    let host = &url[start..start + length];
    let name = if start == 0 { host.strip_prefix("www.")? } else { host };
    let is_valid =
        name.starts_with(char::is_alphanumeric) && !host.rsplit('.').take(2).any(|label| label.contains('_'));
    is_valid.then_some(start + length)
}

fn without_trailing_punctuation(mut url: &str) -> &str {
    let unmatched = |open, close| url.matches(close).count().saturating_sub(url.matches(open).count());
    let (mut parentheses, mut brackets) = (unmatched('(', ')'), unmatched('[', ']'));
    while let Some(last) = url.chars().next_back() {
        let mut rest = &url[..url.len() - last.len_utf8()];
        match last {
            '?' | '!' | '.' | ',' | ':' | '*' | '_' | '~' | '\'' | '"' | '’' | '…' => {}
            ')' if parentheses > 0 => parentheses -= 1,
            ']' if brackets > 0 => brackets -= 1,
            // What looks like an entity goes as a whole.
            ';' => {
                rest = rest
                    .trim_end_matches(|c: char| c.is_ascii_alphanumeric())
                    .strip_suffix('&')
                    .unwrap_or(rest)
            }
            _ => break,
        }
        url = rest;
    }
    url
}
