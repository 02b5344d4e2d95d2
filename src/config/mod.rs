//! gen.toml, rules, the front matter of templates, and the choice of theme.

mod folders;
mod header;
mod ignore;
mod import;
mod languages;
mod markdown;
mod mistakes;
mod nav;
mod on_edit;
mod pages;
mod redirects;
mod release_1;
mod rules;
mod sass;
mod settings;
mod snippet;
mod table;
mod theme;
mod vars;
mod warnings;

pub(crate) use folders::{Folders, Mount};
pub(crate) use header::Header;
pub(crate) use ignore::Ignore;
pub(crate) use import::Import;
pub(crate) use languages::{Language, Languages};
pub(crate) use mistakes::misspelled_variable;
pub(crate) use nav::{NavItem, NavTarget};
pub(crate) use on_edit::OnEdit;
pub(crate) use pages::{BarePaths, Bundles, Hiding, NavOrder, PageSettings};
pub(crate) use redirects::REDIRECTS;
pub(crate) use rules::{PATH_KEYS, Rule, glob};
pub(crate) use settings::{DataSource, Overrides, Settings};
pub(crate) use snippet::{Compiled, Snippet};
pub(crate) use table::Table;
pub(crate) use theme::{Theme, embedded_under};
pub(crate) use vars::with_assignment;
