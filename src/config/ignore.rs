//! `ignore`: the files in the input folders that are no inputs.

use globset::GlobSet;

use super::rules::{glob, glob_set, spellings};
use super::table::Table;
use crate::diagnostic::Result;

#[derive(Clone, Default)]
pub(crate) struct Ignore {
    globs: GlobSet,
    /// For each glob, whether it started with `!`, and so takes back what earlier ones match.
    is_exception: Vec<bool>,
    /// gen's own files and folders, where an input folder holds them.
    own: Vec<String>,
}

impl Ignore {
    pub(super) fn read(settings: &Table, own: Vec<String>) -> Result<Ignore> {
        let patterns = settings.texts("ignore")?.unwrap_or_default();
        let parsed = patterns.iter().enumerate().map(|(position, pattern)| {
            let excepted = pattern.strip_prefix('!').filter(|_| position > 0);
            Ok((glob(excepted.unwrap_or(pattern))?, excepted.is_some()))
        });
        let (globs, is_exception): (Vec<_>, Vec<_>) =
            parsed.collect::<Result<_>>().map_err(|error| settings.locate("ignore", error))?;
        Ok(Ignore { globs: glob_set(&globs)?, is_exception, own })
    }

    pub fn is_empty(&self) -> bool {
        self.globs.is_empty() && self.own.is_empty()
    }

    /// Whether the file or folder `name` is skipped. The last glob that matches decides.
    pub fn matches(&self, name: &str) -> bool {
        let last = || spellings(name).flat_map(|name| self.globs.matches(&*name)).max();
        self.own.iter().any(|own| own == name)
            || (!self.globs.is_empty() && last().is_some_and(|last| !self.is_exception[last]))
    }
}
