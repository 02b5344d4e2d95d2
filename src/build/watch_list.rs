//! What a build looked at that its settings do not tell, for whoever watches the project.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Builder, Report};
use crate::diagnostic::Error;
use crate::inputs::Inputs;
use crate::value::Digest;
use crate::world::ExternalRead;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct WatchList {
    /// The symbolic links among the inputs.
    pub links: BTreeSet<PathBuf>,
    /// Where files were looked for by name, whether or not they were there.
    pub files: BTreeSet<PathBuf>,
}

impl Builder {
    /// Builds, and lists the files that the build looked at. A build that fails may stop before it has seen everything.
    pub(crate) fn build_and_list(&self) -> (Result<Report, Error>, WatchList) {
        let watch_list = Arc::<Mutex<WatchList>>::default();
        let result = Builder { watch_list: Some(watch_list.clone()), ..self.clone() }.build();
        (result, std::mem::take(&mut watch_list.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    pub(super) fn note_watch_list(&self, inputs: &Inputs, external_reads: &[(ExternalRead, Digest)]) {
        if let Some(watch_list) = &self.watch_list {
            *watch_list.lock().unwrap_or_else(PoisonError::into_inner) = WatchList {
                links: inputs.links.iter().cloned().collect(),
                files: external_reads.iter().flat_map(|(question, _)| question.paths(inputs)).collect(),
            };
        }
    }
}
