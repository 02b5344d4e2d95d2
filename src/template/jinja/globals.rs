//! Jinja's functions and tests, and the `now` tag.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use jiff::tz::TimeZone;
use minijinja::value::{Object, ObjectRepr, Rest, ValueKind, ValueOrKwargs};
use minijinja::{Environment, ErrorKind, State, Value};

use super::arguments::{self, bind, flag_or, integer, size_or, string};
use super::containers::{self, dict, tuple};
use super::data::{self, Function};
use super::errors::invalid;
use super::filters::or;
use super::{Outcome, operators, print, session, strings};
use crate::diagnostic::Diagnostic;
use crate::template::functions;
use crate::value::{Date, Repr, reads};

type Arguments = Rest<ValueOrKwargs>;

pub(super) fn register(environment: &mut Environment) {
    environment.remove_global("debug");
    environment.add_function("namespace", namespace);
    environment.add_function("__namespace", namespace);
    environment.add_function("range", range);
    environment.add_function("lipsum", filler_text);
    environment.add_function("dict", |state: &mut State, arguments: Arguments| {
        containers::pairs_given(state, &arguments.into_values()).map(dict)
    });
    environment.add_function("cycler", |items: Rest<Value>| match items.is_empty() {
        true => Err(invalid("`cycler` needs at least one item")),
        false => Ok(Value::from_object(Cycler { items: items.0, position: AtomicUsize::new(0) })),
    });
    environment.add_function("joiner", |arguments: Arguments| -> Outcome {
        let [separator] = bind(&arguments.into_values(), ["sep"])?;
        Ok(Value::from_object(Joiner { separator: or(separator, ", "), is_used: AtomicBool::new(false) }))
    });
    environment.add_filter("__now", |_: Value, arguments: Rest<Value>| now(&arguments));
    environment.add_filter("__variadic", |inner: Value, takes_varargs: bool, takes_kwargs: bool| {
        Value::from_object(Variadic { inner, takes_varargs, takes_kwargs })
    });
    environment.add_filter("__function", |state: &mut State, variable: Value, name: String| -> Outcome {
        let jinja_own =
            || state.env().globals().find(|(known, _)| *known == name).map(|(_, function)| function);
        if data::is_callable(&variable) {
            return Ok(variable);
        }
        let builtin =
            functions::find(&name, false).map(|builtin| Value::from_object(Function::Builtin(builtin)));
        Ok(data::given_function(&name)?
            .map(Value::from_object)
            .or_else(jinja_own)
            .or(builtin)
            .unwrap_or_default())
    });

    let has_items = |value: Value| {
        use ValueKind::{Iterable, Map, Seq, String};
        matches!(value.kind(), String | Seq | Map | Iterable) && !data::is_callable(&value)
    };
    environment.add_test("sequence", has_items);
    environment.add_test("iterable", has_items);
    environment
        .add_test("mapping", |value: Value| value.kind() == ValueKind::Map && !data::is_callable(&value));
    environment.add_test("callable", |value: Value| data::is_callable(&value));
    environment.add_test("number", |value: Value| operators::as_float(&value).is_some());
    for (test, method) in [("lower", "islower"), ("upper", "isupper")] {
        environment.add_test(test, move |state: &mut State, value: Value| -> Outcome<bool> {
            Ok(strings::call_method(state, &print::text(&value)?.as_ref().into(), method, &[])?.is_true())
        });
    }
}

pub(super) fn random_below(bound: usize) -> usize {
    reads::mark_volatile();
    RandomState::new().hash_one(()) as usize % bound.max(1)
}

fn namespace(state: &mut State, arguments: Arguments) -> Outcome {
    let fields = dict(containers::pairs_given(state, &arguments.into_values())?);
    let fields = containers::held_by(state, fields, Value::UNDEFINED)?;
    Value::from_function(minijinja::functions::namespace).call(state, &[fields])
}

fn range(arguments: Rest<Value>) -> Outcome {
    let (start, stop, step) = match arguments.iter().map(integer).collect::<Outcome<Vec<_>>>()?[..] {
        [stop] => (0, stop, 1),
        [start, stop] => (start, stop, 1),
        [start, stop, step] if step != 0 => (start, stop, step),
        _ => return Err(invalid("`range` takes an end, or a start, an end and a step other than 0")),
    };
    let (start, step) = (i128::from(start), i128::from(step));
    let count = usize::try_from((i128::from(stop) - start + step - step.signum()) / step).unwrap_or(0);
    Ok(Value::from_object(Range { start, step, count }))
}

#[derive(Debug)]
struct Range {
    start: i128,
    step: i128,
    count: usize,
}

impl Object for Range {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let position = key.as_usize().filter(|position| *position < self.count)?;
        operators::fitting(Some(self.start + self.step * position as i128)).ok()
    }

    fn enumerate(self: &Arc<Self>) -> minijinja::value::Enumerator {
        minijinja::value::Enumerator::Seq(self.count)
    }
}

fn filler_text(state: &mut State, arguments: Arguments) -> Outcome {
    const WORDS: [&str; 12] =
        ["lorem", "ipsum", "dolor", "sit", "amet", "elit", "sed", "tempor", "ut", "labore", "et", "magna"];
    let [count, html, least, most] = bind(&arguments.into_values(), ["n", "html", "min", "max"])?;
    let (count, least, most) = (size_or(&count, 5)?, size_or(&least, 20)?, size_or(&most, 100)?);
    let words = count.saturating_mul(least.max(most) + 1);
    session::check_size(words.saturating_mul(8)).and_then(|()| state.consume_fuel(words as u64))?;
    let paragraphs = (0..count).map(|_| {
        let length = least + random_below(most.saturating_sub(least));
        strings::capitalized(
            &(0..length).map(|_| WORDS[random_below(WORDS.len())]).collect::<Vec<_>>().join(" "),
        ) + "."
    });
    Ok(match flag_or(&html, true) {
        true => Value::from_safe_string(
            paragraphs.map(|text| format!("<p>{text}</p>")).collect::<Vec<_>>().join("\n"),
        ),
        false => paragraphs.collect::<Vec<_>>().join("\n\n").into(),
    })
}

/// `{% now 'utc' + 'days=1', '%Y' %}`, whose operator comes as an argument.
fn now(arguments: &[Value]) -> Outcome {
    let (zone, shift, pattern) = match arguments.iter().map(string).collect::<Outcome<Vec<_>>>()?[..] {
        [zone] => (zone, None, None),
        [zone, pattern] => (zone, None, Some(pattern)),
        [zone, sign, units] => (zone, Some((sign, units)), None),
        [zone, sign, units, pattern] => (zone, Some((sign, units)), Some(pattern)),
        _ => return Err(invalid("`now` takes a time zone and a format, as in `{% now 'utc', '%Y' %}`")),
    };
    let pattern = pattern.unwrap_or("%Y-%m-%d");
    let text = session::with_vm(|vm, _| {
        let own = vm.settings.zone.clone().unwrap_or(TimeZone::UTC);
        let zone = match zone {
            "local" => own.clone(),
            _ if zone.eq_ignore_ascii_case("utc") => TimeZone::UTC,
            _ => TimeZone::get(zone)
                .map_err(|_| Diagnostic::error(format!("there is no time zone `{zone}`")))?,
        };
        // Asking for the text has the output depend on no more of the clock than it shows.
        if zone == own && shift.is_none() && !pattern.contains("%Z") {
            return Ok(vm.host.now(Some(pattern))?.to_string());
        }
        let Repr::Date(present) = vm.host.now(None)?.0 else { return Ok(String::new()) };
        shifted(present, zone, shift, pattern)
            .map_err(|error| Diagnostic::error(format!("cannot tell the time: {error}")))
    });
    text.map(Value::from)
}

fn shifted(
    present: Date,
    zone: TimeZone,
    shift: Option<(&str, &str)>,
    pattern: &str,
) -> Result<String, jiff::Error> {
    let mut moment = jiff::ZonedDateTime::new(jiff::Timestamp::from_duration(present.instant())?, zone);
    for (sign, unit) in
        shift.into_iter().flat_map(|(sign, units)| units.split(',').map(move |unit| (sign, unit)))
    {
        let (name, amount) = unit.split_once('=').unwrap_or((unit, ""));
        let span: jiff::Span = format!("{} {}", amount.trim(), name.trim()).parse()?;
        moment = moment.checked_add(if sign == "-" { -span } else { span })?;
    }
    jiff::fmt::strtime::format(pattern, &moment)
}

#[derive(Debug)]
struct Cycler {
    items: Vec<Value>,
    position: AtomicUsize,
}

impl Object for Cycler {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let position = self.position.load(Ordering::Relaxed) % self.items.len();
        (key.as_str() == Some("current")).then(|| self.items[position].clone())
    }

    fn call_method(self: &Arc<Self>, _: &mut State, name: &str, _: &[Value]) -> Outcome {
        match name {
            "next" => {
                Ok(self.items[self.position.fetch_add(1, Ordering::Relaxed) % self.items.len()].clone())
            }
            "reset" => {
                self.position.store(0, Ordering::Relaxed);
                Ok(().into())
            }
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }
}

#[derive(Debug)]
struct Joiner {
    separator: Value,
    is_used: AtomicBool,
}

impl Object for Joiner {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn call(self: &Arc<Self>, _: &mut State, _: &[Value]) -> Outcome {
        Ok(if self.is_used.swap(true, Ordering::Relaxed) { self.separator.clone() } else { "".into() })
    }
}

/// A macro that uses `varargs` or `kwargs`. Those are the last two parameters of `inner`.
#[derive(Debug)]
struct Variadic {
    inner: Value,
    takes_varargs: bool,
    takes_kwargs: bool,
}

impl Object for Variadic {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.inner.get_item(key).ok()
    }

    fn is_true(self: &Arc<Self>) -> bool {
        true
    }

    fn call(self: &Arc<Self>, state: &mut State, arguments: &[Value]) -> Outcome {
        let mut parameters = arguments::items(state, &self.inner.get_attr("arguments")?)?;
        parameters.truncate(parameters.len().saturating_sub(2));
        let (positional, named) = arguments::split(arguments)?;
        let (positional, extra) = positional.split_at(positional.len().min(parameters.len()));
        if !extra.is_empty() && !self.takes_varargs {
            return Err(ErrorKind::TooManyArguments.into());
        }
        let uses_caller = self.inner.get_attr("caller")?.is_true();
        let (mut named, others): (Vec<_>, Vec<_>) = named.into_iter().partition(|(name, _)| {
            !self.takes_kwargs
                || uses_caller && name == "caller"
                || parameters.contains(&name.as_str().into())
        });
        named.push(("varargs".to_owned(), tuple(extra)));
        named.push(("kwargs".to_owned(), dict(others.into_iter().map(|(name, value)| (name.into(), value)))));
        self.inner.call(state, &arguments::joined(positional, named))
    }
}
