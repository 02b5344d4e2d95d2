//! Finds a page or a file by a name that is not quite its path, as wikilinks and `ref` give it.

use foldhash::HashMap;

use super::World;
use crate::paths::folded;
use crate::site::Page;
use crate::template::lookup;
use crate::value::Value;

/// The inputs that have a URL, and the [fragments](World::fragments). All keys are in lower case.
#[derive(Default)]
pub(super) struct Names {
    /// By each path that may stand for one below `content/`: with and without a page's extension, and by
    /// its folder if it is an index.
    by_path: HashMap<String, usize>,
    /// Those paths by their last part.
    by_last_part: HashMap<String, Vec<String>>,
}

/// The key of an [`Area::Name`](super::Area::Name) for `name`, as written in the input `from`.
pub(super) fn key(from: &str, name: &str) -> String {
    format!("{}\0{name}", from.rsplit_once('/').map_or("", |(folder, _)| folder))
}

impl Names {
    fn of(world: &World) -> Names {
        let path = |input: usize| {
            let name = world.inputs.files[input].shared_name();
            folded(name.split_once('/').map_or(name, |(_, path)| path)).into_owned()
        };
        // What a language lacks comes from the default one.
        let languages =
            || [&world.pages].into_iter().chain(world.default.as_ref().map(|default| &default.pages));
        let pages = || languages().flat_map(|pages| &pages.all).map(|page| page.input);
        let stem = |input| path(input).rsplit_once('.').map(|(stem, _)| stem.to_owned()).unwrap_or_default();
        let folder = |input| {
            let stem = format!("/{}", stem(input));
            let (folder, name) = stem.rsplit_once('/')?;
            ["index", "_index", "readme"].contains(&name).then(|| folder.trim_start_matches('/').to_owned())
        };
        let files = pages()
            .chain(languages().flat_map(|pages| &pages.attachments).map(|(input, _)| *input))
            .chain(world.inputs.under("static/"));
        let folders = || pages().filter_map(|input| Some((folder(input)?, input)));
        let all = (files.map(|input| (path(input), input)))
            .chain(pages().map(|input| (stem(input), input)))
            .chain(folders())
            .chain(folders().map(|(folder, input)| (lookup::join(&folder, "index"), input)));
        let fragments = world.fragments().map(|page| page.input);
        let all =
            all.chain(fragments.flat_map(|input| {
                [path(input), stem(input)].into_iter().chain(folder(input)).zip([input; 3])
            }));
        let mut names = Names::default();
        // Hugo knows a page by its path with hyphens for spaces, and a bundle by its folder's name with `.md`.
        let hyphenated = pages()
            .flat_map(|input| [path(input), stem(input)].into_iter().chain(folder(input)).zip([input; 3]));
        let hyphenated = hyphenated
            .filter(|(path, _)| path.contains(' '))
            .map(|(path, input)| (path.replace(' ', "-"), input));
        for (path, input) in
            all.chain(hyphenated).chain(folders().map(|(folder, input)| (folder + ".md", input)))
        {
            if !names.by_path.contains_key(&path) {
                let last = path.rsplit('/').next().unwrap_or_default().to_owned();
                names.by_last_part.entry(last).or_default().push(path.clone());
                names.by_path.insert(path, input);
            }
        }
        names
    }

    /// Tries `name` from `folder`, then from the root, then as the end of any path, nearest first.
    fn find(&self, folder: &str, name: &str) -> Option<usize> {
        let from_root = lookup::join("", name);
        let beside = Some(lookup::join(folder, name)).filter(|_| !name.starts_with('/'));
        let exact = beside.iter().chain([&from_root]).find_map(|path| self.by_path.get(path));
        exact.copied().or_else(|| {
            let ending = format!("/{from_root}");
            let candidates =
                self.by_last_part.get(ending.rsplit('/').next()?).filter(|_| beside.is_some())?;
            let shared =
                |path: &str| path.split('/').zip(folder.split('/')).take_while(|(a, b)| a == b).count();
            let matching = candidates.iter().filter(|path| path.ends_with(&ending));
            let nearest = matching.min_by_key(|path| (std::cmp::Reverse(shared(path)), path.len(), *path))?;
            self.by_path.get(nearest).copied()
        })
    }
}

impl World {
    /// The pages that have no output of their own, but that others may include.
    pub(super) fn fragments(&self) -> impl Iterator<Item = &Page> {
        self.pages.hidden.iter().filter(|page| !page.is_draft || self.inputs.settings.drafts)
    }

    /// The answer for [`Area::Name`](super::Area::Name): the name of an input, or null.
    pub(super) fn input_called(&self, key: &str) -> Value {
        let (folder, name) = key.split_once('\0').unwrap_or_default();
        let languages = &self.inputs.settings.languages;
        let below = languages.split_folder(folder).map(|(_, below)| below);
        let (folder, name) =
            (folded(below.or(folder.split_once('/').map(|(_, below)| below)).unwrap_or("")), folded(name));
        let found = self.names.get_or_init(|| Names::of(self)).find(&folder, &name);
        found.map(|input| Value::text(self.inputs.files[input].name.clone())).into()
    }
}
