//! Functions that make or take apart HTML.

use smallvec::SmallVec;

use super::{Builtin, Call, builtin};
use crate::diagnostic::Result;
use crate::markdown;
use crate::value::{Value, escape_html};

pub(super) const ALL: &[Builtin] = &[
    builtin("safe", &["value"], |call| Ok(Value::safe(&call.value(0).to_text()?))),
    builtin("escape", &["value"], |call| Ok(Value::safe(&escaped(&call.value(0).to_text()?)))),
    builtin("strip_html", &["html"], |call| Ok(strip_html(&call.text(0)?).into())),
    builtin("text_excerpt", &["html", "length"], |call| Ok(excerpt(&call.text(0)?, call.count(1)?).into())),
    builtin("markdown", &["text"], render_markdown),
    builtin("unique_ids", &["parts"], unique_ids),
    builtin("highlight_css", &["scheme"], |call| match &*call.text(0)? {
        scheme @ ("light" | "dark") => Ok(Value::safe(markdown::highlight_stylesheet(scheme == "dark"))),
        _ => Err(call.bad_argument(0, "\"light\" or \"dark\"")),
    }),
];

pub(super) fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    escape_html(&mut out, text);
    out
}

fn render_markdown(call: &mut Call) -> Result<Value> {
    let text = call.text(0)?;
    let options = markdown::Options::new(call.vm.host.markdown(), &call.vm.settings.limits);
    let html =
        markdown::render(&text, markdown::Options { highlighter: call.vm.host.highlighter(), ..options })?;
    Ok(Value::safe(&html))
}

/// Each part stays as safe as it was.
fn unique_ids(call: &mut Call) -> Result<Value> {
    let list = call.plain(0)?;
    let is_text = |parts: &&[Value]| parts.iter().all(|part| part.as_str().is_some());
    let parts = list.as_list().filter(is_text).ok_or_else(|| call.bad_argument(0, "a list of strings"))?;
    let renamed = markdown::with_unique_ids(parts.iter().filter_map(Value::as_str));
    Ok(renamed
        .into_iter()
        .zip(parts)
        .map(|(html, part)| if part.is_safe() { Value::safe(&html) } else { html.into() })
        .collect())
}

/// The text of `html`: no tags, comments, scripts or styles, and entities decoded.
pub(crate) fn strip_html(html: &str) -> String {
    text_until(html, |_| false)
}

/// The start of the text of `html` on one line. If there is more, it ends after a word with `…`.
fn excerpt(html: &str, length: usize) -> String {
    const LONGEST_WORD: usize = 20;
    let offset = |line: &str, count: usize| match line.get(..count).filter(|start| start.is_ascii()) {
        Some(_) => (count < line.len()).then_some(count),
        None => line.char_indices().nth(count).map(|(at, _)| at),
    };
    // As many bytes as characters are mostly enough.
    let mut line =
        markdown::one_line(&text_until(html, |text| text.len() > length.saturating_add(LONGEST_WORD)));
    if offset(&line, length).is_none() {
        line = markdown::one_line(&strip_html(html));
    }
    let Some(end) = offset(&line, length).and(offset(&line, length.saturating_sub(1))) else { return line };
    let mut kept = &line[..end];
    if let Some((before, word)) = kept.rsplit_once(' ')
        && word.chars().nth(LONGEST_WORD).is_none()
    {
        kept = before.strip_suffix([',', ';', ':', '.']).unwrap_or(before);
    }
    line.truncate(kept.len());
    line.extend((length > 0).then_some('…'));
    line
}

/// The text of `html`, up to the first tag at which it `is_enough`.
fn text_until(html: &str, is_enough: impl Fn(&str) -> bool) -> String {
    let (mut text, mut rest, mut parts_words) = (String::with_capacity(html.len().min(4096)), html, false);
    while let Some(start) = memchr::memchr(b'<', rest.as_bytes()) {
        let length = markup_length(&rest[start..]);
        add_text(&mut text, &rest[..start + usize::from(length == 0)], &mut parts_words);
        if is_enough(&text) {
            return text;
        }
        parts_words |= is_block_tag(&rest[start..start + length]);
        rest = &rest[start + length.max(1)..];
    }
    add_text(&mut text, rest, &mut parts_words);
    text
}

/// `parts_words` says that a tag since the last text keeps this text apart from it.
fn add_text(text: &mut String, html: &str, parts_words: &mut bool) {
    let is_word = |character: Option<char>| character.is_some_and(|character| !character.is_whitespace());
    if !html.is_empty()
        && std::mem::take(parts_words)
        && is_word(text.chars().next_back())
        && is_word(html.chars().next())
    {
        text.push(' ');
    }
    match memchr::memchr(b'&', html.as_bytes()) {
        Some(_) => text.push_str(&htmlize::unescape(html)),
        None => text.push_str(html),
    }
}

fn is_block_tag(tag: &str) -> bool {
    let letters = tag.bytes().skip_while(|byte| b"</".contains(byte)).take_while(u8::is_ascii_alphanumeric);
    let name: SmallVec<[u8; 16]> = letters.take(16).map(|byte| byte.to_ascii_lowercase()).collect();
    matches!(
        &name[..],
        b"p" | b"br"
            | b"hr"
            | b"div"
            | b"li"
            | b"dt"
            | b"dd"
            | b"tr"
            | b"td"
            | b"th"
            | b"pre"
            | b"blockquote"
            | [b'h', b'1'..=b'6']
    )
}

/// The length of the comment, tag, script or style at the start of `html`; 0 for a stray `<`.
fn markup_length(html: &str) -> usize {
    if html.starts_with("<!--") {
        return html.find("-->").map_or(html.len(), |end| end + 3);
    }
    if !html[1..].starts_with(|c: char| c.is_ascii_alphabetic() || "/!?".contains(c)) {
        return 0;
    }
    let has_name = |at: usize, name: &str| {
        html.get(at..at + name.len()).is_some_and(|found| found.eq_ignore_ascii_case(name))
            && !html[at + name.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '-')
    };
    let last_tag = match ["script", "style"].into_iter().find(|name| has_name(1, name)) {
        Some(name) => {
            html.match_indices("</").map(|(at, _)| at).find(|at| has_name(at + 2, name)).unwrap_or(html.len())
        }
        None => 0,
    };
    let (mut quote, mut follows_equals) = (None, false);
    for (at, byte) in html.bytes().enumerate().skip(last_tag) {
        match (quote, byte) {
            (None, b'>') => return at + 1,
            (None, b'"' | b'\'') if follows_equals => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        follows_equals = byte == b'=' || (follows_equals && byte.is_ascii_whitespace());
    }
    html.len()
}
