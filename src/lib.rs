//! gen turns a folder of templates, Markdown and data into a folder of files: a website, a client
//! library, CI manifests.
//!
//! - [`Builder`] builds a project, as `gen build` does.
//! - [`Engine`] renders templates on their own, with any data that serde can write.
//!
//! ```
//! let engine = gen_build::Engine::new();
//! let text = engine.render_source("list.txt", r#"{{ model() | sort | join(", ") }}"#, &[3, 1, 2])?;
//! assert_eq!(text, "1, 2, 3");
//! # Ok::<(), gen_build::Error>(())
//! ```

mod build;
mod byte_chunk;
mod cli;
mod config;
mod data;
mod diagnostic;
mod engine;
#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(all(test, not(fuzzing)))]
mod fuzz;
mod inputs;
mod languages;
mod limits;
mod markdown;
mod media;
mod once_map;
mod openapi;
mod output;
mod paths;
mod sass;
mod scaffold;
mod search;
mod serve;
mod site;
mod standalone;
mod template;
mod value;
mod world;

pub use build::{Builder, Report};
/// The `gen` binary's entry point. It is no part of the library's API.
#[doc(hidden)]
pub use cli::main as __main;
pub use diagnostic::{Diagnostic, Error, Severity};
pub use engine::Engine;
pub use value::Value;
