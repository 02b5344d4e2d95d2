//! Telling a person's text from gen's in the output folder, so that none of it is lost.

use std::fs::{File, Metadata};

use foldhash::HashMap;

use super::cache::Row;
use super::output::keep::Regions;
use super::output::{Entry, Fingerprint, OutputFolder};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::stamp::Stamp;

pub(super) struct Edits<'a> {
    pub folder: &'a OutputFolder,
    /// A check shows as a diff what a build would refuse.
    pub is_check: bool,
    /// Whether edits outside keep regions may be lost.
    pub overwrites: bool,
    /// Whether keep regions may be lost too.
    pub force: bool,
}

/// What becomes of an output of the last build that this one does not make.
pub(super) enum Fate {
    Remove(Stamp),
    Vanished,
    /// It is the user's, and only leaves the manifest.
    Release,
}

/// The file that is at an output's path.
pub(super) struct Existing {
    pub metadata: Metadata,
    /// `None` for a symbolic link or another special file.
    pub print: Option<Fingerprint>,
    /// Its content, if it may have keep regions.
    bytes: Option<Vec<u8>>,
}

impl Edits<'_> {
    pub fn examine(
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

    /// The keep regions of `old` that the user edited. It is an error if replacing the file with `new`,
    /// or removing it, would lose anything that a person wrote.
    pub fn user_text<'o>(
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
        let Edits { is_check, overwrites, .. } = *self;
        let is_all_generated = old.print.is_some_and(is_known);
        let regions = match old.bytes.as_deref().map(|bytes| Regions::parse(bytes, &label)).transpose() {
            Err(_) if is_all_generated || self.force => None,
            parsed => parsed.map_err(|error| {
                error.help("mend the markers, or pass --force to lose this file's keep regions")
            })?,
        };
        let is_known_text =
            is_all_generated || regions.as_ref().is_some_and(|regions| is_known(regions.frame()));
        if !is_known_text && !overwrites && !is_check {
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
        let is_unfindable =
            |(name, _): &&(String, _)| !regions.as_ref().is_some_and(|regions| regions.has(name));
        if let Some((name, _)) = listed
            .and_then(|listed| listed.regions.iter().find(is_unfindable))
            .filter(|_| !is_known_text && !self.force && !is_check)
        {
            let error =
                Diagnostic::error(format!("the markers of the keep region `{name}` are gone from {label}"));
            return Err(
                error.help("put them back and save the file as UTF-8, or pass --force to lose its text")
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
}
