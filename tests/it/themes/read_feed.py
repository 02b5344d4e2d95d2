"""Prints a site's feed as JSON. Fails if the feed is faulty or the sitemap is ill-formed."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import feedparser

site = Path(sys.argv[1])
# A site with no host has no sitemap.
for sitemap in site.glob("sitemap*.xml"):
    ElementTree.parse(sitemap)
parsed = feedparser.parse((site / "atom.xml").read_bytes())
if parsed.bozo or parsed.version != "atom10":
    sys.exit(f"no valid Atom: {parsed.get('bozo_exception')}")
for item in [parsed.feed, *parsed.entries]:
    if not (item.id and item.title and item.updated_parsed):
        sys.exit(f"a required element is empty: {item}")
json.dump({"feed": parsed.feed, "entries": parsed.entries}, sys.stdout)
