//! The pages of a project, and how they relate: order, sections and the files beside them.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use ecow::EcoString;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::file::{PageFile, PageParser, ParsedPages};
use super::name::{Name, is_in_drafts, is_page, split_last};
use super::page::Page;
use super::rule_paths;
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::{CachedInput, Inputs, Parser};
use crate::paths::{self, INDEX, composed};

pub(crate) struct Pages {
    /// Sections too, in the order of their inputs. Drafts are left out unless they are asked for.
    pub all: Vec<Page>,
    drafts: Vec<Page>,
    /// All but sections: newest first, undated last, ties by source path.
    pub listed: Arc<[usize]>,
    pub sections: Vec<Section>,
    /// The files of `content/` that are no pages: their positions among the inputs, and their outputs.
    pub attachments: Vec<(usize, EcoString)>,
    attachment_at: OnceLock<HashMap<EcoString, usize>>,
}

pub(crate) struct Section {
    pub page: usize,
    pub pages: Arc<[usize]>,
    pub sections: Arc<[usize]>,
}

impl Pages {
    pub(crate) fn load(
        inputs: &Inputs,
        parsed: &ParsedPages,
        cached: &[CachedInput],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Pages {
        let (sources, others): (Vec<_>, Vec<_>) =
            inputs.under("content/").into_iter().partition(|&input| is_page(&inputs.files[input].name));
        let sections = find_sections(inputs, &sources);
        let is_section = |input| sections.binary_search(&input).is_ok();

        let loaded = sources.par_iter().with_max_len(256).map(|&input| {
            let mut found = Vec::new();
            (
                load_page(inputs, input, parsed, cached, is_section(input), &mut found)
                    .map_err(|error| found.push(error))
                    .ok(),
                found,
            )
        });
        let (loaded, found): (Vec<_>, Vec<_>) = loaded.unzip();
        diagnostics.extend(found.into_iter().flatten());
        #[expect(clippy::filter_map_identity, reason = "unlike `flatten`, this collects in place")]
        let mut all: Vec<_> = loaded.into_iter().filter_map(|page| page).collect();
        let drafts = all.extract_if(.., |page| page.is_draft && !inputs.settings.drafts).collect();
        diagnostics.extend(rule_paths::apply(inputs, &mut all, &is_section));

        let mut pages = Pages {
            all,
            drafts,
            listed: Arc::default(),
            sections: Vec::new(),
            attachments: Vec::new(),
            attachment_at: OnceLock::new(),
        };
        pages.relate(inputs, &is_section);
        pages.attachments = pages.place_attachments(inputs, &others, &is_section);
        pages
    }

    fn relate(&mut self, inputs: &Inputs, is_section: &(impl Fn(usize) -> bool + Sync)) {
        let source = |page: &Page| inputs.files[page.input].name.as_str();
        let mut by_source = Vec::from_iter(0..self.all.len());
        by_source.sort_by_key(|&id| source(&self.all[id]));
        let order = by_source.par_iter().enumerate().map(|(rank, &id)| {
            let page = &self.all[id];
            (Reverse(page.date.map(|date| date.instant())), rank, is_section(page.input))
        });
        let mut order: Vec<_> = order.collect();
        order.par_sort_unstable();
        let [sections, listed] = [true, false].map(|wanted| {
            order
                .iter()
                .filter(|(.., is_section)| *is_section == wanted)
                .map(|(_, rank, _)| by_source[*rank])
                .collect::<Vec<_>>()
        });

        let section_in: HashMap<_, _> = sections
            .iter()
            .enumerate()
            .map(|(section, &id)| (Name::of(source(&self.all[id])).folder, section))
            .collect();
        // The pages and the sections of each section. The last entry is for those outside any.
        let mut members = vec![(Vec::new(), Vec::new()); sections.len() + 1];
        let by_kind = listed
            .iter()
            .map(|&id| (id, None))
            .chain(sections.iter().enumerate().map(|(section, &id)| (id, Some(section))));
        let parents = self.all.par_iter().map(|page| {
            let (folder, name) = Name::of(source(page)).location();
            upward(folder).filter(|_| !name.is_empty()).find_map(|folder| section_in.get(folder).copied())
        });
        let parents: Vec<_> = parents.collect();
        for (id, as_section) in by_kind {
            let parent = parents[id];
            (self.all[id].as_section, self.all[id].parent) =
                (as_section, parent.map(|section| sections[section]));
            let (pages, subsections) = &mut members[parent.unwrap_or(sections.len())];
            if as_section.is_some() { subsections.push(id) } else { pages.push(id) }
        }
        for pair in members.iter().flat_map(|(pages, _)| pages.windows(2)) {
            if self.all[pair[1]].date.is_some() {
                (self.all[pair[0]].older, self.all[pair[1]].newer) = (Some(pair[1]), Some(pair[0]));
            }
        }
        let sections = sections.into_iter().zip(members);
        self.sections = sections
            .map(|(page, (pages, sections))| Section { page, pages: pages.into(), sections: sections.into() })
            .collect();
        self.listed = listed.into();
    }

    /// A page that is a folder takes that folder's other files with it, wherever its URL is.
    fn place_attachments(
        &self,
        inputs: &Inputs,
        others: &[usize],
        is_section: &impl Fn(usize) -> bool,
    ) -> Vec<(usize, EcoString)> {
        if others.is_empty() {
            return Vec::new();
        }
        let published =
            self.all.iter().map(|page| (page, true)).chain(self.drafts.iter().map(|page| (page, false)));
        let bundles = published.filter_map(|(page, is_published)| {
            let name = Name::of(&inputs.files[page.input].name);
            (name.is_index() && !is_section(page.input)).then_some((name.folder, (page, is_published)))
        });
        let bundles: HashMap<_, _> = bundles.collect();
        let placed = others.iter().filter_map(|&input| {
            let name = &inputs.files[input].name["content/".len()..];
            if is_in_drafts(name) && !inputs.settings.drafts {
                return None;
            }
            let output =
                match upward(split_last(name).0).find_map(|folder| Some((folder, *bundles.get(folder)?))) {
                    Some((_, (_, false))) => return None,
                    Some((folder, (page, true)))
                        if let Some(target) = page
                            .output
                            .strip_suffix(INDEX)
                            .filter(|target| target.is_empty() || target.ends_with('/')) =>
                    {
                        [target, name[folder.len()..].trim_start_matches('/')].concat()
                    }
                    _ => name.to_owned(),
                };
            Some((input, composed(&output).into()))
        });
        placed.collect()
    }

    /// The position in `all` of the page made from this input.
    pub fn find(&self, input: usize) -> Option<usize> {
        // Pages are neighbours among the inputs, unless drafts or other files stand between them.
        let guess = input
            .checked_sub(self.all.first()?.input)
            .filter(|&id| self.all.get(id).is_some_and(|page| page.input == input));
        guess.or_else(|| self.all.binary_search_by_key(&input, |page| page.input).ok())
    }

    /// The position among the inputs of the attachment that is copied to `output`.
    pub(crate) fn attachment_at(&self, output: &str) -> Option<usize> {
        let index = || self.attachments.iter().map(|(input, path)| (path.clone(), *input)).collect();
        self.attachment_at.get_or_init(index).get(output).copied()
    }

    /// What the cache should keep about an input, where that is more than it has: notes and outline.
    pub(crate) fn new_notes(&self, inputs: &Inputs, input: usize) -> (Option<Vec<u8>>, Option<Vec<u8>>) {
        let draft =
            || self.drafts.binary_search_by_key(&input, |page| page.input).ok().map(|at| &self.drafts[at]);
        let Some(page) = self.find(input).map(|id| &self.all[id]).or_else(draft) else { return (None, None) };
        let outline = page
            .outline
            .get()
            .and_then(|outline| outline.as_ref().ok())
            .filter(|_| page.stored_outline.is_empty());
        (
            inputs.files[input].known.is_none().then(|| page.file.to_notes()),
            outline.and_then(|outline| postcard::to_allocvec(outline).ok()),
        )
    }
}

/// Those of `sources` that are an `_index.md`, or an `index.md` with other pages below it.
fn find_sections(inputs: &Inputs, sources: &[usize]) -> Vec<usize> {
    let name = |input: usize| Name::of(&inputs.files[input].name);
    let mut indexes: Vec<_> = sources.par_iter().copied().filter(|&input| name(input).is_index()).collect();
    let mut folders_with_pages = HashSet::default();
    if indexes.iter().any(|&input| !name(input).is_section_index()) {
        for (folder, _) in
            sources.iter().map(|&input| name(input).location()).filter(|(_, own)| !own.is_empty())
        {
            upward(folder).all(|folder| folders_with_pages.insert(folder));
        }
    }
    indexes
        .retain(|&input| name(input).is_section_index() || folders_with_pages.contains(name(input).folder));
    indexes
}

/// A folder and each one above it, up to the root, which is "".
fn upward(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::once(folder).chain(paths::ancestors(folder)).chain([""])
}

fn load_page(
    inputs: &Inputs,
    input: usize,
    parsed: &ParsedPages,
    cached: &[CachedInput],
    is_section: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Page> {
    let source = &inputs.files[input];
    let row = source.known.map(|row| &cached[row]);
    let file = match (&parsed[input], row.and_then(|row| PageFile::from_notes(row.notes))) {
        (Some(parsed), _) => parsed.clone()?,
        (None, Some(cached)) => Arc::new(cached),
        (None, None) => PageParser::default().parse(inputs, source, inputs.read(source)?)?,
    };
    warnings.extend_from_slice(&file.warnings);
    let page = Page::new(inputs, input, file, is_section, warnings)?;
    Ok(Page { stored_outline: row.map(|row| row.outline.into()).unwrap_or_default(), ..page })
}
