//! What all readers share: the text, the way back to its source, and the common messages.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use crate::diagnostic::{Diagnostic, Result, Source, Span};
use crate::limits::{Limits, exceeded};
use crate::value::Value;

/// A part of a source with every line end as LF, so that no value depends on how a file was saved.
/// The ranges that its methods take are in [`Input::text`].
pub(super) struct Input<'a> {
    source: &'a Source,
    range: Range<usize>,
    text: Cow<'a, str>,
    pub limits: Limits,
    /// Whether an integer that does not fit keeps its digits as text, instead of being rounded.
    pub keeps_large_integers: bool,
    /// Whether a key of YAML may be repeated. The last then wins.
    pub allows_duplicates: bool,
    /// The top-level keys under which numbers keep their spelling.
    pub text_fields: &'static [&'static str],
    warnings: RefCell<Vec<(Doubt, Diagnostic)>>,
}

/// A reason to warn. Each is reported once per file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    LargeInteger,
    UnknownTag,
    OddSpace,
    Title,
    Quotes,
    RepeatedHeader,
    UnsetVariable,
    /// Whether the number has a point.
    Spelling(bool),
}

impl<'a> Input<'a> {
    pub fn new(source: &'a Source, range: Range<usize>, limits: Limits) -> Self {
        let written = source.text.get(range.clone()).unwrap_or_default();
        let text = match memchr::memchr(b'\r', written.as_bytes()) {
            None => written.into(),
            Some(_) => written.replace("\r\n", "\n").replace('\r', "\n").into(),
        };
        Self {
            source,
            range,
            text,
            limits,
            keeps_large_integers: false,
            allows_duplicates: false,
            text_fields: &[],
            warnings: RefCell::default(),
        }
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let written = self.source.text.get(self.range.clone()).unwrap_or_default();
        let in_source = |offset: usize| {
            let line_ends = written.match_indices("\r\n").enumerate();
            let dropped = line_ends.take_while(|(earlier, (at, _))| at - earlier < offset).count();
            self.range.start + offset + dropped
        };
        (in_source(range.start)..in_source(range.end)).into()
    }

    pub fn place(&self, diagnostic: Diagnostic, range: Range<usize>) -> Diagnostic {
        diagnostic.at(self.source, self.span(range))
    }

    pub fn error(&self, message: impl Into<String>, range: Range<usize>) -> Diagnostic {
        self.place(Diagnostic::error(message), range)
    }

    /// A parser's complaint. An odd space is hard to see, and YAML trips over one a line later.
    pub fn invalid(&self, format: &str, cause: &str, range: Range<usize>) -> Diagnostic {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(range.start));
        let mut near = before.rsplit('\n').take(2).chain(after.lines().next()).flat_map(str::chars);
        let hint = near.find(|c| is_odd_space(*c)).map(|space| {
            format!(
                "this line or the one above holds U+{:04X}, which is hard to see and is no plain space",
                u32::from(space)
            )
        });
        self.error(format!("invalid {format}: {cause}"), range).hint(hint)
    }

    pub fn duplicate_key(&self, key: &str, range: Range<usize>) -> Diagnostic {
        self.error(format!("duplicate key `{key}`"), range)
    }

    pub fn too_deep(&self, range: Range<usize>) -> Diagnostic {
        self.place(exceeded("nesting", self.limits.nesting, "this data is nested too deeply"), range)
    }

    /// The value of an integer, whose `digits` are valid and may have a sign.
    pub fn integer(&self, digits: &str, radix: u32, range: Range<usize>) -> Result<Value> {
        if let Ok(number) = i64::from_str_radix(digits, radix) {
            return Ok(number.into());
        }
        if self.keeps_large_integers {
            return Ok(self.text.get(range).unwrap_or(digits).into());
        }
        let rounded = match radix {
            10 => digits.parse::<f64>().ok(),
            _ => u128::from_str_radix(digits, radix).ok().map(|number| number as f64),
        };
        let rounded = rounded.filter(|number| number.is_finite());
        let rounded = rounded.ok_or_else(|| self.number_out_of_range(range.clone()))?;
        self.warn_of_large_integer(range);
        Ok(rounded.into())
    }

    pub fn number_out_of_range(&self, range: Range<usize>) -> Diagnostic {
        self.error("this number is out of range", range).help("put it in quotes to keep it as text")
    }

    pub fn warn_of_large_integer(&self, range: Range<usize>) {
        self.warn(Doubt::LargeInteger, range, || {
            Diagnostic::warning(
                "large-integer",
                "this integer does not fit 64 bits, so it and any like it are read as floats",
            )
            .help("put it in quotes to keep every digit")
        });
    }

    pub fn warn(&self, doubt: Doubt, range: Range<usize>, warning: impl FnOnce() -> Diagnostic) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|(earlier, _)| *earlier != doubt) {
            warnings.push((doubt, self.place(warning(), range)));
        }
    }

    /// Removes and returns the warnings about the spelling of numbers.
    pub fn take_spelling_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.borrow_mut();
        warnings
            .extract_if(.., |(doubt, _)| matches!(doubt, Doubt::Spelling(_)))
            .map(|(_, warning)| warning)
            .collect()
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.into_inner().into_iter().map(|(_, warning)| warning)
    }
}

/// White space, or anything else that shows as none or as a gap.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || is_odd_space(c)
}

/// A no-break or zero-width space or the like, as text copied from a web page has. No format takes it for a space.
pub(super) fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}'))
}
