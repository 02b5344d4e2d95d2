//! Ansible's filters for numbers and sizes.

use minijinja::{State, Value};

use super::super::Outcome;
use super::super::arguments::{bind, expected, is_given, string_or};
use super::super::errors::invalid;
use super::super::filters::Filter;
use super::super::operators::{as_float, fitting};
use super::super::print;

/// The prefixes of sizes, each 1024 times the one before.
const PREFIXES: &str = "BKMGTPEZY";

pub(super) const ALL: &[(&str, Filter)] = &[
    ("log", |_, value, arguments| {
        let (number, base) = operands(value, arguments, "base", std::f64::consts::E)?;
        Ok(if base == 10.0 { number.log10() } else { number.ln() / base.ln() }.into())
    }),
    ("pow", |_, value, arguments| {
        operands(value, arguments, "y", 1.0).map(|(number, power)| number.powf(power).into())
    }),
    ("root", |_, value, arguments| {
        let (number, degree) = operands(value, arguments, "base", 2.0)?;
        Ok(if degree == 2.0 { number.sqrt() } else { number.powf(1.0 / degree) }.into())
    }),
    ("human_readable", readable),
    ("human_to_bytes", bytes),
];

fn number(value: &Value) -> Outcome<f64> {
    as_float(value).ok_or_else(|| expected("a number", value))
}

fn operands(value: &Value, arguments: &[Value], name: &str, default: f64) -> Outcome<(f64, f64)> {
    let [second] = bind(arguments, [name])?;
    Ok((number(value)?, if is_given(&second) { number(&second)? } else { default }))
}

fn power_of(unit: &str) -> Outcome<usize> {
    let first = unit.chars().next().map_or('B', |c| c.to_ascii_uppercase());
    PREFIXES.find(first).ok_or_else(|| invalid(format!("`{unit}` is no unit of size")))
}

fn readable(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (size, [is_bits, unit]) = (number(value)?, bind(arguments, ["isbits", "unit"])?);
    let scale = |power: usize| 1024_f64.powi(power as i32);
    let largest = (0..PREFIXES.len()).rfind(|power| size >= scale(*power)).unwrap_or(0);
    let power = unit.as_str().map_or(Ok(largest), power_of)?;
    let unit = match (power, is_bits.is_true()) {
        (0, is_bits) => if is_bits { "bits" } else { "Bytes" }.to_owned(),
        (_, is_bits) => format!("{}{}", &PREFIXES[power..=power], if is_bits { 'b' } else { 'B' }),
    };
    Ok(format!("{:.2} {unit}", size / scale(power)).into())
}

fn bytes(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (text, [default_unit, _]) = (print::text(value)?, bind(arguments, ["default_unit", "isbits"])?);
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
    let size: f64 = digits.trim().parse().map_err(|_| invalid(format!("`{text}` is no size")))?;
    let unit = Some(text[digits.len()..].trim()).filter(|unit| !unit.is_empty());
    let power = power_of(unit.map_or_else(|| string_or(&default_unit, ""), Ok)?)?;
    fitting(Some((size * 1024_f64.powi(power as i32)).round_ties_even() as i128))
}
