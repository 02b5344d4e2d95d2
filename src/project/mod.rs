//! A project on disk: its settings, inputs, theme, data, pages and templates.

mod assets;
mod data_tree;
pub(crate) mod formatter;
mod header;
mod inputs;
mod litter;
mod loose;
mod memo;
mod outside;
mod pages;
mod scan;
mod settings;
mod snippet;
pub(crate) mod stamp;
mod templates;
mod theme;
pub(crate) mod url;
mod world;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};

pub(crate) use header::Header;
pub(crate) use inputs::{Inputs, Layer, Remembered};
pub(crate) use litter::is_litter;
pub(crate) use loose::{LooseFile, render_file, with_warnings};
pub(crate) use outside::{Outside, Question};
pub(crate) use pages::Page;
pub(crate) use scan::INPUT_FOLDERS;
pub(crate) use settings::{DataSource, FILE_NAME as SETTINGS_FILE, Overrides, Settings, Table, glob};
pub(crate) use snippet::{Compiled, Snippet};
pub(crate) use templates::{TemplateFile, Templates};
pub(crate) use theme::embedded_under;
pub(crate) use world::{Area, World, file_value};

use crate::diagnostic::{Diagnostic, Result};
use crate::markdown::Highlighter;
use crate::value::{Key, Object, Value};
use data_tree::DataTree;
use memo::Memo;
use pages::{Anchors, Pages, Taxonomy};

pub(crate) const CACHE_FOLDER: &str = ".gen";
/// Where new files wait until the whole build has succeeded. It is on the output's file system, so
/// that moving them is a rename.
pub(crate) const STAGE: &str = ".gen-stage";

/// `folder.join(name)` for a relative `name` with `/`, in one allocation and without parsing either.
pub(crate) fn joined(folder: &Path, name: &str) -> PathBuf {
    let mut path = std::ffi::OsString::with_capacity(folder.as_os_str().len() + 1 + name.len());
    path.push(folder);
    if path.as_encoded_bytes().last().is_some_and(|last| !std::path::is_separator(char::from(*last))) {
        path.push(std::path::MAIN_SEPARATOR_STR);
    }
    // A canonical Windows path takes no `/`.
    if cfg!(windows) {
        path.push(name.replace('/', "\\"))
    } else {
        path.push(name)
    }
    path.into()
}

/// A path as text, with `/` on any system.
pub(crate) fn slashed(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
}

/// What `read` or `load` gives, and the warnings on the way.
type LoadedFile = (Value, Vec<Diagnostic>);

/// What one build knows of a project. It does not change, but much of it is worked out on demand.
pub(crate) struct Loaded {
    pub inputs: Arc<Inputs>,
    pub pages: Pages,
    pub templates: Templates,
    pub outside: Outside,
    pub highlighter: Option<Highlighter>,
    data: DataTree,
    /// Made once, since a new one for each use would have all threads count on the same `Arc`.
    page_objects: OnceLock<Vec<Weak<dyn Object>>>,
    sections: Memo<(), Value>,
    /// By page. `None` for one whose body cannot be read.
    anchors: Memo<usize, Option<Arc<Anchors>>>,
    taxonomies: Memo<Key, Result<Arc<Taxonomy>>>,
    /// By name, and whether as data.
    files: Memo<(Key, bool), Result<LoadedFile>>,
    assets: Memo<Key, Result<Value>>,
    api_models: crate::openapi::Models,
}

/// Owns a [`World`]. The values that the world keeps point back at it, so someone must let them go.
pub(crate) struct Project {
    pub world: World,
    _page_objects: Vec<Arc<dyn Object>>,
}

impl Project {
    /// Faults go to `diagnostics`, and the files that have them are left out.
    pub fn load(
        inputs: Arc<Inputs>,
        remembered: &[Remembered],
        highlighter: Highlighter,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Project {
        let mut in_data = Vec::new();
        let (pages, data) = rayon::join(
            || Pages::load(&inputs, remembered, diagnostics),
            || DataTree::load(&inputs, remembered, &mut in_data),
        );
        diagnostics.extend(in_data);
        let loaded = Loaded {
            templates: Templates::new(inputs.clone()),
            outside: Outside::new(inputs.clone()),
            highlighter: inputs.settings.highlight.then_some(highlighter),
            page_objects: OnceLock::new(),
            sections: Memo::default(),
            anchors: Memo::default(),
            taxonomies: Memo::default(),
            files: Memo::default(),
            assets: Memo::default(),
            api_models: Default::default(),
            inputs,
            pages,
            data,
        };
        let world = World(Arc::new(loaded));
        Project { _page_objects: world.make_page_objects(), world }
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        self.world.templates.clear();
        self.world.sections.clear();
        self.world.taxonomies.clear();
    }
}

impl Loaded {
    /// What this build learned about an input that the cache lacks: its notes and its outline.
    pub fn new_notes(&self, input: usize) -> (Option<Vec<u8>>, Option<Vec<u8>>) {
        match self.data.notes.binary_search_by_key(&input, |(position, _)| *position) {
            Ok(found) => (Some(self.data.notes[found].1.clone()), None),
            Err(_) => self.pages.new_notes(&self.inputs, input),
        }
    }
}
