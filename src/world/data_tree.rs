//! The global `data`: the files of `data/` as nested maps, each parsed when it is first read.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, stored};
use crate::inputs::{CachedInput, Inputs, Layer};
use crate::paths::composed;
use crate::value::{Key, Object, Value};

pub(super) struct DataTree {
    pub root: Value,
    /// For each file that was parsed by [`DataTree::load`]: its position and its notes for the cache.
    pub notes: Vec<(usize, Vec<u8>)>,
    files: Vec<Arc<DataFile>>,
}

#[derive(Default)]
struct Folder {
    entries: BTreeMap<String, Entry>,
    /// The names of `entries`, listed when a template first walks them.
    keys: OnceLock<Vec<Key>>,
}

enum Entry {
    File(Arc<DataFile>),
    Folder(Arc<Folder>, Arc<DataFile>),
    /// External files of one name, the weakest first, and their merged value.
    Layers(Vec<Arc<DataFile>>, OnceLock<Result<Value>>),
}

struct DataFile {
    inputs: Arc<Inputs>,
    position: usize,
    parsed: OnceLock<(Result<Value>, Vec<Diagnostic>)>,
}

impl DataTree {
    /// Parses the files that changed, so that an error shows even in one that nothing reads.
    pub fn load(inputs: &Arc<Inputs>, cached: &[CachedInput], diagnostics: &mut Vec<Diagnostic>) -> DataTree {
        let external = inputs.files.len() - inputs.settings.data.len()..inputs.files.len();
        let in_folder = inputs
            .under("data/")
            .into_iter()
            .filter(|&position| Format::of_path(&inputs.files[position].name).is_some());
        let mut root = Folder::default();
        // The strongest come first, and a weaker layer's file is left out where one of them stands.
        let files: Vec<_> = external
            .chain(in_folder)
            .filter_map(|position| {
                let file = Arc::new(DataFile { inputs: inputs.clone(), position, parsed: OnceLock::new() });
                let input = &inputs.files[position];
                let path = match input.layer {
                    Layer::External => vec![input.name.as_str()],
                    _ => {
                        input.name.rsplit_once('.').map_or("", |(stem, _)| stem).split('/').skip(1).collect()
                    }
                };
                root.insert(&path, &file).map_err(|clash| diagnostics.extend(clash)).ok().map(|()| file)
            })
            .collect();

        let checked: Vec<_> = files
            .par_iter()
            .map(|file| {
                let input = &inputs.files[file.position];
                let known = input
                    .known
                    .filter(|_| input.layer != Layer::External)
                    .and_then(|row| stored::decode(cached[row].notes));
                known.map_or_else(|| file.check(), |warnings| (warnings, None))
            })
            .collect();
        let mut notes = Vec::new();
        for (found, note) in checked {
            diagnostics.extend(found);
            notes.extend(note);
        }
        notes.sort();
        DataTree { root: Value::object(root), notes, files }
    }

    /// The input whose value, which must have been read already, passes `test`.
    pub fn input_of(&self, test: impl Fn(&Value) -> bool) -> Option<usize> {
        let passes = |file: &&Arc<DataFile>| matches!(file.parsed.get(), Some((Ok(value), _)) if test(value));
        self.files.iter().find(passes).map(|file| file.position)
    }
}

impl DataFile {
    fn parsed(&self) -> &(Result<Value>, Vec<Diagnostic>) {
        self.parsed.get_or_init(|| {
            let mut warnings = Vec::new();
            let value =
                self.inputs.text(&self.inputs.files[self.position], &mut warnings).and_then(|source| {
                    data::parse(
                        Format::of_file(&source),
                        &source,
                        &self.inputs.settings.reading,
                        &mut warnings,
                    )
                });
            (value, warnings)
        })
    }

    fn check(&self) -> (Vec<Diagnostic>, Option<(usize, Vec<u8>)>) {
        let (value, warnings) = self.parsed();
        (
            warnings.iter().chain(value.as_ref().err()).cloned().collect(),
            Some((self.position, stored::encode(warnings))),
        )
    }

    /// The error for two files under one name, unless this one is simply overridden.
    fn clash(&self, other: &DataFile, name: &str) -> Option<Diagnostic> {
        let [own, other] = [self, other].map(|file| &self.inputs.files[file.position]);
        (own.layer == other.layer).then(|| {
            let message = format!(
                "{} and {} both claim the name `{name}` in `data`",
                self.inputs.label(other),
                self.inputs.label(own)
            );
            Diagnostic::error(message).in_file(&self.inputs.label(own)).help("rename or remove one of them")
        })
    }
}

impl Folder {
    fn listed_keys(&self) -> &[Key] {
        self.keys.get_or_init(|| self.entries.keys().map(|name| Key::new(name)).collect())
    }

    fn insert(&mut self, path: &[&str], file: &Arc<DataFile>) -> Result<(), Option<Diagnostic>> {
        let Some((name, rest)) = path.split_first() else { return Ok(()) };
        let new = || {
            if rest.is_empty() {
                Entry::File(file.clone())
            } else {
                Entry::Folder(Arc::default(), file.clone())
            }
        };
        let is_external = file.inputs.files[file.position].layer == Layer::External;
        let entry = self.entries.entry(composed(name).into()).or_insert_with(new);
        match entry {
            Entry::File(placed) if Arc::ptr_eq(placed, file) => Ok(()),
            Entry::File(earlier) if is_external => {
                *entry = Entry::Layers(vec![earlier.clone(), file.clone()], OnceLock::new());
                Ok(())
            }
            Entry::Layers(files, _) => is_external.then(|| files.push(file.clone())).ok_or(None),
            Entry::Folder(folder, _) if !rest.is_empty() => {
                Arc::get_mut(folder).map_or(Ok(()), |folder| folder.insert(rest, file))
            }
            Entry::File(other) | Entry::Folder(_, other) => Err(file.clash(other, name)),
        }
    }
}

impl Object for Folder {
    fn field(&self, key: &Key) -> Result<Value> {
        match self.entries.get(key.as_str()) {
            Some(Entry::File(file)) => file.parsed().0.clone(),
            Some(Entry::Layers(files, merged)) => merged
                .get_or_init(|| data::merge_layers(files.iter().map(|file| file.parsed().0.clone())))
                .clone(),
            Some(Entry::Folder(folder, _)) => Ok(Value(crate::value::Repr::Object(folder.clone()))),
            None => Ok(Value::UNDEFINED),
        }
    }

    fn keys(&self) -> Vec<Key> {
        self.listed_keys().to_vec()
    }

    fn key_at(&self, position: usize) -> Option<Key> {
        self.listed_keys().get(position).cloned()
    }

    fn len(&self) -> usize {
        self.entries.len()
    }
}
