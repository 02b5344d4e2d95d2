//! The plugins of MkDocs whose work gen does itself.

use crate::config::import::document::Node;
use crate::config::import::survey;
use crate::config::import::translation::{Translation, list, tidy};
use crate::diagnostic::Result;
use crate::template::lookup;
use crate::value::Value;

pub(super) fn translate(out: &mut Translation, config: &Node, docs: &str) -> Result<()> {
    let mut unknown = Vec::new();
    for (name, options) in config.key("plugins").named() {
        match name.trim_start_matches("material/") {
            _ if options.key("enabled").value.as_bool() == Some(false) => {}
            "search" | "minify" | "offline" | "optimize" | "section-index" => {}
            "redirects" => redirects(out, &options, config, docs),
            "meta" => folder_values(out, &options, docs)?,
            "i18n" => languages(out, &options),
            "blog" => blog(out, &options, docs),
            "exclude" => {
                for pattern in options.key("glob").texts() {
                    // Here `*` passes slashes.
                    out.ignore(
                        &format!("content/{}", pattern.replacen('*', "**/*", 1).replace("***", "*")),
                        &options,
                    )?;
                }
                unknown.extend(options.key("regex").exists().then(|| "exclude (its `regex`)".to_owned()));
            }
            _ => unknown.push(name),
        }
    }
    out.leave_out_named("plugin", unknown);
    Ok(())
}

fn redirects(out: &mut Translation, options: &Node, config: &Node, docs: &str) {
    let (kept, gone): (Vec<_>, Vec<_>) = options
        .key("redirect_maps")
        .entries()
        .into_iter()
        .partition(|(old, _)| out.has(&format!("{docs}/{old}")));
    // A redirect takes the place of a page that is still there.
    for (old, new) in kept {
        out.hide(&["redirect_to"]);
        out.rule(&format!("content/{}", globset::escape(&tidy(&old))), [("redirect_to", new.text().into())]);
    }
    let suffix = if config.key("use_directory_urls").is_off() { ".html" } else { "/" };
    let redirects = gone.into_iter().filter_map(|(old, new)| {
        let stem = old.strip_suffix(".md").unwrap_or(&old);
        let old = match stem.rsplit_once('/').unwrap_or(("", stem)) {
            (folder, "index" | "README") => format!("{folder}/"),
            _ => format!("{stem}{suffix}"),
        };
        Some((old, Value::from(new.text()?)))
    });
    out.set("redirects", Value::from_iter(redirects));
}

/// Material's meta plugin: a file gives its keys to the pages in and below its folder.
fn folder_values(out: &mut Translation, options: &Node, docs: &str) -> Result<()> {
    let name = options.key("meta_file").text().unwrap_or(".meta.yml".into());
    let mut files = survey::files(&out.root.join(docs), usize::MAX, &survey::is_tooling);
    files.retain(|file| file.rsplit('/').next() == Some(&name));
    files.sort_by_key(String::len);
    for file in files {
        let values = out.parse(&tidy(&format!("{docs}/{file}")), &[])?.values;
        let pattern = format!("content/{}**", globset::escape(&file[..file.len() - name.len()]));
        let known = ["draft", "tags", "categories", "authors", "description", "search"];
        let known = known.into_iter().filter_map(|key| Some((key, values.get(key)?)));
        out.push("rules", Value::from_iter([("match", pattern.into())].into_iter().chain(known)));
    }
    Ok(())
}

/// The plugin mkdocs-static-i18n.
fn languages(out: &mut Translation, options: &Node) {
    for language in options.key("languages").items() {
        let Some(code) = language.key("locale").text().filter(|code| code != "null") else { continue };
        if language.key("build").is_off() {
            let code = globset::escape(&code);
            out.push("ignore", format!("content/{{{code}/**,**/*.{code}.md}}"));
            continue;
        }
        let is_default = language.key("default").is_on();
        out.set("site.language", is_default.then_some(code.as_str()));
        out.language(&code, |out| {
            out.set("name", language.key("name").text());
            out.set(
                "fallback",
                (!is_default && !options.key("fallback_to_default").is_off()).then_some(true),
            );
            for (own, key) in
                [("title", "site_name"), ("description", "site_description"), ("footer", "copyright")]
            {
                out.set_entry("site", own, language.key(key).text());
            }
            out.set("site.labels", language.key("nav_translations").value);
        });
        if language.key("nav").exists() {
            out.leave_out(format!("the `nav` of the language {code}"));
        }
    }
}

/// Material's blog plugin.
fn blog(out: &mut Translation, options: &Node, docs: &str) {
    let text = |key: &str, default: &str| options.key(key).text().unwrap_or(default.to_owned());
    let folder = tidy(&text("blog_dir", "blog"));
    let posts = lookup::join("content", &text("post_dir", "{blog}/posts").replace("{blog}", &folder));
    let date = text("post_url_date_format", "yyyy/MM/dd");
    let date = date.replace("dd", ":day").replace("MM", ":month").replace("yyyy", ":year");
    let most_categories =
        format!(":slugified_categories[:{}]", options.key("post_url_max_categories").number().unwrap_or(1));
    let fields = [
        ("{date}", &*date),
        ("{slug}", ":slug_or_title"),
        ("{file}", ":basename"),
        ("{categories}", &*most_categories),
    ];
    let path = fields
        .iter()
        .fold(text("post_url_format", "{date}/{slug}"), |path, (old, new)| path.replace(old, new));
    out.rule(&format!("{posts}/**"), [("path", format!("{folder}/{path}/").into())]);
    out.keys(&[("slug", &["slug"]), ("draft", &["draft"])]);
    out.set_entry(
        "pages.folder_urls",
        posts["content".len()..].trim_start_matches('/'),
        lookup::join("", &folder),
    );
    out.set("pages.term_slugs", "plain");
    if options.key("draft_if_future_date").is_on() {
        out.hide(&["date"]);
        out.rule("content/**", [("publish_early", true.into())]);
        out.rule(&format!("{posts}/**"), [("publish_early", false.into())]);
    }
    let per_page = options.key("pagination_per_page").number().unwrap_or(10);
    let per_page = Value::from((!options.key("pagination").is_off()).then_some(per_page));
    let month =
        text("archive_url_date_format", "yyyy").replace("yyyy", "%Y").replace("MM", "%m").replace("dd", "%d");
    let archive = text("archive_url_format", "archive/{date}").replace("{date}", &month);
    let archive = Value::from((!options.key("archive").is_off()).then_some(archive));
    out.rule(
        &lookup::join("content", &format!("{folder}/index.md")),
        [("list_posts", true.into()), ("per_page", per_page.clone()), ("archive_path", archive)],
    );
    out.set(
        "vars.pager_redirects.paginate_path",
        text("pagination_url_format", "page/{page}").replace("{page}", ""),
    );
    if !out.has(&format!("{docs}/{folder}/index.md")) {
        out.leave_out(format!("the blog's list of posts (create {docs}/{folder}/index.md)"));
    }
    let unknown = [
        "post_slugify",
        "post_slugify_separator",
        "categories_slugify",
        "categories_slugify_separator",
        "authors_profiles",
    ];
    out.leave_out_named(
        "blog setting",
        unknown.into_iter().filter(|key| options.key(key).exists()).map(str::to_owned),
    );
    let categories =
        format!("{folder}/{}/", text("categories_url_format", "category/{slug}").replace("{slug}", ":slug"));
    out.set(
        "vars.taxonomy_pages",
        list([Value::record([
            ("name", "categories".into()),
            ("term_path", categories.into()),
            ("per_page", per_page),
        ])]),
    );
}
