{{ import "lib/fields.html" as fields }}
{{ import "lib/posts.html" as posts }}
{{ let entries = posts.newest_first(pages) | take(vars.feed_length) }}
{{ let changed = post => post.updated ?? fields.published(post) }}
{{ -- Atom requires a time, and the clock would make each build differ. }}
{{ let stamp = day => (day ?? "1970-01-01T00:00:00Z") | date("%Y-%m-%dT%H:%M:%S%:z") }}
{{ -- An id must be absolute, also on a site with no `base_url`. }}
{{ let id = address => address if address | matches("^[a-zA-Z]+:") else "urn:sha256:" ~ hash(address) }}
{{ -- Many readers ignore xml:base, so links from the host's root get the host. }}
{{ let origin = url("/", true) | remove_suffix(url("/")) }}
{{ let absolute = html => html | regex_replace("(<[a-z][^<>]* (?:href|src|poster)=\")(/[^/])", "${1}" ~ origin ~ "${2}") }}
{{ let feed }}
<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ fields.language() }}">
<title>{{ fields.site_title() }}</title>
{{ if fields.site_description() }}
<subtitle>{{ fields.site_description() }}</subtitle>
{{ end if }}
<id>{{ id(url("/", true)) }}</id>
<link rel="self" type="application/atom+xml" href="{{ url("atom.xml", true) }}"/>
<link rel="alternate" type="text/html" href="{{ url("/", true) }}"/>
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
{{ for term in posts.tags(post) }}
<category term="{{ term.name }}"/>
{{ end for }}
{{ if fields.blurb(post) }}
<summary>{{ fields.blurb(post) }}</summary>
{{ end if }}
<content type="html" xml:base="{{ post.permalink }}">{{ absolute(post.content) | escape }}</content>
</entry>
{{ end for }}
</feed>
{{ end let }}
{{ fields.well_formed(feed) | trim }}
