//! The parser's events, and those for the syntax that it lacks.

use std::ops::Range;

use pulldown_cmark::{CowStr, Event as Parsed, Tag, TagEnd};

use super::attributes::Attributes;

/// An event and its place in the text that was parsed.
pub(super) type Spanned<'s> = (Event<'s>, Range<usize>);

#[derive(Clone)]
pub(super) enum Event<'s> {
    Start(Tag<'s>),
    End(TagEnd),
    Text(CowStr<'s>),
    Code(CowStr<'s>),
    Html(CowStr<'s>),
    InlineHtml(CowStr<'s>),
    FootnoteReference(CowStr<'s>),
    SoftBreak,
    HardBreak,
    Rule,
    TaskListMarker(bool),
    /// TeX, until it is made a `Symbol`.
    Math(CowStr<'s>),
    Symbol(Box<Symbol>),
    Open(Box<Node>),
    Close,
    /// For the element that the next event starts.
    Attributes(Box<Attributes>),
    /// The table of contents.
    Toc,
}

/// Something that is shown in another way than it is written: a formula, an emoji, an icon or keys.
#[derive(Clone)]
pub(super) struct Symbol {
    /// Ids are made of this.
    pub written: String,
    pub html: String,
    pub text: String,
}

/// A block that holds other blocks. An admonition or a tab starts with its `Title`, if it has one.
#[derive(Clone)]
pub(super) enum Node {
    Admonition(Admonition),
    /// A run of tabs.
    Tabs,
    Tab(Tab),
    /// Code blocks that are to become tabs.
    CodeGroup,
    Title,
}

#[derive(Clone, Default)]
pub(super) struct Admonition {
    /// In lower case.
    pub kind: String,
    /// If it folds, whether it starts open.
    pub is_open: Option<bool>,
    pub attributes: Attributes,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tab {
    pub is_selected: bool,
    /// Whether it starts a run of its own even if it follows a tab.
    pub is_first: bool,
}

impl<'s> From<Parsed<'s>> for Event<'s> {
    #[inline]
    fn from(event: Parsed<'s>) -> Self {
        match event {
            Parsed::Start(tag) => Self::Start(tag),
            Parsed::End(tag) => Self::End(tag),
            Parsed::Text(text) => Self::Text(text),
            Parsed::Code(code) => Self::Code(code),
            Parsed::Html(html) => Self::Html(html),
            Parsed::InlineHtml(html) => Self::InlineHtml(html),
            Parsed::FootnoteReference(label) => Self::FootnoteReference(label),
            Parsed::SoftBreak => Self::SoftBreak,
            Parsed::HardBreak => Self::HardBreak,
            Parsed::Rule => Self::Rule,
            Parsed::TaskListMarker(is_done) => Self::TaskListMarker(is_done),
            Parsed::InlineMath(tex) | Parsed::DisplayMath(tex) => Self::Math(tex),
        }
    }
}

impl Event<'_> {
    pub fn symbol(written: &str, html: String, text: &str) -> Self {
        Self::Symbol(Box::new(Symbol { written: written.to_owned(), html, text: text.to_owned() }))
    }

    /// Whether it belongs inside a line of text.
    pub fn is_inline(&self) -> bool {
        match self {
            Self::Start(tag) => is_inline(tag.to_end()),
            Self::End(tag) => is_inline(*tag),
            Self::Html(_) | Self::Rule | Self::Open(_) | Self::Close | Self::Toc => false,
            _ => true,
        }
    }
}

pub(super) fn is_inline(tag: TagEnd) -> bool {
    matches!(tag, TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image)
}

/// The number of open elements after `event`, given the number before it.
pub(super) fn depth_after(event: &Event, depth: usize) -> usize {
    match event {
        Event::Start(_) | Event::Open(_) => depth + 1,
        Event::End(_) | Event::Close => depth.saturating_sub(1),
        _ => depth,
    }
}

/// The events after `events[start]` that come before the first `end`.
pub(super) fn content<'e, 's>(events: &'e [Spanned<'s>], start: usize, end: TagEnd) -> &'e [Spanned<'s>] {
    let rest = &events[start + 1..];
    let length = rest.iter().position(|(event, _)| matches!(event, Event::End(tag) if *tag == end));
    &rest[..length.unwrap_or(rest.len())]
}

/// The index of the first event that is still open at the end of `events`, counting from the end.
pub(super) fn parent(events: &[Spanned]) -> Option<usize> {
    let mut depth = 0_isize;
    events.iter().rposition(|(event, _)| {
        match event {
            Event::End(_) | Event::Close => depth += 1,
            Event::Start(_) | Event::Open(_) => depth -= 1,
            _ => {}
        }
        depth < 0
    })
}

/// The index at which the element starts that the last of `events` ends, or is.
pub(super) fn start_of_last(events: &[Spanned]) -> Option<usize> {
    match events.split_last()? {
        ((Event::End(_) | Event::Close, _), before) => parent(before),
        (_, before) => Some(before.len()),
    }
}
