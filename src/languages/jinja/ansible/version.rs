//! Ansible's test `version`.

use std::sync::LazyLock;

use minijinja::{State, Value};
use regex::Regex;

use super::super::arguments::{bind, string_or};
use super::super::errors::invalid;
use super::super::{Outcome, print};

/// Versions compare as lists of these.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Least,
    Number(u128),
    Word(String),
    /// Makes a release later than its pre-releases.
    Greatest,
}

pub(super) fn test(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [other, operator, is_strict, scheme] =
        bind(arguments, ["version", "operator", "strict", "version_type"])?;
    let scheme = string_or(&scheme, if is_strict.is_true() { "strict" } else { "loose" })?;
    let read = match scheme {
        "loose" => loose,
        "strict" | "pep440" => python,
        "semver" | "semantic" => semantic,
        _ => return Err(invalid("`version_type` must be loose, strict, semver or pep440")),
    };
    let parts = |value: &Value| {
        let text = print::text(value)?;
        read(&text).ok_or_else(|| invalid(format!("`{text}` is no {scheme} version")))
    };
    let (own, other) = (parts(value)?, parts(&other)?);
    let order = own.cmp(&other);
    let holds = match string_or(&operator, "eq")? {
        "==" | "=" | "eq" => return Ok(order.is_eq().into()),
        "!=" | "<>" | "ne" => return Ok(order.is_ne().into()),
        "<" | "lt" => order.is_lt(),
        "<=" | "le" => order.is_le(),
        ">" | "gt" => order.is_gt(),
        ">=" | "ge" => order.is_ge(),
        unknown => return Err(invalid(format!("`{unknown}` is no operator for versions"))),
    };
    match own.iter().zip(&other).find(|(a, b)| a != b) {
        Some((Part::Number(_), Part::Word(word)) | (Part::Word(word), Part::Number(_)))
            if scheme == "loose" =>
        {
            Err(invalid(format!(
                "these versions have no order, since one has `{word}` where the other has a number"
            )))
        }
        _ => Ok(holds.into()),
    }
}

fn part(text: &str) -> Part {
    text.parse().map_or_else(|_| Part::Word(text.to_owned()), Part::Number)
}

/// Runs of digits, of small letters and of anything else, with dots left out.
fn loose(text: &str) -> Option<Vec<Part>> {
    static RUN: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"[0-9]+|[a-z]+|[^0-9a-z.]+").ok());
    (!text.is_empty()).then_some(RUN.as_ref()?.find_iter(text).map(|run| part(run.as_str())).collect())
}

fn semantic(text: &str) -> Option<Vec<Part>> {
    let text = text.split('+').next()?;
    let (release, pre_release) =
        text.split_once('-').map_or((text, None), |(release, rest)| (release, Some(rest)));
    let mut parts =
        release.split('.').map(|number| number.parse().ok().map(Part::Number)).collect::<Option<Vec<_>>>()?;
    let is_whole = parts.len() == 3;
    parts
        .extend(pre_release.map_or_else(|| vec![Part::Greatest], |rest| rest.split('.').map(part).collect()));
    is_whole.then_some(parts)
}

/// As PEP 440 orders them: development releases, pre-releases, the release, and then post-releases.
fn python(text: &str) -> Option<Vec<Part>> {
    static VERSION: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let pre = r"(?:[-_.]?(a|alpha|b|beta|c|rc|pre|preview)[-_.]?(\d*))?";
        let post = r"(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?";
        Regex::new(&format!(
            r"^v?(?:(\d+)!)?(\d+(?:\.\d+)*){pre}{post}(?:[-_.]?dev[-_.]?(\d*))?(?:\+([a-z0-9._-]+))?$"
        ))
        .ok()
    });
    let text = text.trim().to_ascii_lowercase();
    let found = VERSION.as_ref()?.captures(&text)?;
    let number =
        |group: usize| found.get(group).map(|digits| Part::Number(digits.as_str().parse().unwrap_or(0)));
    let mut parts = vec![number(1).unwrap_or(Part::Number(0))];
    parts.extend(found[2].split('.').map(part));
    while parts.len() > 1 && parts.last() == Some(&Part::Number(0)) {
        parts.pop();
    }
    let (post, development) = (number(5).or(number(6)), number(7));
    let stage = match found.get(3).map(|stage| stage.as_str().as_bytes()[0]) {
        Some(letter) => Part::Number(letter.min(b'c').into()),
        None if post.is_none() && development.is_some() => Part::Least,
        None => Part::Greatest,
    };
    parts.extend([Part::Least, stage, number(4).unwrap_or(Part::Least)]);
    parts.extend([post.unwrap_or(Part::Least), development.unwrap_or(Part::Greatest)]);
    parts.extend(found.get(8).into_iter().flat_map(|local| local.as_str().split(['.', '-', '_'])).map(part));
    Some(parts)
}
