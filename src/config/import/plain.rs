//! A folder of Markdown with no config at all.

use std::path::Path;

use super::survey::{files, is_markdown, is_tooling};
use super::translation::{Translation, list};
use crate::diagnostic::Result;
use crate::paths::SETTINGS_FILE;

/// Finds the folder of the pages. A folder inside a project is no project itself.
pub(super) fn find(root: &Path) -> Option<&'static str> {
    let whole = root.join(".").canonicalize().ok()?;
    if whole.ancestors().any(|above| above.join(SETTINGS_FILE).is_file()) {
        return None;
    }
    let has_pages =
        |folder: &&str| files(&root.join(folder), 2, &is_tooling).iter().any(|name| is_markdown(name));
    ["content", "."].into_iter().find(has_pages)
}

pub(super) fn translate(out: &mut Translation, folder: &str) -> Result<()> {
    out.theme("docs");
    out.set("ignore", list(["content/**/.*", "content/**/{node_modules,vendor,target,venv,__pycache__}"]));
    out.mount("content", folder);
    if folder != "." {
        out.mount("static", "static");
    }
    out.set("pages.readme", true);
    out.set("pages.hide", true);
    Ok(())
}
