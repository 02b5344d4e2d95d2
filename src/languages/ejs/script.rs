//! Writes a template out as JavaScript, and maps places in that back to the template.

use std::fmt::Write;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::scanner::{Piece, Role};
use crate::diagnostic::Span;
use crate::template::{Link, Reference};
use crate::value::Key;

/// `this` holds gen's globals and functions. The names that every tag uses are declared inside
/// `with`, where looking them up is fast. `try` makes a stray `}` an error where it stands.
const START: &str = "({bind(){with(this)return function(locals,include,__tools){with(locals)try{\
    let[escapeFn,__mark,__keep,__most]=__tools,__output='',__kept='';\
    const __flush=()=>{__kept=__keep(__kept,__output);__output=''},\
    __append=s=>{if(s!==undefined&&s!==null&&(__output+=s).length>__most)__flush()};";
const END: &str = ";return __kept+__output}finally{}}}}).bind";

pub(super) struct Script {
    pub code: String,
    /// Where each line of `code` starts.
    lines: Vec<usize>,
    /// For each tag, where its line starts in `code`, where its own text does, and that text in the source.
    tags: Vec<(usize, usize, Range<usize>)>,
    /// The names that the template calls, each with its first place and the number of places.
    ///
    /// Only these are looked for among gen's functions, and not if the template asks for their
    /// `typeof`: that is how EJS tests for data, which may well be named `url` or `date`.
    pub calls: HashMap<Key, (Span, usize)>,
}

impl Script {
    pub fn new(source: &str, pieces: &[Piece]) -> Script {
        // Some templates capture text by swapping `__output`, so for them all of it must stay there.
        let first_line = [START, if source.contains("__output") { "__most=1/0\n" } else { "\n" }];
        let (mut code, mut tags) = (first_line.concat(), Vec::new());
        for piece in pieces {
            let (role, range) = match piece {
                Piece::Code(role, range) => (role, range),
                Piece::Text(range) => {
                    let text = serde_json::Value::from(&source[range.clone()]);
                    let _ = writeln!(code, ";(__output+={text}).length>__most&&__flush();");
                    continue;
                }
            };
            let (line_start, mut text) = (code.len(), &source[range.clone()]);
            // What is thrown need not be an Error, and only an Error knows its line.
            if let Some((at, _)) = words(text).find(|(_, word)| *word == "throw") {
                let _ = write!(code, ";__mark({})", range.start + at);
            }
            let (before, after) = match role {
                Role::Run => (";", "\n"),
                Role::Escaped => (";__append(escapeFn(", "\n));\n"),
                Role::Raw => (";__append(", "\n);\n"),
            };
            if *role != Role::Run {
                text = text.trim_end().strip_suffix(';').unwrap_or(text);
            }
            tags.push((line_start, code.len() + before.len(), range.clone()));
            code.extend([before, text, after]);
        }
        code.push_str(END);
        // JavaScript ends a line at a lone CR too, which QuickJS counts in some places and not in others.
        let code = Vec::from_iter(code.split("\r\n").map(|part| part.replace('\r', "\n"))).join("\r\n");
        let calls = called_names(source, tags.iter().map(|(.., range)| range.clone()));
        let lines = [0].into_iter().chain(code.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Script { code, lines, tags, calls }
    }

    /// The calls of `include`, for the graph. It may take a string or a comment for one.
    pub fn references(&self, source: &str) -> Vec<Reference> {
        let calls = self.tags.iter().flat_map(|(.., range)| {
            let code = &source[range.clone()];
            words(code).filter(|(_, word)| *word == "include").filter_map(move |(at, word)| {
                let path = literal_argument(arguments_after(code, at, word)?).map(str::to_owned);
                let start = range.start + at;
                Some(Reference { kind: Link::Call, path, span: (start..start + word.len()).into() })
            })
        });
        calls.collect()
    }

    /// The place in `source` for a line and column of the code, as QuickJS counts them.
    pub fn place(&self, source: &str, line: usize, column: usize) -> Option<Span> {
        let line_start = *self.lines.get(line.checked_sub(1)?)?;
        let line_length = self.lines.get(line).map_or(self.code.len(), |next| next - 1) - line_start;
        let offset = line_start + column.saturating_sub(1).min(line_length);
        let tag = self.tags.partition_point(|(start, ..)| *start <= offset).checked_sub(1)?;
        let (_, text_start, range) = &self.tags[tag];
        let text = &source[range.clone()];
        let first = text.len() - text.trim_start().len();
        let at = text
            .floor_char_boundary(offset.saturating_sub(*text_start).min(text.trim_end().len()).max(first));
        let length = text[at..].find(|c| !is_in_word(c)).unwrap_or(text.len() - at);
        Some((range.start + at..range.start + at + length).into())
    }

    /// Whether this line of the code is the last, which no tag wrote.
    pub fn is_end(&self, line: usize) -> bool {
        line >= self.lines.len()
    }

    /// The innermost bracket that no tag closes. It knows too little JavaScript for more than a message.
    pub fn unclosed_bracket(&self, source: &str) -> Option<Span> {
        let mut open = Vec::new();
        for (.., range) in &self.tags {
            let mut quote = None;
            for (at, byte) in range.clone().zip(source[range.clone()].bytes()) {
                match (quote, byte) {
                    (Some(opening), _) if byte == opening || byte == b'\n' => quote = None,
                    (None, b'"' | b'\'') => quote = Some(byte),
                    (None, b'{' | b'(' | b'[') => open.push(at),
                    (None, b'}' | b')' | b']') => drop(open.pop()),
                    _ => {}
                }
            }
        }
        open.pop().map(|at| (at..at + 1).into())
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// The names and keywords in some code, each with its offset.
fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = code.split(|c| !is_in_word(c)).filter(|word| !word.is_empty());
    all.map(move |word| (word.as_ptr().addr() - code.as_ptr().addr(), word))
}

/// The code after the bracket, if the word at `at` is called and is no method.
fn arguments_after<'c>(code: &'c str, at: usize, word: &str) -> Option<&'c str> {
    let is_method = code[..at].ends_with('.') && !code[..at].ends_with("...");
    code[at + word.len()..].trim_start().strip_prefix('(').filter(|_| !is_method)
}

/// The first argument, if it is a string and no more.
fn literal_argument(arguments: &str) -> Option<&str> {
    let mut characters = arguments.trim_start().chars();
    let quote = characters.next().filter(|quote| matches!(quote, '"' | '\'' | '`'))?;
    let (text, after) = characters.as_str().split_once(quote)?;
    let is_plain = !text.contains('\\') && !text.contains("${");
    (is_plain && after.trim_start().starts_with([',', ')'])).then_some(text)
}

fn called_names(source: &str, tags: impl Iterator<Item = Range<usize>>) -> HashMap<Key, (Span, usize)> {
    let (mut calls, mut tested) = (HashMap::<Key, (Span, usize)>::default(), HashSet::default());
    for range in tags {
        let (code, mut previous) = (&source[range.clone()], "");
        for (at, word) in words(code) {
            if arguments_after(code, at, word).is_some() {
                let start = range.start + at;
                calls.entry(word.into()).or_insert(((start..start + word.len()).into(), 0)).1 += 1;
            } else if previous == "typeof" {
                tested.insert(word);
            }
            previous = word;
        }
    }
    calls.retain(|name, _| !tested.contains(name.as_str()));
    calls
}
