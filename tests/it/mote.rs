//! mote in projects: layouts, recorded reads and the limits.

use crate::language;
use crate::support::Project;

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
fn code_cannot_pass_the_limits() {
    let project = Project::new(&[("gen.toml", "[limits]\nsteps = 2_000_000\nsize = 1_000_000")]);
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(50_000), close.repeat(50_000));
    for (code, limit) in [
        (deep("(", ")"), "nesting"),
        (deep("[", "]"), "nesting"),
        (deep("!", ""), "nesting"),
        (deep("", "+1"), "nesting"),
        (deep("", ".abs"), "nesting"),
        (deep("", " if 1"), "nesting"),
        (deep("if 1;", ";end"), "nesting"),
        (deep("\"#{", "}\""), "nesting"),
        ("a = []; 100_000.times { a = [a] }; a.inspect".to_owned(), "nesting"),
        ("a = []; a << a; a.flatten".to_owned(), "nesting"),
        ("1 while true".to_owned(), "steps"),
        ("(1..).each { }".to_owned(), "steps"),
        ("a = b = [1]; 60.times { a, b = [a, a], [b, b] }; a == b".to_owned(), "steps"),
        ("s = 'x'; loop { s += s }".to_owned(), "size"),
        ("'x' * 10 ** 12".to_owned(), "size"),
        ("(1..10 ** 12).to_a".to_owned(), "size"),
        ("[][10 ** 12] = 1".to_owned(), "size"),
        ("render 'a.mote'".to_owned(), "call_depth"),
    ] {
        project.write("templates/a.mote", format!("% {code}"));
        project.assert_fails(&[&format!("the limit `{limit}`"), "templates/a.mote:1"]);
    }
}
