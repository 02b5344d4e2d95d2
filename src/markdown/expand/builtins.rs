//! The shortcodes that need no template.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::shortcodes::Call;
use super::tags::Arguments;
use super::{Expander, margin_at_end};
use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::escape::escape_text;
use crate::markdown::host::Base;
use crate::markdown::text::Text;
use crate::markdown::{Place, images};
use crate::value::{Key, Value, escape_html};

const NOT_IN_ID: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

impl Expander<'_> {
    /// Returns false if there is none of that name that fits the call.
    pub(super) fn run_builtin(&mut self, out: &mut Text, call: &Call) -> Result<bool> {
        let (arguments, place) = (&call.arguments, &call.place);
        match (call.name, &call.body) {
            ("highlight", Some(code)) => self.highlight(out, arguments, code, place)?,
            ("mermaid", Some(code)) => self.write_code(out, "mermaid", code, place)?,
            ("details", Some(_)) => self.details(out, call)?,
            ("figure", _) if arguments.get_or_at("src", 0).is_some() => self.figure(out, call)?,
            ("youtube" | "vimeo", None) if let Some(html) = video(call.name, arguments) => {
                self.write_html(out, &html, place)?;
            }
            ("ref" | "relref", None) if let Some(name) = arguments.get_or_at("path", 0) => {
                self.write_url(out, &name, arguments.get("lang").as_deref(), place);
            }
            ("param", None) if let Some(name) = arguments.get_or_at("name", 0) => {
                let Some(value) = self.parameter(&name)? else {
                    let message = format!("`param` finds no `{name}` in the page or the site");
                    self.warn(Diagnostic::warning("unknown-shortcode", message).counted(), place);
                    return Ok(true);
                };
                let mut html = String::new();
                escape_text(&mut html, &value.to_string());
                self.write_html(out, &html, place)?;
            }
            ("include", None) if let Some(name) = arguments.get_or_at("file", 0) => {
                let Some(body) = self.embedded(&name, None, Base::Fragment(place), place, Self::expand)?
                else {
                    return Ok(false);
                };
                out.copy_indented(&body, &margin_at_end(out));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Appends the URL of the page or file `name`, which may have an anchor, or of its translation.
    pub(super) fn write_url(&mut self, out: &mut Text, name: &str, language: Option<&str>, place: &Place) {
        let (path, anchor) = name.split_at(name.find('#').unwrap_or(name.len()));
        let translated = language.and_then(|code| self.options.host.translation(path, code, place));
        let url = match translated.or_else(|| Some(self.options.host.find(path, place)?.url)) {
            _ if path.is_empty() => String::new(),
            Some(url) => url.replace('(', "%28").replace(')', "%29"),
            None => {
                self.warn(Diagnostic::warning("broken-link", format!("there is no page `{path}`")), place);
                return out.insert("#", place);
            }
        };
        out.insert(&(url + anchor), place);
    }

    /// A key of the page's front matter, of a cascade or a rule, or else of the site.
    fn parameter(&self, path: &str) -> Result<Option<Value>> {
        let host = self.options.host;
        for (variable, start) in [
            ("page", "meta."),
            ("page", "meta.params."),
            ("inherited", "params."),
            ("inherited", ""),
            ("site", "params."),
            ("site", ""),
        ] {
            let mut value = host.variable(variable)?;
            for key in format!("{start}{path}").split('.') {
                let field = |key: &Key| value.field(key).ok().filter(Value::is_defined);
                let respelled =
                    || field(&value.keys().into_iter().find(|known| known.eq_ignore_ascii_case(key))?);
                value = field(&Key::new(key)).or_else(respelled).unwrap_or_default();
            }
            if !value.is_nothing() {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    fn highlight(&mut self, out: &mut Text, arguments: &Arguments, code: &Text, place: &Place) -> Result<()> {
        let named = arguments.named.iter().map(|(name, value)| format!("{name}=\"{value}\""));
        let info: Vec<_> = arguments.positional.iter().map(Value::to_string).chain(named).collect();
        let info = info.join(" ").replace(['\n', '`'], " ");
        if !info.to_lowercase().contains("hl_inline=true") {
            return self.write_code(out, &info, code, place);
        }
        let mut html = String::from("<code>");
        escape_text(&mut html, code.trim());
        self.write_html(out, &(html + "</code>"), place)
    }

    /// Appends a code block, as a fence with `info` would make it.
    pub(super) fn write_code(
        &mut self,
        out: &mut Text,
        info: &str,
        code: &Text,
        place: &Place,
    ) -> Result<()> {
        let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
        let mut markdown = Text::default();
        markdown.insert(&format!("{fence}{info}\n"), place);
        markdown.copy(code, 0..code.trim_end().len());
        markdown.insert(&format!("\n{fence}"), place);
        // In a fence, this only resolves escapes and runs the project's own shortcodes.
        let markdown = self.nested(place, |expander| expander.shortcodes(markdown))?;
        let html = self.render(markdown, place)?;
        self.write_html(out, &html, place)
    }

    /// The HTML of one line of Markdown.
    fn render_inline(&mut self, markdown: &str, place: &Place) -> Result<String> {
        let mut text = Text::default();
        text.insert(markdown, place);
        let html = self.render(text, place)?;
        let inner = html.strip_prefix("<p>").and_then(|html| html.strip_suffix("</p>\n"));
        Ok(inner.filter(|inner| !inner.contains("<p>")).unwrap_or(&html).to_owned())
    }

    fn details(&mut self, out: &mut Text, call: &Call) -> Result<()> {
        let (arguments, place) = (&call.arguments, &call.place);
        let summary = arguments.get("summary").or_else(|| arguments.get_or_at("title", 0));
        let summary = self.render_inline(summary.as_deref().unwrap_or("Details"), place)?;
        let open = if arguments.get("open").is_some_and(|open| open != "false") { " open" } else { "" };
        let start = format!(
            "<details{}{open}>\n<summary>{summary}</summary>",
            attributes(arguments, &["class", "name"])
        );
        let body = self.expanded_body(call)?.unwrap_or_default();
        self.write_between(out, [&start, "</details>"], &body, place)
    }

    fn figure(&mut self, out: &mut Text, call: &Call) -> Result<()> {
        let (arguments, place) = (&call.arguments, &call.place);
        let caption = arguments.get("caption").or(call.body.as_ref().map(|body| body.to_string()));
        let source = arguments.get_or_at("src", 0).unwrap_or_default();
        let mut image = format!("<img{}", attribute("src", &source));
        image += &attribute("alt", &arguments.get("alt").or(caption.clone()).unwrap_or_default());
        let given = ["width", "height", "loading"].map(|name| Some((name.to_owned(), arguments.get(name)?)));
        let mut pairs: Vec<_> = given.into_iter().flatten().collect();
        if self.options.settings.responsive_images {
            pairs.extend(images::attributes((&source, place), &pairs, false, self.options));
        }
        image.extend(pairs.iter().map(|(name, value)| attribute(name, value)));
        image += " />";
        if let Some(link) = arguments.get("link") {
            image = format!(
                "<a{}{}>{image}</a>",
                attribute("href", &link),
                attributes(arguments, &["target", "rel"])
            );
        }
        let mut parts = Vec::new();
        if let Some(title) = arguments.get("title") {
            parts.push(format!("<strong>{}</strong>", self.render_inline(&title, place)?));
        }
        parts.extend(caption.map(|caption| self.render_inline(&caption, place)).transpose()?);
        if let Some(credit) = arguments.get("attr") {
            let credit = self.render_inline(&credit, place)?;
            let link =
                arguments.get("attrlink").map(|link| format!("<a{}>{credit}</a>", attribute("href", &link)));
            parts.push(link.unwrap_or(credit));
        }
        let caption = if parts.is_empty() {
            String::new()
        } else {
            format!("<figcaption>{}</figcaption>", parts.join(" "))
        };
        self.write_html(
            out,
            &format!("<figure{}>{image}{caption}</figure>", attributes(arguments, &["class"])),
            place,
        )
    }
}

fn attribute(name: &str, value: &str) -> String {
    let mut html = format!(" {name}=\"");
    escape_html(&mut html, value);
    html + "\""
}

/// The arguments among `names`, as attributes.
fn attributes(arguments: &Arguments, names: &[&str]) -> String {
    names.iter().filter_map(|name| Some(attribute(name, &arguments.get(name)?))).collect()
}

fn video(service: &str, arguments: &Arguments) -> Option<String> {
    let id = arguments.get_or_at("id", 0)?;
    let (id, query) = id.split_once('?').unwrap_or((&id, ""));
    let id = utf8_percent_encode(id, NOT_IN_ID);
    let (mut url, title) = match service {
        "youtube" => (format!("https://www.youtube-nocookie.com/embed/{id}"), "YouTube video"),
        _ => (format!("https://player.vimeo.com/video/{id}"), "Vimeo video"),
    };
    let options = ["start", "end", "autoplay", "mute", "loop", "controls"].into_iter().filter_map(|name| {
        let value = arguments.get(name)?.replace("true", "1").replace("false", "0");
        Some(format!("{name}={}", utf8_percent_encode(&value, NOT_IN_ID)))
    });
    let options: Vec<_> = options.chain((!query.is_empty()).then(|| query.to_owned())).collect();
    if !options.is_empty() {
        url = format!("{url}?{}", options.join("&"));
    }
    let class = arguments.get("class").map_or("video".to_owned(), |class| format!("video {class}"));
    Some(format!(
        "<div{}><iframe{}{} width=\"560\" height=\"315\" loading=\"lazy\" \
         referrerpolicy=\"strict-origin-when-cross-origin\" allowfullscreen></iframe></div>",
        attribute("class", &class),
        attribute("src", &url),
        attribute("title", &arguments.get("title").unwrap_or_else(|| title.to_owned())),
    ))
}
