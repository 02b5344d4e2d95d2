//! Numbers, strings, symbols, regular expressions, arrays, hashes and parentheses.

use super::calls::Call;
use super::expressions::operator_of;
use super::{Parser, constant, is_in_word, node, word_of};
use crate::diagnostic::{Result, Span};
use crate::languages::mote::object::{Object, symbol};
use crate::languages::mote::operations::{Op, Receiver};
use crate::languages::mote::print::ESCAPES;
use crate::languages::mote::regexp::Regexp;
use crate::languages::mote::scanner::is_space;
use crate::template::tree::{Expr, ExprKind};

#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    Single,
    Double,
    Regexp,
}

/// The name of the symbol whose colon comes before `text`.
pub(super) fn symbol_name(text: &str) -> &str {
    operator_of(text).map_or_else(|| word_of(text), |(operator, _)| operator)
}

impl Parser<'_> {
    pub(super) fn literal(&mut self) -> Result<Expr> {
        let rest = self.peek();
        match rest.as_bytes() {
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => self.number(),
            [b'"' | b'\'', ..] => self.adjacent_strings(),
            [b':', b'"' | b'\'', ..] => {
                let span = self.take(1);
                Ok(Call::new("to_sym", span).on(Receiver::Plain, self.string()?))
            }
            [b':', ..]
                if let name = symbol_name(&rest[1..])
                    && !name.is_empty() =>
            {
                Ok(constant(symbol(name), self.take(name.len() + 1)))
            }
            [b'/', ..] => self.regexp(1),
            [b'%', b'r', mark, ..] if mark.is_ascii_punctuation() => self.regexp(3),
            [b'%', b'q', mark, ..] if mark.is_ascii_punctuation() => self.quoted(3, Quoting::Single),
            [b'%', b'Q', mark, ..] if mark.is_ascii_punctuation() => self.quoted(3, Quoting::Double),
            [b'%', kind @ (b'w' | b'i'), mark, ..] if mark.is_ascii_punctuation() => {
                self.words(*kind == b'i')
            }
            [b'%', b'(' | b'[' | b'{' | b'<', ..] => self.quoted(2, Quoting::Double),
            [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => {
                Err(self.refuse(2, &format!("`{}` literals", &rest[..2])))
            }
            [b'(', ..] => {
                let opening = self.take(1);
                let body = self.body()?;
                self.close(")", opening).map(|()| body)
            }
            [b'[', ..] => {
                let mut items = Call::new("", self.take(1));
                self.enclosed_arguments(&mut items, "]")?;
                if items.block.is_some() {
                    return Err(self.error(items.span, "syntax error: an array takes no block".to_owned()));
                }
                Ok(node(Op::Array, items.span, items.arguments))
            }
            [b'{', ..] => self.leaving_do(false, Self::hash),
            [b'@', ..] => {
                Err(self.refuse(1, "instance variables").help("pass the value as data, and drop the `@`"))
            }
            [b'$', ..] => Err(self.refuse(1, "global variables such as `$1`")),
            [b'`', ..] => Err(self.refuse(1, "running commands with backticks")),
            [b'*', ..] => Err(self.refuse(1, "the splat operator `*`")),
            [b'<', b'<', ..] => Err(self.refuse(2, "heredocs")),
            [b'?', ..] => Err(self.refuse(1, "character literals such as `?a`")),
            [b'=', b'b', ..] => Err(self.refuse(1, "`=begin` comments")),
            _ => Err(self.unexpected()),
        }
    }

    fn number(&mut self) -> Result<Expr> {
        let rest = self.rest();
        let word_end =
            |from: usize| rest[from..].find(|c| !is_in_word(c)).map_or(rest.len(), |length| from + length);
        let mut length = word_end(1);
        for marks in [&b"."[..], b"+-"] {
            let follows_exponent = rest[..length].ends_with(['e', 'E']) && !rest.starts_with("0x");
            if let [mark, b'0'..=b'9', ..] = rest.as_bytes()[length..]
                && marks.contains(&mark)
                && (mark == b'.' || follows_exponent)
            {
                length = word_end(length + 1);
            }
        }
        let written = rest[..length].replace('_', "").to_ascii_lowercase();
        let (sign, digits) = written.split_at(usize::from(written.starts_with('-')));
        let integer =
            |digits: &str, radix| i64::from_str_radix(&format!("{sign}{digits}"), radix).ok().map(Into::into);
        let value: Option<crate::value::Value> = match digits.as_bytes() {
            [b'0', b'x', ..] => integer(&digits[2..], 16),
            [b'0', b'b', ..] => integer(&digits[2..], 2),
            [b'0', b'o', ..] => integer(&digits[2..], 8),
            _ if digits.contains(['.', 'e']) => written.parse::<f64>().ok().map(Into::into),
            [b'0', ..] => integer(digits, 8),
            _ => integer(digits, 10),
        };
        let what = format!("the number `{}`: it has only 64-bit integers and floats", &rest[..length]);
        Ok(constant(value.ok_or_else(|| self.refuse(length, &what))?, self.take(length)))
    }

    fn hash(&mut self) -> Result<Expr> {
        let (opening, mut operands) = (self.take(1), Vec::new());
        while !self.peek_past_lines().starts_with('}') && !self.peek().is_empty() {
            let (key, value) = self.pair_or_value()?;
            let key =
                key.ok_or_else(|| self.error(value.span, "syntax error: expected `key: value`".to_owned()))?;
            operands.extend([key, value]);
            self.peek_past_lines();
            if !self.eat(",") {
                break;
            }
        }
        self.close("}", opening)?;
        Ok(node(Op::Hash, opening, operands))
    }

    fn string(&mut self) -> Result<Expr> {
        self.quoted(1, if self.rest().starts_with('"') { Quoting::Double } else { Quoting::Single })
    }

    fn adjacent_strings(&mut self) -> Result<Expr> {
        let mut parts = vec![self.string()?];
        while self.peek().starts_with(['"', '\'']) {
            parts.push(self.string()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { node(Op::Interpolate, parts[0].span, parts) })
    }

    fn words(&mut self, are_symbols: bool) -> Result<Expr> {
        let Expr { kind, span } = self.quoted(3, Quoting::Single)?;
        let text = if let ExprKind::Constant(text) = kind { text.to_string() } else { String::new() };
        if text.contains('\\') {
            return Err(self.refused(span, "`\\` in a list of words"));
        }
        let words = text.split(is_space).filter(|word| !word.is_empty());
        let items = words.map(|word| constant(if are_symbols { symbol(word) } else { word.into() }, span));
        Ok(node(Op::Array, span, items.collect()))
    }

    fn regexp(&mut self, opening_length: usize) -> Result<Expr> {
        let source = self.quoted(opening_length, Quoting::Regexp)?;
        let rest = self.rest();
        let flags = &rest[..rest.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(rest.len())];
        let span = source.span.to(self.take(flags.len()));
        let ExprKind::Constant(text) = &source.kind else {
            return Ok(node(Op::Regexp(flags.into()), span, vec![source]));
        };
        let regexp =
            Regexp::new(&text.to_string(), flags).map_err(|error| error.at(self.input.source, span))?;
        Ok(constant(Object::Regexp(regexp), span))
    }

    /// Text between quotes. The last of the `opening_length` bytes that open it picks the closing one.
    fn quoted(&mut self, opening_length: usize, quoting: Quoting) -> Result<Expr> {
        let open = char::from(self.rest().as_bytes()[opening_length - 1]);
        let close = "([{<".find(open).map_or(open, |at| [')', ']', '}', '>'][at]);
        let (opening, mut parts, mut text, mut unclosed) =
            (self.take(opening_length), Vec::new(), String::new(), 0);
        loop {
            let Some(character) = self.character() else {
                let error = self.error(opening, format!("this `{open}` has no closing `{close}`"));
                let is_cut_short = self.input.source.text[self.end..].starts_with("}}");
                return Err(error
                    .hint(is_cut_short.then(|| "the first `}}` ends a tag, even in a string".to_owned())));
            };
            match (character, self.rest().chars().next()) {
                _ if character == close && unclosed == 0 => break,
                ('\\', Some(_)) if quoting == Quoting::Double => self.escape(&mut text)?,
                ('\\', Some(next)) => {
                    self.character();
                    let keeps_backslash = quoting == Quoting::Regexp || ![open, close, '\\'].contains(&next);
                    text.extend(keeps_backslash.then_some('\\').into_iter().chain([next]));
                }
                ('\r', Some('\n')) => {}
                ('#', Some('{')) if quoting != Quoting::Single => {
                    let brace = self.since(self.at - 1).to(self.take(1));
                    parts.extend([constant(std::mem::take(&mut text), opening), self.sealed_body()?]);
                    self.close("}", brace)?;
                }
                ('#', Some('@' | '$'))
                    if quoting != Quoting::Single && self.rest()[1..].starts_with(is_in_word) =>
                {
                    return Err(self.refuse(1, "instance and global variables"));
                }
                _ => {
                    unclosed += i32::from(character == open) - i32::from(character == close);
                    text.push(character);
                }
            }
        }
        let span: Span = self.since(opening.start as usize);
        parts.push(constant(text, span));
        Ok(if parts.len() == 1 { parts.remove(0) } else { node(Op::Interpolate, span, parts) })
    }

    fn character(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.at += character.len_utf8())
    }

    /// What follows a backslash in double quotes.
    fn escape(&mut self, text: &mut String) -> Result<()> {
        let rest = self.rest();
        let digits = |from: usize, most: usize, radix: u32| {
            let length = rest[from..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
            (
                u32::from_str_radix(&rest[from..from + length], radix).ok().and_then(char::from_u32),
                from + length,
            )
        };
        let (character, length) = match rest.as_bytes() {
            [b'u', b'{', ..] => match digits(2, 6, 16) {
                (character, length) if rest[length..].starts_with('}') => (character, length + 1),
                _ => (None, 0),
            },
            [b'u', ..] => Some(digits(1, 4, 16)).filter(|(_, length)| *length == 5).unwrap_or_default(),
            [b'x', ..] => Some(digits(1, 2, 16))
                .filter(|(found, _)| found.is_some_and(|c| c.is_ascii()))
                .unwrap_or_default(),
            [b'0'..=b'7', ..] => Some(digits(0, 3, 8))
                .filter(|(found, _)| found.is_some_and(|c| c.is_ascii()))
                .unwrap_or_default(),
            [b'c' | b'C' | b'M', ..] => (None, 0),
            [b's', ..] => (Some(' '), 1),
            [b'\n', ..] => {
                self.take(1);
                return Ok(());
            }
            _ => {
                let letter = rest.chars().next().unwrap_or_default();
                let control = ESCAPES.into_iter().find(|(_, known)| *known == letter);
                (Some(control.map_or(letter, |(control, _)| control)), letter.len_utf8())
            }
        };
        text.push(character.ok_or_else(|| self.refuse(1, "this escape sequence"))?);
        self.take(length);
        Ok(())
    }
}
