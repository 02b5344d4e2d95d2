//! Events to HTML.

use std::fmt::Write;
use std::ops::Range;

use pulldown_cmark::{Alignment, BlockQuoteKind, CodeBlockKind, Event, LinkType, Tag, TagEnd};

use super::Links;
use super::document::{Document, Spanned, content};
use super::escape::escape_text;
use super::footnotes::{Footnotes, Mark, NoteId};
use super::highlight::{self, Highlighter};
use super::links::Resolver;
use super::words;
use crate::value::escape_html;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Page,
    /// Has no heading ids and no references to footnotes.
    Summary,
}

pub(super) struct Writer<'a> {
    out: String,
    part: Part,
    highlighter: Option<&'a Highlighter>,
    resolver: Resolver<'a>,
    footnotes: &'a Footnotes,
    marks_written: usize,
    notes_written: usize,
    alignments: &'a [Alignment],
    column: usize,
    in_table_head: bool,
}

impl<'a> Writer<'a> {
    pub fn new(
        document: &'a Document,
        part: Part,
        highlighter: Option<&'a Highlighter>,
        links: Links<'a>,
    ) -> Self {
        let length = document.source.text.len();
        Self {
            out: String::with_capacity(if part == Part::Page { length + length / 2 + 16 } else { 1024 }),
            part,
            highlighter,
            resolver: Resolver::new(document.source, links),
            footnotes: &document.footnotes,
            marks_written: 0,
            notes_written: 0,
            alignments: &[],
            column: 0,
            in_table_head: false,
        }
    }

    pub fn write(mut self, events: &'a [Spanned]) -> String {
        let mut at = 0;
        while let Some((event, range)) = events.get(at) {
            match event {
                Event::Text(text) => escape_text(&mut self.out, text),
                Event::Start(Tag::CodeBlock(kind)) => {
                    let code = content(events, at, TagEnd::CodeBlock);
                    self.code_block(kind, &words::text_of(code));
                    at += code.len();
                }
                Event::Start(Tag::Image { dest_url, title, .. }) => {
                    self.out.push_str("<img src=\"");
                    self.destination(dest_url, range);
                    self.attribute("alt", &words::text_of(content(events, at, TagEnd::Image)));
                    self.title(title);
                    self.out.push_str(" />");
                    at += 1;
                }
                Event::Start(Tag::Item) => {
                    self.block(if is_task(&events[at + 1..]) {
                        "<li class=\"task-list-item\">"
                    } else {
                        "<li>"
                    });
                }
                Event::Start(tag) => self.start(tag, range),
                Event::End(tag) => self.end(*tag),
                Event::Code(code) => {
                    self.out.push_str("<code>");
                    escape_text(&mut self.out, code);
                    self.out.push_str("</code>");
                }
                Event::Html(html) | Event::InlineHtml(html) => {
                    self.resolver.write_raw(&mut self.out, html, range)
                }
                Event::FootnoteReference(_) => self.footnote_mark(),
                Event::SoftBreak => self.out.push('\n'),
                Event::HardBreak => self.out.push_str("<br />\n"),
                Event::Rule => self.block("<hr />\n"),
                Event::TaskListMarker(is_done) => self.checkbox(*is_done, &events[at + 1..]),
                // The parser is not asked for these.
                Event::InlineMath(_) | Event::DisplayMath(_) => {}
            }
            at += 1;
        }
        self.out
    }

    /// Appends `html` at the start of a line.
    #[inline]
    fn block(&mut self, html: &str) {
        if self.out.as_bytes().last().is_some_and(|&byte| byte != b'\n') {
            self.out.push('\n');
        }
        self.out.push_str(html);
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.out.extend([" ", name, "=\""]);
        escape_html(&mut self.out, value);
        self.out.push('"');
    }

    fn title(&mut self, title: &str) {
        if !title.is_empty() {
            self.attribute("title", title);
        }
    }

    /// Appends a URL and the quote that ends it.
    fn destination(&mut self, url: &str, range: &Range<usize>) {
        let replacement = self.resolver.resolve(url, range);
        let _ = pulldown_cmark_escape::escape_href(&mut self.out, replacement.as_deref().unwrap_or(url));
        self.out.push('"');
    }

    fn start(&mut self, tag: &'a Tag, range: &Range<usize>) {
        match tag {
            Tag::Paragraph => self.block("<p>"),
            Tag::Heading { level, id, classes, attrs } => {
                self.block(["<h1", "<h2", "<h3", "<h4", "<h5", "<h6"][*level as usize - 1]);
                if let (Some(id), Part::Page) = (id, self.part) {
                    self.attribute("id", id);
                }
                if !classes.is_empty() {
                    self.attribute("class", &classes.join(" "));
                }
                for (name, value) in attrs {
                    self.attribute(name, value.as_deref().unwrap_or_default());
                }
                self.out.push('>');
            }
            Tag::BlockQuote(None) => self.block("<blockquote>\n"),
            Tag::BlockQuote(Some(kind)) => self.alert(*kind),
            Tag::List(None) => self.block("<ul>\n"),
            Tag::List(Some(1)) => self.block("<ol>\n"),
            Tag::List(Some(start)) => self.block(&format!("<ol start=\"{start}\">\n")),
            Tag::FootnoteDefinition(_) => self.start_footnote(),
            Tag::Table(alignments) => {
                self.alignments = alignments;
                self.out.push_str("<table>");
            }
            Tag::TableHead | Tag::TableRow => {
                self.in_table_head = matches!(tag, Tag::TableHead);
                self.column = 0;
                self.out.push_str(if self.in_table_head { "<thead><tr>" } else { "<tr>" });
            }
            Tag::TableCell => {
                self.out.push_str(if self.in_table_head { "<th" } else { "<td" });
                self.out.push_str(match self.alignments.get(self.column) {
                    Some(Alignment::Left) => " style=\"text-align: left\">",
                    Some(Alignment::Center) => " style=\"text-align: center\">",
                    Some(Alignment::Right) => " style=\"text-align: right\">",
                    Some(Alignment::None) | None => ">",
                });
                self.column += 1;
            }
            Tag::Emphasis => self.out.push_str("<em>"),
            Tag::Strong => self.out.push_str("<strong>"),
            Tag::Strikethrough => self.out.push_str("<del>"),
            Tag::Link { link_type, dest_url, title, .. } => {
                self.out.push_str("<a href=\"");
                match link_type {
                    LinkType::Email => self.destination(&format!("mailto:{dest_url}"), range),
                    _ => self.destination(dest_url, range),
                }
                self.title(title);
                self.out.push('>');
            }
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        self.out.push_str(match tag {
            TagEnd::Paragraph => "</p>\n",
            TagEnd::Heading(level) => {
                ["</h1>\n", "</h2>\n", "</h3>\n", "</h4>\n", "</h5>\n", "</h6>\n"][level as usize - 1]
            }
            TagEnd::BlockQuote(None) => "</blockquote>\n",
            TagEnd::BlockQuote(Some(_)) => "</div>\n",
            TagEnd::CodeBlock => "</code></pre>\n",
            TagEnd::List(true) => "</ol>\n",
            TagEnd::List(false) => "</ul>\n",
            TagEnd::Item => "</li>\n",
            TagEnd::FootnoteDefinition => return self.end_footnote(),
            TagEnd::Table => "</tbody></table>\n",
            TagEnd::TableHead => "</tr></thead><tbody>\n",
            TagEnd::TableRow => "</tr>\n",
            TagEnd::TableCell if self.in_table_head => "</th>",
            TagEnd::TableCell => "</td>",
            TagEnd::Emphasis => "</em>",
            TagEnd::Strong => "</strong>",
            TagEnd::Strikethrough => "</del>",
            TagEnd::Link => "</a>",
            _ => "",
        });
    }

    /// Screen readers call it by the text after it, which is in the page's own language.
    fn checkbox(&mut self, is_done: bool, following: &[Spanned]) {
        self.out.push_str("<input disabled=\"\" type=\"checkbox\"");
        if is_done {
            self.attribute("checked", "");
        }
        let label = words::one_line(&words::text_of(words::inline_start(following)));
        self.attribute("aria-label", if label.is_empty() { "Task" } else { &label });
        self.out.push_str("/>\n");
    }

    fn alert(&mut self, kind: BlockQuoteKind) {
        let (class, title) = match kind {
            BlockQuoteKind::Note => ("note", "Note"),
            BlockQuoteKind::Tip => ("tip", "Tip"),
            BlockQuoteKind::Important => ("important", "Important"),
            BlockQuoteKind::Warning => ("warning", "Warning"),
            BlockQuoteKind::Caution => ("caution", "Caution"),
        };
        self.block("<div class=\"markdown-alert markdown-alert-");
        self.out.extend([class, "\">\n<p class=\"markdown-alert-title\">", title, "</p>\n"]);
    }

    fn code_block(&mut self, kind: &CodeBlockKind, code: &str) {
        let language = match kind {
            CodeBlockKind::Fenced(info) => highlight::language_of_fence(info),
            CodeBlockKind::Indented => None,
        };
        self.block("<pre><code");
        if let Some(language) = &language {
            self.attribute("class", &format!("language-{language}"));
        }
        self.out.push('>');
        match self
            .highlighter
            .zip(language)
            .and_then(|(highlighter, name)| highlighter.highlight(&name, code))
        {
            Some(html) => self.out.push_str(&html),
            None => escape_text(&mut self.out, code),
        }
    }

    fn footnote_mark(&mut self) {
        if let (Some(mark), Part::Page) = (self.footnotes.marks.get(self.marks_written), self.part) {
            let (number, note) = (mark.number, NoteId(mark.number));
            let link = format_args!("<a href=\"#{note}\" id=\"{mark}\" role=\"doc-noteref\">{number}</a>");
            let _ = write!(self.out, "<sup class=\"footnote-ref\">{link}</sup>");
            self.marks_written += 1;
        }
    }

    fn start_footnote(&mut self) {
        if self.notes_written == 0 {
            self.block("<section class=\"footnotes\" role=\"doc-endnotes\">\n<ol>\n");
        }
        let _ = writeln!(self.out, "<li id=\"{}\">", NoteId(self.notes_written + 1));
    }

    fn end_footnote(&mut self) {
        // The links back join the last paragraph, so that they need no line of their own.
        let closer = if self.out.ends_with("</p>\n") { "</p>\n" } else { "" };
        self.out.truncate(self.out.len() - closer.len());
        let count = self.footnotes.mark_counts[self.notes_written];
        self.notes_written += 1;
        for occurrence in 1..=count {
            let mark = Mark { number: self.notes_written, occurrence };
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
        if self.notes_written == self.footnotes.mark_counts.len() {
            self.out.push_str("</ol>\n</section>\n");
        }
    }
}

fn is_task(item: &[Spanned]) -> bool {
    matches!(
        item,
        [(Event::TaskListMarker(_), _), ..]
            | [(Event::Start(Tag::Paragraph), _), (Event::TaskListMarker(_), _), ..]
    )
}
