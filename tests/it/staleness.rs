//! Changes that are easy to miss, and that a rebuild must see.

use crate::support::{Project, assert_has};

#[test]
fn a_rule_turns_templated_on_for_a_page_without_front_matter() {
    let project =
        Project::new(&[("content/a.md", "{{ 20 + 22 }}"), ("layouts/page.html", "{{ page.content }}")]);
    project.build();
    project.write("gen.toml", "[[rules]]\nmatch = 'content/**'\ntemplated = true");
    project.build();
    assert_has(&project.read("public/a/index.html"), &["42"]);
}

#[cfg(unix)]
#[test]
fn a_formatters_configuration_is_seen_behind_a_launcher_and_above_the_project() {
    for configuration in ["tidy.toml", "../.tidyrc"] {
        let project = Project::new(&[
            ("gen.toml", "[[rules]]\nmatch = 'templates/*'\nformat = ['env', 'sh', 'tools/tidy']"),
            ("tools/tidy", &format!("cat {configuration} -")),
            (configuration, "narrow"),
            ("templates/a", "{{ 1 }}"),
        ]);
        project.build();
        project.write(configuration, "wide");
        project.build();
        assert_eq!(project.read("public/a"), "wide1");
    }
}

#[test]
fn an_assets_hash_is_that_of_the_file_that_is_served() {
    let (plain, edited) = ("/* gen:keep a */\n/* gen:end */\n", "/* gen:keep a */\na {}\n/* gen:end */\n");
    let link = ("templates/link", "{{ asset('site.css') }}");
    let as_static = |text| {
        let project = Project::new(&[link, ("static/site.css", text)]);
        project.build();
        project.read("public/link")
    };
    for key in ["keep", "once"] {
        let project =
            Project::new(&[link, ("templates/site.css", &format!("+++\n{key} = true\n+++\n{plain}"))]);
        project.build();
        assert_eq!((project.build().written, project.read("public/link")), (0, as_static(plain)), "{key}");
        project.write("public/site.css", edited);
        project.build();
        assert_eq!(project.read("public/link"), as_static(edited), "{key}");
    }
}

#[cfg(feature = "ejs")]
#[test]
fn the_clock_and_chance_are_seen_while_planning() {
    let project = Project::new(&[
        ("layouts/name.ejs", "<%= new Date().getFullYear() %>"),
        ("templates/t", "+++\npath = '{{ call \"name.ejs\" }}'\n+++\n"),
    ]);
    for (epoch, year) in [("0", "1970"), ("1700000000", "2023")] {
        crate::support::Run::from(
            project.command(&["build"]).env("SOURCE_DATE_EPOCH", epoch).output().unwrap(),
        )
        .succeeded();
        assert!(project.has(&format!("public/{year}")));
    }
    project.write("layouts/name.ejs", "<%= Math.random() %>");
    project.build();
    assert_eq!(project.build().removed, 1);
}

#[cfg(feature = "ejs")]
#[test]
fn an_error_in_async_code_fails_the_build_unless_it_is_handled() {
    for code in ["[1].forEach(async n => { nosuch.name })", "(async () => { await 0; nosuch.name })()"] {
        let project = Project::new(&[("templates/a.ejs", &format!("\n<% {code} %>"))]);
        project.assert_fails(&["nosuch is not defined", "templates/a.ejs:2"]);
    }
    Project::new(&[("templates/a.ejs", "<% (async () => nosuch)().catch(() => {}) %>")]).build();
}

#[test]
fn a_once_file_stays_its_owners_when_its_template_drops_once() {
    let project = Project::new(&[
        ("gen.toml", "on_edit = 'overwrite'"),
        ("templates/a", "+++\nonce = true\n+++\nstart"),
    ]);
    project.build();
    project.write("public/a", "mine");
    project.write("templates/a", "{{ 2 }}");
    project.assert_fails(&["public/a is yours", "--force"]);
    project.build_with(&["--force"]);
    assert_eq!(project.read("public/a"), "2");
}

#[test]
fn a_file_that_was_once_read_may_become_an_output() {
    let project = Project::new(&[
        ("gen.toml", "output = '.'"),
        ("VERSION", "1"),
        ("layouts/v", "{{ read('VERSION') }}"),
        ("templates/README", "{{ call 'v' }}"),
    ]);
    project.build();
    project.remove("VERSION");
    project.write("layouts/v", "2");
    project.write("templates/VERSION", "{{ 2 }}");
    project.build();
    assert_eq!([project.read("README"), project.read("VERSION")], ["2", "2"]);
}
