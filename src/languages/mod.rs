//! The template languages other than gen's own. None of them knows of another.

#[cfg(any(feature = "ejs", feature = "jinja"))]
mod current_vm;
#[cfg(feature = "ejs")]
mod ejs;
#[cfg(feature = "jinja")]
pub(crate) mod jinja;
mod mote;

use std::path::Path;

use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::template::syntax::Input;
use crate::template::{Include, Language, Parsed, Registry, Unparsed, lookup};

/// Every language that a user's template may be written in.
pub(crate) static LANGUAGES: Registry = Registry(&[&Jinja, &Ejs, &Mote]);

#[cfg(feature = "jinja")]
pub(crate) const JINJA: crate::template::Syntax = crate::template::Syntax::Other(&Jinja);

struct Jinja;
struct Ejs;
struct Mote;

impl Language for Jinja {
    fn name(&self) -> &'static str {
        "jinja"
    }

    fn suffixes(&self) -> &'static [&'static str] {
        &["j2", "jinja"]
    }

    #[cfg(feature = "jinja")]
    fn compile(&self, unparsed: &Unparsed, _: &Input, limits: &Limits) -> Result<Parsed> {
        jinja::compile(unparsed, limits)
    }

    #[cfg(not(feature = "jinja"))]
    fn compile(&self, unparsed: &Unparsed, _: &Input, _: &Limits) -> Result<Parsed> {
        Err(left_out("Jinja").in_file(&unparsed.source.name))
    }

    fn may_have_tags(&self, text: &str) -> bool {
        text.contains("{%") || text.contains("{#") || text.starts_with("#jinja2:")
    }

    fn includes<'a>(&self, from: &'a str, path: &'a str) -> Vec<Include<'a>> {
        jinja_includes(from, from, path)
    }
}

/// The ways to read `path` in the Jinja template `holder`, which runs as part of `entry`.
///
/// Jinja's paths start at a root, so each folder that may be that root is tried too.
fn jinja_includes<'a>(holder: &'a str, entry: &'a str, path: &'a str) -> Vec<Include<'a>> {
    let count = if lookup::is_explicitly_relative(path) { 1 } else { usize::MAX };
    [holder, "templates/", entry, ""].into_iter().take(count).map(|from| (from, path.into())).collect()
}

impl Language for Ejs {
    fn name(&self) -> &'static str {
        "ejs"
    }

    fn suffixes(&self) -> &'static [&'static str] {
        &["ejs"]
    }

    #[cfg(feature = "ejs")]
    fn compile(&self, _: &Unparsed, input: &Input, _: &Limits) -> Result<Parsed> {
        ejs::compile(input)
    }

    #[cfg(not(feature = "ejs"))]
    fn compile(&self, unparsed: &Unparsed, _: &Input, _: &Limits) -> Result<Parsed> {
        Err(left_out("EJS").in_file(&unparsed.source.name))
    }

    fn includes<'a>(&self, from: &'a str, path: &'a str) -> Vec<Include<'a>> {
        vec![(from, if lacks_suffix(path) { format!("{path}.ejs").into() } else { path.into() })]
    }
}

impl Language for Mote {
    fn name(&self) -> &'static str {
        "mote"
    }

    fn suffixes(&self) -> &'static [&'static str] {
        &["mote"]
    }

    fn compile(&self, _: &Unparsed, input: &Input, _: &Limits) -> Result<Parsed> {
        Ok((mote::parse(input)?, None))
    }

    fn includes<'a>(&self, from: &'a str, path: &'a str) -> Vec<Include<'a>> {
        let suffixed = lacks_suffix(path).then(|| format!("{path}.mote").into());
        suffixed.into_iter().chain([path.into()]).map(|path| (from, path)).collect()
    }
}

fn lacks_suffix(path: &str) -> bool {
    !path.is_empty() && Path::new(path).extension().is_none()
}

/// The error for a language whose cargo feature is off.
#[cfg(not(all(feature = "ejs", feature = "jinja")))]
pub(crate) fn left_out(language: &str) -> crate::diagnostic::Diagnostic {
    crate::diagnostic::Diagnostic::error(format!("this gen was built without {language}"))
        .hint(format!("build it with the cargo feature `{}`", language.to_lowercase()))
}
