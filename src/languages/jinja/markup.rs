//! Jinja's filters for HTML and URLs, and the joining of safe text with other text.

use std::sync::LazyLock;

use minijinja::value::ValueKind;
use minijinja::{State, Value};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use regex::Regex;

use super::arguments::{bind, flag_or, is_given, items, most, pairs, size_or, string_or};
use super::errors::invalid;
use super::filters::Filter;
use super::print::{self, text};
use super::strings::is_space;
use super::{Outcome, containers, json, meter};
use crate::value::escape_html;

pub(super) const ALL: &[(&str, Filter)] = &[
    ("safe", |_, value, _| Ok(Value::from_safe_string(text(value)?.into_owned()))),
    ("escape", escape),
    ("e", escape),
    ("forceescape", |_, value, _| Ok(Value::from_safe_string(as_jinja2_escapes(&text(value)?)))),
    ("striptags", |_, value, _| Ok(without_tags(&text(value)?).into())),
    ("tojson", to_json),
    ("urlencode", url_encode),
    ("urlize", urlize),
    ("xmlattr", attributes),
];

pub(super) fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    escape_html(&mut out, text);
    out
}

/// Jinja's own filters spell a double quote as Jinja2 does.
fn as_jinja2_escapes(text: &str) -> String {
    escaped(text).replace("&quot;", "&#34;")
}

pub(super) fn html(value: &Value) -> Outcome<String> {
    text(value).map(|text| if value.is_safe() { text.into_owned() } else { escaped(&text) })
}

fn escape(_: &mut State, value: &Value, _: &[Value]) -> Outcome {
    Ok(if value.is_safe() {
        value.clone()
    } else {
        Value::from_safe_string(as_jinja2_escapes(&text(value)?))
    })
}

/// With `keeps_safe`, one safe part makes the whole safe, and has the others escaped.
pub(super) fn join(state: &mut State, parts: &[Value], separator: &Value, keeps_safe: bool) -> Outcome {
    let is_safe = keeps_safe && parts.iter().chain([separator]).any(Value::is_safe);
    let (separator, mut out) =
        (if is_safe { html(separator)?.into() } else { text(separator)? }, String::new());
    for (position, part) in parts.iter().enumerate() {
        out.push_str(if position > 0 { &separator } else { "" });
        match print::defined_text(state, part)? {
            text if is_safe && !part.is_safe() => escape_html(&mut out, &text),
            text => out.push_str(&text),
        }
        meter::check_size(out.len())?;
    }
    Ok(if is_safe { Value::from_safe_string(out) } else { out.into() })
}

fn safe_if_escaping(state: &State, html: String) -> Value {
    if print::escapes(state) { Value::from_safe_string(html) } else { html.into() }
}

fn without_tags(html: &str) -> String {
    let remove = |mut rest: &str, open: &str, close: &str| {
        let mut out = String::new();
        while let Some((before, (_, after))) =
            rest.split_once(open).and_then(|(a, b)| Some((a, b.split_once(close)?)))
        {
            out.push_str(before);
            rest = after;
        }
        out + rest
    };
    let bare = remove(&remove(html, "<!--", "-->"), "<", ">");
    let words = bare.split(is_space).filter(|word| !word.is_empty());
    htmlize::unescape(words.flat_map(|word| [" ", word]).skip(1).collect::<String>()).into_owned()
}

fn to_json(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [indent] = bind(arguments, ["indent"])?;
    let indent = match indent.as_str() {
        None if is_given(&indent) => Some(" ".repeat(size_or(&indent, 0)?)),
        margin => margin.map(str::to_owned),
    };
    let json = json::dumps(value, indent.as_deref())?;
    let safe = "<>&'".chars().fold(json, |json, c| json.replace(c, &format!("\\u{:04x}", u32::from(c))));
    Ok(Value::from_safe_string(safe))
}

fn url_encode(state: &mut State, value: &Value, _: &[Value]) -> Outcome {
    const IN_QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'.').remove(b'-').remove(b'~');
    const IN_PATH: &AsciiSet = &IN_QUERY.remove(b'/');
    if !matches!(value.kind(), ValueKind::Map | ValueKind::Seq | ValueKind::Iterable) {
        return Ok(utf8_percent_encode(&text(value)?, IN_PATH).to_string().into());
    }
    let encode =
        |part| text(&part).map(|part| utf8_percent_encode(&part, IN_QUERY).to_string().replace("%20", "+"));
    let mut query = String::new();
    for (name, value) in containers::pairs_given(state, std::slice::from_ref(value))? {
        query.extend([if query.is_empty() { "" } else { "&" }, &encode(name)?, "=", &encode(value)?]);
        meter::check_size(query.len())?;
    }
    Ok(query.into())
}

fn attributes(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let ([starts_with_space], mut out) = (bind(arguments, ["autospace"])?, String::new());
    for (name, value) in pairs(value)?.into_iter().filter(|(_, value)| is_given(value)) {
        if text(&name)?.contains(|c: char| c.is_whitespace() || "/>=".contains(c)) {
            return Err(invalid(format!("`{name}` is no name for an attribute")));
        }
        out.push_str(if !out.is_empty() || flag_or(&starts_with_space, true) { " " } else { "" });
        out.push_str(&format!("{}=\"{}\"", escape(state, &name, &[])?, escape(state, &value, &[])?));
        meter::check_size(out.len())?;
    }
    Ok(safe_if_escaping(state, out))
}

fn urlize(state: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    static PATTERNS: LazyLock<Option<[Regex; 2]>> = LazyLock::new(|| {
        let named = r"(https?://|www\.)([\w%-]+\.)*([a-z]{2,63}|xn--[\w%]+)";
        let bare = r"([\w%-]{2,}\.)+(com|net|int|edu|gov|org|info|mil)";
        let numeric = r"https?://(\d{1,3}(\.\d{1,3}){3}|\[[\da-f:]+\])";
        let web = Regex::new(&format!(r"(?i)^({named}|{bare}|{numeric})(:\d{{1,5}})?([/?#]\S*)?$"));
        Some([web.ok()?, Regex::new(r"^\S+@\w[\w.-]*\.\w+$").ok()?])
    });
    let [web, mail] = PATTERNS.as_ref().ok_or_else(|| invalid("cannot look for links"))?;
    let [longest, nofollow, target, rel, schemes] =
        bind(arguments, ["trim_url_limit", "nofollow", "target", "rel", "extra_schemes"])?;
    let mut relations: std::collections::BTreeSet<_> = string_or(&rel, "")?.split_whitespace().collect();
    relations.extend(["noopener"].into_iter().chain(nofollow.is_true().then_some("nofollow")));
    let mut extra = format!(" rel=\"{}\"", escaped(&Vec::from_iter(relations).join(" ")));
    if target.is_true() {
        extra += &format!(" target=\"{}\"", html(&target)?);
    }
    let (longest, schemes) =
        (most(&longest)?, if is_given(&schemes) { items(state, &schemes)? } else { Vec::new() });
    let link = |word: &str| {
        let address = word.strip_prefix("mailto:").unwrap_or(word);
        let has_scheme =
            |scheme: &Value| scheme.as_str().is_some_and(|scheme| word != scheme && word.starts_with(scheme));
        if web.is_match(word) {
            let scheme =
                if word.starts_with("http://") || word.starts_with("https://") { "" } else { "https://" };
            let shown = word
                .char_indices()
                .nth(longest)
                .map_or(word.to_owned(), |(at, _)| format!("{}...", &word[..at]));
            format!("<a href=\"{scheme}{word}\"{extra}>{shown}</a>")
        } else if mail.is_match(address) && !address.contains(':') && !address.starts_with('@') {
            format!("<a href=\"mailto:{address}\">{address}</a>")
        } else if schemes.iter().any(has_scheme) {
            format!("<a href=\"{word}\"{extra}>{word}</a>")
        } else {
            word.to_owned()
        }
    };
    let mut out = String::new();
    for piece in text(&escape(state, value, &[])?)?.split_inclusive(is_space) {
        let word = without_punctuation(piece.trim_end_matches(is_space));
        out.extend([&piece[..word.start], &link(&piece[word.clone()]), &piece[word.end..]]);
        meter::check_size(out.len())?;
    }
    Ok(safe_if_escaping(state, out))
}

/// The part of an escaped word inside its brackets and stops. A bracket that it opens, it keeps.
fn without_punctuation(word: &str) -> std::ops::Range<usize> {
    let (mut start, mut end) = (0, word.len());
    while let Some(mark) = ["(", "<", "&lt;"].iter().find(|mark| word[start..].starts_with(**mark)) {
        start += mark.len();
    }
    while let Some(mark) = [")", ">", ".", ",", "&gt;"].iter().find(|mark| word[start..end].ends_with(**mark))
    {
        end -= mark.len();
    }
    for (open, close) in [("(", ")"), ("<", ">"), ("&lt;", "&gt;")] {
        let unclosed =
            word[start..end].matches(open).count().saturating_sub(word[start..end].matches(close).count());
        end += word[end..].match_indices(close).take(unclosed).last().map_or(0, |(at, _)| at + close.len());
    }
    start..end
}
