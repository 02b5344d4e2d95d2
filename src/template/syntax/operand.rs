//! The smallest expressions: constants, names, lists, maps and facts about loops.

use super::expression::Parser;
use super::lexer::Token;
use crate::diagnostic::{Result, did_you_mean};
use crate::template::tree::{Expr, ExprKind, LoopFact, Variable, label_variables};
use crate::value::{Key, Value};

const LOOP_FACTS: [(&str, LoopFact); 6] = [
    ("first", LoopFact::First),
    ("last", LoopFact::Last),
    ("nonfirst", LoopFact::NonFirst),
    ("nonlast", LoopFact::NonLast),
    ("index", LoopFact::Index),
    ("length", LoopFact::Length),
];

impl Parser<'_> {
    pub fn primary(&mut self) -> Result<Expr> {
        let start = self.span();
        let constant = match self.peek(0) {
            Token::Int(number) => {
                i64::try_from(*number).map_err(|_| self.error(start, "this number is too large"))?.into()
            }
            Token::Float(number) => (*number).into(),
            Token::Text(text) => text.as_str().into(),
            Token::Name("true") => true.into(),
            Token::Name("false") => false.into(),
            Token::Name("null") => Value::NULL,
            _ => return self.compound(),
        };
        self.advance();
        Ok(self.since(start, ExprKind::Constant(constant)))
    }

    fn compound(&mut self) -> Result<Expr> {
        let start = self.span();
        let kind = if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        } else if self.eat("[") {
            ExprKind::List(self.separated("]", Self::expression)?)
        } else if self.eat("{") {
            self.map()?
        } else if self.sees(1, "@") {
            self.label()?
        } else {
            ExprKind::Variable(self.variable_name().map_err(|_| self.expected("a value"))?.into())
        };
        Ok(self.since(start, kind))
    }

    fn map(&mut self) -> Result<ExprKind> {
        let mut seen = foldhash::HashSet::default();
        let entries = self.separated("}", |parser| {
            let key = parser.map_key()?;
            if let Some(name) = constant_key(&key).filter(|name| !seen.insert(name.clone())) {
                return Err(parser.error(key.span, format!("the key `{name}` is given twice")));
            }
            parser.expect(":")?;
            Ok([key, parser.expression()?])
        })?;
        Ok(match entries.iter().map(|[key, _]| constant_key(key)).collect::<Option<Vec<_>>>() {
            Some(keys) => {
                ExprKind::Map(keys.into_iter().zip(entries).map(|(key, [_, value])| (key, value)).collect())
            }
            None => ExprKind::ComputedMap(entries),
        })
    }

    fn map_key(&mut self) -> Result<Expr> {
        if self.eat("[") {
            let key = self.expression()?;
            return self.expect("]").map(|()| key);
        }
        let (span, name) = (
            self.span(),
            match self.peek(0) {
                Token::Name(word) => Value::from(*word),
                Token::Text(text) => text.as_str().into(),
                Token::Int(number) => number.to_string().into(),
                _ => {
                    return Err(self
                        .expected("a key")
                        .help("a computed key goes in brackets: `{[name]: 1}`"));
                }
            },
        );
        self.advance();
        Ok(Expr { kind: ExprKind::Constant(name), span })
    }

    fn label(&mut self) -> Result<ExprKind> {
        let (start, word) = (self.span(), self.word("a value")?);
        let Some((_, fact)) = LOOP_FACTS.into_iter().find(|(name, _)| *name == word) else {
            let error = self.error(start, format!("a loop label has no `{word}@`"));
            return Err(error.hint(did_you_mean(word, LOOP_FACTS.map(|(name, _)| name))));
        };
        self.advance();
        Ok(ExprKind::Label(fact, Box::new(label_variables(self.word("a loop label")?).map(Variable::from))))
    }
}

fn constant_key(key: &Expr) -> Option<Key> {
    if let ExprKind::Constant(value) = &key.kind { value.as_str().map(Key::new) } else { None }
}
