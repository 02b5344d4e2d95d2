//! Escaping a printed value for the place where it stands in HTML or XML.
//!
//! A [`Context`] is the state of a browser's parser after the output so far. `analyze` works out at
//! compile time what each run of text does to it, so the VM follows it with one comparison per text.
//! Only where a block or a call runs in a context that was not foreseen is its text scanned again.

mod analyze;
mod context;
mod markup;
mod origin;
mod print;
mod script;
mod style;
mod url;
mod xml;

pub(super) use analyze::analyze;
pub(crate) use context::{Context, Dialect};
pub(super) use origin::Origin;

use crate::diagnostic::Diagnostic;

/// What the compiler knows of a printing tag besides its value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    pub origin: Origin,
    /// The first byte of the text after the tag, or 0 if another tag follows.
    pub next: u8,
    /// Whether that text takes the value for a name, as `(` and ` = ` do in JavaScript.
    pub is_named: bool,
}

/// Why a value could not be printed as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Concern {
    ScriptUrl,
    InsideTag,
    NotAName,
    NotXml,
    TextAsStatement,
}

impl Concern {
    pub fn warning(self) -> Diagnostic {
        let (name, message, help) = match self {
            Concern::ScriptUrl => (
                "unsafe-value",
                "this URL would run a script, so `about:invalid` stands in its place",
                "if you trust it, end the tag with `| safe`",
            ),
            Concern::InsideTag => (
                "unsafe-value",
                "this value stands inside a tag and is more than plain names, so it is left out",
                "write the attribute in the template, as in `name=\"{{ value }}\"`, or end the tag with `| safe`",
            ),
            Concern::NotAName => (
                "unsafe-value",
                "this value stands where JavaScript takes a name, and is none, so it is printed as a string",
                "make it one with `| identifier(\"js\")`, or write `object[{{ key }}]`",
            ),
            Concern::NotXml => (
                "unsafe-value",
                "this markup is not well-formed XML, so it is printed as text",
                "close each element in it, and put the value of each attribute in quotes",
            ),
            Concern::TextAsStatement => (
                "ambiguous-context",
                "this text stands where a JavaScript statement starts, and is printed as a string",
                "if it is code that you trust, end the tag with `| safe`",
            ),
        };
        Diagnostic::warning(name, message).help(help)
    }
}
