//! `[[Note#Heading|label]]`, and embeds of images and other media: `![[map.png|300]]`.

use std::ops::Range;

use pulldown_cmark::{LinkType, Tag, TagEnd};

use super::Pass;
use crate::diagnostic::Diagnostic;
use crate::markdown::attributes::Attributes;
use crate::markdown::event::Event;
use crate::markdown::slug::heading_id;
use crate::markdown::text::head;
use crate::value::escape_html;

const MEDIA: [(&str, &str); 4] = [
    ("img", "avif bmp gif jpeg jpg png svg webp"),
    ("audio", "flac m4a mp3 oga ogg opus wav"),
    ("video", "m4v mkv mov mp4 ogv webm"),
    ("iframe", "pdf"),
];

pub(in crate::markdown) struct Wikilink<'t> {
    pub is_embed: bool,
    pub name: &'t str,
    /// Of several nested headings, the last.
    pub anchor: Option<&'t str>,
    label: Option<&'t str>,
    /// The name with its anchors.
    target: &'t str,
    pub length: usize,
}

/// The wikilinks of a page that lead nowhere, and whether any other does lead somewhere.
#[derive(Default)]
pub(super) struct Tally {
    any_found: bool,
    /// Each with its target, and whether it can be nothing but a wikilink.
    missing: Vec<(Range<usize>, String, bool)>,
}

impl<'t> Wikilink<'t> {
    /// The one that `text` starts with.
    pub fn parse(text: &'t str) -> Option<Self> {
        let after_sign = text.strip_prefix('!');
        let rest = head(after_sign.unwrap_or(text).strip_prefix("[[")?, 512);
        let inner = &rest[..rest.find(['[', ']', '\n']).filter(|&end| rest[end..].starts_with("]]"))?];
        // In a table the bar is escaped.
        let (target, label) = inner.split_once('|').map_or((inner, None), |(target, label)| {
            (target.trim_end_matches('\\'), Some(label.trim()).filter(|label| !label.is_empty()))
        });
        let name = target.split('#').next()?.trim();
        let anchor =
            target.rsplit_once('#').map(|(_, anchor)| anchor.trim()).filter(|anchor| !anchor.is_empty());
        let length = usize::from(after_sign.is_some()) + inner.len() + 4;
        let link =
            Self { is_embed: after_sign.is_some(), name, anchor, label, target: target.trim(), length };
        (!name.is_empty() || anchor.is_some()).then_some(link)
    }

    /// The element that shows a file of this name.
    pub fn medium(&self) -> Option<&'static str> {
        let extension = self.name.rsplit_once('.')?.1;
        let has = |extensions: &str| extensions.split(' ').any(|known| known.eq_ignore_ascii_case(extension));
        MEDIA.into_iter().find(|(_, extensions)| has(extensions)).map(|(element, _)| element)
    }

    /// The description and the size in `alt|300x200`, either of which may be missing.
    fn description_and_size(&self) -> (&'t str, Attributes) {
        let label = self.label.unwrap_or_default();
        let (description, last) = label.rsplit_once('|').unwrap_or(("", label));
        let mut size = Attributes::default();
        if !last.splitn(2, 'x').all(|number| number.trim().parse::<u32>().is_ok()) {
            return (label, size);
        }
        let sides = ["width", "height"].into_iter().zip(last.split('x'));
        size.pairs.extend(sides.map(|(name, number)| (name.to_owned(), number.trim().to_owned())));
        (description.trim_end_matches('\\'), size)
    }
}

/// The `^an-id` at `at`, if it ends its line.
pub(in crate::markdown) fn block_id(text: &str, at: usize) -> Option<&str> {
    let length =
        text[at + 1..].bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'-').count();
    let ends_line =
        text[at + 1 + length..].trim_start_matches(' ').bytes().next().is_none_or(|byte| byte == b'\n');
    let stands_apart = at == 0 || text[..at].ends_with([' ', '\n', '\t']) || text[..at].ends_with("]]");
    (length >= 4 && ends_line && stands_apart).then(|| &text[at..=at + length])
}

impl<'s> Pass<'_, 's> {
    pub(super) fn wikilink(&mut self, run: &Range<usize>, at: usize) -> bool {
        let source: &'s str = self.text;
        let Some(link) = Wikilink::parse(&source[at..]) else { return false };
        let (range, medium) = (at..at + link.length, link.medium().filter(|_| link.is_embed));
        // The embed was looked at already, unless its `!` is escaped.
        let is_tail =
            at > run.start && source[..at].ends_with('!') && !link.is_embed && !source[..at].ends_with("\\!");
        if is_tail || medium.is_none() && !self.context.allows_links() {
            return false;
        }
        let place = self.text.place(range.clone());
        let target = match link.name.is_empty() && place.file.is_none() && self.options.host.is_project() {
            true => Some((String::new(), true)),
            false => self.options.host.find(link.name, &place).map(|target| (target.url, target.is_page)),
        };
        let Some((mut url, is_page)) = target else {
            let is_certain =
                link.is_embed || link.label.is_some() && link.name.starts_with(char::is_alphabetic);
            self.wikilinks.missing.push((range, link.name.to_owned(), is_certain));
            return false;
        };
        self.wikilinks.any_found = true;
        match link.anchor {
            Some(anchor) if is_page && medium.is_none() && !anchor.starts_with('^') => {
                url = format!("{url}#{}", heading_id(anchor, self.options.settings.heading_ids));
            }
            Some(anchor) => url = format!("{url}#{anchor}"),
            None => {}
        }
        self.replace(run, range, events(&link, medium, url))
    }

    /// Double brackets are also text, as in `[[nodiscard]]`, so those that lead nowhere are reported only
    /// if their form or their neighbours show that they are meant as links.
    pub(super) fn report_wikilinks(&mut self) {
        for (range, name, is_certain) in std::mem::take(&mut self.wikilinks.missing) {
            if is_certain || self.wikilinks.any_found {
                let warning =
                    Diagnostic::warning("broken-link", format!("there is no page or file `{name}`"));
                self.notes.warnings.push((warning, self.text.place(range)));
            }
        }
    }
}

fn events<'s>(link: &Wikilink<'s>, medium: Option<&str>, url: String) -> Vec<Event<'s>> {
    let (link_type, title, id) = (LinkType::Inline, "".into(), "".into());
    let (description, size) = link.description_and_size();
    match medium {
        None => {
            let label = link
                .label
                .map_or_else(|| link.target.trim_start_matches('#').replace('#', " > "), str::to_owned);
            let start = Event::Start(Tag::Link { link_type, dest_url: url.into(), title, id });
            vec![start, Event::Text(label.into()), Event::End(TagEnd::Link)]
        }
        Some("img") => {
            let size = (!size.pairs.is_empty()).then(|| Event::Attributes(Box::new(size)));
            let start = Event::Start(Tag::Image { link_type, dest_url: url.into(), title, id });
            size.into_iter()
                .chain([start, Event::Text(description.into()), Event::End(TagEnd::Image)])
                .collect()
        }
        Some(element) => {
            let mut html = format!("<{element} src=\"");
            escape_html(&mut html, &url);
            html.push_str(if element == "iframe" {
                "\" class=\"document\" title=\""
            } else {
                "\" controls title=\""
            });
            escape_html(&mut html, if description.is_empty() { link.name } else { description });
            html.extend(["\"></", element, ">"]);
            size.write_into(&mut html, 0, false);
            vec![Event::InlineHtml(html.into())]
        }
    }
}
