//! Tables of inputs, each with its value as JSON or with the place and cause of its error.

mod csv;
mod encoding;
mod flat_yaml;
mod formats;
mod front_matter;
mod writers;

use super::*;

/// `line:column message`.
fn brief(diagnostic: &Diagnostic) -> String {
    format!("{}:{} {}", diagnostic.line().unwrap(), diagnostic.column().unwrap(), diagnostic.message())
}

/// The value or the error, and then any warnings.
fn outcome(result: Result<String>, warnings: &[Diagnostic]) -> String {
    let first = result.unwrap_or_else(|error| format!("error {}", brief(&error)));
    warnings.iter().fold(first, |all, warning| format!("{all} warning {}", brief(warning)))
}

fn value_of(format: Format, text: &str) -> Value {
    parse(format, &Source::new("a", text), &Options::default(), &mut Vec::new()).unwrap()
}

fn read_with(name: &str, text: &str, limits: Limits) -> String {
    let (options, mut warnings) = (Options { limits, ..Options::default() }, Vec::new());
    let value = parse(Format::of_path(name).unwrap(), &Source::new(name, text), &options, &mut warnings);
    outcome(value.map(|value| format!("{value:?}")), &warnings)
}

/// An expectation that ends in `…` is the start of the outcome.
fn is_as_expected(actual: &str, expected: &str) -> bool {
    expected.strip_suffix('…').map_or(actual == expected, |start| actual.starts_with(start))
}

/// Runs each case with LF and with CRLF.
#[track_caller]
fn check_each(cases: &[(&str, &str)], run: impl Fn(&str) -> String) {
    let mut failures = String::new();
    for (text, expected) in cases {
        for text in [text.to_string(), text.replace('\n', "\r\n")] {
            let actual = run(&text);
            if !is_as_expected(&actual, expected) {
                failures += &format!("\n{text:?}\n  expected {expected}\n  actual   {actual}");
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[track_caller]
fn check(name: &str, cases: &[(&str, &str)]) {
    check_each(cases, |text| read_with(name, text, Limits::default()));
}
