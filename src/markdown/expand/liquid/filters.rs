//! The filters of Liquid and of Jekyll.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Interpreter;
use super::expression::{Input, equals, field, is_true, items, text_of};
use crate::diagnostic::Result;
use crate::limits::exceeded;
use crate::markdown::text::Text;
use crate::markdown::{slugify, words};
use crate::paths::url::is_external;
use crate::value::{Date, Kind, Value, escape_html};

const NOT_IN_QUERY: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b' ');

impl Interpreter<'_, '_> {
    pub(super) fn filter(&mut self, name: &str, value: Value, arguments: &[Value]) -> Result<Value> {
        let (host, text) = (self.expander.options.host, || text_of(&value));
        let argument = |position: usize| arguments.get(position).cloned().unwrap_or_default();
        // These two can multiply a size.
        if ["replace", "join"].contains(&name) {
            let times = value.len().unwrap_or_else(|| text().matches(&text_of(&argument(0))).count());
            self.check_size(times.saturating_mul(arguments.last().map_or(0, |last| text_of(last).len())))?;
        }
        let result = match name {
            "default" if !is_true(&value) || value.as_str().map(str::len).or(value.len()) == Some(0) => {
                argument(0)
            }
            "default" => value,
            "relative_url" | "absolute_url" if is_external(&text()) => value,
            "relative_url" | "absolute_url" => {
                let origin =
                    if name == "absolute_url" { text_of(&host.variable("origin")?) } else { String::new() };
                let (base, path) =
                    (text_of(&host.variable("base")?), format!("/{}", text().trim_start_matches('/')));
                // The URL that `link` gives has the base already.
                let base = if path.starts_with(&format!("{base}/")) { "" } else { &base };
                format!("{origin}{base}{path}").into()
            }
            "markdownify" => {
                let mut markdown = Text::default();
                markdown.insert(&text(), &self.place);
                self.expander.render(markdown, &self.place)?.into()
            }
            "where_exp" | "find_exp" => {
                let test = |this: &mut Self, input: &mut Input| this.condition(input);
                let tested = self.with_each(&value, arguments, test)?;
                let mut kept = tested.into_iter().filter_map(|(is_kept, item)| is_kept.then_some(item));
                if name == "find_exp" { kept.next().into() } else { kept.collect() }
            }
            "group_by_exp" => grouped(self.with_each(&value, arguments, Self::filtered)?),
            "date" if matches!(value.as_str(), Some("now" | "today")) => {
                date_filter(name, &host.variable("now")?, &argument(0)).unwrap_or(value)
            }
            _ => {
                let result = list_filter(name, &value, &argument(0), &argument(1))
                    .or_else(|| number_filter(name, &value, &argument(0)))
                    .or_else(|| date_filter(name, &value, &argument(0)))
                    .or_else(|| text_filter(name, &text(), arguments));
                if result.is_none() {
                    self.warn_unsupported(&format!("filter `{name}`"));
                }
                result.unwrap_or(value)
            }
        };
        self.check_size(result.as_str().map_or(result.extent().size, str::len))?;
        let nesting = self.expander.options.limits.nesting;
        if result.extent().depth as usize > nesting {
            return Err(exceeded("nesting", nesting, "this value is nested too deeply"));
        }
        Ok(result)
    }

    /// Each item with what `evaluate` makes of it. `arguments` are a name for the item, and an expression.
    fn with_each<T>(
        &mut self,
        list: &Value,
        arguments: &[Value],
        evaluate: impl Fn(&mut Self, &mut Input) -> Result<T>,
    ) -> Result<Vec<(T, Value)>> {
        let [name, expression] = [0, 1].map(|at| arguments.get(at).map(text_of).unwrap_or_default());
        let (shadowed, mut results) = (self.variables.remove(&name), Vec::new());
        for item in items(list) {
            self.step(0)?;
            self.variables.insert(name.clone(), item.clone());
            results.push((self.deeper(|this| evaluate(this, &mut Input(&expression)))?, item));
        }
        self.variables.remove(&name);
        self.variables.extend(shadowed.map(|value| (name, value)));
        Ok(results)
    }
}

/// The items by their keys, in the order in which those first occur.
fn grouped(keyed: impl IntoIterator<Item = (Value, Value)>) -> Value {
    let mut groups = indexmap::IndexMap::<String, Vec<Value>>::new();
    keyed.into_iter().for_each(|(key, item)| groups.entry(text_of(&key)).or_default().push(item));
    let group = |(name, items): (String, Vec<Value>)| {
        Value::record([("name", name.into()), ("size", Value::count(items.len())), ("items", items.into())])
    };
    groups.into_iter().map(group).collect()
}

fn list_filter(name: &str, value: &Value, first: &Value, second: &Value) -> Option<Value> {
    let property = |item: &Value| match first.as_str() {
        Some(path) => path.split('.').fold(item.clone(), |value, name| field(&value, name)),
        None => item.clone(),
    };
    let matches = |item: &Value| match second.is_nothing() {
        true => is_true(&property(item)),
        false => items(&property(item)).iter().any(|found| text_of(found) == text_of(second)),
    };
    let all = || items(value).into_iter();
    let count = first.as_i64().map_or(1, |count| usize::try_from(count).unwrap_or(0));
    Some(match name {
        "size" => Some(field(value, name)).filter(|size| !size.is_nothing()).unwrap_or(0.into()),
        "first" | "last" => field(value, name),
        "join" => {
            all().map(|item| text_of(&item)).collect::<Vec<_>>().join(first.as_str().unwrap_or(" ")).into()
        }
        "reverse" => all().rev().collect(),
        "map" => all().map(|item| property(&item)).collect(),
        "compact" => all().filter(|item| !item.is_nothing()).collect(),
        "concat" => all().chain(items(first)).collect(),
        "push" => all().chain([first.clone()]).collect(),
        "unshift" => [first.clone()].into_iter().chain(all()).collect(),
        "shift" => all().skip(count).collect(),
        "pop" => all().rev().skip(count).rev().collect(),
        "where" => all().filter(matches).collect(),
        "find" => all().find(matches).into(),
        "uniq" => {
            let mut seen = foldhash::HashSet::default();
            all().filter(|item| item.kind() == Kind::Map || seen.insert(text_of(item))).collect()
        }
        "sort" | "sort_natural" => {
            let mut keyed: Vec<_> =
                all().map(|item| (sort_key(&property(&item), name == "sort_natural"), item)).collect();
            keyed.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
            keyed.into_iter().map(|(_, item)| item).collect()
        }
        "group_by" => grouped(all().map(|item| (property(&item), item))),
        "slice" if value.kind() == Kind::List => sliced(items(value), first, second).collect(),
        "array_to_sentence_string" => {
            let mut words: Vec<_> = all().map(|item| text_of(&item)).collect();
            let (last, connector) = (words.pop().unwrap_or_default(), first.as_str().unwrap_or("and"));
            match words.len() {
                0 => last.into(),
                1 => format!("{} {connector} {last}", words[0]).into(),
                _ => format!("{}, {connector} {last}", words.join(", ")).into(),
            }
        }
        "jsonify" | "inspect" => serde_json::to_string(&value.to_plain().ok()?).ok()?.into(),
        _ => return None,
    })
}

/// Missing values come first, then numbers, then texts and dates.
fn sort_key(value: &Value, ignores_case: bool) -> (f64, String) {
    let text = if ignores_case { text_of(value).to_lowercase() } else { text_of(value) };
    (value.as_f64().unwrap_or(if equals(value, &Value::NULL) { f64::MIN } else { f64::MAX }), text)
}

fn sliced<T>(all: Vec<T>, start: &Value, length: &Value) -> impl Iterator<Item = T> + use<T> {
    let start = start.as_i64().unwrap_or(0);
    let start =
        if start < 0 { all.len().saturating_sub(start.unsigned_abs() as usize) } else { start as usize };
    all.into_iter().skip(start).take(length.as_i64().map_or(1, |length| length.max(0) as usize))
}

fn number_filter(name: &str, value: &Value, argument: &Value) -> Option<Value> {
    let number =
        |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).unwrap_or(0.0);
    let is_whole = |value: &Value| {
        !value
            .as_str()
            .map_or_else(|| value.as_i64().is_none() && value.as_f64().is_some(), |text| text.contains('.'))
    };
    let (left, right, are_whole) = (number(value), number(argument), is_whole(value) && is_whole(argument));
    let (result, is_whole) = match name {
        "plus" => (left + right, are_whole),
        "minus" => (left - right, are_whole),
        "times" => (left * right, are_whole),
        "divided_by" => (left / right, are_whole),
        "modulo" => (left - right * (left / right).floor(), are_whole),
        "at_least" => (left.max(right), are_whole),
        "at_most" => (left.min(right), are_whole),
        "abs" => (left.abs(), are_whole),
        "ceil" => (left.ceil(), true),
        "floor" | "to_integer" => (left, true),
        "round" => ((left * 10_f64.powf(right)).round() / 10_f64.powf(right), right == 0.0),
        _ => return None,
    };
    Some(
        result
            .is_finite()
            .then(|| if is_whole { Value::from(result.floor() as i64) } else { result.into() })
            .into(),
    )
}

fn date_filter(name: &str, value: &Value, format: &Value) -> Option<Value> {
    let format = match name {
        "date" => format.as_str().unwrap_or("%F %T %z"),
        "date_to_string" => "%d %b %Y",
        "date_to_long_string" => "%d %B %Y",
        "date_to_xmlschema" => "%FT%T%:z",
        "date_to_rfc822" => "%a, %d %b %Y %T %z",
        _ => return None,
    };
    Some(
        Date::parse(&text_of(value))
            .and_then(|date| date.format(format))
            .map_or_else(|_| value.clone(), Value::from),
    )
}

fn text_filter(name: &str, text: &str, arguments: &[Value]) -> Option<Value> {
    let [first, second] = [0, 1].map(|position| arguments.get(position).map(text_of));
    let ellipsis = second.clone().unwrap_or_else(|| "...".to_owned());
    let count = |default: usize| first.as_ref().and_then(|count| count.parse().ok()).unwrap_or(default);
    let (one, other) = (first.as_deref().unwrap_or_default(), second.as_deref().unwrap_or_default());
    let result = match name {
        "append" => format!("{text}{one}"),
        "prepend" => format!("{one}{text}"),
        "upcase" => text.to_uppercase(),
        "downcase" => text.to_lowercase(),
        "capitalize" => text
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(text.chars().skip(1).flat_map(char::to_lowercase))
            .collect(),
        "strip" => text.trim().to_owned(),
        "lstrip" => text.trim_start().to_owned(),
        "rstrip" => text.trim_end().to_owned(),
        "strip_newlines" => text.replace('\n', ""),
        "newline_to_br" => text.replace('\n', "<br />\n"),
        "normalize_whitespace" => words::one_line(text),
        "replace" | "remove" => text.replace(one, other),
        "replace_first" | "remove_first" => text.replacen(one, other, 1),
        "slugify" => slugify(text),
        "smartify" => text.to_owned(),
        "strip_html" => words::raw_text(text),
        "url_encode" | "cgi_escape" => utf8_percent_encode(text, NOT_IN_QUERY).to_string().replace(' ', "+"),
        "uri_escape" => text.replace(' ', "%20"),
        "escape" | "escape_once" | "xml_escape" => {
            let mut escaped = String::new();
            escape_html(
                &mut escaped,
                &if name == "escape_once" { htmlize::unescape(text) } else { text.into() },
            );
            escaped
        }
        "truncate" if text.chars().count() > count(50) => text
            .chars()
            .take(count(50).saturating_sub(ellipsis.chars().count()))
            .chain(ellipsis.chars())
            .collect(),
        "truncatewords" if text.split_whitespace().count() > count(15) => {
            text.split_whitespace().take(count(15)).collect::<Vec<_>>().join(" ") + &ellipsis
        }
        "truncate" | "truncatewords" => text.to_owned(),
        "slice" => {
            sliced(text.chars().collect(), arguments.first()?, arguments.get(1).unwrap_or(&Value::NULL))
                .collect()
        }
        "number_of_words" => return Some(Value::count(text.split_whitespace().count())),
        "split" if one == " " => return Some(text.split_whitespace().map(Value::from).collect()),
        "split" => {
            return Some(
                text.split_terminator(one).skip(usize::from(one.is_empty())).map(Value::from).collect(),
            );
        }
        _ => return None,
    };
    Some(result.into())
}
