//! The limits in Jinja, EJS and mote, within bounded memory and stack.

use crate::limits::build_capped;
use crate::support::{Project, Run};

/// Lower than the defaults only so that a debug build gets there soon.
const LOW: &str = "[limits]\nsteps = 2_000_000\nsize = 1_000_000";

fn project(settings: &str, suffix: &str, template: &str) -> Project {
    Project::new(&[("gen.toml", settings), (&format!("templates/a.{suffix}"), template)])
}

#[track_caller]
fn assert_refused(settings: &str, suffix: &str, template: &str, limit: &str) -> Run {
    let run = build_capped(&project(settings, suffix, template));
    let named = format!("the limit `{limit}`");
    assert!(run.err.contains(&named), "{template:.300}\ndoes not pass {named}:\n{}", run.err);
    run.assert_failed(&[&format!("templates/a.{suffix}")]);
    run
}

#[track_caller]
fn assert_renders(settings: &str, suffix: &str, template: &str, output: &str) {
    let project = project(settings, suffix, template);
    build_capped(&project).succeeded();
    assert_eq!(project.read("public/a"), output, "{template}");
}

fn nested(open: &str, close: &str, levels: usize) -> String {
    format!("{}1{}", open.repeat(levels), close.repeat(levels))
}

#[cfg(feature = "jinja")]
mod jinja {
    use super::*;

    /// Runs `step` so many times, with the namespace `n`.
    fn repeated(fields: &str, step: &str, times: usize) -> String {
        format!("{{% set n = namespace({fields}) %}}{{% for i in range({times}) %}}{step}{{% endfor %}}")
    }

    #[test]
    fn huge_values_are_refused() {
        for expression in [
            "'a' * 10**10",
            "['a' * 99999] * 99",
            "'a' | center(10**10)",
            "range(10**12)",
            "range(10**12) | list",
            "dict(*range(10**12))",
            "range(9999) | map('center', 9999)",
            "(',' * 99999).split(',') | length",
            "('\\n' * 99999).splitlines() | length",
            "('a ' * 99999) | wordwrap(1, wrapstring='-' * 99)",
            "'a'.center(999999, '😀') | length",
        ] {
            assert_refused(LOW, "j2", &format!("{{{{ {expression} }}}}"), "size");
        }
        for step in [
            "{% set n.s = n.s ~ n.s %}",
            "{% set n.s = n.s ~ 'a' * 99999 %}",
            "{% set n.a = n.a + n.a %}",
            "{% set n.a = [n.a, n.a] %}",
            "{% do n.a.extend(n.a) %}",
            "{% do n.a.append({'text': 'a' * 99999}) %}",
            "{% do n.d.update({i: 'a' * 99999}) %}",
            "{% set a, b = range(10**12) %}",
            "{% include range(10**12) %}",
        ] {
            assert_refused(LOW, "j2", &repeated("s='a', a=[1], d={}", step, 99), "size");
        }
    }

    #[test]
    fn text_is_bounded_wherever_it_goes() {
        for text in ["{{ 'a' * 999 }}".to_owned(), "a".repeat(999), "a".repeat(999) + "{% continue %}"] {
            let much = format!("{{% for i in range(9999) %}}{text}{{% endfor %}}");
            for (open, close) in [
                ("", ""),
                ("{% set unused %}", "{% endset %}"),
                ("{% filter length %}", "{% endfilter %}"),
                ("{% macro f() %}", "{% endmacro %}{{ f() | length }}"),
                (
                    "{% if top is defined %}",
                    "{% else %}{% set top %}{% set top = 1 %}{% include 'a.j2' %}{% endset %}{% endif %}",
                ),
            ] {
                assert_refused(LOW, "j2", &format!("{open}{much}{close}"), "size");
            }
        }
        let dropped = "{% macro f() %}{{ 'a' * 9999 }}{% endmacro %}{% for i in range(999) %}\
                       {% set a = f() %}{% set b %}{{ a }}{% endset %}{% endfor %}done";
        assert_renders(LOW, "j2", dropped, "done");
    }

    #[test]
    fn endless_work_is_refused() {
        let forks = "{% macro f(a, b, n) %}{{ f([a, a], [b, b], n - 1) if n else END }}{% endmacro %}{{ f(1, 1, 60) }}";
        for template in [
            "{% for a in range(999) %}{% for b in range(999) %}{% endfor %}{% endfor %}",
            "{{ (['a' * 99] * 5000) | sum(start='') | length }}",
            &forks.replace("END", "a == b"),
            &forks.replace("END", "[a, b] | sort | length"),
        ] {
            assert_refused("limits.steps = 200_000", "j2", template, "steps");
        }
    }

    #[test]
    fn each_kind_of_call_counts_once() {
        for template in [
            "{% macro f(n) %}{% for _ in [1] if n > 1 %}{{ f(n - 1) }}{% endfor %}{% endmacro %}{{ f(DEPTH) }}",
            "{% set n = n | default(0) + 1 %}{% if n <= DEPTH %}{% include 'a.j2' %}{% endif %}",
            "{% for n in [0] recursive %}{{ loop([n + 1]) if n < DEPTH }}{% endfor %}",
            "{% set n = namespace(a=0) %}{% block a %}{% set n.a = n.a + 1 %}{{ self.a() if n.a < DEPTH }}{% endblock %}",
        ] {
            for (settings, limit) in [("", 256), ("limits.call_depth = 2000", 2000)] {
                assert_renders(settings, "j2", &template.replace("DEPTH", &limit.to_string()), "");
                assert_refused(
                    settings,
                    "j2",
                    &template.replace("DEPTH", &(limit + 1).to_string()),
                    "call_depth",
                );
            }
        }
        assert_refused("", "j2", "{% macro f(a=f()) %}{% endmacro %}{{ f() }}", "call_depth");
        assert_refused("", "j2", "{% import 'a.j2' as a %}", "call_depth");
    }

    #[test]
    fn deep_source_is_refused() {
        assert_refused("", "j2", &format!("{{{{ {} }}}}", nested("(", ")", 50_000)), "nesting");
        for (template, problem) in [
            (format!("{{{{ {} }}}}", nested("", " + 1", 5_000)), "1000 operators"),
            (format!("{{{{ {} }}}}", nested("(", &(" + 1".repeat(900) + ")"), 60)), "1000 operators"),
            (format!("{{% if a %}}{}{{% endif %}}", "{% elif a %}".repeat(5_000)), "1000 branches"),
            (nested("{% with %}", "{% endwith %}", 50_000), "150 tags"),
        ] {
            build_capped(&project("", "j2", &template)).assert_failed(&["templates/a.j2:1", problem]);
        }
    }

    #[test]
    fn deep_values_are_refused_or_freed() {
        for value in ["[n.a]", "{'a': n.a}", "(n.a,)", "namespace(a=n.a)"] {
            assert_refused("", "j2", &repeated("a=1", &format!("{{% set n.a = {value} %}}"), 999), "nesting");
        }
        let two = "{% set a, b = [], [] %}".to_owned()
            + &repeated(
                "a=a, b=b",
                "{% do n.a.append([]), n.b.append([]) %}{% set n.a, n.b = n.a[0], n.b[0] %}",
                999,
            );
        for shown in ["a", "a == b", "a | tojson", "a | json"] {
            assert_refused("", "j2", &format!("{two}{{{{ {shown} }}}}"), "nesting");
        }
        for step in [
            "{% set n.a = cycler(n.a) %}",
            "{% set n.a = joiner(n.a) %}",
            "{% set last = n.a %}{% set n.a = namespace() %}{% set last.next = n.a %}",
        ] {
            let template = "{% set first = namespace() %}".to_owned() + &repeated("a=first", step, 60_000);
            assert_renders("", "j2", &template, "");
        }
    }

    /// The step limit counts copying, so a loop that copied what it has so far would pass it.
    #[test]
    fn growing_and_slicing_take_linear_work() {
        let grow = "{% set n.a = n.a + [i] %}{% set n.s = n.s ~ 'abc' + 'de' %}{% do n.a[i:], n.a == [] %}";
        let template = repeated("a=[], s=''", grow, 20_000) + "{{ n.a | length }} {{ n.s | length }}";
        assert_renders(LOW, "j2", &template, "20000 100000");
        let huge = "{{ range(10**12)[-2:] }} {{ range(10**12) < range(10**12) }}";
        assert_renders(LOW, "j2", huge, "[999999999998, 999999999999] False");
    }
}

#[cfg(feature = "ejs")]
mod ejs {
    use super::*;

    #[test]
    fn a_script_cannot_outlast_its_time() {
        for script in ["for (;;) try { for (;;); } catch {}", "/(a*)*b/.test('a'.repeat(99))"] {
            assert_refused("limits.script_seconds = 1", "ejs", &format!("<% {script} %>"), "script_seconds");
        }
    }

    #[test]
    fn a_script_cannot_outgrow_its_memory() {
        for script in [
            "for (const all = []; ; ) all.push('x'.repeat(999))",
            "new Array(9e6).fill(0)",
            "for (;;) range(99999)",
        ] {
            let settings = "[limits]\nscript_memory = 8_000_000\nscript_seconds = 999";
            assert_refused(settings, "ejs", &format!("<% {script} %>"), "script_memory");
        }
    }

    #[test]
    fn huge_strings_outputs_and_arguments_are_refused() {
        for template in [
            "<% for (let s = 'x'; ; ) s += s %>",
            "<% 'x'.repeat(1e12) %>",
            "<% 'x'.padStart(2e9) %>",
            "<% for (;;) { %>some text that never ends<% } %>",
            "<% for (;;) { %><%- 'x'.repeat(999) %><% } %>",
            "<% length(Array(1e5).fill('x'.repeat(1e5))) %>",
        ] {
            assert_refused(LOW, "ejs", template, "size");
        }
    }

    #[test]
    fn a_long_output_stays_whole_also_for_a_template_that_swaps_it() {
        let long = "<% for (let n = 0; n < 99999; n++) { %>\u{1f600}<%= n %><% } %>";
        let expected: String = (0..99999).map(|n| format!("\u{1f600}{n}")).collect();
        assert_renders("", "ejs", long, &expected);
        let swapping = format!("a{long}<% const taken = __output; __output = '' %><%= taken.length %>");
        assert_renders("", "ejs", &swapping, &(expected.encode_utf16().count() + 1).to_string());
    }

    #[test]
    fn depth_is_refused_and_can_be_raised() {
        let deep = "let a = []; for (let n = 0; n < 1e5; n++) a = [a];";
        for template in [
            "<%- include('a') %>",
            "<% (function f() { f() })() %>",
            &format!("<% {deep} JSON.stringify(a) %>"),
            &format!("<% {} %>", nested("(", ")", 50_000)),
        ] {
            assert_refused("", "ejs", template, "call_depth");
        }
        for script in [format!("{deep} json(a)"), "const a = []; a.push(a); json(a)".to_owned()] {
            build_capped(&project("", "ejs", &format!("\n<% {script} %>")))
                .assert_failed(&["the limit `nesting`", "a.ejs:2:"]);
        }
        let down = "<%= (function f(n) { return n ? f(n - 1) : 'done' })(20000) %>";
        assert_renders("limits.call_depth = 20000", "ejs", down, "done");
    }

    #[test]
    fn a_flood_of_logs_is_cut_short() {
        let warnings = project("", "ejs", "<% for (let n = 1; n < 9999; n++) console.log(`<${n}>`) %>")
            .run(&["build", "-v"])
            .err;
        assert!(warnings.contains("<1000>") && warnings.contains("more than 1000 times"));
        assert!(!warnings.contains("<1001>"));
    }
}

mod mote {
    use super::*;

    #[track_caller]
    fn assert_code_refused(settings: &str, code: &str, limit: &str) {
        assert_refused(settings, "mote", &format!("% {code}"), limit).assert_failed(&["a.mote:1"]);
    }

    #[test]
    fn deep_source_is_refused() {
        for settings in ["", "limits.nesting = 2000"] {
            for (open, close) in [
                ("(", ")"),
                ("[", "]"),
                ("!", ""),
                ("", "+1"),
                ("", ".abs"),
                ("", " if 1"),
                ("if 1;", ";end"),
                ("\"#{", "}\""),
            ] {
                assert_code_refused(settings, &nested(open, close, 50_000), "nesting");
            }
            assert_code_refused(settings, &nested("(", &("+1".repeat(60) + ")"), 60), "nesting");
        }
        let allowed = format!("{{{{ {}.flatten }}}}", nested("[", "]", 1900));
        assert_renders("limits.nesting = 2000", "mote", &allowed, "[1]");
    }

    #[test]
    fn deep_values_are_refused_or_freed() {
        for code in [
            "a = []; loop { a = [a] }",
            "a = nil; loop { a = {a: a} }",
            "a = [1]; loop { a = a.each }",
            "a = []; a << a; a.flatten",
            "a = {}; a[:a] = a; a.to_json",
        ] {
            assert_code_refused("", code, "nesting");
        }
        assert_renders("", "mote", "% first = a = []; 100_000.times { a << (a = []) }", "");
        assert_code_refused("", "render 'a'", "call_depth");
    }

    #[test]
    fn endless_work_is_refused() {
        for code in [
            "1 while true",
            "(1..).each { }",
            "a = b = [1]; 60.times { a, b = [] << a << a, [] << b << b }; a == b",
            "a = [1]; 60.times { a = [] << a << a }; {a => 1}",
            "all = (1..99).map { |n| /\\p{L}{9}#{n}/ }",
        ] {
            assert_code_refused("limits.steps = 100_000", code, "steps");
        }
    }

    #[test]
    fn huge_values_are_refused() {
        for code in [
            "s = 'x'; loop { s += s }",
            "a = [1]; loop { a += a }",
            "a = [1]; loop { a = [a, a] }",
            "a = []; loop { a << 'x' * 9999 }",
            "a = []; loop { a += [[1] * 999] }",
            "h = {}; (1..).each { |n| h[n] = 'x' * 9999 }",
            "'x' * 10 ** 12",
            "'x'.ljust(10 ** 12)",
            "'%999999999999d' % 1",
            "(1..10 ** 12).to_a",
            "(1..).map { 'x' * 9999 }",
            "(1..).group_by { |n| n }",
            "[][10 ** 12] = 1",
            "a = [1]; 60.times { a = [] << a << a }; a.to_json",
        ] {
            assert_code_refused(LOW, code, "size");
        }
    }

    /// The step limit counts copying, so a loop that copied what it has so far would pass it.
    #[test]
    fn growing_takes_linear_work() {
        let template = "% a, s, h = [], '', {}\n\
                        % 20_000.times { |n| a += [n]; s += 'abc'; s += 'de'; h.merge!(n => n); h.any?; a.count }\n\
                        {{ [a.size, s.size, h.size] }}";
        assert_renders("limits.steps = 2_000_000", "mote", template, "[20000, 100000, 20000]");
    }
}
