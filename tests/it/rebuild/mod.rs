//! The promise as a property: after any change, a rebuild leaves what a clean build does, writes only
//! what differs, and leaves nothing for the next build to render.
//!
//! Each feature has a file here that says what can change. Give each kind of read an output that
//! reads nothing else, or another read would hide that it went unrecorded.
//!
//! `REBUILD_STEPS` and `REBUILD_SEED` set the length of the run and its first seed.

mod data;
#[cfg(feature = "ejs")]
mod ejs;
mod external;
mod files;
#[cfg(feature = "images")]
mod images;
mod imported;
#[cfg(feature = "jinja")]
mod jinja;
mod languages;
mod mote;
mod openapi;
mod pages;
mod placement;
#[cfg(feature = "sass")]
mod sass;
mod scenario;
mod shared;
mod templates;

use crate::support::{Run, tree};
use scenario::Scenario;

#[rustfmt::skip]
const FEATURES: &[fn(&mut Scenario)] = &[
    data::add,
    files::add,
    #[cfg(feature = "jinja")]
    jinja::add,
    openapi::add,
    external::add,
    pages::add,
    placement::add,
    shared::add,
    templates::add,
    #[cfg(feature = "ejs")]
    ejs::add,
    mote::add,
    #[cfg(feature = "images")]
    images::add,
    #[cfg(feature = "sass")]
    sass::add,
];

/// Each seed starts a new project.
const STEPS_PER_SEED: u64 = 250;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn a_rebuild_equals_a_clean_build() {
    check(FEATURES);
}

#[test]
fn a_rebuild_in_several_languages_equals_a_clean_build() {
    check(&[languages::add]);
}

#[test]
fn a_rebuild_of_another_generators_project_equals_a_clean_build() {
    check(&[imported::add]);
}

fn check(features: &[fn(&mut Scenario)]) {
    let (steps, first_seed) = (setting("REBUILD_STEPS", 100), setting("REBUILD_SEED", 1));
    let (mut failed, mut rendered, mut outputs) = (0, 0, 0);
    for seed in first_seed..first_seed + steps.div_ceil(STEPS_PER_SEED) {
        let mut scenario = Scenario::new(seed, features);
        for step in 0..steps.min(STEPS_PER_SEED) {
            let changes = scenario.step();
            let context = format!("seed {seed}, step {step}, after {changes:#?}");
            let (public, clean) = (scenario.project.path("public"), scenario.project.path("../clean"));
            let before = tree(&public);
            let _ = std::fs::remove_dir_all(&clean);
            let rebuilt = scenario.build(&[]);
            let reference = scenario.build(&["-o", "../clean", "--no-cache", "-j", "1"]);

            let (report, expected) = (json(&rebuilt), json(&reference));
            assert_eq!(rebuilt.status, reference.status, "{context}\n{}\n{}", rebuilt.err, reference.err);
            // A build that fails encodes no image, and so knows only of damage that an earlier one found.
            let diagnostics = |report: &serde_json::Value| {
                let mut all = report["diagnostics"].as_array().unwrap().clone();
                all.retain(|one| !scenario.is_broken() || one["name"] != "damaged-image");
                all
            };
            assert_eq!(diagnostics(&report), diagnostics(&expected), "{context}");
            assert_eq!(rebuilt.status == Some(1), scenario.is_broken(), "{context}\n{}", rebuilt.err);
            let (found, wanted) =
                (tree(&public), if scenario.is_broken() { before.clone() } else { tree(&clean) });
            if let Some(path) =
                found.keys().chain(wanted.keys()).rfind(|path| found.get(*path) != wanted.get(*path))
            {
                panic!(
                    "{context}\n{path} differs:\n  found  {:?}\n  wanted {:?}",
                    found.get(path),
                    wanted.get(path)
                );
            }
            if !scenario.is_broken() {
                let is_written =
                    |path: &&String| found[*path] != "folder" && before.get(*path) != found.get(*path);
                let changed = found.keys().filter(is_written).filter(|path| *path != ".gen-manifest").count();
                assert_eq!(report["written"], changed, "{context}");
                assert_renders_nothing_more(&scenario, step, &context);
            }
            failed += u64::from(scenario.is_broken());
            rendered += report["rendered"].as_u64().unwrap();
            outputs += expected["rendered"].as_u64().unwrap();
        }
    }
    println!(
        "{steps} steps, {failed} of them failed builds; rendered {rendered} where clean builds rendered {outputs}"
    );
    // Rendering everything every time would pass the rest.
    assert!(rendered * 2 < outputs, "rendered {rendered} of {outputs}");
}

/// Asserts that every record holds, also when a new file keeps the build from ending early.
fn assert_renders_nothing_more(scenario: &Scenario, step: u64, context: &str) {
    if step.is_multiple_of(4) {
        scenario.project.write("layouts/unused.txt", step.to_string());
        let report = json(&scenario.build(&[]));
        // One EJS template reads the clock, which gen cannot record.
        assert!(report["rendered"].as_u64().unwrap() <= 1 && report["written"] == 0, "{context}: {report}");
    }
}

fn json(run: &Run) -> serde_json::Value {
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"))
}
