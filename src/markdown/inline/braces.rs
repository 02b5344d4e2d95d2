//! What starts with a brace in running text: attribute lists, and tags that nothing has run.

use std::ops::Range;

use pulldown_cmark::Tag;

use super::Pass;
use crate::diagnostic::Diagnostic;
use crate::markdown::attributes::Attributes;
use crate::markdown::event::{Event, Spanned, parent, start_of_last};

const LEFTOVERS: [&str; 3] = ["{{<", "{{%", "{%"];

impl Pass<'_, '_> {
    pub(super) fn attributes(&mut self, run: &Range<usize>, at: usize) -> bool {
        let Some((list, length)) = Attributes::parse_inline(self.text, at, self.options.settings) else {
            return false;
        };
        let before = run.start + self.text[run.start..at].trim_end().len();
        let owner = self.owner_of_list(run, at..at + length);
        let Some(start) = owner.filter(|_| self.take(run, before..at + length)) else { return false };
        let count = self.out.len();
        list.attach(&mut self.out, start);
        for (_, index, _) in self.delimiters.iter_mut().rev().take_while(|(_, index, _)| *index >= start) {
            *index += self.out.len() - count;
        }
        true
    }

    /// The element right before an attribute list, or else the cell or the item that it starts or ends.
    fn owner_of_list(&self, run: &Range<usize>, list: Range<usize>) -> Option<usize> {
        match self.out.last().filter(|_| list.start == run.start).map(|(event, _)| event) {
            Some(event @ (Event::End(_) | Event::Code(_))) if event.is_inline() => {
                return start_of_last(&self.out);
            }
            Some(Event::Symbol(symbol)) if symbol.html.starts_with('<') => return start_of_last(&self.out),
            Some(Event::InlineHtml(tag))
                if self.text[list.start..].starts_with("{:") && tag.starts_with("</") =>
            {
                return opening_tag(&self.out);
            }
            // An item of a loose list starts with a paragraph.
            Some(Event::Start(Tag::Paragraph))
                if let [.., (Event::Start(Tag::Item), _), _] = self.out[..] =>
            {
                return self.text[list.start..].starts_with("{:").then(|| self.out.len() - 2);
            }
            Some(Event::Start(Tag::Item | Tag::TableCell)) => {}
            _ if self.ends_block(run, &list) => {}
            _ => return None,
        }
        parent(&self.out).filter(|&start| match &self.out[start].0 {
            Event::Start(Tag::TableCell | Tag::DefinitionListTitle) => true,
            // In running text, braces without the colon are more likely to be code.
            Event::Start(Tag::Item | Tag::Paragraph) => self.text[list.start..].starts_with("{:"),
            _ => false,
        })
    }

    fn ends_block(&self, run: &Range<usize>, list: &Range<usize>) -> bool {
        let mut later =
            self.pending.iter().rev().filter(|(event, range)| !event.is_inline() || range.end > list.end);
        self.text[..list.start].ends_with(' ')
            && run.end <= list.end
            && later.next().is_none_or(|(event, _)| !event.is_inline())
    }

    /// Follows a block of raw HTML, and reports the first tag that shows in it. Returns where it has text.
    pub(super) fn follow_html(&mut self, html: &str, range: &Range<usize>) -> Vec<Range<usize>> {
        let (mut leftover, mut texts) = (None, Vec::new());
        self.context.follow_html(html, |text| {
            leftover = leftover.or(LEFTOVERS.into_iter().find(|tag| text.contains(tag)));
            let start = text.as_ptr().addr() - html.as_ptr().addr();
            texts.push(start..start + text.len());
        });
        if let Some(tag) = leftover {
            self.warn_leftover(tag, range.start + self.text[range.clone()].find(tag).unwrap_or(0));
        }
        texts
    }

    /// Reports a tag that nothing has run, and keeps it from becoming an HTML element.
    pub(super) fn leftover(&mut self, at: usize) -> bool {
        let tag = LEFTOVERS.into_iter().find(|tag| self.text[at..].starts_with(tag));
        let is_inner_brace = self.text[..at].ends_with('{');
        if let Some(tag) = tag.filter(|_| !is_inner_brace) {
            self.warn_leftover(tag, at);
            if let Some((event @ Event::InlineHtml(_), range)) = self.pending.last_mut()
                && range.start == at + 2
            {
                *event = Event::Text(self.text[range.clone()].to_owned().into());
            }
        }
        false
    }

    fn warn_leftover(&mut self, tag: &str, at: usize) {
        let advice = match tag {
            "{%" => {
                "for Jekyll's tags, set `liquid = true` under [markdown]; for text, write `\\{%` or use code"
            }
            _ => {
                "a shortcode may lack its end or its partner; for text, write `{{</* name */>}}` or use code"
            }
        };
        let warning = Diagnostic::warning("leftover-tag", format!("this `{tag}` shows on the page as text"));
        self.notes
            .warnings
            .push((warning.help(advice), self.text.place(at..self.text.floor_char_boundary(at + tag.len()))));
    }
}

/// The position of the tag of raw HTML that the last of `events` closes.
fn opening_tag(events: &[Spanned]) -> Option<usize> {
    // It keeps the cost linear.
    const FARTHEST: usize = 100;
    let (mut closed, mut depth) = (None, 0);
    let inline =
        events.iter().enumerate().rev().take(FARTHEST).take_while(|(_, (event, _))| event.is_inline());
    for (at, (event, _)) in inline {
        let Event::InlineHtml(tag) = event else { continue };
        let name =
            tag.trim_start_matches(['<', '/']).split(|c: char| c == '>' || c.is_whitespace()).next()?;
        if name.eq_ignore_ascii_case(closed.get_or_insert(name)) {
            depth += if tag.starts_with("</") { 1 } else { -1 };
        }
        if depth == 0 {
            // Attributes are merged only into those in double quotes.
            let is_plain = !tag.contains('\'') && tag.matches('=').count() == tag.matches("=\"").count();
            return (is_plain && tag.matches('>').count() == 1).then_some(at);
        }
    }
    None
}
