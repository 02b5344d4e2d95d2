//! The interface through which other template languages plug in.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::syntax::Input;
use super::tree::Program;
use super::vm::Vm;
use super::{Link, Template, Unparsed, lookup};
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::limits::Limits;
use crate::value::Value;

/// A template language other than gen's own.
pub(crate) trait Language: Sync {
    /// The name that the setting `syntax` takes.
    fn name(&self) -> &'static str;

    /// The file suffixes that pick this language, without their dots.
    fn suffixes(&self) -> &'static [&'static str];

    fn compile(&self, unparsed: &Unparsed, input: &Input, limits: &Limits) -> Result<Parsed>;

    /// Whether `text` could hold a tag that does not start with the printing delimiter.
    fn may_have_tags(&self, _text: &str) -> bool {
        true
    }

    /// The ways to read an include of `path` in the template `from`, in the order to try them.
    fn includes<'a>(&self, from: &'a str, path: &'a str) -> Vec<Include<'a>> {
        vec![(from, path.into())]
    }
}

/// A program for the VM. With an [`Executable`], the program holds nothing but its references.
pub(crate) type Parsed = (Program, Option<Box<dyn Executable>>);

/// The template from which to look, and the path to look for.
pub(crate) type Include<'a> = (&'a str, Cow<'a, str>);

/// A compiled template that runs on an engine of its own.
///
/// It must reach data only through `model` and `vm.host`, and other templates only through
/// `vm.host.template`, and keep none of them past the render. Its reads are then recorded as the
/// VM's own are.
pub(crate) trait Executable: std::any::Any + Send + Sync {
    /// Returns the text of `template`, which owns this.
    fn render(&self, template: &Arc<Template>, model: &Value, vm: &mut Vm) -> Result<String>;
}

/// The language of a template.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Syntax {
    #[default]
    Gen,
    Alioth,
    Other(&'static dyn Language),
}

impl Syntax {
    pub fn name(self) -> &'static str {
        match self {
            Syntax::Gen => "gen",
            Syntax::Alioth => "alioth",
            Syntax::Other(language) => language.name(),
        }
    }

    fn suffixes(self) -> &'static [&'static str] {
        match self {
            Syntax::Gen => &["gen"],
            Syntax::Alioth => &["template"],
            Syntax::Other(language) => language.suffixes(),
        }
    }

    /// Has `find` look for what `path`, written in the template `from`, means in this language.
    pub fn find_included<T>(
        self,
        (from, path, link): (&str, &str, Link),
        find: impl Fn(&str, &str) -> Result<T>,
        name_of: impl Fn(&T) -> &str,
    ) -> Result<T> {
        let Syntax::Other(language) = self else { return find(from, path) };
        lookup::first_found(&language.includes(from, path), (from, path, link), find, name_of)
    }
}

/// The other languages that a template may be written in.
pub(crate) struct Registry(pub &'static [&'static dyn Language]);

impl Registry {
    /// For code that can only be in gen's own language.
    pub const EMPTY: Registry = Registry(&[]);

    fn all(&self) -> impl Iterator<Item = Syntax> + Clone + use<> {
        [Syntax::Gen, Syntax::Alioth].into_iter().chain(self.0.iter().copied().map(Syntax::Other))
    }

    pub fn named(&self, name: &str) -> Result<Syntax> {
        self.all().find(|syntax| syntax.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(self.all().map(Syntax::name));
            let hint =
                did_you_mean(name, &names).unwrap_or_else(|| format!("choose one of: {}", names.join(", ")));
            Diagnostic::error(format!("unknown syntax `{name}`")).hint(hint)
        })
    }

    /// Splits a file's path into the path of its output and the language that its suffix picks.
    pub fn split_suffix<'a>(&self, path: &'a str) -> (&'a str, Option<Syntax>) {
        let parts = path.rsplit_once('.').filter(|(stem, _)| !stem.is_empty() && !stem.ends_with('/'));
        let found = parts.and_then(|(stem, suffix)| {
            let has_it =
                |syntax: &Syntax| syntax.suffixes().iter().any(|own| own.eq_ignore_ascii_case(suffix));
            Some((stem, Some(self.all().find(has_it)?)))
        });
        found.unwrap_or((path, None))
    }

    /// Each suffix that picks a language, without its dot.
    pub fn suffixes(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.all().flat_map(Syntax::suffixes).copied()
    }
}

impl PartialEq for dyn Language {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for dyn Language {}

impl Hash for dyn Language {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for dyn Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
