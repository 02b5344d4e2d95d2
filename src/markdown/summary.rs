//! Chooses the part of a document that stands for it in a list of pages.

use std::borrow::Cow;
use std::collections::HashMap;

use pulldown_cmark::{Tag, TagEnd};

use super::Settings;
use super::document::Document;
use super::event::{Event, Spanned, content, depth_after};
use super::raw::{Scanner, Token};
use super::words::has_text;

/// The events of the summary. Tags may be left open, for [`balance`] to close.
pub(super) fn select<'d, 's>(document: &'d Document<'s>, settings: &Settings) -> Cow<'d, [Spanned<'s>]> {
    let Some(mut events) = document.has_raw_html.then(|| before_marker(document.body())).flatten() else {
        return first_paragraph(document.body());
    };
    if settings.single_h1 {
        super::headings::demote(&mut events);
    }
    events.into()
}

fn before_marker<'s>(body: &[Spanned<'s>]) -> Option<Vec<Spanned<'s>>> {
    let mut scanner = Scanner::default();
    let (at, lead) = body.iter().enumerate().find_map(|(at, (event, _))| {
        let (Event::Html(html) | Event::InlineHtml(html)) = event else { return None };
        let (_, marker) = scanner.tokens(html).find(
            |(token, _)| matches!(token, Token::Comment(text) if text.trim().eq_ignore_ascii_case("more")),
        )?;
        Some((at, &html[..marker.start]))
    })?;
    let mut events = body[..at].to_vec();
    if lead.trim().is_empty() {
        // What holds nothing but the marker so far would come out empty.
        let is_start = |event: &Event| matches!(event, Event::Start(_) | Event::Open(_) | Event::SoftBreak);
        while events.pop_if(|(event, _)| is_start(event)).is_some() {}
    } else {
        events.push((Event::Html(lead.to_owned().into()), body[at].1.clone()));
    }
    Some(events)
}

/// A paragraph in a quotation, an admonition or a list is taken only if there is no other.
fn first_paragraph<'d, 's>(body: &'d [Spanned<'s>]) -> Cow<'d, [Spanned<'s>]> {
    let mut nested = None;
    let mut depth = 0;
    for (at, (event, range)) in body.iter().enumerate() {
        let paragraph = match event {
            Event::Start(Tag::Paragraph) => {
                Some(Cow::Borrowed(&body[at..at + content(body, at, TagEnd::Paragraph).len() + 2]))
            }
            Event::Html(html) => raw_paragraph(html)
                .map(|html| vec![(Event::Html(html.to_owned().into()), range.clone())].into()),
            _ => None,
        };
        match paragraph.filter(|events| has_text(events)) {
            Some(events) if depth == 0 => return events,
            events => nested = nested.or(events),
        }
        depth = depth_after(event, depth);
    }
    nested.unwrap_or_default()
}

/// The `<p>` that an HTML block starts with, as in posts that were exported from another system.
fn raw_paragraph(html: &str) -> Option<&str> {
    let html = html.trim_start();
    let mut scanner = Scanner::default();
    let mut tokens = scanner.tokens(html);
    tokens.next().filter(|(token, _)| matches!(token, Token::Open(element) if element.is("p")))?;
    let end = tokens.find(|(token, _)| matches!(token, Token::Close("p" | "P")));
    Some(end.map_or(html, |(_, range)| &html[..range.end]))
}

const VOID_ELEMENTS: [&str; 14] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track",
    "wbr",
];

/// Elements that the next one of their name ends.
const SELF_ENDING_ELEMENTS: [&str; 8] = ["p", "li", "dt", "dd", "tr", "td", "th", "option"];

/// Closes what is left open, and drops the end tags that would close a part of the page around it.
pub(super) fn balance(html: &str) -> String {
    let mut out = String::with_capacity(html.len());
    let mut open = OpenElements::default();
    let mut scanner = Scanner::default();
    for (token, range) in scanner.tokens(html) {
        match token {
            Token::Open(element) if !element.is_self_closing => {
                let name = element.name.to_ascii_lowercase();
                if open.names.last() == Some(&name) && SELF_ENDING_ELEMENTS.contains(&&*name) {
                    open.close_last(&mut out);
                }
                out.push_str(&html[range]);
                if !VOID_ELEMENTS.contains(&&*name) {
                    *open.counts.entry(name.clone()).or_default() += 1;
                    open.names.push(name);
                }
            }
            Token::Close(name) => {
                let name = name.to_ascii_lowercase();
                if open.counts.get(&name).is_some_and(|&count| count > 0) {
                    while open.close_last(&mut out).is_some_and(|closed| closed != name) {}
                }
            }
            Token::Unfinished => {}
            _ => out.push_str(&html[range]),
        }
    }
    if scanner.is_in_comment() {
        out.push_str("-->");
    }
    out.truncate(out.trim_ascii_end().len());
    while open.close_last(&mut out).is_some() {}
    if !out.is_empty() {
        out.push('\n');
    }
    out
}

#[derive(Default)]
struct OpenElements {
    /// Outermost first.
    names: Vec<String>,
    /// Spares a stray end tag the search through `names`.
    counts: HashMap<String, usize>,
}

impl OpenElements {
    fn close_last(&mut self, out: &mut String) -> Option<String> {
        let name = self.names.pop()?;
        *self.counts.get_mut(&name)? -= 1;
        out.extend(["</", &name, ">"]);
        Some(name)
    }
}
