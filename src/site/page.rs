//! One page: what its front matter, the rules and its file's name make of it.

use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

use ecow::EcoString;
use foldhash::HashSet;
use jiff::tz::TimeZone;

use super::cascade::Cascades;
use super::file::PageFile;
use super::hiding::{Clock, Visibility};
use super::name::{Name, is_in_drafts, split_date, split_loose_date};
use super::placement::Placement;
use super::reader::{Reader, as_flag, locate, scalar_text};
use crate::config::PATH_KEYS;
use crate::diagnostic::{Diagnostic, Result};
use crate::inputs::Inputs;
use crate::markdown::Outline;
use crate::paths::composed;
use crate::value::{Date, Map, Value};

pub(crate) struct Page {
    /// Its position among the inputs.
    pub input: usize,
    pub(crate) file: Arc<PageFile>,
    /// The front matter laid over the cascades and the rules.
    pub(crate) values: Value,
    pub(crate) title: EcoString,
    pub(crate) slug: EcoString,
    pub(crate) date: Option<Date>,
    pub(crate) updated: Option<Date>,
    pub(crate) tags: Value,
    pub(crate) is_draft: bool,
    pub(crate) is_templated: bool,
    pub visibility: Visibility,
    /// Whether the file, or a cascade, gives the path. That wins over a rule's.
    pub(super) has_own_path: bool,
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
    /// How often this build has read its summary.
    pub(crate) summary_reads: AtomicU32,
}

/// What making a page needs to know of the others.
pub(super) struct Context<'a> {
    pub inputs: &'a Inputs,
    pub language: usize,
    pub cascades: Cascades<'a>,
    pub section_folders: HashSet<&'a str>,
    pub clock: Clock,
}

impl Page {
    pub(super) fn new(
        context: &Context,
        input: usize,
        file: Arc<PageFile>,
        is_section: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Page> {
        let (inputs, settings) = (context.inputs, &context.inputs.settings);
        let name = Name::of_input(inputs, input);
        let (values, path_key) = layered(context, input, &file.meta, is_section);
        let empty = Map::default();
        let reader = Reader { inputs, input, values: values.as_map().unwrap_or(&empty) };

        let written = name.location().1;
        // The pages below a section keep its folder's whole name in their URLs, so it does too.
        let split = if settings.pages.strict { split_date } else { split_loose_date };
        let dated = split(written).filter(|_| !is_section && settings.pages.dated_names);
        let own_name = composed(dated.map_or(written, |(_, rest)| rest));
        let is_draft = is_draft(&reader, &file.meta, warnings)?;
        let date = date(&reader, dated.map(|(date, _)| date), is_draft, warnings)?;
        let visibility = Visibility::read(&reader, date, &context.clock, warnings);
        let visibility = reader.tolerate(visibility, warnings)?;
        let updated = reader.tolerate(reader.date("updated"), warnings)?;
        let updated = updated.or_else(|| reader.other_date(&["lastmod", "last_modified_at", "modified"]));
        let is_templated = reader.flag("templated")?.unwrap_or(false);
        let heading = file.heading.as_deref().filter(|heading| !(is_templated && heading.contains("{{")));
        let heading = heading.or_else(|| settings.pages.in_nav(inputs.files[input].shared_name())?);
        let fallback_title =
            || heading.unwrap_or(if own_name.is_empty() { name.stem } else { &own_name }).into();
        let tags = terms(&values, "tags").map_err(|error| reader.locate("tags", error));
        let title = reader.tolerate(reader.text("title"), warnings)?;
        let decoded = title
            .as_deref()
            .filter(|_| settings.pages.title_entities)
            .map(|title| htmlize::unescape(title).into());
        let mut page = Page {
            input,
            title: decoded.or(title).unwrap_or_else(fallback_title),
            slug: slug(&reader, &own_name, is_section)?,
            date,
            updated: updated.map(|date| settings.render.localize(date)),
            tags: reader.tolerate(tags.map(Some), warnings)?.unwrap_or_else(|| Vec::new().into()),
            is_draft: is_draft || visibility.is_held_back,
            is_templated,
            has_own_path: path_key.is_some(),
            output: EcoString::new(),
            url: EcoString::new(),
            layout: reader.get("layout").filter(|name| name.is_true()).map(|name| name.to_string().into()),
            aliases: Vec::new(),
            as_section: None,
            parent: None,
            older: None,
            newer: None,
            outline: OnceLock::new(),
            stored_outline: Box::default(),
            summary_reads: AtomicU32::new(0),
            values: with_visibility(&values, &visibility, is_section),
            visibility,
            file,
        };
        let (placement, mut about_url) = (
            Placement { context, reader: &reader, name: &name, page: &page, is_section, is_former: false },
            Vec::new(),
        );
        let output = placement.output(path_key, &mut about_url)?;
        let former = settings
            .pages
            .former_urls
            .then(|| Placement { is_former: true, ..placement }.output(path_key, &mut Vec::new()));
        let former = former.and_then(Result::ok).filter(|former| *former != output);
        page.aliases = placement.aliases(&output, &mut about_url)?;
        page.aliases.extend(former);
        (page.url, page.output) = (settings.base_url.url_of(&output), output);
        warnings.extend(about_url.into_iter().filter(|_| page.is_published(inputs)));
        Ok(page)
    }

    pub fn is_section(&self) -> bool {
        self.as_section.is_some()
    }

    pub(super) fn is_published(&self, inputs: &Inputs) -> bool {
        !self.visibility.is_unrendered && (!self.is_draft || inputs.settings.drafts)
    }

    /// Points `error` at a key of the front matter.
    pub fn locate(&self, inputs: &Inputs, key: &str, error: Diagnostic) -> Diagnostic {
        locate(inputs, self.input, key, error)
    }
}

/// A page's values, and the key with which the file or a cascade gives its path, however that is spelled.
fn layered(
    context: &Context,
    input: usize,
    written: &Value,
    is_section: bool,
) -> (Value, Option<&'static str>) {
    let (inputs, settings) = (context.inputs, &context.inputs.settings);
    let own = settings.pages.translated(written);
    let inherited = context.cascades.values_for(&Name::of_input(inputs, input), is_section);
    let near = inherited.iter().copied().chain(own.as_map());
    let gives = |values: &Map, key| values.get_str(key).is_some_and(|path| !path.is_null());
    let path_key = near.clone().rev().find_map(|values| PATH_KEYS.into_iter().find(|key| gives(values, key)));
    let mut rules = inputs.rules_for(input, context.language).peekable();
    if rules.peek().is_none() && inherited.is_empty() {
        return (own.clone(), path_key);
    }
    let entries = rules.map(|rule| &rule.values).chain(near).flat_map(Map::iter);
    (entries.map(|(key, value)| (key.clone(), value.clone())).collect::<Map>().into(), path_key)
}

/// Hugo ignores the case of keys, and Jekyll has two ways of its own. None may publish a draft in silence.
fn is_draft(reader: &Reader, written: &Value, warnings: &mut Vec<Diagnostic>) -> Result<bool> {
    let is_draft = reader.flag("draft")?.or(reader.flag("Draft")?).unwrap_or_else(|| {
        // YAML 1.1 has more words for false.
        let is_no =
            |word: &Value| word.as_str().is_some_and(|word| ["no", "off"].contains(&&*word.to_lowercase()));
        reader.get("published").is_some_and(|flag| {
            flag.as_bool() == Some(false) || !reader.inputs.settings.pages.strict && is_no(flag)
        }) || is_in_drafts(&reader.inputs.files[reader.input].name)
    });
    if !is_draft && !reader.inputs.settings.pages.keys.is_empty() {
        let is_unread = |key: &str, hiding| {
            reader.get(key).is_none()
                && written.get(key).filter(|value| !value.is_null()).as_ref().and_then(as_flag)
                    == Some(hiding)
        };
        for (key, _) in [("draft", true), ("published", false)]
            .into_iter()
            .filter(|(key, hiding)| is_unread(key, *hiding))
        {
            let warning =
                Diagnostic::warning("not-hidden", format!("`{key}` does not hide a page in this project"))
                    .hint(format!("to hide such pages, remove `{key}` from [pages.keys] in gen.toml"));
            warnings.push(reader.locate(key, warning));
        }
    }
    Ok(is_draft)
}

fn date(
    reader: &Reader,
    from_name: Option<Date>,
    is_draft: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Date>> {
    let settings = &reader.inputs.settings;
    let written = match (reader.date("date"), from_name) {
        // A draft may say `date: TBD`.
        (Err(_), _) if is_draft && !settings.drafts => None,
        (Err(error), Some(_)) => {
            warnings.push(error.into_warning("invalid-date").note("the date in the file's name is used"));
            None
        }
        (date, _) => reader.tolerate(date, warnings)?,
    };
    let is_utc =
        |date: &Date| settings.pages.local_dates && date.lacks_offset() && reader.is_yaml_timestamp("date");
    let written = written.map(|date| if is_utc(&date) { date.assume_zone(&TimeZone::UTC) } else { date });
    let date =
        written.or(from_name).or_else(|| reader.other_date(&["publishDate", "publish_date", "pubdate"]));
    let Some(date) = date.map(|date| settings.render.localize(date)) else { return Ok(None) };
    Ok(Some(match settings.pages.local_dates {
        true => date.in_zone(settings.render.zone.as_ref().unwrap_or(&TimeZone::UTC)),
        false => date,
    }))
}

fn slug(reader: &Reader, own_name: &str, is_section: bool) -> Result<EcoString> {
    let style = reader.inputs.settings.pages.slugs;
    let written = reader.text("slug")?.filter(|slug| !slug.is_empty());
    let slug = match &written {
        Some(slug) => style.name(slug),
        None if is_section => style.folder(own_name),
        None => style.file(own_name),
    };
    // A name of nothing but punctuation must not put the page in its folder's place.
    Ok(composed(if slug.is_empty() { own_name } else { &slug }).into())
}

/// Tells the themes, in gen's own keys, what to leave out of their lists.
fn with_visibility(values: &Value, visibility: &Visibility, is_section: bool) -> Value {
    let (key, flag) = match visibility.redirect {
        // A section that leads elsewhere still heads its pages in the navigation.
        Some(_) if is_section && !visibility.is_unlisted => ("sitemap", false),
        None if !visibility.is_unlisted => return values.clone(),
        _ => ("unlisted", true),
    };
    let mut values = values.as_map().cloned().unwrap_or_default();
    values.insert(key, flag);
    values.into()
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
