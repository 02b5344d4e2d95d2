#!/usr/bin/env bash
# Lints and type-checks the JavaScript that gen sends to browsers, and runs tests/browser in Chromium.
. .ci/lib.sh

[ -n "${CHROMIUM:-}" ] || need_packages chromium
command -v npm >/dev/null || need_packages nodejs npm
npm ci --prefix tests/browser --ignore-scripts --no-audit --no-fund
PATH="$PWD/tests/browser/node_modules/.bin:$PATH"

git ls-files -z 'themes/*/static/*.js' 'src/serve/*.js' 'tests/browser/*.mjs' |
  xargs -0 eslint --config tests/browser/eslint.config.mjs --max-warnings 0
tsc --project tests/browser

cargo build --locked
GEN="$PWD/target/debug/gen" node --test --test-concurrency=1 tests/browser/*.test.mjs
