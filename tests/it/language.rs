//! Runs the cases in tests/language through `gen render`. tests/language/README.md gives their form.

use std::fs;

use rayon::prelude::*;

use crate::support::{Project, repository};

struct Case {
    name: String,
    /// The first is the template.
    files: Vec<(String, String)>,
    /// The output, or the texts that the error must hold.
    expected: Result<String, Vec<String>>,
}

/// Makes the characters that an editor would hide or change.
fn unmasked(text: &str) -> String {
    text.replace('␍', "\r").replace('␣', " ").replace('␊', "\n")
}

fn long_case(text: &str) -> Case {
    let mut parts =
        text.trim_end_matches('\n').split("\n--- ").map(|part| part.split_once('\n').unwrap_or((part, "")));
    let (name, _) = parts.next().unwrap();
    let (mut files, mut expected) = (Vec::new(), None);
    for (heading, body) in parts {
        match heading {
            "output" => expected = Some(Ok(unmasked(body))),
            "error" => expected = Some(Err(body.lines().map(unmasked).collect())),
            file => files.push((file.to_owned(), unmasked(body))),
        }
    }
    Case {
        name: name.to_owned(),
        files,
        expected: expected.unwrap_or_else(|| panic!("`{name}` expects nothing")),
    }
}

fn short_cases(text: &str) -> Vec<Case> {
    let (mut template, mut data, mut cases) = ("main.txt", "{}", Vec::new());
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with("# ")) {
        let (source, expected) = match (line.split_once(" ⇒"), line.split_once(" ✗ "), line.split_once(": "))
        {
            (Some((source, output)), ..) => {
                (source, Ok(unmasked(output.strip_prefix(' ').unwrap_or(output))))
            }
            (_, Some((source, error)), _) => (source, Err(error.split(" … ").map(unmasked).collect())),
            (.., Some((setting @ ("file" | "data"), value))) => {
                *(if setting == "file" { &mut template } else { &mut data }) = value;
                continue;
            }
            _ => panic!("this is no case: {line}"),
        };
        let files = vec![
            (template.to_owned(), unmasked(source.trim_end())),
            ("data.yaml".to_owned(), data.to_owned()),
        ];
        cases.push(Case { name: source.to_owned(), files, expected });
    }
    cases
}

fn problem(case: &Case) -> Option<String> {
    let project = Project::new(&[]);
    case.files.iter().for_each(|(name, text)| project.write(name, text));
    let mut arguments = vec!["render", &case.files[0].0];
    arguments.extend(
        case.files
            .iter()
            .filter(|(name, _)| name.starts_with("data."))
            .flat_map(|(name, _)| ["--data", name]),
    );
    let run = project.run(&arguments);
    let is_right = match &case.expected {
        Ok(output) => run.status == Some(0) && run.out == *output,
        Err(texts) => {
            run.status == Some(1) && run.out.is_empty() && texts.iter().all(|text| run.err.contains(text))
        }
    };
    (!is_right).then(|| {
        format!(
            "{}\n  expected {:?}\n  got {:?}, status {:?}\n{}",
            case.name, case.expected, run.out, run.status, run.err
        )
    })
}

/// Runs every file in one folder of tests/language.
pub fn check(language: &str) {
    let mut cases = Vec::new();
    for entry in fs::read_dir(repository("tests/language").join(language)).unwrap() {
        let text = format!("\n{}", fs::read_to_string(entry.unwrap().path()).unwrap());
        let mut sections = text.split("\n=== ");
        cases.extend(short_cases(sections.next().unwrap()));
        cases.extend(sections.map(long_case));
    }
    assert!(!cases.is_empty());
    let problems: Vec<_> = cases.par_iter().filter_map(problem).collect();
    assert!(
        problems.is_empty(),
        "{} of {} cases failed:\n\n{}",
        problems.len(),
        cases.len(),
        problems.join("\n")
    );
}

#[test]
fn gen_language() {
    check("gen");
}

#[test]
fn alioth() {
    check("alioth");
}
