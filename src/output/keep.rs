//! Keep regions: the lines between `gen:keep NAME` and `gen:end`, which are the user's to edit.
//!
//! This works on bytes, so that a user's text survives in whatever encoding their editor saved it.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use memchr::memmem;

use super::{Entry, Fingerprint};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::value::Digest;

const OPEN: &str = "gen:keep";
const CLOSE: &str = "gen:end";

pub(crate) struct Regions<'a> {
    bytes: &'a [u8],
    regions: Vec<Region<'a>>,
}

struct Region<'a> {
    name: &'a str,
    /// The whole lines between the two marker lines.
    body: Range<usize>,
}

impl<'a> Regions<'a> {
    /// `file` names `bytes` in errors.
    pub fn parse(bytes: &'a [u8], file: &str) -> Result<Regions<'a>> {
        let (mut regions, mut names) = (Vec::new(), HashSet::default());
        let mut open: Option<(&str, usize, usize)> = None;
        let fail = |line: usize, message: String| {
            let source = Source::new(file, String::from_utf8_lossy(bytes));
            Err(Diagnostic::error(message).at(&source, source.line_span(line + 1)))
        };
        let mut end = 0;
        for (number, line) in bytes.split_inclusive(|byte| *byte == b'\n').enumerate() {
            end += line.len();
            match (after_marker(line, OPEN).map(name_in), after_marker(line, CLOSE).is_some(), open) {
                (None, false, _) => {}
                (Some(_), true, _) => {
                    return fail(number, format!("`{OPEN}` and `{CLOSE}` need lines of their own"));
                }
                (Some(""), ..) => {
                    return fail(number, format!("this keep region needs a name: `{OPEN} NAME`"));
                }
                (Some(_), _, Some(_)) => break,
                (Some(name), ..) if !names.insert(name) => {
                    return fail(number, format!("there is a keep region `{name}` already"));
                }
                (Some(name), ..) => open = Some((name, number, end)),
                (None, true, None) => {
                    return fail(number, format!("this `{CLOSE}` has no `{OPEN}` before it"));
                }
                (None, true, Some((name, _, start))) => {
                    regions.push(Region { name, body: start..end - line.len() });
                    open = None;
                }
            }
        }
        match open {
            Some((name, number, _)) => {
                fail(number, format!("the keep region `{name}` is never closed with `{CLOSE}`"))
            }
            None => Ok(Regions { bytes, regions }),
        }
    }

    fn body(&self, region: &Region) -> &'a [u8] {
        &self.bytes[region.body.clone()]
    }

    /// The file with each region's body replaced.
    fn with_bodies<'b>(&'b self, body_of: impl Fn(&'b Region) -> &'b [u8]) -> Vec<u8> {
        let (mut out, mut copied) = (Vec::with_capacity(self.bytes.len()), 0);
        for region in &self.regions {
            out.extend_from_slice(&self.bytes[copied..region.body.start]);
            out.extend_from_slice(body_of(region));
            copied = region.body.end;
        }
        out.extend_from_slice(&self.bytes[copied..]);
        out
    }

    /// The hash of gen's part of the file: all but the regions' bodies.
    pub fn frame(&self) -> Fingerprint {
        Fingerprint::of(&self.with_bodies(|_| &[]))
    }

    /// The hash of each region's body, sorted by name.
    pub fn defaults(&self) -> Vec<(String, Digest)> {
        let hashed = self
            .regions
            .iter()
            .map(|region| (region.name.to_owned(), Fingerprint::of(self.body(region)).text));
        let mut defaults: Vec<_> = hashed.collect();
        defaults.sort();
        defaults
    }

    /// The bodies that are not what gen last wrote there, by name.
    pub fn edited(&self, written: Option<&Entry>) -> HashMap<&'a str, &'a [u8]> {
        let is_default = |region: &&Region| {
            written
                .is_some_and(|entry| entry.has_default(region.name, Fingerprint::of(self.body(region)).text))
        };
        self.regions
            .iter()
            .filter(|region| !is_default(region))
            .map(|region| (region.name, self.body(region)))
            .collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.regions.iter().any(|region| region.name == name)
    }

    /// This text with the user's bodies in place of its own.
    pub fn filled(&self, edited: &HashMap<&str, &'a [u8]>) -> Vec<u8> {
        self.with_bodies(|region| edited.get(region.name).copied().unwrap_or_else(|| self.body(region)))
    }
}

/// The rest of `line` after `marker`, if that stands there as a word: `codegen:end` is no marker.
fn after_marker<'a>(line: &'a [u8], marker: &str) -> Option<&'a [u8]> {
    let is_word = |byte: Option<&u8>| byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    let mut found = memmem::find_iter(line, marker).map(|at| (&line[..at], &line[at + marker.len()..]));
    found.find(|(before, after)| !is_word(before.last()) && !is_word(after.first())).map(|(_, after)| after)
}

/// The first word, less the end of a comment that touches it, as in `<!--gen:keep head-->`.
fn name_in(rest: &[u8]) -> &str {
    let text = rest.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let word =
        text.split(|c: char| c.is_whitespace() || c.is_control()).find(|word| !word.is_empty()).unwrap_or("");
    ["*/}", "-->", "*/", "*)", "#}", "%>", "-}"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word)
}
