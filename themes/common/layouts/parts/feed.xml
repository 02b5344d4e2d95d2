{{ -- A feed of `posts`, newest first, at `path`, for the page at `home`. `format` is "atom" or "rss". }}
{{ import "lib/fields.html" as fields }}
{{ let entries = (posts if vars.feed_undated ?? true else posts | filter("date")) | take(vars.feed_length ?? 20) }}
{{ let name = (title ~ " · " if title else "") ~ fields.site_title() }}
{{ let changed = post => post.updated ?? fields.published(post) }}
{{ let tags = post => post.tags if defined(post.meta.terms) else post.terms.tags | map("name") }}
{{ -- Atom requires a time, and the clock would make each build differ. }}
{{ let stamp = day => (day ?? "1970-01-01T00:00:00Z") | date("%Y-%m-%dT%H:%M:%S%:z") }}
{{ let mail_stamp = day => day | date("%a, %d %b %Y %H:%M:%S %z") }}
{{ -- An id must be absolute, also on a site with no `base_url`. }}
{{ let id = address => address if address | matches("^[a-zA-Z]+:") else "urn:sha256:" ~ hash(address) }}
{{ -- Many readers ignore xml:base, so URLs from the host's root get the host. A pass mends one URL of each tag. }}
{{ let origin = url("/", true) | remove_suffix(url("/")) }}
{{ let rooted = "(<[a-z][^<>]* (?:(?:href|src|poster|data)=\"|srcset=\"(?:[^\"]*, *)?))(/[^/])" }}
{{ let absolute = (html, again) => again(html | regex_replace(rooted, "${1}" ~ origin ~ "${2}"), again)
  if origin and html | matches(rooted) else html }}
{{ let feed }}
<?xml version="1.0" encoding="utf-8"?>
{{ if format == "rss" }}
<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<title>{{ name }}</title>
<link>{{ url(home, true) }}</link>
<description>{{ fields.site_description() or name }}</description>
<language>{{ fields.language() }}</language>
<atom:link rel="self" type="application/rss+xml" href="{{ url(path, true) }}"/>
{{ for post in entries }}
<item>
<title>{{ fields.title(post) }}</title>
<link>{{ post.permalink }}</link>
<guid>{{ post.permalink }}</guid>
{{ if fields.published(post) }}
<pubDate>{{ mail_stamp(fields.published(post)) }}</pubDate>
{{ end if }}
{{ for tag in tags(post) }}
<category>{{ tag }}</category>
{{ end for }}
<description>{{ fields.blurb(post) | escape | escape }}</description>
</item>
{{ end for }}
</channel>
</rss>
{{ else }}
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ fields.language() }}">
<title>{{ name }}</title>
{{ if fields.site_description() }}
<subtitle>{{ fields.site_description() }}</subtitle>
{{ end if }}
<id>{{ id(url(path if title else home, true)) }}</id>
<link rel="self" type="application/atom+xml" href="{{ url(path, true) }}"/>
<link rel="alternate" type="text/html" href="{{ url(home, true) }}"/>
<updated>{{ stamp(entries | map(changed) | max) }}</updated>
{{ for name in fields.authors(site) or [fields.site_title()] }}
<author><name>{{ name }}</name></author>
{{ end for }}
{{ for post in entries }}
<entry>
<title>{{ fields.title(post) }}</title>
<id>{{ id(post.permalink) }}</id>
<link rel="alternate" type="text/html" href="{{ post.permalink }}"/>
{{ if fields.published(post) }}
<published>{{ stamp(fields.published(post)) }}</published>
{{ end if }}
<updated>{{ stamp(changed(post)) }}</updated>
{{ for name in fields.authors(post) }}
<author><name>{{ name }}</name></author>
{{ end for }}
{{ for tag in tags(post) }}
<category term="{{ tag }}"/>
{{ end for }}
{{ if fields.blurb(post) }}
<summary>{{ fields.blurb(post) }}</summary>
{{ end if }}
<content type="html" xml:base="{{ post.permalink }}">{{ absolute(post.content, absolute) | escape }}</content>
</entry>
{{ end for }}
</feed>
{{ end if }}
{{ end let }}
{{ fields.well_formed(feed) | trim }}
