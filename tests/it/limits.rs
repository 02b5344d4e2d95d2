//! Input that asks for too much is refused by name, within bounded memory and stack.

use crate::support::{GEN, Project, Run};

/// Builds with little stack, and on Linux under a cap on memory.
pub fn build_capped(project: &Project) -> Run {
    if !cfg!(target_os = "linux") {
        return project.run(&["build"]);
    }
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -d 2000000; ulimit -s 1024; exec \"$0\" build -j 2", GEN]);
    shell.current_dir(&project.root).output().unwrap().into()
}

#[track_caller]
fn assert_refused(limit: &str, name: &str, text: &str) {
    // Lower than the defaults only so that a debug build gets there soon.
    let project = Project::new(&[("gen.toml", "[limits]\nsteps = 300_000\nsize = 4_000_000"), (name, text)]);
    build_capped(&project).assert_failed(&[name, &format!("the limit `{limit}`")]);
}

#[test]
fn deep_nesting_is_refused() {
    const DEEP: usize = 50_000;
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(DEEP), close.repeat(DEEP));
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("{a: ", "} "),
        ("- ", ""),
        ("not ", ""),
        ("x => ", ""),
        ("f(", ")"),
        ("1 + ", ""),
        ("", " | f"),
        ("1 if 1 else ", ""),
    ] {
        assert_refused("nesting", "templates/t", &format!("{{{{ ({}) }}}}", nested(open, close)));
    }
    // No bracket and no chain is too deep, but each chain stands on the one in its brackets.
    let stacked = (0..50).fold("1".to_owned(), |inner, _| format!("({inner}){}", " + 1".repeat(50)));
    assert_refused("nesting", "templates/t", &format!("{{{{ {stacked} }}}}"));
    assert_refused("nesting", "templates/t", &nested("{{ if 1 }}", "{{ end }}"));
    assert_refused(
        "nesting",
        "templates/t",
        "{{ let x = [] }}{{ for _ in range(9999) }}{{ set x = [x] }}{{ end }}",
    );
    assert_refused("nesting", "data/d.json", &nested("[", "]"));
    assert_refused("nesting", "data/d.yaml", &nested("- ", ""));
    assert_refused("nesting", "content/p.md", &nested("> ", ""));
}

#[test]
fn endless_recursion_is_refused() {
    for template in [
        "{{ call './t' }}",
        "{{ define f() }}{{ f() }}{{ end }}{{ f() }}",
        "{{ let f = g => [1] | map(x => g(g)) }}{{ f(f) }}",
    ] {
        assert_refused("call_depth", "templates/t", template);
    }
}

#[test]
fn endless_work_is_refused() {
    for template in [
        "{{ let r = range(999) }}{{ for a in r }}{{ for b in r }}{{ for c in r }}{{ end }}{{ end }}{{ end }}",
        "{{ define f(n) }}{{ if n }}{{ f(n - 1) }}{{ f(n - 1) }}{{ end }}{{ end }}{{ f(99) }}",
        "{{ let s = 'x' | repeat(999999) }}{{ for _ in range(9999) }}{{ let t = s | uppercase }}{{ end }}",
    ] {
        assert_refused("steps", "templates/t", template);
    }
}

#[test]
fn huge_values_and_outputs_are_refused() {
    for template in [
        "{{ 'x' | repeat(9999999999999) }}",
        "{{ 'x' | pad_left(9999999999999) }}",
        "{{ range(9999999999999) }}",
        "{{ 'a\n' | repeat(99999) | indent(99999) }}",
        "{{ let s = 'x' | repeat(99999) }}{{ s | replace('x', s) }}",
        "{{ let s = 'x' | repeat(99999) }}{{ s | regex_replace('x', s) }}",
        "{{ let s = 'x' | repeat(99999) }}{{ range(9999) | join(s) }}",
        "{{ let s = 'x' | repeat(99999) }}{{ for _ in range(9999) }}{{ s }}{{ end }}",
        "{{ let s = 'x' }}{{ for _ in range(99) }}{{ set s = s ~ s }}{{ end }}",
        "{{ let x = [1] }}{{ for _ in range(99) }}{{ set x = [x, x] }}{{ end }}",
    ] {
        assert_refused("size", "templates/t", template);
    }
    assert_refused("size", "content/p.md", &"x".repeat(4_000_001));
}

#[test]
fn a_value_that_is_only_large_once_it_is_computed_is_refused() {
    for template in ["{{ many }}", "{{ many | json }}", "{{ many | string }}", "{{ '' ~ many }}"] {
        for item in ["data.big", "pages[0]"] {
            let project = Project::new(&[
                ("gen.toml", "limits.size = 4_000_000"),
                ("data/big.json", &format!("[\"{}\"]", "x".repeat(1_000_000))),
                ("content/p.md", &"x".repeat(1_000_000)),
                ("templates/t", &format!("{{{{ let many = range(9999) | map(_ => {item}) }}}}{template}")),
            ]);
            build_capped(&project).assert_failed(&["templates/t:1", "the limit `size`"]);
        }
    }
}

#[test]
fn too_many_outputs_are_refused() {
    for settings in ["for = 'n in range(11)'", "for = 'n in range(4)'\npaginate = 'range(3)'\nper_page = 1"] {
        let template = format!("+++\n{settings}\npath = '{{{{ n }}}}/index.html'\n+++\n");
        let project = Project::new(&[("gen.toml", "limits.outputs = 10"), ("templates/t", &template)]);
        project.assert_fails(&["templates/t:", "the limit `outputs` is 10"]);
        project.write("gen.toml", "limits.outputs = 12");
        project.build();
    }
}

/// Else a layout with an endless loop would use up its steps once for each page.
#[test]
fn a_template_that_passed_a_limit_makes_no_later_outputs() {
    let template = "+++\nfor = 'n in range(100, 999)'\npath = '{{ n }}'\n+++\n\
        {{ if n == 120 }}{{ range(9999) }}{{ else if n != 110 and n < 120 }}{{ else }}{{ fail('at ' ~ n) }}{{ end }}";
    let files =
        [("gen.toml", "limits.steps = 1000"), ("templates/t", template), ("templates/z", "{{ nope }}")];
    let project = Project::new(&files);
    let (alone, together) = (project.run(&["build", "-j", "1"]), project.run(&["build", "-j", "8"]));
    alone.assert_failed(&["at 110", "the limit `steps`", "templates/z:1:4", "with 3 errors"]);
    assert_eq!(alone.err, together.err);
}

#[test]
fn a_yaml_bomb_is_refused() {
    let levels: String = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    let project = Project::new(&[("data/d.yaml", &format!("a0: &a0 x\n{levels}"))]);
    build_capped(&project).assert_failed(&["data/d.yaml", "the limit `yaml_aliases`"]);
}

#[test]
fn a_limit_can_be_raised_without_overflowing_the_stack() {
    let deep = format!("{{{{ {}1{} | length }}}}", "[".repeat(1900), "]".repeat(1900));
    let project = Project::new(&[
        ("gen.toml", "[limits]\ncall_depth = 6000\nnesting = 2000"),
        ("templates/calls", "{{ let down = (f, n) => f(f, n - 1) if n else 'done' }}{{ down(down, 5000) }}"),
        ("templates/deep", &deep),
    ]);
    build_capped(&project).succeeded();
    assert_eq!([project.read("public/calls"), project.read("public/deep")], ["done", "1"]);
}

#[test]
fn a_chain_of_functions_is_freed_without_overflowing_the_stack() {
    let template =
        "{{ let f = () => 0 }}{{ for _ in range(200000) }}{{ set f = (g => () => g)(f) }}{{ end }}done";
    let project = Project::new(&[
        ("templates/t", "{{ range(200000) | map(n => () => n) | length }}"),
        ("templates/u", template),
    ]);
    build_capped(&project).succeeded();
}

/// The step limit counts copying, so a loop that copied what it has so far would pass it.
#[test]
fn growing_a_list_or_a_string_takes_linear_work() {
    let template = "{{ let xs = [] }}{{ let s = '' }}{{ for n in range(20000) }}{{ set xs = xs + [n] }}{{ set s = s ~ 'abc' }}{{ end }}{{ xs | length }} {{ s | length }}";
    let project = Project::new(&[("gen.toml", "limits.steps = 100_000"), ("templates/t", template)]);
    project.build();
    assert_eq!(project.read("public/t"), "20000 60000");
}
