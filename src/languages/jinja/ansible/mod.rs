//! Ansible's filters and tests that depend on nothing but their arguments. Copier offers them too.

mod collections;
mod network;
mod numbers;
mod patterns;
mod serialize;
mod text;
mod version;
mod yaml;

use minijinja::value::ValueKind;
use minijinja::{Environment, State, Value};

use super::arguments::{Arguments, bind, items};
use super::filters::Filter;
use super::{Outcome, print, session};

const COLLECTIONS: [&str; 3] = ["ansible.builtin.", "ansible.utils.", "ansible.netcommon."];

const LOGIC: &[(&str, Filter)] = &[
    ("bool", |_, value, _| Ok(if value.is_none() { value.clone() } else { is_yes(value).into() })),
    ("ternary", |_, value, arguments| {
        let [yes, no, none] = bind(arguments, ["true_val", "false_val", "none_val"])?;
        Ok(match value.is_true() {
            _ if value.is_none() && super::arguments::is_given(&none) => none,
            true => yes,
            false => no,
        })
    }),
    ("mandatory", |_, value, arguments| match bind(arguments, ["msg"])? {
        _ if !value.is_undefined() => Ok(value.clone()),
        [message] => {
            Err(super::errors::invalid(message.as_str().unwrap_or("a mandatory variable is undefined")))
        }
    }),
    ("type_debug", |_, value, _| {
        Ok(Value::from(match value.kind() {
            ValueKind::None => "NoneType",
            ValueKind::Bool => "bool",
            ValueKind::Number if value.is_integer() => "int",
            ValueKind::Number => "float",
            ValueKind::String => "str",
            ValueKind::Map => "dict",
            ValueKind::Seq | ValueKind::Iterable if value.is_tuple() => "tuple",
            ValueKind::Seq | ValueKind::Iterable => "list",
            _ => "object",
        }))
    }),
];

/// The tests, which give a boolean as a filter would.
const TESTS: &[(&str, Filter)] = &[
    ("version", version::test),
    ("version_compare", version::test),
    ("match", |_, value, arguments| patterns::test(value, arguments, "match")),
    ("search", |_, value, arguments| patterns::test(value, arguments, "search")),
    ("regex", |_, value, arguments| patterns::test(value, arguments, "search")),
    ("subset", |state, value, arguments| is_subset(state, value, &bind(arguments, ["b"])?[0])),
    ("superset", |state, value, arguments| is_subset(state, &bind(arguments, ["b"])?[0], value)),
    ("contains", |state, value, arguments| {
        let [wanted] = bind(arguments, ["value"])?;
        Ok(match (value.as_str(), wanted.as_str()) {
            (Some(text), Some(part)) => text.contains(part).into(),
            _ => items(state, value)?.contains(&wanted).into(),
        })
    }),
    ("any", |state, value, _| Ok(items(state, value)?.iter().any(Value::is_true).into())),
    ("all", |state, value, _| Ok(items(state, value)?.iter().all(Value::is_true).into())),
    ("truthy", |_, value, arguments| Ok(is_truthy(value, arguments)?.into())),
    ("falsy", |_, value, arguments| Ok((!is_truthy(value, arguments)?).into())),
    ("abs", |_, value, _| Ok(print::text(value)?.starts_with('/').into())),
    ("nan", |_, value, _| Ok(super::operators::as_float(value).is_some_and(f64::is_nan).into())),
];

pub(super) fn filters() -> impl Iterator<Item = &'static (&'static str, Filter)> {
    [LOGIC, collections::ALL, network::ALL, numbers::ALL, patterns::ALL, serialize::ALL, text::ALL]
        .into_iter()
        .flatten()
}

pub(super) fn register(environment: &mut Environment) {
    for (name, test) in TESTS {
        let run = move |state: &mut State, value: Value, rest: Arguments| -> Outcome<bool> {
            print::require_defined(state, &value)?;
            Ok(test(state, &value, &rest.into_values())?.is_true())
        };
        environment.add_test(*name, run);
        environment.add_test(format!("{}{name}", COLLECTIONS[0]), run);
    }
}

/// A filter's name without its collection, as in `ansible.builtin.to_json`.
pub(super) fn short_name(name: &str) -> &str {
    COLLECTIONS.iter().find_map(|collection| name.strip_prefix(collection)).unwrap_or(name)
}

/// Whether a call means gen's function of this name rather than Ansible's filter. Where both would take
/// the call it means gen's, unless the template's settings show that it was written for Ansible.
pub(super) fn means_own_function(state: &State, name: &str, value: &Value, arguments: &[Value]) -> bool {
    let has_named = |names: &[&str]| {
        let named = arguments.last().filter(|last| last.is_kwargs());
        named.is_some_and(|named| {
            names.iter().any(|name| named.get_attr(name).is_ok_and(|found| !found.is_undefined()))
        })
    };
    let first = arguments.first().and_then(Value::as_str);
    let is_for_ansible = || {
        session::with(|session| {
            session::jinja(&session.template(state))
                .is_some_and(|jinja| jinja.options.dialect.is_for_ansible())
        })
    };
    match name {
        "comment" if first == Some("c") => {
            arguments.len() > 1 && !arguments[1].is_kwargs() || !is_for_ansible()
        }
        "comment" => has_named(&["language"]) || first.is_some_and(|style| !text::is_comment_style(style)),
        "flatten" | "hash" => arguments.is_empty() && !is_for_ansible(),
        "zip" => !is_for_ansible(),
        "split" => has_named(&["separator"]) || first == Some("") || value.as_str().is_none(),
        "regex_replace" => has_named(&["new"]) || patterns::has_dollar_groups(arguments) && !is_for_ansible(),
        _ => false,
    }
}

fn is_yes(value: &Value) -> bool {
    match value.as_str() {
        Some(text) => ["yes", "on", "1", "true"].iter().any(|word| text.eq_ignore_ascii_case(word)),
        None => super::operators::as_float(value) == Some(1.0),
    }
}

fn is_truthy(value: &Value, arguments: &[Value]) -> Outcome<bool> {
    let converts = bind(arguments, ["convert_bool"])?[0].is_true();
    let is_no = |text: &str| {
        ["n", "no", "off", "0", "false", "f"].iter().any(|word| text.trim().eq_ignore_ascii_case(word))
    };
    Ok(value.is_true() && !(converts && value.as_str().is_some_and(is_no)))
}

fn is_subset(state: &State, part: &Value, whole: &Value) -> Outcome {
    let whole: std::collections::BTreeSet<_> = items(state, whole)?.into_iter().collect();
    Ok(items(state, part)?.iter().all(|item| whole.contains(item)).into())
}
