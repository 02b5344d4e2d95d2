//! Outputs that cannot both exist, here or on a file system that ignores letter case.

use foldhash::{HashMap, HashMapExt, HashSet};
use rayon::prelude::*;

use super::pager::page_number;
use super::{Job, Task};
use crate::diagnostic::Diagnostic;
use crate::inputs::Layer;
use crate::paths::{ancestors, folded};
use crate::world::World;

/// Drops the fallbacks that meet any output, and the theme's outputs that meet one of the project's, and reports every other collision.
pub(super) fn resolve(world: &World, jobs: &mut Vec<Job>, diagnostics: &mut Vec<Diagnostic>) {
    let is_themed = |job: &Job| world.inputs.files[job.input].layer == Layer::Theme;
    let mut pairs = colliding(jobs, is_themed);
    if pairs.is_empty() {
        return;
    }
    // Of two fallbacks the later goes.
    let is_fallback =
        |at: &usize| matches!(&jobs[*at].task, Task::Render { recipe, .. } if recipe.is_fallback);
    let unneeded: HashSet<_> =
        pairs.iter().filter_map(|&(a, b)| [b, a].into_iter().find(is_fallback)).collect();
    if !unneeded.is_empty() {
        remove(jobs, &unneeded);
        pairs = colliding(jobs, is_themed);
    }
    let own_pairs = pairs.iter().copied().filter(|&(a, b)| !is_themed(&jobs[a]) && !is_themed(&jobs[b]));
    let yielding = yielding_redirects(world, jobs, own_pairs, diagnostics);
    if !yielding.is_empty() {
        remove(jobs, &yielding);
        pairs = colliding(jobs, is_themed);
    }
    let overridden = pairs.iter().filter(|&&(a, b)| is_themed(&jobs[a]) != is_themed(&jobs[b]));
    let mut dropped: HashSet<_> = overridden.map(|&(a, b)| if is_themed(&jobs[a]) { a } else { b }).collect();
    // The later pages of a list go with its first.
    let lists: HashSet<_> = dropped
        .iter()
        .filter(|&&at| page_number(&jobs[at]) == Some(1))
        .map(|&at| list_of(&jobs[at]))
        .collect();
    dropped.extend(
        (0..jobs.len()).filter(|&at| page_number(&jobs[at]).is_some() && lists.contains(&list_of(&jobs[at]))),
    );

    for &(a, b) in &pairs {
        if !dropped.contains(&a) && !dropped.contains(&b) {
            let error = collision(world, &jobs[a], &jobs[b]);
            diagnostics.push(match world.inputs.settings.pages.strict {
                true => error,
                false => error.into_warning("same-output").note("the first is kept"),
            });
            dropped.insert(b);
        }
    }
    remove(jobs, &dropped);
}

/// The positions of the redirects that meet another output. Each gets a warning, unless the two are the same.
fn yielding_redirects(
    world: &World,
    jobs: &[Job],
    pairs: impl Iterator<Item = (usize, usize)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> HashSet<usize> {
    let text = |at: usize| if let Task::Redirect(text) = &jobs[at].task { Some(text) } else { None };
    let mut yielding = HashSet::default();
    for (a, b) in pairs {
        let Some(at) = [b, a].into_iter().find(|&at| text(at).is_some()) else { continue };
        if !yielding.insert(at) || text(a) == text(b) {
            continue;
        }
        let warning = Diagnostic::warning("alias-collision", clash(world, &jobs[a], &jobs[b]))
            .note("the redirect is left out");
        let entry = world.inputs.settings.redirects.iter().find(|redirect| redirect.output == jobs[at].path);
        let pages = &world.all_pages[jobs[at].language];
        diagnostics.push(match (pages.find(jobs[at].input), entry) {
            (Some(id), _) => pages.all[id].locate(&world.inputs, "aliases", warning).help("remove the alias"),
            (None, Some(entry)) => entry.place.locate(warning),
            (None, None) => warning,
        });
    }
    yielding
}

fn remove(jobs: &mut Vec<Job>, dropped: &HashSet<usize>) {
    let mut positions = 0..;
    jobs.retain(|_| positions.next().is_some_and(|at| !dropped.contains(&at)));
}

/// Pairs of positions. Of equal paths the first in a pair is the project's, if one is.
fn colliding(jobs: &[Job], is_themed: impl Fn(&Job) -> bool) -> Vec<(usize, usize)> {
    let paths: Vec<_> = jobs.par_iter().map(|job| folded(&job.path)).collect();
    let (mut files, mut pairs) = (HashMap::with_capacity(jobs.len()), Vec::new());
    for themed in [false, true] {
        for at in (0..jobs.len()).filter(|&at| is_themed(&jobs[at]) == themed) {
            let first = *files.entry(&*paths[at]).or_insert(at);
            pairs.extend((first != at).then_some((first, at)));
        }
    }
    let file_above = |path| ancestors(path).find_map(|folder| files.get(folder).copied());
    pairs.par_extend(paths.par_iter().enumerate().filter_map(|(at, path)| Some((file_above(path)?, at))));
    pairs
}

/// What the pages of one list share: their input, and the folder of the first.
fn list_of(job: &Job) -> (usize, &str) {
    let levels_down = if page_number(job) == Some(1) { 0 } else { 2 };
    (job.input, ancestors(&job.path).nth(levels_down).unwrap_or(""))
}

fn clash(world: &World, a: &Job, b: &Job) -> String {
    let (first, second) = (a.source(world), b.source(world));
    if a.path == b.path && first == second {
        format!("{first} makes the output {} more than once", a.path)
    } else if a.path == b.path {
        format!("{first} and {second} both make the output {}", a.path)
    } else if folded(&a.path) == folded(&b.path) {
        format!(
            "{first} makes {} and {second} makes {}, which differ only in letter case or accents' spelling",
            a.path, b.path
        )
    } else {
        format!("{first} makes the file {}, where {second} needs a folder for {}", a.path, b.path)
    }
}

fn collision(world: &World, a: &Job, b: &Job) -> Diagnostic {
    let is_page = |job: &Job| world.inputs.files[job.input].name.starts_with("content/");
    let hint = match a.input == b.input {
        true => Some("two of its items give the same path; put what tells them apart in its `path`"),
        false => (is_page(a) && is_page(b))
            .then_some("give one a `slug`, or give both a rule such as path = \":year/:month/:day/:slug\""),
    };
    let hint = hint.map(str::to_owned);
    Diagnostic::error(clash(world, a, b))
        .in_file(&world.inputs.label(&world.inputs.files[b.input]))
        .hint(hint)
}
