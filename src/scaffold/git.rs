//! Fetching a starter with the `git` command.

use std::path::Path;
use std::process::{Command, Stdio};

use super::files::Files;
use crate::diagnostic::{Diagnostic, Result};

/// Other transports, such as `ext::`, run a command that the URL names.
const PROTOCOLS: [&str; 5] = ["https", "http", "ssh", "git", "file"];
const SHORTHANDS: [(&str, &str); 3] =
    [("gh:", "https://github.com/"), ("gl:", "https://gitlab.com/"), ("bb:", "https://bitbucket.org/")];
/// These would turn git to the repository of a hook that runs gen.
const REPOSITORY_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR"];

pub(super) fn is_bare_repository(path: &Path) -> bool {
    path.join("HEAD").is_file() && path.join("objects").is_dir() && path.join("refs").is_dir()
}

/// Whether it has a scheme or a shorthand, or is `user@host:path`.
pub(super) fn is_url(source: &str) -> bool {
    let Some((head, rest)) = source.split_once(':').filter(|_| !source.starts_with('-')) else {
        return false;
    };
    match rest.starts_with("//") {
        true => PROTOCOLS.contains(&head.strip_prefix("git+").unwrap_or(head)),
        false => {
            head.contains('@') && !head.contains('/')
                || SHORTHANDS.iter().any(|(short, _)| source.starts_with(short))
        }
    }
}

/// The URL for git, and the branch or tag after `#`.
fn parts(source: &str) -> (String, Option<&str>) {
    let (url, reference) = source
        .rsplit_once('#')
        .filter(|_| is_url(source))
        .map_or((source, None), |(url, name)| (url, Some(name)));
    let expanded =
        SHORTHANDS.iter().find_map(|(short, long)| Some(format!("{long}{}", url.strip_prefix(short)?)));
    (expanded.unwrap_or_else(|| url.strip_prefix("git+").unwrap_or(url).to_owned()), reference)
}

/// The source for messages, without any password.
pub(super) fn shown(source: &str) -> String {
    let Some((scheme, rest)) = source.split_once("://") else { return source.to_owned() };
    let host_start = rest[..rest.find('/').unwrap_or(rest.len())].rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_start..])
}

pub(super) fn files(source: &str, has_terminal: bool) -> Result<Files> {
    let scratch =
        tempfile::tempdir().map_err(|error| Diagnostic::io("create", "a temporary folder", &error))?;
    let ((url, reference), clone, label) = (parts(source), scratch.path().join("starter"), shown(source));
    let mut git = Command::new("git");
    // The files must be the same on any machine, and no hook may run on them.
    git.args(["-c", "core.autocrlf=false", "-c", "core.eol=lf", "-c", "core.hooksPath=/dev/null"]);
    // Without this, git on Windows stops at 260 characters, of which the temporary folder takes many.
    git.args(["-c", "core.longpaths=true"]);
    git.args(["clone", "--quiet", "--depth=1", "--no-recurse-submodules"]);
    git.args(reference.map(|name| format!("--branch={name}"))).arg("--").arg(url).arg(&clone);
    git.env("GIT_ALLOW_PROTOCOL", PROTOCOLS.join(":")).stdin(Stdio::null());
    for variable in REPOSITORY_VARIABLES {
        git.env_remove(variable);
    }
    if !has_terminal {
        git.envs([("GIT_TERMINAL_PROMPT", "0"), ("GIT_ASKPASS", ""), ("GCM_INTERACTIVE", "never")]);
        git.envs([("SSH_ASKPASS", "false"), ("SSH_ASKPASS_REQUIRE", "force")]);
    }
    let ended = git
        .output()
        .map_err(|error| Diagnostic::io("run", "git", &error).help("a starter at a URL needs git"))?;
    if !ended.status.success() {
        let said = String::from_utf8_lossy(&ended.stderr).into_owned();
        let lines = said.lines().filter(|line| !line.trim().is_empty());
        return Err(lines.fold(Diagnostic::error(format!("cannot clone {label}")), |error, line| {
            error.note(format!("git: {line}"))
        }));
    }
    Files::on_disk(&clone, &label)?.loaded()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_transports_are_urls() {
        for url in [
            "https://example.org/a",
            "git+ssh://example.org/a",
            "me@example.org:a.git",
            "gh:a/b",
            "file:///a",
        ] {
            assert!(is_url(url), "{url}");
        }
        for other in ["ext::a b", "-u@a:b", "ftp://example.org/a", "C:/a", "a/b@c:d", "blog"] {
            assert!(!is_url(other), "{other}");
        }
    }

    #[test]
    fn a_source_is_split_expanded_and_shown_without_its_password() {
        assert_eq!(parts("gh:a/b#v1"), ("https://github.com/a/b".to_owned(), Some("v1")));
        assert_eq!(parts("git+https://example.org/a"), ("https://example.org/a".to_owned(), None));
        assert_eq!(shown("https://me:word@example.org/a@b"), "https://example.org/a@b");
    }
}
