//! Code blocks, with their titles and their marked, numbered, hidden and annotated lines.

use std::fmt::Write;
use std::ops::{Range, RangeInclusive};

use pulldown_cmark::CodeBlockKind;

use super::{Part, Writer};
use crate::diagnostic::Diagnostic;
use crate::markdown::escape::escape_text;
use crate::markdown::fence::Fence;
use crate::markdown::highlight::is_language;
use crate::value::Value;

pub(super) const DIAGRAM: &str = "<pre class=\"mermaid\">";

/// The start of a comment, and its end if it has one.
const COMMENTS: [(&str, &str); 7] =
    [("#", ""), ("//", ""), ("<!--", "-->"), ("/*", "*/"), ("{#", "#}"), ("--", ""), (";", "")];

#[derive(Clone, Default, PartialEq)]
struct Line {
    is_marked: bool,
    is_hidden: bool,
    annotation: Option<u32>,
}

impl Writer<'_> {
    /// `has_notes` says that a numbered list follows, which annotations can refer to.
    pub(super) fn code_block(
        &mut self,
        kind: &CodeBlockKind,
        code: &str,
        has_notes: bool,
        range: &Range<usize>,
    ) {
        let settings = self.options.settings;
        let named =
            split_language(code).filter(|_| settings.python_markdown && *kind == CodeBlockKind::Indented);
        let code = named.map_or(code, |(_, code)| code);
        let mut fence = match kind {
            CodeBlockKind::Fenced(info) => Fence::parse(info, settings.fence_options),
            CodeBlockKind::Indented => Fence::parse(named.map_or("", |(info, _)| info), true),
        };
        // There `file=` is only an attribute.
        if settings.python_markdown && fence.options.iter().all(|(name, _)| name != "title") {
            fence.title = None;
        }
        self.block("");
        let (start, language) = (self.out.len(), fence.language.as_deref().unwrap_or_default());
        let hook = self.hook_named(&["code-", language]).or_else(|| self.hook_named(&["code"]));
        if language == "mermaid" && settings.diagrams {
            self.diagram(code, hook.is_some(), range);
        } else {
            self.listing(&fence, code, has_notes && settings.annotations);
        }
        fence.attributes.write_into(&mut self.out, start, self.part != Part::Summary);
        if let Some(hook) = hook {
            let options = fence.options.iter().map(|(name, value)| (name, Value::from(value.as_str())));
            let variables = [
                ("code", code.into()),
                ("language", language.into()),
                ("title", fence.title.as_deref().into()),
                ("options", options.collect()),
            ];
            self.run_hook(&hook, start, None, variables.into(), range);
        }
    }

    fn diagram(&mut self, source: &str, has_hook: bool, range: &Range<usize>) {
        self.out.push_str(DIAGRAM);
        escape_text(&mut self.out, source);
        self.out.push_str("</pre>\n");
        self.has_diagram = true;
        if self.options.settings.mermaid_script.as_deref() == Some("") && !has_hook {
            let warning = Diagnostic::warning("undrawn-diagram", "Mermaid diagrams show as their source")
                .help("set `mermaid_script` under [markdown] to the URL of mermaid.min.js");
            self.options.host.warn(warning.counted(), &self.document.source.text.place(range.clone()));
        }
    }

    fn listing(&mut self, fence: &Fence, code: &str, has_annotations: bool) {
        if let Some(title) = &fence.title {
            self.out.push_str("<figure class=\"code-block\">\n<figcaption>");
            escape_text(&mut self.out, title);
            self.out.push_str("</figcaption>\n");
        }
        self.out.push_str("<pre><code");
        if let Some(language) = &fence.language {
            self.attribute("class", &format!("language-{language}"));
        }
        self.out.push('>');
        let mut prefixes = self.options.settings.hidden_lines.iter();
        let prefix = prefixes
            .find(|(language, _)| Some(language) == fence.language.as_ref())
            .map(|(_, prefix)| prefix);
        let prefix = fence.hiding_prefix.as_ref().or(prefix).filter(|prefix| !prefix.is_empty());
        let has_ranges = !fence.marked.is_empty() || !fence.hidden.is_empty();
        if has_ranges || has_annotations || prefix.is_some() || fence.first_number.is_some() {
            let (code, lines) = split_lines(code, fence, prefix.map(String::as_str), has_annotations);
            let start = self.out.len();
            self.highlighted(fence, &code);
            if fence.first_number.is_some() || lines.iter().any(|line| *line != Line::default()) {
                let html = self.out.split_off(start);
                write_lines(&mut self.out, &html, &lines, fence.first_number);
            }
        } else {
            self.highlighted(fence, code);
        }
        self.out.push_str(if fence.title.is_some() {
            "</code></pre>\n</figure>\n"
        } else {
            "</code></pre>\n"
        });
    }

    fn highlighted(&mut self, fence: &Fence, code: &str) {
        let highlighter = self.options.highlighter.zip(fence.language.as_ref());
        match highlighter.and_then(|(highlighter, language)| highlighter.highlight(language, code)) {
            Some(html) => self.out.push_str(&html),
            None => escape_text(&mut self.out, code),
        }
    }
}

/// The code without its prefixes and annotations, and what is special about each line.
fn split_lines(
    code: &str,
    fence: &Fence,
    prefix: Option<&str>,
    has_annotations: bool,
) -> (String, Vec<Line>) {
    let count = code.lines().count();
    let (marked, hidden) = (membership(&fence.marked, count), membership(&fence.hidden, count));
    let (mut clean, mut lines) = (String::with_capacity(code.len()), Vec::new());
    for (number, text) in code.lines().enumerate() {
        let mut line = Line { is_marked: marked[number], is_hidden: hidden[number], annotation: None };
        let (indent, mut text) = text.split_at(text.len() - text.trim_start().len());
        match prefix.and_then(|prefix| Some((prefix, text.strip_prefix(prefix)?))) {
            // In Rust, `##` stands for `#`, and `#[` is an attribute.
            Some(("#", rest)) if rest.starts_with('#') => text = rest,
            Some(("#", rest)) if !rest.is_empty() && !rest.starts_with(' ') => {}
            Some((prefix, rest)) => {
                (text, line.is_hidden) =
                    (if prefix == "#" { rest.get(1..).unwrap_or("") } else { rest }, true)
            }
            None => {}
        }
        if let Some((kept, number)) = annotation(text).filter(|_| has_annotations) {
            clean.extend([indent, &kept, "\n"]);
            line.annotation = Some(number);
        } else {
            clean.extend([indent, text, "\n"]);
        }
        lines.push(line);
    }
    (clean, lines)
}

/// For each of `count` lines, whether one of `ranges` has it.
fn membership(ranges: &[RangeInclusive<usize>], count: usize) -> Vec<bool> {
    let mut ends = vec![0; count];
    for range in ranges {
        if let Some(end) = ends.get_mut(range.start().saturating_sub(1)) {
            *end = (*end).max(*range.end());
        }
    }
    let reached = ends.into_iter().scan(0, |reach, end| {
        *reach = end.max(*reach);
        Some(*reach)
    });
    reached.enumerate().map(|(number, reach)| number < reach).collect()
}

/// The line without the `(1)` or `(1)!` that ends its comment, and that number.
fn annotation(line: &str) -> Option<(String, u32)> {
    COMMENTS.into_iter().find_map(|(opener, closer)| {
        let comment = line.trim_end().strip_suffix(closer)?.trim_end();
        let (before, number) =
            comment.strip_suffix('!').unwrap_or(comment).strip_suffix(')')?.rsplit_once('(')?;
        let (code, remark) =
            before.rsplit_once(opener).filter(|(_, remark)| remark.is_empty() || remark.ends_with(' '))?;
        let kept = match remark.trim().is_empty() || comment.ends_with('!') {
            true => code.trim_end().to_owned(),
            false => format!("{before}{closer}").trim_end().to_owned(),
        };
        Some((kept, number.parse().ok()?))
    })
}

/// Wraps each line of `html` in an element. A span of the highlighter that goes on is closed and reopened.
fn write_lines(out: &mut String, html: &str, lines: &[Line], first_number: Option<usize>) {
    let (mut open, mut number) = ("", first_number);
    for (html, line) in html.split('\n').zip(lines) {
        out.push_str(if line.is_marked { "<span class=\"line marked\"" } else { "<span class=\"line\"" });
        if line.is_hidden {
            out.push_str(" hidden");
        } else if let Some(number) = &mut number {
            let _ = write!(out, " data-line=\"{number}\"");
            *number += 1;
        }
        out.extend([">", open, html]);
        if let Some(last) = html.rfind('<').map(|at| &html[at..]) {
            open = if last.starts_with("</") {
                ""
            } else {
                last.split_inclusive('>').next().unwrap_or_default()
            };
        }
        out.push_str(if open.is_empty() { "" } else { "</span>" });
        if let Some(annotation) = line.annotation {
            let _ = write!(out, "<span class=\"annotation\">{annotation}</span>");
        }
        out.push_str("\n</span>");
    }
}

/// What loads Mermaid from `url`, as a module or a classic script, and has it draw in the page's colours.
pub(super) fn mermaid_script(url: &str) -> String {
    let mut escaped = String::new();
    crate::value::escape_html(&mut escaped, url);
    let (classic, module) = match url.split('?').next().is_some_and(|path| path.ends_with(".mjs")) {
        true => {
            let literal = serde_json::to_string(url).unwrap_or_default().replace('<', "\\u003c");
            (String::new(), format!("import mermaid from {literal};"))
        }
        false => (format!("<script defer src=\"{escaped}\"></script>\n"), String::new()),
    };
    format!(
        "{classic}<script type=\"module\">{module}mermaid.initialize({{startOnLoad:false,theme:\
         matchMedia(\"(prefers-color-scheme: dark)\").matches?\"dark\":\"default\"}});mermaid.run();</script>\n"
    )
}

/// CodeHilite's first line of indented code, `:::python` or `#!python`, and the code after it.
fn split_language(code: &str) -> Option<(&str, &str)> {
    let (first, rest) = code.split_once('\n')?;
    let info = first.strip_prefix("#!").or(first.strip_prefix("::"))?.trim_start_matches(':');
    is_language(info.split(" hl_lines=").next()?.trim_end()).then_some((info, rest))
}
