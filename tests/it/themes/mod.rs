//! The built-in site themes. This file holds what is true of both.

mod blog;
mod docs;
mod feed;
mod rebuild;
mod search;

use regex::Regex;

use crate::support::{Project, assert_has, repository, tree};

const THEMES: [&str; 2] = ["blog", "docs"];
const BASE_URL: &str = "[site]\nbase_url = \"https://example.org/sub/\"\n";

/// A built project on a theme. `settings` follow the theme's line in gen.toml.
#[track_caller]
fn site(theme: &str, settings: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write("gen.toml", format!("theme = \"{theme}\"\n{settings}"));
    assert_eq!(project.build().warnings, "");
    project
}

/// The first group of each match.
fn find_all(text: &str, pattern: &str) -> Vec<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|found| found[1].to_owned()).collect()
}

/// The title and the text of each part of a page that the search can show.
fn search_index(project: &Project) -> Vec<serde_json::Value> {
    let files = std::fs::read_dir(project.path("public/assets/search/pages")).into_iter().flatten();
    let parts = files.map(|file| {
        let part: serde_json::Value =
            serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
        let text: String =
            part[4].as_array().unwrap().iter().map(|passage| passage[2].as_str().unwrap()).collect();
        serde_json::json!({"title": part[1], "text": text})
    });
    parts.collect()
}

/// Asserts that each address in the pages, the sitemap and the feed is that of an output under `base`.
#[track_caller]
fn assert_links_hold(project: &Project, base: &str) {
    let pattern = Regex::new(r#"(?:(?:href|src|data-index|data-engine)="|<loc>)([^"<#?]+)"#).unwrap();
    let names = tree(&project.path("public")).into_keys();
    for name in names.filter(|name| name.ends_with(".html") || name.ends_with(".xml")) {
        for found in pattern.captures_iter(&project.read(&format!("public/{name}"))) {
            let path = found[1].trim_start_matches("https://example.org").strip_prefix(base);
            let path = path.unwrap_or_else(|| panic!("{name} links outside the site: {}", &found[1]));
            let path =
                percent_encoding::percent_decode_str(path).decode_utf8().unwrap().replace("&amp;", "&");
            let index = if path.is_empty() || path.ends_with('/') { "index.html" } else { "" };
            assert!(project.path(&format!("public/{path}{index}")).is_file(), "{name} links to {path}");
        }
    }
}

#[test]
fn any_content_gives_a_whole_site_with_no_settings() {
    let contents: [&[(&str, &str)]; 7] = [
        &[],
        &[("content/a.md", "")],
        &[("content/index.md", "Hello")],
        &[("content/_index.md", ""), ("content/empty/_index.md", "")],
        &[("content/index.md", "# Home"), ("content/a/b/c.md", "Deep"), ("content/a.md", "Beside")],
        &[("content/2020-01-02-a.md", "---\ntags: [C++, 日本語]\n---\n"), ("content/50% é#'/b & c.md", "")],
        &[("content/404.md", "# Lost"), ("content/tags/_index.md", ""), ("content/archive.md", "")],
    ];
    for (theme, files) in THEMES.into_iter().flat_map(|theme| contents.map(|files| (theme, files))) {
        for (settings, base) in [("", "/"), (BASE_URL, "/sub/")] {
            let project = site(theme, settings, files);
            assert_links_hold(&project, base);
            let home = project.read("public/index.html");
            assert_has(&home, &["<h1", "og:title", "twitter:card"]);
            assert!(!home.to_lowercase().contains("index</"), "a file's name is the title:\n{home}");
            assert_has(&project.read("public/404.html"), &["noindex"]);
            // A sitemap may hold only whole URLs.
            assert_eq!(project.has("public/sitemap.xml"), settings == BASE_URL);
            assert!(settings != BASE_URL || !project.read("public/sitemap.xml").contains("404"));
            assert!(search_index(&project).len() <= files.len());
        }
    }
}

#[test]
fn untidy_front_matter_never_fails() {
    let keys = "description author authors weight summary image text terms folder nav_title sidebar_position \
                section pages sections toc content older";
    let values = ["{a: {b: 1}}", "[1, [2], {c: 3}]", "7", "1.5", "true", "null", "''", "ten", "2020-01-02"];
    for theme in THEMES {
        let project = site(theme, "", &[]);
        for (number, value) in values.iter().enumerate() {
            let front: String = keys.split(' ').map(|key| format!("{key}: {value}\n")).collect();
            let text = format!("---\ndate: 2020-01-02\ntags: one\n{front}---\nThe body.");
            project.write(&format!("content/{number}.md"), &text);
            project.write(&format!("content/in-{number}/_index.md"), &text);
            project.write("content/_index.md", &text);
            project.build();
        }
        assert_links_hold(&project, "/");
        assert!(
            search_index(&project).iter().all(|entry| entry["text"].as_str().unwrap().trim() == "The body.")
        );
    }
}

#[test]
fn a_page_keeps_its_body_whichever_layout_it_names() {
    for theme in THEMES {
        let project = site(theme, "", &[]);
        let layouts = ["base", "shell", "page", "post", "posts", "list", "section", "fields", "default"];
        for layout in layouts {
            project.write(&format!("content/{layout}.md"), format!("---\nlayout: {layout}\n---\nThe body."));
        }
        project.build();
        for layout in layouts {
            assert_has(&project.read(&format!("public/{layout}/index.html")), &["<p>The body.</p>"]);
        }
    }
}

#[test]
fn markup_in_a_title_stays_text() {
    let page =
        "---\ntitle: '<b>A & B]]>'\ndescription: '\"<i>'\ntags: ['<u>']\npath: a&b\n---\n## `<s>`\n## Two";
    for theme in THEMES {
        let project = site(theme, BASE_URL, &[("content/x/a.md", page), ("content/x/b.md", "")]);
        assert_has(&project.read("public/a&b/index.html"), &["<h1>&lt;b&gt;A &amp; B]]&gt;</h1>"]);
        assert_has(&project.read("public/sitemap.xml"), &["<loc>https://example.org/sub/a&amp;b/</loc>"]);
        assert!(search_index(&project).iter().any(|part| part["title"] == "<b>A & B]]>"));
        for (name, text) in tree(&project.path("public")).iter().filter(|(name, _)| name.ends_with("ml")) {
            for wrong in ["<b>", "<i>", "<u>", "<s>", "]]>", "&amp;amp;", "&amp;lt;b"] {
                assert!(!text.contains(wrong), "{theme}: {name} holds {wrong}");
            }
        }
    }
}

#[test]
fn tags_in_a_body_stay_text() {
    for theme in THEMES {
        let project = site(theme, "", &[("content/a.md", "{{ x }} \\{% y %}\n\n```\n{{ z\n```\n")]);
        assert_has(&project.read("public/a/index.html"), &["<p>{{ x }} {% y %}</p>", "{{ z\n</code>"]);
        assert_has(search_index(&project)[0]["text"].as_str().unwrap(), &["{{ x }} {% y %}"]);
    }
}

#[test]
fn a_title_is_shown_once() {
    let files = [
        ("content/a.md", "# From the body"),
        ("content/b.md", "---\ntitle: Twice\n---\n# Twice"),
        ("content/01-c_d.md", "No heading"),
    ];
    for theme in THEMES {
        let project = site(theme, "", &files);
        for (path, title) in [("a", "From the body"), ("b", "Twice"), ("01-c_d", "C d")] {
            assert_eq!(
                find_all(&project.read(&format!("public/{path}/index.html")), "<h1[^>]*>(.*)</h1>"),
                [title]
            );
        }
    }
}

#[test]
fn social_tags_have_whole_addresses() {
    let files = [
        ("content/a/index.md", "---\nimage: ./cover.png\n---\nFirst *words*."),
        ("content/b.md", ""),
        ("content/posts/c.md", "---\nimage: c.png\n---"),
    ];
    for theme in THEMES {
        let project = site(theme, &format!("{BASE_URL}image = \"all.png\""), &files);
        assert_has(
            &project.read("public/a/index.html"),
            &[
                r#"og:image" content="https://example.org/sub/a/cover.png""#,
                r#"og:url" content="https://example.org/sub/a/""#,
                r#"og:description" content="First words.""#,
            ],
        );
        assert_has(&project.read("public/b/index.html"), &["https://example.org/sub/all.png"]);
        assert_has(&project.read("public/posts/c/index.html"), &["https://example.org/sub/posts/c.png"]);
    }
}

#[test]
fn settings_translate_and_switch_off() {
    let settings =
        "[vars]\nsearch = false\n[site]\nlanguage = \"he\"\nlabels = { \"Skip to content\" = \"דלג\" }";
    for theme in THEMES {
        let project = site(theme, settings, &[]);
        assert_has(&project.read("public/index.html"), &[r#"lang="he" dir="rtl""#, ">דלג</a>"]);
        assert!(
            !project.has("public/assets/search") && !project.read("public/index.html").contains("search")
        );
    }
}

#[test]
fn a_project_replaces_and_extends_common_files() {
    let shell = "{{ extends \"theme:shell.html\" }}{{ overwrite footer }}Mine{{ end }}";
    for theme in THEMES {
        let project = site(theme, "", &[("layouts/shell.html", shell)]);
        let before = project.read("public/index.html");
        assert_has(&before, &["Mine"]);
        project.write("layouts/css/custom.css", ":root { --accent: teal }");
        project.build();
        assert_has(&project.read("public/assets/site.css"), &["--accent: teal"]);
        assert_ne!(project.read("public/index.html"), before, "the style sheet's URL did not change");
    }
}

#[test]
fn the_common_folder_is_no_theme_and_clashes_with_none() {
    let run = Project::new(&[("gen.toml", "theme = \"common\"")]).run(&["build"]);
    run.assert_failed(&["there is no theme `common`", "blog"]);
    assert!(!run.err.contains(", common"), "{}", run.err);
    let common = tree(&repository("themes/common"));
    for theme in THEMES {
        let own = tree(&repository(&format!("themes/{theme}")));
        assert_eq!(own.iter().find(|(name, kind)| *kind != "folder" && common.contains_key(*name)), None);
    }
}

#[test]
fn the_example_site_builds() {
    let project = Project::new(&[]);
    let example = repository("example-site");
    let is_input = |name: &String| !name.starts_with("public") && !name.starts_with(".gen");
    for name in tree(&example).into_keys().filter(is_input).filter(|name| example.join(name).is_file()) {
        project.write(&name, std::fs::read(example.join(&name)).unwrap());
    }
    assert_eq!(project.build_with(&["--base-url", "https://example.org/sub/"]).warnings, "");
    assert_links_hold(&project, "/sub/");
    assert_has(&project.read("public/posts/geminids/index.html"), &["at a glance", "14 December"]);
    assert_has(&project.read("public/showers/geminids/index.html"), &["The shower that comes from a rock"]);
    assert_has(&project.read("public/sitemap.xml"), &["/sub/showers/geminids/", "/sub/tags/comets/"]);
}
