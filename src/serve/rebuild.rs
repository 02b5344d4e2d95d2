//! The loop: build, tell, wait.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use super::News;
use super::places::Sources;
use super::watcher::Watcher;
use crate::build::{Builder, Report, WatchList};
use crate::config::{Ignore, Import, Settings};
use crate::diagnostic::{Error, Result};
use crate::paths::{CACHE_FOLDER, SETTINGS_FILE};

/// A build may fail only because it met a save halfway. The rest of that save arrives within this time.
const GRACE: Duration = Duration::from_millis(30);
/// Changes that never pause must not hide an error for good.
const MOST_WITHHELD: u32 = 3;

/// What the builds are for.
pub(super) trait Audience {
    /// Adjusts the builder before a build.
    fn prepare(&mut self, builder: &mut Builder, settings: &Settings) -> Result<()>;
    fn hear(&mut self, news: News);
}

struct Terminal<F>(F);

impl<F: FnMut(News)> Audience for Terminal<F> {
    fn prepare(&mut self, _: &mut Builder, _: &Settings) -> Result<()> {
        Ok(())
    }

    fn hear(&mut self, news: News) {
        self.0(news);
    }
}

/// Builds now and after each change, until the process is ended.
pub(crate) fn watch(builder: Builder, tell: impl FnMut(News)) -> Result<Infallible, Error> {
    check_is_project(&builder)?;
    Rebuilder::new(builder, Terminal(tell)).run()
}

/// A broken project is worth waiting for, but a folder without gen.toml is a mistake.
pub(super) fn check_is_project(builder: &Builder) -> Result<(), Error> {
    if builder.root.join(SETTINGS_FILE).exists() || Import::has_config(&builder.root) {
        return Ok(());
    }
    Settings::load(&builder.root, &builder.overrides).map(drop)
}

pub(super) struct Rebuilder<A> {
    builder: Builder,
    audience: A,
    watcher: Watcher,
    sources: Sources,
    ignore: Ignore,
}

impl<A: Audience> Rebuilder<A> {
    pub fn new(builder: Builder, audience: A) -> Self {
        let mut sources = Sources::new(&builder.root);
        sources.scratch = builder.overrides.is_preview.then(|| builder.root.join(CACHE_FOLDER));
        Rebuilder { builder, audience, watcher: Watcher::new(), sources, ignore: Ignore::default() }
    }

    pub fn run(mut self) -> ! {
        let (mut is_asked_for, mut withheld, mut last_failure, mut has_warned) = (true, 0, None, false);
        // Watching from before the first build spares most projects a second one.
        let _ = self.read_settings();
        self.watcher.follow(&self.sources, &self.ignore);
        loop {
            self.audience.hear(News::Building);
            let started = Instant::now();
            let result = self.build();
            let took = started.elapsed();
            self.audience.hear(News::Stopped);
            if result.is_err() && withheld < MOST_WITHHELD && self.watcher.has_change(GRACE) {
                withheld += 1;
                is_asked_for = self.watcher.wait(Duration::ZERO);
                continue;
            }
            withheld = 0;
            let failure = result.as_ref().err().map(Error::to_string);
            let has_written = result.as_ref().is_ok_and(|report| report.written() + report.removed() > 0);
            if is_asked_for || has_written || failure != last_failure {
                self.audience.hear(News::Built { result: &result, took });
            }
            if failure.is_some() || last_failure.is_some() {
                self.watcher.doubt();
            }
            last_failure = failure;

            let may_have_missed = self.watcher.follow(&self.sources, &self.ignore);
            if let Some(problem) = self.watcher.problem.clone().filter(|_| !has_warned) {
                self.audience.hear(News::Warning(problem));
                has_warned = true;
            }
            // The cure for a failure can lie where nothing watches: a full disk, an edited output, a
            // theme that is not there. Trying again takes a twentieth of the time at most.
            let patience = match (may_have_missed, result.is_err() || self.watcher.problem.is_some()) {
                (true, _) => Duration::ZERO,
                (false, true) => (took * 20).max(Duration::from_secs(1)),
                (false, false) => Duration::MAX,
            };
            is_asked_for = self.watcher.wait(patience);
        }
    }

    fn read_settings(&mut self) -> Result<Settings, Error> {
        let settings = Settings::load(&self.builder.root, &self.builder.overrides)?;
        self.sources.learn(&settings, &self.builder);
        self.ignore.clone_from(&settings.ignore);
        Ok(settings)
    }

    fn build(&mut self) -> Result<Report, Error> {
        let settings = self.read_settings()?;
        let mut builder = self.builder.clone();
        self.audience.prepare(&mut builder, &settings)?;
        let (result, WatchList { links, files }) = builder.build_and_list();
        let known = &mut self.sources.watch_list;
        if result.is_ok() {
            *known = WatchList { links, files };
        } else {
            known.links.extend(links);
            known.files.extend(files);
        }
        result
    }
}
