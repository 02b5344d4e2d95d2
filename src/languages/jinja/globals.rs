//! Jinja's functions and tests.

use std::hash::{BuildHasher, RandomState};

use minijinja::value::{Rest, ValueKind};
use minijinja::{Environment, State, Value};

use super::arguments::{Arguments, bind, flag_or, size_or};
use super::containers::{self, dict};
use super::data::{self, Function};
use super::errors::invalid;
use super::{Outcome, meter, now, objects, operators, print, strings};
use crate::template::functions;
use crate::value::reads;

pub(super) fn register(environment: &mut Environment) {
    environment.remove_global("debug");
    environment.add_function("range", objects::range);
    environment.add_function("cycler", objects::cycler);
    environment.add_function("joiner", objects::joiner);
    environment.add_function("lipsum", filler_text);
    environment.add_function("dict", |state: &mut State, arguments: Arguments| {
        containers::pairs_given(state, &arguments.into_values()).map(dict)
    });
    environment.add_filter("__now", |_: Value, arguments: Rest<Value>| now::now(&arguments));
    environment.add_filter("__variadic", objects::variadic);
    // minijinja's `loop.cycle` divides by the number of its arguments.
    environment.add_filter("__cycled", |owner: &Value, arguments: Arguments| {
        match arguments.is_empty() && data::is_callable(owner) {
            true => Err(invalid("`cycle` needs at least one item")),
            false => Ok(arguments.into_values()),
        }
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

fn filler_text(state: &mut State, arguments: Arguments) -> Outcome {
    const WORDS: [&str; 12] =
        ["lorem", "ipsum", "dolor", "sit", "amet", "elit", "sed", "tempor", "ut", "labore", "et", "magna"];
    let [count, html, least, most] = bind(&arguments.into_values(), ["n", "html", "min", "max"])?;
    let (count, least, most) = (size_or(&count, 5)?, size_or(&least, 20)?, size_or(&most, 100)?);
    let words = count.saturating_mul(least.max(most) + 1);
    meter::check_size(words.saturating_mul(8)).and_then(|()| state.consume_fuel(words as u64))?;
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
