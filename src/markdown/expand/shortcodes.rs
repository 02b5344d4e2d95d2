//! Runs shortcodes: the project's templates, the built-in ones, and what is left of an unknown one.

use super::tags::{self, Arguments, Form, Role, Tag};
use super::{Code, Expander, extract, margin_at_end};
use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::placeholders::Placeholder;
use crate::markdown::text::Text;
use crate::markdown::{Place, render_fragment};
use crate::value::{Map, Value};

/// One use of a shortcode.
pub(super) struct Call<'c> {
    pub name: &'c str,
    pub form: Form,
    pub arguments: Arguments,
    /// As it was written.
    pub body: Option<Text<'static>>,
    pub place: Place,
}

impl Expander<'_> {
    pub(super) fn shortcodes<'t>(&mut self, text: Text<'t>) -> Result<Text<'t>> {
        let tags = tags::find(&text, self.options.settings);
        if tags.is_empty() {
            return Ok(text);
        }
        let (mut out, code) = (Text::default(), Code::new(&text, self.options));
        let (mut copied, mut prose_end) = (0, 0);
        for tag in tags {
            if tag.range.start < copied || !self.is_active(&tag) {
                continue;
            }
            let is_in_code = tag.role != Role::Escaped && code.contains(tag.range.start, prose_end);
            let template = self.template_of(&tag);
            // Hugo runs every shortcode in code too. Here, one that the project lacks is an example.
            if is_in_code && template.is_none() && tag.name != "param" {
                continue;
            }
            out.copy(&text, copied..tag.range.start);
            copied = tag.closer.as_ref().map_or(tag.range.end, |closer| closer.end);
            prose_end = if is_in_code { prose_end } else { copied };
            self.write_tag(&mut out, &text, &tag, template)?;
        }
        out.copy(&text, copied..text.len());
        Ok(out)
    }

    /// Whether a tag does anything. One that lacks its partner stays, and is reported as a leftover.
    fn is_active(&self, tag: &Tag) -> bool {
        let has_body = tag.closer.is_some();
        match (tag.role, tag.form) {
            (Role::Closing, _) => false,
            (Role::Opening, Form::Liquid | Form::Call) if !has_body => false,
            _ => self.options.host.is_project() || tag.name == "highlight" && has_body,
        }
    }

    fn template_of(&self, tag: &Tag) -> Option<String> {
        self.template_named(tag.name).filter(|_| tag.role != Role::Escaped && tag.form != Form::Liquid)
    }

    pub(super) fn template_named(&self, name: &str) -> Option<String> {
        let names = ["html", "md"].map(|extension| format!("shortcodes/{name}.{extension}"));
        names.into_iter().find(|template| !name.is_empty() && self.options.host.has_template(template))
    }

    fn write_tag(&mut self, out: &mut Text, text: &Text, tag: &Tag, template: Option<String>) -> Result<()> {
        let place = text.place(tag.range.clone());
        let body = tag.closer.as_ref().map(|closer| tag.range.end..closer.start);
        if tag.role == Role::Escaped {
            let (opener, rest) = text[tag.range.clone()].split_once("/*").unwrap_or_default();
            let shown = [opener, tag.arguments, &rest[tag.arguments.len() + 2..]].concat();
            // Over several lines, the margins between them must stay visible to the parser.
            let (first, others) = shown.split_at(shown.find('\n').unwrap_or(shown.len()));
            out.insert(&(self.notes.placeholders.add(Placeholder::Text(first.to_owned())) + others), &place);
            return Ok(());
        }
        if let (Form::Liquid, "raw", Some(body)) = (tag.form, tag.name, body.clone()) {
            self.write_verbatim(out, text, body);
            return Ok(());
        }
        let body = body.map(|body| extract(text, body, &margin_at_end(out), tag.name != "highlight"));
        let arguments = Arguments::parse(tag.arguments, tag.form);
        let call = Call { name: tag.name, form: tag.form, arguments, body, place };
        match template {
            Some(template) => self.run_template(out, &template, call),
            None if self.run_builtin(out, &call)? => Ok(()),
            None => self.keep_unknown(out, call),
        }
    }

    /// The body with its own shortcodes run.
    pub(super) fn expanded_body(&mut self, call: &Call) -> Result<Option<Text<'static>>> {
        let expand = |body| self.nested(&call.place, |expander| expander.shortcodes(body));
        call.body.clone().map(expand).transpose()
    }

    pub(super) fn render(&mut self, markdown: Text, place: &Place) -> Result<String> {
        self.spend(markdown.len(), place)?;
        render_fragment(markdown, self.options, self.notes)
    }

    pub(super) fn run_template(&mut self, out: &mut Text, template: &str, call: Call) -> Result<()> {
        let (body, place) = (self.expanded_body(&call)?, &call.place);
        let makes_markdown = call.form == Form::Markdown || template.ends_with(".md");
        let written = body.as_ref().map(|body| self.notes.placeholders.filled(body, false));
        let content = body.clone().map(|body| self.render(body, place)).transpose()?;
        let mut variables = Map::default();
        for (name, value) in &call.arguments.named {
            variables.insert(name.as_str(), value.clone());
        }
        variables.insert("args", call.arguments.named.iter().cloned().collect::<Value>());
        variables.insert("params", call.arguments.positional.clone());
        variables.insert("body", written.as_deref().map(Value::safe));
        variables.insert("content", content.as_deref().map(Value::safe));
        let host = self.options.host;
        let result = host.call(template, variables).map_err(|error| host.called_from(error, place))?;
        if !makes_markdown {
            return self.write_html(out, &result, place);
        }
        self.spend(result.len(), place)?;
        let result = result.strip_suffix('\n').unwrap_or(&result);
        let mut markdown = Text::default();
        // If the body comes through as it is, what is in it keeps its place in the file.
        match written
            .filter(|written| !written.is_empty())
            .and_then(|written| result.split_once(&written))
            .zip(body)
        {
            Some(((before, after), body)) => {
                markdown.insert(before, place);
                markdown.copy(&body, 0..body.len());
                markdown.insert(after, place);
            }
            None => markdown.insert(result, place),
        }
        out.copy_indented(&markdown, &margin_at_end(out));
        Ok(())
    }

    pub(super) fn warn_unknown(&mut self, name: &str, place: &Place) {
        let path = self.options.host.template_path(&format!("shortcodes/{name}.html"));
        let warning = Diagnostic::warning("unknown-shortcode", format!("there is no shortcode `{name}`"));
        self.warn(warning.hint(format!("create {path}; until then only its body is shown")).counted(), place);
    }

    fn keep_unknown(&mut self, out: &mut Text, call: Call) -> Result<()> {
        self.warn_unknown(call.name, &call.place);
        // Its body is a template of Hugo's.
        if call.name.ends_with(".inline") {
            return Ok(());
        }
        if let Some(body) = call.body.as_ref().filter(|body| call.form != Form::Markdown && is_code(body)) {
            return self.write_code(out, "", body, &call.place);
        }
        if let Some(body) = self.expanded_body(&call)? {
            let margin = margin_at_end(out);
            let gap = if body.contains('\n') { format!("\n{margin}") } else { String::new() };
            out.insert(if super::is_at_line_start(out) { "" } else { &gap }, &call.place);
            out.copy_indented(&body, &margin);
            out.insert(&gap, &call.place);
        }
        Ok(())
    }
}

/// Whether most lines look like settings or source code, which Markdown would run together.
fn is_code(body: &str) -> bool {
    let is_key = |key: &str| {
        !key.is_empty()
            && !key.starts_with("**")
            && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-.'\"/+*".contains(c))
    };
    let looks_like_code = |line: &&str| {
        line.split_once('=').is_some_and(|(key, _)| is_key(key.trim_end()))
            || line.split_once(':').is_some_and(|(key, rest)| {
                is_key(key.trim_start_matches("- "))
                    && !key.starts_with(char::is_uppercase)
                    && !rest.starts_with('/')
            })
            || line.starts_with('[') && line.ends_with(']') && !line.contains("][")
            || line.ends_with(['{', '}', '[', ';']) && !line.ends_with("}}")
    };
    let lines = || body.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    !body.contains("```")
        && !body.contains("{{<")
        && lines().filter(looks_like_code).count() * 2 > lines().count()
}
