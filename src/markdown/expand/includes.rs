//! Includes of a file, of some of its lines or of a named part: mdBook's `{{#include}}` and
//! PyMdown's `--8<--`.

use std::ops::Range;

use super::{Code, Expander, margin_at_end};
use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::Place;
use crate::markdown::host::{Base, File};
use crate::markdown::text::{Text, head, lines};

const SCISSORS: &str = "-8<-";

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    MdBook,
    /// The lines that are not asked for are kept, as hidden ones.
    Rustdoc,
    Snippet,
}

pub(super) struct Directive<'t> {
    pub range: Range<usize>,
    name: &'t str,
    argument: &'t str,
}

/// The tag such as `{{#include a.rs:2:5}}` that starts at `at`.
pub(super) fn directive(text: &str, at: usize) -> Option<Directive<'_>> {
    let after = text[at..].strip_prefix("{{")?.trim_start_matches(' ').strip_prefix('#')?;
    let (name, argument) = head(after, 1024).split_once("}}")?.0.split_once([' ', '\t'])?;
    let end = text.len() - after.len() + name.len() + 1 + argument.len() + 2;
    let is_known = ["include", "rustdoc_include", "playground", "title"].contains(&name);
    // C has `#include <a.h>`.
    (is_known && !argument.contains('\n') && !argument.trim_start().starts_with(['<', '"']))
        .then(|| Directive { range: at..end, name, argument: argument.trim() })
}

/// What follows the scissors in a line that starts with them.
fn after_scissors(line: &str) -> Option<&str> {
    let rest = line.strip_prefix('-')?.trim_start_matches('-').strip_prefix("8<-")?;
    Some(rest.trim_start_matches('-').trim())
}

impl Expander<'_> {
    pub(super) fn with_appended(&mut self, text: &Text) -> Result<Text<'static>> {
        let (mut out, place) = (text.edited([(text.len()..text.len(), "\n")]), Place::default());
        for path in &self.options.settings.append {
            out.insert("\n\n", &place);
            self.include(&mut out, path, Spelling::Snippet, &place)?;
        }
        Ok(out)
    }

    pub(super) fn includes<'t>(&mut self, mut text: Text<'t>) -> Result<Text<'t>> {
        let settings = self.options.settings;
        if settings.comments && text.contains("%%") {
            text = self.without_comments(&text);
        }
        // Each pass would find the tags again that an earlier one has escaped in what it included.
        if settings.includes && text.contains(SCISSORS) {
            text = self.snippets(&text)?;
        } else if settings.includes && text.contains("{{") {
            text = self.directives(&text)?;
        }
        if settings.wikilinks && text.contains("![[") {
            text = self.embeds(&text)?;
        }
        Ok(text)
    }

    fn directives(&mut self, text: &Text) -> Result<Text<'static>> {
        let mut out = Text::default();
        self.directives_in(&mut out, text, 0..text.len(), &Code::new(text, self.options))?;
        Ok(out)
    }

    fn directives_in(&mut self, out: &mut Text, text: &Text, range: Range<usize>, code: &Code) -> Result<()> {
        let mut copied = range.start;
        for at in memchr::memchr_iter(b'{', text[range.clone()].as_bytes()).map(|at| range.start + at) {
            let Some(Directive { range, name, argument }) =
                directive(&text[..range.end], at).filter(|_| at >= copied)
            else {
                continue;
            };
            let (place, is_escaped) = (text.place(range.clone()), text[copied..at].ends_with('\\'));
            out.copy(text, copied..at - usize::from(is_escaped));
            copied = range.end;
            let is_done = match name {
                _ if is_escaped => false,
                // A mention of the tag in running text.
                _ if text[..at].ends_with('`')
                    && text[copied..].starts_with('`')
                    && !self.exists(argument, &place) =>
                {
                    false
                }
                "title" => !code.contains(at, 0),
                "playground" => self.playground(out, argument, &place)?,
                _ => {
                    let spelling = if name == "include" { Spelling::MdBook } else { Spelling::Rustdoc };
                    self.include(out, argument, spelling, &place)? || !code.contains(at, 0)
                }
            };
            if !is_done {
                self.write_verbatim(out, text, range);
            }
        }
        out.copy(text, copied..range.end);
        Ok(())
    }

    fn exists(&self, argument: &str, place: &Place) -> bool {
        let path = argument.split(':').next().unwrap_or(argument);
        matches!(self.options.host.read(path, Base::Beside(place.file.as_deref())), Ok(Some(_)))
    }

    fn playground(&mut self, out: &mut Text, argument: &str, place: &Place) -> Result<bool> {
        let margin = margin_at_end(out);
        out.insert(&format!("``````rust\n{margin}"), place);
        self.include(out, argument.split(' ').next().unwrap_or(argument), Spelling::MdBook, place)?;
        out.insert(&format!("\n{margin}``````"), place);
        Ok(true)
    }

    fn snippets(&mut self, text: &Text) -> Result<Text<'static>> {
        let (mut out, code, mut in_list) = (Text::default(), Code::new(text, self.options), false);
        let is_bare = |line: &str| after_scissors(line.trim_start_matches([' ', '\t', '>'])) == Some("");
        let last_bare = lines(text).filter(|(_, line)| is_bare(line)).last().map_or(0, |(start, _)| start);
        for (start, line) in lines(text) {
            let content = line.trim_start_matches([' ', '\t', '>']);
            let (at, end) = (start + line.len() - content.len(), start + line.len());
            let next = text.len().min(end + 1);
            let quoted = after_scissors(content).and_then(|rest| {
                ['"', '\''].into_iter().find_map(|quote| rest.strip_prefix(quote)?.strip_suffix(quote))
            });
            if is_bare(line) && (in_list || start < last_bare && lists_files(&text[next..])) {
                in_list = !in_list;
            } else if let Some(path) = quoted.or(in_list.then_some(content.trim_end())) {
                if path.starts_with(';') {
                    continue;
                }
                out.copy(text, start..at);
                if !path.is_empty()
                    && !self.include(&mut out, path, Spelling::Snippet, &text.place(at..end))?
                    && code.contains(at, 0)
                {
                    out.copy(text, at..end);
                }
                out.copy(text, end..next);
            } else if content
                .strip_prefix(';')
                .is_some_and(|rest| after_scissors(rest.trim_start_matches(';')).is_some())
            {
                out.copy(text, start..at);
                out.copy(text, at + 1..next);
            } else if part_marker(line, Spelling::Snippet).is_none() || code.contains(at, 0) {
                self.directives_in(&mut out, text, start..next, &code)?;
            }
        }
        Ok(out)
    }

    /// Appends what `argument` names: a path and, after a colon, lines or a part. If it cannot, it warns
    /// and returns false.
    fn include(&mut self, out: &mut Text, argument: &str, spelling: Spelling, place: &Place) -> Result<bool> {
        let (path, part) = argument.split_once(':').unwrap_or((argument, ""));
        let base = if spelling == Spelling::Snippet {
            Base::SearchPaths
        } else {
            Base::Beside(place.file.as_deref())
        };
        let file = match self.options.host.read(path, base) {
            _ if part.starts_with("//") => Err("gen does not fetch URLs".to_owned()),
            Ok(file) => file.ok_or_else(|| "there is no such file".to_owned()),
            Err(error) => Err(error.message().to_owned()),
        };
        // Reading a file costs even if none of it is used.
        self.spend(file.as_ref().map_or(0, |file| file.text.len() / 8), place)?;
        let hides = spelling == Spelling::Rustdoc
            && self.options.settings.hidden_lines.iter().any(|(language, _)| language == "rust");
        let selected = file.and_then(|File { name, text, .. }| {
            let key = (name.clone(), part.to_owned());
            if self.including.contains(&key) {
                return Err("it includes itself".to_owned());
            }
            Ok((key, select(&Text::of_file(name, text, 0), part, spelling, hides)?))
        });
        match selected {
            Ok((key, text)) => {
                self.spend(text.len(), place)?;
                self.including.push(key);
                let text = self.nested(place, |expander| expander.includes(text));
                self.including.pop();
                out.copy_indented(&text?, &margin_at_end(out));
                Ok(true)
            }
            Err(reason) => {
                let message = format!("cannot include `{argument}`: {reason}");
                self.warn(Diagnostic::warning("missing-include", message), place);
                Ok(false)
            }
        }
    }
}

/// Whether the lines up to the next scissors are paths. Scissors also mark where to cut a mail or a log.
fn lists_files(following: &str) -> bool {
    let all = following.lines().map(|line| line.trim_matches([' ', '\t', '>']));
    let mut listed = all.take_while(|line| after_scissors(line).is_none());
    listed.all(|line| line.is_empty() || line.starts_with(';') || line.contains('.') && !line.contains(' '))
}

/// The name in a line that starts or ends a named part, and whether it starts it.
fn part_marker(line: &str, spelling: Spelling) -> Option<(&str, bool)> {
    let (rest, is_start) = if spelling == Spelling::Snippet {
        let (before, rest) = line.split_once(SCISSORS)?;
        let (edge, rest) = rest.trim_start_matches('-').trim_start().strip_prefix('[')?.split_once(':')?;
        let is_marker =
            ["start", "end"].contains(&edge.trim()) && !before.trim_end_matches('-').ends_with(';');
        is_marker.then_some((rest, edge.trim() == "start"))?
    } else {
        let rest = line.split_once("ANCHOR")?.1;
        rest.strip_prefix(':')
            .map(|rest| (rest, true))
            .or(rest.strip_prefix("_END:").map(|rest| (rest, false)))?
    };
    let name = rest.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_' && c != '-').next()?;
    Some((name, is_start))
}

/// The ranges in `2:5`, `:5`, `2:` or `1:2,7:9`. A lone number is one line in mdBook, and a start in PyMdown.
fn line_ranges(part: &str, spelling: Spelling, count: usize) -> Option<Vec<Range<usize>>> {
    let number = |text: &str, default: usize| match text.trim().strip_prefix('-') {
        Some(from_end) => Some((count + 1).saturating_sub(from_end.parse().ok()?)),
        None if text.trim().is_empty() => Some(default),
        None => text.trim().parse().ok(),
    };
    let ranges = part.split(',').map(|range| {
        let lone = (range, if spelling == Spelling::Snippet { "" } else { range });
        let (first, last) = range.split_once(':').unwrap_or(lone);
        Some(number(first, 1)?.saturating_sub(1)..number(last, count)?)
    });
    ranges.collect()
}

/// The lines of `file` that `part` asks for. With `hides`, the others are there too, after `# `.
fn select(file: &Text, part: &str, spelling: Spelling, hides: bool) -> Result<Text<'static>, String> {
    let all: Vec<_> = lines(file).collect();
    let ranges = line_ranges(part, spelling, all.len());
    if !part.is_empty() && ranges.iter().flatten().any(|range| range.start >= all.len().min(range.end)) {
        return Err(format!("the file has {} lines", all.len()));
    }
    let (mut out, mut is_inside, mut was_found) = (Text::default(), false, ranges.is_some());
    for (number, &(start, line)) in all.iter().enumerate() {
        let marker =
            part_marker(line, spelling).filter(|_| ranges.is_none() || spelling == Spelling::Snippet);
        if let Some((name, is_start)) = marker {
            is_inside = if name == part { is_start } else { is_inside };
            was_found |= is_inside;
            continue;
        }
        let is_wanted = is_inside || ranges.iter().flatten().any(|range| range.contains(&number));
        if is_wanted || hides {
            out.insert(if is_wanted { "" } else { "# " }, &file.place(start..start));
            out.copy(file, start..file.len().min(start + line.len() + 1));
        }
    }
    out.truncate(out.strip_suffix('\n').unwrap_or(&out).len());
    if was_found { Ok(out) } else { Err(format!("the file has no part named `{part}`")) }
}
