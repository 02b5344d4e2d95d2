//! Gives syntect the TextMate grammar of gen's own language, which editors use too.
//!
//! syntect reads only Sublime Text's format. This translates the part of TextMate's that the grammar uses.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use syntect::parsing::syntax_definition::{Context, ContextReference, MatchOperation, MatchPattern, Pattern};
use syntect::parsing::{Scope, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder};

const GRAMMAR: &str = include_str!("../../../editors/gen.tmLanguage.json");
/// The contexts in which syntect starts, and in which it goes on.
const START: &str = "__start";
const MAIN: &str = "main";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Grammar {
    name: String,
    scope_name: Scope,
    patterns: Vec<Rule>,
    repository: BTreeMap<String, Rule>,
}

/// Any other key is an error, so that the grammar cannot come to mean more to editors than to gen.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Rule {
    name: Option<Scope>,
    include: Option<String>,
    r#match: Option<String>,
    captures: Captures,
    begin: Option<String>,
    begin_captures: Captures,
    end: Option<String>,
    end_captures: Captures,
    patterns: Vec<Rule>,
}

type Captures = BTreeMap<usize, Capture>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Capture {
    name: Scope,
}

/// A set with that grammar alone. Adding it to the others would unpack them all.
pub(super) fn load() -> Option<SyntaxSet> {
    let grammar: Grammar = serde_json::from_str(GRAMMAR).ok()?;
    let mut contexts = Contexts::default();
    for (name, rule) in &grammar.repository {
        let patterns = contexts.translate([rule])?;
        contexts.add(format!("#{name}"), None, patterns);
    }
    // To TextMate `\A` is the start of the text, and to syntect that of any line.
    let is_anchored = |rule: &&Rule| rule.begin.as_ref().is_some_and(|begin| begin.starts_with(r"\A"));
    let mut first = contexts.translate(grammar.patterns.iter().filter(is_anchored))?;
    first.push(matching("", None, &Captures::new(), MatchOperation::Set(vec![reference(MAIN)?])));
    let start =
        Context { meta_content_scope: vec![grammar.scope_name], patterns: first, ..Context::new(false) };
    contexts.0.insert(START.to_owned(), start);
    let rest = contexts.translate(grammar.patterns.iter().filter(|rule| !is_anchored(rule)))?;
    contexts.add(MAIN.to_owned(), None, rest);

    let mut set = SyntaxSetBuilder::new();
    set.add(SyntaxDefinition {
        name: grammar.name,
        scope: grammar.scope_name,
        contexts: contexts.0,
        file_extensions: Vec::new(),
        first_line_match: None,
        hidden: false,
        variables: HashMap::new(),
    });
    Some(set.build())
}

#[derive(Default)]
struct Contexts(HashMap<String, Context>);

impl Contexts {
    fn add(&mut self, name: String, scope: Option<Scope>, patterns: Vec<Pattern>) {
        self.0.insert(name, Context { meta_scope: Vec::from_iter(scope), patterns, ..Context::new(false) });
    }

    /// The patterns for `rules`. A rule with `begin` and `end` also adds a context.
    fn translate<'a>(&mut self, rules: impl IntoIterator<Item = &'a Rule>) -> Option<Vec<Pattern>> {
        let mut patterns = Vec::new();
        for rule in rules {
            if let Some(name) = &rule.include {
                patterns.push(Pattern::Include(reference(name)?));
            } else if let Some(regex) = &rule.r#match {
                patterns.push(matching(regex, rule.name, &rule.captures, MatchOperation::None));
            } else if let Some(begin) = &rule.begin {
                let mut inside = self.translate(&rule.patterns)?;
                inside.insert(0, matching(rule.end.as_ref()?, None, &rule.end_captures, MatchOperation::Pop));
                let name = self.0.len().to_string();
                let push = MatchOperation::Push(vec![reference(&name)?]);
                self.add(name, rule.name, inside);
                patterns.push(matching(begin, None, &rule.begin_captures, push));
            } else {
                patterns.extend(self.translate(&rule.patterns)?);
            }
        }
        Some(patterns)
    }
}

fn matching(regex: &str, scope: Option<Scope>, captures: &Captures, operation: MatchOperation) -> Pattern {
    let captures = captures.iter().map(|(group, capture)| (*group, vec![capture.name])).collect();
    let scope = Vec::from_iter(scope);
    Pattern::Match(MatchPattern::new(false, regex.to_owned(), scope, Some(captures), operation, None))
}

/// syntect has no constructor for this, but can deserialize it.
fn reference(context: &str) -> Option<ContextReference> {
    serde_json::from_value(serde_json::json!({ "Named": context })).ok()
}
