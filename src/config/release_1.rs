//! Recognising a project that holds copies of release 1's client files.
//!
//! A client's source files and manifest depend on each other, so such a copy compiles only with the
//! rest of that release's theme.

use std::collections::HashSet;
use std::path::Path;

use super::theme::embedded_under;

/// The folder, below `themes/`, of the client themes as release 1 had them.
pub(super) const FOLDER: &str = "release-1";
/// Variables that only the later themes know.
pub(super) const LATER_VARS: [&str; 2] = ["native_types", "open_types"];
const INTERDEPENDENT: [&str; 4] = [".rs", ".ts", ".py", "/Cargo.toml"];

/// Whether the project replaces a file of the built-in `theme` that has changed since release 1, and
/// follows the present version of it no more than the old.
pub(super) fn is_followed(root: &Path, theme: &str) -> bool {
    let present = format!("themes/{theme}");
    embedded_under(&format!("themes/{FOLDER}/{theme}")).any(|(name, old)| {
        let plain = name.trim_end_matches(".gen");
        let new = embedded_under(&present).find(|(known, _)| *known == name).map(|(_, bytes)| bytes);
        let own = || [name, plain].into_iter().find_map(|name| std::fs::read(root.join(name)).ok());
        INTERDEPENDENT.iter().any(|ending| plain.ends_with(ending))
            && new.is_some_and(|new| new != old && own().is_some_and(|own| !is_nearer(&own, new, old)))
    })
}

/// Whether `text` has more of the lines of `this` than of `other`.
fn is_nearer(text: &[u8], this: &[u8], other: &[u8]) -> bool {
    let own = lines(text);
    own.intersection(&lines(this)).count() > own.intersection(&lines(other)).count()
}

fn lines(text: &[u8]) -> HashSet<&[u8]> {
    text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii).collect()
}
