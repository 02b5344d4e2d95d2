//! Runs a grammar in Sublime Text's format over code.
//!
//! syntect's own parser compiles every pattern of a context and searches the line with each. This one goes along
//! the line, and tries only the patterns that can start with the character at hand.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use onig::Region;
use smallvec::SmallVec;
use syntect::parsing::ClearAmount;
use syntect::parsing::syntax_definition::MatchOperation;

use super::classes::Spans;
use super::grammars::{Effect, Rule, State, start_of};
use super::languages::lead_in;
use super::matcher::{Line, Matcher, Misses};
use super::prefilter::{Position, slot};
use super::styles::Style;

const DEEPEST: usize = 100;
/// A grammar that changes its context this often in one place is in a loop.
const MOST_EMPTY_TOKENS: usize = 1000;

/// The style at each scope that is open, the outermost first.
#[derive(Clone, Default)]
struct Scopes(SmallVec<[Style; 32]>);

/// An open context.
struct Frame {
    state: &'static State,
    scopes: Scopes,
    /// The groups of the match that opened it, if a pattern refers to them.
    groups: Option<Rc<[String]>>,
    /// The contexts whose rules go before its own, each with such groups.
    guards: Vec<(&'static State, Option<Rc<[String]>>)>,
    /// How many of them it has from the frame below.
    inherited: usize,
}

struct Token {
    rule: &'static Rule,
    range: Range<usize>,
    is_of_guard: bool,
}

struct Tokenizer {
    frames: Vec<Frame>,
    /// Those of the last match.
    groups: Region,
    /// The patterns into which groups were filled.
    filled: HashMap<String, Box<Matcher>>,
    misses: Misses,
}

/// Gives `None` if the grammar fails on this code.
pub(super) fn paint(grammar: &'static str, code: &str, spans: &mut Spans) -> Option<()> {
    let state = start_of(grammar)?;
    let scopes = Scopes::default().with(&state.inner);
    let frames = vec![Frame { state, scopes, groups: None, guards: Vec::new(), inherited: 0 }];
    let mut tokenizer =
        Tokenizer { frames, groups: Region::new(), filled: HashMap::default(), misses: Misses::default() };
    if let Some(unseen) = lead_in(grammar) {
        tokenizer.line(Line::new(unseen), &mut Spans::for_code(unseen))?;
    }
    code.split_inclusive('\n').try_for_each(|line| tokenizer.line(Line::new(line), spans))
}

impl Scopes {
    fn style(&self) -> Style {
        self.0.last().copied().unwrap_or(Style::PLAIN)
    }

    fn with(mut self, styles: &[Option<Style>]) -> Self {
        styles.iter().for_each(|inner| self.0.push(self.style().around(*inner)));
        self
    }

    /// The scopes at the delimiters of a context that is entered here.
    fn entering(mut self, state: &State) -> Self {
        self.0.truncate(match state.context.clear_scopes {
            Some(ClearAmount::TopN(count)) => self.0.len().saturating_sub(count),
            Some(ClearAmount::All) => 0,
            None => self.0.len(),
        });
        self.with(&state.outer)
    }
}

impl Tokenizer {
    fn line(&mut self, line: Line, spans: &mut Spans) -> Option<()> {
        self.misses = Misses::default();
        // The depth that an empty token has just pushed to. An empty one that pops from there would loop.
        let (mut at, mut empty_tokens, mut pushed_to) = (0, 0, None);
        while let Some(token) = self.next_token(line, at, pushed_to == Some(self.frames.len())) {
            spans.push(self.frames.last()?.scopes.style().class, line.text.get(at..token.range.start)?);
            let effect = token.rule.effect()?;
            if !token.range.is_empty() {
                self.write(line.text, &token, effect, spans)?;
            }
            if token.range.end > at {
                (empty_tokens, pushed_to) = (0, None);
            } else if matches!(token.rule.pattern.operation, MatchOperation::Push(_)) {
                pushed_to = Some(self.frames.len() + 1);
            }
            empty_tokens = Some(empty_tokens + 1).filter(|count| *count < MOST_EMPTY_TOKENS)?;
            self.follow(line.text, &token, effect);
            at = token.range.end;
        }
        spans.push(self.frames.last()?.scopes.style().class, &line.text[at..]);
        Some(())
    }

    /// The first match from `start` on. Of several in one place, it is that of the first rule.
    fn next_token(&mut self, line: Line, start: usize, must_not_pop: bool) -> Option<Token> {
        let (frame, bytes) = (self.frames.last()?, line.text.as_bytes());
        let guards = frame.guards.iter().map(|(state, groups)| (state.rules(false), groups, true));
        let sources: SmallVec<[_; 4]> =
            guards.chain([(frame.state.rules(true), &frame.groups, false)]).collect();
        // A rule whose first match does nothing has no second.
        let mut spent = SmallVec::<[&Rule; 4]>::new();
        for at in (start..=bytes.len()).filter(|&at| line.text.is_char_boundary(at)) {
            let position = LazyCell::new(|| Position::new(bytes, at));
            for &(rules, groups, is_of_guard) in &sources {
                for &rule in rules.before(slot(bytes.get(at))) {
                    if !rule.matcher.prefilter.allows(&position)
                        || spent.iter().any(|other| std::ptr::eq(*other, rule))
                    {
                        continue;
                    }
                    let matcher = match groups.as_ref().filter(|_| rule.pattern.has_captures) {
                        Some(groups) => &**self
                            .filled
                            .entry(rule.matcher.with_groups(groups))
                            .or_insert_with_key(|source| Box::new(Matcher::new(source.clone().into()))),
                        None => rule.matcher,
                    };
                    if !self.misses.matches(matcher, line, (start, at), &mut self.groups) {
                        continue;
                    }
                    let range = self.groups.pos(0).map(|(start, end)| start..end)?;
                    match rule.pattern.operation {
                        MatchOperation::None if range.is_empty() => spent.push(rule),
                        MatchOperation::Push(_) if self.frames.len() >= DEEPEST => spent.push(rule),
                        MatchOperation::Pop if must_not_pop && range.end == start => {}
                        _ => return Some(Token { rule, range, is_of_guard }),
                    }
                }
            }
        }
        None
    }

    /// The style around a token. A delimiter has the outer scopes of its context, and not the inner ones.
    fn style_at(&self, token: &Token, effect: &Effect) -> Option<Style> {
        let (frame, entered) = (self.frames.last()?, effect.entered.iter());
        let scopes = &frame.scopes;
        Some(match token.rule.pattern.operation {
            MatchOperation::None => scopes.style(),
            MatchOperation::Pop => {
                scopes.0.iter().rev().nth(frame.state.inner.len()).copied().unwrap_or(Style::PLAIN)
            }
            MatchOperation::Push(_) => {
                entered.fold(scopes.clone(), |scopes, state| scopes.entering(state)).style()
            }
            MatchOperation::Set(_) => {
                entered.fold(scopes.style(), |style, state| inside(style, &state.outer))
            }
        })
    }

    fn write(&self, line: &str, token: &Token, effect: &Effect, spans: &mut Spans) -> Option<()> {
        let (whole, style) = (&token.range, inside(self.style_at(token, effect)?, &effect.styles));
        let groups = effect.groups.iter().filter_map(|(group, styles)| {
            // A group in a lookaround may reach out of the token.
            let (start, end) = self.groups.pos(*group)?;
            Some((start.max(whole.start)..end.min(whole.end), styles)).filter(|(range, _)| !range.is_empty())
        });
        let mut groups: SmallVec<[_; 8]> = groups.collect();
        groups.sort_by_key(|(range, _)| (range.start, Reverse(range.end)));
        let mut at = whole.start;
        while at < whole.end {
            let edges = groups.iter().flat_map(|(range, _)| [range.start, range.end]);
            let end = edges.filter(|edge| *edge > at).min().unwrap_or(whole.end);
            let around = groups.iter().filter(|(range, _)| range.contains(&at));
            spans.push(
                around.fold(style, |style, (_, styles)| inside(style, styles)).class,
                line.get(at..end)?,
            );
            at = end;
        }
        Some(())
    }

    /// Leaves and enters the contexts that a token says.
    fn follow(&mut self, line: &str, token: &Token, effect: &Effect) {
        let leaves = matches!(token.rule.pattern.operation, MatchOperation::Pop | MatchOperation::Set(_));
        let mut left = leaves.then(|| self.frames.pop()).flatten();
        for (position, &state) in effect.entered.iter().enumerate() {
            let below = self.frames.last();
            let scopes = below.map(|below| below.scopes.clone()).unwrap_or_default();
            // A context that replaces another keeps its guards. What a guard enters is free of them.
            let (mut guards, inherited) = match (left.take(), below) {
                (Some(left), _) => (left.guards, left.inherited),
                (None, Some(below)) if !token.is_of_guard || position > 0 => {
                    (below.guards.clone(), below.guards.len())
                }
                _ => (Vec::new(), 0),
            };
            guards.extend(
                effect.guard.filter(|_| position + 1 == effect.entered.len()).map(|guard| (guard, None)),
            );
            let own = &mut guards[inherited..];
            let needs_groups =
                state.context.uses_backrefs || own.iter().any(|(guard, _)| guard.context.uses_backrefs);
            let groups = needs_groups.then(|| self.texts_of_groups(line));
            own.iter_mut().for_each(|(_, own)| own.clone_from(&groups));
            self.frames.push(Frame {
                state,
                scopes: scopes.entering(state).with(&state.inner),
                groups,
                guards,
                inherited,
            });
        }
    }

    fn texts_of_groups(&self, line: &str) -> Rc<[String]> {
        let text = |group| self.groups.pos(group).and_then(|(start, end)| line.get(start..end));
        (0..self.groups.len()).map(|group| text(group).unwrap_or_default().to_owned()).collect()
    }
}

fn inside(outer: Style, styles: &[Option<Style>]) -> Style {
    styles.iter().copied().fold(outer, Style::around)
}
