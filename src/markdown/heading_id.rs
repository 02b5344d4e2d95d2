//! Which text of a heading its id is made of.
//!
//! The generators differ in whether `<br>` parts words, whether an image's `alt` counts, and whether an emoji
//! or a formula counts as it shows or as it is written.

use pulldown_cmark::{Tag, TagEnd};

use super::HeadingIds::{self, GitHub, Kramdown, KramdownGfm, Zola, ZolaSafe};
use super::event::{Event, Spanned, depth_after};
use super::raw::{Scanner, Token};
use super::{slug, words};

/// For each event, whether it stands in a block of raw HTML. kramdown gives a heading there its plain id.
pub(super) fn in_html(events: &[Spanned]) -> Vec<bool> {
    const CONTAINERS: [&str; 6] = ["div", "aside", "section", "article", "details", "blockquote"];
    let is_container = |name: &str| CONTAINERS.iter().any(|known| known.eq_ignore_ascii_case(name));
    let (mut scanner, mut depth) = (Scanner::default(), 0_usize);
    let inside = events.iter().map(|(event, _)| {
        let Event::Html(html) = event else { return depth > 0 };
        for (token, _) in scanner.tokens(html) {
            match token {
                Token::Open(element) if is_container(element.name) && !element.is_self_closing => depth += 1,
                Token::Close(name) if is_container(name) => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        depth > 0
    });
    inside.collect()
}

/// The id of a heading with this content, before it is made unique.
pub(super) fn wanted(heading: &[Spanned], style: HeadingIds) -> String {
    let is_zolas = matches!(style, Zola | ZolaSafe);
    let as_read = |event: &Event| match event {
        Event::Symbol(symbol) if !style.is_of_python_markdown() || symbol.html.starts_with("<math") => {
            Some(symbol.written.clone())
        }
        Event::InlineHtml(tag)
            if tag.starts_with("<br") && !matches!(style, GitHub | Kramdown | KramdownGfm) =>
        {
            Some(String::new())
        }
        Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) if style.is_of_hugo() || is_zolas => {
            Some(String::new())
        }
        _ => None,
    };
    let mut read = Vec::new();
    if heading.iter().any(|(event, _)| as_read(event).is_some()) {
        read.extend(heading.iter().map(|(event, range)| {
            (as_read(event).map_or_else(|| event.clone(), |text| Event::Text(text.into())), range.clone())
        }));
    }
    let heading = if read.is_empty() { heading } else { &read };
    let text = if style.is_of_hugo() { as_hugo_reads(heading).into() } else { words::text_of(heading) };
    // Zola takes any braces at the end for attributes.
    let has_braces = is_zolas && text.ends_with('}') && matches!(heading.last(), Some((Event::Text(_), _)));
    let end = text.rfind('{').filter(|_| has_braces).map_or(text.len(), |at| text[..at].trim_end().len());
    slug::heading_id(&text[..end], style)
}

/// Of a link or an emphasis, Hugo reads only the first piece of text: `**What's new**` gives `what`.
fn as_hugo_reads(mut heading: &[Spanned]) -> String {
    let mut text = String::new();
    while let Some(start) = heading.iter().position(|(event, _)| matches!(event, Event::Start(_))) {
        let mut depth = 0;
        let length = heading[start..].iter().position(|(event, _)| {
            depth = depth_after(event, depth);
            depth == 0
        });
        let end = length.map_or(heading.len(), |length| start + length + 1);
        text.extend([&*words::text_of(&heading[..start]), &first_piece(&heading[start..end])]);
        heading = &heading[end..];
    }
    text + &words::text_of(heading)
}

fn first_piece(element: &[Spanned]) -> String {
    let inside = element.iter().position(|(event, _)| !matches!(event, Event::Start(_))).unwrap_or(0);
    let plain = element[inside..].iter().take_while(|(event, _)| matches!(event, Event::Text(_))).count();
    // Its typographer and its search for emphasis each end a piece. The parser gives a mark its own event.
    let is_mark = |(event, _): &Spanned| matches!(event, Event::Text(text) if ["‘", "’", "“", "”", "–", "—", "…"].contains(&&**text));
    let run = &element[inside..inside + plain.max(1)];
    let text = words::text_of(&run[..run[1..].iter().position(is_mark).map_or(run.len(), |at| at + 1)]);
    text[..text.find('_').filter(|_| plain > 0).map_or(text.len(), |at| at + 1)].to_owned()
}
