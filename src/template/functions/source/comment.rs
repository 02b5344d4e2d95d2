//! Comments that no text can end.

use super::{Language, is_unprintable};

pub(super) fn line(text: &str, language: Language) -> String {
    let mut lines = lines(text, language);
    if language == Language::Python {
        // In a file's first two lines, this would declare its encoding.
        for line in lines.iter_mut().take(2) {
            *line = line.replace("coding:", "coding :").replace("coding=", "coding =");
        }
    }
    prefixed(&lines, if matches!(language, Language::Python | Language::Shell) { "#" } else { "//" })
}

/// The form that the language's documentation tools read.
pub(super) fn doc(text: &str, language: Language) -> String {
    let lines = lines(text, language);
    match language {
        _ if lines.is_empty() => String::new(),
        Language::Rust => prefixed(&lines, "///"),
        Language::Python => docstring(&lines),
        Language::TypeScript | Language::Java | Language::C => block(&lines, language),
        Language::Go | Language::Shell => line(text, language),
    }
}

/// Splits at all that any compiler takes for a line break, and defuses what acts inside a comment.
pub(super) fn lines(text: &str, language: Language) -> Vec<String> {
    let text = text.trim_end().trim_start_matches(['\r', '\n']).replace("\r\n", "\n");
    let lines = text.split_terminator(['\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}']);
    let defused = lines.map(|line| {
        let mut line = line.replace('\t', "    ").replace(is_unprintable, "").trim_end().to_owned();
        match language {
            // A final backslash would draw the next line of code into the comment.
            Language::C if line.ends_with('\\') || line.ends_with("??/") => line.push_str(" //"),
            Language::Java => line = without_unicode_escapes(&line),
            _ => {}
        }
        line
    });
    defused.collect()
}

/// Java reads `\u000a` as a line break even in a comment, unless the backslash is itself escaped.
fn without_unicode_escapes(line: &str) -> String {
    let (mut out, mut is_escaped) = (String::with_capacity(line.len()), false);
    for c in line.chars() {
        if c == 'u' && is_escaped {
            out.push('\\');
        }
        is_escaped = c == '\\' && !is_escaped;
        out.push(c);
    }
    out
}

fn prefixed(lines: &[String], prefix: &str) -> String {
    let lines =
        lines.iter().map(|line| if line.is_empty() { prefix.into() } else { format!("{prefix} {line}") });
    lines.collect::<Vec<_>>().join("\n")
}

fn block(lines: &[String], language: Language) -> String {
    let defused = lines.iter().map(|line| match language {
        // C compilers also warn of a comment's start inside a comment.
        Language::C => line.replace("*/", "*\\/").replace("/*", "/\\*"),
        _ => line.replace("*/", "*\\/"),
    });
    match defused.collect::<Vec<_>>().as_slice() {
        [only] => format!("/** {only} */"),
        lines => format!("/**\n{}\n */", prefixed(lines, " *")),
    }
}

fn docstring(lines: &[String]) -> String {
    let text = lines.join("\n").replace('\\', r"\\").replace(r#"""""#, r#"\"\"\""#);
    let end = if lines.len() > 1 || text.ends_with('"') { "\n" } else { "" };
    format!(r#""""{text}{end}""""#)
}
