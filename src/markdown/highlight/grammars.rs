//! syntect's grammars, in the form that the tokenizer runs.
//!
//! Each part is made on first use, and kept for as long as the process runs.

use std::hash::Hash;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use serde_json::json;
use syntect::parsing::syntax_definition::{
    Context, ContextReference, MatchOperation, MatchPattern, Pattern, context_iter,
};
use syntect::parsing::{Scope, SyntaxSet};

use super::languages::GEN;
use super::matcher::Matcher;
use super::prefilter::SLOTS;
use super::styles::Style;
use super::textmate;

/// What a list of scopes adds to the styles around it.
pub(super) type Styles = Vec<Option<Style>>;

/// One context of a grammar.
pub(super) struct State {
    set: &'static SyntaxSet,
    pub context: &'static Context,
    /// For all its text, and for the text between its delimiters.
    pub outer: Styles,
    pub inner: Styles,
    /// Without and with those of the grammar's prototype.
    rules: [OnceLock<Rules>; 2],
}

/// The rules of a context and of those that it includes, the strongest first.
pub(super) struct Rules {
    all: Vec<&'static Rule>,
    by_slot: Vec<OnceLock<Vec<&'static Rule>>>,
}

pub(super) struct Rule {
    set: &'static SyntaxSet,
    pub pattern: &'static MatchPattern,
    pub matcher: &'static Matcher,
    effect: OnceLock<Option<Effect>>,
}

/// What a rule does when it matches.
pub(super) struct Effect {
    pub styles: Styles,
    /// For each group that has any, by its number.
    pub groups: Vec<(usize, Styles)>,
    pub entered: Vec<&'static State>,
    /// Its rules go before those of the entered contexts, and of all that they enter.
    pub guard: Option<&'static State>,
}

/// Values that are made once for each key, and never dropped.
struct Interner<K, V: 'static>(LazyLock<Mutex<HashMap<K, &'static V>>>);

impl<K: Eq + Hash, V> Interner<K, V> {
    const fn new() -> Self {
        Self(LazyLock::new(Mutex::default))
    }

    fn get(&self, key: K, make: impl FnOnce() -> V) -> &'static V {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(key).or_insert_with(|| Box::leak(Box::new(make())))
    }
}

/// The set that has the grammar of this name.
pub(super) fn set_of(grammar: &str) -> Option<&'static SyntaxSet> {
    static EMBEDDED: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);
    static OWN: LazyLock<Option<SyntaxSet>> = LazyLock::new(textmate::load);
    if grammar == GEN { OWN.as_ref() } else { Some(&EMBEDDED) }
}

/// The context in which a grammar starts.
pub(super) fn start_of(grammar: &'static str) -> Option<&'static State> {
    static STARTS: Interner<&str, OnceLock<Option<&State>>> = Interner::new();
    *STARTS.get(grammar, OnceLock::new).get_or_init(|| {
        let set = set_of(grammar)?;
        let index = set.syntaxes().iter().rposition(|syntax| syntax.name == grammar)?;
        // syntect does not name it, but gives it the grammar's scope and an empty pattern.
        let is_start = |context: &&Context| {
            context.meta_content_scope == [set.syntaxes()[index].scope]
                && matches!(context.patterns.last(), Some(Pattern::Match(last)) if last.regex.regex_str().is_empty())
        };
        let mut contexts = (0..).map_while(|at| context_of(set, json!({"syntax_index": index, "context_index": at})));
        Some(State::of(set, contexts.find(is_start)?))
    })
}

/// syntect has no constructor for a reference, but can deserialize one.
fn context_of(set: &SyntaxSet, id: serde_json::Value) -> Option<&Context> {
    serde_json::from_value::<ContextReference>(json!({ "Direct": id })).ok()?.resolve(set).ok()
}

fn styles_of(scopes: &[Scope]) -> Styles {
    scopes.iter().copied().map(Style::of).collect()
}

impl State {
    fn of(set: &'static SyntaxSet, context: &'static Context) -> &'static State {
        static STATES: Interner<usize, State> = Interner::new();
        STATES.get(std::ptr::from_ref(context).addr(), || State {
            set,
            context,
            outer: styles_of(&context.meta_scope),
            inner: styles_of(&context.meta_content_scope),
            rules: Default::default(),
        })
    }

    pub fn rules(&self, with_prototype: bool) -> &Rules {
        self.rules[usize::from(with_prototype)].get_or_init(|| {
            let prototype = self.context.prototype.filter(|_| with_prototype);
            let prototype = prototype.and_then(|id| context_of(self.set, json!(id)));
            let patterns = prototype
                .into_iter()
                .chain([self.context])
                .flat_map(|context| context_iter(self.set, context));
            let all =
                patterns.filter_map(|(context, at)| Some(Rule::of(self.set, context.match_at(at).ok()?)));
            Rules { all: all.collect(), by_slot: vec![OnceLock::new(); SLOTS] }
        })
    }
}

impl Rules {
    /// Those that can match before a character of this slot.
    pub fn before(&self, slot: usize) -> &[&'static Rule] {
        self.by_slot[slot].get_or_init(|| {
            self.all.iter().copied().filter(|rule| rule.matcher.prefilter.allows_slot(slot)).collect()
        })
    }
}

impl Rule {
    fn of(set: &'static SyntaxSet, pattern: &'static MatchPattern) -> &'static Rule {
        static RULES: Interner<usize, Rule> = Interner::new();
        static MATCHERS: Interner<&str, Matcher> = Interner::new();
        RULES.get(std::ptr::from_ref(pattern).addr(), || {
            let regex = pattern.regex.regex_str();
            Rule {
                set,
                pattern,
                matcher: MATCHERS.get(regex, || Matcher::new(regex.into())),
                effect: OnceLock::new(),
            }
        })
    }

    /// `None` if it names a context that is missing.
    pub fn effect(&self) -> Option<&Effect> {
        let make = || {
            let state = |name: &ContextReference| Some(State::of(self.set, name.resolve(self.set).ok()?));
            let entered = match &self.pattern.operation {
                MatchOperation::Push(names) | MatchOperation::Set(names) => &names[..],
                MatchOperation::Pop | MatchOperation::None => &[],
            };
            let groups =
                self.pattern.captures.iter().flatten().map(|(group, scopes)| (*group, styles_of(scopes)));
            Some(Effect {
                styles: styles_of(&self.pattern.scope),
                groups: groups.filter(|(_, styles)| styles.iter().any(Option::is_some)).collect(),
                entered: entered.iter().map(state).collect::<Option<_>>()?,
                guard: self.pattern.with_prototype.as_ref().and_then(state),
            })
        };
        self.effect.get_or_init(make).as_ref()
    }
}
