//! Makes nodes of the markers that [`blocks`](super::blocks) left among the events.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, HeadingLevel, Tag, TagEnd};

use super::Settings;
use super::attributes::Attributes;
use super::event::{Event, Node, Spanned, Tab, parent, start_of_last};
use super::fence::Fence;
use super::placeholders::{Placeholder, Placeholders};

/// What is open in the output.
#[derive(Clone, Copy, PartialEq)]
enum Frame {
    /// One of the parser's elements.
    Element,
    /// A quotation that became a node.
    Callout,
    Node,
    /// A run of tabs, which ends at the first thing that is no tab.
    Tabs,
    CodeGroup,
    /// The tab around one block of a code group.
    CodeTab,
}

#[derive(Default)]
struct Builder<'s> {
    out: Vec<Spanned<'s>>,
    frames: Vec<Frame>,
    /// Whether a fence with `tab="Title"` is a tab.
    has_fence_tabs: bool,
    /// For the next block.
    attributes: Option<Attributes>,
    /// The length of `out` when a list was last attached, and to what. It spares the next line the search.
    attached: (usize, Option<usize>),
}

/// The result is balanced, however the markers stand.
pub(super) fn build<'s>(
    events: Vec<Spanned<'s>>,
    placeholders: &Placeholders,
    settings: &Settings,
) -> Vec<Spanned<'s>> {
    let has_fence_tabs = settings.tabs && settings.python_markdown;
    let mut builder = Builder { out: Vec::with_capacity(events.len()), has_fence_tabs, ..Builder::default() };
    let mut events = events.into_iter().peekable();
    while let Some((event, range)) = events.next() {
        if let Event::Start(Tag::Heading { level: HeadingLevel::H6, .. }) = event
            && let Some((Event::Text(text), first)) = events.peek()
            && let Some((marker, rest)) = placeholders.split_first(text)
            && marker.is_marker()
        {
            placeholders.note_marker_found();
            let rest = rest.trim_start();
            let start = (!rest.is_empty()).then(|| {
                (Event::Text(rest.to_owned().into()), first.end.saturating_sub(rest.len())..first.end)
            });
            let others = events.by_ref().skip(1);
            let others = others.take_while(|(event, _)| !matches!(event, Event::End(TagEnd::Heading(_))));
            builder.marker(marker.clone(), start.into_iter().chain(others).collect(), range);
        } else {
            builder.event(event, range);
        }
    }
    builder.close_nodes(&(0..0));
    builder.out
}

impl<'s> Builder<'s> {
    fn open(&mut self, node: Node, frame: Frame, title: Vec<Spanned<'s>>, range: &Range<usize>) {
        self.push(Event::Open(Box::new(node)), range.clone());
        self.frames.push(frame);
        if !title.is_empty() {
            self.out.push((Event::Open(Box::new(Node::Title)), range.clone()));
            self.out.extend(title);
            self.out.push((Event::Close, range.clone()));
        }
    }

    fn push(&mut self, event: Event<'s>, range: Range<usize>) {
        let takes_attributes = matches!(event, Event::Start(_) | Event::Open(_) | Event::Rule);
        self.out.push((event, range));
        if let Some(attributes) = self.attributes.take().filter(|_| takes_attributes) {
            let last = self.out.len() - 1;
            attributes.attach(&mut self.out, last);
        }
    }

    fn close_if(&mut self, frames: &[Frame], range: &Range<usize>) -> bool {
        let closed = self.frames.pop_if(|frame| frames.contains(frame));
        self.out
            .extend(closed.filter(|&frame| frame != Frame::CodeGroup).map(|_| (Event::Close, range.clone())));
        closed.is_some()
    }

    /// Closes the nodes inside the innermost of the parser's elements.
    fn close_nodes(&mut self, range: &Range<usize>) {
        while self.close_if(&[Frame::Node, Frame::Tabs, Frame::CodeGroup, Frame::CodeTab], range) {}
    }

    fn open_tab(&mut self, tab: Tab, frame: Frame, title: Vec<Spanned<'s>>, range: &Range<usize>) {
        if tab.is_first {
            self.close_if(&[Frame::Tabs], range);
        }
        if self.frames.last() != Some(&Frame::Tabs) {
            self.open(Node::Tabs, Frame::Tabs, Vec::new(), range);
        }
        self.open(Node::Tab(tab), frame, title, range);
    }

    fn event(&mut self, event: Event<'s>, range: Range<usize>) {
        if let Event::End(tag) = event {
            self.close_nodes(&range);
            let event = if self.frames.pop() == Some(Frame::Callout) { Event::Close } else { event };
            self.push(event, range.clone());
            if tag == TagEnd::CodeBlock {
                self.close_if(&[Frame::CodeTab], &range);
            }
            return;
        }
        match (&event, &self.frames[..]) {
            (
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))),
                [.., Frame::CodeGroup] | [.., Frame::CodeGroup, Frame::Tabs],
            ) => {
                let fence = Fence::parse(info, true);
                let title = fence.title.or(fence.language).unwrap_or_else(|| "Code".to_owned());
                let title = vec![(Event::Text(title.into()), range.start..range.start)];
                self.open_tab(Tab::default(), Frame::CodeTab, title, &range);
                // The tab shows the title.
                let info = info.split_once('[').map_or(info.to_string(), |(before, rest)| {
                    format!("{before}{}", rest.split_once(']').map_or("", |(_, after)| after))
                });
                self.frames.push(Frame::Element);
                return self.push(Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info.into()))), range);
            }
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _)
                if self.has_fence_tabs
                    && let Some((_, title)) =
                        Fence::parse(info, true).options.into_iter().find(|(name, _)| name == "tab") =>
            {
                let title = vec![(Event::Text(title.into()), range.start..range.start)];
                self.open_tab(Tab::default(), Frame::CodeTab, title, &range);
            }
            _ => _ = self.close_if(&[Frame::Tabs], &range),
        }
        self.frames.extend(matches!(event, Event::Start(_)).then_some(Frame::Element));
        self.push(event, range);
    }

    fn marker(&mut self, marker: Placeholder, title: Vec<Spanned<'s>>, range: Range<usize>) {
        if let Placeholder::Open(Node::Tab(tab)) = marker {
            return self.open_tab(tab, Frame::Node, title, &range);
        }
        self.close_if(&[Frame::Tabs], &range);
        match marker {
            Placeholder::Open(Node::CodeGroup) => self.frames.push(Frame::CodeGroup),
            Placeholder::Callout(node)
                if matches!(self.out.last(), Some((Event::Start(Tag::BlockQuote(_)), _))) =>
            {
                self.attached = (0, None);
                self.out.pop();
                self.frames.pop();
                if let Some((Event::Attributes(attributes), _)) =
                    self.out.pop_if(|(event, _)| matches!(event, Event::Attributes(_)))
                {
                    self.attributes = Some(*attributes);
                }
                self.open(node, Frame::Callout, title, &range);
            }
            Placeholder::Open(node) | Placeholder::Callout(node) => {
                self.open(node, Frame::Node, title, &range)
            }
            Placeholder::Close => _ = self.close_if(&[Frame::Node, Frame::CodeGroup], &range),
            Placeholder::Attributes(attributes) => self.attach_to_last(attributes, range),
            Placeholder::AttributesOfNext(attributes) => {
                self.attributes.get_or_insert_default().merge(attributes)
            }
            Placeholder::Toc => self.push(Event::Toc, range),
            Placeholder::Html(_) | Placeholder::Text(_) | Placeholder::Unwrap => {}
        }
    }

    fn attach_to_last(&mut self, attributes: Attributes, range: Range<usize>) {
        let start = match self.out.last() {
            _ if self.attached.0 == self.out.len() => self.attached.1,
            Some((Event::Html(_) | Event::Toc, _)) | None => None,
            // The text of a tight list item has no paragraph.
            Some((event, _)) if event.is_inline() => parent(&self.out),
            Some(_) => start_of_last(&self.out),
        };
        let Some(start) = start else { return };
        let is_list = matches!(self.out.last(), Some((Event::End(TagEnd::List(_)), _)));
        if !attributes.pairs.iter().any(|(name, _)| name == "toc") {
            let length = self.out.len();
            attributes.attach(&mut self.out, start);
            self.attached = (self.out.len(), Some(start + self.out.len() - length));
            return;
        }
        if is_list {
            self.out.truncate(start);
        }
        self.attached = (0, None);
        self.out.push((Event::Toc, range));
    }
}
