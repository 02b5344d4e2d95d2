//! `[redirects]`: URLs that lead elsewhere.

use ecow::EcoString;

use super::table::{KeyPlace, Table};
use crate::diagnostic::Result;
use crate::paths::page_output;

/// The name of the input, without content, that the redirects' outputs are made from.
pub(crate) const REDIRECTS: &str = "[redirects]";

pub(crate) struct Redirect {
    pub output: EcoString,
    /// A page's path from `content/`, a path from the site's root, or a URL.
    pub target: String,
    pub place: KeyPlace,
}

pub(super) fn read(table: &Table) -> Result<Vec<Redirect>> {
    let redirects = table.entries().map(|(from, _)| {
        Ok(Redirect {
            output: page_output(from).map_err(|error| table.locate(from, error))?,
            target: table.text(from)?.unwrap_or_default().to_owned(),
            place: table.place(from),
        })
    });
    redirects.collect()
}
