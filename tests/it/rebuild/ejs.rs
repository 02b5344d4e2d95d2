//! EJS templates, their includes, and each way in which a script reads data.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/ejs/field.ejs", "<%= data.scripted.a %> <%= data.scripted.late?.x %>"),
        ("templates/ejs/keys.ejs", "<%= Object.keys(data.scripted) %>"),
        ("templates/ejs/has.ejs", "<%= 'late' in data.scripted %> <%= 2 in data.scripted.xs %>"),
        ("templates/ejs/length.ejs", "<%= data.scripted.xs.length %>"),
        (
            "templates/ejs/changed.ejs",
            "<% data.scripted.xs.sort().push(0) %><%- JSON.stringify(data.scripted) %>",
        ),
        ("templates/ejs/function.ejs", "<%- yaml(data.scripted.xs) %> <%= url('a/') %>"),
        ("templates/ejs/pages.ejs", "<%= pages.map(p => [p.title, p.date, pages.indexOf(p.older)]) %>"),
        ("templates/ejs/clock.ejs", "<%= new Date() %>"),
        ("templates/ejs/zone.ejs", "<%= new Date(0).getHours() %>"),
        ("templates/ejs/includer.ejs", "<%- include('script-part', data.scripted) %>"),
        ("templates/ejs/optional.ejs", "<% try { %><%- include('script-extra') %><% } catch { %>none<% } %>"),
        ("templates/ejs/caller.txt", "{{ call 'script-part.ejs' with data.scripted }}"),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file(
        "data/scripted.json",
        &[
            r#"{"a": 1, "xs": [2, 1]}"#,
            r#"{"xs": [2, 1], "a": 1}"#,
            r#"{"a": 2, "xs": [2, 3]}"#,
            r#"{"a": 1, "xs": [2, 1, 0], "late": {"x": 1}}"#,
        ],
    );
    scenario.file("layouts/script-part.ejs", &["<%= a %>", "<%= xs %> <%= typeof late %>"]);
    scenario.optional_file("templates/ejs/script-part.ejs", &["beside"]);
    scenario.optional_file("layouts/script-extra.ejs", &["one", "two"]);
    scenario.problem("templates/throwing.ejs", "<%= nope %>");
}
