//! Telling `meter` what a template does out of its sight.

use minijinja::machinery::Span;

use super::Writer;

/// Shorter text is not worth a call: the limit on steps bounds how much of it there can be.
const SHORTEST_COUNTED: usize = 32;

/// A part of a template that `meter` keeps track of while it runs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Region {
    /// A macro, a block or an import, whose text is a value.
    Call,
    /// Its text goes where the tag stands.
    Include,
    /// The body of a `set` or a `filter`.
    Capture,
}

impl Writer<'_> {
    /// Writes a tag that only computes what `expression` writes.
    pub(super) fn compute(&mut self, expression: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        expression(self.put("{% if ")).put(" %}{% endif\n%}")
    }

    pub(super) fn count_text(&mut self, bytes: usize) {
        if bytes >= SHORTEST_COUNTED {
            self.compute(|writer| writer.put(&format!("{bytes}|__wrote")));
        }
    }

    pub(super) fn metered(&mut self, region: Region, span: Span, write: impl FnOnce(&mut Self)) -> &mut Self {
        let enter = format!("{}|__enter({})", region != Region::Capture, region != Region::Include);
        write(self.mark(span).compute(|writer| writer.put(&enter)));
        self.compute(|writer| writer.put("none|__leave"))
    }
}
