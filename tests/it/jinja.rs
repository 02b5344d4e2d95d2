//! Jinja templates in projects and in the library. tests/language/jinja has the language itself.

use crate::support::Project;

#[cfg(not(feature = "jinja"))]
#[test]
fn a_build_without_the_feature_says_so() {
    Project::new(&[("templates/a.txt.j2", "{{ 1 }}")])
        .assert_fails(&["templates/a.txt.j2", "feature `jinja`"]);
}

#[cfg(feature = "jinja")]
mod with_the_feature {
    use gen_build::{Engine, Value};

    use super::Project;
    use crate::support::assert_has;

    #[test]
    fn language() {
        crate::language::check("jinja");
    }

    #[test]
    fn a_layout_extends_and_includes_and_is_rebuilt_by_what_it_read() {
        let project = Project::new(&[
            ("content/a.md", "---\ntitle: A & B\ndate: 2020-02-19\n---\n*one*"),
            ("content/b.md", "---\ntitle: C\ndate: 2020-02-18\n---\ntwo"),
            ("layouts/base.html", "{% block main %}{% endblock %}{% include 'parts/menu.html' %}"),
            (
                "layouts/parts/menu.html",
                "{% for p in pages %}{{ '*' if p == page else p.title }}{% endfor %}",
            ),
            (
                "layouts/page.html.j2",
                "{% extends 'base.html' %}{% block main %}{{ page.title }} {{ page.date.year }} {{ page.content }}{% endblock %}",
            ),
        ]);
        project.build();
        assert_eq!(project.read("public/a/index.html"), "A &amp; B 2020 <p><em>one</em></p>\n*C");
        assert_eq!(project.build().rendered, 0);
        project.replace("content/b.md", "two", "three");
        assert_eq!(project.build().rendered, 1);
        project.replace("layouts/parts/menu.html", "*", "+");
        assert_eq!(project.build().rendered, 2);
        assert_has(project.run(&["graph"]).succeeded(), &["layouts/base.html", "layouts/parts/menu.html"]);
    }

    #[test]
    fn a_rule_picks_jinja_and_paths_start_at_the_root() {
        let project = Project::new(&[
            ("gen.toml", "[[rules]]\nmatch = 'templates/**'\nsyntax = 'jinja'"),
            ("templates/base.txt", "[{% block a %}{% endblock %}]"),
            ("templates/deep/base.txt", "{% extends 'base.txt' %}{% block a %}deep{% endblock %}"),
            (
                "templates/maybe.txt",
                "{% if false %}{% include 'nowhere' %}{% endif %}{% include 'x' ignore missing %}",
            ),
        ]);
        project.build();
        assert_eq!(project.read("public/deep/base.txt"), "[deep]");
        assert_eq!(project.build().rendered, 0);
        project.write("layouts/x", "found");
        assert_eq!(project.build().rendered, 1);
        assert_eq!(project.read("public/maybe.txt"), "found");
    }

    #[test]
    fn only_the_outputs_that_read_a_field_or_drew_a_lot_are_rendered_again() {
        let project = Project::new(&[
            ("data/d.yaml", "{a: {n: 1}, b: {n: 2}}"),
            ("templates/a.j2", "{{ data.d.a.n }}"),
            ("templates/b.j2", "{{ data.d['b'].n }}"),
            ("templates/lot.j2", "{{ [1] | random }}"),
        ]);
        project.build();
        assert_eq!(project.build().rendered, 1);
        project.replace("data/d.yaml", "2", "3");
        assert_eq!(project.build().rendered, 2);
    }

    #[test]
    fn without_strict_undefined_prints_nothing() {
        let project =
            Project::new(&[("gen.toml", "strict = false"), ("templates/a.j2", "[{{ a.b }}{{ c | upper }}]")]);
        project.build();
        assert_eq!(project.read("public/a"), "[]");
    }

    #[test]
    fn a_registered_function_is_a_filter_and_a_function() {
        let mut engine = Engine::new();
        engine.add_function("twice", |arguments| Ok(Value::from(arguments[0].to_string().repeat(2))));
        let text = engine.render_source("a.j2", "{{ 'a' | twice }} {{ twice(1) }}", &());
        assert_eq!(text.unwrap(), "aa 11");
    }
}
