//! The setting `nav`: the navigation, entry by entry.

use super::table::{KeyPlace, Table};
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::url::is_external;
use crate::value::Value;

pub(crate) struct NavItem {
    pub title: Option<String>,
    pub target: NavTarget,
    pub children: Vec<NavItem>,
    place: KeyPlace,
}

pub(crate) enum NavTarget {
    None,
    /// A path from the content folder.
    Page(String),
    Url(String),
}

impl NavItem {
    /// Reads the list under `key`, if there is one. `found` takes the unknown keys.
    pub(super) fn read_list(
        table: &Table,
        key: &str,
        found: &mut Vec<Diagnostic>,
    ) -> Result<Option<Vec<NavItem>>> {
        let items = table.typed(key, "a list of pages and tables", Value::as_list)?;
        let read = |(position, item): (usize, &Value)| {
            let (inner, place) = table.item(key, position);
            match item.as_str() {
                Some(path) => {
                    Ok(NavItem { title: None, target: NavTarget::of(path), children: Vec::new(), place })
                }
                None => NavItem::read(&inner, place, found),
            }
        };
        items.map(|items| items.iter().enumerate().map(read).collect()).transpose()
    }

    fn read(table: &Table, place: KeyPlace, found: &mut Vec<Diagnostic>) -> Result<NavItem> {
        found.extend(table.unknown_keys(&["title", "page", "url", "children"]));
        let title = table.text("title")?.map(str::to_owned);
        let target = match (table.text("page")?, table.text("url")?) {
            (Some(_), Some(_)) => {
                return Err(table.error("url", "an entry has a `page` or a `url`, not both"));
            }
            (Some(path), None) => NavTarget::of(path),
            (None, Some(url)) => NavTarget::Url(url.to_owned()),
            (None, None) if title.is_some() => NavTarget::None,
            (None, None) => {
                let error =
                    Diagnostic::error("an entry of `nav` must be a path, or have a `title`, `page` or `url`");
                return Err(place.locate(error));
            }
        };
        let children = NavItem::read_list(table, "children", found)?.unwrap_or_default();
        Ok(NavItem { title, target, children, place })
    }

    pub fn locate(&self, error: Diagnostic) -> Diagnostic {
        self.place.locate(error)
    }
}

impl NavTarget {
    fn of(written: &str) -> NavTarget {
        if is_external(written) {
            NavTarget::Url(written.to_owned())
        } else {
            NavTarget::Page(written.to_owned())
        }
    }
}
