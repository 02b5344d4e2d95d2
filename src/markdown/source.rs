//! The text as the parser gets it: with its tags expanded, and with what the parser lacks rewritten.

use std::ops::Range;

use pulldown_cmark::{Event, OffsetIter, Options as Extensions, Parser, Tag};

use super::placeholders::Placeholders;
use super::signs::Signs;
use super::text::Text;
use super::{Options, Place, Settings, blocks, cjk, expand, lenient, math};
use crate::diagnostic::{Diagnostic, Result};

/// What the passes over a text hand on to those over its events.
#[derive(Default)]
pub(super) struct Notes {
    pub placeholders: Placeholders,
    pub warnings: Vec<(Diagnostic, Place)>,
    /// Each with what it stands for.
    pub abbreviations: Vec<(String, String)>,
}

pub(super) struct Source<'t> {
    pub text: Text<'t>,
    pub signs: Signs,
    extensions: Extensions,
}

impl<'t> Source<'t> {
    pub fn new(text: &'t str, options: Options, notes: &mut Notes) -> Result<Self> {
        let text = expand::all(Text::new(text), options, notes)?;
        Ok(match options.is_html {
            true => Self {
                text,
                signs: Signs { optional_inline: true, ..Signs::default() },
                extensions: Extensions::empty(),
            },
            false => Self::of_expanded(text, options.settings, notes),
        })
    }

    pub fn of_expanded(text: Text<'t>, settings: &Settings, notes: &mut Notes) -> Self {
        let text = lenient::respelled(&text, settings).unwrap_or(text);
        let mut source = Self::with_blocks(text, settings, notes);
        if settings.cjk_emphasis
            && let Some(text) =
                cjk::with_fillers(&source.text, settings.is_lenient(), &mut notes.placeholders)
        {
            source.text = text;
        }
        if source.signs.math {
            source.extensions |= Extensions::ENABLE_MATH;
            math::escape_other_dollars(&mut source, settings, notes);
        }
        source.extensions.set(Extensions::ENABLE_SMART_PUNCTUATION, settings.smart_punctuation);
        source
    }

    fn with_blocks(mut text: Text<'t>, settings: &Settings, notes: &mut Notes) -> Self {
        let signs = Signs::of(&text, settings);
        if signs.blocks {
            text = blocks::rewrite(&text, settings, signs, notes);
        }
        // Heading attributes are not asked for: the parser would take any trailing braces for them.
        let mut extensions = Extensions::ENABLE_TABLES
            | Extensions::ENABLE_FOOTNOTES
            | Extensions::ENABLE_STRIKETHROUGH
            | Extensions::ENABLE_TASKLISTS;
        extensions.set(Extensions::ENABLE_DEFINITION_LIST, signs.definitions);
        Self { text, signs, extensions }
    }

    pub fn parser(&self) -> OffsetIter<'_> {
        Parser::new_ext(&self.text, self.extensions).into_offset_iter()
    }
}

/// Where `text` has code spans, fences and indented code, in order.
pub(super) fn code_ranges(text: &str, settings: &Settings) -> Vec<Range<usize>> {
    ranges_of(text, settings, is_code)
}

/// The same, and where it has raw HTML.
pub(super) fn raw_ranges(text: &str, settings: &Settings) -> Vec<Range<usize>> {
    ranges_of(text, settings, |event| {
        is_code(event) || matches!(event, Event::Html(_) | Event::InlineHtml(_))
    })
}

fn is_code(event: &Event) -> bool {
    matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_)))
}

fn ranges_of(text: &str, settings: &Settings, is_wanted: fn(&Event) -> bool) -> Vec<Range<usize>> {
    let source = Source::with_blocks(Text::new(text), settings, &mut Notes::default());
    let wanted = source.parser().filter(|(event, _)| is_wanted(event));
    wanted.map(|(_, range)| source.text.place(range).range).collect()
}
