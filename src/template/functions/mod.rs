//! The built-in functions.

mod assets;
mod call;
mod code;
mod html;
mod lists;
mod ordering;
mod pattern;
mod project;
mod site;
mod source;
mod text;
mod values;

pub(crate) use call::Call;
pub(crate) use html::strip_html;
pub(crate) use site::{DERIVE, NAVIGATION_FIELD};
pub(super) use text::URL_COMPONENT;

use crate::diagnostic::Result;
use crate::value::Value;

pub(crate) struct Builtin {
    pub name: &'static str,
    /// A name that ends in `?` may be left out, and one that ends in `...` may be given any number of times.
    parameters: &'static [&'static str],
    /// How many arguments it takes, at least and at most.
    counts: (usize, usize),
    function: fn(&mut Call) -> Result<Value>,
}

const fn builtin(
    name: &'static str,
    parameters: &'static [&'static str],
    function: fn(&mut Call) -> Result<Value>,
) -> Builtin {
    let mut required = 0;
    while required < parameters.len() && !matches!(parameters[required].as_bytes(), [.., b'?' | b'.']) {
        required += 1;
    }
    let most = match parameters {
        [.., many] | [.., many, _] if matches!(many.as_bytes(), [.., b'.']) => usize::MAX,
        _ => parameters.len(),
    };
    Builtin { name, parameters, counts: (required, most), function }
}

fn all(is_alioth: bool) -> impl Iterator<Item = &'static Builtin> {
    let extra = if is_alioth { code::ALIOTH } else { &[] };
    [
        text::ALL,
        html::ALL,
        code::ALL,
        source::ALL,
        lists::ALL,
        ordering::ALL,
        values::ALL,
        project::ALL,
        site::ALL,
        assets::ALL,
        extra,
    ]
    .into_iter()
    .flatten()
}

pub(crate) fn find(name: &str, is_alioth: bool) -> Option<&'static Builtin> {
    all(is_alioth).find(|builtin| builtin.name == name)
}

pub(crate) fn names(is_alioth: bool) -> impl Iterator<Item = &'static str> {
    all(is_alioth).map(|builtin| builtin.name)
}

impl Builtin {
    /// Whether its first argument may be undefined.
    pub fn tests_its_value(&self) -> bool {
        matches!(self.name, "default" | "defined")
    }

    /// Whether it asks the host something, and gives the same for the same arguments throughout a build.
    pub fn sees_only_the_world(&self) -> bool {
        matches!(self.name, "url" | "asset" | "overridden" | DERIVE)
    }

    pub fn parameter_names(&self) -> Vec<&'static str> {
        let marks: &[char] = if self.counts.1 == usize::MAX { &['.'] } else { &['?'] };
        self.parameters.iter().map(|name| name.trim_end_matches(marks)).collect()
    }

    fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }
}
