//! A project, and the ways in which it may change.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;

use crate::support::{Project, Run};

/// A change of any other kind. It says what it did.
pub type Change = fn(&Project, &mut Rng) -> String;

#[derive(Debug)]
enum Target {
    File(&'static str),
    /// Lines of gen.toml, under this table's heading.
    Setting(&'static str),
    Variable(&'static str),
    Flags,
}

struct Choice {
    target: Target,
    versions: Vec<Option<&'static str>>,
    current: usize,
}

pub struct Scenario {
    pub project: Project,
    random: Rng,
    choices: Vec<Choice>,
    changes: Vec<Change>,
    problems: Vec<(&'static str, &'static str)>,
    broken_by: Option<&'static str>,
}

impl Scenario {
    pub fn new(seed: u64, features: &[fn(&mut Scenario)]) -> Scenario {
        let (project, random) = (Project::new(&[]), Rng::with_seed(seed));
        let mut scenario = Scenario {
            project,
            random,
            choices: Vec::new(),
            changes: Vec::new(),
            problems: Vec::new(),
            broken_by: None,
        };
        features.iter().for_each(|add| add(&mut scenario));
        (0..scenario.choices.len()).for_each(|choice| scenario.apply(choice));
        scenario
    }

    /// A file that is always one of these.
    pub fn file(&mut self, name: &'static str, versions: &[&'static str]) {
        self.choice(Target::File(name), versions, false);
    }

    /// A file that is one of these, or absent.
    pub fn optional_file(&mut self, name: &'static str, versions: &[&'static str]) {
        self.choice(Target::File(name), versions, true);
    }

    /// Lines of gen.toml under `heading`, such as "[vars]". The top level is "".
    pub fn setting(&mut self, heading: &'static str, versions: &[&'static str]) {
        self.choice(Target::Setting(heading), versions, false);
    }

    /// An environment variable.
    pub fn variable(&mut self, name: &'static str, versions: &[&'static str], may_be_unset: bool) {
        self.choice(Target::Variable(name), versions, may_be_unset);
    }

    /// Arguments, split at spaces, that a build may or may not be given.
    pub fn flags(&mut self, versions: &[&'static str]) {
        self.choice(Target::Flags, versions, true);
    }

    /// `weight` is how many files' worth of chances it gets.
    pub fn change(&mut self, weight: usize, change: Change) {
        self.changes.extend(std::iter::repeat_n(change, weight));
    }

    /// A file that fails the build. It is there for one step.
    pub fn problem(&mut self, name: &'static str, text: &'static str) {
        self.problems.push((name, text));
    }

    fn choice(&mut self, target: Target, versions: &[&'static str], may_be_absent: bool) {
        let versions: Vec<_> =
            versions.iter().copied().map(Some).chain(may_be_absent.then_some(None)).collect();
        self.choices.push(Choice { target, current: self.random.usize(..versions.len()), versions });
    }

    pub fn is_broken(&self) -> bool {
        self.broken_by.is_some()
    }

    /// Makes a few random changes, and lists them.
    pub fn step(&mut self) -> Vec<String> {
        self.broken_by.take().inspect(|name| self.project.remove(name));
        let mut done: Vec<_> =
            (0..[0, 1, 1, 1, 1, 2, 3, 6][self.random.usize(..8)]).map(|_| self.change_one()).collect();
        if self.random.usize(..12) == 0 {
            let (name, text) = self.problems[self.random.usize(..self.problems.len())];
            self.project.write(name, text);
            self.broken_by = Some(name);
            done.push(format!("broke {name}"));
        }
        done
    }

    fn change_one(&mut self) -> String {
        let variable: Vec<_> =
            (0..self.choices.len()).filter(|&at| self.choices[at].versions.len() > 1).collect();
        let drawn = self.random.usize(..variable.len() + self.changes.len());
        let Some(&at) = variable.get(drawn) else {
            return self.changes[drawn - variable.len()](&self.project, &mut self.random);
        };
        let choice = &mut self.choices[at];
        choice.current =
            (choice.current + self.random.usize(1..choice.versions.len())) % choice.versions.len();
        let described = format!("{:?} is {:?}", choice.target, choice.versions[choice.current]);
        self.apply(at);
        described
    }

    fn apply(&mut self, at: usize) {
        let choice = &self.choices[at];
        let (name, text) = match choice.target {
            Target::File(name) => (name, choice.versions[choice.current].map(str::to_owned)),
            Target::Setting(_) => ("gen.toml", Some(self.settings())),
            Target::Variable(_) | Target::Flags => return,
        };
        let path = self.project.path(name);
        let modified = path.metadata().and_then(|metadata| metadata.modified());
        match text {
            Some(text) => self.project.write(name, text),
            None => drop(fs::remove_file(&path)),
        }
        // Many versions have the same size, so this makes edits that only their content gives away.
        if let (Ok(time), Ok(file), true) =
            (modified, fs::File::options().write(true).open(&path), self.random.bool())
        {
            file.set_modified(time).unwrap();
        }
    }

    fn settings(&self) -> String {
        let mut tables = BTreeMap::<_, String>::new();
        for choice in &self.choices {
            if let (Target::Setting(heading), Some(lines)) = (&choice.target, choice.versions[choice.current])
            {
                tables.entry(*heading).or_default().extend([lines, "\n"]);
            }
        }
        tables.into_iter().map(|(heading, lines)| format!("{heading}\n{lines}")).collect()
    }

    pub fn build(&self, arguments: &[&str]) -> Run {
        let mut command = self.project.command(&["build", "--json"]);
        for choice in &self.choices {
            match (&choice.target, choice.versions[choice.current]) {
                (Target::Variable(name), Some(value)) => command.env(name, value),
                (Target::Variable(name), None) => command.env_remove(name),
                (Target::Flags, Some(flags)) => command.args(flags.split(' ')),
                _ => &mut command,
            };
        }
        command.args(arguments).output().unwrap().into()
    }
}
