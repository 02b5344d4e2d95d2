//! Admonitions, tabs and the table of contents.

use std::fmt::Write;
use std::ops::Range;

use super::{Part, Writer};
use crate::markdown::escape::escape_text;
use crate::markdown::event::{Admonition, Event, Node, Spanned, depth_after};
use crate::markdown::headings;

/// A node that is open.
pub(super) struct Frame<'a> {
    node: &'a Node,
    /// Where its markup, its title and its content lie in the output.
    start: usize,
    title: Range<usize>,
    content: usize,
    /// For tabs: the number in their name, and how many are still to come before the selected one.
    group: u32,
    until_selected: isize,
}

impl<'a> Writer<'a> {
    /// `following` are the events after the one that opens `node`.
    pub(super) fn open(&mut self, node: &'a Node, following: &[Spanned]) {
        if !matches!(node, Node::Title) {
            self.block("");
        }
        let mut frame =
            Frame { node, start: self.out.len(), title: 0..0, content: 0, group: 0, until_selected: 0 };
        match (node, self.frames.last_mut()) {
            (Node::Admonition(admonition), _) => self.open_admonition(admonition, frame.start),
            (Node::Tabs, _) => {
                self.out.push_str("<div class=\"tabs\">\n");
                // Pages that are shown together must not share the name of their buttons.
                self.tab_groups += 1;
                let seed = (self.document.serial as u64) << 32 | self.tab_groups;
                let text = self
                    .text_hash
                    .get_or_insert_with(|| xxhash_rust::xxh3::xxh3_64(self.document.source.text.as_bytes()));
                frame.group = xxhash_rust::xxh3::xxh3_64_with_seed(&text.to_le_bytes(), seed) as u32;
                frame.until_selected = selected_tab(following) as isize;
            }
            (Node::Tab(_), Some(tabs)) => {
                let checked = if tabs.until_selected == 0 { " checked" } else { "" };
                tabs.until_selected -= 1;
                let group = tabs.group;
                let _ = write!(
                    self.out,
                    "<label class=\"tab-label\"><input type=\"radio\" name=\"tabs-{group:08x}\"{checked} />"
                );
            }
            (Node::Title, Some(Frame { node: Node::Admonition(admonition), .. })) => {
                let element = if admonition.is_open.is_some() { "<summary" } else { "<p" };
                self.out.extend([element, " class=\"markdown-alert-title\">"]);
            }
            _ => {}
        }
        frame.content = self.out.len();
        let is_untitled =
            !matches!(following.first(), Some((Event::Open(next), _)) if matches!(**next, Node::Title));
        if matches!(node, Node::Tab(_)) && is_untitled {
            self.out.push_str(TAB_CONTENT);
        }
        self.frames.push(frame);
    }

    fn open_admonition(&mut self, admonition: &Admonition, start: usize) {
        self.out.push_str(if admonition.is_open.is_some() { "<details" } else { "<div" });
        self.attribute("class", &format!("markdown-alert markdown-alert-{}", admonition.kind));
        self.out.push_str(if admonition.is_open == Some(true) { " open>\n" } else { ">\n" });
        admonition.attributes.write_into(&mut self.out, start, self.part != Part::Summary);
    }

    pub(super) fn close(&mut self, range: &Range<usize>) {
        let Some(frame) = self.frames.pop() else { return };
        let end = self.out.len();
        match (frame.node, self.frames.last_mut()) {
            (Node::Title, Some(parent)) => {
                self.out.push_str(match parent.node {
                    Node::Admonition(Admonition { is_open: Some(_), .. }) => "</summary>\n",
                    Node::Admonition(_) => "</p>\n",
                    _ => TAB_CONTENT,
                });
                (parent.title, parent.content) = (frame.content..end, self.out.len());
            }
            (Node::Admonition(admonition), _) => {
                self.block(if admonition.is_open.is_some() { "</details>\n" } else { "</div>\n" });
                let Some(hook) = self.hook_named(&["admonition"]) else { return };
                let variables = vec![
                    ("type", admonition.kind.as_str().into()),
                    ("title", crate::value::Value::safe(&self.out[frame.title])),
                    ("foldable", admonition.is_open.is_some().into()),
                    ("open", admonition.is_open.unwrap_or(true).into()),
                    ("attributes", admonition.attributes.to_value()),
                ];
                self.run_hook(&hook, frame.start, Some(frame.content..end), variables, range);
            }
            _ => self.block("</div>\n"),
        }
    }

    pub(super) fn table_of_contents(&mut self) {
        // Each costs as much as the page.
        const MOST: usize = 8;
        self.tables_of_contents += 1;
        if self.part == Part::Summary || self.tables_of_contents > MOST {
            return;
        }
        self.block("<nav class=\"contents\">\n");
        let mut levels = Vec::new();
        for heading in headings::list(self.document.body()) {
            while levels.len() > 1 && levels[levels.len() - 2] >= heading.level {
                levels.pop();
                self.out.push_str("</li>\n</ul>\n");
            }
            let is_deeper = levels.last().is_none_or(|&level| level < heading.level);
            self.out.push_str(if is_deeper { "<ul>\n<li><a" } else { "</li>\n<li><a" });
            levels.truncate(levels.len() - usize::from(!is_deeper));
            levels.push(heading.level);
            self.attribute("href", &format!("#{}", heading.id));
            self.out.push('>');
            escape_text(&mut self.out, &heading.title);
            self.out.push_str("</a>");
        }
        self.out.extend([&"</li>\n</ul>\n".repeat(levels.len()), "</nav>\n"]);
    }
}

const TAB_CONTENT: &str = "</label>\n<div class=\"tab\">\n";

/// The position of the first tab that asks to be selected, or else 0.
fn selected_tab(events: &[Spanned]) -> usize {
    let mut depth = 1;
    let tabs = events.iter().map_while(|(event, _)| {
        depth = depth_after(event, depth);
        let tab = match event {
            Event::Open(node) if let (Node::Tab(tab), 2) = (&**node, depth) => Some(tab),
            _ => None,
        };
        (depth > 0).then_some(tab)
    });
    tabs.flatten().position(|tab| tab.is_selected).unwrap_or(0)
}
