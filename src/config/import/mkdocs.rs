//! mkdocs.yml, and zensical.toml, which has the same keys.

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
/// The extensions whose syntax gen reads, or that need nothing of it.
const KNOWN_EXTENSIONS: &str = "abbr admonition attr_list codehilite def_list extra fenced_code footnotes \
    md_in_html meta nl2br sane_lists smarty tables toc wikilinks arithmatex betterem details emoji highlight \
    inlinehilite keys magiclink snippets superfences tabbed tasklist tilde caret mark mdx_truly_sane_lists callouts \
    github-callouts";
/// Material's colours, as dark as text on white needs them.
const COLORS: [(&str, &str); 16] = [
    ("red", "#c62828"),
    ("pink", "#c2185b"),
    ("purple", "#8e24aa"),
    ("deep purple", "#5e35b1"),
    ("indigo", "#3f51b5"),
    ("blue", "#1565c0"),
    ("light blue", "#0277bd"),
    ("cyan", "#00707a"),
    ("teal", "#00796b"),
    ("green", "#2e7d32"),
    ("light green", "#33691e"),
    ("amber", "#8a5a00"),
    ("orange", "#b34700"),
    ("deep orange", "#bf360c"),
    ("brown", "#6d4c41"),
    ("blue grey", "#455a64"),
];

pub(super) fn find(root: &Path) -> Option<&'static str> {
    first_file(root, &["mkdocs.yml", "mkdocs.yaml", "zensical.toml"])
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let document = Document::new(with_parents(out, file)?);
    let config = &document.root().key("project").or(document.root());
    out.set("output", config.key("site_dir").text().unwrap_or("site".into()));
    out.theme("docs");
    let docs = out.content(&config.key("docs_dir"), "docs")?;
    site(out, config, &docs)?;
    appearance(out, config);
    pages(out, config)?;
    if let Some(nav) = Some(config.key("nav").or(config.key("pages"))).filter(Node::exists) {
        out.set("nav", entries(&nav, config));
    }
    markdown(out, config);
    plugins(out, config)?;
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

fn appearance(out: &mut Translation, config: &Node) {
    let theme = config.key("theme");
    out.set("site.logo", theme.key("logo").text_if_any());
    out.set("site.icon", theme.key("favicon").text_if_any());
    let primary =
        theme.key("palette").items().iter().find_map(|palette| palette.key("primary").text_if_any());
    let color =
        COLORS.iter().find(|(name, _)| primary.as_ref().is_some_and(|own| own.replace('-', " ") == *name));
    out.set("vars.accent_color", color.map(|(_, color)| *color));
    config.key("extra_css").texts().into_iter().for_each(|path| out.push("vars.extra_css", path));
    for script in config.key("extra_javascript").items() {
        let Some(path) = script.key("path").or(script.clone()).text() else { continue };
        let is_module = path.ends_with(".mjs") || script.key("type").text().as_deref() == Some("module");
        out.push(if is_module { "vars.extra_modules" } else { "vars.extra_js" }, path);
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

fn pages(out: &mut Translation, config: &Node) -> Result<()> {
    out.set("pages.url_style", config.key("use_directory_urls").is_off().then_some("html"));
    out.set("pages.readme", true);
    out.set("pages.dated_names", false);
    out.set("pages.bundles", "none");
    let unread = ["layout", "path", "url", "permalink", "slug", "aliases", "draft", "published", "templated"];
    out.keys(&unread.map(|key| (key, &[][..])));
    out.push("ignore", "content/**/.*");
    out.push("ignore", "content/templates");
    let excluded = config.key("exclude_docs");
    for (is_negated, pattern) in gitignore(&excluded) {
        out.ignore(&format!("{}{pattern}", if is_negated { "!" } else { "" }), &excluded)?;
    }
    for (is_negated, pattern) in gitignore(&config.key("draft_docs")) {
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

fn entry(title: Option<&str>, target: &Node, config: &Node) -> Value {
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
            ("title", title.into()),
            ("page", page.into()),
            ("children", children.into()),
        ]);
    }
    match (title, target.text()) {
        (_, None) => Value::record([("title", title.into())]),
        (_, Some(url)) if is_external(&url) || !super::survey::is_markdown(&url) => {
            Value::record([("title", title.unwrap_or(&url).into()), ("url", url.as_str().into())])
        }
        (None, Some(page)) => lookup::join("", &page).into(),
        (Some(title), Some(page)) => {
            Value::record([("title", title.into()), ("page", lookup::join("", &page).into())])
        }
    }
}

fn markdown(out: &mut Translation, config: &Node) {
    let extensions = config.key("markdown_extensions").named();
    let short = |name: &str| {
        name.trim_start_matches("markdown.extensions.").trim_start_matches("pymdownx.").to_owned()
    };
    let extension =
        |name: &str| extensions.iter().find(|(known, _)| short(known) == name).map(|(_, options)| options);
    let has = |name: &str| extension(name).is_some();
    // gen's defaults that would change text where the project has no such extension.
    for (own, name) in [
        ("math", "arithmatex"),
        ("wikilinks", "wikilinks"),
        ("emoji", "emoji"),
        ("marks", "mark"),
        ("includes", "snippets"),
    ] {
        out.set_entry("markdown", own, has(name));
    }
    out.set("markdown.shortcodes", false);
    out.set("markdown.indented_html", true);
    out.set("markdown.toc_marker", true);
    let fences =
        extension("superfences").map(|options| options.key("custom_fences").items()).unwrap_or_default();
    if fences.iter().any(|fence| fence.key("name").text().as_deref() == Some("mermaid")) {
        // Material loads it from there too.
        out.set("markdown.mermaid_script", "https://unpkg.com/mermaid@11/dist/mermaid.min.js");
    }
    let optional = [
        ("keys", has("keys")),
        ("icons", has("emoji")),
        ("abbreviations", has("abbr") || has("extra")),
        ("annotations", has("superfences") || has("highlight")),
        ("superscripts", has("caret") || has("tilde")),
        ("math_brackets", has("arithmatex")),
        ("smart_punctuation", has("smarty")),
        ("hard_breaks", has("nl2br")),
    ];
    optional.into_iter().for_each(|(own, is_on)| out.set_entry("markdown", own, is_on.then_some(true)));
    let has_own_ids = extension("toc").is_some_and(|toc| toc.key("slugify").exists());
    out.set("markdown.heading_ids", if has_own_ids { "mkdocs-unicode" } else { "mkdocs" });
    if let Some(snippets) = extension("snippets") {
        let docs = config.key("docs_dir").text().unwrap_or("docs".into());
        let paths =
            snippets.key("base_path").texts().into_iter().map(|path| tidy(&path.replace("$docs_dir", &docs)));
        let paths: Vec<_> = paths.collect();
        let appended = snippets.key("auto_append").texts();
        out.set("markdown.include_paths", (!paths.is_empty()).then(|| list(paths)));
        out.set("markdown.append", (!appended.is_empty()).then(|| list(appended)));
    }
    let names = extensions.iter().map(|(name, _)| name.clone());
    let is_unknown = |name: &String| name != "pymdownx" && !is_among(KNOWN_EXTENSIONS, &short(name));
    out.leave_out_named("Markdown extension", names.filter(is_unknown));
}

fn plugins(out: &mut Translation, config: &Node) -> Result<()> {
    let mut unknown = Vec::new();
    for (name, options) in config.key("plugins").named() {
        match name.trim_start_matches("material/") {
            _ if options.key("enabled").value.as_bool() == Some(false) => {}
            "search" | "minify" | "offline" | "optimize" | "section-index" => {}
            "redirects" => redirects(out, &options, config),
            "blog" => blog(out, &options),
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

fn redirects(out: &mut Translation, options: &Node, config: &Node) {
    let suffix = if config.key("use_directory_urls").is_off() { ".html" } else { "/" };
    let redirects = options.key("redirect_maps").entries().into_iter().filter_map(|(old, new)| {
        let stem = old.strip_suffix(".md").unwrap_or(&old);
        let old = match stem.rsplit_once('/').unwrap_or(("", stem)) {
            (folder, "index" | "README") => format!("{folder}/"),
            _ => format!("{stem}{suffix}"),
        };
        Some((old, Value::from(new.text()?)))
    });
    out.set("redirects", Value::from_iter(redirects));
}

/// Material's blog plugin.
fn blog(out: &mut Translation, options: &Node) {
    let text = |key: &str, default: &str| options.key(key).text().unwrap_or(default.to_owned());
    let folder = tidy(&text("blog_dir", "blog"));
    let posts = lookup::join("content", &text("post_dir", "{blog}/posts").replace("{blog}", &folder));
    let date = text("post_url_date_format", "yyyy/MM/dd");
    let date = date.replace("dd", ":day").replace("MM", ":month").replace("yyyy", ":year");
    let fields = [
        ("{date}", &*date),
        ("{slug}", ":slug_or_title"),
        ("{file}", ":basename"),
        ("{categories}", ":slugified_categories"),
    ];
    let path = fields
        .iter()
        .fold(text("post_url_format", "{date}/{slug}"), |path, (old, new)| path.replace(old, new));
    out.rule(&format!("{posts}/**"), [("path", format!("{folder}/{path}/").into())]);
    out.keys(&[("slug", &["slug"]), ("draft", &["draft"])]);
    let categories =
        format!("{folder}/{}/", text("categories_url_format", "category/{slug}").replace("{slug}", ":slug"));
    out.set(
        "vars.taxonomy_pages",
        list([Value::record([("name", "categories".into()), ("term_path", categories.into())])]),
    );
    out.leave_out("the blog's archive and list of excerpts");
}
