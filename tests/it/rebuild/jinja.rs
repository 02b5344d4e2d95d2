//! What a Jinja template can read: data in each way, other templates, and gen's functions.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/jinja/field.txt.j2", "{{ data.jinja.map.a }}"),
        ("templates/jinja/absent.txt.j2", "{{ data.jinja.map.b is defined }}"),
        ("templates/jinja/holds.txt.j2", "{{ 'c' in data.jinja.map }}"),
        ("templates/jinja/keys.txt.j2", "{% for key in data.jinja.map %}{{ key }}{% endfor %}"),
        ("templates/jinja/items.txt.j2", "{{ data.jinja.map.items() }}"),
        ("templates/jinja/length.txt.j2", "{{ data.jinja.list | length }}"),
        ("templates/jinja/truth.txt.j2", "{% if data.jinja.list %}some{% endif %}"),
        ("templates/jinja/last.txt.j2", "{{ data.jinja.list[-1] | default('none') }}"),
        ("templates/jinja/equal.txt.j2", "{{ data.jinja.list == [{'n': 1}] }}"),
        ("templates/jinja/slice.txt.j2", "{{ data.jinja.list[1:] }}"),
        ("templates/jinja/mapped.txt.j2", "{{ data.jinja.list | map(attribute='n') | join }}"),
        ("templates/jinja/whole.txt.j2", "{{ data.jinja | tojson }}"),
        ("templates/jinja/builtin.txt.j2", "{{ data.jinja.map | yaml }}"),
        ("templates/jinja/titles.txt.j2", "{% for page in pages %}{{ page.title }}{% endfor %}"),
        ("templates/jinja/year.txt.j2", "{% now 'utc', '%Y' %}"),
        ("templates/jinja/zoned.txt.j2", "{% now 'Asia/Tokyo', '%S' %}"),
        ("templates/jinja/child.html.j2", "{% extends 'jinja-base.html' %}{% block a %}<{% endblock %}"),
        ("templates/jinja/optional.txt.j2", "{% include 'jinja-optional.txt' ignore missing %}"),
        ("templates/jinja/macro.txt.j2", "{% import 'jinja-macros.txt' as m %}{{ m.f() }}"),
        ("templates/jinja/call-1.txt", "{{ call 'jinja-called.j2' with {} }}"),
        ("templates/jinja/call-2.txt", "{{ call 'jinja-called.j2' with {} }}"),
        ("layouts/jinja-called.j2", "{% for _ in range(30) %}{% include 'jinja-part.txt' %}{% endfor %}"),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file(
        "data/jinja.yaml",
        &[
            "{map: {a: 1}, list: [{n: 1}]}",
            "{map: {a: 2, b: 1}, list: [{n: 2}]}",
            "{map: {c: [1], a: 1}, list: []}",
            "{map: {c: [2], a: 1}, list: [{n: 1}, {n: 3}]}",
        ],
    );
    scenario
        .file("layouts/jinja-base.html", &["1{% block a %}{% endblock %}", "2{% block a %}{% endblock %}"]);
    scenario.file("layouts/jinja-part.txt", &["one", "{{ data.jinja.map.a }}"]);
    scenario.file(
        "layouts/jinja-macros.txt",
        &["{% macro f() %}1{% endmacro %}", "{% macro f() %}2{% endmacro %}"],
    );
    scenario.optional_file("layouts/jinja-optional.txt", &["one", "two"]);
    scenario.optional_file("templates/jinja-optional.txt", &["at the root"]);
    scenario.file("templates/jinja/blocks.txt.j2", &["{% include 'jinja-blocks.txt' %}"]);
    scenario.file("layouts/jinja-blocks.txt", &["  {% if true %}\n{{ none }}{% endif %}"]);
    scenario.setting(
        "[[rules]] # blocks",
        &[
            "match = '*blocks.txt*'\ntrim_blocks = false",
            "match = '*blocks.txt*'\ntrim_blocks = true",
            "match = 'layouts/jinja-blocks.txt'\nlstrip_blocks = true",
            "match = '*blocks.txt*'\nansible = true",
        ],
    );
    scenario.problem("templates/jinja/broken.txt.j2", "{% include 'jinja-nowhere.txt' %}");
}
