//! Sorting the files of `content/` into pages, sections and files to copy.

use std::io::Read;

use foldhash::HashSet;
use rayon::prelude::*;

use super::name::{Name, is_page, upward};
use crate::config::Bundles;
use crate::diagnostic::Diagnostic;
use crate::inputs::{Input, Inputs};
use crate::value::Value;

/// What other generators make pages of, or run as templates, if it starts with front matter.
const SOURCE_EXTENSIONS: &str = "html htm xhtml xml rss atom json webmanifest txt css scss sass js coffee svg \
    php mdx mdown mkd mkdn rmd qmd adoc asciidoc ad org rst pdc pandoc textile liquid njk";

/// Positions among the inputs.
pub(super) struct Sources {
    pub pages: Vec<usize>,
    /// Those of `pages` that are sections, sorted.
    pub sections: Vec<usize>,
    pub attachments: Vec<usize>,
    /// The attachments that start with front matter.
    pub unrendered: Vec<usize>,
}

impl Sources {
    /// `files` are those of one language.
    pub fn sort(inputs: &Inputs, files: Vec<usize>, diagnostics: &mut Vec<Diagnostic>) -> Sources {
        let settings = &inputs.settings.pages;
        let name = |input: usize| inputs.files[input].shared_name();
        let (mut pages, mut attachments): (Vec<_>, Vec<_>) = files
            .into_iter()
            .partition(|&input| is_page(name(input)) || settings.has_own_extension(name(input)));
        let sniffed =
            attachments.par_iter().copied().filter(|&input| has_front_matter(inputs, &inputs.files[input]));
        let is_html =
            |input: &usize| settings.html && [".html", ".htm"].iter().any(|end| name(*input).ends_with(end));
        let (html, unrendered): (Vec<_>, Vec<_>) = sniffed.collect::<Vec<_>>().into_iter().partition(is_html);
        if !html.is_empty() {
            attachments.retain(|input| html.binary_search(input).is_err());
            pages.extend(html);
            pages.sort_unstable();
        }
        if settings.nav_only {
            // No navigation names a page such as 404.md.
            let is_unlisted = |input: usize| {
                let mut rules = inputs.rules_for(input, inputs.files[input].language());
                rules.any(|rule| {
                    rule.names(name(input)) && rule.values.get_str("unlisted").is_some_and(Value::is_true)
                })
            };
            pages.retain(|&input| settings.in_nav(name(input)).is_some() || is_unlisted(input));
        }
        diagnostics.extend(pages.iter().filter_map(|&input| language_suffix(inputs, input)));
        if settings.readme {
            diagnostics.extend(drop_second_indexes(inputs, &mut pages));
        }
        if settings.bundles == Bundles::Closed {
            drop_bundled(inputs, &mut pages);
        }
        Sources { sections: find_sections(inputs, &pages), pages, attachments, unrendered }
    }

    pub fn is_section(&self, input: usize) -> bool {
        self.sections.binary_search(&input).is_ok()
    }
}

fn has_front_matter(inputs: &Inputs, file: &Input) -> bool {
    const SAMPLE: usize = 4096;
    let extension = file.name.rsplit('.').next().unwrap_or_default();
    if !SOURCE_EXTENSIONS.split(' ').any(|known| known.eq_ignore_ascii_case(extension)) {
        return false;
    }
    let mut start = Vec::new();
    // A file that cannot be read is reported when it is copied.
    let _ = inputs.stream(file).map(|stream| stream.take(SAMPLE as u64).read_to_end(&mut start));
    let text = String::from_utf8_lossy(&start);
    let mut lines = text.trim_start_matches('\u{feff}').trim_start().lines().map(str::trim_end);
    let fence = lines.next().filter(|first| ["---", "+++"].contains(first));
    fence.is_some_and(|fence| start.len() == SAMPLE || lines.any(|line| line == fence))
}

/// The warning for a name such as `index.fr.md`, which would end up in the URL.
fn language_suffix(inputs: &Inputs, input: usize) -> Option<Diagnostic> {
    let file = &inputs.files[input];
    let (stem, code) = Name::of(file.shared_name()).stem.split_once('.')?;
    let language = code.split(['-', '_']).next()?;
    let is_code = language.len() == 2 && language.bytes().all(|byte| byte.is_ascii_lowercase());
    (is_code && matches!(stem, "index" | "_index")).then(|| {
        Diagnostic::warning("language-suffix", format!("`{stem}.{code}` becomes a part of this page's URL"))
            .in_file(&inputs.label(file))
            .hint(format!("if `{code}` is a language, add [languages.{code}] to gen.toml"))
    })
}

/// Takes out each README whose folder has an index of its own.
fn drop_second_indexes(inputs: &Inputs, pages: &mut Vec<usize>) -> Vec<Diagnostic> {
    let written = |input: usize| Name::of(inputs.files[input].shared_name());
    let indexed: HashSet<_> =
        pages.iter().map(|&input| written(input)).filter(Name::is_index).map(|name| name.folder).collect();
    let is_second =
        |input: &mut usize| written(*input).is_readme() && indexed.contains(written(*input).folder);
    let warn = |input: usize| {
        Diagnostic::warning("second-index", "this README is left out, since its folder has an index page")
            .in_file(&inputs.label(&inputs.files[input]))
    };
    pages.extract_if(.., is_second).map(warn).collect()
}

/// Takes out the pages that lie in or below the folder of an `index.md`, other than the root.
fn drop_bundled(inputs: &Inputs, pages: &mut Vec<usize>) {
    let is_bundle = |name: &Name| name.is_index() && !name.is_section_index() && !name.folder.is_empty();
    let names = pages.iter().map(|&input| Name::of_input(inputs, input));
    let bundles: HashSet<_> = names.filter(is_bundle).map(|name| name.folder).collect();
    pages.retain(|&input| {
        !upward(Name::of_input(inputs, input).location().0).any(|folder| bundles.contains(folder))
    });
}

/// Those of `pages` that are an `_index.md`, or an `index.md` with other pages below it.
fn find_sections(inputs: &Inputs, pages: &[usize]) -> Vec<usize> {
    let name = |input: usize| Name::of_input(inputs, input);
    let mut indexes: Vec<_> = pages.par_iter().copied().filter(|&input| name(input).is_index()).collect();
    let mut folders_with_pages = HashSet::default();
    if indexes.iter().any(|&input| !name(input).is_section_index()) {
        for (folder, _) in
            pages.iter().map(|&input| name(input).location()).filter(|(_, own)| !own.is_empty())
        {
            upward(folder).all(|folder| folders_with_pages.insert(folder));
        }
    }
    indexes
        .retain(|&input| name(input).is_section_index() || folders_with_pages.contains(name(input).folder));
    indexes
}
