//! Pages and data files.

use super::LIMITS;
use crate::data::{self, Format};
use crate::diagnostic::{Diagnostic, Result, Source};
use crate::markdown;

const OPTIONS: data::Options =
    data::Options { encoding: None, limits: LIMITS, is_lenient: false, has_bare_front_matter: false };

fn checked<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(Diagnostic::assert_sound).ok()
}

fn decoded(bytes: &[u8]) -> Option<Source> {
    let mut warnings = Vec::new();
    let source = checked(data::decode("input", bytes.to_vec(), &OPTIONS, &mut warnings));
    warnings.iter().for_each(Diagnostic::assert_sound);
    source
}

/// The front matter of a page and of a template, in any encoding.
pub fn front_matter(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    let lenient = |source: &_, options: &_| {
        data::page_front_matter(
            source,
            &data::Options { is_lenient: true, has_bare_front_matter: true, ..*options },
        )
    };
    for read in [lenient, data::page_front_matter, data::template_front_matter] {
        let Some(front) = checked(read(&source, &OPTIONS)).flatten() else { continue };
        assert!(front.range.end <= front.body_start && source.text.is_char_boundary(front.body_start));
        for key in front.values.as_map().expect("front matter is a map").keys() {
            let span = data::key_span(front.format, &source, front.range.clone(), &[key]);
            assert!(front.range.contains(&(span.start as usize)), "`{key}` is not in the front matter");
        }
    }
}

/// A data file in each format.
pub fn data(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    for format in
        [Format::Toml, Format::Json, Format::Yaml, Format::Csv, Format::Env, Format::of_text(&source.text)]
    {
        let mut warnings = Vec::new();
        checked(data::parse(format, &source, &OPTIONS, &mut warnings));
        warnings.iter().for_each(Diagnostic::assert_sound);
    }
}

/// A page's body, under the usual settings and with every kind of syntax on.
pub fn markdown(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    let mut everything = markdown::Settings::standard().clone();
    everything.switches().into_iter().for_each(|(_, switch)| *switch = true);
    everything.tab_ids = Some(markdown::TabIds::HeadingAndTitle);
    everything.hidden_lines.push(("rust".to_owned(), "#".to_owned()));
    for settings in [markdown::Settings::standard(), &everything] {
        let options = markdown::Options { host: &OneFile(text), ..markdown::Options::new(settings, &LIMITS) };
        if let Ok(html) = markdown::render(text, options) {
            let outline =
                markdown::outline(text, options).expect("the outline fails where the whole does not");
            let anchors = outline.headings.into_iter().map(|heading| heading.id);
            for id in anchors.filter(|id| id.chars().all(char::is_alphanumeric)) {
                assert!(html.contains(&format!("id=\"{id}\"")), "the outline has `{id}`, but not:\n{html}");
            }
            let is_own = |c| ('\u{fdd0}'..='\u{fdd2}').contains(&c);
            let may_spell_one = text.contains(is_own) || text.contains("&#");
            assert!(may_spell_one || !html.contains(is_own), "a placeholder got through:\n{html:?}");
            assert!(markdown::summary(text, options).is_ok(), "a part fails where the whole does not");
        }
        markdown::title(text, options);
        drop((markdown::plain_text(text, options), markdown::detached_outline(text, options, None)));
        let verbatim = markdown::verbatim_ranges(text, settings);
        assert!(verbatim.iter().all(|range| text.get(range.clone()).is_some()));
        assert!(verbatim.windows(2).all(|pair| pair[0].end <= pair[1].start));
    }
}

/// A project in which the page is also the file `a`, and whose shortcode `a` gives its body back.
struct OneFile<'t>(&'t str);

impl markdown::Host for OneFile<'_> {
    fn is_project(&self) -> bool {
        true
    }

    fn warn(&self, _: Diagnostic, place: &markdown::Place) {
        assert!(self.0.get(place.range.clone()).is_some(), "{place:?} is not in {:?}", self.0);
    }

    fn link(&self, destination: &str, place: &markdown::Place) -> Option<String> {
        self.warn(Diagnostic::error(""), place);
        Some(format!("/{destination}"))
    }

    fn find(&self, name: &str, _: &markdown::Place) -> Option<markdown::Target> {
        (name == "a").then(|| markdown::Target { url: "/a/".to_owned(), is_page: true })
    }

    fn read(&self, path: &str, _: markdown::Base) -> Result<Option<markdown::File>> {
        Ok((path == "a").then(|| markdown::File { name: "a".into(), text: self.0.to_owned(), body_start: 0 }))
    }

    fn has_template(&self, name: &str) -> bool {
        name == "shortcodes/a.html"
    }

    fn call(&self, _: &str, variables: crate::value::Map) -> Result<String> {
        Ok(variables.get_str("content").map(ToString::to_string).unwrap_or_default())
    }
}
