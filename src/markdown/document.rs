//! The parser's events as one list, in the shape that the rest of the module relies on.

use pulldown_cmark::{CowStr, Event as Parsed, OffsetIter, Tag, TagEnd};

use super::event::{Event, Spanned, depth_after};
use super::footnotes::Footnotes;
use super::raw::{Scanner, Token};
use super::source::{Notes, Source};
use super::{HeadingIds, Options, bare_links, containers, headings, inline, math};
use crate::diagnostic::Result;
use crate::limits::exceeded;

pub(super) struct Document<'s> {
    pub source: &'s Source<'s>,
    /// As the parser gives them, except that an HTML block is a single `Html`, an image holds exactly
    /// one `Text`, bare links are links, and footnote definitions come last, by number.
    pub events: Vec<Spanned<'s>>,
    pub footnotes: Footnotes,
    /// Whether there may be raw HTML or attributes, and so ids that the author wrote.
    pub has_raw_html: bool,
    /// The ids in it, once its headings have theirs.
    pub ids: headings::Ids,
    /// Differs between the fragments of one page.
    pub serial: usize,
    /// No element is nested deeper.
    deepest: usize,
}

/// What the parser's events hold.
#[derive(Default)]
struct Survey {
    has_raw_html: bool,
    has_footnotes: bool,
    has_math: bool,
    deepest: usize,
}

impl<'s> Document<'s> {
    pub fn parse(source: &'s Source<'s>, options: Options, notes: &mut Notes) -> Self {
        let (text, signs, settings) = (&source.text, source.signs, options.settings);
        let (mut events, survey) = match options.is_html {
            true => {
                let survey = Survey { has_raw_html: true, ..Survey::default() };
                (vec![(Event::Html((&**text).into()), 0..text.len())], survey)
            }
            false => collect(source, settings.heading_ids),
        };
        if survey.has_raw_html && !settings.html_comments && !options.is_html {
            drop_comments(&mut events);
        }
        if signs.blocks {
            events = containers::build(events, &notes.placeholders, settings);
        }
        if survey.has_math && settings.math {
            events = math::convert(events, source, settings, notes);
        }
        let has_inline = signs.optional_inline || signs.inline && inline::may_apply(&events, text, settings);
        if has_inline {
            events = inline::apply(events, text, options, notes);
        }
        if notes.placeholders.remain() {
            events = notes.placeholders.fill(events);
        }
        if bare_links::may_occur(&events, text) {
            events = bare_links::link(events, text);
        }
        if !notes.abbreviations.is_empty() {
            events = inline::mark_abbreviations(events, &notes.abbreviations);
        }
        let footnotes = if survey.has_footnotes {
            Footnotes::gather(&mut events, settings)
        } else {
            Footnotes::default()
        };
        Self {
            source,
            events,
            footnotes,
            has_raw_html: survey.has_raw_html || signs.blocks || has_inline || notes.placeholders.remain(),
            ids: headings::Ids::default(),
            serial: notes.placeholders.count(),
            deepest: if signs.blocks { usize::MAX } else { survey.deepest + 1 },
        }
    }

    /// The events before the footnotes.
    pub fn body(&self) -> &[Spanned<'s>] {
        &self.events[..self.footnotes.start.unwrap_or(self.events.len())]
    }

    /// Fails at the first of `events`, a part of this document, that lies too deep.
    pub fn check_nesting(&self, events: &[Spanned], options: Options) -> Result<()> {
        let nesting = options.limits.nesting;
        if self.deepest <= nesting {
            return Ok(());
        }
        let mut depth = 0;
        for (event, range) in events {
            depth = depth_after(event, depth);
            if depth > nesting {
                let error = exceeded("nesting", nesting, "this Markdown is nested too deeply");
                return Err(options.host.locate(error, &self.source.text.place(range.clone())));
            }
        }
        Ok(())
    }
}

fn collect<'s>(source: &'s Source<'s>, ids: HeadingIds) -> (Vec<Spanned<'s>>, Survey) {
    let text = &*source.text;
    let mut events: Vec<Spanned> = Vec::with_capacity((text.len() / 16).min(4096) + 4);
    let (mut survey, mut depth, mut heading_start) = (Survey::default(), 0, 0);
    let mut parser = source.parser();
    while let Some((event, range)) = parser.next() {
        // An event is large, and is copied least often if it is stored before it is looked at.
        let at = events.len();
        events.push((event.into(), range));
        match &events[at] {
            (Event::Start(Tag::HtmlBlock), _) => {
                survey.has_raw_html = true;
                events[at].0 = Event::Html(html_block(&mut parser));
            }
            (Event::Start(Tag::Image { .. }), range) => {
                let rest = [Event::Text(description(&mut parser)), Event::End(TagEnd::Image)];
                events.extend(rest.map(|event| (event, range.clone())));
                survey.deepest = survey.deepest.max(depth + 1);
            }
            (Event::Start(tag), _) => {
                depth += 1;
                survey.deepest = survey.deepest.max(depth);
                match tag {
                    Tag::Heading { .. } => heading_start = at,
                    Tag::FootnoteDefinition(_) => survey.has_footnotes = true,
                    Tag::CodeBlock(_) => survey.has_math |= math::is_fence(tag),
                    _ => {}
                }
            }
            (Event::End(TagEnd::Heading(_)), _) => {
                depth -= 1;
                let end = events.pop();
                headings::take_attributes(&mut events, heading_start, text, ids);
                events.extend(end);
            }
            (Event::End(_), _) => depth -= 1,
            (Event::InlineHtml(_), _) => survey.has_raw_html = true,
            (Event::Math(_), _) => survey.has_math = true,
            _ => {}
        }
    }
    (events, survey)
}

/// Leaves only the comment that ends a summary.
fn drop_comments(events: &mut [Spanned]) {
    for (event, _) in events {
        if let Event::Html(html) | Event::InlineHtml(html) = event
            && html.contains("<!--")
        {
            let mut scanner = Scanner::default();
            let kept = scanner.tokens(html).filter(|(token, _)| {
                !matches!(token, Token::Comment(text) if !text.trim().eq_ignore_ascii_case("more"))
            });
            *html = kept.map(|(_, range)| &html[range]).collect::<String>().into();
        }
    }
}

/// Joins the lines of an HTML block, since a tag may span several.
fn html_block<'s>(parser: &mut OffsetIter<'s>) -> CowStr<'s> {
    let mut html = String::new();
    while let Some((Parsed::Html(line) | Parsed::Text(line), _)) = parser.next() {
        html.push_str(&line);
    }
    html.into()
}

/// The text of an image's `alt`.
fn description<'s>(parser: &mut OffsetIter<'s>) -> CowStr<'s> {
    let mut text = String::new();
    let mut depth = 1;
    for (event, _) in parser {
        let event = Event::from(event);
        depth = depth_after(&event, depth);
        match event {
            _ if depth == 0 => break,
            Event::Text(piece) | Event::Code(piece) | Event::InlineHtml(piece) => text.push_str(&piece),
            Event::Math(tex) => text.extend(["$", &tex, "$"]),
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            _ => {}
        }
    }
    text.into()
}
