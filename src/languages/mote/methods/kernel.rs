//! Calls without a receiver, the methods of classes, and those of dates.

use super::number::whole;
use super::{Block, Call, format, string};
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::languages::mote::heap::object_of;
use crate::languages::mote::object::{self, Object, Ruby, Table, class_of, export, view};
use crate::languages::mote::scanner::is_space;
use crate::languages::mote::{print, unsupported};
use crate::template::vm::{Scope, Vm};
use crate::value::{Date, Key, Map, Value, escape_html};

/// Ruby's own functions that a template might try, and that are refused.
const REFUSED: [&str; 18] = [
    "puts",
    "print",
    "p",
    "pp",
    "printf",
    "require",
    "require_relative",
    "eval",
    "system",
    "exec",
    "open",
    "rand",
    "sleep",
    "exit",
    "binding",
    "send",
    "catch",
    "throw",
];

pub(in crate::languages::mote) fn function(
    vm: &mut Vm,
    scope: &Scope,
    (name, span): (&Key, Span),
    arguments: &[Value],
    block: Option<Block>,
) -> Result<Value> {
    let nil = Value::NULL;
    let call = &mut Call::new(vm, scope, &nil, name, arguments, block);
    let result = match name.as_str() {
        "render" | "mote" => {
            render(call).map_err(|error| error.via("rendered from", scope.template.source(), span))?
        }
        "format" | "sprintf" if !arguments.is_empty() => format::format(call, call.text(0)?, call.rest(1))?,
        "raise" => return Err(Diagnostic::error(call.text_or(0, "unhandled exception")?)),
        "loop" => loop {
            call.give(&[])?;
        },
        "Integer" => to_integer(call.argument(0)?)?.into(),
        "Float" => to_float(call.argument(0)?)?.into(),
        "String" => print::to_s(call.vm, call.argument(0)?)?.into(),
        "Array" => match view(call.argument(0)?) {
            Ruby::Nil | Ruby::Array | Ruby::Hash | Ruby::Range(_) | Ruby::Enumerator(_) => {
                call.send(call.argument(0)?, "to_a", &[])?
            }
            _ => call.array([call.argument(0)?.clone()])?,
        },
        _ => gen_function(call, name, span)?,
    };
    call.finish(result)
}

fn gen_function(call: &mut Call, name: &Key, span: Span) -> Result<Value> {
    let arguments =
        call.rest(0).iter().map(|argument| export(call.vm, argument, 0)).collect::<Result<Vec<_>>>()?;
    let (template, model) = (call.scope.template, call.scope.model);
    // A name alone is most likely data that is missing, even if it is `url` or `date`.
    if !arguments.is_empty() || name.as_str() == "now" || call.vm.host.function(name).is_some() {
        // To the VM, an array or a symbol that `render` passed on looks like a function.
        let is_hidden = model.extent().has_function && object_of(&model.field(name)?).is_some();
        let result = call.vm.call_by_name(
            name,
            &arguments,
            (template, span),
            if is_hidden { call.receiver } else { model },
        )?;
        if result.is_defined() {
            return Ok(result);
        }
    }
    if REFUSED.contains(&name.as_str()) {
        return Err(unsupported(format!("`{name}`")));
    }
    let known = model
        .keys()
        .into_iter()
        .chain(call.vm.host.global_names())
        .chain(template.program.variable_names.iter().cloned());
    let hint = did_you_mean(name, known.filter(|known| known != name));
    let hint = hint
        .or_else(|| arguments.is_empty().then(|| format!("if it may be missing, write `params[:{name}]`")));
    Err(Diagnostic::error(format!("undefined local variable or method `{name}`")).hint(hint))
}

fn render(call: &mut Call) -> Result<Value> {
    let template = call.vm.sibling(call.scope.template, call.text(0)?)?;
    let model = match call.optional(1) {
        None => Map::default().into(),
        Some(hash) if let Some(Object::Hash(_)) = object_of(hash) => {
            let entries = object::table(call.vm, hash)?.entries.into_values();
            entries
                .map(|(key, value)| Ok((print::to_s(call.vm, &key)?, value)))
                .collect::<Result<Map>>()?
                .into()
        }
        Some(hash) if let Ruby::Hash = view(hash) => object::data_of(hash).clone(),
        Some(other) => return Err(call.wrong(other, "a Hash")),
    };
    call.vm.text_of(&template, &model)
}

fn invalid(value: &Value, class: &str) -> Diagnostic {
    let shown = value.as_str().map_or(class_of(value).to_owned(), |text| format!("{text:?}"));
    Diagnostic::error(format!("cannot convert {shown} into {class}"))
}

pub(super) fn to_integer(value: &Value) -> Result<i64> {
    match view(value) {
        Ruby::Integer(number) => Ok(number),
        Ruby::Float(number) => whole(number),
        Ruby::String(text) => {
            let text = text.trim_matches(is_space);
            if text.trim_start_matches(['+', '-']).strip_prefix('0').is_some_and(|rest| !rest.is_empty()) {
                return Err(
                    unsupported("converting a String that starts with 0 into an Integer").help("use `to_i`")
                );
            }
            text.parse().map_err(|_| invalid(value, "an Integer"))
        }
        _ => Err(invalid(value, "an Integer")),
    }
}

pub(super) fn to_float(value: &Value) -> Result<f64> {
    let text = value
        .as_str()
        .map(|text| text.trim_matches(is_space))
        .filter(|text| string::float_prefix(text) == *text);
    value.as_f64().or_else(|| text?.replace('_', "").parse().ok()).ok_or_else(|| invalid(value, "a Float"))
}

pub(super) fn class_method(call: &mut Call, class: &str) -> Result<Value> {
    Ok(match (class, call.name) {
        (_, "name") => class.into(),
        ("Hash", "new") => {
            object::hash(call.vm, Table { default: call.optional(0).cloned().into(), ..Table::default() })?
        }
        ("Array", "new") => {
            let (count, mut items) = (call.optional(0).map_or(Ok(0), |_| call.count(0))?, Vec::new());
            let (filler, has_block) = (call.optional(1), call.has_block());
            for position in 0..count {
                let item =
                    if has_block { call.give(&[Value::count(position)])? } else { filler.cloned().into() };
                call.push(&mut items, item)?;
            }
            object::array(call.vm, items)?
        }
        ("Time", "now") => match view(&call.vm.host.now(None)?) {
            Ruby::Date(date) => Object::Time(date).into(),
            _ => Value::NULL,
        },
        ("Date", "today") => Date::parse(&call.vm.host.now(Some("%Y-%m-%d"))?.to_string())?.into(),
        ("Date", "parse") => Date::parse(&Date::parse(call.text(0)?)?.format("%Y-%m-%d")?)?.into(),
        ("CGI", "escapeHTML" | "escape_html") => {
            let mut escaped = String::new();
            escape_html(&mut escaped, call.text(0)?);
            escaped.into()
        }
        ("Math", "sqrt") if call.float(0)? >= 0.0 => call.float(0)?.sqrt().into(),
        _ => Value::UNDEFINED,
    })
}

pub(super) fn date_method(call: &mut Call, date: Date) -> Result<Value> {
    let number = |pattern| Ok::<_, Diagnostic>(date.format(pattern)?.parse::<i64>().ok().into());
    match call.name {
        "strftime" => date.format(call.text(0)?).map(Value::from),
        "iso8601" | "xmlschema" => Ok(date.to_string().into()),
        "to_date" => Date::parse(&date.format("%Y-%m-%d")?).map(Value::from),
        "year" => number("%Y"),
        "month" | "mon" => number("%m"),
        "day" | "mday" => number("%d"),
        "hour" => number("%H"),
        "min" => number("%M"),
        "sec" => number("%S"),
        "wday" => number("%w"),
        "yday" => number("%j"),
        _ => Ok(Value::UNDEFINED),
    }
}
