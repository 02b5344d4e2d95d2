//! `[folders]`, `[redirects]`, `ignore` and aliases.

use super::outputs;
use crate::support::{Project, assert_has};

#[test]
fn folders_may_lie_anywhere_and_the_first_wins() {
    let settings = "[folders]\ncontent = '../pages'\nstatic = ['one', 'two']\n'static/css/a.css' = 'a.css'";
    let project = Project::new(&[
        ("gen.toml", settings),
        ("../pages/a.md", ""),
        ("content/unused.md", ""),
        ("one/x.txt", "one"),
        ("two/x.txt", "two"),
        ("two/y.txt", ""),
        ("a.css", ""),
    ]);
    project.build();
    assert_eq!(outputs(&project, "public"), ["a/index.html", "css/a.css", "x.txt", "y.txt"]);
    assert_eq!(project.read("public/x.txt"), "one");
    project.run(&["build", "-o", "two/out"]).assert_failed(&["no build may write to"]);
    project.write("gen.toml", "folders.content = 'nowhere'");
    assert_has(&project.build().warnings, &["gen.toml:1", "`nowhere` does not exist"]);
}

#[test]
fn wrong_settings_are_errors() {
    for (settings, said) in [
        ("folders.contents = 'a'", "did you mean `content`?"),
        ("folders.'static/../x' = 'a'", "no folder of inputs"),
        ("pages.slugs = 'upper'", "one of \"keep\","),
        ("pages.hide.publishdate = true", "did you mean `publishDate`?"),
        ("pages.folder_urls.a = '../x'", "holds `..`"),
        ("redirects.'../x' = '/'", "holds `..`"),
    ] {
        Project::new(&[("gen.toml", settings)]).assert_fails(&["gen.toml:1", said]);
    }
}

#[test]
fn a_later_glob_takes_back_what_is_ignored() {
    let project = Project::new(&[
        ("gen.toml", "ignore = ['*.txt', '!a*', 'ab*']"),
        ("static/a.txt", ""),
        ("static/ab.txt", ""),
        ("static/b.txt", ""),
    ]);
    project.build();
    assert_eq!(outputs(&project, "public"), ["a.txt"]);
}

#[test]
fn redirects_follow_their_page_and_give_way_to_others() {
    let project = Project::new(&[
        (
            "gen.toml",
            "site.base_url = '/sub/'\n[redirects]\nold = 'a.md#x'\nb = '/a/'\ngone = 'c.md'\nrun = 'javascript:alert(1)'",
        ),
        ("content/a.md", "---\nslug: new\naliases: [b]\nredirect_from: /former.html\n---\n"),
        ("content/b.md", "The real page"),
    ]);
    let warnings = project.build().warnings;
    assert_has(
        &warnings,
        &["content/a.md:3", "gen.toml:4", "gen.toml:5", "leads to no page", "would run a script"],
    );
    assert_eq!(
        outputs(&project, "public"),
        ["b/index.html", "former.html", "new/index.html", "old/index.html"]
    );
    assert_has(&project.read("public/old/index.html"), &["url=/sub/new/#x"]);
    assert_has(&project.read("public/b/index.html"), &["The real page"]);
}

#[test]
fn a_broad_rule_publishes_nothing_that_is_hidden() {
    let settings = "nav = ['index.md']\npages.nav_only = true\n\
        [[rules]]\nmatch = 'content/**'\ndraft = false\n\
        [[rules]]\nmatch = 'content/internal/**'\nunlisted = true\n\
        [[rules]]\nmatch = 'content/thanks.md'\nunlisted = true\n\
        [[rules]]\nmatch = '*.psd'\npublish_files = false";
    let names = ["index.md", "thanks.md", "internal/secret.md", "_drafts/secret.pdf", "a.psd", "a.txt"];
    let project = Project::new(&[("gen.toml", settings)]);
    names.iter().for_each(|name| project.write(&format!("content/{name}"), ""));
    project.build();
    assert_eq!(outputs(&project, "public"), ["a.txt", "index.html", "thanks/index.html"]);
}
