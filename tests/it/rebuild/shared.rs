//! Shared calls, derived values, the navigation, a search index, and limits.

use super::scenario::Scenario;

const LIBRARY: &str = "{{ let titles = () => pages | group_by('title') }}
    {{ let older = post => pages | filter(other => other.date and post.date and other.date < post.date) }}
    {{ let count = () => derive('shared.gen', 'titles') | length }}
    {{ let link = () => url('blog/e.md') }}";

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("layouts/dated.txt", "{{ pages | filter('date') | length }}"),
        ("layouts/titled.txt", "{{ pages | filter(page => page.title == title) | map('url') }}"),
        ("templates/shared/call.txt", "{{ call 'dated.txt' }}"),
        ("templates/shared/model.txt", "{{ call 'titled.txt' with {title: pages[0].title} }}"),
        ("templates/shared/field.txt", "{{ derive('shared.gen', 'titles').One[0].url ?? '' }}"),
        ("templates/shared/body.txt", "{{ derive('shared.gen', 'titles').Two[0].content ?? '' }}"),
        ("templates/shared/argument.txt", "{{ derive('shared.gen', 'older', pages[0]) | map('source') }}"),
        ("templates/shared/nested.txt", "{{ derive('shared.gen', 'count') }}"),
        ("templates/shared/warning.txt", "{{ if derive('shared.gen', 'link') }}{{ end }}"),
        ("templates/shared/planned-{{ derive('shared.gen', 'count') }}", "there"),
        ("templates/shared/import.txt", "{{ import 'shared.gen' as shared }}{{ shared.link() }}"),
        (
            "templates/shared/tree.txt",
            "{{ navigation().children | map(entry => [entry.title, entry.descendants]) }}",
        ),
        ("templates/shared/next.txt", "{{ pages | map(page => navigation(page).next.url ?? '') }}"),
        ("templates/shared/overridden.txt", "{{ overridden('layouts/part.txt') }}"),
        ("templates/shared/search/index.json", "+++\nsearch = 'pages'\n+++\n{{ search | json }}"),
    ] {
        scenario.file(name, &[text]);
    }
    let other = format!("{LIBRARY}{{{{ let titles = () => pages | reverse | group_by('title') }}}}");
    scenario.file("layouts/shared.gen", &[LIBRARY, other.leak()]);
    scenario.setting("", &["", "nav = ['b.md', { title = 'Blog', children = ['blog/d.md', 'a.md'] }]"]);
    scenario.setting("[limits]", &["", "steps = 1000000", "call_depth = 40"]);

    scenario.file("content/bare.md", &["{{ 1 + 1 }}", "{{ vars.count }}"]);
    scenario.setting("[[rules]] # bare", &["match = 'none'", "match = 'content/bare.md'\ntemplated = true"]);
    scenario.file("templates/shared/bare.txt", &["{{ pages | find(page => page.slug == 'bare') | json }}"]);
    scenario.problem("templates/deep.txt", "{{ call './deep.txt' }}");
}
