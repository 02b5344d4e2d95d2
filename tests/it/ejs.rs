//! EJS in projects: layouts, recorded reads, what renders share, and the graph.

use crate::language;
use crate::support::{Project, Run, assert_has};

#[test]
fn cases() {
    language::check("ejs");
}

fn blog(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write("content/a.md", "---\ntitle: A & B\ndate: 2020-02-19T23:30:00-05:00\n---\n*one*\n");
    project.write("content/b.md", "---\ntitle: Second\ndate: 2021-01-01\n---\ntwo\n");
    project
}

#[test]
fn a_layout_sees_its_page_the_globals_and_the_functions() {
    let layout = "<%- include('head') %>|<%- page.content %>|<%= page.content %>|<%= pages.indexOf(page) %>|\
                  <%= url('x.css') %>|<%= page.newer?.title %>|<%= 'older' in page %>";
    let project = blog(&[
        ("gen.toml", "[site]\nbase_url = '/docs/'\ntitle = 'Site'"),
        ("layouts/page.html.ejs", layout),
        ("layouts/head.ejs", "<%= page.title %> - <%= site.title %>"),
    ]);
    project.build();
    assert_eq!(
        project.read("public/a/index.html"),
        "A &amp; B - Site|<p><em>one</em></p>\n|&lt;p&gt;&lt;em&gt;one&lt;/em&gt;&lt;/p&gt;\n|1|/docs/x.css|Second|true"
    );
}

#[test]
fn settings_and_calls_reach_ejs() {
    let project = Project::new(&[
        ("gen.toml", "[[rules]]\nmatch = 'templates/ruled.txt'\nsyntax = 'ejs'"),
        ("templates/ruled.txt", "<%= 1 + 1 %>{{ 1 }}"),
        ("templates/front.txt", "+++\nsyntax = 'ejs'\nfor = 'x in [3]'\n+++\n<%= x %>"),
        ("templates/plain.txt.ejs", "no tags"),
        ("templates/caller.txt", "{{ call 'part.ejs' with [1, 2] as xs }}!"),
        ("layouts/part.ejs", "<%= xs.reverse() %>"),
    ]);
    project.build();
    let outputs =
        ["ruled", "front", "plain", "caller"].map(|name| project.read(&format!("public/{name}.txt")));
    assert_eq!(outputs, ["2{{ 1 }}", "3", "no tags", "2,1!"]);
}

#[test]
fn only_what_a_script_read_makes_it_run_again() {
    let project = blog(&[
        (
            "templates/titles.txt.ejs",
            "<% for (const p of pages) { p.seen = true %><%- include('row', p) %><% } %>",
        ),
        (
            "templates/lazy.txt.ejs",
            "<%- include('row', pages[0]) %><%= Object.keys(data.d) %><%= data.d.xs[0] %>",
        ),
        ("layouts/row.ejs", "<%= title %>;"),
        ("data/d.json", r#"{"xs": [1, 2], "other": 1}"#),
    ]);
    project.build();
    project.write("data/d.json", r#"{"xs": [1, 5, 6], "other": 2}"#);
    assert_eq!(project.build().rendered, 0);
    project.replace("content/b.md", "two", "changed");
    assert_eq!(project.build().rendered, 1);
    project.write("layouts/row.ejs", "[<%= title %>]");
    assert_eq!(project.build().rendered, 2);
    assert_eq!(project.read("public/titles.txt"), "[Second][A &amp; B]");
}

#[test]
fn a_render_leaves_nothing_for_the_next() {
    // Each pair is a change, and an expression that is true while the change shows.
    let traces = [
        ("leak = 1", "typeof leak != 'undefined'"),
        ("(0, eval)('var leak')", "'leak' in globalThis"),
        ("Object.defineProperty(globalThis, 'leak', { value: 1 })", "'leak' in globalThis"),
        ("Array.prototype.leak = 1", "[].leak"),
        ("Object.prototype[Symbol.for('leak')] = 1", "({})[Symbol.for('leak')]"),
        ("String.prototype.trim = () => 'leak'", "''.trim()"),
        ("delete Map.prototype.size", "new Map().size !== 0"),
        ("JSON = 1", "JSON === 1"),
        ("Math.max.leak = escapeFn.leak = 1", "Math.max.leak || escapeFn.leak"),
        ("Object.freeze(Math)", "Object.isFrozen(Math)"),
        ("Math.__proto__ = Array.prototype", "Math.map"),
        ("Reflect.defineProperty(Number, 'leak', { value: 1 })", "Number.leak"),
        ("Uint8Array.leak = 1", "Uint8Array.leak"),
        ("[].values().__proto__.leak = 1", "[].values().leak"),
        ("Error.stackTraceLimit = 1", "Error.stackTraceLimit == 1"),
        ("Promise.resolve().then(() => leak = 1)", "typeof leak != 'undefined'"),
        ("data.d.xs.push(2); vars.leak = 1", "data.d.xs.length > 1 || vars.leak"),
    ];
    let project = Project::new(&[("data/d.json", r#"{"xs": [1]}"#)]);
    for (number, (change, test)) in traces.iter().enumerate() {
        let front = format!("+++\nfor = 'n in range(3)'\npath = '{number}-{{{{ n }}}}'\n+++\n");
        project.write(&format!("templates/{number}.ejs"), format!("{front}<%= !!({test}) %><% {change} %>"));
    }
    project.build_with(&["-j", "1"]);
    for (number, (change, _)) in traces.iter().enumerate() {
        (0..3).for_each(|n| assert_eq!(project.read(&format!("public/{number}-{n}")), "false", "{change}"));
    }
}

#[test]
fn the_clock_and_random_numbers_keep_a_render_from_being_reused() {
    let project = Project::new(&[
        ("templates/clock.ejs", "<%= new Date().toISOString() %> <%= Date.now() %>"),
        ("templates/random.ejs", "<%= Math.random() < 1 %>"),
        ("templates/fixed.ejs", "<%= new Date(0).getFullYear() %>"),
    ]);
    let build = || {
        Run::from(project.command(&["build", "--json"]).env("SOURCE_DATE_EPOCH", "86400").output().unwrap())
            .built()
    };
    assert_eq!((build().rendered, build().rendered), (3, 2));
    assert_eq!(project.read("public/clock"), "1970-01-02T00:00:00.000Z 86400000");
}

#[test]
fn dates_follow_their_author_and_the_site_but_not_the_machine() {
    let project = blog(&[
        ("gen.toml", "[site]\ntimezone = 'Europe/Berlin'"),
        (
            "templates/dates.txt.ejs",
            "<% const d = pages[1].date %><%= d %>|<%= d.getDate() %>|<%= d.toISOString() %>|<%= date(d, '%H') %>|\
             <%= pages[0].date %>|<%= new Date(2020, 6, 1).toISOString() %>|<%= new Date('2020-01-01 10:00').getUTCHours() %>",
        ),
    ]);
    Run::from(project.command(&["build"]).env("TZ", "Asia/Tokyo").env("LC_ALL", "de_DE").output().unwrap())
        .succeeded();
    assert_eq!(
        project.read("public/dates.txt"),
        "2020-02-19T23:30:00-05:00|19|2020-02-20T04:30:00.000Z|23|2021-01-01|2020-06-30T22:00:00.000Z|9"
    );
}

#[test]
fn a_script_can_render_another_through_asset() {
    let project = Project::new(&[
        ("templates/a.txt.ejs", "<%= asset('b.css') %>"),
        ("templates/b.css.ejs", "<%= 1 %>"),
    ]);
    project.build();
    assert!(project.read("public/a.txt").starts_with("/b.css?v="));
}

#[test]
fn warnings_point_at_their_tag() {
    let project = Project::new(&[(
        "templates/a.ejs",
        "<%= url('x') %>\n<%= url('@/no.md') %>\n<% console.log('n', [1]) %>",
    )]);
    assert_has(&project.build().warnings, &["a.ejs:2:", "n [1]", "a.ejs:3:"]);
}

#[test]
fn the_graph_shows_includes_and_a_missing_one_waits_for_its_render() {
    let template = "<%- include('one', {}) %><% if (false) { include(\"none\"); include('t' + 'wo') } %>";
    let project = Project::new(&[
        ("templates/a.ejs", template),
        ("layouts/one.ejs", "<%- include(`two.txt`) %>"),
        ("layouts/two.txt", "{{ <%= 2 %>"),
    ]);
    project.build();
    assert_has(
        project.run(&["graph", "--format", "dot"]).succeeded(),
        &[r#""templates/a.ejs" -> "layouts/one.ejs""#, r#""layouts/one.ejs" -> "layouts/two.txt""#],
    );
}
