//! What is kept of a page's file: its front matter, and a hash in place of its body.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use super::name::is_page;
use crate::diagnostic::{Diagnostic, Result, Source, stored};
use crate::inputs::{Input, Inputs, Layer, ParsedFiles, Parser};
use crate::value::{Digest, Map, Value, codec};
use crate::{data, markdown};

pub(crate) struct PageFile {
    /// The front matter as written.
    pub(crate) meta: Value,
    pub(crate) body_start: usize,
    pub(crate) body_digest: Digest,
    /// The first heading, if the front matter has no title.
    pub(crate) heading: Option<String>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The text, if there was room to keep it from when it was hashed.
    pub(crate) source: Option<Arc<Source>>,
}

/// The cached form. The front matter follows it.
#[derive(Serialize, Deserialize)]
struct Notes<'a> {
    body_start: usize,
    body_digest: Digest,
    heading: Option<&'a str>,
    #[serde(with = "stored")]
    warnings: Vec<Diagnostic>,
}

/// For each input that is a new or changed page, what was parsed when it was hashed.
pub(crate) type ParsedPages = ParsedFiles<PageParser>;

/// Parses pages as they are hashed, and bounds how much of their text stays in memory. A page past
/// that bound is read again when it is rendered.
#[derive(Default)]
pub(crate) struct PageParser(AtomicUsize);

impl Parser for PageParser {
    type Parsed = Result<Arc<PageFile>>;

    fn wants(&self, file: &Input) -> bool {
        file.layer != Layer::External && is_page(&file.name)
    }

    fn parse(&self, inputs: &Inputs, file: &Input, bytes: Vec<u8>) -> Self::Parsed {
        PageFile::parse(&inputs.label(file), bytes, &inputs.settings.reading, self).map(Arc::new)
    }
}

impl PageParser {
    const BYTES: usize = 32 << 20;

    fn admits(&self, size: usize) -> bool {
        self.0.load(Ordering::Relaxed) < Self::BYTES
            && self.0.fetch_add(size, Ordering::Relaxed) + size <= Self::BYTES
    }
}

impl PageFile {
    pub fn parse(
        label: &str,
        bytes: Vec<u8>,
        options: &data::Options,
        budget: &PageParser,
    ) -> Result<PageFile> {
        let mut warnings = Vec::new();
        let source = data::decode(label, bytes, options, &mut warnings)?;
        let front = data::page_front_matter(&source, options)?;
        let (meta, body_start) =
            front.map_or_else(|| (Map::default().into(), 0), |front| (front.values, front.body_start));
        let body = &source.text[body_start..];
        markdown::check_limits(body, &options.limits).map_err(|error| error.in_file(label))?;
        let has_title = meta.get("title").is_some_and(|title| !title.is_null());
        Ok(PageFile {
            body_digest: Digest::of(body.as_bytes()),
            heading: if has_title { None } else { markdown::first_heading(body) },
            source: budget.admits(source.text.len()).then(|| Arc::new(source)),
            meta,
            body_start,
            warnings,
        })
    }

    pub(crate) fn to_notes(&self) -> Vec<u8> {
        let PageFile { body_start, body_digest, .. } = *self;
        let notes = Notes {
            body_start,
            body_digest,
            heading: self.heading.as_deref(),
            warnings: self.warnings.clone(),
        };
        let mut bytes = postcard::to_extend(&notes, Vec::with_capacity(160)).unwrap_or_default();
        codec::encode(&mut bytes, &self.meta);
        bytes
    }

    pub(crate) fn from_notes(bytes: &[u8]) -> Option<PageFile> {
        let (Notes { body_start, body_digest, heading, warnings }, mut rest) =
            postcard::take_from_bytes(bytes).ok()?;
        Some(PageFile {
            meta: codec::decode(&mut rest)?,
            body_start,
            body_digest,
            heading: heading.map(str::to_owned),
            warnings,
            source: None,
        })
    }
}
