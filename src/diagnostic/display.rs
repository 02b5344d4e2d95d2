//! Diagnostics as text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Error};

/// How many steps are shown at each end of a long chain, such as that of an endless recursion.
const TRACE_ENDS: usize = 5;

impl Diagnostic {
    pub(crate) fn show(&self, colored: bool) -> String {
        let details = &self.0;
        let level = if details.is_warning { Level::WARNING } else { Level::ERROR };
        let title = level.primary_title(&details.message);
        let mut group = Group::with_title(details.name.iter().fold(title, |title, name| title.id(&**name)));
        if let Some(location) = &details.location {
            let origin = Origin::path(printable(&location.file));
            group = match &location.point {
                None => group.element(origin),
                Some(point) => group.element(origin.line(point.line).char_column(point.column)).element(
                    Snippet::source(&point.excerpt)
                        .line_start(point.line)
                        .annotation(AnnotationKind::Primary.span(point.marked.0..point.marked.1)),
                ),
            };
        }
        let hidden = TRACE_ENDS..details.trace.len().saturating_sub(TRACE_ENDS);
        for (position, step) in details.trace.iter().enumerate() {
            if !hidden.contains(&position) {
                group = group.element(Level::NOTE.message(printable(step)));
            } else if position == hidden.start {
                group = group.element(Level::NOTE.message(format!("… {} more …", hidden.len())));
            }
        }
        let hints = details.hints.iter().map(|hint| Level::HELP.message(printable(hint)));
        let renderer = if colored { Renderer::styled() } else { Renderer::plain() };
        let shown = renderer.render(&[group.elements(hints)]);
        // The origin is given apart, since the excerpt of a long line would shift its column. The
        // renderer then adds an empty origin for the snippet.
        let is_empty_origin =
            |line: &&str| line.contains(":::") && !line.contains(['|', '=']) && line.len() < 40;
        shown.lines().filter(|line| !is_empty_origin(line)).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(any(fuzzing, test))]
impl Diagnostic {
    /// Panics unless this names its file and line, and is fit to show.
    pub(crate) fn assert_sound(&self) {
        let shown = self.to_string();
        // The memory of a script, or the size of an output, is a sum that no one line is to blame for.
        let has_line = self.line().is_some() || self.is_caused_by(super::Cause::Limit);
        assert!(self.file().is_some() && has_line, "no place:\n{shown}");
        assert!(!shown.contains('\x1b'), "a terminal escape got through:\n{shown:?}");
    }
}

/// Notes and file names are users' text, and the renderer would pass their terminal escapes through.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        f.write_str(&shown.join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
