//! A schema together with all that it takes in through `$ref` and `allOf`.

use ecow::EcoString;
use foldhash::{HashMap, HashSet};

use super::document::{Document, Node};
use super::model::{Member, Notes};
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
}

impl<'d> Part<'d> {
    pub fn new(node: Node<'d>, words: impl Into<EcoString>) -> Self {
        Self { node, words: words.into() }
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
    let listed = node.field("type")?;
    let listed = listed.as_list().unwrap_or(std::slice::from_ref(listed));
    Some(listed.iter().map(|name| name.as_str().unwrap_or("null")).collect())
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
    pub fault: Option<String>,
}

impl<'d> Merged<'d> {
    pub fn new(document: &Document<'d>, start: &Part<'d>) -> Self {
        let (mut merged, mut seen) = (Self { parts: Vec::new(), fault: None }, HashSet::default());
        let mut stack = vec![(start.clone(), false)];
        while let Some((part, is_expanded)) = stack.pop() {
            if is_expanded {
                merged.parts.push(part);
            } else if seen.insert(part.node.pointer.clone()) {
                stack.push((part.clone(), true));
                let bases = part.node.items("allOf").into_iter().rev();
                stack.extend(bases.map(|node| (Part::new(node, part.words.clone()), false)));
                match part.node.str("$ref").map(|reference| document.find(reference)) {
                    Some(Ok(node)) => stack.push((Part::new(node.clone(), node.words()), false)),
                    Some(Err(fault)) => merged.fault = Some(fault),
                    None => {}
                }
            }
        }
        merged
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
            let common = listed.into_iter().filter_map(|name| match name {
                _ if known.contains(&name) => Some(name),
                "integer" if known.contains(&"number") => Some(name),
                "number" if known.contains(&"integer") => Some("integer"),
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
        grouped(self.parts.iter().flat_map(|part| {
            let properties = part.node.entries("properties").into_iter();
            properties.map(|(name, node)| (name, part.inner(node, name)))
        }))
    }

    pub fn required(&self) -> HashSet<String> {
        let lists = self.parts.iter().filter_map(|part| part.node.field("required")?.as_list());
        lists.flatten().map(Value::to_string).collect()
    }

    /// The lists of `oneOf` and `anyOf` that say something of the type. A base's list of its own
    /// subtypes says nothing about one of them.
    pub fn choices(&self) -> Vec<Vec<Part<'d>>> {
        let own: HashSet<_> = self.parts.iter().map(|part| part.node.pointer.as_str()).collect();
        let lists = self.parts.iter().flat_map(|part| {
            ["oneOf", "anyOf"].map(|keyword| {
                let nodes = part.node.items(keyword).into_iter();
                nodes.map(|node| Part::new(node, part.words.clone())).collect::<Vec<_>>()
            })
        });
        let is_own = |part: &Part| part.node.str("$ref").is_some_and(|reference| own.contains(reference));
        let is_derived = self.parts.len() > 1;
        let says_type = |list: &Vec<Part>| list.iter().any(|part| weight(&part.node) > 0);
        lists.filter(|list| says_type(list) && !(is_derived && list.iter().any(is_own))).collect()
    }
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
    let values = node.field("const").map(std::slice::from_ref).or_else(|| node.field("enum")?.as_list())?;
    let beside = |keywords: &[&str], position: usize| {
        let list = keywords.iter().find_map(|keyword| node.field(keyword)?.as_list());
        list.and_then(|list| list.get(position)).map(Value::to_string).unwrap_or_default()
    };
    let members = values.iter().enumerate().map(|(position, value)| Member {
        value: value.clone(),
        title: beside(&["x-enum-varnames", "x-enumNames"], position),
        description: beside(&["x-enum-descriptions"], position),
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
