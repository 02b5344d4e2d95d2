+++
# A feed for each term, and one at the list of terms.
for = '''one in (vars.feed_files ?? []) | filter("shared") | map(feed => (vars.taxonomy_pages ?? []) | filter("feed") | map(kind =>
    ([{feed: feed, kind: kind, term: null, folder: kind.path}] if kind.path else []) + (taxonomy(kind.name) | map(term =>
      {feed: feed, kind: kind, term: term, folder: kind.term_path | replace(":slug", term.slug) | regex_replace("[.]html$", "/")}))
  ) | flatten) | flatten'''
when = 'not one.term or one.term.pages | any(page => not page.unlisted)'
path = '{{ one.folder }}{{ one.feed.path | split("/") | last }}'
+++
{{ import "taxonomy/terms.html" as terms }}
{{ let folder = one.folder | replace("#", "%23") }}
{{ let members = ([one.term] if one.term else terms.of(one.kind)) | map(terms.listed) | flatten }}
{{ call "parts/feed.xml" with {
  path: folder ~ (one.feed.path | split("/") | last), home: folder, title: one.term.name ?? one.kind.name,
  format: one.feed.format ?? "atom", posts: members | unique("source") | sort("date", true)
} }}
