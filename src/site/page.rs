//! One page: what its front matter, the rules and its file's name make of it.

use std::sync::{Arc, OnceLock};

use ecow::EcoString;

use super::file::PageFile;
use super::name::{Name, is_in_drafts, split_date};
use crate::config::PATH_KEYS;
use crate::data;
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::Inputs;
use crate::markdown::Outline;
use crate::paths::{self, composed};
use crate::value::{Date, Kind, Map, Repr, Value};

pub(crate) struct Page {
    /// Its position among the inputs.
    pub input: usize,
    pub(crate) file: Arc<PageFile>,
    /// The front matter laid over the rules.
    pub(crate) values: Value,
    pub(crate) title: EcoString,
    pub(crate) slug: EcoString,
    pub(crate) date: Option<Date>,
    pub(crate) updated: Option<Date>,
    pub(crate) tags: Value,
    pub(crate) is_draft: bool,
    pub(crate) is_templated: bool,
    /// Its path in the output folder.
    pub output: EcoString,
    pub url: EcoString,
    pub layout: Option<EcoString>,
    /// The outputs that redirect to it.
    pub aliases: Vec<EcoString>,
    /// Its position among the sections, if it is one.
    pub(crate) as_section: Option<usize>,
    /// The page of the nearest section above.
    pub(crate) parent: Option<usize>,
    pub(crate) older: Option<usize>,
    pub(crate) newer: Option<usize>,
    pub(crate) outline: OnceLock<Result<Box<Outline>>>,
    /// The outline as the cache has it; empty if it has none.
    pub(crate) stored_outline: Box<[u8]>,
}

/// Reads the keys of one page.
struct Reader<'a> {
    inputs: &'a Inputs,
    input: usize,
    values: &'a Map,
}

impl Page {
    pub(crate) fn new(
        inputs: &Inputs,
        input: usize,
        file: Arc<PageFile>,
        is_section: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Page> {
        let (settings, source) = (&inputs.settings, &inputs.files[input].name);
        let values = with_rules(inputs, source, &file.meta);
        let empty = Map::default();
        let reader = Reader { inputs, input, values: values.as_map().unwrap_or(&empty) };

        let name = Name::of(source);
        let (folder, written) = name.location();
        // The pages below a section keep its folder's whole name in their URLs, so it does too.
        let dated = split_date(written).filter(|_| !is_section);
        let own_slug = composed(dated.map_or(written, |(_, slug)| slug));
        let slug = reader
            .text("slug")?
            .filter(|slug| !slug.is_empty())
            .map_or(own_slug.as_ref().into(), |slug| EcoString::from(composed(&slug)));
        // Hugo ignores the case of keys, and Jekyll has two ways of its own. None may publish a draft.
        let is_draft = reader.flag("draft")?.or(reader.flag("Draft")?).unwrap_or_else(|| {
            reader.get("published").and_then(Value::as_bool) == Some(false) || is_in_drafts(source)
        });
        let date = match (reader.date("date"), dated) {
            // A draft may say `date: TBD`.
            (Err(_), _) if is_draft && !settings.drafts => None,
            (Err(error), Some(_)) => {
                warnings.push(error.into_warning("invalid-date").note("the date in the file's name is used"));
                None
            }
            (date, _) => date?,
        };
        let is_templated = reader.flag("templated")?.unwrap_or(false);
        let heading = file.heading.as_deref().filter(|heading| !(is_templated && heading.contains("{{")));
        let fallback_title =
            || heading.unwrap_or(if own_slug.is_empty() { name.stem } else { &own_slug }).into();
        let mut page = Page {
            input,
            title: reader.text("title")?.unwrap_or_else(fallback_title),
            date: date.or(dated.map(|(date, _)| date)).map(|date| settings.render.localize(date)),
            updated: reader.date("updated")?.map(|date| settings.render.localize(date)),
            tags: terms(&values, "tags").map_err(|error| reader.locate("tags", error))?,
            is_draft,
            is_templated,
            output: paths::output_path(&composed(&["./", folder, "/", &slug, "/"].concat()))
                .map_err(|error| reader.locate("slug", error))?,
            url: EcoString::new(),
            layout: reader.get("layout").filter(|name| name.is_true()).map(|name| name.to_string().into()),
            aliases: reader.aliases()?,
            as_section: None,
            parent: None,
            older: None,
            newer: None,
            outline: OnceLock::new(),
            stored_outline: Box::default(),
            values: values.clone(),
            slug,
            file,
        };
        // A file's own path wins over a rule's, however each is spelled.
        let own_key =
            PATH_KEYS.into_iter().find(|key| page.file.meta.get(key).is_some_and(|path| !path.is_null()));
        for key in own_key.into_iter().chain(PATH_KEYS.into_iter().filter(|_| own_key.is_none())) {
            // A link post's `url` names another site, and a rule's tags are filled in later.
            let is_usable = |path: &EcoString| {
                !path.is_empty() && !path.contains("://") && (own_key.is_some() || !path.contains("{{"))
            };
            if let Some(path) = reader.text(key)?.filter(is_usable) {
                let path = page.without_placeholders(&path);
                page.output = path
                    .and_then(|path| paths::page_output(&path))
                    .map_err(|error| reader.locate(key, error))?;
                if let Some(left) = page.output.split('/').find(|part| part.starts_with(':')) {
                    let warning =
                        Diagnostic::warning("unknown-placeholder", format!("gen does not fill in `{left}`"))
                            .help("it knows :year, :month, :day, :title, :slug and :categories");
                    warnings.push(reader.locate(key, warning));
                }
                break;
            }
        }
        page.url = settings.base_url.url_of(&page.output);
        Ok(page)
    }

    /// Fills in the placeholders of a Jekyll `permalink`.
    fn without_placeholders(&self, path: &str) -> Result<String> {
        let mut path = path.replace(":title", &self.slug).replace(":slug", &self.slug);
        if path.contains(":categories") {
            let [one, many] = ["category", "categories"].map(|key| terms(&self.values, key));
            let names = [one?, many?].map(|list| list.items().unwrap_or_default()).concat();
            let words: Vec<_> = names.iter().filter_map(Value::as_str).map(str::to_lowercase).collect();
            path = path.replace(":categories", &words.join("/"));
        }
        for (placeholder, pattern) in [(":year", "%Y"), (":month", "%m"), (":day", "%d")] {
            if path.contains(placeholder) {
                let date = self.date.ok_or_else(|| {
                    Diagnostic::error(format!("`{placeholder}` needs the page to have a date"))
                })?;
                path = path.replace(placeholder, &date.format(pattern)?);
            }
        }
        Ok(path)
    }

    pub fn is_section(&self) -> bool {
        self.as_section.is_some()
    }

    pub(crate) fn has_own_path(&self) -> bool {
        PATH_KEYS.iter().any(|key| self.file.meta.get(key).is_some_and(|path| path.is_true()))
    }

    /// Points `error` at a key of the front matter.
    pub fn locate(&self, inputs: &Inputs, key: &str, error: Diagnostic) -> Diagnostic {
        locate(inputs, self.input, key, error)
    }
}

fn with_rules(inputs: &Inputs, source: &str, meta: &Value) -> Value {
    let mut rules = inputs.settings.rules.matching(source).peekable();
    if rules.peek().is_none() {
        return meta.clone();
    }
    let layers = rules.map(|rule| &rule.values).chain(meta.as_map());
    layers.flat_map(Map::iter).map(|(key, value)| (key.clone(), value.clone())).collect::<Map>().into()
}

/// A page's terms in the taxonomy `name`, as a list of text. Zola keeps them under `taxonomies`.
pub(crate) fn terms(values: &Value, name: &str) -> Result<Value> {
    let map = values.as_map();
    let own = map.and_then(|map| map.get_str(name));
    let nested = map.and_then(|map| map.get_str("taxonomies")?.as_map()?.get_str(name));
    let is_tidy =
        |term: &Value| term.as_str().is_some_and(|text| !text.is_empty() && text.trim().len() == text.len());
    if let (Some(list), None) | (None, Some(list)) = (own, nested)
        && list.as_list().is_some_and(|terms| terms.iter().all(is_tidy))
    {
        return Ok(list.clone());
    }
    let written = own
        .into_iter()
        .chain(nested)
        .flat_map(|value| value.as_list().unwrap_or(std::slice::from_ref(value)));
    let texts = written.map(|term| {
        scalar_text(term).ok_or_else(|| {
            Diagnostic::error(format!("`{name}` must be a list of words, but holds {}", term.kind().noun()))
        })
    });
    let texts: Vec<_> = texts.collect::<Result<_>>()?;
    Ok(texts.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).map(Value::from).collect())
}

fn scalar_text(value: &Value) -> Option<EcoString> {
    match &value.0 {
        Repr::Text(text) => Some(text.clone()),
        _ if matches!(value.kind(), Kind::List | Kind::Map) => None,
        _ => Some(value.to_string().into()),
    }
}

#[cold]
fn locate(inputs: &Inputs, input: usize, key: &str, error: Diagnostic) -> Diagnostic {
    let file = &inputs.files[input];
    let Ok(source) = inputs.text(file, &mut Vec::new()) else { return error.in_file(&inputs.label(file)) };
    match data::page_front_matter(&source, &inputs.settings.reading) {
        Ok(Some(front)) if front.values.get(key).is_some() => {
            error.at(&source, data::key_span(front.format, &source, front.range, &[key]))
        }
        _ => error.in_file(&source.name),
    }
}

impl Reader<'_> {
    fn locate(&self, key: &str, error: Diagnostic) -> Diagnostic {
        locate(self.inputs, self.input, key, error)
    }

    fn get(&self, key: &str) -> Option<&Value> {
        self.values.get_str(key).filter(|value| !value.is_null())
    }

    fn wrong_type(&self, key: &str, wanted: &str, value: &Value) -> Diagnostic {
        self.locate(key, Diagnostic::error(format!("`{key}` must be {wanted}, not {}", value.kind().noun())))
    }

    fn text(&self, key: &str) -> Result<Option<EcoString>> {
        let wrong = |value| self.wrong_type(key, "text", value).help("put it in quotes");
        self.get(key).map(|value| scalar_text(value).ok_or_else(|| wrong(value))).transpose()
    }

    /// YAML 1.2 reads `yes` as text, but a draft must never be published for that.
    fn flag(&self, key: &str) -> Result<Option<bool>> {
        let Some(value) = self.get(key) else { return Ok(None) };
        match value.to_string().to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Ok(Some(true)),
            "false" | "no" | "off" | "0" | "" => Ok(Some(false)),
            _ => {
                Err(self
                    .locate(key, Diagnostic::error(format!("`{key}` must be true or false, not {value:?}"))))
            }
        }
    }

    fn date(&self, key: &str) -> Result<Option<Date>> {
        // Material for MkDocs writes `date: {created: …, updated: …}`.
        let parts = self.get("date").and_then(Value::as_map);
        let part = parts.and_then(|parts| parts.get_str(if key == "date" { "created" } else { key }));
        match part.filter(|part| !part.is_null()).or(self.get(key)) {
            None => Ok(None),
            Some(Value(Repr::Date(date))) => Ok(Some(*date)),
            Some(value) if value.as_str() == Some("") => Ok(None),
            Some(value) => Date::parse(&value.to_text()?).map(Some).map_err(|error| self.locate(key, error)),
        }
    }

    fn aliases(&self) -> Result<Vec<EcoString>> {
        let written = self
            .get("aliases")
            .map_or(&[][..], |value| value.as_list().unwrap_or(std::slice::from_ref(value)));
        let outputs = written.iter().filter(|alias| alias.is_true()).map(|alias| {
            let path =
                scalar_text(alias).ok_or_else(|| self.wrong_type("aliases", "a list of paths", alias))?;
            let checked = if path.contains("://") {
                Err(Diagnostic::error(format!("the alias `{path}` must be a path on this site")))
            } else {
                paths::page_output(&path)
            };
            checked.map_err(|error| self.locate("aliases", error))
        });
        let mut outputs: Vec<_> = outputs.collect::<Result<_>>()?;
        outputs.sort();
        outputs.dedup();
        Ok(outputs)
    }
}
