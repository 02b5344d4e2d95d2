#!/usr/bin/env bash
# Lints the shell scripts.
. .ci/lib.sh

need_packages shellcheck
git ls-files -z '*.sh' .ci/run benches/run | xargs -0 shellcheck --external-sources
