//! What is kept of a page's file: its front matter, and a hash in place of its body.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use super::name::is_page;
use crate::config::Settings;
use crate::diagnostic::{Diagnostic, Result, Source, stored};
use crate::inputs::{Input, Inputs, Layer, ParsedFiles, Parser};
use crate::value::{Digest, Map, Value, codec};
use crate::{data, markdown};

pub(crate) struct PageFile {
    /// The front matter as written.
    pub(crate) meta: Value,
    pub(crate) body_start: usize,
    /// Of the body, and of the title where that decides the levels of its headings.
    pub(crate) body_digest: Digest,
    /// Whether its outline may depend on other files.
    pub(crate) needs_project: bool,
    /// The heading that serves as the title, if the front matter has none.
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
    needs_project: bool,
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
        PageFile::parse(&inputs.label(file), bytes, &inputs.settings, self).map(Arc::new)
    }
}

impl PageParser {
    const BYTES: usize = 14 << 20;

    fn admits(&self, size: usize) -> bool {
        self.0.load(Ordering::Relaxed) < Self::BYTES
            && self.0.fetch_add(size, Ordering::Relaxed) + size <= Self::BYTES
    }
}

impl PageFile {
    pub fn parse(label: &str, bytes: Vec<u8>, settings: &Settings, budget: &PageParser) -> Result<PageFile> {
        let (options, mut warnings) = (&settings.reading, Vec::new());
        let source = data::decode(label, bytes, options, &mut warnings)?;
        let front = data::page_front_matter(&source, options)?;
        warnings.extend(front.iter().flat_map(|front| front.warnings.clone()));
        let (meta, body_start) =
            front.map_or_else(|| (Map::default().into(), 0), |front| (front.values, front.body_start));
        let body = &source.text[body_start..];
        markdown::check_limits(body, &options.limits).map_err(|error| error.in_file(label))?;
        let has_title = meta.get("title").is_some_and(|title| !title.is_null());
        let reading = markdown::Options {
            is_html: markdown::is_html(label),
            ..markdown::Options::new(&settings.markdown, &options.limits)
        };
        let mut body_digest = Digest::of(body.as_bytes());
        if let Some(title) =
            title_in(&meta).filter(|_| settings.markdown.single_h1 && markdown::may_have_h1(body))
        {
            body_digest = Digest::of(&[&body_digest.0, title.as_bytes()].concat());
        }
        Ok(PageFile {
            body_digest,
            needs_project: markdown::needs_project(body, &settings.markdown),
            heading: if has_title { None } else { markdown::title(body, reading) },
            source: budget.admits(source.text.len()).then(|| Arc::new(source)),
            meta,
            body_start,
            warnings,
        })
    }

    /// The title in the front matter.
    pub(crate) fn title(&self) -> Option<&str> {
        title_in(&self.meta)
    }

    pub(crate) fn to_notes(&self) -> Vec<u8> {
        let PageFile { body_start, body_digest, needs_project, .. } = *self;
        let notes = Notes {
            body_start,
            body_digest,
            needs_project,
            heading: self.heading.as_deref(),
            warnings: self.warnings.clone(),
        };
        let mut bytes = postcard::to_extend(&notes, Vec::with_capacity(160)).unwrap_or_default();
        codec::encode(&mut bytes, &self.meta);
        bytes
    }

    pub(crate) fn from_notes(bytes: &[u8]) -> Option<PageFile> {
        let (Notes { body_start, body_digest, needs_project, heading, warnings }, mut rest) =
            postcard::take_from_bytes(bytes).ok()?;
        Some(PageFile {
            meta: codec::decode(&mut rest)?,
            body_start,
            body_digest,
            needs_project,
            heading: heading.map(str::to_owned),
            warnings,
            source: None,
        })
    }
}

fn title_in(meta: &Value) -> Option<&str> {
    meta.as_map()?.get_str("title")?.as_str()
}
