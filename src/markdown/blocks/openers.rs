//! The spellings of the line that opens an admonition or a tab.

use super::line::run_length;
use crate::markdown::Settings;
use crate::markdown::attributes::{Attributes, words};
use crate::markdown::event::{Admonition, Node, Tab};

pub(super) struct Opener<'t> {
    pub node: Node,
    /// A part of the line. `None` asks for the default.
    pub title: Option<&'t str>,
}

/// `!!! note "Title"`, `??? note`, `???+ note` or `=== "Title"`, whose content is indented.
pub(super) fn indented<'t>(line: &'t str, settings: &Settings) -> Option<Opener<'t>> {
    let (sign, rest) = line.split_at_checked(3)?;
    if sign == "===" && settings.tabs {
        let after_flags = rest.trim_start_matches(['+', '!']);
        let flags = &rest[..rest.len() - after_flags.len()];
        let tab = Tab { is_selected: flags.contains('+'), is_first: flags.contains('!') };
        return Some(Opener { node: Node::Tab(tab), title: Some(unquoted(after_flags.trim_start())?) });
    }
    let (is_open, rest) = match sign {
        _ if !settings.admonitions => return None,
        "!!!" => (None, rest),
        "???" => rest.strip_prefix('+').map_or((Some(false), rest), |rest| (Some(true), rest)),
        _ => return None,
    };
    let (words, title) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
    let title = if title.is_empty() { None } else { Some(unquoted(title)?) };
    let mut words = words.split_whitespace();
    let kind = words.next().or(title.map(|_| "note")).filter(|kind| is_kind(kind))?;
    let classes: Vec<_> = words.map(|word| is_kind(word).then(|| word.to_owned())).collect::<Option<_>>()?;
    // `!!! Do not do this` is a sentence.
    if title.is_none()
        && !settings.python_markdown
        && classes.iter().any(|class| !["inline", "end", "annotate"].contains(&&**class))
    {
        return None;
    }
    Some(admonition(kind, is_open, Attributes { classes, ..Attributes::default() }, title))
}

/// `[!tip] Title`, `[!tip]- Title` or `[!tip]+ Title` at the start of a quotation.
pub(super) fn callout(line: &str) -> Option<Opener<'_>> {
    let (kind, rest) = line.strip_prefix("[!")?.split_once(']')?;
    // Obsidian lets a theme read what follows a bar.
    let kind = kind.split('|').next().filter(|kind| is_kind(kind))?;
    let is_open = rest.bytes().next().filter(|sign| b"+-".contains(sign)).map(|sign| sign == b'+');
    let title = Some(rest[usize::from(is_open.is_some())..].trim()).filter(|title| !title.is_empty());
    (!rest.starts_with(['(', '[', ':'])).then(|| admonition(kind, is_open, Attributes::default(), title))
}

/// `:::tip Title`, `:::tip[Title]`, `:::{tip} Title`, `::: {.callout-tip}` or `/// tip | Title`.
pub(super) fn fenced<'t>(line: &'t str, settings: &Settings) -> Option<(u8, Opener<'t>)> {
    let sign = [b':', b'/'].into_iter().find(|&sign| run_length(line, sign) >= 3)?;
    let rest = line[run_length(line, sign)..].trim_start();
    if let Some(mut attributes) = Attributes::parse_whole(rest).filter(|list| !list.classes.is_empty()) {
        let class = attributes.classes.remove(0);
        let title = rest.split_once("title=\"").and_then(|(_, rest)| rest.split('"').next());
        let collapse = attributes.pairs.iter().find(|(name, _)| name == "collapse");
        let is_open = collapse.map(|(_, value)| value == "false");
        attributes.pairs.retain(|(name, _)| name != "title" && name != "collapse");
        // Any other class makes a plain division in Pandoc.
        let (kind, title) =
            class.strip_prefix("callout-").map_or((&*class, title.or(Some(""))), |kind| (kind, title));
        return settings.admonitions.then(|| (sign, admonition(kind, is_open, attributes, title)));
    }
    let (kind, rest) = match rest.strip_prefix('{') {
        Some(directive) => directive.split_once('}')?,
        None => rest.split_at(rest.find([' ', '\t', '[', '{', '|']).unwrap_or(rest.len())),
    };
    let (mut title, mut attributes) = (rest.trim(), Attributes::default());
    if let Some((at, list)) =
        title.rfind('{').and_then(|at| Some((at, Attributes::parse_whole(&title[at..])?)))
    {
        (title, attributes) = (title[..at].trim_end(), list);
    }
    let title = match sign {
        b'/' if !title.is_empty() => title.strip_prefix('|')?.trim(),
        _ => title.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(title),
    };
    let title = Some(title).filter(|title| !title.is_empty());
    let opener = match kind {
        _ if !is_kind(kind) => return None,
        "tab" | "tab-item" => settings.tabs.then(|| Opener { node: Node::Tab(Tab::default()), title })?,
        "code-group" | "tabs" | "tab-set" => {
            settings.tabs.then_some(Opener { node: Node::CodeGroup, title: None })?
        }
        _ if !settings.admonitions => return None,
        // These blocks of PyMdown are no admonitions, and what follows their name is no title.
        "caption" | "figure-caption" | "table-caption" | "html" | "define"
            if sign == b'/' && (kind != "define" || title.is_none()) =>
        {
            admonition(
                if kind.ends_with("caption") { "caption" } else { "plain" },
                None,
                attributes,
                Some(""),
            )
        }
        _ => admonition(kind, ["details", "dropdown"].contains(&kind).then_some(false), attributes, title),
    };
    Some((sign, opener))
}

/// A fence such as `` ```admonish tip title="Title" collapsible=true ``, of a preprocessor for mdBook.
pub(super) fn admonish(line: &str) -> Option<(u8, Opener<'_>)> {
    let (sign, length) = super::line::fence(line)?;
    let mut words = words(&line[length..], &[',']);
    words.next().filter(|(first, _)| *first == "admonish")?;
    let (mut kind, mut title, mut is_open) = ("note", None, None);
    for word in words {
        match word {
            ("title", value) => title = value,
            ("collapsible", value) => is_open = (value != Some("false")).then_some(false),
            (name, None) if is_kind(name) => kind = name,
            _ => {}
        }
    }
    Some((sign, admonition(kind, is_open, Attributes::default(), title)))
}

impl Opener<'_> {
    /// Applies a line such as `type: warning` that follows `/// details`, if it is such an option.
    pub fn take_option(&mut self, line: &str) -> bool {
        let Some((name, value)) = line.strip_prefix("    ").and_then(|line| line.split_once(": ")) else {
            return false;
        };
        let is_set = value.trim().eq_ignore_ascii_case("true");
        match (name, &mut self.node) {
            ("type", Node::Admonition(node)) if is_kind(value.trim()) => {
                node.kind = value.trim().to_lowercase()
            }
            ("open", Node::Admonition(node)) => node.is_open = Some(is_set),
            ("attrs" | "markdown", _) => {}
            ("select", Node::Tab(tab)) => tab.is_selected = is_set,
            ("new", Node::Tab(tab)) => tab.is_first = is_set,
            _ => return false,
        }
        true
    }
}

fn admonition<'t>(
    kind: &str,
    is_open: Option<bool>,
    attributes: Attributes,
    title: Option<&'t str>,
) -> Opener<'t> {
    Opener { node: Node::Admonition(Admonition { kind: kind.to_lowercase(), is_open, attributes }), title }
}

fn is_kind(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_')
}

fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}
