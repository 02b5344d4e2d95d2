//! The tokens inside a tag.

use crate::diagnostic::{Diagnostic, Result, Source, Span};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    /// Without its sign, which the parser adds.
    Int(u64),
    Float(f64),
    Text(String),
    Symbol(&'static str),
    /// The end of the tag. It is always the last token.
    End,
}

pub(super) type Tokens<'a> = Vec<(Token<'a>, Span)>;

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 28] = [
    "=>", "==", "!=", "<=", ">=", "??", "//", "(", ")", "[", "]", "{", "}", ",", ":", ".", "|", "@", "~",
    "+", "-", "*", "/", "%", "<", ">", "=", "?",
];

pub(super) struct TagTokens<'a> {
    pub tokens: Tokens<'a>,
    pub trims_right: bool,
    /// The position after the closing delimiter.
    pub end: usize,
}

/// Reads from `start` to the delimiter `close`. `opening` is where an unclosed tag is reported.
pub(super) fn tag_tokens<'a>(
    source: &'a Source,
    start: usize,
    close: &str,
    opening: Span,
) -> Result<TagTokens<'a>> {
    let unclosed = || Diagnostic::error(format!("this tag has no closing `{close}`")).at(source, opening);
    let mut lexer = Lexer { source, at: start, tokens: Vec::new(), open_brackets: Vec::new() };
    if !lexer.rest().contains(close) {
        return Err(unclosed());
    }
    loop {
        lexer.skip_blanks();
        let rest = lexer.rest();
        if rest.is_empty() {
            return Err(unclosed());
        }
        let trims_right = rest.strip_prefix('-').is_some_and(|rest| rest.starts_with(close));
        // In `{{ {a: {b: 1}} }}`, the first `}}` closes two maps.
        let closes_bracket = lexer.open_brackets.last().is_some_and(|closer| rest.starts_with(*closer));
        if trims_right || (rest.starts_with(close) && !closes_bracket) {
            let end = lexer.at + usize::from(trims_right) + close.len();
            lexer.tokens.push((Token::End, (lexer.at..end).into()));
            return Ok(TagTokens { tokens: lexer.tokens, trims_right, end });
        }
        lexer.token().map_err(|error| note_opening(error, source, opening))?;
    }
}

/// A tag that lacks its closing braces fails some lines later, so say where it began.
pub(super) fn note_opening(error: Diagnostic, source: &Source, opening: Span) -> Diagnostic {
    if error.line() == Diagnostic::error("").at(source, opening).line() {
        return error;
    }
    error.via("in the tag that opens at", source, opening)
}

/// Reads a source that is one expression with no delimiters around it.
pub(super) fn all_tokens(source: &Source) -> Result<Tokens<'_>> {
    let mut lexer = Lexer { source, at: 0, tokens: Vec::new(), open_brackets: Vec::new() };
    lexer.skip_blanks();
    while !lexer.rest().is_empty() {
        lexer.token()?;
        lexer.skip_blanks();
    }
    lexer.tokens.push((Token::End, (lexer.at..lexer.at).into()));
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    source: &'a Source,
    at: usize,
    tokens: Tokens<'a>,
    /// The character that would close each open bracket.
    open_brackets: Vec<char>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn skip_blanks(&mut self) {
        self.take_while(char::is_whitespace);
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, start..self.at)
    }

    fn token(&mut self) -> Result<()> {
        let start = self.at;
        let token = match self.rest().chars().next().unwrap_or_default() {
            quote @ ('"' | '\'') => self.text(quote)?,
            '0'..='9' => self.number()?,
            first if first.is_alphabetic() || first == '_' => {
                Token::Name(self.take_while(|c| c.is_alphanumeric() || c == '_'))
            }
            first => self.symbol(first)?,
        };
        self.tokens.push((token, (start..self.at).into()));
        Ok(())
    }

    fn symbol(&mut self, first: char) -> Result<Token<'a>> {
        let (start, rest) = (self.at, self.rest());
        let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
        let hint = match (first, symbol) {
            ('!', None) => Some("write `not`"),
            ('&', _) => Some("write `and`"),
            ('|', _) if rest.starts_with("||") => Some("write `or`"),
            ('?', Some("?")) => Some("write `a if condition else b`"),
            ('“' | '”' | '‘' | '’', _) => Some("write straight quotes: \" or '"),
            _ => None,
        };
        let Some(symbol) = symbol.filter(|_| hint.is_none()) else {
            self.at += first.len_utf8();
            return Err(self
                .error(start, format!("unexpected `{first}` in a tag"))
                .hint(hint.map(str::to_owned)));
        };
        self.at += symbol.len();
        match first {
            '(' => self.open_brackets.push(')'),
            '[' => self.open_brackets.push(']'),
            '{' => self.open_brackets.push('}'),
            _ => drop(self.open_brackets.pop_if(|closer| *closer == first)),
        }
        Ok(Token::Symbol(symbol))
    }

    fn number(&mut self) -> Result<Token<'a>> {
        let start = self.at;
        let whole = self.take_while(|c| c.is_ascii_digit());
        // In `grid.0.1` the digits are positions.
        if !matches!(self.tokens.last(), Some((Token::Symbol("."), _))) {
            self.digits_after(&["."]);
            self.digits_after(&["e", "E", "e+", "E+", "e-", "E-"]);
        }
        let written = &self.source.text[start..self.at];
        let token = if written == whole {
            written.parse().ok().map(Token::Int)
        } else {
            written.parse().ok().filter(|number: &f64| number.is_finite()).map(Token::Float)
        };
        token.ok_or_else(|| self.error(start, "this number is too large"))
    }

    fn digits_after(&mut self, prefixes: &[&str]) {
        let leads_digits = |prefix: &&&str| {
            self.rest()
                .strip_prefix(**prefix)
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        if let Some(prefix) = prefixes.iter().find(leads_digits) {
            self.at += prefix.len();
            self.take_while(|c| c.is_ascii_digit());
        }
    }

    fn text(&mut self, quote: char) -> Result<Token<'a>> {
        let start = self.at;
        self.at += 1;
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| c != quote && c != '\\'));
            let mut ahead = self.rest().chars();
            match (ahead.next(), ahead.next()) {
                (Some('\\'), Some(escaped)) => {
                    self.at += 1 + escaped.len_utf8();
                    match escaped {
                        'n' => text.push('\n'),
                        'r' => text.push('\r'),
                        't' => text.push('\t'),
                        '\\' | '"' | '\'' => text.push(escaped),
                        'u' => text.push(self.code_point()?),
                        // Kept as written, so that a regular expression needs no doubled backslashes.
                        _ => text.extend(['\\', escaped]),
                    }
                }
                (Some(found), _) if found == quote => {
                    self.at += 1;
                    return Ok(Token::Text(text));
                }
                _ => {
                    return Err(Diagnostic::error("this string has no closing quote")
                        .at(self.source, start..start + 1));
                }
            }
        }
    }

    /// Reads what follows `\u`: four hex digits, or up to six in braces.
    fn code_point(&mut self) -> Result<char> {
        let (start, rest) = (self.at - 2, self.rest());
        let (digits, braces) = match rest.strip_prefix('{') {
            Some(rest) => (rest.split_once('}').map(|(digits, _)| digits), 2),
            None => (rest.get(..4), 0),
        };
        let digits =
            digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit())).unwrap_or_default();
        let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
        let character = character.ok_or_else(|| {
            self.error(start, "`\\u` needs a character's number, as in `\\u00e9` or `\\u{1f600}`")
        })?;
        self.at += digits.len() + braces;
        Ok(character)
    }
}
