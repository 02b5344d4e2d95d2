#!/usr/bin/env bash
# Starters at git URLs, and the build without Jinja.
. .ci/lib.sh

need_packages git
cargo test --test it new:: -- --ignored
cargo clippy --locked --all-targets --no-default-features -- -D warnings
cargo test --no-default-features --test it jinja::
