#!/usr/bin/env bash
# Lints and type-checks the JavaScript behind EJS templates, and checks gen without that feature.
. .ci/lib.sh

# The browser tests pin ESLint and TypeScript.
command -v npm >/dev/null || need_packages nodejs npm
npm ci --prefix tests/browser --ignore-scripts --no-audit --no-fund
PATH="$PWD/tests/browser/node_modules/.bin:$PATH"

eslint --config src/languages/ejs/js/eslint.config.mjs --max-warnings 0 src/languages/ejs/js
tsc --project src/languages/ejs/js

cargo clippy --locked --no-default-features --all-targets -- -D warnings
cargo test --no-default-features --test it ejs_left_out
