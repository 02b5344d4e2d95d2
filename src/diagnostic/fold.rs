//! Keeps many warnings of one kind from burying the others.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cause, Diagnostic};

/// How many of one kind are shown in full.
const SHOWN_OF_A_KIND: usize = 5;

/// Keeps the first of each [`counted`](Diagnostic::counted) message, and notes how often it occurs.
pub(crate) fn count_repeated(diagnostics: &mut Vec<Diagnostic>) {
    let mut places = BTreeMap::<String, (usize, BTreeSet<String>)>::new();
    for found in diagnostics.iter().filter(|found| found.is_caused_by(Cause::Repeated)) {
        let (count, files) = places.entry(found.0.message.clone()).or_default();
        *count += 1;
        files.extend(found.file().map(str::to_owned));
    }
    diagnostics.retain_mut(|found| {
        if found.0.cause.take_if(|cause| *cause == Cause::Repeated).is_none() {
            return true;
        }
        let Some((count, files)) = places.remove(&found.0.message) else { return false };
        found.0.trace.push(match (count, files.len()) {
            (1, _) => "this occurs 1 time".to_owned(),
            (_, 1) => format!("this occurs {count} times in this file"),
            (_, files) => format!("this occurs {count} times in {files} files"),
        });
        true
    });
}

/// The diagnostics to show: the first few of each kind of warning, and then a count of the rest.
pub(crate) fn fold(diagnostics: &[Diagnostic], shows_all: bool) -> Vec<Diagnostic> {
    let (mut shown, mut left_out) = (Vec::new(), BTreeMap::<&str, (usize, &Diagnostic)>::new());
    for found in diagnostics {
        // Each of these stands for many places already, and needs a remedy of its own.
        let kind = found.name().filter(|name| !shows_all && *name != "unknown-shortcode");
        let count = kind.map_or(0, |name| {
            let (count, _) = left_out.entry(name).or_insert((0, found));
            *count += 1;
            *count
        });
        shown.extend((count <= SHOWN_OF_A_KIND).then(|| found.clone()));
    }
    for (name, (count, first)) in left_out.into_iter().filter(|(_, (count, _))| *count > SHOWN_OF_A_KIND) {
        let mut rest =
            Diagnostic::error(format!("{} more of this kind, {count} in all", count - SHOWN_OF_A_KIND)).hint(
                format!("-v shows them all, and `{name} = \"allow\"` under [warnings] in gen.toml none"),
            );
        (rest.0.is_warning, rest.0.name) = (first.0.is_warning, first.0.name.clone());
        shown.push(rest);
    }
    shown
}
