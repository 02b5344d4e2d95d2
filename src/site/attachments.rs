//! Where the files of `content/` that are no pages go.

use ecow::EcoString;
use foldhash::HashMap;

use super::name::{Name, is_in_drafts, split_last, upward};
use super::page::Page;
use super::placement::with_folder_url;
use super::sources::Sources;
use crate::config::{Bundles, Hiding, Rule};
use crate::diagnostic::Diagnostic;
use crate::inputs::Inputs;
use crate::paths::{INDEX, composed};

/// Each attachment that is published, with its output. `pages` are all of them, the hidden ones too.
pub(super) fn place<'a>(
    inputs: &Inputs,
    language: usize,
    sources: &Sources,
    pages: impl Iterator<Item = &'a Page>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(usize, EcoString)> {
    if sources.attachments.is_empty() {
        return Vec::new();
    }
    let named = pages.map(|page| (Name::of_input(inputs, page.input), page));
    let indexes = named.filter(|(name, _)| name.is_index()).map(|(name, page)| (name.folder, page)).collect();
    let placer = Placer { inputs, language, sources, indexes };
    let placed = sources.attachments.iter().filter_map(|&input| {
        let output = placer.output(&inputs.files[input].shared_name()["content/".len()..])?;
        let is_source = sources.unrendered.contains(&input);
        diagnostics.extend(is_source.then(|| unrendered(inputs, input)));
        (!is_source || inputs.settings.pages.copy_sources).then(|| (input, composed(&output).into()))
    });
    placed.collect()
}

struct Placer<'a> {
    inputs: &'a Inputs,
    language: usize,
    sources: &'a Sources,
    /// The page that stands for each folder.
    indexes: HashMap<&'a str, &'a Page>,
}

impl Placer<'_> {
    /// The value that the rules give the flag `key` of a file, and the rule that does.
    fn by_rule(&self, name: &str, key: &str) -> Option<(bool, &Rule)> {
        let name = format!("content/{name}");
        let mut rules = self.inputs.settings.rules.for_page([&name, &name], self.language).rev();
        rules.find_map(|rule| Some((rule.values.get_str(key)?.as_bool()?, rule)))
    }

    /// `None` for a file that is hidden with a page.
    fn output(&self, name: &str) -> Option<String> {
        let settings = &self.inputs.settings;
        let is_section = |page: &Page| self.sources.is_section(page.input);
        let is_draft = |page: &Page| page.is_draft && !settings.drafts;
        let mut above =
            upward(split_last(name).0).filter_map(|folder| Some((folder, *self.indexes.get(folder)?)));
        let nearest = above.clone().next();
        let is_below_draft = settings.pages.hides(Hiding::DraftSection) == Some(true)
            && (above.any(|(_, page)| is_draft(page))
                || !settings.drafts && matches!(self.by_rule(name, "draft"), Some((true, _))));
        let is_released =
            || matches!(self.by_rule(name, "draft"), Some((false, rule)) if rule.names("_drafts"));
        let is_owned =
            || nearest.is_some_and(|(folder, page)| !is_section(page) || folder == split_last(name).0);
        if is_below_draft
            || is_in_drafts(name) && !settings.drafts && !is_released()
            || matches!(self.by_rule(name, "publish_files"), Some((false, _)))
            || !settings.pages.loose_files && !is_owned()
        {
            return None;
        }
        let owner = nearest.filter(|(folder, page)| match settings.pages.bundles {
            Bundles::Open => !is_section(page),
            Bundles::Closed => !folder.is_empty(),
            Bundles::None => false,
        });
        if owner.is_some_and(|(_, page)| is_draft(page) || page.visibility.hides_files) {
            return None;
        }
        let moved = owner.and_then(|(folder, page)| {
            let target = match page.output.strip_suffix(INDEX) {
                Some(target) if target.is_empty() || target.ends_with('/') => target.to_owned(),
                _ => format!(
                    "{}/",
                    page.output.strip_suffix(".html").filter(|_| settings.pages.has_html_urls)?
                ),
            };
            Some(target + name[folder.len()..].trim_start_matches('/'))
        });
        Some(moved.unwrap_or_else(|| {
            [&*settings.languages[self.language].folder, &with_folder_url(&settings.pages, name)].concat()
        }))
    }
}

fn unrendered(inputs: &Inputs, input: usize) -> Diagnostic {
    let (file, settings) = (&inputs.files[input], &inputs.settings.pages);
    let fate = if settings.copy_sources { "is copied as it is, front matter and all" } else { "is left out" };
    let hint = match file.name.ends_with(".html") {
        true => "to make pages of such files, set `html = true` under [pages]",
        false => "gen makes pages of Markdown and HTML only; add the file to `ignore` to end this warning",
    };
    Diagnostic::warning("unrendered-source", format!("this file has front matter but is no page, and {fate}"))
        .in_file(&inputs.label(file))
        .help(hint)
}
