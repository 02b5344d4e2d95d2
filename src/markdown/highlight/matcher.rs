//! One regular expression of a grammar, which is compiled when it is first tried.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashMap;
use onig::{EncodedBytes, MatchParam, Regex, RegexOptions, Region, SearchOptions, Syntax};

use super::prefilter::Prefilter;

/// Oniguruma's `ONIG_OPTION_NOT_BEGIN_POSITION`, which the crate has no name for. With it, `\G` fails.
const NOT_BEGIN_POSITION: SearchOptions = SearchOptions::from_bits_retain(1 << 24);

/// The usual classes of Unicode, and what is left of each in ASCII. A pattern with any other needs Unicode.
const ASCII_CLASSES: [(&str, &str); 5] = [
    (r"\p{L}", r"\p{Alpha}"),
    (r"\p{Lu}", r"\p{Upper}"),
    (r"\p{Ll}", r"\p{Lower}"),
    (r"\p{N}", r"\p{Digit}"),
    (r"\p{Nd}", r"\p{Digit}"),
];

pub(super) struct Matcher {
    source: Cow<'static, str>,
    pub prefilter: Prefilter,
    /// For lines of ASCII, if the pattern means the same there. Without Unicode's classes it compiles far faster.
    ascii: OnceLock<Option<Regex>>,
    unicode: OnceLock<Option<Regex>>,
}

/// A line of code with its line end.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    pub text: &'t str,
    is_ascii: bool,
}

impl<'t> Line<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, is_ascii: text.is_ascii() }
    }
}

impl Matcher {
    pub fn new(source: Cow<'static, str>) -> Self {
        Self { prefilter: Prefilter::of(&source), source, ascii: OnceLock::new(), unicode: OnceLock::new() }
    }

    /// Whether it matches right at `at`. `is_adjacent` says that the last token ended there.
    pub fn matches(&self, line: Line, at: usize, is_adjacent: bool, groups: &mut Region) -> bool {
        let Some((regex, text)) = self.for_line(line) else { return false };
        // An error says that it has backtracked too often.
        matches!(
            regex.match_with_param(text, at, options(is_adjacent), Some(groups), MatchParam::default()),
            Ok(Some(_))
        )
    }

    /// Where it next matches, from `at` on.
    fn find(&self, line: Line, at: usize, is_adjacent: bool) -> Option<usize> {
        let (regex, text) = self.for_line(line)?;
        regex
            .search_with_param(text, at, line.text.len(), options(is_adjacent), None, MatchParam::default())
            .ok()?
    }

    fn for_line<'t>(&self, line: Line<'t>) -> Option<(&Regex, EncodedBytes<'t>)> {
        let unicode = || self.unicode.get_or_init(|| compiled(&*self.source)).as_ref();
        let regex = line.is_ascii.then(|| self.for_ascii()).flatten().or_else(unicode)?;
        Some((regex, EncodedBytes::from_parts(line.text.as_bytes(), regex.encoding())))
    }

    fn for_ascii(&self) -> Option<&Regex> {
        let compile = || {
            // Unicode counts `$` and `+` among the symbols, and POSIX among the punctuation.
            let is_same = self.source.is_ascii() && !self.source.contains("unct");
            let source = ASCII_CLASSES
                .iter()
                .fold(self.source.to_string(), |source, (name, own)| source.replace(name, own));
            is_same.then(|| compiled(EncodedBytes::ascii(source.as_bytes())))?
        };
        self.ascii.get_or_init(compile).as_ref()
    }

    /// The source with each `\1` replaced by the text of that group.
    pub fn with_groups(&self, groups: &[String]) -> String {
        let (mut source, mut rest) = (String::new(), &*self.source);
        while let Some((before, after)) = rest.split_once('\\') {
            let (escaped, later) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
            source.push_str(before);
            match escaped.parse::<usize>() {
                Ok(group) => source.extend(groups.get(group).map(|text| regex::escape(text))),
                Err(_) => source.extend(["\\", escaped]),
            }
            rest = later;
        }
        source + rest
    }
}

/// What the failed matches in one line tell.
///
/// A match that fails may read the rest of the line many times, and fail again at the next character. A search
/// knows shortcuts, and need not be repeated. It takes over in a long line, or once the failures add up.
#[derive(Default)]
pub(super) struct Misses {
    bytes: usize,
    /// By a pattern's address, where it matches next.
    next: HashMap<usize, usize>,
}

impl Misses {
    const MOST_BYTES: usize = 2000;
    const LONGEST_LINE: usize = 150;

    /// Whether `matcher` matches at `at`, where the last token ended at `start`.
    pub fn matches(
        &mut self,
        matcher: &Matcher,
        line: Line,
        (start, at): (usize, usize),
        groups: &mut Region,
    ) -> bool {
        if self.bytes > Self::MOST_BYTES || line.text.len() > Self::LONGEST_LINE {
            let key = std::ptr::from_ref(matcher).addr();
            let known = self.next.get(&key).copied().filter(|next| *next >= at);
            let next = known.or_else(|| matcher.find(line, at, at == start)).unwrap_or(usize::MAX);
            self.next.insert(key, next);
            if next > at {
                return false;
            }
        }
        let is_match = matcher.matches(line, at, at == start, groups);
        self.bytes += if is_match { 0 } else { line.text.len() - at };
        is_match
    }
}

fn options(is_adjacent: bool) -> SearchOptions {
    if is_adjacent { SearchOptions::SEARCH_OPTION_NONE } else { NOT_BEGIN_POSITION }
}

fn compiled(source: impl onig::EncodedChars) -> Option<Regex> {
    Regex::with_options_and_encoding(source, RegexOptions::REGEX_OPTION_CAPTURE_GROUP, Syntax::default()).ok()
}
