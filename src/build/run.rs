//! One build, from the settings to the saved cache.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use rayon::prelude::*;

use super::cache::{Cache, CacheFile, Observations, Row, Tables};
use super::graph::Walker;
use super::output::{self, Changes, Entry, Guard, MANIFEST, Manifest, OutputFolder, Stage};
use super::plan::{self, Job, Plan};
use super::reconcile::{Action, Fate, Origin, Outcome, Reconciler, verify};
use super::render::Renderer;
use super::{Builder, Event, Report, check, depfile};
use crate::diagnostic::{Diagnostic, Error, Result, Source, sort_and_dedup};
use crate::markdown::Highlighter;
use crate::project::stamp::Stamp;
use crate::project::url::folded;
use crate::project::{Inputs, Outside, Project, Question, Remembered, Settings, World};
use crate::value::Digest;

/// A build with nothing else to do saves new stamps only if hashing without them took this many bytes.
const WORTH_SAVING: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Write,
    Check,
}

/// A project with its list of outputs, and the faults found on the way.
pub(super) struct Planned {
    pub project: Project,
    pub plan: Plan,
    pub diagnostics: Vec<Diagnostic>,
    has_cycle: bool,
}

impl Planned {
    pub fn new(builder: &Builder, inputs: Arc<Inputs>, remembered: &[Remembered]) -> Planned {
        let mut diagnostics = inputs.settings.warnings.clone();
        let stored = builder.cache_name.map(|_| highlight_cache(builder));
        let highlighter = Highlighter::new(Box::new(move || {
            Some(stored.as_ref()?.load().bytes).filter(|bytes| !bytes.is_empty())
        }));
        let project = Project::load(inputs, remembered, highlighter, &mut diagnostics);
        let plan = plan::plan(&project.world, &mut diagnostics);
        let mut walker = Walker::new(&project.world);
        plan.roots.iter().for_each(|(file, target)| walker.add_root(file, *target));
        let has_cycle = walker.report_cycles();
        diagnostics.extend(walker.diagnostics);
        Planned { project, plan, diagnostics, has_cycle }
    }

    pub fn without_cache(builder: &Builder) -> Result<Planned, Error> {
        let inputs = Inputs::survey(Settings::load(&builder.root, &builder.overrides)?, &[])?;
        Ok(Planned::new(builder, Arc::new(inputs), &[]))
    }
}

struct Run<'a> {
    builder: &'a Builder,
    mode: Mode,
    started: SystemTime,
    inputs: Arc<Inputs>,
    inputs_digest: Digest,
    cache: &'a Cache<'a>,
    cache_file: Option<CacheFile>,
    manifest: Option<&'a Source>,
    manifest_digest: Digest,
}

/// A finished build: its report, and what it asked of the world outside its inputs.
type Finished = (Report, Vec<(Question, Digest)>);

pub(super) fn run(builder: &Builder, mode: Mode) -> Result<Report, Error> {
    let settings = Settings::load(&builder.root, &builder.overrides)?;
    let mut folder =
        OutputFolder::open(&settings.output, mode == Mode::Write, || builder.tell(Event::Waiting))?;
    let started = SystemTime::now();
    let cache_file = builder.cache_name.map(|name| CacheFile::new(&builder.root, name));
    let (stored, manifest) = rayon::join(|| cache_file.as_ref().map(CacheFile::load), || folder.manifest());
    if stored.as_ref().is_some_and(|stored| stored.was_damaged) {
        builder.tell(Event::DamagedCache);
    }
    let (manifest, cache) = (manifest?, Cache::decode(stored.as_ref().map_or(&[], |stored| &stored.bytes)));
    let remembered = cache.remembered(&settings);
    let inputs = Arc::new(Inputs::survey(settings, remembered)?);
    let run = Run {
        builder,
        mode,
        started,
        inputs_digest: inputs.digest(),
        inputs,
        cache: &cache,
        cache_file: cache_file.filter(|_| mode == Mode::Write),
        manifest_digest: manifest
            .as_ref()
            .map(|source| Digest::of(source.text.as_bytes()))
            .unwrap_or_default(),
        manifest: manifest.as_ref(),
    };
    let (report, asked) = match run.confirm_nothing_to_do(&folder) {
        Some(report) => (run.judge(report.warnings.clone()).map(|_| report)?, cache.outside.clone()),
        None => run.build(&mut folder)?,
    };
    if let Some(path) = builder.depfile.as_ref().filter(|_| mode == Mode::Write) {
        depfile::write(path, &run.inputs, &asked, &folder)?;
    }
    Ok(report)
}

impl Run<'_> {
    /// Sorts the diagnostics, and fails if any of them must stop the build.
    fn judge(&self, mut diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Error> {
        if self.builder.deny_warnings {
            diagnostics = diagnostics
                .into_iter()
                .map(|found| {
                    if found.is_error() {
                        found
                    } else {
                        found.into_error().note("--deny-warnings makes this an error")
                    }
                })
                .collect();
        }
        sort_and_dedup(&mut diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(Error::from_all(diagnostics))
        } else {
            Ok(diagnostics)
        }
    }

    /// If nothing that the last build saw or wrote has changed, its report still holds, and no page,
    /// data file or template need be parsed.
    fn confirm_nothing_to_do(&self, folder: &OutputFolder) -> Option<Report> {
        let (cache, outside) = (self.cache, Outside::new(self.inputs.clone()));
        let is_same = (cache.inputs_digest, cache.manifest)
            == (Some(self.inputs_digest), self.manifest_digest)
            && cache.outside.iter().all(|(question, digest)| outside.digest(question.clone()) == *digest);
        if !is_same {
            return None;
        }
        let verified = cache.outputs.par_iter().map(|row| {
            let metadata = folder.look(row.path).ok()??;
            let (stamp, _) = verify(folder, row, &metadata, self.started)?;
            Some((stamp, if stamp == row.stamp { 0 } else { metadata.len().max(4096) }))
        });
        let verified: Vec<_> = verified.collect::<Option<_>>()?;
        self.builder.note_consulted(&self.inputs, &cache.outside);
        let hashed_bytes = self.inputs.hashed_bytes + verified.iter().map(|(_, bytes)| bytes).sum::<u64>();
        if let Some(file) = self.cache_file.as_ref().filter(|_| hashed_bytes > WORTH_SAVING) {
            let inputs = cache
                .inputs
                .iter()
                .zip(&self.inputs.files)
                .map(|(row, file)| Remembered { stamp: file.stamp, ..*row });
            let outputs =
                cache.outputs.iter().zip(verified).map(|(row, (stamp, _))| Row { stamp, ..row.clone() });
            let (outside, warnings) = (cache.outside.clone(), cache.warnings.clone());
            // The old cache is as true as this one, so a failure here costs only time.
            let _ = file.save(
                Cache { inputs: inputs.collect(), outputs: outputs.collect(), outside, warnings, ..*cache }
                    .encode(),
            );
        }
        Some(Report {
            outputs: cache.outputs.len(),
            reused: cache.outputs.len(),
            warnings: cache.warnings.clone(),
            ..Report::default()
        })
    }

    fn build(&self, folder: &mut OutputFolder) -> Result<Finished, Error> {
        let guard = Guard::new(&self.inputs)?;
        let (planned, (manifest, earlier)) = rayon::join(
            || Planned::new(self.builder, self.inputs.clone(), self.cache.remembered(&self.inputs.settings)),
            || (self.read_manifest(&guard), self.cache.observations()),
        );
        let Planned { project, plan: Plan { mut jobs, .. }, mut diagnostics, has_cycle } = planned;
        let world = &project.world;
        let refusals = jobs.par_iter().filter_map(|job| {
            Some((job.path.clone(), guard.check(&job.path).err()?.in_file(&job.source(world))))
        });
        let refusals: BTreeMap<_, _> = refusals.collect();
        jobs.retain(|job| !refusals.contains_key(&job.path));
        diagnostics.extend(refusals.into_values());
        if self.inputs.settings.is_preview {
            jobs.iter_mut().for_each(|job| job.once = false);
        }
        let manifest = match manifest {
            Ok(manifest) if !has_cycle => manifest,
            failed => {
                return Err(Error::from_all(
                    [diagnostics, failed.err().map(Error::into_diagnostics).unwrap_or_default()].concat(),
                ));
            }
        };

        let stage = Stage::new(folder);
        let leaving = leaving(&manifest, &jobs);
        let reconciler = Reconciler {
            world,
            folder,
            manifest: &manifest,
            stage: (self.mode == Mode::Write).then_some(&stage),
            renderer: Renderer::new(world, &earlier),
            leaving: leaving.iter().map(|(path, _)| folded(path)).collect(),
            force: self.builder.force,
            has_failed: AtomicBool::new(diagnostics.iter().any(Diagnostic::is_error)),
            started: self.started,
        };
        let outcomes = self.reconcile_all(&reconciler, &jobs, &mut diagnostics);
        // After an error the plan is incomplete, and what it lacks is not really leaving.
        let leaving = if diagnostics.iter().any(Diagnostic::is_error) && outcomes.len() == jobs.len() {
            &[][..]
        } else {
            &leaving
        };
        let fates: Vec<_> = leaving
            .par_iter()
            .map(|(path, entry)| reconciler.fate(path, entry, self.cache.row(path)).map(|fate| (*path, fate)))
            .collect();
        let fates: Vec<_> =
            fates.into_iter().filter_map(|fate| fate.map_err(|error| diagnostics.push(error)).ok()).collect();
        drop(reconciler);
        let asked = world.outside.asked();
        self.builder.note_consulted(&self.inputs, &asked);
        diagnostics.extend(world.take_late_warnings());
        diagnostics.extend(self.reads_of_outputs(&asked, &guard, &jobs, &manifest));
        let warnings = self.judge(diagnostics)?;

        let mut report = tally(&jobs, &outcomes, &fates, warnings);
        let owner = self.inputs.settings.name.as_deref();
        let entries = || jobs.iter().zip(&outcomes).map(|(job, outcome)| (job.path.as_str(), &outcome.entry));
        let text = Manifest::write(owner, entries());
        if self.mode == Mode::Check {
            report.diff = self.diff(folder, &outcomes, &report, text);
            return Ok((report, asked));
        }
        let is_new = self.manifest.is_none_or(|old| old.text != text);
        let interim = || is_new.then(|| interim_manifest(owner, &manifest, entries()));
        let visible_at = output::commit(
            folder,
            &stage,
            &changes(&jobs, &outcomes, &fates),
            is_new.then_some(&text),
            interim,
        )?;
        if let Some(file) = &self.cache_file {
            let header = Cache {
                manifest: Digest::of(text.as_bytes()),
                outside: asked.clone(),
                warnings: report.warnings.clone(),
                ..Cache::default()
            };
            let saved = self.save(file, header, world, &jobs, &outcomes, &earlier, visible_at);
            let failed = |error| {
                Diagnostic::io("save the cache", file.path().display(), &error)
                    .into_warning()
                    .note("the output is complete, but the next build will be slower")
            };
            report.warnings.extend(saved.err().map(failed));
        }
        // Freeing a large project takes a while, and nobody need wait for it.
        rayon::spawn(move || drop((jobs, outcomes, project)));
        Ok((report, asked))
    }

    fn read_manifest(&self, guard: &Guard) -> Result<Manifest<'_>, Error> {
        let Some(source) = self.manifest else { return Ok(Manifest::default()) };
        let mut manifest = Manifest::parse(source, |path| guard.check_listed(path))?;
        let name = self.inputs.settings.name.as_deref();
        // A project that had no name may take one, if its cache shows that it wrote this manifest.
        let is_ours = match name {
            Some(name) => {
                manifest.owners.contains(&name)
                    || (manifest.owners.is_empty()
                        && (self.cache.manifest == self.manifest_digest || manifest.entries.is_empty()))
            }
            None => manifest.owners.is_empty(),
        };
        if !is_ours {
            let describe = |name: Option<&str>| {
                name.map_or("a project without a name".to_owned(), |name| format!("the project `{name}`"))
            };
            let message = format!(
                "this output folder belongs to {}, and this is {}",
                describe(manifest.owners.first().copied()),
                describe(name)
            );
            let error = Diagnostic::error(message)
                .in_file(&source.name)
                .note("two projects in one folder would remove each other's files");
            return Err(error.help("build into another folder; if it is the same project, make the manifest's `owner NAME` line match `name` in gen.toml").into());
        }
        let faults = std::mem::take(&mut manifest.faults).into_iter().map(|fault| {
            fault.help("restore the manifest from version control, or pass --force to skip this line")
        });
        let faults: Vec<_> = faults.filter(|_| !self.builder.force).collect();
        if faults.is_empty() { Ok(manifest) } else { Err(Error::from_all(faults)) }
    }

    /// The outcomes of the jobs that succeeded. The warnings and errors go to `diagnostics`.
    fn reconcile_all(
        &self,
        reconciler: &Reconciler,
        jobs: &[Job],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Outcome> {
        const REPORT_EVERY: usize = 32;
        let (done, rows) =
            (AtomicUsize::new(0), self.cache.rows_for(jobs.iter().map(|job| job.path.as_str())));
        let results = jobs.par_iter().zip(&rows).enumerate().with_max_len(REPORT_EVERY).map(
            |(position, (job, row))| {
                if position % REPORT_EVERY == 0 {
                    self.builder.tell(Event::Progress {
                        done: done.fetch_add(REPORT_EVERY, Ordering::Relaxed),
                        total: jobs.len(),
                    });
                }
                reconciler.reconcile(job, *row)
            },
        );
        let results: Vec<_> = results.collect();
        let outcomes = results.into_iter().zip(rows).filter_map(|(result, row)| {
            let outcome = result.map_err(|error| diagnostics.push(error)).ok()?;
            diagnostics.extend_from_slice(match &outcome.origin {
                Origin::Reused => row.and_then(|row| row.reads.as_ref()).map_or(&[], |reads| &reads.warnings),
                Origin::Rendered(record) => &record.warnings,
                Origin::Volatile(warnings) => warnings,
                Origin::Copied => &[],
            });
            Some(outcome)
        });
        outcomes.collect()
    }

    /// A build that reads its own output would depend on the build before it.
    fn reads_of_outputs(
        &self,
        asked: &[(Question, Digest)],
        guard: &Guard,
        jobs: &[Job],
        manifest: &Manifest,
    ) -> Vec<Diagnostic> {
        let read = asked
            .iter()
            .flat_map(|(question, _)| question.paths(&self.inputs))
            .filter_map(|path| guard.output_path_of(&path));
        let is_output = |path: &String| {
            path == MANIFEST
                || manifest.get(path).is_some()
                || jobs.binary_search_by(|job| job.path.as_str().cmp(path)).is_ok()
        };
        read.filter(is_output)
            .map(|path| {
                Diagnostic::error(format!("the project reads {path}, which is one of its own outputs"))
            })
            .collect()
    }

    fn diff(&self, folder: &OutputFolder, outcomes: &[Outcome], report: &Report, manifest: String) -> String {
        let changed = outcomes.iter().filter_map(|outcome| {
            if let Action::Differs(diff) = &outcome.action { Some(diff.clone()) } else { None }
        });
        let diff: String =
            changed.chain(report.removed_paths.iter().map(|path| check::removal(folder, path))).collect();
        let old = self.manifest.map(|source| Some(source.text.replace("\r\n", "\n")));
        // The manifest changes with any file, so it is shown only when it is all that would.
        if !diff.is_empty() || old.as_ref().is_some_and(|old| old.as_ref() == Some(&manifest)) {
            return diff;
        }
        check::unified(&folder.label(MANIFEST), old.as_ref(), Some(&Some(manifest)))
    }

    #[expect(clippy::too_many_arguments)]
    fn save(
        &self,
        file: &CacheFile,
        header: Cache,
        world: &World,
        jobs: &[Job],
        outcomes: &[Outcome],
        earlier: &Observations,
        visible_at: Duration,
    ) -> std::io::Result<()> {
        let learned: Vec<_> =
            (0..self.inputs.files.len()).into_par_iter().map(|input| world.new_notes(input)).collect();
        let inputs = self.inputs.files.iter().zip(&learned).map(|(file, (notes, outline))| {
            let old = file.known.map(|row| &self.cache.inputs[row]);
            let (notes, outline) = (
                notes.as_deref().or(old.map(|old| old.notes)),
                outline.as_deref().or(old.map(|old| old.outline)),
            );
            Remembered {
                layer: file.layer,
                name: &file.name,
                stamp: file.stamp,
                digest: file.digest,
                notes: notes.unwrap_or_default(),
                outline: outline.unwrap_or_default(),
            }
        });
        let (mut tables, rows) =
            (Tables::default(), self.cache.rows_for(jobs.iter().map(|job| job.path.as_str())));
        let outputs = jobs.iter().zip(outcomes).zip(rows).map(|((job, outcome), row)| Row {
            path: &job.path,
            recipe: job.recipe_digest(world),
            entry: outcome.entry.clone(),
            exact: outcome.exact,
            mode: job.mode,
            // A file from the last tick before the commit could be edited and keep its stamp.
            stamp: if matches!(outcome.action, Action::Write { staged_at, .. } if staged_at >= visible_at) {
                Stamp::UNKNOWN
            } else {
                outcome.stamp
            },
            reads: match &outcome.origin {
                Origin::Reused => row.and_then(|row| tables.carry(row.reads.as_ref()?, earlier)),
                Origin::Rendered(record) => Some(tables.store(record)),
                _ => None,
            },
        });
        let outputs = outputs.collect();
        let is_volatile = outcomes.iter().any(|outcome| matches!(outcome.origin, Origin::Volatile(_)));
        let cache = Cache {
            reading: self.inputs.settings.reading_digest(),
            inputs_digest: (!is_volatile).then_some(self.inputs_digest),
            inputs: inputs.collect(),
            outputs,
            tables: &tables.encode(),
            ..header
        };
        file.save(cache.encode())?;
        let highlighted = world.highlighter.as_ref().and_then(Highlighter::export);
        highlighted.map_or(Ok(()), |bytes| highlight_cache(self.builder).save(bytes))
    }
}

fn highlight_cache(builder: &Builder) -> CacheFile {
    CacheFile::new(&builder.root, if builder.overrides.is_preview { "serve-highlight" } else { "highlight" })
}

/// The manifest's entries that no job makes. Both lists are sorted.
fn leaving<'a>(manifest: &'a Manifest, jobs: &[Job]) -> Vec<&'a (&'a str, Entry)> {
    let mut paths = jobs.iter().map(|job| job.path.as_str()).peekable();
    let is_leaving = |(listed, _): &&(&str, Entry)| {
        while paths.next_if(|path| path < listed).is_some() {}
        paths.peek() != Some(listed)
    };
    manifest.entries.iter().filter(is_leaving).collect()
}

fn tally(jobs: &[Job], outcomes: &[Outcome], fates: &[(&str, Fate)], warnings: Vec<Diagnostic>) -> Report {
    let count =
        |wanted: fn(&Origin) -> bool| outcomes.iter().filter(|outcome| wanted(&outcome.origin)).count();
    let written = jobs.iter().zip(outcomes).filter(|(_, outcome)| !matches!(outcome.action, Action::Leave));
    Report {
        outputs: jobs.len(),
        rendered: count(|origin| matches!(origin, Origin::Rendered(_) | Origin::Volatile(_))),
        reused: count(|origin| matches!(origin, Origin::Reused)),
        written_paths: written.map(|(job, _)| job.path.clone()).collect(),
        removed_paths: fates
            .iter()
            .filter(|(_, fate)| matches!(fate, Fate::Remove(_)))
            .map(|(path, _)| (*path).into())
            .collect(),
        warnings,
        diff: String::new(),
    }
}

fn changes<'a>(jobs: &'a [Job], outcomes: &[Outcome], fates: &[(&'a str, Fate)]) -> Changes<'a> {
    let mut changes = Changes::default();
    for (job, outcome) in jobs.iter().zip(outcomes) {
        if let Action::Write { replaces, .. } = outcome.action {
            changes.writes.push((&job.path, replaces));
        }
    }
    for (path, fate) in fates {
        match fate {
            Fate::Remove(stamp) => changes.removals.push((path, *stamp)),
            Fate::Vanished => changes.vanished.push(path),
            Fate::Release => {}
        }
    }
    changes
}

/// A manifest that accepts each file in its old version and in its new one.
fn interim_manifest<'a>(
    owner: Option<&str>,
    old: &'a Manifest,
    new: impl Iterator<Item = (&'a str, &'a Entry)>,
) -> String {
    let mut all: Vec<_> = old.entries.iter().map(|(path, entry)| (*path, entry)).chain(new).collect();
    all.sort_by_key(|(path, _)| *path);
    all.dedup();
    Manifest::write(owner, all.into_iter())
}
