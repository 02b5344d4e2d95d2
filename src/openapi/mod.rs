//! An OpenAPI document as a model that suits any programming language. docs/openapi.md describes it.
//!
//! `document` follows references, `shape` says what one schema amounts to, `types` and `operations`
//! build the `model`, `links` adds what depends on all schemas together, and `export` makes it a value.

mod budget;
mod document;
mod export;
mod links;
mod merged;
mod model;
mod names;
mod node;
mod operations;
mod parameters;
mod payloads;
mod service;
mod shape;
mod types;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::value::Value;
use budget::Budget;
use document::Document;
use types::Types;

/// The name of the template function, which recorded reads carry too.
pub(crate) const FUNCTION: &str = "openapi";

/// The model of `root`, which must hold nothing lazy.
pub(crate) fn model(root: &Value, limits: Limits) -> Result<Value> {
    let budget = Budget::new(limits);
    let document = Document::new(root, &budget)?;
    let mut types = Types::new(&document);
    let security = service::security_schemes(&document);
    let mut operations = operations::read(&document, &mut types, &security);
    let mut schemas = types.finish();
    links::mark_uploads(&mut schemas, &mut operations, &budget);
    budget.check()?;
    let cycles = links::resolve(&document, &mut schemas);
    let api = export::Export { schemas: &schemas, cycles: &cycles }.api(&document, &operations, &security);
    budget.check().map(|()| api)
}

/// Works out each document's model once.
#[derive(Default)]
pub(crate) struct Models(Mutex<HashMap<usize, Arc<Entry>>>);

struct Entry {
    /// Holding it keeps its address from being used again.
    document: Value,
    model: OnceLock<Result<Value>>,
}

impl Models {
    pub fn get(&self, document: &Value, limits: Limits) -> Result<Value> {
        let Some(map) = document.as_map() else { return model(document, limits) };
        let new = || Arc::new(Entry { document: document.clone(), model: OnceLock::new() });
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = entries.entry(std::ptr::from_ref(map).addr()).or_insert_with(new).clone();
        drop(entries);
        entry.model.get_or_init(|| model(&entry.document, limits)).clone()
    }
}
