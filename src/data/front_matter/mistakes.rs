//! Front matter that does not open as it should. Read as text, it would publish a draft.

use std::ops::Range;

use super::Owner;
use super::line::{Line, lines};
use crate::diagnostic::{Diagnostic, Source};

/// Keys that mark lines as front matter, and not as prose with colons.
const PAGE_KEYS: [&str; 9] =
    ["title", "date", "draft", "published", "layout", "slug", "permalink", "tags", "categories"];

pub(super) const IF_IT_IS_TEXT: &str = "if this is text, put two lines of `---` before it";

/// The error for a file whose first line, which is no fence, was meant to open front matter.
pub(super) fn of_opening(source: &Source, first: Line, owner: Owner) -> Option<Diagnostic> {
    let text = source.text.as_str();
    let is_closed = |from| lines(text, from..text.len()).any(|line| line.resembles_fence());
    let must_open =
        |fences: &str| first.error(format!("front matter must open with a line of just {fences}"), source);
    if let Some((fence, _)) = owner.fences().iter().find(|(fence, _)| first.unindented().starts_with(fence))
        && lines(text, first.next..text.len()).next().is_some_and(|line| line.is_setting())
        && is_closed(first.next)
    {
        return Some(must_open(&format!("`{fence}`")));
    }
    if owner == Owner::Template || first.text.starts_with("    ") {
        return None;
    }
    let opens_settings = |line: &Line| {
        line.resembles_fence() && starts_with_page_keys(text, line.next..text.len()) && is_closed(line.next)
    };
    let error = if first.text.starts_with("<!--") {
        let end = first.start + text[first.start..].find("-->")? + "-->".len();
        let fence = lines(text, end..text.len()).find(|line| !line.is_blank()).filter(opens_settings)?;
        fence.error("front matter must come first, before any comment".to_owned(), source)
    } else if opens_settings(&first) || has_only_closing_fence(text, first) {
        must_open("`---` or `+++`")
    } else {
        return None;
    };
    Some(error.help(IF_IT_IS_TEXT))
}

fn has_only_closing_fence(text: &str, first: Line) -> bool {
    let paragraph = || lines(text, first.start..text.len()).take_while(|line| !line.is_blank());
    first.is_setting()
        && paragraph().any(|line| line.resembles_fence())
        && starts_with_page_keys(text, first.start..text.len())
}

/// Whether the first paragraph of `range` sets keys of a page. One that has a capital is not enough,
/// since a sentence may start with "Date:".
pub(super) fn starts_with_page_keys(text: &str, range: Range<usize>) -> bool {
    let lines = lines(text, range).skip_while(|line| line.is_blank_or_comment() || line.text == "{");
    let mut paragraph = lines.take_while(|line| !line.is_blank() && !line.resembles_fence()).peekable();
    paragraph.peek().is_some_and(Line::is_setting) && {
        let keys = paragraph.filter_map(|line| line.key());
        let known = keys.filter(|key| PAGE_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key)));
        known.enumerate().any(|(earlier, key)| earlier > 0 || key.starts_with(char::is_lowercase))
    }
}
