//! book.toml and SUMMARY.md.

use std::path::Path;

use pulldown_cmark::{Event, HeadingLevel, Parser, Tag, TagEnd};

use super::document::{Document, Node};
use super::first_file;
use super::translation::{Translation, host_name, list, tidy};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::paths::url::{decode, is_external};
use crate::template::lookup;
use crate::value::Value;

/// The preprocessors whose work gen does itself.
const KNOWN_PREPROCESSORS: [&str; 6] = ["links", "index", "mermaid", "katex", "alerts", "emojicodes"];

pub(super) fn find(root: &Path) -> Option<&'static str> {
    first_file(root, &["book.toml", "src/SUMMARY.md"])
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let parts = (file == "book.toml").then(|| out.parse(file, &[])).transpose()?;
    let document = Document::new(Vec::from_iter(parts));
    let config = &document.root();
    let html = &config.at("output.html");
    let folder = config.at("build.build-dir").text().unwrap_or("book".into());
    let outputs = config.key("output").entries();
    out.set("output", if outputs.len() > 1 { format!("{folder}/html") } else { folder });
    out.theme("docs");
    let source = out.content(&config.at("book.src"), "src")?;
    site(out, config, &source)?;
    appearance(out, html);

    let summary = out.read(&tidy(&format!("{source}/SUMMARY.md")))?;
    let chapters = Summary::parse(&summary, !html.key("no-section-label").is_on())?;
    redirects(out, html, &chapters);
    out.set("nav", list(chapters.iter().map(Chapter::entry)));
    out.set("pages.url_style", "html");
    out.plain_pages(&source, |stem| stem == "index" || stem.eq_ignore_ascii_case("readme"), ".html");
    if let Some(page) = html.key("input-404").text() {
        out.rule(&format!("content/{}", globset::escape(&tidy(&page))), [("unlisted", true.into())]);
    }
    out.set("pages.nav_only", true);
    markdown(out, config);

    let preprocessors = config.key("preprocessor").entries().into_iter().map(|(name, _)| name);
    out.leave_out_named("preprocessor", preprocessors.filter(|name| !KNOWN_PREPROCESSORS.contains(&&**name)));
    out.leave_out_named("output", outputs.into_iter().map(|(name, _)| name).filter(|name| name != "html"));
    document.check()
}

fn site(out: &mut Translation, config: &Node, source: &str) -> Result<()> {
    let html = config.at("output.html");
    for key in ["title", "description", "language"] {
        out.set_entry("site", key, config.key("book").key(key).text());
    }
    out.set("site.authors", Some(config.at("book.authors").texts()).filter(|all| !all.is_empty()).map(list));
    let host = html.key("cname").text().map(|host| format!("https://{host}")).unwrap_or_default();
    let url = html.key("site-url").text().unwrap_or("/".into());
    let url = if is_external(&url) { url } else { format!("{host}/{}", url.trim_start_matches('/')) };
    out.base_url(Some(url), &html.key("site-url"))?;
    if let Some(repository) = html.key("git-repository-url").text() {
        out.link(&host_name(&repository), &repository);
    }
    out.leave_out_relative_links(&html.key("site-url"), &html.key("git-repository-url"), "site-url");
    let template = html.key("edit-url-template").text();
    out.set("site.edit_url", template.map(|url| url.replace("{path}", &tidy(&format!("{source}/{{path}}")))));
    out.leave_out_named(
        "setting",
        html.key("cname").exists().then(|| "cname (put a file CNAME beside the pages)".into()),
    );
    Ok(())
}

fn markdown(out: &mut Translation, config: &Node) {
    let html = config.at("output.html");
    let has = |name: &str| config.key("preprocessor").key(name).exists();
    let has_mathjax = html.key("mathjax-support").is_on();
    out.set("markdown.heading_ids", "mdbook");
    out.keep_images();
    out.set("markdown.math", has_mathjax || has("katex"));
    out.set("markdown.math_brackets", has_mathjax.then_some(true));
    out.set("markdown.emoji", has("emojicodes"));
    out.set(
        "markdown.smart_punctuation",
        !html.key("smart-punctuation").or(html.key("curly-quotes")).is_off(),
    );
    for key in ["wikilinks", "marks", "shortcodes"] {
        out.set_entry("markdown", key, false);
    }
    out.set("markdown.hidden_lines.rust", "#");
    for (language, prefix) in html.at("code.hidelines").entries() {
        out.set_entry("markdown.hidden_lines", &language, prefix.text());
    }
}

fn appearance(out: &mut Translation, html: &Node) {
    for (key, setting) in [("additional-css", "vars.extra_css"), ("additional-js", "vars.extra_js")] {
        for path in html.key(key).texts() {
            let output = lookup::join("", &path.replace("../", ""));
            out.mount(&format!("static/{output}"), &path);
            out.script(setting, output);
        }
    }
    let theme = html.key("theme").text().unwrap_or("theme".into());
    if let Some(icon) =
        ["favicon.svg", "favicon.png"].into_iter().find(|icon| out.has(&format!("{theme}/{icon}")))
    {
        out.mount(&format!("static/{icon}"), &format!("{theme}/{icon}"));
        out.set("site.icon", icon);
    }
    let overrides = ["index.hbs", "head.hbs", "header.hbs", "book.js", "highlight.js", "css"];
    if overrides.iter().any(|name| out.has(&format!("{theme}/{name}"))) {
        out.leave_out_folder("the theme", &theme);
    }
    out.set("vars.search", html.at("search.enable").is_off().then_some(false));
    let open = if html.at("fold.enable").is_on() { html.at("fold.level").number() } else { Some(9) };
    out.set("vars.sidebar_open", open);
    out.set("vars.child_cards", false);
    out.set("vars.print_page", !html.at("print.enable").is_off());
}

fn redirects(out: &mut Translation, html: &Node, chapters: &[Chapter]) {
    let (fragments, pages): (Vec<_>, Vec<_>) =
        html.key("redirect").entries().into_iter().partition(|(old, _)| old.contains('#'));
    let mut redirects = Vec::from_iter(pages.into_iter().filter_map(|(old, new)| {
        let (old, new) = (old.trim_start_matches('/').to_owned(), new.text()?);
        let is_relative = !is_external(&new) && !new.starts_with('/');
        let new = if is_relative { format!("/{}", lookup::beside(&old, &new)) } else { new };
        Some((old, Value::from(new)))
    }));
    // The home page is the first chapter.
    let mut all = Vec::new();
    chapters.iter().for_each(|chapter| chapter.collect_pages(&mut all));
    if !all.iter().any(|page| ["index.md", "readme.md"].contains(&&*page.to_lowercase())) {
        redirects.extend(all.first().map(|first| ("index.html".to_owned(), Value::from(*first))));
    }
    // mdBook's sidebar for browsers without scripts.
    redirects.extend((!all.contains(&"toc.md")).then(|| ("toc.html".to_owned(), Value::from("/"))));
    out.set("redirects", Value::from_iter(redirects));
    if !fragments.is_empty() {
        out.leave_out("redirects of single headings");
    }
}

/// A chapter, a draft chapter without a page, or a part.
#[derive(Default)]
struct Chapter {
    title: String,
    page: Option<String>,
    children: Vec<Chapter>,
}

impl Chapter {
    fn entry(&self) -> Value {
        let children = (!self.children.is_empty()).then(|| list(self.children.iter().map(Chapter::entry)));
        let kind = if self.page.as_deref().is_some_and(is_external) { "url" } else { "page" };
        Value::record([
            ("title", self.title.trim().into()),
            (kind, self.page.clone().into()),
            ("children", children.into()),
        ])
    }

    fn collect_pages<'a>(&'a self, pages: &mut Vec<&'a str>) {
        pages.extend(self.page.as_deref().filter(|page| !is_external(page)));
        self.children.iter().for_each(|child| child.collect_pages(pages));
    }
}

/// Reads SUMMARY.md.
#[derive(Default)]
struct Summary {
    chapters: Vec<Chapter>,
    /// The number of the current chapter at each level of the lists that are open.
    numbers: Vec<usize>,
    /// Numbers go on from one top-level list to the next.
    last_top_number: usize,
    is_in_part: bool,
    /// The link or heading whose text is being read.
    open: Option<Chapter>,
    /// Whether the current item has had its link. A later one is no chapter.
    has_link: bool,
}

impl Summary {
    fn parse(source: &Source, is_numbered: bool) -> Result<Vec<Chapter>> {
        const DEEPEST: usize = 24;
        let (mut summary, mut has_begun) = (Summary::default(), false);
        for (event, range) in Parser::new(&source.text).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { level: HeadingLevel::H1, .. }) => {
                    summary.open = Some(Chapter::default())
                }
                Event::End(TagEnd::Heading(HeadingLevel::H1)) => {
                    // The first heading is the title of the file.
                    let part = summary.open.take().filter(|_| std::mem::replace(&mut has_begun, true));
                    summary.is_in_part |= part.is_some();
                    summary.chapters.extend(part);
                }
                Event::Start(Tag::List(_)) if summary.numbers.len() == DEEPEST => {
                    return Err(Diagnostic::error("the chapters are nested too deeply").at(source, range));
                }
                Event::Start(Tag::List(_)) => {
                    summary.numbers.push(if summary.numbers.is_empty() {
                        summary.last_top_number
                    } else {
                        0
                    });
                }
                Event::Start(Tag::Item) | Event::End(TagEnd::Item) => summary.has_link = false,
                Event::Start(Tag::Link { .. }) if summary.has_link => {}
                Event::End(TagEnd::List(_)) => summary.last_top_number = summary.numbers.pop().unwrap_or(0),
                Event::Start(Tag::Link { dest_url, .. }) => {
                    let page = if is_external(&dest_url) {
                        dest_url.to_string()
                    } else {
                        lookup::join("", &decode(&dest_url))
                    };
                    summary.open =
                        Some(Chapter { page: (!page.is_empty()).then_some(page), ..Chapter::default() });
                }
                Event::End(TagEnd::Link) => {
                    has_begun = true;
                    summary.close_link(is_numbered);
                    summary.has_link = !summary.numbers.is_empty();
                }
                Event::Text(text) | Event::Code(text) => {
                    summary.open.iter_mut().for_each(|open| open.title += &text)
                }
                Event::SoftBreak => summary.open.iter_mut().for_each(|open| open.title.push(' ')),
                _ => {}
            }
        }
        Ok(summary.chapters)
    }

    fn close_link(&mut self, is_numbered: bool) {
        let Some(mut chapter) = self.open.take() else { return };
        match self.numbers.last_mut() {
            Some(number) => *number += 1,
            // A suffix chapter belongs to no part.
            None => self.is_in_part = false,
        }
        if is_numbered && !self.numbers.is_empty() {
            let label = String::from_iter(self.numbers.iter().map(|number| format!("{number}.")));
            chapter.title = format!("{label} {}", chapter.title);
        }
        let mut siblings = &mut self.chapters;
        for _ in 1..self.numbers.len() + usize::from(self.is_in_part) {
            let Some(last) = siblings.len().checked_sub(1) else { break };
            siblings = &mut siblings[last].children;
        }
        siblings.push(chapter);
    }
}
