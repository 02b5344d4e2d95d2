//! The fields of a page that Jekyll has in another form than gen.

use crate::paths::url::BaseUrl;
use crate::value::Value;

/// `None` for a field that is the same in both.
pub(super) fn field(page: &Value, name: &str) -> Option<Value> {
    let text = |key: &str| page.get(key).map(|value| value.to_string());
    let path = || Some(text("source")?.strip_prefix("content/")?.to_owned());
    // Without the base path, which pages put before it themselves.
    let url =
        || Some(BaseUrl { origin: String::new(), path: "/".to_owned() }.url_of(&text("output")?).to_string());
    let collection =
        || Some(path()?.rsplit('/').skip(1).find_map(|folder| folder.strip_prefix('_'))?.to_owned());
    let is_written = || page.get("meta").and_then(|meta| meta.get(name)).is_some();
    Some(match name {
        "url" => url()?.into(),
        "path" => path()?.into(),
        "excerpt" | "name" | "dir" | "id" | "collection" | "next" | "previous" | "title" if is_written() => {
            return None;
        }
        "layout" | "draft" if is_written() => page.get("meta")?.get(name)?,
        "excerpt" => page.get("summary")?,
        "name" => path()?.rsplit('/').next()?.into(),
        "dir" => url()?.trim_end_matches(|sign| sign != '/').into(),
        "id" => url()?.trim_end_matches(".html").trim_end_matches('/').into(),
        "collection" => collection()?.into(),
        "next" => page.get("newer")?,
        "previous" => page.get("older")?,
        "title" if collection().is_some() && text("title") == text("slug") => titled(&text("slug")?).into(),
        _ => return None,
    })
}

/// `my-post` gives `My Post`.
fn titled(slug: &str) -> String {
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    Vec::from_iter(slug.split('-').map(capitalized)).join(" ")
}
