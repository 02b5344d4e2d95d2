//! `format` and `String#%`.

use super::Call;
use super::number::{in_radix, whole};
use crate::diagnostic::{Diagnostic, Result};
use crate::languages::mote::object::{Ruby, symbol, view};
use crate::languages::mote::{print, unsupported};
use crate::value::Value;

/// One `%…` of a format.
#[derive(Default)]
struct Field<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    /// The key in `%<name>d` or `%{name}`.
    name: Option<&'a str>,
    conversion: char,
}

impl<'a> Field<'a> {
    /// Reads the field with which `rest` starts, and moves past it.
    fn read(rest: &mut &'a str) -> Field<'a> {
        fn run<'a>(rest: &mut &'a str, is_in: impl Fn(char) -> bool) -> &'a str {
            let taken;
            (taken, *rest) = rest.split_at(rest.find(|c| !is_in(c)).unwrap_or(rest.len()));
            taken
        }
        fn enclosed<'a>(rest: &mut &'a str, open: char, close: char) -> Option<&'a str> {
            let name;
            (name, *rest) = rest.strip_prefix(open)?.split_once(close)?;
            Some(name)
        }
        let number = |rest: &mut &'a str| {
            run(rest, |c| c.is_ascii_digit())
                .bytes()
                .fold(0_usize, |sum, digit| sum.saturating_mul(10).saturating_add(usize::from(digit - b'0')))
        };
        let mut field = Field { name: enclosed(rest, '<', '>'), ..Field::default() };
        (field.flags, field.width) = (run(rest, |c| "-+0 ".contains(c)), number(rest));
        if let Some(after) = rest.strip_prefix('.') {
            *rest = after;
            field.precision = Some(number(rest));
        }
        if let Some(name) = enclosed(rest, '{', '}') {
            return Field { name: Some(name), conversion: 's', ..field };
        }
        field.name = field.name.or_else(|| enclosed(rest, '<', '>'));
        let mut characters = rest.chars();
        field.conversion = characters.next().unwrap_or(' ');
        *rest = characters.as_str();
        field
    }

    /// Whether the value is negative, and its text without the sign.
    fn convert(&self, call: &mut Call, value: &Value) -> Result<(bool, String)> {
        let radix = match self.conversion {
            's' | 'p' => {
                let text = call
                    .send(value, if self.conversion == 's' { "to_s" } else { "inspect" }, &[])?
                    .to_string();
                return Ok((false, text.chars().take(self.precision.unwrap_or(usize::MAX)).collect()));
            }
            'f' | 'e' => {
                let number = super::kernel::to_float(value)?;
                let precision = self.precision.unwrap_or(6);
                let digits = match self.conversion {
                    _ if !number.is_finite() || precision > 1000 => {
                        return Err(unsupported("formatting this number"));
                    }
                    'f' => format!("{:.precision$}", number.abs()),
                    _ => {
                        let scientific = format!("{:.precision$e}", number.abs());
                        let (digits, exponent) = print::split_exponent(&scientific);
                        format!("{digits}e{exponent:+03}")
                    }
                };
                return Ok((number.is_sign_negative(), digits));
            }
            'd' | 'i' | 'u' => 10,
            'x' | 'X' => 16,
            'o' => 8,
            'b' => 2,
            other => return Err(unsupported(format!("`%{other}` in a format"))),
        };
        let number = if let Ruby::Float(number) = view(value) {
            whole(number)?
        } else {
            super::kernel::to_integer(value)?
        };
        if number < 0 && radix != 10 {
            return Err(unsupported(format!("`%{}` for a negative number", self.conversion)));
        }
        let digits = in_radix(number.unsigned_abs(), radix);
        let digits = "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len())) + &digits;
        Ok((number < 0, if self.conversion == 'X' { digits.to_uppercase() } else { digits }))
    }

    fn write(&self, call: &mut Call, out: &mut String, value: &Value) -> Result<()> {
        call.vm.check_size(out.len().saturating_add(self.width.max(self.precision.unwrap_or(0))))?;
        let (is_negative, text) = self.convert(call, value)?;
        let has = |flag| self.flags.contains(flag) && !"sp".contains(self.conversion);
        let sign = [(is_negative, "-"), (has('+'), "+"), (has(' '), " ")]
            .into_iter()
            .find(|(holds, _)| *holds)
            .map_or("", |(_, sign)| sign);
        let missing = self.width.saturating_sub(sign.len() + text.chars().count());
        if self.flags.contains('-') {
            out.extend([sign, &text, &" ".repeat(missing)]);
        } else if has('0') && (self.precision.is_none() || "fe".contains(self.conversion)) {
            out.extend([sign, &"0".repeat(missing), &text]);
        } else {
            out.extend([&" ".repeat(missing), sign, &text]);
        }
        Ok(())
    }
}

pub(super) fn format(call: &mut Call, pattern: &str, values: &[Value]) -> Result<Value> {
    let (mut out, mut rest, mut unused) = (String::new(), pattern, values.iter());
    while let Some((before, after)) = rest.split_once('%') {
        out.push_str(before);
        rest = after;
        let field = Field::read(&mut rest);
        let value = match (field.name, values) {
            _ if field.conversion == '%' => {
                out.push('%');
                continue;
            }
            (Some(name), [hash]) if matches!(view(hash), Ruby::Hash) => {
                call.send(hash, "fetch", &[symbol(name)])?
            }
            (Some(_), _) => return Err(Diagnostic::error("a format with names needs one Hash")),
            (None, _) => unused
                .next()
                .cloned()
                .ok_or_else(|| Diagnostic::error("too few arguments for this format"))?,
        };
        field.write(call, &mut out, &value)?;
    }
    out.push_str(rest);
    Ok(out.into())
}
