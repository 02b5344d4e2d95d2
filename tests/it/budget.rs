//! An output has one budget for all that it causes.

use crate::support::Project;

const FEW_STEPS: (&str, &str) = ("gen.toml", "[limits]\nsteps = 20000\nscript_seconds = 1");

#[test]
fn templated_bodies_draw_on_the_budget_of_the_output_that_reads_them() {
    let project = Project::new(&[FEW_STEPS]);
    for year in 1990..2020 {
        let body = "{{ if page.older }}{{ page.older.word_count }} {{ page.older.reading_time }}{{ end }}";
        project.write(
            &format!("content/{year}.md"),
            format!("---\ndate: {year}-01-01\ntemplated: true\n---\n{body}"),
        );
    }
    project.assert_fails(&["the limit `steps`"]);
}

#[test]
fn repeated_work_counts_whoever_does_it() {
    for template in [
        "{{ for _ in range(1000) }}{{ if pages[0].content }}{{ end }}{{ end }}",
        "{{ for _ in range(1000) }}{{ if url('gone.md') }}{{ end }}{{ end }}",
        "{{ for n in range(100) }}{{ if 'a' | matches('\\w{30}' ~ n) }}{{ end }}{{ end }}",
        "+++\nfor = 'n in range(100)'\nwhen = 'range(1000) | sum < 0'\n+++\n",
    ] {
        let body = "Some words. ".repeat(200);
        let project = Project::new(&[FEW_STEPS, ("content/a.md", &body), ("templates/t.txt", template)]);
        project.assert_fails(&["the limit `steps`", "templates/t.txt"]);
    }
}

#[test]
fn each_output_of_a_template_adds_to_the_budget_of_its_plan() {
    let template = "+++\nfor = 'n in range(1500)'\nwhen = 'range(8) | sum'\npath = '{{ n }}'\n+++\n";
    assert_eq!(Project::new(&[FEW_STEPS, ("templates/t.txt", template)]).build().outputs, 1500);
}

#[test]
fn a_reused_call_counts_its_depth() {
    let project = Project::new(&[
        ("gen.toml", "limits.call_depth = 6"),
        ("layouts/d", "{{ range(99) | sum }}{{ if n }}{{ call 'd' with {n: n - 1} }}{{ end }}"),
        (
            "layouts/e",
            "{{ if k }}{{ call 'e' with {k: k - 1} }}{{ else }}{{ call 'd' with {n: 3} }}{{ end }}",
        ),
        ("templates/a", "{{ call 'd' with {n: 3} }}"),
        ("templates/b", "{{ call 'e' with {k: 3} }}"),
    ]);
    project.run(&["build", "-j", "1"]).assert_failed(&["the limit `call_depth`"]);
}

#[test]
fn memory_counts_what_is_held_and_not_what_was_made() {
    let holding = "{{ define f(s) }}{{ f(s ~ 'y') }}{{ end }}{{ f('x' | repeat(1000000)) }}";
    let project = Project::new(&[("gen.toml", "limits.memory = 24000000"), ("templates/a", holding)]);
    project.assert_fails(&["the limit `memory`", "templates/a:1"]);
    project
        .write("templates/a", "{{ for n in range(55) }}{{ if 'x' | repeat(1000000 + n) }}{{ end }}{{ end }}");
    project.build();
}

#[cfg(target_os = "linux")]
#[test]
fn memory_stays_below_the_cap_of_the_process() {
    let holding = "{{ define f(s) }}{{ f(s ~ 'y') }}{{ end }}{{ f('x' | repeat(2000000)) }}";
    let project = Project::new(&[("gen.toml", "limits.call_depth = 900"), ("templates/a", holding)]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 2097152; exec \"$0\" build -j 2", env!("CARGO_BIN_EXE_gen")]);
    let error = String::from_utf8(shell.current_dir(project.path("")).output().unwrap().stderr).unwrap();
    assert!(error.contains("the limit `memory` is 268435456"), "{error}");
}

#[test]
fn an_output_that_takes_too_long_is_stopped() {
    let endless = "{{ for _ in range(99999) }}{{ for _ in range(99999) }}{{ end }}{{ end }}";
    let settings = "limits = { seconds = 1, steps = 1000000000000 }";
    Project::new(&[("gen.toml", settings), ("templates/a", endless)]).assert_fails(&["the limit `seconds`"]);
}

#[cfg(feature = "ejs")]
#[test]
fn scripts_share_their_time_and_cannot_escape_it() {
    for (name, template, limit) in [
        ("a.txt", "{{ for i in range(150) }}{{ call 'slow.ejs' with {i: i} }}{{ end }}", "script_seconds"),
        ("a.ejs", "<% for (;;) new Promise(() => { for (;;) {} }) %>", "script_seconds"),
        ("a.ejs", "<% (async () => { for (;;) await 0 })() %>", "script_seconds"),
        ("a.ejs", "<% for (;;) Array(3e6).indexOf(1) %>", "script_seconds"),
        ("a.ejs", "<%= Array(4e9).join('') %>", "size"),
    ] {
        let slow = ("layouts/slow.ejs", "<% let n = i; for (let k = 0; k < 5e6; k++) n++ %>");
        let project = Project::new(&[FEW_STEPS, slow, (&format!("templates/{name}"), template)]);
        project.assert_fails(&[&format!("the limit `{limit}`")]);
    }
}
