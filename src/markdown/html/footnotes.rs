//! The marks of footnotes, and the notes at the end.

use std::fmt::Write;

use super::{Part, Writer};
use crate::markdown::footnotes::Mark;

impl Writer<'_> {
    pub(super) fn footnote_mark(&mut self) {
        if let (Some(mark), Part::Page | Part::Fragment) =
            (self.document.footnotes.marks.get(self.marks_written), self.part)
        {
            let footnotes = &self.document.footnotes;
            let (number, note, mark) =
                (mark.number, footnotes.note_id(mark.number), footnotes.mark_id(*mark));
            let link = format_args!("<a href=\"#{note}\" id=\"{mark}\" role=\"doc-noteref\">{number}</a>");
            let _ = write!(self.out, "<sup class=\"footnote-ref\">{link}</sup>");
            self.marks_written += 1;
        }
    }

    pub(super) fn start_footnote(&mut self) {
        if self.notes_written == 0 {
            self.block("<section class=\"footnotes\" role=\"doc-endnotes\">\n<ol>\n");
        }
        let _ = writeln!(self.out, "<li id=\"{}\">", self.document.footnotes.note_id(self.notes_written + 1));
    }

    pub(super) fn end_footnote(&mut self) {
        // The links back join the last paragraph, so that they need no line of their own.
        let closer = if self.out.ends_with("</p>\n") { "</p>\n" } else { "" };
        self.out.truncate(self.out.len() - closer.len());
        let count = self.document.footnotes.mark_counts[self.notes_written];
        self.notes_written += 1;
        for occurrence in 1..=count {
            let mark = self.document.footnotes.mark_id(Mark { number: self.notes_written, occurrence });
            // U+FE0E keeps phones from drawing the arrow as an emoji.
            let _ = write!(
                self.out,
                " <a href=\"#{mark}\" class=\"footnote-backref\" role=\"doc-backlink\">↩\u{fe0e}"
            );
            if occurrence > 1 {
                let _ = write!(self.out, "<sup>{occurrence}</sup>");
            }
            self.out.push_str("</a>");
        }
        self.out.extend([closer, "</li>\n"]);
        if self.notes_written == self.document.footnotes.mark_counts.len() {
            self.out.push_str("</ol>\n</section>\n");
        }
    }
}
