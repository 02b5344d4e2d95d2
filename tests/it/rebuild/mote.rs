//! mote templates, what they render, and each way in which Ruby reads data.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/mote/field.mote", "{{ data.ruby.n }} {{ data.ruby[:opt]&.size }}"),
        ("templates/mote/keys.mote", "{{ data.ruby.keys }}"),
        ("templates/mote/first.mote", "{{ data.ruby.list.first(2) }}"),
        ("templates/mote/last.mote", "{{ data.ruby.list.last }}"),
        ("templates/mote/count.mote", "{{ data.ruby.list.count }} {{ data.ruby.any? }}"),
        ("templates/mote/each.mote", "% data.ruby.list.each do |x|\n{{ x }}\n% end"),
        ("templates/mote/whole.mote", "{{ data.ruby.merge(z: 1) }}"),
        ("templates/mote/pages.mote", "{{ pages.map { |p| [p.title, pages.index(p.newer)] } }}"),
        ("templates/mote/clock.mote", "{{ Time.now }} {{ Date.today }}"),
        ("templates/mote/renderer.mote", "% render 'ruby-part', data.ruby"),
        ("templates/mote/caller.txt", "{{ call 'ruby-part.mote' with data.ruby }}"),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file(
        "data/ruby.yaml",
        &[
            "{n: 1, list: [1]}",
            "{list: [1], n: 1}",
            "{n: 2, list: [1, 2, 3]}",
            "{n: 1, list: [1, 2], opt: ab}",
        ],
    );
    scenario.file("layouts/ruby-part.mote", &["{{ n }} {{ opt ||= 0 }}", "{{ params }}"]);
    scenario.optional_file("templates/mote/ruby-part.mote", &["beside"]);
    scenario.problem("templates/raising.mote", "{{ nil.size }}");
}
