//! Where a Hugo project keeps its files, and which it leaves out.

use std::collections::BTreeSet;

use super::Site;
use crate::config::import::document::Node;
use crate::config::import::survey;
use crate::config::import::translation::{Translation, list, tidy};
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::slashed;
use crate::template::lookup::join;

/// A folder of the project, and the input folder that it is.
struct Mount {
    name: String,
    source: String,
}

impl Site<'_> {
    /// Returns the folder of the default language's pages.
    pub(super) fn select_files(&self, out: &mut Translation, themes: &[String]) -> Result<String> {
        out.set("folders.content", list::<&str>([]));
        out.push("ignore", "content/**/{.*,#*}");
        let mut mounts = self.mounts(out)?;
        let has = |mounts: &[Mount], top: &str| mounts.iter().any(|mount| mount.name.starts_with(top));
        if !has(&mounts, "content") {
            mounts.extend(self.content_folders());
        }
        if !has(&mounts, "static") {
            let named = self.get("staticDir").texts();
            let sources = if named.is_empty() { vec!["static".to_owned()] } else { named };
            mounts.extend(sources.into_iter().rev().map(|source| Mount { name: "static".into(), source }));
        }
        mounts.iter().for_each(|mount| out.mount(&mount.name, &mount.source));
        let folder = self.get("themesDir").text().unwrap_or("themes".into());
        themes.iter().for_each(|theme| out.mount("static", &format!("{folder}/{theme}/static")));

        mounts.retain(|mount| mount.name.starts_with("content"));
        self.ignore_files(out, &mounts)?;
        leave_out_other_markup(out, &mounts);
        Ok(mounts.first().map_or("content".to_owned(), |mount| mount.source.clone()))
    }

    fn content_folders(&self) -> Vec<Mount> {
        let shared = self.config.key("contentDir").text().unwrap_or("content".into());
        let mounts = self.languages.iter().enumerate().filter_map(|(position, language)| {
            let own = language.config.key("contentDir").text().map(|folder| tidy(&folder));
            let source = match position {
                0 => own.unwrap_or(shared.clone()),
                _ => own.filter(|own| *own != tidy(&shared))?,
            };
            Some(Mount { name: self.content_of(position), source })
        });
        mounts.collect()
    }

    fn mounts(&self, out: &mut Translation) -> Result<Vec<Mount>> {
        let mut mounts = Vec::new();
        for mount in self.config.at("module.mounts").items() {
            let (Some(source), Some(target)) = (mount.key("source").text(), mount.key("target").text())
            else {
                continue;
            };
            let target = join("", &target);
            let name = match target.split_once('/').unwrap_or((&target, "")) {
                ("content", below) => {
                    let codes = mount.key("lang").or(mount.at("sites.matrix.languages")).texts();
                    let is_meant = |code: &str| {
                        codes.is_empty()
                            || codes.iter().any(|own| own.eq_ignore_ascii_case(code) || own.contains('*'))
                    };
                    let Some(language) = self.languages.iter().position(|language| is_meant(&language.code))
                    else {
                        continue;
                    };
                    join(&self.content_of(language), below)
                }
                ("static", _) => target.clone(),
                _ => continue,
            };
            filter(out, &mount, &name)?;
            mounts.push(Mount { name, source });
        }
        Ok(mounts)
    }

    /// `ignoreFiles` holds regular expressions, so the files that they match are named one by one.
    fn ignore_files(&self, out: &mut Translation, mounts: &[Mount]) -> Result<()> {
        let setting = self.get("ignoreFiles");
        if !setting.exists() {
            return Ok(());
        }
        let patterns = regex::RegexSet::new(setting.texts()).map_err(|error| {
            setting.locate(Diagnostic::error(format!("this is no valid pattern: {error}")))
        })?;
        for Mount { name, source } in mounts {
            let folder = std::path::absolute(out.root.join(tidy(source))).unwrap_or_default();
            for file in survey::files(&folder, usize::MAX, &|_| false) {
                if patterns.is_match(&slashed(&folder.join(&file))) {
                    out.push("ignore", globset::escape(&format!("{name}/{file}")));
                }
            }
        }
        Ok(())
    }
}

/// Hugo renders these too, so copying them would publish the source of a page, or of a draft.
fn leave_out_other_markup(out: &mut Translation, mounts: &[Mount]) {
    const EXTENSIONS: [&str; 8] = ["org", "adoc", "asciidoc", "ad", "rst", "pandoc", "pdc", "gotmpl"];
    let files = mounts
        .iter()
        .flat_map(|mount| survey::files(&out.root.join(tidy(&mount.source)), usize::MAX, &|_| false));
    let found: BTreeSet<_> = files
        .filter_map(|name| {
            EXTENSIONS.into_iter().find(|end| name.rsplit_once('.').is_some_and(|(_, own)| own == *end))
        })
        .collect();
    for extension in found {
        out.push("ignore", format!("content/**/*.{extension}"));
        out.leave_out(format!("the pages in .{extension} files"));
    }
}

/// Leaves out the files that a mount's globs do not select.
fn filter(out: &mut Translation, mount: &Node, name: &str) -> Result<()> {
    let glob = |pattern: &str| {
        let pattern = pattern.trim().trim_start_matches('/').replace("**.", "**/*.");
        format!("{name}/{pattern}")
    };
    let (negated, wanted): (Vec<_>, Vec<_>) =
        mount.key("files").texts().into_iter().partition(|one| one.starts_with('!'));
    let included = [wanted, mount.key("includeFiles").texts()].concat();
    if !included.is_empty() {
        out.push("ignore", format!("{name}/**/*.*"));
    }
    included.iter().try_for_each(|pattern| out.ignore(&format!("!{}", glob(pattern)), mount))?;
    let mut excluded = negated.into_iter().chain(mount.key("excludeFiles").texts());
    excluded.try_for_each(|pattern| out.ignore(&glob(pattern.trim_start_matches('!')), mount))
}
