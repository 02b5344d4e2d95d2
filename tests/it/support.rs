//! Projects in temporary folders, and the `gen` binary run on them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub const GEN: &str = env!("CARGO_BIN_EXE_gen");

/// A path in this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A project with an empty gen.toml. `path("../x")` is outside it, and is removed with it.
pub struct Project {
    _folder: TempDir,
    pub root: PathBuf,
}

/// What a run of `gen` said.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

/// The counts of a build that succeeded.
#[derive(Debug)]
pub struct Built {
    pub outputs: u64,
    pub rendered: u64,
    pub written: u64,
    pub removed: u64,
    pub warnings: String,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let folder = tempfile::tempdir().unwrap();
        let project = Project { root: folder.path().join("project"), _folder: folder };
        project.write("gen.toml", "");
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old:?}:\n{text}");
        self.write(name, text.replace(old, new));
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).or_else(|_| fs::remove_dir_all(self.path(name))).unwrap();
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(GEN);
        command.args(arguments).current_dir(&self.root).env_remove("SOURCE_DATE_EPOCH");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn build(&self) -> Built {
        self.build_with(&[])
    }

    #[track_caller]
    pub fn build_with(&self, arguments: &[&str]) -> Built {
        self.run(&[&["build", "--json", "-q"], arguments].concat()).built()
    }

    /// Asserts that a build fails, says each of `texts`, and leaves `public/` as it was.
    #[track_caller]
    pub fn assert_fails(&self, texts: &[&str]) {
        let before = tree(&self.path("public"));
        self.run(&["build"]).assert_failed(texts);
        assert_eq!(tree(&self.path("public")), before, "a failed build changed the output");
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Run {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn succeeded(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.err);
        &self.out
    }

    #[track_caller]
    pub fn built(self) -> Built {
        let json: serde_json::Value = serde_json::from_str(self.succeeded()).unwrap();
        let count = |key: &str| json[key].as_u64().unwrap();
        Built {
            outputs: count("outputs"),
            rendered: count("rendered"),
            written: count("written"),
            removed: count("removed"),
            warnings: self.err,
        }
    }

    #[track_caller]
    pub fn assert_failed(&self, texts: &[&str]) {
        assert_eq!(self.status, Some(1), "{}{}", self.out, self.err);
        assert_has(&self.err, texts);
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in:\n{text}");
    }
}

/// Everything under `folder`: each file's mode and content, each link's target, and each folder.
pub fn tree(folder: &Path) -> BTreeMap<String, String> {
    let entries = walkdir::WalkDir::new(folder).min_depth(1).into_iter().flatten().map(|entry| {
        let (path, name) = (entry.path(), entry.relative_path().to_string_lossy().replace('\\', "/"));
        let described = match entry.file_type() {
            kind if kind.is_dir() => "folder".to_owned(),
            kind if kind.is_symlink() => format!("link to {:?}", fs::read_link(path).unwrap()),
            _ => format!(
                "{:?} {}",
                path.metadata().unwrap().permissions(),
                fs::read(path).unwrap().escape_ascii()
            ),
        };
        (name, described)
    });
    entries.collect()
}
