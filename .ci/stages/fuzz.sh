#!/usr/bin/env bash
# Lints the fuzzers. What they have found is among the unit tests; .ci/fuzz/run looks for more.
. .ci/lib.sh

need_packages g++
cp Cargo.lock .ci/fuzz/
cargo fmt --check --manifest-path .ci/fuzz/Cargo.toml
RUSTFLAGS="--cfg fuzzing" cargo clippy --manifest-path .ci/fuzz/Cargo.toml -- -D warnings
