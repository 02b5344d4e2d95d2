//! Links between pages. Each answer is a recorded read, so a link follows its target, and a page is
//! rendered again only when one of its own targets comes, goes or moves.

use std::sync::Arc;

use ecow::EcoString;
use unicode_normalization::UnicodeNormalization;

use super::anchors::Anchors;
use super::{Area, World, names};
use crate::diagnostic::Diagnostic;
use crate::paths;
use crate::paths::url::{self, encode_link};
use crate::site::is_page;
use crate::template::lookup;
use crate::value::{Key, Value};

/// Outputs, each with the position of its input. They are sorted.
pub(super) type Outputs = Vec<(EcoString, usize)>;

pub(super) struct Link {
    /// What replaces it.
    pub url: Option<String>,
    pub warning: Option<Diagnostic>,
}

/// What the path of a link leads to.
struct Target {
    /// What replaces the path.
    url: Option<String>,
    found: Found,
}

enum Found {
    /// A page, by the name of its input.
    Page(String),
    /// Another output, by its path.
    Output(String),
    /// Nothing. This is the input or the output that it would be.
    Nothing(String),
    /// It cannot be known yet.
    Unknown,
}

impl World {
    fn ask(&self, area: Area, key: &str) -> Value {
        self.read(area, &Key::new(key)).unwrap_or_default()
    }

    /// What `link`, written in the input `from`, should become, and what is wrong with it.
    pub(super) fn resolve_link(&self, from: &str, link: &str) -> Link {
        let (path, suffix) = link.split_at(link.find(['?', '#']).unwrap_or(link.len()));
        let Target { url, found } = self.target(from, path);
        let anchor = suffix.split_once('#').map(|(_, anchor)| url::decode(anchor));
        // Browsers give these a meaning on any page, and scripts read the others.
        let anchor = anchor.filter(|anchor| {
            !matches!(anchor.as_str(), "" | "top")
                && !anchor.starts_with([':', '/', '!'])
                && !anchor.contains('=')
        });
        let mut suffix = suffix.to_owned();
        let warning = match (found, anchor) {
            (Found::Nothing(wanted), _) => Some(self.broken_link(link, &wanted)),
            (Found::Page(name), Some(anchor)) => {
                match self.ask(Area::Anchor, &format!("{name}\0{anchor}")).as_str() {
                    Some(found) if found == anchor => None,
                    Some(found) => {
                        suffix.replace_range(suffix.find('#').unwrap_or(0).., &format!("#{found}"));
                        None
                    }
                    None => self
                        .output_of(&name)
                        .map(|output| broken_anchor(&self.label_of(&name), &output, &anchor)),
                }
            }
            (Found::Output(output), Some(anchor)) => Some(broken_anchor(&output, &output, &anchor)),
            _ => None,
        };
        let url = url.or_else(|| (!link.ends_with(&suffix)).then(|| path.to_owned()));
        Link { url: url.map(|url| url + &suffix), warning }
    }

    fn target(&self, from: &str, path: &str) -> Target {
        if path.is_empty() {
            return Target { url: None, found: Found::Page(from.to_owned()) };
        }
        let decoded = url::decode(path);
        let name = match decoded.strip_prefix("@/").or(decoded.strip_prefix('/')) {
            Some(rest) => lookup::join("content", rest),
            None => lookup::beside(from, &decoded),
        };
        let name = self.as_linked(from, name, !path.starts_with(['/', '@']));
        let (is_rooted, names_source) =
            (path.starts_with('/'), is_markdown(&decoded) || path.starts_with("@/"));
        if let Some(target) = (names_source || !is_rooted).then(|| self.input_target(&name)).flatten() {
            return target;
        }
        // Beside the site there may be another, whose pages have such URLs too.
        if self.inputs.settings.pages.has_html_urls
            && !name.starts_with("content/")
            && let Some(stem) = path.strip_suffix(".md")
        {
            return Target { url: Some(format!("{stem}.html")), found: Found::Nothing(name) };
        }
        let url = is_rooted.then(|| self.ask(Area::Rooted, path).to_string());
        let reached = self.reached(from, url.as_deref().unwrap_or(path));
        let stem = name.strip_suffix(".html").or(name.strip_suffix(".htm"));
        let is_missing = match &reached {
            // `index.html` beside a page is meant as index.md, though that page's own output has that name.
            Found::Page(page) => page == from && stem.is_some() && !is_rooted,
            other => !matches!(other, Found::Output(_)),
        };
        let from_root = || {
            let is_path =
                !names_source && !decoded.starts_with('.') && decoded.trim_matches('/').contains('/');
            is_path.then(|| self.page_target(&lookup::join("content", &decoded)))?
        };
        let respelled = || {
            // A README is written to index.html, and so is linked to as index.md too.
            let stem = name.strip_suffix("/index.md").or((!names_source).then(|| stem.unwrap_or(&name)));
            let page = stem.and_then(|stem| {
                self.page_target(if names_source { &name[..stem.len() + "/index".len()] } else { stem })
            });
            page.or_else(|| (!is_rooted).then(|| self.output_target(&name))?).or_else(from_root)
        };
        is_missing.then(respelled).flatten().unwrap_or_else(|| {
            let found = match reached {
                Found::Nothing(_) | Found::Unknown if names_source => Found::Nothing(name),
                Found::Nothing(output) if !is_rooted && !output.ends_with('/') => Found::Nothing(name),
                found => found,
            };
            Target { url, found }
        })
    }

    /// The input of the page that `path` leads to.
    pub(super) fn page_linked(&self, from: &str, path: &str) -> Option<String> {
        if let Found::Page(name) = self.target(from, path).found { Some(name) } else { None }
    }

    /// What a browser finds at `path`, coming from the page of the input `from`.
    fn reached(&self, from: &str, path: &str) -> Found {
        // Above the base path lies something else on the same host.
        let Some(output) = self.output_meant(from, path) else { return Found::Unknown };
        // These are planned only once the pages have asked for them.
        if super::Derived::is_path(&output) {
            return Found::Unknown;
        }
        let answer = self.ask(Area::Output, &output);
        match (answer.as_str(), answer.as_bool()) {
            (Some(page), _) => Found::Page(page.to_owned()),
            (_, Some(true)) => Found::Output(output),
            (_, Some(false)) => Found::Unknown,
            _ => Found::Nothing(format!("/{output}")),
        }
    }

    fn input_target(&self, name: &str) -> Option<Target> {
        let url = self.ask(Area::Url, name).as_str()?.to_owned();
        let found = match self.below_base(&url) {
            Some(output) if !is_markdown(name) && !self.ask(Area::Page, name).is_true() => {
                Found::Output(output)
            }
            _ => Found::Page(name.to_owned()),
        };
        Some(Target { url: Some(url), found })
    }

    /// The page whose input is `stem` with an extension, or the index of that folder.
    fn page_target(&self, stem: &str) -> Option<Target> {
        let path = stem.strip_prefix("content").filter(|path| path.is_empty() || path.starts_with('/'))?;
        self.input_target(self.ask(Area::Name, &names::key("", &format!("/{path}"))).as_str()?)
    }

    /// The output that would lie at `name` if the pages kept the places of their files.
    fn output_target(&self, name: &str) -> Option<Target> {
        let path = name.strip_prefix("content/")?;
        let has = |output: &str| self.ask(Area::Output, output).is_true();
        let local = || self.below_base(self.ask(Area::Local, path).as_str()?).filter(|local| has(local));
        let output =
            (self.pages.language > 0).then(local).flatten().or_else(|| has(path).then(|| path.to_owned()))?;
        let url = self.ask(Area::Rooted, &format!("/{output}")).to_string();
        Some(Target { url: Some(url), found: Found::Output(output) })
    }

    /// The URL of the page that a template makes in the folder `path`, such as `/tags/rust`.
    pub(super) fn generated_page(&self, path: &str) -> Option<String> {
        let folder = paths::SlugStyle::Lower.folder(path.strip_prefix('/')?.trim_end_matches('/'));
        self.output_target(&format!("content/{folder}{}", if folder.is_empty() { "" } else { "/" }))?.url
    }

    /// The path in the output folder that a browser would ask for, if it is there at all.
    fn output_meant(&self, from: &str, path: &str) -> Option<String> {
        let own = if path.starts_with('/') { "".into() } else { self.ask(Area::Url, from) };
        let joined = lookup::beside(own.as_str()?, path).replace("../", "");
        let slash =
            if (path.ends_with(['/', '.']) || joined.ends_with("..")) && joined != "/" { "/" } else { "" };
        self.below_base(
            &format!("/{}{slash}", joined.trim_end_matches("..").trim_matches('/')).replace("//", "/"),
        )
    }

    /// A URL from the host's root as a path from the site's.
    fn below_base(&self, url: &str) -> Option<String> {
        let base = self.ask(Area::Rooted, "/").to_string();
        url.strip_prefix(&base).or((url == base.trim_end_matches('/')).then_some("")).map(url::decode)
    }

    fn output_of(&self, name: &str) -> Option<String> {
        self.below_base(self.ask(Area::Url, name).as_str()?)
    }

    /// `wanted` is the name of an input, or `/` and the path of an output.
    fn broken_link(&self, link: &str, wanted: &str) -> Diagnostic {
        let warning = match is_markdown(wanted) && !wanted.starts_with('/') {
            true => Diagnostic::warning("broken-link", format!("the link `{link}` leads to no page"))
                .note(format!("{} is missing or a draft", self.inputs.settings.folders.real(wanted))),
            false => {
                Diagnostic::warning("broken-link", format!("the link `{link}` leads to no page or file"))
            }
        };
        warning.about(wanted)
    }

    /// The file that a page's name means, which may be a translation.
    fn label_of(&self, name: &str) -> String {
        let source = self
            .inputs
            .settings
            .languages
            .are_named
            .then(|| self.ask(Area::Page, name).get("source"))
            .flatten();
        let name = source.as_ref().and_then(Value::as_str).unwrap_or(name);
        self.input_named(name).map_or(name.to_owned(), |input| self.inputs.label(&self.inputs.files[input]))
    }

    /// Tells the world what the build makes. Until then, links are checked against the pages alone.
    pub fn set_outputs(&self, outputs: impl Iterator<Item = (EcoString, usize)>) {
        self.outputs.get_or_init(|| outputs.collect());
    }

    /// The output that a server would answer `path` with, and the position of its input.
    pub fn output_at(&self, path: &str) -> Option<&(EcoString, usize)> {
        let of_pages = || {
            let mut outputs: Outputs =
                self.pages.all.iter().map(|page| (page.output.clone(), page.input)).collect();
            outputs.sort();
            outputs
        };
        let outputs = self.outputs.get().unwrap_or_else(|| self.page_outputs.get_or_init(of_pages));
        let endings: &[&str] = if path.is_empty() || path.ends_with('/') {
            &["index.html"]
        } else {
            &["", "/index.html", ".html"]
        };
        endings.iter().find_map(|ending| {
            let wanted = [path, ending].concat();
            outputs.binary_search_by(|(output, _)| output.as_str().cmp(&wanted)).ok().map(|at| &outputs[at])
        })
    }

    /// The answer for [`Area::Output`].
    pub(super) fn output_answer(&self, path: &str) -> Value {
        let Some((output, input)) = self.output_at(path) else {
            return if self.outputs.get().is_some() { Value::NULL } else { false.into() };
        };
        let page = self.pages.find(*input).filter(|&id| self.pages.all[id].output == *output);
        page.map_or(true.into(), |id| Value::text(self.source_of(id).clone()))
    }

    /// Answers the areas that only links and pages' bodies ask about.
    pub(super) fn answer_for_page(&self, area: Area, key: &str) -> Value {
        match area {
            Area::Output => self.output_answer(key),
            Area::Name => self.input_called(key),
            Area::Include => self.include_witness(key),
            Area::Layout => self.layout_witness(key),
            _ => Value::NULL,
        }
    }

    /// The page made from the input `name`, however its accents are spelled.
    pub fn page_named(&self, name: &str) -> Option<usize> {
        let index = || (0..self.pages.all.len()).map(|id| (self.source_of(id).clone(), id)).collect();
        let respelled = || self.pages.find(self.input_named(name)?);
        self.by_source
            .get_or_init(index)
            .get(name)
            .copied()
            .or_else(respelled)
            .or_else(|| self.translated_page(name))
    }

    fn input_named(&self, name: &str) -> Option<usize> {
        let decomposed = || self.inputs.find(&name.nfd().collect::<String>());
        let respelled = || self.inputs.find(&paths::composed(name)).or_else(decomposed);
        self.inputs.find(name).or_else(|| (!name.is_ascii()).then(respelled)?)
    }

    /// The URL of a page, a file beside a page or a static file, by its input's name; or null.
    pub fn url_of_input(&self, name: &str) -> Value {
        let input = self.input_named(name);
        if let Some(id) = input.and_then(|input| self.pages.find(input)) {
            return Value::text(self.pages.all[id].url.clone());
        }
        let name = input.map_or(name, |input| &self.inputs.files[input].name);
        let copied =
            input.and_then(|input| self.pages.output_of(input)).or_else(|| self.translated_output(name));
        let output = copied.map(EcoString::as_str).or_else(|| input.and(name.strip_prefix("static/")));
        output.map(|output| Value::text(self.inputs.settings.base_url.url_of(output))).into()
    }

    /// The anchor of the page's own text that `anchor` means, or null.
    pub(super) fn find_anchor(&self, name: &str, anchor: &str) -> Value {
        let of_page =
            |id| self.anchors.get(&id, || self.with_detached_outline(id, Anchors::of).ok().map(Arc::new));
        self.page_named(name).and_then(of_page).map_or(Value::NULL, |anchors| anchors.find(anchor).into())
    }

    /// A path from the site's root as a URL from the host's root. One that starts with the base path
    /// is taken to have it already, unless the site has a folder of that name.
    pub(super) fn rooted(&self, path: &str) -> String {
        let (base, encoded) = (&self.inputs.settings.base_url.path, encode_link(path));
        let has_folder = |top: &str| self.inputs.has_under(&format!("{top}{}", url::decode(base)));
        if encoded.starts_with(base.as_str())
            && (base == "/" || !["content", "static", "templates"].into_iter().any(has_folder))
        {
            return encoded;
        }
        [base, encoded.trim_start_matches("./").trim_start_matches('/')].concat()
    }
}

fn is_markdown(path: &str) -> bool {
    is_page(&format!("content/{path}"))
}

/// It is only a suspicion until the build has looked into `output`, where a layout or an include may
/// have put the anchor.
fn broken_anchor(label: &str, output: &str, anchor: &str) -> Diagnostic {
    let warning =
        Diagnostic::warning("broken-anchor", format!("{label} has no heading or anchor `#{anchor}`"));
    warning.about(&format!("{output}\0{anchor}"))
}
