//! The tokens of one tag to what it says.

use super::expression::Parser;
use super::lexer::Token;
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::template::tree::{Clause, Expr, ExprKind};
use crate::value::Key;

pub(super) enum Tag {
    Comment,
    Print(Expr),
    Call {
        path: Expr,
        model: Option<Expr>,
    },
    Let(Key, Expr),
    Set(Key, Expr),
    Extends(Expr),
    Break,
    Continue,
    Open(Opening),
    ElseIf(Expr),
    Else,
    /// With the keyword that it names, if any.
    End(Option<Key>),
}

/// A tag that starts a body.
pub(super) enum Opening {
    If(Expr),
    For { label: Option<Key>, names: Vec<Key>, container: Expr },
    Block(Key),
    Overwrite(Key),
    Capture(Key),
    Define(Key, Vec<(Key, Option<Expr>)>),
    Raw,
}

impl Opening {
    pub fn keyword(&self) -> &'static str {
        match self {
            Opening::If(_) => "if",
            Opening::For { .. } => "for",
            Opening::Block(_) => "block",
            Opening::Overwrite(_) => "overwrite",
            Opening::Capture(_) => "let",
            Opening::Define(..) => "define",
            Opening::Raw => "raw",
        }
    }
}

const KEYWORDS: [&str; 15] = [
    "if",
    "else",
    "end",
    "for",
    "block",
    "overwrite",
    "extends",
    "call",
    "let",
    "set",
    "define",
    "import",
    "break",
    "continue",
    "raw",
];

/// Words of other template languages, and what stands for them here.
const FOREIGN_WORDS: [(&str, &str); 9] = [
    ("elif", "else if"),
    ("elsif", "else if"),
    ("elseif", "else if"),
    ("endif", "end if"),
    ("endfor", "end for"),
    ("endblock", "end block"),
    ("endraw", "end raw"),
    ("include", "call"),
    ("macro", "define"),
];

impl Parser<'_> {
    pub fn tag(&mut self) -> Result<Tag> {
        let first = self.peek(0);
        let tag = match first {
            Token::Name(word) if KEYWORDS.contains(word) && !self.sees_keyword_as_variable(word) => {
                self.advance();
                self.statement(word)?
            }
            _ => Tag::Print(self.expression()?),
        };
        self.finish().map_err(|error| match (first, &tag) {
            (Token::Name(word), Tag::Print(_)) => suggest_keyword(error, word),
            _ => error,
        })?;
        Ok(tag)
    }

    /// Data may have a field named `block` or `end`. What follows the word tells which is meant.
    fn sees_keyword_as_variable(&self, word: &str) -> bool {
        match self.peek(1) {
            _ if matches!(word, "if" | "else") => false,
            Token::Symbol("[" | "(") => !matches!(word, "call" | "extends" | "import") || self.sees(1, "["),
            Token::Symbol(symbol) => *symbol != "@",
            Token::End => !matches!(word, "end" | "break" | "continue" | "raw"),
            _ => false,
        }
    }

    fn statement(&mut self, keyword: &str) -> Result<Tag> {
        Ok(match keyword {
            "if" => Tag::Open(Opening::If(self.expression()?)),
            "else" if self.eat("if") => Tag::ElseIf(self.expression()?),
            "else" => {
                self.eat("then");
                Tag::Else
            }
            "end" if self.peek(0) == &Token::End => Tag::End(None),
            "end" => Tag::End(Some(self.word("a keyword")?.into())),
            "for" => {
                let label = if self.eat("@") { Some(self.word("a label")?.into()) } else { None };
                let (names, container) = self.loop_head()?;
                Tag::Open(Opening::For { label, names, container })
            }
            "block" => Tag::Open(Opening::Block(self.word("the block's name")?.into())),
            "overwrite" => Tag::Open(Opening::Overwrite(self.word("the block's name")?.into())),
            "extends" => Tag::Extends(self.expression()?),
            "call" => {
                let path = self.expression()?;
                Tag::Call { path, model: if self.eat("with") { Some(self.call_model()?) } else { None } }
            }
            "let" => {
                let name = self.variable_name()?;
                if self.eat("=") {
                    Tag::Let(name, self.expression()?)
                } else {
                    Tag::Open(Opening::Capture(name))
                }
            }
            "set" => {
                let name = self.variable_name()?;
                self.expect("=")?;
                Tag::Set(name, self.expression()?)
            }
            "define" => self.definition()?,
            "import" => {
                let path = self.expression()?;
                self.expect("as")?;
                Tag::Let(
                    self.variable_name()?,
                    Expr { span: path.span, kind: ExprKind::Import(Box::new(path)) },
                )
            }
            "break" => Tag::Break,
            "continue" => Tag::Continue,
            _ => Tag::Open(Opening::Raw),
        })
    }

    /// With several lists there are no names, since each item is then a map of the variables.
    pub fn loop_head(&mut self) -> Result<(Vec<Key>, Expr)> {
        let (start, mut clauses) = (self.span(), vec![self.loop_clause()?]);
        if !self.sees(0, ",") {
            return Ok(clauses.remove(0));
        }
        while self.eat(",") {
            let (span, clause) = (self.span(), self.loop_clause()?);
            if let Some(name) =
                clause.0.iter().find(|name| clauses.iter().any(|(names, _)| names.contains(name)))
            {
                return Err(self.error(span, format!("the loop has two variables named `{name}`")));
            }
            self.deepen()?;
            clauses.push(clause);
        }
        let clause = |(names, container): (Vec<Key>, _)| Clause {
            names: names.into_iter().map(Into::into).collect(),
            container,
        };
        Ok((Vec::new(), self.since(start, ExprKind::Product(clauses.into_iter().map(clause).collect()))))
    }

    fn loop_clause(&mut self) -> Result<(Vec<Key>, Expr)> {
        let mut names = vec![self.variable_name()?];
        while names.len() < 3 && self.eat(",") {
            names.push(self.variable_name()?);
        }
        self.expect("in")?;
        Ok((names, self.expression()?))
    }

    /// `expr`, or `a as x, b as y`, which is the map `{x: a, y: b}`.
    fn call_model(&mut self) -> Result<Expr> {
        let mut value = self.expression()?;
        if !self.sees(0, "as") {
            return Ok(value);
        }
        let (span, mut entries) = (value.span, Vec::new());
        loop {
            self.expect("as")?;
            entries.push((self.variable_name()?, value));
            if !self.eat(",") {
                return Ok(Expr { kind: ExprKind::Map(entries), span });
            }
            value = self.expression()?;
        }
    }

    fn definition(&mut self) -> Result<Tag> {
        let name = self.variable_name()?;
        self.expect("(")?;
        let mut seen = foldhash::HashSet::default();
        let parameters = self.separated(")", |parser| {
            let (span, name) = (parser.span(), parser.variable_name()?);
            if !seen.insert(name.clone()) {
                return Err(parser.error(span, format!("the parameter `{name}` is given twice")));
            }
            Ok((name, if parser.eat("=") { Some(parser.expression()?) } else { None }))
        })?;
        Ok(Tag::Open(Opening::Define(name, parameters)))
    }
}

fn suggest_keyword(error: Diagnostic, word: &str) -> Diagnostic {
    error.hint(foreign_word_hint(word).or_else(|| did_you_mean(word, KEYWORDS)))
}

/// Advice for a word such as `elif` or `endfor`.
pub(super) fn foreign_word_hint(word: &str) -> Option<String> {
    let (_, ours) = FOREIGN_WORDS.into_iter().find(|(theirs, _)| *theirs == word)?;
    Some(format!("write `{ours}` for `{word}`"))
}
