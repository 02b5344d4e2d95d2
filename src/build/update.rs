//! A build that has work to do: plan, reconcile each output, commit.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;

use super::cache::{Head, Observations};
use super::edits::{Edits, Fate};
use super::output::{self, Changes, Entry, Guard, MANIFEST, Manifest, OutputFolder, Stage};
use super::plan::{Job, Plan, Planned};
use super::reconcile::{Action, Known, Outcome, Reconciler};
use super::render::Renderer;
use super::run::{Finished, Mode, Run};
use super::{Event, Report, check, remember};
use crate::diagnostic::{Cause, Diagnostic, Error};
use crate::project::url::folded;
use crate::project::{Question, World};
use crate::value::Digest;

/// What becomes of each output of this build, and of each of the last one's that it does not make.
pub(super) struct Decisions<'a> {
    pub jobs: &'a [Job],
    pub outcomes: Vec<Outcome<'a>>,
    fates: Vec<(&'a str, Fate)>,
}

pub(super) fn update(run: &Run, folder: &mut OutputFolder) -> Result<Finished, Error> {
    let guard = Guard::new(&run.inputs)?;
    let (planned, (manifest, earlier)) = rayon::join(
        || Planned::new(run.builder, run.inputs.clone(), run.cache.remembered(&run.inputs.settings)),
        || (read_manifest(run, &guard), run.cache.observations()),
    );
    let Planned { project, plan: Plan { mut jobs, .. }, mut diagnostics, has_cycle } = planned;
    let world = &project.world;
    diagnostics.extend(refuse_guarded(&guard, world, &mut jobs));
    if run.inputs.settings.is_preview {
        jobs.iter_mut().for_each(|job| job.once = false);
    }
    let manifest = match manifest {
        Ok(manifest) if !has_cycle => manifest,
        failed => {
            diagnostics.extend(failed.err().into_iter().flat_map(Error::into_diagnostics));
            return Err(Error::from_all(diagnostics));
        }
    };
    let stage = Stage::new(folder);
    let decisions = decide(
        run,
        Place { folder, stage: &stage, guard: &guard, manifest: &manifest },
        world,
        &jobs,
        &earlier,
        &mut diagnostics,
    );
    let asked = world.outside.asked();
    run.builder.note_consulted(&run.inputs, &asked);
    diagnostics.extend(reads_of_outputs(run, &asked, &guard, &jobs, &manifest));
    let mut report = decisions.report(run.judge(diagnostics)?);

    let owner = run.inputs.settings.name.as_deref();
    if run.mode == Mode::Check {
        report.diff = decisions.diff(run, folder, &report, Manifest::write(owner, decisions.entries()));
        return Ok((report, asked));
    }
    let staged_before = (report.written() > 0).then(|| stage.clock()).flatten().unwrap_or_default();
    let (committed, body) = rayon::join(
        || decisions.commit(run, folder, &stage, &manifest),
        || run.cache_file.as_ref().map(|_| remember::body(run, world, &decisions, &earlier, staged_before)),
    );
    let head = Head {
        reading: run.inputs.settings.reading_digest(),
        inputs_digest: decisions.outcomes.iter().all(Outcome::is_reusable).then_some(run.inputs_digest),
        manifest: committed?,
        outside: asked,
        warnings: report.warnings.clone(),
    };
    report.warnings.extend(body.and_then(|body| remember::save(run, world, &head, body).err()));
    let made: Vec<_> = decisions.outcomes.into_iter().filter_map(Outcome::into_made).collect();
    run.builder.discard((made, jobs, project));
    Ok((report, head.outside))
}

/// Takes out the jobs that would write where no build may.
fn refuse_guarded(guard: &Guard, world: &World, jobs: &mut Vec<Job>) -> Vec<Diagnostic> {
    let refusals = jobs.par_iter().filter_map(|job| {
        Some((job.path.clone(), guard.check(&job.path).err()?.in_file(&job.source(world))))
    });
    let refusals: BTreeMap<_, _> = refusals.collect();
    jobs.retain(|job| !refusals.contains_key(&job.path));
    refusals.into_values().collect()
}

fn read_manifest<'a>(run: &Run<'a>, guard: &Guard) -> Result<Manifest<'a>, Error> {
    let Some(source) = run.manifest else { return Ok(Manifest::default()) };
    let is_from_last_build = run.cache.head.manifest == run.manifest_digest;
    let mut manifest = match is_from_last_build {
        true => Manifest::with_entries(
            source,
            run.cache.outputs.iter().map(|row| (row.path, row.entry.clone())).collect(),
        ),
        false => Manifest::parse(source, |path| guard.check_listed(path))?,
    };
    manifest
        .check_owner(run.inputs.settings.name.as_deref(), is_from_last_build)
        .map_err(|error| error.in_file(&source.name))?;
    let faults = std::mem::take(&mut manifest.faults).into_iter().filter(|_| !run.builder.force);
    let faults: Vec<_> = faults
        .map(|fault| {
            fault.help("restore the manifest from version control, or pass --force to skip this line")
        })
        .collect();
    if faults.is_empty() { Ok(manifest) } else { Err(Error::from_all(faults)) }
}

/// The output folder as this build found it.
struct Place<'a, 'm> {
    folder: &'a OutputFolder,
    stage: &'a Stage,
    guard: &'a Guard,
    manifest: &'a Manifest<'m>,
}

/// Faults go to `diagnostics`, and leave the decisions incomplete.
fn decide<'a, 'm: 'a>(
    run: &Run<'a>,
    place: Place<'_, 'm>,
    world: &World,
    jobs: &'a [Job],
    earlier: &Observations,
    diagnostics: &mut Vec<Diagnostic>,
) -> Decisions<'a> {
    const REPORT_EVERY: usize = 32;
    let Place { folder, stage, guard, manifest } = place;
    let paths = || jobs.iter().map(|job| job.path.as_str());
    let listed_paths = || manifest.entries.iter().map(|(path, _)| *path);
    let (rows, listed) = rayon::join(
        || positions_in(paths(), run.cache.outputs.iter().map(|row| row.path)),
        || positions_in(paths(), listed_paths()),
    );
    let mut stays = vec![false; manifest.entries.len()];
    listed.iter().flatten().for_each(|&position| stays[position] = true);
    // After an error the plan is incomplete, and what it lacks is not really leaving.
    let has_failed = diagnostics.iter().any(Diagnostic::is_error);
    let leaving: Vec<_> = manifest
        .entries
        .iter()
        .zip(stays)
        .filter_map(|(entry, stays)| (!stays && !has_failed).then_some(entry))
        .collect();

    let edits = Edits {
        folder,
        is_check: run.mode == Mode::Check,
        force: run.builder.force,
        overwrites: run.builder.force || run.inputs.settings.overwrites_edits,
    };
    let reconciler = Reconciler {
        world,
        folder,
        edits: &edits,
        stage: (run.mode == Mode::Write).then_some(stage),
        renderer: Renderer::new(world, earlier),
        leaving: leaving
            .iter()
            .filter(|(_, entry)| !entry.once)
            .map(|(path, _)| (folded(path), *path))
            .collect(),
        has_failed: AtomicBool::new(has_failed),
        started: run.started,
    };
    let done = AtomicUsize::new(0);
    let results = jobs.par_iter().enumerate().with_max_len(REPORT_EVERY).map(|(position, job)| {
        if position % REPORT_EVERY == 0 {
            run.builder.tell(Event::Progress {
                done: done.fetch_add(REPORT_EVERY, Ordering::Relaxed),
                total: jobs.len(),
            });
        }
        let known = Known {
            row: rows[position].map(|row| &run.cache.outputs[row]),
            is_untouched: rows[position].is_some_and(|row| run.untouched[row]),
            listed: listed[position].map(|entry| &manifest.entries[entry].1),
        };
        let result = (!job.follows_overrun(position)).then(|| reconciler.reconcile(job, known));
        if matches!(&result, Some(Err(error)) if error.is_caused_by(Cause::Limit)) {
            job.note_overrun(position);
        }
        result
    });
    let outcomes = results.collect::<Vec<_>>().into_iter().enumerate().filter_map(|(position, result)| {
        // Some ran before the overrun was known. What is reported must not depend on which.
        let result = result.filter(|_| !jobs[position].follows_overrun(position))?;
        let outcome = result.map_err(|error| diagnostics.push(error)).ok()?;
        diagnostics.extend_from_slice(outcome.warnings());
        Some(outcome)
    });
    let outcomes = outcomes.collect();
    let fates = leaving.par_iter().map(|(path, entry)| match guard.check_listed(path) {
        // It has become an input since it was written, or it comes from a forged cache.
        Err(_) => Ok((*path, Fate::Release)),
        Ok(()) => edits.fate(path, entry, run.cache.row(path)).map(|fate| (*path, fate)),
    });
    let fates = fates
        .collect::<Vec<_>>()
        .into_iter()
        .filter_map(|fate| fate.map_err(|error| diagnostics.push(error)).ok());
    Decisions { jobs, outcomes, fates: fates.collect() }
}

/// For each of `wanted`, its position in `known`. Both are sorted.
fn positions_in<'a>(
    wanted: impl Iterator<Item = &'a str>,
    known: impl Iterator<Item = &'a str>,
) -> Vec<Option<usize>> {
    let mut known = known.enumerate().peekable();
    let found = wanted.map(|path| {
        while known.next_if(|(_, other)| *other < path).is_some() {}
        known.next_if(|(_, other)| *other == path).map(|(position, _)| position)
    });
    found.collect()
}

/// A build that reads its own output would depend on the build before it.
fn reads_of_outputs(
    run: &Run,
    asked: &[(Question, Digest)],
    guard: &Guard,
    jobs: &[Job],
    manifest: &Manifest,
) -> Vec<Diagnostic> {
    let read = asked
        .iter()
        .filter(|(question, _)| matches!(question, Question::File(_)))
        .flat_map(|(question, _)| question.paths(&run.inputs))
        .filter_map(|path| guard.output_path_of(&path));
    let is_output = |path: &String| {
        path == MANIFEST
            || manifest.get(path).is_some()
            || jobs.binary_search_by(|job| job.path.as_str().cmp(path)).is_ok()
    };
    read.filter(is_output)
        .map(|path| Diagnostic::error(format!("the project reads {path}, which is one of its own outputs")))
        .collect()
}

impl Decisions<'_> {
    fn entries(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.jobs.iter().zip(&self.outcomes).map(|(job, outcome)| (job.path.as_str(), outcome.entry()))
    }

    fn actions(&self) -> impl Iterator<Item = (&Job, &Action)> {
        self.jobs.iter().zip(&self.outcomes).filter_map(|(job, outcome)| Some((job, outcome.action()?)))
    }

    fn report(&self, warnings: Vec<Diagnostic>) -> Report {
        Report {
            outputs: self.jobs.len(),
            rendered: self.outcomes.iter().filter(|outcome| outcome.was_rendered()).count(),
            reused: self.outcomes.iter().filter(|outcome| matches!(outcome, Outcome::Reused { .. })).count(),
            written_paths: self.actions().map(|(job, _)| job.path.clone()).collect(),
            removed_paths: self
                .fates
                .iter()
                .filter(|(_, fate)| matches!(fate, Fate::Remove(_)))
                .map(|(path, _)| (*path).into())
                .collect(),
            warnings,
            diff: String::new(),
        }
    }

    fn diff(&self, run: &Run, folder: &OutputFolder, report: &Report, manifest: String) -> String {
        let changed = self.actions().filter_map(|(_, action)| {
            if let Action::Differs(diff) = action { Some(diff.clone()) } else { None }
        });
        let diff: String =
            changed.chain(report.removed_paths.iter().map(|path| check::removal(folder, path))).collect();
        let old = run.manifest.map(|source| Some(source.text.replace("\r\n", "\n")));
        // The manifest changes with any file, so it is shown only when it is all that would.
        if !diff.is_empty() || old.as_ref().is_some_and(|old| old.as_ref() == Some(&manifest)) {
            return diff;
        }
        check::unified(&folder.label(MANIFEST), old.as_ref(), Some(&Some(manifest)))
    }

    /// Returns the hash of the new manifest.
    fn commit(
        &self,
        run: &Run,
        folder: &mut OutputFolder,
        stage: &Stage,
        old: &Manifest,
    ) -> Result<Digest, Error> {
        let mut changes = Changes::default();
        for (job, action) in self.actions() {
            if let Action::Write { replaces, .. } = action {
                changes.writes.push((&job.path, *replaces));
            }
        }
        for (path, fate) in &self.fates {
            match fate {
                Fate::Remove(stamp) => changes.removals.push((path, *stamp)),
                Fate::Vanished => changes.vanished.push(path),
                Fate::Release => {}
            }
        }
        let text = Manifest::write(run.inputs.settings.name.as_deref(), self.entries());
        let digest = Digest::of(text.as_bytes());
        output::commit(folder, stage, &changes, (digest != run.manifest_digest).then_some(&text), old)?;
        Ok(digest)
    }
}
