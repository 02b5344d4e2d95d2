//! TeX between dollar signs or in a `math` fence, as MathML.

use std::ops::Range;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};
use pulldown_cmark::{CodeBlockKind, Event as Parsed, Tag, TagEnd};

use super::context::Context;
use super::escape::escape_text;
use super::event::{Event, Spanned, content};
use super::source::{Notes, Source};
use super::tex::{Macros, restyled};
use super::{Settings, words};
use crate::diagnostic::Diagnostic;

/// Commands, groups and scripts in one formula. The converter may recurse for each.
const MOST_PARTS: usize = 2000;
const STACK_PER_PART: usize = 64 << 10;

/// A dollar sign that was found to open no formula. The filler tells it from one that the author escaped.
const ESCAPED: &str = "\u{fdd2}\\$";

/// Whether the `$` at `at` could end a formula. One that starts a price or a variable cannot.
pub(super) fn may_close(text: &str, at: usize) -> bool {
    let after = &text[at + 1..];
    let word = &after[..after.bytes().take(3).take_while(u8::is_ascii_alphanumeric).count()];
    let is_suffix = ["", "s", "st", "nd", "rd", "th"].contains(&word) && !after.starts_with(['{', '_']);
    text[..at].ends_with('$') || text[..at].ends_with(|c: char| !c.is_whitespace()) && is_suffix
}

/// Whether what the parser takes for `$…$` is a formula by GitHub's stricter rules.
fn is_formula(text: &str, range: &Range<usize>, settings: &Settings) -> bool {
    let is_substitution = text[range.start + 1..].starts_with('(') && text[range.end..].starts_with('(');
    let spans_other = text[range.clone()].contains(ESCAPED);
    let cuts_code = text[range.clone()].matches('`').count() % 2 == 1;
    // Brackets are respelled with dollars.
    (settings.single_dollars || settings.math_brackets)
        && !text[..range.start].ends_with(|c: char| c.is_ascii_alphanumeric())
        && may_close(text, range.end - 1)
        && !is_substitution
        && !cuts_code
        && !spans_other
        && !text[range.clone()].contains("](")
}

/// Escapes each `$` that would open something that is no formula, as in `$5-$10`.
pub(super) fn escape_other_dollars(source: &mut Source, settings: &Settings, notes: &mut Notes) {
    // Each round frees a closing `$`, which may then open. What is left at the end becomes text.
    for _ in 0..4 {
        let others = source.parser().filter_map(|(event, range)| {
            (matches!(event, Parsed::InlineMath(_)) && !is_formula(&source.text, &range, settings))
                .then_some(range.start)
        });
        let others: Vec<_> = others.collect();
        if others.is_empty() {
            return;
        }
        let escape = [notes.placeholders.filler(), "\\"].concat();
        source.text = source.text.edited(others.into_iter().map(|at| (at..at, &escape)));
    }
}

struct Formula {
    /// The index of its event.
    at: usize,
    tex: String,
    display: MathDisplay,
    /// As it is shown if it fails.
    written: String,
}

/// Replaces each formula by a symbol.
pub(super) fn convert<'s>(
    events: Vec<Spanned<'s>>,
    source: &'s Source,
    settings: &Settings,
    notes: &mut Notes,
) -> Vec<Spanned<'s>> {
    let (mut events, mut formulas) = gather(events, &source.text, settings);
    for formula in &mut formulas {
        formula.tex = notes.placeholders.filled(&formula.tex, false);
        formula.written = notes.placeholders.filled(&formula.written, false);
    }
    for (formula, result) in formulas.iter().zip(to_mathml(&formulas)) {
        let (event, range) = &mut events[formula.at];
        let is_block = matches!(event, Event::Html(_));
        let (html, text) = match result {
            Ok(mathml) => (mathml.clone(), words::text_of_mathml(&mathml)),
            Err(reason) => {
                let warning =
                    Diagnostic::warning("invalid-math", format!("cannot typeset this formula: {reason}"));
                let warning = warning.help("if it is no formula, write `\\$` for the dollar sign");
                notes.warnings.push((warning, source.text.place(range.clone())));
                let mut html = String::from("<code class=\"math-error\">");
                escape_text(&mut html, &formula.written);
                (html + "</code>", formula.written.clone())
            }
        };
        let html = if is_block { format!("<div class=\"math\">{html}</div>\n") } else { html };
        *event = Event::symbol(&formula.written, html, &if is_block { format!("\n{text}\n") } else { text });
    }
    events
}

/// The events with one in place of each formula: an `Html` for a fence, and else a `Math`.
fn gather<'s>(
    events: Vec<Spanned<'s>>,
    text: &'s str,
    settings: &Settings,
) -> (Vec<Spanned<'s>>, Vec<Formula>) {
    let (mut out, mut formulas) = (Vec::<Spanned>::with_capacity(events.len()), Vec::new());
    let (mut context, mut fence) = (Context::default(), None);
    for (mut event, range) in events {
        match &event {
            Event::Start(tag) if is_fence(tag) => fence = Some(out.len()),
            Event::End(TagEnd::CodeBlock) if let Some(at) = fence.take() => {
                let tex = words::text_of(content(&out, at, TagEnd::CodeBlock)).trim_end().to_owned();
                formulas.push(Formula { at, written: tex.clone(), tex, display: MathDisplay::Block });
                out.truncate(at);
                event = Event::Html("".into());
            }
            Event::Math(tex) => {
                let written = &text[range.clone()];
                let dollars = if written.starts_with("$$") { "$$" } else { "$" };
                if context.is_in_code() || dollars == "$" && !is_formula(text, &range, settings) {
                    event = Event::Text(written.into());
                } else {
                    let is_display = dollars == "$$"
                        && (!settings.inline_double_dollars || stands_alone(&out, text, &range));
                    let bare = tex.strip_prefix('`').and_then(|tex| tex.strip_suffix('`')).unwrap_or(tex);
                    formulas.push(Formula {
                        at: out.len(),
                        tex: bare.to_owned(),
                        display: if is_display { MathDisplay::Block } else { MathDisplay::Inline },
                        written: [dollars, tex, dollars].concat(),
                    });
                }
            }
            Event::Html(_) | Event::InlineHtml(_) => context.follow(&event),
            _ => {}
        }
        out.push((event, range));
    }
    (out, formulas)
}

/// Whether the formula at `range`, which follows the events `before`, has its lines to itself.
fn stands_alone(before: &[Spanned], text: &str, range: &Range<usize>) -> bool {
    let starts_line =
        |(last, _): &Spanned| matches!(last, Event::SoftBreak | Event::HardBreak) || !last.is_inline();
    before.last().is_none_or(starts_line)
        && text[range.end..].trim_start_matches(' ').bytes().next().is_none_or(|byte| byte == b'\n')
}

pub(super) fn is_fence(tag: &Tag) -> bool {
    matches!(tag, Tag::CodeBlock(CodeBlockKind::Fenced(info)) if &**info == "math")
}

/// Converts the formulas together, so that they are numbered through and can refer to each other.
fn to_mathml(formulas: &[Formula]) -> Vec<Result<String, String>> {
    let parts = |tex: &str| tex.bytes().filter(|byte| b"\\{^_[".contains(byte)).count();
    let mut macros = Macros::default();
    let expanded = formulas.iter().map(|formula| match macros.expand(&formula.tex)? {
        tex if parts(&tex) > MOST_PARTS => Err(format!("it has more than {MOST_PARTS} parts")),
        tex => Ok(tex),
    });
    let expanded: Vec<_> = expanded.collect();
    let snippets =
        expanded.iter().zip(formulas).map(|(tex, formula)| (tex.as_deref().unwrap_or(""), formula.display));
    let snippets: Vec<_> = snippets.collect();
    let stack = (snippets.iter().map(|(tex, _)| parts(tex)).max().unwrap_or(0) + 8) * STACK_PER_PART;
    let results = stacker::maybe_grow(stack, stack, || converter().convert_all(&snippets));
    let results = expanded.iter().zip(results).map(|(tex, result)| {
        tex.as_ref().map_err(String::clone)?;
        result
            .map(|converted| restyled(converted.mathml))
            .map_err(|error| error.error_message().trim_end_matches('.').to_owned())
    });
    results.collect()
}

fn converter() -> LatexToMathML {
    let config = MathCoreConfig { allow_unreliable_rendering: true, ..MathCoreConfig::default() };
    LatexToMathML::new(config).unwrap_or_default()
}
