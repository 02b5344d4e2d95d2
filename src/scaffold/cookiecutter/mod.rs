//! Cookiecutter templates.

mod arguments;
mod functions;
mod slugify;
mod variables;

use std::path::Path;

use globset::{GlobBuilder, GlobSet};

use super::files::{File, Files};
use super::host::{Library, Sandbox};
use super::{Answers, Draft, git};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::languages::{JINJA, LANGUAGES};
use crate::paths::{self};
use crate::template::{Options, Target, Unparsed, lookup};
use crate::value::{Value, reads};
use variables::Variables;

const HOOKS: [&str; 3] = ["pre_prompt", "pre_gen_project", "post_gen_project"];

struct Cookiecutter<'a> {
    files: &'a Files,
    /// The folder of cookiecutter.json, with its `/` unless it is the root.
    home: String,
    /// The folder that stands for the project, with its `/`.
    project: String,
    options: Options,
}

pub(super) fn draft(files: &Files, source: &str, folder: &Path, answers: &mut Answers) -> Result<Draft> {
    let mut variables = Variables::read(files, "")?;
    while let Some(home) = variables.nested_template(answers)? {
        warn_of_hooks(files, &variables.home);
        variables = Variables::read(files, &home)?;
    }
    let (options, home) = (variables.options()?, variables.home.clone());
    let is_project = |name: &&str| {
        let parts = ["cookiecutter", &options.delimiters.open, &options.delimiters.close];
        name.strip_prefix(&home)
            .is_some_and(|name| !name.contains('/') && parts.iter().all(|part| name.contains(part)))
    };
    let project = files.names().find(is_project).ok_or_else(|| {
        variables
            .error("", "there is no folder beside this file with a name such as `{{ cookiecutter.name }}`")
    })?;
    if !files.is_folder(project) {
        // It may be a link that was refused, and reading it says why.
        files.read(project)?;
    }
    warn_of_hooks(files, &home);
    let template = Cookiecutter { files, home, project: format!("{project}/"), options };
    let mut sandbox = Sandbox::new(&template);
    sandbox.functions = functions::all();

    let mut context = variables.ask(answers, &|text, model| template.fill(text, "", model, &sandbox))?;
    let parent =
        std::path::absolute(folder).ok().and_then(|folder| Some(folder.parent()?.display().to_string()));
    let source = Value::from(git::shown(source));
    context.extend([
        ("_template", source.clone()),
        ("_output_dir", parent.into()),
        ("_repo_dir", source),
        ("_checkout", Value::NULL),
    ]);
    let model =
        Value::record([("cookiecutter", context.into()), ("_cookiecutter", variables.public().into())]);

    let (copied, mut draft) = (copied(&variables)?, Draft::default());
    let line_end = variables.get("_new_lines").and_then(Value::as_str).filter(|end| !end.is_empty());
    for (name, path) in files.names().filter_map(|name| Some((name, name.strip_prefix(&template.project)?))) {
        // Inside a folder that is copied, names stay as they are too.
        let copied_folder = paths::ancestors(path).filter(|folder| copied.is_match(folder)).last();
        let (head, tail) = path.split_at(copied_folder.map_or(path.len(), str::len));
        let label = files.label(name);
        let own_path = template
            .fill(head, name, &model, &sandbox)
            .map_err(|error| error.note("in the name of this file"))?
            + tail;
        if own_path.split('/').any(str::is_empty) {
            continue;
        }
        let file = files.is_file(name).then(|| files.read(name)).transpose()?;
        let file = match file {
            Some(file) if copied_folder.is_none() && !copied.is_match(path) => {
                Some(template.rendered(name, file, line_end, &model, &sandbox)?)
            }
            unchanged => unchanged,
        };
        draft.add(&own_path, file, &label)?;
    }
    Ok(draft)
}

fn warn_of_hooks(files: &Files, home: &str) {
    for name in files.names().filter(|name| files.is_file(name) && !name.ends_with('~')) {
        let hook = name.strip_prefix(home).and_then(|name| name.strip_prefix("hooks/"));
        if hook.is_some_and(|hook| HOOKS.contains(&hook.rsplit_once('.').map_or(hook, |(stem, _)| stem))) {
            let warning =
                Diagnostic::warning("skipped-hook", format!("the hook {} is not run", files.label(name)));
            reads::warn(warning.help("a starter runs no commands; read the hook to see what is left to do"));
        }
    }
}

/// The patterns are those of Python's `fnmatch`: `*` crosses folders, and braces are plain text.
fn copied(variables: &Variables) -> Result<GlobSet> {
    const KEY: &str = "_copy_without_render";
    let invalid = |error: globset::Error| variables.error(KEY, &error.to_string());
    let globs = variables.get(KEY).and_then(Value::as_list).unwrap_or_default().iter().map(|pattern| {
        let mut pattern = pattern.to_string().replace('{', "[{]").replace('}', "[}]");
        while pattern.contains("**") {
            pattern = pattern.replace("**", "*");
        }
        GlobBuilder::new(&pattern).backslash_escape(false).allow_unclosed_class(true).build()
    });
    GlobSet::new(globs.collect::<Result<Vec<_>, _>>().map_err(invalid)?).map_err(invalid)
}

/// The line end that Cookiecutter gives all of a file: CRLF only if the start has no other kind.
fn own_line_end(text: &str) -> &'static str {
    let start = text[..text.floor_char_boundary(8192)].trim_end_matches('\r');
    let others = start.replace("\r\n", "");
    let kinds =
        [("\r", others.contains('\r')), ("\n", others.contains('\n')), ("\r\n", others.len() < start.len())];
    kinds.into_iter().find(|(_, is_used)| *is_used).map_or("\n", |(end, _)| end)
}

impl Cookiecutter<'_> {
    fn jinja(&self, name: &str, text: &str) -> Unparsed {
        let source = Source::new(self.files.label(name), text.replace("\r\n", "\n").replace('\r', "\n"));
        let mut options = Options { syntax: Some(JINJA), escape: Some(false), ..self.options.clone() };
        options.dialect.ignores_header = true;
        Unparsed { options, ..Unparsed::new(name, source, &LANGUAGES) }
    }

    fn fill(&self, text: &str, name: &str, model: &Value, sandbox: &Sandbox) -> Result<String> {
        sandbox.render(&self.jinja(name, text), model, Target::Text)
    }

    fn rendered(
        &self,
        name: &str,
        file: File,
        line_end: Option<&str>,
        model: &Value,
        sandbox: &Sandbox,
    ) -> Result<File> {
        let Some(text) = str::from_utf8(&file.bytes).ok().filter(|text| !text.contains('\0')) else {
            return Ok(file);
        };
        let text = self
            .fill(text, name, model, sandbox)?
            .replace('\n', line_end.unwrap_or_else(|| own_line_end(text)));
        Ok(File { bytes: text.as_bytes().into(), mode: file.mode })
    }
}

impl Library for Cookiecutter<'_> {
    fn files(&self) -> &Files {
        self.files
    }

    fn candidates(&self, _from: &str, path: &str) -> Result<Vec<String>> {
        Ok(vec![lookup::join(&self.project, path), lookup::join(&format!("{}templates", self.home), path)])
    }

    fn unparsed(&self, name: &str) -> Result<Unparsed> {
        let file = self.files.read(name)?;
        let text = str::from_utf8(&file.bytes)
            .map_err(|_| Diagnostic::error(format!("{} is not UTF-8", self.files.label(name))))?;
        Ok(self.jinja(name, text))
    }
}
