//! `gen new`: a new project from a starter.
//!
//! The whole project is made in memory first, and written only if nothing stands in its way.

#[cfg(feature = "jinja")]
mod cookiecutter;
mod draft;
mod files;
mod git;
mod host;
mod questions;
mod starter;

use std::path::Path;

pub(crate) use questions::{Answers, Asker, Form, Question};

use crate::config::embedded_under;
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use draft::Draft;
use files::Files;

const COOKIECUTTER_FILE: &str = "cookiecutter.json";

/// The starters inside gen, with what each makes. The first is the default.
pub(crate) const BUILT_IN: [(&str, &str); 5] = [
    ("blog", "a blog with tags, a feed and search"),
    ("docs", "a documentation site"),
    ("rust-client", "a Rust client for an OpenAPI document"),
    ("typescript-client", "a TypeScript client for an OpenAPI document"),
    ("python-client", "a Python client for an OpenAPI document"),
];

pub(crate) struct Created {
    pub files: usize,
    /// The commands that the starter suggests next, to be run in the new folder.
    pub next: Vec<String>,
}

/// Warnings go to the enclosing `reads::collect_warnings`.
pub(crate) fn create(folder: &Path, source: &str, mut answers: Answers) -> Result<Created> {
    draft::check_folder(folder)?;
    let is_built_in = BUILT_IN.iter().any(|(name, _)| *name == source);
    answers.takes_defaults |= is_built_in && answers.asker.is_none();
    let files = if is_built_in {
        let shared = if source.ends_with("-client") { "starters/client" } else { "starters/site" };
        Files::built_in(source, embedded_under(shared).chain(embedded_under(&format!("starters/{source}"))))
    } else {
        fetch(source, answers.asker.is_some())?
    };
    let (draft, next) = match files.is_file(COOKIECUTTER_FILE) {
        #[cfg(feature = "jinja")]
        true => (cookiecutter::draft(&files, source, folder, &mut answers)?, Vec::new()),
        #[cfg(not(feature = "jinja"))]
        true => return Err(crate::languages::left_out("Jinja").in_file(&files.label(COOKIECUTTER_FILE))),
        false => starter::draft(&files, folder, &mut answers)?,
    };
    Ok(Created { files: draft.write(folder)?, next })
}

fn fetch(source: &str, has_terminal: bool) -> Result<Files> {
    let path = Path::new(source);
    if path.is_dir() && !git::is_bare_repository(path) {
        Files::on_disk(path, source)
    } else if path.is_dir() || git::is_url(source) {
        git::files(source, has_terminal)
    } else {
        let names = BUILT_IN.map(|(name, _)| name);
        let choices = format!("give a folder, a git URL or one of: {}", names.join(", "));
        Err(Diagnostic::error(format!("there is no starter `{source}`"))
            .hint(did_you_mean(source, names))
            .hint(choices))
    }
}
