//! mkdocs.yml, and zensical.toml, which has the same keys.

mod colors;
mod markdown;
mod plugins;

use std::path::Path;

use super::document::{Document, Node, Part};
use super::first_file;
use super::translation::{Translation, host_name, list, tidy};
use crate::diagnostic::{Diagnostic, Result};
use crate::paths::url::is_external;
use crate::template::lookup;
use crate::value::Value;

/// The keys that are translated, or that do not bear on the site.
const KNOWN_KEYS: &str = "INHERIT site_name site_url site_description site_author site_dir docs_dir copyright \
    repo_url repo_name edit_uri edit_uri_template nav pages theme use_directory_urls exclude_docs draft_docs \
    not_in_nav extra extra_css extra_javascript markdown_extensions plugins validation strict watch dev_addr \
    remote_branch remote_name";

/// Those of Markdown that gen does not know by itself.
const EXTENSIONS: [&str; 3] = ["mdown", "mkdn", "mkd"];

pub(super) fn find(root: &Path) -> Option<&'static str> {
    first_file(root, &["mkdocs.yml", "mkdocs.yaml", "zensical.toml", "zensical.yml"])
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let document = Document::new(with_parents(out, file)?);
    let config = &document.root().key("project").or(document.root());
    out.set("output", config.key("site_dir").text().unwrap_or("site".into()));
    out.theme("docs");
    let docs = out.content(&config.key("docs_dir"), "docs")?;
    site(out, config, &docs)?;
    appearance(out, config, &docs);
    pages(out, config, &docs)?;
    if let Some(nav) = Some(config.key("nav").or(config.key("pages"))).filter(Node::exists) {
        out.set("nav", entries(&nav, config));
    }
    markdown::translate(out, config);
    plugins::translate(out, config, &docs)?;
    let unknown = config.entries().into_iter().map(|(key, _)| key).filter(|key| !is_among(KNOWN_KEYS, key));
    out.leave_out_named("setting", unknown);
    document.check()
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// The file and those that it inherits from, the weakest first.
fn with_parents(out: &mut Translation, file: &str) -> Result<Vec<Part>> {
    const MOST_PARENTS: usize = 32;
    let mut parts = vec![out.parse(file, &[])?];
    while let Some(parent) = parts[0].values.get("INHERIT") {
        let child = parts[0].source.name.clone();
        let parent = tidy(&Path::new(&child).with_file_name(parent.to_string()).to_string_lossy());
        if parts.len() > MOST_PARENTS || !out.has(&parent) {
            let why =
                if out.has(&parent) { "the files inherit from each other" } else { "it does not exist" };
            let error = Diagnostic::error(format!("cannot inherit from {parent}: {why}"));
            return Err(Document::new(vec![parts.remove(0)]).root().key("INHERIT").locate(error));
        }
        parts.insert(0, out.parse(&parent, &[])?);
    }
    Ok(parts)
}

fn site(out: &mut Translation, config: &Node, docs: &str) -> Result<()> {
    for (own, key) in [("title", "site_name"), ("description", "site_description"), ("author", "site_author")]
    {
        out.set_entry("site", own, config.key(key).text());
    }
    out.base_url(config.key("site_url").text(), &config.key("site_url"))?;
    out.set("site.language", config.at("theme.language").or(config.at("theme.locale")).text_if_any());
    if let Some(repository) = config.key("repo_url").text() {
        out.link(&host_name(&repository), &repository);
    }
    out.leave_out_relative_links(&config.key("site_url"), &config.key("repo_url"), "site_url");
    out.set("site.edit_url", edit_url(config, docs));
    let social = config.at("extra.social").items().into_iter().filter_map(|entry| {
        let url = entry.key("link").text_if_any()?;
        let name = entry.key("name").text_if_any().unwrap_or_else(|| host_name(&url));
        Some(format!("[{}](<{url}>)", name.replace(['[', ']'], "")))
    });
    let footer: Vec<_> = config.key("copyright").text().into_iter().chain(social).collect();
    out.set("site.footer", (!footer.is_empty()).then(|| footer.join(" · ")));
    Ok(())
}

fn edit_url(config: &Node, docs: &str) -> Option<String> {
    let repository = config.key("repo_url").text().unwrap_or_default();
    let template = match (config.key("edit_uri_template").text(), config.key("edit_uri")) {
        (Some(template), _) => template.replace("{path!q}", "{path}"),
        (None, uri) if uri.exists() => format!("{}/{{path}}", uri.text()?.trim_end_matches('/')),
        (None, _) => match host_name(&repository).as_str() {
            "GitHub" | "GitLab" => format!("edit/master/{docs}/{{path}}"),
            "Bitbucket" => format!("src/default/{docs}/{{path}}"),
            _ => return None,
        },
    };
    let host = repository.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
    Some(match template.chars().next()? {
        _ if is_external(&template) => template,
        _ if repository.is_empty() => return None,
        '?' | '#' => repository + &template,
        '/' => host + &template,
        _ => format!("{}/{template}", repository.trim_end_matches('/')),
    })
}

fn appearance(out: &mut Translation, config: &Node, docs: &str) {
    let theme = config.key("theme");
    out.set("vars.child_cards", false);
    out.set("site.logo", theme.key("logo").text_if_any());
    out.set("site.icon", theme.key("favicon").text_if_any());
    colors::translate(out, config, docs);
    let features = theme.key("features").texts();
    let open = [("navigation.expand", 9), ("navigation.sections", 1)];
    out.set(
        "vars.sidebar_open",
        open.iter().find(|(name, _)| features.iter().any(|own| own == name)).map(|(_, levels)| *levels),
    );
    config.key("extra_css").texts().into_iter().for_each(|path| out.push("vars.extra_css", path));
    for script in config.key("extra_javascript").items() {
        let Some(path) = script.key("path").or(script.clone()).text() else { continue };
        let is_module = path.ends_with(".mjs") || script.key("type").text().as_deref() == Some("module");
        out.script(if is_module { "vars.extra_modules" } else { "vars.extra_js" }, path);
    }
    if let Some(folder) = theme.key("custom_dir").text() {
        // MkDocs publishes what is no template there, such as a logo.
        out.mount("static", &folder);
        out.push("ignore", "static/**/{.*,*.html,*.xml,*.py,*.pyc,*.jinja,*.yml,*.md}");
        out.leave_out_folder("the templates", &folder);
    }
    let name = theme.key("name").text().or(theme.text_if_any());
    out.leave_out_named("theme", name.filter(|name| !is_among("material mkdocs readthedocs", name)));
    if config.at("extra.analytics").exists() {
        out.leave_out("analytics");
    }
}

fn pages(out: &mut Translation, config: &Node, docs: &str) -> Result<()> {
    let has_html_urls = config.key("use_directory_urls").is_off();
    out.set("pages.url_style", has_html_urls.then_some("html"));
    out.plain_pages(
        docs,
        |stem| ["index", "README"].contains(&stem),
        if has_html_urls { ".html" } else { "/" },
    );
    out.set("pages.extensions", list(EXTENSIONS));
    out.set("pages.bare_front_matter", true);
    if out.has(&format!("{docs}/404.md")) && !has_html_urls {
        out.rule("content/404.md", [("aliases", list(["404/"]))]);
    }
    if !config.key("nav").or(config.key("pages")).exists() {
        out.set("pages.nav_order", "files-first");
        for (is_negated, pattern) in gitignore(&config.key("not_in_nav")) {
            out.rule(&format!("{{{pattern},{pattern}/**}}"), [("in_nav", is_negated.into())]);
        }
    }
    out.push("ignore", "content/**/.*");
    out.push("ignore", "content/templates");
    let excluded = config.key("exclude_docs");
    let patterns = gitignore(&excluded);
    for (is_negated, pattern) in &patterns {
        // A file comes back from an excluded folder only if the folder itself is still entered.
        let has_exception = patterns.iter().any(|(is_negated, other)| {
            *is_negated && other.starts_with(&format!("{}/", pattern.replace("**/", "")))
        });
        let below = if has_exception { "/**/*.*" } else { "" };
        out.ignore(&format!("{}{pattern}{below}", if *is_negated { "!" } else { "" }), &excluded)?;
    }
    for (is_negated, pattern) in gitignore(&config.key("draft_docs")) {
        out.hide(&["draft_section"]);
        out.rule(&format!("{{{pattern},{pattern}/**}}"), [("draft", (!is_negated).into())]);
    }
    Ok(())
}

/// The lines of a .gitignore as globs below `content/`, each with whether it is an exception.
fn gitignore(setting: &Node) -> Vec<(bool, String)> {
    let text = setting.texts().join("\n");
    let lines = text.lines().map(|line| line.split(" #").next().unwrap_or(line).trim());
    let patterns = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| {
        let pattern = line.trim_start_matches('!').trim_end_matches('/');
        let anywhere = if pattern.contains('/') { "" } else { "**/" };
        (line.starts_with('!'), format!("content/{anywhere}{}", pattern.trim_start_matches('/')))
    });
    patterns.collect()
}

fn entries(nav: &Node, config: &Node) -> Vec<Value> {
    let of_item = |item: Node| match item.is_map() {
        true => item.entries().iter().map(|(title, target)| entry(Some(title), target, config)).collect(),
        false => vec![entry(None, &item, config)],
    };
    nav.items().into_iter().flat_map(of_item).collect()
}

fn is_page(path: &str) -> bool {
    super::survey::is_markdown(path)
        || path.rsplit_once('.').is_some_and(|(_, end)| EXTENSIONS.contains(&end))
}

/// A title with no sure sign of HTML, such as `Vec<T>`, stays as it is.
fn without_tags(html: &str) -> String {
    if !["</", "/>", "<img", "<br"].iter().any(|sign| html.contains(sign)) {
        return html.to_owned();
    }
    let mut parts = html.split('<');
    let first = parts.next().unwrap_or_default();
    let text = String::from_iter(
        [first].into_iter().chain(parts.map(|part| part.split_once('>').map_or(part, |(_, text)| text))),
    );
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn entry(title: Option<&str>, target: &Node, config: &Node) -> Value {
    // A title is HTML. With an empty one, a section takes that of its page.
    let title = title.map(|html| htmlize::unescape(without_tags(html)).into_owned());
    let title = title.as_deref().filter(|title| !title.is_empty());
    if target.is_list() || target.is_map() {
        let mut children = entries(target, config);
        let is_index = |child: &Value| {
            let page = child.get("page").unwrap_or(child.clone()).to_string();
            ["index.md", "README.md"].contains(&page.rsplit('/').next().unwrap_or_default())
                && child.get("children").is_none()
        };
        let has_indexes = config.at("theme.features").texts().iter().any(|name| name == "navigation.indexes");
        let index = children.iter().position(is_index).filter(|_| has_indexes).map(|at| children.remove(at));
        let page = index.map(|index| index.get("page").unwrap_or(index));
        return Value::record([
            ("title", title.or(page.is_none().then_some("")).into()),
            ("page", page.into()),
            ("children", children.into()),
        ]);
    }
    match (title, target.text()) {
        (_, None) => Value::record([("title", title.unwrap_or_default().into())]),
        (_, Some(url)) if is_external(&url) || !is_page(&url) => {
            Value::record([("title", title.unwrap_or(&url).into()), ("url", url.as_str().into())])
        }
        (None, Some(page)) => lookup::join("", &page).into(),
        (Some(title), Some(page)) => {
            Value::record([("title", title.into()), ("page", lookup::join("", &page).into())])
        }
    }
}
