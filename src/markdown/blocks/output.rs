//! Writes the rewritten lines.

use super::line::Line;
use super::openers::Opener;
use super::{Container, Leaf, Rewriter};
use crate::markdown::event::Node;
use crate::markdown::placeholders::Placeholder;

impl Rewriter<'_> {
    pub(super) fn insert(&mut self, text: &str, at: usize) {
        self.out.insert(text, &self.text.place(at..at));
    }

    /// What keeps a line in the first `depth` containers, as the parser sees them.
    pub(super) fn margin(&self, depth: usize) -> String {
        let mut margin = String::new();
        for container in &self.stack[..depth] {
            match container {
                Container::Quote => margin.push_str("> "),
                Container::Item { indent, .. } => margin.extend(std::iter::repeat_n(' ', *indent)),
                _ => {}
            }
        }
        margin
    }

    /// Writes a line of its own in the open containers.
    pub(super) fn write_line(&mut self, text: &str, at: usize) {
        self.insert(&format!("{}{text}\n", self.margin(self.stack.len())), at);
    }

    /// Writes the margin of a line that starts at `start`, and returns from where it is still to be copied.
    pub(super) fn begin_line(&mut self, start: Option<usize>, matched: usize, mut line: Line) -> usize {
        let is_dedented =
            |open: &Container| matches!(open, Container::Indented { .. } | Container::Element(_));
        if let Some(start) = start.filter(|_| !self.stack[..matched].iter().any(is_dedented)) {
            return start;
        }
        let margin = self.margin(matched) + &" ".repeat(line.finish_tab());
        self.insert(if line.rest().is_empty() { margin.trim_end() } else { &margin }, line.at);
        line.at
    }

    pub(super) fn end_line(&mut self, copied: usize, line: Line) {
        if self.text[line.end()..].starts_with('\n') {
            return self.out.copy(self.text, copied..line.end() + 1);
        }
        self.out.copy(self.text, copied..line.end());
        // Without a line end, the last line of a text would run into what closes its containers.
        if line.end() < self.text.len() || !self.stack.is_empty() || self.leaf == Leaf::None {
            self.insert("\n", line.end());
        }
    }

    pub(super) fn copy_line(&mut self, start: Option<usize>, matched: usize, line: Line) {
        let copied = self.begin_line(start, matched, line);
        self.end_line(copied, line);
    }

    /// Ends a block that would otherwise take in the next line.
    pub(super) fn end_leaf(&mut self, at: usize) {
        match std::mem::replace(&mut self.leaf, Leaf::None) {
            Leaf::Fence { sign, length } => self.write_line(&char::from(sign).to_string().repeat(length), at),
            Leaf::Math { .. } => self.write_line(super::math::FENCE, at),
            Leaf::Html(super::HtmlEnd::BlankLine) => self.write_line("", at),
            Leaf::Html(super::HtmlEnd::Text(end)) => self.write_line(end, at),
            Leaf::None | Leaf::Paragraph { .. } => {}
        }
    }

    pub(super) fn paragraph_line(&mut self, mut copied: usize, line: Line) {
        let content = line.content();
        let unwraps = self.leaf == Leaf::None
            && matches!(self.stack.last(), Some(Container::Element(element)) if element.holds_text)
            && !super::line::is_heading(content);
        // The parser would take any colon for the start of a definition, and that HTML for a block.
        if unwraps || self.signs.definitions && content.starts_with(':') || self.is_inline_html(content) {
            let placeholders = &mut self.notes.placeholders;
            let guard =
                if unwraps { placeholders.add(Placeholder::Unwrap) } else { placeholders.filler().into() };
            self.out.copy(self.text, copied..line.content_start());
            copied = line.content_start();
            self.insert(&guard, copied);
        }
        self.term = Some((self.stack.len(), false));
        let was_in_math = self.leaf == Leaf::Paragraph { in_math: true };
        let toggles = self.signs.math && content.matches("$$").count() % 2 == 1;
        self.leaf = Leaf::Paragraph { in_math: was_in_math != toggles };
        let copied = self.respell_math_brackets(copied, line);
        self.end_line(copied, line);
    }

    fn begin_marker(&mut self, copied: usize, line: Line, marker: Placeholder) {
        self.out.copy(self.text, copied..line.content_start());
        let marker = format!("###### {}", self.notes.placeholders.add(marker));
        self.out.insert(&marker, &self.text.place(line.content_start()..line.end()));
        self.leaf = Leaf::None;
    }

    pub(super) fn write_marker(&mut self, copied: usize, line: Line, marker: Placeholder) {
        self.begin_marker(copied, line, marker);
        self.insert("\n", line.end());
    }

    pub(super) fn write_opener(
        &mut self,
        copied: usize,
        line: Line,
        opener: Opener,
        marker: fn(Node) -> Placeholder,
    ) {
        let default = match &opener.node {
            Node::Admonition(admonition) => capitalized(&admonition.kind.replace(['-', '_'], " ")),
            Node::Tab(_) => "Tab".to_owned(),
            _ => String::new(),
        };
        self.begin_marker(copied, line, marker(opener.node));
        match opener.title {
            Some("") => {}
            Some(title) => {
                // The space lets the title start with emphasis.
                self.insert(" ", line.at);
                let start = title.as_ptr().addr() - self.text.as_ptr().addr();
                self.out.copy(self.text, start..start + title.len());
                if title.ends_with(['#', '}']) {
                    let filler = self.notes.placeholders.filler();
                    self.insert(filler, line.end());
                }
            }
            None => self.insert(&default, line.at),
        }
        self.insert("\n", line.end());
    }
}

fn capitalized(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
