//! Names, literals and comments in other programming languages.

mod comment;
mod config;
mod identifier;
mod literal;

use super::{Builtin, Call, builtin};
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::value::Value;

pub(super) const ALL: &[Builtin] = &[
    builtin("identifier", &["text", "language"], |call| {
        Ok(identifier::identifier(&call.text(0)?, language(call)?).into())
    }),
    builtin("literal", &["value", "language"], |call| {
        if config::is_hcl(&call.text(1)?) {
            return config::hcl(&call.plain(0)?).map(Value::from);
        }
        literal::literal(&call.plain(0)?, language(call)?).map(Value::from)
    }),
    builtin("comment", &["text", "language", "style?"], |call| {
        if let Some(comment) = config::comment(&call.text(0)?, &call.text(1)?) {
            return Ok(comment);
        }
        let (text, language) = (call.text(0)?, language(call)?);
        match &*call.text_or(2, "line")? {
            "line" => Ok(comment::line(&text, language).into()),
            "doc" => Ok(comment::doc(&text, language).into()),
            other => Err(Diagnostic::error(format!("there is no comment style `{other}`"))
                .help("the styles are `line` and `doc`")),
        }
    }),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Language {
    Rust,
    Python,
    TypeScript,
    Go,
    Java,
    C,
    Shell,
}

const LANGUAGES: [(Language, &[&str]); 7] = [
    (Language::Rust, &["rust", "rs"]),
    (Language::Python, &["python", "py"]),
    (Language::TypeScript, &["typescript", "ts", "javascript", "js"]),
    (Language::Go, &["go", "golang"]),
    (Language::Java, &["java"]),
    (Language::C, &["c"]),
    (Language::Shell, &["shell", "sh", "bash"]),
];

fn language(call: &mut Call) -> Result<Language> {
    let name = call.text(1)?.to_lowercase();
    let found = LANGUAGES.iter().find(|(_, names)| names.contains(&name.as_str()));
    found.map(|(language, _)| *language).ok_or_else(|| {
        let mut known = LANGUAGES.map(|(_, names)| names[0]).to_vec();
        known.extend(config::languages_of(call.builtin.name));
        let hint = did_you_mean(&name, &known).unwrap_or_else(|| format!("it knows {}", known.join(", ")));
        Diagnostic::error(format!("`{}` does not know the language `{name}`", call.builtin.name)).hint(hint)
    })
}

/// Whether a character breaks a line, hides or reorders text, or is refused by some compiler.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{61c}' | '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}
