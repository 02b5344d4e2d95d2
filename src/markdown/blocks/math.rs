//! Makes a fence of a formula that has lines of its own, since those could look like lists or headings.

use super::line::{HtmlEnd, Line};
use super::{Leaf, Rewriter};
use crate::markdown::text::{head, lines};

pub(super) const FENCE: &str = "~~~~~~~~";
/// How far the end of a formula is looked for.
const LONGEST_FORMULA: usize = 8 << 10;

/// Each opening bracket, its closer and the dollars that mean the same. mdBook doubles the backslash.
const BRACKETS: [(&str, &str, &str); 4] =
    [("\\\\[", "\\\\]", "$$"), ("\\[", "\\]", "$$"), ("\\\\(", "\\\\)", "$"), ("\\(", "\\)", "$")];

impl Rewriter<'_> {
    /// The delimiters of the formula that takes up all of one or more lines from `line` on.
    pub(super) fn formula_at(&self, line: Line) -> Option<(&'static str, &'static str)> {
        if !self.signs.math || self.leaf == (Leaf::Paragraph { in_math: true }) {
            return None;
        }
        let brackets = BRACKETS[..2].iter().filter(|_| self.settings.math_brackets);
        let mut delimiters = brackets.map(|(opener, closer, _)| (*opener, *closer)).chain([("$$", "$$")]);
        let (opener, closer) = delimiters.find(|(opener, _)| line.content().starts_with(opener))?;
        let following = head(&self.text[line.content_start() + opener.len()..], LONGEST_FORMULA);
        let (formula, after) = following.split_once(closer)?;
        let is_blank = |text: &str| text.trim_matches([' ', '\t', '>']).is_empty();
        let has_gap = || {
            lines(formula).skip(1).any(|(start, line)| is_blank(line) && start + line.len() < formula.len())
        };
        let is_whole = after.split('\n').next().is_some_and(|rest| rest.trim().is_empty())
            && (line.content() == opener && !formula.contains("```") || !has_gap());
        // On one line, the parser finds it by itself, except in HTML.
        let is_needed = formula.contains('\n') || self.leaf == Leaf::Html(HtmlEnd::BlankLine);
        (is_whole && is_needed).then_some((opener, closer))
    }

    pub(super) fn open_math(&mut self, copied: usize, line: Line) -> bool {
        let Some(delimiters) = self.formula_at(line) else { return false };
        self.out.copy(self.text, copied..line.content_start());
        self.write_math_fence(line, delimiters);
        true
    }

    pub(super) fn write_math_fence(&mut self, line: Line, (opener, closer): (&str, &'static str)) {
        self.out.insert(&format!("{FENCE}math\n"), &self.text.place(line.content_start()..line.end()));
        self.leaf = Leaf::Math { closer };
        self.continue_math(line.after(line.content_start() + opener.len()), closer);
    }

    pub(super) fn continue_math(&mut self, line: Line, closer: &str) {
        let end = line.rest().find(closer).map(|at| line.at + at);
        let formula = line.until(end.unwrap_or(line.end()));
        if !formula.is_blank() {
            self.copy_line(None, self.stack.len(), formula);
        }
        if end.is_some() {
            self.end_leaf(line.end());
        }
    }

    /// Writes `\(…\)` and `\[…\]` in a line of text with dollars, and returns how far it is copied.
    pub(super) fn respell_math_brackets(&mut self, mut copied: usize, line: Line) -> usize {
        let mut at = line.at.max(copied);
        while self.settings.math && self.settings.math_brackets && at < line.end() {
            let Some(found) = self.text[at..line.end()].find(['\\', '`']) else { break };
            at += found;
            let rest = head(&self.text[at..line.end()], LONGEST_FORMULA);
            let ticks = super::line::run_length(rest, b'`');
            if ticks > 0 {
                at += ticks + rest[ticks..].find(&rest[..ticks]).map_or(0, |length| length + ticks);
                continue;
            }
            let formula = BRACKETS.into_iter().find_map(|(opener, closer, dollars)| {
                let tex = rest.strip_prefix(opener)?.split_once(closer)?.0;
                // `\[note\]` is as likely to be a pair of escaped brackets.
                let is_alone = line.content().len() == opener.len() + tex.len() + closer.len()
                    && self.settings.python_markdown;
                let resembles_tex = tex.contains(['\\', '^', '_', '=']) && !tex.contains("](");
                let is_math = dollars == "$" || is_alone || resembles_tex && !self.settings.python_markdown;
                is_math.then(|| (tex.trim(), opener.len() + tex.len() + closer.len(), dollars))
            });
            let Some((tex, length, dollars)) = formula.filter(|(tex, ..)| !tex.is_empty()) else {
                at += 1;
                continue;
            };
            self.out.copy(self.text, copied..at);
            // A letter next to a dollar sign would keep it from being a formula's.
            let filler = self.notes.placeholders.filler();
            let [before, after] = [at > line.content_start(), at + length < line.end()]
                .map(|has_text| if has_text { filler } else { "" });
            self.out
                .insert(&[before, dollars, tex, dollars, after].concat(), &self.text.place(at..at + length));
            at += length;
            copied = at;
        }
        copied
    }
}
