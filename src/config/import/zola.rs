//! Zola's zola.toml or config.toml.

use std::path::Path;

use super::document::{Document, Node};
use super::translation::Translation;
use super::{first_file, survey};
use crate::diagnostic::Result;
use crate::paths::SlugStyle;
use crate::value::Value;

/// Hugo may have a config.toml too, but spells `base_url` otherwise.
pub(super) fn find(root: &Path) -> Option<&'static str> {
    let is_own = |file: &&str| {
        let text = Translation::new(root).read(file).map(|source| source.text).unwrap_or_default();
        let mut top = text.lines().take_while(|line| !line.trim_start().starts_with('['));
        *file == "zola.toml" || top.any(|line| line.trim_start().starts_with("base_url"))
    };
    first_file(root, &["zola.toml", "config.toml"]).filter(is_own)
}

pub(super) fn translate(out: &mut Translation, file: &str) -> Result<()> {
    let document = Document::new(vec![out.parse(file, &[])?]);
    let config = &document.root();
    let theme = config.key("theme").texts();
    out.set("output", config.key("output_dir").text().unwrap_or("public".into()));
    out.theme(survey::theme(&out.root.join("content"), &theme));
    out.mount("static", "static");
    theme.iter().for_each(|theme| out.mount("static", &format!("themes/{theme}/static")));
    out.push("ignore", "content/**/{.*,*.markdown}");
    for (key, folder) in [("ignored_content", "content"), ("ignored_static", "static")] {
        for pattern in config.key(key).texts() {
            // These match the end of the whole path, and `*` passes slashes.
            let pattern = pattern.trim_start_matches("**/").trim_start_matches("*/");
            out.ignore(
                &format!("{folder}/**/{}", pattern.trim_start_matches(&format!("{folder}/"))),
                &config.key(key),
            )?;
        }
    }
    for key in ["title", "description", "author"] {
        out.set_entry("site", key, config.key(key).text());
    }
    out.set("site.language", config.key("default_language").text());
    out.base_url(config.key("base_url").text(), &config.key("base_url"))?;
    out.set("site.extra", config.key("extra").value);
    pages(out, config);
    languages(out, config);
    out.set(
        "markdown.heading_ids",
        if slug_style(&config.at("slugify.anchors")) == "ascii" { "zola" } else { "zola-safe" },
    );
    out.set("markdown.shortcode_calls", true);
    out.set("markdown.emoji", config.at("markdown.render_emoji").is_on());
    out.set("markdown.smart_punctuation", config.at("markdown.smart_punctuation").flag());
    for key in ["includes", "wikilinks", "marks"] {
        out.set_entry("markdown", key, false);
    }

    if crate::sass::IS_AVAILABLE && config.key("compile_sass").is_on() && out.has("sass") {
        out.mount("static", "sass");
        out.compile_sass(true);
    } else {
        out.leave_out_folder("the Sass", "sass");
    }
    out.leave_out_named("theme", theme);
    out.leave_out_folder("the templates", "templates");
    document.check()
}

fn slug_style(setting: &Node) -> &'static str {
    match setting.text().as_deref() {
        Some("safe") => "safe",
        Some("off") => "keep",
        _ => "ascii",
    }
}

fn pages(out: &mut Translation, config: &Node) {
    out.set("pages.slugs", slug_style(&config.at("slugify.paths")));
    out.set("pages.dated_names", config.at("slugify.paths_keep_dates").is_on().then_some(false));
    out.set("pages.first_page_redirect", true);
    // Zola's `off` keeps a term as it is, which `safe` does for all that can be a file's name.
    out.set("pages.term_slugs", slug_style(&config.at("slugify.taxonomies")).replace("keep", "safe"));
    out.set("pages.bare_paths", "always-folder");
    out.set("pages.loose_files", false);
    out.order_by_date();
    out.set("vars.feed_undated", false);
    out.set("vars.pager_redirects.paginate_path", "page");
    out.hide(&["draft_section", "render", "redirect_to", "sort_by"]);
    out.keys(&[
        ("layout", &[]),
        ("url", &[]),
        ("permalink", &[]),
        ("per_page", &["paginate_by"]),
        ("feed", &["generate_feeds", "generate_feed"]),
    ]);
}

/// The languages, each with its taxonomies and feeds.
fn languages(out: &mut Translation, config: &Node) {
    let default = config.key("default_language").text().unwrap_or("en".into());
    let mut others = config.key("languages").entries();
    others.retain(|(code, _)| *code != default);
    lists(out, config, config);
    out.set("pages.prefix_paths", (!others.is_empty()).then_some(false));
    for (code, own) in config.key("languages").entries() {
        out.language(&code, |out| {
            for key in ["title", "description"] {
                out.set_entry("site", key, own.key(key).text());
            }
            if code != default {
                lists(out, config, &own);
            }
        });
    }
    out.feed_length(config.key("feed_limit").number());
}

/// The taxonomies and feeds of a language, whose own settings are `own`.
fn lists(out: &mut Translation, config: &Node, own: &Node) {
    out.clear("vars.taxonomy_pages");
    let root = config.key("taxonomy_root").text().map(|root| format!("{root}/")).unwrap_or_default();
    let style = SlugStyle::named(slug_style(&config.at("slugify.taxonomies"))).unwrap_or_default();
    for taxonomy in own.key("taxonomies").items().iter().filter(|one| !one.key("render").is_off()) {
        let Some(name) = taxonomy.key("name").text() else { continue };
        let path = format!("{root}{}/", style.name(&name));
        let taxonomy = Value::record([
            ("name", name.into()),
            ("path", path.as_str().into()),
            ("term_path", format!("{path}:slug/").into()),
            ("per_page", taxonomy.key("paginate_by").number().into()),
            ("paginate_path", taxonomy.key("paginate_path").value),
            ("feed", taxonomy.key("feed").is_on().then_some(true).into()),
        ]);
        out.push("vars.taxonomy_pages", taxonomy);
    }
    let names =
        own.key("feed_filenames").or(config.key("feed_filenames")).or(config.key("feed_filename")).texts();
    let has_own = own.key("generate_feeds").or(own.key("generate_feed")).is_on();
    let (others, names): (Vec<_>, Vec<_>) = names.into_iter().partition(|name| name.ends_with(".json"));
    let names = if names.is_empty() && others.is_empty() { vec!["atom.xml".to_owned()] } else { names };
    out.leave_out_named("feed", others);
    for name in names {
        let feed = Value::record([
            ("path", name.as_str().into()),
            ("format", if name.contains("rss") { "rss" } else { "atom" }.into()),
            ("home", (!has_own).then_some(false).into()),
            ("shared", true.into()),
        ]);
        out.push("vars.feed_files", feed);
    }
}
