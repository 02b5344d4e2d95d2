//! The part of the link check that needs the whole site. It runs on the warnings, so no render depends on it.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;

use super::decisions::Decisions;
use crate::diagnostic::{Diagnostic, did_you_mean, distance_within};
use crate::markdown::{anchors_in_html, is_html};
use crate::output::{OutputFolder, Stage};
use crate::world::World;

/// Comparing a broken link with its neighbours is slow, so only this many get a suggestion.
const MOST_SUGGESTIONS: usize = 500;

/// Drops the suspicions about anchors that the outputs do have, and suggests a target for the rest.
pub(super) fn finish_checks(
    diagnostics: Vec<Diagnostic>,
    world: &World,
    decisions: &Decisions,
    folder: &OutputFolder,
    stage: &Stage,
) -> Vec<Diagnostic> {
    // After an error some outputs are missing, and others are those of an earlier build.
    let has_failed = diagnostics.iter().any(Diagnostic::is_error);
    let subjects = || diagnostics.iter().filter_map(Diagnostic::subject);
    let suspects: BTreeMap<_, _> =
        subjects().filter_map(|subject| subject.split_once('\0').filter(|_| !has_failed)).collect();
    let anchors =
        suspects.into_par_iter().map(|(path, _)| (path.to_owned(), anchors_at(path, world, folder, stage)));
    let anchors: HashMap<_, _> = anchors.collect::<Vec<_>>().into_iter().collect();
    let missing: std::collections::BTreeSet<_> =
        subjects().filter(|subject| !subject.contains('\0')).collect();
    let targets = if missing.is_empty() { Targets::default() } else { Targets::new(world, decisions) };
    let missing: Vec<_> = missing.into_iter().take(MOST_SUGGESTIONS).collect();
    let nearest = missing.into_par_iter().map(|wanted| (wanted.to_owned(), targets.nearest(wanted)));
    let nearest: HashMap<_, _> = nearest.collect::<Vec<_>>().into_iter().collect();
    let finished = diagnostics.into_iter().filter_map(|found| {
        let hint = match found.subject().map(|subject| (subject, subject.split_once('\0'))) {
            Some((_, Some((path, anchor)))) => {
                let known =
                    anchors.get(path)?.as_ref().filter(|known| known.iter().all(|known| known != anchor))?;
                did_you_mean(&format!("#{anchor}"), known.iter().map(|known| format!("#{known}")))
            }
            Some((wanted, None)) => nearest.get(wanted).cloned().flatten(),
            None => None,
        };
        Some(found.hint(hint))
    });
    finished.collect()
}

/// The anchors of the output at `path`; `None` if it is no HTML, only redirects or was not made.
fn anchors_at(path: &str, world: &World, folder: &OutputFolder, stage: &Stage) -> Option<Vec<String>> {
    let (output, _) = world.output_at(path).filter(|(output, _)| is_html(output))?;
    let bytes = stage.read(output).ok().or_else(|| folder.read(output).ok())?;
    let html = String::from_utf8_lossy(&bytes);
    (!html.contains("http-equiv=\"refresh\"")).then(|| anchors_in_html(&html))
}

/// What links may name: inputs, and outputs after a `/`. Each comes with how a message shows it.
#[derive(Default)]
struct Targets {
    by_folder: HashMap<String, Vec<(String, String)>>,
    /// The first one with each last part, which has no extension and is in lower case.
    by_stem: HashMap<(bool, String), String>,
}

fn split(path: &str) -> (&str, &str) {
    path.trim_end_matches('/').rsplit_once('/').unwrap_or(("", path))
}

fn stem_key(path: &str) -> (bool, String) {
    let name = split(path).1;
    (path.starts_with('/'), name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_lowercase())
}

impl Targets {
    fn new(world: &World, decisions: &Decisions) -> Targets {
        let (mut targets, inputs) = (Targets::default(), &world.inputs);
        for job in decisions.jobs {
            let url = format!("/{}", job.path.strip_suffix("index.html").unwrap_or(&job.path));
            targets.add(&url, url.clone());
            let file = &inputs.files[job.input];
            match file.name.strip_prefix("static/") {
                Some(path) => targets.add(&format!("content/{path}"), url),
                None => targets.add(&file.name, inputs.label(file)),
            }
        }
        targets
    }

    fn add(&mut self, path: &str, shown: String) {
        let (folder, name) = split(path);
        self.by_stem.entry(stem_key(path)).or_insert_with(|| shown.clone());
        self.by_folder.entry(folder.to_owned()).or_default().push((name.to_owned(), shown));
    }

    /// A target of nearly that name in the same folder, or else of that name in another.
    fn nearest(&self, wanted: &str) -> Option<String> {
        let (folder, name) = split(wanted);
        let stem = stem_key(wanted).1;
        let allowed = (stem.chars().count() + 1).div_euclid(3).max(1);
        let neighbours = self.by_folder.get(folder).into_iter().flatten().filter(|(other, _)| other != name);
        let close = neighbours
            .filter(|(other, _)| other.len().abs_diff(name.len()) <= allowed + 9 && name.len() < 200);
        let scored = close
            .filter_map(|(other, shown)| Some((distance_within(&stem, &stem_key(other).1, allowed)?, shown)));
        let best = scored.min().filter(|(distance, _)| *distance < stem.len());
        let moved =
            self.by_stem.get(&stem_key(wanted)).filter(|_| !["index", "_index", "readme"].contains(&&*stem));
        let shown = best
            .filter(|(distance, _)| *distance <= 1)
            .map(|(_, shown)| shown)
            .or(moved)
            .or(best.map(|(_, shown)| shown))?;
        Some(format!("did you mean `{shown}`?"))
    }
}
