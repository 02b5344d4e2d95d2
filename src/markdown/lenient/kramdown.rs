//! kramdown's own marks.

use std::sync::LazyLock;

use regex::Regex;

use super::Edit;
use crate::markdown::text::lines;

/// `{::comment}…{:/}` goes, and so do the markers of `{::nomarkdown}…{:/}`.
pub(super) fn extensions(text: &str, edits: &mut Vec<Edit>) {
    static PAIR: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?s)\{::(comment|nomarkdown)(?: [^{}\n/]*)?\}(.*?)\{:/(?:comment|nomarkdown)?\}").ok()
    });
    let Some(pair) = text.contains("{::").then(|| PAIR.as_ref()).flatten() else { return };
    for found in pair.captures_iter(text) {
        let (whole, body) = (found.get_match().range(), found.get(2).filter(|_| &found[1] == "nomarkdown"));
        let body = body.map_or(whole.end..whole.end, |body| body.range());
        edits.extend(
            [whole.start..body.start, body.end..whole.end].map(|gone| (whole.start, gone, String::new())),
        );
    }
}

/// A line `^` ends a block, `\\` breaks a line, and `{:name: .a}` defines the attributes of `{:name}`.
pub(super) fn markers(text: &str, is_code: impl Fn(usize) -> bool, edits: &mut Vec<Edit>) {
    // Each use copies its list.
    const LONGEST_NAMED_LIST: usize = 256;
    let mut named = foldhash::HashMap::default();
    // In a formula, `\\` is TeX's.
    let has_math = text.contains("$$") || text.contains("\\begin{");
    for (start, line) in lines(text) {
        let end = start + line.len();
        if line.trim_end() == "^" {
            edits.push((start, start..end, "\n<!-- -->\n".to_owned()));
        } else if line.ends_with("\\\\") && !line.ends_with("\\\\\\") && !has_math {
            edits.push((end - 1, end - 1..end, String::new()));
        } else if let Some((name, list)) = list_in(line).and_then(|list| list.split_once(':'))
            && is_name(name)
            && list.len() <= LONGEST_NAMED_LIST
            && !is_code(start)
        {
            named.insert(name, list);
            edits.push((start, start..text.len().min(end + 1), String::new()));
        }
    }
    for (start, line) in lines(text).filter(|_| !named.is_empty()) {
        if let Some(list) = list_in(line).and_then(|name| named.get(name.trim())) {
            edits.push((start, start..start + line.len(), format!("{{:{list}}}")));
        }
    }
}

fn list_in(line: &str) -> Option<&str> {
    line.trim_end().strip_prefix("{:")?.strip_suffix('}')
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}
