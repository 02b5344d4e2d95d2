//! Settings, flags, the environment, the clock, and files that are read on demand.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("templates/outside/site.txt", "{{ site.title ?? 'untitled' }}"),
        ("templates/outside/vars.txt", "{{ vars.count | json }} {{ vars.extra ?? 'none' }}"),
        ("templates/outside/env.txt", "{{ env('REBUILD_VALUE') | json }}"),
        ("templates/outside/now.txt", "{{ now() }}"),
        ("templates/outside/year.txt", "{{ now() | date('%Y') }}"),
        ("templates/outside/zone.txt", "{{ '2020-06-01 12:00' | date('%z') }}"),
        ("templates/outside/read.txt", "{{ read('NOTES.txt') }}"),
        ("templates/outside/load.txt", "{{ load('package.json').version }}"),
        (
            "templates/outside/sometimes.txt",
            "{{ if vars.count == 2 }}{{ load('big.json') | length }}{{ end }}",
        ),
        ("templates/outside/url.txt", "{{ url('tags/') }}"),
        ("templates/outside/host.txt", "{{ url('/', true) }}"),
        ("templates/outside/asset.txt", "{{ asset('app.js') }}"),
        ("templates/outside/rendered-asset.txt", "{{ asset('made.css') }}"),
        ("templates/outside/highlight.html", "{{ '```json\\n1\\n```' | markdown }}"),
        ("templates/made.css", "a { content: '{{ vars.count }}' }"),
        ("templates/outside/named-{{ env('REBUILD_NAME') }}", "named"),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.file("big.json", &["[18446744073709551615]", "\n[18446744073709551615]"]);
    scenario.file("NOTES.txt", &["one", "two"]);
    scenario.file(
        "package.json",
        &[r#"{"version": 1}"#, r#"{"version": 2}"#, r#"{"version": 2, "x": 18446744073709551615}"#],
    );
    scenario.file("static/app.js", &["one", "two"]);
    scenario.setting("", &["env = ['REBUILD_VALUE', 'REBUILD_NAME']"]);
    scenario.setting("[site]", &["", "title = 'One'", "title = 'Two'"]);
    scenario.setting(
        "[site]",
        &["", "base_url = 'https://a.example/'", "base_url = 'https://b.example/'", "base_url = '/docs/'"],
    );
    scenario.setting("[site]", &["", "timezone = 'Asia/Tokyo'"]);
    scenario.setting("[vars]", &["count = 1", "count = 1.0", "count = '1'", "count = 2"]);
    scenario.setting("[markdown]", &["highlight = false", "highlight = false", "highlight = true"]);
    scenario.setting("[warnings]", &["", "broken-link = 'allow'"]);
    scenario.flags(&["--set count=7", "--set extra=true", "--set extra=x"]);
    scenario.flags(&["--base-url https://c.example/sub/"]);
    scenario.variable("REBUILD_VALUE", &["one", "two", ""], true);
    scenario.variable("REBUILD_NAME", &["a", "b"], true);
    scenario.variable("SOURCE_DATE_EPOCH", &["1600000000", "1600000001", "1700000000"], false);
    scenario.problem("templates/forbidden.txt", "{{ env('HOME') }}");
    scenario.problem("templates/unread.txt", "{{ read('nowhere.txt') }}");
}
