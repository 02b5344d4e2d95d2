//! Recognizes the lines that open or close a block that the parser lacks.

use std::ops::Range;

use super::line::{self, Line};
use super::{Container, Leaf, Rewriter, openers};
use crate::diagnostic::Diagnostic;
use crate::markdown::Settings;
use crate::markdown::attributes::Attributes;
use crate::markdown::placeholders::Placeholder;
use crate::markdown::text::lines;

/// Whether a line that starts with `content`, after any markers of lists and quotations, may need [`rewrite`](super::rewrite).
pub(in crate::markdown) fn may_start(content: &str, settings: &Settings) -> bool {
    match content.as_bytes() {
        [b'!', b'!', b'!', ..] | [b'?', b'?', b'?', ..] | [b'=', b'=', b'=', ..] => {
            openers::indented(content.trim_end(), settings).is_some()
        }
        [b':', b':', b':', ..] | [b'/', b'/', b'/', ..] => {
            openers::fenced(content.trim_end(), settings).is_some()
        }
        [b'[', b'!', next, ..] => settings.admonitions && *next != b'[',
        [b'[', ..] => is_toc_marker(content.trim_end(), settings),
        [b'$', b'$', ..] => settings.math,
        [b'{', b':', ..] => settings.attributes && content.trim_end().ends_with('}'),
        [b'{', ..] => settings.attributes && Attributes::parse_start(content).is_some(),
        _ => false,
    }
}

fn is_toc_marker(content: &str, settings: &Settings) -> bool {
    settings.toc_marker
        && ["[toc]", "[[toc]]", "[[_toc_]]"].iter().any(|toc| toc.eq_ignore_ascii_case(content))
}

impl<'a> Rewriter<'a> {
    /// Writes the line if it starts a block that the parser lacks.
    pub(super) fn open_extension(&mut self, copied: usize, line: Line<'a>, starts_quote: bool) -> bool {
        let (content, settings) = (line.content(), self.settings);
        if let Some(opener) = openers::callout(content).filter(|_| starts_quote && settings.admonitions) {
            self.write_opener(copied, line, opener, Placeholder::Callout);
        } else if let Some(opener) = openers::indented(content, settings) {
            self.write_opener(copied, line, opener, Placeholder::Open);
            self.stack.push(Container::Indented { indent: line.indent(), content: None });
        } else if let Some((sign, opener)) = openers::fenced(content, settings) {
            return self.open_fenced(copied, line, sign, opener);
        } else if let Some((sign, opener)) = openers::admonish(content).filter(|_| settings.admonitions) {
            self.write_opener(copied, line, opener, Placeholder::Open);
            self.stack.push(Container::Fenced { sign, opener: line.content_start()..line.end() });
        } else if let Some(marker) = self.marker_for(content) {
            self.write_marker(copied, line, marker);
        } else if let Some((name, meaning)) = abbreviation(content).filter(|_| settings.abbreviations) {
            let [name, meaning] = [name, meaning].map(|text| self.notes.placeholders.filled(text, false));
            self.notes.abbreviations.extend((!name.is_empty()).then_some((name, meaning)));
            self.leaf = Leaf::None;
            self.end_line(copied, line.until(line.at.max(copied)));
        } else {
            return self.open_math(copied, line) || self.open_element(copied, line);
        }
        true
    }

    /// The marker for a line that is only an attribute list, or stands for the table of contents.
    pub(super) fn marker_for(&self, content: &str) -> Option<Placeholder> {
        if is_toc_marker(content, self.settings) {
            return Some(Placeholder::Toc);
        }
        let inner = content.strip_prefix('{').filter(|_| self.settings.attributes)?.strip_suffix('}')?;
        // kramdown's: `{:toc}` replaces the list before it, and `{::options …/}` has no meaning here.
        let list = match inner.strip_prefix(':').map(str::trim) {
            Some("toc") => {
                Attributes { pairs: vec![("toc".to_owned(), String::new())], ..Attributes::default() }
            }
            Some(word) if word.starts_with(":options") || word == "no_toc" => Attributes::default(),
            _ if self.leaf == (Leaf::Paragraph { in_math: true }) => return None,
            _ => Attributes::parse_whole(content)?,
        };
        Some(if self.follows_gap {
            Placeholder::AttributesOfNext(list)
        } else {
            Placeholder::Attributes(list)
        })
    }

    fn open_fenced(&mut self, copied: usize, line: Line, sign: u8, mut opener: openers::Opener) -> bool {
        let range = line.content_start()..line.end();
        if self.last_closers[usize::from(sign == b'/')].is_none_or(|closer| closer < line.end()) {
            // `/// text` is also a comment in several languages.
            if sign == b':' {
                self.warn_unclosed(sign, range);
            }
            return false;
        }
        let following = self.text.get(line.end() + 1..).filter(|_| sign == b'/').unwrap_or_default();
        let options = lines(following).take_while(|(_, option)| opener.take_option(option));
        self.done = options.last().map_or(self.done, |(start, option)| line.end() + 1 + start + option.len());
        self.write_opener(copied, line, opener, Placeholder::Open);
        self.stack.push(Container::Fenced { sign, opener: range });
        true
    }

    pub(super) fn close_fenced(&mut self, matched: usize, line: Line) -> bool {
        let content = line.content();
        let Some(wanted) =
            content.bytes().next().filter(|&sign| line::run_length(content, sign) == content.len())
        else {
            return false;
        };
        // A shorter run of backticks opens code.
        let least = |opener: &Range<usize>| {
            if b":/".contains(&wanted) { 3 } else { line::run_length(&self.text[opener.clone()], wanted) }
        };
        let is_it = |open: &Container| matches!(open, Container::Fenced { sign, opener } if *sign == wanted && content.len() >= least(opener));
        let Some(at) = self.stack[..matched].iter().rposition(is_it) else { return false };
        self.close_to(at + 1, line.at);
        self.close_last(line.at);
        true
    }

    pub(super) fn warn_unclosed(&mut self, sign: u8, opener: Range<usize>) {
        let closer = char::from(sign).to_string().repeat(3);
        let warning = Diagnostic::warning("unclosed-block", format!("no line `{closer}` closes this block"));
        self.notes.warnings.push((warning, self.text.place(opener)));
    }
}

/// The two parts of `*[HTML]: HyperText Markup Language`.
fn abbreviation(content: &str) -> Option<(&str, &str)> {
    let (name, meaning) = content.strip_prefix("*[")?.split_once(']')?;
    Some((name.trim(), meaning.trim_start().strip_prefix(':')?.trim())).filter(|(name, _)| !name.is_empty())
}
