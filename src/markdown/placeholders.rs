//! Carries what the parser must not touch, or cannot know, through it.
//!
//! A placeholder is an index between two noncharacters, which Unicode keeps for such internal use.

use std::cell::Cell;

use pulldown_cmark::{CodeBlockKind, CowStr, Tag, TagEnd};

use super::attributes::Attributes;
use super::event::{Event, Node, Spanned};
use super::words::starts_with_block;

const OPEN: char = '\u{fdd0}';
const CLOSE: char = '\u{fdd1}';
/// Counts as a letter for the parser, and is then removed. It keeps what follows from being syntax.
pub(super) const FILLER: char = '\u{fdd2}';

#[derive(Clone)]
pub(super) enum Placeholder {
    Html(String),
    Text(String),
    /// Starts a paragraph that is to have no `<p>`.
    Unwrap,
    // The others are markers: each starts a heading, whose text is the title.
    Open(Node),
    /// Makes a node of the quotation that it starts.
    Callout(Node),
    Close,
    /// For the block before it.
    Attributes(Attributes),
    AttributesOfNext(Attributes),
    Toc,
}

#[derive(Default)]
pub(super) struct Placeholders {
    all: Vec<Placeholder>,
    /// Whether the text may hold one that is no marker, or a [`FILLER`].
    has_inline: bool,
    /// The markers that have not been found among the events. The parser may have taken one for text.
    markers: Cell<usize>,
}

impl Placeholder {
    pub fn is_marker(&self) -> bool {
        !matches!(self, Self::Html(_) | Self::Text(_) | Self::Unwrap)
    }
}

impl Placeholders {
    /// Whether the events may hold any, once the markers are taken out.
    pub fn remain(&self) -> bool {
        self.has_inline || self.markers.get() > 0
    }

    pub fn note_marker_found(&self) {
        self.markers.update(|count| count.saturating_sub(1));
    }

    pub fn add(&mut self, placeholder: Placeholder) -> String {
        self.has_inline |= !placeholder.is_marker();
        self.markers.update(|count| count + usize::from(placeholder.is_marker()));
        self.all.push(placeholder);
        format!("{OPEN}{}{CLOSE}", self.all.len() - 1)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn filler(&mut self) -> &'static str {
        self.has_inline = true;
        "\u{fdd2}"
    }

    /// The placeholder that `text` starts with, and the text after it.
    pub fn split_first<'t>(&self, text: &'t str) -> Option<(&Placeholder, &'t str)> {
        let rest = text.strip_prefix(OPEN)?;
        let (digits, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        Some((self.all.get(digits.parse::<usize>().ok()?)?, rest.strip_prefix(CLOSE)?))
    }

    /// Hands `visit` each run of ordinary text, and the placeholder that follows it.
    fn split<'t>(&self, mut text: &'t str, mut visit: impl FnMut(&'t str, Option<&Placeholder>)) {
        while let Some(at) = text.find([OPEN, FILLER]) {
            let found = self.split_first(&text[at..]);
            let is_marker = found.is_some_and(|(placeholder, _)| placeholder.is_marker());
            let run = text[..at].strip_suffix("###### ").filter(|_| is_marker).unwrap_or(&text[..at]);
            visit(run, found.map(|(placeholder, _)| placeholder));
            text = found.map_or(&text[at + OPEN.len_utf8()..], |(_, rest)| rest);
        }
        visit(text, None);
    }

    /// The text with each placeholder's content in its place. `is_html` has text escaped.
    pub fn filled(&self, text: &str, is_html: bool) -> String {
        let mut out = String::with_capacity(text.len());
        self.split(text, |run, placeholder| {
            out.push_str(run);
            match placeholder {
                Some(Placeholder::Text(text)) if is_html => crate::value::escape_html(&mut out, text),
                Some(Placeholder::Html(text) | Placeholder::Text(text)) => out.push_str(text),
                _ => {}
            }
        });
        out
    }

    fn fill_in(&self, text: &mut CowStr, is_html: bool) {
        if has_any(text) {
            *text = self.filled(text, is_html).into();
        }
    }

    fn fill_attributes(&self, attributes: &mut Attributes) {
        for text in attributes.pairs.iter_mut().map(|(_, value)| value).chain(&mut attributes.classes) {
            *text = self.filled(text, false);
        }
    }

    /// Replaces the placeholders in all events. HTML that is a block ends the paragraph around it.
    pub fn fill<'s>(&self, events: Vec<Spanned<'s>>) -> Vec<Spanned<'s>> {
        let mut out = Output { events: Vec::with_capacity(events.len()), ..Output::default() };
        let mut is_literal = false;
        for (mut event, range) in events {
            match &mut event {
                Event::Text(text) if !is_literal && has_any(text) => {
                    self.split(text, |run, placeholder| out.push_piece(run, placeholder, &range));
                    continue;
                }
                Event::Text(text) | Event::Code(text) => self.fill_in(text, false),
                Event::Html(html) | Event::InlineHtml(html) => self.fill_in(html, true),
                Event::Start(Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. }) => {
                    [dest_url, title].into_iter().for_each(|text| self.fill_in(text, false));
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => self.fill_in(info, false),
                Event::Start(Tag::Heading { classes, attrs, .. }) => {
                    let values = attrs.iter_mut().filter_map(|(_, value)| value.as_mut());
                    values.chain(classes).for_each(|text| self.fill_in(text, false));
                }
                Event::Attributes(attributes) => self.fill_attributes(attributes),
                Event::Open(node) => {
                    if let Node::Admonition(admonition) = &mut **node {
                        self.fill_attributes(&mut admonition.attributes);
                    }
                }
                Event::FootnoteReference(label) | Event::Start(Tag::FootnoteDefinition(label)) => {
                    self.fill_in(label, false)
                }
                Event::Symbol(symbol) if has_any(&symbol.html) => {
                    (symbol.html, symbol.text) =
                        (self.filled(&symbol.html, true), self.filled(&symbol.text, false));
                }
                _ => {}
            }
            is_literal = match event {
                Event::Start(Tag::CodeBlock(_) | Tag::Image { .. }) => true,
                Event::End(_) => false,
                _ => is_literal,
            };
            out.push((event, range));
        }
        out.events
    }
}

fn has_any(text: &str) -> bool {
    memchr::memchr(0xef, text.as_bytes()).is_some()
}

#[derive(Default)]
struct Output<'s> {
    events: Vec<Spanned<'s>>,
    paragraph: Paragraph,
    /// The number of inline elements that are open.
    depth: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Paragraph {
    #[default]
    None,
    /// Its start is written only once it has content.
    Pending,
    Open,
    Unwrapped,
}

impl<'s> Output<'s> {
    fn push(&mut self, (event, range): Spanned<'s>) {
        match (&event, self.paragraph) {
            (Event::Start(Tag::Paragraph), _) => {
                (self.paragraph, self.depth) = (Paragraph::Pending, 0);
                return;
            }
            (Event::End(TagEnd::Paragraph), _) => return self.end_paragraph(&range, Paragraph::None),
            (Event::SoftBreak, Paragraph::Pending) => return,
            (Event::Text(text), Paragraph::Pending) if text.trim_ascii().is_empty() => return,
            (_, Paragraph::Pending) => {
                self.events.push((Event::Start(Tag::Paragraph), range.clone()));
                self.paragraph = Paragraph::Open;
            }
            _ => {}
        }
        self.depth = super::event::depth_after(&event, self.depth);
        self.events.push((event, range));
    }

    fn end_paragraph(&mut self, range: &std::ops::Range<usize>, next: Paragraph) {
        match std::mem::replace(&mut self.paragraph, next) {
            Paragraph::Open => {
                self.events.pop_if(|(event, _)| matches!(event, Event::SoftBreak));
                self.events.push((Event::End(TagEnd::Paragraph), range.clone()));
            }
            _ => _ = self.events.pop_if(|(event, _)| matches!(event, Event::Attributes(_))),
        }
    }

    fn push_piece(&mut self, run: &str, placeholder: Option<&Placeholder>, range: &std::ops::Range<usize>) {
        if !run.is_empty() {
            self.push((Event::Text(run.to_owned().into()), range.clone()));
        }
        let is_in_paragraph =
            matches!(self.paragraph, Paragraph::Pending | Paragraph::Open) && self.depth == 0;
        match placeholder {
            Some(Placeholder::Html(html)) if is_in_paragraph && starts_with_block(html) => {
                self.end_paragraph(range, Paragraph::Pending);
                self.events.push((Event::Html(format!("{}\n", html.trim()).into()), range.clone()));
            }
            Some(Placeholder::Html(html)) => {
                self.push((Event::InlineHtml(html.clone().into()), range.clone()))
            }
            Some(Placeholder::Text(text)) => self.push((Event::Text(text.clone().into()), range.clone())),
            Some(Placeholder::Unwrap) if self.paragraph == Paragraph::Pending => {
                self.paragraph = Paragraph::Unwrapped;
            }
            _ => {}
        }
    }
}
