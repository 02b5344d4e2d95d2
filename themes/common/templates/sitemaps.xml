+++
# The sitemaps of a site in several languages.
per_language = false
when = 'defined(site.languages[1].is_current) and url("/", true) | matches("^[a-zA-Z]+:")'
path = "sitemap.xml"
+++
<?xml version="1.0" encoding="utf-8"?>
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{{ for one in site.languages }}
<sitemap><loc>{{ one.permalink }}sitemap{{ "-" ~ one.code if not one.path }}.xml</loc></sitemap>
{{ end for }}
</sitemapindex>
