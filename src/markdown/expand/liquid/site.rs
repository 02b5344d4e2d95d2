//! The fields of Jekyll's `site`.

use std::cmp::Ordering;

use super::Interpreter;
use super::expression::{field, is_true, items, text_of};
use crate::diagnostic::Result;
use crate::value::Value;

impl Interpreter<'_, '_> {
    pub(super) fn site_field(&mut self, name: &str) -> Result<Value> {
        if let Some(known) = self.site.get(name) {
            return Ok(known.clone());
        }
        let value = self.make_site_field(name)?;
        self.site.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    fn make_site_field(&mut self, name: &str) -> Result<Value> {
        let host = self.expander.options.host;
        let site = host.variable("site")?;
        Ok(match name {
            "data" => host.variable("data")?,
            "time" => host.variable("now")?,
            "baseurl" => host.variable("base")?,
            "url" => host.variable("origin")?,
            "posts" => self.oldest_first(|source| source.contains("/_posts/"))?.into_iter().rev().collect(),
            "pages" | "html_pages" => self.pages_where(|source| !source.contains("/_"))?.into(),
            "documents" => self.oldest_first(|source| source.contains("/_"))?.into(),
            "static_files" | "html_files" | "related_posts" => {
                self.warn_unsupported(&format!("variable `site.{name}`"));
                Value::NULL
            }
            "tags" | "categories" => {
                let mut terms = indexmap::IndexMap::<String, Vec<Value>>::new();
                for post in items(&self.site_field("posts")?) {
                    items(&field(&post, name))
                        .iter()
                        .for_each(|term| terms.entry(text_of(term)).or_default().push(post.clone()));
                }
                terms.into_iter().map(|(term, posts)| (term, Value::from(posts))).collect()
            }
            "collections" => {
                let with_documents = |collection: Value| {
                    let documents = self.documents(&text_of(&field(&collection, "label")))?;
                    Ok(collection
                        .entries()
                        .into_iter()
                        .flatten()
                        .chain([("docs".to_owned(), documents)])
                        .collect::<Value>())
                };
                items(&field(&site, name)).into_iter().map(with_documents).collect::<Result<_>>()?
            }
            _ => match items(&field(&site, "collections"))
                .iter()
                .find(|one| text_of(&field(one, "label")) == name)
            {
                Some(collection) if is_true(&field(collection, "output")) => self.documents(name)?,
                Some(_) => {
                    self.warn_unsupported(&format!(
                        "variable `site.{name}`, a collection without `output: true`"
                    ));
                    Value::NULL
                }
                None => field(&site, name),
            },
        })
    }

    fn pages_where(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<Value>> {
        let mut pages = items(&self.expander.options.host.variable("pages")?);
        pages.retain(|page| is_wanted(&text_of(&field(page, "source"))));
        Ok(pages)
    }

    /// Sorted by date, and then by path.
    fn oldest_first(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<Value>> {
        let mut pages = self.pages_where(is_wanted)?;
        let date = |page: &Value| Some(field(page, "date")).filter(|date| !date.is_nothing());
        pages.sort_by(|a, b| match (date(a), date(b)) {
            (Some(a), Some(b)) => a.order(&b).ok().flatten().unwrap_or(Ordering::Equal),
            (a, b) => a.is_none().cmp(&b.is_none()),
        });
        Ok(pages)
    }

    fn documents(&self, collection: &str) -> Result<Value> {
        let folder = format!("/_{collection}/");
        Ok(self.oldest_first(|source| source.contains(&folder))?.into())
    }
}
