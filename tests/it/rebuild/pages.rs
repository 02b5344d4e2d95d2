//! Pages, their fields and links, sections and taxonomies.

use fastrand::Rng;

use super::scenario::Scenario;
use crate::support::Project;

const NAMES: [&str; 7] = ["a", "b", "2020-01-03-c", "blog/d", "blog/e", "blog/old/f", "bundle/index"];

/// The lines of a page. One change picks another version of one line.
const LINES: [&[&str]; 12] = [
    &["---"],
    &["title: One", "title: Two", "#"],
    &["date: 2020-01-01", "date: 2020-01-05", "date: 2020-01-05 10:00", "#"],
    &["tags: [x]", "tags: [X, y]", "tags: y", "#"],
    &[
        "#",
        "#",
        "draft: true",
        "layout: bare",
        "layout: missing",
        "slug: SELF-2",
        "path: moved/SELF",
        "aliases: [was/SELF]",
    ],
    &["#", "extra: 1", "extra: '1'", "summary: Given", "weight: 2"],
    &["#", "#", "templated: true"],
    &["---"],
    &["# Top", "## Top", "# Other", ""],
    &["First.", "Second, [near](#top).", "{{ page.title }} {{ vars.count }}"],
    &[
        "\n[a](@/a.md)",
        "\n[b](@/b.md#top)",
        "\n[picture](@/bundle/picture.png)",
        "\n[root](/tags/)",
        "\n<!--more-->",
    ],
    &["End.", "The end.", "\n```json\n1\n```"],
];

/// What a body can reach: includes, shortcodes, hooks, wikilinks, Liquid and the outputs that it links to.
fn add_markdown(scenario: &mut Scenario) {
    scenario.file(
        "templates/pages/backlinks.txt",
        &["{{ pages | map(p => [p.has_h1, p.backlinks | map('url')]) }}"],
    );
    scenario.file(
        "content/reaching.md",
        &[
            "{{#include ../parts/part.md}}\n\n{{< word >}}",
            "{{% word %}}\n\n--8<-- \"parts/part.md:1:1\"\n\n{% for p in site.pages %}{{ p.title }}{% endfor %}",
            "## [[d]]\n\n![[anchored]]\n\n[b]({{< ref \"b\" >}})",
        ],
    );
    scenario.file(
        "content/linking.md",
        &[
            "[[e|E]] [[a#Top]] [f](blog/old/f.html) [p](/bundle/picture.png)",
            "[h](reaching.md#part) [b](../b/#top) $\\nope$",
        ],
    );
    scenario.optional_file("parts/part.md", &["## Part\n\nMore.", "One [line](a.md).", "\n\n[x](gone.md)"]);
    scenario.optional_file(
        "layouts/shortcodes/word.html",
        &["word", "## {{ page.toc | length }}", "{{ pages | length }}"],
    );
    scenario.optional_file("layouts/hooks/link.html", &["{{ html }}!", "{{ text }}"]);
}

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        ("layouts/bare.html", "{{ page.content }}"),
        ("templates/pages/titles.txt", "{{ pages | map('title') }}"),
        ("templates/pages/urls.txt", "{{ pages | map('permalink') }}"),
        ("templates/pages/count.txt", "{{ pages | length }}"),
        ("templates/pages/newest.txt", "{{ pages[0].content ?? '' }}"),
        ("templates/pages/summaries.txt", "{{ pages | map('summary') }}"),
        ("templates/pages/tocs.txt", "{{ pages | map('toc') }}"),
        ("templates/pages/words.txt", "{{ pages | sum('word_count') }}"),
        ("templates/pages/texts.txt", "{{ pages | map('text') }}"),
        ("templates/pages/extras.txt", "{{ pages | map(p => p.extra ?? null) }}"),
        ("templates/pages/whole.txt", "{{ pages | last | json }}"),
        ("templates/pages/walked.txt", "{{ for value in pages | first }}{{ value }}{{ end }}"),
        (
            "templates/pages/sections.txt",
            "{{ for s, folder in sections }}{{ folder }}: {{ s.pages | map('source') }} {{ end }}",
        ),
        ("templates/pages/terms.txt", "{{ pages | map(p => p.terms.tags | map('name')) }}"),
        (
            "templates/pages/taxonomy.txt",
            "{{ taxonomy('tags') | map(term => [term.name, term.pages | length]) }}",
        ),
        ("templates/pages/anchor.txt", "{{ url('anchored.md#dont') }}"),
        ("content/self-aware.md", "---\nlayout: bare\ntemplated: true\n---\n{{ page.url }}"),
        ("templates/pages/link.txt", "{{ url('blog/d.md') }}"),
        (
            "templates/tags/{{ term.slug }}/index.html",
            "+++\nfor = 'term in taxonomy(\"tags\")'\npaginate = 'term.pages'\nper_page = 2\n+++\n{{ term.name }} {{ pager.items | map('url') }}",
        ),
        // These two are costly enough to be run once and reused.
        (
            "layouts/sidebar.html",
            "{{ for _ in range(40) }}{{ end }}{{ pages | map('title') }}{{ call 'note.html' }}",
        ),
        ("layouts/siblings.html", "{{ for _ in range(40) }}{{ end }}{{ list | map('url') }}"),
    ] {
        scenario.file(name, &[text]);
    }
    add_markdown(scenario);
    scenario.file("content/anchored.md", &["# Dont", "# Don t", "# Do"]);
    // Its warning moves to another line while its body stays the same.
    scenario.file(
        "content/warned.md",
        &["---\nlayout: bare\n---\n[x](gone.md)", "---\nlayout: bare\n\n---\n[x](gone.md)"],
    );
    scenario.file("layouts/note.html", &["one", "two"]);
    scenario.optional_file(
        "layouts/page.html",
        &[
            "{{ page.title }} {{ page.content }}",
            "{{ page.older.title ?? '' }} {{ page.newer.url ?? '' }} {{ page.section.title ?? '' }}",
            "{{ call 'sidebar.html' }}",
            "{{ call 'siblings.html' with page.section.pages ?? [] as list }}",
            "{{ for p in pages }}{{ p.title if p != page }}{{ end }}",
        ],
    );
    scenario.optional_file(
        "layouts/section.html",
        &[
            "{{ page.sections | map('title') }}",
            "+++\npaginate = 'page.pages'\nper_page = 1\n+++\n{{ pager.items | map('title') }}",
        ],
    );
    scenario.optional_file("content/_index.md", &["# Home", "# Start"]);
    scenario.optional_file("content/blog/index.md", &["# Blog", "---\ndraft: true\n---"]);
    scenario.optional_file("content/blog/old/_index.md", &["# Old"]);
    scenario.optional_file("content/bundle/picture.png", &["1", "2"]);
    scenario.setting(
        "[[rules]]",
        &[
            "match = 'none'",
            "match = 'content/blog/**'\nlayout = 'bare'",
            "match = 'content/blog/**'\npath = 'p/{{ page.title }}-{{ page.slug }}'",
        ],
    );
    scenario.flags(&["--drafts"]);
    scenario.problem("content/undated.md", "---\ndate: soon\n---");
    scenario.problem("content/unclosed.md", "+++\ntitle = 'x'");

    let mut random = Rng::with_seed(0);
    NAMES.iter().for_each(|name| drop(edit(&scenario.project, name, &mut random)));
    scenario.change(40, |project, random| edit(project, NAMES[random.usize(..NAMES.len())], random));
}

fn edit(project: &Project, name: &str, random: &mut Rng) -> String {
    let (file, chosen) = (format!("content/{name}.md"), format!("../{}.lines", name.replace('/', "-")));
    if project.has(&file) && random.usize(..10) == 0 {
        project.remove(&file);
        return format!("removed {file}");
    }
    let mut versions = std::fs::read(project.path(&chosen))
        .unwrap_or_else(|_| LINES.map(|line| random.u8(..line.len() as u8)).into());
    let line = *random.choice(&[1, 2, 3, 4, 5, 6, 8, 9, 10, 11]).unwrap();
    versions[line] = random.u8(..LINES[line].len() as u8);
    // A comment in the front matter is left out, so that the body moves up and down.
    let lines = LINES
        .iter()
        .zip(&versions)
        .map(|(line, version)| line[usize::from(*version)])
        .filter(|line| *line != "#");
    let text = lines.collect::<Vec<_>>().join("\n").replace("SELF", &name.replace('/', "-"));
    project.write(&chosen, versions);
    project.write(&file, &text);
    format!("{file} is {text:?}")
}
