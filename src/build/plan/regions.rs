//! Templates with `region`. All that write into one file become one job.

use std::sync::Arc;

use super::{Job, Recipe, Task};
use crate::config::Header;
use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Digest, Value};
use crate::world::World;

/// The task of filling the region `name` by `recipe`.
pub(super) fn task(name: &str, header: &Header, recipe: &Arc<Recipe>, model: Value) -> Result<Task> {
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err(Diagnostic::error(format!("the name of a region must be one word, not {name:?}")));
    }
    let others = [("keep", header.keep), ("once", header.once), ("executable", header.executable)];
    match others.iter().find(|(_, is_set)| *is_set == Some(true)) {
        Some((key, _)) => {
            Err(Diagnostic::error(format!("`{key}` is for a whole file, and so does not go with `region`")))
        }
        None => Ok(filling(vec![((name.to_owned(), recipe.clone()), model)])),
    }
}

fn filling(parts: Vec<((String, Arc<Recipe>), Value)>) -> Task {
    let (regions, models): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let described: String =
        regions.iter().map(|(name, recipe)| format!("{name} {} ", recipe.digest)).collect();
    let recipe = Recipe {
        is_fallback: false,
        file: regions[0].1.file.clone(),
        keep: false,
        format: Vec::new(),
        digest: Digest::of(described.as_bytes()),
        first_overrun: usize::MAX.into(),
        regions,
    };
    Task::Render { recipe: Arc::new(recipe), model: models.into() }
}

/// Joins the jobs, which are sorted, that have regions of one file. A preview has no such files.
pub(super) fn combine(world: &World, jobs: &mut Vec<Job>, diagnostics: &mut Vec<Diagnostic>) {
    if world.inputs.settings.is_preview {
        return jobs.retain(|job| job.regions().is_empty());
    }
    jobs.dedup_by(|later, first| {
        if later.regions().is_empty() || first.regions().is_empty() || later.path != first.path {
            return false;
        }
        let (name, _) = &later.regions()[0];
        if first.regions().iter().any(|(known, _)| known == name) {
            let message = format!("the region `{name}` of {} is written twice", first.path);
            diagnostics.push(Diagnostic::error(message).in_file(&later.source(world)));
        } else {
            first.task = filling([&*first, later].into_iter().flat_map(parts).collect());
        }
        true
    });
}

fn parts(job: &Job) -> impl Iterator<Item = ((String, Arc<Recipe>), Value)> {
    let models = if let Task::Render { model, .. } = &job.task { model.as_list() } else { None };
    job.regions().iter().cloned().zip(models.into_iter().flatten().cloned())
}
