//! Attribute lists: `{: #id .class name="value"}`, with or without the colon.

use pulldown_cmark::Tag;

use super::event::{Event, Node, Spanned};
use super::{Settings, slug};
use crate::value::{Value, escape_html};

/// No list is looked for beyond this many bytes.
pub(super) const LONGEST_LIST: usize = 1024;

/// Without a colon, an id or a class, braces are taken for attributes only if they set one of these.
const USUAL_NAMES: [&str; 14] = [
    "align", "alt", "cite", "dir", "download", "height", "lang", "loading", "rel", "start", "style",
    "target", "title", "width",
];

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub id: Option<String>,
    pub classes: Vec<String>,
    pub pairs: Vec<(String, String)>,
}

impl Attributes {
    /// The list that `text` starts with, and its length.
    pub fn parse_start(text: &str) -> Option<(Attributes, usize)> {
        Self::parse_braces(text, false)
    }

    /// The same for the list at `at` in running text. In Python-Markdown, any name makes one after a link.
    pub fn parse_inline(text: &str, at: usize, settings: &Settings) -> Option<(Attributes, usize)> {
        Self::parse_braces(&text[at..], settings.python_markdown && text[..at].ends_with(')'))
    }

    fn parse_braces(text: &str, takes_any_name: bool) -> Option<(Attributes, usize)> {
        let inner = super::text::head(text.strip_prefix('{')?, LONGEST_LIST);
        let mut quote = None;
        let end = inner.find(|c| {
            quote = if quote == Some(c) { None } else { quote.or(matches!(c, '"' | '\'').then_some(c)) };
            c == '\n' || matches!(c, '{' | '}') && quote.is_none()
        })?;
        let list = inner[end..].starts_with('}').then(|| Self::parse(&inner[..end], takes_any_name))??;
        Some((list, end + 2))
    }

    /// The list that is all of `text`.
    pub fn parse_whole(text: &str) -> Option<Attributes> {
        Self::parse_start(text).filter(|(_, length)| *length == text.len()).map(|(list, _)| list)
    }

    fn parse(inner: &str, takes_any_name: bool) -> Option<Attributes> {
        let (mut list, mut is_certain) = (Attributes::default(), false);
        let has_colon = inner.starts_with(':');
        for (name, value) in words(inner.strip_prefix(':').unwrap_or(inner), &[]) {
            is_certain |= name.starts_with(['#', '.'])
                || name.starts_with("data-")
                || name.starts_with("aria-")
                || value.is_some()
                    && (has_colon
                        || takes_any_name
                        || ["id", "class"].contains(&name)
                        || USUAL_NAMES.contains(&name));
            // `{#if ready}` is a template's tag.
            let is_flag = value.is_none() && !name.starts_with(['#', '.']);
            if is_flag && !has_colon && !name.contains('-') && !["download", "hidden", "open"].contains(&name)
            {
                return None;
            }
            list.add(name, value)?;
        }
        is_certain.then_some(list)
    }

    /// Adds one word of a list, unless it is malformed.
    pub fn add(&mut self, name: &str, value: Option<&str>) -> Option<()> {
        match (name.split_at_checked(1), value) {
            (Some(("#", id)), None) => self.id = Some(checked_id(id)?),
            (Some((".", classes)), None) => {
                let classes = classes.split('.').map(|class| is_name(class).then(|| class.to_owned()));
                self.classes.extend(classes.collect::<Option<Vec<_>>>()?);
            }
            (_, Some(id)) if name == "id" => self.id = Some(checked_id(id)?),
            (_, Some(all)) if name == "class" => {
                self.classes.extend(all.split_whitespace().map(str::to_owned))
            }
            _ => self.pairs.push((is_name(name).then(|| name.to_owned())?, value.unwrap_or("").to_owned())),
        }
        Some(())
    }

    pub fn merge(&mut self, later: Attributes) {
        self.id = later.id.or(self.id.take());
        self.classes.extend(later.classes);
        self.pairs.extend(later.pairs);
    }

    /// Gives these to the element that starts at `events[start]`.
    pub fn attach(self, events: &mut Vec<Spanned>, start: usize) {
        match &mut events[start].0 {
            Event::Start(Tag::Heading { id, classes, attrs, .. }) => {
                *id = self.id.map(Into::into).or(id.take());
                classes.extend(self.classes.into_iter().map(Into::into));
                attrs.extend(self.pairs.into_iter().map(|(name, value)| (name.into(), Some(value.into()))));
            }
            Event::Open(node) if matches!(**node, Node::Admonition(_)) => {
                if let Node::Admonition(admonition) = &mut **node {
                    admonition.attributes.merge(self);
                }
            }
            _ => match start.checked_sub(1).map(|before| &mut events[before].0) {
                Some(Event::Attributes(earlier)) => earlier.merge(self),
                _ => events.insert(start, (Event::Attributes(Box::new(self)), events[start].1.clone())),
            },
        }
    }

    fn entries(&self) -> impl Iterator<Item = (&str, String)> {
        let id = self.id.iter().map(|id| ("id", id.clone()));
        let class = (!self.classes.is_empty()).then(|| ("class", self.classes.join(" ")));
        id.chain(class).chain(self.pairs.iter().map(|(name, value)| (name.as_str(), value.clone())))
    }

    pub fn to_value(&self) -> Value {
        self.entries().map(|(name, value)| (name, Value::from(value))).collect()
    }

    /// Writes these into the first tag of `html[from..]`, which gen wrote. Classes add to the tag's own.
    pub fn write_into(&self, html: &mut String, from: usize, with_id: bool) {
        let Some(start) = html[from..].find('<').map(|at| from + at) else { return };
        for (name, value) in self.entries().filter(|(name, _)| with_id || *name != "id") {
            let Some(end) = html[start..].find('>').map(|at| start + at) else { return };
            let (opening, mut escaped) = (format!(" {name}=\""), String::new());
            escape_html(&mut escaped, &value);
            let Some(old) = html[start..end].find(&opening).map(|at| start + at + opening.len()) else {
                html.insert_str(
                    html[..end].trim_end_matches([' ', '/']).len(),
                    &format!("{opening}{escaped}\""),
                );
                continue;
            };
            let old_end = html[old..].find('"').map_or(old, |at| old + at);
            match name {
                "class" => html.insert_str(old_end, &format!(" {escaped}")),
                _ => html.replace_range(old..old_end, &escaped),
            }
        }
    }
}

fn is_name(name: &str) -> bool {
    name.starts_with(slug::is_word_character)
        && name.chars().all(|c| slug::is_word_character(c) || "-:.".contains(c))
}

fn checked_id(id: &str) -> Option<String> {
    let is_valid = id.contains(slug::is_word_character)
        && id.chars().all(|c| slug::is_word_character(c) || "-:.+/".contains(c));
    is_valid.then(|| slug::composed(id).into())
}

/// Splits `a b=c d="e f" g=[1, 2]` into names and values, at white space and `separators`.
pub(super) fn words<'t>(
    mut text: &'t str,
    separators: &'static [char],
) -> impl Iterator<Item = (&'t str, Option<&'t str>)> {
    let is_gap = move |c: char| c.is_whitespace() || separators.contains(&c);
    std::iter::from_fn(move || {
        text = Some(text.trim_start_matches(is_gap)).filter(|rest| !rest.is_empty())?;
        let name;
        (name, text) = text.split_at(text.find(|c| is_gap(c) || c == '=').unwrap_or(text.len()));
        let Some(rest) = text.strip_prefix('=') else { return Some((name, None)) };
        let closer = match rest.chars().next() {
            Some('[') => Some(']'),
            first => first.filter(|c| matches!(c, '"' | '\'')),
        };
        let enclosed = closer.and_then(|closer| rest[1..].split_once(closer));
        let value;
        (value, text) = enclosed.unwrap_or_else(|| rest.split_at(rest.find(is_gap).unwrap_or(rest.len())));
        Some((name, Some(value)))
    })
}
