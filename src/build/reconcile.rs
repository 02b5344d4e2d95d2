//! Deciding, for one output, whether it is reused, left alone or written.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use foldhash::HashMap;

use super::cache::Row;
use super::check;
use super::plan::{Job, Task};
use super::render::{Record, Renderer, Worker};
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::stamp::{Stamp, changed_at, mode_of};
use crate::output::keep::Regions;
use crate::output::{Edits, Entry, Existing, Fingerprint, OutputFolder, Stage};
use crate::paths::folded;
use crate::value::Digest;
use crate::world::World;

pub(super) struct Reconciler<'a> {
    pub world: &'a World,
    pub folder: &'a OutputFolder,
    pub edits: &'a Edits<'a>,
    /// `None` in a check, which makes diffs in place of files.
    pub stage: Option<&'a Stage>,
    pub renderer: Renderer<'a>,
    /// The last build's outputs that this one will remove, by their folded paths.
    pub leaving: HashMap<Cow<'a, str>, &'a str>,
    /// Once set, outputs are still rendered for their errors, but no longer written.
    pub has_failed: AtomicBool,
    pub started: SystemTime,
}

/// What earlier builds left about an output.
#[derive(Clone, Copy)]
pub(super) struct Known<'c, 'm> {
    pub row: Option<&'c Row<'c>>,
    /// Whether the file still has the row's stamp.
    pub is_untouched: bool,
    pub listed: Option<&'m Entry>,
}

pub(super) enum Outcome<'c> {
    Reused { row: &'c Row<'c>, stamp: Stamp },
    Made(Box<Made>),
}

pub(super) struct Made {
    pub entry: Entry,
    pub exact: Digest,
    pub stamp: Stamp,
    pub origin: Origin,
    /// `None` if the file is right as it is.
    pub action: Option<Action>,
}

pub(super) enum Origin {
    Copied,
    Rendered(Record),
    /// Rendered, with these warnings, from something that cannot be checked later.
    Volatile(Vec<Diagnostic>),
}

pub(super) enum Action {
    /// It is in the stage since `staged_at`, and replaces the file with this stamp, if any.
    Write { replaces: Option<Stamp>, staged_at: Duration },
    /// What a check reports in place of a write.
    Differs(String),
}

impl Outcome<'_> {
    fn made(&self) -> Option<&Made> {
        if let Outcome::Made(made) = self { Some(made) } else { None }
    }

    pub fn into_made(self) -> Option<Box<Made>> {
        if let Outcome::Made(made) = self { Some(made) } else { None }
    }

    pub fn entry(&self) -> &Entry {
        match self {
            Outcome::Reused { row, .. } => &row.entry,
            Outcome::Made(made) => &made.entry,
        }
    }

    pub fn action(&self) -> Option<&Action> {
        self.made()?.action.as_ref()
    }

    pub fn was_rendered(&self) -> bool {
        self.made().is_some_and(|made| !matches!(made.origin, Origin::Copied))
    }

    pub fn is_reusable(&self) -> bool {
        self.made().is_none_or(|made| !matches!(made.origin, Origin::Volatile(_)))
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        match self {
            Outcome::Reused { row, .. } => row.reads.as_ref().map_or(&[], |reads| &reads.warnings),
            Outcome::Made(made) => match &made.origin {
                Origin::Rendered(Record { warnings, .. }) | Origin::Volatile(warnings) => warnings,
                Origin::Copied => &[],
            },
        }
    }
}

/// The stamp that the file now deserves, if it still is what `row` says; else `None`.
pub(super) fn verify(
    folder: &OutputFolder,
    row: &Row,
    metadata: &Metadata,
    started: SystemTime,
) -> Option<Stamp> {
    if (row.entry.once && !metadata.is_dir()) || row.stamp.vouches_for(metadata) {
        return Some(row.stamp);
    }
    if !metadata.is_file() || mode_of(metadata).is_some_and(|mode| mode != row.mode) {
        return None;
    }
    let exact = if row.entry.regions.is_empty() {
        Digest::of_stream(File::open(folder.join(row.path)).ok()?).ok()?
    } else {
        Regions::parse(&folder.read(row.path).ok()?, row.path).ok()?.frame().exact
    };
    (exact == row.exact).then(|| Stamp::if_settled(metadata, started))
}

impl Reconciler<'_> {
    pub fn reconcile<'c>(&self, job: &Job, known: Known<'c, '_>) -> Result<Outcome<'c>> {
        let worker = &mut self.renderer.worker();
        if let Some(reused) = self.reuse(job, known, worker) {
            return Ok(reused);
        }
        let made =
            self.make(job, known, worker).inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))?;
        Ok(Outcome::Made(Box::new(made)))
    }

    fn reuse<'c>(&self, job: &Job, known: Known<'c, '_>, worker: &mut Worker) -> Option<Outcome<'c>> {
        let row = known.row.filter(|row| {
            known.listed == Some(&row.entry)
                && (row.recipe, row.mode, row.entry.once)
                    == (job.recipe_digest(self.world), job.mode, job.once)
        })?;
        if let Task::Render { model, .. } = &job.task
            && !self.renderer.still_holds(worker, row.reads.as_ref()?, model)
        {
            return None;
        }
        let stamp = match known.is_untouched {
            true => row.stamp,
            false => verify(self.folder, row, &self.folder.look(&job.path).ok()??, self.started)?,
        };
        Some(Outcome::Reused { row, stamp })
    }

    fn make(&self, job: &Job, known: Known, worker: &mut Worker) -> Result<Made> {
        let Known { row, listed, .. } = known;
        let (origin, keeps) = match &job.task {
            Task::Render { recipe, model } => {
                let reads = self
                    .renderer
                    .render(worker, &job.path, recipe, model)
                    .map_err(|error| self.while_making(job, error))?;
                let record = self.renderer.record(worker, &reads, model);
                (record.map_or(Origin::Volatile(reads.warnings), Origin::Rendered), recipe.keep)
            }
            _ => (Origin::Copied, false),
        };
        let Worker { text, staged_folder, .. } = worker;
        let piece;
        let text = match &job.task {
            Task::Copy => None,
            Task::Redirect(text) => Some(text.as_bytes()),
            Task::Piece(own) => {
                piece = own.bytes(self.world)?;
                Some(&*piece)
            }
            Task::Render { .. } => Some(text.as_bytes()),
        };
        let regions = text.filter(|_| keeps).map(|text| Regions::parse(text, &self.folder.label(&job.path)));
        let regions = regions.transpose().map_err(|error| self.misplaced_marker(job, error))?;
        let new = New { job, text, regions };

        let metadata = self.folder.look(&job.path)?;
        let metadata = metadata
            .filter(|metadata| !metadata.is_dir() && (listed.is_some() || !self.is_leaving(job, metadata)));
        if job.once && metadata.is_some() {
            let (mut entry, exact) = self.describe(&new)?;
            entry.hashes = listed
                .and_then(|listed| listed.hashes.first())
                .map_or(entry.hashes, |written| [*written].into());
            return Ok(Made { entry, exact, stamp: Stamp::UNKNOWN, origin, action: None });
        }
        let has_regions = keeps || listed.is_some_and(|listed| !listed.regions.is_empty());
        let existing = metadata
            .map(|metadata| self.edits.examine(&job.path, metadata, row.and_then(Row::stamped), has_regions))
            .transpose()?;
        self.place(&new, existing.as_ref(), listed, origin, staged_folder)
    }

    /// Where letter case is ignored, the old `A.html` is what a look at the new `a.html` finds.
    fn is_leaving(&self, job: &Job, found: &Metadata) -> bool {
        let old = self.leaving.get(&folded(&job.path)).and_then(|path| self.folder.look(path).ok()?);
        old.is_some_and(|old| {
            (Stamp::of(&old), Stamp::of_content(&old)) == (Stamp::of(found), Stamp::of_content(found))
        })
    }

    /// The manifest's entry for a new output, and the exact hash of gen's part of it.
    fn describe(&self, new: &New) -> Result<(Entry, Digest)> {
        let print = match (&new.regions, new.text) {
            (Some(regions), _) => regions.frame(),
            (None, Some(text)) => Fingerprint::of(text),
            (None, None) => {
                self.stream_input(new.job, |source| {
                    Fingerprint::of_stream(source, |_| Ok(())).map(|print| (print, ()))
                })?
                .0
            }
        };
        let regions =
            new.regions.as_ref().filter(|_| !new.job.once).map(Regions::defaults).unwrap_or_default();
        Ok((Entry { regions, ..Entry::new(print.text, new.job.once) }, print.exact))
    }

    fn stream_input<T>(
        &self,
        job: &Job,
        consume: impl FnOnce(&mut dyn std::io::Read) -> std::io::Result<(Fingerprint, T)>,
    ) -> Result<(Fingerprint, T)> {
        let (inputs, file) = (&self.world.inputs, &self.world.inputs.files[job.input]);
        let failed = |error| {
            Diagnostic::io(
                "copy",
                format_args!("{} to {}", inputs.label(file), self.folder.label(&job.path)),
                &error,
            )
        };
        let result = consume(&mut inputs.stream(file)?).map_err(failed)?;
        if result.0.exact == file.digest { Ok(result) } else { Err(inputs.changed_meanwhile(file)) }
    }

    /// Puts the user's keep regions into a new output, and stages it unless the file is right as it is.
    fn place(
        &self,
        new: &New,
        existing: Option<&Existing>,
        listed: Option<&Entry>,
        origin: Origin,
        staged_folder: &mut String,
    ) -> Result<Made> {
        let (job, stage) = (new.job, self.stage.filter(|_| !self.has_failed.load(Ordering::Relaxed)));
        // A new copy is hashed as it is written, so that a large file is read once.
        if let (Some(stage), None, None) = (stage, new.text, existing) {
            let (print, metadata) = self.stage_copy(stage, job, staged_folder)?;
            let (entry, (stamp, action)) = (Entry::new(print.text, job.once), staged(&metadata, None));
            return Ok(Made { entry, exact: print.exact, stamp, origin, action });
        }
        let (entry, exact) = self.describe(new)?;
        let kept = existing
            .map(|old| self.edits.user_text(&job.path, old, listed, Some((&entry, new.regions.as_ref()))));
        let kept = kept.transpose()?.unwrap_or_default();
        let filled = new.regions.as_ref().map(|regions| regions.filled(&kept));
        let (bytes, whole) =
            filled.as_deref().map_or((new.text, exact), |filled| (Some(filled), Digest::of(filled)));
        let (stamp, action) = match (existing.filter(|old| old.is(whole, job.mode)), stage, bytes) {
            (Some(same), ..) => (Stamp::if_settled(&same.metadata, self.started), None),
            (None, Some(stage), None) => staged(&self.stage_copy(stage, job, staged_folder)?.1, existing),
            (None, Some(stage), Some(bytes)) => {
                let written = stage.write(&job.path, bytes, job.mode, !kept.is_empty(), staged_folder);
                let failed = |error| Diagnostic::io("write", self.folder.label(&job.path), &error);
                staged(&written.map_err(failed)?, existing)
            }
            (None, None, _) => (Stamp::UNKNOWN, self.difference(job, existing, bytes)?),
        };
        Ok(Made { entry, exact, stamp, origin, action })
    }

    fn stage_copy(&self, stage: &Stage, job: &Job, folder: &mut String) -> Result<(Fingerprint, Metadata)> {
        self.stream_input(job, |source| stage.copy(&job.path, source, job.mode, folder))
    }

    /// What a check reports for an output. A build that has failed reports nothing.
    fn difference(&self, job: &Job, old: Option<&Existing>, new: Option<&[u8]>) -> Result<Option<Action>> {
        if self.stage.is_some() {
            return Ok(None);
        }
        Ok(check::diff(self.world, self.folder, job, old.map(|old| &old.metadata), new)?.map(Action::Differs))
    }

    fn while_making(&self, job: &Job, error: Diagnostic) -> Diagnostic {
        error.note(format!("while rendering {} from {}", job.path, job.source(self.world)))
    }

    /// The marker is in rendered text. If the template has the same error as written, show it there.
    fn misplaced_marker(&self, job: &Job, error: Diagnostic) -> Diagnostic {
        let Task::Render { recipe, .. } = &job.task else { return error };
        let written = Regions::parse(recipe.file.unparsed.source.text.as_bytes(), recipe.file.label()).err();
        self.while_making(
            job,
            written.filter(|written| written.message() == error.message()).unwrap_or(error),
        )
    }
}

/// The stamp of a file that was just staged, and the action that moves it over `replaced`.
fn staged(metadata: &Metadata, replaced: Option<&Existing>) -> (Stamp, Option<Action>) {
    let replaces = replaced.map(|old| Stamp::of_content(&old.metadata));
    (Stamp::of(metadata), Some(Action::Write { replaces, staged_at: changed_at(metadata) }))
}

/// An output as this build makes it. A copy has no `text`.
struct New<'a> {
    job: &'a Job,
    text: Option<&'a [u8]>,
    regions: Option<Regions<'a>>,
}
