//! `asset()`: URLs that change with their content.

use std::cell::RefCell;

use super::World;
use super::external::ExternalRead;
use crate::config::Header;
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::languages::LANGUAGES;
use crate::template::{Target, lookup};
use crate::value::{Digest, Key, Map, Value, reads};

impl World {
    /// The URL of a static file or a template's output, with a hash of its content.
    pub(super) fn asset(&self, path: &Key) -> Result<Value> {
        thread_local! {
            static HASHING: RefCell<Vec<Key>> = const { RefCell::new(Vec::new()) };
        }
        if let Some(known) = self.assets.peek(path) {
            return known;
        }
        if HASHING.with_borrow(|paths| paths.contains(path)) {
            return Err(Diagnostic::error(format!("the asset `{path}` needs its own hash")));
        }
        // Worked out before the lock is taken, since one asset may ask for another.
        HASHING.with_borrow_mut(|paths| paths.push(path.clone()));
        let (found, _) = reads::collect_warnings(|| self.hash_asset(path));
        HASHING.with_borrow_mut(Vec::pop);
        let url = found.map(|(output, digest)| {
            format!("{}?v={}", self.inputs.settings.base_url.url_of(&output), &digest.to_string()[..12])
        });
        self.assets.get(path, || url.map(Value::from))
    }

    fn hash_asset(&self, path: &str) -> Result<(String, Digest)> {
        let output = lookup::join("", path);
        let suffixed = LANGUAGES.suffixes().map(|suffix| format!("templates/{output}.{suffix}"));
        let names = [format!("static/{output}"), format!("templates/{output}")].into_iter().chain(suffixed);
        let found = names.filter_map(|name| self.inputs.find(&name)).chain(self.pages.attachment_at(&output));
        let Some(input) = found.min_by_key(|&input| self.inputs.files[input].layer) else {
            let known = self.inputs.files.iter().filter_map(|file| file.name.strip_prefix("static/"));
            return Err(Diagnostic::error(format!(
                "there is no asset `{output}` in static/, templates/ or content/"
            ))
            .hint(match output.strip_prefix("static/") {
                Some(rest) => Some(format!("give its path in the output: `{rest}`")),
                None => did_you_mean(&output, known),
            }));
        };
        let file = &self.inputs.files[input];
        let template =
            if file.name.starts_with("templates/") { self.templates.renderable(input)? } else { None };
        let Some(template) = template else {
            return Ok((output, file.digest));
        };
        let Header { each, path: moved, when, paginate, format, .. } = &template.header;
        if [each, moved, when, paginate].iter().any(|setting| setting.is_some()) {
            return Err(Diagnostic::error(format!(
                "{} is no asset, since it has `for`, `path`, `when` or `paginate`",
                template.label()
            )));
        }
        let (target, mut text) = (Target::of_path(&output), String::new());
        self.templates.compile(&template, None, target)?.render(
            &Map::default().into(),
            self,
            target,
            &mut text,
        )?;
        text.extend(
            format
                .iter()
                .map(|command| self.external.digest(ExternalRead::Formatter(command.clone())).to_string()),
        );
        Ok((output, Digest::of(text.as_bytes())))
    }
}
