//! What the fuzzers run on the three formats that a build stores.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tempfile::TempDir;

use super::Builder;
use super::cache::CacheFile;
use crate::diagnostic::{Diagnostic, Source};
use crate::output::keep::Regions;
use crate::output::{Entry, Manifest};
use crate::paths::check_tidy;

/// Two files with a form feed between them: one that a user edited, and its next version.
pub fn keep_regions(bytes: &[u8]) {
    let mut files = bytes.splitn(2, |byte| *byte == b'\x0c').filter_map(|bytes| {
        Some((bytes, Regions::parse(bytes, "file").inspect_err(Diagnostic::assert_sound).ok()?))
    });
    let Some((old_bytes, old)) = files.next() else { return };
    let mut bodies = old.edited(None);
    assert_eq!(old.filled(&bodies), old_bytes);
    assert!(old.edited(Some(&Entry { regions: old.defaults(), ..Entry::default() })).is_empty());

    let Some((_, new)) = files.next() else { return };
    let filled = new.filled(&bodies);
    let again = Regions::parse(&filled, "file").expect("gen reads what it wrote");
    assert!(again.frame() == new.frame());
    bodies.retain(|name, _| new.has(name));
    let kept = again.edited(None);
    assert!(bodies.iter().all(|(name, body)| kept.get(name) == Some(body)), "a user's text was lost");
}

/// A manifest. What can be used of it must read back the same once it is written again.
pub fn manifest(bytes: &[u8]) {
    let source = Source::new("manifest", String::from_utf8_lossy(bytes));
    let Ok(read) = Manifest::parse(&source, check_tidy).inspect_err(Diagnostic::assert_sound) else { return };
    read.problems.iter().for_each(Diagnostic::assert_sound);
    for (path, entry) in &read.entries {
        assert!(!path.starts_with('/') && path.split(['/', '\\']).all(|part| part != ".."), "{path}");
        assert_eq!(read.get(path), Some(entry));
    }
    let written = Manifest::write(None, read.entries.iter().map(|(path, entry)| (*path, entry)));
    let source = Source::new("manifest", written);
    let again = Manifest::parse(&source, check_tidy).expect("gen reads what it wrote");
    assert!(again.problems.is_empty() && again.entries == read.entries, "{}", source.text);
}

/// A project that leaves each kind of thing in its cache. `ab/outside` is two edits from `../outside`.
const PROJECT: [(&str, &str); 9] = [
    ("gen.toml", "vars.n = 1"),
    ("content/a.md", "---\ndate: 2020-01-02\ntags: [x]\nn: {a: 1.5}\n---\n# A\n[b](b.md#no) [c](c.md)"),
    ("content/b.md", "# B\n```toml\na = 1\n```"),
    ("data/d.json", "[{\"a\": 1}, {\"a\": 2}]"),
    ("layouts/page.html", "{{ page.content }}{{ page.toc }}{{ for p in pages }}{{ p.title }}{{ end }}"),
    ("static/ab/outside", "mine"),
    ("templates/n", "{{ vars.n }}{{ pages[0].meta }}{{ pages[1].content }}{{ read('gen.toml') }}"),
    ("templates/k", "+++\nkeep = true\n+++\n{{ data.d | map('a') }}\ngen:keep k\ngen:end\n"),
    ("outside", "mine"),
];

/// Every file of [`PROJECT`] after a build.
static BUILT: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    let folder = TempDir::new().expect("a temporary folder");
    PROJECT.iter().for_each(|(name, text)| write(&folder.path().join(name), text.as_bytes()));
    Builder::new(folder.path()).build().expect("the project builds");
    let entries = walkdir::WalkDir::new(folder.path()).into_iter().flatten();
    entries
        .filter_map(|entry| Some((entry.relative_path().to_owned(), fs::read(entry.path()).ok()?)))
        .collect()
});

/// Edits of four bytes each to the files of a real cache, which then get the right checksum. Nothing
/// can be said of the output, but a build must end, and leave all that is outside its folder alone.
pub fn cache(edits: &[u8]) {
    let folder = TempDir::new().expect("a temporary folder");
    let root = folder.path();
    BUILT.iter().for_each(|(name, bytes)| write(&root.join(name), bytes));
    let builder = Builder::new(root).threads(1);
    for (number, name) in [(0, "build"), (1, "highlight")] {
        let file = CacheFile::new(root, name);
        let mut bytes = file.load().bytes;
        assert!(!bytes.is_empty(), "there is no .gen/{name}");
        edits
            .as_chunks::<4>()
            .0
            .iter()
            .filter(|[kind, ..]| kind >> 7 == number)
            .for_each(|edit| apply(*edit, &mut bytes));
        file.save(&[bytes]).expect("the cache is saved");
    }
    let changed = builder.clone().set("n", "2");
    let shown = [changed.explain("n").err(), builder.check().err()].into_iter().flatten();
    shown.for_each(|error| drop(error.to_string()));
    match changed.build() {
        Ok(report) => report.warnings().iter().for_each(|warning| drop(warning.to_string())),
        Err(error) => drop(error.to_string()),
    }
    for (name, text) in PROJECT {
        assert_eq!(fs::read_to_string(root.join(name)).ok().as_deref(), Some(text), "{name}");
    }
}

fn write(path: &Path, bytes: &[u8]) {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, bytes))
        .expect("a new file");
}

fn apply([kind, high, low, byte]: [u8; 4], bytes: &mut Vec<u8>) {
    let Some(at) = usize::from(u16::from_be_bytes([high, low])).checked_rem(bytes.len()) else { return };
    match kind % 8 {
        0 => bytes.insert(at, byte),
        1 => drop(bytes.remove(at)),
        _ => bytes[at] = byte,
    }
}

#[test]
fn a_forged_cache_leads_no_removal_out_of_the_output() {
    let (_, bytes) = BUILT.iter().find(|(name, _)| name == Path::new(".gen/build")).unwrap();
    let at = memchr::memmem::rfind(bytes, b"ab/outside").unwrap() as u16;
    cache(&[at, at + 1].map(|at| [2, at.to_be_bytes()[0], at.to_be_bytes()[1], b'.']).concat());
}
