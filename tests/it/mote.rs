//! mote in projects: layouts, recorded reads and the graph.

use crate::language;
use crate::support::{Project, assert_has};

#[test]
fn cases() {
    language::check("mote");
}

#[test]
fn a_layout_sees_its_page_the_globals_and_the_functions() {
    let layout = "% render \"head\", title: page.title\n{{ page[:content] }}{{ page.date.strftime('%Y') }} \
                  {{ pages.index(page) }} {{ url('x.css') }}";
    let project = Project::new(&[
        ("gen.toml", "[site]\nbase_url = '/docs/'\ntitle = 'Site'"),
        ("content/a.md", "---\ntitle: A & B\ndate: 2020-02-19\n---\n*one*\n"),
        ("layouts/page.html.mote", layout),
        ("layouts/head.mote", "{{ title }}|{{ escape(title) }}|{{ site.title }}\n"),
    ]);
    project.build();
    assert_eq!(
        project.read("public/a/index.html"),
        "A & B|A &amp; B|Site\n<p><em>one</em></p>\n2020 0 /docs/x.css"
    );
}

#[test]
fn settings_and_calls_reach_mote() {
    let project = Project::new(&[
        ("gen.toml", "[[rules]]\nmatch = 'templates/ruled.txt'\nsyntax = 'mote'"),
        ("templates/ruled.txt", "% # no braces\ntext"),
        ("templates/front.txt", "+++\nsyntax = 'mote'\nfor = 'x in [3]'\n+++\n% x /= 2\n{{ x }}"),
        ("templates/caller.txt", "{{ call 'part.mote' with [1, 2] as xs }}!"),
        ("layouts/part.mote", "{{ xs.reverse }}"),
    ]);
    project.build();
    let outputs = ["ruled", "front", "caller"].map(|name| project.read(&format!("public/{name}.txt")));
    assert_eq!(outputs, ["text", "1", "[2, 1]!"]);
}

#[test]
fn only_what_a_template_read_makes_it_run_again() {
    let project = Project::new(&[
        (
            "templates/a.mote",
            "% data.d.rows.first(2).each do |row|\n% render 'row', row\n% end\n{{ data.d.keys }}",
        ),
        ("layouts/row.mote", "{{ params[:name] }};"),
        ("data/d.yaml", "rows: [{name: a, n: 1}, {name: b}, {name: c}]\nother: 1"),
    ]);
    project.build();
    project.write("data/d.yaml", "rows: [{name: a, n: 2}, {name: b}, {name: z}, {}]\nother: 2");
    assert_eq!(project.build().rendered, 0);
    project.write("layouts/row.mote", "[{{ name }}]");
    assert_eq!(project.build().rendered, 1);
    assert_eq!(project.read("public/a"), r#"[a][b]["rows", "other"]"#);
}

#[test]
fn the_graph_shows_renders_and_a_missing_one_waits_for_its_render() {
    let project = Project::new(&[
        ("templates/a.mote", "% render 'one', n: 1\n% render 'none' if false"),
        ("layouts/one.mote", "{{ mote('two') }}"),
        ("layouts/two", "% if true\n2\n% end"),
    ]);
    project.build();
    assert_has(
        project.run(&["graph", "--format", "dot"]).succeeded(),
        &[r#""templates/a.mote" -> "layouts/one.mote""#, r#""layouts/one.mote" -> "layouts/two""#],
    );
}
