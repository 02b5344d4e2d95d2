//! Numbers in YAML whose spelling matters, and is lost when they are read as numbers.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::input::{Doubt, Input};
use crate::diagnostic::Diagnostic;
use crate::value::{Key, Value};

/// Words in a key that make its number a version.
const VERSION_WORDS: &str = "version versions ver release tag python py ruby php go golang node nodejs java rust \
    perl elixir kubernetes k8s ubuntu alpine macos ios msrv toolchain";
/// Words in a key that make its number a quantity, whatever stands beside it.
const QUANTITY_WORDS: &str = "price prices cost costs amount amounts fee fees total rate rates tax discount salary \
    usd eur gbp weight weights height width length size sizes ratio score scores value values lat lon lng";

/// The numbers with a point that a file has under each key, so that `3.10` is seen beside `3.9`.
#[derive(Default)]
pub(super) struct Spellings {
    /// Each key with the major and minor number of what looks like a version under it.
    neighbours: HashMap<Key, HashSet<(u32, u32)>>,
    /// The numbers such as `3.10`, which are versions only if their neighbours are.
    doubtful: Vec<(Key, (u32, u32), Range<usize>)>,
}

impl Spellings {
    /// Notes a scalar that stands under `key`, directly or in a list.
    pub fn note(&mut self, input: &Input, key: &Key, text: &str, value: &Value, range: Range<usize>) {
        let is_number = value.as_f64().is_some();
        if is_number && is_code(text) {
            return warn(input, range, value);
        }
        let mut parts = text.split('.');
        let (Some(Ok(major)), Some(digits)) = (parts.next().map(str::parse), parts.next()) else { return };
        let Ok(minor) = digits.parse() else { return };
        if !(is_number && digits.len() > 1 && digits.ends_with('0')) {
            if digits.len() <= 2 && !digits.starts_with('0') {
                self.neighbours.entry(key.clone()).or_default().insert((major, minor));
            }
        } else if has_word(key, QUANTITY_WORDS) {
        } else if has_word(key, VERSION_WORDS) {
            warn(input, range, value);
        } else if digits.len() == 2 && minor > 0 {
            self.doubtful.push((key.clone(), (major, minor), range));
        }
    }

    /// Warns of a number whose neighbour counts up to it or on from it.
    pub fn finish(&self, input: &Input) {
        for (key, (major, minor), range) in &self.doubtful {
            let Some(neighbours) = self.neighbours.get(key) else { continue };
            let near = if *minor == 10 { 6..=14 } else { minor - 1..=minor + 1 };
            // A column of measurements also has such neighbours, among many others.
            if neighbours.len() <= 12 && near.into_iter().any(|other| neighbours.contains(&(*major, other))) {
                let number = input.text()[range.clone()].parse::<f64>().unwrap_or_default();
                return warn(input, range.clone(), &number.into());
            }
        }
    }
}

/// Whether a number is written as a mode, a postcode, a telephone number or a commit's hash is.
fn is_code(text: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    text.len() > 2 && text.starts_with('0') && is_digits(text)
        || text.len() > 7 && text.strip_prefix('+').is_some_and(is_digits)
        || text.len() > 6
            && text.split_once('e').is_some_and(|(before, after)| is_digits(before) && is_digits(after))
}

fn has_word(key: &str, words: &str) -> bool {
    heck::ToSnakeCase::to_snake_case(key).split('_').any(|word| words.split(' ').any(|known| known == word))
}

fn warn(input: &Input, range: Range<usize>, value: &Value) {
    let written = &input.text()[range.clone()];
    input.warn(Doubt::Spelling(written.contains('.')), range, || {
        Diagnostic::warning("number-spelling", format!("`{written}` is read as the number {value}")).hint(
            format!("write \"{written}\" to keep it as text, and likewise any other such value in this file"),
        )
    });
}
