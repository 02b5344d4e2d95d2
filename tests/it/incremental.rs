//! A rebuild redoes only what a change reaches.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::{Project, assert_has, tree};

const LINKS: &str = "{{ for p in list }}<a href=\"{{ p.url }}\">{{ p.title }}</a>{{ end for }}";

/// Posts with three tags each, a paged index, tag pages, a feed of the newest and a sitemap.
fn blog() -> Project {
    let project = Project::new(&[
        ("layouts/page.html", "{{ page.title }} {{ page.date }} {{ page.tags }} {{ page.content }}"),
        ("layouts/links.html", LINKS),
        (
            "templates/index.html",
            "+++\npaginate = 'pages'\n+++\n{{ call 'links.html' with pager.items as list }}",
        ),
        (
            "templates/tag.html",
            "+++\nfor = 'term in taxonomy(\"tags\")'\npath = 'tags/{{ term.slug }}/'\n+++\n{{ call 'links.html' with term.pages as list }}",
        ),
        (
            "templates/atom.xml",
            "{{ for p in pages | take(5) }}{{ p.title }}{{ p.content | escape }}{{ end for }}",
        ),
        ("templates/sitemap.xml", "{{ for p in pages }}{{ p.permalink }}{{ end for }}"),
    ]);
    for n in 1..=28 {
        let tags = [n % 7, (n + 1) % 7, (n + 2) % 7].map(|tag| format!("t{tag}")).join(", ");
        project.write(
            &format!("content/post-{n}.md"),
            format!("---\ntitle: Post {n}\ndate: 2020-01-{n:02}\ntags: [{tags}]\n---\nIntro.\n\nBody.\n"),
        );
    }
    assert_eq!(project.build().rendered, 28 + 3 + 7 + 2);
    project
}

fn files(project: &Project) -> Vec<String> {
    tree(&project.root).into_iter().filter(|(_, what)| what != "folder").map(|(name, _)| name).collect()
}

fn set_time(project: &Project, name: &str, time: SystemTime) {
    File::options().append(true).open(project.path(name)).unwrap().set_modified(time).unwrap();
}

#[test]
fn times_and_places_do_not_count() {
    let project = blog();
    let built = project.build();
    assert_eq!((built.outputs, built.rendered, built.written, built.removed), (40, 0, 0, 0));

    files(&project)
        .iter()
        .for_each(|name| set_time(&project, name, SystemTime::now() + Duration::from_secs(60)));
    assert_eq!(project.build().rendered, 0);

    let copy = Project::new(&[]);
    files(&project).iter().for_each(|name| copy.write(name, fs::read(project.path(name)).unwrap()));
    assert_eq!(copy.build().rendered, 0);
}

#[test]
fn a_body_reaches_its_post_and_a_title_its_lists() {
    let project = blog();
    project.replace("content/post-2.md", "Body.", "More.");
    assert_eq!(project.build().rendered, 1);
    project.replace("content/post-2.md", "Post 2", "Second");
    assert_eq!(project.build().rendered, 5);
    project.replace("content/post-28.md", "Body.", "More.");
    assert_eq!(project.build().rendered, 2, "the feed prints the newest bodies");
    project.replace("content/post-2.md", "tags:", "unread: 1\ntags:");
    assert_eq!(project.build().rendered, 0);
}

#[test]
fn a_summary_does_not_depend_on_the_rest_of_the_body() {
    let project = blog();
    project.write("templates/summaries.html", "{{ for p in pages }}{{ p.summary }}{{ end for }}");
    project.build();
    project.replace("content/post-2.md", "Body.", "More.");
    assert_eq!(project.build().rendered, 1);
    project.replace("content/post-2.md", "Intro.", "Opening.");
    assert_eq!(project.build().rendered, 2);
}

#[test]
#[cfg(unix)]
fn an_edit_that_keeps_size_and_time_is_seen() {
    let project = blog();
    // Long enough for the stamps to be trusted.
    std::thread::sleep(Duration::from_millis(50));
    project.replace("content/post-3.md", "Body.", "Other");
    project.build();
    for (name, old, new) in
        [("content/post-2.md", "Body.", "Else."), ("public/post-4/index.html", "Body.", "Mine.")]
    {
        let time = project.path(name).metadata().unwrap().modified().unwrap();
        project.replace(name, old, new);
        set_time(&project, name, time);
    }
    project.assert_fails(&["post-4/index.html", "edited"]);
    assert_eq!(project.build_with(&["--force"]).rendered, 2);
    assert_has(&project.read("public/post-2/index.html"), &["Else."]);
}

#[test]
fn an_item_of_a_data_file_reaches_only_its_own_outputs() {
    let project = Project::new(&[
        ("data/pets.json", r#"[{"name": "cat", "legs": 4, "note": "a"}, {"name": "hen", "legs": 2}]"#),
        ("templates/{{ pet.name }}.txt", "+++\nfor = 'pet in data.pets'\n+++\n{{ pet.legs }}"),
    ]);
    assert_eq!(project.build().rendered, 2);
    project.replace("data/pets.json", "4", "3");
    assert_eq!(project.build().rendered, 1);
    project.replace("data/pets.json", "[", r#"[{"name": "ant", "legs": 6}, "#);
    assert_eq!(project.build().rendered, 1);
    project.replace("data/pets.json", ", ", ",\n    ");
    project.replace("data/pets.json", "\"a\"", "\"unread\"");
    assert_eq!(project.build().rendered, 0);
    project.replace("data/pets.json", "hen", "owl");
    let built = project.build();
    assert_eq!((built.rendered, built.removed, project.has("public/hen.txt")), (1, 1, false));
}

#[test]
fn records_grow_with_the_pages_and_not_with_their_square() {
    let all_but_this = "{{ for p in pages }}{{ p.title if p.url != page.url }}{{ end for }}";
    for layout in ["{{ call 'links.html' with pages as list }}", all_but_this] {
        let [small, large] = [60, 240].map(|count| {
            let project = Project::new(&[("layouts/page.html", layout), ("layouts/links.html", LINKS)]);
            (0..count).for_each(|n| project.write(&format!("content/{n:04}.md"), "# Title"));
            project.build();
            project.replace("content/0007.md", "Title", "Other");
            assert!(project.build().rendered >= count - 1);
            project.path(".gen/build").metadata().unwrap().len()
        });
        assert!(large < small * 5, "{small} bytes grew to {large}");
    }
}

#[test]
fn an_output_that_would_not_change_is_not_touched() {
    let project = blog();
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let names = ["public/post-1/index.html", "public/.gen-manifest"];
    names.iter().for_each(|name| set_time(&project, name, long_ago));
    project.replace("layouts/page.html", "{{ page.date }}", "{{ page.date }}{{ -- a comment }}");
    let built = project.build();
    assert_eq!((built.rendered, built.written), (28, 0));
    assert!(names.iter().all(|name| project.path(name).metadata().unwrap().modified().unwrap() == long_ago));
}

#[test]
fn a_reused_output_repeats_its_warnings_at_their_present_lines() {
    let project = Project::new(&[("content/a.md", "---\n---\n[b](b.md)"), ("content/c.md", "one")]);
    assert_has(&project.build().warnings, &["content/a.md:3:1", "b.md"]);
    assert_has(&project.build().warnings, &["content/a.md:3:1"]);
    project.write("content/c.md", "two");
    let built = project.build();
    assert_eq!(built.rendered, 1);
    assert_has(&built.warnings, &["content/a.md:3:1"]);
    project.run(&["build", "--deny-warnings"]).assert_failed(&["content/a.md:3:1"]);

    project.replace("content/a.md", "---\n---", "---\nunread: 1\n---");
    assert_has(&project.build().warnings, &["content/a.md:4:1"]);
    project.write("content/b.md", "");
    assert_eq!(project.build().warnings, "");
}

#[test]
fn the_year_in_a_footer_does_not_follow_the_second() {
    let project =
        Project::new(&[("templates/year", "{{ now() | date('%Y') }}"), ("templates/moment", "{{ now() }}")]);
    let build_at = |time| {
        crate::support::Run::from(
            project.command(&["build", "--json"]).env("SOURCE_DATE_EPOCH", time).output().unwrap(),
        )
        .built()
        .rendered
    };
    assert_eq!([build_at("0"), build_at("0"), build_at("1"), build_at("40000000")], [2, 0, 1, 2]);
    assert_eq!(project.read("public/year"), "1971");
}

#[test]
fn no_cache_neither_reads_nor_writes_it() {
    let project = blog();
    let cache = tree(&project.path(".gen"));
    project.replace("content/post-2.md", "Body.", "More.");
    let built = project.build_with(&["--no-cache"]);
    assert_eq!((built.rendered, built.written), (40, 1));
    assert_eq!(tree(&project.path(".gen")), cache);
    assert_eq!(project.build().written, 0);
}

#[test]
fn why_names_the_sources_and_what_changed() {
    let project = blog();
    let why = |output| project.run(&["why", output]).succeeded().to_owned();
    assert_has(
        &why("public/post-2/index.html"),
        &["content/post-2.md", "layouts/page.html", "page.title", "up to date"],
    );
    assert_has(&why("sitemap.xml"), &["templates/sitemap.xml", "pages[…].permalink"]);
    project.replace("content/post-2.md", "Post 2", "Second");
    project.replace("layouts/links.html", "<a ", "<a  ");
    assert_has(&why("/post-2/"), &["page.title changed"]);
    assert_has(&why("index.html"), &["layouts/links.html changed"]);
    project.remove("public/sitemap.xml");
    assert_has(&why("sitemap.xml"), &["missing"]);
    project.run(&["why", "sitemap.xm"]).assert_failed(&["did you mean `sitemap.xml`"]);
}

#[test]
fn check_shows_a_diff_and_writes_nothing() {
    let project = Project::new(&[
        ("templates/a.txt", "{{ 1 }}\nsame\n"),
        ("static/gone.txt", "old\n"),
        ("static/edited", "gen\n"),
    ]);
    let check = || {
        let before = tree(&project.path(".."));
        let run = project.run(&["build", "--check"]);
        assert_eq!(tree(&project.path("..")), before);
        run
    };
    assert_eq!(check().status, Some(1));
    project.build();
    assert_eq!(check().succeeded(), "");
    project.replace("public/a.txt", "\n", "\r\n");
    assert_eq!(check().succeeded(), "", "git's line ends are no drift");
    project.replace("public/a.txt", "\r\n", "\n");

    project.replace("templates/a.txt", "1", "2");
    project.remove("static/gone.txt");
    project.write("static/new.bin", "\0");
    project.write("public/edited", "mine\n");
    let run = check();
    run.assert_failed(&["4 files"]);
    assert_has(
        &run.out,
        &[
            "--- a/public/a.txt\n+++ b/public/a.txt",
            "-1\n+2\n same",
            "+++ /dev/null",
            "-old",
            "new.bin differ",
            "-mine\n+gen",
        ],
    );
}

#[test]
#[ignore = "needs make and ninja"]
fn a_depfile_joins_make_and_ninja() {
    let rule = format!("{} build -q --depfile gen.d && echo >> ../runs", crate::support::GEN);
    for (tool, file, text) in [
        ("make", "Makefile", format!("public/.gen-manifest:\n\t{rule}\n-include gen.d\n")),
        (
            "ninja",
            "build.ninja",
            format!("rule gen\n  command = {rule}\n  depfile = gen.d\nbuild public/.gen-manifest: gen\n"),
        ),
    ] {
        let project = Project::new(&[
            (file, &text),
            ("content/a b#$1.md", "a"),
            ("templates/n", "{{ read('NOTES') }}"),
            ("NOTES", "1"),
        ]);
        let runs_after = |change: &dyn Fn()| {
            std::thread::sleep(Duration::from_millis(30));
            change();
            for _ in 0..2 {
                crate::support::Run::from(
                    std::process::Command::new(tool).current_dir(&project.root).output().unwrap(),
                )
                .succeeded();
            }
            project.read("../runs").len()
        };
        assert_eq!(runs_after(&|| {}), 1, "{tool}");
        assert_eq!(runs_after(&|| project.write("content/a b#$1.md", "edited")), 2, "{tool}");
        assert_eq!(runs_after(&|| project.write("content/new.md", "added")), 3, "{tool}");
        assert_eq!(runs_after(&|| project.remove("content/new.md")), 4, "{tool}");
        assert_eq!(runs_after(&|| project.write("NOTES", "2")), 5, "{tool}");
        assert_eq!(runs_after(&|| project.write("gen.toml", "")), 6, "{tool}");
        assert_eq!((project.read("public/n"), project.has("public/new")), ("2".to_owned(), false));
    }
}
