+++
# The protocol allows only whole URLs, and 50,000 in a file. Past that, sitemap.xml is an index of numbered
# files: the first for the URLs that no page makes, and the others for 50,000 pages each.
when = 'url("/", true) | matches("^[a-zA-Z]+:")'
for = '''parts, part in [length(pages) + length(sections)] | map(count => (count + 49999) // 50000 + 1
  if count > 10000 and count + 100 + ((["tags"] + ((vars.taxonomy_pages ?? []) | map("name"))) | unique | sum(name => length(taxonomy(name)))) > 50000
  else 0) | map(parts => range(parts + 1) | map(part => parts)) | flatten'''
# Among several languages, that name at the root is for the list of their sitemaps.
path = 'sitemap{{ "-" ~ part if part else "-" ~ (site.languages | find("is_current")).code if defined(site.languages[1].is_current) and not (site.languages | find("is_current")).path }}.xml'
+++
{{ import "lib/fields.html" as fields }}
{{ import "taxonomy/terms.html" as terms }}
<?xml version="1.0" encoding="utf-8"?>
{{ let is_listed = page => not (page.unlisted or page.is_fallback or page.sitemap.disable or (page.sitemap ?? true) == false) }}
{{ let all = values(sections) + pages }}
{{ if parts and not part }}
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{{ for number in range(1, parts + 1) }}
<sitemap><loc>{{ url("sitemap-" ~ number ~ ".xml", true) }}</loc></sitemap>
{{ end for }}
</sitemapindex>
{{ else }}
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{{ if part < 2 }}
{{ let others }}
{{ call "parts/other-urls.txt" with {} }}
{{ for kind in terms.kinds() }}
{{ url(kind.path, true) if kind.path }}
{{ terms.of(kind) | map(term => url(terms.link(kind, term), true)) | join(" ") }}
{{ end for }}
{{ end let }}
{{ let taken = all | group_by("permalink") }}
{{ for address in others | strip_html | split | unique | filter(address => not taken[address]) }}
<url><loc>{{ address }}</loc></url>
{{ end for }}
{{ end if }}
{{ for page in (all if not parts else [] if part == 1 else all | skip((part - 2) * 50000) | take(50000)) | filter(is_listed) }}
{{ let day = page.updated ?? fields.published(page) }}
<url><loc>{{ page.permalink }}</loc>{{ if day }}<lastmod>{{ day | date("%Y-%m-%d") }}</lastmod>{{ end }}</url>
{{ end for }}
</urlset>
{{ end if }}
