//! `gen serve` and `gen build --watch`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory};

use super::arguments::{Build, Cli, Project};
use super::report::{self, counted};
use super::terminal::{Status, print, say, show};
use crate::build::{Builder, Report};
use crate::diagnostic::{Diagnostic, Error};
use crate::serve::{self, News};

#[derive(Args)]
#[command(mut_arg("output", |output| output.hide(true).value_parser(no_output)))]
#[command(mut_arg("drafts", |drafts| drafts.hide(true)))]
#[command(mut_arg("data", |data| data.help("Read data.NAME from a file")))]
#[command(mut_arg("base_url", |url| url.help("Serve under the path of this URL, in place of site.base_url's")))]
#[command(after_help = "Drafts are shown. The site is built in .gen/, so the output folder stays as it is.

Examples:
  gen serve                     Serve the project in this folder
  gen serve site --port 8080")]
pub(super) struct Serve {
    #[command(flatten)]
    project: Project,
    /// The port on 127.0.0.1; 0 is any free one [default: the first free one from 4300]
    #[arg(short, long, value_name = "N")]
    port: Option<u16>,
    /// Print only the URL, warnings and errors
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    /// Name each file that is written or removed
    #[arg(short, long)]
    verbose: bool,
}

fn no_output(_: &str) -> Result<PathBuf, &'static str> {
    Err("`gen serve` builds into a folder of its own; `gen build --watch` takes an output folder")
}

/// Exits as for any other wrong call.
pub(super) fn refuse_standard_input(project: &Project) {
    if let Some((name, _)) = project.data.iter().find(|(_, file)| file == "-") {
        let message = format!("`--data {name}=-` cannot be watched or read again; pass a file");
        Cli::command().error(ErrorKind::ArgumentConflict, message).exit();
    }
}

pub(super) fn serve(options: &Serve) -> Result<bool, Error> {
    refuse_standard_input(&options.project);
    let mut builder = options.project.builder()?;
    let mut printer = Printer::new(&mut builder, options.quiet, options.verbose);
    match serve::serve(builder, options.port, |news| printer.tell(news))? {}
}

pub(super) fn build(mut builder: Builder, options: &Build) -> Result<bool, Error> {
    let mut printer =
        Printer { json: options.json, ..Printer::new(&mut builder, options.quiet, options.verbose) };
    match serve::watch(builder, |news| printer.tell(news))? {}
}

struct Printer {
    quiet: bool,
    verbose: bool,
    json: bool,
    status: Arc<Mutex<Status>>,
    /// Those of the last build that succeeded. Repeated at each save, they would bury what is new.
    warnings: foldhash::HashSet<String>,
}

fn lock(status: &Mutex<Status>) -> MutexGuard<'_, Status> {
    status.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Printer {
    fn new(builder: &mut Builder, quiet: bool, verbose: bool) -> Printer {
        let status = Arc::new(Mutex::new(Status::new()));
        if !quiet {
            let status = status.clone();
            builder.listener = Some(Arc::new(move |event| lock(&status).tell(event)));
        }
        Printer { quiet, verbose, json: false, status, warnings: foldhash::HashSet::default() }
    }

    fn tell(&mut self, news: News) {
        match news {
            News::Building => *lock(&self.status) = Status::new(),
            News::Stopped => lock(&self.status).clear(),
            News::Built { result, took } => self.built(result, took),
            News::Serving(url) => say(&format!("Serving {url} (Ctrl-C stops)")),
            News::Warning(warning) => show(&[warning]),
        }
    }

    fn built(&mut self, result: &Result<Report, Error>, took: Duration) {
        let (report, diagnostics) = report::outcome(result);
        let is_new = |diagnostic: &&Diagnostic| !self.warnings.contains(&diagnostic.to_string());
        let new: Vec<_> = diagnostics.iter().filter(is_new).cloned().collect();
        show(&crate::diagnostic::fold(&new, self.verbose));
        if self.json {
            show(print(&report::build_json(report, diagnostics, false)).err().as_slice());
        }
        if result.is_err() {
            return say(&format!("{} Waiting for a change.", report::failure(diagnostics)));
        }
        self.warnings = diagnostics.iter().map(Diagnostic::to_string).collect();
        if self.verbose {
            report::changes(report).for_each(|line| say(&line));
        }
        if !self.quiet {
            let standing = match diagnostics.len() - new.len() {
                0 => String::new(),
                count => format!(", with {}", counted(count, "earlier warning")),
            };
            say(&(report::summary(report, took) + &standing));
        }
    }
}
