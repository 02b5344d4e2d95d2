//! Obsidian's embeds of notes, `![[Note#Heading]]`, and its `%%comments%%`.

use std::ops::Range;

use super::{Code, Expander, is_at_line_start};
use crate::diagnostic::Result;
use crate::markdown::Place;
use crate::markdown::host::Base;
use crate::markdown::inline::{Wikilink, block_id};
use crate::markdown::slug::letters;
use crate::markdown::text::{Text, lines};

/// The embed at `at`, unless it is one of an image or another medium.
pub(super) fn note_at(text: &str, at: usize) -> Option<Wikilink<'_>> {
    Wikilink::parse(&text[at..]).filter(|link| link.is_embed && link.medium().is_none())
}

impl Expander<'_> {
    pub(super) fn without_comments(&self, text: &Text) -> Text<'static> {
        let (code, mut comments) = (Code::new(text, self.options), Vec::<Range<usize>>::new());
        let mut signs = text.match_indices("%%").map(|(at, _)| at);
        while let Some(start) =
            signs.find(|&at| !code.contains(at, comments.last().map_or(0, |last| last.end)))
        {
            comments.extend(signs.next().map(|end| start..end + 2));
        }
        text.edited(comments.into_iter().map(|range| (range, "")))
    }

    /// Expands the embeds that start a line. The others become links later, as do those that fail here.
    pub(super) fn embeds(&mut self, text: &Text) -> Result<Text<'static>> {
        let (mut out, mut copied, code) = (Text::default(), 0, Code::new(text, self.options));
        for (at, _) in text.match_indices("![[") {
            let Some(link) = note_at(text, at).filter(|_| at >= copied && is_at_line_start(&text[..at]))
            else {
                continue;
            };
            let place = text.place(at..at + link.length);
            if !code.contains(at, 0)
                && let Some(body) =
                    self.embedded(link.name, link.anchor, Base::Page(&place), &place, Self::includes)?
            {
                out.copy(text, copied..at);
                self.write_between(&mut out, ["<div class=\"embed\">", "</div>"], &body, &place)?;
                copied = at + link.length;
            }
        }
        out.copy(text, copied..text.len());
        Ok(out)
    }

    /// The body of the page `name`, or its part at `anchor`, after `expand`.
    pub(super) fn embedded(
        &mut self,
        name: &str,
        anchor: Option<&str>,
        base: Base,
        place: &Place,
        expand: fn(&mut Self, Text<'static>) -> Result<Text<'static>>,
    ) -> Result<Option<Text<'static>>> {
        let Some(file) = self.options.host.read(name, base)? else { return Ok(None) };
        self.spend(file.text.len() / 8, place)?;
        let key = (file.name.clone(), anchor.unwrap_or_default().to_owned());
        let body = Text::of_file(file.name, file.text, file.body_start);
        let range = match anchor {
            _ if self.including.contains(&key) => None,
            Some(id) if id.starts_with('^') => block(&body, id),
            Some(heading) => section(&body, heading, &Code::new(&body, self.options)),
            None => Some(0..body.len()),
        };
        let Some(range) = range else { return Ok(None) };
        self.spend(range.len(), place)?;
        let mut part = Text::default();
        part.copy(&body, range.start..range.start + body[range].trim_end().len());
        self.including.push(key);
        let part = self.nested(place, |expander| expand(expander, part));
        self.including.pop();
        part.map(Some)
    }
}

/// From the heading to the next one of its level or above.
fn section(text: &str, heading: &str, code: &Code) -> Option<Range<usize>> {
    let mut headings = lines(text).filter_map(|(start, line)| {
        let title = line.trim_start_matches('#');
        let level = line.len() - title.len();
        (level > 0 && title.starts_with(' ') && !code.contains(start, 0)).then_some((start, level, title))
    });
    let wanted = letters(heading);
    let (start, level, _) = headings.find(|(.., title)| letters(title) == wanted)?;
    Some(start..headings.find(|&(_, other, _)| other <= level).map_or(text.len(), |(end, ..)| end))
}

/// The block that ends in `id`, or that a line with only `id` follows.
fn block(text: &str, id: &str) -> Option<Range<usize>> {
    let end = text.match_indices(id).map(|(at, _)| at).find(|&at| block_id(text, at) == Some(id))?;
    let before = text[..end].trim_end();
    let line = before.rfind('\n').map_or(0, |at| at + 1);
    let item = before[line..].trim_start();
    if ["- ", "* ", "+ "].iter().any(|marker| item.starts_with(marker)) && !text[line..end].contains('\n') {
        return Some(before.len() - item.len()..before.len());
    }
    let gaps = lines(before).filter(|(_, line)| line.trim().is_empty() || line.starts_with('#'));
    Some(gaps.last().map_or(0, |(start, line)| before.len().min(start + line.len() + 1))..before.len())
}
