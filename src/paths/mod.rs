//! Output paths, URLs, and the names that mean something in a project's folder.

mod junk;
mod output;
mod placeholders;
mod slug;
mod spelling;
pub(crate) mod url;

pub(crate) use junk::is_junk;
pub(crate) use output::{INDEX, ancestors, check_tidy, is_of_git, output_path};
pub(crate) use placeholders::renamed_placeholders;
pub(crate) use slug::{SlugStyle, words};
pub(crate) use spelling::{composed, folded, joined, resolved, slashed};
pub(crate) use url::page_output;

pub(crate) const SETTINGS_FILE: &str = "gen.toml";
pub(crate) const INPUT_FOLDERS: [&str; 5] = ["content", "data", "layouts", "static", "templates"];
pub(crate) const CACHE_FOLDER: &str = ".gen";
/// The folder where new files wait until the whole build has succeeded. It is on the output's file
/// system, so that moving them is a rename.
pub(crate) const STAGE: &str = ".gen-stage";
/// The folder in a project where an update waits until all of it is known.
pub(crate) const JOURNAL: &str = ".gen-update";
/// The file in an output folder that lists what gen wrote there.
pub(crate) const MANIFEST: &str = ".gen-manifest";
/// The folder beside the manifest with gen's own version of each file that edits are merged into.
pub(crate) const BASES: &str = ".gen-base";
