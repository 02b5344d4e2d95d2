//! `page.backlinks`, which is worked out from the outlines that the cache keeps.

use std::sync::Arc;

use super::{World, names};
use crate::value::{Value, reads};

impl World {
    /// The pages that link to this one, in the order of their files.
    pub(super) fn backlinks(&self, id: usize) -> Value {
        // Whoever reads the list reads its items, so what it is made from need not be recorded.
        let all = self.backlinks.get_or_init(|| reads::collect_warnings(|| self.find_backlinks()).0);
        self.page_list(all[id].clone())
    }

    fn find_backlinks(&self) -> Vec<Arc<[usize]>> {
        let mut sources = vec![Vec::new(); self.pages.all.len()];
        let is_listed =
            |&id: &usize| !self.pages.all[id].values.get("unlisted").is_some_and(|flag| flag.is_true());
        for id in (0..self.pages.all.len()).filter(is_listed) {
            let from = self.source_of(id);
            let targets = self.with_detached_outline(id, |outline| {
                let named =
                    outline.names.lines().map(|name| self.input_called(&names::key(from, name)).to_string());
                let linked = outline.destinations.lines().filter_map(|path| self.page_linked(from, path));
                named.chain(linked).filter_map(|name| self.page_named(&name)).collect::<Vec<_>>()
            });
            for target in targets.into_iter().flatten().filter(|&target| target != id) {
                if sources[target].last() != Some(&id) {
                    sources[target].push(id);
                }
            }
        }
        sources.into_iter().map(Arc::from).collect()
    }
}
