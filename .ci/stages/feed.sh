#!/usr/bin/env bash
# Reads the blog theme's feed with a real feed parser.
. .ci/lib.sh

need_python feedparser==6.0.14 ruff==0.17.8
ruff check --no-cache tests/it/themes
run_ignored themes::feed
