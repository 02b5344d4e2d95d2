//! What `gen why` can tell of a query.

use std::sync::Arc;

use super::{Definition, Work};
use crate::template::lookup::THEME_PREFIX;
use crate::value::reads::{Observation, Shape};
use crate::value::{Key, Value, codec};
use crate::world::World;

impl World {
    /// The query as a template would write it.
    pub fn describe_query(&self, id: &Key) -> String {
        let current = self.queries.finished(id).map(|query| query.definition.clone());
        let Some(Definition { file, work }) = current.or_else(|| self.queries.stored.definition(id).cloned())
        else {
            return "a shared value".to_owned();
        };
        let name = file.0.trim_start_matches(THEME_PREFIX);
        let name = name.strip_prefix("layouts/").unwrap_or(name);
        let Work::Derive { function, arguments, .. } = work else { return format!("call {name:?}") };
        let as_text = |_: &str, identity: &str| Some(Value::from(identity));
        let arguments = codec::decode_with_references(&mut &arguments[..], &as_text).unwrap_or_default();
        let arguments = arguments.items().into_iter().flatten().map(|argument| format!(", {argument:?}"));
        format!("derive({name:?}, {:?}{})", function.as_str(), String::from_iter(arguments))
    }

    /// What the query read in this build.
    pub fn query_reads(&self, id: &Key) -> Option<Arc<Shape>> {
        self.queries.finished(id)?.shape().cloned()
    }

    /// What the query saw in the last build.
    pub fn earlier_query_reads(&self, id: &Key) -> Option<Observation> {
        self.queries.stored.observation(id)
    }
}
