//! Work that outputs share: early cutoff for calls, and derived values.

use crate::support::{Project, assert_has};

fn post(title: &str, extra: &str) -> String {
    format!("---\ntitle: {title}\n{extra}\n---\nText.")
}

/// Three posts, of which `a` is in the menu, under a layout and with `files`.
fn site(layout: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write("layouts/page.html", layout);
    project.write("content/a.md", post("A", "nav: true\ntags: [x]"));
    project.write("content/b.md", post("B", "tags: [x, y]"));
    project.write("content/c.md", post("C", "tags: [z]"));
    project
}

const MENU: (&str, &str) = ("layouts/menu.html", "{{ pages | filter('nav') | map('title') | join }}");

#[test]
fn a_page_depends_on_the_text_of_a_shared_call_and_not_on_what_that_read() {
    for call in ["{{ call 'menu.html' }}", "{{ call 'menu.html' with {} }}", "{{ call 'outer.html' }}"] {
        let project = site(call, &[MENU, ("layouts/outer.html", "{{ call 'menu.html' }}")]);
        project.build();
        project.write("content/d.md", post("D", ""));
        assert_eq!(project.build().rendered, 1, "{call}");
        project.write("content/e.md", post("E", ""));
        assert_eq!(project.build().rendered, 1, "{call}");
        project.write("content/d.md", post("D", "nav: true"));
        assert_eq!(project.build().rendered, 5, "{call}");
        assert_eq!(project.read("public/b/index.html"), "AD");
    }
}

#[test]
fn a_shared_call_is_checked_for_each_model_that_it_saw() {
    let list =
        "{{ pages | filter(other => page.tags[0] in other.tags and other != page) | map('title') | join }}";
    let project = site("{{ call 'list.html' }}", &[("layouts/list.html", list)]);
    project.build();
    project.write("content/d.md", post("D", "tags: [z]"));
    assert_eq!(project.build().rendered, 2);
    assert_eq!(["a", "c"].map(|name| project.read(&format!("public/{name}/index.html"))), ["B", "D"]);
}

#[test]
fn a_shared_call_that_comes_to_read_more_of_its_model_renders_its_callers() {
    let menu = "{{ for other in pages | filter('shout') }}{{ page.title }}{{ end }}";
    let project = site("{{ call 'menu.html' }}", &[("layouts/menu.html", menu)]);
    project.build();
    project.write("content/d.md", post("D", "shout: true"));
    project.build();
    assert_eq!(project.read("public/b/index.html"), "B");
}

#[test]
fn a_shared_call_keeps_its_warnings_in_step() {
    let menu = "{{ for other in pages | filter('link') }}{{ if url(other.link) }}{{ end }}{{ end }}";
    let project = site("{{ call 'menu.html' }}", &[("layouts/menu.html", menu)]);
    project.build();
    for (link, is_broken) in [("gone.md", true), ("a.md", false)] {
        project.write("content/c.md", post("C", &format!("link: {link}")));
        assert_eq!(project.build().warnings.contains("gone.md"), is_broken);
    }
}

#[test]
fn a_limit_holds_whether_or_not_a_result_is_reused() {
    let work = "range(vars.n) | sum > 0";
    let files = [
        ("layouts/w.txt", &*format!("{{{{ {work} and length(pages) }}}}")),
        ("layouts/lib", &format!("{{{{ let f = () => {work} }}}}")),
    ];
    for shared in ["{{ call 'w.txt' }}", "{{ derive('lib', 'f') }}"] {
        let project = site(&format!("{{{{ range(300) | sum }}}}{shared}"), &files);
        project.write("gen.toml", "limits.steps = 1000\nvars.n = 50");
        project.build();
        project.replace("gen.toml", "50", "300");
        project.assert_fails(&["the limit `steps`"]);
    }
}

const RELATED: (&str, &str) = (
    "layouts/related.gen",
    "{{ let of = post => pages | filter(other => other != post and other.tags | any(tag => tag in post.tags)) }}
     {{ let all = () => pages | group_by('source') | map((one, source) => {source: source, posts: of(one[0])}) | group_by('source') }}",
);

#[test]
fn a_reader_of_a_derived_value_depends_only_on_what_it_reads_of_it() {
    for related in ["derive('related.gen', 'all')[page.source][0].posts", "derive('related.gen', 'of', page)"]
    {
        let project = site(&format!("{{{{ {related} | map('title') | join }}}}"), &[RELATED]);
        project.build();
        assert_eq!(project.read("public/a/index.html"), "B");
        project.write("content/d.md", post("D", "tags: [z]"));
        assert_eq!(project.build().rendered, 2, "{related}");
        assert_eq!(project.read("public/c/index.html"), "D");
        project.write("content/b.md", post("Renamed", "tags: [x, y]"));
        assert_eq!(project.build().rendered, 1, "{related}");
        assert_eq!(project.read("public/a/index.html"), "Renamed");
    }
}

#[test]
fn why_explains_through_derived_values_and_shared_calls() {
    let project =
        site("{{ call 'menu.html' }}{{ derive('related.gen', 'of', page) | length }}", &[MENU, RELATED]);
    project.build();
    project.write("content/c.md", post("C", "nav: true\ntags: [x]"));
    let said = project.run(&["why", "a/"]).succeeded().to_owned();
    let derived = r#"derive("related.gen", "of", "content/a.md")"#;
    assert_has(&said, &["layouts/related.gen", &format!("pages[…].tags, through {derived}")]);
    assert_has(
        &said,
        &[&format!("{derived} changed, since pages changed"), "call \"menu.html\" changed, since pages"],
    );
    assert_has(project.run(&["graph"]).succeeded(), &["derive"]);
}

#[test]
fn a_derived_value_costs_an_output_its_steps_once() {
    let project = Project::new(&[
        ("gen.toml", "limits.steps = 5000"),
        ("layouts/lib", "{{ let total = n => range(1000 + n) | sum }}"),
        ("templates/a", "{{ for n in range(100) }}{{ if derive('lib', 'total', 0) }}{{ end }}{{ end }}"),
    ]);
    project.build();
    project.replace("templates/a", "0) }}{{ end }}{{ end }}", "n) }}{{ end }}{{ end }}");
    project.assert_fails(&["the limit `steps`"]);
}

#[test]
fn text_that_a_library_did_not_escape_is_escaped_where_it_is_printed() {
    let library = "{{ define tag(text) }}<b>{{ text }}</b>{{ end }}";
    let page = "{{ derive('lib.gen', 'tag', '&') }} {{ derive('lib.html', 'tag', '&') }}";
    let project = Project::new(&[
        ("layouts/lib.gen", library),
        ("layouts/lib.html", library),
        ("templates/a.html", page),
    ]);
    project.build();
    assert_eq!(project.read("public/a.html"), "&lt;b&gt;&amp;&lt;/b&gt; <b>&amp;</b>");
}

#[test]
fn a_wrong_derive_is_explained() {
    let library = "{{ let loop = () => derive('lib', 'loop') }}\n{{ let maker = () => x => x }}\n{{ let bad = () => 1 // 0 }}";
    for (call, texts) in [
        ("'lib', 'lop'", &["defines no function `lop`", "did you mean `loop`?"][..]),
        ("'lib', 'loop'", &["the limit `call_depth`"]),
        ("'lib', 'maker'", &["neither take nor give a function"]),
        ("'lib', 'bad'", &["layouts/lib:3", "derived at templates/a:1"]),
        ("'nowhere', 'f'", &["cannot find the template `nowhere`"]),
    ] {
        let project =
            Project::new(&[("layouts/lib", library), ("templates/a", &format!("{{{{ derive({call}) }}}}"))]);
        project.assert_fails(texts);
    }
}

#[test]
fn a_shared_call_may_be_entered_again_through_a_templated_body() {
    let project = Project::new(&[
        ("layouts/card.html", "<b>{{ post.title }}</b> {{ post.summary }}"),
        ("layouts/page.html", "{{ page.title }}"),
        ("templates/index.html", "{{ for post in pages }}{{ call 'card.html' with {post: post} }}{{ end }}"),
        ("content/old.md", "---\ndate: 2020-01-01\n---\nFirst words."),
        (
            "content/new.md",
            "---\ndate: 2021-01-01\ntemplated: true\n---\nSee {{ call 'card.html' with {post: page.older} }}",
        ),
    ]);
    project.build();
    assert_eq!(project.read("public/index.html").matches("First words").count(), 2);
}

#[test]
fn a_call_with_constant_arguments_is_read_by_every_page() {
    let library =
        "{{ let name = () => site.name }}{{ let own = () => page.title }}{{ let all = () => pages }}";
    let layout = "{{ import 'lib.html' as lib }}{{ lib.name() }} {{ url('c.md') }} {{ lib.all()[0].title }} {{ page.title }}";
    let project = site(layout, &[("gen.toml", "[site]\nname = 'One'")]);
    // The second library names `page`, and so must be made for each model.
    for (library, own) in [(&*library.replace("page.title", "1"), "1"), (library, "C")] {
        project.write("layouts/lib.html", library);
        project.write("layouts/page.html", format!("{layout} {{{{ lib.own() }}}}"));
        for (name, slug) in [("One", "c"), ("Two", "c"), ("Two", "moved")] {
            project.write("gen.toml", format!("[site]\nname = '{name}'\nother = '{slug}'"));
            project.write("content/c.md", post("C", &format!("slug: {slug}")));
            assert_eq!(project.build_with(&["-j1"]).rendered, 3);
            assert_eq!(
                project.read(&format!("public/{slug}/index.html")),
                format!("{name} /{slug}/ A C {own}")
            );
        }
        project.write("gen.toml", "[site]\nname = 'Two'");
        assert_eq!(project.build().rendered, 0);
    }
}

#[test]
fn a_fallback_gives_way_to_any_other_output() {
    let template =
        "+++\nfor = 'name in [\"a\", \"d\", \"d\"]'\npath = '{{ name }}/'\nfallback = true\n+++\nSpare";
    let project = site("{{ page.title }}", &[("templates/spare.html", template)]);
    assert_eq!(project.build().warnings, "");
    assert_eq!(["a", "d"].map(|name| project.read(&format!("public/{name}/index.html"))), ["A", "Spare"]);
}
