//! Wraps each use of a defined abbreviation in `<abbr>`.

use crate::markdown::context::Context;
use crate::markdown::escape::escape_text;
use crate::markdown::event::{Event, Spanned};
use crate::markdown::text::head;
use crate::value::escape_html;

// These keep the cost linear.
const MOST_ALIKE: usize = 64;
const LONGEST_MEANING: usize = 1024;

/// Of two definitions of a name, the first counts, so a page's own wins over an appended one.
pub(in crate::markdown) fn mark_abbreviations<'s>(
    events: Vec<Spanned<'s>>,
    defined: &[(String, String)],
) -> Vec<Spanned<'s>> {
    let mut by_first_word = foldhash::HashMap::<&str, Vec<&(String, String)>>::default();
    for definition in defined {
        let alike = by_first_word.entry(first_word(&definition.0)).or_default();
        alike.extend((alike.len() < MOST_ALIKE).then_some(definition));
    }
    by_first_word.values_mut().for_each(|all| all.sort_by_key(|(name, _)| std::cmp::Reverse(name.len())));
    let (mut out, mut context) = (Vec::with_capacity(events.len()), Context::default());
    for (event, range) in events {
        context.follow(&event);
        let mut copied = 0;
        let text = if let (Event::Text(text), false) = (&event, context.is_in_code()) { text } else { "" };
        for (at, _) in text.char_indices().filter(|&(at, _)| !text[..at].ends_with(is_word_part)) {
            let is_here = |(name, _): &&&(String, String)| {
                at >= copied
                    && text[at..].strip_prefix(name).is_some_and(|rest| !rest.starts_with(is_word_part))
            };
            let candidates = by_first_word.get(first_word(&text[at..])).map_or(&[][..], Vec::as_slice);
            let Some((name, meaning)) = candidates.iter().find(is_here) else { continue };
            let mut html = String::from("<abbr title=\"");
            escape_html(&mut html, head(meaning, LONGEST_MEANING));
            html.push_str("\">");
            escape_text(&mut html, name);
            out.push((Event::Text(text[copied..at].to_owned().into()), range.clone()));
            out.push((Event::symbol(name, html + "</abbr>", name), range.clone()));
            copied = at + name.len();
        }
        let rest = (copied > 0).then(|| Event::Text(text[copied..].to_owned().into()));
        out.push((rest.unwrap_or(event), range));
    }
    out
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn first_word(text: &str) -> &str {
    text.split(|c| !is_word_part(c)).next().unwrap_or(text)
}
