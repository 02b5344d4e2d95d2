//! The list of outputs. It is worked out anew whenever anything has changed, so it needs no records.

mod collisions;
mod pager;
mod pages;
mod redirects;
mod regions;
mod search;
mod statics;
mod templates;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ecow::EcoString;
use rayon::prelude::*;

use super::Builder;
use super::cache::{Cache, CacheFile};
use super::graph::Walker;
use crate::config::{Header, OnEdit, REDIRECTS};
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::Inputs;
use crate::inputs::mode::{DEFAULT_MODE, umask, with_executable};
use crate::limits::{budget, exceeded};
use crate::markdown::Highlighter;
use crate::output::with_kept_text;
use crate::paths::{self};
use crate::site::ParsedPages;
use crate::template::Target;
use crate::value::{Digest, Value, reads};
use crate::world::{ExternalRead, Project, TemplateFile, World};

/// A project with its list of outputs, and the errors found on the way.
pub(super) struct Planned {
    pub project: Project,
    pub plan: Plan,
    pub diagnostics: Vec<Diagnostic>,
    pub has_cycle: bool,
}

impl Planned {
    pub fn new(builder: &Builder, inputs: Arc<Inputs>, parsed: &ParsedPages, cache: &Cache) -> Planned {
        let mut diagnostics = inputs.settings.warnings.clone();
        let stored = builder.cache_name.map(|_| CacheFile::for_highlights(builder));
        let highlighter = Highlighter::new(Box::new(move || {
            Some(stored.as_ref()?.load().bytes).filter(|bytes| !bytes.is_empty())
        }));
        let cached = cache.cached(&inputs.settings);
        let project = Project::load(
            inputs,
            parsed,
            cached,
            (highlighter, builder.media_cache()),
            &postcard::from_bytes::<Vec<&[u8]>>(cache.queries).unwrap_or_default(),
            with_kept_text,
            &mut diagnostics,
        );
        let plan = plan(builder, &project.worlds, &mut diagnostics);
        let mut walker = Walker::new(&project.worlds[0]);
        plan.roots.iter().for_each(|(file, target)| walker.add_root(file, *target));
        let has_cycle = walker.report_cycles();
        diagnostics.extend(walker.diagnostics);
        Planned { project, plan, diagnostics, has_cycle }
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// Sorted by path.
    pub jobs: Vec<Job>,
    /// The templates that make outputs, or would if they had items.
    pub roots: Vec<(Arc<TemplateFile>, Target)>,
    /// The files of the cache that planning has new content for.
    pub to_save: Vec<(CacheFile, Vec<Vec<u8>>)>,
}

impl Plan {
    fn add(&mut self, other: Plan) {
        self.jobs.extend(other.jobs);
        self.roots.extend(other.roots);
        self.to_save.extend(other.to_save);
    }
}

/// How to make one output.
pub(super) struct Job {
    pub path: EcoString,
    /// The position of the input that it comes from.
    pub input: usize,
    /// The position of the language in whose world it is made.
    pub language: usize,
    pub mode: u32,
    pub once: bool,
    pub on_edit: OnEdit,
    pub task: Task,
}

pub(super) enum Task {
    Copy,
    /// A page's alias, with the text that redirects to it.
    Redirect(String),
    /// A file of a search index.
    Piece(search::Piece),
    /// A derived image. It is planned once the renders have asked for it.
    Image(Box<super::images::ImageTask>),
    Render {
        recipe: Arc<Recipe>,
        model: Value,
    },
}

/// All that goes into a render besides its reads.
pub(super) struct Recipe {
    pub file: Arc<TemplateFile>,
    pub keep: bool,
    /// Whether its outputs give way to any other.
    pub is_fallback: bool,
    pub format: Vec<String>,
    /// For a file that a person wrote: each region that gen owns in it, with its recipe. The model is
    /// then a list of their models.
    pub regions: Vec<(String, Arc<Recipe>)>,
    digest: Digest,
    /// The position of the first job that this made exceed a limit.
    first_overrun: AtomicUsize,
}

impl Recipe {
    fn new(world: &World, file: Arc<TemplateFile>, header: &Header) -> Arc<Recipe> {
        let (keep, format) = (header.keep.unwrap_or(false), header.format.clone().unwrap_or_default());
        let formatter =
            (!format.is_empty()).then(|| world.external.digest(ExternalRead::Formatter(format.clone())));
        let described =
            format!("{} {} {keep} {formatter:?}", world.inputs.settings.render_digest(), file.digest);
        let digest = Digest::of(described.as_bytes());
        Arc::new(Recipe {
            file,
            keep,
            is_fallback: header.fallback.unwrap_or(false),
            format,
            regions: Vec::new(),
            digest,
            first_overrun: usize::MAX.into(),
        })
    }
}

impl Job {
    /// A file that is copied byte for byte.
    fn copy(world: &World, input: usize, path: &str) -> Result<Job> {
        let file = &world.inputs.files[input];
        let path = paths::output_path(path).map_err(|error| error.in_file(&world.inputs.label(file)))?;
        Ok(Job::new(world, input, path, &world.templates.rule_header(&file.name), Task::Copy))
    }

    fn new(world: &World, input: usize, path: EcoString, header: &Header, task: Task) -> Job {
        let plain = Job::plain(world, input, path, task);
        Job {
            mode: with_executable(world.inputs.files[input].mode, header.executable) & !umask(),
            once: header.once.unwrap_or(false),
            on_edit: header.on_edit.unwrap_or(plain.on_edit),
            ..plain
        }
    }

    /// An output that takes no mode from its input, and has no header.
    pub fn plain(world: &World, input: usize, path: EcoString, task: Task) -> Job {
        let settings = &world.inputs.settings;
        let on_edit = settings.rules.on_edit(&world.inputs.files[input].name).unwrap_or(settings.on_edit);
        Job {
            path,
            input,
            language: world.pages.language,
            mode: DEFAULT_MODE & !umask(),
            once: false,
            on_edit,
            task,
        }
    }

    /// The regions that it owns in a file that a person wrote; none if it makes the whole file.
    pub fn regions(&self) -> &[(String, Arc<Recipe>)] {
        if let Task::Render { recipe, .. } = &self.task { &recipe.regions } else { &[] }
    }

    /// Changes with all that decides the output's bytes, other than what its render reads.
    pub fn recipe_digest(&self, world: &World) -> Digest {
        match &self.task {
            Task::Copy => world.inputs.files[self.input].digest,
            Task::Redirect(text) => Digest::of(text.as_bytes()),
            Task::Piece(piece) => piece.digest,
            Task::Image(image) => image.derived.key(),
            Task::Render { recipe, .. } => recipe.digest,
        }
    }

    /// Whether an earlier job of the same template has exceeded a limit. Each of the rest could take as
    /// long to fail in the same way. `position` is this job's own.
    pub fn follows_overrun(&self, position: usize) -> bool {
        matches!(&self.task, Task::Render { recipe, .. } if recipe.first_overrun.load(Relaxed) < position)
    }

    pub fn note_overrun(&self, position: usize) {
        if let Task::Render { recipe, .. } = &self.task {
            recipe.first_overrun.fetch_min(position, Relaxed);
        }
    }

    /// How messages name where the output comes from.
    pub fn source(&self, world: &World) -> String {
        let label = world.inputs.label(&world.inputs.files[self.input]);
        match self.task {
            Task::Redirect(_) if label == REDIRECTS => format!("an entry of {label}"),
            Task::Redirect(_) => format!("an alias of {label}"),
            Task::Image(ref image) => image.derived.source.clone(),
            _ => label,
        }
    }
}

/// Runs the expressions of one template or page on one budget, and returns their warnings.
fn planning<T>(world: &World, work: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
    let limits = &world.inputs.settings.render.limits;
    let (result, is_volatile) =
        reads::detect_volatile(|| reads::collect_warnings(|| budget::fresh(limits, work)));
    if is_volatile {
        world.external.mark_volatile();
    }
    result
}

fn check_outputs(world: &World, count: usize) -> Result<()> {
    let limit = world.inputs.settings.render.limits.outputs;
    if count > limit {
        Err(exceeded("outputs", limit, "this template makes too many outputs"))
    } else {
        Ok(())
    }
}

/// Lists the outputs. One that has an error is reported and left out.
fn plan(builder: &Builder, worlds: &[World], diagnostics: &mut Vec<Diagnostic>) -> Plan {
    let (world, inputs) = (&worlds[0], &worlds[0].inputs);
    let mut plan = plan_language(builder, world, diagnostics);
    worlds[1..].iter().for_each(|world| plan.add(plan_language(builder, world, diagnostics)));
    let statics = inputs.under("static/").into_par_iter().filter_map(|input| statics::plan(world, input));
    for copy in statics.collect::<Vec<_>>() {
        plan.jobs.extend(copy.map_err(|error| diagnostics.push(error)));
    }
    plan.jobs.extend(redirects::plan(world, diagnostics));
    plan.jobs.par_sort_by(|a, b| a.path.cmp(&b.path));
    regions::combine(world, &mut plan.jobs, diagnostics);
    collisions::resolve(world, &mut plan.jobs, diagnostics);
    // Only now is it known which lists stay.
    if inputs.settings.pages.first_page_redirect {
        plan.jobs.extend(pager::first_page_redirects(worlds, &plan.jobs));
        plan.jobs.par_sort_by(|a, b| a.path.cmp(&b.path));
        collisions::resolve(world, &mut plan.jobs, diagnostics);
    }
    plan
}

/// The outputs of one language: its pages, the files beside them, and its templates.
fn plan_language(builder: &Builder, world: &World, diagnostics: &mut Vec<Diagnostic>) -> Plan {
    let inputs = &world.inputs;
    let from_templates = inputs
        .under("templates/")
        .into_par_iter()
        .with_max_len(1)
        .map(|input| planning(world, || templates::plan(builder, world, input)));
    let (from_templates, mut plan) =
        rayon::join(|| from_templates.collect::<Vec<_>>(), || pages::plan(world, diagnostics));
    let attachments = world.pages.attachments.par_iter().map(|(input, path)| Job::copy(world, *input, path));
    for copy in attachments.collect::<Vec<_>>() {
        plan.jobs.extend(copy.map_err(|error| diagnostics.push(error)));
    }
    // Which pages there are depends on the clock, so a later build must look at it again.
    for &second in &world.pages.deadlines {
        world.external.digest(ExternalRead::HasPassed(second));
    }
    for (planned, warnings) in from_templates {
        diagnostics.extend(warnings);
        match planned {
            Ok(more) => plan.add(more),
            Err(error) => diagnostics.push(error),
        }
    }
    plan
}
