//! Markdown as people write it: all that needs a project around the page.

mod includes;
mod links;
mod liquid;
mod shortcodes;
mod warnings;

use crate::support::Project;

/// A project whose pages show only their content.
fn project(settings: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(&[("gen.toml", settings), ("layouts/page.html", "{{ page.content }}")]);
    files.iter().for_each(|(name, text)| project.write(name, text));
    project
}

/// Builds, and gives each diagnostic as `file:line:column name: message`, with its notes and hints.
fn diagnostics(project: &Project) -> Vec<String> {
    let json: serde_json::Value = serde_json::from_str(&project.run(&["build", "--json"]).out).unwrap();
    let described = json["diagnostics"].as_array().unwrap().iter().map(|found| {
        let text = |key: &str| found[key].as_str().unwrap_or_default();
        let more = ["notes", "hints"].into_iter().flat_map(|key| found[key].as_array().unwrap());
        let more: String = more.map(|line| format!(" | {}", line.as_str().unwrap())).collect();
        format!(
            "{}:{}:{} {}: {}{more}",
            text("file"),
            found["line"],
            found["column"],
            text("name"),
            text("message")
        )
    });
    described.collect()
}

/// Checks that there is one diagnostic for each of `starts`, which it starts with.
#[track_caller]
fn assert_says(project: &Project, starts: &[&str]) {
    let found = diagnostics(project);
    let fits = found.len() == starts.len()
        && found.iter().zip(starts).all(|(found, start)| found.starts_with(start));
    assert!(fits, "{found:#?}\nnot {starts:#?}");
}

/// The HTML of the page `a`, with `'` for `"` and without the line ends after tags.
fn html(project: &Project) -> String {
    project.read("public/a/index.html").replace(">\n", ">").replace('"', "'")
}

#[test]
fn a_page_has_one_h1_under_both_themes() {
    for theme in ["docs", "blog"] {
        let pages = [
            ("content/a.md", "---\ntitle: Using the oven\n---\n# Oven\n"),
            ("content/b.md", "---\ntitle: B\n---\nText.\n\n# One\n\n# Two\n"),
            ("content/c.md", "<h1>Logo</h1>\n\n# More\n"),
            ("content/d.md", "Text.\n\n## Example\n"),
        ];
        let project = Project::new(&pages);
        project.write("gen.toml", format!("theme = '{theme}'"));
        project.build();
        for (page, title) in [("a", "Oven"), ("b", "B"), ("c", "Logo"), ("d", "D")] {
            let html = project.read(&format!("public/{page}/index.html"));
            assert!(html.matches("<h1").count() == 1 && html.contains(&format!(">{title}</h1>")), "{html}");
        }
    }
}

#[test]
fn wrong_settings_are_errors() {
    project("[markdown]\nmaths = false", &[]).assert_fails(&["gen.toml:2", "did you mean `math`?"]);
    project("[markdown]\nheading_ids = 'gitlab'", &[]).assert_fails(&["gen.toml:2", "\"mkdocs\""]);
}
