//! Checking that a rendered JSON, YAML, TOML or XML output parses, and holds its values as they were printed.

mod likeness;

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::vm::{self, Mark, ink};
use super::{Host, Target, Template};
use crate::data::validate::{self, Invalid, Scalar};
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Value, reads};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json { allows_commas: bool },
    Yaml,
    Toml,
    Xml,
}

impl Format {
    fn of_path(path: &str) -> Option<Format> {
        /// The tools that read these take trailing commas.
        const LENIENT: [&str; 6] = ["tsconfig", "jsconfig", "devcontainer", ".vscode/", "deno.", "biome."];
        match (Target::of_path(path), path.rsplit_once('.')?.1) {
            (Target::Yaml, _) => Some(Format::Yaml),
            (Target::Xml | Target::Xhtml | Target::ConfigXml, _) => Some(Format::Xml),
            (Target::Markup, _) => None,
            (_, extension) => match extension.to_ascii_lowercase().as_str() {
                "json" | "geojson" | "jsonld" | "webmanifest" | "ipynb" => {
                    Some(Format::Json { allows_commas: LENIENT.iter().any(|name| path.contains(name)) })
                }
                "jsonc" => Some(Format::Json { allows_commas: true }),
                "toml" => Some(Format::Toml),
                _ => None,
            },
        }
    }

    fn name(self) -> &'static str {
        match self {
            Format::Json { .. } => "JSON",
            Format::Yaml => "YAML",
            Format::Toml => "TOML",
            Format::Xml => "XML",
        }
    }
}

impl Template {
    /// Renders the output `path` into the empty `out`, and warns if it is not what its extension says.
    pub fn render_output(
        self: &Arc<Self>,
        model: &Value,
        host: &dyn Host,
        path: &str,
        out: &mut String,
    ) -> Result<()> {
        let target = Target::of_path(path);
        let Some(format) = Format::of_path(path) else { return self.render(model, host, target, out) };
        // YAML that parses may still be wrong, so its marks are always needed. For the rest, only an error needs them.
        let marks = match format {
            Format::Yaml => Some(vm::render_marked(self, model, host, target, out)?),
            _ => self.render(model, host, target, out).map(|()| None)?,
        };
        let parsed = match format {
            _ if out.trim_ascii().is_empty() => Ok(Vec::new()),
            Format::Yaml => validate::yaml(out, host.settings().limits),
            Format::Json { allows_commas } => validate::json(out, allows_commas).map(|()| Vec::new()),
            Format::Toml => validate::toml(out).map(|()| Vec::new()),
            Format::Xml => validate::xml(out).map(|()| Vec::new()),
        };
        match parsed {
            Ok(scalars) => warn_of_changed_values(out, &scalars, &marks.unwrap_or_default()),
            Err(invalid) if is_template(out, invalid.at) => {}
            Err(invalid) => {
                let marks = marks
                    .map_or_else(|| vm::render_marked(self, model, host, target, &mut String::new()), Ok)?;
                reads::warn(self.invalid_output(format, path, out, &invalid, &marks));
            }
        }
        Ok(())
    }

    fn invalid_output(
        &self,
        format: Format,
        path: &str,
        text: &str,
        invalid: &Invalid,
        marks: &[Mark],
    ) -> Diagnostic {
        let at = text.floor_char_boundary(invalid.at).min(text.trim_end().len());
        let (line, position) = (text[..at].matches('\n').count(), ink(&text[..at]));
        let excerpt: String =
            text.split('\n').nth(line).unwrap_or_default().trim().chars().take(100).collect();
        let warning = Diagnostic::warning(
            "invalid-output",
            format!("this makes invalid {}: {}", format.name(), invalid.reason),
        )
        .note(format!("line {} of {path} reads `{excerpt}`", line + 1));
        let Some(found) =
            marks.iter().position(|mark| position < mark.ink.end).or(marks.len().checked_sub(1))
        else {
            return warning.in_file(&self.source.name);
        };
        // A value that ends a string or a scalar early is noticed only in the text after it.
        let line_start = ink(&text[..text[..at].rfind('\n').unwrap_or(0)]);
        let on_line = marks[..=found].iter().rev().take_while(|mark| mark.ink.end > line_start);
        let culprit = on_line.clone().find(|mark| {
            mark.data
                .as_ref()
                .and_then(Value::as_str)
                .is_some_and(|text| text.contains(['"', '\'', '\\', ':', '\n']))
        });
        let mark = culprit.filter(|_| format != Format::Xml).unwrap_or(&marks[found]);
        let span = match mark.span {
            Some(_) if mark.is_text => mark.place_of(position),
            Some(span) => span,
            None => likeness::nearest_line(&mark.template.source.text, text, line),
        };
        let quotes = mark.data.is_some() && format != Format::Xml;
        let advice = quotes.then(|| {
            format!("print the value with `| {}`, and no quotes around the tag", format.name().to_lowercase())
        });
        warning.at(&mark.template.source, span).hint(advice)
    }
}

/// Whether an output is itself a template, and so is not meant to parse yet: it has the tag of some
/// language at the start of a line, or next to the byte `at` where it fails.
fn is_template(text: &str, at: usize) -> bool {
    static TAG: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let braces = r#"(?:^|[^$])\{\{[^"\n].*\}\}|\{%.*%\}|<%|<\?php"#;
        Regex::new(&format!(r"{braces}|(?:^|[:=,\[]\s*)(?:\$\{{\w[^{{}}]*\}}|@\w+@)")).ok()
    });
    let line = text.as_bytes()[..at.min(text.len())].iter().filter(|byte| **byte == b'\n').count();
    text.lines().map(str::trim).enumerate().any(|(number, written)| {
        let is_near = number.abs_diff(line) <= usize::from(!written.contains(['$', '@']));
        let starts_with_tag = ["{{", "{%", "<%", "%{"].iter().any(|opening| written.starts_with(opening));
        (is_near || starts_with_tag)
            && (written.starts_with("%{") || TAG.as_ref().is_some_and(|tag| tag.is_match(written)))
    })
}

/// Warns of each printed string that the parser did not read as a part of one scalar, letter for letter.
fn warn_of_changed_values(text: &str, scalars: &[Scalar], marks: &[Mark]) {
    let suspects = marks.iter().filter_map(|mark| {
        let value = mark.data.as_ref()?.as_str()?;
        let has_syntax = value.contains(|c| ":#,[]{}&*!|>'\"\\?\n".contains(c)) || value.starts_with("- ");
        has_syntax.then_some((mark, value, mark.span?))
    });
    let (mut suspects, mut offsets) = (suspects.peekable(), Vec::new());
    if suspects.peek().is_some() {
        offsets.extend(
            text.bytes().enumerate().filter(|(_, byte)| !byte.is_ascii_whitespace()).map(|(at, _)| at),
        );
    }
    for (mark, value, span) in suspects {
        let (Some(&start), Some(&last)) =
            (offsets.get(mark.ink.start), offsets.get(mark.ink.end.wrapping_sub(1)))
        else {
            continue;
        };
        let before = text[..text.floor_char_boundary(start)].rsplit('\n').next().unwrap_or_default();
        let is_alone = before.trim().is_empty()
            && text[text.ceil_char_boundary(last + 1)..]
                .lines()
                .next()
                .is_none_or(|rest| rest.trim().is_empty());
        let in_comment =
            (before.trim_start().starts_with('#') || before.contains(" #")) && !value.trim().contains('\n');
        let scalar = scalars.get(scalars.partition_point(|scalar| scalar.range.end <= start));
        let is_kept = match scalar.filter(|scalar| scalar.range.start <= start) {
            Some(scalar) => {
                last < scalar.range.end && value.split_whitespace().all(|word| scalar.text.contains(word))
            }
            None => in_comment,
        };
        // A value that has its lines to itself is a piece of YAML that the template includes.
        if !is_kept && !is_alone {
            let shown: String = value.chars().take(60).collect();
            let warning = Diagnostic::warning("yaml-structure", "YAML reads a part of this value as syntax, and not as text")
                .note(format!("the value is {shown:?}"))
                .help("print the whole scalar with `| yaml`, and no quotes around the tag; or use `| safe` if the value is YAML");
            reads::warn(warning.at(&mark.template.source, span));
        }
    }
}
