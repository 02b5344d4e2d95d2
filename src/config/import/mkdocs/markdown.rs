//! `markdown_extensions`, as the settings under `[markdown]`.

use super::is_among;
use crate::config::import::document::Node;
use crate::config::import::translation::{Translation, list, tidy};

/// The extensions whose syntax gen reads, or that need nothing of it.
const KNOWN_EXTENSIONS: &str = "abbr admonition attr_list codehilite def_list extra fenced_code footnotes \
    md_in_html meta nl2br sane_lists smarty tables toc wikilinks arithmatex betterem details emoji highlight \
    inlinehilite keys magiclink saneheaders snippets superfences tabbed tasklist tilde caret mark mdx_truly_sane_lists \
    github-callouts blocks.admonition blocks.details blocks.tab blocks.caption";

pub(super) fn translate(out: &mut Translation, config: &Node) {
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
    out.keep_images();
    for key in [
        "indented_html",
        "toc_marker",
        "spaces_in_links",
        "python_markdown",
        "pipes_in_code",
        "footnote_labels",
    ] {
        out.set_entry("markdown", key, true);
    }
    out.set("markdown.tight_headings", !has("saneheaders"));
    let fences =
        extension("superfences").map(|options| options.key("custom_fences").items()).unwrap_or_default();
    if fences.iter().any(|fence| fence.key("name").text().as_deref() == Some("mermaid")) {
        // Material loads it from there too.
        out.set("markdown.mermaid_script", "https://unpkg.com/mermaid@11/dist/mermaid.min.js");
    }
    let optional = [
        ("keys", has("keys")),
        ("inline_languages", has("inlinehilite")),
        ("icons", has("emoji")),
        ("abbreviations", has("abbr") || has("extra")),
        ("annotations", has("superfences") || has("highlight")),
        ("superscripts", has("caret") || has("tilde")),
        ("math_brackets", has("arithmatex")),
        (
            "smart_punctuation",
            extension("smarty").is_some_and(|options| !options.key("smart_quotes").is_off()),
        ),
        ("hard_breaks", has("nl2br")),
    ];
    optional.into_iter().for_each(|(own, is_on)| out.set_entry("markdown", own, is_on.then_some(true)));
    heading_ids(out, extension("toc"));
    if let Some(tabs) = extension("tabbed") {
        let has_heading = tabs.key("combine_header_slug").is_on();
        let named = if has_heading { "heading-title" } else { "title" };
        out.set("markdown.tab_ids", if tabs.key("slugify").exists() { named } else { "numbers" });
    }
    if let Some(snippets) = extension("snippets") {
        let docs = config.key("docs_dir").text().unwrap_or("docs".into());
        let paths =
            snippets.key("base_path").texts().into_iter().map(|path| tidy(&path.replace("$docs_dir", &docs)));
        let paths: Vec<_> = paths.collect();
        let appended = snippets.key("auto_append").texts();
        out.set("markdown.include_paths", (!paths.is_empty()).then(|| list(paths)));
        out.set("markdown.append", (!appended.is_empty()).then(|| list(appended)));
    }
    let has_shorthand = |options: &Node| {
        ["repo_url_shorthand", "social_url_shorthand"].iter().any(|key| options.key(key).is_on())
    };
    if extension("magiclink").is_some_and(has_shorthand) {
        out.leave_out("magiclink's links for `#1` and `@name`");
    }
    let names = extensions.iter().map(|(name, _)| name.clone());
    let is_unknown = |name: &String| name != "pymdownx" && !is_among(KNOWN_EXTENSIONS, &short(name));
    out.leave_out_named("Markdown extension", names.filter(is_unknown));
}

/// Follows the function that `toc.slugify` names.
fn heading_ids(out: &mut Translation, toc: Option<&Node>) {
    let Some(toc) = toc else { return out.set("markdown.heading_ids", "mkdocs") };
    let (function, options) =
        (toc.at("slugify.python").text().unwrap_or_default(), toc.at("slugify.arguments"));
    let options = options.key("kwds").or(options);
    let case = options.key("case").text_if_any();
    let style = match function.rsplit(['.', ':']).next().unwrap_or_default() {
        _ if !toc.key("slugify").exists() => "mkdocs",
        "slugify" if !function.contains("pymdownx") => "mkdocs",
        "slugify_unicode" => "python-unicode",
        "slugify" if case.as_deref().is_none_or(|case| case == "none") => "mkdocs-cased",
        "uslugify_cased" => "mkdocs-cased",
        _ => "mkdocs-unicode",
    };
    out.set("markdown.heading_ids", style);
    let is_unknown = toc.key("slugify").exists()
        && !["pymdownx.slugs.", "markdown.extensions."].iter().any(|known| function.contains(known));
    let has_separator = toc.key("separator").text().is_some_and(|separator| separator != "-");
    if is_unknown || has_separator || options.key("percent_encode").is_on() || function.ends_with("encoded") {
        out.leave_out("the `slugify` or `separator` of `toc`, so the ids of headings may differ");
    }
}
