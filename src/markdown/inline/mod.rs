//! The syntax inside a line that the parser lacks.
//!
//! Each construct is recognized in the source, where a text event starts it, and then takes the place of
//! all the events that the parser made of it.

mod abbreviations;
mod braces;
mod symbols;
mod wikilinks;

use std::ops::Range;

use pulldown_cmark::{CowStr, Tag, TagEnd};

use super::attributes::Attributes;
use super::context::Context;
use super::event::{Event, Spanned};
use super::placeholders::Placeholder;
use super::source::Notes;
use super::text::{Text, head};
use super::{Options, Settings};

pub(super) use abbreviations::mark_abbreviations;
pub(super) use wikilinks::{Wikilink, block_id};

/// Whether the `:`, `[`, `{`, `=` or `^` at `at` may start a construct. It is never false in error.
#[inline]
pub(super) fn may_start(text: &str, at: usize, settings: &Settings) -> bool {
    let bytes = text.as_bytes();
    match bytes[at..] {
        [b':', b' ' | b'/' | b'\n', ..] => false,
        [b':', ..] => {
            symbols::code_at(text, at).is_some_and(|code| symbols::of_code(code, settings).is_some())
        }
        [b'[', b'[', ..] => settings.wikilinks,
        [b'{', b'%', ..] | [b'{', b'{', b'<' | b'%', ..] => true,
        [b'{', ..] => settings.attributes && Attributes::parse_inline(text, at, settings).is_some(),
        [b'=', b'=', next, ..] => settings.marks && !b"= \n".contains(&next) && may_open_mark(text, at),
        [b'^', ..] => settings.wikilinks && block_id(text, at).is_some(),
        _ => false,
    }
}

/// Whether a construct may start outside code.
pub(super) fn may_apply(events: &[Spanned], text: &str, settings: &Settings) -> bool {
    let mut in_code = false;
    events.iter().any(|(event, range)| match event {
        Event::Start(Tag::CodeBlock(_)) | Event::End(TagEnd::CodeBlock) => {
            in_code = !in_code;
            false
        }
        Event::Text(_) | Event::Html(_) if !in_code => {
            range.clone().any(|at| b":[{=^".contains(&text.as_bytes()[at]) && may_start(text, at, settings))
        }
        _ => false,
    })
}

fn may_open_mark(text: &str, at: usize) -> bool {
    !text[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || "=!<>)]".contains(c))
}

struct Pass<'a, 's> {
    text: &'s Text<'s>,
    options: Options<'a>,
    notes: &'a mut Notes,
    /// The events that are still to come, last first.
    pending: Vec<Spanned<'s>>,
    out: Vec<Spanned<'s>>,
    context: Context,
    /// For each open `==` or `^^`: its sign, its index in `out`, and the `depth` there.
    delimiters: Vec<(u8, usize, usize)>,
    depth: usize,
    wikilinks: wikilinks::Tally,
}

pub(super) fn apply<'s>(
    mut events: Vec<Spanned<'s>>,
    text: &'s Text<'s>,
    options: Options,
    notes: &mut Notes,
) -> Vec<Spanned<'s>> {
    events.reverse();
    let mut pass = Pass {
        text,
        options,
        notes,
        out: Vec::with_capacity(events.len() + 16),
        pending: events,
        context: Context::default(),
        delimiters: Vec::new(),
        depth: 0,
        wikilinks: wikilinks::Tally::default(),
    };
    while let Some((event, range)) = pass.pending.pop() {
        match pass.is_as_written(&event, &range) && !pass.context.is_in_code() {
            true => pass.scan(range),
            false => pass.push(event, range),
        }
    }
    pass.report_wikilinks();
    pass.out
}

impl<'s> Pass<'_, 's> {
    fn is_as_written(&self, event: &Event, range: &Range<usize>) -> bool {
        let (Event::Text(text), Some(written)) = (event, self.text.get(range.clone())) else { return false };
        // The addresses spare the rest of a long run a comparison for each construct in it.
        std::ptr::eq(written, &**text) || written == &**text
    }

    fn push(&mut self, mut event: Event<'s>, range: Range<usize>) {
        match &mut event {
            Event::Html(html) => {
                let texts = self.follow_html(html, &range);
                if self.options.settings.kramdown_extensions && self.options.settings.emoji {
                    *html = symbols::with_emoji(html, &texts).into();
                }
            }
            _ => self.context.follow(&event),
        }
        self.depth = super::event::depth_after(&event, self.depth);
        let kept = if event.is_inline() {
            self.delimiters.partition_point(|(.., depth)| *depth <= self.depth)
        } else {
            0
        };
        self.delimiters.truncate(kept);
        let is_one_tilde =
            matches!(event, Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough))
                && !self.text[range.start..].starts_with("~~");
        let is_subscript = is_one_tilde && self.options.settings.superscripts;
        let event = match event {
            // The parser also curls the quotes in `<code>`.
            Event::Text(text)
                if self.context.is_in_raw_code() && is_smart(&text, &self.text[range.clone()]) =>
            {
                Event::Text(self.text[range.clone()].to_owned().into())
            }
            Event::Code(code) if self.options.settings.inline_languages => {
                Event::Code(without_language(code))
            }
            Event::Start(_) if is_subscript => Event::InlineHtml("<sub>".into()),
            Event::End(_) if is_subscript => Event::InlineHtml("</sub>".into()),
            _ if is_one_tilde && self.options.settings.is_lenient() => Event::Text("~".into()),
            event => event,
        };
        self.out.push((event, range));
    }

    fn push_text(&mut self, range: Range<usize>) {
        let source: &'s str = self.text;
        if !range.is_empty() {
            self.out.push((Event::Text(source[range.clone()].into()), range));
        }
    }

    /// Handles a run of text, up to the end of the first construct in it.
    fn scan(&mut self, mut run: Range<usize>) {
        while let Some((event, next)) = self.pending.last()
            && next.start == run.end
            && self.is_as_written(event, next)
        {
            run.end = next.end;
            self.pending.pop();
        }
        for at in run.clone() {
            let is_sign =
                matches!(self.text.as_bytes()[at], b':' | b'[' | b'!' | b'{' | b'=' | b'^' | b'~' | b'+');
            let is_escaped =
                || at == run.start && self.text[..at].ends_with('\\') && !self.text[..at].ends_with("\\\\");
            if is_sign && !is_escaped() && self.construct(&run, at) {
                return;
            }
        }
        self.push_text(run);
    }

    fn construct(&mut self, run: &Range<usize>, at: usize) -> bool {
        let settings = self.options.settings;
        match self.text.as_bytes()[at..] {
            [b':', ..] => self.code(run, at),
            [b'[', b'[', ..] | [b'!', b'[', b'[', ..] => settings.wikilinks && self.wikilink(run, at),
            [b'{', ..] => self.leftover(at) || settings.attributes && self.attributes(run, at),
            [b'=', b'=', ..] => settings.marks && self.delimiter(run, at, "mark"),
            [b'+', b'+', ..] => settings.keys && self.keys(run, at),
            [b'^', b'^', ..] => settings.superscripts && self.delimiter(run, at, "ins"),
            [b'^' | b'~', ..] if settings.superscripts && self.script(run, at) => true,
            [b'^', ..] => settings.wikilinks && self.block_anchor(run, at),
            _ => false,
        }
    }

    /// Writes the text of `run` before `range`, and drops the events up to the end of `range`. It does
    /// nothing, and returns false, if that would cut an element in two.
    fn take(&mut self, run: &Range<usize>, range: Range<usize>) -> bool {
        let (mut depth, mut count, mut reached) = (0, 0, run.end);
        for (event, next) in self.pending.iter().rev() {
            if reached >= range.end && depth == 0 {
                break;
            }
            let is_cut = next.end > range.end && !(depth == 0 && self.is_as_written(event, next));
            if is_cut || !event.is_inline() || depth == 0 && matches!(event, Event::End(_)) {
                return false;
            }
            (depth, count, reached) =
                (super::event::depth_after(event, depth), count + 1, reached.max(next.end));
        }
        if reached < range.end {
            return false;
        }
        self.pending.truncate(self.pending.len() - count);
        self.push_text(run.start..range.start);
        self.resume(range.end..reached);
        true
    }

    fn resume(&mut self, range: Range<usize>) {
        let source: &'s str = self.text;
        if !range.is_empty() {
            self.pending.push((Event::Text(source[range.clone()].into()), range));
        }
    }

    /// Puts `events` in the place of the source at `range`.
    fn replace(
        &mut self,
        run: &Range<usize>,
        range: Range<usize>,
        events: impl IntoIterator<Item = Event<'s>>,
    ) -> bool {
        let is_taken = self.take(run, range.clone());
        self.out.extend(events.into_iter().filter(|_| is_taken).map(|event| (event, range.clone())));
        is_taken
    }

    /// One end of `==marked==` or `^^inserted^^`.
    fn delimiter(&mut self, run: &Range<usize>, at: usize, element: &str) -> bool {
        let sign = self.text.as_bytes()[at];
        let (before, after) = (&self.text[..at], &self.text[at + 2..]);
        if before.ends_with(char::from(sign)) || after.starts_with(char::from(sign)) {
            return false;
        }
        let closes =
            !before.ends_with(char::is_whitespace) && !after.starts_with(|c: char| c.is_ascii_alphanumeric());
        let opens = may_open_mark(self.text, at) && after.starts_with(|c: char| !c.is_whitespace());
        match self.delimiters.last().copied() {
            Some((open, start, depth)) if closes && (open, depth) == (sign, self.depth) => {
                let is_taken =
                    self.replace(run, at..at + 2, [Event::InlineHtml(format!("</{element}>").into())]);
                if is_taken {
                    self.out[start].0 = Event::InlineHtml(format!("<{element}>").into());
                    self.delimiters.pop();
                }
                is_taken
            }
            _ if opens && self.take(run, at..at + 2) => {
                self.delimiters.push((sign, self.out.len(), self.depth));
                self.push_text(at..at + 2);
                true
            }
            _ => false,
        }
    }

    /// `^superscript^` or `~subscript~`, which has no spaces.
    fn script(&mut self, run: &Range<usize>, at: usize) -> bool {
        let source: &'s str = self.text;
        let sign = char::from(source.as_bytes()[at]);
        let inner = head(&source[at + 1..run.end], 64).split_once(sign).map(|(inner, _)| inner);
        let Some(inner) =
            inner.filter(|inner| !inner.is_empty() && !inner.replace("\\ ", "").contains([' ', '[', ']']))
        else {
            return false;
        };
        let [start, end] = if sign == '^' { ["<sup>", "</sup>"] } else { ["<sub>", "</sub>"] };
        let events = [
            Event::InlineHtml(start.into()),
            Event::Text(inner.replace("\\ ", " ").into()),
            Event::InlineHtml(end.into()),
        ];
        self.replace(run, at..at + inner.len() + 2, events)
    }

    /// `^an-id` at the end of a block, which wikilinks can lead to.
    fn block_anchor(&mut self, run: &Range<usize>, at: usize) -> bool {
        let Some(id) = block_id(self.text, at) else { return false };
        let is_alone = at == run.start && matches!(self.out.last(), Some((Event::Start(Tag::Paragraph), _)));
        let html =
            if is_alone { format!("<div id=\"{id}\"></div>") } else { format!("<span id=\"{id}\"></span>") };
        let placeholder = self.notes.placeholders.add(Placeholder::Html(html));
        self.replace(run, at..at + id.len(), [Event::Text(placeholder.into())])
    }
}

fn is_smart(text: &str, written: &str) -> bool {
    !text.is_ascii() && !written.is_empty() && written.bytes().all(|byte| b"\"'-.".contains(&byte))
}

/// The code in PyMdown's `#!python code`.
fn without_language(code: CowStr) -> CowStr {
    let named = code.strip_prefix("#!").and_then(|rest| rest.split_once(' '));
    let bare = named.filter(|(language, _)| !language.contains('/')).map(|(_, bare)| bare.to_owned());
    bare.map_or(code, CowStr::from)
}
