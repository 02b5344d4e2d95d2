//! The places in a page that a link can lead to.

use foldhash::{HashMap, HashSet};

use crate::markdown::{Outline, letters};

pub(crate) struct Anchors {
    exact: HashSet<String>,
    /// Each heading's id by its [`letters`]; `None` where several have the same.
    headings: HashMap<String, Option<String>>,
}

impl Anchors {
    pub(super) fn of(outline: &Outline) -> Anchors {
        let ids = || outline.headings.iter().map(|heading| &heading.id);
        let mut headings = HashMap::default();
        for id in ids() {
            headings.entry(letters(id)).and_modify(|only| *only = None).or_insert(Some(id.clone()));
        }
        headings.remove("");
        Anchors { exact: ids().chain(&outline.other_anchors).cloned().collect(), headings }
    }

    /// The anchor that `written` means.
    pub(super) fn find(&self, written: &str) -> Option<&str> {
        self.exact.get(written).or_else(|| self.headings.get(&letters(written))?.as_ref()).map(String::as_str)
    }
}
