+++
# A feed for each term, and one at the list of terms.
for = '''one in (vars.feed_files ?? []) | filter(feed => not (feed.folder or feed.term)) | map(feed =>
  (vars.taxonomy_pages ?? []) | filter("feed") | map(kind =>
    ([{feed: feed, title: kind.name, folder: kind.path, terms: taxonomy(kind.name)}] if kind.path else [])
    + (taxonomy(kind.name) | filter(term => term.pages | any(page => not page.unlisted)) | map(term =>
      {feed: feed, title: term.name, terms: [term], folder: kind.term_path | replace(":slug", term.slug) | regex_replace("[.]html$", "/")}))
  ) | flatten) | flatten'''
path = "{{ one.folder }}{{ one.feed.path }}"
+++
{{ let posts = one.terms | map("pages") | flatten | filter(page => not page.unlisted) | unique("source") | sort("date", true) }}
{{ call "parts/feed.xml" with {path: one.folder ~ one.feed.path, home: one.folder, title: one.title, format: one.feed.format ?? "atom", posts: posts} }}
