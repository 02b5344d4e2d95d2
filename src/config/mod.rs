//! gen.toml, rules, the front matter of templates, and the choice of theme.

mod header;
mod markdown;
mod mistakes;
mod rules;
mod settings;
mod snippet;
mod table;
mod theme;
mod vars;
mod warnings;

pub(crate) use header::Header;
pub(crate) use mistakes::misspelled_variable;
pub(crate) use rules::{PATH_KEYS, glob};
pub(crate) use settings::{DataSource, Overrides, Settings};
pub(crate) use snippet::{Compiled, Snippet};
pub(crate) use table::Table;
pub(crate) use theme::{Theme, embedded_under};
pub(crate) use vars::with_assignment;
