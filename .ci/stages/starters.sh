#!/usr/bin/env bash
# Starters at git URLs, and the build without Jinja.
. .ci/lib.sh

need_packages git
run_ignored new::
cargo clippy --locked --all-targets --no-default-features -- -D warnings
cargo test --no-default-features --test it jinja::
