#!/usr/bin/env bash
# Lints the shell scripts, and tries gen in shells and on a terminal.
. .ci/lib.sh

need_packages shellcheck bsdutils fish zsh
git ls-files -z '*.sh' .ci/run .ci/fuzz/run benches/run | xargs -0 shellcheck --external-sources
run_ignored command_line::
