//! Reading an input.

use std::fs::{File, Metadata};
use std::io::{self, Read};

use super::{Input, Inputs, Layer, Place};
use crate::config::DataSource;
use crate::data;
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::limits::exceeded;
use crate::value::Digest;

impl Inputs {
    /// For a file of any size.
    pub fn stream<'a>(&self, file: &'a Input) -> Result<Box<dyn Read + 'a>> {
        Ok(match (&file.place, self.path(file)) {
            (_, Some(path)) => Box::new(File::open(path).map_err(|error| self.unreadable(file, &error))?),
            (Place::Embedded(bytes), _) => Box::new(*bytes),
            (Place::External(DataSource::Bytes(bytes)), _) => Box::new(&bytes[..]),
            _ => Box::new(io::empty()),
        })
    }

    pub(super) fn bytes(&self, file: &Input) -> Result<Vec<u8>> {
        if let Some(path) = self.path(file) {
            let (handle, metadata) = open(&path).map_err(|error| self.unreadable(file, &error))?;
            return self.read_whole(file, handle, &metadata);
        }
        let mut bytes = Vec::new();
        self.stream(file)?.read_to_end(&mut bytes).map_err(|error| self.unreadable(file, &error))?;
        Ok(bytes)
    }

    /// The content that `file.digest` is the hash of.
    pub fn read(&self, file: &Input) -> Result<Vec<u8>> {
        let bytes = self.bytes(file)?;
        if Digest::of(&bytes) == file.digest { Ok(bytes) } else { Err(self.changed_meanwhile(file)) }
    }

    pub fn text(&self, file: &Input, warnings: &mut Vec<Diagnostic>) -> Result<Source> {
        data::decode(&self.label(file), self.read(file)?, &self.settings.reading, warnings)
    }

    /// An output made from other content than was hashed would be recorded wrongly.
    pub fn changed_meanwhile(&self, file: &Input) -> Diagnostic {
        Diagnostic::error("this file changed during the build").in_file(&self.label(file)).help("build again")
    }

    pub(super) fn read_whole(&self, file: &Input, mut handle: File, metadata: &Metadata) -> Result<Vec<u8>> {
        let limit = self.settings.reading.limits.size;
        let size = usize::try_from(metadata.len()).ok().filter(|size| *size <= limit);
        let size =
            size.ok_or_else(|| exceeded("size", limit, "this file is too large").in_file(&self.label(file)))?;
        // Asking for one byte more shows the end of the file without another system call.
        let mut bytes = vec![0; size + 1];
        let result = handle.read(&mut bytes).and_then(|length| {
            bytes.truncate(length);
            if length == size { Ok(0) } else { handle.take(limit as u64).read_to_end(&mut bytes) }
        });
        result.map(|_| bytes).map_err(|error| self.unreadable(file, &error))
    }

    pub(super) fn unreadable(&self, file: &Input, error: &io::Error) -> Diagnostic {
        let error = Diagnostic::error(format!("cannot read this file: {error}")).in_file(&self.label(file));
        match file.layer {
            Layer::External => {
                error.note(format!("it is `{}` under [data] in gen.toml, or in --data", file.name))
            }
            _ => error,
        }
    }
}

pub(super) fn open(path: &std::path::Path) -> io::Result<(File, Metadata)> {
    let handle = File::open(path)?;
    let metadata = handle.metadata()?;
    Ok((handle, metadata))
}
