//! The themes share results between pages, which must never leave one stale.

use super::{THEMES, site};
use crate::support::tree;

const NAMES: [&str; 7] = ["index", "a", "about", "x/_index", "x/b", "x/y/c", "x/y/d/index"];
const LINES: [&[&str]; 7] = [
    &["---"],
    &["title: One", "title: Two", ""],
    &["", "", "date: 2020-01-02", "path: 2021/03/04/SELF", "path: 2019/03/04/SELF"],
    &["", "weight: 1", "weight: '2'", "description: Said"],
    &["", "tags: x", "tags: [X, y]", "draft: true", "templated: true", "unlisted: true", "nav: true"],
    &["---"],
    &["First.", "# Top\n## A\n## B", "Other.", "[[a]] and [b](/x/b/)"],
];

#[test]
fn a_rebuild_equals_a_clean_build() {
    for theme in THEMES {
        let project = site(theme, "[vars]\nsidebar_whole = 6\nsidebar_window = 2", &[]);
        let settings = project.read("gen.toml");
        let mut random = fastrand::Rng::with_seed(1);
        let mut pages = NAMES.map(|_| LINES.map(|versions| versions[0]));
        for step in 0..30 {
            let (page, line) = (random.usize(..NAMES.len()), *random.choice(&[1, 2, 3, 4, 6]).unwrap());
            pages[page][line] = random.choice(LINES[line]).unwrap();
            let file = format!("content/{}.md", NAMES[page]);
            if project.has(&file) && random.usize(..6) == 0 {
                project.remove(&file);
            } else {
                project.write(&file, pages[page].join("\n").replace("SELF", NAMES[page]));
            }
            if step % 10 == 5 {
                let nav = ["", "nav = ['x/b.md', { title = 'G', children = ['a.md', 'about.md'] }]\n"]
                    [step / 10 % 2];
                project.write("gen.toml", format!("{nav}{settings}"));
            }
            let built = project.build();
            // A page may read what it does not show, such as the title of a neighbour that stays the same.
            assert!(step == 0 || built.rendered <= built.written + 5, "{theme}, step {step}: {built:?}");
            let clean = format!("../clean-{step}");
            project.build_with(&["-o", &clean, "--no-cache"]);
            assert!(
                tree(&project.path("public")) == tree(&project.path(&clean)),
                "{theme}, step {step}: {file}"
            );
        }
    }
}
