//! Fitting what was just written into its line.

use super::Vm;
use crate::diagnostic::Result;
use crate::template::tree::{Placement, Trim};
use crate::value::Value;

impl Vm<'_> {
    /// Fits the output from `start` on into its line.
    #[inline]
    pub(super) fn place(&mut self, start: usize, placement: &Placement) -> Result<()> {
        match placement {
            Placement::Inline => {}
            Placement::Trimmed(ends) => trim(&mut self.out, start, *ends),
            Placement::First(indent) => self.indent(start, indent)?,
            Placement::Alone { .. } if self.out.len() == start => {}
            Placement::Alone { indent, line_break } => {
                self.indent(start, indent)?;
                if !is_empty_line(&self.out[start..]) {
                    self.out.insert_str(start, indent);
                }
                if !self.out.ends_with('\n') {
                    self.out.push_str(line_break);
                    self.escaping.context = self.escaping.context.after(line_break);
                }
            }
        }
        self.check_size(self.out.len())
    }

    fn indent(&mut self, start: usize, indent: &str) -> Result<()> {
        // In markup, indenting would change a `<pre>`.
        if indent.is_empty() || self.escaping.escapes || self.escaping.target.is_markup() {
            return Ok(());
        }
        let line_breaks = memchr::memchr_iter(b'\n', &self.out.as_bytes()[start..]).count();
        if line_breaks > 0 {
            self.check_size(self.out.len().saturating_add(line_breaks.saturating_mul(indent.len())))?;
            let written = self.out.split_off(start);
            indent_later_lines(&mut self.out, &written, indent);
        }
        Ok(())
    }

    /// Takes the output from `start` on out of the buffer, as safe text.
    pub(super) fn cut(&mut self, start: usize) -> Result<Value> {
        let text = Value::safe(&self.out[start..]);
        self.out.truncate(start);
        self.admit(text)
    }
}

pub(super) fn trim(out: &mut String, start: usize, ends: Trim) {
    if ends.end {
        out.truncate(start + out[start..].trim_ascii_end().len());
    }
    if ends.start {
        let kept = out[start..].trim_ascii_start().len();
        out.drain(start..out.len() - kept);
    }
}

/// Appends `text` with `indent` before each of its lines that is neither the first nor empty.
pub(crate) fn indent_later_lines(out: &mut String, text: &str, indent: &str) {
    for (number, line) in text.split_inclusive('\n').enumerate() {
        if number > 0 && !is_empty_line(line) {
            out.push_str(indent);
        }
        out.push_str(line);
    }
}

fn is_empty_line(text: &str) -> bool {
    text.starts_with('\n') || text.starts_with("\r\n")
}
