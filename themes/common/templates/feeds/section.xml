+++
# `feed` is true, or a list of output formats as in Hugo.
for = '''one in (vars.feed_files ?? []) | filter("shared") | map(feed => values(sections)
  | filter(section => section.feed and section.url != url("/") and section.url | ends_with("/"))
  | filter(section => section.feed == true or lowercase(json(section.feed)) | matches('"(rss|atom)"'))
  | filter(section => not vars.feed_files | any(other => (other.home ?? true) and section.url ~ last(split(feed.path, "/")) == url(other.path)))
  | map(section => {feed: feed, section: section})) | flatten'''
path = '{{ one.section.output | remove_suffix("index.html") }}{{ one.feed.path | split("/") | last }}'
+++
{{ import "lib/fields.html" as fields }}
{{ let posts = one.section.pages | filter(page => not page.unlisted) }}
{{ call "parts/feed.xml" with {
  path: one.section.url ~ (one.feed.path | split("/") | last), home: one.section.url, title: fields.title(one.section), format: one.feed.format ?? "atom", posts: posts
} }}
