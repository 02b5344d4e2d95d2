//! What the name of a file in `content/` says about it.

use crate::value::Date;

pub(crate) fn is_page(name: &str) -> bool {
    let ends_with = |end: &str| {
        name.len() > end.len()
            && name.as_bytes()[name.len() - end.len()..].eq_ignore_ascii_case(end.as_bytes())
    };
    name.starts_with("content/") && (ends_with(".md") || ends_with(".markdown"))
}

/// The parts of a page's file name, such as `content/blog/2020-02-19-name.md`.
pub(crate) struct Name<'a> {
    /// The folder of the file, below `content/`.
    pub folder: &'a str,
    pub stem: &'a str,
}

impl<'a> Name<'a> {
    pub fn of(name: &'a str) -> Self {
        let (folder, file) = split_last(name.strip_prefix("content/").unwrap_or(name));
        Self { folder, stem: &file[..file.bytes().rposition(|byte| byte == b'.').unwrap_or(file.len())] }
    }

    pub fn is_index(&self) -> bool {
        self.is_section_index() || self.stem.eq_ignore_ascii_case("index")
    }

    pub fn is_section_index(&self) -> bool {
        self.stem.eq_ignore_ascii_case("_index")
    }

    /// The folder in which the page's URL lies, and the name that it has there.
    pub fn location(&self) -> (&'a str, &'a str) {
        if self.is_index() { split_last(self.folder) } else { (self.folder, self.stem) }
    }
}

pub(crate) fn split_last(path: &str) -> (&str, &str) {
    path.bytes()
        .rposition(|byte| byte == b'/')
        .map_or(("", path), |slash| (&path[..slash], &path[slash + 1..]))
}

/// Whether a file is below the folder in which Jekyll keeps drafts.
pub(crate) fn is_in_drafts(name: &str) -> bool {
    split_last(name).0.split('/').any(|folder| folder == "_drafts")
}

/// Splits `2020-02-19-name` into its date and the rest.
pub(super) fn split_date(name: &str) -> Option<(Date, &str)> {
    let (day, rest) = name
        .split_at_checked(10)
        .filter(|(day, _)| day.as_bytes()[4] == b'-' && day.as_bytes()[7] == b'-')?;
    let slug = if rest.is_empty() {
        name
    } else {
        rest.strip_prefix(['-', '_', ' ']).filter(|slug| !slug.is_empty())?
    };
    Some((Date::parse(day).ok()?, slug))
}
