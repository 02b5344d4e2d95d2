//! Getting a query's result: from this build, from an earlier one, or by running it.

use std::sync::Arc;

use super::{Definition, Finished, QueryReads, Slot, Work};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::limits::budget::{self, Cost};
use crate::limits::with_stack;
use crate::template::lookup::THEME_PREFIX;
use crate::template::vm::{Escaping, SharedCall};
use crate::template::{Derivation, Host, Request, Template};
use crate::value::reads::{self, Reads, Shape};
use crate::value::{Digest, Key, Value, codec};
use crate::world::body::outside_bodies;
use crate::world::templates::link_key;
use crate::world::{Area, TemplateFile, World};

impl World {
    /// Answers `derive`.
    pub(in crate::world) fn derive_value(&self, derivation: Derivation) -> Result<Value> {
        let Derivation { library, name, arguments } = derivation;
        let link = link_key(library.from, library.path);
        reads::note(Area::Template.key(), &link, Value::NULL);
        let file = self.templates.linked(&link)?;
        let arguments = reads::detach(&arguments.to_vec().into(), true)?;
        let mut encoded = Vec::new();
        codec::encode_with_references(&mut encoded, &arguments);
        budget::charge(encoded.len() / budget::BYTES_PER_STEP)?;
        let work = Work::Derive { function: name.clone(), arguments: encoded, target: library.target };
        let definition = Definition { file: (file.input_name.clone(), file.digest), work };
        let id = Key::from(definition.digest().to_token());
        // Recorded even if it fails, since a caller may go on without it.
        reads::note(Area::Query.key(), &id, Value::NULL);

        let arguments = arguments.as_list().unwrap_or_default();
        let run = || self.run_derivation(&definition, &file, Derivation { arguments, ..derivation });
        let mut query = self.result(&id, &self.queries.slot(&id), run)?;
        if !budget::try_pay(&query.cost)? {
            query = outside_bodies(run)?;
            budget::try_pay(&query.cost)?;
        }
        reads::repeat_warnings(&query.warnings);
        if query.shape().is_none() {
            reads::mark_volatile();
        }
        Ok(reads::note(Area::Derived.key(), &id, query.value.clone()))
    }

    /// Keeps a call that has just run, and returns the reads that stand for its own.
    pub(in crate::world) fn keep_call(&self, call: SharedCall) -> Option<Arc<Shape>> {
        let file = self.file_of(call.template)?;
        let work = Work::Call { model: call.model, escaping: call.escaping[0] };
        let definition = Definition { file: (file.input_name.clone(), file.digest), work };
        let id = Key::from(definition.digest().to_token());
        let value = call_digest(call.text, call.escaping[1]);
        let query = self.finish(definition, value, call.reads.clone(), call.cost.clone());
        self.queries.slot(&id).result.get_or_init(|| Ok(query)).as_ref().ok()?;
        let note = |_: &Value| drop(reads::note(Area::Query.key(), &id, Value::NULL));
        Some(reads::record_apart(&Value::NULL, note).1.world)
    }

    /// Answers a replayed read of a query. It fails if the query cannot be run as it was.
    pub(in crate::world) fn query_answer(&self, area: Area, id: &Key) -> Result<Value> {
        let run = || {
            let definition = self.queries.stored.definition(id).ok_or_else(outdated)?;
            // Nobody may need it any more, so the output that is under way does not pay.
            budget::fresh(&self.settings().limits, || self.run_again(definition))
        };
        let query = self.result(id, &self.queries.slot(id), run)?;
        Ok(if area == Area::Query { &query.status } else { &query.value }.clone())
    }

    fn result(
        &self,
        id: &Key,
        slot: &Slot,
        run: impl FnOnce() -> Result<Arc<Finished>>,
    ) -> Result<Arc<Finished>> {
        let _turn = slot.gate.enter();
        if let Some(result) = slot.result.get() {
            return result.clone();
        }
        match with_stack(|| outside_bodies(|| self.still_valid(id).map_or_else(run, Ok))) {
            // These depend on who asked.
            Err(error) if error.is_caused_by(Cause::Limit) || error.is_caused_by(Cause::Outdated) => {
                Err(error)
            }
            result => slot.result.get_or_init(|| result).clone(),
        }
    }

    /// The template of a stored query, if it is as it was.
    pub(super) fn unchanged_file(&self, definition: &Definition) -> Option<Arc<TemplateFile>> {
        let file = self.templates.file(self.inputs.find(&definition.file.0)?).ok();
        file.filter(|file| file.digest == definition.file.1)
    }

    fn run_again(&self, definition: &Definition) -> Result<Arc<Finished>> {
        let file = self.unchanged_file(definition).ok_or_else(outdated)?;
        match &definition.work {
            Work::Call { model, escaping } => {
                let template = self.templates.compile(&file, None, escaping.target)?;
                let run = |model: &Value| {
                    reads::record_apart(&Value::NULL, |_| template.run_as_call(model, self, *escaping))
                };
                let (ran, cost) = budget::measure(|| model.with_model(run));
                let (result, reads) = ran.ok_or_else(outdated)?;
                let (text, after) = result.map_err(|_| outdated())?;
                Ok(self.finish(definition.clone(), call_digest(&text, after), reads, cost))
            }
            Work::Derive { function, arguments, target } => {
                let resolve = |identity: &str, text: &str| self.resolve_reference(identity, text);
                let arguments =
                    codec::decode_with_references(&mut &arguments[..], &resolve).ok_or_else(outdated)?;
                let library = Request { from: "", path: "", syntax: None, target: *target };
                let arguments = arguments.as_list().unwrap_or_default();
                self.run_derivation(definition, &file, Derivation { library, name: function, arguments })
            }
        }
    }

    fn run_derivation(
        &self,
        definition: &Definition,
        file: &TemplateFile,
        derivation: Derivation,
    ) -> Result<Arc<Finished>> {
        let template = self.templates.compile(file, None, derivation.library.target)?;
        let compute = |_: &Value| {
            let arguments: Vec<_> =
                derivation.arguments.iter().map(|value| self.tracked(value)).collect::<Result<_>>()?;
            reads::repeat_warnings(&file.warnings);
            Derivation { arguments: &arguments, ..derivation }.compute(&template, self)
        };
        let ((result, reads), mut cost) = budget::measure(|| reads::record_apart(&Value::NULL, compute));
        let value = result?;
        // Each reader pays for it once, and so does the one that happened to run it.
        budget::refund(cost.steps);
        cost.once.push((u128::from_le_bytes(definition.digest().0), std::mem::take(&mut cost.steps)));
        cost.shared_calls = 0;
        Ok(self.finish(definition.clone(), value, reads, cost))
    }

    /// An argument whose pages and navigation entries are read through the world, and so are recorded.
    fn tracked(&self, value: &Value) -> Result<Value> {
        if let Some(identity) = value.identity_value()? {
            let area = if value.identity() == Some("source") { Area::Page } else { Area::Navigation };
            return self.read(area, &Key::new(&identity.to_text()?));
        }
        match (value.extent().has_lazy, value.as_list(), value.as_map()) {
            (true, Some(items), _) => items.iter().map(|item| self.tracked(item)).collect(),
            (true, _, Some(map)) => map.iter().map(|(key, value)| Ok((key, self.tracked(value)?))).collect(),
            _ => Ok(value.clone()),
        }
    }

    fn finish(&self, definition: Definition, value: Value, reads: Reads, cost: Cost) -> Arc<Finished> {
        let mut saw_outputs = false;
        reads.world.for_each_field(&mut |area, _| saw_outputs |= area == Area::Output.key());
        let own = match reads.world {
            _ if reads.volatile => QueryReads::Volatile,
            shape if saw_outputs && self.outputs.get().is_none() => QueryReads::Provisional(shape),
            shape => QueryReads::New(shape),
        };
        Arc::new(Finished::new(definition, value, reads.warnings, cost, own))
    }

    /// The file that a called template was compiled from, in its own language.
    fn file_of(&self, template: &Template) -> Option<Arc<TemplateFile>> {
        let names = [template.name().to_owned(), format!("{THEME_PREFIX}{}", template.name())];
        let mut files = names.iter().filter_map(|name| self.templates.file(self.inputs.find(name)?).ok());
        files.find(|file| Arc::ptr_eq(&file.unparsed.source, &template.source))
    }
}

fn call_digest(text: &str, after: Escaping) -> Value {
    Digest::of(&postcard::to_allocvec(&(Digest::of(text.as_bytes()), after)).unwrap_or_default()).into()
}

fn outdated() -> Diagnostic {
    Diagnostic::error("this query cannot run as it did").caused_by(Cause::Outdated)
}
