//! Where a template's path may lead. Names are paths with `/`, in one tree.

use super::Link;
use super::language::Include;
use crate::diagnostic::{Cause, Diagnostic, Result, did_you_mean};

/// Starts a name that skips the project and goes straight to its theme.
pub(crate) const THEME_PREFIX: &str = "theme:";

/// The names to try, in order, for `path` as written in the template `from`.
/// One that starts with `../` has left the tree.
pub(crate) fn candidates(from: &str, path: &str) -> Result<Vec<String>> {
    check_relative(path)?;
    if let Some(name) = path.strip_prefix(THEME_PREFIX) {
        return Ok(vec![format!("{THEME_PREFIX}{}", join("layouts", name))]);
    }
    let mut names = vec![beside(from, path)];
    if !is_explicitly_relative(path) {
        names.push(join("layouts", path));
        names.dedup();
    }
    Ok(names)
}

/// The name of the file that `read` or `load` means: beside the template if the path starts with
/// `./` or `../`, else from the root.
pub(crate) fn file_name(from: &str, path: &str) -> Result<String> {
    check_relative(path)?;
    Ok(if is_explicitly_relative(path) { beside(from, path) } else { join("", path) })
}

fn check_relative(path: &str) -> Result<()> {
    let problem = if path.is_empty() {
        "the path is empty".to_owned()
    } else if path.starts_with('/') || path.as_bytes().get(1) == Some(&b':') {
        format!("the path `{path}` is absolute, and so leads outside the project")
    } else if path.contains(['\\', '\0']) {
        format!("the path `{}` must be written with `/`", path.replace('\0', "\\0"))
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(problem))
}

pub(crate) fn is_explicitly_relative(path: &str) -> bool {
    path.starts_with("./") || path.starts_with("../")
}

pub(crate) fn beside(file: &str, path: &str) -> String {
    join(file.rfind('/').map_or("", |slash| &file[..=slash]), path)
}

/// Joins two paths and works out each `.` and `..`.
pub(crate) fn join(folder: &str, path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.pop_if(|last| *last != "..").is_some() => {}
            _ => parts.push(part),
        }
    }
    // A network path on Windows starts with two slashes.
    let root = &folder[..folder.len() - folder.trim_start_matches('/').len()];
    format!("{root}{}", parts.join("/"))
}

pub(crate) fn leaves_tree(name: &str) -> bool {
    let name = name.strip_prefix(THEME_PREFIX).unwrap_or(name);
    name == ".." || name.starts_with("../")
}

/// The error for a path whose candidates all failed. `known` are the names that do exist.
pub(crate) fn not_found(path: &str, tried: &[String], known: &[&str]) -> Diagnostic {
    let hint = tried.iter().find_map(|name| {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        did_you_mean(file, known.iter().filter_map(|known| known.strip_prefix(folder)))
    });
    Diagnostic::error(format!("cannot find the template `{path}`"))
        .caused_by(Cause::MissingTemplate)
        .note(format!("looked for {}", tried.join(" and ")))
        .hint(hint)
}

pub(crate) fn is_not_found(error: &Diagnostic) -> bool {
    error.is_caused_by(Cause::MissingTemplate)
}

/// Has `find` try each of `includes`, and returns the first that is there and is not `holder` as its
/// own parent. Failing that, it returns the answer for `path` as written.
pub(crate) fn first_found<T>(
    includes: &[Include],
    (holder, path, link): (&str, &str, Link),
    find: impl Fn(&str, &str) -> Result<T>,
    name_of: impl Fn(&T) -> &str,
) -> Result<T> {
    let is_settled = |found: &Result<T>| match found {
        Ok(found) => link != Link::Extends || name_of(found) != holder,
        Err(error) => !is_not_found(error),
    };
    includes.iter().map(|(from, path)| find(from, path)).find(is_settled).unwrap_or_else(|| {
        let as_written = includes.iter().find(|(_, tried)| tried == path).or(includes.first());
        as_written.map_or_else(|| find(holder, path), |(from, path)| find(from, path))
    })
}
