//! Questions, and where their answers come from.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::value::Value;

#[derive(Clone)]
pub(crate) enum Form {
    Text,
    YesNo,
    Number,
    /// Each value with the text that is shown for it.
    Choice(Vec<(Value, String)>),
    /// A JSON object, which only Cookiecutter asks for.
    #[cfg(feature = "jinja")]
    Json,
}

pub(crate) struct Question<'a> {
    pub name: &'a str,
    pub prompt: String,
    pub form: Form,
    pub default: Option<Value>,
    /// What is wrong with an answer, if anything.
    pub objection: &'a dyn Fn(&Value) -> Result<Option<String>>,
}

/// A person at a terminal.
pub(crate) trait Asker {
    /// `complaint` says what was wrong with the last reply. A choice is replied to with its value.
    fn ask(&self, question: &Question, complaint: Option<&str>) -> Result<String>;
}

pub(crate) struct Answers<'a> {
    /// From `--set`.
    given: &'a [(String, String)],
    pub(super) takes_defaults: bool,
    pub(super) asker: Option<&'a dyn Asker>,
    known: BTreeSet<String>,
    /// The questions that went on with their defaults only so that all of them can be named.
    unanswered: Vec<String>,
}

impl Form {
    pub(super) fn first_choice(&self) -> Option<Value> {
        if let Form::Choice(choices) = self { choices.first().map(|(value, _)| value.clone()) } else { None }
    }

    /// The value that `text` stands for, or else what was expected.
    pub(super) fn read(&self, text: &str) -> Result<Value, String> {
        let word = text.trim();
        match self {
            Form::Text => Ok(text.into()),
            Form::YesNo => match &*word.to_lowercase() {
                "y" | "yes" | "t" | "true" | "on" | "1" => Ok(true.into()),
                "n" | "no" | "f" | "false" | "off" | "0" => Ok(false.into()),
                _ => Err("it must be yes or no".to_owned()),
            },
            Form::Number => {
                let float = || word.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from);
                word.parse::<i64>()
                    .ok()
                    .map(Value::from)
                    .or_else(float)
                    .ok_or_else(|| "it must be a number".to_owned())
            }
            Form::Choice(choices) => {
                let texts: Vec<_> = choices.iter().map(|(value, _)| value.to_string()).collect();
                let position = texts.iter().position(|choice| choice == text);
                position
                    .map(|at| choices[at].0.clone())
                    .ok_or_else(|| format!("it must be one of: {}", texts.join(", ")))
            }
            #[cfg(feature = "jinja")]
            Form::Json => {
                use crate::data::{self, Format};
                use crate::diagnostic::Source;
                let parsed = data::parse(
                    Format::Json,
                    &Source::new("", text),
                    &data::Options::default(),
                    &mut Vec::new(),
                );
                parsed
                    .ok()
                    .filter(|value| value.as_map().is_some())
                    .ok_or_else(|| "it must be a JSON object".to_owned())
            }
        }
    }
}

impl Question<'_> {
    fn checked(&self, answer: Result<Value, String>) -> Result<Result<Value, String>> {
        let Ok(value) = answer else { return Ok(answer) };
        Ok((self.objection)(&value)?.map_or(Ok(value), Err))
    }
}

impl<'a> Answers<'a> {
    pub fn new(given: &'a [(String, String)], takes_defaults: bool, asker: Option<&'a dyn Asker>) -> Self {
        Self { given, takes_defaults, asker, known: BTreeSet::new(), unanswered: Vec::new() }
    }

    pub(super) fn given(&self, name: &str) -> Option<&'a str> {
        self.given.iter().rfind(|(key, _)| key == name).map(|(_, text)| text.as_str())
    }

    /// Refuses a `--set` for anything but `names` and the questions so far, before more are asked.
    pub(super) fn expect<'n>(&mut self, names: impl Iterator<Item = &'n str>) -> Result<()> {
        self.known.extend(names.map(str::to_owned));
        let Some((name, _)) = self.given.iter().find(|(name, _)| !self.known.contains(name)) else {
            return Ok(());
        };
        let all = Vec::from_iter(self.known.iter().map(String::as_str).filter(|name| !name.starts_with('_')));
        let listed = (!all.is_empty()).then(|| format!("its questions are: {}", all.join(", ")));
        Err(Diagnostic::error(format!("the starter has no question `{name}`"))
            .hint(did_you_mean(name, &all).or(listed)))
    }

    pub fn answer(&mut self, question: &Question) -> Result<Value> {
        let name = question.name;
        self.known.insert(name.to_owned());
        if let Some(text) = self.given(name) {
            let refused = |problem| Diagnostic::error(format!("cannot set `{name}` to `{text}`: {problem}"));
            return question.checked(question.form.read(text))?.map_err(refused);
        }
        let mut complaint = None;
        if let Some(default) = question.default.clone().filter(|_| self.takes_defaults) {
            match question.checked(Ok(default.clone()))? {
                Ok(value) => return Ok(value),
                Err(problem) => {
                    complaint = Some(format!("the default of `{name}`, `{default}`, will not do: {problem}"))
                }
            }
        }
        let Some(asker) = self.asker else {
            if let Some(complaint) = complaint {
                return Err(Diagnostic::error(complaint).hint(format!("pass `--set {name}=VALUE`")));
            }
            self.unanswered.push(name.to_owned());
            return question.default.clone().ok_or_else(|| self.missing(&format!("`{name}` has no default")));
        };
        loop {
            match question.checked(question.form.read(&asker.ask(question, complaint.as_deref())?))? {
                Ok(value) => return Ok(value),
                Err(problem) => complaint = Some(problem),
            }
        }
    }

    /// Fails if any question had no answer.
    pub(super) fn finish(&self) -> Result<()> {
        if self.unanswered.is_empty() {
            Ok(())
        } else {
            Err(self.missing("or pass `--defaults` to take the defaults"))
        }
    }

    fn missing(&self, advice: &str) -> Diagnostic {
        let names: Vec<_> = self.unanswered.iter().map(|name| format!("`{name}`")).collect();
        let example = self.unanswered.last().map_or("NAME", String::as_str);
        Diagnostic::error(format!("there is no answer for {}, and no terminal to ask on", names.join(", ")))
            .hint(format!("answer with `--set {example}=VALUE`"))
            .help(advice)
    }
}
