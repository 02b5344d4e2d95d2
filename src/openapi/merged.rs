//! A schema together with all that it inherits through `$ref` and `allOf`.

use ecow::EcoString;
use foldhash::{HashMap, HashSet};

use super::document::Document;
use super::model::{Member, Notes};
use super::node::Node;
use crate::value::{Kind, Value};

/// The keywords that give a schema more structure than `type` does.
const STRUCTURE: [&str; 9] = [
    "properties",
    "additionalProperties",
    "patternProperties",
    "items",
    "prefixItems",
    "enum",
    "const",
    "oneOf",
    "anyOf",
];

/// A schema, with the words that would name it.
#[derive(Clone)]
pub(super) struct Part<'d> {
    pub node: Node<'d>,
    pub words: EcoString,
    /// Other definitions of the same property, which it extends as if by `allOf`.
    pub bases: Vec<Part<'d>>,
}

impl<'d> Part<'d> {
    pub fn new(node: Node<'d>, words: impl Into<EcoString>) -> Self {
        Self { node, words: words.into(), bases: Vec::new() }
    }

    pub fn named_by_place(node: Node<'d>) -> Self {
        let words = node.words();
        Self::new(node, words)
    }

    /// The same schema under other words.
    pub fn named(&self, words: impl Into<EcoString>) -> Self {
        Self { words: words.into(), ..self.clone() }
    }

    /// What tells it from any other part.
    pub fn key(&self) -> EcoString {
        self.bases.iter().fold(self.node.pointer.clone(), |key, base| key + base.node.pointer.clone())
    }

    pub fn inner(&self, node: Node<'d>, word: &str) -> Self {
        Self::new(node, format!("{} {word}", self.words))
    }
}

pub(super) fn has_structure(node: &Node) -> bool {
    STRUCTURE.iter().any(|keyword| node.has(keyword))
}

/// 0 for a schema that only annotates or validates, 1 for a bare type, 2 for more.
pub(super) fn weight(node: &Node) -> u8 {
    if has_structure(node) || node.has("$ref") || node.has("allOf") { 2 } else { node.has("type").into() }
}

/// The types that one schema lists. A YAML author may leave `null` unquoted.
pub(super) fn listed_types<'d>(node: &Node<'d>) -> Option<Vec<&'d str>> {
    let listed = node.list("type").or_else(|| node.single("type"))?;
    Some(listed.iter().map(|name| name.as_str().unwrap_or("null")).collect())
}

/// The values of `const` or `enum`.
pub(super) fn listed_values<'d>(node: &Node<'d>) -> Option<&'d [Value]> {
    node.single("const").or_else(|| node.list("enum"))
}

pub(super) fn says_nullable(node: &Node) -> bool {
    node.flag("nullable")
        || node.flag("x-nullable")
        || listed_types(node).is_some_and(|all| all.contains(&"null"))
}

pub(super) struct Merged<'d> {
    /// Bases come before what extends them.
    pub parts: Vec<Part<'d>>,
    /// Why a base is missing.
    pub problem: Option<String>,
    /// The `properties` of each part that has any, by its position.
    property_maps: Vec<(usize, Node<'d>)>,
}

impl<'d> Merged<'d> {
    pub fn new(document: &Document<'d>, start: &Part<'d>) -> Self {
        let (mut merged, mut seen) =
            (Self { parts: Vec::new(), problem: None, property_maps: Vec::new() }, HashSet::default());
        // A part with no depth has had its bases added.
        let mut stack = vec![(start.clone(), Some(0))];
        while let Some((part, depth)) = stack.pop() {
            let Some(depth) = depth else {
                merged.push(document, part);
                continue;
            };
            if !seen.insert(part.node.pointer.clone())
                || !part.node.budget.descend(depth, &start.node.pointer)
            {
                continue;
            }
            stack.push((part.clone(), None));
            let first_base = stack.len();
            stack.extend(
                part.node.items("allOf").map(|node| (Part::new(node, part.words.clone()), Some(depth))),
            );
            stack[first_base..].reverse();
            match part.node.str("$ref").map(|reference| document.find(reference)) {
                Some(Ok(node)) => stack.push((Part::named_by_place(node), Some(depth + 1))),
                Some(Err(problem)) => merged.problem = Some(problem),
                None => {}
            }
            stack.extend(part.bases.iter().rev().map(|base| (base.clone(), Some(depth))));
        }
        merged
    }

    fn push(&mut self, document: &Document<'d>, part: Part<'d>) {
        // JSON Schema allows no reference in place of the map, but documents in several files have them.
        match part.node.get("properties").map(|map| document.chain(&map)) {
            Some(Ok(maps)) => {
                self.property_maps.extend(maps.into_iter().rev().map(|map| (self.parts.len(), map)))
            }
            Some(Err(problem)) => self.problem = Some(problem),
            None => {}
        }
        self.parts.push(part);
    }

    /// The most derived value of a keyword, with the schema that has it.
    pub fn last(&self, keyword: &str) -> Option<(&Part<'d>, Node<'d>)> {
        self.parts.iter().rev().find_map(|part| Some((part, part.node.get(keyword)?)))
    }

    pub fn flag(&self, keyword: &str) -> bool {
        self.parts.iter().any(|part| part.node.flag(keyword))
    }

    /// The types that all parts allow, or `None` if no part lists any.
    pub fn types(&self) -> Option<Vec<&'d str>> {
        self.parts.iter().filter_map(|part| listed_types(&part.node)).reduce(|known, listed| {
            let known: HashSet<_> = known.into_iter().collect();
            let common = listed.into_iter().filter_map(|name| match name {
                _ if known.contains(name) => Some(name),
                "integer" if known.contains("number") => Some(name),
                "number" if known.contains("integer") => Some("integer"),
                _ => None,
            });
            common.collect()
        })
    }

    /// The values of the most derived `enum` or `const`, with any names that bases give them.
    pub fn members(&self) -> Option<Vec<Member>> {
        let mut all = self.parts.iter().filter_map(|part| members(&part.node)).collect::<Vec<_>>();
        let mut members = all.pop()?;
        let named = all.into_iter().flatten().filter(|member| !member.title.is_empty());
        let named: HashMap<_, _> = named.map(|member| (format!("{:?}", member.value), member)).collect();
        for member in members.iter_mut().filter(|member| member.title.is_empty()) {
            if let Some(known) = named.get(&format!("{:?}", member.value)) {
                *member = known.clone();
            }
        }
        Some(members)
    }

    /// Each property with its definitions, in the order of first mention.
    pub fn properties(&self) -> Vec<(&'d str, Vec<Part<'d>>)> {
        grouped(self.property_maps.iter().flat_map(|(position, map)| {
            let properties =
                map.own_entries().into_iter().filter(|(name, _)| *name != "$ref" || map.str(name).is_none());
            properties.map(|(name, node)| (name, self.parts[*position].inner(node, name)))
        }))
    }

    /// The definitions of a list's items.
    pub fn items(&self) -> Vec<Part<'d>> {
        let found = self.parts.iter().filter_map(|part| Some(part.inner(part.node.get("items")?, "item")));
        found.filter(|item| item.node.value.as_map().is_some()).collect()
    }

    /// Whether the schema is a list of alternatives or of values, which no properties can be added to.
    fn is_choice(&self) -> bool {
        ["oneOf", "anyOf", "enum", "const"].iter().any(|keyword| self.last(keyword).is_some())
    }

    pub fn required(&self) -> HashSet<String> {
        let lists = self.parts.iter().filter_map(|part| part.node.list("required"));
        lists.flatten().map(Value::to_string).collect()
    }

    /// The lists of `oneOf` and `anyOf` that say something of the type. A base's list of its own
    /// subtypes says nothing about one of them.
    pub fn choices(&self, document: &Document) -> Vec<Vec<Part<'d>>> {
        let own = || self.parts.iter().rev().map(|part| part.node.pointer.as_str());
        let is_derived = self.parts.len() > 1;
        let lists = self.parts.iter().flat_map(|part| [(part, "oneOf"), (part, "anyOf")]);
        lists
            .filter(|(part, keyword)| !(is_derived && document.lists_any(&part.node, keyword, own())))
            .map(|(part, keyword)| {
                part.node.items(keyword).map(|node| Part::new(node, part.words.clone())).collect()
            })
            .filter(|list: &Vec<Part>| list.iter().any(|part| weight(&part.node) > 0))
            .collect()
    }
}

/// `chosen` as an extension of those `definitions` of the same value that have properties it lacks.
/// The result is a new type, named by `words`.
pub(super) fn combined<'d>(
    document: &Document<'d>,
    chosen: &Part<'d>,
    definitions: &[Part<'d>],
    words: impl FnOnce() -> String,
) -> Part<'d> {
    let others = definitions.iter().filter(|other| other.node.pointer != chosen.node.pointer);
    let bases: Vec<_> = others.filter(|other| adds_properties(document, other, chosen, 0)).cloned().collect();
    if bases.is_empty() { chosen.clone() } else { Part { bases, ..chosen.named(words()) } }
}

/// Whether `other` has a property that `chosen` lacks, at any depth up to a few levels.
fn adds_properties<'d>(document: &Document<'d>, other: &Part<'d>, chosen: &Part<'d>, depth: usize) -> bool {
    const DEEPEST: usize = 4;
    if depth > DEEPEST || weight(&other.node) < 2 || other.node.pointer == chosen.node.pointer {
        return false;
    }
    let (other, chosen) = (Merged::new(document, other), Merged::new(document, chosen));
    if other.is_choice() || chosen.is_choice() || other.problem.is_some() {
        return false;
    }
    let adds_below = |theirs: &[Part<'d>], own: &[Part<'d>]| {
        let pair = theirs.last().zip(own.last());
        pair.is_some_and(|(other, chosen)| adds_properties(document, other, chosen, depth + 1))
    };
    let own: HashMap<_, _> = chosen.properties().into_iter().collect();
    let adds = |(name, theirs): &(&str, Vec<_>)| own.get(name).is_none_or(|own| adds_below(theirs, own));
    !own.is_empty() && other.properties().iter().any(adds) || adds_below(&other.items(), &chosen.items())
}

pub(super) fn grouped<'d, T>(entries: impl Iterator<Item = (&'d str, T)>) -> Vec<(&'d str, Vec<T>)> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::default());
    for (name, item) in entries {
        let position = *positions.entry(name).or_insert(groups.len());
        if position == groups.len() {
            groups.push((name, Vec::new()));
        }
        groups[position].1.push(item);
    }
    groups
}

/// The values of `const`, of `enum`, or of a choice between such schemas.
fn members(node: &Node) -> Option<Vec<Member>> {
    listed_members(node).or_else(|| {
        let choices = ["oneOf", "anyOf"].into_iter().flat_map(|keyword| node.items(keyword));
        let choices = choices.filter(|choice| listed_types(choice).is_none_or(|types| types != ["null"]));
        let lists = choices.map(|choice| {
            let mut members = listed_members(&choice)?;
            if let [only] = members.as_mut_slice() {
                (only.title, only.description) = (choice.prose("title"), choice.prose("description"));
            }
            Some(members)
        });
        Some(lists.collect::<Option<Vec<_>>>()?.concat()).filter(|members| !members.is_empty())
    })
}

fn listed_members(node: &Node) -> Option<Vec<Member>> {
    let values = listed_values(node)?;
    let titles = node.list("x-enum-varnames").or_else(|| node.list("x-enumNames"));
    let descriptions = node.list("x-enum-descriptions");
    let beside = |list: Option<&[Value]>, position: usize| {
        list.and_then(|list| list.get(position)).map(Value::to_string).unwrap_or_default()
    };
    let members = values.iter().enumerate().map(|(position, value)| Member {
        value: value.clone(),
        title: beside(titles, position),
        description: beside(descriptions, position),
    });
    Some(members.collect()).filter(|_| !values.is_empty())
}

pub(super) fn notes(node: &Node) -> Notes {
    let is_integer = node.str("type") == Some("integer");
    Notes {
        description: node.prose("description"),
        deprecated: node.flag("deprecated"),
        default: node
            .get("default")
            .map(|found| if is_integer { whole(found.value) } else { found.value.clone() }),
    }
}

/// `2.5e6` as `2500000`.
pub(super) fn whole(value: &Value) -> Value {
    match value.as_f64() {
        Some(number) if value.kind() == Kind::Float && (number as i64) as f64 == number => {
            (number as i64).into()
        }
        _ => value.clone(),
    }
}
