{{ import "lib/fields.html" as fields }}
{{ let listed = (values(sections) + pages) | filter(page => not page.unlisted) }}
{{ let others }}
{{ call "parts/other-urls.txt" }}
{{ end let }}
{{ let taken = listed | group_by("permalink") }}
<?xml version="1.0" encoding="utf-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{{ for address in others | strip_html | split | filter(address => not taken[address]) }}
<url><loc>{{ address }}</loc></url>
{{ end for }}
{{ for page in listed }}
{{ let day = page.updated ?? fields.published(page) }}
<url><loc>{{ page.permalink }}</loc>{{ if day }}<lastmod>{{ day | date("%Y-%m-%d") }}</lastmod>{{ end }}</url>
{{ end for }}
</urlset>
