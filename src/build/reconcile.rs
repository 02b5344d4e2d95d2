//! Deciding, for one output, whether it is reused, left alone, written, or must not be touched.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use foldhash::{HashMap, HashSet};

use super::cache::Row;
use super::check;
use super::output::keep::Regions;
use super::output::{Entry, Fingerprint, Manifest, OutputFolder, Stage};
use super::plan::{Job, Task};
use super::render::{Record, Renderer, Worker};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::World;
use crate::project::stamp::{Stamp, changed_at, mode_of};
use crate::project::url::folded;
use crate::value::Digest;

pub(super) struct Reconciler<'a> {
    pub world: &'a World,
    pub folder: &'a OutputFolder,
    pub manifest: &'a Manifest<'a>,
    /// `None` in a check, which makes diffs in place of files.
    pub stage: Option<&'a Stage>,
    pub renderer: Renderer<'a>,
    /// The folded paths of the last build's outputs that this one does not make.
    pub leaving: HashSet<Cow<'a, str>>,
    pub force: bool,
    /// Once set, outputs are still rendered for their errors, but no longer written.
    pub has_failed: AtomicBool,
    pub started: SystemTime,
}

pub(super) struct Outcome {
    pub entry: Entry,
    pub exact: Digest,
    pub stamp: Stamp,
    pub origin: Origin,
    pub action: Action,
}

pub(super) enum Origin {
    Reused,
    Copied,
    Rendered(Box<Record>),
    /// Rendered, with these warnings, from something that cannot be checked later.
    Volatile(Vec<Diagnostic>),
}

pub(super) enum Action {
    Leave,
    /// It is in the stage since `staged_at`, and replaces the file with this stamp, if any.
    Write {
        replaces: Option<Stamp>,
        staged_at: Duration,
    },
    /// What a check reports in place of a write.
    Differs(String),
}

/// What becomes of an output of the last build that this one does not make.
pub(super) enum Fate {
    Remove(Stamp),
    Vanished,
    /// It is the user's, and only leaves the manifest.
    Release,
}

/// The file that is at an output's path.
struct Existing {
    metadata: Metadata,
    /// `None` for a symbolic link or another special file.
    print: Option<Fingerprint>,
    /// Its content, if it may have keep regions.
    bytes: Option<Vec<u8>>,
}

/// The stamp that the file now deserves, if it still is what `row` says; else `None`.
pub(super) fn verify(
    folder: &OutputFolder,
    row: &Row,
    metadata: &Metadata,
    started: SystemTime,
) -> Option<(Stamp, Digest)> {
    if row.entry.once || row.stamp.vouches_for(metadata) {
        return Some((row.stamp, row.exact));
    }
    if !metadata.is_file() || mode_of(metadata).is_some_and(|mode| mode != row.mode) {
        return None;
    }
    let exact = if row.entry.regions.is_empty() {
        Digest::of_stream(File::open(folder.join(row.path)).ok()?).ok().filter(|exact| *exact == row.exact)?
    } else {
        let bytes = folder.read(row.path).ok()?;
        Regions::parse(&bytes, row.path)
            .ok()
            .map(|regions| regions.frame().exact)
            .filter(|frame| *frame == row.exact)?
    };
    Some((Stamp::if_settled(metadata, started), exact))
}

impl Reconciler<'_> {
    pub fn reconcile(&self, job: &Job, row: Option<&Row>) -> Result<Outcome> {
        let outcome = self.decide(job, row, &mut self.renderer.worker());
        outcome.inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))
    }

    fn decide(&self, job: &Job, row: Option<&Row>, worker: &mut Worker) -> Result<Outcome> {
        let (listed, metadata) = (self.manifest.get(&job.path), self.folder.look(&job.path)?);
        if let (Some(row), Some(metadata)) = (row, &metadata)
            && listed == Some(&row.entry)
            && self.is_current(job, row, worker)
            && let Some((stamp, exact)) = verify(self.folder, row, metadata, self.started)
        {
            return Ok(Outcome {
                entry: row.entry.clone(),
                exact,
                stamp,
                origin: Origin::Reused,
                action: Action::Leave,
            });
        }
        let (origin, keeps) = match &job.task {
            Task::Render { recipe, model } => {
                let reads = self
                    .renderer
                    .render(worker, &job.path, recipe, model)
                    .map_err(|error| self.while_making(job, error))?;
                let record = self.renderer.record(worker, &reads, model);
                (
                    record.map_or(Origin::Volatile(reads.warnings), |record| {
                        Origin::Rendered(Box::new(record))
                    }),
                    recipe.keep,
                )
            }
            _ => (Origin::Copied, false),
        };
        let Worker { text, staged_folder, .. } = worker;
        let text = match &job.task {
            Task::Copy => None,
            Task::Redirect(text) => Some(text.as_bytes()),
            Task::Render { .. } => Some(text.as_bytes()),
        };
        let regions = text.filter(|_| keeps).map(|text| Regions::parse(text, &self.folder.label(&job.path)));
        let regions = regions.transpose().map_err(|error| self.misplaced_marker(job, error))?;
        let new = New { job, text, regions };

        let metadata = metadata
            .filter(|metadata| !metadata.is_dir() && !self.is_leaving_under_another_case(job, listed));
        if job.once && metadata.is_some() {
            let (mut entry, exact) = self.describe(&new)?;
            entry.hashes =
                listed.map_or(entry.hashes, |listed| listed.hashes.iter().take(1).copied().collect());
            return Ok(Outcome { entry, exact, stamp: Stamp::UNKNOWN, origin, action: Action::Leave });
        }
        let has_regions = keeps || listed.is_some_and(|listed| !listed.regions.is_empty());
        let existing =
            metadata.map(|metadata| self.examine(&job.path, metadata, row, has_regions)).transpose()?;
        self.place(&new, existing.as_ref(), listed, origin, staged_folder)
    }

    fn is_current(&self, job: &Job, row: &Row, worker: &mut Worker) -> bool {
        (row.recipe, row.mode, row.entry.once) == (job.recipe_digest(self.world), job.mode, job.once)
            && match &job.task {
                Task::Render { model, .. } => {
                    row.reads.as_ref().is_some_and(|reads| self.renderer.still_holds(worker, reads, model))
                }
                _ => true,
            }
    }

    /// Where letter case is ignored, the old `A.html` is what a look at the new `a.html` finds.
    fn is_leaving_under_another_case(&self, job: &Job, listed: Option<&Entry>) -> bool {
        listed.is_none() && self.leaving.contains(&folded(&job.path)) && {
            let stamp =
                |path| self.folder.look(path).ok().flatten().map(|metadata| Stamp::of_content(&metadata));
            let mut old = self
                .manifest
                .entries
                .iter()
                .filter(|(path, entry)| !entry.once && folded(path) == folded(&job.path));
            old.any(|(path, _)| stamp(path) == stamp(&job.path))
        }
    }

    fn examine(
        &self,
        path: &str,
        metadata: Metadata,
        row: Option<&Row>,
        has_regions: bool,
    ) -> Result<Existing> {
        let failed = |error| Diagnostic::io("read", self.folder.label(path), &error);
        let bytes = (has_regions && metadata.is_file()).then(|| self.folder.read(path)).transpose()?;
        let vouched = row.filter(|row| {
            row.entry.regions.is_empty() && !row.entry.once && row.stamp.vouches_for(&metadata)
        });
        let print = match (&bytes, vouched.and_then(|row| Some((row.exact, *row.entry.hashes.first()?)))) {
            _ if !metadata.is_file() => None,
            (Some(bytes), _) => Some(Fingerprint::of(bytes)),
            (None, Some((exact, text))) => Some(Fingerprint { exact, text }),
            (None, None) => Some(
                File::open(self.folder.join(path))
                    .and_then(|file| Fingerprint::of_stream(file, |_| Ok(())))
                    .map_err(failed)?,
            ),
        };
        Ok(Existing { metadata, print, bytes })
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

    fn place(
        &self,
        new: &New,
        existing: Option<&Existing>,
        listed: Option<&Entry>,
        origin: Origin,
        staged_folder: &mut String,
    ) -> Result<Outcome> {
        let (job, stage) = (new.job, self.stage.filter(|_| !self.has_failed.load(Ordering::Relaxed)));
        let written = |(entry, exact), origin, metadata: Metadata| {
            let action = Action::Write {
                replaces: existing.map(|old| Stamp::of_content(&old.metadata)),
                staged_at: changed_at(&metadata),
            };
            Outcome { entry, exact, stamp: Stamp::of(&metadata), origin, action }
        };
        let mut copy = |stage: &Stage| {
            self.stream_input(job, |source| stage.copy(&job.path, source, job.mode, staged_folder))
        };
        // A new copy is hashed as it is written, so that a large file is read once.
        if let (Some(stage), None, None) = (stage, new.text, existing) {
            let (print, metadata) = copy(stage)?;
            return Ok(written((Entry::new(print.text, job.once), print.exact), origin, metadata));
        }
        let (entry, exact) = self.describe(new)?;
        let kept = match existing {
            Some(existing) => {
                self.user_text(&job.path, existing, listed, Some((&entry, new.regions.as_ref())))?
            }
            None => HashMap::default(),
        };
        let filled = new.regions.as_ref().map(|regions| regions.filled(&kept));
        let (bytes, whole) =
            filled.as_deref().map_or((new.text, exact), |filled| (Some(filled), Digest::of(filled)));
        let is_same = |old: &&Existing| {
            old.print.is_some_and(|print| print.exact == whole)
                && mode_of(&old.metadata).is_none_or(|mode| mode == job.mode)
        };
        if let Some(old) = existing.filter(is_same) {
            return Ok(Outcome {
                entry,
                exact,
                stamp: Stamp::if_settled(&old.metadata, self.started),
                origin,
                action: Action::Leave,
            });
        }
        let metadata = match (stage, bytes) {
            (Some(stage), None) => copy(stage)?.1,
            (Some(stage), Some(bytes)) => stage
                .write(&job.path, bytes, job.mode, !kept.is_empty(), staged_folder)
                .map_err(|error| Diagnostic::io("write", self.folder.label(&job.path), &error))?,
            (None, _) => {
                let diff = self.stage.is_none().then(|| {
                    check::diff(self.world, self.folder, job, existing.map(|old| &old.metadata), bytes)
                });
                let action = diff.transpose()?.flatten().map_or(Action::Leave, Action::Differs);
                return Ok(Outcome { entry, exact, stamp: Stamp::UNKNOWN, origin, action });
            }
        };
        Ok(written((entry, exact), origin, metadata))
    }

    /// The keep regions of `old` that the user edited. It is an error if replacing the file with `new`,
    /// or removing it, would lose anything that a person wrote.
    fn user_text<'o>(
        &self,
        path: &str,
        old: &'o Existing,
        listed: Option<&Entry>,
        new: Option<(&Entry, Option<&Regions>)>,
    ) -> Result<HashMap<&'o str, &'o [u8]>> {
        let label = self.folder.label(path);
        let is_known = |print: Fingerprint| {
            listed
                .into_iter()
                .chain(new.map(|(entry, _)| entry))
                .any(|entry| entry.hashes.contains(&print.text))
        };
        // A check shows as a diff what a build would refuse.
        let (is_check, overwrites) =
            (self.stage.is_none(), self.force || self.world.inputs.settings.overwrites_edits);
        let is_all_generated = old.print.is_some_and(is_known);
        let regions = match old.bytes.as_deref().map(|bytes| Regions::parse(bytes, &label)).transpose() {
            Err(_) if is_all_generated || self.force => None,
            parsed => parsed.map_err(|error| {
                error.help("mend the markers, or pass --force to lose this file's keep regions")
            })?,
        };
        if !is_all_generated
            && !regions.as_ref().is_some_and(|regions| is_known(regions.frame()))
            && !overwrites
            && !is_check
        {
            let fault = match (listed, old.print) {
                (_, None) => "is a symbolic link or a special file, which gen did not make",
                (None, _) => "exists, and gen did not write it",
                (Some(_), _) if regions.is_some() => "was edited outside its keep regions",
                (Some(_), _) => "was edited since gen wrote it",
            };
            let verb = if new.is_some() { "overwrite" } else { "remove" };
            let error = Diagnostic::error(format!("{label} {fault}, so gen will not {verb} it"));
            return Err(
                error.hint(format!("save what you need of it and delete it, or pass --force to {verb} it"))
            );
        }
        // Until now its markers were only text, and what stands between them is gen's.
        let had_no_regions = is_all_generated && listed.is_some_and(|listed| listed.regions.is_empty());
        let edited =
            regions.filter(|_| !had_no_regions).map(|regions| regions.edited(listed)).unwrap_or_default();
        let is_homeless =
            |name: &str| !new.is_some_and(|(_, regions)| regions.is_some_and(|regions| regions.has(name)));
        let lost = edited
            .iter()
            .filter(|(name, body)| is_homeless(name) && !body.trim_ascii().is_empty())
            .map(|(name, _)| *name)
            .min();
        match lost.filter(|_| !self.force && !is_check) {
            Some(name) => {
                let cause = if new.is_some() {
                    "its template no longer has that region"
                } else {
                    "no template makes that file any more"
                };
                let error = Diagnostic::error(format!(
                    "the keep region `{name}` in {label} holds your text, but {cause}"
                ));
                Err(error.help("move the text elsewhere and empty the region, or pass --force to lose it"))
            }
            None => Ok(edited),
        }
    }

    pub fn fate(&self, path: &str, listed: &Entry, row: Option<&Row>) -> Result<Fate> {
        match self.folder.look(path)? {
            None => Ok(Fate::Vanished),
            Some(metadata) if metadata.is_dir() || listed.once => Ok(Fate::Release),
            Some(metadata) => {
                let existing = self.examine(path, metadata, row, !listed.regions.is_empty())?;
                self.user_text(path, &existing, Some(listed), None)?;
                Ok(Fate::Remove(Stamp::of_content(&existing.metadata)))
            }
        }
    }

    fn while_making(&self, job: &Job, error: Diagnostic) -> Diagnostic {
        error.note(format!("while rendering {} from {}", job.path, job.source(self.world)))
    }

    /// The marker is in rendered text. If the template has the same fault as written, show it there.
    fn misplaced_marker(&self, job: &Job, error: Diagnostic) -> Diagnostic {
        let Task::Render { recipe, .. } = &job.task else { return error };
        let written = Regions::parse(recipe.file.unparsed.source.text.as_bytes(), recipe.file.label()).err();
        self.while_making(
            job,
            written.filter(|written| written.message() == error.message()).unwrap_or(error),
        )
    }
}

/// An output as this build makes it. A copy has no `text`.
struct New<'a> {
    job: &'a Job,
    text: Option<&'a [u8]>,
    regions: Option<Regions<'a>>,
}
