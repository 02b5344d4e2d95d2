//! Templates that reach each other, a theme under the project, and the settings of templates.

use super::scenario::Scenario;

pub fn add(scenario: &mut Scenario) {
    for (name, text) in [
        (
            "templates/links/child.txt",
            "{{ extends 'base.txt' }}{{ overwrite a }}child {{ super() }}{{ end }}",
        ),
        ("templates/links/caller.txt", "{{ call 'part.txt' }}"),
        ("templates/links/computed.txt", "{{ call 'choice-' ~ vars.choice }}"),
        ("templates/links/importer.txt", "{{ import 'library' as library }}{{ library.f() }}"),
        ("templates/links/direct.txt", "{{ call 'theme:part.txt' }}"),
        ("templates/links/theme-data.txt", "{{ data.shared.v }} {{ vars.themed ?? '' }}"),
        ("templates/{{ if vars.choice == 'a' }}only-a{{ end }}/file.txt", "there"),
        ("templates/ruled/escaped.txt", "{{ '<' }} [[ '>' ]]"),
        ("templates/ruled/caller.txt", "{{ call './escaped.txt' }}"),
        ("themes/two/layouts/base.txt", "second theme {{ block a }}{{ end }}"),
        ("themes/two/layouts/part.txt", "second theme's part"),
        ("themes/two/data/shared.json", r#"{"v": "two"}"#),
    ] {
        scenario.file(name, &[text]);
    }
    scenario.setting("", &["theme = 'one'", "theme = 'one'", "theme = 'two'"]);
    scenario.setting("", &["", "strict = false"]);
    scenario.setting("[vars]", &["choice = 'a'", "choice = 'b'"]);
    scenario.file("layouts/choice-a", &["a1", "a2"]);
    scenario.file("layouts/choice-b", &["b1", "b2"]);
    scenario.file("layouts/library", &["{{ define f() }}1{{ end }}", "{{ define f() }}2{{ end }}"]);
    scenario.file("themes/one/layouts/base.txt", &["1 {{ block a }}x{{ end }}", "2 {{ block a }}y{{ end }}"]);
    scenario.file("themes/one/layouts/part.txt", &["theme 1", "theme 2"]);
    scenario.file("themes/one/data/shared.json", &[r#"{"v": 1}"#, r#"{"v": 2}"#]);
    scenario.optional_file("themes/one/templates/from-theme.txt", &["{{ 1 }}", "{{ 2 }}"]);
    scenario.optional_file(
        "themes/one/gen.toml",
        &[
            "vars.themed = 1",
            "[[rules]]\nmatch = 'templates/ruled/escaped.txt'\nescape = 'html'",
            "[[rules]]\nmatch = 'templates/ruled/escaped.txt'\ndelimiters = ['[[', ']]']",
            "[[rules]]\nmatch = 'templates/ruled/*'\nexecutable = true",
        ],
    );
    // Each of these comes to stand before another file, and goes again.
    scenario.optional_file(
        "layouts/base.txt",
        &["own {{ block a }}{{ end }}", "{{ extends 'theme:base.txt' }}{{ overwrite a }}own{{ end }}"],
    );
    scenario.optional_file("layouts/part.txt", &["own 1", "own 2"]);
    scenario.optional_file("templates/links/part.txt", &["beside"]);
    scenario.optional_file("data/shared.toml", &["v = 'own'"]);
    scenario.optional_file("static/from-theme.txt", &["own"]);

    scenario.optional_file(
        "templates/kept.txt",
        &[
            "+++\nkeep = true\n+++\none\n# gen:keep a\n{{ vars.choice }}\n# gen:end\n",
            "+++\nkeep = true\n+++\ntwo\n# gen:keep b\nfixed\n# gen:end\n",
            "+++\nkeep = false\n+++\none\n# gen:keep a\nother\n# gen:end\n",
        ],
    );
    scenario.optional_file("templates/languages.txt.template", &["{{ nope }}1", "{{ vars.choice }}\n"]);
    #[cfg(unix)]
    {
        scenario.file("templates/formatted.txt", &["{{ vars.choice }}-b\n"]);
        scenario.file("format.sed", &["s/b/B/\n", "s/-/+/\n"]);
        scenario.setting(
            "[[rules]] # formatter",
            &[
                "match = 'formatted.txt'\nformat = ['sed', '-f', 'format.sed']",
                "match = 'formatted.txt'\nformat = ['tr', 'a', 'A']",
            ],
        );
    }
    scenario.problem("templates/syntax.txt", "{{ if }}");
    scenario.problem("templates/failing.txt", "{{ 1 // 0 }}");
    scenario.problem("templates/orphan.txt", "{{ call 'nowhere' }}");
    scenario.problem("templates/circle.txt", "{{ extends './circle.txt' }}");
}
