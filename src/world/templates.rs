//! Loading and compiling the project's templates, each once.

use std::collections::hash_map::Entry;
use std::io::Read;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use crate::config::{Header, Table};
use crate::data;
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::inputs::{Input, Inputs, Layer};
use crate::languages::LANGUAGES;
use crate::once_map::OnceMap;
use crate::template::lookup::{self, THEME_PREFIX};
use crate::template::vm::{Constants, Libraries};
use crate::template::{Syntax, Target, Template, Unparsed};
use crate::value::{Digest, Key, reads};

/// The layout of a page when the project has none.
const MINIMAL_LAYOUT: &str = include_str!("minimal.html");

/// A template with its settings.
pub(crate) struct TemplateFile {
    /// The name by which [`Inputs::find`] finds its file.
    pub input_name: String,
    pub unparsed: Unparsed,
    pub header: Header,
    /// Changes with the text, the settings that bear on compiling it, and where it is.
    pub digest: Digest,
    /// Whether it has neither tag nor front matter.
    pub is_plain: bool,
    pub warnings: Vec<Diagnostic>,
    compiled: OnceMap<(Option<Syntax>, Target), Result<Arc<Template>>>,
}

pub(crate) struct Templates {
    inputs: Arc<Inputs>,
    files: OnceMap<usize, Result<Arc<TemplateFile>>>,
    /// By [`link_key`].
    links: OnceMap<Key, Result<Arc<TemplateFile>>>,
    /// What each thread has asked for before. Every page asks, and shared locks would be contended.
    requested: Vec<Requested>,
}

/// Aligned so that two threads' locks never share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Requested(Mutex<HashMap<RequestKey, Answer>>, Libraries, Constants);
type Answer = (Arc<TemplateFile>, Arc<Template>);
type RequestKey = (Key, Option<Syntax>, Target);

/// One key for a path and the template in which it is written.
pub(super) fn link_key(from: &str, path: &str) -> Key {
    let mut key = ecow::EcoString::with_capacity(from.len() + 1 + path.len());
    [from, "\0", path].into_iter().for_each(|part| key.push_str(part));
    key.into()
}

impl Templates {
    pub(super) fn new(inputs: Arc<Inputs>) -> Self {
        let requested = (0..rayon::current_num_threads()).map(|_| Requested::default()).collect();
        Self { inputs, files: OnceMap::default(), links: OnceMap::default(), requested }
    }

    pub(super) fn clear(&self) {
        self.files.clear();
        self.links.clear();
        for Requested(templates, libraries, constants) in &self.requested {
            templates.lock().unwrap_or_else(PoisonError::into_inner).clear();
            libraries.clear();
            constants.clear();
        }
    }

    fn of_this_thread(&self) -> &Requested {
        &self.requested[rayon::current_thread_index().unwrap_or(0) % self.requested.len()]
    }

    pub(super) fn libraries(&self) -> &Libraries {
        &self.of_this_thread().1
    }

    pub(super) fn constants(&self) -> &Constants {
        &self.of_this_thread().2
    }

    pub fn file(&self, position: usize) -> Result<Arc<TemplateFile>> {
        self.files.get(&position, || self.load(&self.inputs.files[position]).map(Arc::new))
    }

    /// `None` for a file that is to be copied byte for byte.
    pub fn renderable(&self, position: usize) -> Result<Option<Arc<TemplateFile>>> {
        const SAMPLE: u64 = 16 << 10;
        let (file, mut start) = (&self.inputs.files[position], Vec::new());
        let read = self.inputs.stream(file)?.take(SAMPLE).read_to_end(&mut start);
        read.map_err(|error| Diagnostic::io("read", self.inputs.label(file), &error))?;
        if data::is_binary(&start) {
            return Ok(None);
        }
        match self.file(position) {
            Ok(template) => Ok((!template.is_plain).then_some(template)),
            Err(_) if self.is_no_template(file)? => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Whether a file that failed to load was never meant as a template: it is binary after all, or
    /// undecodable text with nothing in it that could start a tag.
    fn is_no_template(&self, file: &Input) -> Result<bool> {
        let bytes = self.inputs.read(file)?;
        let is_marked_text = encoding_rs::Encoding::for_bom(&bytes).is_some();
        let may_be_template = bytes.iter().any(|byte| b"{%[<+".contains(byte));
        Ok(!may_be_template || (!is_marked_text && (bytes.contains(&0) || data::is_binary(&bytes))))
    }

    /// The settings that rules alone give the file `name`.
    pub fn rule_header(&self, name: &str) -> Header {
        self.inputs
            .settings
            .rules
            .matching(name)
            .fold(Header::default(), |header, rule| header.under(&rule.header))
    }

    fn load(&self, file: &Input) -> Result<TemplateFile> {
        let (bytes, label, reading) =
            (self.inputs.read(file)?, self.inputs.label(file), &self.inputs.settings.reading);
        if data::is_binary(&bytes) {
            return Err(Diagnostic::error(format!("{label} is binary, and so no template")));
        }
        let mut warnings = Vec::new();
        let mut unparsed =
            Unparsed::new(&file.name, data::decode(&label, bytes, reading, &mut warnings)?, &LANGUAGES);
        let mut header = self.rule_header(&file.name);
        if let Some(front) = data::template_front_matter(&unparsed.source, reading)? {
            let table = Table::new(&unparsed.source, front.range.clone(), &front.values);
            if let Some(error) = table.unknown_keys(&Header::keys()).into_iter().next() {
                return Err(
                    error.help("to start the output itself with `+++`, put an empty front matter before it")
                );
            }
            header = header.under(&Header::read(&table, false)?);
            unparsed.start = front.body_start;
        }
        unparsed.options = header.options()?;
        warnings.extend(unmarked_jinja(&unparsed));
        let input_name =
            format!("{}{}", if file.layer == Layer::Theme { THEME_PREFIX } else { "" }, file.name);
        Ok(TemplateFile { input_name, ..TemplateFile::new(unparsed, header, file.digest, warnings) })
    }

    /// A template that gen writes to stand for `file`, with the settings that rules give that.
    pub(super) fn made_for(&self, file: &Input, text: &str) -> Arc<TemplateFile> {
        let unparsed = Unparsed::new(&file.name, Source::new(self.inputs.label(file), text), &LANGUAGES);
        let (header, digest) = (self.rule_header(&file.name), Digest::of(text.as_bytes()));
        Arc::new(TemplateFile::new(unparsed, header, digest, Vec::new()))
    }

    /// The template that a [`link_key`] leads to.
    pub(super) fn linked(&self, key: &Key) -> Result<Arc<TemplateFile>> {
        self.links.get(key, || {
            let (from, path) = key.split_once('\0').unwrap_or_default();
            let names = lookup::candidates(from, path)?;
            if names.iter().all(|name| lookup::leaves_tree(name)) {
                return Err(Diagnostic::error(format!("the path `{path}` leads outside the project")));
            }
            let position = names.iter().find_map(|name| self.inputs.find(name)).ok_or_else(|| {
                let tried: Vec<_> =
                    names.iter().map(|name| name.replace(THEME_PREFIX, "the theme's ")).collect();
                lookup::not_found(
                    path,
                    &tried,
                    &self.inputs.files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(),
                )
            })?;
            self.file(position)
        })
    }

    /// The compiled template that a [`link_key`] leads to. Its warnings go to the render under way.
    pub(super) fn requested(
        &self,
        key: Key,
        syntax: Option<Syntax>,
        target: Target,
    ) -> Result<Arc<Template>> {
        let mut known = self.of_this_thread().0.lock().unwrap_or_else(PoisonError::into_inner);
        let (file, template) = match known.entry((key, syntax, target)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let file = self.linked(&entry.key().0)?;
                let template = self.compile(&file, syntax, target)?;
                entry.insert((file, template))
            }
        };
        if !file.warnings.is_empty() {
            reads::repeat_warnings(&file.warnings);
        }
        Ok(template.clone())
    }

    pub fn resolve(&self, from: &str, path: &str) -> Result<Arc<TemplateFile>> {
        self.linked(&link_key(from, path))
    }

    /// The position of the layout `name`, whose `.html` and language suffix may be left out.
    pub fn find_layout(&self, name: &str) -> Option<usize> {
        let path = lookup::join("layouts", name);
        let candidates = self.inputs.under(&path).into_iter().filter_map(|position| {
            let file = &self.inputs.files[position];
            let (stem, syntax) = match &file.name[path.len()..] {
                "" => (path.as_str(), None),
                _ => LANGUAGES.split_suffix(&file.name),
            };
            let extension =
                stem.get(path.len()..).filter(|end| end.is_empty() || end.eq_ignore_ascii_case(".html"))?;
            // The project's page.html.j2 wins over the theme's page.html.
            Some((file.layer, syntax.is_some(), extension.is_empty(), extension != ".html", position))
        });
        candidates.min().map(|(.., position)| position)
    }

    pub fn minimal_layout() -> Arc<TemplateFile> {
        let unparsed = Unparsed::new(
            "layouts/page.html",
            Source::new("<built-in>/page.html", MINIMAL_LAYOUT),
            &LANGUAGES,
        );
        Arc::new(TemplateFile::new(
            unparsed,
            Header::default(),
            Digest::of(MINIMAL_LAYOUT.as_bytes()),
            Vec::new(),
        ))
    }

    pub fn compile(
        &self,
        file: &TemplateFile,
        syntax: Option<Syntax>,
        target: Target,
    ) -> Result<Arc<Template>> {
        // A language that is the file's own anyway makes no second copy.
        let syntax = syntax.filter(|syntax| *syntax != file.unparsed.syntax());
        file.compiled.get(&(syntax, target), || {
            file.unparsed.compile(syntax, target, &self.inputs.settings.render.limits)
        })
    }
}

/// A layout that starts as only Jinja does would make each page out of its tags, as text.
fn unmarked_jinja(template: &Unparsed) -> Option<Diagnostic> {
    let is_suspect = template.name.starts_with("layouts/")
        && template.options.syntax.is_none()
        && LANGUAGES.split_suffix(&template.name).1.is_none()
        && template.source.text.starts_with("{% extends ");
    let advice = "for Jinja, end the file's name in `.j2`; if text is meant, in `.gen`";
    is_suspect.then(|| {
        Diagnostic::warning("unmarked-jinja", "`{% … %}` is text in gen's language")
            .at(&template.source, 0..2)
            .help(advice)
    })
}

impl TemplateFile {
    fn new(unparsed: Unparsed, header: Header, content: Digest, warnings: Vec<Diagnostic>) -> Self {
        let digest =
            Digest::of(format!("{content} {:?} {:?}", unparsed.source.name, unparsed.options).as_bytes());
        let is_plain = unparsed.start == 0 && !unparsed.may_have_tags();
        Self {
            input_name: unparsed.name.clone(),
            unparsed,
            header,
            digest,
            is_plain,
            warnings,
            compiled: OnceMap::default(),
        }
    }

    pub fn label(&self) -> &str {
        &self.unparsed.source.name
    }
}
