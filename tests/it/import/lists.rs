//! The sitemap and the feeds.

use crate::support::{Project, assert_has};

const BLOG: &str = "theme = 'blog'\n[site]\nbase_url = 'https://example.org/'\ntimezone = 'Asia/Kolkata'";

#[test]
fn a_feed_has_whole_urls_and_rfc_3339_dates() {
    let post = "---\ndate: 1901-05-01\n---\n<video src=\"/v.mp4\" poster=\"/p.png\"></video><img srcset=\"/a.png 1x, /b.png 2x\">";
    let project = Project::new(&[("gen.toml", BLOG), ("content/a.md", post)]);
    project.build();
    let urls = ["v.mp4", "p.png", "a.png", "b.png"].map(|name| format!("https://example.org/{name}"));
    assert_has(
        &project.read("public/atom.xml"),
        &[&urls[0], &urls[1], &urls[2], &urls[3], "T00:00:00+05:21</published>"],
    );
}

#[test]
fn nothing_unlisted_is_in_the_sitemap_or_the_feed() {
    let project = Project::new(&[
        ("gen.toml", &format!("pages.hide = true\n{BLOG}")),
        ("content/shown.md", ""),
        ("content/hush-a.md", "---\nunlisted: true\ntags: hush\n---\n"),
        ("content/hush-b.md", "---\nbuild: {list: never}\n---\n"),
        ("content/hush-c.md", "---\nredirect_to: /shown/\n---\n"),
        ("content/unmapped.md", "---\nsitemap: false\n---\n"),
    ]);
    project.build();
    let (sitemap, feed) = (project.read("public/sitemap.xml"), project.read("public/atom.xml"));
    assert!(
        sitemap.contains("/shown/") && !sitemap.contains("hush") && !sitemap.contains("unmapped"),
        "{sitemap}"
    );
    assert!(feed.contains("/shown/") && !feed.contains("hush"), "{feed}");
}
