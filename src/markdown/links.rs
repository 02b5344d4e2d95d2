//! Offers local destinations to the host, in Markdown links and in raw HTML.

use std::ops::Range;

use super::Host;
use super::raw::{Attribute, Scanner, Token};
use super::text::Text;
use crate::paths::url::is_external;
use crate::value::escape_html;

pub(super) struct Resolver<'a> {
    text: &'a Text<'a>,
    host: &'a dyn Host,
    scanner: Scanner,
}

impl<'a> Resolver<'a> {
    pub fn new(text: &'a Text, host: &'a dyn Host) -> Self {
        Self { text, host, scanner: Scanner::default() }
    }

    /// What replaces the destination of the link at `range`, if anything.
    pub fn resolve(&self, destination: &str, range: &Range<usize>) -> Option<String> {
        if is_external(destination) {
            return None;
        }
        self.host.link(destination, &self.text.place(range.clone()))
    }

    /// The same, without a warning.
    pub fn resolve_unchecked(&self, destination: &str, range: &Range<usize>) -> Option<String> {
        (!is_external(destination))
            .then(|| self.host.unchecked_link(destination, &self.text.place(range.clone())))?
    }

    /// Appends the raw HTML at `range`, as written but for the destinations that are replaced.
    pub fn write_raw(&mut self, out: &mut String, html: &str, range: &Range<usize>) {
        let mut scanner = std::mem::take(&mut self.scanner);
        let mut unsearched = range.clone();
        let mut copied = 0;
        for (token, _) in scanner.tokens(html) {
            let Token::Open(element) = token else { continue };
            for attribute in element.attributes() {
                if !["href", "src", "srcset", "poster"].iter().any(|name| attribute.is(name))
                    || is_external(attribute.value) && !attribute.is("srcset")
                {
                    continue;
                }
                let place = self.locate(&html[attribute.range.clone()], &mut unsearched);
                if let Some(value) = self.resolve_attribute(&attribute, &place) {
                    out.extend([&html[copied..attribute.range.start], attribute.name, "=\""]);
                    escape_html(out, &value);
                    out.push('"');
                    copied = attribute.range.end;
                }
            }
        }
        out.push_str(&html[copied..]);
        self.scanner = scanner;
    }

    /// Offsets in a fragment are not offsets in the source, as its lines have lost their `>` or their
    /// indentation. So an attribute is looked up by its first line.
    fn locate(&self, attribute: &str, unsearched: &mut Range<usize>) -> Range<usize> {
        let line = attribute.lines().next().unwrap_or(attribute);
        let Some(offset) = self.text[unsearched.clone()].find(line) else { return unsearched.clone() };
        let start = unsearched.start + offset;
        unsearched.start = start + line.len();
        start..unsearched.start
    }

    fn resolve_attribute(&self, attribute: &Attribute, place: &Range<usize>) -> Option<String> {
        let text = attribute.text();
        if !attribute.is("srcset") {
            return self.resolve(text.trim_ascii(), place);
        }
        // A list such as `a.png 1x, b.png 2x`. A comma inside a URL is part of it.
        let (mut list, mut rest, mut is_changed) = (String::new(), &*text, false);
        loop {
            let candidate = rest.trim_start_matches(|c: char| c.is_ascii_whitespace() || c == ',');
            list.push_str(&rest[..rest.len() - candidate.len()]);
            let Some(word) = candidate.split_ascii_whitespace().next() else { break };
            let url = word.trim_end_matches(',');
            let replacement = self.resolve(url, place).map(|url| url.replace(' ', "%20"));
            is_changed |= replacement.is_some();
            let after = &candidate[url.len()..];
            let (size, next) = after.split_at(after.find(',').unwrap_or(after.len()));
            list.extend([replacement.as_deref().unwrap_or(url), size]);
            rest = next;
        }
        is_changed.then_some(list)
    }
}
