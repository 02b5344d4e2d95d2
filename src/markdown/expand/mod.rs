//! Replaces the tags that reach outside a text: includes, Liquid and shortcodes, in that order.

mod builtins;
mod embeds;
mod includes;
mod liquid;
mod shortcodes;
mod tags;

use std::cell::OnceCell;
use std::ops::Range;

use ecow::EcoString;

use super::placeholders::Placeholder;
use super::source::{Notes, code_ranges};
use super::text::{Text, lines};
use super::{Options, Place, Settings, check_limits};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{budget, exceeded, with_stack};

pub(super) use tags::ranges as tag_ranges;

/// What each expansion counts against the limit `size` besides its text, so that empty ones add up too.
const WEIGHT_OF_TAG: usize = 256;
const LONGEST_MARGIN: usize = 64;

struct Expander<'a> {
    options: Options<'a>,
    notes: &'a mut Notes,
    /// The files that are being included, each with the part that was asked for.
    including: Vec<(EcoString, String)>,
    depth: usize,
    spent: usize,
}

/// Whether `text` may hold a tag. It is never false in error.
pub(super) fn may_apply(text: &str, settings: &Settings) -> bool {
    let is_sign = |at: usize| match &text.as_bytes()[at..] {
        [b'{', b'{' | b'%', ..] if settings.liquid || settings.shortcode_calls => true,
        [b'{', b'{', b'<' | b'%', ..] => settings.shortcodes,
        [b'{', b'%', ..] => settings.shortcodes && tags::liquid_tag(text, at).is_some(),
        [b'{', b'{', ..] => settings.includes && includes::directive(text, at).is_some(),
        [b'<', b'-', ..] => settings.includes && text[..at].ends_with("-8"),
        [b'!', b'[', b'[', ..] => settings.wikilinks && embeds::note_at(text, at).is_some(),
        _ => false,
    };
    !settings.append.is_empty()
        || settings.comments && text.contains("%%")
        || memchr::memchr3_iter(b'{', b'<', b'!', text.as_bytes()).any(is_sign)
}

pub(super) fn all<'t>(mut text: Text<'t>, options: Options, notes: &mut Notes) -> Result<Text<'t>> {
    if !may_apply(&text, options.settings) {
        return Ok(text);
    }
    let mut expander = Expander { options, notes, including: Vec::new(), depth: 0, spent: 0 };
    if options.host.is_project() && !options.settings.append.is_empty() {
        text = expander.with_appended(&text)?;
    }
    let text = expander.expand(text)?;
    check_limits(&text, options.limits).map_err(|error| options.host.locate(error, &Place::default()))?;
    Ok(text)
}

impl Expander<'_> {
    fn expand<'t>(&mut self, mut text: Text<'t>) -> Result<Text<'t>> {
        if self.options.host.is_project() {
            text = self.includes(text)?;
            if self.options.settings.liquid {
                text = liquid::run(self, &text)?;
            }
        }
        self.shortcodes(text)
    }

    fn warn(&mut self, warning: Diagnostic, place: &Place) {
        self.notes.warnings.push((warning, place.clone()));
    }

    /// Counts a tag that makes `bytes` of new text against the limit.
    fn spend(&mut self, bytes: usize, place: &Place) -> Result<()> {
        self.count(bytes + WEIGHT_OF_TAG, place)
    }

    fn count(&mut self, bytes: usize, place: &Place) -> Result<()> {
        let size = self.options.limits.size;
        self.spent = self.spent.saturating_add(bytes);
        let steps = bytes / budget::BYTES_PER_STEP;
        self.options.host.charge(steps).map_err(|error| self.options.host.locate(error, place))?;
        if self.spent > size {
            let error = exceeded("size", size, "the tags of this page make too much text");
            return Err(self.options.host.locate(error, place));
        }
        Ok(())
    }

    /// Runs `inner` one level deeper.
    fn nested<T>(&mut self, place: &Place, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let nesting = self.options.limits.nesting;
        if self.depth >= nesting {
            let error = exceeded("nesting", nesting, "these includes or shortcodes are nested too deeply");
            return Err(self.options.host.locate(error, place));
        }
        self.depth += 1;
        let result = with_stack(|| inner(self));
        self.depth -= 1;
        result
    }

    /// Appends HTML that the parser is to leave alone.
    fn write_html(&mut self, out: &mut Text, html: &str, place: &Place) -> Result<()> {
        // A shortcode's arguments may hold placeholders, and nothing looks for them inside another.
        let html = self.notes.placeholders.filled(html, true);
        self.spend(html.len(), place)?;
        if !html.trim().is_empty() {
            out.insert(&self.notes.placeholders.add(Placeholder::Html(html.trim_end().to_owned())), place);
        }
        Ok(())
    }

    /// Appends the Markdown `body` between two pieces of HTML, each as a block of its own.
    fn write_between(&mut self, out: &mut Text, html: [&str; 2], body: &Text, place: &Place) -> Result<()> {
        let margin = margin_at_end(out);
        let gap = format!("\n{margin}\n{margin}");
        self.write_html(out, html[0], place)?;
        out.insert(&gap, place);
        out.copy_indented(body, &margin);
        out.insert(&gap, place);
        self.write_html(out, html[1], place)?;
        out.insert(&format!("\n{margin}"), place);
        Ok(())
    }

    /// Appends a part of `text` so that no later pass takes its braces for tags.
    fn write_verbatim(&mut self, out: &mut Text, text: &Text, range: Range<usize>) {
        let mut copied = range.start;
        for at in memchr::memchr_iter(b'{', text[range.clone()].as_bytes()).map(|at| range.start + at + 1) {
            if at < range.end && text[at..].starts_with(['{', '%']) {
                out.copy(text, copied..at);
                out.insert(self.notes.placeholders.filler(), &text.place(at..at));
                copied = at;
            }
        }
        out.copy(text, copied..range.end);
    }
}

/// Says what in a text is code. It parses the text only when it is first asked.
struct Code<'t> {
    text: &'t str,
    options: Options<'t>,
    ranges: OnceCell<Vec<Range<usize>>>,
}

impl<'t> Code<'t> {
    fn new(text: &'t str, options: Options<'t>) -> Self {
        Self { text, options, ranges: OnceCell::new() }
    }

    /// Code that starts before `since` only looked like it: it started inside a tag or its body.
    fn contains(&self, at: usize, since: usize) -> bool {
        let find =
            || if self.options.is_html { Vec::new() } else { code_ranges(self.text, self.options.settings) };
        let ranges = self.ranges.get_or_init(find);
        let next = ranges.get(ranges.partition_point(|range| range.end <= at));
        next.is_some_and(|range| (since..=at).contains(&range.start))
    }
}

/// The last line of `text` so far, unless it is long.
fn last_line(text: &str) -> Option<&str> {
    let tail = &text[text.ceil_char_boundary(text.len().saturating_sub(1024))..];
    tail.rsplit_once('\n').map(|(_, line)| line).or((tail.len() == text.len()).then_some(tail))
}

/// What keeps a later line in the quotations and list items that the last line of `text` is in.
fn margin_at_end(text: &str) -> String {
    let is_marker = |word: &str| {
        let is_number = word.strip_suffix(['.', ')']).is_some_and(|digits| digits.parse::<u32>().is_ok());
        is_number || ["-", "+", "*", ":"].contains(&word)
    };
    let pieces = last_line(text).unwrap_or_default().split_inclusive([' ', '\t', '>']);
    let margin = pieces.map_while(|piece| match piece.trim_end() {
        "" | ">" => Some(piece.to_owned()),
        word => (is_marker(word) && word != piece).then(|| " ".repeat(word.len()) + &piece[word.len()..]),
    });
    Some(margin.collect::<String>()).filter(|margin| margin.len() <= LONGEST_MARGIN).unwrap_or_default()
}

/// Whether the last line of `text` has nothing but its margin so far.
fn is_at_line_start(text: &str) -> bool {
    last_line(text).is_some_and(|line| line.len() == margin_at_end(text).len())
}

/// A part of `text` as a text of its own: without `margin`, and without the line ends next to the tags
/// around it. With `dedents`, it also loses the indentation that all its lines share.
fn extract(text: &Text, range: Range<usize>, margin: &str, dedents: bool) -> Text<'static> {
    let has_margin = |line: &str| line.starts_with(margin) || margin.starts_with(line.trim_end());
    let margin = if text[range.clone()].lines().skip(1).all(has_margin) { margin } else { "" };
    let mut kept: Vec<Range<usize>> = Vec::new();
    for (start, line) in lines(&text[range.clone()]) {
        let shared = line.bytes().zip(margin.bytes()).take_while(|(a, b)| a == b).count();
        let start = range.start + start;
        kept.push(start + if kept.is_empty() { 0 } else { shared }..start + line.len());
    }
    let is_blank = |line: &Range<usize>| text[line.clone()].trim().is_empty();
    let has_lines = text[range.clone()].contains('\n');
    let starts_on_next_line = has_lines && kept.first().is_some_and(is_blank);
    kept.drain(..usize::from(starts_on_next_line));
    kept.pop_if(|line| has_lines && line.end == range.end && is_blank(line));
    let indent = |line: &Range<usize>| line.len() - text[line.clone()].trim_start_matches([' ', '\t']).len();
    let least = kept.iter().filter(|line| !is_blank(line)).map(indent).min();
    let least = least.filter(|_| dedents && starts_on_next_line).unwrap_or(0);
    let mut out = Text::default();
    for (position, line) in kept.iter().enumerate() {
        let end = line.end + usize::from(position + 1 < kept.len());
        out.copy(text, line.start + least.min(indent(line))..end);
    }
    out
}
