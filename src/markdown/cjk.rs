//! Emphasis next to Chinese, Japanese and Korean punctuation.
//!
//! CommonMark lets `**` close after punctuation only if a space or more punctuation follows, and these
//! scripts have no spaces: `**小心：**水` would stay text. A letter between the two lifts that rule.

use super::placeholders::Placeholders;
use super::slug::is_word_character;
use super::text::Text;

/// The text with a filler at each such place, if there is one. With `is_lenient`, `**Note:**text` is one too.
pub(super) fn with_fillers(
    text: &Text,
    is_lenient: bool,
    placeholders: &mut Placeholders,
) -> Option<Text<'static>> {
    if !is_lenient && text.is_ascii() {
        return None;
    }
    let (bytes, mut places, mut end) = (text.as_bytes(), Vec::new(), 0);
    let mut last_opener = None::<usize>;
    for start in memchr::memchr2_iter(b'*', b'~', bytes) {
        if start < end {
            continue;
        }
        end = start + bytes[start..].iter().take_while(|&&byte| byte == bytes[start]).count();
        let mut closes_strong = false;
        if is_lenient
            && &text[start..end] == "****"
            && last_opener.take().is_some_and(|opener| parts_strong_texts(text, opener, start))
        {
            places.extend([start, start + 2, end]);
            last_opener = Some(end);
            continue;
        }
        if is_lenient && &text[start..end] == "**" {
            closes_strong =
                last_opener.take().is_some_and(|opener| !text[opener..start].contains(['\n', '`', '$']));
            last_opener = (!closes_strong).then_some(end);
        }
        let (Some(before), Some(after)) = (text[..start].chars().next_back(), text[end..].chars().next())
        else {
            continue;
        };
        let is_marker = bytes[start] == b'*' || end - start == 2;
        if is_marker && (is_cjk(before) || is_cjk(after)) && before != '\\' {
            match (is_word_character(before), is_word_character(after)) {
                (false, true) if !before.is_whitespace() && !is_opening(before) => places.push(start),
                (true, false) if !after.is_whitespace() && !is_closing(after) => places.push(end),
                _ => {}
            }
        } else if closes_strong && is_closing(before) && after.is_alphanumeric() {
            places.push(start);
        }
    }
    let filler = (!places.is_empty()).then(|| placeholders.filler())?;
    Some(text.edited(places.into_iter().map(|at| (at..at, filler))))
}

/// Whether the `****` at `at` ends a strong text that starts at `opener`, and starts the next.
fn parts_strong_texts(text: &str, opener: usize, at: usize) -> bool {
    let is_strong = |inside: &str| {
        let is_edge = |c: char| !c.is_whitespace() && c != '/';
        inside.starts_with(is_edge)
            && inside.ends_with(is_edge)
            && inside.matches('`').count().is_multiple_of(2)
            && !inside.contains("\n\n")
    };
    is_strong(&text[opener..at]) && text[at + 4..].split_once("**").is_some_and(|(next, _)| is_strong(next))
}

fn is_opening(c: char) -> bool {
    "([（「『【《〈“".contains(c)
}

fn is_closing(c: char) -> bool {
    ")]）」』】》〉”，。、：；！？,.:;!?".contains(c)
}

fn is_cjk(c: char) -> bool {
    matches!(c,
        '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}' | '\u{f900}'..='\u{faff}'
        | '\u{fe10}'..='\u{fe6f}' | '\u{ff00}'..='\u{ffef}' | '\u{20000}'..='\u{3ffff}')
}
