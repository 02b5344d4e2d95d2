//! `gen new`: its arguments, its prompts and what it says at the end.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::assignment;
use super::report::counted;
use super::terminal::{say, show};
use crate::diagnostic::{Diagnostic, Error, Result, sort_and_dedup};
use crate::scaffold::{self, Answers, Asker, BUILT_IN, Form, Question};
use crate::value::reads;

#[derive(Args)]
#[command(after_help = "Built-in starters: blog, docs, rust-client, typescript-client, python-client

Examples:
  gen new notes --from blog
  gen new pets --from rust-client --set package=petstore --defaults
  gen new tool --from https://example.org/starter.git#v2")]
pub(super) struct New {
    /// The folder to make the project in
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A built-in starter, a folder or a git URL [default: asked on a terminal, else blog]
    #[arg(long, value_name = "SOURCE")]
    from: Option<String>,
    /// Answer the question NAME
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Take the default of each question that --set does not answer
    #[arg(long)]
    defaults: bool,
}

struct Terminal;

pub(super) fn run(options: &New) -> Result<bool, Error> {
    let asker = (io::stdin().is_terminal() && io::stderr().is_terminal()).then_some(&Terminal as &dyn Asker);
    let source = match (&options.from, asker) {
        (Some(source), _) => source.clone(),
        (None, Some(_)) if !options.defaults => {
            Answers::new(&[], false, asker).answer(&which_starter())?.to_string()
        }
        (None, _) => BUILT_IN[0].0.to_owned(),
    };
    let answers = Answers::new(&options.set, options.defaults, asker);
    let (created, mut warnings) =
        reads::collect_warnings(|| scaffold::create(&options.folder, &source, answers));
    sort_and_dedup(&mut warnings);
    show(&warnings);
    let created = created?;
    say(&format!("Created {} in {}.", counted(created.files, "file"), options.folder.display()));
    if !created.next.is_empty() {
        say("\nNext:");
        let enter = (options.folder != Path::new(".")).then(|| format!("cd {}", quoted(&options.folder)));
        enter.iter().chain(&created.next).for_each(|command| say(&format!("  {}", harmless(command))));
    }
    Ok(true)
}

fn which_starter() -> Question<'static> {
    let choices = BUILT_IN.map(|(name, about)| (name.into(), format!("{name}: {about}")));
    let (prompt, form) = ("Starter".to_owned(), Form::Choice(choices.into()));
    Question { name: "from", prompt, form, default: Some(BUILT_IN[0].0.into()), objection: &|_| Ok(None) }
}

/// As a shell's `cd` needs it.
fn quoted(folder: &Path) -> String {
    let text = folder.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    match text.chars().all(|c| c.is_alphanumeric() || "-_./:@+".contains(c)) {
        true => text,
        false if cfg!(windows) => format!("\"{text}\""),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// A starter's text must not steer the terminal.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

impl Asker for Terminal {
    fn ask(&self, question: &Question, complaint: Option<&str>) -> Result<String> {
        complaint.into_iter().for_each(|complaint| say(&format!("  Try again: {}", harmless(complaint))));
        let (prompt, default) = (&question.prompt, question.default.as_ref().map(ToString::to_string));
        let choices = if let Form::Choice(choices) = &question.form { &choices[..] } else { &[] };
        let values: Vec<_> = choices.iter().map(|(value, _)| value.to_string()).collect();
        // Choices that are numbers themselves are not numbered, so that a reply has one meaning.
        let is_numbered = !values.iter().any(|value| value.parse::<usize>().is_ok());
        let menu =
            choices.iter().zip(&values).enumerate().map(
                |(position, ((_, label), value))| match is_numbered {
                    true => format!("\n  {}. {label}", position + 1),
                    false if label == value => format!("\n  {value}"),
                    false => format!("\n  {value}: {label}"),
                },
            );
        let mut text = if choices.is_empty() {
            prompt.clone()
        } else {
            format!("{prompt}{}\nChoose", String::from_iter(menu))
        };
        text += &match (&question.form, default.as_deref()) {
            (Form::YesNo, Some("true")) => " [Y/n]".to_owned(),
            (Form::YesNo, Some("false")) => " [y/N]".to_owned(),
            (Form::YesNo, _) => " [y/n]".to_owned(),
            (_, None | Some("")) => String::new(),
            (_, Some(default)) => format!(" [{default}]"),
        };
        let reply = read_line(&harmless(&text))
            .map_err(|error| Diagnostic::io("ask for", format!("`{}`", question.name), &error))?;
        let numbered = reply
            .parse::<usize>()
            .ok()
            .filter(|_| is_numbered)
            .and_then(|number| values.get(number.checked_sub(1)?));
        Ok(numbered.cloned().or(default.filter(|_| reply.is_empty())).unwrap_or(reply))
    }
}

fn read_line(prompt: &str) -> io::Result<String> {
    let mut line = String::new();
    write!(io::stderr(), "{prompt}: ")?;
    if io::stdin().read_line(&mut line)? == 0 {
        say("");
        return Err(io::Error::other("the input has ended"));
    }
    Ok(line.trim().to_owned())
}
