//! What a build looked at that its settings do not tell, for whoever watches the project.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Builder, Report};
use crate::diagnostic::Error;
use crate::project::{Inputs, Question};
use crate::value::Digest;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Consulted {
    /// The symbolic links among the inputs.
    pub links: BTreeSet<PathBuf>,
    /// Where files were looked for by name, whether or not they were there.
    pub files: BTreeSet<PathBuf>,
}

impl Builder {
    /// Builds, and tells what was consulted. A build that fails may stop before it has seen everything.
    pub(crate) fn build_and_list(&self) -> (Result<Report, Error>, Consulted) {
        let consulted = Arc::<Mutex<Consulted>>::default();
        let result = Builder { consulted: Some(consulted.clone()), ..self.clone() }.build();
        (result, std::mem::take(&mut consulted.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    pub(super) fn note_consulted(&self, inputs: &Inputs, asked: &[(Question, Digest)]) {
        if let Some(consulted) = &self.consulted {
            *consulted.lock().unwrap_or_else(PoisonError::into_inner) = Consulted {
                links: inputs.links.iter().cloned().collect(),
                files: asked.iter().flat_map(|(question, _)| question.paths(inputs)).collect(),
            };
        }
    }
}
