//! Ansible's filters that write and read JSON and YAML.

use minijinja::value::ValueKind;
use minijinja::{State, Value};

use super::super::arguments::{bind, flag_or, integer_or, is_given, items, size_or, string};
use super::super::errors::invalid;
use super::super::filters::Filter;
use super::super::{Outcome, data, json, session};
use super::yaml;
use crate::data::{Format, Options};
use crate::diagnostic::Source;

pub(super) const ALL: &[(&str, Filter)] = &[
    ("to_json", |state, value, arguments| to_json(state, value, arguments, false)),
    ("to_nice_json", |state, value, arguments| to_json(state, value, arguments, true)),
    ("to_yaml", |_, value, arguments| to_yaml(value, arguments, false)),
    ("to_nice_yaml", |_, value, arguments| to_yaml(value, arguments, true)),
    ("from_json", |_, value, _| parse(Format::Json, string(value)?)),
    ("from_yaml", |_, value, _| value.as_str().map_or(Ok(value.clone()), |text| parse(Format::Yaml, text))),
];

fn to_json(state: &mut State, value: &Value, arguments: &[Value], is_nice: bool) -> Outcome {
    let names = ["indent", "sort_keys", "ensure_ascii", "separators", "vault_to_text", "preprocess_unsafe"];
    let [indent, sorts, is_ascii, separators, ..] = bind(arguments, names)?;
    let indent = match indent.as_str() {
        Some(text) => Some(text.to_owned()),
        None if is_given(&indent) || is_nice && indent.is_undefined() => {
            Some(" ".repeat(size_or(&indent, 4)?))
        }
        None => None,
    };
    let separators = if is_given(&separators) { items(state, &separators)? } else { Vec::new() };
    let mut style = json::Style::new(indent.as_deref());
    (style.sorts, style.is_ascii) = (flag_or(&sorts, is_nice), flag_or(&is_ascii, true));
    match &separators[..] {
        [] => {}
        [comma, colon] => (style.comma, style.colon) = (string(comma)?, string(colon)?),
        _ => return Err(invalid("`separators` must be two strings")),
    }
    style.write(value).map(Value::from)
}

fn to_yaml(value: &Value, arguments: &[Value], is_nice: bool) -> Outcome {
    let names = [
        "indent",
        "width",
        "sort_keys",
        "default_flow_style",
        "default_style",
        "explicit_start",
        "explicit_end",
        "allow_unicode",
    ];
    let [indent, width, sorts, flows, quote, has_start, has_end, _] = bind(arguments, names)?;
    let indent = Some(integer_or(&indent, if is_nice { 4 } else { 2 })?)
        .filter(|indent| (2..10).contains(indent))
        .unwrap_or(2);
    let width =
        if width.kind() == ValueKind::Number && !width.is_integer() { -1 } else { integer_or(&width, 80)? };
    let style = yaml::Style {
        indent: indent as usize,
        width: usize::try_from(if (0..=2 * indent).contains(&width) { 80 } else { width })
            .unwrap_or(usize::MAX),
        sorts: flag_or(&sorts, true),
        flows: if is_given(&flows) { Some(flows.is_true()) } else { is_nice.then_some(false) },
        quote: match quote.as_str() {
            None | Some("") => None,
            Some(mark @ ("'" | "\"" | "|")) => mark.chars().next(),
            Some(_) => return Err(invalid("`default_style` must be ', \" or |")),
        },
        has_start: has_start.is_true(),
        has_end: has_end.is_true(),
    };
    yaml::dump(value, &style).map(Value::from)
}

fn parse(format: Format, text: &str) -> Outcome {
    let options = Options { limits: session::with_vm(|vm, _| Ok(vm.settings.limits))?, ..Options::default() };
    let parsed = crate::data::parse(format, &Source::new("", text), &options, &mut Vec::new());
    parsed.map(data::wrap).map_err(|error| invalid(error.message()))
}
