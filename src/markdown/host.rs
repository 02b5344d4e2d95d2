//! All that a text can reach outside itself.

use std::cell::RefCell;
use std::ops::Range;

use ecow::EcoString;

use crate::diagnostic::{Diagnostic, Result};
use crate::value::{Map, Value};

/// Where something was written.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Place {
    /// The name of an included file, or `None` for the text that was handed in.
    pub file: Option<EcoString>,
    pub range: Range<usize>,
}

/// A page or another file that was found by its name.
pub(crate) struct Target {
    pub url: String,
    pub is_page: bool,
}

/// Where the path of an include starts.
#[derive(Clone, Copy)]
pub(crate) enum Base<'a> {
    /// In the folder of this included file, or else of the page.
    Beside(Option<&'a str>),
    /// In one of the `include_paths`.
    SearchPaths,
    /// The path is the name of a page, as [`Host::find`] takes it, and was written at this place.
    Page(&'a Place),
    /// The same, but it may also be a page that has no output of its own.
    Fragment(&'a Place),
}

pub(crate) struct File {
    pub name: EcoString,
    pub text: String,
    /// Where the text starts after the front matter, for a page.
    pub body_start: usize,
}

/// The defaults are those of a text that belongs to no project.
pub(crate) trait Host {
    /// Whether includes and shortcodes have a meaning here. If not, they stay text.
    fn is_project(&self) -> bool {
        false
    }

    fn locate(&self, diagnostic: Diagnostic, _place: &Place) -> Diagnostic {
        diagnostic
    }

    /// Counts work against the output that asked for it. What the cache may keep must cost nothing.
    fn charge(&self, _steps: usize) -> Result<()> {
        Ok(())
    }

    /// Adds to the error of a template the place that called it.
    fn called_from(&self, error: Diagnostic, _place: &Place) -> Diagnostic {
        error
    }

    fn warn(&self, _warning: Diagnostic, _place: &Place) {}

    /// What replaces a destination that has no scheme and does not start with `//`, if anything.
    fn link(&self, _destination: &str, _place: &Place) -> Option<String> {
        None
    }

    /// The same, without a warning if it leads nowhere.
    fn unchecked_link(&self, _destination: &str, _place: &Place) -> Option<String> {
        None
    }

    /// The image that a destination leads to. With `is_tentative`, no version of it is made.
    fn image(&self, _asked: &super::ImageUse, _is_tentative: bool) -> Option<super::Image> {
        None
    }

    /// The page or file that a wikilink or `ref` names. The empty name is that of the file at `place`.
    fn find(&self, _name: &str, _place: &Place) -> Option<Target> {
        None
    }

    /// The URL of the page `name` in another language, if it has been translated into that.
    fn translation(&self, _name: &str, _language: &str, _place: &Place) -> Option<String> {
        None
    }

    fn read(&self, _path: &str, _base: Base) -> Result<Option<File>> {
        Ok(None)
    }

    /// The names of the templates in a folder of `layouts/`, without their language's suffix.
    fn templates_in(&self, _folder: &str) -> Vec<String> {
        Vec::new()
    }

    fn has_template(&self, _name: &str) -> bool {
        false
    }

    /// Renders a template of `layouts/`. The host adds `page` to the variables.
    fn call(&self, _name: &str, _variables: Map) -> Result<String> {
        Ok(String::new())
    }

    /// The path at which the user would create a template of `layouts/`.
    fn template_path(&self, name: &str) -> String {
        format!("layouts/{name}")
    }

    /// `page`, its `inherited` values, a global, `now`, or `origin` and `base`, which are the two parts of the site's URL.
    fn variable(&self, _name: &str) -> Result<Value> {
        Ok(Value::NULL)
    }
}

pub(crate) struct NoProject;

impl Host for NoProject {}

/// Stands in for the project where the result must depend on the text alone. Every name is found,
/// and no file or template is.
#[derive(Default)]
pub(super) struct Detached {
    /// The names that were looked up.
    pub names: RefCell<Vec<String>>,
    pub finds_nothing: bool,
}

impl Host for Detached {
    fn is_project(&self) -> bool {
        true
    }

    fn find(&self, name: &str, _: &Place) -> Option<Target> {
        self.names.borrow_mut().push(name.to_owned());
        // The scheme keeps it out of the list of local destinations.
        let url = format!("name:{}", name.replace(' ', "%20"));
        (!self.finds_nothing).then_some(Target { url, is_page: true })
    }
}
