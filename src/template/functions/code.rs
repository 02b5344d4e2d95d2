//! Functions for writing source code.

use heck::{ToKebabCase, ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToTitleCase, ToUpperCamelCase};

use super::{Builtin, Call, builtin, text};
use crate::diagnostic::Result;
use crate::value::Value;

pub(super) const ALL: &[Builtin] = &[
    builtin("snake_case", &["text"], |call| Ok(call.text(0)?.to_snake_case().into())),
    builtin("camel_case", &["text"], |call| Ok(call.text(0)?.to_lower_camel_case().into())),
    builtin("pascal_case", &["text"], |call| Ok(call.text(0)?.to_upper_camel_case().into())),
    builtin("kebab_case", &["text"], |call| Ok(call.text(0)?.to_kebab_case().into())),
    builtin("shouty_case", &["text"], |call| Ok(call.text(0)?.to_shouty_snake_case().into())),
    builtin("title_case", &["text"], |call| Ok(call.text(0)?.to_title_case().into())),
];

/// Found only in alioth templates.
pub(super) const ALIOTH: &[Builtin] = &[
    builtin("camelcase", &["text"], camelcase),
    builtin("titlecase", &["text"], text::capitalize),
    builtin("eq", &["a", "b"], |call| Ok((call.value(0).to_text()? == call.value(1).to_text()?).into())),
];

/// Unlike `pascal_case`, a capital does not start a word: `foo_barBaz` gives `FooBarbaz`.
fn camelcase(call: &mut Call) -> Result<Value> {
    let text = call.text(0)?.to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric()).flat_map(|word| {
        let mut characters = word.chars();
        characters.next().into_iter().flat_map(char::to_uppercase).chain(characters)
    });
    Ok(words.collect::<String>().into())
}
