//! Front matter between fences, which a Markdown rule is not.

use std::ops::Range;

use super::line::{Line, lines};
use super::{FrontMatter, mistakes, values};
use crate::data::{Format, Options};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::{Map, Value};

/// Text after an opening fence.
pub(super) struct Block<'a> {
    pub source: &'a Source,
    pub options: &'a Options,
    pub format: Format,
    pub fence: &'a str,
    pub opening: Line<'a>,
}

impl Block<'_> {
    pub fn read(&self) -> Result<Option<FrontMatter>> {
        let (text, format) = (self.source.text.as_str(), self.format);
        let closing = lines(text, self.opening.next..text.len())
            .find(|line| line.text == self.fence || format == Format::Yaml && line.text == "...");
        let range = self.opening.next..closing.as_ref().map_or(text.len(), |line| line.start);
        let error = match closing.map(|closing| (self.values(range.clone()), closing.next)) {
            Some((Ok((values, warnings)), body_start)) => {
                let is_headings =
                    values.as_map().is_some_and(Map::is_empty) && self.is_headings(range.clone());
                return Ok((!is_headings).then_some(FrontMatter {
                    values,
                    format,
                    range,
                    body_start,
                    warnings,
                }));
            }
            Some((Err(error), _)) => Some(error),
            None => None,
        };
        if self.is_prose(range.clone(), error.is_some()) { Ok(None) } else { Err(self.explain(range, error)) }
    }

    fn values(&self, range: Range<usize>) -> Result<(Value, Vec<Diagnostic>)> {
        values::read(self.source, self.options, self.format, range)
    }

    /// Whether what YAML takes for comments is headings between two Markdown rules.
    fn is_headings(&self, range: Range<usize>) -> bool {
        let mut lines = lines(&self.source.text, range);
        self.format == Format::Yaml
            && lines.next().is_some_and(|line| line.is_blank())
            && lines.any(|line| line.text.starts_with('#'))
    }

    /// Whether text that did not read as front matter is Markdown below a rule.
    fn is_prose(&self, range: Range<usize>, is_closed: bool) -> bool {
        let mut lines = lines(&self.source.text, range.clone()).peekable();
        if self.format != Format::Yaml || mistakes::starts_with_page_keys(&self.source.text, range) {
            false
        } else if lines.peek().is_some_and(Line::is_blank) {
            // A paragraph may start with "Note:".
            let first = lines.find(|line| !line.is_blank_or_comment());
            first.is_none_or(|line| !line.is_setting() || line.text.starts_with(char::is_uppercase))
        } else {
            !lines.take_while(|line| is_closed || !line.is_blank()).any(|line| line.is_setting())
        }
    }

    /// Blames a mistyped closing fence if there is one: `error` would then be about the body.
    fn explain(&self, range: Range<usize>, error: Option<Diagnostic>) -> Diagnostic {
        let fence = self.fence;
        let near_miss = lines(&self.source.text, range.clone()).find(Line::resembles_fence);
        match (
            near_miss.filter(|line| error.is_none() || self.values(range.start..line.start).is_ok()),
            error,
        ) {
            (Some(line), _) => line.error(
                format!("front matter must close with a line of just `{fence}`, not `{}`", line.text),
                self.source,
            ),
            (None, Some(error)) => error,
            (None, None) => self
                .opening
                .error("this front matter is not closed".to_owned(), self.source)
                .hint(format!("end it with a line of just `{fence}`")),
        }
    }
}
