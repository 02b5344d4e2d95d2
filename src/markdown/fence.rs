//! What the first line of a code fence says, in the spellings of several generators.

use std::ops::RangeInclusive;

use super::attributes::{Attributes, words};
use super::highlight::language_of_fence;

#[derive(Default)]
pub(super) struct Fence {
    pub language: Option<String>,
    pub title: Option<String>,
    /// Lines count from 1, whatever their numbers show.
    pub marked: Vec<RangeInclusive<usize>>,
    pub hidden: Vec<RangeInclusive<usize>>,
    /// The number of the first line, if lines are numbered.
    pub first_number: Option<usize>,
    /// mdBook's `hidelines`: the prefix that hides a line.
    pub hiding_prefix: Option<String>,
    /// The id and the classes.
    pub attributes: Attributes,
    /// Every `name=value` and flag, for a render hook.
    pub options: Vec<(String, String)>,
}

impl Fence {
    pub fn parse(info: &str, has_options: bool) -> Fence {
        let mut fence = Fence { language: language_of_fence(info), ..Fence::default() };
        if has_options && !info.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            let info = fence.take_bracketed_title(info);
            fence.read_options(&info);
        }
        fence
    }

    /// Takes the title out of `js [config.js]`.
    fn take_bracketed_title(&mut self, info: &str) -> String {
        let found = info.split_once(" [").filter(|(before, _)| !before.contains(['"', '\'']));
        let Some((before, (title, after))) =
            found.and_then(|(before, rest)| Some((before, rest.split_once(']')?)))
        else {
            return info.to_owned();
        };
        self.title = Some(title.to_owned());
        format!("{before} {after}")
    }

    fn read_options(&mut self, info: &str) {
        let (mut is_numbered, mut start, mut hides) = (false, 1, false);
        for (position, (name, value)) in words(info, &[',', '{', '}']).enumerate() {
            // `js:line-numbers`
            let name = name
                .rsplit_once(':')
                .filter(|(_, option)| *option == "line-numbers")
                .map_or(name, |(_, option)| option);
            let number = value.and_then(|value| value.split_whitespace().next()?.parse::<u32>().ok());
            let number = number.map(|number| number as usize);
            match (name.to_ascii_lowercase().as_str(), value) {
                ("title" | "file" | "filename" | "name", Some(title)) => {
                    self.title = Some(title.to_owned()).filter(|title| !title.is_empty());
                }
                (key @ ("hl_lines" | "mark_lines" | "highlight" | "mark" | "hide_lines"), Some(lines)) => {
                    hides = key == "hide_lines";
                    self.add_lines(lines, hides);
                }
                ("linenums" | "linenos" | "line-numbers" | "showlinenumbers" | ".numberlines", _) => {
                    is_numbered = value != Some("false");
                    start = number.unwrap_or(start);
                }
                ("linenostart" | "startfrom", _) => start = number.unwrap_or(start),
                ("hidelines", Some(prefix)) => self.hiding_prefix = Some(prefix.to_owned()),
                // `{1,3-4}`, or the later ranges of Zola's `hl_lines=1 3-4`.
                (_, None) if name.starts_with(|c: char| c.is_ascii_digit()) && position > 0 => {
                    self.add_lines(name, hides);
                    continue;
                }
                _ if self
                    .language
                    .as_deref()
                    .is_some_and(|language| name.trim_start_matches('.').eq_ignore_ascii_case(language)) =>
                {
                    continue;
                }
                ("id" | "class", Some(_)) => _ = self.attributes.add(name, value),
                (_, None) if name.starts_with(['#', '.']) && position > 0 => {
                    _ = self.attributes.add(name, None)
                }
                _ => {}
            }
            self.options.push((name.to_owned(), value.unwrap_or("true").to_owned()));
        }
        self.first_number = is_numbered.then_some(start);
    }

    fn add_lines(&mut self, list: &str, hides: bool) {
        let ranges = list.split([' ', ',', '"', '\'', '{', '}']).filter_map(|range| {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            Some(first.parse().ok()?..=last.parse().ok()?)
        });
        if hides { &mut self.hidden } else { &mut self.marked }.extend(ranges);
    }
}
