//! Jekyll's `{% highlight c %}` and Hugo's `{{< highlight c >}}`. The tags are text like any others,
//! but what they enclose is fenced, or the Markdown and HTML in that code would take effect.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

const NAME: &str = "highlight";
/// How a tag starts and ends, and what makes it a closing one.
const DIALECTS: [(&str, &str, &str); 3] = [("{{<", ">}}", "/"), ("{{%", "%}}", "/"), ("{%", "%}", "end")];
/// These keep the cost linear.
const LONGEST_ARGUMENTS: usize = 256;
const LONGEST_MARGIN: usize = 32;

struct Tag<'t> {
    range: Range<usize>,
    is_closing: bool,
    arguments: &'t str,
}

/// What to insert into `text` and where, in order. `code_ranges` says what is code as it is.
pub(super) fn fences(text: &str, code_ranges: impl FnOnce() -> Vec<Range<usize>>) -> Vec<(usize, String)> {
    static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(NAME));
    let mut tags = FINDER.find_iter(text.as_bytes()).filter_map(|at| Tag::around(text, at)).peekable();
    let mut insertions = Vec::new();
    if tags.peek().is_none() {
        return insertions;
    }
    let mut code = code_ranges().into_iter().peekable();
    let (mut margin, mut done) = (String::new(), 0);
    while let Some(opening) = tags.find(|tag| !tag.is_closing && tag.range.start >= done) {
        let start = opening.range.start;
        // What started between earlier tags only looked like code.
        while code.next_if(|range| range.end <= start || range.start < done).is_some() {}
        if code.peek().is_some_and(|range| range.start <= start) {
            continue;
        }
        let Some(closing) = tags.find(|tag| tag.is_closing && tag.range.start >= opening.range.end) else {
            break;
        };
        if let Some(line) = text[done..start].rfind('\n').map(|at| done + at + 1).or((done == 0).then_some(0))
        {
            margin = margin_of(&text[line..start]);
        }
        let language = opening.arguments.split_whitespace().next().unwrap_or_default();
        let language = language.replace(['"', '\'', '`'], "");
        fence(text, opening.range.end..closing.range.start, &language, &margin, &mut insertions);
        done = closing.range.end;
    }
    insertions
}

impl<'t> Tag<'t> {
    /// The tag whose name is at `at`.
    fn around(text: &'t str, at: usize) -> Option<Self> {
        let (before, after) = (&text[..at], &text[at + NAME.len()..]);
        DIALECTS.into_iter().find_map(|(open, close, closer)| {
            let less_closer = before.trim_end_matches(' ').strip_suffix(closer);
            let start = less_closer.unwrap_or(before).trim_end_matches([' ', '-']).strip_suffix(open)?.len();
            let (arguments, _) = after[..after.floor_char_boundary(LONGEST_ARGUMENTS)].split_once(close)?;
            let range = start..at + NAME.len() + arguments.len() + close.len();
            let arguments = arguments.trim_end_matches('-');
            let is_tag = !arguments.contains('\n') && arguments.chars().next().is_none_or(|c| c == ' ');
            is_tag.then_some(Tag { range, is_closing: less_closer.is_some(), arguments })
        })
    }
}

/// What keeps a later line in the quotations and list items that `line` is in.
fn margin_of(line: &str) -> String {
    let marker = |word: &str| {
        let number = word.strip_suffix(['.', ')']).is_some_and(|digits| digits.parse::<u32>().is_ok());
        number || ["-", "+", "*"].contains(&word)
    };
    let words = line.split_inclusive([' ', '\t', '>']).map_while(|piece| match piece.trim_end() {
        "" | ">" => Some(piece.to_owned()),
        word => (marker(word) && word != piece).then(|| " ".repeat(word.len()) + &piece[word.len()..]),
    });
    Some(words.collect::<String>()).filter(|margin| margin.len() <= LONGEST_MARGIN).unwrap_or_default()
}

fn fence(
    text: &str,
    between: Range<usize>,
    language: &str,
    margin: &str,
    insertions: &mut Vec<(usize, String)>,
) {
    let code = &text[between.clone()];
    let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    let is_margin = |line: &str| line.chars().all(|c| c.is_whitespace() || c == '>' && margin.contains('>'));
    // The rest of the opening tag's line and the start of the closing tag's count only if they hold code.
    let first = code.split_once('\n').filter(|(line, _)| line.trim().is_empty());
    let start = between.start + first.map_or(0, |(line, _)| line.len());
    let last = code.rsplit_once('\n').filter(|(_, line)| is_margin(line));
    let end = last.map_or(between.end, |(code, _)| between.start + code.len());

    // The empty line ends any HTML block that the tag is in.
    insertions.push((start, format!("\n{margin}\n{margin}{fence}{language}")));
    if first.is_none() {
        insertions.push((start, format!("\n{margin}")));
    }
    let code = &text[start..end];
    if !code.split('\n').skip(1).all(|line| line.starts_with(margin) || line.trim_end() == margin.trim_end())
    {
        insertions.extend(code.match_indices('\n').map(|(at, _)| (start + at + 1, margin.to_owned())));
    }
    insertions.push((end, format!("\n{margin}{fence}")));
    if last.is_none() {
        insertions.push((end, format!("\n{margin}")));
    }
}
