//! gen turns a folder of templates, Markdown and data into a folder of files.

mod data;
mod diagnostic;
mod limits;
mod markdown;
mod template;
mod value;

pub use diagnostic::{Diagnostic, Error, Severity};
pub use template::Engine;
pub use value::Value;
